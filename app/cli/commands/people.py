"""Commands that manage accounts and the policy."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import answer, opened, table, tell
from occledger.cli.options import Actor, Db, Json, example
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.ledger.queries.people import Policy, User

commands, user, policy = typer.Typer(), typer.Typer(no_args_is_help=True), typer.Typer(no_args_is_help=True)
commands.add_typer(
    user, name="user", help="Manage accounts.", epilog=example("user add ana --role maker", "user token ana")
)
commands.add_typer(
    policy, name="policy", help="Require a second person for changes.", epilog=example("policy four-eyes on")
)

Name = Annotated[str, typer.Argument(metavar="NAME", help="The account.")]
Role = Annotated[str, typer.Option("--role", metavar="ROLE", help="viewer, maker, checker or admin.")]
NewPassword = Annotated[bool, typer.Option("--password-stdin", help="Read the password from standard input.")]


class Switch(StrEnum):
    ON = "on"
    OFF = "off"


@user.command()
def add(
    name: Name,
    role: Role,
    password_stdin: NewPassword = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Add an account. At a terminal it asks for a password; leave that empty for a proxy's name."""
    with opened(db, as_json, actor) as ledger:
        password = _piped() if password_stdin else _asked() or None
        answer(ledger.add_user(name, role, password=password), as_json, _one)


@user.command("list")
def list_users(db: Db = None, as_json: Json = False) -> None:
    """List the accounts."""
    with opened(db, as_json) as ledger:
        answer(ledger.users(), as_json, _many)


@user.command()
def disable(name: Name, db: Db = None, actor: Actor = None, as_json: Json = False) -> None:
    """Stop an account at once. Its password, tokens and waiting proposals end."""
    with opened(db, as_json, actor) as ledger:
        answer(ledger.disable_user(name), as_json, _one)


@user.command()
def enable(name: Name, db: Db = None, actor: Actor = None, as_json: Json = False) -> None:
    """Bring back a disabled account. It needs a new password or token."""
    with opened(db, as_json, actor) as ledger:
        answer(ledger.enable_user(name), as_json, _one)


@user.command()
def change(name: Name, role: Role, db: Db = None, actor: Actor = None, as_json: Json = False) -> None:
    """Give an account another role."""
    with opened(db, as_json, actor) as ledger:
        answer(ledger.set_role(name, role), as_json, _one)


@user.command()
def password(
    name: Name, password_stdin: NewPassword = False, db: Db = None, actor: Actor = None, as_json: Json = False
) -> None:
    """Set a password, which ends that person's sign-ins."""
    with opened(db, as_json, actor) as ledger:
        answer(ledger.set_password(name, _piped() if password_stdin else _asked()), as_json, _one)


@user.command()
def token(
    name: Name,
    password_stdin: Annotated[
        bool, typer.Option("--password-stdin", help="Act as NAME, whose password is on standard input.")
    ] = False,
    revoke: Annotated[bool, typer.Option("--revoke", help="End all of the account's tokens instead.")] = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Print a new token, for $OCCLEDGER_USER_TOKEN or `Authorization: Bearer`."""
    with opened(db, as_json, actor) as ledger:
        own = ledger.sign_in(name, _piped()) if password_stdin else None
        if revoke:
            answer(ledger.revoke_tokens(name, actor=own), as_json, _one)
        else:
            answer(ledger.issue_token(name, actor=own), as_json, lambda issued: [issued.token])


@policy.command("four-eyes")
def four_eyes(
    switch: Annotated[Switch | None, typer.Argument(metavar="[on|off]", help="[default: show it]")] = None,
    reason: Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="Why it should be off.")] = None,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Make every change of terms a proposal that another checker must approve."""
    with opened(db, as_json, actor) as ledger:
        state = ledger.policy() if switch is None else ledger.set_four_eyes(switch is Switch.ON, reason=reason)
        answer(state, as_json, _policy)
        if switch is Switch.ON and not any(
            each.role == "admin" and (each.has_password or each.tokens) for each in ledger.users()
        ):
            tell("warning: no admin has a password or a token, so anyone at the command line can give an admin one")


def _piped() -> str:
    from occledger.infra.store.proof.exports import encoding_of

    sent = sys.stdin.buffer.read(1 << 16)
    try:
        return sent.decode(encoding_of(sent[:4])).rstrip("\r\n")
    except UnicodeError:
        raise BadInput("the password on standard input is not text in UTF-8") from None


def _asked() -> str:
    if not sys.stdin.isatty():
        return ""
    return str(typer.prompt("Password", "", hide_input=True, confirmation_prompt=True, show_default=False, err=True))


def _one(found: "User") -> Iterator[str]:
    return _many([found])


def _many(found: list["User"]) -> Iterator[str]:
    rows = [
        (x.name, x.role, "disabled" if x.disabled else "active", "yes" if x.has_password else "no", x.tokens)
        for x in found
    ]
    yield from table(("Name", "Role", "Status", "Password", "Tokens"), rows) if rows else ["No accounts"]


def _policy(state: "Policy") -> Iterator[str]:
    if state.proposal:
        yield f"Proposal {state.proposal} was made. The policy stays on until another checker approves it."
    else:
        yield f"The four-eyes policy is {'on' if state.four_eyes else 'off'}."
