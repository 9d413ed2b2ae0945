"""Routes that record events."""

from typing import Any

import msgspec
from fastapi import Response

from occledger.ledger.acts.corrections import Receipt
from occledger.ledger.acts.intake import IngestReport
from occledger.ledger.acts.undo import UndoReceipt
from occledger.projections.findings.finding import Finding
from occledger.web.api.description import Act, api, decoded_act
from occledger.web.api.parameters import Body, DryRun, Memo, Name, Root, named
from occledger.web.exchange import MEDIA_TYPES, Author, Checker, TheLedger
from occledger.web.forms import Files


class NewReading(Act):
    """`reading` is the memo's template, edited. `override` says why it is right though it fails a check."""

    reading: msgspec.Raw
    reason: str
    override: str | None = None


class Reason(Act):
    reason: str


class Approval(Act):
    """With `digest`, only the reading that has it is approved."""

    digest: str | None = None
    note: str | None = None


class Cancellation(Act):
    """`memo` picks one of several anticipated actions. `known_on` is the day on which the news was public."""

    reason: str
    memo: int | str | None = None
    known_on: str | None = None


@api.route("GET", "/memos/{memo}/template", "A memo's reading, to edit and send to `correct`", gives=dict[str, Any])
def template(ledger: TheLedger, memo: Memo) -> Response:
    return Response(ledger.correction_template(memo), media_type=MEDIA_TYPES["json"])


@api.route("POST", "/ingest", "Record memos, or zips of memos", takes=bytes)
def ingest(ledger: TheLedger, author: Author, files: Files, name: Name = None, dry_run: DryRun = False) -> IngestReport:
    return ledger.ingest_files(named(files, name), actor=author, dry_run=dry_run)


@api.route("POST", "/memos/{memo}/correct", "Replace a memo's reading", takes=NewReading)
def correct(ledger: TheLedger, author: Author, memo: Memo, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded_act(body, NewReading, dry_run)
    return ledger.correct(
        memo, bytes(sent.reading), reason=sent.reason, override=sent.override, dry_run=sent.dry_run, actor=author
    )


@api.route("POST", "/memos/{memo}/signoff", "Approve a memo's reading", takes=Approval)
def signoff(ledger: TheLedger, author: Checker, memo: Memo, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded_act(body, Approval, dry_run)
    return ledger.signoff(memo, digest=sent.digest, note=sent.note, dry_run=sent.dry_run, actor=author)


@api.route("POST", "/memos/{memo}/void", "Withdraw a memo", takes=Reason)
def void(ledger: TheLedger, author: Author, memo: Memo, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded_act(body, Reason, dry_run)
    return ledger.void(memo, reason=sent.reason, dry_run=sent.dry_run, actor=author)


@api.route("POST", "/roots/{root}/cancel", "Call off an anticipated action", takes=Cancellation)
def cancel(ledger: TheLedger, author: Author, root: Root, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded_act(body, Cancellation, dry_run)
    return ledger.cancel(
        root, reason=sent.reason, memo=sent.memo, known_on=sent.known_on, dry_run=sent.dry_run, actor=author
    )


@api.route("POST", "/findings/{finding}/acknowledge", "Accept a finding", takes=Reason)
def acknowledge(ledger: TheLedger, author: Author, finding: str, body: Body, dry_run: DryRun = False) -> Finding:
    sent = decoded_act(body, Reason, dry_run)
    return ledger.acknowledge(finding, reason=sent.reason, dry_run=sent.dry_run, actor=author)


@api.route("POST", "/audit/{position}/undo", "Reverse the act to which an event belongs", takes=Reason)
def undo(ledger: TheLedger, author: Author, position: int, body: Body, dry_run: DryRun = False) -> UndoReceipt:
    sent = decoded_act(body, Reason, dry_run)
    return ledger.undo(position, reason=sent.reason, dry_run=sent.dry_run, actor=author)
