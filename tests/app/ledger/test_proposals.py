import io
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from msgspec.structs import replace

from occledger import Ledger, LedgerError, RuleBroken
from occledger.domain.acts.people import People
from occledger.domain.events import MemoReread, MemoVoided
from support.editing import MERGER, SPIN_OFF, UNRELATED, edited, now, shares
from support.memos import adjustment, delivers, ingest, warnings
from support.people import cheap_hashes, team_of

LATER = "2024-07-01"


@pytest.fixture(autouse=True)
def _cheap():
    with cheap_hashes():
        yield


@pytest.fixture
def team(holding):
    ledger = holding(SPIN_OFF, UNRELATED, MERGER)
    with ledger._journal() as journal:
        copy = journal.memo("50100").best_copy
        misread = replace(copy.reading, contracts=(replace(copy.reading.contracts[0], multiplier=None),))
        journal.change("50100", MemoReread(copy.original, copy.reader, misread, "an earlier reader"))
    ledger.ingest_bytes("other.txt", UNRELATED.replace("DEF", "PQR").replace("50102", "50105").encode())
    return team_of(ledger)


def correct(ledger, actor, quantity=5, **options):
    return ledger.correct(50102, edited(ledger, 50102, shares(quantity)), reason="mistyped", actor=actor, **options)


def terms(ledger):
    rows = [(x.root, x.valid_from, x.multiplier, x.deliverable, x.inferred) for x in ledger.master(history=True)]
    return rows, [each.root for each in ledger.upcoming(LATER)]


ACTS = {
    "correction": ("DEF1", correct),
    "void": ("DEF1", lambda ledger, actor: ledger.void(50102, reason="withdrawn", actor=actor)),
    "cancel": ("GHI", lambda ledger, actor: ledger.cancel("GHI", reason="off", known_on="2024-06-01", actor=actor)),
    "undo": ("PQR1", lambda ledger, actor: ledger.undo(ledger.audit(memo=50105)[0].position, reason="no", actor=actor)),
    "reread": ("ABC1", lambda ledger, actor: ledger.reread(apply=True, reason="better", actor=actor).differences[0]),
}


@pytest.mark.parametrize("kind", ACTS)
def test_an_act_changes_nothing_until_another_checker_approves_it(team, kind):
    ledger, (root, act) = team.ledger, ACTS[kind]
    before, earlier = terms(ledger), now(ledger)
    number = act(ledger, team.ben).proposal
    [proposal] = ledger.proposals()
    assert (proposal.id, proposal.kind, proposal.author, bool(proposal.changes)) == (number, kind, "ben", True)
    assert act(ledger, team.ben).proposal == number
    assert terms(ledger) == before
    assert "proposal_waiting" in warnings(ledger, root, LATER)
    assert "proposal_waiting" not in warnings(ledger, root, LATER, recorded_at=earlier)
    assert ledger.verify().ok
    for actor, why in ((team.ben, "someone else"), (team.ana, "needs the role checker"), ("cy", "not enough")):
        with pytest.raises(RuleBroken, match=why):
            ledger.approve(number, actor=actor)
    assert ledger.approve(number, actor=team.cy, dry_run=True).would_record
    assert terms(ledger) == before

    decision = ledger.approve(number, actor=team.cy)
    assert {(x.actor, x.established, x.proposed_by) for x in decision.events} == {("cy", "password", "ben")}
    assert terms(ledger) != before
    assert ledger.proposals() == []
    said = {each.code for row in ledger.master(history=True) for each in row.warnings}
    assert not said & {"proposal_waiting", "correction_unsigned"}
    assert ledger.verify().ok
    with pytest.raises(RuleBroken, match="was approved by cy"):
        ledger.approve(number, actor=team.ida)


def test_a_dry_run_proposes_nothing(team):
    head = team.ledger.checkpoint()
    assert correct(team.ledger, team.ana, dry_run=True).changes
    assert team.ledger.checkpoint() == head


def test_a_rejection_needs_a_reason_and_only_the_author_withdraws(team):
    ledger = team.ledger
    first, second = (correct(ledger, team.ana, quantity).proposal for quantity in (5, 6))
    with pytest.raises(LedgerError, match="reason is required"):
        ledger.reject(first, reason=" ", actor=team.ben)
    with pytest.raises(RuleBroken, match="only ana can withdraw"):
        ledger.withdraw(second, actor=team.ben)
    rejected = ledger.reject(first, reason="the memo says 50", actor=team.ben).events[0].position
    ledger.withdraw(second, actor=team.ana)
    assert [each.status for each in ledger.proposals(include_closed=True)] == ["rejected", "withdrawn"]
    assert (delivers(ledger, "DEF1", LATER), warnings(ledger, "DEF1", LATER)) == ("50 DEF", [])
    for position in (rejected, ledger.audit(kind="policy_changed")[0].position):
        with pytest.raises(RuleBroken, match="no act that can be undone"):
            ledger.undo(position, reason="a way round", actor=team.ida)


