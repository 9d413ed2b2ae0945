import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from occledger.infra.store.database import wal
from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import Database

MEGABYTE = 1 << 20


@pytest.fixture
def database(new_db):
    with closing(Database(Address.parse(new_db()))) as database:
        database.open(create=True)
        with database.writing() as connection:
            connection.exec_driver_sql("CREATE TABLE filler (content)")
        yield database


def fill(database, size):
    with database.writing() as connection:
        connection.exec_driver_sql(f"INSERT INTO filler VALUES (zeroblob({size}))")


@pytest.fixture
def overdue(database, monkeypatch):
    """The path of a ledger whose log is far past the size at which SQLite would copy it."""
    with monkeypatch.context() as patch:
        patch.setattr(wal, "checkpoint_if_due", lambda path, connect: None)
        fill(database, 6 * MEGABYTE)
    return database.address.path


def test_sqlite_makes_no_checkpoint_of_its_own_after_a_commit(overdue):
    assert overdue.stat().st_size < MEGABYTE


def test_the_log_stays_small_while_a_ledger_stays_open(database):
    for _ in range(14):
        fill(database, MEGABYTE)
        assert Path(f"{database.address.path}-wal").stat().st_size < wal.LIMIT_BYTES + 2 * MEGABYTE


def test_nobody_can_write_during_a_checkpoint(overdue):
    refusals = []

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(sqlite3.connect(overdue, timeout=0)) as other:
                try:
                    other.execute("BEGIN IMMEDIATE")
                except sqlite3.OperationalError as error:
                    refusals.append(str(error))

    def connect():
        connection = sqlite3.connect(overdue)
        connection.set_trace_callback(try_to_write)
        return connection

    wal.checkpoint_if_due(overdue, connect)
    assert refusals == ["database is locked"]
    assert overdue.stat().st_size > 6 * MEGABYTE


def test_no_checkpoint_runs_while_another_connection_writes(database, overdue):
    with closing(sqlite3.connect(overdue)) as other:
        other.execute("BEGIN IMMEDIATE")
        wal.checkpoint_if_due(overdue, lambda: sqlite3.connect(overdue))
        assert overdue.stat().st_size < MEGABYTE
    fill(database, 1)
    assert overdue.stat().st_size > 6 * MEGABYTE
