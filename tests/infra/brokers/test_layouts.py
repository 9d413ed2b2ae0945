"""Each broker's layout, with the same two positions: 2 SEVN 600 calls bought for 300, and 3 puts written for 600.

A file that gives its day was held on 2021-02-01.
"""

import csv
import io

import openpyxl
import pytest

from occledger import BadInput, FileLayout
from occledger.infra.brokers.books import roots_in

CALL, PUT = "SEVN  210618C00600000", "SEVN  210618P00070000"
ROLLED = [("SEVN  210618C00085710", 14), ("SEVN  210618P00010000", -21)]


def ofx_position(kind, id, side, units):
    return f"<{kind}><INVPOS><SECID><UNIQUEID>{id}</SECID><POSTYPE>{side}<UNITS>{units}</INVPOS></{kind}>\n"


# The layout, whether it gives the day, the account, whether it gives the cost, and the file.
FILES = {
    "activity, translated": (
        *("IBKR activity statement", True, "U1234567", True),
        f"""Statement,Header,Feldname,Feldwert
Statement,Data,Period,"Dezember 1, 2020 - Februar 1, 2021"
Statement,Data,WhenGenerated,"2021-02-20, 08:00:00 EST"
Kontoinformation,Data,Konto,U1234567
Transaktionen,Header,DataDiscriminator,Symbol,Menge
Transaktionen,Data,Order,SEVN 18JUN21 600 C,9
Offene Positionen,Header,DataDiscriminator,Asset Category,Symbol,Open,Menge,Mult,Cost Basis
Offene Positionen,Data,Summary,Equity and Index Options,SEVN 18JUN21 600 C,-,2,100,300
Offene Positionen,Data,Lot,Equity and Index Options,SEVN 18JUN21 600 C,2021-01-04,2,100,300
Offene Positionen,Data,Summary,Equity and Index Options,SEVN 18JUN21 70 P,-,-3,100,-600
Offene Positionen,Data,Summary,Options On Futures,ES 18JUN21 3900 P,-,1,50,900
Offene Positionen,Total,,,,,,,600
Instrumente,Header,Asset Category,Symbol,Description
Instrumente,Data,Equity and Index Options,{CALL},SEVN 18JUN21 600 C
""",
    ),
    "flex sections": (
        *("IBKR Flex CSV", True, "U7", True),
        f"""BOF,U7,Mine,2,20210201,20210201\nBOA,U7\nBOS,TRNT,Trades\nSymbol,Quantity\n{CALL},9\nEOS,TRNT
BOS,POST,Positions\nSide,Quantity,Symbol,LevelOfDetail,CostBasisMoney
Long,2,{CALL},LOT,300\nLong,2,{CALL},SUMMARY,300,more\nShort,-3,{PUT},SUMMARY,-600\nEOS,POST\nEOA,U7\nEOF,U7
""",
    ),
    "flex lots alone, then other tables": (
        *("IBKR Flex CSV", True, "U7", False),
        f"""ClientAccountID,ReportDate,Symbol,Quantity,LevelOfDetail\nU7,20210201,{CALL},2,LOT\nU7,20210201,{PUT},-3,LOT
ClientAccountID,Symbol,Strike\nU7,{CALL},600\nClientAccountID,TradeDate,Symbol,Quantity\nU7,20210104,{CALL},2
""",
    ),
    "flex xml": (
        *("IBKR Flex XML", True, "U7", True),
        f"""<?xml version="1.0"?><FlexQueryResponse><FlexStatement accountId="U7" toDate="20210201">
<Trade symbol="{CALL}" quantity="9"/><OpenPositions><OpenPosition symbol="{CALL}" position="2" costBasisMoney="300"/>
<OpenPosition side="Short" position="-3" symbol="{PUT}" costBasisPrice="2"/></OpenPositions>
</FlexStatement></FlexQueryResponse>""",
    ),
    "workstation": (
        *("IBKR Trader Workstation portfolio", False, None, True),
        f"""Portfolio\nFinancial Instrument Description,Position,Average Price
SEVN JUN2021 600 C [{CALL} 100],2,1.50\nSEVN JUN2021 70 P [{PUT} 100],-3,2\n\nCash Balances\nEUR,12,EUR
""",
    ),
    "position records": (
        *("IBKR position records", False, None, True),
        "Symbol,SecType,Expiry,Strike,Right,Position,AvgCost\nSEVN,OPT,20210618,600,C,2,150\n"
        "SEVN,OPT,20210618,70,P,-3,200\nES,FOP,20210618,3900,P,1,900\n",
    ),
    "schwab": (
        *("Schwab positions", True, "Joint ...1", True),
        """"Positions for account Joint ...1 as of 09:10 AM ET, 2021/02/01"\n
Symbol,Description,Qty (Quantity),Cost Basis\nSEVN 06/18/2021 600.00 C,CALL SEVEN INC $600 EXP 06/18/21,2,$300.00
SEVN 06/18/2021 70.00 P,PUT SEVEN INC $70 EXP 06/18/21,-3,-$600.00\nAccount Total,--,--,-$300.00
""",
    ),
    "thinkorswim account": (
        *("thinkorswim account statement", True, "55", True),
        "Account Statement for 55 (ira) since 1/4/21 through 2/1/21\n\nCash Balance\n"
        + "1/4/21,BAL,1.00\n" * 400
        + """\nFutures Options\nSymbol,Option Code,Exp,Strike,Type,Qty\n/ESM21,ESM21P3900,JUN 21,3900,PUT,+1\n
Options\nSymbol,Option Code,Exp,Strike,Type,Qty,Trade Price\nSEVN,SEVN210618C600,18 JUN 21,600,CALL,+2,1.50
SEVN,SEVN210618P70,18-Jun-21,70,PUT,-3,2.00
""",
    ),
    "thinkorswim positions": (
        *("thinkorswim position statement", True, "55", True),
        """Position Statement for 55 (ira) on 2/1/21 09:00:00\n\nInstrument,Qty,Trade Price,P/L Day\n/ES,,,0
1/50 JUN 21 (EOM) 3900 PUT,+1,9,0\nSEVN,,,0\nSEVEN INC,0,.00,0\n100 (Weeklys) 18 JUN 21 600 CALL,+2,1.50,0
100 18 JUN 21 70 PUT,-3,2.00,0\n\nCash & Sweep Vehicle,12
""",
    ),
    "fidelity": (
        *("Fidelity positions", True, "Z1", True),
        """Account Number,Symbol,Description,Quantity,Last Price Change,Current Value,Cost Basis Total,Type
Z1,SPAXX**,HELD IN MONEY MARKET,12,,$12,,Cash\nZ1,912796XY0,UNITED STATES TREAS BILLS,1000,,$990,$980,Cash
Z1, -SEVN210618C600,SEVN JUN 18 2021 $600 CALL,2,,$1,$300.00,Cash
Z1, -SEVN210618P70,SEVN JUN 18 2021 $70 PUT,-3,,-$1,$600.00,Margin\nZ1,Pending Activity,,,,$5\n
"For your information only, and not a statement."\n\n"Date downloaded Feb-01-2021 9:10 a.m ET"
""",
    ),
    "fidelity statement": (
        *("Fidelity statement", False, "X12345678", True),
        """Symbol/CUSIP,Description,Quantity,Ending Value,Cost Basis\nX12345678\nOptions
,CALL (SEVN) SEVEN 11 INC JUN 18 21 $600 (100 SHS),2,1,300\n,PUT (SEVN) SEVEN 11 INC JUN 18 21 $70 (100 SHS),-3,1,-600
SubTotal of Options,,,2,-300
""",
    ),
    "tastytrade": (
        *("tastytrade positions", False, "5W", True),
        f"""Account,Symbol,Type,Quantity,Exp Date,Trade Price\n5W,{CALL},OPTION,2,"Jun 18, 2021",-1.50
5W,{PUT},OPTION,-3,"Jun 18, 2021",2\n5W,./MESM1EX3K1 210521P3900,FUTURES_OPTION,1,"May 21, 2021",9
""",
    ),
    "etrade": (
        *("E*TRADE portfolio", True, "IRA -1", True),
        """Account Summary\nAccount,Net Account Value\nIRA -1,12\n\nView Summary - All Positions\nFilters applied
Symbol,Security type(s),Sort by\n,All,Symbol\n\nSymbol,Qty #,Price Paid $\nSEVN Jun 18 '21 $600 Call,2.0000,1.50
  01/04/2021,2.0000,1.50\nSEVN Jun 18 '21 $70 Put,-3.0000,2\nCASH,,12\nTOTAL,,12\n\nGenerated at Feb 1 2021 09:10 AM ET
""",
    ),
    "merrill": (
        *("Merrill holdings", True, "8X", False),
        """COB Date,Symbol,Security Description,Account #,Quantity
2/1/2021,SEVN#F1821C600000,CALL SEVN 600.00 EXP 06-18-21,8X,2
2/1/2021,SEVN#R1821C700000,PUT SEVN 70.00 EXP 06-18-21,8X,(3)
""",
    ),
    "vanguard": (
        *("Vanguard holdings", False, "9", False),
        """Account Number,Investment Name,Symbol,Shares\n9,,SEVN 210618 C 600.00,2\n9,,SEVN 210618 P 70.00,-3\n
Account Number,Trade Date,Transaction Type,Symbol,Shares\n9,01/04/2021,Buy,SEVN 210618 C 600.00,2
""",
    ),
    "ofx": (
        *("OFX", True, "77", False),
        "OFXHEADER:100\n\n<OFX><INVSTMTRS><DTASOF>20210201120000.000[-5:EST]<ACCTID>77<INVPOSLIST>\n"
        + ofx_position("POSOPT", 1, "LONG", 2)
        + ofx_position("POSOPT", 2, "SHORT", 3)
        + f"""</INVPOSLIST></INVSTMTRS><OPTINFO><UNIQUEID>1<TICKER>{CALL}<OPTTYPE>CALL<STRIKEPRICE>0</OPTINFO>
<OPTINFO><UNIQUEID>2</UNIQUEID><TICKER>SEVN_061821P70</TICKER><OPTTYPE>PUT</OPTTYPE><STRIKEPRICE>70</STRIKEPRICE>
<DTEXPIRE>20210618</DTEXPIRE></OPTINFO></OFX>""",
    ),
    "fund": (
        *("fund administrator's holdings", True, "F", False),
        f"""Date,Account,StockTicker,SecurityName,Shares\n02/01/2021,F,{CALL},SEVN US 06/18/21 C600,2.0
02/01/2021,F,{PUT},SEVN US 06/18/21 P70,-3.0\n02/01/2021,F,912796XY0,Treasury Bill 06/17/2021,1000.0
02/01/2021,F,Cash&Other,Cash & Other,12.5
""",
    ),
    "futu": (
        *("Futu or moomoo positions", False, None, True),
        """代码,名称,持有数量,平均成本价\nSEVN210618C600/P70,SEVN 宽跨式,1,1
SEVN210618C600000,SEVN 210618 600.00C,2,1.5
SEVN210618P70000,七 210618 70.00沽,-3,2
""",
    ),
    "long and short columns": (
        *("general table", True, None, False),
        "a note\n" * 150 + "Business Date,Root,Expiry,P/C,Strike,Long,Short\n2021-02-01,SEVN,6/18/2021,Call,600,5,3\n"
        "2021-02-01,SEVN,6/18/2021,Put,70,,3\n",
    ),
    "two tables": (
        *("general table", True, "A", True),
        f"Holdings as of 1 Feb 2021\nAcct,Symbol,Qty,Total Cost\nA,{CALL},2,300\nTotal,,2,300\n\n"
        f"Qty,How,Total Cost,Symbol,Acct\n3,Written,600,{PUT},A\n",
    ),
}


