"""Takes outside statements, shows where they differ from the ledger, and hands back every result."""

from collections import defaultdict
from typing import Literal

import msgspec
from fastapi import APIRouter, Request, Response

from occledger.domain.errors import BadInput
from occledger.domain.statements import source_name
from occledger.infra.reports.records import RECONCILIATION
from occledger.projections.answers.reconciliation import Comparison
from occledger.web.display.rendering import render
from occledger.web.exchange import Actor, Author, TheLedger, spooled
from occledger.web.forms import Posted
from occledger.web.memory import TheUploads, Upload

router = APIRouter(prefix="/reconcile")


@router.get("")
def blank(request: Request) -> Response:
    return render(request, "reconcile", on=None, refusals=[], results=None)


@router.post("")
def record(request: Request, ledger: TheLedger, uploads: TheUploads, author: Author, form: Posted) -> Response:
    return _compared(request, ledger, uploads, author, form, dry_run=False)


@router.post("/preview")
def preview(request: Request, ledger: TheLedger, uploads: TheUploads, actor: Actor, form: Posted) -> Response:
    return _compared(request, ledger, uploads, actor, form, dry_run=True)


@router.get("/results/{ticket}")
def download(uploads: TheUploads, actor: Actor, ticket: str, format: Literal["csv", "xlsx"]) -> Response:
    try:
        found = msgspec.json.decode(uploads.fetch(actor, ticket).content, type=list[Comparison])
    except msgspec.DecodeError:
        raise BadInput("that address holds no results of a reconciliation") from None
    name = f"reconciliation.{format}"
    return spooled(lambda out: RECONCILIATION.write(out, format, found), format, name, for_excel=True)[0]


def _compared(
    request: Request, ledger: TheLedger, uploads: TheUploads, actor: str, form: Posted, dry_run: bool
) -> Response:
    on, refusals = form.get("on"), list[BadInput]()
    try:
        found = ledger.reconcile(form.chosen(), on=on, actor=actor, dry_run=dry_run, on_refusal=refusals.append)
    except BadInput as refusal:
        return render(request, "reconcile", on=on, refusal=refusal, refusals=[], results=None)
    results = defaultdict(list)
    for each in found:
        results[each.result].append(each)
    return render(
        request,
        "reconcile",
        on=on,
        refusals=refusals,
        results=results,
        source_name=source_name,
        statements=list(dict.fromkeys((x.file, x.source, x.on, x.one_page) for x in found)),
        dry_run=dry_run,
        ticket=uploads.keep(actor, Upload("results", msgspec.json.encode(found))),
    )
