"""Files as people save them."""

import datetime as dt
import io

import openpyxl
import pytest

from occledger import BadInput
from occledger.infra.brokers.books import FileLayout

SYMBOL = "SEVN  210618C00600000"
CLEAN = f"Account,Symbol,Quantity\nMüller,{SYMBOL},1200\nB,{SYMBOL},-3\n"


def read(ledger, content, held_on="2021-02-01", **layout):
    data = content.encode() if isinstance(content, str) else content
    return ledger.positions(data, held_on=held_on, on="2021-03-01", layout=FileLayout(**layout))


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


SAVED = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman")},
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "declared separator": "sep=|\n" + CLEAN.replace(",", "|"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "title and blank rows": "Positions, close of day\n\n" + CLEAN.replace("\n", "\n,,\n\n"),
    "other headers": CLEAN.replace("Symbol,Quantity", " OPTION_SYMBOL ,Qty."),
    "repeated header": CLEAN + CLEAN.splitlines()[0],
    "accounting numbers": CLEAN.replace("1200", '"1,200"').replace("-3", "(3)"),
    "european numbers": CLEAN.replace(",", ";").replace("1200", "1.200,00").replace("-3", "3,00-"),
    "text kept as text": CLEAN.replace(SYMBOL, f'="{SYMBOL}"'),
    "workbook": workbook(
        Notes=[["Nothing here"]],
        Book=[["Positions"], [], ["Account", "Symbol", "Quantity"], ["Müller", SYMBOL, 1200.0], ["B", SYMBOL, "(3)"]],
    ),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_gives_the_same_positions_however_it_was_saved(cases, way):
    assert [(each.new_symbol, each.new_quantity, each.columns) for each in read(cases, SAVED[way])] == [
        ("SEVN  210618C00085710", 8400, {"Account": "Müller"}),
        ("SEVN  210618C00085710", -21, {"Account": "B"}),
    ]


@pytest.mark.parametrize("day", ["2021-02-15", "20210215", "2/15/2021", "15.02.21", "15-Feb-2021", "2021-02-15 16:00"])
def test_a_rows_own_day_outranks_the_one_given(cases, day):
    own, other = read(cases, f"symbol,quantity,Held On\n{SYMBOL},1,{day}\n{SYMBOL},1,\n")
    assert (own.held_on, own.new_quantity, other.new_quantity) == (dt.date(2021, 2, 15), 1, 7)


def test_a_workbooks_dates_are_days(cases):
    data = workbook(Book=[["symbol", "qty", "as of"], [SYMBOL, 1, dt.date(2021, 2, 1)]])
    assert read(cases, data, held_on=None)[0].new_quantity == 7


def test_a_trade_date_is_not_the_day_held(cases):
    with pytest.raises(BadInput, match="--held-on"):
        read(cases, f"symbol,quantity,trade date\n{SYMBOL},1,2021-01-04\n", held_on=None)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"{SYMBOL};ten;", "'ten' is not a number"),
        (f"{SYMBOL};;", "the quantity is missing"),
        (f"{SYMBOL};1,5;", "not a whole number"),
        (f"{SYMBOL};1.000;", "ambiguous: 1 or 1000"),
        (f"{SYMBOL};1;01/02/2021", "--date-order"),
        (f"{SYMBOL};1;2021-02-30", "is not a date"),
        (f"{SYMBOL};1;2021-03-02", "is after the day asked about"),
        (f"{SYMBOL};1;;extra", "beyond the header ('extra')"),
        (";3;", "the symbol is missing"),
        ("SEVN 600 call;1;", "is not an option symbol"),
    ],
)
def test_a_bad_row_is_kept_and_reported_with_its_line(cases, row, cause):
    good, bad, last = read(cases, f"symbol;quantity;held on\n{SYMBOL};2;\n\n{row}\n{SYMBOL};2;\n")
    assert (good.status, bad.status, bad.new_symbol, last.status) == ("adjusted", "bad_row", None, "adjusted")
    assert bad.warnings[0].message.startswith("line 4: ")
    assert cause in bad.warnings[0].message


def test_the_user_settles_what_is_ambiguous(cases):
    text = f"Papier;Anzahl;Tag\n{SYMBOL};1.000;01/02/2021\n"
    columns = {"symbol_column": "papier", "quantity_column": "Anzahl", "held_on_column": "Tag"}
    (found,) = read(cases, text, decimal="comma", date_order="dmy", **columns)
    assert (found.quantity, found.held_on) == (1000, dt.date(2021, 2, 1))


def test_a_stock_is_left_as_it_is(cases):
    (stock,) = read(cases, "symbol,quantity\nSEVN,150.5\n")
    assert (stock.status, stock.new_quantity) == ("not_an_option", None)


BOOK = [["symbol", "quantity"], [SYMBOL, 1]]
REFUSED = {
    "is empty": b"",
    "needs a header above it": f"{SYMBOL},1\n",
    "could be in 'Qty' and 'Quantity'": f"symbol,Qty,Quantity\n{SYMBOL},1,2\n",
    "line 2: a quotation mark": f'symbol,quantity\n"{SYMBOL},1\n{SYMBOL},1\n',
    "old .xls workbook": b"\xd0\xcf\x11\xe0" + bytes(100),
    "damaged workbook": workbook(Book=BOOK)[:900],
    "choose one with --sheet": workbook(One=BOOK, Two=BOOK),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_read_safely_is_refused_with_the_cause(cases, cause):
    with pytest.raises(BadInput, match=cause):
        read(cases, REFUSED[cause])
