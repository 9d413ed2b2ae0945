"""Picks from the log the events that concern a root or a memo, within the bounds of what was known."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Connection

from occledger.domain.errors import DatabaseError, UnknownMemo
from occledger.domain.events import (
    FINDING_STREAM,
    MEMO_STREAM,
    PROPOSAL_STREAM,
    ROOT_STREAM,
    ActionCancelled,
    ActUndone,
    Event,
    MemoCorrected,
    MemoReceived,
    MemoReread,
    ProposalMade,
    ProposalNoted,
    StatementRecorded,
    TermsStated,
    not_undone,
)
from occledger.domain.memos.memo import Memo
from occledger.domain.timeline import Timeline
from occledger.infra.files.batches import chunks
from occledger.infra.store.events import log, originals
from occledger.infra.store.events.originals import Original
from occledger.infra.store.read_tables import tables
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.audit.fields import ValueChange, changes_made
from occledger.projections.audit.trail import AuditRecord, audit_record, memo_id_in, reading_in, root_in
from occledger.projections.history.precedence import resolve_actions


class Logged(NamedTuple):
    record: log.Record
    event: Event

    def line(self, connection: Connection) -> AuditRecord:
        record, body = self.record, self.event.body
        changes: tuple[ValueChange, ...] = ()
        if isinstance(body, MemoReread) or (isinstance(body, MemoCorrected) and not body.moved_from):
            stream = log.in_streams(connection, [record.stream])[record.stream]
            earlier = (each.event().body for each in stream if each.version < record.version)
            changes = changes_made(Memo(record.stream.removeprefix(MEMO_STREAM)).replay(earlier), body)
        return audit_record(record.position, record.topic, record.hash, self.event, changes)


def whole_trail(snapshot: Snapshot, after: int, topics: Collection[str] | None) -> Iterator[Logged]:
    records = (each for each in log.scan(snapshot.connection, after) if topics is None or each.topic in topics)
    for chunk in chunks(records):
        yield from _published(snapshot, _counted(snapshot, chunk))


def root_trail(snapshot: Snapshot, root: str, statements_on: dt.date | None = None) -> list[Logged]:
    """The root's own events, those that lead into it, and those of every memo that names it or shapes its terms.

    Of the statements that repeat each other it has the first and the last, and the latest by `statements_on`.
    """
    related = tables.related(snapshot.connection, [root]).get(root, [])
    found = _published(snapshot, _streams(snapshot, ROOT_STREAM, [root]))
    for other in related:
        found += _leading_into(root, other, _published(snapshot, _streams(snapshot, ROOT_STREAM, [other])))
    terms = snapshot.terms(root)
    sources = {source.id for period in terms.periods for source in period.sources} if terms else set()
    mentioning = tables.mentioning(snapshot.connection, [f"root:{root}"]).get(f"root:{root}", [])
    naming = {
        memo_id_in(each.event)
        for each in _streams(snapshot, MEMO_STREAM, mentioning)
        if (reading := reading_in(each.event)) and root in reading.named_roots()
    }
    ids = {each for each in (*naming, *(memo_id_in(each.event) for each in found)) if each}
    # Cash in lieu that is priced under a later name of the contracts completes this root's terms too.
    found += [each for memo_id in sources - ids for each in memo_trail(snapshot, memo_id) if root_in(each.event)]
    ids |= sources
    found += _published(snapshot, [each for memo_id in ids for each in memo_history(snapshot, memo_id)])
    found += _published(
        snapshot,
        [
            each
            for each in _acknowledgements(snapshot)
            if root_in(each.event) == root or (root_in(each.event) is None and memo_id_in(each.event) in ids)
        ],
    )
    cited = (log.at(snapshot.connection, each) for each in snapshot.statements.in_trail(root, statements_on))
    found += _published(snapshot, _streams(snapshot, "", {each.stream for each in cited if each}))
    return _in_order([*found, *_published(snapshot, _proposals(snapshot, ids))])


def memo_trail(snapshot: Snapshot, memo_id: str) -> list[Logged]:
    """The memo's history, what it said of each root, and the acknowledgements of its findings."""
    history = memo_history(snapshot, memo_id)
    # The id of a memo that moved here may since have passed to another.
    last = {memo_id_in(each.event): each for each in history}
    until = {origin: end_of_write(snapshot, each.record.position) for origin, each in last.items() if origin != memo_id}
    roots = {root for each in history if (reading := reading_in(each.event)) for root in reading.named_roots()}
    others = [
        each
        for each in (*_streams(snapshot, ROOT_STREAM, roots), *_acknowledgements(snapshot))
        if (about := memo_id_in(each.event)) == memo_id or (about in until and each.record.position <= until[about])
    ]
    return _in_order(_published(snapshot, [*history, *others, *_proposals(snapshot, {memo_id, *filter(None, until)})]))


