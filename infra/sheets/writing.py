"""CSV in which text never becomes a formula, and JSON of any length."""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import IO, TextIO

import msgspec

# Spreadsheets skip leading blanks, and some take the full-width signs too.
_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_HARMLESS = re.compile(r"\s*(?:[-+][$€£]?[0-9.,][0-9., \u00a0\u202f]*(?:[eE][-+]?[0-9]+)?%?|-+)\s*")
# Where the list separator is a semicolon or a tab, a spreadsheet would start a new cell after one.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_csv(out: TextIO, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """`None` is an empty cell. Lines end in CRLF, so open a file with `newline=""`."""
    out.write(csv_cells(header) + "\r\n")
    for row in rows:
        out.write((csv_cells(row) or '""') + "\r\n")


def csv_cells(cells: Iterable[object]) -> str:
    return ",".join(map(csv_cell, cells))


def csv_cell(value: object) -> str:
    text = value if isinstance(value, str) else cell_text(value)
    if not text or text.isalnum():
        return text
    if _FORMULA.match(text) and not _HARMLESS.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def cell_text(value: object) -> str:
    if value is None:
        return ""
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
