"""The application: pages, API and static files, behind the guard."""

import pkgutil
from importlib import import_module

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp

from occledger.domain.errors import BadInput, LedgerError
from occledger.ledger import Ledger
from occledger.ledger.json_output import error_json
from occledger.web import pages
from occledger.web.access import Access, Denied
from occledger.web.api import api
from occledger.web.api.description import json_response
from occledger.web.display.rendering import error_page
from occledger.web.exchange import status_of
from occledger.web.guard import Guard
from occledger.web.inbox import Inbox
from occledger.web.memory import Uploads
from occledger.web.static_files import DeskFiles


def create_site(ledger: Ledger, access: Access, inbox: Inbox | None = None) -> ASGIApp:
    # FastAPI's own documentation pages load their scripts from the network.
    app = FastAPI(docs_url=None, redoc_url=None, redirect_slashes=False)
    app.state.ledger, app.state.access = ledger, access
    app.state.inbox = inbox
    app.state.uploads = Uploads()
    app.include_router(api.router)
    for each in pkgutil.iter_modules(pages.__path__):
        app.include_router(import_module(f"{pages.__name__}.{each.name}").router)
    app.mount("/static", DeskFiles())
    document = api.document(access)
    app.openapi = lambda: document  # type: ignore[method-assign]
    for kind in (LedgerError, RequestValidationError, HTTPException, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _refuse)
    return Guard(app, access, _refuse)


def _refuse(request: Request, error: Exception) -> Response:
    cause = _cause(request, error)
    status = status_of(cause)
    if request.scope["path"].startswith(("/api/", "/openapi.json")):
        response = json_response(error_json(cause), status)
    else:
        response = error_page(request, cause, status)
    response.headers.update(getattr(error, "headers", None) or {})
    if hint := getattr(cause, "hint", None):
        response.headers["X-Occledger-Hint"] = hint
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _cause(request: Request, error: Exception) -> LedgerError:
    match error:
        case LedgerError():
            return error
        case RequestValidationError():
            return BadInput("; ".join(f"{each['loc'][1]}: {each['msg'].lower()}" for each in error.errors()))
        case HTTPException(status_code=404):
            return Denied(404, "not_found", f"there is nothing at {request.scope['path'][:200]!r}")
        case HTTPException(status_code=405):
            return Denied(405, "bad_method", f"this address does not take {request.method[:20]}")
        case HTTPException():
            return Denied(error.status_code, BadInput.code, error.detail)
        case ClientDisconnect():
            return BadInput("the request was cut off")
    return Denied(500, "internal", "occledger failed; the terminal that runs it shows where")
