"""Memos that price or recall an earlier adjustment."""

import re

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


def restated(number, date, root, basket, **options):
    """A determination that neither dates nor recalls its adjustment."""
    memo = adjustment(number, date, root, date, basket, kind="Determination of Deliverable", **options)
    return re.sub(r"(?m)^(Date: \d.*|Effective Date: .*|Contract Adjustment|Option Symbol: .* remains .*)\n", "", memo)


def accelerated(number, date, root, expiration):
    return (
        f"#{number}\n\nDate: {date}\n\nSubject: Example Corp. - Acceleration of Expirations\nOption Symbol: {root}\n\n"
        f"Later series will have their expiration dates advanced to {expiration}.\n\nDisclaimer\n"
    )


def test_a_corrected_price_reaches_every_period_that_the_first_did(holding):
    further = adjustment(60002, "2021-09-09", "ABC1", "2021-09-20", f"{BASKET} + $33.00", kind="Further Adjustment")
    corrected = cash_in_lieu(60006, "2021-09-16", "ABC1", "2021-09-08", BASKET, "2.90", update=True)
    assert delivers(holding(REVERSE_SPLIT, further, PRICED, corrected), "ABC1", "2021-09-20") == "33 ABC + $33.97 cash"

    renamed = BASKET.replace("ABC", "XYZ")
    ledger = holding(
        REVERSE_SPLIT,
        adjustment(60002, "2021-09-16", "ABC1>XYZ1", "2021-09-17", renamed, kind="Symbol Change"),
        cash_in_lieu(60005, "2021-09-20", "XYZ1", "2021-09-08", renamed, "2.60"),
        cash_in_lieu(60006, "2021-09-21", "XYZ1", "2021-09-08", renamed, "2.90", update=True),
    )
    assert delivers(ledger, "ABC1", "2021-09-08") == "33 ABC + $0.97 cash"
    assert delivers(ledger, "XYZ1", "2021-09-17") == "33 XYZ + $0.97 cash"
    assert warnings(ledger, "XYZ1", "2021-09-21") == []


def test_a_determination_ahead_of_the_effective_date_does_not_bring_it_forward(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + ~93 XYZ"),
        restated(60002, "2021-03-12", "ABC1", "100 ABC + 94 XYZ"),
    )
    assert refusal(ledger, "ABC1", "2021-03-12").code == "not_effective"
    assert (delivers(ledger, "ABC1", "2021-03-15"), warnings(ledger, "ABC1", "2021-03-15")) == ("100 ABC + 94 XYZ", [])


def test_a_determination_years_later_completes_nothing_that_it_does_not_name(holding):
    ledger = holding(REVERSE_SPLIT, restated(69000, "2025-02-03", "ABC1", "33 ABC + $3.00"))
    assert "cash in lieu" in delivers(ledger, "ABC1", "2021-09-10")
    assert warnings(ledger, "ABC1", "2021-09-10") == ["missing_memo"]
    ledger = holding(REVERSE_SPLIT, restated(69000, "2025-02-03", "ABC1", "33 ABC + $3.00", cites=[60001]))
    assert delivers(ledger, "ABC1", "2021-09-10") == "33 ABC + $3.00 cash"


def test_the_same_adjustment_recalled_on_another_day_is_flagged_and_not_repeated(holding):
    ledger = holding(REVERSE_SPLIT, cash_in_lieu(60009, "2021-09-27", "ABC1", "2021-09-20", BASKET, "2.60"))
    assert delivers(ledger, "ABC", "2021-09-27", held_on="2021-09-07") == "33 ABC + $0.87 cash"
    assert warnings(ledger, "ABC1", "2021-09-10") == ["recital_differs"]


def test_a_root_is_not_handed_out_again_within_weeks(holding):
    ledger = holding(
        REVERSE_SPLIT, cash_in_lieu(60009, "2021-10-08", "ABC1", "2021-10-01", "16 ABC + lieu 0.5 ABC", "8.00")
    )
    assert delivers(ledger, "ABC", "2021-10-08", held_on="2021-09-07") == "16 ABC + $4.00 cash"
    assert warnings(ledger, "ABC", "2021-10-08", held_on="2021-09-07") == ["missing_memo"]


