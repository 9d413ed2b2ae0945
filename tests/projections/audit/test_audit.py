import csv
import io

import openpyxl
import pytest

from occledger import BadInput, DatabaseError, NoAnswer, UnknownMemo
from occledger.infra.files.system import os_user
from support.editing import DAY, SPIN_OFF, changes, edited, now, shares, tamper
from support.memos import adjustment, ingest
from support.pdfs import memo_pdf
from support.sql import execute, is_postgresql


def events(records):
    return [f"{each.memo_id} {each.event}" for each in records]


def test_a_roots_trail_has_what_led_into_it_and_nothing_of_other_roots(desk):
    assert events(desk.audit("abc1")) == [
        *("50100 memo_received", "50100 announced"),
        *("50101 memo_received", "50101 recited", "50101 cash_in_lieu_determined", "50101 settled"),
    ]
    assert events(desk.audit("ABC1", known_on="2024-03-11")) == ["50100 memo_received", "50100 announced"]
    assert events(desk.audit("ABC1", memo="#50100")) == ["50100 memo_received", "50100 announced"]


def test_filters_combine_and_a_period_includes_both_its_ends(desk):
    first = desk.void(50102, reason="sent in error", actor="Ben Ito").events[0].recorded_at
    last = desk.signoff(50100, actor="cy").events[0].recorded_at
    desk.void(50103, reason="likewise")
    assert events(desk.audit(actor="ben  ITO")) == ["50102 memo_voided", "50102 withdrawn"]
    assert events(desk.audit(kind="voided, memo-signed-off", since=first, until=last)) == [
        "50102 memo_voided",
        "50100 memo_signed_off",
    ]
    assert events(desk.audit("DEF1", since=first)) == ["50102 memo_voided", "50102 withdrawn"]
    assert events(desk.audit(kind=["voided"], recorded_at=first)) == ["50102 memo_voided"]
    assert desk.audit(since="2999-01-01") == desk.audit(until="2000-01-01") == []


def test_pages_make_up_the_whole_chain(desk):
    whole = desk.audit()
    assert desk.audit(limit=4) + desk.audit(after=4) == whole
    assert [each.position for each in whole] == list(range(1, len(whole) + 1))
    assert whole[-1].hash == desk.checkpoint().hash


def test_the_machines_users_stand_beside_the_asserted_actor(desk, db):
    record = desk.void(50102, reason="sent in error", actor="someone else").events[0]
    db_user = execute(db, "SELECT session_user")[0][0] if is_postgresql(db) else None
    assert (record.actor, record.os_user, record.db_user) == ("someone else", os_user(), db_user)
    assert record.reason == "sent in error"


def test_each_correction_shows_what_it_changed_even_after_another_replaced_it(desk):
    desk.correct(50102, edited(desk, 50102, shares(55)), reason="first")
    desk.correct(50102, edited(desk, 50102, shares(60)), reason="second")
    assert [changes(each)[0] for each in desk.audit(kind="corrected")] == [
        "DEF: DEF shares: 50 DEF → 55 DEF",
        "DEF: DEF shares: 55 DEF → 60 DEF",
    ]


def test_a_mistyped_filter_is_an_error_and_not_an_empty_trail(small):
    with pytest.raises(NoAnswer, match="names ZZZ"):
        small.audit("ZZZ")
    with pytest.raises(UnknownMemo, match="#999"):
        small.audit(memo=999)
    with pytest.raises(BadInput, match="'deleted' is not a kind"):
        small.audit(kind="deleted")
    with pytest.raises(BadInput, match="backwards"):
        small.audit(since="2024-02-01", until="2024-01-01")


