"""A notice that may change terms warns on them until a person has read it."""

import csv
import io
from itertools import permutations

import pytest

from occledger import Ledger
from occledger.domain.memos.notices import may_change_terms
from occledger.infra.reader.memo import read_memo
from occledger.infra.store.read_tables import timelines
from support import sql
from support.findings import DELAYED, LATER, REVERSE_SPLIT, correct, merger, notice, priced, split
from support.memos import adjustment, ingest, refusal, warnings

CODE = "notice_unchecked"
PLAIN = "This is for the information of Clearing Members."
RIGHTS = adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + 100 ABCR", kind="Rights Distribution")


def advisory(root, date="March 10, 2021", title="Advisory", cites=None, number=60009):
    return notice(number, date, title, root, PLAIN + (f" (See OCC Information Memo #{cites})" if cites else ""))


def codes(record):
    return [each.code for each in record.warnings]


def test_a_notice_on_a_pending_action_warns_on_both_roots_in_any_order(new_db):
    tables = []
    for texts in permutations([merger(), advisory("ABC")]):
        with Ledger(db := new_db("sqlite")) as ledger:
            ingest(ledger, *texts)
            assert warnings(ledger, "XYZ1", "2021-03-15") == [CODE]
            assert codes(refusal(ledger, "ABC", "2021-03-15")) == [CODE]
            assert warnings(ledger, "ABC", "2021-03-15", held_on="2021-03-01") == [CODE]
            assert warnings(ledger, "ABC", "2021-02-01") == []
            held, expired = ledger.roll([("ABC210618C00010000", 1), ("ABC210305C00010000", 1)], held_on="2021-03-02")
            assert (CODE in codes(held), CODE in codes(expired)) == (True, False)
            assert [codes(row) for row in ledger.master("2021-03-15")] == [[CODE]]
            assert ledger.verify().ok
        tables.append(sql.read_tables(db)["ledger_roots"])
    assert tables[0] == tables[1]


@pytest.mark.parametrize(
    ("terms", "named", "root"),
    [
        (REVERSE_SPLIT, "ABC1", "ABC1"),
        (REVERSE_SPLIT, "ABC", "ABC1"),
        (merger(basket="~40 XYZ"), "XYZ1", "XYZ1"),
        (merger(basket="40 XYZ + $5").replace("Cash", "Cash, less fees"), "XYZ1", "XYZ1"),
        (merger(effective=None), "ABC", "ABC"),
        (DELAYED, "XYZ1", "XYZ1"),
        (RIGHTS, "ABC1", "ABC1"),
    ],
    ids=["fraction", "fraction, by the old root", "estimate", "fee", "anticipated", "delay", "rights"],
)
def test_a_notice_warns_on_a_root_with_something_open(holding, terms, named, root):
    assert CODE in warnings(holding(terms, advisory(named, "October 1, 2021")), root, "2021-10-04")


def test_a_notice_on_settled_terms_warns_only_if_it_cites_their_memo_or_names_an_action(holding):
    def warned(*arguments, **options):
        return warnings(holding(merger(), advisory(*arguments, **options)), "XYZ1", "2021-10-04")

    assert warned("XYZ1", "October 1, 2021") == []
    assert warned("XYZ1", "October 1, 2021", cites=60001) == [CODE]
    assert warned("QRS", "October 1, 2021", cites=60001) == [CODE]
    assert warned("XYZ1", "October 1, 2021", "Settlement Update") == [CODE]
    assert warned("ABC", "February 1, 2021") == []


def test_a_later_memo_that_determines_the_amount_ends_the_doubt(holding):
    ledger = holding(REVERSE_SPLIT, advisory("ABC1", "September 20, 2021"), priced(date="2021-09-24"))
    assert warnings(ledger, "ABC1", "2021-09-13") == []
    assert warnings(ledger, "ABC1", "2021-09-13", known_on="2021-09-21") == [CODE]


