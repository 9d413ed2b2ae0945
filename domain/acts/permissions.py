"""Who may record what. Every event passes here, so a new kind of act needs a maker until it is given a rule."""

from occledger.domain.acts.people import Identified, People, how_established, includes, same_person
from occledger.domain.errors import NotAllowed, NotIdentified, RuleBroken
from occledger.domain.events import (
    AccountAdded,
    AccountChanged,
    ActionCancelled,
    ActUndone,
    Body,
    CredentialIssued,
    FindingAcknowledged,
    MemoCorrected,
    MemoReread,
    MemoSignedOff,
    MemoVoided,
    PolicyChanged,
    ProposalCleared,
    ProposalClosed,
    ProposalMade,
    Role,
    TokensRevoked,
)
from occledger.domain.memos.memo import Memo


def role_held(people: People, actor: str) -> Role | None:
    """None where no role limits the actor: there are no accounts, or the name is only asserted and has none.

    Whoever can assert a name could assert an admin's, so only the four-eyes policy shuts that door.
    """
    account = people.find(actor)
    if account is None:
        if people.accounts and how_established(actor) != "asserted":
            raise NotAllowed(f"{actor} has no account in this ledger; an admin can add one")
        return None
    if account.disabled:
        raise NotAllowed(f"the account {account.name} is disabled")
    if isinstance(actor, Identified) and actor.credential and actor.credential not in account.credentials:
        raise NotIdentified(f"that {actor.established} of {account.name} is no longer valid")
    return account.role


def require_role(actor: str, held: Role | None, needed: Role) -> None:
    if held is not None and not includes(held, needed):
        raise NotAllowed(f"{actor} has the role {held}, and this needs the role {needed}")


def require_identified(people: People, actor: str) -> None:
    if people.four_eyes and how_established(actor) == "asserted":
        raise NotIdentified(
            "the four-eyes policy is on, so a name is not enough: set OCCLEDGER_USER_TOKEN to your own token, "
            "or sign in to the desk"
        )


def require_allowed(people: People, actor: str, body: Body, approved: bool) -> None:
    """`approved` says that the event carries out a proposal that a second person has approved."""
    if not people.accounts or _restores_access(people, body) or _follows_from_another(body):
        return
    require_identified(people, actor)
    if isinstance(body, AccountAdded) and not people.admins() and how_established(actor) == "asserted":
        return
    require_role(actor, role_held(people, actor), "checker" if approved else _role_needed(actor, body))
    if people.four_eyes and needs_second_person(body) and not approved:
        raise RuleBroken("the four-eyes policy is on, so this change must be proposed, and approved by someone else")


def require_no_approval_regained(actor: str, before: Memo, after: Memo) -> None:
    """Undoing the undo of a sign-off approves the reading again, which is not for its author to do."""
    if before.is_author(actor) and not after.authors and after.correction is before.correction:
        raise RuleBroken(f"{actor} wrote this correction, so someone else must bring back its approval")


def needs_second_person(body: Body) -> bool:
    if isinstance(body, MemoCorrected):
        return body.moved_from is None
    if isinstance(body, PolicyChanged):
        return not body.four_eyes
    return isinstance(body, MemoVoided | MemoReread | ActionCancelled | ActUndone)


def _restores_access(people: People, body: Body) -> bool:
    """Whether it gives an active admin a credential, which anyone may do while no admin has one, as after a restore."""
    return isinstance(body, CredentialIssued) and body.restores_access and people.account(body.name).has("admin")


def _follows_from_another(body: Body) -> bool:
    return isinstance(body, ProposalCleared) or (isinstance(body, ProposalClosed) and body.outcome == "lapsed")


def _role_needed(actor: str, body: Body) -> Role:
    match body:
        case CredentialIssued() | TokensRevoked():
            return "viewer" if same_person(actor, body.name) else "admin"
        case AccountAdded() | AccountChanged() | PolicyChanged() | ProposalMade(kind="policy"):
            return "admin"
        case MemoSignedOff() | FindingAcknowledged(code="correction_unsigned"):
            return "checker"
        case ProposalClosed(outcome="approved" | "rejected"):
            return "checker"
    return "maker"
