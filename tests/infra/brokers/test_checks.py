"""What a row states twice is checked, and what is not understood is never taken for harmless."""

import io
import json
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter

from occledger import BadInput, FileLayout
from occledger.domain.market.symbols import parse_symbol

CALL = "SEVN  210618C00600000"
DAYS = {"held_on": "2021-02-01", "on": "2021-03-01"}


def read(ledger, content, **layout):
    data = content if isinstance(content, bytes) else content.replace("@", CALL).encode()
    rows, out = ledger.positions(data, **DAYS, layout=FileLayout(**layout)), io.BytesIO()
    # The shortcut to CSV must decline whatever needs a check.
    summary = ledger.write_positions(data, out, "csv", **DAYS, layout=FileLayout(**layout))
    assert summary.warned == sum(bool(row.warnings) for row in rows)
    assert all(f"{row.new_symbol},{row.new_quantity}," in out.getvalue().decode() for row in rows if row.new_symbol)
    return rows


@pytest.mark.parametrize(
    ("text", "quantities"),
    [
        ("Symbol,Qty,Side\n@,1,Long\n@,2,Short\n@,-3,Short", [7, -14, -21]),
        ("Symbol,Qty,Flag\n@,1,L\n@,2,S", [7, -14]),
        ("Symbol,Qty,Position\n@,2,short", [-14]),
        ("Symbol,Qty,Note\n@,1,\n@,2,Written", [7, -14]),
        ("Symbol,Qty,Short\n@,1,N\n@,2,Y", [7, -14]),
        ("Symbol,Qty,Type\n@,1,Margin\n@,2,Short", [7, -14]),
        ("Symbol,Qty,Term\n@,1,Short", [7]),
        ("Symbol,Long Qty,Short Qty,Net\n@,1,3,-2", [-14]),
        ("Symbol,Qty,What\n@,3,Summary\n@,1,Lot\n@,2,Lot", [21]),
        ("Symbol,Qty,What\n@,1,Detail\n@,2,Detail\n@,3,Subtotal", [7, 14]),
        ("Symbol,Qty,Shares,Size,Available Qty\n@,2,200,100,1", [14]),
        ("Symbol,Qty,Date,Trade Date\n@,2,2021-02-02,2021-02-20", [14]),
        ("Level,Type,Symbol,Qty\nPosition,Option,@,(2)", [-14]),
        ("Symbol,Description,Qty\nSEVN,SEVN 18JUN21 600 C,2", [14]),
        ("Symbol,Expiry,Strike,Right,Qty\nSEVN,20210618.0,6.00E+02,C,2", [14]),
        ("Symbol,Qty,Richtung\n@,1,Kauf\n@,2,Verkauf", [7, -14]),
        ("Symbol,Qty,Type\n@,1,Purchased Options\n@,2,Short Call\n@,3,Option", [7, -14, 21]),
        ("Symbol,Qty,Is Long\n@,1,TRUE\n@,2,FALSE", [7, -14]),
        ("Short positions\nSymbol,Qty\n@,1\n\nLong positions\nSymbol,Qty\n@,2", [-7, 14]),
        ("Symbol,Qty\n@,1\nOptions written (2%)\n@,2\n@,-3", [7, -14, -21]),
        ("Open Positions\nSymbol,Qty\n@,1\n\nClosed Positions\nSymbol,Qty\n@,2", [7]),
        ("Account,Symbol,Qty\nA,@,1\nB,@,2\nTotal,@,3", [7, 14]),
        ("Account,Symbol,Qty\nAll Accounts,@,3", [21]),
        ("Symbol,Qty,Acquired\n@,3,Various\n@,1,2021-01-04\n@,2,2021-01-05\n.SEVN210618P70,4,Various", [7, 14, 28]),
        ("Symbol,Qty,Lot No\n@,3,\n@,1,1\n@,2,2", [7, 14]),
        ("Symbol,Qty,Lot No\n@,5,\n@,1,1", [35, 7]),
        ("Description,Qty\nSEVN 18JUN21 600 C,2\nSEVEN INC,5", [14]),
    ],
)
def test_a_side_or_a_level_is_read_under_any_header(cases, text, quantities):
    assert [(row.new_quantity, row.warnings) for row in read(cases, text)] == [(each, ()) for each in quantities]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Symbol,Qty,Side\n@,-1,Long", "says long, and also short"),
        ("Symbol,Qty,Side\n@,1,X", "neither long nor short"),
        ("Symbol,Qty,Side\n@,1,Long\n@,1,", "may be long or short"),
        ("Symbol,Qty,Side\n@,1,Short\n@,1,", "may be long or short"),
        ("Symbol,Qty,Market Value\n@,1,(300.00)", "may mean short"),
        ("Symbol,Qty,Description\n@,1,Written call on Seven", "may mean short"),
        ("Symbol,Qty,Entry\n@,1,Debit\n@,1,Credit", "may mean short"),
        ("Symbol,Qty\nWritten options\nTechnology\n@,1", "may be short"),
        ("Symbol,Qty,Status\n@,1,Open\n@,1,Closed", "the position is closed"),
        ("Symbol,Qty,Date\n@,1,44242", "adjusted between"),
        ("Symbol,Qty,Product\nSEVN,1,Option", "spells no option"),
        ("Symbol,Qty,Details\nSEVN,1,Jun21 600 Call", "spells no option"),
        ("Symbol,Qty,Timestamp\n@,1,2021-02-15 16:00", "adjusted between"),
        ("Root;Expiry;P/C;Strike;Qty\nSEVN;18.06.2021;C;12,125;1", "--decimal"),
        ("Symbol,Qty,Flag\n@,1,S", "may mean short"),
        ("Symbol,Qty,Flag\n" + "@,1,L\n" * 1001 + "@,1,S", "may mean short"),
        ("Symbol,Qty,Long,Short\n@,1,5,3", "long less short is 2"),
        ("Symbol,Qty,Signed Quantity\n@,1,-1", "'Signed Quantity' has -1"),
        ("Symbol,Qty,Contracts\n@,200,2", "'Contracts' has 2"),
        ("Symbol,Qty,Side\nSEVN,-5,\n@,1,X", "neither long nor short"),
        ("Symbol,Qty,Row Type\n@,1,A\n@,1,Z", "neither a summary nor a lot"),
        ("Symbol,Qty,What\n@,1,Summary\n.SEVN210618C5,1,Lot", "has no summary row"),
        ("Symbol,Qty,Strike\n@,1,60", "disagree on the strike"),
        ("Symbol,Qty,Expiry\n@,1,2021-07-16", "disagree on the expiration"),
        ("Symbol,Qty,Type\n@,1,Put", "disagree on the right"),
        ("Symbol,Qty,Description\n@,1,TWIC 18JUN21 600 C", "disagree on the root"),
        ("Symbol,Qty,As Of,Report Date\n@,1,2021-02-01,2021-02-15", "two days"),
        ("Symbol,Qty,Run Date\n@,1,2021-02-15", "adjusted between"),
        ("Symbol,Qty,Type\nSEVN,1,Option", "is an option with no expiration"),
        ("Symbol,Qty,Strike\nSEVN,1,600", "is an option with no expiration"),
        ("Symbol,Qty,Description\nSEVN,1,June 600 calls", "is an option with no expiration"),
        ("Symbol,Qty,Leg\nSEVN,1,@", "'Leg' has the option"),
        ("Symbol,Qty,Expiry,Strike,Right\nSEVN,1,06/04/2021,600,C", "--date-order"),
        ("Symbol,Qty\nSEVN210618C7500,1", "7500 or 7.5; say which with --strikes"),
        ("Account,Symbol,Qty\nCash,,1", "the symbol is missing"),
    ],
    ids=lambda value: value[:40],
)
def test_a_row_that_contradicts_itself_or_is_not_understood_is_an_error(cases, text, cause):
    row = read(cases, text)[-1]
    assert (row.status, row.new_symbol) == ("bad_row", None)
    assert cause in row.warnings[0].message