def memo_history(snapshot: Snapshot, memo_id: str, before: int | None = None, *, undone: bool = True) -> list[Logged]:
    """The memo's stream, and those of the memos that moved into it, as far as their move.

    Without `undone`, it leaves out the acts that were undone, and their undoing.
    """
    stream = _streams(snapshot, MEMO_STREAM, [memo_id])
    own = [
        each for each in (stream if undone else _not_undone(stream)) if before is None or each.record.position < before
    ]
    moves = {
        each.event.body.moved_from: each.record.position
        for each in own
        if isinstance(each.event.body, MemoReceived) and each.event.body.moved_from
    }
    return _in_order(
        [*own, *(each for origin, at in moves.items() for each in memo_history(snapshot, origin, at, undone=undone))]
    )


def cancellations(snapshot: Snapshot, memo_id: str) -> list[Logged]:
    """Those that have not been undone."""
    trail = memo_trail(snapshot, memo_id)
    found = [each for each in trail if isinstance(each.event.body, ActionCancelled)]
    roots = {root for each in found if (root := root_in(each.event))}
    current = {each.record.position for root in roots for each in _not_undone(_streams(snapshot, ROOT_STREAM, [root]))}
    return [each for each in found if each.record.position in current]


def find_memo(snapshot: Snapshot, memo_id: str) -> Memo:
    """The memo, or the one that it turned out to be."""
    memo = snapshot.memos([memo_id]).get(memo_id)
    while memo and memo.merged_into:
        memo = snapshot.memos([memo.merged_into]).get(memo.merged_into)
    if memo is None:
        raise unknown_memo(memo_id, snapshot.is_bounded)
    return memo


def unknown_memo(memo_id: str, bounded: bool = False) -> UnknownMemo:
    name = f"#{memo_id}" if memo_id.isdigit() else memo_id
    return UnknownMemo(f"this ledger {'did not then hold' if bounded else 'does not hold'} memo {name}")


def checked_original(snapshot: Snapshot, copy: MemoReceived | StatementRecorded) -> Original:
    stored = originals.fetch(snapshot.connection, copy.original)
    # SQLite lets a column hold a value of any type.
    is_typed = isinstance(stored.content, bytes) and isinstance(stored.extracted, str | None)
    if not is_typed or Original.of(stored.content, "").sha256 != copy.original or stored.text_sha256 != copy.text:
        raise DatabaseError(f"the original {copy.original} no longer matches its hash; run `occledger verify`")
    return stored


def checked_previous(snapshot: Snapshot, record: log.Record) -> str:
    """The hash to which the record is linked."""
    before = log.at(snapshot.connection, record.position - 1)
    previous = before.hash if before else log.GENESIS
    if log.link(previous, *record[:5]) != record.hash:
        raise DatabaseError(f"event {record.position} no longer matches its hash; run `occledger verify`")
    return previous


