"""The rows of the read tables, and how a transaction brings those that it touched up to date."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from typing import Any

import msgspec
from sqlalchemy import Connection

from occledger.domain.events import MEMO_STREAM, Event
from occledger.domain.memos.memo import Memo
from occledger.domain.timeline import Timeline
from occledger.infra.store.database import schema
from occledger.infra.store.events import clock, log
from occledger.infra.store.read_tables import tables, timelines, words
from occledger.infra.store.read_tables.statements import Statements
from occledger.projections.history.memo_summary import search_terms, summarise
from occledger.projections.history.records import RootView

# In the order of the table's columns.
Row = tuple[Any, ...]

_encode = msgspec.json.Encoder().encode


def project_memos(connection: Connection, changed: Iterable[Memo], events: Collection[Event]) -> None:
    schema.insert(connection, schema.memos, [*map(memo_row, changed)], replace=True)
    schema.insert(connection, schema.mentions, mention_rows(connection, events), replace=True)


def project_roots(connection: Connection, touched: set[str], load: Callable[[Collection[str]], list[Timeline]]) -> None:
    """Refolds only the roots that are related to those touched."""

    def neighbours(roots: set[str]) -> Iterator[str]:
        for others in (*tables.related(connection, roots).values(), *(timeline.related for timeline in load(roots))):
            yield from others

    loaded = timelines.completed(connection, {each.root: each for each in load(tables.closure(touched, neighbours))})
    views = timelines.fold_groups(loaded, dict(Statements(connection).about(loaded)))
    schema.insert(connection, schema.roots, root_rows(views), replace=True)


def project_statements(connection: Connection, after: int) -> set[str]:
    """Indexes the statements after a position, and returns the roots of the ledger that they bear on."""
    mentions, roots = Statements(connection).added_after(after)
    schema.insert(connection, schema.mentions, mentions, replace=True)
    return set(tables.related(connection, roots))


def project_times(connection: Connection, before: log.Record) -> None:
    """Notes it if the write that followed this record is dated earlier."""
    if first := log.at(connection, before.position + 1):
        schema.insert(connection, schema.mentions, set_back_rows([before, first]), replace=True)


def memo_row(memo: Memo) -> Row:
    summary = summarise(memo)
    date = summary.date and summary.date.isoformat()
    return summary.id, summary.number, date, summary.status, summary.subject, _encode(summary).decode()


def mention_rows(connection: Connection, events: Collection[Event]) -> list[Row]:
    """In the table's order, in which they are quickest to insert."""
    terms = {(term, x.originator_id.removeprefix(MEMO_STREAM)) for x in events for term in search_terms(x.body)}
    return sorted(terms.union(words.rows(connection, events)))


def set_back_rows(records: Iterable[log.Record]) -> list[Row]:
    return [(clock.SET_BACK, str(position)) for position in clock.set_back(records)]


def root_rows(views: Mapping[str, RootView]) -> list[Row]:
    return [
        (root, " ".join(view.related), _encode(view.terms).decode(), _encode(view.listings).decode())
        for root, view in views.items()
    ]
