import datetime as dt

import pytest

from occledger import Ledger
from occledger.domain.market.market_days import market_day, next_business_day
from occledger.infra.store.read_tables import tables
from occledger.ledger.arguments import today
from support.memos import adjustment, called_off, ingest

# The Thursday before Good Friday, on which the exchanges close and the banks do not.
THURSDAY = "2024-03-28"


def firm(number, root, effective, published="2024-03-20"):
    return adjustment(number, published, f"{root}>{root}1", effective, f"100 {root} + $5")


def held(number, root, effective, published="2024-03-20"):
    return adjustment(number, published, f"{root}>{root}1", effective, f"100 {root} + $5", formula=f"{root} + 0.07")


def roots(items):
    return [each.root for each in items]


@pytest.mark.parametrize(
    ("day", "following"), [(THURSDAY, "2024-04-01"), ("2024-10-11", "2024-10-14"), ("2025-01-08", "2025-01-10")]
)
def test_business_days_are_those_of_the_exchange(day, following):
    assert str(next_business_day(dt.date.fromisoformat(day))) == following


def test_the_day_changes_at_midnight_in_new_york():
    late, early = (dt.datetime(2024, 3, 29, hour, 30, tzinfo=dt.UTC) for hour in (3, 4))
    assert (market_day(late).day, market_day(early).day) == (28, 29)


def test_a_change_is_listed_through_the_week_before_it_and_on_its_own_morning(ledger):
    days = {"OLD": "2024-03-27", "NOW": THURSDAY, "MON": "2024-04-01", "WED": "2024-04-03", "FAR": "2024-05-01"}
    ingest(ledger, *(firm(70000 + place, *each) for place, each in enumerate(days.items())))
    found = ledger.today(THURSDAY)
    assert [(each.root, each.new_root, each.memo, each.summary) for each in found.effective] == [
        ("NOW", "NOW1", 70001, "100 NOW + $5.00 cash")
    ]
    assert [(each.root, each.when) for each in found.upcoming] == [("MON", "next_business_day"), ("WED", "this_week")]
    assert ledger.today(THURSDAY, known_on="2024-03-19").effective == ()
    assert ledger.today(THURSDAY, recorded_at="2020-01-01").upcoming == ()


def test_what_fell_on_a_closed_day_is_news_on_the_next_morning(holding):
    assert roots(holding(firm(70000, "SAT", "2024-03-30")).today("2024-04-01").effective) == ["SAT"]


def test_a_held_memo_is_listed_under_the_day_of_its_heading_and_gives_no_terms(new_db):
    with Ledger(new_db()) as ledger:
        cut_off = firm(70001, "CUT", "2024-04-01").partition("Contract Adjustment")[0]
        assert ingest(ledger, held(70000, "ABC", "2024-04-01"), cut_off) == ["needs_review"] * 2
        found = ledger.today(THURSDAY)
        assert [(each.root, each.status) for each in found.upcoming] == [("ABC", "held"), ("CUT", "held")]
        assert "$5" not in found.upcoming[0].summary
        assert sorted(roots(found.needs_attention)) == ["ABC", "CUT"]
        ledger.void(70000, reason="Not OCC's")
        assert roots(ledger.today(THURSDAY).upcoming) == ["CUT"]


def test_a_change_moves_with_its_update_and_goes_when_it_is_called_off(holding):
    moved = adjustment(70001, "2024-03-25", "ABC>ABC1", "2024-04-02", "100 ABC + $5", update=True)
    merger = adjustment(70002, "2024-03-20", "XYZ>XYZ1", None, "50 QQ", kind="Merger")
    ledger = holding(firm(70000, "ABC", THURSDAY), moved, merger)
    found = ledger.today(THURSDAY)
    assert (found.effective, [each.memo for each in found.upcoming], roots(found.anticipated)) == ((), [70001], ["XYZ"])
    ingest(ledger, called_off(70003, "2024-03-26", "XYZ", cites=[70002]))
    assert ledger.today(THURSDAY).anticipated == ()


def test_an_accelerated_expiration_is_listed_on_its_day(holding):
    memo = adjustment(70000, "2024-03-01", "ABC", "2024-03-04", "$2500", kind="Cash Merger", expiration="2024-04-19")
    [change] = holding(memo).today("2024-04-19").effective
    assert (change.root, change.summary.startswith("expiration accelerated")) == ("ABC", True)


def test_what_arrived_is_what_was_recorded_and_not_undone(ledger):
    ledger.ingest_bytes("first.txt", firm(70000, "ABC", THURSDAY).encode())
    mistake = ledger.ingest_bytes("second.txt", firm(70001, "XYZ", THURSDAY).encode())
    assert [each.file for each in ledger.today().arrived] == ["second.txt", "first.txt"]
    ledger.undo(mistake.position, reason="Another desk's")
    assert [each.memo for each in ledger.today().arrived] == [70000]
    assert ledger.today(today() + dt.timedelta(days=10)).arrived == ()


def test_the_morning_without_its_findings_takes_no_pass_over_the_ledger(holding, monkeypatch):
    ledger = holding(firm(70000, "ABC", THURSDAY))
    ledger.watch_add("ABC")
    for name in ("all_terms", "all_summaries"):
        monkeypatch.setattr(tables, name, lambda _: pytest.fail("it read the whole ledger"))
    assert roots(ledger.today(THURSDAY, limit=0).effective) == ["ABC"]


def test_the_queue_puts_what_is_watched_first_and_then_what_is_nearest(new_db):
    with Ledger(new_db()) as ledger:
        ingest(
            ledger,
            held(10000, "AAA", "1999-03-01", "1999-02-01"),
            held(70001, "BBB", "2024-04-15"),
            held(70002, "CCC", "2024-03-27"),
            held(70003, "DDD", "2024-03-29"),
            held(70004, "EEE", THURSDAY),
        )
        assert roots(ledger.review(THURSDAY)) == ["EEE", "DDD", "CCC", "BBB", "AAA"]
        ledger.watch_add("BBB")
        found = ledger.today(THURSDAY, limit=2)
        assert (roots(found.needs_attention), found.open_findings) == (["BBB", "EEE"], 5)
        first = found.needs_attention[0]
        assert (first.issuer, str(first.effective), first.files) == ("Example Corp.", "2024-04-15", ("memo.txt",))


def test_the_command_prints_the_three_lists(cli, new_db):
    db = new_db()
    with Ledger(db) as ledger:
        ingest(ledger, firm(70000, "ABC", THURSDAY), firm(70001, "XYZ", THURSDAY), held(70002, "XYZ", "2024-04-01"))
    assert cli("watch", "add", "xyz", "--db", db).out == "Now watching XYZ\n"
    found = cli("today", "--on", THURSDAY, "--watched", "--db", db, "--json").json
    assert [
        [(each["root"], each["memo"], each["watched"]) for each in found[name]]
        for name in ("effective", "upcoming", "needs_attention")
    ] == [[("XYZ", 70001, True)], [("XYZ", 70002, True)], [("XYZ", 70002, True)]]
    text = cli("today", "--on", THURSDAY, "--db", db).out
    assert text.index("XYZ → XYZ1  (watched)  #70001") < text.index("ABC → ABC1") < text.index("Monday 2024-04-01")