def test_two_days_in_one_recital_are_two_adjustments_however_close(holding):
    later = cash_in_lieu(60009, "2021-09-20", "ABC1", ("2021-09-08", "2021-09-10"), "16 ABC + lieu 0.5 ABC", "8.00")
    ledger = holding(REVERSE_SPLIT, later)
    assert delivers(ledger, "ABC1", "2021-09-09").startswith("33 ABC")
    assert delivers(ledger, "ABC1", "2021-09-10") == "16 ABC + $4.00 cash"


def test_any_memo_may_show_that_a_recited_adjustment_was_a_further_one(holding):
    basket = "16 ABC + lieu 0.5 ABC"
    ledger = holding(
        cash_in_lieu(60008, "2022-02-08", "ABC1", "2022-02-01", basket, "8.00"),
        cash_in_lieu(60009, "2022-02-09", "ABC1", ("2021-09-08", "2022-02-01"), basket, "9.00", update=True),
    )
    assert delivers(ledger, "ABC1", "2022-02-09", held_on="2021-09-08") == "16 ABC + $4.50 cash"


def test_a_recital_confirms_only_the_anticipated_action_that_it_fits(holding):
    ours = adjustment(60001, "2021-04-14", "ABC>XYZ1", None, "2 XYZ + lieu 0.28 XYZ", kind="Merger")
    theirs = adjustment(60002, "2021-04-20", "DEF>XYZ1", None, "70 XYZ + lieu 0.5 XYZ", kind="Merger")
    priced = cash_in_lieu(60009, "2021-07-09", "XYZ1", "2021-07-01", "2 XYZ + lieu 0.28 XYZ", "500.00")
    assert holding(ours, theirs, priced).lineage("ABC").chain == ("ABC", "XYZ1")
    stale = adjustment(40002, "2016-04-20", "DEF>XYZ1", None, "70 XYZ + lieu 0.5 XYZ", kind="Merger")
    assert holding(stale, priced).lineage("DEF").edges == ()


def test_a_recital_confirms_an_anticipated_adjustment_in_place_by_its_basket(holding):
    basket = "100 ABC + 4 DEF + lieu 0.5 DEF"
    ledger = holding(
        adjustment(60001, "2020-01-02", "ABC>ABC1", "2020-01-09", "100 ABC + 5 XYZ"),
        adjustment(60002, "2021-04-14", "ABC1", None, basket, kind="Further Adjustment"),
        cash_in_lieu(60009, "2021-07-09", "ABC1", "2021-07-01", basket, "10.00", cites=[60005]),
    )
    assert delivers(ledger, "ABC", "2021-07-01", held_on="2020-01-08") == "100 ABC + 4 DEF + $5.00 cash"
    assert warnings(ledger, "ABC1", "2021-07-01") == ["final_memo_missing"]


def test_an_acceleration_shows_that_a_root_no_longer_delivers_shares(holding):
    ledger = holding(REVERSE_SPLIT, PRICED, accelerated(60900, "March 8, 2022", "ABC1", "03-18-2022"))
    assert refusal(ledger, "ABC1", "2022-03-08").code == "gap"
    assert ledger.deliverable("ABC1", "2021-10-01").expiration is None


def test_an_acceleration_may_be_published_before_the_adjustment_takes_effect(holding):
    ledger = holding(
        adjustment(60001, "2022-03-04", "ABC", "2022-03-08", "$2200", kind="Cash Settlement"),
        accelerated(60002, "March 4, 2022", "ABC", "03-18-2022"),
    )
    assert delivers(ledger, "ABC", "2022-03-07") == "100 ABC"
    assert str(ledger.deliverable("ABC", "2022-03-08").expiration) == "2022-03-18"


def test_expired_contracts_take_no_part_in_a_later_adjustment(holding):
    ledger = holding(
        accelerated(60002, "March 4, 2022", "ABC", "03-18-2022"),
        adjustment(69000, "2025-06-02", "ABC>ABC1", "2025-06-10", "100 ABC + 5 DEF"),
    )
    assert refusal(ledger, "ABC", "2025-06-10", held_on="2022-03-01").code == "gap"
    assert ledger.deliverable("ABC", "2025-06-10", held_on="2025-06-09").root == "ABC1"
