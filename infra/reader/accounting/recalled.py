"""What a notice says that a contract still delivers. Only the ledger can tell whether that is so."""

from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import pairwise

from occledger.domain.basket import Cash, Shares
from occledger.domain.memos.notices import RECALLED, recalled_cash, recalled_shares
from occledger.domain.reading import Reading, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting.clauses import Clause, Value
from occledger.infra.reader.assembly.tables import Table
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import unflexed

# "still calls for": the clause speaks of today's deliverable, and not of an earlier one
_DELIVERS = pattern(r"""
    \bDELIVERABLES?\b.* (REMAINS?|IS|ARE|BE|CONSISTS|INCLUDES|UNCHANGED)\b
    | \b(STILL|CONTINUES? TO) (CALLS? FOR|DELIVERS?|REPRESENTS?|COVERS?|BE)\b | \bDELIVERY OF( THE)? COUNT
    | \bROOT CONTRACT (DELIVERS|CALLS FOR) COUNT
""")
_STANDARD_LOT = 100


def note_clause(copy: Copy, reading: Reading, clause: Clause, at: Span) -> None:
    if not _DELIVERS.search(clause.outline) or "BECAME" in clause.outline:
        return
    named = [str(value.value) for value in clause.values if value.kind == "ROOT"]
    roots = _classes(named or reading.roots)
    counts = {symbol: count for count, symbol in _counts(clause.values)}
    cash = [value.value for value in clause.values if value.kind == "MONEY" and isinstance(value.value, Decimal)]
    if not named and len(roots) > 1:
        # "100 ABC shares" is then said of the standard class.
        counts = {symbol: count for symbol, count in counts.items() if count != _STANDARD_LOT or symbol not in roots}
        roots = [root for root in roots if not root.isalpha()]
    # Of several amounts, the largest is that for a whole contract.
    _note(copy, roots, counts, sorted(cash)[-1:] if "FORMULA" not in clause.outline else [], at)


def note_table(copy: Copy, reading: Reading, table: Table) -> None:
    for listing in table.listings:
        for part, at in zip(listing.parts, listing.places, strict=False):
            counts = {part.symbol: part.quantity} if isinstance(part, Shares) else {}
            _note(copy, _classes(reading.roots), counts, [part.amount] if isinstance(part, Cash) else [], at)


def _counts(values: tuple[Value, ...]) -> Iterator[tuple[Decimal, str]]:
    for (kind, count), (following, symbol) in pairwise(values):
        if (kind, following) == ("COUNT", "SYM") and isinstance(count, Decimal) and count % 1 == 0:
            yield count, str(symbol)


def _classes(roots: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(unflexed, roots)))


def _note(copy: Copy, roots: list[str], counts: dict[str, Decimal], cash: list[Decimal], at: Span) -> None:
    if len(roots) != 1:
        return
    (root,) = roots
    said = [recalled_shares(root, count, symbol) for symbol, count in counts.items()]
    said += (recalled_cash(root, amount) for amount in cash)
    if not root.isalpha():
        for words in said:
            copy.warn(RECALLED, words, at)
    elif said and list(counts.values()) + cash != [_STANDARD_LOT]:
        copy.hold("sentence_unread", f"{said[-1]}, which is no standard deliverable", at)
