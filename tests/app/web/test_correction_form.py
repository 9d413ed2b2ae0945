import pytest

from occledger.domain.reading import Reading
from occledger.web.display.correction_form import MEMO
from support.memos import adjustment, called_off, delivers, ingest
from support.pages import CONTRADICTORY, Page

PATH = "/memos/91001/correct"
XYZ = "contracts.0.deliverable.1.quantity"


@pytest.fixture
def form(desk):
    ingest(desk.ledger, CONTRADICTORY)
    return Page(desk.get(PATH)).forms[PATH] | {"do": "record", "reason": "Checked with OCC"}


def test_the_form_has_a_field_for_all_that_a_person_may_set():
    asked = {each.name for each in MEMO.fields} | set(MEMO.lists)
    assert asked == set(Reading.__struct_fields__) - {"problems", "warnings", "spans"}


def test_a_correction_changes_only_the_field_that_was_edited(desk):
    ingest(
        desk.ledger,
        adjustment(1001, "2024-01-02", "DEF", "2024-01-03", "$1250.00", kind="Merger", expiration="2024-01-19"),
        adjustment(1002, "2024-01-02", "GHI", "2024-01-03", "100 GHI", kind="Split", divisor=2, contracts=2),
        called_off(1003, "2024-02-01", "JKL", cites=[999]),
    )
    for memo in desk.ledger.search().memos:
        path = f"/memos/{memo.id}/correct"
        sent = Page(desk.get(path)).forms[path] | {"do": "record", "reason": "Renamed", "issuer": "Other Inc."}
        assert desk.post(path, data=sent).status_code == 303, memo.id
        assert [each.name for each in desk.ledger.show(memo.id).correction.changes] == ["issuer"], memo.id


def test_a_refusal_names_the_field_and_loses_nothing_typed(desk, form):
    for edit, status, cause in [
        ({XYZ: "5,2"}, 400, "Shares, quantity: '5,2' is not a number"),
        ({"contracts.0.effective": "13/4/24"}, 400, "Contract, effective: '13/4/24' is not a date"),
        ({"contracts.0.basket": "nothing"}, 400, "components are listed below"),
        ({"contracts.0.formula.0.shares.1.symbol": "abc"}, 400, "it has a term already"),
        ({XYZ: "52", "reason": " "}, 400, "A reason is required"),
        ({XYZ: "53"}, 409, "fails these checks"),
    ]:
        page = Page(desk.post(PATH, data=form | edit), status)
        assert cause in page.text
        assert page.forms[PATH] | {"do": "record"} == form | edit
    assert desk.ledger.show(91001).status == "needs_review"


def test_a_failed_check_is_previewed_and_takes_an_override(desk, form):
    assert "This reading fails" in Page(desk.post(PATH, data=form | {XYZ: "1,053", "do": "check"})).text
    page = Page(desk.post(PATH, data=form | {XYZ: "1,053", "override": "A misprint"}, follow_redirects=True))
    assert "They were overridden: A misprint" in page.text
    assert delivers(desk.ledger, "ABC1", "2024-03-04") == "100 ABC + 1053 XYZ + $12.50 cash"


def test_a_stale_form_undoes_no_colleagues_work(desk, form):
    desk.ledger.void(91001, reason="A draft", actor="ben")
    assert "has changed" in Page(desk.post(PATH, data=form | {XYZ: "52"}), 409).text
    assert desk.ledger.show(91001).status == "void"


def test_a_sign_off_approves_only_the_reading_on_the_screen(desk):
    seen = Page(desk.get("/memos/46275")).forms["/memos/46275/signoff"]
    desk.ledger.correct(
        46275, desk.ledger.correction_template(46275).replace("2019-12-13", "2019-12-12"), reason="Typo"
    )
    assert "look at it again" in Page(desk.post("/memos/46275/signoff", data=seen), 409).text
    assert desk.post("/memos/46275/signoff", data={}).status_code == 400
    assert desk.ledger.show(46275).signoffs == ()
