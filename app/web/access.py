"""Who may use the desk, and under what name."""

import secrets
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from starlette.requests import Request

from occledger.domain.acts.people import Identified
from occledger.domain.errors import BadInput, LedgerError
from occledger.ledger.arguments import actor_of

if TYPE_CHECKING:
    from occledger.web.sign_in import SignIn

SECRET_HEADER = "X-Occledger-Secret"
LOOPBACK_NAMES = frozenset({"127.0.0.1", "localhost", "::1"})


class Denied(LedgerError):
    """A request that is turned away before it reaches the ledger."""

    def __init__(self, status: int, code: str, message: str) -> None:
        super().__init__(message)
        self.status, self.code = status, code


@dataclass(frozen=True)
class Token:
    """One person's desk: whoever has the token acts as the person who started it."""

    actor: str
    value: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)

    def identify(self, request: Request) -> str:
        offered = bearer(request), request.query_params.get("token"), request.cookies.get(cookie_name(request))
        if not any(self.matches(each) for each in offered):
            said = "open the address that `occledger serve` printed, or send its token as `Authorization: Bearer`"
            raise Denied(401, "unauthorized", f"{'the token is wrong' if any(offered) else 'no token'}: {said}")
        return self.actor

    def matches(self, offered: str | None) -> bool:
        return _same(offered, self.value)


@dataclass(frozen=True)
class Proxy:
    """A team's desk: a proxy signs people in, names them in a header, and proves itself with the secret."""

    actor_header: str
    secret: str = field(repr=False)

    def identify(self, request: Request) -> str:
        if not _same(request.headers.get(SECRET_HEADER), self.secret):
            raise Denied(401, "unauthorized", f"this desk answers its proxy only: {SECRET_HEADER} is missing or wrong")
        # With two, the proxy has added its own to one that the client wrote.
        names = request.headers.getlist(self.actor_header)
        if len(names) != 1:
            raise Denied(401, "unauthorized", f"the proxy must send one {self.actor_header}, and sent {len(names)}")
        try:
            return Identified(actor_of(_text(names[0])), "proxy")
        except BadInput as error:
            raise Denied(401, "unauthorized", f"{self.actor_header}: {error}") from None


@dataclass(frozen=True)
class Access:
    identity: "Token | Proxy | SignIn"
    read_only: bool = False
    # The names under which the desk is reached, besides loopback's.
    hosts: frozenset[str] = frozenset()


def bearer(request: Request) -> str | None:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def cookie_name(request: Request) -> str:
    # A browser sends a cookie to every port of a host, so two desks need two names.
    _, port = request.scope.get("server") or (None, 0)
    return f"occledger-{port}"


def _same(offered: str | None, secret: str) -> bool:
    return bool(offered) and secrets.compare_digest(str(offered).encode(errors="replace"), secret.encode())


def _text(header: str) -> str:
    try:
        return header.encode("latin-1").decode()
    except UnicodeError:
        return header
