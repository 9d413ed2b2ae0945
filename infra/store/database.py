"""Connections and transactions, alike on SQLite and PostgreSQL."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, QueuePool, create_engine
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from occledger.domain.errors import DatabaseError
from occledger.infra.store import schema
from occledger.infra.store.address import Address

# A rebuild of a full archive holds the lock for well under this.
LOCK_SECONDS = 300
_CONNECT_SECONDS = 10
_LOCK_CLASS = 0x0CC1


class Database:
    def __init__(self, address: Address) -> None:
        self.address = address
        self.is_postgresql = address.path is None
        self._engine = _sqlite(address.path) if address.path else _postgresql(address.url or "")

    def close(self) -> None:
        self._engine.dispose()

    def open(self, *, create: bool) -> dict[str, str]:
        """Checks that this is a ledger whose format this release knows, and returns what it says of itself."""
        path = self.address.path
        if path is not None:
            self._find_file(path, create)
        with self.reading() as connection:
            found = self._meta(connection, create)
        if found is None:
            self._use_write_ahead_log()
            with self.writing() as connection:
                # Another process may have been first.
                if self._meta(connection, create) is None:
                    schema.create_ledger(connection)
                found = schema.read_meta(connection)
        version = found.get("format", "")
        if not (version.isascii() and version.isdigit()):
            raise DatabaseError(f"{self.address} is not a ledger: it names no format version")
        if int(version) > schema.FORMAT_VERSION:
            raise DatabaseError(
                f"{self.address} is in format {version}, and this release knows formats up to "
                f"{schema.FORMAT_VERSION}: upgrade occledger"
            )
        return found

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """One snapshot, whatever writers do meanwhile."""
        with self._connection() as connection:
            connection.exec_driver_sql(
                "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY" if self.is_postgresql else "BEGIN"
            )
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """One transaction, which holds the ledger's lock from before its first read. It commits on leaving."""
        with self._connection() as connection:
            if self.is_postgresql:
                connection.exec_driver_sql("BEGIN ISOLATION LEVEL READ COMMITTED")
                connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_SECONDS}s'")
                # LOCK TABLE needs rights that an append-only role lacks.
                lock = f"SELECT pg_advisory_xact_lock({_LOCK_CLASS}, hashtext(coalesce(current_schema(), '')))"
                connection.exec_driver_sql(lock)
            else:
                connection.exec_driver_sql("BEGIN IMMEDIATE")
            yield connection
            connection.commit()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except SQLAlchemyError as error:
            raise self._explained(error.orig if isinstance(error, DBAPIError) and error.orig else error) from None

    def _explained(self, error: BaseException) -> DatabaseError:
        cause = " ".join(self.address.without_secrets(str(error)).split("\n")[0].split())
        if "file is not a database" in cause:
            return DatabaseError(f"{self.address} is not a ledger: the file is not a SQLite database")
        if "database is locked" in cause or "lock timeout" in cause:
            cause = f"another writer has held its lock for {LOCK_SECONDS} seconds"
        if any(table.name in cause for table in schema.READ_TABLES) and ("no such" in cause or "not exist" in cause):
            cause += "; run `occledger rebuild`"
        return DatabaseError(f"cannot use {self.address}: {cause}")

    def _find_file(self, path: Path, create: bool) -> None:
        try:
            if path.is_dir():
                raise DatabaseError(f"{path} is a folder, not a ledger")
            if create and not path.exists():
                path.touch()
            if not path.exists():
                raise DatabaseError(f"there is no ledger at {path}; `occledger ingest` creates one")
        except OSError as error:
            raise DatabaseError(f"cannot use {path}: {error.strerror}") from None

    def _meta(self, connection: Connection, create: bool) -> dict[str, str] | None:
        if self.is_postgresql:
            listing = "SELECT tablename FROM pg_tables WHERE schemaname = ANY (current_schemas(false))"
        else:
            listing = "SELECT name FROM sqlite_master WHERE type = 'table'"
        tables = set(connection.exec_driver_sql(listing).scalars())
        if schema.meta.name in tables:
            return schema.read_meta(connection)
        # A PostgreSQL database is often shared, but a SQLite file with tables belongs to another program.
        if tables and not self.is_postgresql:
            raise DatabaseError(f"{self.address} is not a ledger: it is a database of something else")
        if not create:
            raise DatabaseError(f"there is no ledger in {self.address}; `occledger ingest` creates one")
        return None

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


def _sqlite(path: Path) -> Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{path.as_uri()}?mode=rw", uri=True, timeout=LOCK_SECONDS, isolation_level=None, check_same_thread=False
        )
        try:
            connection.execute("PRAGMA synchronous = FULL")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    return create_engine("sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1)


def _postgresql(url: str) -> Engine:
    import psycopg

    def connect() -> psycopg.Connection[Any]:
        patience: dict[str, Any] = {} if "connect_timeout=" in url else {"connect_timeout": _CONNECT_SECONDS}
        # Transactions begin where this module says, and in the mode that it says.
        return psycopg.connect(url, autocommit=True, client_encoding="utf8", **patience)

    return create_engine("postgresql+psycopg://", creator=connect, pool_pre_ping=True, use_native_hstore=False)
