"""A rolled book in each of its formats."""

import codecs
import datetime as dt
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain, islice
from typing import IO

import msgspec

from occledger.domain.basket import describe_basket
from occledger.domain.errors import BadInput
from occledger.infra.brokers.rolled import Format, Rolling
from occledger.infra.reports.cell_text import memos_cell, shares_cell, warnings_cell
from occledger.infra.reports.fast_positions import Printer, Usual
from occledger.infra.sheets.cells import Number
from occledger.infra.sheets.workbook_writing import TEXT, TEXT_END, Workbook, are_plain, cell_xml
from occledger.infra.sheets.writing import cell_text, csv_cells
from occledger.projections.answers.adjustment_paths import AdjustmentPath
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
# A workbook's numbers are a kind of text that msgspec does not know.
_ENCODER = msgspec.json.Encoder(enc_hook=str)
_encode, _encode_lines = _ENCODER.encode, _ENCODER.encode_lines


class _Csv(Printer):
    _quoted = re.compile(r'[";\t\r\n＝＋－＠]')
    # A negative number stays as it is.
    _formula = re.compile(r",(?:[=+@\s]|-(?![0-9.]+(?:,|$)))")

    def write(self, out: IO[bytes]) -> None:
        # Without the mark, Excel reads UTF-8 as a code page. With it, plain CSV readers misread the first header.
        out.write(
            (b"" if self.book.is_ascii else codecs.BOM_UTF8) + csv_cells(_header(self.rolling)).encode() + b"\r\n"
        )
        out.writelines("".join(texts).encode(errors="replace") for texts in self.batches())

    def unusual(self, cells: list[str], position: Position) -> str:
        return csv_cells([*_given(self.rolling, cells), *_added(position)]) + "\r\n"

    def usual(self, rows: list[Usual]) -> list[str]:
        given = [",".join(row[1]) for row in rows]
        if not self._is_plain(",".join(given), len(rows)):
            given = [
                text if self._is_plain(text, 1) else csv_cells(row[1]) for text, row in zip(given, rows, strict=True)
            ]
        return [
            f"{text},{symbol},{quantity},{root},{expiry.text},{strike},{outcome}"
            for text, (_, _, _, _, symbol, quantity, root, expiry, strike, outcome) in zip(given, rows, strict=True)
        ]

    def _is_plain(self, cells: str, rows: int) -> bool:
        """Whether `csv_cell` would leave all these cells as they are."""
        parted = cells.count(",") == rows * len(self.book.header) - 1
        return parted and not self._quoted.search(cells) and not self._formula.search("," + cells)

    def outcome(self, course: AdjustmentPath, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        return csv_cells(_outcome(course, shares, cash)) + "\r\n"


class _Xlsx(Printer):
    def __init__(self, rolling: Rolling) -> None:
        super().__init__(rolling)
        self._workbook = Workbook("Positions", _header(rolling))

    def write(self, out: IO[bytes]) -> None:
        self._workbook.write(out, self.batches())

    def unusual(self, cells: list[str], position: Position) -> str:
        given: list[object] = [*_given(self.rolling, cells)]
        # As a number, it can be summed.
        with suppress(BadInput, IndexError):
            given[self.book.quantity] = self.book.quantities.read(cells[self.book.quantity])
        return f"<row>{''.join(map(cell_xml, [*given, *_added(position)]))}</row>"

    def usual(self, rows: list[Usual]) -> list[str]:
        texts, at_quantity = [], self.book.quantity
        is_plain = not self.book.is_workbook and are_plain([cell for row in rows for cell in row[1]])
        for _, cells, _, held, symbol, quantity, root, expiry, strike, outcome in rows:
            given = (
                [f"{TEXT}{cell}{TEXT_END}" if cell else "<c/>" for cell in cells]
                if is_plain
                else [*map(cell_xml, cells)]
            )
            given[at_quantity] = f"<c><v>{held}</v></c>"
            texts.append(
                f"<row>{''.join(given)}{TEXT}{symbol}{TEXT_END}<c><v>{quantity}</v></c>{TEXT}{root}{TEXT_END}"
                f"{expiry.text}<c><v>{strike}</v></c>{outcome}"
            )
        return texts

    def outcome(self, course: AdjustmentPath, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        cells = _outcome(course, shares, cash)
        return "".join([*map(cell_xml, cells[:2]), *map(self._workbook.repeated_xml, cells[2:]), "</row>"])

    def expiration(self, day: dt.date) -> str:
        return cell_xml(day)


class _Json(Printer):
    def write(self, out: IO[bytes]) -> None:
        before = "[\n"
        for texts in self.batches():
            out.write((before + ",\n".join(texts)).encode())
            before = ",\n"
        out.write(b"[]\n" if before == "[\n" else b"\n]\n")

    def unusual(self, cells: list[str], position: Position) -> str:
        return _encode(position).decode()

    def usual(self, rows: list[Usual]) -> list[str]:
        others, at_symbol = self.book.others, self.book.symbol
        # Only a line break parts two values, for JSON escapes any within one.
        symbols = _encode_lines([row[1][at_symbol].strip() for row in rows]).decode().split("\n")
        columns = _encode_lines([{name: row[1][place] for name, place in others} for row in rows]).decode().split("\n")
        return [
            f'{{"symbol":{given},"quantity":"{held}","held_on":"{day}","new_symbol":"{symbol}",'
            f'"new_quantity":"{quantity}","new_root":"{root}","new_expiration":"{expiry.text}",'
            f'"right":"{expiry.right}","new_strike":"{strike}",{outcome},"line":{line},"columns":{other}}}'
            for (line, _, day, held, symbol, quantity, root, expiry, strike, outcome), given, other in zip(
                rows, symbols, columns, strict=False
            )
        ]

    def outcome(self, course: AdjustmentPath, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        fields = {
            "status": course.status,
            "multiplier": course.multiplier,
            "deliverable": course.deliverable,
            "total_shares": shares,
            "total_cash": cash,
            "memos": course.memos,
            "inferred": course.inferred,
            "warnings": course.warnings,
        }
        return _encode(fields).decode()[1:-1]


class _Table(Printer):
    """For a terminal. A long book comes in pages, each with its own widths and notes. Tabs part a row's cells."""

    _page = 1000
    _added = ("New symbol", "New quantity", "Shares", "Cash", "Status", "Multiplier", "Deliverable", "Memos", "Note")
    # Users' text must not steer the terminal.
    _harmless = str.maketrans(dict.fromkeys((*range(32), *range(127, 160)), "\ufffd") | dict.fromkeys((9, 10, 13), " "))

    def write(self, out: IO[bytes]) -> None:
        header, gap = self._joined([*self.book.header, *self._added]).split("\t"), ""
        rows = chain.from_iterable(self.batches())
        while texts := list(islice(rows, self._page)):
            *columns, warnings = zip(header, *(text.split("\t") for text in texts), strict=True)
            notes = {said: f"[{number}]" for number, said in enumerate(dict.fromkeys(filter(None, warnings[1:])), 1)}
            layout = "".join(f"%-{max(map(len, column)) + 2}s" for column in columns) + "%s"
            marks = (warnings[0] if notes else "", *(notes.get(said, "") for said in warnings[1:]))
            lines = [(layout % row).rstrip() for row in zip(*columns, marks, strict=True)]
            lines += (f"{mark} {said}" for said, mark in notes.items())
            out.write((gap + "\n".join(lines) + "\n").encode(errors="replace"))
            gap = "\n"

    def unusual(self, cells: list[str], position: Position) -> str:
        added = _added(position)
        return self._joined([*_given(self.rolling, cells), *added[:2], *self._shown(added[5:], position)])

    def usual(self, rows: list[Usual]) -> list[str]:
        join = "\t".join if "".join([cell for row in rows for cell in row[1]]).isprintable() else self._joined
        return [
            f"{join(cells)}\t{symbol}\t{quantity}\t{outcome}" for _, cells, _, _, symbol, quantity, *_, outcome in rows
        ]

    def outcome(self, course: AdjustmentPath, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        return self._joined(self._shown(_outcome(course, shares, cash), course))

    def _shown(self, outcome: list[object], of: AdjustmentPath | Position) -> list[object]:
        shares, cash, *rest, _, _ = outcome
        said = [warning.message for warning in of.warnings]
        said += [f"no memo states these, so they are inferred: {', '.join(of.inferred)}"] if of.inferred else []
        return [shares, "unknown" if cash is None and shares is not None else cash, *rest, "; ".join(said)]

    def _joined(self, cells: Iterable[object]) -> str:
        texts = map(cell_text, cells)
        return "\t".join([text if text.isprintable() else text.translate(self._harmless) for text in texts])


PRINTERS: dict[Format, type[Printer]] = {"csv": _Csv, "xlsx": _Xlsx, "json": _Json, "table": _Table}


def _header(rolling: Rolling) -> list[str]:
    """A file that was rolled before has these columns already."""
    given = rolling.book.header
    names = []
    for name in given:
        if name in _COLUMNS:
            while name in _COLUMNS or name in given:
                name = f"input_{name}"
        names.append(name)
    return [*names, *_COLUMNS]


def _given(rolling: Rolling, cells: list[str]) -> list[str]:
    width = len(rolling.book.header)
    return [*cells[:width], *[""] * (width - len(cells))]


def _added(position: Position) -> list[object]:
    return [
        position.new_symbol,
        position.new_quantity,
        position.new_root,
        position.new_expiration,
        position.new_strike,
        *_outcome(position, position.total_shares, position.total_cash),
    ]


def _outcome(of: AdjustmentPath | Position, shares: Mapping[str, object] | None, cash: object) -> list[object]:
    return [
        None if shares is None else shares_cell(shares),
        cash,
        of.status,
        of.multiplier,
        None if of.deliverable is None else describe_basket(of.deliverable),
        memos_cell(of.memos),
        " ".join(of.inferred),
        warnings_cell(of.warnings),
    ]
