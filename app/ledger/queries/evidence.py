"""One zip for an examiner: what a root delivered, how the ledger knew, and the means to check it."""

import datetime as dt
import os
from collections.abc import Iterator
from contextlib import nullcontext, suppress
from typing import TYPE_CHECKING, BinaryIO

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.events import FINDING_STREAM, FindingAcknowledged, MemoReceived, StatementRecorded
from occledger.domain.memos.memo import Memo
from occledger.infra.store.proof.chain import Checkpoint, checkpoint_of
from occledger.infra.store.read_tables import trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.infra.store.store import Store
from occledger.ledger.arguments import Bounds, today
from occledger.ledger.queries.answer_history import as_published, as_recorded
from occledger.ledger.queries.no_answers import explaining
from occledger.ledger.queries.review import USUAL_DAYS, acknowledgements, review
from occledger.ledger.queries.trail import record_of, side_of, unnamed
from occledger.projections.answers.deliverables import NoAnswer, deliverable_on
from occledger.projections.answers.lineage import lineage_of, timeline_of
from occledger.projections.audit.explanations import explanation_of
from occledger.projections.audit.memo_record import MemoRecord
from occledger.projections.audit.trail import memo_id_in
from occledger.projections.findings.finding import Finding
from occledger.projections.findings.index import from_id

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

    with explaining(store.snapshot(*bounds)) as asked:
        head = checkpoint_of(trails.last_counted(asked))
        # With a bound of time, terms are folded from the events, and an altered read table cannot show in them.
        snapshot = Snapshot(asked.connection, asked.known_on, head.recorded_at or asked.recorded_at, head.position)
        if not (trail := trails.root_trail(snapshot, name, day)):
            raise unnamed(asked, name)
        links = [(each.record, trails.checked_previous(snapshot, each.record)) for each in trail]
        ids = dict.fromkeys(filter(None, _ids(trail)))
        memos = [memo for memo in snapshot.memos(ids).values() if memo.copies]
        # A copy whose ingest was undone is in the trail, so its original is in the pack.
        received = {
            (x.event.body.original, x.event.body.part): (memo_id_in(x.event) or "", x.event.body)
            for x in trail
            if isinstance(x.event.body, MemoReceived)
        }
        received |= {(copy.original, copy.part): (memo.id, copy) for memo in memos for copy in memo.copies}
        statements = {x.event.body.original: x.event.body for x in trail if isinstance(x.event.body, StatementRecorded)}
        filed: list[tuple[str, MemoReceived | StatementRecorded]] = [*received.values()]
        filed += [("statement", each) for each in statements.values()]
        copies = [(memo_id, copy, trails.checked_original(snapshot, copy)) for memo_id, copy in filed]
        lineage, timeline = None, []
        with suppress(NoAnswer):
            group = snapshot.group(name)
            lineage = lineage_of(name, group)
            timeline = timeline_of(name, group, min(today(), snapshot.known_on or today()))
        lines = tuple(each.line(snapshot.connection) for each in trail)
        steps = list(zip(trail, lines, strict=True))
        published, recorded = as_published(snapshot, name, day, steps), as_recorded(snapshot, name, day, steps)
        reviewed_on = min(
            today(), asked.known_on or today(), asked.recorded_at.date() if asked.recorded_at else today()
        )
        findings = _findings(snapshot, name, reviewed_on, trail)
        records = {memo.id: (memo, record_of(snapshot, memo)) for memo in memos}
        report = reports.Report(
            root=name,
            on=day,
            known_on=asked.known_on,
            recorded_at=asked.recorded_at,
            prepared_at=dt.datetime.now(dt.UTC),
            prepared_by=str(actor),
            head=head,
            standing=side_of(snapshot, name, day, None),
            as_published=published.states,
            as_recorded=recorded.states,
            earlier_published=published.left_out,
            earlier_recorded=recorded.left_out,
            findings=tuple(findings),
            reviewed_on=reviewed_on,
            missing_memos=tuple(sorted({each.memo for each in findings if each.memo and not each.memo_id})),
            chapters=tuple(_explained_periods(snapshot, name, records, lineage.chain if lineage else ())),
            lineage=lineage,
            timeline=tuple(entry for entry in timeline if entry.memo_id in ids),
            memos=tuple(record for _, record in records.values()),
            trail=lines,
        )
    files = reports.evidence_files(report, links, copies)
    with new_file(out) if isinstance(out, str | os.PathLike) else nullcontext(out) as file:
        manifest = reports.write_zip(file, files, report.prepared_at)
    return EvidencePack(
        name, len(trail), len({original for original, _ in received}), head, (*files, reports.MANIFEST), manifest
    )


def _findings(snapshot: Snapshot, root: str, on: dt.date, trail: list[trails.Logged]) -> list[Finding]:
    """Those that stand. One that came from an index is known only if it was acknowledged."""
    found = review(snapshot, on, None, root, set(), USUAL_DAYS)
    bodies = {each.event.originator_id.removeprefix(FINDING_STREAM): each.event.body for each in trail}
    seen = acknowledgements(snapshot, [key for key, body in bodies.items() if isinstance(body, FindingAcknowledged)])
    for finding_id, acknowledgement in seen.items():
        if (listed := from_id(finding_id)) and listed.memo and not snapshot.summaries([str(listed.memo)]):
            found.append(replace(listed, acknowledgement=acknowledgement))
    return found


def _ids(trail: list[trails.Logged]) -> list[str | None]:
    return [memo_id_in(each.event) for each in trail]


def _explained_periods(
    snapshot: Snapshot, root: str, records: dict[str, tuple[Memo, MemoRecord]], chain: tuple[str, ...]
) -> Iterator["ExplainedPeriod"]:
    from occledger.infra.reports.evidence import ExplainedPeriod

    terms = snapshot.terms(root)
    periods = terms.periods if terms else ()
    for place, period in enumerate(periods, 1):
        following = periods[place].start if place < len(periods) else None
        last = following and following - dt.timedelta(days=1)
        if period.basis in ("memo", "assumed_standard"):
            # The last day shows every stage that the period reached.
            day = last or max(today(), period.start or dt.date.min)
            answer = deliverable_on(snapshot.terms, root, day)
            explanation = explanation_of(answer, [records[source.id] for source in answer.sources], chain)
            yield ExplainedPeriod(period.start, last, explanation, None)
        else:
            yield ExplainedPeriod(period.start, last, None, period.reason)
