from decimal import Decimal

import pytest

from occledger import BadInput, NoAnswer
from occledger.domain.basket import describe_basket


def test_aiv1_is_priced_and_exercised_as_its_memo_says(each):
    assert each.price("AIV1", "2020-12-08", {"AIV": "41.28"}).price == Decimal("41.23")
    found = each.exercise("AIV1  201218C00040000", "2020-12-08", prices={"AIV": 41.28})
    assert (found.strike_amount, describe_basket(found.deliverable)) == (4000, "98 AIV + $77.45 cash")
    assert (found.intrinsic_value, found.break_even) == (Decimal("122.89"), Decimal("40.03"))


def test_a_call_after_a_reverse_split_still_pays_the_whole_strike_amount(each):
    found = each.exercise(".REVS1210618C2", "2021-03-01", prices=["REVS=35.50"])
    assert (found.strike_amount, describe_basket(found.deliverable)) == (200, "5 REVS")
    assert (found.deliverable_value, found.intrinsic_value, found.break_even) == (Decimal("177.50"), 0, 40)


def test_a_put_gains_what_a_call_lacks_for_all_its_contracts(cases):
    found = cases.exercise(".REVS1210618P2", "2021-03-01", 10, ["REVS=35.50"])
    assert (found.strike_amount, describe_basket(found.deliverable), found.intrinsic_value) == (2000, "50 REVS", 225)


def test_the_multiplier_sets_the_strike_amount_and_the_price(cases):
    assert cases.exercise(".CX2160115C9.62", "2015-05-01").strike_amount == Decimal("1000.48")
    assert cases.price("CX2", "2015-05-01", ["CX=9.50"]).price == Decimal("9.50")


def test_a_cash_merger_settles_on_its_accelerated_expiration(each):
    found = each.exercise(".OXFD210618C20", "2021-03-10")
    assert (str(found.expiration), describe_basket(found.deliverable)) == ("2021-03-19", "$2,200.00 cash")
    assert (found.cash_settlement, found.intrinsic_value, found.break_even) == (200, None, None)
    assert each.price("OXFD", "2021-03-10").price == 22


def test_without_prices_the_intrinsic_value_is_unknown(cases):
    found = cases.exercise(".REVS1210618C2", "2021-03-01")
    assert (found.intrinsic_value, found.break_even) == (None, 40)


def test_an_unpriced_fraction_moves_with_its_stock_and_is_delayed(cases):
    found = cases.exercise(".ZNTH1240920C30", "2024-06-04", 2, {"ZNTH": 50}, known_on="2024-06-04")
    assert (found.deliverable_value, [warning.code for warning in found.warnings]) == (7050, ["estimate"])
    assert describe_basket(found.delayed) == "cash in lieu of 1 ZNTH (delayed) + $800.00 cash (delayed)"


def test_a_basket_of_two_securities_has_no_break_even(cases):
    found = cases.exercise(".LGFA1210618C10", "2021-03-01", prices=["lgf/a=12", "LGF-B=11"])
    assert (found.intrinsic_value, found.break_even) == (150, None)


def test_the_error_names_the_missing_prices(cases):
    for ask in (cases.price, lambda symbol, on, prices: cases.exercise(symbol, on, 1, prices)):
        with pytest.raises(BadInput, match=r"no price for LGF\.B,"):
            ask(".LGFA1210618C10", "2021-03-01", ["LGF.A=12"])


@pytest.mark.parametrize("prices", [["REVS"], ["REVS=-1"], ["REVS=nan"], ["REVS=41,280"], ["REVS=1", "revs=2"]])
def test_a_price_that_is_bad_or_ambiguous_is_refused(cases, prices):
    with pytest.raises(BadInput, match="price"):
        cases.price("REVS1", "2021-03-01", prices)


def test_no_exercise_is_valued_without_terms_or_contracts(cases):
    with pytest.raises(NoAnswer):
        cases.exercise(".NONE210618C2", "2021-03-01")
    with pytest.raises(BadInput, match="contracts"):
        cases.exercise(".REVS1210618C2", "2021-03-01", 0)
