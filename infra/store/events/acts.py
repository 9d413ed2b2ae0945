"""Finds in the log the events that one command recorded."""

from collections.abc import Iterator
from itertools import takewhile

from sqlalchemy import ColumnElement, Connection

from occledger.domain.acts.undo import KINDS, Act, Placed, undoing
from occledger.domain.errors import BadInput, RuleBroken
from occledger.domain.events import ActUndone, Stamp
from occledger.infra.store.database.schema import events
from occledger.infra.store.events import log


def act_at(connection: Connection, position: int) -> Act:
    """The act to which the event belongs."""
    record = log.at(connection, position)
    if record is None:
        head = log.head(connection)
        raise BadInput(f"there is no event {position}: the trail has {head.position if head else 0} events")
    stamp = record.event().stamp
    found = _tied(connection, stamp.act) if stamp.act else _stamped(connection, position, stamp)
    first, last, own = 0, 0, []
    for each in found:
        first, last = first or each.position, each.position
        if type(each.body) in KINDS:
            own.append(each)
    if not own:
        how = "a proposal is withdrawn, rejected or made again, and `user` and `policy` change those back"
        raise RuleBroken(f"event {position} belongs to no act that can be undone: {how}")
    return Act(first, last, tuple(own))


def events_to_undo(connection: Connection, act: Act, reason: str) -> dict[str, ActUndone]:
    """By stream. Raises `RuleBroken` if the act is already undone, or a later one builds on it."""
    records = log.in_streams(connection, {each.event.originator_id for each in act.events})
    streams: dict[str, list[Placed]] = {}

    def stream(name: str) -> list[Placed]:
        if name not in streams:
            found = records.pop(name) if name in records else log.in_streams(connection, [name])[name]
            streams[name] = [Placed(record.position, record.event()) for record in found]
        return streams[name]

    return undoing(act, reason, stream, list(_from(connection, act.first, events.c.topic.startswith("cancelled."))))


def _tied(connection: Connection, act: int) -> Iterator[Placed]:
    """Other people's acts may lie between the batches of an ingest."""
    likely = _from(connection, act, events.c.state.contains(f'"act":{act}'))
    return (each for each in likely if each.event.stamp.act == act)


def _stamped(connection: Connection, position: int, stamp: Stamp) -> Iterator[Placed]:
    """An event whose stamp names no act is tied only to those of its own transaction, which share that stamp."""
    while (before := log.at(connection, position - 1)) and before.event().stamp == stamp:
        position -= 1
    return takewhile(lambda each: each.event.stamp == stamp, _from(connection, position))


def _from(connection: Connection, position: int, *conditions: ColumnElement[bool]) -> Iterator[Placed]:
    return (Placed(record.position, record.event()) for record in log.scan(connection, position - 1, *conditions))
