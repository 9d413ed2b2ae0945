"""An event as a line of the audit trail."""

import datetime as dt

from msgspec import Struct

from occledger.domain import events
from occledger.domain.acts.permissions import needs_second_person
from occledger.domain.basket import describe_basket
from occledger.domain.events import MEMO_STREAM, PEOPLE_STREAM, ROOT_STREAM, Body, Established, Event, Fact
from occledger.domain.memos.identity import number_of
from occledger.domain.reading import Reading
from occledger.domain.statements import source_name
from occledger.domain.wording import terms_in_words
from occledger.projections.audit.fields import ValueChange
from occledger.projections.audit.proposals import changes_proposed, control_in_words
from occledger.projections.history.entries import follow_up_entry


class AuditRecord(Struct, frozen=True, kw_only=True):
    """One event. `established` is how the actor was known; `os_user` and `db_user` are what the machines reported."""

    position: int
    recorded_at: dt.datetime
    actor: str
    event: str
    memo: int | None
    hash: str
    memo_id: str | None
    root: str | None
    os_user: str | None
    db_user: str | None
    reason: str | None
    summary: str
    # What a correction or a new reading changed.
    changes: tuple[ValueChange, ...] = ()
    established: Established = "asserted"
    # Where the actor approved a proposal, its author.
    proposed_by: str | None = None


def event_name(topic: str) -> str:
    return topic.rpartition(".")[0]


def moment_in_words(moment: dt.datetime) -> str:
    """To the microsecond, so that it can be given back as `--recorded-at` and include its own event."""
    return f"{moment.astimezone(dt.UTC):%Y-%m-%dT%H:%M:%S.%f}Z"


def audit_record(position: int, topic: str, link: str, event: Event, changes: tuple[ValueChange, ...]) -> AuditRecord:
    stamp, body, memo_id, root = event.stamp, event.body, memo_id_in(event), root_in(event)
    summary = control_in_words(body, stamp.actor) or _summary(body, root or "")
    if stamp.proposer and needs_second_person(body):
        summary += f" (proposed by {stamp.proposer}, approved by {stamp.actor})"
    return AuditRecord(
        position=position,
        recorded_at=stamp.at,
        actor=stamp.actor,
        event=event_name(topic),
        memo=number_of(memo_id),
        hash=link,
        memo_id=memo_id,
        root=root,
        os_user=stamp.os_user,
        db_user=stamp.db_user,
        reason=body.note if isinstance(body, events.MemoSignedOff) else getattr(body, "reason", None),
        summary=" ".join(summary.split()),
        changes=changes_proposed(body) if isinstance(body, events.ProposalMade) else changes,
        established=stamp.established,
        proposed_by=stamp.proposer,
    )


def memo_id_in(event: Event) -> str | None:
    body = event.body
    if isinstance(body, Fact | events.FactsWithdrawn | events.ActionCancelled):
        return body.memo.id
    if isinstance(body, events.FindingAcknowledged | events.ActUndone):
        return body.memo
    if isinstance(body, events.ProposalMade | events.ProposalClosed | events.ProposalNoted | events.ProposalCleared):
        return body.memo
    stream = event.originator_id
    return stream.removeprefix(MEMO_STREAM) if stream.startswith(MEMO_STREAM) else None


def root_in(event: Event) -> str | None:
    if isinstance(event.body, events.FindingAcknowledged | events.ActUndone):
        return event.body.root
    stream = event.originator_id
    return stream.removeprefix(ROOT_STREAM) if stream.startswith(ROOT_STREAM) and stream != PEOPLE_STREAM else None


def reading_in(event: Event) -> Reading | None:
    body = event.body
    return body.reading if isinstance(body, events.MemoReceived | events.MemoReread | events.MemoCorrected) else None


def _summary(body: Body, root: str) -> str:
    match body:
        case events.MemoReceived(moved_from=None):
            return f"received {body.name}: {_outcome(body.reading)}"
        case events.MemoReceived():
            return f"{body.name} moved here from memo {body.moved_from}"
        case events.MemoReread():
            return f"read again by reader {body.reader}: {_outcome(body.reading)}"
        case events.MemoCorrected(moved_from=None):
            failed = "; ".join(problem.message for problem in body.overridden)
            overrides = f"; overrides: {failed} ({body.override_reason})" if failed else ""
            return f"reading replaced by {body.author}{overrides}"
        case events.MemoCorrected():
            return f"the correction by {body.author} moved here from memo {body.moved_from}"
        case events.MemoVoided():
            return "memo voided"
        case events.MemoSignedOff():
            return f"reading {body.digest[:12]} approved by {body.reviewer}"
        case events.MemoMerged():
            return f"found to be memo {body.into}, and moved there"
        case events.FactsWithdrawn():
            return f"what the memo said of {root} is withdrawn"
        case events.ActionCancelled():
            return f"the anticipated action on {root} is cancelled, as known on {body.known}"
        case events.StatementRecorded(statement=said):
            return f"received {body.name}: {source_name(said.source)} of {said.on}, roots listed: {len(said.baskets)}"
        case events.FindingAcknowledged():
            return f"acknowledged {body.code}: {body.message}"
        case events.WatchAdded():
            return f"watching {body.symbol}" + (f", from {body.file}" if body.file else "")
        case events.WatchRemoved():
            return f"no longer watching {body.symbol}"
        case events.ActUndone():
            about = body.root or (body.memo and f"memo {body.memo}")
            return f"the {body.kind} at position {body.act} is undone" + (f" for {about}" if about else "")
    assert isinstance(body, Fact)
    return _fact(body, root)


def _fact(fact: Fact, root: str) -> str:
    match fact:
        case events.TermsStated(terms=terms):
            roots = root if terms.new_root == root else f"{root} → {terms.new_root}"
            return f"{roots} from {terms.effective or 'a day not yet known'}: {terms_in_words(terms)}"
        case events.AdjustmentRecited(recital=recital):
            basket = "" if recital.deliverable is None else f": {describe_basket(recital.deliverable)}"
            return f"{root} was adjusted on {recital.effective}{basket}"
        case events.ActionCalledOff():
            return f"the pending action on {root} will not happen"
        case events.UpdateNoted():
            return f"an update names {root}, and gives it no terms"
        case events.MemoHeld():
            return f"names {root}, and {'its copies disagree' if fact.conflict else 'is held for review'}"
    return f"{root}: {follow_up_entry(root, fact).note or 'cash in lieu determined'}"


def _outcome(reading: Reading) -> str:
    status = reading.status.replace("_", " ")
    return f"{status} ({reading.problems[0].message})" if reading.problems else status
