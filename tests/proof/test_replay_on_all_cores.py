"""A large ledger is rebuilt and verified by workers. The stored ledgers have every kind of event."""

import gc
import gzip
import os
from functools import partial
from pathlib import Path

import psutil
import pytest

from occledger import DatabaseError, Ledger
from occledger.infra import workers
from occledger.infra.store.events import log, log_readers, originals
from occledger.infra.store.events.log_readers import LogReaders
from occledger.infra.store.read_tables import replay
from support import sql
from support.memos import adjustment, ingest


@pytest.fixture(autouse=True)
def answers(monkeypatch):
    """Gives any ledger workers, and lists for each task that one was asked to do whether it did."""
    found, ask, before = [], workers.Worker.ask, gc.get_threshold()

    def recorded_ask(worker, message):
        found.append(place := [])
        place.append(ask(worker, message))
        return place[0]

    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(log_readers, "_FEWEST_EVENTS", 0)
    monkeypatch.setattr(workers.Worker, "ask", recorded_ask)
    yield found
    assert gc.get_threshold() == before
    assert not [child for child in psutil.Process().children() if workers.__name__ in child.cmdline()]


@pytest.mark.parametrize("stored", sorted(Path(__file__).parent.glob("stored/*")), ids=lambda path: path.name)
def test_workers_give_the_rows_that_one_process_gives_and_find_a_changed_one(stored, answers, new_db, monkeypatch):
    Path(db := new_db()).write_bytes(gzip.decompress((stored / "sqlite.db.gz").read_bytes()))
    with Ledger(db) as ledger:
        with monkeypatch.context() as alone:
            alone.setattr(workers, "cores", lambda: 1)
            ledger.rebuild()
        expected = sql.read_tables(db)
        monkeypatch.setattr(replay, "_AT_ONCE", 2)
        ledger.rebuild()
        assert sql.read_tables(db) == expected
        assert ledger.verify().ok
        assert len(answers) > 10
        assert all(answers), "a task failed in its worker, and was done here instead"
        sql.execute(db, "UPDATE ledger_roots SET related = 'XYZ' WHERE root = (SELECT min(root) FROM ledger_roots)")
        assert [each.code for each in ledger.verify().problems] == ["projection_changed"]


def test_workers_read_either_database_while_a_rebuild_holds_its_lock(samples, db, answers):
    expected = sql.read_tables(db)
    samples.rebuild()
    assert sql.read_tables(db) == expected
    assert answers
    assert all(answers)


def test_a_write_after_the_pass_began_does_not_show_in_it(samples):
    database = samples._store.database
    with database.reading() as connection, LogReaders(connection, database.address) as readers:
        head = log.head(connection)
        assert readers.start(log.head)() == head
        ingest(samples, adjustment(70001, "2023-12-01", "ABC>ABC1", "2023-12-11", "50 ABC"))
        assert readers.start(log.head)() == head


def test_a_task_that_fails_in_a_worker_raises_its_own_error_here(samples):
    database = samples._store.database
    with database.reading() as connection, LogReaders(connection, database.address) as readers:
        positions = range(1, 12)
        assert [x.position for x in readers.each(partial(log.at, position=each) for each in positions)] == [*positions]
        with pytest.raises(DatabaseError, match="the original abc is missing"):
            readers.start(partial(originals.fetch, sha256="abc"))()


def test_tasks_are_done_here_where_no_worker_can_start(samples, answers, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", os.fspath(tmp_path / "python"))
    assert samples.rebuild().memos > 0
    assert samples.verify().ok
    assert not answers
