"""Takes a file of positions, shows the top of it rolled, and hands all of it back."""

import tempfile
from dataclasses import fields
from itertools import islice
from pathlib import PurePath
from typing import IO, Any, Literal

import msgspec
from fastapi import APIRouter, Request, Response

from occledger.domain.errors import BadInput
from occledger.infra.brokers.books import FileLayout
from occledger.infra.brokers.rolled import Format, PositionsSummary
from occledger.ledger import Ledger
from occledger.ledger.arguments import today
from occledger.projections.answers.positions import Position
from occledger.web.display.rendering import render
from occledger.web.exchange import Actor, TheLedger, spooled
from occledger.web.forms import Form, Posted
from occledger.web.memory import TheUploads, Upload

router = APIRouter(prefix="/positions")

_ROWS_SHOWN = 200
_DAYS = ("held_on", "on", "known_on")
_LAYOUT = tuple(each.name for each in fields(FileLayout))


@router.get("")
def blank(request: Request) -> Response:
    return render(request, "positions", typed={"on": str(today())}, upload=None, summary=None)


@router.post("")
def roll(request: Request, ledger: TheLedger, uploads: TheUploads, actor: Actor, form: Posted) -> Response:
    typed = {name: form.get(name) or "" for name in (*_DAYS, *_LAYOUT, "net")} | {"on": form.get("on") or str(today())}
    ticket = uploads.keep(actor, form.files[0]) if form.files else form.get("ticket")
    upload = uploads.fetch(actor, ticket) if ticket else form.chosen()[0]
    context: dict[str, Any] = {"typed": typed, "upload": upload, "ticket": ticket}
    with tempfile.TemporaryFile() as rolled:
        try:
            summary = _write(ledger, upload, rolled, "json", Form(typed, []))
        except BadInput as refusal:
            return render(request, "positions", refusal=refusal, summary=None, **context)
        rolled.seek(0)
        # The list has a record on each line, so its top can be read without the rest.
        lines = islice((line.rstrip(b",\n") for line in rolled if line.startswith(b"{")), _ROWS_SHOWN)
        rows = [msgspec.json.decode(line, type=Position) for line in lines]
    return render(request, "positions", summary=summary, rows=rows, **context)


@router.get("/{ticket}")
def download(
    request: Request, ledger: TheLedger, uploads: TheUploads, actor: Actor, ticket: str, format: Literal["csv", "xlsx"]
) -> Response:
    upload, form = uploads.fetch(actor, ticket), Form(dict(request.query_params), [])
    name = f"{PurePath(upload.name).stem}-rolled.{format}"
    return spooled(lambda out: _write(ledger, upload, out, format, form), format, name, for_excel=True)[0]


def _write(ledger: Ledger, upload: Upload, out: IO[bytes], format: Format, form: Form) -> PositionsSummary:
    layout: dict[str, Any] = {name: form.get(name) for name in _LAYOUT}
    days: dict[str, Any] = {name: form.get(name) for name in _DAYS}
    return ledger.write_positions(
        upload.content, out, format, name=upload.name, layout=FileLayout(**layout), net=bool(form.get("net")), **days
    )
