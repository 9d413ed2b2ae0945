"""Sums the rows of a book that have become one position: the same account, and the same new symbol."""

import re
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from decimal import Decimal

from occledger.projections.answers.positions import NEED_A_PERSON, Position, totals_of

# A position, and the cells of the row that gave it.
Row = tuple[list[str], Position]

_FIGURE = re.compile(r"\d")


def netted(rows: Iterable[Row]) -> Iterator[Row]:
    """In the order of each position's first row."""
    sums: dict[Hashable, _Sum] = {}
    for place, (cells, position) in enumerate(rows):
        key = _key(position) or place
        if key in sums:
            sums[key].add(cells, position)
        else:
            sums[key] = _Sum(cells, position)
    return (each.row() for each in sums.values())


def net(positions: Iterable[Position]) -> list[Position]:
    return [position for _, position in netted(([], each) for each in positions)]


def _key(position: Position) -> Hashable | None:
    """None for a row that stays by itself."""
    # A future is given by its root alone, so two rows may be of different months.
    if position.status in NEED_A_PERSON or position.right is None or position.new_quantity is None:
        return None
    terms = position.multiplier, position.deliverable, position.status == "expired"
    return position.new_symbol and (position.account, position.new_symbol, *terms)


class _Sum:
    __slots__ = ("cells", "lines", "symbols", "total")

    def __init__(self, cells: list[str], first: Position) -> None:
        self.cells, self.total, self.lines, self.symbols = cells, first, [first.line], [first.symbol]

    def add(self, cells: list[str], other: Position) -> None:
        total = self.total
        self.lines.append(other.line)
        if other.symbol not in self.symbols:
            self.symbols.append(other.symbol)
        self.cells = [_shared(*pair, total.account) for pair in zip(self.cells, cells, strict=True)]
        # Contracts from before a split and from after it are not the same unit.
        same_contracts = len(self.symbols) == 1 and total.memos == other.memos
        self.total = replace(
            total,
            quantity=_plus(total.quantity, other.quantity) if same_contracts else None,
            held_on=total.held_on if total.held_on == other.held_on else None,
            new_quantity=_plus(total.new_quantity, other.new_quantity),
            status=other.status if other.status == "adjusted" else total.status,
            memos=tuple(dict.fromkeys((*total.memos, *other.memos))),
            inferred=tuple(dict.fromkeys((*total.inferred, *other.inferred))),
            warnings=tuple(dict.fromkeys((*total.warnings, *other.warnings))),
            columns={name: _shared(x, other.columns.get(name), total.account) for name, x in total.columns.items()},
            cost_basis=_plus(total.cost_basis, other.cost_basis),
        )

    def row(self) -> Row:
        total = self.total
        if len(self.lines) == 1:
            return self.cells, total
        totals = totals_of(total.right, total.new_strike, total.multiplier, total.deliverable, total.new_quantity)
        lines = tuple(filter(None, self.lines))
        return self.cells, replace(total, symbol=" | ".join(self.symbols), netted_lines=lines, **totals)


def _plus(one: Decimal | None, other: Decimal | None) -> Decimal | None:
    return None if one is None or other is None else one + other


def _shared(cell: str, other: str | None, account: str | None) -> str:
    """Two market values of 500 agree, and their sum is not 500. So only words and the account are kept."""
    return cell if cell == other and (cell.strip() == account or not _FIGURE.search(cell)) else ""
