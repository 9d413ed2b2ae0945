"""A fictional memo of each kind, with the terms that it must give."""

from occledger.domain.basket import describe_basket, plain
from occledger.domain.errors import FileRefused
from occledger.infra.documents.text import documents
from occledger.infra.reader.memo import read_memo

END = "\nDisclaimer\n\nA fictional memo, for tests.\n"


def terms(reading):
    """One line for each contract."""
    return [
        f"{c.old_root}>{c.new_root} {c.effective}"
        + "".join(
            f" {sign}{plain(figure)}"
            for sign, figure, usual in (
                ("$", c.multiplier, None),
                ("/", c.strike_divisor, 1),
                ("-", c.strike_reduction, None),
                ("x", c.contract_multiplier, 1),
            )
            if figure not in (None, usual)
        )
        + f": {describe_basket(c.deliverable)}"
        for c in reading.contracts
    ]


def read(content):
    (document,) = documents(content.encode() if isinstance(content, str) else content)
    if document.refusal:
        raise FileRefused(document.refusal)
    return read_memo(document.text)


def changed(text, old, new, count=-1):
    assert old in text
    return text.replace(old, new, count)


def memo(number, day, subject, heading, body):
    return f"#{number}\n\nDate: {day}\n\nSubject: {subject}\n{heading}\n\n{body.strip()}\n{END}"


SPIN_OFF = memo(
    70001,
    "March 1, 2024",
    "Alder Mills Inc. - Distribution",
    "Option Symbols: ALD/2ALD\nNew Symbols: ALD1/2ALD1\nFutures Symbol: ALD1D\nNew Symbol: ALD2D\nDate: 3/11/24",
    """
Contract Adjustment - Options

Effective Date: March 11, 2024
Option Symbols: ALD changes to ALD1
2ALD changes to 2ALD1
Strike Prices: No Change
Number of Contracts: No Change
Multiplier: 100 (e.g., a premium of 2.25 yields $225)
New Deliverable Per Contract: 1) 100 Alder Mills Inc. (ALD) Common Shares
2) 37 Birch Paper Corp. (BRCH) Class A Common Shares
3) Cash in lieu of 0.25 fractional BRCH shares
Settlement Allocation: ALD: 80%
BRCH: 20%
CUSIPs: ALD: 01234A103
BRCH: 09876B206

Pricing

ALD1 = ALD + 0.3725 (BRCH)

Delayed Settlement

OCC will delay settlement of the cash portion of the ALD1 deliverable until the fraction has a price.

Contract Adjustment - Futures

Effective Date: March 11, 2024
Futures Symbol: ALD1D changes to ALD2D
Settlement Prices: No Change
Number of Contracts: No Change
Multiplier: 100
New Deliverable Per Contract: 1) 100 Alder Mills Inc. (ALD) Common Shares
2) 37 Birch Paper Corp. (BRCH) Class A Common Shares
3) Cash in lieu of 0.25 fractional BRCH shares

Pricing

ALD2D = ALD + 0.3725 (BRCH)

Background

Alder hands its paper business to its holders. The distribution ratio is 0.3725 BRCH for each ALD share. The record \
date is March 4, 2024, and the payable date is March 8, 2024.
""",
)
CASH_IN_LIEU = memo(
    70002,
    "March 18, 2024",
    "Adjusted Alder Mills Inc. - Cash In Lieu Settlement",
    "Adjusted Option Symbol: ALD1",
    """
ALD1 options were adjusted on March 11, 2024 (See OCC Information Memo #70001). The new deliverable became 1) 100 \
Alder Mills Inc. (ALD) Common Shares, 2) 37 Birch Paper Corp. (BRCH) Class A Common Shares, and 3) Cash in lieu of \
0.25 fractional BRCH shares.

The cash in lieu is:

0.25 x $41.20 = $10.30 per ALD1 Contract

OCC will require the cash on every exercise during the period of March 11, 2024 through March 18, 2024.

New Deliverable Per Contract: 1) 100 Alder Mills Inc. (ALD) Common Shares
2) 37 Birch Paper Corp. (BRCH) Class A Common Shares
3) $10.30 Cash
Strike Prices: Unchanged
Multiplier: 100

Pricing

ALD1 = ALD + 0.37 (BRCH) + 0.1030
""",
)
NET_OF_FEES = (
    CASH_IN_LIEU.replace(
        "ALD1 Contract", "ALD1 Contract\n\nAfter the fee it is: $10.30 - (37 x $0.05) = $8.45 per ALD1"
    )
    .replace("$10.30 Cash", "$8.45 Cash")
    .replace("0.1030", "0.0845")
)


