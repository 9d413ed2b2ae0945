"""Checks one snapshot of a database, trusting nothing in it and changing nothing."""

import hashlib
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from msgspec import Struct, msgpack
from msgspec.structs import replace
from sqlalchemy import Connection, NullPool, Table, create_engine
from sqlalchemy.exc import DBAPIError

from occledger.infra.store.database import guards, schema
from occledger.infra.store.database.transactions import is_damage
from occledger.infra.store.events import clock, log, originals
from occledger.infra.store.proof import controls
from occledger.infra.store.proof.chain import Chain, Checkpoint, Flaw
from occledger.infra.store.read_tables import projector, review_queue
from occledger.infra.workers import fewer_collections
from occledger.projections.history.records import VIEW_VERSION

_LISTED = 20
_SQLITE_VIEWS = "SELECT name, sql FROM sqlite_master WHERE type = 'view'"
_POSTGRESQL_VIEWS = "SELECT viewname FROM pg_views WHERE schemaname = ANY (current_schemas(false))"
_REBUILD = "`occledger rebuild` replaces it"

_pack = msgpack.Encoder().encode


class Verification(Struct, frozen=True):
    """`first_bad` is the position of the first event with a problem. `head` is given only where all is well.

    `warnings` tell of wrong clocks, which leave the ledger as it was written.
    """

    ok: bool
    problems: tuple[Flaw, ...]
    first_bad: int | None = None
    events: int = 0
    originals: int = 0
    checkpoints: int = 0
    head: Checkpoint | None = None
    warnings: tuple[Flaw, ...] = ()


def verify(connection: Connection, checkpoints: Sequence[Checkpoint] = ()) -> Verification:
    chain = Chain(checkpoints)
    with _any_bytes_as_text(connection), fewer_collections():
        flaws = _run(connection, "the events and originals", _records(connection, chain))
        # A replay of unsound events proves nothing about the read tables.
        is_sound = all(flaw.code.startswith(("original_", "tail_", "checkpoint_")) for flaw in flaws)
        about = _run(connection, schema.meta.name, _meta(connection))
        flaws += about + _run(connection, "the guards", _guards(connection))
        if not about:
            flaws += _run(connection, "the SQL views", _views(connection))
            if is_sound:
                flaws += _run(connection, "the read tables", _read_tables(connection))
                if not any(flaw.code.startswith(("projection_", "unreadable")) for flaw in flaws):
                    flaws += _run(connection, "the review queue", _review_queue(connection))
                flaws += _run(connection, "the roles and approvals", controls.events_not_allowed(connection))
                flaws += _run(connection, schema.credentials.name, controls.credentials_not_issued(connection))
        if connection.dialect.name == "sqlite":
            flaws += _run(connection, "the file", _pages(connection))
    flaws.sort(key=lambda flaw: (flaw.position is None, flaw.position or 0))
    first_bad, head = (flaws[0].position, None) if flaws else (None, chain.head)
    warnings = tuple(_run(connection, "the times", _times(connection, chain)))
    counts = chain.events, chain.originals, len(checkpoints)
    return Verification(not flaws, tuple(flaws), first_bad, *counts, head, warnings)


def _run(connection: Connection, subject: str, check: Iterable[Flaw]) -> list[Flaw]:
    """The first flaws of each kind. A check that the damage brings down is itself a flaw, and stops no other."""
    flaws: list[Flaw] = []
    counts: Counter[str] = Counter()
    is_postgresql = connection.dialect.name == "postgresql"
    if is_postgresql:
        connection.exec_driver_sql("SAVEPOINT before_check")
    try:
        for flaw in check:
            counts[flaw.code] += 1
            flaws.append(flaw)
            if len(flaws) > 100 * _LISTED:
                flaws = _earliest(flaws)
    except MemoryError:
        raise
    except Exception as error:
        if isinstance(error, DBAPIError) and not is_damage(error):
            raise
        if is_postgresql:
            connection.exec_driver_sql("ROLLBACK TO before_check")
        cause = str(error.orig if isinstance(error, DBAPIError) else error).partition("\n")[0]
        flaws.append(Flaw("unreadable", f"{subject} could not be checked: {cause[:200]}"))
    flaws = _earliest(flaws)
    flaws += [Flaw(code, f"and {n - _LISTED} more of this kind ({code})") for code, n in counts.items() if n > _LISTED]
    return [replace(flaw, message=flaw.message.encode(errors="replace").decode()) for flaw in flaws]


def _earliest(flaws: list[Flaw]) -> list[Flaw]:
    kinds: dict[str, list[Flaw]] = {}
    for flaw in sorted(flaws, key=lambda flaw: flaw.position or 0):
        kinds.setdefault(flaw.code, []).append(flaw)
    return [flaw for kind in kinds.values() for flaw in kind[:_LISTED]]


@contextmanager
def _any_bytes_as_text(connection: Connection) -> Iterator[None]:
    """SQLite stores any bytes as text, and its driver would stop at them without naming the row."""
    if connection.dialect.name != "sqlite":
        yield
        return
    driver: Any = connection.connection.driver_connection
    driver.text_factory = partial(str, encoding="utf-8", errors="surrogateescape")
    try:
        yield
    finally:
        driver.text_factory = str


def _records(connection: Connection, chain: Chain) -> Iterator[Flaw]:
    for record in log.every(connection):
        yield from chain.event(record)
    yield from chain.end_of_events()
    for original in originals.every(connection):
        yield from chain.original(original)
    yield from chain.end_of_originals()