@pytest.mark.parametrize("cause", ["another approval", "a copy that disagrees", "a disabled author", "a lost role"])
def test_a_proposal_lapses_when_its_memo_or_its_author_changes(team, cause):
    ledger = team.ledger
    number = correct(ledger, team.ana).proposal
    ledger.ingest_bytes("same.txt", UNRELATED.encode("utf-16"), actor=team.ana)
    assert len(ledger.proposals()) == 1
    if cause == "another approval":
        ledger.approve(correct(ledger, team.cy, 7).proposal, actor=team.ben)
    elif cause == "a copy that disagrees":
        ledger.ingest_bytes(
            "other.txt", UNRELATED.replace("April 2", "April 3").replace("04/02", "04/03").encode(), actor=team.ana
        )
    elif cause == "a lost role":
        ledger.set_role("ana", "viewer", actor=team.ida)
    else:
        ledger.disable_user("ana", actor=team.ida)
    assert ledger.proposals() == []
    with pytest.raises(RuleBroken, match="has lapsed"):
        ledger.approve(number, actor=team.ben)
    assert "proposal_waiting" not in {each.code for row in ledger.master(history=True) for each in row.warnings}
    assert ledger.verify().ok


def test_an_approval_is_undone_only_by_two_people(team):
    ledger = team.ledger
    approved = ledger.approve(correct(ledger, team.ana).proposal, actor=team.ben).events[0].position
    number = ledger.undo(approved, reason="it was 50", actor=team.ben).proposal
    assert delivers(ledger, "DEF1", LATER) == "5 DEF"
    ledger.approve(number, actor=team.cy)
    assert (delivers(ledger, "DEF1", LATER), warnings(ledger, "DEF1", LATER)) == ("50 DEF", [])


def test_work_from_before_the_policy_is_not_approved_by_its_author(holding):
    ledger = holding(UNRELATED)
    correct(ledger, "ben")
    team = team_of(ledger)
    number = ledger.correct(50102, edited(ledger, 50102, issuer="Other"), reason="name", actor=team.ana).proposal
    with pytest.raises(RuleBroken, match="ben wrote part"):
        ledger.approve(number, actor=team.ben)
    assert len(ledger.proposals()) == 1


def test_turning_the_policy_off_takes_two(team):
    ledger = team.ledger
    with pytest.raises(RuleBroken, match="needs the role admin"):
        ledger.set_four_eyes(False, actor=team.ben)
    number = ledger.set_four_eyes(False, actor=team.ida).proposal
    with pytest.raises(RuleBroken, match="someone else"):
        ledger.approve(number, actor=team.ida)
    assert ledger.policy().four_eyes
    ledger.approve(number, actor=team.ben)
    assert correct(ledger, "ana").proposal is None
    assert delivers(ledger, "DEF1", LATER) == "5 DEF"
    assert ledger.verify().ok


def test_the_journal_refuses_a_change_that_was_not_proposed_and_verify_finds_one_forced_in(team):
    ledger = team.ledger
    with pytest.raises(RuleBroken, match="must be proposed"), ledger._journal(team.ida) as journal:
        journal.change("50102", MemoVoided("a new act that knows of no policy"))
    with ledger._journal(team.ida) as journal:
        journal.people = People()
        journal.change("50102", MemoVoided("written past the rules"))
    assert [each.code for each in ledger.verify().problems] == ["event_not_allowed"]


def test_the_pack_shows_proposer_and_approver_and_the_proposals_that_failed(team):
    ledger, pack = team.ledger, io.BytesIO()
    ledger.reject(correct(ledger, team.ana, 500).proposal, reason="ten times too many", actor=team.cy)
    ledger.approve(correct(ledger, team.ana).proposal, actor=team.ben)
    ledger.evidence("DEF1", pack, actor=team.vic)
    report = zipfile.ZipFile(pack).read("report.html").decode()
    assert "proposed by ana; approved by ben (password)" in report
    assert "ten times too many" in report


def test_two_approvals_at_once_apply_once(ledger, db):
    ingest(ledger, UNRELATED)
    team, start = team_of(ledger), threading.Barrier(2)

    def approve(name, number):
        with Ledger(db, token=team.tokens[name]) as own:
            own.proposals()
            start.wait()
            try:
                return own.approve(number).proposal.status
            except RuleBroken as refusal:
                return str(refusal).partition(" by ")[0]

    for quantity in (5, 6, 7):
        number = correct(ledger, team.ana, quantity).proposal
        with ThreadPoolExecutor(2) as pool:
            outcomes = sorted(pool.map(approve, ("ben", "cy"), (number, number)))
        assert outcomes == ["approved", f"proposal {number} was approved"]
    assert len(ledger.audit(kind="corrected")) == 3
    assert ledger.verify().ok


def test_a_proposal_to_bring_back_a_memo_is_not_known_before_that_memo(ledger):
    ingest(ledger, adjustment(70100, "2021-02-01", "QRS>QRS1", "2021-02-10", "50 QRS"))
    later = ledger.ingest_bytes("later.txt", adjustment(70101, "2022-02-01", "QRS1", "2022-02-10", "5 QRS").encode())
    undone = ledger.undo(later.position, reason="the wrong file").events[0].position
    ledger.undo(undone, reason="the right file", actor=team_of(ledger).ana)
    assert "proposal_waiting" in warnings(ledger, "QRS1", "2021-03-01", known_on="2022-02-01")
    assert "proposal_waiting" not in warnings(ledger, "QRS1", "2021-03-01", known_on="2022-01-31")
