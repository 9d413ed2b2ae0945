"""Finds memos by day, without a pass over the ledger."""

import datetime as dt

from sqlalchemy import ColumnElement, select

from occledger.domain.events import Event, MemoReceived
from occledger.infra.store.database.schema import events, mentions
from occledger.infra.store.events import log
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.history.memo_summary import ANTICIPATED_TERM, EFFECTIVE_TERM


def taking_effect(snapshot: Snapshot, first: dt.date, last: dt.date) -> set[str]:
    """The ids of the memos of which any reading, past or present, names one of these days."""
    within = _terms_between(f"{EFFECTIVE_TERM}{first}", f"{EFFECTIVE_TERM}{last}")
    return set(snapshot.connection.execute(select(mentions.c.memo).where(within)).scalars())


def last_anticipating(snapshot: Snapshot, by: dt.date, limit: int) -> set[str]:
    """The ids of the latest memos, published by that day, that anticipated an action."""
    within = _terms_between(ANTICIPATED_TERM, f"{ANTICIPATED_TERM}{by}")
    latest = select(mentions.c.memo).where(within).order_by(mentions.c.term.desc(), mentions.c.memo.desc())
    return set(snapshot.connection.execute(latest.limit(limit)).scalars())


def last_received(snapshot: Snapshot, first: dt.datetime, last: dt.datetime, limit: int) -> list[Event]:
    """The latest copies that were recorded in that period, newest first."""
    found: list[Event] = []
    copies = select(events).where(events.c.topic.startswith("memo_received.")).order_by(events.c.position.desc())
    for run in reversed(snapshot.times.dated(first, last)):
        end = run[-1] if snapshot.through is None else min(run[-1], snapshot.through)
        rows = snapshot.connection.execute(copies.where(events.c.position.between(run[0], end)).limit(limit))
        found += (log.Record(*row).event() for row in rows)
    return [event for event in found[:limit] if isinstance(event.body, MemoReceived)]


def _terms_between(first: str, last: str) -> ColumnElement[bool]:
    # Not BETWEEN, in which PostgreSQL does not allow the keys' COLLATE.
    return (mentions.c.term >= first) & (mentions.c.term <= last)
