import pytest
from msgspec.structs import replace

from occledger import BadInput, RuleBroken
from occledger.infra.reader import files as documents
from support.editing import DAY, UNRELATED, changes, edited, now, shares
from support.memos import adjustment, delivers, ingest, refusal, stages, warnings
from support.sql import read_tables

LATER = "2024-07-01"


def test_a_correction_changes_the_answer_and_leaves_the_earlier_one_in_reach(desk, db):
    before = now(desk)
    desk.correct(50102, edited(desk, 50102, shares(55)), reason="misprint")
    assert delivers(desk, "DEF1", LATER) == delivers(desk, "DEF1", LATER, known_on="2024-04-01") == "55 DEF"
    assert delivers(desk, "DEF1", LATER, recorded_at=before) == "50 DEF"
    assert desk.deliverable("DEF1", LATER).formula.text == "DEF1 = 0.55 (DEF)"
    assert desk.original(50102).content == UNRELATED.encode()
    tables = read_tables(db)
    desk.rebuild()
    assert read_tables(db) == tables
    assert desk.verify().ok


def test_a_correction_releases_a_held_memo(desk):
    assert [each.code for each in refusal(desk, "MNO1", LATER).warnings] == ["memo_held"]
    receipt = desk.correct(50104, edited(desk, 50104, shares(25, "MNO")), reason="the formula has a typo")
    assert changes(receipt)[0] == "status: needs_review → read"
    assert (delivers(desk, "MNO1", LATER), warnings(desk, "MNO1", LATER)) == ("25 MNO", ["correction_unsigned"])
    desk.signoff(50104, actor="ben")
    assert warnings(desk, "MNO1", LATER) == []


def test_a_failed_check_stands_only_with_a_stated_reason_which_is_kept(desk):
    head, template = desk.checkpoint(), desk.correction_template(50104)
    for override in (None, " "):
        with pytest.raises(RuleBroken, match="the formula gives 52 MNO, but the deliverable 25"):
            desk.correct(50104, template, reason="release", override=override)
    assert desk.checkpoint() == head
    desk.correct(50104, template, reason="release", override="OCC confirmed 25")
    memo = desk.show(50104)
    assert memo.correction.override_reason == "OCC confirmed 25"
    assert [each.code for each in memo.checks if each.outcome == "overridden"] == ["formula"]


@pytest.mark.parametrize(
    ("terms", "top", "said"),
    [
        (None, {"effective": "2024-04-09"}, "the contracts change on 2024-04-02"),
        (None, {"roots": ["DEF1D"]}, "no contract gives it terms"),
        ({"deliverable": None, "formula": None}, {}, "has no deliverable"),
        (None, {"number": 50100}, "#50100 is already in the ledger"),
        (None, {}, "changes nothing"),
    ],
)
def test_an_edit_that_looks_like_a_slip_is_stopped(small, terms, top, said):
    with pytest.raises(RuleBroken, match=said):
        small.correct(50102, edited(small, 50102, terms, **top), reason="edit")


def test_a_dry_run_shows_the_changes_and_records_nothing(desk):
    head = desk.checkpoint()
    receipt = desk.correct(50102, edited(desk, 50102, shares(55)), reason="try", dry_run=True)
    assert (changes(receipt)[0], receipt.events) == ("DEF: DEF shares: 50 DEF → 55 DEF", ())
    assert desk.checkpoint() == head


def test_a_corrected_root_takes_the_terms_from_the_misread_one(desk):
    desk.correct(50102, edited(desk, 50102, {"to": "def2"}), reason="misread root")
    assert (delivers(desk, "DEF2", LATER), refusal(desk, "DEF1", LATER).code) == ("50 DEF", "unknown_root")
    assert "memo_corrected" in [each.event for each in desk.audit("DEF1")]


def test_a_corrected_number_moves_the_memo_with_its_history_and_its_file_still_serves(desk):
    first, second = (edited(desk, 50102, shares(n), number=50120) for n in (55, 60))
    assert desk.correct(50102, first, reason="misread number").memo == 50120
    desk.correct(50120, second, reason="and the quantity")
    assert [each.number for each in desk.deliverable("DEF1", LATER).sources] == [50120]
    assert desk.show(50102).id == "50120"
    assert "number: 50102 → 50120" in changes(desk.audit(memo=50120, kind="corrected")[0])


