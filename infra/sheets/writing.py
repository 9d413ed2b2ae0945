"""Tables in which text never becomes a formula, and JSON of any length."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import IO, Literal

import msgspec

FileFormat = Literal["csv", "xlsx", "json"]

# Spreadsheets skip leading blanks, and some take the full-width signs too.
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"\s*(?:[-+][$€£]?[0-9.,][0-9., \u00a0\u202f]*(?:[eE][-+]?[0-9]+)?%?|-+)\s*")
# Where the list separator is a semicolon or a tab, a spreadsheet would start a new cell after one.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# Cells that need neither an apostrophe nor quotes: "U100,SNH1  160115C00015000,-3,"
_PLAIN_CELL = r'(?:[\w.][^",;\t\r\n]*|-[0-9.]+|)'
_PLAIN_CELLS = re.compile(f"{_PLAIN_CELL}(?:,{_PLAIN_CELL})*")


def write_table(
    out: IO[bytes], format: Literal["csv", "xlsx"], title: str, header: Sequence[str], rows: Iterable[Sequence[object]]
) -> None:
    """`None` is an empty cell. `title` names a workbook's sheet."""
    if format == "xlsx":
        from occledger.infra.sheets.workbook_writing import write_xlsx

        write_xlsx(out, title, header, rows)
    else:
        out.writelines(csv_cells(row).encode() + b"\r\n" for row in chain([header], rows))


def csv_cells(cells: Iterable[object]) -> str:
    return ",".join(["" if cell is None else _escaped(cell_text(cell)) for cell in cells])


def csv_texts(cells: Sequence[str]) -> str:
    """The same as `csv_cells`, and quicker where all the cells are text."""
    joined = ",".join(cells)
    return joined if joined.count(",") == len(cells) - 1 and _PLAIN_CELLS.fullmatch(joined) else csv_cells(cells)


def _escaped(text: str) -> str:
    if not text or text.isalnum():
        return text
    if _FORMULA.match(text) and not _HARMLESS.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def cell_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "true" if value else "false"
    return f"{value:f}" if isinstance(value, Decimal) else str(value)


def write_json(out: IO[bytes], records: Iterable[object]) -> None:
    """A list, with a record on each line."""
    encode = msgspec.json.Encoder().encode
    before = b"[\n"
    for record in records:
        out.write(before + encode(record))
        before = b",\n"
    out.write(b"[]\n" if before == b"[\n" else b"\n]\n")
