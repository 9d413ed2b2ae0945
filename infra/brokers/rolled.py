"""A book, rolled row by row, and a count of what became of its rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache, partial
from typing import Literal

from msgspec import Struct

from occledger.domain.reading import Problem
from occledger.infra.brokers.books import Book, StatedHolding
from occledger.infra.brokers.layout import GENERAL_TABLE
from occledger.infra.brokers.quantities import STANDARD_SIZE
from occledger.projections.answers.adjustment_paths import Planner, Status
from occledger.projections.answers.netting import Row, netted
from occledger.projections.answers.positions import NEED_A_PERSON, Position, position_of
from occledger.projections.answers.stated_terms import is_adjusted_between, stated_terms

Format = Literal["csv", "xlsx", "json", "table"]

_PROBLEMS_KEPT = 100
_TERMS_KEPT = 20_000


class PositionsSummary(Struct, frozen=True, kw_only=True):
    rows: int
    statuses: dict[Status, int]
    # The rows that carry a warning.
    warned: int
    # The rows that are bad, or that the ledger could not follow, and why, for the first hundred.
    unresolved: int
    problems: tuple[Problem, ...]
    # The code page taken for a file that is not Unicode.
    guessed_encoding: str | None
    # The layout that was recognised, and the rows that hold no position, counted by what they are.
    layout: str = GENERAL_TABLE
    passed_over: dict[str, int] = {}
    # How many positions the rows were summed to, if they were netted.
    netted_to: int | None = None


class Rolling:
    """One pass over a book, which counts the rows by their status."""

    def __init__(self, book: Book, planner: Planner, net: bool = False) -> None:
        self.book, self.planner, self.net = book, planner, net
        self._netted_to = 0
        self._counts: defaultdict[tuple[Status, bool], int] = defaultdict(int)
        self._problems: list[Problem] = []
        self._stated_terms = lru_cache(_TERMS_KEPT)(partial(stated_terms, planner.lookup))

    def __iter__(self) -> Iterator[Position]:
        return (position for _, position in self.rows())

    def rows(self) -> Iterator[Row]:
        """Each position, with the file's own cells."""
        held = ((cells, self.book.holding(line, cells)) for line, cells in self.book.rows)
        rows = ((self.given(cells), self.position(holding, cells)) for cells, holding in held if holding)
        for cells, position in netted(rows) if self.net else rows:
            self._netted_to += 1
            if position.netted_lines:
                cells[self.book.symbol] = position.symbol
            yield cells, position

    def given(self, cells: list[str]) -> list[str]:
        """As many cells as the header has."""
        width = len(self.book.header)
        return cells[:width] + [""] * (width - len(cells))

    def position(self, holding: StatedHolding, cells: list[str]) -> Position:
        self._check(holding, cells)
        position = position_of(self.planner, holding)
        if holding.warnings and position.status not in ("bad_row", "not_an_option"):
            position = replace(position, warnings=(*holding.warnings, *position.warnings))
        self.count(position.status, bool(position.warnings))
        if position.status in NEED_A_PERSON and self.wants_problems():
            said = "; ".join(warning.message for warning in position.warnings)
            where = "" if position.status == "bad_row" else f"line {holding.line}: {position.symbol}: "
            self._problems.append(Problem(position.status, where + said))
        return position

    def wants_problems(self) -> bool:
        """The summary explains only the first rows that need a person."""
        return len(self._problems) < _PROBLEMS_KEPT

    def is_plain(self, cells: list[str]) -> bool:
        """Whether a row's symbol, quantity and day give all that `position` would find in it."""
        if self.book.is_plain(cells):
            return True
        if not (terms := self.book.agreed_terms(cells)):
            return False
        multiplier, warnings = self._stated_terms(*terms)
        return not warnings and _size(multiplier, terms[2]) == STANDARD_SIZE

    def _check(self, holding: StatedHolding, cells: list[str]) -> None:
        """Checks the row against the ledger, which also knows the multiplier that a cost per share needs."""
        option, held_on, quantity = holding.option, holding.held_on, holding.quantity
        if option is None or held_on is None or quantity is None or holding.fault:
            return
        for header, day in holding.other_days:
            if is_adjusted_between(self.planner, option, held_on, day):
                holding.fault = (
                    f"{header!r} has {day}, and the contract was adjusted between that day and {held_on}; "
                    "name that column with --held-on-column if it is the day held, or else in --ignore-columns"
                )
        for title, day in holding.title_days:
            if is_adjusted_between(self.planner, option, held_on, day):
                said = f"the file also says {title!r}, and the contract was adjusted between that day and {held_on}"
                holding.warnings += (Problem("day_differs", f"{said}, from which it is rolled"),)
        if holding.sizes or holding.deliverable or self.book.has_cost_per_share:
            multiplier, warnings = self._stated_terms(option.root, held_on, holding.sizes, holding.deliverable)
            holding.warnings += warnings
            if (size := _size(multiplier, holding.sizes)) != STANDARD_SIZE:
                holding.cost_basis = self.book.cost_basis(cells, quantity, size)

    def count(self, status: Status, warned: bool) -> None:
        self._counts[status, warned] += 1

    def summary(self) -> PositionsSummary:
        statuses: Counter[Status] = Counter()
        for (status, _), rows in sorted(self._counts.items()):
            statuses[status] += rows
        return PositionsSummary(
            rows=statuses.total(),
            statuses=dict(statuses),
            warned=sum(rows for (_, warned), rows in self._counts.items() if warned),
            unresolved=sum(statuses[status] for status in NEED_A_PERSON),
            problems=tuple(self._problems),
            guessed_encoding=self.book.guessed_encoding,
            layout=self.book.layout,
            passed_over=dict(sorted(self.book.passed_over.items())),
            netted_to=self._netted_to if self.net else None,
        )


def _size(multiplier: Decimal | None, stated: tuple[Decimal, ...]) -> Decimal:
    return multiplier or (stated[0] if stated else STANDARD_SIZE)
