import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest

from occledger import DatabaseError, Ledger
from support.memos import ingest
from support.people import cheap_hashes, team_of
from support.postgres import find_binaries
from support.proof import DAY, FIRST, code_blocks, contents, is_answered, memo_texts
from support.sql import execute

STALE = "UPDATE ledger_meta SET value = '0' WHERE name = 'views'"


def run_script(url, script):
    with psycopg.connect(url, autocommit=True) as connection:
        for statement in script.split(";"):
            connection.execute(statement)


@pytest.fixture(scope="module")
def role(cluster, exported):
    """The URL for a role, in a database that the very statements of the manual set up."""

    def url(name, database="ledger"):
        return cluster.url.replace("//occledger@", f"//{name}@").replace("/postgres", f"/{database}")

    set_up, roles, grants = code_blocks("postgresql.md", "sql")
    run_script(cluster.url, set_up)
    with Ledger(url("ledger_owner")) as ledger:
        ledger.restore(exported)
    run_script(url("occledger"), roles + grants)
    return url


def select_from_every_view(url):
    views = execute(url, "SELECT viewname FROM pg_views WHERE schemaname = 'public'")
    assert views
    assert sum(len(execute(url, f"SELECT * FROM {name}")) for (name,) in views) > 0


def test_the_append_only_role_can_ingest_correct_and_rebuild(role):
    with Ledger(role("ledger_writer"), actor="ana") as ledger:
        assert ingest(ledger, *memo_texts(6)[4:]) == ["recorded"] * 2
        ledger.correct(FIRST + 4, ledger.correction_template(FIRST + 4).replace("Example", "Exemplar"), reason="typo")
        ledger.signoff(FIRST + 4, actor="ben")
        ledger.void(FIRST + 5, reason="sent in error")
        assert ledger.rebuild().memos == 6
        assert ledger.verify().ok
        assert is_answered(ledger, 4)
    [(state,)] = execute(role("ledger_writer"), "SELECT state FROM ledger_events ORDER BY position DESC LIMIT 1")
    assert json.loads(state)["stamp"]["db_user"] == "ledger_writer"
    select_from_every_view(role("ledger_writer"))


@pytest.mark.parametrize("table", ["ledger_events", "ledger_originals", "ledger_meta"])
def test_the_append_only_role_can_neither_alter_history_nor_lift_the_guards(role, table):
    column = {"ledger_events": "state", "ledger_originals": "text", "ledger_meta": "value"}[table]
    for statement in (
        f"UPDATE {table} SET {column} = ''",
        f"DELETE FROM {table}",
        f"TRUNCATE {table}",
        f"DROP TABLE {table}",
        f"ALTER TABLE {table} DISABLE TRIGGER USER",
        "DROP FUNCTION ledger_append_only CASCADE",
        "SET session_replication_role = replica",
    ):
        with pytest.raises(psycopg.errors.InsufficientPrivilege):
            execute(role("ledger_writer"), statement)


def test_the_select_only_role_can_query_verify_and_export_but_not_write(role, tmp_path):
    with Ledger(role("ledger_owner")) as owner:
        owner.rebuild()
    with Ledger(role("ledger_reader")) as ledger:
        assert is_answered(ledger, 1)
        assert ledger.verify(ledger.export(tmp_path / "out").head).ok
        for write in (ledger.rebuild, lambda: ingest(ledger, memo_texts(9)[-1])):
            with pytest.raises(DatabaseError, match="permission denied for table"):
                write()
    select_from_every_view(role("ledger_reader"))


def test_a_lack_of_rights_is_not_taken_for_tampering(role):
    execute(role("occledger"), "CREATE ROLE stranger LOGIN")
    with Ledger(role("stranger")) as ledger, pytest.raises(DatabaseError, match="permission denied"):
        ledger.verify()


def test_an_upgrade_waits_for_the_owner_and_keeps_the_grants(role):
    with Ledger(role("ledger_writer")) as running:
        assert is_answered(running, 0)
        execute(role("ledger_owner"), STALE)
        with pytest.raises(DatabaseError, match="another release has taken over"):
            ingest(running, memo_texts(8)[-1])
    with Ledger(role("ledger_writer")) as writer, Ledger(role("ledger_owner")) as owner:
        with pytest.raises(DatabaseError, match="owner must run `occledger rebuild`"):
            is_answered(writer, 0)
        owner.rebuild()
        writer.rebuild()
        assert is_answered(writer, 0)
    select_from_every_view(role("ledger_reader"))


