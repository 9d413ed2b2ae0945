"""A ledger's database, opened on first use. Queries take a snapshot from it, and changes take a journal."""

import datetime as dt
import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Literal

from occledger.infra.files.user_files import protect
from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import Database
from occledger.infra.store.events import clock
from occledger.infra.store.read_tables.fast_lookup import FastLookup
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.history.records import VIEW_VERSION

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


class Store:
    def __init__(self, db: str | os.PathLike[str] | None) -> None:
        self.database = Database(Address.parse(db))
        protect(self.database.address.path, self.database)
        self.fast_lookup = FastLookup(self.database)
        self.is_open = False
        self._opening = threading.Lock()

    def close(self) -> None:
        self.fast_lookup.close()
        self.database.close()
        self.is_open = False

    def exists(self) -> bool:
        path = self.database.address.path
        # Path.exists raises where permission is lacking.
        return self.is_open or ((path is None or os.path.exists(path)) and self.database.find(create=True))  # noqa: PTH110

    def ready(self, *, create: bool = False) -> Database:
        """The database, with read tables that this release wrote."""
        if not self.is_open:
            with self._opening:
                if self.database.open(create=create).get("views") != str(VIEW_VERSION):
                    from occledger.infra.store.read_tables.replay import rebuild

                    with self.database.writing() as connection:
                        rebuild(connection, self.database.address)
                self.is_open = True
        return self.database

    @contextmanager
    def snapshot(
        self, known_on: dt.date | None = None, recorded_at: dt.datetime | Literal["now"] | None = None
    ) -> Iterator[Snapshot]:
        with self.ready().reading() as connection:
            yield Snapshot(connection, known_on, clock.Times(connection).now if recorded_at == "now" else recorded_at)

    def journal(
        self, actor: str, *, act: int | None = None, dry_run: bool = False
    ) -> AbstractContextManager["Journal"]:
        """Every new event is recorded through this."""
        # Queries do without the import of `eventsourcing`.
        from occledger.infra.store.journal import transaction

        return transaction(self.ready(), actor, act, dry_run)
