"""A proposal as a checker sees it, and the events of accounts and proposals in words."""

import datetime as dt
from collections.abc import Iterator
from typing import Literal

from msgspec import Struct

from occledger.domain import events
from occledger.domain.acts.people import same_person
from occledger.domain.acts.proposals import Proposed
from occledger.domain.events import Body, ProposalKind, ProposalMade, ProposalOutcome
from occledger.domain.memos.identity import number_of
from occledger.domain.memos.memo import Memo
from occledger.domain.reading import Problem
from occledger.projections.audit.fields import ValueChange, changes_between, values_of


class Proposal(Struct, frozen=True, kw_only=True):
    """`changes` are what approving it would do. `overridden` are the checks that a proposed correction fails."""

    id: int
    kind: ProposalKind
    memo: int | None
    author: str
    changes: tuple[ValueChange, ...]
    status: Literal["waiting"] | ProposalOutcome
    memo_id: str | None
    roots: tuple[str, ...]
    summary: str
    reason: str | None
    recorded_at: dt.datetime
    overridden: tuple[Problem, ...] = ()
    override_reason: str | None = None
    # Who approved, rejected or withdrew it, when, and why. Nobody decides that one lapses.
    decided_by: str | None = None
    decided_at: dt.datetime | None = None
    decision_reason: str | None = None


def proposal_of(proposed: Proposed) -> Proposal:
    made, closed, stamp = proposed.made, proposed.closed, proposed.closing and proposed.closing.stamp
    return Proposal(
        id=proposed.id,
        kind=made.kind,
        memo=number_of(made.memo),
        author=proposed.author,
        changes=changes_proposed(made),
        status=closed.outcome if closed else "waiting",
        memo_id=made.memo,
        roots=tuple(dict.fromkeys(root for roots in made.roots.values() for root in roots)),
        summary=_what(made),
        reason=made.reason,
        recorded_at=proposed.stamp.at,
        overridden=made.correction.overridden if made.correction else (),
        override_reason=made.correction.override_reason if made.correction else None,
        decided_by=stamp.actor if stamp and closed and closed.outcome != "lapsed" else None,
        decided_at=stamp.at if stamp else None,
        decision_reason=closed.reason if closed else None,
    )


def changes_proposed(made: ProposalMade) -> tuple[ValueChange, ...]:
    return tuple(ValueChange(*each) for each in made.changes)


def memo_changes(before: Memo, after: Memo) -> Iterator[ValueChange]:
    if before.status != after.status:
        yield ValueChange("status", before.status, after.status)
    if before.copies and after.copies:
        yield from changes_between(values_of(before.reading), values_of(after.reading))
    approvals = [", ".join(each.reviewer for each in memo.signoffs) or None for memo in (before, after)]
    if approvals[0] != approvals[1]:
        yield ValueChange("signed off by", *approvals)


def control_in_words(body: Body, actor: str) -> str | None:
    """None for an event that concerns no account, policy or proposal."""
    match body:
        case events.AccountAdded():
            return f"account {body.name} added, with the role {body.role}"
        case events.AccountChanged():
            return f"account {body.name} " + ("disabled" if body.disabled else f"is active, with the role {body.role}")
        case events.CredentialIssued():
            by = "" if same_person(actor, body.name) else f" by another person, {actor}, who may know it"
            return f"a new {body.kind} for {body.name}{by}" + ", while no admin had any" * body.restores_access
        case events.TokensRevoked():
            return f"the tokens of {body.name} are revoked"
        case events.PolicyChanged():
            return f"the four-eyes policy is {'on' if body.four_eyes else 'off'}"
        case events.ProposalMade():
            return f"proposal {body.proposal}: {_what(body)}"
        case events.ProposalClosed():
            by = "" if body.outcome == "lapsed" else f" by {actor}"
            return f"proposal {body.proposal} of {body.author} {body.outcome}{by}"
        case events.ProposalNoted():
            return f"proposal {body.proposal} is waiting"
        case events.ProposalCleared():
            return f"proposal {body.proposal} is no longer waiting"
    return None


def _what(made: ProposalMade) -> str:
    memo = f"#{made.memo}" if made.memo and made.memo.isdigit() else f"memo {made.memo}"
    if undo := next(iter(made.undoing.values()), None):
        return f"undo the {undo.kind} at position {undo.act}"
    return {
        "correction": f"correct {memo}",
        "void": f"void {memo}",
        "cancel": f"cancel the action that {memo} anticipates",
        "reread": f"apply a new reading of {memo}",
    }.get(made.kind, "turn the four-eyes policy off")
