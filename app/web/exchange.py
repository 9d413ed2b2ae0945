"""What pages and API share: the ledger and the actor of a request, the status of an error, and downloads."""

import tempfile
from collections.abc import Callable, Iterator
from typing import Annotated, BinaryIO, TypedDict, TypeVar
from urllib.parse import quote

from fastapi import Depends, Request
from fastapi.responses import Response, StreamingResponse

from occledger.domain.errors import DatabaseError, LedgerError, RuleBroken
from occledger.infra.files.outputs import portable_name
from occledger.infra.sheets.excel_csv import mark_for_excel
from occledger.ledger import Ledger
from occledger.web.access import Denied

_T = TypeVar("_T")

BYTES = "application/octet-stream"
MEDIA_TYPES = {
    "json": "application/json",
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
    "svg": "image/svg+xml",
    "dot": "text/vnd.graphviz",
    "mermaid": "text/plain",
}


class Bounds(TypedDict):
    known_on: str | None
    recorded_at: str | None


async def _ledger(request: Request) -> Ledger:
    ledger: Ledger = request.app.state.ledger
    return ledger


async def _actor(request: Request) -> str:
    return str(request.state.actor)


async def _author(request: Request) -> str:
    if request.app.state.access.read_only:
        raise Denied(403, "read_only", "this desk was started with --read-only, and changes nothing")
    return await _actor(request)


TheLedger = Annotated[Ledger, Depends(_ledger)]
Actor = Annotated[str, Depends(_actor)]
# The actor of a change. No route can name one without passing the check for a read-only desk.
Author = Annotated[str, Depends(_author)]


def status_of(error: LedgerError) -> int:
    if isinstance(error, Denied):
        return error.status
    if isinstance(error, DatabaseError):
        return 503
    return 404 if isinstance(error, LookupError) else 409 if isinstance(error, RuleBroken) else 400


def attachment(name: str) -> dict[str, str]:
    """A memo's original may be HTML or PDF with scripts, so a browser must save it and never show it."""
    legible = "".join(each if each.isprintable() and each not in "/\\" else "_" for each in name[-200:])
    return {"Content-Disposition": f"attachment; filename=\"{portable_name(name)}\"; filename*=UTF-8''{quote(legible)}"}


def spooled(
    write: Callable[[BinaryIO], _T], kind: str, name: str | None = None, *, for_excel: bool = False
) -> tuple[Response, _T]:
    """Writes all of an answer before sending any: an error then has its status, and a slow client holds no snapshot."""
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it
    try:
        result = write(file)
        if for_excel and kind == "csv":
            mark_for_excel(file)
    except BaseException:
        file.close()
        raise

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            while chunk := file.read(1 << 18):
                yield chunk

    headers = {"Content-Length": str(file.seek(0, 2)), **(attachment(name) if name else {})}
    return StreamingResponse(chunks(), media_type=MEDIA_TYPES[kind], headers=headers), result
