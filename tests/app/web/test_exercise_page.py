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
