"""The append-only log of events, each linked to the one before it by SHA-256."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Sequence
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
_NAMES = select(events.c.stream).distinct().where(schema.within_bounds(events.c.stream)).order_by(events.c.stream)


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
    schema.insert(connection, events, records)
    return records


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


def names_under(connection: Connection, prefix: str) -> Sequence[str]:
    """The streams whose names start with `prefix`, in order."""
    return connection.execute(_NAMES, schema.bounds_of(prefix)).scalars().all()


def streams_under(connection: Connection, prefix: str) -> Iterator[tuple[str, list[Record]]]:
    """Each of those streams with its records, holding few at a time."""
    for names in chunks(names_under(connection, prefix)):
        yield from in_streams(connection, names).items()


def chunks(items: Iterable[_T], size: int = _CHUNK) -> Iterator[list[_T]]:
    remaining = iter(items)
    while chunk := list(islice(remaining, size)):
        yield chunk
