"""A ticker may be a word of the memo's own format."""

import pytest

from occledger.domain.basket import describe_basket
from occledger.infra.reader.memo import read_memo
from support.memos import adjustment, cash_in_lieu

WORDS = ["NOTE", "NEW", "AS", "OLD", "NO", "FOR", "ALL", "ON", "ARE", "CASH", "OPEN", "UNIT"]


def terms(text):
    reading = read_memo(text)
    assert reading.problems == ()
    return [(each.old_root, each.new_root, describe_basket(each.deliverable)) for each in reading.contracts]


@pytest.mark.parametrize("word", WORDS)
def test_a_word_of_the_format_is_read_as_a_root_and_as_a_security(word):
    days = 50001, "2024-06-01"
    renamed = adjustment(*days, f"{word}>{word}1", "2024-06-04", f"100 {word} + 5 XYZ")
    assert terms(renamed) == [(word, f"{word}1", f"100 {word} + 5 XYZ")]
    split = adjustment(*days, word, "2024-06-04", f"100 {word}", kind="2 for 1 Split", divisor=2, contracts=2)
    assert terms(split) == [(word, word, f"100 {word}")]
    priced = cash_in_lieu(*days, f"{word}1", "2024-05-28", f"6 {word} + lieu 0.25 {word}", "10")
    assert terms(priced) == [(f"{word}1", f"{word}1", f"6 {word} + $2.50 cash")]


@pytest.mark.parametrize("word", WORDS)
@pytest.mark.parametrize("rows", ["CUSIPs: {}: 037833100\nABC: 594918104", "CUSIPs: ABC: 594918104\n{}: 037833100"])
def test_a_word_of_the_format_keeps_its_cusip(word, rows):
    text = adjustment(50001, "2024-06-01", "ABC>ABC1", "2024-06-04", f"100 ABC + 5 {word}")
    reading = read_memo(text.replace("Pricing", f"{rows.format(word)}\n\nPricing"))
    cusips = {part.symbol: part.cusip for part in reading.contracts[0].deliverable}
    assert (reading.problems, cusips) == ((), {"ABC": "594918104", word: "037833100"})


def test_new_in_brackets_is_no_ticker_without_other_evidence():
    text = adjustment(50001, "2024-06-01", "ABC>ABC1", "2024-06-04", "10 NEW", formula="0.10 (ABC)")
    assert "deliverable_unread" in [problem.code for problem in read_memo(text).problems]


def test_the_root_new_is_no_part_of_the_label_that_follows_it():
    text = adjustment(50001, "2024-06-01", "NEW", "2024-06-04", "100 NEW", kind="Special Dividend", reduction="1.50")
    text = text.replace("Option Symbol: NEW remains NEW\n", "")
    text = text.replace("New Deliverable", "Option Symbol: NEW remains NEW\nDeliverable")
    assert terms(text) == [("NEW", "NEW", "100 NEW")]


def test_the_root_note1_is_no_footnote():
    text = adjustment(50001, "2024-06-01", "ABC>NOTE,ABC1>NOTE1", "2024-06-04", "100 NOTE", kind="Symbol Change")
    shares = "Example Issuer Inc. (NOTE) Common Shares"
    text = text.replace(f"1) 100 {shares}", f"NOTE: 100 {shares}\nNOTE1: 1) 20 {shares}\n2) $5.00 Cash")
    assert terms(text) == [("ABC", "NOTE", "100 NOTE"), ("ABC1", "NOTE1", "20 NOTE + $5.00 cash")]
