"""Connections and transactions, alike on SQLite and PostgreSQL."""

import re
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, QueuePool, create_engine
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from occledger.domain.errors import DatabaseError
from occledger.infra.files.user_files import create_ledger_file
from occledger.infra.store.database import postgresql, schema, sqlite_files, wal
from occledger.infra.store.database.address import Address
from occledger.projections.history.records import VIEW_VERSION

# A rebuild of a full archive holds the lock for well under this.
LOCK_SECONDS = 300
# LOCK TABLE needs rights that an append-only role lacks. The key is the ledger's schema, which need not be the first
# on every writer's search path.
_LOCK = (
    f"SELECT pg_advisory_xact_lock({0x0CC1}, hashtext(coalesce((SELECT schemaname FROM pg_tables "
    "WHERE tablename = 'ledger_meta' AND schemaname = ANY (current_schemas(false)) "
    "ORDER BY array_position(current_schemas(false), schemaname) LIMIT 1), current_schema(), '')))"
)
_TAKE_LOCK = (
    f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'; "
    # What is acknowledged must outlive a crash, whatever the server's default.
    "SELECT set_config('synchronous_commit', 'local', true) WHERE current_setting('synchronous_commit') = 'off'; "
    + _LOCK
)


class Damaged(DatabaseError):
    """The database is there, but not as it was written."""


class Database:
    def __init__(self, address: Address) -> None:
        self.address = address
        self.is_postgresql = address.path is None
        self._engine = _sqlite(address.path) if address.path else postgresql.engine(address.url or "")
        self._begin_reading, self._begin_writing = "BEGIN", "BEGIN IMMEDIATE"
        if address.url:
            choosing = postgresql.choosing_schema(address.url)
            self._begin_reading = f"BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; {choosing}"
            self._begin_writing = f"BEGIN ISOLATION LEVEL READ COMMITTED; {choosing}{_TAKE_LOCK}"
        # The SQLite file, where this user may not write to it or beside it.
        self._read_only: Path | None = None
        self._read_only_engines: dict[str, Engine] = {}

    @property
    def writable_file(self) -> Path | None:
        return None if self._read_only else self.address.path

    def close(self) -> None:
        self._engine.dispose()

    def open(self, *, create: bool) -> dict[str, str]:
        """Checks that this is a ledger whose format this release knows, and returns what it says of itself."""
        if not self.find(create=create):
            with self.creating():
                pass
        with self.reading() as connection:
            found = self.known_format(connection)
            if found.get("views") != str(VIEW_VERSION) and (self._read_only or not schema.is_owner(connection)):
                raise DatabaseError(
                    f"another release wrote the read tables of {self.address}, and this user may not replace them: "
                    "the ledger's owner must run `occledger rebuild`"
                )
        return found

    def find(self, *, create: bool = False) -> bool:
        """Whether there is a ledger, sound or not. Without `create`, its absence is an error."""
        if self.address.path is not None:
            self._find_file(self.address.path, create)
        with self.reading() as connection:
            if self._holds_ledger(connection):
                return True
        if not create:
            raise DatabaseError(f"there is no ledger in {self.address}; `occledger ingest` creates one")
        return False

    def known_format(self, connection: Connection) -> dict[str, str]:
        found = schema.read_meta(connection)
        version = str(found.get("format", ""))
        if not re.fullmatch("[1-9][0-9]{0,8}", version):
            raise Damaged(f"{self.address} names no format version; run `occledger verify`")
        if int(version) > schema.FORMAT_VERSION:
            raise DatabaseError(
                f"{self.address} is in format {version}, and this release knows formats up to "
                f"{schema.FORMAT_VERSION}: upgrade occledger"
            )
        return found

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot, whatever writers do meanwhile."""
        with self._only_reading(self._read_only) if self._read_only else self._connection() as connection:
            connection.exec_driver_sql(self._begin_reading)
            yield connection

    @contextmanager
    def reading_log(self) -> Iterator[Connection]:
        """Like `reading`, for the events and originals of a ledger whose read tables may be another release's."""
        self.find()
        with self.reading() as connection:
            self.known_format(connection)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, which holds the ledger's lock from before its first read. It commits on leaving."""
        self._must_be_writable()
        with self._connection() as connection:
            if not self.is_postgresql:
                # Room for the indexes of a full archive, in KiB. Their keys arrive in no order.
                connection.exec_driver_sql("PRAGMA cache_size = -32000")
            connection.exec_driver_sql(self._begin_writing)
            yield connection
            connection.commit()
        if path := self.address.path:
            wal.checkpoint_if_due(path, partial(connect_to_file, path))

    @contextmanager
    def creating(self) -> Iterator[Connection]:
        """Like `writing`, after `find`. A ledger that is not there yet comes into being with the commit."""
        self._must_be_writable()
        self._use_write_ahead_log()
        with self.writing() as connection:
            # Another process may have been first.
            if not self._holds_ledger(connection):
                if self.is_postgresql:
                    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
                    if encoding not in ("UTF8", "SQL_ASCII"):
                        raise DatabaseError(f"{self.address} is encoded in {encoding}, and memos need UTF8")
                schema.create_ledger(connection)
            yield connection

    @contextmanager
    def _connection(self, engine: Engine | None = None) -> Iterator[Connection]:
        try:
            with (engine or self._engine).connect() as connection:
                yield connection
        except SQLAlchemyError as error:
            raise self._explained(error.orig if isinstance(error, DBAPIError) and error.orig else error) from None

    @contextmanager
    def _only_reading(self, path: Path) -> Iterator[Connection]:
        """Reads without making SQLite's side files, which either cannot be made or would lock the owner out.

        While a writer has the ledger open they are there, and serve as usual. Otherwise the file is read without a
        lock, and the result counts only if the file has stayed as it was.
        """
        before = _last_change(path)
        is_at_rest = not Path(f"{path}-wal").exists()
        options = "mode=ro&immutable=1" if is_at_rest else "mode=ro"
        if options not in self._read_only_engines:
            self._read_only_engines[options] = _sqlite(path, options)
        try:
            with self._connection(self._read_only_engines[options]) as connection:
                yield connection
        finally:
            if is_at_rest and _last_change(path) != before:
                raise DatabaseError(f"{self.address} changed while it was being read: try again")

    def _must_be_writable(self) -> None:
        if self._read_only:
            raise DatabaseError(f"cannot change {self.address}: the file or its folder is read-only for this user")

    def _explained(self, error: BaseException) -> DatabaseError:
        cause = " ".join(self.address.without_secrets(str(error)).split("\n")[0].split())
        if "file is not a database" in cause:
            return DatabaseError(f"{self.address} is not a ledger: the file is not a SQLite database")
        if "malformed" in cause and not self.is_postgresql:
            return Damaged(f"{self.address} is damaged: {cause}")
        if "database is locked" in cause or "lock timeout" in cause:
            cause = f"another writer has held its lock for {LOCK_SECONDS} seconds"
        if "disk I/O error" in cause:
            cause += "; the disk may be full"
        if "no such" in cause or "not exist" in cause:
            if any(table.name in cause for table in schema.READ_TABLES):
                cause += "; run `occledger rebuild`"
            elif "ledger_" in cause:
                cause += "; run `occledger verify`"
        return DatabaseError(f"cannot use {self.address}: {cause}")

    def _find_file(self, path: Path, create: bool) -> None:
        try:
            if path.is_dir():
                raise DatabaseError(f"{path} is a folder, not a ledger")
            if create:
                create_ledger_file(path)
            if not path.exists():
                raise DatabaseError(f"there is no ledger at {path}; `occledger ingest` creates one")
            real = path.resolve()
            if not sqlite_files.may_read(real):
                raise DatabaseError(f"cannot use {path}: this user may not read it")
            self._read_only = None if sqlite_files.may_write(real) else real
        except OSError as error:
            raise DatabaseError(f"cannot use {path}: {error.strerror}") from None

    def _holds_ledger(self, connection: Connection) -> bool:
        if self.is_postgresql:
            listing = "SELECT tablename FROM pg_tables WHERE schemaname = ANY (current_schemas(false))"
        else:
            listing = "SELECT name FROM sqlite_master WHERE type = 'table'"
        tables = set(connection.exec_driver_sql(listing).scalars())
        if schema.meta.name in tables or {schema.events.name, schema.originals.name} <= tables:
            return True
        # A PostgreSQL database is often shared, but a SQLite file with tables belongs to another program.
        if tables and not self.is_postgresql:
            raise DatabaseError(f"{self.address} is not a ledger: it is a database of something else")
        return False

    def _use_write_ahead_log(self) -> None:
        if self.is_postgresql:
            return
        deadline = time.monotonic() + LOCK_SECONDS
        with self._connection() as connection:
            while True:
                try:
                    connection.exec_driver_sql("PRAGMA journal_mode = WAL")
                    return
                except DBAPIError as error:
                    # SQLite does not wait for its lock here, when two processes create one ledger.
                    if "locked" not in str(error.orig) or time.monotonic() > deadline:
                        raise
                    time.sleep(0.02)


