"""A large ledger is rebuilt and verified by workers. The stored ledgers have every kind of event."""

import gc
import gzip
import os
from contextlib import nullcontext
from pathlib import Path

import psutil
import pytest

from occledger import Ledger
from occledger.infra import workers
from occledger.infra.store.read_tables import projector
from support import sql


@pytest.fixture
def spread(monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    before = gc.get_threshold()
    with workers.on_all_cores() as spread:
        yield spread
    assert gc.get_threshold() == before
    assert not [child for child in psutil.Process().children() if workers.__name__ in child.cmdline()]


def test_workers_give_the_rows_that_one_process_gives_and_find_a_changed_one(spread, new_db, monkeypatch):
    expected, answers, ask = {}, [], workers.Worker.ask
    for stored in sorted(Path(__file__).parent.glob("stored/*/sqlite.db.gz")):
        Path(db := new_db()).write_bytes(gzip.decompress(stored.read_bytes()))
        with Ledger(db) as ledger:
            ledger.rebuild()
        expected[db] = sql.read_tables(db)
    monkeypatch.setattr(projector, "_FEWEST_FOR_WORKERS", 0)
    monkeypatch.setattr(projector, "_AT_ONCE", 2)
    monkeypatch.setattr(workers, "on_all_cores", lambda: nullcontext(spread))

    def recorded_ask(worker, message):
        answers.append(place := [])
        place.append(ask(worker, message))
        return place[0]

    monkeypatch.setattr(workers.Worker, "ask", recorded_ask)
    for db, tables in expected.items():
        with Ledger(db) as ledger:
            ledger.rebuild()
            assert sql.read_tables(db) == tables
            assert ledger.verify().ok
            sql.execute(db, "UPDATE ledger_roots SET related = 'XYZ' WHERE root = (SELECT min(root) FROM ledger_roots)")
            assert [each.code for each in ledger.verify().problems] == ["projection_changed"]
    assert len(answers) > len(expected) > 1
    assert all(answers), "a task failed in its worker, and was done here instead"


def test_a_task_that_fails_in_a_worker_raises_its_own_error_here(spread):
    assert list(spread(int, map(str, range(30)))) == list(range(30))
    with pytest.raises(ValueError, match="invalid literal"):
        list(spread(int, ["1", "one"]))


def test_tasks_are_done_here_where_no_worker_can_start(spread, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", os.fspath(tmp_path / "python"))
    assert list(spread(int, ["1", "2"])) == [1, 2]
