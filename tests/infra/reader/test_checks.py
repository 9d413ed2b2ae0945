import datetime as dt

import pytest

from occledger.domain.memos.consistency import CHECKS
from support import specimens as s
from support.specimens import changed, read, terms

CUSIP = read(s.SPIN_OFF).contracts[0].deliverable[0].cusip
FUTURES = s.SPIN_OFF.index("Contract Adjustment - Futures")


def before(text, words):
    return text[: text.index(words)]


# The check, a memo that fails it, and words that its message must have.
FAULTS = [
    ("sentence_unread", changed(s.RIGHTS, "Pricing\n", "Pricing\nThe rights go to no one.\n"), "go to no one"),
    ("formula", changed(s.MIXED_MERGER, "1) 48", "1) 49"), "48.75 DGW, but the deliverable 49.75"),
    ("formula", changed(s.MIXED_MERGER, "+ 12.50", "+ 12.51"), "$1,251.00"),
    ("formula", changed(s.RIGHTS, "0.25 (", "0.2501 ("), "25.01"),
    ("formula", changed(s.RIGHTS, "CDR + ", "CDR + 0.1 (FIR) + "), "10 FIR"),
    ("formula", changed(s.RIGHTS, "(CDR RT)\n\nDis", "(CDR RT) / 2\n\nDis"), "not understood"),
    ("cash_in_lieu_arithmetic", changed(s.CASH_IN_LIEU, "$41.20", "$42.20"), "$10.55"),
    ("cash_arithmetic", changed(s.CASH_MERGER, "$61.25", "$61.35"), "$6,135.00"),
    ("cash_arithmetic", changed(s.CASH_IN_LIEU, "$10.30 Cash", "$10.80 Cash"), "$10.30"),
    ("cash_arithmetic", changed(s.NET_OF_FEES, "$0.05", "$0.06"), "does not add up"),
    ("cusip", changed(s.SPIN_OFF, CUSIP, "1" + CUSIP[1:]), "check digit"),
    ("allocation", changed(s.SPIN_OFF, "20%", "25%"), "105%"),
    ("heading_roots", changed(s.RIGHTS, "New Symbol: CDR1", "New Symbol: CDR2"), "CDR2, but the body to CDR1"),
    ("heading_date", changed(s.RIGHTS, "6/10/24", "6/11/24"), "2024-06-11, but the body 2024-06-10"),
    ("root_without_terms", s.SPIN_OFF[:FUTURES] + s.END, "ALD1D is in the heading"),
    ("root_without_terms", changed(s.SYMBOL_CHANGE, "Multiplier: 100", "Multiplier: ELM: 100"), "CDR2"),
    ("root_unassigned", changed(s.RIGHTS, "to CDR1", "to TBD"), "not yet assigned"),
    ("strike_table", changed(s.SPLIT, "31.67", "31.76"), "95.00 into 31.76"),
    ("strike_table", changed(s.STRIKE_REDUCTION, "37.65", "37.56"), "fall by 2.35"),
    ("ratio", changed(s.SPLIT, "Multiplier: 3", "Multiplier: 2"), "3 For 1"),
    ("multiplier_example", changed(s.SPIN_OFF, "$225", "$250"), "yields $250"),
    ("deliverable_unread", changed(s.RIGHTS, "(CDR RT)\n", "(CDR RT) or their value\n", 1), "or their value"),
    ("deliverable_cut", before(s.MIXED_MERGER, "3) $"), "may be cut off"),
    ("deliverable_cut", changed(s.MIXED_MERGER, "3) $", "4) $"), "from item 2 to item 4"),
    ("deliverable_cut", changed(s.SPIN_OFF, "BRCH: 20%", "FIR: 20%"), "FIR has an allocation"),
    ("terms_cut", before(s.CASH_IN_LIEU, "\nPricing")[:-2], "multiplier"),
    ("terms_unread", changed(s.SPLIT, "Divisor: 3", "Divisor: about three"), "about three"),
    ("terms_unread", changed(s.RIGHTS, "Pricing\n", "Pricing\nExercise Prices: halved\n"), "Prices: halved"),
    ("no_terms", before(s.RIGHTS, "Contract Adjustment") + "Details follow." + s.END, "new root"),
    ("instruments", s.SPIN_OFF[:FUTURES] + s.SPIN_OFF[FUTURES:].replace("37", "38"), "different securities"),
    ("recital", changed(s.CASH_IN_LIEU, "2) 37", "2) 38", 1), "recalls 38 BRCH"),
    ("dates", changed(s.RIGHTS, "June 10", "June 31"), "June 31"),
    ("memo_date", changed(s.RIGHTS, "Date: June 3, 2024", ""), "no date"),
    ("heading", "Circular 12\nJune 3, 2024\nCDR options will be adjusted by OCC.\n", "may not be OCC's"),
    ("one_memo", s.SPLIT + s.CASH_MERGER, "second memo"),
    ("one_memo", changed(s.RIGHTS, "2) 25", "2) ~~20~~ 25"), "struck-out"),
    ("root_form", changed(s.SPLIT, "CDR remains CDR", "CDR changes to CDR1D"), "form of a future"),
    ("quantity", changed(s.MIXED_MERGER, "of 0.75", "of 1.75"), "not for a fraction"),
    ("duplicate", changed(s.RIGHTS, "(CDR RT)", "(CDR)"), "listed twice"),
]