def is_damage(error: DBAPIError) -> bool:
    """Whether the fault lies in what is stored, and not in the connection, the machine or this user's rights."""
    if isinstance(error.orig, sqlite3.Error):
        code = getattr(error.orig, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF
        return code in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_TOOBIG)
    # Bad data, a missing or mistyped table or column, and corruption. 42501 is a lack of rights.
    state = getattr(error.orig, "sqlstate", None) or ""
    return state.startswith(("22", "42", "XX")) and state != "42501"


def _last_change(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns


def connect_to_file(path: Path, options: str = "mode=rw") -> sqlite3.Connection:
    uri = f"{sqlite_files.uri_of(path)}?{options}"
    connection = sqlite3.connect(uri, uri=True, timeout=LOCK_SECONDS, isolation_level=None, check_same_thread=False)
    try:
        connection.execute("PRAGMA synchronous = FULL")
        wal.configure(connection)
    except sqlite3.Error:
        connection.close()
        raise
    except UnicodeDecodeError:
        # The driver cannot decode its own message, which quotes the damaged bytes.
        connection.close()
        raise sqlite3.DatabaseError("malformed database schema") from None
    return connection


def _sqlite(path: Path, options: str = "mode=rw") -> Engine:
    connect = partial(connect_to_file, path, options)
    if options != "mode=rw":
        # An immutable connection would go on serving the pages that it has cached.
        return create_engine("sqlite://", creator=connect, poolclass=NullPool)
    return create_engine("sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1)
