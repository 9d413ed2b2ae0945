"""One zip for an examiner: what a root delivered, how the ledger knew, and the means to check it."""

import datetime as dt
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import nullcontext, suppress
from itertools import groupby
from typing import TYPE_CHECKING, BinaryIO

from msgspec import Struct

from occledger.domain.events import ActionCancelled, Fact, MemoReceived
from occledger.infra.store.proof.chain import Checkpoint, checkpoint_of
from occledger.infra.store.read_tables import trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.infra.store.store import Store
from occledger.ledger.arguments import Bounds, today
from occledger.ledger.queries.trail import explained, record_of, side_of, unnamed
from occledger.projections.answers.deliverables import NoAnswer, deliverable_on
from occledger.projections.answers.lineage import lineage_of, timeline_of
from occledger.projections.audit.differences import AnswerState, states_with_new_terms
from occledger.projections.audit.trail import AuditRecord, memo_id_in

if TYPE_CHECKING:
    from occledger.infra.reports.evidence import ExplainedPeriod


class EvidencePack(Struct, frozen=True):
    """`manifest` is the SHA-256 of SHA256SUMS, and so stands for every file in the zip."""

    root: str
    events: int
    originals: int
    head: Checkpoint
    files: tuple[str, ...]
    manifest: str


def evidence(
    store: Store, name: str, out: str | os.PathLike[str] | BinaryIO, day: dt.date, bounds: Bounds, actor: str
) -> EvidencePack:
    from occledger.infra.files.outputs import new_file
    from occledger.infra.reports import evidence as reports

    with store.snapshot(*bounds) as asked:
        head = checkpoint_of(trails.last_counted(asked))
        # With a bound of time, terms are folded from the events, and an altered read table cannot show in them.
        snapshot = Snapshot(asked.connection, asked.known_on, head.recorded_at or asked.recorded_at, head.position)
        if not (trail := trails.root_trail(snapshot, name)):
            raise unnamed(asked, name)
        links = [(each.record, trails.checked_previous(snapshot, each.record)) for each in trail]
        ids = dict.fromkeys(filter(None, _ids(trail)))
        memos = [memo for memo in snapshot.memos(ids).values() if memo.copies]
        # A copy whose ingest was undone is in the trail, so its original is in the pack.
        received = {
            x.event.body.original: (memo_id_in(x.event) or "", x.event.body)
            for x in trail
            if isinstance(x.event.body, MemoReceived)
        }
        received |= {copy.original: (memo.id, copy) for memo in memos for copy in memo.copies}
        copies = [(memo_id, copy, trails.checked_original(snapshot, copy)) for memo_id, copy in received.values()]
        lineage, timeline = None, []
        with suppress(NoAnswer):
            group = snapshot.group(name)
            lineage = lineage_of(name, group)
            timeline = timeline_of(name, group, min(today(), snapshot.known_on or today()))
        lines = tuple(each.line(snapshot.connection) for each in trail)
        report = reports.Report(
            root=name,
            on=day,
            known_on=asked.known_on,
            recorded_at=asked.recorded_at,
            prepared_at=dt.datetime.now(dt.UTC),
            prepared_by=str(actor),
            head=head,
            standing=side_of(snapshot, name, day, None),
            as_published=_as_published(snapshot, name, day, trail),
            as_recorded=_as_recorded(snapshot, name, day, lines),
            chapters=tuple(_explained_periods(snapshot, name)),
            lineage=lineage,
            timeline=tuple(entry for entry in timeline if entry.memo_id in ids),
            memos=tuple(record_of(snapshot, memo) for memo in memos),
            trail=lines,
        )
    files = reports.evidence_files(report, links, copies)
    with new_file(out) if isinstance(out, str | os.PathLike) else nullcontext(out) as file:
        manifest = reports.write_zip(file, files, report.prepared_at)
    return EvidencePack(name, len(trail), len(copies), head, (*files, reports.MANIFEST), manifest)


def _as_published(snapshot: Snapshot, root: str, on: dt.date, trail: list[trails.Logged]) -> tuple[AnswerState, ...]:
    causes: dict[dt.date, list[AuditRecord]] = defaultdict(list)
    dates = {memo_id: each.date for memo_id, each in snapshot.summaries({*filter(None, _ids(trail))}).items()}
    for each, memo_id in zip(trail, _ids(trail), strict=True):
        body = each.event.body
        day = body.known if isinstance(body, ActionCancelled) else dates.get(memo_id or "")
        if day and isinstance(body, Fact | ActionCancelled):
            causes[day].append(each.line(snapshot.connection))
    return states_with_new_terms(
        AnswerState(side_of(snapshot.as_known_on(day), root, on, None), tuple(causes[day])) for day in sorted(causes)
    )


def _as_recorded(snapshot: Snapshot, root: str, on: dt.date, lines: Iterable[AuditRecord]) -> tuple[AnswerState, ...]:
    writes = ((moment, tuple(events)) for moment, events in groupby(lines, key=lambda each: each.recorded_at))
    return states_with_new_terms(
        AnswerState(
            side_of(
                Snapshot(
                    snapshot.connection, snapshot.known_on, moment, trails.end_of_write(snapshot, events[-1].position)
                ),
                root,
                on,
                None,
            ),
            events,
        )
        for moment, events in writes
        if any(each.root for each in events)
    )


def _ids(trail: list[trails.Logged]) -> list[str | None]:
    return [memo_id_in(each.event) for each in trail]


def _explained_periods(snapshot: Snapshot, root: str) -> Iterator["ExplainedPeriod"]:
    from occledger.infra.reports.evidence import ExplainedPeriod

    terms = snapshot.terms(root)
    periods = terms.periods if terms else ()
    for place, period in enumerate(periods, 1):
        following = periods[place].start if place < len(periods) else None
        last = following and following - dt.timedelta(days=1)
        if period.basis in ("memo", "assumed_standard"):
            # The last day shows every stage that the period reached.
            day = last or max(today(), period.start or dt.date.min)
            yield ExplainedPeriod(
                period.start, last, explained(snapshot, deliverable_on(snapshot.terms, root, day)), None
            )
        else:
            yield ExplainedPeriod(period.start, last, None, period.reason)