def test_a_stale_file_never_undoes_what_has_happened_since(desk):
    stale = edited(desk, 50102, shares(55))
    desk.correct(50102, edited(desk, 50102, shares(60)), reason="misprint", actor="ben")
    with pytest.raises(RuleBroken, match="has changed since"):
        desk.correct(50102, stale, reason="mine")
    own = edited(desk, 50102, shares(65))
    desk.correct(50102, own, reason="mine")
    with pytest.raises(RuleBroken, match="has changed since"):
        desk.correct(50102, stale, reason="the latest correction is mine, but not all since")
    desk.signoff(50102, actor="ben")
    desk.correct(50102, own.replace('65"', '70"'), reason="a second edit of my own file")
    desk.void(50102, reason="sent in error", actor="ben")
    with pytest.raises(RuleBroken, match="has changed since"):
        desk.correct(50102, own, reason="unaware of that")
    with pytest.raises(BadInput, match="corrects memo 50102, not memo 50100"):
        desk.correct(50100, own, reason="wrong memo")


def test_a_correction_settles_copies_that_disagree(desk):
    ingest(desk, adjustment(50102, "2024-04-01", "DEF>DEF1", "2024-04-02", "55 DEF"))
    assert desk.show(50102).status == "conflict"
    desk.correct(50102, edited(desk, 50102, shares(55)), reason="OCC's site says 55")
    assert delivers(desk, "DEF1", LATER) == "55 DEF"
    assert b"55 Example" in desk.original(50102).content


def test_a_void_memo_says_nothing_until_a_correction_brings_it_back(desk):
    before = now(desk)
    desk.void(50101, reason="sent in error")
    assert "cash in lieu of 0.5 XYZ" in delivers(desk, "ABC1", DAY)
    assert "$20.00" in delivers(desk, "ABC1", DAY, recorded_at=before)
    assert desk.show(50101).void.reason == "sent in error"
    with pytest.raises(RuleBroken, match="already void"):
        desk.void(50101, reason="again")
    desk.correct(50101, desk.correction_template(50101), reason="voided in error")
    assert "$20.00" in delivers(desk, "ABC1", DAY)


def test_a_cancellation_covers_every_root_of_the_action_from_the_day_it_was_known(desk):
    before = now(desk)
    desk.cancel("JKL1", reason="the vote failed", known_on="2024-05-20")
    for root in ("GHI", "2GHI"):
        assert stages(desk, root)[-1] == "2024-05-20 called_off"
        assert warnings(desk, root, LATER) == []
    assert warnings(desk, "GHI", LATER, known_on="2024-05-19") == ["anticipated"]
    assert warnings(desk, "GHI", LATER, recorded_at=before) == ["anticipated"]
    assert desk.show(50103).cancellation.reason == "the vote failed"
    assert desk.show(50103, known_on="2024-05-19").cancellation is None


def test_a_firm_memo_applies_even_after_a_cancellation(small):
    small.cancel("GHI", reason="mistaken")
    ingest(small, adjustment(50110, "2024-06-03", "GHI>JKL1", "2024-06-04", "30 JKL", kind="Merger"))
    assert delivers(small, "JKL1", LATER) == "30 JKL"


def test_only_one_named_anticipated_action_is_cancelled(small):
    with pytest.raises(RuleBroken, match="no action is anticipated on DEF"):
        small.cancel("DEF", reason="firm")
    for day in ("2024-04-30", "2999-01-01"):
        with pytest.raises(BadInput, match=day):
            small.cancel("GHI", reason="impossible day", known_on=day)
    ingest(small, adjustment(50105, "2024-05-06", "GHI>PQR1", None, "40 PQR", kind="Merger"))
    with pytest.raises(RuleBroken, match="name the memo"):
        small.cancel("GHI", reason="which?")
    small.cancel("GHI", reason="outbid", memo=50103)
    assert [each.new_root for each in small.deliverable("GHI", LATER).upcoming] == ["PQR1"]


