"""Memos in sentences of our own, on public adjustments and on fictional ones, for tests of positions."""

import datetime as dt

from occledger.ledger.arguments import today
from support.memos import SAMPLES, adjustment

# The view of upcoming changes reads the clock of the database.
YESTERDAY, NEXT_MONTH = today() - dt.timedelta(days=1), today() + dt.timedelta(days=30)

VMIN = """#40989

Date: April 12, 2017

Subject: REX VolMAXX Short Weekly Futures Strategy ETF - Cash Distribution
Option Symbol: VMIN
Date: 04/12/17

Contract Adjustment

Effective Date: April 12, 2017
Option Symbol: VMIN remains VMIN
New Multiplier: 100
Contract Multiplier: 1
Strike Prices:
4-12-17 - Unchanged
4-13-17 - Reduced by 9.9202
Deliverable Per Contract:
4-12-17
1) 100 Example Fund (VMIN) Shares
2) $992.02 Cash
4-13-17
100 Example Fund (VMIN) Shares

Disclaimer

Written for tests.
"""

FLEX_NOTICE = """#80020

Date: September 17, 2021

Subject: Example Corp. - Flex Position Consolidations
Option Symbol: 2FLX
Effective Date: 09/20/21

Some flex series of 2FLX move to the standard class.

Disclaimer

A fictional memo, for tests.
"""


def held(number, date, root):
    """A memo whose formula contradicts its basket."""
    return adjustment(number, date, f"{root}>{root}1", date, f"100 {root} + 5 ZZZ", formula=f"{root} + 0.5 (ZZZ)")


def split(number, date, root, effective, ratio, **more):
    kind = f"{ratio} For 1 Stock Split"
    return adjustment(number, date, root, effective, f"100 {root}", kind=kind, divisor=ratio, contracts=ratio, **more)


MEMOS = [
    *(path.read_text() for path in sorted(SAMPLES.glob("*.txt"))),
    VMIN,
    FLEX_NOTICE,
    split(49297, "2021-09-22", "ISRG", "2021-10-05", 3),
    adjustment(
        36527, "2015-04-10", "CX>CX2", "2015-04-28", "104 CX", kind="4% Stock Dividend", divisor="1.04", multiplier=104
    ),
    adjustment(48402, "2021-03-08", "OXFD", "2021-03-08", "$2200.00", kind="Cash Settlement", expiration="2021-03-19"),
    adjustment(80001, "2021-02-01", "DIVI", "2021-02-10", "100 DIVI", kind="Cash Distribution", reduction="1.24"),
    split(80002, "2021-02-01", "SEVN", "2021-02-10", 7),
    adjustment(80003, "2021-02-01", "REVS>REVS1", "2021-02-10", "5 REVS", kind="Reverse Split"),
    split(80004, "2021-02-01", "TWIC", "2021-02-10", 2),
    split(80005, "2021-08-02", "TWIC", "2021-08-10", 2),
    adjustment(80006, "2021-02-01", "LGFA>LGFA1", "2021-02-10", "50 LGF.A + 50 LGF.B"),
    held(80007, "2021-02-01", "HELD"),
    adjustment(80008, "2021-02-01", "ADSX>ADSX1", "2021-02-10", "12 ADSX + $10.50"),
    split(80009, YESTERDAY, "NEXT", NEXT_MONTH, 2),
]