@pytest.mark.parametrize(
    ("header", "cells", "warning"),
    [
        ("Trade ID", "T1", None),
        ("Trade ID,Trade Date", "T1,2021-01-04", "may_be_trades"),
        ("Order Type", "Limit", "may_be_trades"),
        ("Settled Quantity", "1", "quantity_differs"),
        ("Lots", "5", "quantity_differs"),
        ("Expiry", "Jun-21", None),
        ("Expiry", "44365", None),
        ("Expiry", "6M", "cell_unread"),
        ("CP", "Bank", "cell_unread"),
        ("Factor", "Momentum", "cell_unread"),
        ("Cost Basis", "Incomplete", "cell_unread"),
        ("Cost Basis", "--", None),
        ("Side", "Call", None),
        ("Long", "Y", None),
        ("Review Date", "2021-02-20", None),
        ("Held On,Run Date", "2021-02-01,2021-02-20", None),
        ("Held On,As Of", "2021-02-01,2021-02-20", "day_differs"),
    ],
)
def test_a_column_that_cannot_change_a_whole_symbol_and_its_quantity_stops_no_row(cases, header, cells, warning):
    (row,) = read(cases, f"Symbol,Qty,{header}\n@,2,{cells}")
    assert (row.new_quantity, [each.code for each in row.warnings]) == (14, [warning] if warning else [])


