import gzip
from pathlib import Path

import pytest

from occledger import BadInput, DatabaseError, Ledger, RuleBroken
from occledger.infra.store.proof.chain import Checkpoint
from support.memos import ingest
from support.proof import code_blocks, contents, is_answered, memo_texts, tamper
from support.sql import is_postgresql


def changed(lines, place, old, new):
    assert old in lines[place]
    return [*lines[:place], lines[place].replace(old, new, 1), *lines[place + 1 :]]


def spoilt(export):
    """The header is line 0, so that an event's line is its position. The originals are lines 9 to 12."""
    lines = export.read_text(encoding="utf-8").splitlines(keepends=True)
    return {
        "event 4 .* does not match": changed(lines, 4, "XYZ", "ABC"),
        "event 4 is missing": lines[:4] + lines[5:],
        "event 3 is missing": [*lines[:3], lines[4], lines[3], *lines[5:]],
        "has no place after event 4": lines[:5] + lines[4:],
        "original .* does not match": changed(lines, 9, '"content":"', '"content":"AAAA'),
        "original .* is missing": lines[:9] + lines[10:],
        "no event received": lines[:10] + lines[9:],
        "cut short": lines[:-1],
        "does not agree": lines[:8] + lines[9:],
        "line 7 of .* is damaged": [*lines[:6], lines[6][:50]],
    }


def test_a_ledger_moves_to_the_other_database_and_back_with_the_same_head(samples, db, new_db, tmp_path):
    head, other_db = samples.checkpoint(), new_db("sqlite" if is_postgresql(db) else "postgresql")
    assert samples.export(tmp_path / "there.jsonl.gz").head == head
    with Ledger(other_db) as other:
        assert other.restore(tmp_path / "there.jsonl.gz", head).head == head
        assert contents(other_db) == contents(db)
        other.export(tmp_path / "back.jsonl")
        assert (tmp_path / "back.jsonl").read_bytes() == gzip.decompress((tmp_path / "there.jsonl.gz").read_bytes())
        assert ingest(other, *memo_texts(1)) == ["recorded"]
        assert other.verify(head).ok


def test_a_spoilt_export_restores_nothing(ledger, exported, tmp_path):
    for cause, lines in spoilt(exported).items():
        (tmp_path / "spoilt").write_text("".join(lines), encoding="utf-8")
        with pytest.raises(BadInput, match=f"nothing was restored: .*{cause}"):
            ledger.restore(tmp_path / "spoilt")
    with pytest.raises(BadInput, match="checkpoint was taken at 9"):
        ledger.restore(exported, Checkpoint(9, "a" * 64))
    with pytest.raises(DatabaseError, match="there is no ledger"):
        ledger.checkpoint()
    ledger.restore(exported)
    assert is_answered(ledger, 3)


def test_restore_takes_an_empty_ledger_and_no_other(ledger, db, exported, cli, tmp_path):
    ledger.ingest([])
    assert ledger.verify(ledger.checkpoint()).ok
    assert ledger.export(tmp_path / "empty").events == 0
    assert ledger.restore(tmp_path / "empty").head == Checkpoint(0, "0" * 64)
    assert cli("restore", exported, "--db", db, "--json").json["events"] == 8
    before = contents(db)
    ran = cli("restore", exported, "--db", db)
    assert (ran.code, "is not empty" in ran.err, contents(db)) == (1, True, before)


def test_a_file_that_is_no_export_is_refused_before_a_ledger_is_made(exported, cli, tmp_path):
    later = exported.read_bytes().replace(b'"format":1', b'"format":2')
    for data, cause in (
        (b"", "not a file that"),
        (b"%PDF\xff", "not a file that"),
        (b"{}", "not a"),
        (later, "upgrade"),
    ):
        (tmp_path / "file").write_bytes(data)
        ran = cli("restore", tmp_path / "file", "--db", tmp_path / "new.db")
        assert (ran.code, cause in ran.err) == (2, True)
    assert "No such file" in cli("restore", tmp_path / "absent", "--db", tmp_path / "new.db").err
    assert not (tmp_path / "new.db").exists()


def test_an_export_that_was_saved_in_a_code_page_is_refused_for_that(exported, cli, tmp_path):
    (tmp_path / "saved").write_text(exported.read_text(encoding="utf-8"), encoding="cp1252")
    assert "not text in UTF-8" in cli("restore", tmp_path / "saved", "--db", tmp_path / "new.db").err


def test_a_compressed_export_that_is_cut_short_is_refused(exported, cli, tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(exported.read_bytes())[:-4])
    ran = cli("restore", tmp_path / "cut.gz", "--db", tmp_path / "new.db")
    assert (ran.code, "cannot read" in ran.err) == (2, True)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_export_survives_a_windows_editor(exported, tmp_path, encoding):
    (tmp_path / "saved").write_text(exported.read_text(encoding="utf-8") + "\n", encoding=encoding, newline="\r\n")
    with Ledger(tmp_path / "new.db") as ledger:
        assert ledger.restore(tmp_path / "saved").events == 8


@pytest.mark.parametrize("db", ["sqlite"], indirect=True)
def test_export_replaces_no_file_least_of_all_the_ledger(filled, db, cli, tmp_path):
    (tmp_path / "mine").write_text("mine")
    for name in (tmp_path / "mine", db, f"{db}-wal", f"{db}-journal", tmp_path, tmp_path / "no" / "folder", ""):
        assert cli("export", name, "--db", db).code == 2
    assert (tmp_path / "mine").read_text() == "mine"
    assert not Path(f"{db}-journal").exists()
    assert filled.verify().ok


def test_a_damaged_ledger_is_not_passed_off_as_a_backup(filled, db, tmp_path):
    tamper(db, "UPDATE ledger_events SET topic = 'effective.v1' WHERE position = 4")
    (tmp_path / "out").mkdir()
    with pytest.raises(RuleBroken, match=r"nothing was exported: event 4 "):
        filled.export(tmp_path / "out" / "ledger.jsonl")
    assert not list((tmp_path / "out").iterdir())
    assert filled.verify().first_bad == 4


def test_the_documented_script_checks_an_export_without_us(exported, tmp_path, monkeypatch, capsys):
    [script] = [block for block in code_blocks("proof.md", "python") if "def check" in block]
    assert "occledger" not in script
    monkeypatch.chdir(exported.parent)
    names = {}
    exec(script, names)
    with Ledger(exported.parent / "source.db") as source:
        assert capsys.readouterr().out.strip() == source.checkpoint().hash
    for cause, lines in spoilt(exported).items():
        # The same original twice is untidy, but it alters nothing.
        if cause != "no event received":
            (tmp_path / "spoilt").write_text("".join(lines), encoding="utf-8")
            with pytest.raises(ValueError, match=r"is bad|not those|cut short|Unterminated"):
                names["check"](tmp_path / "spoilt")
