import json

from support.findings import notice
from support.memos import ingest
from support.pages import CONTRADICTORY, Page

PATH = "/memos/91001/correct"
INDEX = b"Number,Title\n46275,Example Option Symbol: SNH\n70001,<b>Other Option Symbol: XYZ\n"
COUNTS = "2 listed, 1 present, 1 missing, 1 missing but not tracked"


def test_an_index_is_counted_and_listed_in_the_desk_and_over_http(desk):
    queue = desk.post("/review/index", files={"index": ("occ.csv", INDEX)}, follow_redirects=True)
    assert COUNTS in Page(queue).text
    assert "<b>Other Option Symbol: XYZ" in Page(desk.get("/review/missing", params=queue.url.params)).text
    answer = desk.post("/api/review", content=INDEX)
    assert isinstance(answer.json(), list)
    assert [answer.headers[f"X-Occledger-{x}"] for x in ("Listed", "Present", "Missing", "Missing-Not-Tracked")] == [
        *"2111"
    ]
    assert [each["number"] for each in desk.post("/api/review/missing", content=INDEX).json()["memos"]] == [70001]


def test_a_mistyped_root_leads_to_the_right_one(shown):
    assert 'href="/roots/DHC1?on=2020-01-02"' in shown.get("/roots/DHCI?on=1/2/2020").text
    assert shown.get("/api/roots/DHCI/deliverable").json()["error"]["suggestions"] == ["DHC1"]


def test_the_correction_form_passes_over_a_row_left_blank(desk):
    ingest(desk.ledger, CONTRADICTORY)
    form = Page(desk.get(PATH)).forms[PATH]
    for order in ("add contracts.0.deliverable cash_in_lieu", "add contracts contract", "add recitals recital"):
        form = Page(desk.post(PATH, data=form | {"do": order})).forms[PATH]
    form |= {"contracts.0.deliverable.1.quantity": "52", "do": "record", "reason": "Checked"}
    assert desk.post(PATH, data=form).status_code == 303
    assert [len(each.deliverable) for each in desk.ledger.show(91001).reading.contracts] == [3]


def test_a_futures_root_is_never_offered_as_an_option(desk):
    text = notice(91002, "2024-03-01", "Merger", "YOKU", "Each contract will deliver what the board decides.")
    ingest(desk.ledger, text.replace("Option Symbol: YOKU", "Option Symbol: YOKU\nFutures Symbol: YOKU1D"))
    contracts = json.loads(desk.ledger.correction_template(91002))["contracts"]
    assert [(x["instrument"], x["from"], x["to"]) for x in contracts] == [
        ("option", "YOKU", "YOKU"),
        ("future", "YOKU1D", "YOKU1D"),
    ]


def test_a_refused_correction_brings_the_missing_field_into_view(desk, visit):
    ingest(desk.ledger, CONTRADICTORY)
    page = visit(desk, PATH, viewport={"width": 390, "height": 700})
    for name, value in (("date", "Mar 1, 2024"), ("reason", "Checked")):
        page.fill(f"[name={name}]", "")
        with page.expect_navigation():
            page.click("button[value=record]")
        field = page.wait_for_selector(f"[name={name}][aria-invalid]:focus")
        assert 0 <= field.bounding_box()["y"] < 700
        field.fill(value)
    assert "Taken as Friday, March 1, 2024" in page.inner_text("main")
