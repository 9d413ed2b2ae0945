"""A file of several memos, and a file that a later release extracts differently."""

import subprocess
import sys
import zipfile

import occledger
from occledger.infra.documents import text as extraction
from occledger.infra.reader import files as reading
from support import specimens as s
from support.documents import joined, said
from support.pdfs import memo_pdf
from support.people import cheap_hashes, team_of
from support.specimens import SPECIMENS
from support.sql import execute

THREE = joined(memo_pdf(s.SPIN_OFF), memo_pdf(s.SPLIT), memo_pdf(s.CASH_MERGER))
NUMBERS = [70001, 70010, 70011]


def outcomes(report):
    return [(each.memo, each.outcome) for each in report.files]


def test_each_memo_of_a_pdf_or_a_text_reads_as_it_does_alone():
    texts = list({said(text)[0][2]: text for text, *_ in SPECIMENS.values()}.values())
    alone = [said(text)[0] for text in texts]
    assert said(joined(*map(memo_pdf, texts))) == said("\n".join(texts)) == alone


def test_the_memos_of_a_file_share_its_original_and_are_undone_together(ledger, tmp_path):
    (file := tmp_path / "three.pdf").write_bytes(THREE)
    first = ledger.ingest(file)
    assert outcomes(first) == [(number, "recorded") for number in NUMBERS]
    assert {ledger.original(number).content for number in NUMBERS} == {THREE}
    assert ledger.show(70010).text.startswith("#70010")
    assert outcomes(ledger.ingest(file)) == [(number, "duplicate") for number in NUMBERS]
    assert (ledger.reread().copies, ledger.reread().differences) == (3, ())
    ledger.undo(first.position, reason="the wrong file")
    assert outcomes(ledger.ingest([file, file])) == [(x, said) for said in ("recorded", "duplicate") for x in NUMBERS]
    assert (ledger.verify().ok, ledger.verify().originals) == (True, 1)


def test_reread_finds_the_other_memos_of_a_file_that_was_taken_for_one(ledger, tmp_path, monkeypatch):
    (file := tmp_path / "three.pdf").write_bytes(THREE)
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(reading, "separate_memos", lambda text: [text])
        assert outcomes(ledger.ingest(file)) == [(70001, "needs_review")]
    position = ledger.checkpoint().position + 1
    (difference,) = ledger.reread(apply=True, reason="upgrade").differences
    assert (difference.applied, difference.changes[-1].after) == (True, "70010, 70011")
    assert [ledger.show(number).status for number in NUMBERS] == ["read"] * 3
    assert ledger.reread().differences == ()
    ledger.undo(position, reason="too soon")
    assert (ledger.reread().copies, ledger.show(70001).status, ledger.verify().ok) == (1, "needs_review", True)


def test_under_four_eyes_the_other_memos_of_a_file_come_with_the_approval(ledger, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(reading, "separate_memos", lambda text: [text])
        ledger.ingest_bytes("three.pdf", THREE)
    with cheap_hashes():
        team = team_of(ledger)
        ana, ben = team.ana, team.ben
    ledger.reread(apply=True, reason="upgrade", actor=ana)
    [proposal] = ledger.proposals()
    assert [each.after for each in proposal.changes if each.name == "other memo in the file"] == ["70010", "70011"]
    assert [each.number for each in ledger.search().memos] == [70001]
    ledger.approve(proposal.id, actor=ben)
    assert [ledger.show(number).status for number in NUMBERS] == ["read"] * 3
    assert (ledger.reread().differences, ledger.verify().ok) == ((), True)


def test_only_a_copy_with_a_text_of_its_own_has_a_topic_that_the_first_release_refuses(db, ledger):
    ledger.ingest_files([("three.pdf", THREE), ("one.pdf", memo_pdf(s.SPLIT))])
    topics = execute(db, "SELECT topic FROM ledger_events WHERE stream LIKE 'memo/%' ORDER BY position")
    assert [topic for (topic,) in topics] == [*["memo_received.v2"] * 3, "memo_received.v1"]
    assert len(ledger.audit(kind="received")) == 4


def test_a_new_extraction_brings_its_text_wherever_the_reading_is_quoted(ledger, tmp_path, monkeypatch):
    (file := tmp_path / "memo.html").write_text(
        "<pre>" + s.SPIN_OFF.replace("2) 37", "2) <span style='display:none'>Approximately </span>37")
    )
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(extraction, "is_html", lambda text: False)
        ledger.ingest(file)
    before, old, steps = ledger.checkpoint(), ledger.show(70001).text, []
    ledger.reread(apply=True, reason="upgrade", progress=lambda *step: steps.append(step))
    new = ledger.show(70001).text
    assert ("Approximately" in old, "Approximately" in new, steps) == (True, False, [(1, 1)])
    assert "37 Birch Paper Corp." in str(ledger.explain("ALD1", on="2024-04-01"))
    assert ledger.show(70001, recorded_at=before.recorded_at).text == old
    ledger.evidence("ALD1", tmp_path / "pack.zip")
    with zipfile.ZipFile(tmp_path / "pack.zip") as pack:
        pack.extractall(tmp_path / "pack")
    assert [each.read_text() for each in (tmp_path / "pack/texts").glob("*_quoted.txt")] == [new]
    subprocess.run([sys.executable, tmp_path / "pack/check.py"], check=True, capture_output=True)
    ledger.export(tmp_path / "all.jsonl")
    with occledger.Ledger(tmp_path / "restored.db") as restored:
        restored.restore(tmp_path / "all.jsonl")
        assert (restored.show(70001).text, restored.verify().ok) == (new, True)
    ledger.undo(before.position + 1, reason="too soon")
    assert ledger.show(70001).text == old
