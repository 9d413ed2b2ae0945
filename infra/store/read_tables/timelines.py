"""Loads roots' timelines from the log, and folds them group by group."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from functools import cache, partial

from msgspec.structs import replace
from sqlalchemy import Connection

from occledger.domain.events import MEMO_STREAM, ROOT_STREAM
from occledger.domain.memos.memo import Memo
from occledger.domain.memos.notices import unchecked_notice
from occledger.domain.timeline import Timeline, unsigned_correction, void_facts_of
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import tables
from occledger.projections.answers.reconciliation import Stated, with_statements
from occledger.projections.history.memo_summary import notice_term
from occledger.projections.history.records import RootView, Terms
from occledger.projections.history.warnings.notices import warn_of_notices
from occledger.projections.history.warnings.unapproved import warn_of_unapproved
from occledger.projections.history.warnings.void_memos import fold_with_void_memos

# Whether a record is within the bound of a query.
Counts = Callable[[log.Record], bool]
# The ids of the memos under each search term.
Index = Mapping[str, Collection[str]]
# What outside statements say of each root.
StatedOf = Mapping[str, list[Stated]]


def _every(record: log.Record) -> bool:
    return True


def load(
    connection: Connection, roots: Collection[str], counts: Counts = _every, index: Index | None = None
) -> dict[str, Timeline]:
    """`index` stands in for the table of mentions, where that is not to be relied on."""
    streams = log.in_streams(connection, [ROOT_STREAM + root for root in roots])
    timelines = {
        root: Timeline(root).replay(each.event().body for each in streams[ROOT_STREAM + root] if counts(each))
        for root in roots
    }
    return completed(connection, timelines, counts, index)


def completed(
    connection: Connection, timelines: dict[str, Timeline], counts: Counts = _every, index: Index | None = None
) -> dict[str, Timeline]:
    """Adds what only the memos' own streams say."""
    return _with_notices(connection, _with_decisions(connection, timelines, counts), counts, index)


def fold_groups(timelines: Mapping[str, Timeline], stated: StatedOf | None = None) -> dict[str, RootView]:
    """`timelines` must hold whole groups."""
    views: dict[str, RootView] = {}
    groups: dict[str, frozenset[str]] = {}
    for group in groups_in({root: timeline.related for root, timeline in timelines.items()}):
        folded = fold_with_void_memos([timelines[root] for root in group])
        warn_of_notices(folded, {notice for root in group for notice in timelines[root].notices})
        warn_of_unapproved([timelines[root] for root in group], folded)
        views.update(folded)
        groups.update(dict.fromkeys(folded, frozenset(group)))

    @cache
    def known_on(root: str, day: dt.date) -> Terms | None:
        view = fold_groups({each: timelines[each].known_on(day) for each in groups[root]}).get(root)
        return view.terms if view else None

    for root, said in (stated or {}).items():
        if root in views:
            views[root].terms = with_statements(views[root].terms, said, partial(known_on, root))
    return views


def groups_in(links: Mapping[str, Collection[str]]) -> Iterator[set[str]]:
    both_ways: dict[str, set[str]] = defaultdict(set)
    for root, others in links.items():
        both_ways[root].update(others)
        for other in others:
            both_ways[other].add(root)
    grouped: set[str] = set()
    for root in sorted(both_ways):
        if root not in grouped:
            group = tables.closure({root}, lambda roots: (other for each in roots for other in both_ways[each]))
            grouped |= group
            yield group


def _with_notices(
    connection: Connection, timelines: dict[str, Timeline], counts: Counts, index: Index | None
) -> dict[str, Timeline]:
    """Routine notices are not indexed for this, and none is loaded for a root that no memo adjusts."""
    adjusted = {root for each in timelines.values() if each.facts for root in (each.root, *each.related)}
    keys = {
        root: {notice_term(root), *(notice_term(x.memo.number) for x in timelines[root].facts if x.memo.number)}
        for root in adjusted & timelines.keys()
    }
    if index is None:
        index = tables.mentioning(connection, {key for each in keys.values() for key in each})
    ids = {root: {memo_id for key in each for memo_id in index.get(key, ())} for root, each in keys.items()}
    memos = load_memos(connection, {memo_id for each in ids.values() for memo_id in each}, counts)
    notices = {memo.id: notice for memo in memos if (notice := unchecked_notice(memo))}
    return timelines | {
        root: replace(timelines[root], notices=tuple(notices[x] for x in sorted(each & notices.keys())))
        for root, each in ids.items()
        if each
    }


def load_memos(connection: Connection, ids: Collection[str], counts: Counts) -> Iterator[Memo]:
    streams = log.in_streams(connection, [MEMO_STREAM + memo_id for memo_id in ids])
    return (Memo(each).replay(x.event().body for x in streams[MEMO_STREAM + each] if counts(x)) for each in ids)


def _with_decisions(connection: Connection, timelines: dict[str, Timeline], counts: Counts) -> dict[str, Timeline]:
    """A root's stream says that facts were withdrawn or corrected. Only the memo's says if it is void, or approved."""
    ids = {
        root: found
        for root, timeline in timelines.items()
        if (found := timeline.withdrawn | {fact.memo.id for fact in timeline.facts if fact.memo.corrected})
    }
    memos: dict[str, Memo] = {}
    wanted = {memo_id for each in ids.values() for memo_id in each}
    while wanted:
        memos |= {memo.id: memo for memo in load_memos(connection, wanted, counts)}
        wanted = {memo.merged_into for memo in memos.values() if memo.merged_into} - memos.keys()

    def moved(memo_id: str) -> str:
        return moved(into) if (into := memos[memo_id].merged_into) else memo_id

    said = {memo.id: void_facts_of(memo) for memo in memos.values()}
    return timelines | {
        root: replace(
            timelines[root],
            void_facts=tuple(x for each in sorted(timelines[root].withdrawn) for x in said[each].get(root, ())),
            unsigned=tuple(filter(None, (unsigned_correction(memos[x], root) for x in sorted({*map(moved, own)})))),
        )
        for root, own in ids.items()
    }
