"""The HTTP API: a route for each command, under the command's name."""

from contextlib import closing
from itertools import islice
from pathlib import PurePath
from typing import Annotated, Any, BinaryIO, Literal

import msgspec
from fastapi import Depends, Path, Query, Response
from msgspec import Struct

from occledger.domain.errors import BadInput
from occledger.infra.brokers.books import FileLayout
from occledger.infra.reports.audit import write_audit
from occledger.infra.reports.drawings import FORMATS
from occledger.infra.reports.master import write_master, write_upcoming
from occledger.infra.sheets.notation import DateOrder, DecimalMark
from occledger.infra.store.proof.chain import Checkpoint
from occledger.infra.store.proof.verification import Verification
from occledger.ledger.acts.corrections import Receipt
from occledger.ledger.acts.intake import IngestReport
from occledger.ledger.acts.undo import UndoReceipt
from occledger.ledger.arguments import root_of
from occledger.ledger.queries.search import Matches
from occledger.projections.answers.deliverables import Deliverable
from occledger.projections.answers.lineage import Lineage
from occledger.projections.answers.master import RootTerms, UpcomingChange
from occledger.projections.answers.positions import Position
from occledger.projections.answers.valuation import Exercise, UnderlyingPrice
from occledger.projections.audit.differences import Difference
from occledger.projections.audit.explanations import Explanation
from occledger.projections.audit.memo_record import MemoRecord
from occledger.projections.audit.trail import AuditRecord
from occledger.projections.findings.finding import Finding
from occledger.projections.history.records import Entry
from occledger.web.description import Api, decoded, json_response
from occledger.web.exchange import BYTES, MEDIA_TYPES, Actor, Author, Bounds, TheLedger, attachment, spooled
from occledger.web.forms import Files, OneFile

api = Api()

_SHEETS = ("csv", "xlsx")


def _day(meaning: str) -> Any:
    return Query(description=f"{meaning} As YYYY-MM-DD.", examples=["2020-01-02"])


def _time(meaning: str) -> Any:
    return Query(description=f"{meaning} As ISO 8601; without a zone, UTC.")


Root = Annotated[str, Path(description="A root, or an option symbol.", examples=["DHC1"])]
Memo = Annotated[str, Path(description="A memo's number, or the id of one that has none.", examples=["46275"])]
On = Annotated[str | None, _day("The day asked about; else today.")]
HeldOn = Annotated[str | None, _day("Follow the contracts held at the close of this day.")]
Prices = Annotated[list[str], Query(default_factory=list, description="A ticker and its price: AIV=41.28. Repeatable.")]
DryRun = Annotated[bool, Query(description="Answer as usual, and record nothing.")]
Format = Literal["json", "csv", "xlsx"]
Excel = Annotated[bool, Query(description="Start CSV that is not all ASCII with the byte-order mark that Excel needs.")]
Name = Annotated[
    str | None, Query(description="The name of the file that is sent; else a form's own.", min_length=1, max_length=255)
]


class NewReading(Struct, forbid_unknown_fields=True):
    """`reading` is the memo's template, edited. `override` says why it stands though it fails a check."""

    reading: msgspec.Raw
    reason: str
    override: str | None = None
    dry_run: bool = False


class Reason(Struct, forbid_unknown_fields=True):
    reason: str
    dry_run: bool = False


class Approval(Struct, forbid_unknown_fields=True):
    """With `digest`, only the reading that bears it is approved."""

    digest: str | None = None
    note: str | None = None
    dry_run: bool = False


class Cancellation(Struct, forbid_unknown_fields=True):
    """`memo` picks one of several anticipated actions. `known_on` is the day on which the news was public."""

    reason: str
    memo: int | str | None = None
    known_on: str | None = None
    dry_run: bool = False


async def _bounds(
    known_on: Annotated[str | None, _day("Use only memos published up to and on this day.")] = None,
    recorded_at: Annotated[str | None, _time("Use only what the ledger had recorded by then.")] = None,
) -> Bounds:
    return {"known_on": known_on, "recorded_at": recorded_at}


async def _review_options(
    code: Annotated[list[str], Query(default_factory=list, description="Only findings of this kind. Repeatable.")],
    on: On = None,
    root: str | None = None,
    include_acknowledged: bool = False,
    cash_in_lieu_days: int | None = None,
    open_days: int | None = None,
    anticipated_days: int | None = None,
) -> dict[str, Any]:
    days = {"cash_in_lieu_days": cash_in_lieu_days, "open_days": open_days, "anticipated_days": anticipated_days}
    given = {name: value for name, value in days.items() if value is not None}
    return {"on": on, "root": root, "codes": code or None, "include_acknowledged": include_acknowledged, **given}


async def _layout(
    sheet: str | None = None,
    symbol_column: str | None = None,
    quantity_column: str | None = None,
    held_on_column: str | None = None,
    decimal: DecimalMark | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
) -> FileLayout:
    return FileLayout(
        sheet=sheet,
        symbol_column=symbol_column,
        quantity_column=quantity_column,
        held_on_column=held_on_column,
        decimal=decimal,
        date_order=date_order,
        encoding=encoding,
    )