def as_workbook(text):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in csv.reader(io.StringIO(text)):
        book.active.append([int(cell) if cell.lstrip("+-").isdigit() else cell for cell in row])
    book.save(out)
    return out.getvalue()


def saved_by_excel(text):
    rows, out = list(csv.reader(io.StringIO(text))), io.StringIO()
    csv.writer(out, delimiter=";").writerows(row + [""] * (max(map(len, rows)) - len(row)) for row in rows)
    return out.getvalue().encode("utf-16")


WAYS = [
    (name, save)
    for name, (*_, text) in FILES.items()
    for save in (str.encode, *(() if "</" in text else (as_workbook, saved_by_excel)))
]


@pytest.mark.parametrize(("name", "save"), WAYS)
def test_each_layout_gives_its_positions_however_it_was_saved(cases, name, save):
    layout, is_dated, account, has_cost, text = FILES[name]
    data, days = save(text), {"held_on": None if is_dated else "2021-02-01", "on": "2021-03-01"}
    rows = cases.positions(data, **days)
    assert [(row.new_symbol, row.new_quantity) for row in rows] == ROLLED
    assert {(row.account, str(row.held_on), row.warnings) for row in rows} == {(account, "2021-02-01", ())}
    assert [row.cost_basis for row in rows] == ([300, -600] if has_cost else [None, None])
    out = io.BytesIO()
    summary = cases.write_positions(data, out, "csv", **days)
    written = csv.DictReader(io.StringIO(out.getvalue().decode("utf-8-sig")))
    assert [(row["new_symbol"], int(row["new_quantity"])) for row in written] == ROLLED
    assert (summary.layout, summary.unresolved) == (layout, 0)


