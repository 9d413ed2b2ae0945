"""Writes the read tables: for the streams that a transaction touched, or from the first event."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import nullcontext
from functools import cache, partial
from typing import Any

import msgspec
from msgspec.structs import replace
from sqlalchemy import Connection, Table

from occledger.domain.events import MEMO_STREAM, PEOPLE_STREAM, ROOT_STREAM, Event, MemoReceived
from occledger.domain.memos.memo import Memo
from occledger.domain.memos.notices import unchecked_notice
from occledger.domain.timeline import Timeline, ties, unsigned_correction, void_facts_of
from occledger.infra.store.database import schema
from occledger.infra.store.events import clock, log
from occledger.infra.store.read_tables import tables, words
from occledger.infra.store.read_tables.statements import Statements
from occledger.projections.answers.reconciliation import Stated, with_statements
from occledger.projections.history.memo_summary import NOTICE_TERMS, notice_term, search_terms, summarise
from occledger.projections.history.records import RootView, Terms
from occledger.projections.history.warnings.notices import warn_of_notices
from occledger.projections.history.warnings.unapproved import warn_of_unapproved
from occledger.projections.history.warnings.void_memos import fold_with_void_memos

# In the order of the table's columns.
Row = dict[str, Any]
# Whether a record is within the bound of a query.
Counts = Callable[[log.Record], bool]
# The ids of the memos under each search term.
Index = Mapping[str, Collection[str]]
# What outside statements say of each root.
StatedOf = Mapping[str, list[Stated]]
_Streams = list[tuple[str, list[log.Record]]]

# Fewer events are replayed before the workers would have repaid their start.
_FEWEST_FOR_WORKERS = 20_000
# Memos with their texts, or groups of roots.
_AT_ONCE = 100

_encode = msgspec.json.Encoder().encode


def project_memos(connection: Connection, changed: Iterable[Memo], events: Collection[Event]) -> None:
    _write(connection, schema.memos, [_memo_row(memo) for memo in changed])
    _write(connection, schema.mentions, _mention_rows(events))
    for some in log.chunks(events, _AT_ONCE):
        _write(connection, schema.mentions, words.rows(some, _texts(connection, some)))


def project_roots(connection: Connection, touched: set[str], load: Callable[[Collection[str]], list[Timeline]]) -> None:
    """Refolds only the roots that are related to those touched."""

    def neighbours(roots: set[str]) -> Iterator[str]:
        for others in (*tables.related(connection, roots).values(), *(timeline.related for timeline in load(roots))):
            yield from others

    timelines = {timeline.root: timeline for timeline in load(tables.closure(touched, neighbours))}
    completed = _completed(connection, timelines, lambda record: True)
    _write(connection, schema.roots, _root_rows((completed, dict(Statements(connection).about(completed)))))


def project_statements(connection: Connection, after: int) -> set[str]:
    """Indexes the statements after a position, and returns the roots of the ledger that they bear on."""
    mentions, roots = Statements(connection).added_after(after)
    schema.insert(connection, schema.mentions, mentions, replace=True)
    return set(tables.related(connection, roots))


def project_times(connection: Connection, before: log.Record) -> None:
    """Notes it if the write that followed this record is dated earlier."""
    if first := log.at(connection, before.position + 1):
        _write(connection, schema.mentions, _set_back_rows([before, first]))


def fold_groups(timelines: Mapping[str, Timeline], stated: StatedOf | None = None) -> dict[str, RootView]:
    """`timelines` must hold whole groups."""
    views: dict[str, RootView] = {}
    groups: dict[str, frozenset[str]] = {}
    for group in _groups({root: timeline.related for root, timeline in timelines.items()}):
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


def replay(connection: Connection) -> Iterator[tuple[Table, list[Row]]]:
    """Every row of the read tables, in batches: from the events and, for search, the stored texts.

    Only this process reads the database, so all is from one snapshot. The workers are handed what they fold.
    """
    from occledger.infra.workers import on_all_cores

    last = log.head(connection)
    with on_all_cores() if last and last.position >= _FEWEST_FOR_WORKERS else nullcontext(map) as spread:
        notices: dict[str, list[str]] = defaultdict(list)
        batches = log.chunks(log.streams_under(connection, MEMO_STREAM), _AT_ONCE)
        for memos, mentions in spread(_replay_memos, (_with_texts(connection, each) for each in batches)):
            for row in mentions:
                if row["term"].startswith(NOTICE_TERMS):
                    notices[row["term"]].append(row["memo"])
            yield schema.memos, memos
            yield schema.mentions, mentions
        yield schema.mentions, _set_back_rows(log.scan(connection))
        statements, stated = Statements.replayed(connection)
        yield schema.mentions, [{"term": term, "memo": value} for term, value in stated]
        links = _links(log.streams_under(connection, ROOT_STREAM))
        roots = ([root for group in groups for root in group] for groups in log.chunks(_groups(links), _AT_ONCE))
        timelines = (load_timelines(connection, each, index=notices) for each in roots)
        for rows in spread(_root_rows, ((each, dict(statements.about(each))) for each in timelines)):
            yield schema.roots, rows


def _with_texts(connection: Connection, streams: _Streams) -> tuple[_Streams, dict[str, str]]:
    events = (record.event() for _, records in streams for record in records)
    return streams, _texts(connection, events)


def _texts(connection: Connection, events: Iterable[Event]) -> dict[str, str]:
    return words.texts_of(connection, [each.body.original for each in events if isinstance(each.body, MemoReceived)])


def _replay_memos(task: tuple[_Streams, dict[str, str]]) -> tuple[list[Row], list[Row]]:
    """The rows of these memos, and their mentions."""
    streams, texts = task
    histories = {name.removeprefix(MEMO_STREAM): [each.event() for each in records] for name, records in streams}
    memos = (Memo(memo_id).replay(event.body for event in events) for memo_id, events in histories.items())
    events = [event for each in histories.values() for event in each]
    return [_memo_row(memo) for memo in memos], _mention_rows(events) + words.rows(events, texts)


def _links(streams: Iterable[tuple[str, list[log.Record]]]) -> dict[str, set[str]]:
    return {
        name.removeprefix(ROOT_STREAM): {other for record in records for other in ties(record.event().body)}
        for name, records in streams
        if name != PEOPLE_STREAM
    }


def rebuild(connection: Connection) -> dict[str, int]:
    """Returns the number of rows written to each table."""
    # It reads the other tables through a snapshot, which needs this module.
    from occledger.infra.store.read_tables import review_queue
    from occledger.infra.workers import fewer_collections

    schema.reset_read_tables(connection)
    written = dict.fromkeys((table.name for table in schema.READ_TABLES), 0)
    with fewer_collections():
        for table, rows in replay(connection):
            _write(connection, table, rows)
            written[table.name] += len(rows)
        written[schema.mentions.name] += review_queue.fill(connection)
    # Last, because PostgreSQL keeps readers out of a redefined view until the commit.
    schema.install_guards_and_views(connection)
    return written


def load_timelines(
    connection: Connection, roots: Collection[str], counts: Counts = lambda record: True, index: Index | None = None
) -> dict[str, Timeline]:
    """`index` stands in for the table of mentions, where that is not to be relied on."""
    streams = log.in_streams(connection, [ROOT_STREAM + root for root in roots])
    timelines = {
        root: Timeline(root).replay(each.event().body for each in streams[ROOT_STREAM + root] if counts(each))
        for root in roots
    }
    return _completed(connection, timelines, counts, index)


def _completed(
    connection: Connection, timelines: dict[str, Timeline], counts: Counts, index: Index | None = None
) -> dict[str, Timeline]:
    """Adds what only the memos' own streams say."""
    return _with_notices(connection, _with_decisions(connection, timelines, counts), counts, index)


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
    memos = _memos(connection, {memo_id for each in ids.values() for memo_id in each}, counts)
    notices = {memo.id: notice for memo in memos if (notice := unchecked_notice(memo))}
    return timelines | {
        root: replace(timelines[root], notices=tuple(notices[x] for x in sorted(each & notices.keys())))
        for root, each in ids.items()
        if each
    }


