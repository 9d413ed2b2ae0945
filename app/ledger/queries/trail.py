"""The audit trail, a memo's record, and where an answer comes from."""

import datetime as dt
from collections.abc import Iterable, Iterator
from contextlib import suppress

from msgspec import Struct

from occledger.domain.acts.people import same_person
from occledger.domain.errors import BadInput, UnknownMemo
from occledger.domain.memos.consistency import CHECKS
from occledger.domain.memos.memo import Memo
from occledger.domain.reading import Problem
from occledger.infra.store.events import codec
from occledger.infra.store.read_tables import trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.answers.deliverables import Deliverable, Lookup, NoAnswer, deliverable_on
from occledger.projections.answers.held_contracts import deliverable_held
from occledger.projections.answers.lineage import lineage_of
from occledger.projections.audit.differences import Difference, Side, changes_of
from occledger.projections.audit.explanations import Explanation, explanation_of
from occledger.projections.audit.fields import quoted_copy
from occledger.projections.audit.memo_record import MemoRecord, memo_record
from occledger.projections.audit.trail import AuditRecord, event_name

EVENT_KINDS = tuple(dict.fromkeys(map(event_name, codec.TOPICS)))


class OriginalFile(Struct, frozen=True):
    name: str
    content: bytes
    sha256: str


def audit(
    snapshot: Snapshot,
    name: str | None,
    memo_id: str | None,
    actor: str | None,
    topics: set[str] | None,
    first: dt.datetime | None,
    last: dt.datetime | None,
    after: int | None,
) -> Iterator[AuditRecord]:
    # Stamps need not rise, so a period may be several runs of positions.
    runs = snapshot.times.dated(first, last) if first or last else [range(1, 2**63)]
    # An unknown root or memo is an error even in an empty period.
    for run in runs or [range(0)]:
        for each in _selected(snapshot, name, memo_id, max(after or 0, run.start - 1), topics):
            if each.record.position not in run:
                break
            if actor is None or same_person(actor, each.event.stamp.actor):
                yield each.line(snapshot.connection)


def original(snapshot: Snapshot, memo_id: str, sha256: str | None) -> OriginalFile:
    found = trails.find_memo(snapshot, memo_id)
    copy = quoted_copy(found)
    if sha256 is not None:
        fitting = [each for each in found.copies if each.original.startswith(sha256.strip().lower())]
        if len(fitting) != 1:
            held = ", ".join(each.original[:12] for each in found.copies)
            raise UnknownMemo(f"{sha256[:64]!r} names no single copy of memo {found.id}; it has {held}")
        copy = fitting[0]
    return OriginalFile(copy.name, trails.checked_original(snapshot, copy).content, copy.original)


def diff(
    later: Snapshot,
    name: str,
    day: dt.date,
    held: dt.date | None,
    published: dt.date | None,
    recorded: dt.datetime | None,
) -> Difference:
    if (published and later.known_on and published > later.known_on) or (
        recorded and later.recorded_at and recorded > later.recorded_at
    ):
        raise BadInput("the earlier date of knowledge is after the later one")
    earlier = later.as_known_on(published or later.known_on)
    if recorded:
        earlier = Snapshot(later.connection, earlier.known_on, recorded, later.times.last_by(recorded))
    before, after = side_of(earlier, name, day, held), side_of(later, name, day, held)
    names = {name, *(side.answer.root for side in (before, after) if side.answer)}
    trail = {each.record.position: each for root in names for each in trails.root_trail(later, root)}
    if not trail:
        raise unnamed(later, name)
    seen = {each.record.position for root in names for each in trails.root_trail(earlier, root)}
    events = tuple(trail[position].line(later.connection) for position in sorted(trail.keys() - seen))
    return Difference(name, day, before, after, changes_of(before, after), events)


def unnamed(snapshot: Snapshot, root: str) -> NoAnswer:
    said = f"no memo in this ledger {'then named' if snapshot.is_bounded else 'names'} {root}"
    return NoAnswer("unknown_root", said).about(root)


def record_of(snapshot: Snapshot, memo: Memo) -> MemoRecord:
    anticipates = memo.reading.anticipated or any(each.effective is None for each in memo.reading.contracts)
    cancelled = trails.cancellations(snapshot, memo.id) if anticipates else []
    events = [each.event for each in (*trails.memo_history(snapshot, memo.id, undone=False), *cancelled)]
    copy = quoted_copy(memo)
    stored = trails.checked_original(snapshot, copy)
    return memo_record(memo, events, copy.extracted or stored.text, CHECKS)


def explained(snapshot: Snapshot, answer: Deliverable) -> Explanation:
    memos = [trails.find_memo(snapshot, source.id) for source in answer.sources]
    chain: tuple[str, ...] = ()
    with suppress(NoAnswer):
        chain = lineage_of(answer.root, snapshot.group(answer.root)).chain
    return explanation_of(answer, [(memo, record_of(snapshot, memo)) for memo in memos], chain)


def answer_of(terms: Lookup, root: str, on: dt.date, held_on: dt.date | None) -> Deliverable:
    return deliverable_held(terms, root, held_on, on) if held_on else deliverable_on(terms, root, on)


def side_of(snapshot: Snapshot, root: str, on: dt.date, held_on: dt.date | None) -> Side:
    try:
        answer = answer_of(snapshot.terms, root, on, held_on)
    except NoAnswer as no_answer:
        error = Problem(no_answer.code, str(no_answer))
        return Side(snapshot.known_on, snapshot.recorded_at, None, error, no_answer.warnings, no_answer.upcoming)
    return Side(snapshot.known_on, snapshot.recorded_at, answer, None, answer.warnings, answer.upcoming)


def topics_of(kind: str | Iterable[str] | None) -> set[str] | None:
    given = [] if kind is None else kind.split(",") if isinstance(kind, str) else list(kind)
    names = {name.strip().lower().replace("-", "_") for name in given}
    # `corrected` will do for `memo_corrected`.
    names = {f"memo_{name}" if f"memo_{name}" in EVENT_KINDS else name for name in names}
    if unknown := sorted(names - {*EVENT_KINDS}):
        raise BadInput(f"{unknown[0][:40]!r} is not a kind of event; the kinds are {', '.join(EVENT_KINDS)}")
    return {topic for topic in codec.TOPICS if event_name(topic) in names} or None


def _selected(
    snapshot: Snapshot, root: str | None, memo_id: str | None, after: int, topics: set[str] | None
) -> Iterator[trails.Logged]:
    if root is None and memo_id is None:
        return trails.whole_trail(snapshot, after, topics)
    found = [] if root is None else trails.root_trail(snapshot, root)
    if root is not None and not found:
        raise unnamed(snapshot, root)
    if memo_id is not None:
        if not (own := trails.memo_trail(snapshot, memo_id)):
            raise trails.unknown_memo(memo_id, snapshot.is_bounded)
        in_root = {each.record.position for each in found}
        found = [each for each in own if root is None or each.record.position in in_root]
    return (each for each in found if each.record.position > after and (not topics or each.record.topic in topics))
