"""What pages and API share: the ledger and the actor of a request, the status of an error, and downloads."""

import tempfile
from collections.abc import Callable, Iterator
from typing import Annotated, Any, BinaryIO, TypedDict, TypeVar
from urllib.parse import quote

from fastapi import Depends, Request
from fastapi.responses import Response, StreamingResponse

from occledger.domain.acts.permissions import require_role
from occledger.domain.errors import DatabaseError, LedgerError, NotAllowed, NotIdentified, RuleBroken
from occledger.domain.events import Role
from occledger.infra.files.outputs import portable_name
from occledger.infra.sheets.excel_csv import mark_for_excel
from occledger.ledger import Ledger, acting_as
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
    """Even a route that names no actor acts as the person who asks, and never as the one who started the desk."""
    return acting_as(request.app.state.ledger, await _actor(request))


async def _actor(request: Request) -> str:
    actor: str = request.state.actor
    return actor


def require_account(request: Request, role: Role) -> None:
    """The first account is added on the command line, or anyone whom a proxy admits could make themselves an admin."""
    if request.state.role is None:
        raise NotAllowed(f"{request.state.actor} has no account; `occledger user add` adds one")
    require_role(request.state.actor, request.state.role, role)


def require_change(request: Request, role: Role, *, with_account: bool = False) -> None:
    """The journal checks the role too. This turns a request away before its files are read."""
    if request.app.state.access.read_only:
        raise Denied(403, "read_only", "this desk was started with --read-only, and changes nothing")
    if with_account:
        require_account(request, role)
    require_role(request.state.actor, request.state.role, role)


def _changing(role: Role, *, with_account: bool = False) -> Any:
    async def actor(request: Request) -> str:
        require_change(request, role, with_account=with_account)
        return await _actor(request)

    return Depends(actor)


TheLedger = Annotated[Ledger, Depends(_ledger)]
Actor = Annotated[str, Depends(_actor)]
# The actor of a change. No route can name one without passing the check for a read-only desk.
Author = Annotated[str, _changing("maker")]
Checker = Annotated[str, _changing("checker")]
Admin = Annotated[str, _changing("admin", with_account=True)]
AccountHolder = Annotated[str, _changing("viewer", with_account=True)]


def status_of(error: LedgerError) -> int:
    if isinstance(error, Denied):
        return error.status
    if isinstance(error, NotAllowed):
        return 401 if isinstance(error, NotIdentified) else 403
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
