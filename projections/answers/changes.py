"""What changed in the security master between two states of the ledger."""

from collections.abc import Iterable
from dataclasses import dataclass

import msgspec

from occledger.domain.basket import bare_tickers
from occledger.projections.answers.deliverables import Lookup
from occledger.projections.answers.master import RootTerms, terms_through_time
from occledger.projections.history.records import Source

Rows = tuple[RootTerms, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class RootChange:
    """All of a root's rows in the master's history. A new root has none `before`, and one that is gone none `after`."""

    root: str
    before: Rows
    after: Rows
    memos: tuple[Source, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class MasterChanges:
    """The roots that changed, by name, and the cursor to give next time."""

    changes: tuple[RootChange, ...]
    cursor: str


def rows_of(lookup: Lookup, root: str) -> Rows:
    terms = lookup(root)
    return tuple(terms_through_time(lookup, terms)) if terms else ()


def differ(before: Rows, after: Rows) -> bool:
    """As a consumer stores them, where 100 is not 100.0."""
    return msgspec.json.encode(before) != msgspec.json.encode(after)


def delivered_in(rows: Iterable[RootTerms]) -> set[str]:
    return bare_tickers(*(row.deliverable for row in rows))


def oldest_first(memos: Iterable[Source]) -> tuple[Source, ...]:
    """Each memo once, as it was last given."""
    latest = {memo.id: memo for memo in memos}
    return tuple(sorted(latest.values(), key=lambda memo: (str(memo.date or ""), memo.number or 0, memo.id)))
