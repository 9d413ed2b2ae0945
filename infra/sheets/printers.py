"""A rolled book in each of its formats."""

import codecs
import datetime as dt
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import IO

import msgspec

from occledger.domain.basket import describe_basket
from occledger.domain.errors import BadInput
from occledger.infra.sheets.cells import Number
from occledger.infra.sheets.printing import Expiry, Printer, Shared, Strike
from occledger.infra.sheets.rolled import Format, Rolling
from occledger.infra.sheets.words import memos_cell, shares_cell, warnings_cell
from occledger.infra.sheets.workbook_writing import TEXT, TEXT_END, Workbook, cell_xml
from occledger.infra.sheets.writing import cell_text, csv_cells
from occledger.projections.courses import Course
from occledger.projections.positions import Position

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
_encode = msgspec.json.Encoder(enc_hook=str).encode


class _Csv(Printer):
    # In cells that each follow a comma: what `csv_cell` might change. A negative number stays as it is.
    _special = re.compile(r'[";\t\r\n＝＋－＠]|,(?:[=+@\s]|-(?![0-9.]+(?:,|$)))').search

    def write(self, out: IO[bytes]) -> None:
        # Without the mark, Excel reads UTF-8 as a code page. With it, plain CSV readers misread the first header.
        out.write(
            (b"" if self.book.is_ascii else codecs.BOM_UTF8) + csv_cells(_header(self.rolling)).encode() + b"\r\n"
        )
        out.writelines("".join(texts).encode(errors="replace") for texts in self.batches())

    def unusual(self, cells: list[str], position: Position) -> str:
        return csv_cells([*_given(self.rolling, cells), *_added(position)]) + "\r\n"

    def usual(
        self,
        line: int,
        cells: list[str],
        held_on: dt.date,
        held: int,
        shared: Shared,
        expiry: Expiry,
        strike: Strike,
        outcome: str,
    ) -> str:
        given = ",".join(cells)
        if given.count(",") >= len(cells) or self._special("," + given):
            given = csv_cells(cells)
        return (
            f"{given},{shared.padded_root}{expiry.code}{strike[0]},{held * shared.contracts},"
            f"{shared.root},{expiry.text},{strike[1]},{outcome}"
        )

    def outcome(self, course: Course, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        return csv_cells(_outcome(course, shares, cash)) + "\r\n"


class _Xlsx(Printer):
    # In cells that each stand between two tabs: what `cell_xml` might change.
    _special = re.compile(r"[^\t -%'-;=?-^`-\ud7ff]|_x|\t | \t").search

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

    def usual(
        self,
        line: int,
        cells: list[str],
        held_on: dt.date,
        held: int,
        shared: Shared,
        expiry: Expiry,
        strike: Strike,
        outcome: str,
    ) -> str:
        joined = "\t".join(cells)
        if (
            self.book.is_workbook
            or len(joined) > 9999
            or joined.count("\t") >= len(cells)
            or self._special(f"\t{joined}\t")
        ):
            given = [*map(cell_xml, cells)]
        else:
            given = [f"{TEXT}{cell}{TEXT_END}" if cell else "<c/>" for cell in cells]
        given[self.book.quantity] = f"<c><v>{held}</v></c>"
        return (
            f"<row>{''.join(given)}{TEXT}{shared.padded_root}{expiry.code}{strike[0]}{TEXT_END}"
            f"<c><v>{held * shared.contracts}</v></c>{TEXT}{shared.root}{TEXT_END}{expiry.text}"
            f"<c><v>{strike[1]}</v></c>{outcome}"
        )

    def outcome(self, course: Course, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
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

    def usual(
        self,
        line: int,
        cells: list[str],
        held_on: dt.date,
        held: int,
        shared: Shared,
        expiry: Expiry,
        strike: Strike,
        outcome: str,
    ) -> str:
        book = self.book
        columns = _encode({name: cells[place] for name, place in book.others}).decode() if book.others else "{}"
        return (
            f'{{"symbol":{_encode(cells[book.symbol].strip()).decode()},"quantity":"{held}",'
            f'"held_on":{_encode(held_on).decode()},"status":"{shared.course.status}",'
            f'"new_symbol":"{shared.padded_root}{expiry.code}{strike[0]}","new_quantity":"{held * shared.contracts}",'
            f'"new_root":"{shared.root}","new_expiration":"{expiry.text}","right":"{expiry.right}",'
            f'"new_strike":"{strike[1]}",{outcome},"line":{line},"columns":{columns}}}'
        )

    def outcome(self, course: Course, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        fields = {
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

    _added = ("New symbol", "New quantity", "Shares", "Cash", "Status", "Multiplier", "Deliverable", "Memos", "Note")
    # Users' text must not steer the terminal.
    _harmless = str.maketrans(dict.fromkeys((*range(32), *range(127, 160)), "\ufffd") | dict.fromkeys((9, 10, 13), " "))

    def write(self, out: IO[bytes]) -> None:
        header, gap = self._joined([*self.book.header, *self._added]).split("\t"), ""
        for texts in self.batches():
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

    def usual(
        self,
        line: int,
        cells: list[str],
        held_on: dt.date,
        held: int,
        shared: Shared,
        expiry: Expiry,
        strike: Strike,
        outcome: str,
    ) -> str:
        given = "\t".join(cells) if "".join(cells).isprintable() else self._joined(cells)
        return f"{given}\t{shared.padded_root}{expiry.code}{strike[0]}\t{held * shared.contracts}\t{outcome}"

    def outcome(self, course: Course, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        return self._joined(self._shown(_outcome(course, shares, cash), course))

    def _shown(self, outcome: list[object], of: Course | Position) -> list[object]:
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


def _outcome(of: Course | Position, shares: Mapping[str, object] | None, cash: object) -> list[object]:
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
