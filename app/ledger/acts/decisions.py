"""Approves, rejects or withdraws a proposal."""

from typing import TYPE_CHECKING

from msgspec import Struct

from occledger.domain.acts.proposals import Proposed
from occledger.domain.errors import RuleBroken
from occledger.domain.events import ProposalOutcome
from occledger.infra.store.events import acts, people
from occledger.ledger.acts.corrections import recorded, still_anticipated
from occledger.ledger.acts.proposals import reread_changes
from occledger.ledger.acts.reread import record_readings
from occledger.projections.audit.proposals import Proposal, changes_proposed, proposal_of
from occledger.projections.audit.trail import AuditRecord

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


class Decision(Struct, frozen=True):
    """The proposal as it then stands, and the events that were appended. A dry run says what they would be."""

    proposal: Proposal
    events: tuple[AuditRecord, ...]
    would_record: tuple[str, ...]
    dry_run: bool


def decide(journal: "Journal", number: int, outcome: ProposalOutcome, reason: str | None) -> Decision:
    """The journal holds the lock, so of two decisions at once the second finds the proposal closed."""
    proposed = people.proposal(journal.connection, number)
    journal.close_proposal(proposed, outcome, reason)
    if outcome == "approved":
        _carry_out(journal, proposed, reason)
    events, would_record = recorded(journal)
    return Decision(proposal_of(people.proposal(journal.connection, number)), events, would_record, journal.dry_run)


def _carry_out(journal: "Journal", proposed: Proposed, note: str | None) -> None:
    made = proposed.made
    if made.kind == "policy":
        journal.govern(journal.people.set_policy(False))
    elif undo := next(iter(made.undoing.values()), None):
        again = acts.events_to_undo(journal.connection, acts.act_at(journal.connection, undo.act), undo.reason)
        _require_same(proposed, again == made.undoing)
        journal.undo(made.undoing)
    elif made.memo and made.correction:
        memo = journal.change(made.memo, made.correction)
        journal.change(memo.id, memo.sign_off(journal.stamp.actor, None, note))
    elif made.memo and made.void:
        journal.change(made.memo, made.void)
    elif made.memo and made.kind == "reread":
        memo = journal.memo(made.memo)
        originals = {each.original for each in made.readings} | {each.original for each in made.further}
        _require_same(proposed, all(map(memo.holds, originals)))
        _require_same(proposed, reread_changes(journal, memo, made.readings, made.further) == changes_proposed(made))
        record_readings(journal, made.memo, made.readings, made.further)
    else:
        _require_same(proposed, still_anticipated(journal, made.cancellations) == made.cancellations)
        for root, event in made.cancellations.items():
            journal.note(root, event)


def _require_same(proposed: Proposed, is_same: bool) -> None:
    if not is_same:
        raise RuleBroken(f"proposal {proposed.id} would no longer do what was proposed: `reject` it")
