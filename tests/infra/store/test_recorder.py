"""The `eventsourcing` library's own contract for a recorder, on both databases."""

from uuid import uuid4

import pytest
from eventsourcing.tests import persistence

from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import Database
from occledger.infra.store.events.recorder import Recorder


class OnSqlite(persistence.ApplicationRecorderTestCase):
    kind = "sqlite"
    # These measure speed, which is for the benchmarks.
    test_concurrent_throughput = test_performance = None

    @pytest.fixture(autouse=True)
    def _database(self, new_db):
        self.database = Database(Address.parse(new_db(self.kind)))
        self.database.open(create=True)
        yield
        self.database.close()

    def create_recorder(self):
        return Recorder(self.database.reading, self.database.writing)

    def new_originator_id(self):
        return f"test/{uuid4()}"


class OnPostgresql(OnSqlite):
    kind = "postgresql"
