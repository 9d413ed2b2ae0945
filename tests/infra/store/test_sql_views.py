"""The views restate the master's rules in SQL, so they are held to its rows."""

import csv
import datetime as dt
import io
import json
import random
import sqlite3
from contextlib import closing
from decimal import Decimal

import psycopg
import pytest

from occledger import to_json
from support import sql
from support.cases import NEXT_MONTH, YESTERDAY, held, split
from support.histories import history
from support.memos import adjustment, ingest


def select(db, query):
    with closing(psycopg.connect(db) if sql.is_postgresql(db) else sqlite3.connect(db)) as connection:
        cursor = connection.execute(query)
        return [dict(zip((column[0] for column in cursor.description), row, strict=True)) for row in cursor]


def alike(rows):
    """As a CSV file has them, whatever the types of the database."""

    def text(name, value):
        if name == "components" and value:
            return json.dumps(json.loads(value), sort_keys=True)
        return "" if value is None else str(value)

    return sorted(sorted((name, text(name, row[name])) for name in row if name != "deliverable") for row in rows)


def assert_same(cli, db, view, *command):
    printed = list(csv.DictReader(io.StringIO(cli(*command, "--csv", "--db", db).out)))
    assert printed
    assert alike(select(db, f"SELECT * FROM {view}")) == alike(printed)
    return printed


def test_the_view_of_terms_gives_the_rows_of_the_masters_history(cli, each_db):
    rows = assert_same(cli, each_db, "occ_terms", "master", "--history")
    assert {"gap", "anticipated", "component_changed"} <= {row["warnings"].partition(":")[0] for row in rows}


def test_the_view_of_upcoming_changes_gives_the_rows_of_the_command(cli, each_db):
    rows = assert_same(cli, each_db, "occ_upcoming", "upcoming")
    assert [(row["root"], row["stage"]) for row in rows] == [("NEXT", "announced"), ("BPFH", "anticipated")]


def test_the_view_of_changes_gives_what_was_upcoming_on_an_earlier_day(cli, each_db):
    ahead = "published <= '2021-02-05' AND (stage = 'anticipated' OR effective > '2021-02-05')"
    assert_same(cli, each_db, f"occ_changes WHERE {ahead}", "upcoming", "--on", "2021-02-05")


def test_the_view_of_components_gives_each_basket_in_order(each, each_db):
    def stated(row):
        flags = {name: bool(row[name]) for name in ("approximate", "delayed")}
        return {name: value for name, value in to_json(row | flags).items() if value is not None}

    expected = [
        stated({"root": row.root, "valid_from": row.valid_from, "valid_to": row.valid_to, "place": place, **part})
        for row in each.master(history=True)
        for place, part in enumerate(to_json(row.deliverable or ()), 1)
    ]
    found = select(each_db, "SELECT * FROM occ_components ORDER BY root, valid_from NULLS FIRST, place")
    assert [stated(row) for row in found] == expected


def test_views_agree_with_the_master_on_seeded_histories(cli, ledger, db, tmp_path):
    folder = tmp_path / "memos"
    folder.mkdir()
    for place, written in enumerate(history(random.Random(5), issuers=6)):
        (folder / f"{place}.txt").write_text(written.text())
    ledger.ingest(folder)
    assert len(assert_same(cli, db, "occ_terms", "master", "--history")) > 20


def test_views_carry_the_warnings_of_held_memos_on_a_root_and_on_its_components(cli, ledger, db):
    start = dt.date(2021, 6, 1)
    ingest(
        ledger,
        adjustment(1001, "2021-05-20", "ABC>ABC1", start, "100 ABC + 5 XY.B + lieu 0.5 XY.B"),
        held(1002, start - dt.timedelta(days=61), "XYB"),
        held(1003, start - dt.timedelta(days=60), "XYB"),
        held(1004, "2022-01-03", "ABC"),
        split(1005, YESTERDAY, "ABC", NEXT_MONTH, 2),
        split(None, "2021-08-02", "XYB", "2021-08-10", 2),
    )
    rows = assert_same(cli, db, "occ_terms", "master", "--history")
    (warnings,) = (row["warnings"] for row in rows if row["root"] == "ABC1")
    assert [f"#{number}" in warnings for number in (1002, 1003, 1004)] == [False, True, True]
    assert "memo_held: #1004" in assert_same(cli, db, "occ_upcoming", "upcoming")[0]["warnings"]


def test_postgresql_gives_dates_and_exact_numbers_their_types(postgresql_db):
    query = "SELECT valid_from, amount, delayed FROM occ_components WHERE root = 'AIV1' AND type = 'cash'"
    assert sql.execute(postgresql_db, query) == [(dt.date(2020, 12, 1), Decimal("77.45"), False)]


def test_a_rebuild_puts_back_a_view_and_keeps_a_users_own(ledger, db):
    ingest(ledger, split(1001, "2021-02-01", "ABC", "2021-02-10", 2))
    sql.execute(db, "CREATE VIEW mine AS SELECT root, basis FROM occ_terms", "DROP VIEW occ_upcoming")
    with pytest.raises((sqlite3.Error, psycopg.Error)):
        sql.execute(db, "SELECT * FROM occ_upcoming")
    ledger.rebuild()
    assert sql.execute(db, "SELECT * FROM occ_upcoming") == []
    assert sorted(sql.execute(db, "SELECT * FROM mine")) == [("ABC", "assumed_standard"), ("ABC", "memo")]
