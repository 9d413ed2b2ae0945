"""The time of a write, and how far the log had come at a given time.

Order comes from position. A stamp is only what a clock said, and clocks are sometimes wrong.
"""

import datetime as dt
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise, zip_longest

from sqlalchemy import Connection, bindparam, select

from occledger.domain.errors import DatabaseError
from occledger.infra.store.database.schema import events, mentions
from occledger.infra.store.events import codec, log

# The term under which `ledger_mentions` lists the position of each event that is dated before the one it follows.
SET_BACK = "clock:set_back"

_TICK = dt.timedelta.resolution
_COARSE = dt.timedelta(milliseconds=1)
# Whoever asks about the present read their clock a little before we read ours.
_PRESENT = dt.timedelta(minutes=1)
_STATE = select(events.c.state).where(events.c.position == bindparam("position"))


def now(connection: Connection) -> dt.datetime:
    """PostgreSQL's clock is the one that all its writers share."""
    if connection.dialect.name != "postgresql":
        return dt.datetime.now(dt.UTC)
    # Not now(), which is the start of the transaction, before any wait for the lock.
    at: dt.datetime = connection.exec_driver_sql("SELECT clock_timestamp() AT TIME ZONE 'UTC'").scalar_one()
    return at.replace(tzinfo=dt.UTC)


def time_of_write(connection: Connection) -> dt.datetime:
    """The caller holds the lock. A clock that has not ticked since the last write still gives a stamp of its own."""
    at = now(connection)
    if (last := log.head(connection)) and at <= (before := _time_in(last.state)) < at + _COARSE:
        return before + _TICK
    return at


def set_back(records: Iterable[log.Record]) -> Iterator[int]:
    """The positions of those records that are dated before the one they follow."""
    times = ((record.position, _time_in(record.state)) for record in records)
    return (position for (_, before), (position, at) in pairwise(times) if at < before)


class Times:
    """The stamps in one snapshot. They rise within each run of positions, so few of them need to be read."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._read: dict[int, dt.datetime] = {}
        head = log.head(connection)
        self.head = head.position if head else 0
        # After the head, so that no write in the snapshot is later on a sound clock.
        self.now = now(connection)
        listed = connection.execute(select(mentions.c.memo).where(mentions.c.term == SET_BACK)).scalars()
        self.set_back = sorted(int(each) for each in listed if each.isdecimal() and 1 < int(each) <= self.head)
        self._runs = [range(*ends) for ends in pairwise([1, *self.set_back, self.head + 1])]

    def at(self, position: int) -> dt.datetime:
        if position not in self._read:
            state = self._connection.execute(_STATE, {"position": position}).scalar()
            if state is None:
                raise DatabaseError(f"event {position} is missing; run `occledger verify`")
            self._read[position] = _time_in(state)
        return self._read[position]

    def last_by(self, moment: dt.datetime) -> int:
        """The position of the head at that time, which is always the end of a write.

        A write whose stamp is not believed counts from the nearest time that lies between its believed neighbours.
        """
        last = next((part[-1] for run in reversed(self._believed) if (part := self._until(run, moment))), 0)
        if last and self.at(last) == moment:
            return last
        if last == self._last_believed and moment >= self.now - _PRESENT:
            return self.head
        for run in self._runs:
            rest = range(max(run.start, last + 1), run.stop)
            if rest and self.at(rest[-1]) > moment:
                return self._until(rest, moment).stop - 1
        return self.head

    def of_head(self) -> dt.datetime | None:
        """A time for which `last_by` gives the head."""
        if not self.head:
            return None
        if self._last_believed == self.head:
            return self.at(self.head)
        return self.now

    def dated(self, first: dt.datetime | None, last: dt.datetime | None) -> list[range]:
        """The positions whose own stamps lie in a period."""
        runs = (self._until(run, last) if last else run for run in self._runs)
        return [part for run in runs if (part := self._since(run, first) if first else run)]

    @cached_property
    def _believed(self) -> list[range]:
        """Leaves out stamps in the future and, where time runs backwards, the side that has fewer writes."""
        believed: list[range] = []
        for whole in self._runs:
            run = self._until(whole, self.now)
            if run and believed and (first := self.at(run[0])) < (last := self.at(believed[-1][-1])):
                ahead = (self._since(each, first + _TICK) for each in reversed(believed))
                if self._has_more_writes([self._until(run, last - _TICK)], ahead):
                    believed = [part for each in believed if (part := self._until(each, first))]
                else:
                    run = self._since(run, last)
            if run:
                believed.append(run)
        return believed

    @property
    def _last_believed(self) -> int:
        return self._believed[-1][-1] if self._believed else 0

    def _has_more_writes(self, these: Iterable[range], those: Iterable[range]) -> bool:
        """Counts no further than the smaller side."""
        for one, other in zip_longest(self._writes(these), self._writes(those)):
            if one is None or other is None:
                return other is None
        return False

    def _writes(self, runs: Iterable[range]) -> Iterator[dt.datetime]:
        for run in runs:
            rest, before = run, None
            while rest:
                at = self.at(rest[0])
                # Earlier releases dated a write one tick after a stamp that was ahead. No clock said that.
                if before != at - _TICK:
                    yield at
                rest, before = self._since(rest, at + _TICK), at

    def _until(self, run: range, moment: dt.datetime) -> range:
        if not run or self.at(run[-1]) <= moment:
            return run
        return run[: 0 if self.at(run[0]) > moment else bisect_right(run, moment, key=self.at)]

    def _since(self, run: range, moment: dt.datetime) -> range:
        if not run or self.at(run[0]) >= moment:
            return run
        return run[len(run) if self.at(run[-1]) < moment else bisect_left(run, moment, key=self.at) :]


def _time_in(state: str) -> dt.datetime:
    at = codec.recorded_at(state)
    if at.tzinfo is None:
        raise DatabaseError("an event's time has no zone; run `occledger verify`")
    return at
