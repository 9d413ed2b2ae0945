"""Whatever happens to a copy, it gives the right terms or is held."""

import random
import re
from contextlib import suppress

import pytest

from occledger.domain.basket import substance
from occledger.domain.errors import FileRefused
from support.forms import labels_first
from support.memos import SAMPLES
from support.specimens import SPECIMENS, read, terms

TEXTS = {name: text for name, (text, *_) in SPECIMENS.items()} | {
    path.name: path.read_text(encoding="utf-8") for path in sorted(SAMPLES.iterdir())
}
PIECES = [
    *("Date:", "Subject:", "Option Symbol:", "New Deliverable Per Contract:", "Multiplier:", "CUSIP:", "Note:"),
    *(
        "1) ",
        "2) ",
        "(",
        ")",
        "$",
        "=",
        " x ",
        "0",
        "0.",
        "9" * 30,
        "???",
        "changes to",
        "\f",
        "#",
        "*",
        "\\",
        "½",
        "ß",
    ),
]


def outcome(text):
    """What would reach the ledger: nothing if the copy is held or refused."""
    with suppress(FileRefused):
        reading = read(text)
        if reading.status != "needs_review":
            lines = zip(terms(reading), reading.contracts, strict=True)
            return reading.anticipated, [(line.partition(": ")[0], substance(c.deliverable)) for line, c in lines]
    return None


@pytest.mark.parametrize("ticker", ["AND", "ALL", "ON", "CASH", "FOR", "A", "TBAX", "TBDX", "NEWX", "NEW", "NO", "TBD"])
def test_a_ticker_that_spells_a_word_of_the_format_is_never_misread(ticker):
    for text, *_ in SPECIMENS.values():
        for usual in ("CDR", "ELM"):
            found, expected = read(text.replace(usual, ticker)), read(text)
            if found.status != "needs_review" or ticker not in ("AND", "NEW", "NO", "TBD"):
                assert found.status == expected.status, found.problems
                assert terms(found) == [line.replace(usual, ticker) for line in terms(expected)]


@pytest.mark.parametrize("name", TEXTS)
def test_a_copy_cut_anywhere_gives_the_right_terms_or_is_held(name):
    chance, whole = random.Random(name), outcome(TEXTS[name])
    for text in (TEXTS[name], labels_first(TEXTS[name])):
        for end in chance.sample(range(len(text)), 40):
            assert outcome(text[:end]) in (None, whole), text[:end]


@pytest.mark.parametrize("name", [name for name, text in TEXTS.items() if any(c.formula for c in read(text).contracts)])
def test_one_wrong_digit_in_a_priced_quantity_gives_the_right_terms_or_is_held(name):
    chance, text, whole = random.Random(name), TEXTS[name], outcome(TEXTS[name])
    places = {
        digit.start()
        for contract in read(text).contracts
        for index in range(len(contract.deliverable))
        for digit in re.compile(r"\d").finditer(text, *contract.spans[f"deliverable.{index}"])
    }
    assert places
    # A formula to the cent says nothing of the cents in a hundred times that.
    if re.search(r"\+ \d+\.\d\d\n", text):
        places -= {cents.start() + at for cents in re.finditer(r"\.\d\d Cash\n", text) for at in (1, 2)}
    for place in sorted(places):
        for digit in chance.sample("0123456789".replace(text[place], ""), 3):
            damaged = text[:place] + digit + text[place + 1 :]
            assert outcome(damaged) in (None, whole), damaged


@pytest.mark.parametrize("name", TEXTS)
def test_a_garbled_copy_never_crashes_the_reader_and_its_spans_stay_in_the_text(name):
    chance = random.Random(name)
    for _ in range(30):
        text = TEXTS[name]
        for _ in range(chance.randint(1, 4)):
            start, other = chance.randrange(len(text)), chance.randrange(len(text))
            piece = chance.choice([chance.choice(PIECES), text[other : other + 40], ""])
            text = text[:start] + piece + text[start + chance.choice([0, 1, 25]) :]
        with suppress(FileRefused):
            reading = read(text)
            assert (reading.status == "needs_review") == bool(reading.problems)
            spans = [*reading.spans.values(), *(span for c in reading.contracts for span in c.spans.values())]
            assert all(0 <= start <= end <= len(text) for start, end in spans)


def test_a_long_run_of_any_piece_is_got_through():
    # A pattern that backtracks would take hours on these.
    text = TEXTS["mixed merger"]
    middle = text.index("(DGW) Common")
    for piece in PIECES:
        assert outcome(text[:middle] + piece * (10_000 // len(piece)) + text[middle:]) in (None, outcome(text)), piece
