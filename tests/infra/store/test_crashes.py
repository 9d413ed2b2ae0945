import random
import signal
import time
from contextlib import ExitStack, closing
from itertools import count
from pathlib import Path

import pytest

from occledger import DatabaseError, Ledger
from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import Database
from support import workers
from support.memos import adjustment
from support.postgres import scratch_schema
from support.proof import FIRST, is_answered, memo_texts, root, write_memos
from support.sql import execute, read_tables
from support.workers import processes, running


def survivors(db, acknowledged):
    """Checks that every acknowledged memo is there and that none is half there."""
    # The server may still be at work on the last commit of a client that is dead.
    with closing(Database(Address.parse(db))) as database, database.writing():
        pass
    with Ledger(db) as ledger:
        result = ledger.verify()
        assert result.problems == ()
        there = {number - FIRST for (number,) in execute(db, "SELECT number FROM ledger_memos")}
        assert there >= set(acknowledged)
        assert (result.events, result.originals) == (2 * len(there), len(there))
        assert all(is_answered(ledger, n) for n in there)
    return there


def assert_a_rerun_completes(db, paths, acknowledged):
    there = survivors(db, acknowledged)
    assert 0 < len(there) < len(paths)
    with Ledger(db) as ledger:
        report = ledger.ingest(paths)
    assert (report.recorded, report.duplicates) == (len(paths) - len(there), len(there))
    survivors(db, range(len(paths)))


def test_a_kill_after_any_statement_loses_nothing_acknowledged(db, tmp_path):
    paths, chance, there = write_memos(tmp_path, memo_texts(150)), random.Random(17), set()
    with Ledger(db) as ledger:
        ledger.ingest([])
    for step in chance.sample(range(100), 10):
        with running(workers.ingest, db, paths[len(there) :], step) as (child, reports):
            acknowledged = [n for n, _ in reports]
        assert child.exitcode == -signal.SIGKILL
        there = survivors(db, [*there, *acknowledged])
    assert_a_rerun_completes(db, paths, there)


def test_a_kill_at_any_moment_loses_nothing_acknowledged(db, tmp_path):
    paths, chance, there = write_memos(tmp_path, memo_texts(120)), random.Random(18), set()
    for _ in range(5):
        # The last file is never offered, so that something is left to do however quick the child is.
        with running(workers.ingest, db, paths[:-1][min(len(there), 110) :]) as (child, reports):
            first, _ = next(reports)
            time.sleep(chance.uniform(0, 0.04))
            child.kill()
            acknowledged = [first, *(n for n, _ in reports)]
        there = survivors(db, [*there, *acknowledged])
    assert_a_rerun_completes(db, paths, there)


def test_a_kill_while_the_ledger_is_created_leaves_none(db, tmp_path):
    paths = write_memos(tmp_path, memo_texts(2))
    for step in (2, 8, 14):
        with running(workers.ingest, db, paths, step) as (child, reports):
            assert list(reports) == []
        assert child.exitcode == -signal.SIGKILL
        with Ledger(db) as ledger, pytest.raises(DatabaseError, match="there is no ledger"):
            ledger.verify()
    with Ledger(db) as ledger:
        assert ledger.ingest(paths).recorded == 2


def test_a_kill_during_a_restore_or_a_rebuild_leaves_all_or_nothing(db, exported):
    def kill_later_and_later(method, *arguments):
        for step in count(4, 11):
            with running(workers.call, db, method, arguments, step) as (child, errors):
                assert list(errors) == []
            if child.exitcode == 0:
                return
            yield child.exitcode

    for exit_code in kill_later_and_later("restore", exported):
        with Ledger(db) as ledger, pytest.raises(DatabaseError, match="there is no ledger"):
            ledger.checkpoint()
        assert exit_code == -signal.SIGKILL
    for exit_code in kill_later_and_later("rebuild"):
        assert (exit_code, survivors(db, ())) == (-signal.SIGKILL, {0, 1, 2, 3})
    survivors(db, range(4))


@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
def test_an_export_that_fills_the_disk_leaves_no_file(filled, db, tmp_path):
    with running(workers.call, db, "export", [tmp_path / "ledger.jsonl"], None, 4096) as (_, errors):
        assert "cannot write" in next(errors)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("growth", [2, 3])
def test_a_full_disk_under_sqlite_loses_nothing_acknowledged(new_db, tmp_path, growth):
    db, paths = new_db(), write_memos(tmp_path, memo_texts(60))
    with Ledger(db) as ledger:
        ledger.ingest(paths[0])
    with running(workers.ingest, db, paths, None, growth * Path(db).stat().st_size) as (_, reports):
        *acknowledged, (_, error) = reports
    assert "disk" in error
    assert_a_rerun_completes(db, paths, dict(acknowledged))


