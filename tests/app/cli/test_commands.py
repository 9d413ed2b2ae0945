import json
import os
import pty
import subprocess
import sys

from support import sql
from support.memos import SAMPLES, adjustment


def test_ingest_counts_and_a_rerun_finds_only_duplicates(cli, db):
    files = len(list(SAMPLES.iterdir()))
    first, second = (cli("ingest", SAMPLES, "--db", db, "--json") for _ in range(2))
    assert (first.code, first.json["recorded"], first.json["duplicates"]) == (0, files, 0)
    assert (second.code, second.json["recorded"], second.json["duplicates"]) == (0, 0, files)


def test_one_bad_file_stops_no_other(cli, db, tmp_path):
    (tmp_path / "empty.txt").touch()
    (tmp_path / "odd.txt").write_text(
        adjustment(1001, "2021-03-01", "ABC>ABC1", "2021-03-15", "5 ABC", formula="0.5 (ABC)")
    )
    paths = [tmp_path / name for name in ("empty.txt", "missing.pdf", "odd.txt")]
    ran = cli("ingest", *paths, SAMPLES / "aiv1.txt", "--db", db, "--json")
    assert (ran.code, ran.json["recorded"], ran.json["needs_review"], ran.json["refused"]) == (2, 1, 1, 2)
    assert all(path.name in ran.err for path in paths)
    assert cli("ingest", paths[2], "--db", tmp_path / "other.db").code == 1


def test_read_lists_every_file_in_order_and_stores_nothing(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli("read", SAMPLES / "46275-snh.txt", "missing.txt", "--json")
    assert (ran.code, [entry["status"] for entry in ran.json]) == (2, ["read", "refused"])
    assert {name: ran.json[0]["contracts"][0][name] for name in ("from", "to", "effective", "multiplier")} == {
        "from": "SNH",
        "to": "DHC1",
        "effective": "2020-01-02",
        "multiplier": "100",
    }
    assert "SNH → DHC1 from 2020-01-02: 100 DHC + 6 FVE" in cli("read", SAMPLES / "46275-snh.txt").out
    assert list(tmp_path.iterdir()) == []


def test_json_keeps_the_published_names(cli, samples, db):
    answer = cli("deliverable", "dhc1", "--on", "2020-01-02", "--db", db, "--json").json
    assert (answer["root"], answer["basis"], answer["stage"], answer["multiplier"]) == (
        "DHC1",
        "memo",
        "effective",
        "100",
    )
    fve = {"type": "shares", "symbol": "FVE", "quantity": "6", "cusip": "33832D205", "allocation": "5"}
    assert answer["deliverable"][1].items() >= {**fve, "approximate": False, "delayed": False}.items()
    assert answer["sources"][0].items() >= {"number": 46275, "date": "2019-12-31"}.items()
    edge = cli("lineage", "SNH", "--db", db, "--json").json["edges"][0]
    assert edge.items() >= {"from": "SNH", "to": "SNH1", "effective": "2015-12-15", "memo": 37964}.items()
    entry = cli("timeline", "AIV1", "--db", db, "--json").json[0]
    assert entry.items() >= {"date": "2020-11-03", "stage": "effective", "root": "AIV1", "memo": None}.items()


def test_no_answer_is_exit_1_with_a_code(cli, samples, db):
    for command in ("deliverable", "timeline", "lineage"):
        ran = cli(command, "NOPE", "--db", db, "--json")
        assert (ran.code, ran.json["error"]["code"]) == (1, "unknown_root")
    ran = cli("deliverable", "SIVB1", "--db", db)
    assert (ran.code, ran.out) == (1, "")
    assert "anticipated: 2 SIVB" in ran.err


def test_an_analyst_reads_the_basket_what_is_pending_and_the_sources(cli, samples, db, monkeypatch):
    monkeypatch.setenv("OCCLEDGER_DB", db)
    out = cli("deliverable", "SNH1", "--on", "2020-01-02").out
    for words in ("100 SNH", "not yet priced", "allocation: unknown", "#37964 of 2015-12-08", "warning: #46275"):
        assert words in out
    tree = ["SNH → SNH1 → DHC1", "", "SNH", "├─ SNH1  2015-12-15  #37964", "└─ DHC1  2020-01-02  #46275"]
    assert cli("lineage", "SNH").out.splitlines() == tree


def test_rebuild_restores_dropped_read_tables(cli, samples, db):
    before = sql.read_tables(db)
    sql.execute(db, "DROP TABLE ledger_roots" + " CASCADE" * sql.is_postgresql(db))
    assert "occledger rebuild" in cli("deliverable", "SNH", "--db", db).err
    assert cli("rebuild", "--db", db).code == 0
    assert sql.read_tables(db) == before


def test_the_demo_leaves_nothing_behind(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli("demo")
    assert ran.code == 0
    for words in ("SNH → SNH1 → DHC1", "cash in lieu determined", "cash in lieu of 0.5 ZNTH", "$424.15 cash"):
        assert words in ran.out
    assert list(tmp_path.iterdir()) == []


def test_a_terminal_gets_a_progress_bar_apart_from_the_json(tmp_path):
    terminal, stderr = pty.openpty()
    command = [sys.executable, "-m", "occledger", "ingest", SAMPLES, "--db", tmp_path / "l.db", "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=stderr, env={**os.environ, "TERM": "xterm"})
    shown = os.read(terminal, 65536)
    os.close(terminal)
    os.close(stderr)
    assert b"Ingesting" in shown
    assert json.loads(done.stdout)["refused"] == 0


def test_help_imports_no_heavy_library():
    heavy = "{'sqlalchemy', 'eventsourcing', 'fastapi', 'msgspec', 'pypdfium2', 'openpyxl', 'jinja2'}"
    code = f"import sys, occledger.cli; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "[]\n"
