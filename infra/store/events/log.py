"""The append-only log of events, each linked to the one before it by SHA-256."""

import hashlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Connection, bindparam, select

from occledger.domain.events import Event
from occledger.infra.files.batches import chunks
from occledger.infra.store.database import schema
from occledger.infra.store.database.schema import events, rows
from occledger.infra.store.events import codec

GENESIS = "0" * 64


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
_AFTER = select(events).where(events.c.position > bindparam("after")).order_by(events.c.position).limit(500)
_AT = select(events).where(events.c.position == bindparam("position"))
_IN_STREAMS = f"SELECT {', '.join(Record._fields)} FROM ledger_events WHERE stream IN ({{}}) ORDER BY stream, version"
_NAMES = select(events.c.stream).distinct().where(schema.within_bounds(events.c.stream)).order_by(events.c.stream)


def link(previous: str, position: int, stream: str, version: int, topic: str, state: str) -> str:
    return hashlib.sha256(f"{previous}\n{position}\n{stream}\n{version}\n{topic}\n{state}".encode()).hexdigest()


def head(connection: Connection) -> Record | None:
    row = connection.execute(_HEAD).first()
    return Record(*row) if row else None


def at(connection: Connection, position: int) -> Record | None:
    row = connection.execute(_AT, {"position": position}).first()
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


def scan(connection: Connection, after: int = 0, *conditions: ColumnElement[bool]) -> Iterator[Record]:
    """Every record after a position that meets the conditions, in order, holding few at a time."""
    query = _AFTER.where(*conditions)
    while page := connection.execute(query, {"after": after}).all():
        yield from map(Record._make, page)
        after = page[-1][0]


def every(connection: Connection) -> Iterator[Record]:
    """Unlike `scan`, this passes over no row that was slipped in at a position of its own making."""
    return map(Record._make, rows(connection, events, ordered=True))


def in_streams(connection: Connection, streams: Collection[str]) -> dict[str, list[Record]]:
    found: dict[str, list[Record]] = {stream: [] for stream in streams}
    for row in schema.lookup(connection, _IN_STREAMS, found):
        found[row[1]].append(Record._make(row))
    return found


def names_under(connection: Connection, prefix: str) -> Sequence[str]:
    """The streams whose names start with `prefix`, in order."""
    return connection.execute(_NAMES, schema.bounds_of(prefix)).scalars().all()


def streams_under(connection: Connection, prefix: str) -> Iterator[tuple[str, list[Record]]]:
    """Each of those streams with its records, holding few at a time."""
    for names in chunks(names_under(connection, prefix)):
        yield from in_streams(connection, names).items()