@pytest.mark.parametrize("name", FILES)
def test_the_roots_of_a_file_need_no_ledger_and_no_day(name):
    assert roots_in(io.BytesIO(FILES[name][-1].encode()), name, FileLayout()) == (["SEVN"], [])


def test_what_is_passed_over_is_counted_and_is_no_error(cli, sqlite_db, tmp_path):
    (tmp_path / "book.csv").write_text(FILES["activity, translated"][-1])
    ran = cli("positions", tmp_path / "book.csv", "--on", "2021-03-01", "--db", sqlite_db)
    passed = "futures options 1, lots 1, other rows 5, totals 1"
    assert (ran.code, ran.err.splitlines()[0]) == (0, f"Layout: IBKR activity statement. Passed over: {passed}")


def test_each_account_of_a_file_keeps_its_rows(cases):
    table = "Symbol,Quantity\nSEVN 06/18/2021 600.00 C,1\n"
    text = f'"Positions for All-Accounts as of 09:10 AM ET, 02/01/2021"\nOne\n{table}\nTwo\n{table}'
    assert [row.account for row in cases.positions(text.encode(), on="2021-03-01")] == ["One", "Two"]


def test_the_list_of_instruments_gives_an_adjusted_root(cases):
    text = FILES["activity, translated"][-1].replace(CALL, CALL.replace("SEVN ", "SEVN1"))
    assert cases.positions(text.encode(), on="2021-03-01")[0].new_root == "SEVN1"