@pytest.mark.parametrize(
    ("title", "routine"),
    [
        ("Broker-To-Broker Settlement/Exercise Considerations", True),
        ("Trading Halt/Removal From Ex-By-Ex Processing", True),
        ("Expiration Pricing Consideration", True),
        ("Partial Self Tender Offer", True),
        ("Flex Position Consolidations", True),
        ("Position Limits", True),
        ("Tender Offer/Revised Consideration", False),
        ("No Contract Adjustment", False),
        ("Settlement Update", False),
        ("Net Dividend Amount", False),
    ],
)
def test_a_notice_is_harmless_only_if_all_of_its_title_is_routine(title, routine):
    reading = read_memo(advisory("ABC", title=title))
    assert (reading.status, may_change_terms(reading)) == ("notice", not routine)


def test_the_warning_keeps_to_the_three_times(ledger):
    ingest(ledger, merger())
    before = ledger.audit()[-1].recorded_at
    ingest(ledger, advisory("ABC"))
    unsigned = ledger.audit()[-1].recorded_at
    assert warnings(ledger, "XYZ1", "2021-03-15", known_on="2021-03-09") == []
    assert warnings(ledger, "XYZ1", "2021-03-15", known_on="2021-03-10") == [CODE]
    ledger.signoff(60009, actor="ben")
    assert warnings(ledger, "XYZ1", "2021-03-15", recorded_at=before) == []
    assert warnings(ledger, "XYZ1", "2021-03-15", recorded_at=unsigned) == [CODE]


@pytest.mark.parametrize(
    "clear",
    [
        lambda ledger: ledger.signoff(60009, actor="ben"),
        lambda ledger: ledger.void(60009, reason="Not OCC's"),
        lambda ledger: correct(ledger, 60009, lambda reading: reading.update(issuer="Example Corporation")),
    ],
    ids=["signoff", "void", "correct"],
)
def test_a_person_clears_the_warning_and_undo_brings_it_back(ledger, clear):
    ingest(ledger, merger(), advisory("QRS", cites=60001))
    receipt = clear(ledger)
    assert warnings(ledger, "XYZ1", "2021-03-15") == ledger.review(LATER, codes=CODE) == []
    ledger.undo(receipt.events[0].position, reason="Too hasty")
    assert warnings(ledger, "XYZ1", "2021-03-15") == [CODE]
    assert ledger.verify().ok


def test_notices_stored_before_they_were_indexed_warn_once_the_ledger_is_opened(new_db):
    with Ledger(db := new_db("sqlite")) as ledger:
        ingest(ledger, merger(), advisory("ABC"))
    forget = "DELETE FROM ledger_mentions WHERE term LIKE 'notice:%'"
    sql.execute(db, forget, "DELETE FROM ledger_roots", "UPDATE ledger_meta SET value = '3' WHERE name = 'views'")
    with Ledger(db) as ledger:
        assert warnings(ledger, "XYZ1", "2021-03-15") == [CODE]


def test_the_sql_views_warn_as_the_master_does(ledger, db, cli):
    ingest(ledger, merger(basket="~40 XYZ"), advisory("ABC"), merger(60002, basket="$900", roots="DEF"))
    rows = csv.DictReader(io.StringIO(cli("master", "--history", "--csv", "--db", db).out))
    printed = sorted((row["root"], row["warnings"]) for row in rows)
    assert sorted(map(tuple, sql.execute(db, "SELECT root, warnings FROM occ_terms"))) == printed
    assert all(f"{code}: " in str(printed) for code in (CODE, "estimate", "expiration_unknown"))


def test_no_routine_notice_is_loaded_nor_any_for_a_root_without_terms(holding, monkeypatch):
    halts = [advisory("ABC", title="Trading Halt", number=61000 + each) for each in range(3)]
    ledger = holding(*halts, advisory("IDX"), advisory("ABC", number=60010))
    loaded, load = [], timelines.unchecked_notice
    monkeypatch.setattr(timelines, "unchecked_notice", lambda memo: loaded.append(memo.id) or load(memo))
    ingest(ledger, split(60001, "2021-03-01", "2021-03-15"), advisory("IDX", number=60011))
    assert loaded == ["60010"]
