import datetime as dt
import random
from decimal import Decimal

import pandas as pd
import pytest

from occledger import BadInput
from occledger.domain.basket import describe_basket
from support.cases import split
from support.histories import Model, history
from support.memos import adjustment


def roll(ledger, symbol, held_on, on, quantity=1, **bounds):
    (position,) = ledger.roll([(symbol, quantity)], held_on=held_on, on=on, **bounds)
    return position


def codes(position):
    return [warning.code for warning in position.warnings]


CASES = [
    ("DIVI  210618P00062000", "2021-02-09", "2021-02-10", "DIVI  210618P00060760", 1, 100, "100 DIVI"),
    ("SEVN  210618C00600000", "2021-02-09", "2021-02-10", "SEVN  210618C00085710", 7, 100, "100 SEVN"),
    ("ISRG  220121C00600000", "2021-10-04", "2021-10-05", "ISRG  220121C00200000", 3, 100, "100 ISRG"),
    ("ISRG  220121C00200000", "2021-10-04", "2021-10-05", "ISRG  220121C00066670", 3, 100, "100 ISRG"),
    ("ISRG  220121C00200000", "2021-10-05", "2021-10-06", "ISRG  220121C00200000", 1, 100, "100 ISRG"),
    ("CX    160115C00010000", "2015-04-27", "2015-04-28", "CX2   160115C00009620", 1, 104, "104 CX"),
    ("VMIN  170616C00020500", "2017-04-11", "2017-04-12", "VMIN  170616C00020500", 1, 100, "100 VMIN + $992.02 cash"),
    ("VMIN  170616C00020500", "2017-04-11", "2017-04-13", "VMIN  170616C00010580", 1, 100, "100 VMIN"),
    ("VMIN  170616C00020500", "2017-04-12", "2017-04-13", "VMIN  170616C00010580", 1, 100, "100 VMIN"),
    ("REVS  210618C00002000", "2021-02-09", "2021-02-10", "REVS1 210618C00002000", 1, 100, "5 REVS"),
    ("OXFD  210618C00020000", "2021-03-05", "2021-03-10", "OXFD  210319C00020000", 1, 100, "$2,200.00 cash"),
    ("OXFD  210618C00020000", "2021-03-09", "2021-03-10", "OXFD  210319C00020000", 1, 100, "$2,200.00 cash"),
]


def test_public_cases_come_out_as_their_memos_say(each):
    def outcome(symbol, held_on, on):
        found = roll(each, symbol, held_on, on)
        return found.new_symbol, found.new_quantity, found.multiplier, describe_basket(found.deliverable)

    assert [(*case[:3], *outcome(*case[:3])) for case in CASES] == CASES


def test_a_short_position_owes_its_shares_and_cash(each):
    position = roll(each, ".QLMB240920C30", "2024-05-31", "2024-07-01", -3)
    assert (position.new_symbol, position.new_quantity) == ("ZNTH1 240920C00030000", -3)
    assert (position.total_shares, position.total_cash) == ({"ZNTH": -186}, Decimal("-1272.45"))
    assert (position.status, [memo.number for memo in position.memos]) == ("adjusted", [90002])


def test_totals_that_are_not_final_are_unknown_and_not_zero(cases):
    position = roll(cases, "2FMC  190315C00087500", "2019-03-01", "2019-03-04", 2)
    assert position.new_symbol == "2FMC1 190315C00087500"
    assert (position.total_shares, position.total_cash) == ({"FMC": 200, "LTHM": None}, None)


def test_a_bounded_roll_uses_no_later_memo(each):
    position = roll(each, ".QLMB240920C30", "2024-04-01", "2024-07-01", known_on="2024-05-01")
    assert (position.new_root, position.status, codes(position)) == ("QLMB", "unchanged", ["anticipated"])


def test_strikes_round_half_up_at_each_step(cases):
    # 10.09 / 4 is 2.5225, but 5.045 becomes 5.05 first.
    position = roll(cases, ".TWIC220121C10.09", "2021-01-04", "2021-09-01")
    assert (position.new_strike, position.new_quantity) == (Decimal("2.53"), 4)


@pytest.mark.parametrize(("expiration", "strike"), [("210209", 40), ("210210", 20), ("210809", 20), ("210810", 10)])
def test_a_contract_is_not_adjusted_after_it_expires(cases, expiration, strike):
    position = roll(cases, f".TWIC{expiration}C40", "2021-01-04", "2021-09-01")
    assert (position.new_strike, position.status, codes(position)) == (strike, "expired", ["expired"])


def test_an_acceleration_leaves_an_earlier_series_alone(cases):
    assert roll(cases, ".OXFD210312C20", "2021-03-05", "2021-03-10").new_expiration == dt.date(2021, 3, 12)


def test_a_holding_moves_along_edges_only(cases):
    early, late = cases.roll([(".SNH210115C15", 1, "2015-12-14"), (".SNH210115C15", 1, "2015-12-15")], on="2020-02-03")
    assert (early.new_root, codes(early)) == ("SNH1", ["component_changed"])
    assert (late.new_root, codes(late)) == ("DHC1", [])


def test_a_future_is_carried_by_its_root(cases):
    assert roll(cases, "SNH1D", "2019-12-31", "2020-01-02", 5).new_symbol == "DHC2D"


