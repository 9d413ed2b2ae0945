import csv
import datetime as dt
import io
import json
import random
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from occledger import BadInput, to_json
from occledger.infra.brokers.books import FileLayout
from occledger.infra.reports import fast_csv
from occledger.infra.sheets import workbook_writing
from occledger.infra.sheets.writing import csv_cells, csv_texts
from occledger.projections.answers import adjustment_paths

DAYS = {"held_on": "2015-01-02", "on": "2024-07-01"}
ROOTS = "SNH 2FMC AIV AIV1 BPFH QLMB VMIN ISRG CX OXFD DIVI SEVN REVS TWIC LGF.A HELD ADSX 2FLX NONE".split()  # noqa: SIM905
NOTES = [
    "=1+1",
    "+cmd",
    "-2+3",
    "@SUM(A1)",
    " =1",
    "\t=1",
    "a,b",
    'say "x"',
    "a;b",
    "two\nlines",
    "<&>",
    "é ",
    "\x1b[2J",
]


def as_csv(rows):
    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_ALL).writerows(rows)
    return out.getvalue().encode()


def written(ledger, book, format):
    out = io.BytesIO()
    summary = ledger.write_positions(book, out, format, **DAYS)
    return out.getvalue(), summary


def sheets(data):
    return [[*sheet.iter_rows()] for sheet in openpyxl.load_workbook(io.BytesIO(data))]


@pytest.fixture(scope="module")
def book():
    """Plain rows first; then every kind of oddity."""
    rng = random.Random(3)
    rows = [["note", "symbol", "quantity", "held on"]]
    for place in range(600):
        odd = place > 220
        expiration = rng.choice(["150116", "160115", "210209", "210618", "220121", "250117"])
        strike = rng.choice(["00001000", "00020500", "00012125", "87.5", *(["0"] * odd)])
        symbol = f"{rng.choice(['', 'O:', '.'])}{rng.choice(ROOTS)}{expiration}{rng.choice('CPc')}{strike}"
        quantity = rng.choice(["1", "-7", "250", "0", *(["(3)", "1,200", "2.0", "1.5", "x"] * odd)])
        day = rng.choice(["", "2019-03-01", "2021-02-09", "2021-02-10", "2021-03-09", "2021-09-21", "2024-07-02"])
        row = [rng.choice(NOTES if odd else ["", "A1", "-5"]), symbol, quantity, day]
        rows.append(rng.choice([row] * 20 + [row[:3], [*row, "more"], [], ["", "SNH1D", "2", ""]]) if odd else row)
    return as_csv(rows)


def test_json_holds_the_records_of_the_api(each, book):
    positions = each.positions(book, **DAYS)
    assert json.loads(written(each, book, "json")[0]) == to_json(positions)
    assert {position.status for position in positions} >= {"adjusted", "unchanged", "expired", "unknown", "bad_row"}


def costed_book():
    """Stock, a future and options with their costs, and more rows that cannot be followed than a summary explains."""
    rng = random.Random(4)
    symbols = [*ROOTS, "SNH1D", "CASH", "TOTAL", "brk.b", *(f"{root:6}250117C00020500" for root in ROOTS * 3)]
    columns = symbols, ["1", "-7", "0", "2.5", "x"], ["12.345", "-3", "$1,200", "", "some"], ["", "2021-09-21"]
    rows = ([rng.choice(each) for each in columns] for _ in range(900))
    return as_csv([["symbol", "quantity", "cost", "held on"], *rows])


@pytest.mark.parametrize("costed", [False, True])
def test_the_csv_shortcut_gives_what_the_rules_give_row_by_row(cases, book, costed, monkeypatch):
    book = costed_book() if costed else book
    quick = written(cases, book, "csv")
    monkeypatch.setattr(fast_csv.FastCsv, "line", lambda *_: None)
    monkeypatch.setattr(fast_csv.FastCsv, "stock", lambda *_: None)
    assert written(cases, book, "csv") == quick
    assert quick[1].unresolved > len(quick[1].problems)