def test_unknown_words_for_a_side_or_a_level_stop_no_row_that_is_signed_and_stands_once(cases):
    rows = read(cases, "Symbol,Qty,Direction,Level\n@,2,Bullish,1\n.SEVN210618P70,-1,Bearish,2")
    assert [(row.new_quantity, len(row.warnings)) for row in rows] == [(14, 1), (-7, 0)]


@pytest.mark.parametrize("column", ["Long", "Qty"])
def test_the_chosen_quantity_is_the_one_rolled(cases, column):
    assert read(cases, "Symbol,Qty,Long,Short\n@,2,2,1", quantity_column=column)[0].new_quantity == 14


@pytest.mark.parametrize(
    "columns", ["Trade ID,Side\n@,2,T1,Sell", "Trade ID,Date,Price\n@,2,T1,2021-01-04,1.5", "Trade ID,TIF\n@,2,T1,DAY"]
)
def test_two_signs_of_trades_make_a_list_of_trades(cases, columns):
    with pytest.raises(BadInput, match="list of trades"):
        read(cases, f"Symbol,Qty,{columns}")


def test_beside_a_table_of_positions_one_sign_makes_a_table_of_trades(cases):
    assert [row.new_quantity for row in read(cases, "Symbol,Qty,Trade ID\n@,5,T1\n\nSymbol,Qty\n@,2")] == [14]


def test_the_user_may_say_that_a_column_means_nothing(cases):
    assert read(cases, "Symbol,Qty,Flag,Strike\n@,1,S,6", ignore_columns="flag, Strike")[0].new_quantity == 7


def test_a_fund_with_a_call_in_its_name_is_a_stock(cases):
    rows = read(cases, "Symbol,Name,Qty\nQYLD,NASDAQ 100 COVERED CALL,5\nCASH,PATHWARD,5\nTTE,Total Energies,5")
    assert [row.status for row in rows] == ["not_an_option"] * 3


@pytest.mark.parametrize(
    ("text", "layout", "strike"),
    [
        ("Symbol,Qty,Strike\nNONE210618C7500,1,7.5", {}, 7.5),
        ("Symbol,Qty,Name\nNONE210618C500,1,NONE 210618 0.50C", {}, 0.5),
        ("Symbol,Qty\nNONE210618C7500,1\nNONE210618C140000,1", {}, 7.5),
        ("Symbol,Qty\nNONE210618C7500,1\nNONE210618C82.5,1", {}, 7500),
        ("Symbol,Qty\nNONE210618C500,1", {"strikes": "thousandths"}, 0.5),
        ("Symbol,Qty\n.NONE210618C7500,1", {}, 7500),
        ("Symbol,Qty\nNONE210618C3100,1", {}, 3100),
        ("Symbol,Qty\nNONE210618C3100,1\nNONE210618C140000,1", {}, 3.1),
        ("Symbol,Qty\nNONE210618C7500,1\nSPXW210618P4500,1", {}, 7500),
        ("Symbol,Qty\nNDX210618C15000,1", {}, 15000),
    ],
)
def test_an_unpadded_strike_is_settled_by_evidence(cases, text, layout, strike):
    assert read(cases, text, **layout)[0].new_strike == Decimal(str(strike))


@pytest.mark.parametrize("text", ["Portfolio 2021-02-15\nSymbol,Qty\n@,1", "Symbol,Qty\n@,1\n\nExported 2/15/21"])
def test_a_title_or_footer_with_a_day_beyond_an_adjustment_is_a_warning(cases, text):
    assert [each.code for each in read(cases, text)[0].warnings] == ["day_differs"]
    assert read(cases, text.replace("15", "02"))[0].warnings == ()


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Qty,ReportDate\n@,1,20210215",
        "Positions as of 2/15/21\nSymbol,Qty\n@,1",
        "Date:,2021-02-15\nSymbol,Qty\n@,1",
        "Account,A1,Valuation Date,15 Feb 2021\nSymbol,Qty\n@,1",
        'Statement,Header,域,值\nStatement,Data,Period,"二月 15, 2021"\n'
        "仓,Header,DataDiscriminator,代码,数量\n仓,Data,Summary,@,1",
    ],
)
def test_a_file_dated_after_a_split_is_not_split_again(cases, text):
    (row,) = read(cases, text)
    assert (row.new_symbol, row.new_quantity, [each.code for each in row.warnings]) == (CALL, 1, ["day_differs"])


