"""Each source, and each way in which it can mislead. The ledger has QAA1, QBB and QCC1."""

import io

import openpyxl
import pytest

from occledger import BadInput, Ledger
from support.memos import adjustment, ingest
from support.statements import master, report, response

DAY = "2021-04-07"
OURS = "5 QAA + 6 QX.B + $30.25"


@pytest.fixture(scope="module")
def known(tmp_path_factory):
    with Ledger(tmp_path_factory.mktemp("sources") / "ledger.db", actor="ana") as ledger:
        ingest(
            ledger,
            adjustment(80001, "2021-03-01", "QAA>QAA1", "2021-03-10", OURS),
            adjustment(80002, "2021-03-01", "QBB", "2021-03-10", "$356", kind="Cash Settlement"),
            adjustment(80003, "2021-03-01", "QCC>QCC1", "2021-03-10", "6 QCC + lieu 0.25 QCC"),
            adjustment(80004, "2021-03-01", "QDD>QDD1", "2021-03-10", "100 QDD + 9 QXX"),
        )
        yield ledger


@pytest.fixture
def compared(known):
    def only(file, on=DAY):
        [found] = known.reconcile([file], on=on, dry_run=True)
        return found

    return only


def occ(*rows):
    return report(DAY, {}, [f"0706 {row} 20210407 00000000" for row in rows])


def schwab(*parts, symbol="QAA1  210618C00025000", **fields):
    listed = [dict(zip(("symbol", "assetType", "deliverableUnits", "more"), each, strict=False)) for each in parts]
    # The evening of the 7th in New York.
    contract = {"symbol": symbol, "quoteTimeInLong": 1617843600000, "multiplier": 100.0, "delta": "NaN"}
    contract |= {"optionDeliverablesList": listed or None, "nonStandard": True, **fields}
    return response({"symbol": "QAA", "callExpDateMap": {"2021-06-18:72": {"25.0": [contract]}}, "putExpDateMap": {}})


def alpaca(root, *parts, **fields):
    listed = [dict(zip(("type", "symbol", "amount", "delayed_settlement"), each, strict=False)) for each in parts]
    return {"symbol": f"{root}210618C00025000", "multiplier": "100", "size": "100", "deliverables": listed, **fields}


def massive(root, shares, *parts, cfi="OCASPN", expires="210618"):
    listed = [dict(zip(("type", "underlying", "amount"), each, strict=True)) for each in parts]
    contract = {"ticker": f"O:{root}{expires}C00025000", "underlying_ticker": root[:3], "cfi": cfi}
    return contract | {"shares_per_contract": shares, "additional_underlyings": listed}


def tasty(root, *parts):
    listed = [dict(zip(("deliverable-type", "symbol", "amount"), each, strict=True)) for each in parts]
    return response({"data": {"items": [{"root-symbol": root, "deliverables": listed}]}})


