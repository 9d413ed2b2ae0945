"""The audit trail, a memo's record, and where an answer comes from."""

import datetime as dt
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing, suppress
from itertools import islice

from msgspec import Struct

from occledger.domain.errors import BadInput, UnknownMemo
from occledger.domain.memo import Memo
from occledger.domain.reading import Problem
from occledger.infra.store.events import codec
from occledger.infra.store.read_tables import trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import Day, Moment, day_or_today, memo_id_of, moment_of, optional_day, root_of
from occledger.ledger.base import LedgerBase
from occledger.projections.answers.deliverables import Deliverable, NoAnswer, deliverable_held, deliverable_on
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


class Trail(LedgerBase):
    def audit(
        self,
        root: str | None = None,
        *,
        memo: int | str | None = None,
        actor: str | None = None,
        kind: str | Iterable[str] | None = None,
        since: Moment | None = None,
        until: Moment | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        limit: int | None = None,
        after: int | None = None,
    ) -> list[AuditRecord]:
        """The events that meet every filter, in the order recorded.

        `since` and `until` bound the time of recording, and include their day. For the next page, pass the last
        `position` as `after`. A root or memo that the ledger has never heard of is an error, not an empty trail.
        """
        if limit is not None and not 0 <= limit < 2**63:
            raise BadInput("limit: give a number of events, zero or more")
        records = self.iter_audit(
            root,
            memo=memo,
            actor=actor,
            kind=kind,
            since=since,
            until=until,
            known_on=known_on,
            recorded_at=recorded_at,
            after=after,
        )
        with closing(records):
            return list(islice(records, limit))

    def iter_audit(
        self,
        root: str | None = None,
        *,
        memo: int | str | None = None,
        actor: str | None = None,
        kind: str | Iterable[str] | None = None,
        since: Moment | None = None,
        until: Moment | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        after: int | None = None,
    ) -> Generator[AuditRecord, None, None]:
        """As `audit`, from one snapshot, holding few events at a time."""
        topics, first, last = _topics(kind), moment_of(since, "since", dt.time.min), moment_of(until, "until")
        if first and last and first > last:
            raise BadInput(f"the period runs backwards, from {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S}")
        if after is not None and not 0 <= after < 2**63:
            raise BadInput("after: give the position of an event")
        name = None if root is None else root_of(root)
        memo_id = None if memo is None else memo_id_of(memo)
        person = None if actor is None else actor.casefold().split()
        with self._snapshot(known_on, recorded_at) as known:
            # Stamps need not rise, so a period may be several runs of positions.
            runs = known.times.dated(first, last) if first or last else [range(1, 2**63)]
            # An unknown root or memo is an error even in an empty period.
            for run in runs or [range(0)]:
                for each in _selected(known, name, memo_id, max(after or 0, run.start - 1), topics):
                    if each.record.position not in run:
                        break
                    if person in (None, each.event.stamp.actor.casefold().split()):
                        yield each.line(known.connection)

    def show(self, memo: int | str, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> MemoRecord:
        """A memo's standing reading, the words behind it, its checks, and who did what to it."""
        memo_id = memo_id_of(memo)
        with self._snapshot(known_on, recorded_at) as known:
            return dossier(known, trails.find_memo(known, memo_id))

    def original(
        self,
        memo: int | str,
        sha256: str | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> OriginalFile:
        """The file as it arrived, checked against its hash. `sha256`, or its start, picks one of several copies."""
        memo_id = memo_id_of(memo)
        with self._snapshot(known_on, recorded_at) as known:
            found = trails.find_memo(known, memo_id)
            copy = quoted_copy(found)
            if sha256 is not None:
                fitting = [each for each in found.copies if each.original.startswith(sha256.strip().lower())]
                if len(fitting) != 1:
                    held = ", ".join(each.original[:12] for each in found.copies)
                    raise UnknownMemo(f"{sha256[:64]!r} names no single copy of memo {found.id}; it has {held}")
                copy = fitting[0]
            return OriginalFile(copy.name, trails.checked_original(known, copy).content, copy.original)

    def explain(
        self,
        root: str,
        on: Day | None = None,
        *,
        held_on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Explanation:
        """The answer of `deliverable`, with the memo, the words or the correction behind each value."""
        name, day, held = root_of(root), day_or_today(on), optional_day(held_on, "held-on")
        with self._snapshot(known_on, recorded_at) as known:
            return explained(known, _answer(known, name, day, held))

    def diff(
        self,
        root: str,
        on: Day | None = None,
        *,
        from_known_on: Day | None = None,
        from_recorded_at: Moment | None = None,
        held_on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Difference:
        """What changed in the answer for one day, between an earlier state of knowledge and a later one.

        The `from_` bounds give the earlier state. `known_on` and `recorded_at` give the later, and bound both.
        """
        name, day, held = root_of(root), day_or_today(on), optional_day(held_on, "held-on")
        published, recorded = optional_day(from_known_on, "from"), moment_of(from_recorded_at, "from-recorded-at")
        if published is None and recorded is None:
            raise BadInput("say what to compare with: an earlier day of publication, or an earlier time of recording")
        with self._snapshot(known_on, recorded_at) as later:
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


def time_of_head(ledger: LedgerBase) -> dt.datetime | None:
    """The `recorded_at` that gives the present state. After a wrong clock it is not the last event's stamp."""
    with ledger._snapshot() as known:
        return known.times.of_head()


def unnamed(known: Snapshot, root: str) -> NoAnswer:
    return NoAnswer("unknown_root", f"no memo in this ledger {'then named' if known.is_bounded else 'names'} {root}")


def dossier(known: Snapshot, memo: Memo) -> MemoRecord:
    from occledger.infra.reader.checks.consistency import CHECKS

    anticipates = memo.reading.anticipated or any(each.effective is None for each in memo.reading.contracts)
    cancelled = trails.cancellations(known, memo.id) if anticipates else []
    events = [each.event for each in (*trails.memo_history(known, memo.id, undone=False), *cancelled)]
    return memo_record(memo, events, trails.checked_original(known, quoted_copy(memo)).text, CHECKS)


def explained(known: Snapshot, answer: Deliverable) -> Explanation:
    memos = [trails.find_memo(known, source.id) for source in answer.sources]
    kin: tuple[str, ...] = ()
    with suppress(NoAnswer):
        kin = lineage_of(answer.root, known.group(answer.root)).chain
    return explanation_of(answer, [(memo, dossier(known, memo)) for memo in memos], kin)


def _answer(known: Snapshot, root: str, on: dt.date, held_on: dt.date | None) -> Deliverable:
    return deliverable_held(known.terms, root, held_on, on) if held_on else deliverable_on(known.terms, root, on)


def side_of(known: Snapshot, root: str, on: dt.date, held_on: dt.date | None) -> Side:
    try:
        answer = _answer(known, root, on, held_on)
    except NoAnswer as silence:
        error = Problem(silence.code, str(silence))
        return Side(known.known_on, known.recorded_at, None, error, silence.warnings, silence.upcoming)
    return Side(known.known_on, known.recorded_at, answer, None, answer.warnings, answer.upcoming)


def _topics(kind: str | Iterable[str] | None) -> set[str] | None:
    given = [] if kind is None else kind.split(",") if isinstance(kind, str) else list(kind)
    names = {name.strip().lower().replace("-", "_") for name in given}
    # `corrected` will do for `memo_corrected`.
    names = {f"memo_{name}" if f"memo_{name}" in EVENT_KINDS else name for name in names}
    if unknown := sorted(names - {*EVENT_KINDS}):
        raise BadInput(f"{unknown[0][:40]!r} is not a kind of event; the kinds are {', '.join(EVENT_KINDS)}")
    return {topic for topic in codec.TOPICS if event_name(topic) in names} or None


def _selected(
    known: Snapshot, root: str | None, memo_id: str | None, after: int, topics: set[str] | None
) -> Iterator[trails.Logged]:
    if root is None and memo_id is None:
        return trails.whole_trail(known, after, topics)
    found = [] if root is None else trails.root_trail(known, root)
    if root is not None and not found:
        raise unnamed(known, root)
    if memo_id is not None:
        if not (own := trails.memo_trail(known, memo_id)):
            raise trails.unknown_memo(memo_id, known.is_bounded)
        in_root = {each.record.position for each in found}
        found = [each for each in own if root is None or each.record.position in in_root]
    return (each for each in found if each.record.position > after and (not topics or each.record.topic in topics))
