"""An xlsx workbook in which text never becomes a formula.

The XML is written here because openpyxl, which reads workbooks, takes some minutes to write a million rows.
"""

import datetime as dt
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import IO

from occledger.domain.errors import BadInput
from occledger.infra.sheets.cells import Number

TEXT, TEXT_END = '<c t="inlineStr"><is><t>', "</t></is></c>"

# Excel's own limits, and the most that a zip file holds in one part without an extension that Excel is wary of.
_ROWS_IN_A_SHEET = 1_048_576
_LONGEST_CELL = 32_767
_BYTES_IN_A_SHEET = 1_900_000_000
_REPEATED_TEXTS = 100_000
_DAY_ZERO = dt.date(1899, 12, 30)

_NOT_XML = dict.fromkeys((*range(9), 11, 12, *range(14, 32), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF), "\ufffd")
_ESCAPES = _NOT_XML | str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"})
# Excel reads _x0041_ as the letter A.
_CODE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")
_SPECIAL = re.compile(r"[^ -%'-;=?-\ud7ff]")

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def write_xlsx(out: IO[bytes], title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    Workbook(title, header).write(out, ([f"<row>{''.join(map(cell_xml, row))}</row>"] for row in rows))


def cell_xml(value: object) -> str:
    if value is None or value == "":
        return "<c/>"
    if isinstance(value, bool):
        return f'<c t="b"><v>{value:d}</v></c>'
    if isinstance(value, Number | int | Decimal):
        return f"<c><v>{f'{value:f}' if isinstance(value, Decimal) else value}</v></c>"
    if isinstance(value, dt.date):
        return f'<c s="1"><v>{(value - _DAY_ZERO).days}</v></c>'
    return f'<c t="inlineStr"><is>{_text_xml(str(value))}</is></c>'


def are_plain(texts: list[str]) -> bool:
    """Whether each text can stand between `TEXT` and `TEXT_END` as it is."""
    joined = "|".join(texts)
    marked = any(mark in joined for mark in ("&", "<", ">", "_x", "| ", " |"))
    return joined.isprintable() and joined == joined.strip() and len(joined) <= _LONGEST_CELL and not marked


class Workbook:
    def __init__(self, title: str, header: Sequence[str]) -> None:
        self._title, self._header = title, header
        self._repeated: dict[str, int] = {}

    def repeated_xml(self, value: object) -> str:
        """A cell whose text is stored once, however many rows hold it."""
        if isinstance(value, str) and value and (value in self._repeated or len(self._repeated) < _REPEATED_TEXTS):
            return f'<c t="s"><v>{self._repeated.setdefault(value, len(self._repeated))}</v></c>'
        return cell_xml(value)

    def write(self, out: IO[bytes], batches: Iterable[list[str]]) -> None:
        """Takes the XML of rows. Those that do not fit in one sheet go on in the next."""
        waiting, titles = iter(batches), list[str]()
        left: list[str] = []
        with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            while left or not titles:
                titles.append(f"{self._title} {len(titles) + 1}" if titles else self._title)
                with archive.open(f"xl/sheet{len(titles)}.xml", "w") as sheet:
                    left = self._fill(sheet, chain([left], waiting))
            for name, content in self._other_parts(titles):
                with archive.open(name, "w") as part:
                    part.writelines(text.encode() for text in chain([_XML], content))

    def _fill(self, sheet: IO[bytes], batches: Iterator[list[str]]) -> list[str]:
        """Returns the rows of the last batch that did not fit."""
        widths = "".join(
            f'<col min="{place}" max="{place}" width="{26 if "symbol" in name.lower() else 16}" customWidth="1"/>'
            for place, name in enumerate(self._header, 1)
        )
        header = "".join(f'<c s="2" t="inlineStr"><is>{_text_xml(name)}</is></c>' for name in self._header)
        size = sheet.write(
            f'{_XML}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
            '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
            f"<cols>{widths}</cols><sheetData><row>{header}</row>".encode()
        )
        room, left = _ROWS_IN_A_SHEET - 1, []
        for rows in batches:
            size += sheet.write("".join(islice(rows, room)).encode())
            if left := rows[room:]:
                break
            room = room - len(rows) if size < _BYTES_IN_A_SHEET else 0
        sheet.write(b"</sheetData></worksheet>")
        return left

    def _other_parts(self, titles: list[str]) -> Iterator[tuple[str, Iterable[str]]]:
        sheets = {f"sheet{number}": title for number, title in enumerate(titles, 1)}
        kinds = dict.fromkeys(sheets, "worksheet") | {"styles": "styles", "sharedStrings": "sharedStrings"}
        types = "".join(
            f'<Override PartName="/xl/{name}.xml" ContentType="{_TYPE}.{kind}+xml"/>'
            for name, kind in {"workbook": "sheet.main", **kinds}.items()
        )
        relations = '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        yield "[Content_Types].xml", [f'<Types xmlns="{_PACKAGE}/content-types">{relations}{types}</Types>']
        yield "_rels/.rels", _relations("xl/", {"workbook": "officeDocument"})
        yield "xl/_rels/workbook.xml.rels", _relations("", kinds)
        listed = "".join(
            f'<sheet name="{title}" sheetId="{number}" r:id="{name}"/>'
            for number, (name, title) in enumerate(sheets.items(), 1)
        )
        views = "<bookViews><workbookView/></bookViews>"
        book = f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">{views}<sheets>{listed}</sheets></workbook>'
        yield "xl/workbook.xml", [book]
        yield "xl/styles.xml", [_STYLES]
        texts = (f"<si>{_text_xml(text)}</si>" for text in self._repeated)
        yield "xl/sharedStrings.xml", chain([f'<sst xmlns="{_MAIN}">'], texts, ["</sst>"])


def _relations(folder: str, kinds: dict[str, str]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_PACKAGE}/relationships">'
    for name, kind in kinds.items():
        yield f'<Relationship Id="{name}" Type="{_RELATIONS}/{kind}" Target="{folder}{name}.xml"/>'
    yield "</Relationships>"


def _text_xml(text: str) -> str:
    if len(text) > _LONGEST_CELL:
        raise BadInput(f"the cell {text[:40]!r}... is over the {_LONGEST_CELL:,} characters that xlsx allows: use CSV")
    escaped = _CODE.sub("_x005F_", text).translate(_ESCAPES) if "_x" in text or _SPECIAL.search(text) else text
    return f"<t>{escaped}</t>" if text == text.strip() else f'<t xml:space="preserve">{escaped}</t>'
