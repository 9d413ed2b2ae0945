"""Changes that people make. Each is an event with an actor and a reason, and leaves the earlier answers in reach."""

import datetime as dt
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.acts.acknowledge import require_may_acknowledge
from occledger.domain.acts.cancel import cancellations, memo_to_cancel
from occledger.domain.acts.corrections import oversights, require_change, require_current
from occledger.domain.errors import BadInput
from occledger.domain.events import FINDING_STREAM, ActionCancelled, FindingAcknowledged
from occledger.domain.memos.consistency import check_reading
from occledger.domain.memos.copies import after_merges
from occledger.domain.memos.memo import Memo, MemoStatus
from occledger.domain.reading import Contract, Problem
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import trails
from occledger.ledger.acts import proposals
from occledger.ledger.arguments import memo_id_of
from occledger.ledger.queries.review import acknowledgements
from occledger.projections.answers.deliverables import unknown_root
from occledger.projections.audit.fields import ValueChange, changes_made, formula_in_words, values_of
from occledger.projections.audit.trail import AuditRecord
from occledger.projections.findings.finding import Acknowledgement, Finding
from occledger.projections.history.memo_summary import summarise

if TYPE_CHECKING:
    from occledger.infra.reader.correction_file import Edited
    from occledger.infra.store.journal import Journal


class Receipt(Struct, frozen=True, kw_only=True):
    """The memo as it stands after a change, and the events that were appended. A new number gives it a new id.

    A dry run has no `events`, and says in `would_record` what they would be. Under the four-eyes policy the memo is
    as it was, and `proposal` is the id of the proposal that waits for a second person.
    """

    memo: int | None
    memo_id: str
    status: MemoStatus
    digest: str
    changes: tuple[ValueChange, ...] = ()
    overridden: tuple[Problem, ...] = ()
    events: tuple[AuditRecord, ...] = ()
    would_record: tuple[str, ...] = ()
    dry_run: bool = False
    proposal: int | None = None


def correct(journal: "Journal", memo_id: str, edited: "Edited", reason: str, override: str | None) -> Receipt:
    before, author = memo_in(journal, memo_id), journal.stamp.actor
    if edited.memo_id is not None and memo_in(journal, memo_id_of(edited.memo_id)).id != before.id:
        raise BadInput(f"this file corrects memo {edited.memo_id}, not memo {before.id}")
    if edited.based_on is not None:
        history = [each.event for each in trails.memo_history(journal.snapshot(), before.id)]
        require_current(before, edited.based_on, author, history)
    reading = replace(edited.reading, contracts=tuple(_worded(each, before) for each in edited.reading.contracts))
    changed = values_of(before.reading) != values_of(reading)
    failed = (*check_reading(reading), *oversights(journal, before, reading, changed))
    failed = tuple(dict.fromkeys(replace(problem, span=None) for problem in failed))
    event = before.correct(reading, author, reason, failed, override)
    require_change(before, changed, bool(summarise(before).stray_copies))
    if journal.people.four_eyes:
        receipt = _receipt(journal, before, proposals.propose_correction(journal, before, event))
    else:
        receipt = _receipt(journal, journal.change(before.id, event))
    return replace(receipt, changes=changes_made(before, event), overridden=failed)


def void(journal: "Journal", memo_id: str, reason: str) -> Receipt:
    memo = memo_in(journal, memo_id)
    if journal.people.four_eyes:
        return _receipt(journal, memo, proposals.propose_void(journal, memo, memo.withdraw(reason)))
    return _receipt(journal, journal.change(memo.id, memo.withdraw(reason)))


def signoff(journal: "Journal", memo_id: str, digest: str | None, note: str | None) -> Receipt:
    memo = memo_in(journal, memo_id)
    approval = memo.sign_off(journal.stamp.actor, None if memo.digest.startswith(digest or "") else digest, note)
    return _receipt(journal, journal.change(memo.id, approval))


def cancel(journal: "Journal", root: str, memo_id: str | None, known_on: dt.date, reason: str) -> Receipt:
    snapshot, named = journal.snapshot(), memo_id and memo_in(journal, memo_id).id
    if (terms := snapshot.terms(root)) is None:
        raise unknown_root(root, None)
    memo = journal.memo(memo_to_cancel(root, [each.source for each in terms.anticipated], named, known_on))
    events = still_anticipated(journal, cancellations(memo, known_on, reason))
    if journal.people.four_eyes:
        return _receipt(journal, memo, proposals.propose_cancel(journal, memo, events, known_on, reason))
    for each, event in events.items():
        journal.note(each, event)
    return _receipt(journal, memo)


def still_anticipated(journal: "Journal", events: dict[str, ActionCancelled]) -> dict[str, ActionCancelled]:
    snapshot = journal.snapshot()
    return {
        root: event
        for root, event in events.items()
        if (terms := snapshot.terms(root))
        and any(each.old_root == root and each.source.id == event.memo.id for each in terms.anticipated)
    }


def acknowledge(journal: "Journal", finding: Finding, reason: str) -> Finding:
    stamp, memo = journal.stamp, journal.memo(finding.memo_id) if finding.memo_id else None
    earlier = acknowledgements(journal.snapshot(), [finding.id]).get(finding.id)
    require_may_acknowledge(
        stamp.actor, finding.id, finding.code, memo, (earlier.actor, earlier.reason) if earlier else None
    )
    memo_id = finding.memo_id or (None if finding.memo is None else str(finding.memo))
    event = FindingAcknowledged(finding.code, finding.message, reason, finding.root, memo_id)
    journal.record(FINDING_STREAM + finding.id, event)
    return replace(finding, acknowledgement=Acknowledgement(stamp.actor, stamp.at, reason))


def memo_in(journal: "Journal", memo_id: str) -> Memo:
    if not (memo := after_merges(journal, memo_id)).copies:
        raise trails.unknown_memo(memo_id)
    return memo


def recorded(journal: "Journal") -> tuple[tuple[AuditRecord, ...], tuple[str, ...]]:
    """The events that the act appends; or, in a dry run, whose events get no place in the trail, their summaries."""
    head = log.head(journal.connection)
    journal.flush()
    records = log.scan(journal.connection, head.position if head else 0)
    events = tuple(trails.Logged(record, record.event()).line(journal.connection) for record in records)
    return ((), tuple(each.summary for each in events)) if journal.dry_run else (events, ())


def _receipt(journal: "Journal", memo: Memo, proposal: int | None = None) -> Receipt:
    events, would_record = recorded(journal)
    return Receipt(
        memo=memo.number,
        memo_id=memo.id,
        status=memo.status,
        digest=memo.digest,
        events=events,
        would_record=would_record,
        dry_run=journal.dry_run,
        proposal=proposal,
    )


def _worded(contract: Contract, memo: Memo) -> Contract:
    """A formula keeps the memo's words only while its figures are the memo's."""
    if (formula := contract.formula) is None:
        return contract
    earlier = (each for reading in memo.readings() for each in reading.contracts if each.new_root == contract.new_root)
    printed = (each.formula for each in earlier if each.formula and replace(each.formula, text=formula.text) == formula)
    formula_text = f"{contract.new_root} = {formula_in_words(formula)}"
    return replace(contract, formula=next(printed, replace(formula, text=formula_text)))