def adjustment(kind, roots, items, *, strikes="Strike Divisor: 1", count=1, multiplier=100, after="", number=70010):
    """A memo of June 3, 2024, on terms from June 10. `roots` is "OLD" or "OLD>NEW"."""
    old, _, new = roots.partition(">")
    heading = f"Option Symbol: {old}\n" + (f"New Symbol: {new}\n" if new else "") + "Date: 6/10/24"
    body = f"""
Contract Adjustment

Effective Date: June 10, 2024
Option Symbol: {old} {f"changes to {new}" if new else f"remains {old}"}
{strikes}
Contract Multiplier: {count}
New Multiplier: {multiplier}
New Deliverable Per Contract: {items}

{after}
"""
    return memo(number, "June 3, 2024", f"Cedar Tools Inc. - {kind}", heading, body)


def anticipated(text):
    text = changed(text, "Date: 6/10/24", "Date: ???").replace("Inc. - ", "Inc. - Anticipated ", 1)
    return changed(text, "Effective Date: June 10, 2024", "Date: The business day after the deal closes.")


CEDAR = "Cedar Tools Inc. (CDR) Common Shares"
DOGWOOD = "Dogwood Steel Corp. (DGW) Common Shares"
DEAL = "Background\n\nCedar's holders vote on a merger with Dogwood Steel Corp."
STRIKES = "Old Strike New Strike\n90.00 30.00\n95.00 31.67\n100.00 33.33"

