"""Completeness against an export of OCC's memo search. The exports here are fictional."""

import datetime as dt
import io

import openpyxl
import pytest

from occledger import BadInput
from occledger.infra.memo_index.titles import symbols_in
from support.findings import ALLOCATED, BETWEEN_MEMBERS, LATER, listed, merger, notice, only, split
from support.memos import ingest

HEADER = "number,post date,ex/eff date, title\n"
ROWS = [
    (60004, dt.date(2022, 5, 20), "Other, Inc. - Name Change Option Symbol: XYZW New Symbol: QRS"),
    (60003, dt.date(2022, 5, 2), "Société, Inc. - Split Option Symbol: XYZ"),
    (60001, dt.date(2021, 3, 1), "EXAMPLE CORP. - MERGER OPTION SYMBOL: ABC NEW SYMBOL: XYZ1"),
]
MISSING = [("listed_memo_missing", "XYZ", 60003)]


def export(rows=ROWS, line='{},{:%b-%d-%Y},,"{}"\n', header=HEADER, encoding="utf-8"):
    return (header + "".join(line.format(*row) for row in rows)).encode(encoding)


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Search of 2 January"])
    for rows in sheets:
        sheet = book.create_sheet()
        sheet.append(HEADER.strip().split(","))
        for number, day, title in rows:
            sheet.append([number, day, None, title])
    book.save(file)
    return file.getvalue()


def full(count, first=1):
    return export([(number, dt.date(2020, 1, 2), "Notice") for number in range(first, first + count)])


def test_a_listed_memo_on_a_delivered_security_is_missing_until_it_is_ingested(ledger):
    ingest(ledger, merger())
    (found,) = ledger.review(LATER, index=export())
    assert (found.id, found.code, found.memo, found.roots) == (
        "60003-59095e",
        "listed_memo_missing",
        60003,
        ("XYZ", "XYZ1"),
    )
    assert listed(ledger, index=export(), root="XYZ") == listed(ledger, index=export(), root="XYZ1") == MISSING
    assert listed(ledger, index=export(), root="ABC") == listed(ledger, index=export(), known_on="2022-05-01") == []
    ledger.rebuild()
    assert ledger.review(LATER, index=export(ROWS[::-1]), known_on="2022-05-02") == [found]

    while_open = dt.datetime.now(dt.UTC)
    ingest(ledger, split(60003, "2022-05-02", "2022-05-16", "XYZ"))
    assert listed(ledger, index=export(), codes=found.code) == []
    assert ledger.review(LATER, index=export(), recorded_at=while_open) == [found]


def test_a_listed_memo_is_one_finding_for_every_basket_in_any_order(holding):
    texts = merger(), ALLOCATED.replace("#60001", "#60002").replace("ABC", "DEF")
    one, other = (holding(*order).review(LATER, index=export()) for order in (texts, texts[::-1]))
    assert one == other
    assert [each.roots for each in one] == [("XYZ", "DEF1", "XYZ1")]


def test_a_root_that_only_a_notice_names_is_not_tracked(holding):
    ledger = holding(notice(60002, "March 5, 2021", "Broker-To-Broker Settlement", "XYZ", BETWEEN_MEMBERS))
    assert listed(ledger, index=export()) == []


def test_a_copy_without_its_number_is_the_listed_memo_of_its_day_and_roots(holding):
    ledger = holding(merger(None))
    assert listed(ledger, index=export()) == MISSING
    two_that_day = export([ROWS[2], (60002, *ROWS[2][1:])])
    assert [memo for _, _, memo in listed(ledger, index=two_that_day)] == [60001, 60002]


def test_a_memo_that_is_both_cited_and_listed_is_one_finding(holding):
    assert listed(holding(merger(cites=[60003])), index=export()) == [("cited_memo_missing", "ABC", 60003)]


def test_an_export_at_the_cap_is_flagged_until_shorter_ones_replace_it(holding):
    ledger = holding(merger())
    (found,) = ledger.review(index=full(2500))
    assert (found.id, found.code, found.root, found.memo) == ("1-2500-b30fa9", "index_capped", None, None)
    assert "2,500" in found.message
    assert ledger.review(index=full(2500), root="ABC") == [found]
    assert ledger.review(index=full(2499) + full(2, 2500)) == []
    assert ledger.acknowledge(found.id, reason="The rest is in another file").code == "index_capped"
    assert ledger.review(index=full(2500)) == []


def test_a_listed_memo_can_be_acknowledged_with_or_without_the_file(holding):
    for given, root in ((None, None), (export(), "XYZ")):
        ledger = holding(merger())
        found = only(ledger, "listed_memo_missing", index=export())
        assert ledger.acknowledge(found.id, reason="Another company's", index=given).root == root
        assert ledger.review(LATER, index=export()) == []


