from decimal import Decimal

import pytest

from occledger import BadInput, NoAnswer
from occledger.domain.basket import describe_basket
from support.memos import adjustment, cash_in_lieu


def codes(found):
    return [warning.code for warning in found.warnings]


@pytest.fixture
def reverse_splits(holding):
    return holding(
        adjustment(81001, "2021-02-01", "TENT>TENT1", "2021-02-10", "10 TENT", kind="1 For 10 Reverse Split"),
        adjustment(81002, "2021-02-01", "SVTH>SVTH1", "2021-02-10", "14 SVTH + $7.99", kind="1 For 7 Reverse Split"),
    )


def test_a_call_held_before_a_reverse_split_is_valued_as_what_it_became(reverse_splits):
    asked = (".TENT210618C4", "2021-03-01", 1, ["TENT=32"])
    fresh, held = reverse_splits.exercise(*asked), reverse_splits.exercise(*asked, held_on="2021-02-09")
    assert (fresh.intrinsic_value, codes(fresh)) == (2800, ["earlier_contracts"])
    assert "opened before 2021-02-10 became TENT1" in fresh.warnings[0].message
    assert (held.symbol, held.intrinsic_value, codes(held)) == ("TENT1 210618C00004000", 0, [])
    assert (held.held.symbol, [each.number for each in held.sources]) == ("TENT  210618C00004000", [81001])
    assert codes(reverse_splits.exercise(*asked, held_on="2021-02-10")) == []


def test_the_warning_is_only_for_a_series_that_may_have_been_adjusted(cases):
    for symbol, on in [(".REVS210618C2", "2021-02-09"), (".REVS210205C2", "2021-03-01"), (".REVS290615C2", None)]:
        assert "earlier_contracts" not in codes(cases.exercise(symbol, on))
    assert codes(cases.exercise(".ISRG220121C200", "2021-11-01")) == ["earlier_contracts"]
    with pytest.raises(NoAnswer) as retired:
        cases.exercise(".QLMB240920C30", "2024-07-01")
    assert codes(retired.value) == ["earlier_contracts"]


def test_the_writer_of_a_put_loses_below_the_break_even_after_premium(reverse_splits):
    def written(price):
        return reverse_splits.exercise(".SVTH1210618P5", "2021-03-01", -2, price, premium="3.90")

    found = written(None)
    assert (found.side, found.contracts, found.strike_amount, found.premium_amount) == ("writer", -2, 1000, 780)
    assert describe_basket(found.deliverable) == "28 SVTH + $15.98 cash"
    assert (found.break_even_after_premium, found.profit) == (Decimal("7.29"), None)
    profits = [written({"SVTH": price}).profit for price in ("7.28", "7.29", "50")]
    assert profits == [Decimal("-0.18"), Decimal("0.10"), 780]


@pytest.mark.parametrize(
    ("symbol", "held_on", "on", "price", "contracts", "profit", "break_even"),
    [
        # 2 contracts at 6.00 cost $1,200, and became 6 at a strike of 200.
        (".ISRG220121C600", "2021-10-04", "2021-11-01", "ISRG=210", 6, 4800, "202.00"),
        # They cost $1,200 at a multiplier of 100, and now deliver 104 shares each for $1,000.48.
        (".CX160115C10", "2015-04-27", "2015-05-01", "CX=20", 2, Decimal("959.04"), "15.39"),
    ],
)
def test_no_adjustment_changes_the_premium_that_was_paid(
    cases, symbol, held_on, on, price, contracts, profit, break_even
):
    holder, writer = (cases.exercise(symbol, on, each, [price], held_on=held_on, premium=6) for each in (2, -2))
    assert (holder.contracts, holder.premium_amount, holder.profit) == (contracts, 1200, profit)
    assert (writer.contracts, writer.premium_amount, writer.profit) == (-contracts, 1200, -profit)
    assert holder.break_even_after_premium == writer.break_even_after_premium == Decimal(break_even)


def test_a_premium_paid_after_an_adjustment_takes_the_new_multiplier(cases):
    assert cases.exercise(".CX2160115C9.62", "2015-05-01", premium="$1.50").premium_amount == 156


def test_a_contract_that_settles_in_cash_has_a_profit_without_a_price(cases):
    found = cases.exercise(".OXFD210618C20", "2021-03-10", -3, held_on="2021-03-01", premium="0.50")
    assert (str(found.expiration), found.cash_settlement, found.profit) == ("2021-03-19", 600, -450)
    assert found.break_even_after_premium is None


def test_a_premium_of_nothing_is_not_a_missing_one(cases):
    asked = (".REVS1210618P2", "2021-03-01", 1, ["REVS=30"])
    assert (cases.exercise(*asked).profit, cases.exercise(*asked, premium=0).profit) == (None, 50)


def test_no_price_breaks_even_where_the_premium_exceeds_what_a_put_can_bring(cases):
    assert cases.exercise(".REVS1210618P2", "2021-03-01", premium="2.01").break_even_after_premium is None


def test_contracts_that_cannot_be_followed_get_no_answer(holding):
    ledger = holding(cash_in_lieu(81003, "2021-02-20", "LOST1", "2021-02-10", "14 LOST + lieu 0.5 LOST", "8.00"))
    with pytest.raises(NoAnswer, match="cannot say what the LOST contracts"):
        ledger.exercise(".LOST210618C5", "2021-03-01", held_on="2021-02-01")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"premium": "-1"}, "premium"),
        ({"premium": "3,90"}, "premium"),
        ({"premium": float("nan")}, "premium"),
        ({"contracts": 1.5}, "contracts"),
        ({"contracts": -(10**9)}, "contracts"),
        ({"held_on": "2021-03-02"}, "after the day asked about"),
        ({"held_on": "2021-02-22"}, "before the day held"),
    ],
)
def test_a_bad_question_is_refused_with_its_cause(cases, options, cause):
    with pytest.raises(BadInput, match=cause):
        cases.exercise(".REVS1210219C2", "2021-03-01", **options)


def test_the_command_tells_the_writer_what_an_assignment_does(cli, sqlite_db):
    asked = ["--held-on", "2021-02-09", "--on", "2021-03-01", "--premium", "0.40", "--price", "REVS=30"]
    said = " ".join(cli("exercise", ".REVS210618P2", "--contracts", "-1", *asked, "--db", sqlite_db).out.split())
    assert "1 written put" in said
    assert "Pays $200.00 Receives 5 REVS" in said
    assert "the writer loses with REVS below 32.00 Loss $10.00" in said
