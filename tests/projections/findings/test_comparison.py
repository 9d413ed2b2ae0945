import datetime as dt

import pytest

from occledger import BadInput
from support.memos import adjustment

MERGER = adjustment(1001, "2024-03-01", "ABC>ABC1", "2024-03-04", "50 ABC")


def item(number, title, published="Sat, 02 Mar 2024 01:30:00 +0000"):
    return (
        f"<item><title>#{number}</title><link>https://example.invalid/?number={number}++&amp;date=202403</link>"
        f"<category>Options</category><description>{title}</description><pubDate>{published}</pubDate></item>"
    )


def feed(*items):
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<rss version="2.0"><channel>{"".join(items)}</channel></rss>'


HELD, OTHER = item(1001, "Example - Split Option Symbol: ABC"), item(1003, "Café S&amp;P - Merger Option Symbol: XYZ")
FEED = feed(HELD, item(1002, "<![CDATA[Example - Cash in Lieu<br>Option Symbol: ABC1]]>"), OTHER, item(1004, "Fees"))


@pytest.mark.parametrize(
    "saved",
    [FEED.encode(), FEED.encode("utf-16"), FEED.encode("cp1252"), ("\r\n" + FEED.replace("&amp;", "&")).encode()],
    ids=["utf-8", "utf-16", "cp1252", "copied from a browser"],
)
def test_every_memo_of_a_feed_is_counted_and_only_the_tracked_are_findings(holding, saved):
    ledger = holding(MERGER)
    found = ledger.compare_index(saved)
    assert (found.listed, found.present, found.missing, found.missing_not_tracked) == (4, 1, 3, 2)
    assert [(each.number, each.tracked) for each in found.memos] == [(1002, True), (1004, False), (1003, False)]
    assert (found.memos[2].title, found.memos[2].posted) == (
        "Café S&P - Merger Option Symbol: XYZ",
        dt.date(2024, 3, 1),
    )
    assert [each.memo for each in ledger.review(index=saved)] == [1002]
    assert ledger.compare_index(saved, known_on="2024-02-29").listed == 0


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (FEED[:-40], "not a whole RSS feed"),
        (feed(), "lists no memos"),
        (feed(item(1002, "")), "item 1: memo 1002 has no title"),
        (feed(HELD.replace("#1001", "#1009")), "different memo numbers"),
        ("<html><body>Sign in</body></html>", "neither OCC's RSS feed"),
        ('<!DOCTYPE rss [<!ENTITY a "b">]><rss/>', "document type"),
    ],
)
def test_a_damaged_feed_is_refused_and_never_counted_short(holding, text, said):
    with pytest.raises(BadInput, match=said):
        holding(MERGER).compare_index(text.encode())


def test_no_open_findings_is_never_said_alone_while_memos_are_missing(cli, new_db, tmp_path):
    (memo := tmp_path / "memo.txt").write_text(MERGER)
    (index := tmp_path / "feed.xml").write_bytes(feed(HELD, OTHER).encode())
    cli("ingest", memo, "--db", db := new_db())
    asked, counts = (
        ("review", "--index", index, "--db", db),
        "2 listed, 1 present, 1 missing, 1 missing but not tracked",
    )
    assert "No open findings, but the ledger lacks memos" in cli(*asked).out
    assert counts in cli(*asked).out
    assert (cli(*asked, "--json").json, counts in cli(*asked, "--json").err) == ([], True)
    listed = cli(*asked, "--missing", "--json")
    assert (listed.code, [each["number"] for each in listed.json["memos"]]) == (1, [1003])
    assert "#1003" in cli(*asked, "--missing").out
