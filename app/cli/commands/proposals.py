"""Commands that list proposals, and decide on them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import answer, labelled, opened
from occledger.cli.options import Actor, Db, DryRun, Json, Note, RecordedAt, example, reason_for

if TYPE_CHECKING:
    from occledger.ledger.acts.decisions import Decision
    from occledger.projections.audit.proposals import Proposal

commands = typer.Typer()

Id = Annotated[int, typer.Argument(metavar="ID", help="The number that `proposals` gives it.")]
Reason = Annotated[str | None, typer.Option("--reason", metavar="TEXT", help="Why.")]


@commands.command(epilog=example("proposals", "proposals --all"))
def proposals(
    include_closed: Annotated[bool, typer.Option("--all", help="List those that are decided or lapsed too.")] = False,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """List the changes that wait for a second person."""
    with opened(db, as_json) as ledger:
        found = ledger.proposals(include_closed=include_closed, recorded_at=recorded_at)
    answer(found, as_json, lambda every: [line for x in every for line in _in_words(x)] or ["No proposal is waiting."])


@commands.command(epilog=example("approve 3"))
def approve(
    proposal: Id,
    note: Note = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Approve another person's proposal, which applies it."""
    with opened(db, as_json, actor) as ledger:
        answer(ledger.approve(proposal, note=note, dry_run=dry_run), as_json, _decided)


@commands.command(epilog=example('reject 3 --reason "The cash is mistyped"'))
def reject(
    proposal: Id,
    reason: Reason = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Reject another person's proposal, with a reason."""
    with opened(db, as_json, actor) as ledger:
        answer(ledger.reject(proposal, reason=reason_for(reason, dry_run), dry_run=dry_run), as_json, _decided)


@commands.command(epilog=example("withdraw 3"))
def withdraw(
    proposal: Id,
    reason: Reason = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Take back your own proposal."""
    with opened(db, as_json, actor) as ledger:
        answer(ledger.withdraw(proposal, reason=reason, dry_run=dry_run), as_json, _decided)


def _decided(decision: "Decision") -> Iterator[str]:
    if decision.dry_run:
        yield "A dry run: nothing was recorded."
    yield from _in_words(decision.proposal)


def _in_words(proposal: "Proposal") -> Iterator[str]:
    yield f"Proposal {proposal.id} by {proposal.author}: {proposal.summary}"
    yield from labelled("Reason", (proposal.reason or "").splitlines())
    yield from labelled("Changes", map(str, proposal.changes))
    yield from labelled("Overridden", (f"{x.message} ({proposal.override_reason})" for x in proposal.overridden))
    if proposal.status != "waiting":
        by = proposal.decided_by and f"by {proposal.decided_by}"
        yield from labelled(proposal.status.capitalize(), [": ".join(filter(None, (by, proposal.decision_reason)))])