def test_a_dump_is_a_backup_that_verifies(role, cluster):
    dump = subprocess.run([find_binaries() / "pg_dump", role("ledger_reader")], capture_output=True, check=True)
    load = [find_binaries() / "psql", "-X", "-v", "ON_ERROR_STOP=1", cluster.new_database("dumped")]
    subprocess.run(load, input=dump.stdout, capture_output=True, check=True)
    with Ledger(role("ledger_reader")) as source, Ledger(role("ledger_reader", "dumped")) as copy:
        assert copy.verify(source.checkpoint()).problems == ()


def test_a_database_that_cannot_hold_every_character_is_refused(cluster):
    narrow = cluster.new_database("narrow", "ENCODING 'LATIN1' TEMPLATE template0")
    with Ledger(narrow) as ledger, pytest.raises(DatabaseError, match="need UTF8"):
        ledger.ingest([])


READER = """
import sys
from occledger import DatabaseError, Ledger

ledger = Ledger(sys.argv[1])

def while_it_changes():
    with ledger._snapshot():
        print("reading", flush=True)
        input()

for line in sys.stdin:
    try:
        print(eval(line), flush=True)
    except DatabaseError as error:
        print(error, flush=True)
"""


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
@pytest.mark.parametrize("locked", ["file", "folder"])
def test_a_read_only_sqlite_ledger_answers_and_is_left_untouched(filled, db, locked, tmp_path):
    filled.close()
    # File modes bind root only once it gives up its right to override them.
    bound = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] if os.geteuid() == 0 else []
    if bound and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to be bound by file modes")
    path = Path(db) if locked == "file" else tmp_path
    mode, before = path.stat().st_mode, contents(db)

    def ask(line, *, as_owner=None):
        if as_owner:
            path.chmod(mode)
            as_owner()
        path.chmod(mode & ~0o222)
        print(line, file=reader.stdin, flush=True)
        return reader.stdout.readline().strip()

    def write_and_leave():
        ingest(filled, memo_texts(6)[-1])
        filled.close()

    command = [*bound, sys.executable, "-c", READER, db]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as reader:
        assert ask(f"ledger.deliverable('QAB1', '{DAY}').deliverable[1].quantity") == "2"
        assert ask("ledger.verify(ledger.checkpoint()).ok") == "True"
        assert "read-only for this user" in ask("ledger.rebuild()")
        assert [each.name for each in tmp_path.iterdir()] == [Path(db).name]
        path.chmod(mode)
        assert contents(db) == before
        # The owner still has the ledger open, so this memo is only in the write-ahead log.
        assert ask("ledger.verify().events", as_owner=lambda: ingest(filled, memo_texts(5)[-1])) == "10"
        assert ask("while_it_changes()", as_owner=filled.close) == "reading"
        assert "changed while it was being read" in ask("", as_owner=write_and_leave)
        assert ask("ledger.verify().events") == "12"
        assert "owner must run" in ask("Ledger(sys.argv[1]).lineage('QAB')", as_owner=lambda: execute(db, STALE))
    path.chmod(mode)


def test_the_append_only_role_can_keep_accounts_whose_hashes_a_reader_need_not_see(role):
    execute(role("ledger_owner"), "REVOKE SELECT ON ledger_credentials FROM ledger_reader")
    with cheap_hashes(), Ledger(role("ledger_writer")) as ledger:
        team = team_of(ledger)
        ledger.revoke_tokens("ana", actor=team.ana)
        ledger.approve(ledger.set_four_eyes(False, actor=team.ida).proposal, actor=team.ben)
    with Ledger(role("ledger_reader")) as ledger:
        assert ledger.verify().ok
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        execute(role("ledger_reader"), "SELECT hash FROM ledger_credentials")
    execute(role("ledger_owner"), "GRANT SELECT ON ledger_credentials TO ledger_reader")