def _times(connection: Connection, chain: Chain) -> Iterator[Flaw]:
    yield from chain.warnings
    position, at = chain.head.position, chain.head.recorded_at
    if at and at > clock.now(connection):
        yield Flaw("time_order", f"the last event, {position}, is dated {at.isoformat()}, in the future", position)


def _meta(connection: Connection) -> Iterator[Flaw]:
    found = schema.read_meta(connection)
    if (version := found.pop("format", None)) != str(schema.FORMAT_VERSION):
        message = f"the format is given as {version!r:.40}, not {schema.FORMAT_VERSION}"
        yield Flaw("meta_changed", f"{message}: a later release wrote this ledger, or ledger_meta was changed")
    if (version := found.pop("views", None)) != str(VIEW_VERSION):
        message = f"the read tables are marked as version {version!r:.40}, not {VIEW_VERSION}, and were not checked"
        yield Flaw("projections_stale", f"{message}; after a change of release, run `occledger rebuild`")
    yield from (Flaw("meta_changed", f"ledger_meta has a row that is not its own: {name!r:.40}") for name in found)


def _guards(connection: Connection) -> Iterator[Flaw]:
    for name in guards.absent(connection):
        yield Flaw("guard_missing", f"the trigger {name} is gone, disabled or changed; {_REBUILD}")


def _views(connection: Connection) -> Iterator[Flaw]:
    if connection.dialect.name == "postgresql":
        # PostgreSQL rewrites a view's text, differently from version to version.
        found = set(connection.exec_driver_sql(_POSTGRESQL_VIEWS).scalars())
        wrong = [name for name, _ in _fresh_views() if name not in found]
    else:
        found = {tuple(row) for row in connection.exec_driver_sql(_SQLITE_VIEWS)}
        wrong = [name for name, statement in _fresh_views() if (name, statement) not in found]
    yield from (Flaw("view_changed", f"the SQL view {name} is gone or changed; {_REBUILD}") for name in wrong)


@cache
def _fresh_views() -> list[tuple[str, str]]:
    with create_engine("sqlite://", poolclass=NullPool).connect() as connection:
        schema.create_ledger(connection)
        return [(name, statement) for name, statement in connection.exec_driver_sql(_SQLITE_VIEWS)]


def _pages(connection: Connection) -> Iterator[Flaw]:
    """A damaged index gives wrong answers from sound rows."""
    for said in connection.exec_driver_sql(f"PRAGMA integrity_check({_LISTED})").scalars():
        if said != "ok":
            yield Flaw("unreadable", f"SQLite finds the file damaged: {' '.join(said.split())[:200]}")


def _digest(key: bytes, row: tuple[Any, ...]) -> int:
    """With a key that nobody knows beforehand, no rows can be made up to give the same sum."""
    try:
        packed = _pack(row)
    except UnicodeEncodeError:
        # Only a damaged row holds bytes that are no text.
        packed = ascii(row).encode()
    return int.from_bytes(hashlib.blake2b(packed, key=key, digest_size=16).digest())


def _read_tables(connection: Connection) -> Iterator[Flaw]:
    """Compares sums of row hashes, which takes no memory. Only a table whose sums differ is compared row by row."""
    digest = partial(_digest, os.urandom(16))
    sums = {table: sum(map(digest, _stored(connection, table))) for table in schema.READ_TABLES}
    for table, row in _replayed(connection):
        sums[table] -= digest(row)
    stored: dict[Table, dict[tuple[Any, ...], int]] = {table: {} for table, left in sums.items() if left}
    if not stored:
        return
    for table, digests in stored.items():
        for row in _stored(connection, table):
            if _key(table, row) in digests:
                yield _row_flaw("extra", table, _key(table, row), "is there twice")
            digests[_key(table, row)] = digest(row)
    for table, row in _replayed(connection):
        if table in stored:
            found = stored[table].pop(_key(table, row), None)
            if found is None:
                yield _row_flaw("missing", table, _key(table, row), "is missing")
            elif found != digest(row):
                yield _row_flaw("changed", table, _key(table, row), "differs from what the events give")
    for table, digests in stored.items():
        yield from (_row_flaw("extra", table, extra, "follows from no event") for extra in digests)


def _review_queue(connection: Connection) -> Iterator[Flaw]:
    """It follows from the other read tables, once those are found to follow from the events."""
    digest = partial(_digest, os.urandom(16))
    replayed = sum(digest(row) for rows in review_queue.replay(connection) for row in rows)
    if replayed == sum(map(digest, review_queue.stored_rows(connection))):
        return
    stored = set(review_queue.stored_rows(connection))
    for rows in review_queue.replay(connection):
        yield from (_row_flaw("missing", schema.mentions, row, "is missing") for row in rows if row not in stored)
        stored.difference_update(rows)
    yield from (_row_flaw("extra", schema.mentions, row, "follows from no event") for row in sorted(stored))


def _stored(connection: Connection, table: Table) -> Iterator[tuple[Any, ...]]:
    rows = schema.rows(connection, table)
    return (row for row in rows if not review_queue.is_its_term(row[0])) if table is schema.mentions else rows


def _replayed(connection: Connection) -> Iterator[tuple[Table, tuple[Any, ...]]]:
    for table, rows in projector.replay(connection):
        names = table.columns.keys()
        for row in rows:
            yield table, tuple([row[name] for name in names])


def _key(table: Table, row: tuple[Any, ...]) -> tuple[Any, ...]:
    return row[: len(table.primary_key)]


def _row_flaw(kind: str, table: Table, key: tuple[Any, ...], what: str) -> Flaw:
    return Flaw(
        f"projection_{kind}", f"the row {' '.join(', '.join(map(str, key)).split())[:100]} of {table.name} {what}"
    )
