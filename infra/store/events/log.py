"""The append-only log of events, each linked to the one before it by SHA-256."""

import hashlib
from collections.abc import Collection, Iterable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

from sqlalchemy import Connection, bindparam, select

from occledger.domain.events import Event
from occledger.infra.store.database import schema
from occledger.infra.store.database.schema import events, rows
from occledger.infra.store.events import codec

GENESIS = "0" * 64
_CHUNK = 500

_T = TypeVar("_T")


class Record(NamedTuple):
    position: int
    stream: str
    version: int
    topic: str
    state: str
    hash: str

    def event(self) -> Event:
        return codec.decode(self.stream, self.version, self.topic, self.state)


_HEAD = select(events).order_by(events.c.position.desc()).limit(1)
_AFTER = select(events).where(events.c.position > bindparam("after")).order_by(events.c.position).limit(_CHUNK)
_IN_STREAMS = (
    select(events)
    .where(events.c.stream.in_(bindparam("streams", expanding=True)))
    .order_by(events.c.stream, events.c.version)
)
_STREAMS = (
    select(events.c.stream)
    .distinct()
    .where(events.c.stream > bindparam("after"), events.c.stream < bindparam("before"))
    .order_by(events.c.stream)
    .limit(_CHUNK)
)


def link(previous: str, position: int, stream: str, version: int, topic: str, state: str) -> str:
    return hashlib.sha256(f"{previous}\n{position}\n{stream}\n{version}\n{topic}\n{state}".encode()).hexdigest()


def head(connection: Connection) -> Record | None:
    row = connection.execute(_HEAD).first()
    return Record(*row) if row else None


def at(connection: Connection, position: int) -> Record | None:
    row = connection.execute(select(events).where(events.c.position == position)).first()
    return Record(*row) if row else None


def append(connection: Connection, entries: Iterable[tuple[str, int, str, str]]) -> list[Record]:
    """Chains entries of stream, version, topic and state onto the head. The caller holds the ledger's lock."""
    last = head(connection)
    position, previous = (last.position, last.hash) if last else (0, GENESIS)
    records = []
    for entry in entries:
        position += 1
        previous = link(previous, position, *entry)
        records.append(Record(position, *entry, previous))
    insert(connection, records)
    return records


def insert(connection: Connection, records: list[Record]) -> None:
    schema.insert(connection, events, [tuple(record) for record in records])


def scan(connection: Connection, after: int = 0) -> Iterator[Record]:
    """Every record after a position, in order, holding few at a time."""
    while page := connection.execute(_AFTER, {"after": after}).all():
        yield from (Record(*row) for row in page)
        after = page[-1][0]


def every(connection: Connection) -> Iterator[Record]:
    """Unlike `scan`, this passes over no row that was slipped in at a position of its own making."""
    return map(Record._make, rows(connection, events, ordered=True))


def in_streams(connection: Connection, streams: Collection[str]) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = {stream: [] for stream in streams}
    for chunk in chunks(found):
        for row in connection.execute(_IN_STREAMS, {"streams": chunk}).all():
            found[row[1]].append(Record._make(row))
    return found


def streams_under(connection: Connection, prefix: str) -> Iterator[tuple[str, list[Record]]]:
    """Each stream whose name starts with `prefix`, by name, with its records."""
    bounds = {"after": prefix, "before": prefix[:-1] + chr(ord(prefix[-1]) + 1)}
    while names := connection.execute(_STREAMS, bounds).scalars().all():
        yield from in_streams(connection, names).items()
        bounds["after"] = names[-1]


def chunks(items: Iterable[_T], size: int = _CHUNK) -> Iterator[list[_T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk
