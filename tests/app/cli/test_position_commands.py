import json

import openpyxl
import pytest

DAYS = ("--held-on", "2021-02-01", "--on", "2021-03-01")
GOOD = "symbol,quantity\n.SEVN210618C600,1\n.NONE210618C5,2\n"


@pytest.fixture
def run(cli, sqlite_db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "book.csv").write_text(GOOD)
    return lambda *arguments: cli(*arguments, "--db", sqlite_db)


def test_positions_prints_the_promised_json(run):
    ran = run("positions", "book.csv", *DAYS, "--json")
    first, second = ran.json
    assert [first[name] for name in ("symbol", "quantity", "new_symbol", "new_quantity", "warnings")] == [
        ".SEVN210618C600",
        "1",
        "SEVN  210618C00085710",
        "7",
        [],
    ]
    assert (first["deliverable"][0]["quantity"], second["deliverable"]) == ("100", None)
    assert (ran.code, ran.err) == (0, "2 rows: 1 adjusted, 1 unknown root; 1 with warnings\n")


def test_a_table_ties_each_warning_to_its_rows(run):
    *_, row, note = run("positions", "book.csv", *DAYS).out.splitlines()
    assert (row.split()[0], row.split()[-1]) == (".NONE210618C5", "[1]")
    assert note == "[1] no memo in this ledger gives terms for NONE"


def test_a_bad_row_needs_a_person_and_the_rest_is_still_written(run, tmp_path):
    (tmp_path / "book.csv").write_text(GOOD + ".SEVN210618C600,ten\n")
    ran = run("positions", "book.csv", *DAYS, "--out", "rolled.xlsx")
    assert (ran.code, ran.out) == (1, "")
    assert "line 4: the quantity 'ten' is not a number" in ran.err
    assert openpyxl.load_workbook(tmp_path / "rolled.xlsx").active.max_row == 4


def test_a_fault_far_down_a_file_leaves_no_half_of_a_book(run, tmp_path):
    (tmp_path / "book.csv").write_text(GOOD + ".SEVN210618C600,1\n" * 1500 + '"open,1\n')
    ran = run("positions", "book.csv", *DAYS, "--json")
    assert (ran.code, ran.json["error"]["code"]) == (2, "bad_input")
    assert run("positions", "book.csv", *DAYS, "--out", "rolled.xlsx").code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["book.csv"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["book.csv", "--out", "book.csv"], "replaces no file"),
        (["book.csv", "--out", "rolled.txt"], "add --csv or --json"),
        (["book.csv", "--out", "rolled.xlsx", "--csv"], "does not go with"),
        (["absent.csv"], "absent.csv cannot be read"),
        (["-"], "standard input is empty"),
    ],
)
def test_bad_usage_names_its_cause(run, tmp_path, arguments, cause):
    ran = run("positions", *arguments, *DAYS)
    assert (ran.code, (tmp_path / "book.csv").read_text()) == (2, GOOD)
    assert cause in ran.err


def test_json_with_a_file_to_write_prints_the_summary(run, tmp_path):
    assert run("positions", "book.csv", *DAYS, "--json", "--out", "rolled.json").json["rows"] == 2
    assert len(json.loads((tmp_path / "rolled.json").read_text())) == 2


def test_price_and_exercise_print_the_promised_json(run):
    at = ("--on", "2020-12-08", "--price", "AIV=41.28", "--json")
    assert run("price", "aiv1", *at).json["price"] == "41.23"
    found = run("exercise", ".AIV1201218C40", "--contracts", 2, *at).json
    assert [found[name] for name in ("strike_amount", "intrinsic_value", "break_even")] == [
        "8000.00",
        "245.78",
        "40.03",
    ]
    assert [part.get("quantity") or part["amount"] for part in found["deliverable"]] == ["196", "154.90"]


def test_a_put_is_told_as_a_delivery(run):
    lines = [line.split() for line in run("exercise", ".REVS1210618P2", "--on", "2021-03-01").out.splitlines()]
    assert lines[1:3] == [["Delivers", "5", "REVS"], ["Receives", "$200.00"]]


@pytest.mark.parametrize("command", ["master", "upcoming"])
def test_every_format_of_the_master_lists_the_same_roots(run, tmp_path, command):
    asked = (command, "--on", "2021-02-05")
    roots = [row["root"] for row in run(*asked, "--json").json]
    assert "SEVN" in roots
    assert [line.partition(",")[0] for line in run(*asked, "--csv").out.splitlines()[1:]] == roots
    run(*asked, "--out", "list.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "list.xlsx").active["A"][1:]] == roots
    column = 0 if command == "master" else 2
    assert [line.split()[column] for line in run(*asked).out.splitlines()[1 : len(roots) + 1]] == roots