STOCKS = ("QAA", "STOCK", 5.0), ("QX/B", "STOCK", "6")
EQUITIES = ("equity", "QAA", "5"), ("equity", "QX.B", "6")
OTHERS = ("equity", "QX.B", 6), ("currency", "USD", 30.25)
QDD, QXX = "QDD1 OSTK USD EU 02 01 QDD 100 CNS 90 0.000000", "QDD1 OSTK USD EU 02 02 QXX 9 CNS 10 0.000000"
BY_COMPONENT = "Root,Type,Symbol,Quantity", "QAA1,Stock,QAA,5", "QAA1,Stock,QX.B,6"
CASES = {
    "agrees": {
        "OCC drops the dot of a symbol": report(DAY, {"QAA1": "6 QXB + 5 QAA + $30.25"}),
        "OCC's cash is one total": report(DAY, {"QAA1": "6 QXB + 5 QAA + $30 + $0.25"}),
        "OCC's cash row names the old stock": occ("QBB OSTK USD EU 01 01 QBB 100 MON 100 3.560000"),
        "OCC's older rows have a CUSIP": occ(QDD.replace("QDD 100", "QDD 74700Q105 100"), QXX),
        "OCC settles broker to broker": occ(QDD, QXX.replace("CNS", "BTB")),
        "OCC lists two groups of series": occ(QDD, QXX, QDD.replace("EU", "EL"), QXX.replace("EU", "EL")),
        "Schwab": schwab(*STOCKS, ("USD", "CURRENCY", "30.25"), optionRoot="QAA1"),
        "TD": schwab(*STOCKS, ("$CIL", "CURRENCY", 30.25), symbol="QAA1_061821C25"),
        "Alpaca's one contract comes bare": response(alpaca("QAA1", *EQUITIES, ("cash", "USD", "30.25"))),
        "Massive's one contract is an object": response({"results": massive("QAA1", 5, *OTHERS)}),
        "Massive's cash contract says 100": response([massive("QBB", 100, ("currency", "USD", 356), cfi="OCASCN")]),
        "tastytrade": tasty("QDD1", ("Shares", "QDD", "100.0"), ("Shares", "QXX", "9.0")),
        "a row for each component": master(*BY_COMPONENT, "QAA1,Cash,USD,30.25"),
        "a row for each root, in words": master("root,deliverable", "QAA1,5 QAA + 6 shares of QX.B + $30.25 cash"),
        "numbered columns": master("Root,Symbol 1,Shares 1,Symbol 2,Shares 2,Cash", "QAA1,QAA,5,QX.B,6,$30.25"),
        "decimal commas": master("root;symbol;shares;cash", "QAA1;QAA;5;30,25", "QAA1;QX.B;6;0"),
        "a row of totals": master("root,cash", "QBB,356", "Total,356"),
        "cash alone": master("root,underlying,shares,cash,notes", "QBB,QBB,0,356.00,"),
    },
    "differs": {
        "a quantity": report(DAY, {"QAA1": "6 QXB + 50 QAA + $30.25"}),
        "a cent": report(DAY, {"QAA1": "6 QXB + 5 QAA + $30.26"}),
        "cash that is left out": schwab(*STOCKS),
        "the multiplier": schwab(*STOCKS, ("USD", "CURRENCY", 30.25), multiplier=150),
        "shares beside unknown cash": response(alpaca("QCC1", ("equity", "QCC", "7"), ("cash", "USD", None, True))),
        "neither shares nor multiplier": response([massive("QAA1", 7, *OTHERS)]),
        "a master that lacks a component": master(*BY_COMPONENT),
    },
    "cannot_compare": {
        "OCC's basket is incomplete": occ(QDD),
        "OCC's method is new": occ(QDD, QXX.replace("CNS", "XYZ")),
        "OCC's row has another field": occ(QDD, QXX + " Y"),
        "OCC's cash is zero": report(DAY, {"QAA1": "6 QXB + 5 QAA + $0"}),
        "no field holds an unpriced fraction": report(DAY, {"QCC1": "6 QCC"}),
        "a type that is new": schwab(*STOCKS, ("USD", "CURRENCY", 30.25), ("QW", "WARRANT", 1)),
        "a component's field that is new": schwab(*STOCKS, ("USD", "CURRENCY", 30.25, "net")),
        "a contract's field that is new": schwab(*STOCKS, ("USD", "CURRENCY", 30.25), extraCash=4),
        "NaN": schwab(*STOCKS, ("USD", "CURRENCY", "NaN")),
        "a non-standard contract without a list": schwab(),
        "zero beside a delay": response(alpaca("QAA1", *EQUITIES, ("cash", "USD", "0", True))),
        "null beside a delay": response(alpaca("QAA1", EQUITIES[0], ("equity", "QX.B", None, True))),
        "Alpaca was not asked for deliverables": response({"option_contracts": [alpaca("QAA1")]}),
        "Massive's shares may be the multiplier": response([massive("QAA1", 100, *OTHERS)]),
        "Massive has a ticker twice": response([massive("QAA1", 5, *OTHERS), massive("QAA1", 5)]),
        "an expired contract": response([massive("QAA1", 7, expires="210319")]),
        "tastytrade's cash": tasty("QBB", ("Cash", "USD", "356")),
        "tastytrade without cash": tasty("QAA1", ("Shares", "QAA", "5"), ("Shares", "QX.B", "6")),
        "a column that is new": master("root,symbol,shares,cash,fee", "QBB,,,356,2"),
        "a master's type that is new": master(*BY_COMPONENT, "QAA1,Cash,USD,30.25", "QAA1,Right,QR,1"),
        "words that are new": master("root,deliverable", "QBB,$356 less fees"),
        "another currency": master("root,cash,currency", "QBB,356,CAD"),
        "cash on every row": master("root,symbol,shares,cash", "QAA1,QAA,5,30.25", "QAA1,QX.B,6,30.25"),
        "a figure with two readings": master("root;cash", "QBB;356,000"),
        "a row cut short": master("root,symbol,shares,cash", "QCC1,QCC,6"),
    },
}


@pytest.mark.parametrize(
    ("result", "file"), [pytest.param(x, file, id=name) for x, cases in CASES.items() for name, file in cases.items()]
)
def test_a_root_agrees_only_where_all_of_it_is_understood(compared, result, file):
    found = compared(file)
    assert found.result == result, found.message