@given(st.lists(st.text('aé1.-,;"=+@＝ \t\n', max_size=4), max_size=4))
def test_text_cells_are_escaped_alike_singly_and_by_the_row(cells):
    assert csv_texts(cells) == csv_cells(cells)


def test_a_book_that_outgrows_the_memory_comes_out_the_same(cases, book, monkeypatch):
    roomy = written(cases, book, "csv")
    monkeypatch.setattr(fast_csv, "_CACHE_SIZE", 2)
    monkeypatch.setattr(adjustment_paths, "_ROOTS_KEPT", 10)
    assert written(cases, book, "csv") == roomy


def noted(*notes):
    return as_csv([["=note", "symbol", "quantity"], *([note, ".SEVN210618C600", "-1"] for note in notes)])


@pytest.mark.parametrize("note", [*NOTES[:6], "＝1"])
def test_users_text_never_becomes_a_formula(cases, note):
    header, row = csv.reader(io.StringIO(written(cases, noted(note), "csv")[0].decode("utf-8-sig")))
    assert (header[0], row[0], row[2]) == ("'=note", f"'{note}", "-1")
    (rows,) = sheets(written(cases, noted(note), "xlsx")[0])
    assert [(row[0].value, row[0].data_type) for row in rows] == [("=note", "s"), (note, "s")]


@pytest.mark.parametrize("note", ["https://example.com", "{=1+1}", "1e5", "<r><t>x</t></r>", "é "])
def test_a_workbook_keeps_text_as_it_is(cases, note):
    ((_, (cell, *_)),) = sheets(written(cases, noted(note), "xlsx")[0])
    assert (cell.value, cell.data_type, cell.hyperlink) == (note, "s", None)


def test_more_columns_than_a_workbook_holds_are_refused_and_not_cut():
    with pytest.raises(BadInput, match="use CSV"):
        workbook_writing.write_xlsx(io.BytesIO(), "Wide", ["x"] * 16_385, [])


def test_users_text_cannot_steer_a_terminal(cases):
    assert b"\x1b" not in written(cases, noted("\x1b[2J"), "table")[0]


def test_a_workbook_holds_numbers_and_dates_as_such(cases):
    ((header, row),) = sheets(written(cases, noted("007"), "xlsx")[0])
    cells = {name.value: cell.value for name, cell in zip(header, row, strict=True)}
    assert (cells["=note"], cells["quantity"], cells["new_quantity"], cells["new_strike"]) == ("007", -1, -7, 85.71)
    assert (cells["new_expiration"].date(), cells["deliverable"]) == (dt.date(2021, 6, 18), "100 SEVN")


@pytest.mark.parametrize(("rows", "sizes"), [(0, [1]), (2, [3]), (3, [3, 2]), (5, [3, 3, 2])])
def test_rows_that_do_not_fit_in_a_sheet_go_on_in_the_next(cases, monkeypatch, rows, sizes):
    monkeypatch.setattr(workbook_writing, "_ROWS_IN_A_SHEET", 3)
    assert [*map(len, sheets(written(cases, noted(*["x"] * rows), "xlsx")[0]))] == sizes


def test_a_cell_too_long_for_a_workbook_is_refused_and_not_cut(cases):
    with pytest.raises(BadInput, match="use CSV"):
        written(cases, noted("x" * 40_000), "xlsx")


@pytest.mark.parametrize("format", ["csv", "xlsx"])
def test_a_rolled_file_can_be_rolled_on(cases, format):
    first = io.BytesIO()
    cases.write_positions(b"symbol,quantity\n.TWIC220121C40,1\n", first, format, held_on="2021-01-04", on="2021-03-01")
    layout = FileLayout(symbol_column="new_symbol", quantity_column="new_quantity")
    second = io.BytesIO()
    cases.write_positions(first.getvalue(), second, "csv", held_on="2021-03-01", on="2021-09-01", layout=layout)
    (row,) = csv.DictReader(io.StringIO(second.getvalue().decode()))
    assert (row["input_new_quantity"], row["new_quantity"], Decimal(row["new_strike"])) == ("2", "4", 10)