def test_a_sign_off_is_by_another_person_and_lapses_with_its_reading(desk):
    seen = desk.show(50102).digest
    desk.signoff(50102, actor="ben", digest=seen[:12].upper(), note="against OCC's site")
    desk.correct(50102, edited(desk, 50102, shares(55)), reason="misprint")
    with pytest.raises(RuleBroken, match="someone else must approve"):
        desk.signoff(50102, actor="ANA")
    with pytest.raises(RuleBroken, match="look at it again"):
        desk.signoff(50102, actor="cy", digest=seen)
    assert desk.explain("DEF1", LATER).memos[0].signoffs == ()
    desk.signoff(50102, actor="cy")
    assert [(each.actor, each.lapsed) for each in desk.show(50102).signoffs] == [("ben", True), ("cy", False)]


def test_a_held_memo_or_an_empty_digest_cannot_be_signed_off(small):
    with pytest.raises(RuleBroken, match="no reading to approve"):
        small.signoff(50104)
    with pytest.raises(BadInput, match="digest"):
        small.signoff(50102, digest="")


def test_reread_changes_nothing_until_it_is_applied(ledger, db, cli, monkeypatch):
    read = documents.read_memo
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr(documents, "read_memo", lambda text: read(text.replace("DEF1", "DEF2")))
        ingest(ledger, UNRELATED)
    ledger.signoff(50102, actor="ben")
    before = now(ledger)
    ran = cli("reread", "--db", db)
    assert (ran.code, "DEF: new root: DEF2 → DEF1" in ran.out) == (1, True)
    assert (now(ledger), delivers(ledger, "DEF2", LATER)) == (before, "50 DEF")
    assert cli("reread", "--apply", "--reason", "upgrade", "--db", db).code == 0
    assert delivers(ledger, "DEF1", LATER) == delivers(ledger, "DEF2", LATER, recorded_at=before) == "50 DEF"
    assert "DEF: new root: DEF2 → DEF1" in changes(ledger.audit(kind="reread")[0])
    assert ledger.show(50102).signoffs[0].lapsed
    assert ledger.reread().differences == ()


def test_reread_overrules_no_person_and_a_crash_replaces_no_reading(small, monkeypatch):
    small.correct(50102, edited(small, 50102, shares(55)), reason="misprint")
    read = documents.read_memo
    monkeypatch.setattr(documents, "read_memo", lambda x: replace(read(x), issuer="New") if "DEF" in x else 1 / 0)
    corrected, crashed = small.reread([50102, 50100], apply=True, reason="upgrade").differences
    assert (corrected.corrected, corrected.applied, crashed.applied) == (True, True, False)
    assert "ZeroDivisionError" in crashed.failure
    assert (delivers(small, "DEF1", LATER), small.show(50100).status) == ("55 DEF", "read")


def test_no_change_is_recorded_without_an_actor_and_a_reason(small, cli, tmp_path):
    head = small.checkpoint()
    (tmp_path / "fix.json").write_text(edited(small, 50102, shares(55)))
    for command in (("correct", 50102, "fix.json"), ("void", 50102), ("cancel", "GHI"), ("reread", "--apply")):
        for rest in ((), ("--reason", " "), ("--reason", "why", "--actor", " ")):
            assert cli(*command, *rest).code == 2
    assert small.checkpoint() == head


def test_an_analyst_and_a_reviewer_release_a_memo_from_the_command_line(small, cli, tmp_path):
    file = tmp_path / "fix.json"
    assert cli("correct", 50104, "--template", file).code == 0
    assert cli("correct", 50104, file, "--reason", "typo").code == 1
    file.write_text(file.read_text().replace('"0.52"', '"0.25"'))
    assert cli("correct", 50104, file, "--dry-run").out.startswith("Would correct #50104")
    assert cli("correct", 50104, file, "--reason", "typo", "--actor", "ana", "--json").json["status"] == "read"
    assert [cli("signoff", 50104, "--actor", name).code for name in ("ana", "ben")] == [1, 0]
    assert "by ben" in cli("explain", "MNO1").out
    assert cli("correct", 50104, "missing.json", "--reason", "typo").code == 2
