"""One write to the ledger: aggregates are loaded, events appended and read tables updated, under one lock."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar, cast

from eventsourcing.application import Application
from eventsourcing.persistence import IntegrityError
from eventsourcing.utils import Environment, EnvType
from msgspec.structs import replace
from sqlalchemy import Connection

from occledger.domain.acts.people import People, how_established
from occledger.domain.acts.permissions import require_allowed, require_no_approval_regained
from occledger.domain.acts.proposals import Proposed
from occledger.domain.errors import DatabaseError
from occledger.domain.events import (
    FINDING_STREAM,
    MEMO_STREAM,
    PEOPLE_STREAM,
    PROPOSAL_STREAM,
    ROOT_STREAM,
    STATEMENT_STREAM,
    ActUndone,
    Body,
    Event,
    MemoCorrected,
    MemoMerged,
    MemoReceived,
    ProposalCleared,
    ProposalOutcome,
    Stamp,
)
from occledger.domain.memos.copies import moved_by_merge, proper_id, to_merge_into
from occledger.domain.memos.identity import fingerprint
from occledger.domain.memos.memo import Memo
from occledger.domain.memos.notices import cited, ever_in_doubt
from occledger.domain.timeline import Timeline, facts_of
from occledger.infra.files.system import os_user
from occledger.infra.store.database import schema
from occledger.infra.store.database.transactions import Database
from occledger.infra.store.events import clock, log
from occledger.infra.store.events.people import people_in, waiting
from occledger.infra.store.events.recorder import EventMapper, Recorder
from occledger.infra.store.read_tables import projector, review_queue, tables
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.history.memo_summary import original_term
from occledger.projections.history.records import VIEW_VERSION

_Aggregate = TypeVar("_Aggregate", Memo, Timeline)


class Journal(Application[str]):
    """Every event is appended here, and so here it is held to the actor's role and to the policy."""

    def __init__(
        self, connection: Connection, actor: str, stamp: Stamp, act: int | None = None, dry_run: bool = False
    ) -> None:
        self._actor = actor
        self.people: People = people_in(connection)
        self.connection, self.stamp, self.dry_run = connection, stamp, dry_run
        # What to give the next transaction of the same command. None until the command has recorded something.
        self.act = act
        self._recorder = Recorder(lambda: nullcontext(connection), lambda: nullcontext(connection))
        self._memos: dict[str, Memo] = {}
        self._timelines: dict[str, Timeline] = {}
        self._by_fingerprint: dict[str, set[str]] = {}
        self._versions: dict[str, int] = {}
        self._pending: list[Event] = []
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        # The process's environment could point the library at another store, or have it encrypt this one.
        return Environment(name, {})

    def construct_mapper(self) -> EventMapper:
        return EventMapper()

    def construct_recorder(self) -> Recorder:
        return self._recorder

    def memo(self, memo_id: str) -> Memo:
        """A memo that the ledger lacks has version 0."""
        if memo_id not in self._memos:
            self._memos[memo_id] = self._load(MEMO_STREAM + memo_id, Memo(memo_id))
        return self._memos[memo_id]

    def timelines(self, roots: Collection[str]) -> list[Timeline]:
        self._recorder.prefetch([ROOT_STREAM + root for root in roots if root not in self._timelines])
        return [self.timeline(root) for root in roots]

    def timeline(self, root: str) -> Timeline:
        if root not in self._timelines:
            self._timelines[root] = self._load(ROOT_STREAM + root, Timeline(root))
        return self._timelines[root]

    def expect(self, copies: Collection[tuple[str, MemoReceived]]) -> None:
        """Fetches in a few queries what recording these copies would fetch one by one."""
        self._fetch_fingerprints({each for _, copy in copies if (each := fingerprint(copy.reading))})
        self._recorder.prefetch(
            {MEMO_STREAM + memo_id for memo_id, _ in copies}
            | {ROOT_STREAM + root for _, copy in copies for root in copy.reading.named_roots()}
        )

    def holders(self, hashes: Collection[str]) -> dict[str, str]:
        """The id of the memo that holds each of these originals. One whose ingest was undone has none."""
        named = tables.mentioning(self.connection, [original_term(each) for each in hashes])
        candidates = ((each, memo_id) for each in hashes for memo_id in named.get(original_term(each), ()))
        return {each: memo_id for each, memo_id in candidates if self.memo(memo_id).holds(each)}

    def ever_with(self, fingerprint: str) -> set[str]:
        self._fetch_fingerprints({fingerprint})
        return self._by_fingerprint[fingerprint]

    def snapshot(self) -> Snapshot:
        """The ledger as of the last flush."""
        return Snapshot(self.connection)

    def change(self, memo_id: str, *bodies: Body) -> Memo:
        """Appends to a memo's stream, and brings every root's stream into line with what the memo then says."""
        roots = set(self.memo(memo_id).named_roots())
        memo = self._append_to_memo(memo_id, bodies)
        return self._merge_and_restate(memo, roots, just_corrected=isinstance(bodies[-1], MemoCorrected))

    def undo(self, events: Mapping[str, ActUndone]) -> None:
        """Appends each to its stream, and brings the roots into line with what is left of the memos."""
        self._recorder.prefetch(events.keys())
        roots: dict[str, set[str]] = {}
        for stream, body in events.items():
            if stream.startswith(MEMO_STREAM):
                memo_id = stream.removeprefix(MEMO_STREAM)
                before = self.memo(memo_id)
                roots[memo_id] = set(before.named_roots())
                require_no_approval_regained(self.stamp.actor, before, self._append_to_memo(memo_id, [body]))
            elif stream.startswith(ROOT_STREAM):
                self.note(stream.removeprefix(ROOT_STREAM), body)
            else:
                self.record(stream, body)
        # Only now: memos that the act had merged must all be apart before any looks for its duplicates.
        for memo_id, named in roots.items():
            if (memo := self.memo(memo_id)).copies:
                self._merge_and_restate(memo, named)
            else:
                self._restate(memo_id, named)

    def note(self, root: str, *bodies: Body) -> None:
        timeline = self.timeline(root)
        self._append(ROOT_STREAM + root, timeline.version, bodies)
        self._timelines[root] = timeline.replay(bodies)

    def record(self, stream: str, body: Body) -> None:
        """Appends to a stream that no aggregate guards."""
        if stream not in self._versions:
            self._versions[stream] = len(self._recorder.select_events(stream))
        self._append(stream, self._versions[stream], [body])

    def require_allowed(self, body: Body) -> None:
        require_allowed(self.people, self._actor, body, approved=self.stamp.proposer is not None)

    def govern(self, body: Body) -> None:
        """Records a change of accounts or of the policy."""
        self.record(PEOPLE_STREAM, body)
        self.people = self.people.evolve(body)

    def close_proposal(self, proposed: Proposed, outcome: ProposalOutcome, reason: str | None) -> None:
        """After an approval, this transaction may append the events that need a second person."""
        closed = proposed.close(outcome, self.stamp.actor, reason)
        if outcome == "approved":
            self.stamp = replace(self.stamp, proposer=proposed.author)
        self.record(f"{PROPOSAL_STREAM}{proposed.id}", closed)
        for memo_id, roots in proposed.made.roots.items():
            for root in roots:
                self.note(root, ProposalCleared(proposed.id, memo_id))

    def flush(self) -> None:
        if self._pending and self.people.accounts:
            self._close_lapsed_proposals()
        pending, self._pending = self._pending, []
        if not pending:
            return
        before = log.head(self.connection)
        try:
            self.events.put(pending)
        except IntegrityError:
            # Under the lock, only a stream with a hole in it can give a version twice.
            raise DatabaseError("the new events clash with those in the ledger; run `occledger verify`") from None
        if before:
            projector.project_times(self.connection, before)
        streams = {event.originator_id for event in pending}
        changed = [memo for memo in self._memos.values() if MEMO_STREAM + memo.id in streams]
        named = review_queue.roots_named(self.connection, [memo.id for memo in changed])
        projector.project_memos(self.connection, changed, pending)
        touched = {root for root in self._timelines if ROOT_STREAM + root in streams}
        # A void memo or a sign-off adds nothing to a root's stream, but the root's warnings follow it.
        touched |= {root for memo in changed for root in memo.roots_if_ever_changed() if self.timeline(root).version}
        # Nor does a notice.
        for reading in (reading for memo in changed for reading in ever_in_doubt(memo)):
            touched.update(reading.named_roots(), *(self.memo(str(each)).named_roots() for each in cited(reading)))
        if any(name.startswith(STATEMENT_STREAM) for name in streams):
            touched |= projector.project_statements(self.connection, before.position if before else 0)
        refolded: set[str] = set()

        def load(roots: Collection[str]) -> list[Timeline]:
            refolded.update(roots)
            return self.timelines(roots)

        projector.project_roots(self.connection, touched, load)
        named.update(root for memo in changed for root in memo.named_roots())
        seen = [name.removeprefix(FINDING_STREAM) for name in streams if name.startswith(FINDING_STREAM)]
        if review_queue.is_kept(self.connection):
            review_queue.project(self.connection, [memo.id for memo in changed], refolded | named, seen)

    def _close_lapsed_proposals(self) -> None:
        streams = {event.originator_id for event in self._pending}
        changed = {name.removeprefix(MEMO_STREAM) for name in streams if name.startswith(MEMO_STREAM)}
        for each in waiting(self.connection):
            if f"{PROPOSAL_STREAM}{each.id}" not in streams and (why := each.why_lapsed(self.people, self, changed)):
                self.close_proposal(each, "lapsed", why)

    def _load(self, stream: str, empty: _Aggregate) -> _Aggregate:
        if self._recorder.found_empty(stream):
            return empty

        def replay(_: object, events: Iterable[Event]) -> _Aggregate:
            return empty.replay(event.body for event in events)

        # The library's protocol wants attributes of its own base class, which it never reads here.
        loaded: _Aggregate = self.repository.get(stream, projector_func=cast(Callable[..., Any], replay))
        return loaded

    def _append(self, stream: str, version: int, bodies: Iterable[Body]) -> None:
        for body in bodies:
            self.require_allowed(body)
            version += 1
            self.act = self.stamp.act
            self._pending.append(Event(stream, version, self.stamp, body))
        self._versions[stream] = version

    def _append_to_memo(self, memo_id: str, bodies: Collection[Body]) -> Memo:
        memo = self.memo(memo_id)
        self._append(MEMO_STREAM + memo_id, memo.version, bodies)
        memo = self._memos[memo_id] = memo.replay(bodies)
        self._fetch_fingerprints(memo.fingerprints)
        for each in memo.fingerprints:
            self._by_fingerprint[each].add(memo_id)
        return memo

    def _fetch_fingerprints(self, fingerprints: set[str]) -> None:
        if unknown := fingerprints - self._by_fingerprint.keys():
            # The prefix is stored in `ledger_mentions`.
            found = tables.mentioning(self.connection, [f"twin:{each}" for each in unknown])
            self._by_fingerprint.update({each: set(found.get(f"twin:{each}", ())) for each in unknown})

    def _merge_and_restate(self, memo: Memo, roots: set[str], just_corrected: bool = False) -> Memo:
        if (memo_id := proper_id(self, memo)) != memo.id:
            self._merge(memo, memo_id, roots, just_corrected)
            roots = set()
        for duplicate in to_merge_into(self, self.memo(memo_id)):
            self._merge(duplicate, memo_id, set(), just_corrected=False)
        return self._restate(memo_id, roots)

    def _merge(self, memo: Memo, into: str, roots: set[str], just_corrected: bool) -> None:
        target = self.memo(into)
        self._append_to_memo(memo.id, [MemoMerged(into)])
        self._restate(memo.id, {*roots, *memo.named_roots()})
        self._append_to_memo(into, moved_by_merge(memo, target, just_corrected))
        self._restate(into, set(target.named_roots()))

    def _restate(self, memo_id: str, roots: set[str]) -> Memo:
        """`roots` are those that the memo named before, whose streams may hold facts to withdraw."""
        memo = self.memo(memo_id)
        facts = facts_of(memo)
        for root in sorted(roots | facts.keys()):
            if bodies := self.timeline(root).restate(memo_id, facts.get(root, [])):
                self.note(root, *bodies)
        return memo


@contextmanager
def transaction(database: Database, actor: str, act: int | None = None, dry_run: bool = False) -> Iterator[Journal]:
    """`act` continues a command that an earlier transaction began. A dry run does all the same, and rolls back."""
    with database.writing() as connection:
        about = schema.read_meta(connection)
        if (about.get("format"), about.get("views")) != (str(schema.FORMAT_VERSION), str(VIEW_VERSION)):
            raise DatabaseError(f"another release has taken over {database.address} since it was opened: start again")
        db_user = connection.exec_driver_sql("SELECT session_user").scalar() if database.is_postgresql else None
        head = log.head(connection)
        first = act or (head.position + 1 if head else 1)
        stamp = Stamp(clock.time_of_write(connection), str(actor), os_user(), db_user, first, how_established(actor))
        journal = Journal(connection, actor, stamp, act, dry_run)
        yield journal
        journal.flush()
        if dry_run:
            connection.rollback()