@pytest.mark.parametrize("size", ["5/100", "100 (US$ 12.50)", "150"])
def test_an_adjusted_contract_is_not_given_its_stocks_ticker_for_a_root(cases, size):
    text = FILES["thinkorswim positions"][-1].replace("100 18 JUN", f"{size} 18 JUN")
    assert [row.status for row in cases.positions(text.encode(), on="2021-03-01")] == ["adjusted", "bad_row"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Activity Date,Instrument,Description,Trans Code,Quantity\n1/4/21,A,A 6/18/2021 Put $7,STO,1", "of trades"),
        (f"Symbol,Side,Status,Filled,Total Qty,Placed Time\n{CALL},Buy,Cancelled,0,1,1/4/21", "of trades"),
        (f"Symbol,Action,Quantity\n{CALL},Sell to Close,1", "of trades"),
        (f"Date,Symbol,Side,Quantity\n2021-01-04,{CALL},Buy,1", "of trades"),
        (f"BOS,TRNT\nSymbol,Quantity\n{CALL},1\nEOS,TRNT", "of trades"),
        (f'<FlexQueryResponse><Trade symbol="{CALL}"/></FlexQueryResponse>', "of trades"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><FlexQueryResponse>&b;</FlexQueryResponse>', "document type declaration"),
        (FILES["flex xml"][-1][:-30], "cut short"),
        (FILES["ofx"][-1][:-30], "cut short"),
        (f"Symbol,Qty\n{CALL},1\n\nSymbol,Expiry,Strike,Right,Many\nSEVN,20210618,70,P,3", "needs a header"),
    ],
)
def test_a_file_that_is_not_all_the_positions_is_refused(cases, text, cause):
    with pytest.raises(BadInput, match=cause):
        cases.positions(text.encode(), held_on="2021-02-01", on="2021-03-01")


def test_commas_in_numbers_do_not_outvote_the_separator_of_a_statement(cases):
    text = FILES["thinkorswim account"][-1].replace("1/4/21,BAL,1.00\n" * 400, "").replace(",", "\t")
    text = text.replace("1.50", "1,000.50").replace("2.00", "2,000.00").replace("3900\tPUT", "3,900\tPUT")
    assert [row.new_quantity for row in cases.positions(text.encode(), on="2021-03-01")] == [14, -21]
