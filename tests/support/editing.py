"""A fictional spin-off, and an analyst's edits to its reading."""

import json

from support.memos import adjustment, cash_in_lieu
from support.sql import execute, is_postgresql

BASKET = "100 ABC + 6 XYZ + lieu 0.5 XYZ"
DAY = "2024-03-04"
SPIN_OFF = adjustment(50100, "2024-03-01", "ABC>ABC1", DAY, BASKET)
PRICED = cash_in_lieu(50101, "2024-03-12", "ABC1", DAY, BASKET, "40.00", cites=[50100])
UNRELATED = adjustment(50102, "2024-04-01", "DEF>DEF1", "2024-04-02", "50 DEF")
MERGER = adjustment(50103, "2024-05-01", "GHI>JKL1,2GHI>2JKL1", None, "30 JKL", kind="Merger")
# Its formula contradicts its deliverable.
HELD = adjustment(50104, "2024-06-03", "MNO>MNO1", "2024-06-04", "25 MNO", formula="0.52 (MNO)")


def edited(ledger, memo, terms=None, **top):
    """The memo's template, with other values at its top and in its first contract."""
    body = json.loads(ledger.correction_template(memo))
    if terms:
        body["contracts"][0] |= terms
    return json.dumps(body | top, indent=2)


def shares(quantity, symbol="DEF"):
    """Terms that deliver so many shares, with the formula to match."""
    return {
        "deliverable": [{"type": "shares", "symbol": symbol, "quantity": str(quantity)}],
        "formula": {"shares": {symbol: str(quantity / 100)}},
    }


def now(ledger):
    return ledger.audit()[-1].recorded_at


def changes(record):
    return [str(change) for change in record.changes]


def tamper(db, table, statement):
    guard = f"{table}_append_only ON {table}" if is_postgresql(db) else f"{table}_no_update"
    execute(db, f"DROP TRIGGER {guard}", statement)
