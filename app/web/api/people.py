"""Routes for proposals, accounts and the policy."""

from typing import Annotated

from fastapi import Request
from msgspec import Struct

from occledger.ledger.acts.decisions import Decision
from occledger.ledger.queries.people import Policy, User
from occledger.projections.audit.proposals import Proposal
from occledger.web.api.acts import Reason
from occledger.web.api.description import Act, api, decoded, decoded_act
from occledger.web.api.parameters import Body, DryRun, time_query
from occledger.web.exchange import Admin, Author, Checker, TheLedger, require_account


class Note(Act):
    note: str | None = None


class Withdrawal(Act):
    reason: str | None = None


class NewPolicy(Struct, forbid_unknown_fields=True):
    four_eyes: bool
    reason: str | None = None


@api.route("GET", "/proposals", "The changes that wait for a second person")
def proposals(
    ledger: TheLedger,
    include_closed: bool = False,
    recorded_at: Annotated[str | None, time_query("As they were then.")] = None,
) -> list[Proposal]:
    return ledger.proposals(include_closed=include_closed, recorded_at=recorded_at)


@api.route("POST", "/proposals/{id}/approve", "Approve another person's proposal, which applies it", takes=Note)
def approve(ledger: TheLedger, checker: Checker, id: int, body: Body, dry_run: DryRun = False) -> Decision:
    sent = decoded_act(body or b"{}", Note, dry_run)
    return ledger.approve(id, note=sent.note, dry_run=sent.dry_run, actor=checker)


@api.route("POST", "/proposals/{id}/reject", "Reject another person's proposal", takes=Reason)
def reject(ledger: TheLedger, checker: Checker, id: int, body: Body, dry_run: DryRun = False) -> Decision:
    sent = decoded_act(body, Reason, dry_run)
    return ledger.reject(id, reason=sent.reason, dry_run=sent.dry_run, actor=checker)


@api.route("POST", "/proposals/{id}/withdraw", "Take back your own proposal", takes=Withdrawal)
def withdraw(ledger: TheLedger, author: Author, id: int, body: Body, dry_run: DryRun = False) -> Decision:
    sent = decoded_act(body or b"{}", Withdrawal, dry_run)
    return ledger.withdraw(id, reason=sent.reason, dry_run=sent.dry_run, actor=author)


@api.route("GET", "/policy", "Whether a change needs a second person")
def policy(ledger: TheLedger) -> Policy:
    return ledger.policy()


@api.route("POST", "/policy", "Turn the four-eyes policy on, or propose to turn it off", takes=NewPolicy)
def set_policy(ledger: TheLedger, admin: Admin, body: Body) -> Policy:
    sent = decoded(body, NewPolicy)
    return ledger.set_four_eyes(sent.four_eyes, reason=sent.reason, actor=admin)


@api.route("GET", "/users", "The accounts, for an admin")
def users(request: Request, ledger: TheLedger) -> list[User]:
    require_account(request, "admin")
    return ledger.users()
