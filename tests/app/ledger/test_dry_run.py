import pytest

from occledger import DatabaseError, Ledger, RuleBroken
from occledger.ledger.acts import intake
from support import sql
from support.editing import SPIN_OFF, edited, shares
from support.memos import adjustment

NEW = adjustment(50200, "2024-07-01", "PQR>PQR1", "2024-07-02", "10 PQR")


def stored(db):
    counts = [sql.execute(db, f"SELECT count(*) FROM ledger_{name}") for name in ("events", "originals")]
    return counts, sql.read_tables(db)


def test_a_dry_run_names_the_events_of_the_real_act_and_stores_nothing(desk, db):
    acts = [
        lambda **dry: desk.correct(50102, edited(desk, 50102, shares(55)), reason="why", **dry),
        lambda **dry: desk.signoff(50102, actor="ben", **dry),
        lambda **dry: desk.cancel("GHI", reason="why", **dry),
        lambda **dry: desk.void(50101, reason="why", **dry),
        lambda **dry: desk.undo(1, reason="why", **dry),
    ]
    for act in acts:
        before = stored(db)
        tried = act(dry_run=True)
        assert (stored(db), tried.dry_run, tried.events) == (before, True, ())
        assert tried.would_record == tuple(each.summary for each in act().events) != ()
    before = stored(db)
    desk.acknowledge(desk.review()[0].id, reason="why", dry_run=True)
    with pytest.raises(RuleBroken, match="already void"):
        desk.void(50101, reason="why", dry_run=True)
    assert stored(db) == before


def test_the_batches_of_a_dry_ingest_see_each_other(desk, db, monkeypatch):
    monkeypatch.setattr(intake, "_BATCH_FILES", 1)
    files = [("memo.txt", text.encode()) for text in (NEW, NEW, NEW + "\n", SPIN_OFF, "no memo")]
    before = stored(db)
    tried = desk.ingest_files(files, dry_run=True)
    assert (stored(db), tried.position, tried.recorded, tried.duplicates) == (before, None, 1, 3)
    assert tried.files == desk.ingest_files(files).files


def test_a_dry_ingest_creates_no_ledger(db, tmp_path):
    with Ledger(db, actor="ana") as ledger:
        assert ledger.ingest_bytes("memo.txt", NEW.encode(), dry_run=True).recorded == 1
        with pytest.raises(DatabaseError, match="no ledger"):
            ledger.checkpoint()
    assert not list(tmp_path.iterdir())


def test_each_command_takes_a_dry_run_without_a_reason(small, cli, tmp_path):
    (tmp_path / "new.txt").write_text(NEW)
    head = small.checkpoint()
    for command in ("void 50102", "cancel GHI", "signoff 50102", "undo 1", f"acknowledge {small.review()[0].id}"):
        ran = cli(*command.split(), "--dry-run")
        assert (ran.code, ran.out.split()[0]) == (0, "Would")
    assert "dry run" in cli("ingest", "new.txt", "--dry-run").out
    assert small.checkpoint() == head
