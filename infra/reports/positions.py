"""A rolled book in each of its formats."""

import codecs
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import IO

from occledger.domain.errors import BadInput
from occledger.infra.brokers.rolled import Format, Rolling
from occledger.infra.files.batches import chunks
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
_AMOUNTS = ("strike_amount", "cash_settlement", "cost_basis")
_TABLE_AMOUNTS = ("Strike amount", "Settles for", "Cost basis", "Lines")
_ON_EXERCISE = "Shares and Cash are what exercise would deliver against the strike amount, not a position's worth."
_TABLE_COLUMNS = ("New symbol", "New quantity", "Shares", "Cash", "Status", "Multiplier", "Deliverable", "Memos")
_ROWS_IN_A_PAGE = 1000
# Users' text must not steer the terminal.
_PRINTABLE = str.maketrans(dict.fromkeys((*range(32), *range(127, 160)), "\ufffd") | dict.fromkeys((9, 10, 13), " "))


def _write_csv(out: IO[bytes], rolling: Rolling) -> None:
    book, fast = rolling.book, FastCsv(rolling)
    # Without the mark, Excel reads UTF-8 as a code page. With it, plain CSV readers misread the first header.
    out.write((b"" if book.is_ascii else codecs.BOM_UTF8) + csv_cells(_header(rolling)).encode() + b"\r\n")

    def text(given: list[str], position: Position) -> str:
        return f"{csv_texts(given)},{csv_cells([*_added(position), *_amounts(position, rolling.net)])}\r\n"

    def plain(line: int, cells: list[str]) -> str:
        if not (holding := book.holding(line, cells)):
            return ""
        given = rolling.given(cells)
        return fast.stock(holding, given) or text(given, rolling.position(holding, cells))

    if rolling.net:
        texts = (text(*row) for row in rolling.rows())
    else:
        texts = (fast.line(cells) or plain(line, cells) for line, cells in book.rows)
    for lines in chunks(texts, _ROWS_IN_A_PAGE):
        out.write("".join(lines).encode(errors="replace"))


def _write_xlsx(out: IO[bytes], rolling: Rolling) -> None:
    from occledger.infra.sheets.workbook_writing import write_xlsx

    book, header = rolling.book, _header(rolling)

    def row(given: list[str], position: Position) -> list[object]:
        cells = [*given, *_added(position), *_amounts(position, rolling.net)]
        # As a number, it can be summed.
        with suppress(BadInput):
            cells[book.quantity] = book.quantities.read(given[book.quantity])
        return cells

    wide = [name for name in header if "symbol" in name.lower()]
    write_xlsx(out, "Positions", header, (row(*each) for each in rolling.rows()), wide)


def _write_table(out: IO[bytes], rolling: Rolling) -> None:
    """For a terminal. A long book comes in pages, each with its own widths and notes."""
    rows, gap = rolling.rows(), ""
    for some in chunks(rows, _ROWS_IN_A_PAGE):
        amounts = [_amounts(position, net=True) for _, position in some]
        used = [place for place, column in enumerate(zip(*amounts, strict=True)) if set(column) != {None}]
        header = _printable([*rolling.book.header, *_TABLE_COLUMNS, *(_TABLE_AMOUNTS[place] for place in used)])
        page = [
            _printable([*given, *_shown(position), *(more[place] for place in used), _note(position)])
            for (given, position), more in zip(some, amounts, strict=True)
        ]
        warnings = [row.pop() for row in page]
        notes = {said: f"[{number}]" for number, said in enumerate(dict.fromkeys(filter(None, warnings)), 1)}
        marks = ("Note" if notes else "", *(notes.get(said, "") for said in warnings))
        layout = "".join(f"%-{max(map(len, column)) + 2}s" for column in zip(header, *page, strict=True)) + "%s"
        lines = [(layout % (*row, mark)).rstrip() for row, mark in zip((header, *page), marks, strict=True)]
        lines += (f"{mark} {said}" for said, mark in notes.items())
        if any(position.total_cash and position.right for _, position in some):
            lines.append(_ON_EXERCISE)
        out.write((gap + "\n".join(lines) + "\n").encode(errors="replace"))
        gap = "\n"


WRITERS: dict[Format, Callable[[IO[bytes], Rolling], None]] = {
    "csv": _write_csv,
    "xlsx": _write_xlsx,
    "json": write_json,
    "table": _write_table,
}


def _header(rolling: Rolling) -> list[str]:
    given, added = rolling.book.header, [*_COLUMNS, *_AMOUNTS, *["netted_lines"] * rolling.net]
    if not rolling.net and "new_symbol" not in given:
        # A broker's own `cost_basis` passes through under its name, like any other column.
        added = [f"new_{name}" if name in _AMOUNTS and name in given else name for name in added]
    # A file that was rolled before has these columns already.
    names = []
    for name in given:
        if name in added:
            while name in added or name in given:
                name = f"input_{name}"
        names.append(name)
    return [*names, *added]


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


def _amounts(position: Position, net: bool) -> list[object]:
    amounts: list[object] = [position.strike_amount, position.cash_settlement, position.cost_basis]
    return [*amounts, " ".join(map(str, position.netted_lines)) or None] if net else amounts


def _shown(position: Position) -> list[object]:
    """The cells under `_TABLE_COLUMNS`."""
    symbol, quantity, _, _, _, shares, cash, *terms, _, _ = _added(position)
    cash = "unknown" if cash is None and shares is not None else cash
    return [symbol, quantity, shares, cash, *terms]


def _note(position: Position) -> str:
    said = [warning.message for warning in position.warnings]
    if position.inferred:
        said.append(f"no memo states these, so they are inferred: {', '.join(position.inferred)}")
    return "; ".join(said)


def _printable(cells: Iterable[object]) -> list[str]:
    return [text if text.isprintable() else text.translate(_PRINTABLE) for text in map(cell_text, cells)]
