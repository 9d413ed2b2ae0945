import pytest

from occledger import BadInput
from support.memos import adjustment, ingest


def numbers(found):
    return [memo.number for memo in found.memos]


@pytest.mark.parametrize(
    ("query", "memos"),
    [
        ("snh", [46275, 37964]),
        ("DHC1  200221C00007500", [46275]),
        ("FVE", [46275]),
        ("33832d205", [46275]),
        ("#44625", [44625]),
        ("private boston", [48576]),
        ("%", []),
    ],
)
def test_a_memo_is_found_by_whatever_is_to_hand(shown, query, memos):
    assert numbers(shown.ledger.search(query)) == memos


def test_a_search_uses_nothing_later_than_its_bounds(samples):
    then = samples.checkpoint().recorded_at
    ingest(samples, adjustment(1001, "2016-01-04", "SNH1", "2016-01-05", "100 SNH", issuer="Société Exemple"))
    assert numbers(samples.search("societe")) == [1001]
    assert numbers(samples.search("SNH1", recorded_at=then)) == [37964]
    assert numbers(samples.search("SNH", known_on="2015-12-31")) == [37964]


def test_pages_hold_every_memo_once_and_the_newest_first(shown):
    pages = [shown.ledger.search(page=page, page_size=3) for page in (1, 2, 3, 4)]
    dates = [memo.date for page in pages for memo in page.memos]
    assert dates == sorted(set(dates), reverse=True)
    assert len(dates) == pages[0].total
    with pytest.raises(BadInput, match="status"):
        shown.ledger.search(status="lost")


def plain(number, words="", issuer="Example Corp."):
    memo = adjustment(number, "2024-01-02", f"R{'ABCDEFGHIJ'[number % 10]}", "2024-01-03", "$10.00", issuer=issuer)
    return memo.replace("Contract Adjustment\n", f"{words}\n\nContract Adjustment\n").encode()


def test_words_are_found_in_a_text_or_a_file_name_after_those_in_a_subject(ledger):
    filler = " ".join(f"word{n}" for n in range(400))
    ledger.ingest_files(
        [
            ("Tuesday_batch.txt", plain(1001, issuer="Zürich Mills")),
            ("b.txt", plain(1002, f"It sits in Zürich. {filler}\nO’Neil sold it for 0.7758 a share.")),
        ]
    )
    for _ in ("as ingested", "as rebuilt"):
        assert numbers(ledger.search("ZURICH")) == [1001, 1002]
        assert numbers(ledger.search("zuri o'neil 0.7758")) == [1002]
        assert numbers(ledger.search("tuesday_batch.txt")) == [1001]
        for query in ("7758", "tuesday oneil", "word", "%", "_", "x' OR 'a'='a", "\\"):
            assert numbers(ledger.search(query)) == ([1002] if query == "word" else []), query
        assert ledger.verify().ok
        ledger.rebuild()
    [found] = ledger.search("oneil").excerpts
    assert (found.file, found.text) == ("b.txt", "O’Neil sold it for 0.7758 a share.")
    assert ledger.show(1002).text.split("\n")[found.line - 1] == found.text


def test_a_copy_is_searched_only_while_the_ledger_holds_it(holding):
    ledger = holding()
    ledger.ingest_bytes("first.txt", plain(1001))
    then = ledger.checkpoint()
    ledger.ingest_bytes("resent.txt", plain(1001) + b"\n")
    assert numbers(ledger.search("resent")) == [1001]
    assert numbers(ledger.search("resent", recorded_at=then.recorded_at)) == []
    ledger.undo(then.position + 1, reason="Sent by mistake")
    assert (numbers(ledger.search("resent")), numbers(ledger.search("first"))) == ([], [1001])