@pytest.mark.parametrize(
    ("symbol", "status", "warnings"),
    [
        ("NONE  220121C00010000", "unknown_root", ["unknown_root"]),
        ("HELD  220121C00010000", "unknown_root", ["unknown_root", "memo_held"]),
        ("BPFH  220121C00010000", "unchanged", ["anticipated"]),
        ("2FLX  220121C00010000", "unknown_root", ["unknown_root", "flex_consolidation"]),
    ],
)
def test_a_row_that_no_memo_adjusts_passes_through_with_its_warnings(each, symbol, status, warnings):
    position = roll(each, symbol, "2021-01-04", "2021-10-01", 2)
    assert (position.new_symbol, position.new_quantity, position.status) == (symbol, 2, status)
    assert codes(position) == warnings


def test_a_bare_root_that_only_a_held_memo_names_carries_its_warning(cases):
    assert codes(roll(cases, "HELD", "2021-01-04", "2021-10-01")) == ["not_an_option", "memo_held"]


def test_a_flex_consolidation_before_the_day_held_brings_no_warning(cases):
    assert codes(roll(cases, "2FLX  220121C00010000", "2021-09-21", "2021-10-01")) == ["unknown_root"]


def test_a_strike_that_a_reduction_would_wipe_out_is_unknown(cases):
    position = roll(cases, ".DIVI210618P1", "2021-02-09", "2021-02-10")
    assert (position.new_symbol, position.status, codes(position)) == (None, "unknown", ["not_stated"])


def test_contracts_are_not_followed_through_an_adjustment_whose_memo_is_missing(cases):
    position = roll(cases, ".AIV210115C40", "2020-10-01", "2020-12-10")
    assert (position.new_symbol, position.status) == (None, "unknown")
    assert "missing_memo" in codes(position)


def test_a_root_that_no_contract_bore_on_the_day_held_is_not_followed(cases):
    position = roll(cases, ".ZNTH1240920C30", "2024-05-31", "2024-07-01")
    assert (position.new_symbol, position.status, codes(position)) == (None, "unknown", ["not_effective"])


def test_a_split_and_a_later_rename_both_apply(holding):
    ledger = holding(
        split(1001, "2021-02-01", "ABC", "2021-02-10", 2),
        adjustment(1002, "2021-03-01", "ABC>ABC1", "2021-03-10", "100 ABC + 5 XYZ"),
        adjustment(1003, "2021-04-01", "ABC1>ABC2", "2021-04-12", "100 ABC + $50.00"),
    )
    position = roll(ledger, ".ABC210618P45", "2021-01-04", "2021-05-03", -2)
    assert (position.new_symbol, position.new_quantity, position.total_cash) == ("ABC2  210618P00022500", -4, -200)
    assert [memo.number for memo in position.memos] == [1001, 1002, 1003]


def test_a_day_held_after_the_day_asked_about_is_refused(cases):
    with pytest.raises(BadInput, match="is after"):
        roll(cases, ".SEVN210618C600", "2021-03-01", "2021-02-01")


def test_a_day_held_may_be_today_here_while_it_is_still_yesterday_in_new_york(cases, monkeypatch):
    here = dt.datetime.now().astimezone().date()
    monkeypatch.setattr("occledger.ledger.arguments.today", lambda: here - dt.timedelta(days=1))
    assert cases.roll([(".SEVN690618C600", 2)], held_on=here)[0].new_quantity == 2
    assert cases.deliverable("SEVN", held_on=here).on == here
    with pytest.raises(BadInput, match="after the day asked about"):
        cases.roll([(".SEVN690618C600", 2)], held_on=here + dt.timedelta(days=2))


def test_records_go_straight_into_a_dataframe(cases):
    frame = pd.DataFrame(cases.roll([(".SEVN210618C600", 2), ("junk!", 1)], held_on="2021-02-01", on="2021-03-01"))
    assert frame[["new_quantity", "status"]].to_numpy().tolist() == [[14, "adjusted"], [None, "bad_row"]]
    assert "SNH1" in set(pd.DataFrame(cases.master("2016-01-04"))["root"])
    assert list(pd.DataFrame(cases.upcoming("2021-05-03"))["new_root"]) == ["SIVB1"]


@pytest.mark.parametrize("seed", range(3))
def test_a_book_comes_out_as_a_naive_model_says(holding, seed):
    rng = random.Random(seed)
    model = Model(history(rng, issuers=2))
    ledger = holding(*(memo.text() for memo in model.written))
    on = model.moves[-1].effective
    days = sorted({day for root in model.roots() for day in model.days(root) if day <= on})
    alive = [(root, day) for root in model.roots() for day in days if not isinstance(model.answer(root, day), str)]
    book = [
        (root, day, rng.choice([each for each in (*days, on) if each >= day]))
        for root, day in rng.choices(alive, k=300)
    ]

    def naive(root, held_on, expiration):
        strike, quantity = Decimal(900), 1
        for move in model.moves:
            if move.old == root and held_on < move.effective <= expiration:
                strike = (strike - Decimal(move.options.get("reduction", 0))) / Decimal(move.options.get("divisor", 1))
                strike = strike.quantize(Decimal("0.01"), "ROUND_HALF_UP")
                root, quantity = move.new, quantity * move.options.get("contracts", 1)
        return root, strike, quantity

    rolled = ledger.roll([(f".{root}{last:%y%m%d}C900", 1, day) for root, day, last in book], on=on)
    assert [(each.new_root, each.new_strike, each.new_quantity) for each in rolled] == [naive(*row) for row in book]
