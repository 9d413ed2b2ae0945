"""Prints a rolled book at close to the speed of copying it.

A book has millions of rows, but few roots, expirations, strikes and quantities. Each is worked out once, and most rows
are then joined from text at hand. A row that is out of the ordinary goes through `position_of`, which holds the rules.
"""

import datetime as dt
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import IO

from occledger.domain.errors import BadInput
from occledger.domain.symbols import STRIKE_CHARACTERS, Right, osi_series, osi_strike, parse_series, parse_strike
from occledger.domain.totals import firm_cash, firm_shares
from occledger.infra.sheets.cells import Number
from occledger.infra.sheets.rolled import Rolling
from occledger.projections.courses import Course, StrikeChange
from occledger.projections.positions import NEED_A_PERSON, Position, listed_strike

# The eight digits of a strike, and its price.
Strike = tuple[str, str]

_BATCH = 1000
# For all that a printer remembers, in bytes.
_MEMORY = 60 << 20
_ENTRY = 250
_ONE = Decimal(1)
# Stands for a total, which depends on the quantity, in the text that all rows on a course share.
_BLANK = Number("\ue000")
_EXPIRY = re.compile(r"[0-9]{6}[CPcp]")


@dataclass(frozen=True, slots=True)
class Expiry:
    day: dt.date
    right: Right
    # As a symbol has it, such as 160115C, and as the format has it.
    code: str
    text: str


@dataclass(slots=True)
class Shared:
    """What all rows on one course have in common."""

    course: Course
    root: str
    padded_root: str
    contracts: int
    last_expiration: dt.date
    # By the strike as it is written.
    strikes: dict[str, Strike]
    # The text before each total, and that total for one contract; then the text after the last.
    totals: tuple[tuple[str, int | Decimal], ...]
    ending: str
    rows: int = 0


