"""Finds what the recorded statements say of a root.

A day's report repeats nearly all of the day before, so `ledger_mentions` has a row for a root only where a statement
differs from the one that was recorded before it from the same source. The baskets themselves stay in the events.
"""

import datetime as dt
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property, lru_cache, partial
from itertools import groupby
from typing import NamedTuple

from sqlalchemy import Connection, select

from occledger.domain.errors import DatabaseError
from occledger.domain.events import STATEMENT_STREAM, ActUndone, Body, StatementRecorded, undone_by
from occledger.domain.statements import StatedBasket
from occledger.infra.store.database.schema import bounds_of, events, within_bounds
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import tables
from occledger.projections.answers.reconciliation import Stated

Mention = tuple[str, str]

_RECORDED, _UNDONE, _ROOT = "statement:recorded", "statement:undone", "statement:root:"
_EVENTS_KEPT = 256


class Heading(NamedTuple):
    position: int
    act: int
    source: str
    on: dt.date


class Statements:
    """Those recorded through a position, and dated by a day."""

    def __init__(self, connection: Connection, through: int | None = None, known_on: dt.date | None = None) -> None:
        self._connection, self._through, self._known_on = connection, through, known_on
        self._mentions = partial(tables.mentioning, connection)
        self.baskets = lru_cache(_EVENTS_KEPT)(partial(_baskets, connection))

    def added_after(self, position: int) -> tuple[list[Mention], set[str]]:
        """The rows for the events that are not yet indexed, and the roots that those events bear on."""
        last = {source: self.baskets(headings[-1].position) for source, headings in self._by_source.items()}
        roots: set[str] = set()
        return list(_mentions(self._connection, _records(self._connection, position), last, roots)), roots

    def standing(self) -> list[Heading]:
        return [each for headings in self._by_source.values() for each in headings if each.position in self._standing]

    def about(self, roots: Collection[str], *, undone: bool = False) -> Iterator[tuple[str, list[Stated]]]:
        if not self._by_source:
            return
        for term, changes in self._mentions([_ROOT + root for root in roots]).items():
            root, positions, found = term.removeprefix(_ROOT), set(map(int, changes)), []
            for source, headings in self._by_source.items():
                starts = sorted(
                    bisect_left(headings, (each,)) for each in positions if self._sources.get(each) == source
                )
                for start, end in zip(starts, [*starts[1:], len(headings)], strict=False):
                    if basket := self.baskets(headings[start].position).get(root):
                        found += [
                            Stated(source, on, act, position, basket)
                            for position, act, _, on in headings[start:end]
                            if undone or position in self._standing
                        ]
            yield root, found

    def in_trail(self, root: str, on: dt.date | None = None) -> set[int]:
        """The first and last statement of each run that says the same of the root, and its last by that day."""
        positions = set()
        for _, stated in (*self.about([root]), *self.about([root], undone=True)):
            for _, same in groupby(sorted(stated), key=lambda each: (each.source, each.basket)):
                run = list(same)
                by_then = [each for each in run if on and each.on <= on]
                positions |= {each.position for each in (run[0], run[-1], *by_then[-1:])}
        return positions

    @cached_property
    def _by_source(self) -> dict[str, list[Heading]]:
        found = defaultdict(list)
        for position, act, source, on in map(str.split, self._mentions([_RECORDED]).get(_RECORDED, ())):
            if self._counts(int(position)):
                found[source].append(Heading(int(position), int(act), source, dt.date.fromisoformat(on)))
        return {source: sorted(headings) for source, headings in found.items()}

    @cached_property
    def _sources(self) -> dict[int, str]:
        return {each.position: source for source, headings in self._by_source.items() for each in headings}

    @cached_property
    def _standing(self) -> set[int]:
        undone = set()
        names = self._mentions([_UNDONE]).get(_UNDONE, [])
        for records in log.in_streams(self._connection, names).values():
            counted = [each for each in records if self._counts(each.position)]
            versions = undone_by((each.version, each.event().body) for each in counted)
            undone |= {each.position for each in counted if each.version in versions}
        last_day = self._known_on or dt.date.max
        return {x.position for headings in self._by_source.values() for x in headings if x.on <= last_day} - undone

    def _counts(self, position: int) -> bool:
        return self._through is None or position <= self._through


def replayed(connection: Connection) -> Iterator[Mention]:
    """The rows of every statement, from the events alone."""
    return _mentions(connection, _records(connection, 0), {}, set())


def _baskets(connection: Connection, position: int) -> dict[str, StatedBasket]:
    body: Body | None = record.event().body if (record := log.at(connection, position)) else None
    if not isinstance(body, StatementRecorded):
        raise DatabaseError(f"event {position} is not the statement that it should be; run `occledger verify`")
    return body.statement.baskets


def _records(connection: Connection, after: int) -> Iterator[log.Record]:
    query = select(events.c.position).where(within_bounds(events.c.stream))
    positions = sorted(connection.execute(query, bounds_of(STATEMENT_STREAM)).scalars())
    return filter(None, (log.at(connection, each) for each in positions if each > after))


def _mentions(
    connection: Connection,
    records: Iterable[log.Record],
    last: dict[str, dict[str, StatedBasket]],
    roots: set[str],
) -> Iterator[Mention]:
    """`last` has each source's latest baskets. `roots` gains those that the records bear on."""
    undone = set()
    for record in records:
        event = record.event()
        if isinstance(event.body, ActUndone):
            undone.add(record.stream)
        elif isinstance(event.body, StatementRecorded):
            statement = event.body.statement
            now, before = statement.baskets, last.get(statement.source, {})
            yield _RECORDED, f"{record.position} {event.stamp.act} {statement.source} {statement.on}"
            for root in now.keys() | before.keys():
                if now.get(root) != before.get(root):
                    yield _ROOT + root, str(record.position)
            last[statement.source] = now
            roots.update(now)
    for stream in sorted(undone):
        yield _UNDONE, stream
        for each in log.in_streams(connection, [stream])[stream]:
            if isinstance(body := each.event().body, StatementRecorded):
                roots.update(body.statement.baskets)
