"""The text of a Word file as it stands with its changes accepted, less what is struck out or hidden."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from occledger.domain.errors import FileRefused
from occledger.infra.documents.files import DAMAGE, MAX_FILE_BYTES, MEGABYTE, WORD_BODY, extract_member
from occledger.infra.documents.formats.lists import item_number
from occledger.infra.documents.patterns import pattern

_NOT_LIVE = ("strike", "dstrike", "vanish")
_ON = ("true", "1", "on")
_REMOVED = {"del", "moveFrom"}
# Properties hold no text, and a text box is given a second time as a fallback for older programs.
_PASSED_OVER = {"pPr", "rPr", "tblPr", "trPr", "tcPr", "sdtPr", "sectPr", "Fallback", *_REMOVED}
_CHARACTERS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-", "sym": "\ufffd"}
_NUMBER_STYLES = {"lowerLetter": "a", "upperLetter": "A", "lowerRoman": "i", "upperRoman": "I"}
# "%1"
_LEVEL = pattern(r"%(?P<level>[1-9])")
# "word/header1.xml"
_TEXT_PART = pattern(r"word/(document | styles | numbering | footnotes | endnotes | comments | (head|foot)er\d*)\.xml")


def word_text(data: bytes) -> str:
    """Headers come first; notes, comments and footers last."""
    try:
        parts = _parts(data)
        document = _Document(parts)
        order = ("word/header", WORD_BODY, "word/footnotes", "word/endnotes", "word/comments", "word/footer")
        texts = {name: document.text(parts[name]) for start in order for name in parts if name.startswith(start)}
    except FileRefused:
        raise
    except (ParseError, RecursionError, LookupError, *DAMAGE) as error:
        raise FileRefused(f"the Word file is damaged, and cannot be opened ({type(error).__name__})") from error
    if not texts[WORD_BODY].strip() and parts[WORD_BODY].find(".//blip") is not None:
        raise FileRefused("the Word file holds a picture and no text: save it as PDF, and add its text with OCRmyPDF")
    return "\n".join(dict.fromkeys(text for text in texts.values() if text.strip()))


def _parts(data: bytes) -> dict[str, Element]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = [member for member in archive.infolist() if _TEXT_PART.fullmatch(member.filename)]
        if sum(member.file_size for member in members) > MAX_FILE_BYTES:
            raise FileRefused(f"the Word file's text expands to more than {MAX_FILE_BYTES // MEGABYTE} MB")
        files = [extract_member(member.filename, archive, member) for member in members]
    if refusal := next((file.refusal for file in files if file.refusal), None):
        raise FileRefused(refusal)
    return {file.name: _parsed(file.data) for file in files}


def _parsed(xml: bytes) -> Element:
    """Without namespaces, which differ between the two editions of the format."""
    root: Element = fromstring(xml, forbid_dtd=True)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    return root


def _value(element: Element | None, path: str) -> str | None:
    found = None if element is None else element.find(path)
    return None if found is None else found.get("val", "true")


def _first(elements: list[Element], path: str) -> str | None:
    return next((value for each in elements if (value := _value(each, path)) is not None), None)


class _Document:
    def __init__(self, parts: dict[str, Element]) -> None:
        styles = parts.get("word/styles.xml", Element("styles")).findall("style")
        self._styles = {style.get("styleId"): style for style in styles}
        self._default = next(
            (x.get("styleId") for x in styles if x.get("type") == "paragraph" and x.get("default") == "1"), None
        )
        numbering = parts.get("word/numbering.xml", Element("numbering"))
        self._lists = {each.get("numId"): each for each in numbering.findall("num")}
        self._designs = {each.get("abstractNumId"): each for each in numbering.findall("abstractNum")}
        self._counts: dict[str | None, dict[int, int]] = defaultdict(dict)
        self._begun: set[tuple[str | None, int]] = set()

    def text(self, element: Element, styles: tuple[Element, ...] = ()) -> str:
        """`styles` are those of the paragraph and the table around the element, nearest first."""
        match element.tag:
            case "altChunk":
                raise FileRefused("the Word file embeds another document: open it in Word and save it again")
            case "tbl":
                styles = tuple(self._based_on(_value(element, "tblPr/tblStyle")))
            case "tr" if element.find("trPr/del") is not None:
                return ""
            case "tc" if element.find("tcPr/cellDel") is not None:
                return ""
            case "p":
                return self._paragraph(element, styles)
            case "r":
                return self._run(element, styles)
            case "txbxContent":
                return "\n" + self._within(element, ())
        text = self._within(element, styles)
        if element.tag == "tc":
            return text.strip("\n") + " "
        return text.rstrip(" ") + "\n" if element.tag == "tr" else text

    def _within(self, element: Element, styles: tuple[Element, ...]) -> str:
        return "".join(self.text(child, styles) for child in element if child.tag not in _PASSED_OVER)

    def _based_on(self, name: str | None) -> Iterator[Element]:
        seen = set()
        while name in self._styles and name not in seen:
            seen.add(name)
            yield self._styles[name]
            name = _value(self._styles[name], "basedOn")

    def _paragraph(self, paragraph: Element, around: tuple[Element, ...]) -> str:
        styles = tuple(self._based_on(_value(paragraph, "pPr/pStyle") or self._default))
        text = self._within(paragraph, styles + around)
        if any(paragraph.find(f"pPr/rPr/{change}") is not None for change in _REMOVED):
            # Its end was deleted, so what is left runs on into the next paragraph.
            return text
        number = self._number([paragraph, *styles])
        page = "\f" if _value(paragraph, "pPr/pageBreakBefore") in _ON else ""
        if not text.strip() and paragraph.find(".//t") is not None:
            return page + text
        return f"{page}{number if text.strip() else ''}{text}\n"

    def _run(self, run: Element, around: tuple[Element, ...]) -> str:
        sources = [run, *self._based_on(_value(run, "rPr/rStyle")), *around]
        if any(_first(sources, f"rPr/{mark}") in _ON for mark in _NOT_LIVE):
            return ""
        pieces = []
        for child in run:
            if child.tag == "t":
                pieces.append(child.text or "")
            elif child.tag in _CHARACTERS:
                pieces.append("\n\f" if child.get("type") == "page" else _CHARACTERS[child.tag])
            elif child.tag not in _PASSED_OVER:
                pieces.append(self.text(child))
        text = "".join(pieces)
        # A footnote's raised digit must not become part of a quantity.
        return f"<sup>{text}</sup>" if text.isdigit() and _first(sources, "rPr/vertAlign") == "superscript" else text

    def _number(self, sources: list[Element]) -> str:
        """Word stores no item's number, but counts the items as it shows them."""
        name, depth = _first(sources, "pPr/numPr/numId"), int(_first(sources, "pPr/numPr/ilvl") or 0)
        if name not in self._lists:
            return ""
        own, design = self._lists[name], _value(self._lists[name], "abstractNumId")
        shared = self._designs.get(design, own)

        def setting(level: int, path: str) -> str | None:
            return _first([*own.findall("lvlOverride"), shared], f"lvl[@ilvl='{level}']/{path}")

        counts = self._counts[design]
        restart = _value(own, f"lvlOverride[@ilvl='{depth}']/startOverride")
        if restart and (name, depth) not in self._begun:
            counts[depth] = int(restart)
        else:
            counts[depth] = counts[depth] + 1 if depth in counts else int(setting(depth, "start") or 1)
        self._begun.add((name, depth))
        for deeper in [level for level in counts if level > depth]:
            del counts[deeper]
        if setting(depth, "numFmt") in ("bullet", "none"):
            return ""

        def shown(level: int) -> str:
            return item_number(counts.get(level, 1), _NUMBER_STYLES.get(setting(level, "numFmt") or "", "1"))

        return _LEVEL.sub(lambda found: shown(int(found["level"]) - 1), (setting(depth, "lvlText") or "")[:80]) + " "
