"""Queries on the read tables."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from typing import Any, TypeVar

import msgspec
from sqlalchemy import Connection, Select, bindparam, select

from occledger.domain.errors import DatabaseError
from occledger.infra.store.database.schema import bounds_of, lookup, memos, mentions, roots, within_bounds
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import RootListing, RootView, Terms

_T = TypeVar("_T")

_TERMS = select(roots.c.terms).where(roots.c.root == bindparam("root"))
# A writer may lack the right to delete, so a memo whose ingest was undone keeps a row.
_HELD = select(memos.c.id, memos.c.summary).where(memos.c.status != "undone")
_SUMMARIES = "SELECT id, summary FROM ledger_memos WHERE status != 'undone' AND id IN ({})"
HEADINGS = select(memos.c.date, memos.c.number, memos.c.id, memos.c.status, memos.c.subject)
MENTIONS_WITHIN = select(mentions).where(within_bounds(mentions.c.term)).order_by(mentions.c.term, mentions.c.memo)
_PAGE = 500


def terms(connection: Connection, root: str) -> Terms | None:
    stored = connection.execute(_TERMS, {"root": root}).scalar()
    return None if stored is None else decoded(stored, Terms)


def terms_of(connection: Connection, names: Collection[str]) -> dict[str, Terms]:
    rows = lookup(connection, "SELECT root, terms FROM ledger_roots WHERE root IN ({})", names)
    return {root: decoded(stored, Terms) for root, stored in rows}


def all_terms(connection: Connection) -> Iterator[Terms]:
    return _in_key_order(connection, select(roots.c.root, roots.c.terms), Terms)


def related(connection: Connection, names: Collection[str]) -> dict[str, list[str]]:
    rows = lookup(connection, "SELECT root, related FROM ledger_roots WHERE root IN ({})", names)
    return {root: others.split() for root, others in rows}


def groups_of(connection: Connection, start: set[str]) -> set[str]:
    """These roots and every root that is related to one, however distantly."""
    return closure(start, lambda names: (other for each in related(connection, names).values() for other in each))


def views(connection: Connection, names: Collection[str]) -> dict[str, RootView]:
    rows = lookup(connection, "SELECT root, terms, listings, related FROM ledger_roots WHERE root IN ({})", names)
    return {
        root: RootView(decoded(stored, Terms), decoded(listings, tuple[RootListing, ...]), tuple(others.split()))
        for root, stored, listings, others in rows
    }


def summaries(connection: Connection, ids: Collection[str]) -> dict[str, MemoSummary]:
    return {memo_id: decoded(summary, MemoSummary) for memo_id, summary in lookup(connection, _SUMMARIES, ids)}


def has_memos(connection: Connection) -> bool:
    return connection.execute(_HELD.limit(1)).first() is not None


def all_summaries(connection: Connection) -> Iterator[MemoSummary]:
    return _in_key_order(connection, _HELD, MemoSummary)


def mentioning(connection: Connection, search_terms: Collection[str]) -> dict[str, list[str]]:
    """The ids of the memos that any reading, past or present, files under each term."""
    return _by_term(lookup(connection, "SELECT term, memo FROM ledger_mentions WHERE term IN ({})", search_terms))


def mentions_under(connection: Connection, prefix: str) -> dict[str, list[str]]:
    """The same, for every term that starts with `prefix`."""
    return _by_term(connection.execute(MENTIONS_WITHIN, bounds_of(prefix)))


def closure(start: set[str], neighbours: Callable[[set[str]], Iterable[str]]) -> set[str]:
    seen, frontier = set(start), set(start)
    while frontier:
        frontier = set(neighbours(frontier)) - seen
        seen |= frontier
    return seen


def decoded(stored: str, shape: type[_T]) -> _T:
    try:
        value: _T = _decoder(shape).decode(stored)  # type: ignore[arg-type, unused-ignore]
    except msgspec.DecodeError as error:
        raise DatabaseError(f"a read table is damaged ({error}); run `occledger verify`, then `rebuild`") from None
    return value


def _in_key_order(connection: Connection, query: "Select[Any, Any]", shape: type[_T]) -> Iterator[_T]:
    """`query` selects a key and what is stored under it."""
    key, after = query.selected_columns[0], ""
    while rows := connection.execute(query.where(key > after).order_by(key).limit(_PAGE)).all():
        yield from (decoded(stored, shape) for _, stored in rows)
        after = rows[-1][0]


def _by_term(rows: Iterable[Any]) -> dict[str, list[str]]:
    found = defaultdict(list)
    for term, memo_id in rows:
        found[term].append(memo_id)
    return dict(found)


_decoder = cache(msgspec.json.Decoder)