SPLIT = adjustment("3 For 1 Stock Split", "CDR", f"100 {CEDAR}", strikes="Strike Divisor: 3", count=3, after=STRIKES)
REVERSE_SPLIT = adjustment(
    "Reverse Split",
    "CDR>CDR1",
    f"1) 6 (New) {CEDAR}\n2) Cash in lieu of approximately 0.6667 fractional CDR shares",
    after="Pricing\n\nCDR1 = 0.066667 (CDR)",
)
STRIKE_REDUCTION = adjustment(
    "Cash Distribution",
    "CDR",
    f"100 {CEDAR}",
    strikes="Strike Prices: Reduced by 2.35 (e.g., a strike of 40.00 is reduced to 37.65)",
)
MIXED_MERGER = adjustment(
    "Contract Adjustment",
    "CDR>DGW1",
    f"1) 48 {DOGWOOD}\n2) Cash in lieu of 0.75 fractional DGW shares\n3) $1,250.00 Cash ($12.50 x 100)",
    after=f"Pricing\n\nDGW1 = 0.4875 (DGW) + 12.50\n\n{DEAL}",
)
ELECTION = adjustment(
    "Contract Adjustment",
    "CDR>DGW1",
    "100 x the non-electing merger consideration",
    after=f"Delayed Settlement\n\nOCC will delay settlement of DGW1 until the elections are counted.\n\n{DEAL}",
)
RIGHTS = adjustment(
    "Rights Distribution",
    "CDR>CDR1",
    f"1) 100 {CEDAR}\n2) 25 Cedar Tools Inc. Rights (CDR RT)",
    after="Pricing\n\nCDR1 = CDR + 0.25 (CDR RT)",
)
CASH_MERGER = memo(
    70011,
    "June 7, 2024",
    "Cedar Tools Inc. - Cash Settlement/Acceleration of Expirations",
    "Option Symbol: CDR\nDate: 6/10/24",
    """
The merger has closed.

Contract Adjustment

Date: June 10, 2024
New Deliverable Per Contract: $6,125.00 Cash ($61.25 x 100), less fees, if any

Acceleration of Expirations

Later series will have their expiration dates advanced to 6-21-2024.
""",
)
SYMBOL_CHANGE = memo(
    70012,
    "June 7, 2024",
    "Cedar Tools Inc. - Name/Symbol/CUSIP Change",
    "Option Symbols: CDR/CDR2\nNew Symbols: ELM/ELM2\nDate: 6/10/24",
    """
Cedar becomes Elm Works Inc.

Date: June 10, 2024
Option Symbols: CDR changes to ELM
CDR2 changes to ELM2
Underlying Security: CDR changes to ELM
Contract Multiplier: 1
Strike Divisor: 1
New Multiplier: 100
Deliverable Per Contract: ELM: 100 Elm Works Inc. (ELM) Common Shares
ELM2: 1) 20 Elm Works Inc. (ELM) Common Shares
2) $7.15 Cash
CUSIP: ELM: 01234A103
""",
)
TWO_DAYS = changed(
    changed(MIXED_MERGER, "CDR\nNew Symbol: DGW1", "6/10/24 - CDR remains CDR\n6/11/24 - CDR becomes DGW1"),
    "CDR changes to DGW1",
    "6/10/24 - CDR remains CDR\n6/11/24 - CDR changes to DGW1",
)
FUTURES_SPLIT = memo(
    70013,
    "June 3, 2024",
    "Cedar Tools Inc. - 2 For 1 Stock Split",
    "Futures Symbol: CDR1D\nEx-Date: 6/10/24",
    f"""
Contract Adjustment

Effective Date: June 10, 2024
Futures Symbol: Unchanged
Number of Contracts: Doubled
Multiplier: 100
Settlement Prices: Divided by 2
New Deliverable Per Contract: 100 {CEDAR}
""",
)
CANCELLED = memo(
    70014,
    "June 10, 2024",
    "Cedar Tools Inc. - Contract Adjustment",
    "Option Symbol: CDR\nDate: 6/10/24",
    """
In the bankruptcy, the shares were canceled. Effective June 10, 2024, CDR options are adjusted to no longer call for \
delivery of any shares upon exercise. An exercised put is paid its full aggregate strike.
""",
)
RIGHTS_EXPIRY = memo(
    70020,
    "July 1, 2024",
    "Adjusted Cedar Tools Inc. - Rights Expiration",
    "Adjusted Option Symbol: CDR1",
    f"""
On July 1, 2024, CDR1 was adjusted to no longer call for delivery of the lapsed rights. The deliverable for CDR1 \
options is now 100 {CEDAR}.
""",
)
CONSOLIDATION = memo(
    70021,
    "July 2, 2024",
    "Adjusted Cedar Tools Inc. - Position Consolidation",
    "Adjusted Option Symbol: CDR1\nConsolidation Effective Date: 7/3/24",
    f"""
The deliverable for CDR1 options is now 100 {CEDAR}. So OCC will consolidate all CDR1 options into CDR. That will be \
effective on July 3, 2024.
""",
)
DETERMINATION = memo(
    70022,
    "June 14, 2024",
    "Adjusted Cedar Tools Inc. - Determination of Deliverable",
    "Adjusted Option Symbol: DGW1",
    f"""
DGW1 options were adjusted on June 10, 2024 (See OCC Information Memo #70010). They are no longer subject to delayed \
settlement.

New Deliverable Per Contract: 87 {DOGWOOD}
Strike Prices: Unchanged
Multiplier: 100

Pricing

DGW1 = 0.87 (DGW)
""",
)
FURTHER = memo(
    70023,
    "August 1, 2024",
    "Adjusted Alder Mills Inc. - Further Adjustment",
    "Adjusted Option Symbol: ALD1\nDate: 8/5/24",
    """
ALD1 options were adjusted on March 11, 2024. Birch has now been bought for cash.

Contract Adjustment

Effective Date: August 5, 2024
Option Symbol: ALD1 remains ALD1
Strike Divisor: 1
Contract Multiplier: 1
New Multiplier: 100
New Deliverable Per Contract: 1) 100 Alder Mills Inc. (ALD) Common Shares
2) $1,860.30 Cash ((37 x $50.00) + $10.30)

Pricing

ALD1 = ALD + 18.603
""",
)

_SPUN = "2024-03-11 $100: 100 ALD + 37 BRCH + cash in lieu of 0.25 BRCH (delayed)"
_MIXED = "$100: 48 DGW + cash in lieu of 0.75 DGW (delayed) + $1,250.00 cash"

