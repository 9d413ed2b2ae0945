"""A rolled book as CSV, at close to the speed of copying it.

A symbol is a series and a strike. Each is worked out once, and most rows are then joined from text at hand. Any row
that is out of the ordinary takes the way of every other format, through `Rolling.row`.
"""

import codecs
import re
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import IO

from occledger.domain.basket import describe_basket
from occledger.domain.errors import BadInput
from occledger.domain.symbols import STRIKE_CHARACTERS, osi_series, osi_strike, parse_series, parse_strike
from occledger.domain.totals import firm_cash, firm_shares
from occledger.infra.sheets.reading import Row
from occledger.infra.sheets.rolled import Rolling
from occledger.infra.sheets.words import memos_cell, warnings_cell
from occledger.infra.sheets.writing import csv_cell, csv_cells
from occledger.projections.courses import Course, StrikeChange
from occledger.projections.positions import NEED_A_PERSON, course_of, listed_strike

_BATCH = 2000
# Entries in all caches together, at about 250 bytes each.
_REMEMBERED = 400_000
_ONE = Decimal(1)
# In cells that each follow a comma: what `csv_cell` might change. A negative number stays as it is.
_SPECIAL = re.compile(r'[";\t\r\n＝＋－＠]|,(?:[=+@\s]|-(?![0-9.]+(?:,|$)))')
_PLAIN_TICKER = re.compile(r"[A-Z][A-Z0-9./-]*")


@dataclass(slots=True)
class _Printed:
    """What all rows on one course share."""

    course: Course
    contracts: int
    # The eight digits and the price of the new strike, by the strike as written.
    strikes: dict[str, tuple[str, str]]
    # For one contract: the first security, then the rest.
    ticker: str
    shares: int
    more_shares: list[tuple[str, int]]
    # None where `ending` holds the total, which is then the same for any quantity.
    cash: Decimal | None
    ending: str
    rows: int = 0


def write_rolled_csv(out: IO[bytes], rolling: Rolling) -> None:
    # Without the mark, Excel reads UTF-8 as a code page. With it, plain CSV readers misread the first header.
    out.write((b"" if rolling.book.is_ascii else codecs.BOM_UTF8) + csv_cells(rolling.header).encode() + b"\r\n")
    printer = _Printer(rolling)
    while batch := list(islice(rolling.book.rows, _BATCH)):
        out.write("".join(printer.lines(batch)).encode(errors="replace"))
        if printer.remembered > _REMEMBERED:
            printer.tally()
            printer = _Printer(rolling)
    printer.tally()


class _Printer:
    def __init__(self, rolling: Rolling) -> None:
        self._rolling, self._book = rolling, rolling.book
        self._series: dict[str, tuple[_Printed, str, str] | None] = {}
        self._courses: dict[Course, _Printed | None] = {}
        self._strikes: dict[tuple[StrikeChange, ...], dict[str, tuple[str, str]]] = {}
        self._quantities: dict[str, int] = {}
        self.remembered = 0

    def tally(self) -> None:
        for printed in self._courses.values():
            if printed:
                self._rolling.count(printed.course.status, bool(printed.course.warnings), printed.rows)

    def lines(self, batch: list[Row]) -> list[str]:
        book, known_series, quantities, special = self._book, self._series, self._quantities, _SPECIAL.search
        width, at_symbol, at_quantity, at_day = len(book.header), book.symbol, book.quantity, book.held_on
        lines = []
        for line, cells in batch:
            if len(cells) == width:
                symbol = cells[at_symbol]
                name = symbol.rstrip(STRIKE_CHARACTERS)
                day = "" if at_day is None else cells[at_day]
                key = f"{name}\0{day}" if day else name
                if series := known_series.get(key) or self._learn_series(key, name, day):
                    printed, new_series, root_and_expiration = series
                    written = symbol[len(name) :]
                    strike = printed.strikes.get(written) or self._learn_strike(printed, written)
                    quantity = quantities.get(cells[at_quantity]) or self._learn_quantity(cells[at_quantity])
                    if strike and quantity:
                        given = ",".join(cells)
                        if given.count(",") >= width or special("," + given):
                            given = csv_cells(cells)
                        quantity *= printed.contracts
                        shares = f"{printed.ticker}{printed.shares * quantity}" if printed.ticker else ""
                        for ticker, count in printed.more_shares:
                            shares += f"{ticker}{count * quantity}"
                        cash = "" if printed.cash is None else printed.cash * quantity
                        printed.rows += 1
                        lines.append(
                            f"{given},{new_series}{strike[0]},{quantity},{root_and_expiration},{strike[1]},"
                            f"{shares},{cash!s}{printed.ending}"
                        )
                        continue
            if row := self._rolling.row(line, cells):
                lines.append(csv_cells(row) + "\r\n")
        return lines

    def _learn_series(self, key: str, name: str, day: str) -> tuple[_Printed, str, str] | None:
        try:
            root, expiration, right = parse_series(name)
            course = course_of(self._rolling.planner, root, self._book.day(day), expiration)
        except BadInput:
            return None
        if course not in self._courses:
            self._courses[course] = self._print(course)
            self.remembered += 4
        if (printed := self._courses[course]) is None or course.root is None:
            return None
        expiration = min(expiration, course.last_expiration)
        found = self._series[key] = printed, osi_series(course.root, expiration, right), f"{course.root},{expiration}"
        self.remembered += 1
        return found

    def _learn_strike(self, printed: _Printed, written: str) -> tuple[str, str] | None:
        try:
            strike = listed_strike(printed.course, parse_strike(written))
        except BadInput:
            return None
        if strike is None:
            return None
        self.remembered += 1
        return printed.strikes.setdefault(written, (osi_strike(strike), str(strike)))

    def _learn_quantity(self, cell: str) -> int | None:
        try:
            quantity = self._book.quantities.read(cell)
        except BadInput:
            return None
        # The same digits mean one thing in a workbook's number, and may mean another in its text.
        if quantity != int(quantity) or (self._book.is_workbook and "." in cell):
            return None
        self.remembered += 1
        return self._quantities.setdefault(cell, int(quantity))

    def _print(self, course: Course) -> _Printed | None:
        basket, contracts = course.deliverable, course.contracts
        if course.status in NEED_A_PERSON or course.strike_changes is None or not contracts or contracts % 1:
            return None
        shares: list[tuple[str, int]] = []
        for ticker, count in firm_shares(basket or (), _ONE).items():
            if count is None or not str(count).isdigit() or not _PLAIN_TICKER.fullmatch(ticker):
                return None
            shares.append((f" | {ticker} " if shares else f"{ticker} ", int(count)))
        cash = None if basket is None else firm_cash(basket, _ONE)
        ending = (
            None if cash else cash,
            course.status,
            course.multiplier,
            None if basket is None else describe_basket(basket),
            memos_cell(course.memos),
            " ".join(course.inferred),
            warnings_cell(course.warnings),
        )
        return _Printed(
            course,
            int(contracts),
            self._strikes.setdefault(course.strike_changes, {}),
            *(shares[0] if shares else ("", 0)),
            shares[1:],
            cash or None,
            ",".join(map(csv_cell, ending)) + "\r\n",
        )
