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
