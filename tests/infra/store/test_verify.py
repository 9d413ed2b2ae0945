import random
import sqlite3
from pathlib import Path

import psycopg
import pytest

from occledger import DatabaseError, Ledger
from support.memos import SAMPLES, ingest
from support.proof import codes, contents, is_answered, memo_texts, recompute_chain, tamper
from support.sql import execute, is_postgresql

EVENT = "UPDATE ledger_events SET {} WHERE position = {}".format
COPY = "INSERT INTO ledger_events SELECT {}, 'root/NEW', 1, topic, state, hash FROM ledger_events WHERE position = 2"
MORE_SHARES = 'state = replace(state, \'"quantity":"2"\', \'"quantity":"20"\')'
SWAP = [EVENT("position = 99", 3), EVENT("position = 3", 4), EVENT("position = 4", 99)]
# Only the last memo has a text of its own.
LAST_ORIGINAL = "WHERE text IS NOT NULL"

RECORDS = {
    "state": ([EVENT(MORE_SHARES, 4)], "event_changed", 4),
    "actor": ([EVENT("state = replace(state, 'Zoë', 'Max')", 1)], "event_changed", 1),
    "state that is no JSON": ([EVENT("state = '{'", 8)], "event_changed", 8),
    "stream": ([EVENT("stream = 'root/OTHER'", 4)], "event_changed", 4),
    "version": ([EVENT("version = 2", 4)], "event_changed", 4),
    "topic": ([EVENT("topic = 'effective.v1'", 4)], "event_changed", 4),
    "hash": ([EVENT("hash = 'f' || hash", 4)], "event_changed", 4),
    "first event deleted": (["DELETE FROM ledger_events WHERE position = 1"], "event_missing", 1),
    "events deleted": (["DELETE FROM ledger_events WHERE position IN (4, 5)"], "event_missing", 4),
    "events swapped": (SWAP, "event_changed", 3),
    "event appended": ([COPY.format(9)], "event_changed", 9),
    "event before the first": ([COPY.format(0)], "event_extra", 0),
    "last event cut": (["DELETE FROM ledger_events WHERE position = 8"], "projection_extra", None),
    "all events cut": (["DELETE FROM ledger_events"], "original_extra", None),
    "content": ([f"UPDATE ledger_originals SET content = 'other' {LAST_ORIGINAL}"], "original_changed", 7),
    "text": ([f"UPDATE ledger_originals SET text = text || '.' {LAST_ORIGINAL}"], "original_changed", 7),
    "text removed": (["UPDATE ledger_originals SET text = NULL"], "original_changed", 7),
    "text added": (["UPDATE ledger_originals SET text = 'other' WHERE text IS NULL"], "original_changed", 1),
    "original deleted": ([f"DELETE FROM ledger_originals {LAST_ORIGINAL}"], "original_missing", 7),
    "original added": (["INSERT INTO ledger_originals VALUES ('ab', 'x', NULL)"], "original_extra", None),
    "format": (["UPDATE ledger_meta SET value = '2' WHERE name = 'format'"], "meta_changed", None),
    "format deleted": (["DELETE FROM ledger_meta WHERE name = 'format'"], "meta_changed", None),
    "meta row added": (["INSERT INTO ledger_meta VALUES ('note', 'x')"], "meta_changed", None),
    "views version": (["UPDATE ledger_meta SET value = '0' WHERE name = 'views'"], "projections_stale", None),
}

PROJECTIONS = [
    ("UPDATE ledger_roots SET terms = replace(terms, 'XYZ', 'ABC') WHERE root = 'QAB1'", "changed", "QAB1"),
    ("UPDATE ledger_roots SET listings = 'junk' WHERE root = 'QAB'", "changed", "QAB"),
    ("UPDATE ledger_roots SET related = '' WHERE root = 'QAB'", "changed", "QAB"),
    ("DELETE FROM ledger_roots WHERE root = 'QAC1'", "missing", "QAC1"),
    ("INSERT INTO ledger_roots VALUES ('', '', '{}', '[]')", "extra", ""),
    ("UPDATE ledger_memos SET number = NULL WHERE id = '70001'", "changed", "70001"),
    ("UPDATE ledger_memos SET status = 'void' WHERE id = '70001'", "changed", "70001"),
    ("DELETE FROM ledger_memos WHERE id = '70002'", "missing", "70002"),
    ("INSERT INTO ledger_memos VALUES ('1', 1, NULL, 'read', NULL, '{}')", "extra", "1"),
    ("DELETE FROM ledger_mentions WHERE term = 'root:QAA'", "missing", "root:QAA, 70000"),
    ("INSERT INTO ledger_mentions VALUES ('root:QAA', '70003')", "extra", "root:QAA, 70003"),
]


def test_a_sound_ledger_verifies_and_gives_its_head(samples):
    result = samples.verify()
    assert (result.ok, result.problems, result.first_bad) == (True, (), None)
    assert result.head == samples.checkpoint()
    assert (result.events, result.originals) == (result.head.position, len(list(SAMPLES.iterdir())))


