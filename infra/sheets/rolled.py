"""A book, rolled: each row as it came, with what it has become beside it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from typing import Literal

from msgspec import Struct

from occledger.domain.basket import describe_basket
from occledger.domain.errors import BadInput
from occledger.domain.reading import Problem
from occledger.infra.sheets.books import Book
from occledger.infra.sheets.words import memos_cell, shares_cell, warnings_cell
from occledger.projections.courses import Planner, Status
from occledger.projections.positions import NEED_A_PERSON, Position, position_of

Format = Literal["csv", "xlsx", "json"]

COLUMNS = (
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
    """One pass over a book, which counts what it meets."""

    def __init__(self, book: Book, planner: Planner) -> None:
        self.book, self.planner = book, planner
        self.header = [*(f"input_{name}" if name in COLUMNS else name for name in book.header), *COLUMNS]
        self._counts: Counter[tuple[Status, bool]] = Counter()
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

    def row(self, line: int, cells: list[str]) -> list[object] | None:
        if (position := self.position(line, cells)) is None:
            return None
        width = len(self.book.header)
        return [*cells[:width], *[""] * (width - len(cells)), *added_cells(position)]

    def workbook_rows(self) -> Iterator[list[object]]:
        for line, cells in self.book.rows:
            if row := self.row(line, cells):
                # As a number, it can be summed.
                with suppress(BadInput):
                    row[self.book.quantity] = self.book.quantities.read("".join(cells[self.book.quantity :][:1]))
                yield row

    def count(self, status: Status, warned: bool, rows: int = 1) -> None:
        self._counts[status, warned] += rows

    def summary(self) -> PositionsSummary:
        statuses: Counter[Status] = Counter()
        for (status, _), rows in sorted(self._counts.items()):
            statuses[status] += rows
        return PositionsSummary(
            rows=statuses.total(),
            statuses=dict(+statuses),
            warned=sum(rows for (_, warned), rows in self._counts.items() if warned),
            unresolved=sum(statuses[status] for status in NEED_A_PERSON),
            problems=tuple(self._problems),
            guessed_encoding=self.book.guessed_encoding,
        )


def added_cells(position: Position) -> list[object]:
    return [
        position.new_symbol,
        position.new_quantity,
        position.new_root,
        position.new_expiration,
        position.new_strike,
        None if position.total_shares is None else shares_cell(position.total_shares),
        position.total_cash,
        position.status,
        position.multiplier,
        None if position.deliverable is None else describe_basket(position.deliverable),
        memos_cell(position.memos),
        " ".join(position.inferred),
        warnings_cell(position.warnings),
    ]
