"""A memo's own rounding of strikes."""

import json

import msgspec
import pytest

from occledger import Ledger, RuleBroken
from occledger.domain.memos.identity import fingerprint
from occledger.domain.wording import terms_in_words
from occledger.infra.reader.memo import read_memo
from support.memos import adjustment, ingest

EIGHTHS = "Each strike price will be divided by 1.5, and then rounded to the nearest 1/8."


def split(words="", table=""):
    text = adjustment(
        50001, "2024-06-01", "ABC>ABC1", "2024-06-04", "150 ABC", kind="3 for 2 Split", divisor=1.5, multiplier=150
    )
    text = text.replace("Contract Adjustment", f"{words}\n\nContract Adjustment")
    return text.replace("Disclaimer", f"{table}\n\nDisclaimer")


def new_strike(ledger):
    book = b"symbol,quantity\nABC   240719C00035000,1\n"
    [position] = ledger.positions(book, held_on="2024-06-03", on="2024-06-05")
    return str(position.new_strike)


@pytest.mark.parametrize(
    ("words", "strike"),
    [
        ("", "23.33"),
        (EIGHTHS, "23.38"),
        ("Adjusted strikes will be rounded to the nearest eighth of a point.", "23.38"),
        ("Strike prices will be rounded to the nearest $0.05.", "23.35"),
        ("Strike prices will be rounded to the nearest quarter.", "23.25"),
        ("Strike prices will be rounded to the nearest penny.", "23.33"),
        ("Strike prices will be rounded to three decimal places.", "23.333"),
    ],
)
def test_strikes_are_rounded_as_the_memo_says(tmp_path, words, strike):
    with Ledger(tmp_path / "ledger.db") as ledger:
        assert ingest(ledger, split(words)) == ["recorded"]
        assert new_strike(ledger) == strike


def test_a_rounding_is_read_in_the_table_of_terms():
    [contract] = read_memo(split().replace("Strike Divisor: 1.5", f"Strike Prices: {EIGHTHS}")).contracts
    assert "strikes rounded to the nearest 0.125" in terms_in_words(contract)


@pytest.mark.parametrize(
    "words",
    [
        "Strike prices will be rounded down to the nearest 1/8.",
        "Strike prices will be rounded to the nearest 1/3.",
        "Strike prices will be rounded to the nearest listed interval.",
        "Strike prices will not be rounded to the nearest 1/8.",
        "Strike prices will be truncated.",
        "Strike prices will be rounded to the nearest 1/8 for strikes above 25.",
        f"{EIGHTHS} Strikes will be rounded to the nearest cent.",
    ],
)
def test_a_rounding_that_is_not_understood_holds_the_memo(words):
    assert any("round" in problem.message for problem in read_memo(split(words)).problems)


def test_the_rounding_of_shares_is_not_that_of_strikes():
    reading = read_memo(split("Fractional shares will be rounded up to the nearest whole share."))
    assert reading.contracts[0].strike_increment is None
    assert not any("rounding of strikes" in problem.message for problem in reading.problems)


@pytest.mark.parametrize(("printed", "agrees"), [("23.38", True), ("23.375", True), ("23.33", False)])
def test_the_strike_table_is_checked_with_the_rounding(printed, agrees):
    table = f"Old Strike New Strike\n30.00 20.00\n35.00 {printed}\n45.00 30.00"
    assert ("strike_table" not in [problem.code for problem in read_memo(split(EIGHTHS, table)).problems]) == agrees


def test_a_rounding_changes_no_fingerprint_and_its_absence_no_digest():
    plain, rounded = read_memo(split()), read_memo(split(EIGHTHS))
    assert fingerprint(plain) == fingerprint(rounded)
    assert b"strike_rounding" not in msgspec.json.encode(plain, order="sorted")


def test_a_correction_states_and_removes_a_rounding(tmp_path):
    with Ledger(tmp_path / "ledger.db") as ledger:
        ingest(ledger, split())

        def correct(increment):
            body = json.loads(ledger.correction_template(50001))
            body["contracts"][0]["strike_rounding"] = increment
            ledger.correct(50001, json.dumps(body), reason="as printed")
            return new_strike(ledger)

        with pytest.raises(RuleBroken, match="changes nothing"):
            correct(None)
        with pytest.raises(RuleBroken, match="can be rounded"):
            correct("0.333")
        assert (correct("0.125"), correct(None)) == ("23.38", "23.33")
