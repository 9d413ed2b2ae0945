"""A rolled book in each of its formats."""

import codecs
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import IO

from occledger.domain.errors import BadInput
from occledger.infra.brokers.books import Book
from occledger.infra.brokers.rolled import Format, Rolling
from occledger.infra.reports.cell_text import shares_cell, terms_cells
from occledger.infra.reports.fast_csv import FastCsv
from occledger.infra.sheets.writing import cell_text, csv_cells, csv_texts, write_json
from occledger.projections.answers.positions import Position

_COLUMNS = (
    "new_symbol",
    "new_quantity",
    "new_root",
    "new_expiration",
    "new_strike",
    "total_shares",
    "total_cash",
    "status",
    "multiplier",
    "deliverable",
    "memos",
    "inferred",
    "warnings",
)
_TABLE_COLUMNS = ("New symbol", "New quantity", "Shares", "Cash", "Status", "Multiplier", "Deliverable", "Memos")
_ROWS_IN_A_PAGE = 1000
# Users' text must not steer the terminal.
_PRINTABLE = str.maketrans(dict.fromkeys((*range(32), *range(127, 160)), "\ufffd") | dict.fromkeys((9, 10, 13), " "))


def _write_csv(out: IO[bytes], rolling: Rolling) -> None:
    book, shortcut = rolling.book, FastCsv(rolling).line
    # Without the mark, Excel reads UTF-8 as a code page. With it, plain CSV readers misread the first header.
    out.write((b"" if book.is_ascii else codecs.BOM_UTF8) + csv_cells(_header(book)).encode() + b"\r\n")

    def plain(line: int, cells: list[str]) -> str:
        position = rolling.position(line, cells)
        return f"{csv_texts(_given(book, cells))},{csv_cells(_added(position))}\r\n" if position else ""

    while lines := [shortcut(cells) or plain(line, cells) for line, cells in islice(book.rows, _ROWS_IN_A_PAGE)]:
        out.write("".join(lines).encode(errors="replace"))


def _write_xlsx(out: IO[bytes], rolling: Rolling) -> None:
    from occledger.infra.sheets.workbook_writing import write_xlsx

    book, header = rolling.book, _header(rolling.book)

    def row(given: list[str], position: Position) -> list[object]:
        cells = [*given, *_added(position)]
        # As a number, it can be summed.
        with suppress(BadInput):
            cells[book.quantity] = book.quantities.read(given[book.quantity])
        return cells

    wide = [name for name in header if "symbol" in name.lower()]
    write_xlsx(out, "Positions", header, (row(*each) for each in _rows(rolling)), wide)


def _write_table(out: IO[bytes], rolling: Rolling) -> None:
    """For a terminal. A long book comes in pages, each with its own widths and notes."""
    header, rows, gap = _printable([*rolling.book.header, *_TABLE_COLUMNS]), _rows(rolling), ""
    while page := [_printable([*given, *_shown(position)]) for given, position in islice(rows, _ROWS_IN_A_PAGE)]:
        warnings = [row.pop() for row in page]
        notes = {said: f"[{number}]" for number, said in enumerate(dict.fromkeys(filter(None, warnings)), 1)}
        marks = ("Note" if notes else "", *(notes.get(said, "") for said in warnings))
        layout = "".join(f"%-{max(map(len, column)) + 2}s" for column in zip(header, *page, strict=True)) + "%s"
        lines = [(layout % (*row, mark)).rstrip() for row, mark in zip((header, *page), marks, strict=True)]
        lines += (f"{mark} {said}" for said, mark in notes.items())
        out.write((gap + "\n".join(lines) + "\n").encode(errors="replace"))
        gap = "\n"


WRITERS: dict[Format, Callable[[IO[bytes], Rolling], None]] = {
    "csv": _write_csv,
    "xlsx": _write_xlsx,
    "json": write_json,
    "table": _write_table,
}


def _header(book: Book) -> list[str]:
    """A file that was rolled before has these columns already."""
    names = []
    for name in book.header:
        if name in _COLUMNS:
            while name in _COLUMNS or name in book.header:
                name = f"input_{name}"
        names.append(name)
    return [*names, *_COLUMNS]


def _rows(rolling: Rolling) -> Iterator[tuple[list[str], Position]]:
    for line, cells in rolling.book.rows:
        if position := rolling.position(line, cells):
            yield _given(rolling.book, cells), position


def _given(book: Book, cells: list[str]) -> list[str]:
    width = len(book.header)
    return cells[:width] + [""] * (width - len(cells))


def _added(position: Position) -> list[object]:
    return [
        position.new_symbol,
        position.new_quantity,
        position.new_root,
        position.new_expiration,
        position.new_strike,
        None if position.total_shares is None else shares_cell(position.total_shares),
        position.total_cash,
        *terms_cells(position),
    ]


def _shown(position: Position) -> list[object]:
    """The cells under `_TABLE_COLUMNS`, and then the row's note."""
    symbol, quantity, _, _, _, shares, cash, *terms, _, _ = _added(position)
    said = [warning.message for warning in position.warnings]
    if position.inferred:
        said.append(f"no memo states these, so they are inferred: {', '.join(position.inferred)}")
    cash = "unknown" if cash is None and shares is not None else cash
    return [symbol, quantity, shares, cash, *terms, "; ".join(said)]


def _printable(cells: Iterable[object]) -> list[str]:
    return [text if text.isprintable() else text.translate(_PRINTABLE) for text in map(cell_text, cells)]