def test_the_database_refuses_to_change_events_and_originals(filled, db):
    before = contents(db)
    for table, column in (("ledger_events", "state"), ("ledger_originals", "text")):
        other = f"TRUNCATE {table}" if is_postgresql(db) else f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}"
        for statement in (f"UPDATE {table} SET {column} = 'x'", f"DELETE FROM {table}", other):
            with pytest.raises((sqlite3.Error, psycopg.Error), match=f"{table} is append-only"):
                execute(db, statement)
    assert contents(db) == before


@pytest.mark.parametrize(("statements", "code", "first_bad"), RECORDS.values(), ids=RECORDS)
def test_tampering_is_named_and_left_as_it_is(filled, db, statements, code, first_bad):
    tamper(db, *statements)
    before = contents(db)
    with Ledger(db) as fresh:
        result = fresh.verify()
    assert (result.ok, result.head, result.first_bad, result.problems[0].code) == (False, None, first_bad, code)
    assert contents(db) == before


def test_a_changed_hash_casts_no_blame_on_the_next_event(filled, db):
    tamper(db, EVENT("hash = 'f'", 4))
    assert [problem.position for problem in filled.verify().problems] == [4]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ("version = 2", "version_order"),
        ("state = replace(state, 'Z\",\"actor', '\",\"actor')", "event_unreadable"),
        ("topic = 'announced.v9'", "event_unreadable"),
        ("state = '[]'", "event_unreadable"),
    ],
)
def test_a_recomputed_chain_must_still_obey_the_rules(filled, db, change, code):
    tamper(db, EVENT(change, 4))
    recompute_chain(db)
    assert [(problem.code, problem.position) for problem in filled.verify().problems] == [(code, 4)]


def test_any_row_of_any_read_table_is_compared_and_a_rebuild_mends_it(filled, db):
    for statement, kind, key in PROJECTIONS:
        execute(db, statement)
        [problem] = filled.verify().problems
        assert problem.code == f"projection_{kind}"
        assert f"the row {key} of ledger_" in problem.message
        filled.rebuild()
    assert filled.verify().ok


def test_a_dropped_or_misshapen_read_table_is_reported_and_a_rebuild_mends_it(filled, db):
    cascade = " CASCADE" if is_postgresql(db) else ""
    for statement in (f"DROP TABLE ledger_roots{cascade}", "ALTER TABLE ledger_mentions RENAME COLUMN memo TO other"):
        execute(db, statement)
        assert "unreadable" in codes(filled.verify())
        filled.rebuild()
        assert filled.verify().ok


@pytest.mark.parametrize("table", ["ledger_events", "ledger_originals", "ledger_meta"])
def test_a_dropped_table_fails_verification(filled, db, table):
    execute(db, f"DROP TABLE {table}{' CASCADE' if is_postgresql(db) else ''}")
    assert any(table in problem.message for problem in filled.verify().problems if problem.code == "unreadable")


def test_a_guard_that_is_gone_or_toothless_is_reported_and_a_rebuild_puts_it_back(filled, db):
    if is_postgresql(db):
        drop = "DROP TRIGGER ledger_events_append_only ON ledger_events"
        narrower = "CREATE TRIGGER ledger_events_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON ledger_events"
        body = "$$ BEGIN RETURN NULL; END $$"
        ways = [
            [drop],
            ["ALTER TABLE ledger_originals DISABLE TRIGGER USER"],
            [drop, f"{narrower} WHEN (false) EXECUTE FUNCTION ledger_append_only()"],
            [f"CREATE OR REPLACE FUNCTION ledger_append_only() RETURNS trigger LANGUAGE plpgsql AS {body}"],
        ]
    else:
        drop = "DROP TRIGGER ledger_events_no_update"
        ways = [
            [drop],
            [drop, "CREATE TRIGGER ledger_events_no_update AFTER UPDATE ON ledger_events BEGIN SELECT 1; END"],
        ]
    for statements in ways:
        execute(db, *statements)
        assert codes(filled.verify()) == {"guard_missing"}
        filled.rebuild()
        assert filled.verify().ok


def test_a_view_that_is_gone_or_rewritten_is_reported_and_a_rebuild_puts_it_back(filled, db):
    drop = "DROP VIEW occ_upcoming"
    rewrite = [drop, "CREATE VIEW occ_upcoming AS SELECT * FROM occ_changes WHERE 1 = 0"]
    for statements in [[drop]] if is_postgresql(db) else [[drop], rewrite]:
        execute(db, *statements)
        assert codes(filled.verify()) == {"view_changed"}
        filled.rebuild()
        assert filled.verify().ok


def test_a_checkpoint_holds_as_the_ledger_grows(filled):
    kept = filled.checkpoint()
    ingest(filled, memo_texts(5)[-1])
    assert filled.verify([kept, filled.checkpoint()]).ok


