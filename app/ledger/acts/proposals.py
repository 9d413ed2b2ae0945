"""Under the four-eyes policy, an act that can change terms is recorded as a proposal. Each function returns its id."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from msgspec.structs import replace

from occledger.domain.acts.proposals import state_of
from occledger.domain.events import (
    MEMO_STREAM,
    PROPOSAL_STREAM,
    ActionCancelled,
    ActUndone,
    MemoCorrected,
    MemoReread,
    MemoVoided,
    ProposalKind,
    ProposalMade,
    ProposalNoted,
)
from occledger.domain.memo import Memo
from occledger.domain.people import same_person
from occledger.infra.store.events import people
from occledger.projections.audit.fields import ValueChange, changes_made
from occledger.projections.audit.proposals import memo_changes

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


def propose_correction(journal: "Journal", memo: Memo, event: MemoCorrected) -> int:
    # A new number moves the reading into the memo of that number, so that one must not change meanwhile either.
    memos = [memo.evolve(event), memo, journal.memo(str(event.reading.number or memo.id))]
    made = _draft(journal, "correction", event.reason, changes_made(memo, event), memos)
    return _submit(journal, replace(made, memo=memo.id, correction=event))


def propose_void(journal: "Journal", memo: Memo, event: MemoVoided) -> int:
    made = _draft(journal, "void", event.reason, memo_changes(memo, memo.evolve(event)), [memo])
    return _submit(journal, replace(made, void=event))


def propose_cancel(
    journal: "Journal", memo: Memo, events: dict[str, ActionCancelled], known_on: dt.date, reason: str
) -> int:
    changes = [ValueChange(f"{root}: action", "anticipated", f"called off, as known on {known_on}") for root in events]
    return _submit(journal, replace(_draft(journal, "cancel", reason, changes, [memo]), cancellations=events), known_on)


def propose_reread(journal: "Journal", memo: Memo, events: Sequence[MemoReread]) -> int:
    changes = [change for event in events for change in changes_made(memo, event)]
    made = _draft(journal, "reread", events[0].reason, changes, [memo.replay(events), memo])
    return _submit(journal, replace(made, readings=tuple(events)))


def propose_undo(journal: "Journal", undoing: dict[str, ActUndone]) -> int:
    first, memos = next(iter(undoing.values())), list[Memo]()
    changes = [ValueChange(f"the {first.kind} at position {first.act}", "in force", "undone")]
    for stream, event in undoing.items():
        if stream.startswith(MEMO_STREAM):
            before = journal.memo(stream.removeprefix(MEMO_STREAM))
            memos += before, (after := before.evolve(event))
            scope = f"memo {before.id}: " if len(undoing) > 1 else ""
            changes += (replace(each, name=scope + each.name) for each in memo_changes(before, after))
        elif event.known and event.memo:
            memos.append(journal.memo(event.memo))
    made = _draft(journal, "undo", first.reason, changes, memos)
    return _submit(journal, replace(made, undoing=undoing), first.known)


def propose_policy_off(journal: "Journal", reason: str | None) -> int:
    return _submit(journal, _draft(journal, "policy", reason, [ValueChange("four-eyes policy", "on", "off")], []))


def _draft(
    journal: "Journal", kind: ProposalKind, reason: str | None, changes: Iterable[ValueChange], memos: list[Memo]
) -> ProposalMade:
    """`memos` are those concerned, as they are and as they would be."""
    roots: dict[str, tuple[str, ...]] = {}
    for memo in memos:
        roots[memo.id] = tuple(sorted({*roots.get(memo.id, ()), *memo.named_roots()}))
    return ProposalMade(
        0,
        kind,
        reason,
        tuple((each.name, each.before, each.after) for each in changes),
        memo=memos[0].id if len(roots) == 1 else None,
        based_on={memo_id: state_of(journal.memo(memo_id)) for memo_id in roots},
        roots=roots,
    )


def _submit(journal: "Journal", made: ProposalMade, known: dt.date | None = None) -> int:
    # The count of proposals must take in those made earlier in this transaction.
    journal.flush()
    author = journal.stamp.actor
    for each in people.waiting(journal.connection):
        if replace(each.made, proposal=0) == made and same_person(each.author, author):
            journal.require_allowed(made)
            return each.id
    number = people.count_proposals(journal.connection) + 1
    journal.record(f"{PROPOSAL_STREAM}{number}", replace(made, proposal=number))
    for memo_id, roots in made.roots.items():
        memo = journal.memo(memo_id)
        day = known or (memo.reading.date if memo.copies else None)
        for root in roots:
            journal.note(root, ProposalNoted(number, made.kind, author, memo_id, day))
    return number
