"""Prints a rolled book at close to the speed of copying it.

A book has millions of rows, but few roots, expirations, strikes and quantities. Each is worked out once, and most rows
are then joined from text at hand. A row that is out of the ordinary goes through `position_of`, which holds the rules.
"""

import datetime as dt
import re
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice
from typing import IO, Any

from occledger.domain.errors import BadInput
from occledger.domain.symbols import STRIKE_CHARACTERS, Right, osi_series, osi_strike, parse_series, parse_strike
from occledger.domain.totals import firm_cash, firm_shares
from occledger.infra.brokers.rolled import Rolling
from occledger.infra.sheets.cells import Number
from occledger.projections.answers.adjustment_paths import AdjustmentPath, Status, StrikeChange
from occledger.projections.answers.positions import NEED_A_PERSON, Position, listed_strike

# The eight digits of a strike, and its price.
_Strike = tuple[str, str]

_BATCH = 200
# For all that a printer remembers, in bytes.
_MEMORY = 130 << 20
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
class _Kind:
    """What many courses have in common."""

    status: Status
    warned: bool
    contracts: int
    last_expiration: dt.date | None
    strike_changes: tuple[StrikeChange, ...]
    # By the strike as it is written.
    strikes: dict[str, _Strike]
    rows: int = 0


# A course: its kind and root; the text before a total, and that total for one contract; any more such pairs; the rest.
# These two are flat, since a row's time goes mostly on fetching scattered objects from memory.
_Printed = tuple[_Kind, str, str, int | Decimal, tuple[tuple[str, int | Decimal], ...], str]
# A plan: a course for each place among its turns, one for series that had expired on the day held, then the turns.
_Route = list[Any]


@dataclass(slots=True)
class _Day:
    date: dt.date
    text: str
    # By the root as it is written.
    routes: dict[str, _Route]


# The line, the cells, the day held and the quantity; then the new symbol, quantity, root, expiry, strike and outcome.
Usual = tuple[int, list[str], str, int, str, int, str, Expiry, str, str]