def test_a_standard_chain_without_a_list_is_100_shares(compared):
    found = compared(schwab(symbol="QAA_061821C25", nonStandard=False))
    assert [(each.symbol, each.quantity) for each in found.theirs] == [("QAA", 100)]


@pytest.mark.parametrize(
    "file", [report(DAY, {"QBB": "$356"}), schwab(*STOCKS), master("root,cash,as of", f"QBB,356,{DAY}")]
)
def test_the_day_of_the_file_outranks_the_one_given(compared, file):
    assert str(compared(file, on="2021-05-03").on) == DAY


@pytest.mark.parametrize(
    "page",
    [
        {"option_contracts": [alpaca("QAA1", *EQUITIES)], "next_page_token": "MTAw"},
        {"results": [massive("QAA1", 5)], "next_url": "/v3/reference/options/contracts?cursor=1"},
    ],
)
def test_a_paged_response_says_that_it_is_one_page(compared, page):
    assert "one page" in compared(response(page)).message


def test_a_workbook_is_read_as_its_csv_is(compared):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["Our master"], [], ["Root", "Cash"], ["QBB", 356.0]):
        book.active.append(row)
    book.save(saved)
    assert compared(("master.xlsx", saved.getvalue())).result == "agrees"


@pytest.mark.parametrize("name", ["master.csv", "master.xlsx", "master.json"])
@pytest.mark.parametrize("asked", [["--history"], ["--on", DAY]])
def test_our_own_master_agrees_except_where_a_figure_is_open(known, cli, tmp_path, name, asked):
    assert cli("master", *asked, "--out", tmp_path / name, "--db", known._store.database.address.path).code == 0
    found = {each.root: each.result for each in known.reconcile(tmp_path / name, on=DAY, dry_run=True)}
    assert found.pop("QCC1") == "cannot_compare"
    assert {"QAA1", "QBB", "QDD1"} <= found.keys()
    assert set(found.values()) == {"agrees"}


WHOLE = report(DAY, {f"Q{n}": "1 QQ" for n in range(60)})[1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (WHOLE.replace(b"TOTAL   60", b"TOTAL   61"), "a total of 61 rows, but has 60"),
        (WHOLE[: 138 * 30], "cut short"),
        (WHOLE + WHOLE, "follows the report's total"),
        (WHOLE.replace(b"ACTIVITY DATE 04/07", b"ACTIVITY DATE 04/08", 1), "different activity dates"),
        (schwab(*STOCKS)[1][:-9], "cut short"),
        (b'{"error": "forbidden"}', "format is unknown"),
        (b"<html>No report for this day</html>", "format is unknown"),
        (b"\x89PNG\r\n", "image"),
        (b"", "empty"),
        (b"root,cash\nQBB,356\n", "give the day with --on"),
        (b"root,cash,date\nQBB,356,04/07/2021\n", "two ways"),
        (b"root,cash,date\nQBB,356,2921-04-07\n", "has not come yet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_is_refused_with_its_cause(known, content, cause):
    with pytest.raises(BadInput, match=f"^given.txt: .*{cause}"):
        known.reconcile([("given.txt", content)])


@pytest.mark.parametrize(
    "lines",
    [
        ["root,symbol,quantity", "QDD1,QDD US Equity,100", "QDD1,QXX,9"],
        ["root,symbol,quantity", "QDD1,QDD.OQ,100", "QDD1,QXX,9"],
        ["root,symbol,quantity", "QDD1,12345A109,100", "QDD1,QXX,9"],
        ["root,type,symbol,amount", "QBB,cash,EUR,356"],
        ["root,deliverable,currency", "QBB,356 cash,CAD"],
        ["root,symbol,quantity,cash,delayed", "QAA1,QAA,5,,Y", "QAA1,QXB,6,,N"],
    ],
)
def test_a_code_another_currency_or_delayed_cash_with_no_figure_cannot_be_compared(compared, lines):
    assert compared(master(*lines)).result == "cannot_compare"


@pytest.mark.parametrize(("named", "result"), [("USD", "agrees"), ("CAD", "cannot_compare")])
def test_alpacas_cash_is_compared_only_in_dollars(compared, named, result):
    cash = {"type": "cash", "symbol": named, "amount": "356"}
    assert compared(response({"symbol": "QBB210618C00005000", "deliverables": [cash]})).result == result


def test_massives_cash_contract_without_a_cfi_code_cannot_be_compared(compared):
    assert compared(response([massive("QBB", 100, ("currency", "USD", 356), cfi=None)])).result == "cannot_compare"