def test_every_way_of_saving_an_export_gives_the_same_finding(holding):
    ledger = holding(merger())
    (found,) = ledger.review(LATER, index=export())
    serials = [(number, (day - dt.date(1899, 12, 30)).days, title) for number, day, title in ROWS]
    forms = {
        "byte-order mark": export(encoding="utf-8-sig"),
        "code page": export(line='{},{:%m/%d/%y},,"{}"\r\n', encoding="cp1252"),
        "Unicode text": export(line="{}\t{:%d-%b-%y}\t\t{}\r\n", header=HEADER.replace(",", "\t"), encoding="utf-16"),
        "semicolons": export(line="{};{:%d.%m.%Y};;{}\n", header="sep=;\n" + HEADER.replace(",", ";")),
        "grouped thousands": export(line='"{:,}",{:%Y-%m-%d} 00:00:00,,"{}"\n'),
        "serial dates": export(serials, line='{}.0,{},,"{}"\n'),
        "unquoted titles": export(line="{},{},,{}\n"),
        "other columns": export(line='"{2}",x,{0},{1}\n', header="Title,Seen,Memo No.,Posted\n"),
        "title and total": b"My search\n\n" + export() + b",,,\nTotal: 3\n",
        "workbook": workbook(ROWS[:1], ROWS[1:]),
        "two files": [export(ROWS[:2]), export(ROWS[1:])],
    }
    answers = {form: ledger.review(LATER, index=index, known_on=LATER) for form, index in forms.items()}
    assert answers == {form: [found] for form in forms}


def test_a_post_date_that_could_be_two_days_is_not_guessed(holding):
    ledger, index = holding(merger()), export(ROWS[1:], line='{},{:%m/%d/%Y},,"{}"\n')
    assert only(ledger, "listed_memo_missing", index=index).message.startswith("#60003 names XYZ")
    with pytest.raises(BadInput, match=r"line 2: .*'05/02/2022'.*YYYY-MM-DD"):
        ledger.review(index=index, known_on="2022-03-01")


def test_a_file_that_cannot_show_completeness_is_refused_with_the_cause(holding, tmp_path):
    ledger = holding(merger())
    for index, cause in [
        (b"", "not an export"),
        (b"symbol,quantity\nABC,1\n", "no row has the headings"),
        (b"%PDF-1.7", "not a table"),
        (export([]), "lists no memos"),
        (export([("n/a", *ROWS[1][1:])]), "line 2: 'n/a' is not a memo number"),
        (export([(*ROWS[1][:2], "")]), "line 2: memo 60003 has no title"),
        (tmp_path / "none.csv", "none.csv: No such file"),
        (tmp_path, "directory"),
    ]:
        with pytest.raises(BadInput, match=cause):
            ledger.review(index=index)


def test_the_command_reads_every_index_given(new_db, cli, tmp_path):
    db, files = new_db(), {"memo.txt": merger().encode(), "a.csv": export(), "b.xlsx": workbook(ROWS[:1])}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    cli("ingest", tmp_path / "memo.txt", "--db", db)
    ran = cli("review", "--db", db, "--index", tmp_path / "a.csv", "--index", tmp_path / "b.xlsx", "--json")
    assert (ran.code, [each["memo"] for each in ran.json]) == (1, [60003])
    assert cli("review", "--db", db, "--index", tmp_path / "memo.txt").code == 2


@pytest.mark.parametrize(
    ("title", "symbols"),
    [
        ("ALL GOOD CORP - NAME/ SYMBOL CHANGE OPTION SYMBOL: AGC NEW SYMBOL: AG * * * UPDATE * * *", "AGC AG"),
        ("X - MERGER OPTION SYMBOLS:AB/ 2AB NEW SYMBOLS: C1/2C1 FUTURES SYMBOL: AB1D DATE: ???", "AB 2AB C1 2C1 AB1D"),
        ("X - Merger Option Symbol: 06/16/2025 - AB remains AB 06/17/2025 - AB becomes CD1", "AB CD1"),
        ("X - Split Option Symbols: AB, AB1 and 2AB", "AB AB1 2AB"),
        ("X - Split Option Symbol: AB.A", "ABA"),
        ("X - Merger Option Symbol: AB New Symbol: TBD", "AB"),
        ("X - Name Change Option Symbol: TBA New Symbol: IS", "TBA IS"),
        ("Example Corp. (ABC) - Trading Halt", "ABC"),
        ("MULTIPLE FLEX POSITION CONSOLIDATIONS", ""),
    ],
)
def test_a_title_names_the_symbols_in_a_symbols_place_and_no_other_word(title, symbols):
    assert symbols_in(title) == tuple(symbols.split())
