"""Check the table of old and new strikes, where it is legible, against the divisor or the reduction."""

from decimal import Decimal
from itertools import pairwise

from occledger.domain.basket import cents
from occledger.domain.market.symbols import adjusted_strike
from occledger.domain.reading import Contract, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.arithmetic import comes_to
from occledger.infra.reader.tokens import number

# "Old Strike"
_HEAD = pattern(r"OLD (NEW )?STRIKE")
# "$12.50", a word of the table's head, or the first of two strikes that were run together
_CELL = pattern(r"""
    [ ]?((OLD|NEW|STRIKES?|PRICES?)(?![A-Z])
    | \$?(?P<strike>\d{1,6}\.\d\d(?=\d{1,6}\.) | \d[\d,]{0,8}\.\d{1,4}(?![\d.])))
""")

Cell = tuple[Decimal, Span]


def check_strike_table(copy: Copy, contracts: list[Contract]) -> None:
    changes = {
        (c.strike_divisor or Decimal(1), c.strike_reduction or Decimal(0), c.strike_increment)
        for c in contracts
        if c.instrument == "option"
    }
    position = 0
    while changes and (head := _HEAD.search(copy.text, position)):
        cells: list[Cell] = []
        position = head.end()
        while cell := _CELL.match(copy.text, position):
            position = cell.end()
            if cell["strike"] and position < len(copy.text):
                cells.append((number(cell["strike"]), cell.span("strike")))
        for (old, old_at), (new, new_at) in _rows(cells):
            if not any(_gives(old, new, *change) for change in changes):
                message = f"the strike table turns {old} into {new}, which the divisor or reduction does not give"
                copy.hold("strike_table", message, (old_at[0], new_at[1]) if new_at[0] - old_at[1] < 3 else new_at)
                return


def _gives(old: Decimal, new: Decimal, divisor: Decimal, less: Decimal, increment: Decimal | None) -> bool:
    if increment is None:
        return comes_to((old - less) / divisor, new)
    # A table may print 23 3/8 as 23.375 or as 23.38.
    return adjusted_strike(old, divisor, less, increment) in (new, cents(new))


def _rows(cells: list[Cell]) -> list[tuple[Cell, Cell]]:
    """Old and new strikes in pairs, whether printed row by row or column by column. None if neither fits."""
    rows = list(zip(cells[::2], cells[1::2], strict=False))
    if len(rows) > 2 and sum(old[0] > new[0] for old, new in rows) >= 0.66 * len(rows):
        return rows
    columns = [cells[:1]]
    for above, cell in pairwise(cells):
        if cell[0] < above[0]:
            columns.append([])
        columns[-1].append(cell)
    # A column of new strikes runs on into the next page's old ones, since both rise.
    pairs: list[tuple[Cell, Cell]] = []
    olds = columns[0]
    for column in columns[1:]:
        if len(column) < len(olds) or not olds:
            return []
        pairs += zip(olds, column, strict=False)
        olds = column[len(olds) :]
    return [] if olds else pairs
