"""A correction that no second person has approved, in a ledger without accounts."""

import io
import zipfile

import pytest

from occledger import RuleBroken
from occledger.domain.events import MemoSignedOff
from support.editing import DAY, PRICED, SPIN_OFF, UNRELATED, edited, now, shares
from support.memos import adjustment, ingest, refusal, warnings
from support.sql import execute

CODE, LATER = "correction_unsigned", "2024-07-01"


def codes(record):
    return [each.code for each in record.warnings]


def test_it_marks_every_answer_file_and_view_until_it_is_approved(ledger, db):
    ingest(ledger, SPIN_OFF, UNRELATED)
    ledger.correct(50102, edited(ledger, 50102, shares(5)), reason="mistyped")

    def marked():
        pack = io.BytesIO()
        ledger.evidence("DEF1", pack, on=LATER)
        answers = [
            ledger.deliverable("DEF1", LATER),
            ledger.deliverable("DEF", LATER, held_on="2024-04-01"),
            ledger.price("DEF1", LATER, {"DEF": 10}),
            ledger.exercise("DEF1  241220C00010000", LATER),
            *ledger.roll([("DEF   241220C00010000", 1)], held_on="2024-04-01", on=LATER),
            *(row for history in (False, True) for row in ledger.master(history=history) if row.root == "DEF1"),
            *ledger.upcoming("2024-04-01"),
        ]
        views = ("occ_terms WHERE root = 'DEF1'", "occ_changes WHERE root = 'DEF'")
        return {
            *(CODE in codes(each) for each in answers),
            *(CODE in (said or "") for view in views for (said,) in execute(db, f"SELECT warnings FROM {view}")),
            b"no second person" in zipfile.ZipFile(pack).read("report.html"),
        }

    assert marked() == {True}
    assert warnings(ledger, "ABC1", LATER) == []
    [finding] = ledger.review(codes=CODE)
    ledger.acknowledge(finding.id, reason="seen", actor="ben")
    assert marked() == {True}
    assert ledger.verify().ok
    ledger.signoff(50102, actor="ben")
    assert marked() == {False}
    assert ledger.verify().ok


def test_it_obeys_the_three_times_and_follows_each_undo(holding):
    ledger = holding(SPIN_OFF, PRICED)
    before = now(ledger)
    corrected = ledger.correct(50101, edited(ledger, 50101, issuer="Another"), reason="the name").events[0].position
    unsigned = now(ledger)
    assert CODE in warnings(ledger, "ABC1", DAY)
    assert CODE not in warnings(ledger, "ABC1", DAY, known_on="2024-03-11")
    assert CODE not in warnings(ledger, "ABC1", DAY, recorded_at=before)
    assert CODE not in warnings(ledger, "ABC", "2023-01-03")
    signed = ledger.signoff(50101, actor="ben").events[0].position
    assert CODE in warnings(ledger, "ABC1", DAY, recorded_at=unsigned)
    taken_back = ledger.undo(signed, reason="too hasty", actor="ben").events[0].position
    assert CODE in warnings(ledger, "ABC1", DAY)
    with pytest.raises(RuleBroken, match="someone else must bring back its approval"):
        ledger.undo(taken_back, reason="it was fine")
    ledger.undo(corrected, reason="wrong")
    assert CODE not in warnings(ledger, "ABC1", DAY)
    assert ledger.verify().ok


@pytest.mark.parametrize("number", [50102, 50999])
def test_terms_that_it_takes_away_are_marked_too(holding, number):
    ledger = holding(UNRELATED)
    gone = edited(ledger, 50102, status="notice", contracts=[], roots=[], number=number)
    ledger.correct(50102, gone, reason="only a notice")
    assert codes(refusal(ledger, "DEF1", LATER)) == [CODE]
    assert ledger.verify().ok
    ledger.void(number, reason="and now the warning too")
    assert number != 50102 or codes(refusal(ledger, "DEF1", LATER)) == ["memo_void"]
    assert ledger.verify().ok


@pytest.mark.parametrize("between", ["nothing", "a void", "a new number"])
def test_nobody_approves_a_reading_that_holds_their_own_work(holding, between):
    ledger, memo = holding(UNRELATED), 50102
    ledger.correct(memo, edited(ledger, memo, shares(5)), reason="mistyped")
    if between == "a void":
        ledger.void(memo, reason="to start again")
    number = 50999 if between == "a new number" else memo
    memo = ledger.correct(memo, edited(ledger, memo, issuer="Other", number=number), reason="name", actor="ben").memo
    for name in ("ana", "ben"):
        with pytest.raises(RuleBroken, match="someone else must approve"):
            ledger.signoff(memo, actor=name)
    ledger.signoff(memo, actor="cy")
    ledger.correct(memo, edited(ledger, memo, issuer="Third"), reason="name", actor="ben")
    ledger.signoff(memo, actor="ana")
    assert warnings(ledger, "DEF1", LATER) == []


def test_an_author_s_own_approval_that_an_earlier_release_stored_does_not_count(holding):
    ledger = holding(adjustment(50102, "2024-04-01", "DEF>DEF1", "2024-04-02", "50 DEF"))
    ledger.correct(50102, edited(ledger, 50102, shares(5)), reason="mistyped")
    digest = ledger.correct(50102, edited(ledger, 50102, issuer="Other"), reason="name", actor="ben").digest
    with ledger._journal() as journal:
        journal.change("50102", MemoSignedOff(digest, "ana"))
    assert warnings(ledger, "DEF1", LATER) == [CODE]
    assert [each.lapsed for each in ledger.show(50102).signoffs] == [True]


@pytest.mark.parametrize("same", ["Jose\u0301", " JOSÉ", "Ｊosé", "Jos\u034fé\ufe0f"])
def test_a_name_is_one_person_however_it_is_typed(holding, same):
    ledger = holding(UNRELATED)
    ledger.correct(50102, edited(ledger, 50102, shares(5)), reason="mistyped", actor="José")
    with pytest.raises(RuleBroken, match="someone else"):
        ledger.signoff(50102, actor=same)
