"""Starts the review desk and the HTTP API."""

import os
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import opened, tell
from occledger.cli.options import Actor, Db, example
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.ledger import Ledger
    from occledger.web.access import Access, Proxy, Token
    from occledger.web.inbox import Inbox
    from occledger.web.sign_in import SignIn

commands = typer.Typer()

LOOPBACK, USUAL_PORT = "127.0.0.1", 8620
Port = Annotated[
    int, typer.Option("--port", metavar="N", min=0, max=65535, help="The port to listen on; 0 picks a free one.")
]


@commands.command(
    epilog=example(
        "serve --inbox memos/",
        "serve --port 0 --read-only",
        "serve --sign-in",
        "serve --actor-header X-Forwarded-User --allow-host desk.example",
    )
)
def serve(
    port: Port = USUAL_PORT,
    inbox: Annotated[
        Path | None, typer.Option("--inbox", metavar="FOLDER", readable=False, help="Ingest what is saved there.")
    ] = None,
    read_only: Annotated[bool, typer.Option("--read-only", help="Refuse every change.")] = False,
    sign_in: Annotated[bool, typer.Option("--sign-in", help="For a team: ask for the password of an account.")] = False,
    actor_header: Annotated[
        str | None,
        typer.Option(
            "--actor-header",
            metavar="NAME",
            help="For a team: take the actor from this header of a proxy that sends $OCCLEDGER_PROXY_SECRET.",
        ),
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option("--allow-host", metavar="NAME", help="A host name to answer to, besides loopback. Repeatable."),
    ] = None,
    host: Annotated[
        str, typer.Option("--host", metavar="ADDRESS", help="Where to listen. Beyond loopback is for a team.")
    ] = LOOPBACK,
    actor: Actor = None,
    db: Db = None,
) -> None:
    """Start the review desk and the HTTP API."""
    from occledger.ledger import create_if_missing
    from occledger.web.access import LOOPBACK_NAMES, Access
    from occledger.web.inbox import Inbox

    with opened(db) as ledger:
        if host not in LOOPBACK_NAMES and actor_header is None:
            if not (sign_in and allow_host):
                said = "beyond loopback, use --actor-header, or --sign-in with --allow-host"
                raise BadInput(f"{'passwords' if sign_in else 'the token'} would cross the network unencrypted: {said}")
            tell("warning: passwords and tokens cross the network unencrypted, unless a proxy in front ends TLS")
        identity = _sign_in(ledger, actor, actor_header) if sign_in else _identity(ledger, actor, actor_header)
        access = Access(identity, read_only, frozenset(map(_host_name, allow_host or ())))
        if inbox and read_only:
            raise BadInput("a read-only desk records nothing: give --inbox or --read-only, not both")
        # With a user's token, the ledger knows who acts.
        arrives_as = actor or (None if os.environ.get("OCCLEDGER_USER_TOKEN") else "inbox")
        arrivals = Inbox(ledger, inbox, arrives_as) if inbox else None
        if not read_only and create_if_missing(ledger):
            tell("There was no ledger there, so this is a new one.")
        # A ledger that cannot be opened is an error now, and not on the first page.
        ledger.search(page_size=1)
        if arrivals:
            arrivals.require_allowed()
        run(ledger, access, host, port, arrivals)


def run(ledger: "Ledger", access: "Access", host: str, port: int, inbox: "Inbox | None" = None) -> None:
    from occledger.web import server

    def announce(address: str) -> None:
        print(address, flush=True)
        tell(f"The desk is open{', read-only' * access.read_only}. Ctrl+C closes it.")

    server.serve(ledger, access, host, port, announce, inbox)


def _sign_in(ledger: "Ledger", actor: str | None, actor_header: str | None) -> "SignIn":
    from occledger.web.sign_in import SignIn

    if actor is not None or actor_header is not None:
        raise BadInput("with --sign-in each person acts as themselves: leave out --actor and --actor-header")
    if not any(each.has_password or each.tokens for each in ledger.users()):
        raise BadInput("nobody could sign in: first `user add NAME --role admin`, or `user password NAME`")
    return SignIn(ledger)


def _identity(ledger: "Ledger", actor: str | None, actor_header: str | None) -> "Token | Proxy":
    from occledger.ledger import own_actor
    from occledger.web.access import Proxy, Token

    if actor_header is None:
        name, fixed = own_actor(ledger, actor), os.environ.get("OCCLEDGER_TOKEN")
        return Token(name, _secret("OCCLEDGER_TOKEN")) if fixed else Token(name)
    if actor is not None:
        raise BadInput("give --actor or --actor-header, not both")
    if not re.fullmatch(r"[A-Za-z0-9_-]+", actor_header):
        raise BadInput(f"--actor-header: {actor_header[:40]!r} is not the name of a header, such as X-Forwarded-User")
    return Proxy(actor_header, _secret("OCCLEDGER_PROXY_SECRET"))


def _secret(variable: str) -> str:
    value = os.environ.get(variable, "").strip()
    if not re.fullmatch(r"[A-Za-z0-9_-]{16,}", value):
        raise BadInput(f"set {variable} to 16 or more letters, digits, - or _; `openssl rand -hex 32` makes one")
    return value


def _host_name(name: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._-]+|[0-9A-Fa-f]*(?::[0-9A-Fa-f]*){2,}", name):
        raise BadInput(f"--allow-host: {name[:80]!r} is not a bare host name, such as desk.example")
    return name.lower()
