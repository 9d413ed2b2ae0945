import pytest

from support.pages import Page


def test_the_page_asks_for_the_prices_of_what_the_contracts_now_deliver(shown):
    form = Page(shown.get("/exercise")).forms["/exercise"]
    form |= {"symbol": ".QLMB240920P40", "held_on": "2024-05-31", "on": "2024-07-01", "contracts": "-2", "premium": "3"}
    page = Page(shown.get("/exercise", params=form))
    assert "If assigned, the writer pays $8,000.00 and receives 124 ZNTH + $848.30 cash." in page.text
    assert "Profit unknown" in page.text
    form = page.forms["/exercise"]
    assert form["price.ZNTH"] == ""
    assert "Loss $351.70" in Page(shown.get("/exercise", params=form | {"price.ZNTH": "50"})).text


def test_a_refusal_keeps_what_was_typed_and_gives_its_warnings(shown):
    page = Page(shown.get("/exercise", params={"symbol": ".QLMB240920P40", "on": "2024-07-01"}), 404)
    assert "give the day held, 2024-06-02 or earlier" in page.text
    page = Page(shown.get("/exercise", params={"symbol": ".ZNTH1240920P40", "contracts": "<b>"}), 400)
    assert "expected a whole number" in page.text
    assert page.forms["/exercise"]["contracts"] == "<b>"


def test_the_route_takes_the_day_held_and_the_premium(shown):
    asked = {"held_on": "2024-05-31", "on": "2024-07-01", "contracts": -2, "premium": "3", "price": "ZNTH=50"}
    found = shown.get("/api/options/QLMB240920P00040000/exercise", params=asked).json()
    assert (found["root"], found["side"], found["profit"]) == ("ZNTH1", "writer", "-351.70")


def test_the_desk_nets_a_book_and_leads_from_a_row_to_its_exercise(shown):
    book = "account,symbol,qty,held on,cost\nA,.QLMB240920C30,2,2024-05-31,300\nA,.ZNTH1240920C30,1,2024-06-05,90\n"
    sent = {"files": {"file": ("book.csv", book)}, "data": {"on": "2024-07-01", "net": "on"}}
    page = Page(shown.post("/positions", **sent))
    assert "Lines 2, 3" in page.text
    assert "$390.00 62 ZNTH + $424.15 cash On exercise, against $3,000.00." in page.text
    assert shown.get(page.link("format=csv")).text.endswith(",9000.00,,390.00,2 3\r\n")
    assert "pays $9,000.00 and receives 186 ZNTH" in Page(shown.get(page.link("/exercise?"))).text
    (row,) = shown.post("/api/positions?on=2024-07-01&net=true", content=book).json()
    assert (row["new_quantity"], row["cost_basis"]) == ("3", "390.00")


def test_the_desk_shows_the_changes_since_a_cursor(desk):
    later = Page(desk.get("/changes")).link("/changes?after=")
    assert "0 roots changed" in Page(desk.get(later)).text
    desk.ledger.void(90003, reason="Sent in error")
    assert "#90003 is void" in Page(desk.get(later)).text
    assert [each["root"] for each in desk.get(f"/api{later}").json()["changes"]] == ["ZNTH1"]
    stale = desk.get("/api/changes", params={"after": f"1-{'0' * 16}-{'0' * 8}"})
    assert (stale.status_code, stale.json()["error"]["code"]) == (400, "stale_cursor")


@pytest.mark.parametrize(("path", "tab"), [("/changes", "Master"), ("/upcoming", "Today"), ("/exercise", "Positions")])
def test_a_page_without_a_tab_of_its_own_marks_the_one_that_leads_to_it(shown, path, tab):
    assert f'aria-current="page">{tab}</a>' in shown.get(path).text
