import csv
import io
from decimal import Decimal

import openpyxl
import pytest

from occledger import FileLayout
from occledger.infra.reports import fast_csv
from support.memos import cash_in_lieu

HEADER = "Account,Symbol,Qty,Held On,Cost Basis,Value,Desk\n"
SPLIT = """\
1001,.ISRG220121C600,2,2021-10-04,1200.00,500,Vol
1002,.ISRG220121C600,1,2021-10-04,700.00,500,Vol
1001,.ISRG220121C200,-1,2021-10-06,250.00,500,Vol
"""


def rolled(ledger, rows, **options):
    return ledger.positions((HEADER + rows).encode(), on="2021-11-01", **options)


def written(ledger, book, format="csv", on="2021-11-01", **options):
    ledger.write_positions(book.encode(), out := io.BytesIO(), format, on=on, **options)
    return out.getvalue()


def records(data):
    return list(csv.DictReader(io.StringIO(data.decode())))


def test_a_cost_keeps_its_total_whatever_the_number_of_contracts(cases):
    assert [(row.new_quantity, row.cost_basis) for row in rolled(cases, SPLIT)] == [(6, 1200), (3, 700), (-1, -250)]


def test_rows_of_one_account_and_new_symbol_are_summed(cases):
    first, second = rolled(cases, SPLIT, net=True)
    assert (first.account, first.new_quantity, first.cost_basis, first.netted_lines) == ("1001", 5, 950, (2, 4))
    assert (first.total_shares, first.strike_amount, first.status) == ({"ISRG": 500}, 100_000, "adjusted")
    assert (first.symbol, first.quantity, first.held_on) == (".ISRG220121C600 | .ISRG220121C200", None, None)
    assert first.columns == {"Account": "1001", "Cost Basis": "", "Value": "", "Desk": "Vol"}
    assert second == rolled(cases, SPLIT)[1]


def test_a_sum_with_an_unknown_cost_is_unknown_and_a_flat_position_stays(cases):
    (row,) = rolled(cases, "A,.ISRG220121C200,1,2021-10-06,250,,\nA,.ISRG220121C200,-1,2021-10-06,,,\n", net=True)
    assert (row.quantity, row.new_quantity, row.cost_basis) == (0, 0, None)


def test_a_sum_bears_the_warnings_of_all_its_rows(cases):
    rows = "A,.2FLX220121C10,1,2021-10-06,,,\nA,.2FLX220121C10,1,2021-09-01,,,\n"
    later, earlier = rolled(cases, rows)
    (row,) = rolled(cases, rows, net=True)
    assert set(later.warnings) < set(earlier.warnings) == set(row.warnings)


@pytest.mark.parametrize("row", ["SNH1D,1", "ISRG,100", ".ISRG220121C200,ten"])
def test_futures_stock_and_bad_rows_are_never_summed(cases, row):
    rows = f"A,{row},2015-01-02,,,\n" * 2
    assert rolled(cases, rows, net=True) == rolled(cases, rows)


def test_rows_that_could_not_be_followed_are_never_summed(holding):
    ledger = holding(cash_in_lieu(81003, "2021-02-20", "LOST1", "2021-02-10", "14 LOST + lieu 0.5 LOST", "8.00"))
    assert [row.status for row in rolled(ledger, "A,.LOST220121C5,1,2021-02-01,,,\n" * 2, net=True)] == ["unknown"] * 2


def test_cash_is_shown_against_the_strike_with_what_it_settles_for(cases):
    book = "symbol,quantity\n.OXFD210618C25,5\n.OXFD210618C20,-2\n.OXFD210618C25,-1\n.ADSX210618C5,1\n"
    days = {"held_on": "2021-02-01", "on": "2021-03-10"}
    rows = records(written(cases, book, **days))
    assert [(row["total_cash"], row["strike_amount"], row["cash_settlement"]) for row in rows] == [
        ("11000.00", "12500.00", "0.00"),
        ("-4400.00", "-4000.00", "-400.00"),
        ("-2200.00", "-2500.00", "0.00"),
        ("10.50", "500.00", ""),
    ]
    table = written(cases, book, "table", **days).decode()
    assert "Settles for" in table
    assert "against the strike amount, not a position's worth" in table


def test_every_format_gives_the_netted_rows(cases, cli, sqlite_db, tmp_path):
    first, _ = records(written(cases, HEADER + SPLIT, net=True))
    assert [first[name] for name in ("Account", "Qty", "new_quantity", "cost_basis", "netted_lines")] == [
        *("1001", "", "5", "950.00", "2 4")
    ]
    header, row, _ = openpyxl.load_workbook(io.BytesIO(written(cases, HEADER + SPLIT, "xlsx", net=True))).active.values
    assert row[header.index("cost_basis")] == 950
    (tmp_path / "book.csv").write_text(HEADER + SPLIT)
    ran = cli("positions", tmp_path / "book.csv", "--on", "2021-11-01", "--net", "--db", sqlite_db)
    assert (len(ran.out.splitlines()), ran.err) == (3, "3 rows: 2 adjusted, 1 unchanged; netted to 2\n")


def test_the_csv_shortcut_carries_the_cost_as_the_rules_do(cases, monkeypatch):
    book = HEADER + SPLIT + "1001,.CX160115C10,0,2015-04-01,,,\n1001,.NONE220121C1,-1,2021-10-04,$0.00,,\n"
    quick = written(cases, book)
    monkeypatch.setattr(fast_csv.FastCsv, "line", lambda *_: None)
    assert written(cases, book) == quick


def test_a_files_own_cost_column_keeps_its_name_and_survives_a_second_roll(cases):
    book = "symbol,quantity,cost_basis\n.TWIC220121C40,-1,$310\n"
    once = written(cases, book, held_on="2021-01-04", on="2021-03-01")
    assert [(row["cost_basis"], row["new_cost_basis"]) for row in records(once)] == [("$310", "-310.00")]
    layout = FileLayout(symbol_column="new_symbol", quantity_column="new_quantity")
    (row,) = cases.positions(once, held_on="2021-03-01", on="2021-09-01", layout=layout)
    assert (row.new_quantity, row.cost_basis) == (-4, Decimal(-310))