class Printer(ABC):
    """One format. `usual` and `unusual` must give the same text for the same row."""

    def __init__(self, rolling: Rolling) -> None:
        self.rolling, self.book = rolling, rolling.book
        self._days: dict[str, _Day] = {}
        self._routes: dict[tuple[str, int], _Route] = {}
        self._turns: dict[tuple[dt.date, ...], tuple[dt.date, ...]] = {}
        self._kinds: dict[tuple[object, ...], _Kind] = {}
        self._expiries: dict[str, Expiry] = {}
        self._strikes: dict[tuple[StrikeChange, ...], dict[str, _Strike]] = {}
        self._quantities: dict[str, int] = {}
        self._remembered = 0

    @abstractmethod
    def write(self, out: IO[bytes]) -> None: ...

    @abstractmethod
    def unusual(self, cells: list[str], position: Position) -> str: ...

    @abstractmethod
    def usual(self, rows: list[Usual]) -> list[str]: ...

    @abstractmethod
    def outcome(self, course: AdjustmentPath, shares: Mapping[str, Number | None] | None, cash: Number | None) -> str:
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
        book, expiries, quantities, days = self.book, self._expiries, self._quantities, self._days
        width, at_symbol, at_quantity, at_day = len(book.header), book.symbol, book.quantity, book.held_on
        usual: list[Usual] = []
        unusual: list[tuple[int, str]] = []
        line = 0
        for line, cells in islice(book.rows, _BATCH):
            try:
                symbol = cells[at_symbol].strip()
                series = symbol.rstrip(STRIKE_CHARACTERS)
                expiry = expiries.get(series[-7:]) or self._learn_expiry(series)
                cell = "" if at_day is None else cells[at_day]
                day = days.get(cell) or self._learn_day(cell)
                route = day.routes.get(series[:-7]) or self._learn_route(day, series)
                place = -2 if expiry.day < day.date else bisect_right(route[-1], expiry.day)
                printed: _Printed = route[place] or self._learn_course(route, place, series, day.date)
                kind, root, outcome, total, more_totals, ending = printed
                written = symbol[len(series) :]
                digits, strike = kind.strikes.get(written) or self._learn_strike(kind, written)
                held = quantities.get(cells[at_quantity]) or self._learn_quantity(cells[at_quantity])
                if len(cells) != width:
                    raise _Unusual
            except (_Unusual, BadInput, IndexError):
                if position := self.rolling.position(line, cells):
                    unusual.append((len(usual) + len(unusual), self.unusual(cells, position)))
                continue
            if kind.last_expiration and expiry.day > kind.last_expiration:
                series = osi_series(root, kind.last_expiration, expiry.right)
                expiry = expiries.get(series[-7:]) or self._learn_expiry(series)
            quantity = held * kind.contracts
            for before, each in more_totals:
                outcome, total = f"{outcome}{total * quantity!s}{before}", each
            outcome = f"{outcome}{total * quantity!s}{ending}" if total else ending
            kind.rows += 1
            symbol = f"{root.ljust(6)}{expiry.code}{digits}"
            usual.append((line, cells, day.text, held, symbol, quantity, root, expiry, strike, outcome))
        texts = self.usual(usual)
        for place, text in unusual:
            texts.insert(place, text)
        return texts, line > 0

    def _forget(self) -> None:
        for kind in self._kinds.values():
            self.rolling.count(kind.status, kind.warned, kind.rows)
        for known in (
            self._days,
            self._routes,
            self._turns,
            self._kinds,
            self._expiries,
            self._strikes,
            self._quantities,
        ):
            known.clear()
        self._remembered = 0

    def _learn_expiry(self, series: str) -> Expiry:
        if not _EXPIRY.fullmatch(code := series[-7:]):
            raise _Unusual
        _, day, right = parse_series(series)
        self._remembered += _ENTRY
        return self._expiries.setdefault(code, Expiry(day, right, code.upper(), self.expiration(day)))

    def _learn_day(self, cell: str) -> _Day:
        day = self.book.day(cell)
        self._remembered += 2 * _ENTRY + len(cell)
        return self._days.setdefault(cell, _Day(day, day.isoformat(), {}))

    def _learn_route(self, day: _Day, series: str) -> _Route:
        root = parse_series(series)[0]
        plan = self.rolling.planner.plan(root, day.date)
        if (root, plan.era) not in self._routes:
            self._remembered += 2 * _ENTRY
            turns = self._turns.setdefault(plan.turns, plan.turns)
            route = self._routes[root, plan.era] = [*[None] * (len(turns) + 2), turns]
            # All at once, while the root's terms are at hand: a long book would outlast their stay in memory.
            for expiration in (day.date, *(turn for turn in turns if turn > day.date)):
                with suppress(_Unusual):
                    route[bisect_right(turns, expiration)] = self._print(
                        self.rolling.planner.course(root, day.date, expiration)
                    )
        self._remembered += _ENTRY // 2
        return day.routes.setdefault(series[:-7], self._routes[root, plan.era])

    def _learn_quantity(self, cell: str) -> int:
        quantity = self.book.quantities.read(cell)
        if quantity != int(quantity):
            raise _Unusual
        # The same digits mean one thing in a workbook's number, and may mean another in its text.
        if not (self.book.is_workbook and "." in cell):
            self._remembered += _ENTRY + len(cell)
            self._quantities[cell] = int(quantity)
        return int(quantity)

    def _learn_strike(self, kind: _Kind, written: str) -> _Strike:
        if (strike := listed_strike(kind.strike_changes, parse_strike(written))) is None:
            raise _Unusual
        self._remembered += _ENTRY
        return kind.strikes.setdefault(written, (osi_strike(strike), str(strike)))

    def _learn_course(self, route: _Route, place: int, series: str, held_on: dt.date) -> _Printed:
        root, expiration, _ = parse_series(series)
        printed = route[place] = self._print(self.rolling.planner.course(root, held_on, expiration))
        return printed

    def _print(self, course: AdjustmentPath) -> _Printed:
        root, basket, contracts = course.root, course.deliverable, course.contracts
        if course.status in NEED_A_PERSON or not root or course.strike_changes is None:
            raise _Unusual
        if not contracts or contracts % 1:
            raise _Unusual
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
            raise _Unusual
        self._remembered += _ENTRY + len(text)
        last = None if course.last_expiration == dt.date.max else course.last_expiration
        marks = course.status, bool(course.warnings), int(contracts), last, course.strike_changes
        if marks not in self._kinds:
            self._remembered += 2 * _ENTRY
            self._kinds[marks] = _Kind(*marks, self._strikes.setdefault(course.strike_changes, {}))
        first, *more = list(zip(before, amounts, strict=True)) or [("", 0)]
        return self._kinds[marks], root, *first, tuple(more), ending


class _Unusual(Exception):
    pass