def test_only_a_checkpoint_shows_a_tail_that_was_cut_with_care(filled, db):
    kept = filled.checkpoint()
    tamper(db, "DELETE FROM ledger_events WHERE position > 6", f"DELETE FROM ledger_originals {LAST_ORIGINAL}")
    filled.rebuild()
    assert filled.verify().ok
    assert [(problem.code, problem.position) for problem in filled.verify(kept).problems] == [("tail_cut", 7)]


def test_only_a_checkpoint_shows_a_chain_that_was_recomputed_with_care(filled, db):
    kept = filled.checkpoint()
    tamper(db, EVENT(MORE_SHARES, 4))
    recompute_chain(db)
    filled.rebuild()
    assert filled.verify().ok
    assert not is_answered(filled, 1)
    assert codes(filled.verify(kept)) == {"checkpoint_mismatch"}


def test_problems_of_one_kind_are_listed_from_the_first_and_then_counted(filled, db):
    ingest(filled, *memo_texts(12)[4:])
    tamper(db, "UPDATE ledger_events SET state = state || ' '")
    *listed, rest = filled.verify().problems
    assert [problem.position for problem in listed] == list(range(1, 21))
    assert "4 more" in rest.message


def test_writing_to_a_stream_with_a_hole_is_refused(filled, db):
    tamper(db, EVENT("version = 2", 1))
    with pytest.raises(DatabaseError, match="occledger verify"):
        ingest(filled, memo_texts(1)[0] + "\n")


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    "change",
    ["state = CAST(x'fffe' AS TEXT)", "stream = CAST(x'ff' AS TEXT)", "state = CAST(state AS BLOB)", "version = 'one'"],
)
def test_values_that_only_sqlite_would_store_are_named(filled, db, cli, change):
    tamper(db, EVENT(change, 4))
    ran = cli("verify", "--db", db, "--json")
    assert (ran.code, ran.json["first_bad"]) == (1, 4)


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_bytes_that_are_no_text_in_a_read_table_are_named(filled, db):
    execute(db, "UPDATE ledger_memos SET subject = CAST(x'ff' AS TEXT) WHERE id = '70001'")
    assert codes(filled.verify()) == {"projection_changed"}


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_a_damaged_file_never_passes_with_other_contents_and_never_crashes(filled, db):
    filled.close()
    sound, before, chance, failed = Path(db).read_bytes(), contents(db), random.Random(4), 0
    places = chance.sample([place for place, byte in enumerate(sound) if byte and place >= 100], 80)
    damaged = [
        sound[:place] + bytes([sound[place] ^ chance.randrange(1, 256)]) + sound[place + 1 :] for place in places
    ]
    for data in (sound[: len(sound) // 2], sound[:4096] + bytes(len(sound) - 4096), *damaged):
        Path(db).write_bytes(data)
        with Ledger(db) as ledger:
            if ledger.verify().ok:
                assert contents(db) == before
            else:
                failed += 1
    assert failed > 40


def test_the_command_says_what_it_found_in_its_exit_code(filled, db, cli, tmp_path):
    kept = tmp_path / "kept.json"
    kept.write_text(cli("checkpoint", "--db", db).out)
    assert cli("checkpoint", "--db", db, "--json").json["position"] == 8
    ran = cli("verify", "--db", db, "--checkpoint", kept, "--json")
    assert (ran.code, ran.json["ok"], ran.json["problems"], ran.json["checkpoints"]) == (0, True, [], 1)
    tamper(db, EVENT(MORE_SHARES, 4))
    ran = cli("verify", "--db", db)
    assert ran.code == 1
    assert "the first bad record is event 4" in ran.out
    assert "root/QAB" in ran.out


def test_proof_creates_no_ledger(db, cli, tmp_path):
    for command in (["verify"], ["checkpoint"], ["export", tmp_path / "out.jsonl"]):
        ran = cli(*command, "--db", db)
        assert (ran.code, "there is no ledger" in ran.err) == (2, True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_a_checkpoint_file_is_read_however_it_was_saved_or_refused(filled, db, cli, tmp_path):
    line, kept = cli("checkpoint", "--db", db).out, tmp_path / "kept"
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be"):
        kept.write_bytes(line.replace(",", ",\r\n ").encode(encoding) * 2)
        assert filled.verify(kept).checkpoints == 2
    loose = line.replace(":8,", ':"8",')
    for text in (f"# année close\r{line}\n// again\n{loose}", f"[{line},{line.replace(':8,', ':8.0,')}]"):
        kept.write_bytes(text.encode("cp1252"))
        assert filled.verify(kept).checkpoints == 2
    for second in ("error: no ledger", "{}"):
        kept.write_text(line + second)
        assert "line 2 is no" in cli("verify", "--db", db, "--checkpoint", kept).err
    for text in ("", "[]", "{}", line[:-9], line.replace('"hash":"', '"hash":"0'), line.replace(":8,", ":-8,")):
        kept.write_text(text)
        ran = cli("verify", "--db", db, "--checkpoint", kept)
        assert (ran.code, "is not what `occledger checkpoint` prints" in ran.err) == (2, True)
    for name in (tmp_path / "absent", tmp_path, ""):
        assert cli("verify", "--db", db, "--checkpoint", name).code == 2
