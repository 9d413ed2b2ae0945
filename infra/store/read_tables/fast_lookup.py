"""The commonest query, on SQLite's own driver: through SQLAlchemy, the plumbing costs more than the answer."""

import sqlite3
from collections.abc import Callable
from typing import TypeVar

from occledger.infra.store.database.transactions import Database, connect_to_file
from occledger.infra.store.read_tables.tables import decoded
from occledger.projections.history.records import Terms

_T = TypeVar("_T")


class FastLookup:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._idle: list[sqlite3.Connection] = []

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def answer_with(self, answer: Callable[[Callable[[str], Terms | None]], _T]) -> _T | None:
        """Answers from one snapshot. None on PostgreSQL, on a read-only file, or where SQLite fails."""
        if not (path := self._database.writable_file):
            return None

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
            # The usual path will say why.
            return None
