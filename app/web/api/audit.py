"""Routes for an auditor: events, memos, evidence and proof."""

from contextlib import closing
from itertools import islice
from typing import Annotated, BinaryIO

from fastapi import Query, Response

from occledger.infra.reports.records import AUDIT
from occledger.infra.store.proof.chain import Checkpoint
from occledger.infra.store.proof.verification import Verification
from occledger.ledger.arguments import root_of
from occledger.projections.audit.memo_record import MemoRecord
from occledger.projections.audit.trail import AuditRecord
from occledger.web.api.description import api, decoded
from occledger.web.api.parameters import SHEETS, Body, Excel, Format, Known, Memo, On, Root, as_sheet, time_query
from occledger.web.exchange import BYTES, Actor, TheLedger, attachment, spooled


@api.route("GET", "/roots/{root}/evidence", "One zip for an examiner", files=("zip",))
def evidence(ledger: TheLedger, actor: Actor, root: Root, known: Known, on: On = None) -> Response:
    name = f"{root_of(root)}-evidence.zip"
    return spooled(lambda out: ledger.evidence(root, out, on=on, actor=actor, **known), "zip", name)[0]


@api.route("GET", "/audit", "Events: what changed, when, by whom and why", gives=list[AuditRecord], files=SHEETS)
def audit(
    ledger: TheLedger,
    known: Known,
    kind: Annotated[list[str], Query(default_factory=list, description="Such as memo_corrected. Repeatable.")],
    root: str | None = None,
    memo: str | None = None,
    actor: str | None = None,
    since: Annotated[str | None, time_query("Recorded from then.")] = None,
    until: Annotated[str | None, time_query("Recorded through then.")] = None,
    after: Annotated[int | None, Query(description="Start after the event at this position.")] = None,
    limit: Annotated[int | None, Query(ge=0, le=2**31 - 1)] = None,
    format: Format = "json",
    excel: Excel = False,
) -> Response:
    def write(out: BinaryIO) -> None:
        found = ledger.iter_audit(
            root, memo=memo, actor=actor, kind=",".join(kind) or None, since=since, until=until, after=after, **known
        )
        with closing(found):
            AUDIT.write(out, format, islice(found, limit))

    return as_sheet(write, "audit", format, excel)[0]


@api.route("GET", "/memos/{memo}", "A memo's reading, text, checks and history")
def show(ledger: TheLedger, memo: Memo, known: Known) -> MemoRecord:
    return ledger.show(memo, **known)


@api.route("GET", "/memos/{memo}/original", "A memo's file, as it arrived", files=(BYTES,))
def original(
    ledger: TheLedger,
    memo: Memo,
    known: Known,
    copy: Annotated[str | None, Query(description="The SHA-256 of one of several copies, or its start.")] = None,
) -> Response:
    file = ledger.original(memo, copy, **known)
    return Response(file.content, media_type=BYTES, headers=attachment(file.name))


@api.route("GET", "/checkpoint", "The ledger's last hash")
def checkpoint(ledger: TheLedger) -> Checkpoint:
    return ledger.checkpoint()


@api.route("GET", "/verify", "Check the chain, the originals and the projections")
def verify(ledger: TheLedger) -> Verification:
    return ledger.verify()


@api.route("POST", "/verify", "Check them against earlier checkpoints too", takes=list[Checkpoint])
def verify_with_checkpoints(ledger: TheLedger, body: Body) -> Verification:
    return ledger.verify(decoded(body, list[Checkpoint]))
