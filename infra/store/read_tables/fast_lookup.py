"""The commonest query, on the database's own driver: through SQLAlchemy, the plumbing costs more than the answer."""

import sqlite3
import threading
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from occledger.infra.store.database import postgresql
from occledger.infra.store.database.transactions import Database, connect_to_file
from occledger.infra.store.read_tables.tables import decoded
from occledger.projections.history.records import Terms

if TYPE_CHECKING:
    import psycopg

_T = TypeVar("_T")
_Answer = Callable[[Callable[[str], Terms | None]], _T]

# A server allows few connections. Further threads wait in the usual pool.
_MOST_CONNECTIONS = 4


class _Unsure(Exception):
    """A lookup failed, or a writer changed what an earlier one had read."""


class FastLookup:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._idle: list[Any] = []
        self._places = threading.Semaphore(_MOST_CONNECTIONS)
        self._select: bytes | None = None

    def close(self) -> None:
        idle, self._idle = self._idle, []
        for connection in idle:
            connection.close()

    def answer_with(self, answer: _Answer[_T]) -> _T | None:
        """Answers from one state of the ledger. None on a read-only file, or on a failure: the usual path says why."""
        if path := self._database.writable_file:
            return self._from_file(path, answer)
        if (url := self._database.address.url) and self._places.acquire(blocking=False):
            try:
                return self._from_server(url, answer)
            finally:
                self._places.release()
        return None

    def _from_file(self, path: Path, answer: _Answer[_T]) -> _T | None:
        def terms(root: str) -> Terms | None:
            row = connection.execute("SELECT terms FROM ledger_roots WHERE root = ?", (root,)).fetchone()
            return decoded(row[0], Terms) if row else None

        try:
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = connect_to_file(path)
            try:
                connection.execute("BEGIN")
                return answer(terms)
            finally:
                connection.rollback()
                self._idle.append(connection)
        except sqlite3.Error:
            return None

    def _from_server(self, url: str, answer: _Answer[_T]) -> _T | None:
        """A transaction would cost two more round trips. Instead each lookup reads the earlier roots again, so the
        last one shows that all that the answer rests on held at one moment.
        """
        import psycopg

        if self._select is None:
            self._select = f"{postgresql.choosing_schema(url)}SELECT root, terms FROM ledger_roots WHERE ".encode()
        select, read = self._select, dict[bytes, bytes | None]()

        def terms(root: str) -> Terms | None:
            if (name := root.encode()) not in read:
                found = _stored_terms(connection, select, [*read, name])
                if any(found.get(each) != before for each, before in read.items()):
                    raise _Unsure
                read[name] = found.get(name)
            return None if (stored := read[name]) is None else decoded(stored.decode(), Terms)

        try:
            try:
                connection = self._idle.pop()
            except IndexError:
                connection = postgresql.connect(url)
            try:
                return answer(terms)
            finally:
                # A restart of the server ends every connection.
                if connection.closed:
                    connection.close()
                    self.close()
                else:
                    self._idle.append(connection)
        except (psycopg.Error, _Unsure, UnicodeError):
            return None


def _stored_terms(connection: "psycopg.Connection[Any]", select: bytes, roots: list[bytes]) -> dict[Any, Any]:
    """One round trip, and one transaction for a pooler."""
    from psycopg import pq

    names = b", ".join(map(pq.Escaping(connection.pgconn).escape_literal, roots))
    result = connection.pgconn.exec_(b"%sroot IN (%s)" % (select, names))
    if result.status != pq.ExecStatus.TUPLES_OK:
        raise _Unsure
    return {result.get_value(row, 0): result.get_value(row, 1) for row in range(result.ntuples)}
