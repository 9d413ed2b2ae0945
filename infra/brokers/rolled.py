"""A book, rolled row by row, and a count of what became of its rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Literal

from msgspec import Struct

from occledger.domain.reading import Problem
from occledger.infra.brokers.books import Book
from occledger.projections.answers.adjustment_paths import Planner, Status
from occledger.projections.answers.positions import NEED_A_PERSON, Position, position_of

Format = Literal["csv", "xlsx", "json", "table"]

_PROBLEMS_KEPT = 100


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


class Rolling:
    """One pass over a book, which counts the rows by their status."""

    def __init__(self, book: Book, planner: Planner) -> None:
        self.book, self.planner = book, planner
        self._counts: defaultdict[tuple[Status, bool], int] = defaultdict(int)
        self._problems: list[Problem] = []

    def __iter__(self) -> Iterator[Position]:
        return (position for line, cells in self.book.rows if (position := self.position(line, cells)))

    def position(self, line: int, cells: list[str]) -> Position | None:
        holding = self.book.holding(line, cells)
        if holding is None:
            return None
        position = position_of(self.planner, holding)
        self.count(position.status, bool(position.warnings))
        if position.status in NEED_A_PERSON and len(self._problems) < _PROBLEMS_KEPT:
            said = "; ".join(warning.message for warning in position.warnings)
            where = "" if position.status == "bad_row" else f"line {line}: {position.symbol}: "
            self._problems.append(Problem(position.status, where + said))
        return position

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
        )
