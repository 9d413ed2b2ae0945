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
from occledger.ledger.arguments import Day, Moment, day_or_today, root_of, today
from occledger.ledger.base import LedgerBase
from occledger.ledger.trail import dossier, explained, side_of, unnamed
from occledger.projections.answers.deliverables import NoAnswer, deliverable_on
from occledger.projections.answers.lineage import lineage_of, timeline_of
from occledger.projections.audit.differences import Turn, turns_of
from occledger.projections.audit.trail import AuditRecord, memo_id_in

if TYPE_CHECKING:
    from occledger.infra.reports.evidence import Chapter


class EvidencePack(Struct, frozen=True):
    """`manifest` is the SHA-256 of SHA256SUMS, and so stands for every file in the zip."""

    root: str
    events: int
    originals: int
    head: Checkpoint
    files: tuple[str, ...]
    manifest: str


class Evidence(LedgerBase):
    def evidence(
        self,
        root: str,
        out: str | os.PathLike[str] | BinaryIO,
        *,
        on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        actor: str | None = None,
    ) -> EvidencePack:
        """Writes the zip to a new file, or to an open one. The report opens with the answer for `on`.

        Nothing is written if one of its events or originals fails its hash.
        """
        from occledger.infra.files.outputs import new_file
        from occledger.infra.reports import evidence as reports

        name, day, actor = root_of(root), day_or_today(on), self._actor_for(actor)
        with self._snapshot(known_on, recorded_at) as asked:
            head = checkpoint_of(trails.last_counted(asked))
            # With a bound of time, terms are folded from the events, and an altered read table cannot show in them.
            known = Snapshot(asked.connection, asked.known_on, head.recorded_at or asked.recorded_at, head.position)
            if not (trail := trails.root_trail(known, name)):
                raise unnamed(asked, name)
            links = [(each.record, trails.checked_previous(known, each.record)) for each in trail]
            ids = dict.fromkeys(filter(None, _ids(trail)))
            memos = [memo for memo in known.memos(ids).values() if memo.copies]
            # A copy whose ingest was undone is in the trail, so its original is in the pack.
            received = {
                x.event.body.original: (memo_id_in(x.event) or "", x.event.body)
                for x in trail
                if isinstance(x.event.body, MemoReceived)
            }
            received |= {copy.original: (memo.id, copy) for memo in memos for copy in memo.copies}
            copies = [(memo_id, copy, trails.checked_original(known, copy)) for memo_id, copy in received.values()]
            lineage, timeline = None, []
            with suppress(NoAnswer):
                group = known.group(name)
                lineage = lineage_of(name, group)
                timeline = timeline_of(name, group, min(today(), known.known_on or today()))
            lines = tuple(each.line(known.connection) for each in trail)
            report = reports.Report(
                root=name,
                on=day,
                known_on=asked.known_on,
                recorded_at=asked.recorded_at,
                prepared_at=dt.datetime.now(dt.UTC),
                prepared_by=actor,
                head=head,
                standing=side_of(known, name, day, None),
                as_published=_as_published(known, name, day, trail),
                as_recorded=_as_recorded(known, name, day, lines),
                chapters=tuple(_chapters(known, name)),
                lineage=lineage,
                timeline=tuple(entry for entry in timeline if entry.memo_id in ids),
                memos=tuple(dossier(known, memo) for memo in memos),
                trail=lines,
            )
        files = reports.evidence_files(report, links, copies)
        with new_file(out) if isinstance(out, str | os.PathLike) else nullcontext(out) as file:
            manifest = reports.write_zip(file, files, report.prepared_at)
        return EvidencePack(name, len(trail), len(copies), head, (*files, reports.MANIFEST), manifest)


def _as_published(known: Snapshot, root: str, on: dt.date, trail: list[trails.Logged]) -> tuple[Turn, ...]:
    causes: dict[dt.date, list[AuditRecord]] = defaultdict(list)
    dates = {memo_id: each.date for memo_id, each in known.summaries({*filter(None, _ids(trail))}).items()}
    for each, memo_id in zip(trail, _ids(trail), strict=True):
        body = each.event.body
        day = body.known if isinstance(body, ActionCancelled) else dates.get(memo_id or "")
        if day and isinstance(body, Fact | ActionCancelled):
            causes[day].append(each.line(known.connection))
    return turns_of(Turn(side_of(known.as_known_on(day), root, on, None), tuple(causes[day])) for day in sorted(causes))


def _as_recorded(known: Snapshot, root: str, on: dt.date, lines: Iterable[AuditRecord]) -> tuple[Turn, ...]:
    writes = ((moment, tuple(events)) for moment, events in groupby(lines, key=lambda each: each.recorded_at))
    return turns_of(
        Turn(
            side_of(
                Snapshot(known.connection, known.known_on, moment, trails.end_of_write(known, events[-1].position)),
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


def _chapters(known: Snapshot, root: str) -> Iterator["Chapter"]:
    from occledger.infra.reports.evidence import Chapter

    terms = known.terms(root)
    periods = terms.periods if terms else ()
    for place, period in enumerate(periods, 1):
        following = periods[place].start if place < len(periods) else None
        last = following and following - dt.timedelta(days=1)
        if period.basis in ("memo", "assumed_standard"):
            # The last day shows every stage that the period reached.
            day = last or max(today(), period.start or dt.date.min)
            yield Chapter(period.start, last, explained(known, deliverable_on(known.terms, root, day)), None)
        else:
            yield Chapter(period.start, last, None, period.reason)