def test_a_full_disk_under_postgresql_loses_nothing_acknowledged(cluster, tmp_path):
    """The system refuses to let a table's file grow, which takes the server down the same path as a full disk."""
    paths, acknowledged = write_memos(tmp_path, memo_texts(60)), []
    with scratch_schema(cluster.url) as db, Ledger(db) as ledger:
        ledger.ingest([])
        # The limit cannot be below a segment of the server's log, so an undone insert first takes up that much room.
        execute(
            db,
            "ALTER TABLE ledger_events SET (autovacuum_enabled = false)",
            "SAVEPOINT empty",
            "INSERT INTO ledger_events SELECT n, '', n, '', repeat('x', 1800), '' FROM generate_series(1, 600) n",
            "ROLLBACK TO empty",
        )
        [(size,)] = execute(db, "SELECT pg_relation_size('ledger_events')")
        cluster.stop()
        cluster.start(file_limit=size + (32 << 10))
        try:
            with pytest.raises(DatabaseError, match="could not extend file"):
                acknowledged.extend(ledger.ingest(path).files[0].memo - FIRST for path in paths)
            survivors(db, acknowledged)
        finally:
            cluster.stop()
            cluster.start()
        assert_a_rerun_completes(db, paths, acknowledged)


@pytest.mark.parametrize("mode", ["fast", "immediate"])
def test_a_restart_of_postgresql_loses_nothing_acknowledged(cluster, tmp_path, mode):
    paths = write_memos(tmp_path, memo_texts(120))
    # With this default, a commit would be acknowledged before it is in the log.
    with scratch_schema(cluster.url) as plain, Ledger(db := f"{plain}%20-csynchronous_commit%3Doff") as bystander:
        bystander.ingest([])
        # The child goes round the same files for far longer than a server takes to stop.
        with running(workers.ingest, db, paths[:-1] * 200) as (_, reports):
            heard = [next(reports) for _ in range(9)]
            cluster.stop(mode)
            try:
                *acknowledged, (_, error) = [*heard, *reports]
            finally:
                cluster.start()
        assert error.startswith("cannot use postgresql://")
        assert is_answered(bystander, 0)
        assert_a_rerun_completes(db, paths, dict(acknowledged))


def test_four_writers_with_overlapping_files_lose_and_double_nothing(db, new_db, tmp_path):
    # Each second memo adjusts the root that the one before created, so that writers meet in the same rows.
    further = [
        adjustment(FIRST + 30 + n, "2022-03-01", f"{root(n)}1>{root(n)}2", "2022-03-10", f"50 {root(n)} + 1 XYZ")
        for n in range(30)
    ]
    paths, chance = write_memos(tmp_path, [*memo_texts(30), *further]), random.Random(20)
    shares = [chance.sample((paths * 2)[15 * n : 15 * n + 45], 45) for n in range(4)]
    start, stop = processes.Barrier(7), processes.Event()
    with ExitStack() as stack:
        writers = [stack.enter_context(running(workers.ingest, db, share, None, None, start)) for share in shares]
        jobs = (workers.rebuild, workers.verify, workers.ask)
        others = [stack.enter_context(running(workers.repeat, db, job, start, stop)) for job in jobs]
        outcomes = [outcome for _, reports in writers for outcome in reports]
        stop.set()
        rebuilt, problems, answers = (list(reports) for _, reports in others)
    assert [child.exitcode for child, _ in (*writers, *others)] == [0] * 7
    assert sorted(outcomes) == [(n, outcome) for n in range(60) for outcome in ("duplicate", "duplicate", "recorded")]
    assert rebuilt == sorted(rebuilt)
    assert set(problems) == {()}
    assert set(answers[answers.index(True) :]) == {True}
    assert False not in answers
    with Ledger(db) as ledger, Ledger(alone := new_db()) as reference:
        reference.ingest(paths)
        assert (ledger.verify().problems, ledger.checkpoint().position) == ((), reference.checkpoint().position)
    assert read_tables(db) == read_tables(alone)


def test_writers_whose_search_paths_differ_share_one_lock(postgres):
    with scratch_schema(postgres) as db, scratch_schema(postgres) as own, Ledger(db) as ledger:
        ledger.ingest([])
        locks = set()
        for url in (db, f"{own},{db.rpartition('%3D')[2]}"):
            with closing(Database(Address.parse(url))) as database, database.writing() as connection:
                held = "SELECT classid, objid FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()"
                locks.add(tuple(connection.exec_driver_sql(held).one()))
        assert len(locks) == 1