def test_every_format_has_the_same_events_and_keeps_a_reason_as_text(small, cli):
    reason = '=SUM(A1), "née"\nsecond line'
    small.correct(50102, edited(small, 50102, shares(55)), reason=reason)
    listed = cli("audit", "--json").json
    rows = list(csv.DictReader(io.StringIO(cli("audit", "--csv").out)))
    assert cli("audit", "-o", "trail.xlsx").code == 0
    header, *cells = openpyxl.load_workbook("trail.xlsx").active.rows
    sheet = [{name.value: cell for name, cell in zip(header, row, strict=True)} for row in cells]
    assert [x["hash"] for x in listed] == [x["hash"] for x in rows] == [x["hash"].value for x in sheet]
    assert (listed[-3]["reason"], rows[-3]["reason"]) == (reason, "'" + reason)
    assert (sheet[-3]["reason"].value, sheet[-3]["reason"].data_type) == (reason, "s")
    assert "50 DEF → 55 DEF" in rows[-3]["changes"]
    assert "50 DEF → 55 DEF" in cli("audit", "DEF1").out
    assert cli("audit", "--actor", "nobody", "--json").json == []
    assert cli("audit", "ZZZ", "--json").json["error"]["code"] == "unknown_root"


def test_a_printed_time_bounds_a_query_at_that_very_event(small, cli):
    small.void(50102, reason="sent in error")
    small.void(50103, reason="likewise")
    printed = cli("audit", "--kind", "voided").out.splitlines()[1].split()[1]
    assert events(small.audit(kind="voided", recorded_at=printed)) == ["50102 memo_voided"]


def test_every_copy_comes_back_byte_for_byte(desk):
    copies = {"memo.pdf": memo_pdf(SPIN_OFF), "wide.txt": SPIN_OFF.encode("utf-16"), "memo.txt": SPIN_OFF.encode()}
    for name, content in copies.items():
        desk.ingest_bytes(name, content)
    assert {each.name: desk.original(50100, each.sha256[:8]).content for each in desk.show(50100).copies} == copies
    with pytest.raises(UnknownMemo, match="no single copy"):
        desk.original(50100, "")


def test_an_altered_original_is_never_handed_out_or_quoted(desk, db):
    tamper(db, "ledger_originals", "UPDATE ledger_originals SET content = 'forged'")
    for ask in (lambda: desk.original(50100), lambda: desk.show(50100), lambda: desk.explain("ABC1", DAY)):
        with pytest.raises(DatabaseError, match="no longer matches its hash"):
            ask()


def test_an_original_replaces_no_file(small, cli, tmp_path):
    assert cli("show", 50100, "--original", "memo.txt").code == 0
    assert cli("show", 50100, "--original", "-").out == SPIN_OFF
    for name in ("memo.txt", "occledger.db", "other.db-wal", "no/folder.txt", ""):
        assert cli("show", 50101, "--original", name).code == 2
    assert (tmp_path / "memo.txt").read_text() == SPIN_OFF
    assert not list(tmp_path.glob(".*"))


def test_show_uses_nothing_later_than_its_bounds(desk):
    before = now(desk)
    desk.correct(50102, edited(desk, 50102, shares(55)), reason="misread")
    assert desk.show(50102).correction.reason == "misread"
    assert desk.show(50102, recorded_at=before).correction is None
    with pytest.raises(UnknownMemo, match="did not then hold"):
        desk.show(50102, known_on="2024-03-31")


def test_a_check_passes_only_where_it_had_something_to_test(small):
    read, held = ({each.code: each.outcome for each in small.show(memo).checks} for memo in (50100, 50104))
    assert (read["formula"], read["cusip"], read["strike_table"]) == ("passed", "not_applicable", "nothing_found")
    assert held["formula"] == "failed"
    assert "passed" not in held.values()


def test_the_trail_of_a_memo_follows_it_to_its_number(ledger):
    terms = "2024-03-01", "ABC>ABC1", DAY, "50 ABC"
    ingest(ledger, adjustment(None, *terms))
    unnumbered = ledger.audit()[0].memo_id
    ingest(ledger, adjustment(50100, *terms))
    assert ledger.show(unnumbered).id == "50100"
    assert ledger.audit(memo=50100) == ledger.audit()
    assert ledger.show(50100).copies[-1].recorded_at == ledger.audit()[0].recorded_at
