"""What every part of `Ledger` stands on: the database, the actor, and the two kinds of transaction."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import TracebackType
from typing import TYPE_CHECKING, Self

from occledger.infra.files.user_files import protect
from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import Database
from occledger.infra.store.events import clock
from occledger.infra.store.read_tables import projector
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import Day, Moment, actor_of, moment_of, optional_day
from occledger.projections.history.records import VIEW_VERSION

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


class LedgerBase:
    def __init__(self, db: str | os.PathLike[str] | None = None, *, actor: str | None = None) -> None:
        """`db` is a SQLite path or a PostgreSQL URL; else `OCCLEDGER_DB`; else `occledger.db`.

        Nothing is opened until the first call, and a query never creates a ledger. Changes are recorded under the
        `actor` given to the call, else this one, else the login name.
        """
        self._database = Database(Address.parse(db))
        protect(self._database.address.path, self._database)
        self._actor = None if actor is None else actor_of(actor)
        self._is_open = False
        self._opening = threading.Lock()

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self._database.address)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self._database.close()
        self._is_open = False

    def _open(self, *, create: bool = False) -> Database:
        if not self._is_open:
            with self._opening:
                if self._database.open(create=create).get("views") != str(VIEW_VERSION):
                    # Another release wrote the read tables, by its own rules.
                    with self._database.writing() as connection:
                        projector.rebuild(connection)
                self._is_open = True
        return self._database

    @contextmanager
    def _snapshot(self, known_on: Day | None = None, recorded_at: Moment | None = None) -> Iterator[Snapshot]:
        is_now = isinstance(recorded_at, str) and recorded_at.strip().lower() == "now"
        day, moment = optional_day(known_on, "known-on"), None if is_now else moment_of(recorded_at, "recorded-at")
        with self._open().reading() as connection:
            yield Snapshot(connection, day, clock.Times(connection).now if is_now else moment)

    @contextmanager
    def _journal(
        self, actor: str | None = None, *, act: int | None = None, dry_run: bool = False
    ) -> Iterator["Journal"]:
        # Queries do without the import of `eventsourcing`.
        from occledger.infra.store.journal import transaction

        with transaction(self._open(), self._actor_for(actor), act, dry_run) as journal:
            yield journal

    def _actor_for(self, actor: str | None) -> str:
        return actor_of(self._actor if actor is None else actor)
