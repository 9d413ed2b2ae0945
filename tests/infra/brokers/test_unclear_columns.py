"""A column with two readings is read rightly, or the row says why it was not."""

import pytest

from occledger import BadInput, FileLayout

CALL = "SEVN  210618C00600000"


def read(ledger, text, **layout):
    data = text.replace("@", CALL).encode()
    return ledger.positions(data, held_on="2021-02-01", on="2021-03-01", layout=FileLayout(**layout))


def test_bought_and_sold_give_the_side(cases):
    assert [row.quantity for row in read(cases, "Symbol,Qty,Bought,Sold\n@,2,2,0\n@,3,0,3")] == [2, -3]


def test_a_strike_in_thousandths_is_not_silently_dollars(cases):
    text = "Root,Expiry,Strike,Right,Qty\nSEVN,2021-06-18,60000,C,2"
    assert "strike_unit" in [each.code for each in read(cases, text)[0].warnings]
    assert read(cases, text, strikes="thousandths")[0].symbol == "SEVN  210618C00060000"


def test_b_and_s_under_another_header_are_no_side(cases):
    assert [row.new_quantity for row in read(cases, "Symbol,Qty,Desk\n@,2,B\n@,2,S")] == [14, None]


def test_a_total_far_down_the_file_is_not_counted(cases):
    rows = read(cases, "Account,Symbol,Qty\n" + "A,@,1\n" * 1001 + "All,@,1001")
    assert sum(row.quantity for row in rows) == 1001


def test_trades_roll_from_their_own_days_unless_some_were_cancelled(cases):
    text = "Symbol,Qty,Date,Buy/Sell,Commission,Status\n@,2,2021-02-01,Sell,1,"
    (row,) = read(cases, text + "Filled", held_on_column="Date")
    assert (row.new_quantity, row.warnings[0].code) == (-14, "may_be_trades")
    with pytest.raises(BadInput, match="list of trades"):
        read(cases, text + "Cancelled", held_on_column="Date")
