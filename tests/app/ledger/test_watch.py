import pytest

from occledger import BadInput, Ledger, RuleBroken
from support.memos import adjustment, ingest

RENAME = adjustment(70000, "2024-03-01", "OLD>NEW", "2024-03-04", "100 NEW", kind="Symbol Change")
SPIN_OFF = adjustment(70001, "2024-06-01", "NEW>NEW1", "2024-06-04", "100 NEW + 10 KID")
MERGER = adjustment(70002, "2024-06-01", "BOUGHT>NEW2", "2024-06-04", "40 NEW", kind="Merger")


def listed(ledger, **bounds):
    return {each.root: " ".join(each.covers) for each in ledger.watch_list(**bounds)}


def test_a_watch_follows_renames_and_a_ticker_covers_the_roots_that_deliver_it(ledger):
    assert ledger.watch_add(["old", "KID", "BRK.B"]).added == ("OLD", "KID", "BRKB")
    ingest(ledger, RENAME, SPIN_OFF, MERGER, adjustment(70003, "2024-06-01", "AAA>AAA1", "2024-06-04", "100 AAA + $5"))
    assert listed(ledger) == {"BRKB": "", "KID": "NEW1", "OLD": "NEW NEW1 NEW2"}
    assert [(each.root, each.watched) for each in ledger.today("2024-06-04").effective] == [
        ("NEW", True),
        ("BOUGHT", True),
        ("AAA", False),
    ]
    assert listed(ledger, known_on="2024-04-01")["OLD"] == "NEW"
    with pytest.raises(BadInput, match="NEW1 is not on the watch list; it is watched through KID, OLD"):
        ledger.watch_remove("NEW1")


def test_watching_is_an_act_like_any_other(ledger, new_db, tmp_path):
    added = ledger.watch_add(["ABC", "XYZ"])
    assert ledger.watch_add("ABC").position is None
    assert ledger.watch_add("DRY", dry_run=True).added == ("DRY",)
    then = ledger.audit()[-1].recorded_at
    removed = ledger.watch_remove("ABC")
    assert (list(listed(ledger)), list(listed(ledger, recorded_at=then))) == (["XYZ"], ["ABC", "XYZ"])
    assert [(each.summary, each.memo_id) for each in ledger.audit(kind="watch_removed")] == [
        ("no longer watching ABC", None)
    ]
    with pytest.raises(RuleBroken, match=f"undo {removed.position} first"):
        ledger.undo(added.position, reason="A mistake")
    ledger.undo(removed.position, reason="Still held")
    assert list(listed(ledger)) == ["ABC", "XYZ"]
    ledger.export(tmp_path / "all.jsonl")
    ledger.undo(added.position, reason="A mistake")
    assert listed(ledger) == {}
    with Ledger(new_db()) as restored:
        restored.restore(tmp_path / "all.jsonl")
        assert (list(listed(restored)), restored.verify().ok) == (["ABC", "XYZ"], True)


def test_the_index_is_compared_with_what_is_watched_though_no_memo_names_it(holding):
    ledger = holding(RENAME)
    index = b"number,title\n70500,Example - Reverse Split Option Symbol: HELD New Symbol: HELD1\n"
    assert ledger.review(index=index) == []
    ledger.watch_add("HELD")
    assert [(each.code, each.memo, each.watched) for each in ledger.review(index=index)] == [
        ("listed_memo_missing", 70500, True)
    ]


def test_a_positions_file_is_watched_and_its_unread_rows_are_named(cli, new_db, tmp_path):
    book, db = tmp_path / "book.csv", new_db()
    book.write_text("symbol,quantity\nSNH1  200221C00007500,-10\nAAPL,100\nSNH1200221P00005000,2\nXYZ 999999C5,1\n")
    ran = cli("watch", "add", book, "FMC", "--db", db, "--json")
    assert (ran.code, sorted(ran.json["added"])) == (1, ["AAPL", "FMC", "SNH1"])
    assert ["line 5" in row for row in ran.json["unread"]] == [True]
    files = {each["root"]: each["file"] for each in cli("watch", "list", "--db", db, "--json").json}
    assert files == {"AAPL": "book.csv", "FMC": None, "SNH1": "book.csv"}


@pytest.mark.parametrize(("given", "cause"), [("book.csv", "cannot be read"), ("A&B", "is not a root")])
def test_one_bad_argument_watches_nothing(cli, tmp_path, given, cause):
    ran = cli("watch", "add", "ABC", given, "--db", tmp_path / "new.db")
    assert (ran.code, cause in ran.err, list(tmp_path.iterdir())) == (2, True, [])