def last_counted(snapshot: Snapshot) -> log.Record | None:
    """The head of the chain as it then was."""
    return log.head(snapshot.connection) if snapshot.through is None else log.at(snapshot.connection, snapshot.through)


def end_of_write(snapshot: Snapshot, position: int) -> int:
    """The last event of the write that holds this one. The events of a write follow each other, and share a stamp."""
    at = snapshot.times.at(position)
    return next((run[-1] for run in snapshot.times.dated(at, at) if position in run), position)


def _not_undone(stream: list[Logged]) -> list[Logged]:
    versions = dict(not_undone((each.record.version, each.event.body) for each in stream))
    return [each for each in stream if each.record.version in versions]


def _leading_into(root: str, other: str, stream: list[Logged]) -> list[Logged]:
    """What memos said of `other` becoming `root`, and what overtook that."""
    bodies = [each.event.body for each in stream]
    ids = {body.memo.id for body in bodies if isinstance(body, TermsStated) and body.terms.new_root == root}
    if ids:
        actions = resolve_actions([Timeline(other).replay(bodies)])
        ids |= {action.ended_by.id for action in actions if action.new_root == root and action.ended_by}
    return [each for each in stream if memo_id_in(each.event) in ids]


def _streams(snapshot: Snapshot, prefix: str, names: Iterable[str]) -> list[Logged]:
    streams = log.in_streams(snapshot.connection, [prefix + name for name in names])
    return _counted(snapshot, (record for records in streams.values() for record in records))


def _acknowledgements(snapshot: Snapshot) -> list[Logged]:
    streams = log.streams_under(snapshot.connection, FINDING_STREAM)
    return _counted(snapshot, (record for _, records in streams for record in records))


def _proposals(snapshot: Snapshot, memo_ids: set[str]) -> list[Logged]:
    """The making and the closing of each proposal that concerns one of these memos."""
    streams = (_counted(snapshot, records) for _, records in log.streams_under(snapshot.connection, PROPOSAL_STREAM))
    return [
        each
        for stream in streams
        if stream and isinstance(made := stream[0].event.body, ProposalMade) and memo_ids & made.roots.keys()
        for each in stream
    ]


def _counted(snapshot: Snapshot, records: Iterable[log.Record]) -> list[Logged]:
    return [Logged(record, record.event()) for record in records if snapshot.counts(record)]


def _published(snapshot: Snapshot, found: list[Logged]) -> list[Logged]:
    """An event is as old as its memo now is, since a misread date may have been corrected."""
    if snapshot.known_on is None:
        return found
    days = _memo_dates(snapshot, {memo_id for each in found if (memo_id := memo_id_in(each.event))})

    def day_of(event: Event) -> dt.date | None:
        if isinstance(event.body, StatementRecorded):
            return event.body.statement.on
        body = event.body
        if isinstance(body, ProposalMade):
            body = next(iter(body.cancellations.values()), body)
        day = body.known if isinstance(body, ActionCancelled | ActUndone | ProposalNoted) else None
        return day or days.get(memo_id_in(event) or "")

    return [each for each in found if snapshot.was_published(day_of(each.event))]


def _memo_dates(snapshot: Snapshot, ids: set[str]) -> dict[str, dt.date | None]:
    summaries = snapshot.as_known_on(None).summaries(ids)
    moved = {memo_id: each.merged_into for memo_id, each in summaries.items() if each.merged_into}
    moved_to = _memo_dates(snapshot, set(moved.values())) if moved else {}
    # A memo whose ingest was undone has no summary, and is as old as its last reading says.
    undone = _streams(snapshot, MEMO_STREAM, ids - summaries.keys())
    days = {memo_id_in(each.event) or "": reading.date for each in undone if (reading := reading_in(each.event))}
    return days | {each: moved_to[moved[each]] if each in moved else memo.date for each, memo in summaries.items()}


def _in_order(found: Iterable[Logged]) -> list[Logged]:
    return [each for _, each in sorted({each.record.position: each for each in found}.items())]