@pytest.mark.parametrize(
    ("header", "same", "other"),
    [("Multiplier", "100", "10"), ("Shs per Lot", "100", "5"), ("Deliverable", "100 SEVN", "100 SEVN + $5")],
)
def test_stated_terms_that_are_not_the_ledgers_are_a_warning(cases, header, same, other):
    rows = read(cases, f"Symbol,Qty,{header}\n@,1,{same}\n@,1,{other}")
    assert [[each.code for each in row.warnings] for row in rows] == [[], ["terms_differ"]]


def test_a_formula_without_a_stored_value_is_an_error(cases):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (["Symbol", "Qty"], [CALL, 1], ["=A2", "=B2"], ["Total", "=SUM(B2:B3)"]):
        book.active.append(row)
    book.save(out)
    good, bad = read(cases, out.getvalue())
    assert (good.status, bad.status, "no stored value" in bad.warnings[0].message) == ("adjusted", "bad_row", True)


def test_a_formulas_stored_value_is_read_unless_it_is_a_programs_zero(cases):
    with xlsxwriter.Workbook(out := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["Symbol", CALL, CALL])
        sheet.write(0, 1, "Qty")
        sheet.write_formula(1, 1, "=1+1", None, 2)
        sheet.write_formula(2, 1, "=1+1")
    assert [row.new_quantity for row in read(cases, out.getvalue())] == [14, None]


@pytest.mark.parametrize("name", ["Miloš Kašpar", "Božena Cœur", "Dušan Müller"])
def test_a_letter_that_a_mac_also_has_does_not_make_windows_text_a_macs(cases, name):
    assert read(cases, f"Account,Symbol,Qty\n{name},{CALL},1\n".encode("cp1252"))[0].account == name


@pytest.mark.parametrize(
    "text",
    [
        "SEVN 18JUN21 600 C",
        f"SEVN JUN2021 600 C [{CALL} 100]",
        "SEVN 06/18/2021 600.00 C",
        "SEVN210618C600",
        "SEVN 100 (Weeklys) 18 JUN 21 600 CALL",
        "CALL (SEVN) SEVEN INC JUN 18 21 $600 (100 SHS)",
        "sevn Jun 18 '21 $600 Call",
        "CALL SEVN   600.00 EXP 06-18-21",
        "SEVN#F1821C600000",
        "SEVN 210618 C 600.00",
        "SEVN US 06/18/21 C600",
        "US.SEVN210618C600000",
        "SEVN 210618 600.00C",
        "SEVN 6/18/2021 Call $600.00",
        "SEVN $600 Call 6/18/2021",
        "SEVN 06/18/2021 00:00:00 EDT Call $600.00",
    ],
)
def test_a_brokers_spelling_works_wherever_a_symbol_is_typed(cases, text):
    assert str(parse_symbol(text)) == CALL
    assert cases.deliverable(text, "2021-03-01").root == "SEVN"
    assert cases.roll([(text, 1)], **DAYS)[0].new_quantity == 7


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SEVN210618C7500", "write SEVN  210618C07500000 or SEVN  210618C00007500"),
        ("100 18 JUN 21 600 CALL", "no root"),
        (f"SEVN JUN2021 60 C [{CALL} 100]", "not the contract described"),
        ("SEVN 18/06/2021 600 C", "is not a date"),
    ],
)
def test_a_typed_symbol_that_is_not_one_certain_contract_is_refused(text, cause):
    with pytest.raises(BadInput, match=cause):
        parse_symbol(text)


def test_an_ambiguous_strike_still_names_its_root(cli, sqlite_db):
    ran = cli("deliverable", "SEVN210618C7500", "--on", "2021-03-01", "--db", sqlite_db, "--json")
    assert json.loads(ran.out)["root"] == "SEVN"


def test_a_row_is_not_trusted_for_resembling_one_that_was_checked(cases):
    rows = ["@,SEVN 18JUN21 600 C,100", "TWIC  210618C00600000,SEVN 18JUN21 600 C,100", "@,SEVN 18JUN21 600 P,100"]
    found = read(cases, "Qty,Symbol,Description,Mult\n" + "".join(f"1,{row}\n" for row in rows))
    assert [row.status for row in found] == ["adjusted", "bad_row", "bad_row"]
