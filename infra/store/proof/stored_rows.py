"""Compares the stored rows of the read tables with those that a replay gives. Each check rests on those before it."""

import hashlib
import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from msgspec import msgpack
from sqlalchemy import Connection, Table

from occledger.infra.store.database import schema
from occledger.infra.store.events.log_readers import LogReaders
from occledger.infra.store.proof.chain import Flaw
from occledger.infra.store.read_tables import replay, review_queue
from occledger.infra.store.read_tables.projector import Row
from occledger.infra.store.read_tables.replay import Batch

# One side of a comparison, which may be read twice.
_Rows = Callable[[], Iterable[tuple[Table, Iterable[Row]]]]

_pack = msgpack.Encoder().encode


def memos_and_mentions(connection: Connection) -> Iterator[Flaw]:
    def stored() -> Iterator[tuple[Table, Iterable[Row]]]:
        yield schema.memos, schema.rows(connection, schema.memos)
        yield (
            schema.mentions,
            (x for x in schema.rows(connection, schema.mentions) if not review_queue.is_its_term(x[0])),
        )

    return _differences(stored, lambda: replay.memos_and_mentions(LogReaders(connection)))


def roots(connection: Connection) -> Iterator[Flaw]:
    return _differences(
        lambda: [(schema.roots, schema.rows(connection, schema.roots))], lambda: replay.roots(LogReaders(connection))
    )


def queue(connection: Connection) -> Iterator[Flaw]:
    def replayed() -> Iterator[Batch]:
        batches = review_queue.replay(connection) if review_queue.is_kept(connection) else [[review_queue.SET_ASIDE]]
        return ((schema.mentions, rows) for rows in batches)

    return _differences(lambda: [(schema.mentions, review_queue.stored_rows(connection))], replayed)


def _differences(stored: _Rows, replayed: _Rows) -> Iterator[Flaw]:
    """Compares sums of row hashes, which takes no memory. Only where those differ does it compare row by row."""
    digest = partial(_digest, os.urandom(16))

    def total(side: _Rows) -> int:
        return sum(sum(map(digest, rows)) for _, rows in side())

    if total(stored) == total(replayed):
        return
    digests: dict[tuple[Table, Row], int] = {}
    for table, rows in stored():
        for row in rows:
            if (key := _key(table, row)) in digests:
                yield _flaw("extra", *key, "is there twice")
            digests[key] = digest(row)
    for table, rows in replayed():
        for row in rows:
            if (found := digests.pop(key := _key(table, row), None)) is None:
                yield _flaw("missing", *key, "is missing")
            elif found != digest(row):
                yield _flaw("changed", *key, "differs from what the events give")
    yield from (_flaw("extra", *key, "follows from no event") for key in digests)


def _digest(key: bytes, row: Row) -> int:
    """With a key that nobody knows beforehand, no rows can be made up to give the same sum."""
    try:
        packed = _pack(row)
    except UnicodeEncodeError:
        # Only a damaged row holds bytes that are no text.
        packed = ascii(row).encode()
    return int.from_bytes(hashlib.blake2b(key + packed, digest_size=16).digest())


def _key(table: Table, row: Row) -> tuple[Table, Row]:
    return table, row[: len(table.primary_key)]


def _flaw(kind: str, table: Table, key: Row, what: str) -> Flaw:
    named = " ".join(", ".join(map(str, key)).split())[:100]
    return Flaw(f"projection_{kind}", f"the row {named} of {table.name} {what}")