@pytest.mark.parametrize(("code", "text", "words"), FAULTS, ids=[f"{code}: {words}" for code, _, words in FAULTS])
def test_a_failed_check_holds_the_memo_and_says_what_and_where(code, text, words):
    reading = read(text)
    assert reading.status == "needs_review"
    problem = next(problem for problem in reading.problems if problem.code == code and words in problem.message)
    assert code == "memo_date" or text[slice(*problem.span)].strip()


def test_every_listed_check_can_fail():
    assert {code for code, *_ in FAULTS} == set(CHECKS)


@pytest.mark.parametrize("code", sorted(set(CHECKS) - {"memo_date", "heading"}))
def test_a_held_memo_keeps_its_number_date_and_roots(code):
    for text in (text for failed, text, _ in FAULTS if failed == code):
        reading = read(text)
        assert reading.number == int(text[1:6])
        assert dt.date(2024, 3, 1) <= reading.date <= dt.date(2024, 6, 7)
        assert {"ALD", "ALD1", "CDR"} & set(reading.roots)


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [(s.REVERSE_SPLIT, "0.066667", "0.0667"), (s.CASH_IN_LIEU, "0.1030", "0.10")],
    ids=["fraction", "cash"],
)
def test_a_formula_may_round_in_its_last_digit(text, old, new):
    assert read(changed(text, old, new)).status == "read"


@pytest.mark.parametrize("name", ["Mills", "Feed", "Taxi"])
def test_an_issuers_name_is_no_fee_that_could_explain_missing_cash(name):
    text = before(s.CASH_IN_LIEU, "ALD1 options were") + s.CASH_IN_LIEU[s.CASH_IN_LIEU.index("The cash in lieu is") :]
    short = changed(changed(text, "$10.30 Cash", "$8.30 Cash"), "0.1030", "0.0830")
    assert [problem.code for problem in read(changed(short, "Mills", name)).problems] == ["cash_arithmetic"]


def test_a_side_note_may_name_another_root():
    reading = read(changed(s.RIGHTS, "Pricing\n", "Note: CDR2 options have a memo of their own.\n\nPricing\n"))
    assert (reading.status, reading.roots) == ("read", ("CDR", "CDR1"))


@pytest.mark.parametrize(
    ("text", "words"),
    [(s.MIXED_MERGER, "holders vote"), (s.CASH_IN_LIEU.replace(": 100", ": 100 (i.e., 2.00 yields $200)"), "yields")],
    ids=["in the background", "in an example"],
)
def test_a_copy_that_ends_after_its_terms_is_read_with_a_warning(text, words):
    reading = read(before(text, words))
    assert (reading.status, terms(reading)) == ("read", terms(read(text)))
    assert [warning.code for warning in reading.warnings] == ["copy_cut"]