class Printer(ABC):
    """One format. `usual` and `unusual` must give the same text for the same row."""

    def __init__(self, rolling: Rolling) -> None:
        self.rolling, self.book = rolling, rolling.book
        self._shared: dict[Course, Shared | None] = {}
        self._roots: dict[str, str] = {}
        self._expiries: dict[str, Expiry] = {}
        self._strikes: dict[tuple[StrikeChange, ...], dict[str, Strike]] = {}
        self._quantities: dict[str, int] = {}
        self._days: dict[str, dt.date] = {}
        self._remembered = 0

    @abstractmethod
    def write(self, out: IO[bytes]) -> None: ...

    @abstractmethod
    def unusual(self, cells: list[str], position: Position) -> str: ...

    @abstractmethod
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
    ) -> str: ...

    @abstractmethod
    def outcome(self, course: Course, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
        """The part of a row that tells what the contracts deliver, and why."""

    def expiration(self, day: dt.date) -> str:
        return day.isoformat()

    def batches(self) -> Iterator[list[str]]:
        """The text of each row, some at a time."""
        more = True
        while more:
            texts, more = self._batch()
            if texts:
                yield texts
            if self._remembered > _MEMORY or not more:
                self._forget()

    def _batch(self) -> tuple[list[str], bool]:
        book, usual, course_of, known = self.book, self.usual, self.rolling.planner.course, self._shared
        roots, expiries, quantities, days = self._roots, self._expiries, self._quantities, self._days
        width, at_symbol, at_quantity, at_day = len(book.header), book.symbol, book.quantity, book.held_on
        texts: list[str] = []
        line = 0
        for line, cells in islice(book.rows, _BATCH):
            try:
                symbol = cells[at_symbol].strip()
                series = symbol.rstrip(STRIKE_CHARACTERS)
                expiry = expiries.get(series[-7:]) or self._learn_expiry(series)
                root = roots.get(series[:-7]) or self._learn_root(series)
                day = "" if at_day is None else cells[at_day]
                held_on = days.get(day) or self._learn_day(day)
                held = quantities.get(cells[at_quantity]) or self._learn_quantity(cells[at_quantity])
                course = course_of(root, held_on, expiry.day)
                shared = known.get(course) or self._learn_course(course)
                written = symbol[len(series) :]
                strike = shared.strikes.get(written) or self._learn_strike(shared, written)
                if len(cells) != width:
                    raise _Unusual
            except (_Unusual, BadInput, IndexError):
                if position := self.rolling.position(line, cells):
                    texts.append(self.unusual(cells, position))
                continue
            if expiry.day > shared.last_expiration:
                series = osi_series(root, shared.last_expiration, expiry.right)
                expiry = expiries.get(series[-7:]) or self._learn_expiry(series)
            outcome, quantity = "", held * shared.contracts
            for before, each in shared.totals:
                outcome = f"{outcome}{before}{each * quantity!s}"
            shared.rows += 1
            texts.append(usual(line, cells, held_on, held, shared, expiry, strike, outcome + shared.ending))
        return texts, line > 0

    def _forget(self) -> None:
        for shared in filter(None, self._shared.values()):
            self.rolling.count(shared.course.status, bool(shared.course.warnings), shared.rows)
        for known in (self._shared, self._roots, self._expiries, self._strikes, self._quantities, self._days):
            known.clear()
        self._remembered = 0

    def _learn_expiry(self, series: str) -> Expiry:
        if not _EXPIRY.fullmatch(code := series[-7:]):
            raise _Unusual
        _, day, right = parse_series(series)
        self._remembered += _ENTRY
        return self._expiries.setdefault(code, Expiry(day, right, code.upper(), self.expiration(day)))

    def _learn_root(self, series: str) -> str:
        self._remembered += _ENTRY
        return self._roots.setdefault(series[:-7], parse_series(series)[0])

    def _learn_day(self, cell: str) -> dt.date:
        self._remembered += _ENTRY + len(cell)
        return self._days.setdefault(cell, self.book.day(cell))

    def _learn_quantity(self, cell: str) -> int:
        quantity = self.book.quantities.read(cell)
        if quantity != int(quantity):
            raise _Unusual
        # The same digits mean one thing in a workbook's number, and may mean another in its text.
        if not (self.book.is_workbook and "." in cell):
            self._remembered += _ENTRY + len(cell)
            self._quantities[cell] = int(quantity)
        return int(quantity)

    def _learn_strike(self, shared: Shared, written: str) -> Strike:
        if (strike := listed_strike(shared.course, parse_strike(written))) is None:
            raise _Unusual
        self._remembered += _ENTRY
        return shared.strikes.setdefault(written, (osi_strike(strike), str(strike)))

    def _learn_course(self, course: Course) -> Shared:
        if course not in self._shared:
            self._remembered += 4 * _ENTRY
            self._shared[course] = self._share(course)
        if (shared := self._shared[course]) is None:
            raise _Unusual
        return shared

    def _share(self, course: Course) -> Shared | None:
        root, basket, contracts = course.root, course.deliverable, course.contracts
        if (
            course.status in NEED_A_PERSON
            or not root
            or course.strike_changes is None
            or not contracts
            or contracts % 1
        ):
            return None
        amounts: list[int | Decimal] = []

        def blank(amount: Decimal | None) -> Number | None:
            if not amount:
                return None if amount is None else Number(f"{amount:f}")
            amounts.append(int(amount) if str(amount).isdigit() else amount)
            return _BLANK

        shares = None if basket is None else {name: blank(each) for name, each in firm_shares(basket, _ONE).items()}
        text = self.outcome(course, shares, None if basket is None else blank(firm_cash(basket, _ONE)))
        *before, ending = text.split(_BLANK)
        if len(before) != len(amounts) or any("E" in str(amount) for amount in amounts):
            return None
        self._remembered += 2 * len(text)
        strikes = self._strikes.setdefault(course.strike_changes, {})
        totals = tuple(zip(before, amounts, strict=True))
        return Shared(course, root, root.ljust(6), int(contracts), course.last_expiration, strikes, totals, ending)


class _Unusual(Exception):
    pass
