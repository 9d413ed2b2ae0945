"""A doubt about a root's terms reaches everything that shows those terms."""

import pytest

from occledger import to_json
from occledger.ledger import digest_text
from support.findings import notice
from support.memos import adjustment, ingest
from support.people import cheap_hashes, team_of
from support.sql import execute
from support.statements import master

DAY = "2021-02-10"
ANNOUNCED = adjustment(70100, "2021-02-01", "QRS>QRS1", DAY, "100 QRS + ~5 XYZ")
DETERMINED = adjustment(70101, "2021-02-02", "QRS1", DAY, "100 QRS + 6 XYZ", kind="Determination of Deliverable")
OTHER_TERMS = master("root,deliverable", "QRS1,100 QRS + 7 XYZ")


def propose(ledger):
    with cheap_hashes():
        ledger.void(70101, reason="withdrawn", actor=team_of(ledger).ana)


DOUBTS = {
    "correction_unsigned": lambda x: x.correct(
        70101, x.correction_template(70101).replace("Example", "E"), reason="name"
    ),
    "memo_void": lambda x: x.void(70101, reason="withdrawn"),
    "proposal_waiting": propose,
    "source_disagrees": lambda x: x.reconcile([OTHER_TERMS], on=DAY),
    "notice_unchecked": lambda x: ingest(
        x, notice(70102, "February 5, 2021", "Advisory", "QRS", "For information (See OCC Information Memo #70100).")
    ),
}


@pytest.mark.parametrize("code", DOUBTS)
def test_a_warning_on_the_new_terms_is_in_every_list_that_gives_them(holding, code):
    DOUBTS[code](ledger := holding(ANNOUNCED, DETERMINED))
    answers = {
        "deliverable": ledger.deliverable("QRS1", DAY),
        "today": ledger.today(DAY).effective[0],
        "upcoming": ledger.upcoming("2021-02-08")[0],
        "timeline": next(each for each in ledger.timeline("QRS1") if each.stage == "effective"),
        "master": ledger.master(history=True)[-1],
    }
    if code != "source_disagrees":
        answers["reconcile"] = ledger.reconcile([OTHER_TERMS], on=DAY, dry_run=True)[0]
    if code == "correction_unsigned":
        answers["show"] = ledger.show(70101)
    assert [name for name, answer in answers.items() if code not in [each.code for each in answer.warnings]] == []


def test_the_sql_views_of_terms_and_changes_have_each_warning_once(db, ledger):
    ingest(ledger, ANNOUNCED, DETERMINED)
    codes = ["correction_unsigned", "source_disagrees", "notice_unchecked", "proposal_waiting"]
    for code in codes:
        DOUBTS[code](ledger)
    for view in ("occ_terms WHERE root", "occ_changes WHERE new_root"):
        [(warnings,)] = execute(db, f"SELECT DISTINCT warnings FROM {view} = 'QRS1'")
        assert [warnings.count(f"{code}: ") for code in codes] == [1] * 4, view


def test_an_announced_change_tells_of_the_memo_that_has_since_completed_it(holding):
    ledger = holding(ANNOUNCED, DETERMINED)
    said = "after #70101, QRS1 delivers 100 QRS + 6 XYZ"
    assert to_json(ledger.today(DAY).effective[0].warnings)[0]["message"] == said
    assert ledger.today(DAY, known_on="2021-02-01").effective[0].warnings == ()


def test_the_digest_lists_the_proposals_that_were_waiting(holding):
    before = (ledger := holding(ANNOUNCED, DETERMINED)).checkpoint().recorded_at
    propose(ledger)
    assert "  Proposal 1 by ana: void #70101" in digest_text.lines(ledger.today(DAY))
    assert ledger.today(DAY, recorded_at=before).proposals == ledger.today(DAY, watched=True).proposals == ()
