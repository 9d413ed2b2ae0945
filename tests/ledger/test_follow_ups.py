"""Memos that price or recall an earlier adjustment."""

from support.memos import adjustment, cash_in_lieu, delivers, refusal, stages, warnings

BASKET = "33 ABC + lieu 0.3333 ABC"
REVERSE_SPLIT = adjustment(60001, "2021-09-07", "ABC>ABC1", "2021-09-08", BASKET, kind="Reverse Split")
PRICED = cash_in_lieu(60005, "2021-09-15", "ABC1", "2021-09-08", BASKET, "2.60", cites=[60001])


def test_a_follow_up_meets_its_original_in_the_stream_of_the_old_root(holding):
    ledger = holding(REVERSE_SPLIT, PRICED)
    answer = ledger.deliverable("ABC1", "2021-09-10")
    assert [source.number for source in answer.sources] == [60001, 60005]
    assert delivers(ledger, "ABC1", "2021-09-10") == "33 ABC + $0.87 cash"
    assert answer.pending == ()
    assert ledger.deliverable("ABC1", "2021-09-10", known_on="2021-09-10").pending == (
        "cash in lieu of 0.3333 ABC: not yet priced, settlement delayed",
    )
    assert stages(ledger, "ABC") == [
        "2021-09-07 announced",
        "2021-09-08 effective",
        "2021-09-15 cash_in_lieu_determined",
        "2021-09-15 settled",
    ]


def test_a_corrected_price_replaces_the_first(holding):
    corrected = cash_in_lieu(60006, "2021-09-16", "ABC1", "2021-09-08", BASKET, "2.90", update=True)
    ledger = holding(REVERSE_SPLIT, PRICED, corrected)
    assert delivers(ledger, "ABC1", "2021-09-10") == "33 ABC + $0.97 cash"
    assert warnings(ledger, "ABC1", "2021-09-10") == []


def test_a_price_reaches_the_root_that_the_contracts_bore_before_a_rename(holding):
    basket = "62 XYZ + lieu 0.3 XYZ"
    ledger = holding(
        adjustment(60001, "2021-10-22", "ABC", "2021-10-22", basket, kind="Merger"),
        adjustment(60002, "2021-10-22", "ABC>XYZ1", "2021-10-25", basket, kind="Symbol Change"),
        cash_in_lieu(60003, "2021-11-01", "XYZ1", "2021-10-22", basket, "20.00"),
    )
    assert delivers(ledger, "ABC", "2021-10-22") == delivers(ledger, "XYZ1", "2021-10-25") == "62 XYZ + $6.00 cash"


def test_a_price_reaches_a_further_adjustment_that_carried_the_fraction(holding):
    further = adjustment(60002, "2021-09-09", "ABC1", "2021-09-20", f"{BASKET} + $33.00", kind="Further Adjustment")
    ledger = holding(REVERSE_SPLIT, further, PRICED)
    assert delivers(ledger, "ABC1", "2021-09-10") == "33 ABC + $0.87 cash"
    assert delivers(ledger, "ABC1", "2021-09-20") == "33 ABC + $33.87 cash"


def test_a_price_for_a_later_life_does_not_touch_the_earlier_one(holding):
    ledger = holding(REVERSE_SPLIT, cash_in_lieu(60009, "2024-02-09", "ABC1", "2024-02-01", BASKET, "9.00"))
    assert "cash in lieu" in delivers(ledger, "ABC1", "2021-09-10")
    assert delivers(ledger, "ABC1", "2024-02-01") == "33 ABC + $3.00 cash"
    assert refusal(ledger, "ABC1", "2024-02-01", held_on="2021-09-10").code == "gap"


def test_contracts_are_followed_through_a_recited_adjustment_with_a_warning(holding):
    later = cash_in_lieu(
        60009, "2022-02-09", "ABC1", ("2021-09-08", "2022-02-01"), "16 ABC + lieu 0.5 ABC + $0.87", "8.00"
    )
    ledger = holding(REVERSE_SPLIT, PRICED, later)
    assert delivers(ledger, "ABC1", "2022-01-31") == "33 ABC + $0.87 cash"
    assert delivers(ledger, "ABC", "2022-02-01", held_on="2021-09-07") == "16 ABC + $4.87 cash"
    assert warnings(ledger, "ABC", "2022-02-01", held_on="2021-09-07") == ["missing_memo"]


def test_standard_contracts_are_flagged_where_a_missing_memo_may_have_adjusted_them(holding):
    ledger = holding(adjustment(60000, "2020-01-02", "ABC>ABC2", "2020-01-09", "100 ABC + 5 XYZ"), PRICED)
    assert warnings(ledger, "ABC", "2021-09-10", held_on="2021-09-01") == ["missing_memo"]
    assert refusal(holding(PRICED), "ABC", "2021-09-10").code == "unknown_root"


def test_a_recital_confirms_an_anticipated_action_whose_final_memo_is_missing(holding):
    ledger = holding(
        adjustment(60001, "2021-04-14", "ABC>XYZ1", None, "2 XYZ + lieu 0.28 XYZ", kind="Merger"),
        cash_in_lieu(60009, "2021-07-09", "XYZ1", "2021-07-01", "2 XYZ + lieu 0.25 XYZ", "500.00"),
    )
    assert delivers(ledger, "ABC", "2021-07-01", held_on="2021-06-30") == "2 XYZ + $125.00 cash"
    assert warnings(ledger, "XYZ1", "2021-07-01") == ["final_memo_missing"]
    assert ledger.lineage("ABC").chain == ("ABC", "XYZ1")


def test_a_follow_up_that_contradicts_its_original_is_flagged(holding):
    other = cash_in_lieu(60005, "2021-09-15", "ABC1", "2021-09-08", "25 ABC + lieu 0.5 ABC", "2.60", cites=[60001])
    ledger = holding(REVERSE_SPLIT, other)
    assert delivers(ledger, "ABC1", "2021-09-10") == "25 ABC + $1.30 cash"
    assert "deliverable_restated" in warnings(ledger, "ABC1", "2021-09-10")
