"""What every request must pass, and the headers that every response carries."""

import re
from collections.abc import Callable
from urllib.parse import quote, urlencode

from fastapi import FastAPI
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from occledger.domain.acts.permissions import role_held
from occledger.domain.errors import LedgerError, NotIdentified
from occledger.infra.documents.files import MEGABYTE
from occledger.ledger import people_of
from occledger.web import sign_in
from occledger.web.access import LOOPBACK_NAMES, Access, Denied, Proxy, Token, bearer, cookie_name
from occledger.web.sign_in import SignIn

# An upload is held in memory. Within it, each file has the reader's own limits.
MAX_REQUEST_BYTES = 64 * MEGABYTE

HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
_READING = ("GET", "HEAD")
# A browser asks before it sends these to another site, and this server never agrees.
_NO_FORM_SENDS = ("application/json", "application/octet-stream")


class Guard:
    def __init__(self, app: FastAPI, access: Access, refuse: Callable[[Request, LedgerError], Response]) -> None:
        self.app, self.access, self.refuse = app, access, refuse

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        # The page of a refusal needs the application too, and is made before the request gets there.
        scope["app"] = self.app
        request = Request(scope)
        token = self.access.identity if isinstance(self.access.identity, Token) else None
        cookie = None

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(HEADERS)
                if cookie:
                    headers.append("Set-Cookie", cookie)
            await send(message)

        app: ASGIApp = self.app
        try:
            self._check_host(request)
            await run_in_threadpool(self._identify, request)
            if request.method not in _READING:
                self._check_origin(request)
                _check_size(int(request.headers.get("content-length", 0)))
        except LedgerError as denial:
            app = self.refuse(request, denial)
        else:
            if token and token.matches(request.query_params.get("token")):
                # Lax, so that a colleague's link opens from a mail. No GET changes anything.
                cookie = f"{cookie_name(request)}={token.value}; Path=/; HttpOnly; SameSite=Lax"
                if request.method == "GET" and "text/html" in request.headers.get("accept", ""):
                    app = RedirectResponse(_without_token(request), 303)
        await app(scope, _limited(receive), send_guarded)

    def _identify(self, request: Request) -> None:
        """The account is looked up for every request, so that a disabled one stops at once."""
        identity, path = self.access.identity, request.scope["path"]
        is_static = path.startswith("/static/")
        if isinstance(identity, SignIn) and (is_static or path == sign_in.PATH):
            return
        actor = identity.identify(request)
        if not isinstance(identity, SignIn):
            request.state.actor = actor
        if not is_static:
            people = people_of(self.app.state.ledger)
            if isinstance(identity, SignIn) and (account := people.find(actor)) and account.disabled:
                raise NotIdentified(f"the account {account.name} is disabled")
            request.state.role, request.state.four_eyes = role_held(people, actor), people.four_eyes
            request.state.actor = actor

    def _check_host(self, request: Request) -> None:
        host = request.headers.get("host", "").lower()
        match = _HOST.fullmatch(host)
        if not match or (match[1] or match[2]) not in LOOPBACK_NAMES | self.access.hosts:
            raise Denied(400, "bad_host", f"this desk does not answer to the host {host[:80]!r}: see --allow-host")

    def _check_origin(self, request: Request) -> None:
        """A browser adds the cookie, or the proxy's sign-in, to requests that other sites make it send."""
        identity, headers = self.access.identity, request.headers
        site, origin = headers.get("sec-fetch-site"), headers.get("origin")
        if site is not None:
            ours = site == "same-origin"
        elif origin is not None:
            ours = origin.partition("://")[2].lower() == headers["host"].lower()
        elif isinstance(identity, Proxy):
            ours = headers.get("content-type", "").partition(";")[0].strip().lower() in _NO_FORM_SENDS
        elif isinstance(identity, SignIn):
            ours = bool(bearer(request)) or request.scope["path"] == sign_in.PATH
        else:
            ours = identity.matches(bearer(request)) or identity.matches(request.query_params.get("token"))
        if not ours:
            raise Denied(403, "cross_site", "a change must come from the desk's own pages, or from an API client")


def _check_size(size: int) -> None:
    if size > MAX_REQUEST_BYTES:
        said = f"an upload may hold {MAX_REQUEST_BYTES // MEGABYTE} MB: send less at a time, or use the command line"
        raise Denied(413, "too_large", said)


def _limited(receive: Receive) -> Receive:
    size = 0

    async def counted() -> Message:
        nonlocal size
        message = await receive()
        size += len(message.get("body", b""))
        _check_size(size)
        return message

    return counted


def _without_token(request: Request) -> str:
    query = urlencode([(name, value) for name, value in request.query_params.multi_items() if name != "token"])
    # Two slashes would name another site.
    return "/" + quote(request.scope["path"].lstrip("/")) + (f"?{query}" if query else "")
