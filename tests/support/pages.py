"""Reads the desk's pages as a browser would, and memos that tests of the desk share."""

from html.parser import HTMLParser

from support.memos import adjustment

# Its formula prices 52 XYZ, and its deliverable lists 25.
CONTRADICTORY = adjustment(
    91001, "2024-03-01", "ABC>ABC1", "2024-03-04", "100 ABC + 25 XYZ + $12.50", formula="ABC + 0.52 (XYZ) + 0.125"
)


class Page(HTMLParser):
    """`forms` holds what each form would send as it stands, by its action."""

    def __init__(self, response, status=200):
        super().__init__()
        assert (response.status_code, response.headers["content-type"]) == (status, "text/html; charset=utf-8")
        self.elements, self.forms, self._texts = [], {}, []
        self._form, self._select = {}, None
        self.feed(response.text)
        self.text = " ".join("".join(self._texts).split())
        self.links = [attributes["href"] for tag, attributes in self.elements if tag == "a"]

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self.elements.append((tag, attributes))
        if tag in ("td", "th", "dd"):
            self._texts.append(" ")
        elif tag == "form":
            self._form = self.forms[attributes.get("action", "")] = {}
        elif tag == "select":
            self._select = attributes["name"]
        elif tag == "option" and ("selected" in attributes or self._select not in self._form):
            self._form[self._select] = attributes["value"]
        elif tag == "input" and attributes.get("type") != "checkbox":
            self._form[attributes["name"]] = attributes.get("value", "")
        elif tag == "input" and "checked" in attributes:
            self._form[attributes["name"]] = "on"

    def handle_data(self, data):
        self._texts.append(data)

    def link(self, part):
        return next(link for link in self.links if part in link)
