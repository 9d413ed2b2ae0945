from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import quote

import pytest

from occledger import Ledger
from occledger.domain.errors import DatabaseError
from support import sql
from support.memos import SAMPLES
from support.pgbouncer import find_pgbouncer, pooled


@pytest.fixture
def pooler(postgres):
    if not find_pgbouncer():
        pytest.skip("no PgBouncer: install pgbouncer")
    with ExitStack() as stack:
        yield lambda settings="": stack.enter_context(pooled(postgres, settings))


def through(pool, direct):
    return f"{pool}?options={direct.rpartition('options=')[2]}"


def test_commands_work_one_after_another_behind_pgbouncer(pooler, new_db, cli, tmp_path):
    pool, direct = pooler(), new_db("postgresql")
    db = through(pool, direct)

    def run(*arguments, db=db, codes=(0,)):
        ran = cli(*arguments, "--db", db, "--json")
        assert ran.code in codes, (arguments, ran.out, ran.err)
        return ran

    run("ingest", SAMPLES)
    run("ingest", SAMPLES)
    (tmp_path / "held.csv").write_text("symbol,quantity\nSNH200320C00010000,1\n")
    for query in (
        ("deliverable", "SNH1"),
        ("deliverable", "SNH1", "--known-on", "2020-06-01", "--recorded-at", "2999-01-01"),
        ("timeline", "SNH"),
        ("lineage", "SNH"),
        ("explain", "SNH1"),
        ("diff", "SNH1", "--from", "2019-01-01"),
        ("price", "FMC1", "--price", "FMC=80", "--price", "LTHM=10"),
        ("positions", tmp_path / "held.csv", "--held-on", "2019-12-01", "--on", "2020-02-01"),
        ("search", "SNH"),
        ("show", "46275"),
        ("master",),
        ("upcoming",),
        ("audit",),
        ("reread",),
        ("checkpoint",),
        ("verify",),
    ):
        assert run(*query).out == run(*query, db=direct).out
    run("signoff", "46275", "--actor", "bo")
    run("cancel", "BPFH", "--reason", "Called off")
    run("void", "44625", "--reason", "Wrong file")
    run("acknowledge", run("review", codes=(1,)).json[0]["id"], "--reason", "Seen")
    run("rebuild")
    run("evidence", "SNH1", "--out", tmp_path / "pack.zip")
    run("export", tmp_path / "all.jsonl")
    other = through(pool, new_db("postgresql"))
    run("restore", tmp_path / "all.jsonl", db=other)
    assert run("verify", db=other).json == run("verify").json


def test_writers_share_a_server_connection_and_leave_nothing_in_its_session(pooler, new_db):
    pool = pooler()
    db = through(pool, new_db("postgresql"))
    state = (
        "SELECT current_setting('search_path'), current_setting('lock_timeout'), "
        "(SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_cursors WHERE is_holdable), "
        "(SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())"
    )
    before = sql.execute(pool, state)

    def ingest(file):
        with Ledger(db) as ledger:
            return ledger.ingest(file).recorded

    with ThreadPoolExecutor(3) as threads:
        assert set(threads.map(ingest, SAMPLES.iterdir())) == {1}
    with Ledger(db) as ledger:
        assert ledger.verify().ok
    assert sql.execute(pool, state) == before


@pytest.mark.parametrize("spelling", ["-csearch_path={}", "-c search_path=nowhere,\\ {}", "--search-path={}"])
def test_the_schema_is_kept_where_pgbouncer_drops_start_up_options(pooler, new_db, spelling):
    direct = new_db("postgresql")
    options = quote(spelling.format(direct.rpartition("%3D")[2]))
    with Ledger(f"{pooler('ignore_startup_parameters = options')}?options={options}") as ledger:
        ledger.ingest(SAMPLES / "44625-fmc.txt")
    assert sql.execute(direct, "SELECT id FROM ledger_memos") == [("44625",)]


def test_a_start_up_option_that_pgbouncer_refuses_is_named(pooler):
    with Ledger(f"{pooler()}?options=-cgeqo%3Doff") as ledger, pytest.raises(DatabaseError, match="startup parameter"):
        ledger.checkpoint()
