"""Checks one snapshot of a database, trusting nothing in it and changing nothing."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

from msgspec import Struct
from msgspec.structs import replace
from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import DBAPIError

from occledger.infra.store.database import guards, schema
from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import is_damage
from occledger.infra.store.events import clock, log, originals
from occledger.infra.store.events.log_readers import LogReaders
from occledger.infra.store.proof import controls, stored_rows
from occledger.infra.store.proof.chain import Chain, Checkpoint, Flaw
from occledger.infra.workers import fewer_collections
from occledger.projections.history.records import VIEW_VERSION

_LISTED = 20
_SQLITE_VIEWS = "SELECT name, sql FROM sqlite_master WHERE type = 'view'"
_POSTGRESQL_VIEWS = "SELECT viewname FROM pg_views WHERE schemaname = ANY (current_schemas(false))"
_REBUILD = "`occledger rebuild` replaces it"

Check = Callable[[Connection], Iterable[Flaw]]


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


def verify(connection: Connection, address: Address, checkpoints: Sequence[Checkpoint] = ()) -> Verification:
    chain = Chain(checkpoints)
    with fewer_collections(), LogReaders(connection, address) as readers:

        def start(subject: str, check: Check) -> Callable[[], list[Flaw]]:
            return readers.start(partial(_run, subject, check))

        replays = [start("the read tables", each) for each in (stored_rows.memos_and_mentions, stored_rows.roots)]
        queue, pages = start("the review queue", stored_rows.queue), start("the file", _pages)
        flaws = _run("the events and originals", partial(_records, chain), connection)
        # A replay of unsound events proves nothing about the read tables.
        is_sound = all(flaw.code.startswith(("original_", "tail_", "checkpoint_")) for flaw in flaws)
        about = _run(schema.meta.name, _meta, connection)
        flaws += about + _run("the guards", _guards, connection)
        if not about:
            flaws += _run("the SQL views", _views, connection)
            if is_sound:
                flaws += (flaw for replayed in replays for flaw in replayed())
                if not any(flaw.code.startswith(("projection_", "unreadable")) for flaw in flaws):
                    flaws += queue()
                flaws += _run("the roles and approvals", controls.events_not_allowed, connection)
                flaws += _run(schema.credentials.name, controls.credentials_not_issued, connection)
        flaws += pages()
    flaws.sort(key=lambda flaw: (flaw.position is None, flaw.position or 0))
    first_bad, head = (flaws[0].position, None) if flaws else (None, chain.head)
    warnings = tuple(_run("the times", partial(_times, chain), connection))
    counts = chain.events, chain.originals, len(checkpoints)
    return Verification(not flaws, tuple(flaws), first_bad, *counts, head, warnings)


def _run(subject: str, check: Check, connection: Connection) -> list[Flaw]:
    """The first flaws of each kind. A check that the damage brings down is itself a flaw, and stops no other."""
    flaws: list[Flaw] = []
    counts: Counter[str] = Counter()
    is_postgresql = connection.dialect.name == "postgresql"
    if is_postgresql:
        connection.exec_driver_sql("SAVEPOINT before_check")
    try:
        with _any_bytes_as_text(connection):
            for flaw in check(connection):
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


def _records(chain: Chain, connection: Connection) -> Iterator[Flaw]:
    for record in log.every(connection):
        yield from chain.event(record)
    yield from chain.end_of_events()
    for original in originals.every(connection):
        yield from chain.original(original)
    yield from chain.end_of_originals()


def _times(chain: Chain, connection: Connection) -> Iterator[Flaw]:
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
    if connection.dialect.name != "sqlite":
        return
    for said in connection.exec_driver_sql(f"PRAGMA integrity_check({_LISTED})").scalars():
        if said != "ok":
            yield Flaw("unreadable", f"SQLite finds the file damaged: {' '.join(said.split())[:200]}")
