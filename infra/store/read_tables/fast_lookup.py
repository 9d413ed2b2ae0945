"""The commonest query, on SQLite's own driver: through SQLAlchemy, the plumbing costs more than the answer."""

import sqlite3
from collections.abc import Callable
from typing import TypeVar

from occledger.infra.store.read_tables.tables import decoded
from occledger.projections.history.records import Terms

_T = TypeVar("_T")


class FastLookup:
    def __init__(self, connect: Callable[[], sqlite3.Connection]) -> None:
        self._connect = connect
        self._idle: list[sqlite3.Connection] = []

    def close(self) -> None:
        while self._idle:
            self._idle.pop().close()

    def at_terms(self, answer: Callable[[Callable[[str], Terms | None]], _T]) -> _T | None:
        """Answers from one snapshot. None where SQLite fails: the usual way will say why."""

        def terms(root: str) -> Terms | None:
            row = connection.execute("SELECT terms FROM ledger_roots WHERE root = ?", (root,)).fetchone()
            return decoded(row[0], Terms) if row else None

        try:
            connection = self._take()
            try:
                connection.execute("BEGIN")
                return answer(terms)
            finally:
                connection.rollback()
                self._idle.append(connection)
        except sqlite3.Error:
            return None

    def _take(self) -> sqlite3.Connection:
        try:
            return self._idle.pop()
        except IndexError:
            return self._connect()
