"""One memo may arrive many times, in many forms, and not always legibly."""

from itertools import permutations

import pytest

from occledger import Ledger
from support import sql
from support.memos import adjustment, delivers, ingest, refusal, warnings
from support.pdfs import memo_pdf


def spin_off(number=60001, shares=10, **options):
    return adjustment(number, "2021-03-01", "ABC>ABC1", "2021-03-15", f"100 ABC + {shares} XYZ", **options)


CONTRADICTORY = spin_off(formula="ABC + 0.12 (XYZ)")


def test_the_same_bytes_are_recorded_once(ledger, db):
    assert ingest(ledger, spin_off()) == ["recorded"]
    events = sql.execute(db, "SELECT * FROM ledger_events")
    assert ingest(ledger, spin_off()) == ["duplicate"]
    assert sql.execute(db, "SELECT * FROM ledger_events") == events


def test_a_pdf_and_its_text_are_one_memo_with_two_originals(ledger, db):
    forms = [spin_off().encode("utf-16"), memo_pdf(spin_off())]
    assert [ledger.ingest_bytes("memo", form).files[0].outcome for form in forms] == ["recorded", "duplicate"]
    assert sorted(content for (content,) in sql.execute(db, "SELECT content FROM ledger_originals")) == sorted(forms)
    assert sql.execute(db, "SELECT id, status FROM ledger_memos") == [("60001", "read")]


@pytest.mark.parametrize("numbers", [(None, 60001), (60001, None)])
def test_a_memo_without_a_number_is_one_with_its_numbered_twin(ledger, numbers):
    assert ingest(ledger, *map(spin_off, numbers)) == ["recorded", "duplicate"]
    assert [(entry.stage, entry.memo) for entry in ledger.timeline("ABC")] == [
        ("announced", 60001),
        ("effective", 60001),
    ]


def test_two_readings_under_one_number_are_a_conflict_in_any_order(new_db):
    for texts in permutations([spin_off(), spin_off(shares=12), spin_off(None)]):
        with Ledger(new_db()) as ledger:
            assert "needs_review" in ingest(ledger, *texts)
            silence = refusal(ledger, "ABC1", "2021-03-15")
            assert (silence.code, [warning.code for warning in silence.warnings]) == ("unknown_root", ["memo_conflict"])


def test_a_held_memo_changes_no_terms_but_warns_once_it_is_published(ledger):
    earlier = adjustment(60000, "2020-03-01", "ABC>ABC2", "2020-03-15", "100 ABC + 5 DEF")
    assert ingest(ledger, earlier, CONTRADICTORY) == ["recorded", "needs_review"]
    assert delivers(ledger, "ABC", "2021-04-01", held_on="2021-03-01") == "100 ABC"
    assert warnings(ledger, "ABC", "2021-04-01") == ["memo_held"]
    assert warnings(ledger, "ABC2", "2021-04-01") == ["component_memo_held"]
    assert warnings(ledger, "ABC", "2021-04-01", known_on="2021-02-28") == []
    assert [warning.code for warning in ledger.lineage("ABC2").warnings] == ["memo_held"]


def test_a_legible_copy_releases_a_held_one(ledger):
    assert ingest(ledger, CONTRADICTORY, spin_off()) == ["needs_review", "recorded"]
    assert delivers(ledger, "ABC1", "2021-03-15") == "100 ABC + 10 XYZ"
    assert warnings(ledger, "ABC1", "2021-03-15") == []


def test_a_fault_in_the_reader_holds_the_memo_and_loses_nothing(ledger, db, monkeypatch):
    monkeypatch.setattr("occledger.infra.reader.files.read_memo", lambda text: 1 / 0)
    (outcome,) = ledger.ingest_bytes("memo.txt", spin_off().encode()).files
    assert (outcome.outcome, outcome.problems[0].code) == ("needs_review", "reader_failed")
    assert sql.execute(db, "SELECT content FROM ledger_originals") == [(spin_off().encode(),)]
