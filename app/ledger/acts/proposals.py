"""Under the four-eyes policy, an act that can change terms is recorded as a proposal. Each function returns its id."""

import datetime as dt
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from msgspec.structs import replace

from occledger.domain.acts.people import same_person
from occledger.domain.acts.proposals import state_of
from occledger.domain.events import (
    MEMO_STREAM,
    PROPOSAL_STREAM,
    ActionCancelled,
    ActUndone,
    MemoCorrected,
    MemoReceived,
    MemoReread,
    MemoVoided,
    ProposalKind,
    ProposalMade,
    ProposalNoted,
)
from occledger.domain.memos.copies import new_copies
from occledger.domain.memos.memo import Memo
from occledger.infra.store.events import people
from occledger.projections.audit.fields import ValueChange, changes_between, changes_made, values_of
from occledger.projections.audit.proposals import memo_changes

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


def propose_correction(journal: "Journal", memo: Memo, event: MemoCorrected) -> int:
    # A new number moves the reading into the memo of that number, so that one must not change meanwhile either.
    memos = [memo.evolve(event), memo, journal.memo(str(event.reading.number or memo.id))]
    made = _draft(journal, "correction", event.reason, changes_made(memo, event), memos)
    return _submit(journal, replace(made, memo=memo.id, correction=event), memos)


def propose_void(journal: "Journal", memo: Memo, event: MemoVoided) -> int:
    made = _draft(journal, "void", event.reason, memo_changes(memo, memo.evolve(event)), [memo])
    return _submit(journal, replace(made, void=event), [memo])


def propose_cancel(
    journal: "Journal", memo: Memo, events: dict[str, ActionCancelled], known_on: dt.date, reason: str
) -> int:
    changes = [ValueChange(f"{root}: action", "anticipated", f"called off, as known on {known_on}") for root in events]
    made = _draft(journal, "cancel", reason, changes, [memo])
    return _submit(journal, replace(made, cancellations=events), [memo], known_on)


def propose_reread(
    journal: "Journal", memo: Memo, events: Sequence[MemoReread], further: Sequence[MemoReceived], reason: str
) -> int:
    """`further` are the other memos that its files turn out to hold."""
    memos = [memo.replay(events), memo, *(other.evolve(copy) for other, copy in new_copies(journal, further))]
    made = _draft(journal, "reread", reason, reread_changes(journal, memo, events, further), memos)
    return _submit(journal, replace(made, memo=memo.id, readings=tuple(events), further=tuple(further)), memos)


def reread_changes(
    journal: "Journal", memo: Memo, events: Sequence[MemoReread], further: Sequence[MemoReceived]
) -> tuple[ValueChange, ...]:
    changes = [change for event in events for change in changes_made(memo, event)]
    for other, copy in new_copies(journal, further):
        before, after = (
            {"status": x.status, **values_of(x.reading)} if x.copies else {} for x in (other, other.evolve(copy))
        )
        changes.append(ValueChange("other memo in the file", None, other.id))
        changes += (replace(each, name=f"memo {other.id}: {each.name}") for each in changes_between(before, after))
    return tuple(changes)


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
    return _submit(journal, replace(made, undoing=undoing), memos, first.known)


def propose_policy_off(journal: "Journal", reason: str | None) -> int:
    return _submit(journal, _draft(journal, "policy", reason, [ValueChange("four-eyes policy", "on", "off")], []), [])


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


def _submit(journal: "Journal", made: ProposalMade, memos: list[Memo], known: dt.date | None = None) -> int:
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
        # The memo may not be in the ledger at present, or may be given another date.
        dates = (each.reading.date for each in memos if each.id == memo_id and each.copies)
        day = known or min(filter(None, dates), default=None)
        for root in roots:
            journal.note(root, ProposalNoted(number, made.kind, author, memo_id, day))
    return number
