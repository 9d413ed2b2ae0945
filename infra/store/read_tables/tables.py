"""Queries on the read tables."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from typing import TypeVar

import msgspec
from sqlalchemy import Connection, bindparam, select

from occledger.domain.errors import DatabaseError
from occledger.infra.store.database.schema import bounds_of, memos, mentions, roots, within_bounds
from occledger.infra.store.events.log import chunks
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import RootListing, RootView, Terms

_T = TypeVar("_T")

_KEYS = bindparam("keys", expanding=True, type_=roots.c.root.type)
_TERMS = select(roots.c.terms).where(roots.c.root == bindparam("root"))
_TERMS_AFTER = select(roots.c.root, roots.c.terms).where(roots.c.root > bindparam("after")).order_by(roots.c.root)
_TERMS_OF = select(roots.c.root, roots.c.terms).where(roots.c.root.in_(_KEYS))
_RELATED = select(roots.c.root, roots.c.related).where(roots.c.root.in_(_KEYS))
_VIEWS = select(roots).where(roots.c.root.in_(_KEYS))
# A writer may lack the right to delete, so a memo whose ingest was undone keeps a row.
_HELD = select(memos.c.id, memos.c.summary).where(memos.c.status != "undone")
_SUMMARIES = _HELD.where(memos.c.id.in_(_KEYS))
_SUMMARIES_AFTER = _HELD.where(memos.c.id > bindparam("after")).order_by(memos.c.id)
HEADINGS = select(memos.c.date, memos.c.number, memos.c.id, memos.c.status, memos.c.subject)
_MENTIONING = select(mentions).where(mentions.c.term.in_(_KEYS))
MENTIONS_WITHIN = select(mentions).where(within_bounds(mentions.c.term)).order_by(mentions.c.term, mentions.c.memo)
_PAGE = 500


def terms(connection: Connection, root: str) -> Terms | None:
    stored = connection.execute(_TERMS, {"root": root}).scalar()
    return None if stored is None else decoded(stored, Terms)


def terms_of(connection: Connection, names: Collection[str]) -> dict[str, Terms]:
    rows = (row for chunk in chunks(names) for row in connection.execute(_TERMS_OF, {"keys": chunk}))
    return {root: decoded(stored, Terms) for root, stored in rows}


def all_terms(connection: Connection) -> Iterator[Terms]:
    after = ""
    while rows := connection.execute(_TERMS_AFTER.limit(_PAGE), {"after": after}).all():
        yield from (decoded(row.terms, Terms) for row in rows)
        after = rows[-1].root


def related(connection: Connection, names: Collection[str]) -> dict[str, list[str]]:
    rows = (row for chunk in chunks(names) for row in connection.execute(_RELATED, {"keys": chunk}))
    return {root: others.split() for root, others in rows}


def groups_of(connection: Connection, start: set[str]) -> set[str]:
    """These roots and every root that is related to one, however distantly."""
    return closure(start, lambda names: (other for each in related(connection, names).values() for other in each))


def views(connection: Connection, names: Collection[str]) -> dict[str, RootView]:
    return {
        row.root: RootView(
            decoded(row.terms, Terms), decoded(row.listings, tuple[RootListing, ...]), tuple(row.related.split())
        )
        for chunk in chunks(names)
        for row in connection.execute(_VIEWS, {"keys": chunk})
    }


def summaries(connection: Connection, ids: Collection[str]) -> dict[str, MemoSummary]:
    rows = (row for chunk in chunks(ids) for row in connection.execute(_SUMMARIES, {"keys": chunk}))
    return {memo_id: decoded(summary, MemoSummary) for memo_id, summary in rows}


def has_memos(connection: Connection) -> bool:
    return connection.execute(_HELD.limit(1)).first() is not None


def all_summaries(connection: Connection) -> Iterator[MemoSummary]:
    after = ""
    while rows := connection.execute(_SUMMARIES_AFTER.limit(_PAGE), {"after": after}).all():
        yield from (decoded(row.summary, MemoSummary) for row in rows)
        after = rows[-1].id


def mentioning(connection: Connection, search_terms: Collection[str]) -> dict[str, list[str]]:
    """The ids of the memos that any reading, past or present, files under each term."""
    found = defaultdict(list)
    for chunk in chunks(search_terms):
        for term, memo_id in connection.execute(_MENTIONING, {"keys": chunk}):
            found[term].append(memo_id)
    return dict(found)


def mentions_under(connection: Connection, prefix: str) -> dict[str, list[str]]:
    """The same, for every term that starts with `prefix`."""
    found = defaultdict(list)
    for term, memo_id in connection.execute(MENTIONS_WITHIN, bounds_of(prefix)):
        found[term].append(memo_id)
    return dict(found)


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


_decoder = cache(msgspec.json.Decoder)
