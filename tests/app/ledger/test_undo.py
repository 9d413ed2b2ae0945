import gzip
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from occledger import BadInput, Ledger, RuleBroken, UnknownMemo
from occledger.ledger.acts import intake
from support.editing import BASKET, DAY, SPIN_OFF, UNRELATED, edited, now, shares
from support.memos import adjustment, delivers, ingest, refusal, stages, warnings

NEW = adjustment(50200, "2024-07-01", "PQR>PQR1", "2024-07-02", "10 PQR")
UNNUMBERED = adjustment(None, "2024-03-01", "ABC>ABC1", DAY, BASKET)
RELEASED = Path(__file__).parents[2] / "proof/stored/format-1/sqlite.db.gz"


def take(ledger, *texts):
    return ledger.ingest_files([("memo.txt", text.encode()) for text in texts]).position


def undo(ledger, act):
    return ledger.undo(act if isinstance(act, int) else act.events[-1].position, reason="a mistake")


def test_an_undone_cancel_is_anticipated_again_on_every_root_and_at_every_day_of_knowledge(desk):
    cancel = desk.cancel("GHI", reason="the vote failed", known_on="2024-05-10")
    done = desk.undo(cancel.events[-1].position, reason="the wrong root", actor="ben")
    assert [(each.event, each.root, each.actor) for each in done.events] == [
        ("undone", "2GHI", "ben"),
        ("undone", "GHI", "ben"),
    ]
    assert stages(desk, "GHI") == stages(desk, "GHI", known_on="2024-05-11") == ["2024-05-01 anticipated"]
    assert stages(desk, "GHI", recorded_at=cancel.events[0].recorded_at)[-1] == "2024-05-10 called_off"
    assert desk.show(50103).cancellation is None
    assert desk.audit("GHI")[-1].summary == f"the cancel at position {cancel.events[0].position} is undone for GHI"
    assert not desk.audit(kind="undone", known_on="2024-05-09")
    assert desk.verify().ok


def test_corrections_are_undone_last_first_down_to_the_readers_reading(desk):
    first = desk.correct(50102, edited(desk, 50102, shares(55)), reason="one")
    second = desk.correct(50102, edited(desk, 50102, shares(60)), reason="two")
    approval = desk.signoff(50102, actor="ben")
    for act, later in ((first, second), (second, approval)):
        with pytest.raises(RuleBroken, match=f"builds on the correction .* undo {later.events[0].position} first"):
            undo(desk, act)
    undo(desk, approval)
    assert desk.show(50102).signoffs == ()
    undo(desk, second)
    correction = desk.show(50102).correction
    assert (correction.reason, correction.recorded_at) == ("one", first.events[0].recorded_at)
    assert delivers(desk, "DEF1", "2024-04-02") == "55 DEF"
    undo(desk, first)
    assert (delivers(desk, "DEF1", "2024-04-02"), desk.show(50102).correction) == ("50 DEF", None)


def test_an_undone_void_brings_back_the_memo_with_its_approval(small):
    small.signoff(50102, actor="ben")
    undo(small, small.void(50102, reason="sent in error"))
    memo = small.show(50102)
    assert (memo.status, memo.void, [each.lapsed for each in memo.signoffs]) == ("read", None, [False])
    assert warnings(small, "DEF1", "2024-04-02") == []


def test_an_undone_acknowledgement_is_open_again_and_can_be_given_anew(desk):
    finding = desk.review()[0]
    desk.acknowledge(finding.id, reason="seen")
    then = now(desk)
    undone = undo(desk, desk.checkpoint().position)
    assert finding in desk.review()
    assert finding not in desk.review(recorded_at=then)
    desk.acknowledge(finding.id, reason="seen properly")
    with pytest.raises(RuleBroken, match="acknowledgement by ana"):
        undo(desk, undone)


def test_an_act_is_not_undone_twice(small):
    void = small.void(50102, reason="sent in error")
    first = undo(small, void).events[0].position
    with pytest.raises(RuleBroken, match=f"already undone, at position {first}"):
        undo(small, void)


@pytest.mark.parametrize("position", [0, -1, 10**6, 2**70, True, "1"])
def test_a_position_that_names_no_event_is_bad_input(small, position):
    with pytest.raises(BadInput, match=r"position|no event"):
        small.undo(position, reason="a mistake")


