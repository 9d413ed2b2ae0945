"""The text of an HTML page as a browser shows it, less what is struck out."""

from collections.abc import Iterator
from dataclasses import dataclass
from html.parser import HTMLParser

from occledger.domain.errors import FileRefused
from occledger.infra.documents.formats.css import STRIKING_TAGS, Styles, Tag
from occledger.infra.documents.formats.lists import item_number
from occledger.infra.documents.patterns import pattern

MAX_NESTING = 500
# "<!DOCTYPE html>"
_PAGE = pattern(r"(?i)\s*(<\?xml[^>]*>\s* | <!--[^>]*>\s*){0,9}<(!doctype\s+html | html | head | body | meta)\b")
# "<span style='display: none'>": a piece of a page, whose styles may hide words
_STYLED = pattern(r"(?i)<(style\b | [a-z]+\s[^<>]{0,2000}?(line-through | display:\s*none | \bhidden\b))")
# "<p>"
_FRAGMENT = pattern(r"(?i)\s*<(p | div | table | h[1-6] | pre | style)\b")
# "<meta charset=windows-1252>"
_CHARSET = pattern(r"""(?i)<(meta[^<>]{0,200}charset | \?xml[^<>]{0,80}encoding)\s*=\s*["']?(?P<name>[\w-]{1,40})""")
# "page-break-before: always"
_NEW_PAGE = pattern(r"(?i)break-before:\s*(always|page)")
# " \n "
_SPACE = pattern(r"[ \t\r\n\f]+")
# " \n  "
_LINE_END = pattern(r" ?\n *")
_EMPTY = {"br", "hr", "img", "col", "meta", "link", "input", "area", "base", "wbr", "source", "embed"}
_UNSEEN = {"title", "script", "style", "template", "xml"}
_BLOCKS = {
    *("p", "div", "table", "tr", "li", "ol", "ul", "dl", "dt", "dd", "pre", "blockquote", "center", "hr", "caption"),
    *("section", "article", "header", "footer", "nav", "main", "h1", "h2", "h3", "h4", "h5", "h6"),
}
# A tag that ends these others, if they are open inside the nearest of those.
_ENDS = {
    "li": ({"li"}, {"ol", "ul"}),
    "tr": ({"tr"}, {"table"}),
    **dict.fromkeys(("td", "th"), ({"td", "th"}, {"table"})),
    **dict.fromkeys(("dt", "dd"), ({"dt", "dd"}, {"dl"})),
}


def declared_charset(data: bytes) -> str | None:
    found = _CHARSET.search(data[:4096].decode("latin-1"))
    return found["name"] if found else None


def is_html(text: str) -> bool:
    return "<" in text and bool(_PAGE.match(text) or _FRAGMENT.match(text) or _STYLED.search(text))


def html_text(source: str) -> str:
    """Words that may or may not be struck out are put between `~~`."""
    sheets = _Sheets()
    try:
        sheets.feed(source)
        page = _Page(Styles("\n".join(sheets.found)), keeps_lines=not (_PAGE.match(source) or _FRAGMENT.match(source)))
        page.feed(source)
        page.close()
    except (AssertionError, ValueError) as error:
        raise FileRefused("the HTML is damaged, and cannot be read") from error
    return _LINE_END.sub("\n", "".join(page.pieces)).strip(" \n") + "\n"


class _Sheets(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def handle_data(self, data: str) -> None:
        if self.cdata_elem == "style":
            self.found.append(data)


@dataclass(slots=True)
class _Open:
    tag: Tag
    removed: bool = False
    doubtful: bool = False
    keeps_lines: bool = False
    items: int = 0


class _Page(HTMLParser):
    def __init__(self, styles: Styles, keeps_lines: bool) -> None:
        super().__init__()
        self.pieces = ["\n"]
        self._styles = styles
        self._open = [_Open(Tag("", {}), keeps_lines=keeps_lines)]
        # An item's number waits for its first live word.
        self._number = ""
        self._starts_cell = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in _ENDS:
            self._end(*_ENDS[tag])
        if tag in _BLOCKS:
            self._end({"p"}, {"td", "th"})
        new, parent = Tag(tag, {name: value or "" for name, value in attrs}), self._open[-1]
        state = self._styles.state(new, [each.tag for each in self._open])
        removed = parent.removed or state == "removed" or tag in _UNSEEN
        if tag in _BLOCKS:
            self._new_line()
        if _NEW_PAGE.search(new.attributes.get("style", "")):
            self.pieces.append("\n\f")
        if tag == "br" and not removed:
            self.pieces.append("\n")
        elif tag in ("td", "th"):
            self._next_cell()
        elif tag == "li":
            self._count(new)
        if tag not in _EMPTY:
            doubtful = parent.doubtful or state == "doubtful"
            self._open.append(_Open(new, removed, doubtful, parent.keeps_lines or tag == "pre"))
        if len(self._open) > MAX_NESTING:
            raise FileRefused(f"the page's tags are nested more than {MAX_NESTING} deep: print it to PDF")

    def handle_endtag(self, tag: str) -> None:
        self._end({tag}, set() if tag == "table" else {"table"})
        if tag in _BLOCKS:
            self._starts_cell = False
            self._new_line()

    def handle_data(self, data: str) -> None:
        within = self._open[-1]
        if within.removed:
            return
        words = data if within.keeps_lines else _SPACE.sub(" ", data)
        if words.strip():
            if within.tag.name == "sup" and words.isdigit():
                # A footnote's raised digit must not become part of a quantity.
                words = f"<sup>{words}</sup>"
            self.pieces.append(self._number + (f"~~{words}~~" if within.doubtful else words))
            self._number, self._starts_cell = "", False
        elif words and (within.keeps_lines or not self.pieces[-1].endswith(("\n", " "))):
            self.pieces.append(words)

    def _end(self, names: set[str], inside: set[str]) -> None:
        for depth in range(len(self._open) - 1, 0, -1):
            name = self._open[depth].tag.name
            if name in names:
                self._open[depth:] = self._carried_over(depth)
            if name in names or name in inside:
                return

    def _carried_over(self, depth: int) -> Iterator[_Open]:
        """A browser carries a strike-out that was left open into what follows, but not out of a table's cell."""
        if self._open[depth].tag.name == "li":
            self._number = ""
        if self._open[depth].tag.name not in ("td", "th", "tr", "table"):
            yield from (each for each in self._open[depth + 1 :] if each.tag.name in STRIKING_TAGS)

    def _new_line(self) -> None:
        if not self._starts_cell and not self.pieces[-1].endswith("\n"):
            self.pieces.append("\n")

    def _next_cell(self) -> None:
        if self._open[-1].items:
            self.pieces[-1] = self.pieces[-1].rstrip("\n") + " "
        self._open[-1].items += 1
        self._starts_cell = True

    def _count(self, item: Tag) -> None:
        owner = next((each for each in reversed(self._open) if each.tag.name in ("ol", "ul")), None)
        if owner and owner.tag.name == "ol":
            given = item.attributes.get("value") or ("" if owner.items else owner.tag.attributes.get("start", ""))
            owner.items = int(given) if given.isdecimal() else owner.items + 1
            self._number = item_number(owner.items, owner.tag.attributes.get("type", "1")) + ") "