def _file_name(stem: str, format: Format) -> str | None:
    return None if format == "json" else f"{stem}.{format}"


async def _body(file: OneFile) -> bytes:
    return file.content


Known = Annotated[Bounds, Depends(_bounds)]
ReviewOptions = Annotated[dict[str, Any], Depends(_review_options)]
Body = Annotated[bytes, Depends(_body)]


@api.route("GET", "/search", "Find roots and memos, or list every memo")
def search(
    ledger: TheLedger, known: Known, q: str = "", status: str | None = None, page: int = 1, page_size: int = 50
) -> Matches:
    return ledger.search(q, status=status, page=page, page_size=page_size, **known)


@api.route("GET", "/roots/{root}/deliverable", "What one contract delivers on a day")
def deliverable(ledger: TheLedger, root: Root, known: Known, on: On = None, held_on: HeldOn = None) -> Deliverable:
    return ledger.deliverable(root, on, held_on=held_on, **known)


@api.route("GET", "/roots/{root}/explain", "The memo and the words behind each value of a deliverable")
def explain(ledger: TheLedger, root: Root, known: Known, on: On = None, held_on: HeldOn = None) -> Explanation:
    return ledger.explain(root, on, held_on=held_on, **known)


@api.route("GET", "/roots/{root}/diff", "What changed in an answer between two dates of knowledge")
def diff(
    ledger: TheLedger,
    root: Root,
    known: Known,
    on: On = None,
    held_on: HeldOn = None,
    from_known_on: Annotated[str | None, _day("Before: the memos published by this day.")] = None,
    from_recorded_at: Annotated[str | None, _time("Before: what the ledger had recorded by then.")] = None,
) -> Difference:
    return ledger.diff(
        root, on, held_on=held_on, from_known_on=from_known_on, from_recorded_at=from_recorded_at, **known
    )


@api.route("GET", "/roots/{root}/timeline", "The stages of every action in a root's chain")
def timeline(ledger: TheLedger, root: Root, known: Known) -> list[Entry]:
    return ledger.timeline(root, **known)


@api.route(
    "GET",
    "/roots/{root}/lineage",
    "The roots born from one class, and which became which",
    gives=Lineage,
    files=(*FORMATS,),
)
def lineage(
    ledger: TheLedger, root: Root, known: Known, format: Literal["json", "dot", "mermaid", "svg"] = "json"
) -> Response:
    found = ledger.lineage(root, **known)
    if format == "json":
        return json_response(found)
    return Response(FORMATS[format](found) + "\n", media_type=MEDIA_TYPES[format])


@api.route("GET", "/roots/{root}/evidence", "One zip for an examiner", files=("zip",))
def evidence(ledger: TheLedger, actor: Actor, root: Root, known: Known, on: On = None) -> Response:
    name = f"{root_of(root)}-evidence.zip"
    return spooled(lambda out: ledger.evidence(root, out, on=on, actor=actor, **known), "zip", name)[0]


@api.route("GET", "/roots/{root}/price", "The price of a root's underlying")
def price(ledger: TheLedger, root: Root, known: Known, price: Prices, on: On = None) -> UnderlyingPrice:
    return ledger.price(root, on, price, **known)


@api.route("GET", "/options/{symbol}/exercise", "What an exercise pays and brings")
def exercise(
    ledger: TheLedger,
    symbol: Annotated[str, Path(description="An option symbol.", examples=["DHC1200221C00007500"])],
    known: Known,
    price: Prices,
    on: On = None,
    contracts: int = 1,
) -> Exercise:
    return ledger.exercise(symbol, on, contracts, price, **known)


@api.route("POST", "/positions", "Roll a file of positions", takes=bytes, gives=list[Position], files=_SHEETS)
def positions(
    ledger: TheLedger,
    file: OneFile,
    known: Known,
    layout: Annotated[FileLayout, Depends(_layout)],
    held_on: HeldOn = None,
    on: On = None,
    name: Name = None,
    format: Format = "json",
    excel: Excel = False,
) -> Response:
    """It changes nothing. The header `X-Occledger-Unresolved` counts the rows that need a person."""
    called = name or file.name or "positions"
    response, summary = spooled(
        lambda out: ledger.write_positions(
            file.content, out, format, held_on=held_on, on=on, name=called, layout=layout, **known
        ),
        format,
        _file_name(f"{PurePath(called).stem}-rolled", format),
        for_excel=excel,
    )
    response.headers["X-Occledger-Unresolved"] = str(summary.unresolved)
    return response


@api.route("GET", "/master", "Every root's terms on a day, or through time", gives=list[RootTerms], files=_SHEETS)
def master(
    ledger: TheLedger, known: Known, on: On = None, history: bool = False, format: Format = "json", excel: Excel = False
) -> Response:
    with closing(ledger.iter_master(on, history=history, **known)) as rows:
        return spooled(
            lambda out: write_master(out, format, rows), format, _file_name("master", format), for_excel=excel
        )[0]