def test_an_ingest_of_many_batches_is_one_act_and_spares_what_others_did_meanwhile(desk, tmp_path, monkeypatch):
    monkeypatch.setattr(intake, "_BATCH_FILES", 2)
    folder = tmp_path / "wrong"
    folder.mkdir()
    texts = [adjustment(50200 + n, "2024-07-01", f"P{x}>P{x}1", "2024-07-02", f"10 P{x}") for n, x in enumerate("ABC")]
    for place, text in enumerate([*texts, SPIN_OFF + "\n", UNRELATED]):
        (folder / f"{place}.txt").write_text(text)
    before = desk.master(history=True)

    def meanwhile(outcome):
        if outcome.memo == 50201:
            desk.signoff(50100, actor="ben")

    desk.ingest(folder, progress=meanwhile)
    then = now(desk)
    done = undo(desk, desk.checkpoint().position)
    assert (done.act.kind, done.memos, done.note) == ("ingest", ("50200", "50201", "50202", "50100"), None)
    assert desk.master(history=True) == before
    assert (len(desk.show(50100).copies), desk.show(50100).signoffs[0].lapsed) == (1, False)
    assert (desk.search().total, refusal(desk, "PA1", "2024-07-02").warnings) == (5, ())
    with pytest.raises(UnknownMemo):
        desk.show(50200)
    assert delivers(desk, "PA1", "2024-07-02", recorded_at=then) == "10 PA"
    assert 50200 not in {each.memo for each in desk.audit(known_on="2024-06-30")}

    assert [each.outcome for each in desk.ingest(folder).files] == ["recorded"] * 3 + ["duplicate"] * 2
    assert (delivers(desk, "PA1", "2024-07-02"), len(desk.show(50100).copies)) == ("10 PA", 2)
    with pytest.raises(RuleBroken, match="builds on the undo"):
        undo(desk, done)
    assert desk.verify().ok


def test_an_undone_ingest_gives_back_the_unnumbered_memo_that_it_took_in(ledger):
    take(ledger, UNNUMBERED)
    [before] = ledger.search().memos
    undo(ledger, take(ledger, SPIN_OFF))
    assert [memo.id for memo in ledger.search().memos] == [before.id]
    assert ledger.deliverable("ABC1", DAY).sources[0].id == before.id


def test_an_unnumbered_copy_is_taken_back_from_the_memo_that_it_moved_to(ledger):
    first = take(ledger, UNNUMBERED)
    take(ledger, SPIN_OFF)
    undo(ledger, first)
    assert len(ledger.show(50100).copies) == 1
    assert ingest(ledger, UNNUMBERED) == ["duplicate"]
    assert len(ledger.show(50100).copies) == 2


def test_an_unnumbered_memo_stands_alone_again_once_each_of_its_numbered_copies_is_undone(ledger):
    take(ledger, UNNUMBERED)
    [before] = ledger.search().memos
    for act in (take(ledger, SPIN_OFF), take(ledger, SPIN_OFF + "\n")):
        assert [memo.id for memo in ledger.search().memos] == ["50100"]
        undo(ledger, act)
    assert [memo.id for memo in ledger.search().memos] == [before.id]


def test_an_ingest_waits_for_the_undoing_of_a_correction_that_renumbered_its_memo(small):
    first = take(small, NEW)
    renumbered = small.correct(50200, edited(small, 50200, number=50300), reason="misprinted")
    with pytest.raises(RuleBroken, match=f"undo {renumbered.events[0].position} first"):
        undo(small, first)
    undo(small, renumbered)
    assert small.deliverable("PQR1", "2024-07-02").sources[0].number == 50200
    undo(small, first)
    assert small.search().total == 5


def test_an_ingest_waits_for_the_undoing_of_a_cancel_of_its_action(small):
    cancel = small.cancel("GHI", reason="the vote failed")
    with pytest.raises(RuleBroken, match=f"cancel by ana at position {cancel.events[0].position}"):
        undo(small, small.audit(memo=50103)[0].position)


def test_a_pack_holds_the_original_of_an_undone_ingest_and_passes_its_check(small, tmp_path):
    undo(small, take(small, SPIN_OFF + "\n", adjustment(50200, "2024-07-01", "ABC1", "2024-07-02", "10 ABC")))
    assert small.evidence("ABC1", "pack.zip").originals == 4
    small.export("ledger.jsonl")
    with zipfile.ZipFile("pack.zip") as pack:
        pack.extractall("pack")
    assert "is undone" in (tmp_path / "pack/report.html").read_text("utf-8")
    subprocess.run([sys.executable, "pack/check.py", "ledger.jsonl"], check=True, capture_output=True)


def test_acts_of_the_first_release_are_undone_and_an_ingest_says_what_was_covered(tmp_path):
    db = tmp_path / "released.db"
    db.write_bytes(gzip.decompress(RELEASED.read_bytes()))
    with Ledger(db, actor="ana") as ledger:
        assert [each.code for each in refusal(ledger, "QEE1", "2021-06-10").warnings] == ["memo_void"]
        assert undo(ledger, ledger.audit(memo=80007)[-1].position).note is None
        assert delivers(ledger, "QEE1", "2021-06-10") == "100 QEE + 9 QXX"
        done = undo(ledger, 5)
        assert (done.act.first, len(done.memos)) == (1, 8)
        assert f"only the batch of events 1 to {done.act.last}" in done.note
        assert ledger.verify().ok


def test_the_command_needs_a_reason_and_says_what_it_undid(small, cli):
    position = small.void(50102, reason="sent in error").events[0].position
    assert cli("undo", position).code == 2
    ran = cli("undo", position, "--reason", "the wrong memo")
    assert (ran.code, ran.out[:21]) == (0, "Undid the void by ana")
    again = cli("undo", position, "--reason", "again", "--json")
    assert (again.code, again.json["error"]["code"]) == (1, "rule_broken")