# The memo, its main kind, and its terms.
SPECIMENS = {
    "spin-off": (SPIN_OFF, "distribution", [f"ALD>ALD1 {_SPUN}", f"2ALD>2ALD1 {_SPUN}", f"ALD1D>ALD2D {_SPUN}"]),
    "cash in lieu": (CASH_IN_LIEU, "cash_in_lieu", ["ALD1>ALD1 None $100: 100 ALD + 37 BRCH + $10.30 cash"]),
    "net of fees": (NET_OF_FEES, "cash_in_lieu", ["ALD1>ALD1 None $100: 100 ALD + 37 BRCH + $8.45 cash"]),
    "further": (FURTHER, "further_adjustment", ["ALD1>ALD1 2024-08-05 $100: 100 ALD + $1,860.30 cash"]),
    "whole split": (SPLIT, "split", ["CDR>CDR 2024-06-10 $100 /3 x3: 100 CDR"]),
    "futures split": (FUTURES_SPLIT, "split", ["CDR1D>CDR1D 2024-06-10 $100 /2 x2: 100 CDR"]),
    "odd split": (
        adjustment("3 For 2 Stock Split", "CDR>CDR1", f"150 {CEDAR}", strikes="Strike Divisor: 1.5", multiplier=150),
        "split",
        ["CDR>CDR1 2024-06-10 $150 /1.5: 150 CDR"],
    ),
    "stock dividend": (
        adjustment("5% Stock Dividend", "CDR>CDR1", f"105 {CEDAR}", strikes="Strike Divisor: 1.05", multiplier=105),
        "stock_dividend",
        ["CDR>CDR1 2024-06-10 $105 /1.05: 105 CDR"],
    ),
    "reverse split": (
        REVERSE_SPLIT,
        "reverse_split",
        ["CDR>CDR1 2024-06-10 $100: 6 CDR + cash in lieu of about 0.6667 CDR (delayed)"],
    ),
    "strike reduction": (STRIKE_REDUCTION, "cash_dividend", ["CDR>CDR 2024-06-10 $100 -2.35: 100 CDR"]),
    "added cash": (
        adjustment(
            "Special Dividend", "CDR>CDR1", f"1) 100 {CEDAR}\n2) $235.00 Cash", after="Pricing\n\nCDR1 = CDR + 2.35"
        ),
        "cash_dividend",
        ["CDR>CDR1 2024-06-10 $100: 100 CDR + $235.00 cash"],
    ),
    "stock merger": (
        adjustment(
            "Contract Adjustment", "CDR>DGW1", f"128 {DOGWOOD}", after=f"Pricing\n\nDGW1 = 1.28 (DGW)\n\n{DEAL}"
        ),
        "merger",
        ["CDR>DGW1 2024-06-10 $100: 128 DGW"],
    ),
    "mixed merger": (MIXED_MERGER, "merger", [f"CDR>DGW1 2024-06-10 {_MIXED}"]),
    "anticipated merger": (anticipated(MIXED_MERGER), "merger", [f"CDR>DGW1 None {_MIXED}"]),
    "root a day later": (TWO_DAYS, "merger", [f"CDR>CDR 2024-06-10 {_MIXED}", f"CDR>DGW1 2024-06-11 {_MIXED}"]),
    "cash merger": (CASH_MERGER, "cash_merger", ["CDR>CDR 2024-06-10: $6,125.00 cash, less fees, if any"]),
    "election": (
        ELECTION,
        "election",
        ["CDR>DGW1 2024-06-10 $100: 100 x the non-electing merger consideration (undetermined) (delayed)"],
    ),
    "determination": (DETERMINATION, "determination", ["DGW1>DGW1 None $100: 87 DGW"]),
    "rights": (RIGHTS, "rights", ["CDR>CDR1 2024-06-10 $100: 100 CDR + 25 CDR.RT"]),
    "rights expiry": (RIGHTS_EXPIRY, "rights_expiration", ["CDR1>CDR1 2024-07-01: 100 CDR"]),
    "consolidation": (CONSOLIDATION, "consolidation", ["CDR1>CDR 2024-07-03: 100 CDR"]),
    "symbol change": (
        SYMBOL_CHANGE,
        "symbol_change",
        ["CDR>ELM 2024-06-10 $100: 100 ELM", "CDR2>ELM2 2024-06-10 $100: 20 ELM + $7.15 cash"],
    ),
    "cancelled shares": (CANCELLED, "liquidation", ["CDR>CDR 2024-06-10: nothing"]),
}