def _memos(connection: Connection, ids: Collection[str], counts: Counts) -> Iterator[Memo]:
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
        memos |= {memo.id: memo for memo in _memos(connection, wanted, counts)}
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


def _groups(links: Mapping[str, Collection[str]]) -> Iterator[set[str]]:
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


def _memo_row(memo: Memo) -> Row:
    summary = summarise(memo)
    return {
        "id": summary.id,
        "number": summary.number,
        "date": summary.date and summary.date.isoformat(),
        "status": summary.status,
        "subject": summary.subject,
        "summary": _encode(summary).decode(),
    }


def _mention_rows(events: Iterable[Event]) -> list[Row]:
    pairs = {(term, event.originator_id) for event in events for term in search_terms(event.body)}
    return [{"term": term, "memo": stream.removeprefix(MEMO_STREAM)} for term, stream in sorted(pairs)]


def _set_back_rows(records: Iterable[log.Record]) -> list[Row]:
    return [{"term": clock.SET_BACK, "memo": str(position)} for position in clock.set_back(records)]


def _root_rows(task: tuple[Mapping[str, Timeline], StatedOf]) -> list[Row]:
    return [
        {
            "root": root,
            "related": " ".join(view.related),
            "terms": _encode(view.terms).decode(),
            "listings": _encode(view.listings).decode(),
        }
        for root, view in fold_groups(*task).items()
    ]


def _write(connection: Connection, table: Table, rows: list[Row]) -> None:
    schema.insert(connection, table, [tuple(row.values()) for row in rows], replace=True)
