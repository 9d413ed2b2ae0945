"""Reverses an act by later events."""

import datetime as dt
from typing import TYPE_CHECKING

from msgspec import Struct

from occledger.domain.events import ActKind
from occledger.domain.memos.memo import stated
from occledger.infra.store.events import acts
from occledger.ledger.acts.corrections import recorded
from occledger.ledger.acts.proposals import propose_undo
from occledger.projections.audit.trail import AuditRecord

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


class UndoneAct(Struct, frozen=True):
    """`first` and `last` are the positions of its events, between which those of other acts may lie."""

    kind: ActKind
    first: int
    last: int
    actor: str
    recorded_at: dt.datetime


class UndoReceipt(Struct, frozen=True, kw_only=True):
    """`events` were appended. A dry run has none, and says in `would_record` what they would be."""

    act: UndoneAct
    # The ids of the memos concerned.
    memos: tuple[str, ...]
    # Set where the act may have been larger than what could be tied to it.
    note: str | None
    events: tuple[AuditRecord, ...]
    would_record: tuple[str, ...]
    dry_run: bool
    # Under the four-eyes policy nothing is undone yet, and this proposal waits for a second person.
    proposal: int | None = None


def undo(journal: "Journal", position: int, reason: str) -> UndoReceipt:
    act = acts.act_at(journal.connection, position)
    undoing = acts.events_to_undo(journal.connection, act, stated(reason))
    proposal = propose_undo(journal, undoing) if journal.people.four_eyes else None
    if proposal is None:
        journal.undo(undoing)
    stamp, note = act.events[0].event.stamp, None
    if stamp.act is None and act.kind in ("ingest", "reread"):
        note = (
            f"an earlier release recorded this {act.kind} in batches of up to 250, and did not tie them together; "
            f"this covers only the batch of events {act.first} to {act.last}, so undo any other by its own position"
        )
    events, would_record = recorded(journal)
    return UndoReceipt(
        act=UndoneAct(act.kind, act.first, act.last, stamp.actor, stamp.at),
        memos=tuple(dict.fromkeys(each.memo for each in undoing.values() if each.memo)),
        note=note,
        events=events,
        would_record=would_record,
        dry_run=journal.dry_run,
        proposal=proposal,
    )
