"""Bad input gets a short message that names the cause. The `cli` fixture fails on a traceback."""

import socket

import pytest

from support import sql
from support.memos import SAMPLES


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["SNH", "--on", "01.02.2020"], "YYYY-MM-DD"),
        (["SNH", "--on", "2020-02-30"], "day is out of range"),
        (["SNH", "--on", "0001-01-01"], "year"),
        (["SNH", "--known-on", ""], "known-on"),
        (["SNH", "--recorded-at", "noon"], "recorded-at"),
        (["SNH", "--recorded-at", "9999-12-31T23:00:00-05:00"], "year"),
        (["SNH'; --"], "not a root"),
        ([""], "not a root"),
    ],
)
def test_a_bad_argument_is_exit_2(cli, tmp_path, arguments, cause):
    ran = cli("deliverable", *arguments, "--db", tmp_path / "none.db", "--json")
    assert (ran.code, ran.json["error"]["code"]) == (2, "bad_input")
    assert cause in ran.err


@pytest.mark.parametrize("command", [["deliverable", "SNH"], ["timeline", "SNH"], ["lineage", "SNH"], ["rebuild"]])
def test_a_query_never_creates_a_ledger(cli, db, tmp_path, command):
    for _ in range(2):
        ran = cli(*command, "--db", db)
        assert ran.code == 2
        assert "there is no ledger" in ran.err
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_not_a_ledger_is_left_untouched(cli, tmp_path):
    notes, foreign = tmp_path / "notes.txt", tmp_path / "foreign.db"
    notes.write_text("my notes\n" * 200)
    sql.execute(foreign, "CREATE TABLE accounts (id)")
    for path in (notes, foreign):
        before = path.read_bytes()
        ran = cli("ingest", SAMPLES, "--db", path)
        assert (ran.code, path.read_bytes()) == (2, before)
        assert "is not a ledger" in ran.err
    assert "is a folder" in cli("ingest", SAMPLES, "--db", tmp_path).err
    assert "No such file" in cli("ingest", SAMPLES, "--db", tmp_path / "nowhere" / "l.db").err


def test_a_newer_format_is_refused(cli, samples, db):
    sql.execute(db, "UPDATE ledger_meta SET value = '99' WHERE name = 'format'")
    for command in (["lineage", "SNH"], ["ingest", SAMPLES]):
        ran = cli(*command, "--db", db)
        assert ran.code == 2
        assert "format 99" in ran.err


def test_read_tables_of_another_release_are_rebuilt_on_opening(cli, samples, db):
    sql.execute(db, "UPDATE ledger_meta SET value = '0' WHERE name = 'views'", "DELETE FROM ledger_roots")
    assert cli("lineage", "SNH", "--db", db, "--json").json["chain"] == ["SNH", "SNH1", "DHC1"]


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://ana:s3cret@127.0.0.1:{port}/ledger",
        "postgres://ana@127.0.0.1:{port}/ledger?password=s3cret",
        "postgresql+psycopg://ana:s3cret%zz@127.0.0.1:{port}/ledger",
        "mysql://ana:s3cret@127.0.0.1:{port}/ledger",
        "host=127.0.0.1 port={port} password=s3cret",
    ],
)
def test_an_unreachable_database_never_shows_its_password(cli, url):
    with socket.socket() as deaf:
        # Bound but not listening: the port is this test's own, and refuses connections.
        deaf.bind(("127.0.0.1", 0))
        ran = cli("lineage", "SNH", "--db", url.format(port=deaf.getsockname()[1]), "--json")
    assert (ran.code, len(ran.err.splitlines())) == (2, 1)
    assert "s3cret" not in ran.out + ran.err
