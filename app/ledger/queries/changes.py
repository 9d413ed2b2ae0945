"""The changes to the security master since a cursor. Only the roots that later events can reach are compared."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from importlib.metadata import version

from sqlalchemy import Connection

from occledger.domain.errors import BadInput
from occledger.domain.events import (
    FINDING_STREAM,
    MEMO_STREAM,
    PEOPLE_STREAM,
    PROPOSAL_STREAM,
    ROOT_STREAM,
    STATEMENT_STREAM,
    WATCH_STREAM,
    StatementRecorded,
)
from occledger.domain.memos.memo import Memo
from occledger.domain.memos.notices import cited, ever_in_doubt
from occledger.infra.files.batches import chunks
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import tables
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.answers.changes import MasterChanges, RootChange, delivered_in, differ, oldest_first, rows_of
from occledger.projections.answers.master import terms_through_time
from occledger.projections.audit.trail import memo_id_in, reading_in
from occledger.projections.history.records import VIEW_VERSION, Source

# A position, the start of the chain's hash there, and the rules by which the rows were worked out.
_CURSOR = re.compile(r"([0-9]{1,18})-([0-9a-f]{16})-([0-9a-f]{8})")
# A proposal is noted in the streams of its roots. A stream of a kind that is not known here bears on every root.
_NO_BEARING_ON_TERMS = (FINDING_STREAM, PEOPLE_STREAM, PROPOSAL_STREAM, WATCH_STREAM)
_START_AGAIN = "discard the rows that were loaded, and ask again without a cursor"


class StaleCursor(BadInput):
    """The ledger cannot tell what the holder of this cursor has."""

    code = "stale_cursor"


def changes(now: Snapshot, after: str | None) -> MasterChanges:
    head = log.head(now.connection)
    cursor = f"{head.position if head else 0}-{_hash(head)}-{_rules()}"
    position = 0 if after is None else _position(now.connection, after)
    return MasterChanges(changes=tuple(_since(now, position) if position else _everything(now)), cursor=cursor)


def _position(connection: Connection, cursor: str) -> int:
    if not (match := _CURSOR.fullmatch(str(cursor).strip().lower())):
        raise BadInput(f"after: {str(cursor)[:60]!r} is not a cursor that `changes` gave")
    position = int(match[1])
    record = log.at(connection, position)
    if (position and record is None) or _hash(record) != match[2]:
        raise StaleCursor(f"the cursor is from another ledger, or from a later state of this one: {_START_AGAIN}")
    if match[3] != _rules():
        raise StaleCursor(f"the cursor is from another release, which may have given other rows: {_START_AGAIN}")
    return position


def _hash(record: log.Record | None) -> str:
    return (record.hash if record else log.GENESIS)[:16]


def _rules() -> str:
    # Some warnings are worded at query time, so a release may change the rows and leave the read tables alone.
    return hashlib.sha256(f"{_release()} {VIEW_VERSION}".encode()).hexdigest()[:8]


@cache
def _release() -> str:
    return version("occledger")


def _everything(now: Snapshot) -> Iterator[RootChange]:
    for terms in now.all_terms():
        if rows := tuple(terms_through_time(now.terms, terms)):
            memos = oldest_first(source for row in rows for source in row.sources)
            yield RootChange(root=terms.root, before=(), after=rows, memos=memos)


def _since(now: Snapshot, position: int) -> Iterator[RootChange]:
    connection, then = now.connection, Snapshot(now.connection, through=position)
    touched, memo_ids = _recorded_since(now, position)
    naming: dict[str, list[Source]] = defaultdict(list)
    for memo, source, named in _memos(connection, memo_ids):
        # A notice bears on the roots of the memos that it cites, too.
        numbers = {str(number) for reading in ever_in_doubt(memo) for number in cited(reading)}
        for root in named | _named_by(connection, numbers):
            naming[root].append(source)
    refolded = tables.groups_of(connection, touched | naming.keys())
    for roots in chunks(sorted(refolded | _delivering(connection, refolded))):
        related = tables.related(connection, roots)
        # Fetched together, they take a few queries and not a few each.
        for snapshot in (then, now):
            snapshot.terms_of(roots)
        for root in roots:
            before, after = rows_of(then.terms, root), rows_of(now.terms, root)
            if differ(before, after):
                rows = (*before, *after)
                sources = [source for row in rows for source in row.sources if source.id in memo_ids]
                near = (root, *related.get(root, ()), *delivered_in(rows))
                memos = oldest_first([*sources, *(source for each in near for source in naming.get(each, ()))])
                yield RootChange(root=root, before=before, after=after, memos=memos)
        then.forget()
        now.forget()


def _recorded_since(now: Snapshot, position: int) -> tuple[set[str], set[str]]:
    """The roots and the memos that the later events concern."""
    roots, memo_ids, bears_on_all = set(), set(), False
    statements = set()
    for record in log.scan(now.connection, position):
        if record.stream.startswith(_NO_BEARING_ON_TERMS):
            continue
        if record.stream.startswith(MEMO_STREAM):
            memo_ids.add(record.stream.removeprefix(MEMO_STREAM))
        elif record.stream.startswith(ROOT_STREAM):
            roots.add(record.stream.removeprefix(ROOT_STREAM))
            memo_ids.update(filter(None, [memo_id_in(record.event())]))
        elif record.stream.startswith(STATEMENT_STREAM):
            statements.add(record.stream)
        else:
            bears_on_all = True
    roots.update(tables.related(now.connection, _stated_in(now.connection, statements)))
    return {terms.root for terms in now.all_terms()} if bears_on_all else roots, memo_ids


def _stated_in(connection: Connection, streams: Iterable[str]) -> set[str]:
    """The roots of each statement, whether it was recorded or undone."""
    bodies = (each.event().body for name in streams for each in log.in_streams(connection, [name])[name])
    return {root for body in bodies if isinstance(body, StatementRecorded) for root in body.statement.baskets}


def _memos(connection: Connection, ids: Iterable[str]) -> Iterator[tuple[Memo, Source, set[str]]]:
    """Each memo, even one whose ingest was undone, and the roots that any reading of it has named."""
    for some in chunks(ids):
        for stream, records in log.in_streams(connection, [MEMO_STREAM + each for each in some]).items():
            events = [record.event() for record in records]
            memo = Memo(stream.removeprefix(MEMO_STREAM)).replay(event.body for event in events)
            if readings := [reading for event in events if (reading := reading_in(event))]:
                day = (memo.reading if memo.copies else readings[-1]).date
                roots = {root for reading in readings for root in reading.named_roots()}
                yield memo, Source(memo.number, day, memo.id, bool(memo.correction)), roots


def _named_by(connection: Connection, ids: Iterable[str]) -> set[str]:
    return {root for _, _, roots in _memos(connection, ids) for root in roots}


def _delivering(connection: Connection, tickers: Collection[str]) -> set[str]:
    """The roots whose baskets may hold these securities, and so may warn of what happened to them."""
    found = tables.mentioning(connection, [f"security:{each}" for each in tickers])
    ids = {memo_id for each in found.values() for memo_id in each}
    return tables.groups_of(connection, _named_by(connection, ids))
