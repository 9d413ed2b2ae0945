import pytest

from occledger.domain.basket import describe_basket
from support import specimens as s
from support.specimens import adjustment, changed, read, terms


def with_item(item):
    return read(adjustment("Contract Adjustment", "CDR>DGW1", f"1) 48 {s.DOGWOOD}\n2) {item}"))


@pytest.mark.parametrize(
    ("item", "expected"),
    [
        ("10 Fir Inc. (FIR) Preferred Equity Units", "10 FIR"),
        ("10 Fir Inc. (FIR) 6.25% Series A Convertible Preferred Shares", "10 FIR"),
        ("10 Fir Holdings (US) Inc. (NYSE: FIR) Common Shares", "10 FIR"),
        ('10 Fir, Inc. ("FIR.B") Class B Non-Voting Shares', "10 FIR.B"),
        ("10 Fir Inc. (FIR WS) Warrants to purchase FIR Common Shares", "10 FIR.WS"),
        ("10 Fir Daily 20+ Year Bull 3X Shares (FIR)", "10 FIR"),
        ("10 -1x Short Fir ETF (FIR) Shares", "10 FIR"),
        ("10 Fir S.A. (FIR) American Depositary Shares (ADS)", "10 FIR"),
        ("Approximately 10 Fir Inc. (FIR) Common Shares", "about 10 FIR"),
        ("Cash in lieu of .5 fractional share of DGW", "cash in lieu of 0.5 DGW (delayed)"),
        ("Cash in lieu of 0.5 fractional shares", "cash in lieu of 0.5 DGW (delayed)"),
        ("Cash in lieu of 0.5 fractional DGW ADS, less fees", "cash in lieu of 0.5 DGW, less fees (delayed)"),
        ("$995.00 Cash ($10.00 less $0.05 fee x 100)", "$995.00 cash"),
        ("$995.00 Cash [($9.00 + $0.95) x 100]", "$995.00 cash"),
        ("$995.00 Cash (50 x $19.00 = $950.00 + $45.00)", "$995.00 cash"),
        ("$995.00 Cash ($9.95 x 100, less withholdings, if any)", "$995.00 cash, less withholdings, if any"),
        ("$995.00 Cash Dividend, subject to withholding tax", "$995.00 cash, less withholding tax"),
        ("$15.00 Cash in lieu of 0.5 fractional DGW shares", "$15.00 cash"),
        ("The U.S. Dollar equivalent of C$1,200.00", "The U.S. Dollar equivalent of C$1,200.00 (undetermined)"),
        ("$995.00 Cash\nCDR options will not be adjusted for the contingent rights.", "$995.00 cash"),
    ],
)
def test_an_item_is_read_in_any_of_its_wordings(item, expected):
    reading = with_item(item)
    assert reading.problems == ()
    assert describe_basket(reading.contracts[0].deliverable) == f"48 DGW + {expected}"


@pytest.mark.parametrize(
    "item",
    [
        "10 Fir Inc. (FIR) Common Shares or $500.00 Cash",
        "10 Fir Inc. (FIR) Common Shares and Warrants",
        "10 Fir Inc. Common Stock and Gum Inc. (GUM) Common Shares",
        "10 Fir Index ETF (FIR) 20 Gum Inc. (GUM) Common Shares",
        "10 Fir Inc. Warrants for Fir Inc. (FIR) Common Shares",
        "10 1/2 Fir Inc. (FIR) Common Shares",
        "10½ Fir Inc. (FIR) Common Shares",
        "10 to 12 Fir Inc. (FIR) Common Shares",
        "10 Contingent Value Rights",
        "$1,000 principal amount of Fir Inc. (FIR) Notes",
        "C$995.00 Cash",
        "$995.00 Cash ($9.95 CAD x 100)",
        "$9.95 Cash per share",
        "$995.00 Cash plus accrued interest",
        "$995.00 Cash\nNote: A further $40.00 will be included in the deliverable.",
        "The non-electing consideration, which came to $995.00",
    ],
)
def test_an_item_that_is_not_wholly_understood_holds_the_memo(item):
    assert "deliverable_unread" in [problem.code for problem in with_item(item).problems]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("June 10, 2024", "Effective the opening of business on Monday, June 10, 2024"),
        ("June 10, 2024", "June 10, 2024 (the day after the merger was consummated)"),
        ("CDR changes to DGW1", "CDR → DGW1"),
        ("CDR changes to DGW1", "CDR (2025 LEAP) will change to DGW1"),
        ("Strike Divisor: 1", "Strike/Settlement Prices: Remain the same"),
        ("Strike Divisor: 1", "Strike Prices: Unchanged\nFutures Settlement Prices: Unchanged"),
        ("Contract Multiplier: 1", "Number of Contracts: No Change"),
        ("New Multiplier: 100", "Multiplier: 100 (e.g., 2.00 equals $200"),
        ("New Multiplier: 100", "Multiplier: DGW1: 100"),
        ("Contract: 1)", "Contract: The deliverable for DGW1 is based on the non-electing outcome (per 100 shares) 1)"),
        ("0.4875 (DGW)", ".4875 x DGW"),
        ("0.4875 (DGW)", "(0.4875) DGW"),
        ("0.4875 (DGW)", "DGW (0.4875)"),
    ],
)
def test_other_words_for_the_same_terms_read_the_same(old, new):
    reading = read(changed(s.MIXED_MERGER, old, new))
    assert (reading.problems, terms(reading)) == ((), terms(read(s.MIXED_MERGER)))
    assert reading.contracts[0].formula.shares == read(s.MIXED_MERGER).contracts[0].formula.shares


@pytest.mark.parametrize("words", ["Tripled", "Multiplied by three", "3 times the number held", "Increased threefold"])
def test_the_number_of_contracts_may_be_in_words(words):
    reading = read(changed(s.SPLIT, "Contract Multiplier: 3", f"Number of Contracts: {words}"))
    assert (reading.status, reading.contracts[0].contract_multiplier) == ("read", 3)


def test_each_root_may_have_a_multiplier_of_its_own():
    reading = read(changed(s.SYMBOL_CHANGE, "New Multiplier: 100", "New Multiplier: ELM: 100\nELM2: 105"))
    assert [contract.multiplier for contract in reading.contracts] == [100, 105]


@pytest.mark.parametrize(
    ("sentence", "delayed"),
    [
        ("OCC will delay settlement of the cash in ALD1 until it is priced.", [False, False, True]),
        ("OCC will delay settlement of the cash in lieu of BRCH shares until it is priced.", [False, False, True]),
        ("OCC will delay settlement of the BRCH component and cash portion of ALD1 until May.", [False, True, True]),
        ("OCC will delay settlement of the BRCH shares until they trade.", [False, True, True]),
        ("OCC will delay settlement of the ALD1 deliverable until the ratio is final.", [True, True, True]),
        ("Exercises of ALD1 will be subject to delayed settlement.", [True, True, True]),
    ],
)
def test_only_the_components_named_are_delayed(sentence, delayed):
    start, end = s.SPIN_OFF.index("OCC will delay"), s.SPIN_OFF.index("\n\nContract Adjustment - Futures")
    reading = read(s.SPIN_OFF[:start] + sentence + s.SPIN_OFF[end:])
    assert [part.delayed for part in reading.contracts[0].deliverable] == delayed