@api.route("GET", "/upcoming", "Announced and anticipated changes", gives=list[UpcomingChange], files=_SHEETS)
def upcoming(ledger: TheLedger, known: Known, on: On = None, format: Format = "json", excel: Excel = False) -> Response:
    changes = ledger.upcoming(on, **known)
    return spooled(
        lambda out: write_upcoming(out, format, changes), format, _file_name("upcoming", format), for_excel=excel
    )[0]


@api.route("GET", "/audit", "Events: what changed, when, by whom and why", gives=list[AuditRecord], files=_SHEETS)
def audit(
    ledger: TheLedger,
    known: Known,
    kind: Annotated[list[str], Query(default_factory=list, description="Such as memo_corrected. Repeatable.")],
    root: str | None = None,
    memo: str | None = None,
    actor: str | None = None,
    since: Annotated[str | None, _time("Recorded from then.")] = None,
    until: Annotated[str | None, _time("Recorded through then.")] = None,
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
            write_audit(out, islice(found, limit), format)

    return spooled(write, format, _file_name("audit", format), for_excel=excel)[0]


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


@api.route("GET", "/memos/{memo}/template", "A memo's reading, to edit and send to `correct`", gives=dict[str, Any])
def template(ledger: TheLedger, memo: Memo) -> Response:
    return Response(ledger.correction_template(memo), media_type=MEDIA_TYPES["json"])


@api.route("GET", "/review", "What needs a person")
def review(ledger: TheLedger, options: ReviewOptions, known: Known) -> list[Finding]:
    return ledger.review(**options, **known)


@api.route("POST", "/review", "What needs a person, given an export of OCC's memo search", takes=bytes)
def review_with_index(ledger: TheLedger, index: Files, options: ReviewOptions, known: Known) -> list[Finding]:
    return ledger.review(index=[file.content for file in index], **options, **known)


@api.route("GET", "/checkpoint", "The head of the hash chain")
def checkpoint(ledger: TheLedger) -> Checkpoint:
    return ledger.checkpoint()


@api.route("GET", "/verify", "Check the chain, the originals and the projections")
def verify(ledger: TheLedger) -> Verification:
    return ledger.verify()


@api.route("POST", "/verify", "Check them against earlier checkpoints too", takes=list[Checkpoint])
def verify_with_checkpoints(ledger: TheLedger, body: Body) -> Verification:
    return ledger.verify(decoded(body, list[Checkpoint]))


@api.route("POST", "/ingest", "Record memos, or zips of memos", takes=bytes)
def ingest(ledger: TheLedger, author: Author, files: Files, name: Name = None, dry_run: DryRun = False) -> IngestReport:
    if name and len(files) > 1:
        raise BadInput(f"name is for one file, and {len(files)} were sent")
    named = [(name or file.name or "upload", file.content) for file in files]
    return ledger.ingest_files(named, actor=author, dry_run=dry_run)


@api.route("POST", "/memos/{memo}/correct", "Replace a memo's reading", takes=NewReading)
def correct(ledger: TheLedger, author: Author, memo: Memo, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded(body, NewReading)
    return ledger.correct(
        memo,
        bytes(sent.reading),
        reason=sent.reason,
        override=sent.override,
        dry_run=dry_run or sent.dry_run,
        actor=author,
    )


@api.route("POST", "/memos/{memo}/signoff", "Approve a memo's reading", takes=Approval)
def signoff(ledger: TheLedger, author: Author, memo: Memo, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded(body, Approval)
    return ledger.signoff(memo, digest=sent.digest, note=sent.note, dry_run=dry_run or sent.dry_run, actor=author)


@api.route("POST", "/memos/{memo}/void", "Withdraw a memo", takes=Reason)
def void(ledger: TheLedger, author: Author, memo: Memo, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded(body, Reason)
    return ledger.void(memo, reason=sent.reason, dry_run=dry_run or sent.dry_run, actor=author)


@api.route("POST", "/roots/{root}/cancel", "Call off an anticipated action", takes=Cancellation)
def cancel(ledger: TheLedger, author: Author, root: Root, body: Body, dry_run: DryRun = False) -> Receipt:
    sent = decoded(body, Cancellation)
    return ledger.cancel(
        root, reason=sent.reason, memo=sent.memo, known_on=sent.known_on, dry_run=dry_run or sent.dry_run, actor=author
    )


@api.route("POST", "/findings/{finding}/acknowledge", "Accept a finding", takes=Reason)
def acknowledge(ledger: TheLedger, author: Author, finding: str, body: Body, dry_run: DryRun = False) -> Finding:
    sent = decoded(body, Reason)
    return ledger.acknowledge(finding, reason=sent.reason, dry_run=dry_run or sent.dry_run, actor=author)


@api.route("POST", "/audit/{position}/undo", "Reverse the act to which an event belongs", takes=Reason)
def undo(ledger: TheLedger, author: Author, position: int, body: Body, dry_run: DryRun = False) -> UndoReceipt:
    sent = decoded(body, Reason)
    return ledger.undo(position, reason=sent.reason, dry_run=dry_run or sent.dry_run, actor=author)
