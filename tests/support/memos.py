"""Writes fictional memos in OCC's format, so that tests speak in the input's own text.

A basket is written short: "100 ABC + 6 XYZ + lieu 0.75 XYZ + $20.92", with "~" before an approximate quantity.
"""

import datetime as dt
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest

import occledger.cli
from occledger.domain.basket import describe_basket

SAMPLES = Path(occledger.cli.__file__).parent.parent / "samples"


def adjustment(
    number,
    date,
    roots,
    effective,
    basket,
    *,
    kind="Distribution",
    update=False,
    cites=(),
    divisor=1,
    reduction=None,
    contracts=1,
    multiplier=100,
    expiration=None,
    formula=None,
    issuer="Example Corp.",
):
    """`roots` is "ABC", "ABC>ABC1" or several of those, by commas. Without `effective`, the memo is anticipated."""
    pairs = [(pair.partition(">")[0], pair.rpartition(">")[2]) for pair in roots.split(",")]
    renamed = [new for old, new in pairs if new != old]
    lines = [
        *_top(number, date, f"{issuer} - {'' if effective else 'Anticipated '}{kind}"),
        f"Option Symbol: {'/'.join(old for old, _ in pairs)}",
        *([f"New Symbol: {'/'.join(renamed)}"] if renamed else []),
        f"Date: {_day(effective):%m/%d/%y}" if effective else "Date: ???",
        *(["* * * Update * * *"] if update else []),
        "",
        *(f"This follows an earlier memo (See OCC Information Memo #{cited}).\n" for cited in cites),
        "Contract Adjustment",
        "",
        f"Effective Date: {_long(effective)}" if effective else "Date: Effective the day after the action closes.",
        "Option Symbol: " + "\n".join(f"{old} {'remains' if old == new else 'changes to'} {new}" for old, new in pairs),
        f"Strike Prices: Strike prices will be reduced by {reduction}" if reduction else f"Strike Divisor: {divisor}",
        f"Contracts Multiplier: {contracts}",
        f"New Multiplier: {multiplier}",
        *_deliverable(basket),
        *_pricing(pairs[0][1], basket, multiplier, formula),
    ]
    if expiration:
        day = f"{_day(expiration):%m-%d-%Y}"
        lines += [
            "Acceleration of Expirations",
            "",
            f"Later series will have their expiration dates advanced to {day}.",
            "",
        ]
    return "\n".join([*lines, *_END])


def cash_in_lieu(number, date, root, adjusted, basket, price, *, cites=(), update=False, issuer="Example Corp."):
    """Prices every fraction in `basket`. `adjusted` is the day that the memo recites, or two such days."""
    days = [adjusted] if isinstance(adjusted, str | dt.date) else list(adjusted)
    parts = _parts(basket)
    fractions = [(quantity, _cents(quantity * Decimal(price))) for kind, quantity, *_ in parts if kind == "lieu"]
    cash = sum(amount for _, amount in fractions) + sum(quantity for kind, quantity, *_ in parts if kind == "cash")
    priced = " + ".join(
        [*(f"{quantity} {symbol}" for kind, quantity, symbol, _ in parts if kind == "shares"), f"${cash}"]
    )
    see = "".join(f" (See OCC Information Memo #{cited})" for cited in cites)
    items = _items(basket)
    return "\n".join(
        [
            *_top(number, date, f"Adjusted {issuer} - Cash In Lieu Settlement"),
            f"Adjusted Option Symbol: {root}",
            *(["* * * Update * * *"] if update else []),
            "",
            f"{root} options were adjusted on {', and again on '.join(map(_long, days))}{see}. "
            f"The new deliverable became {', '.join(items[:-1])}, and {items[-1]}.",
            "",
            *(f"{quantity} x ${price} = ${amount} per {root} Contract" for quantity, amount in fractions),
            "",
            f"OCC will require the cash on every exercise during the period of {_long(days[0])} through {_long(date)}.",
            "",
            *_deliverable(priced),
            "Strike Prices: Unchanged",
            "Multiplier: 100",
            *_pricing(root, priced, 100, None),
            *_END,
        ]
    )


def called_off(number, date, root, *, cites=(), issuer="Example Corp."):
    see = "".join(f" (See OCC Information Memo #{cited})" for cited in cites)
    body = f"The merger agreement has been terminated{see}. The anticipated contract adjustment will not occur."
    return "\n".join(
        [*_top(number, date, f"{issuer} - Merger Terminated"), f"Option Symbol: {root}", "", body, "", *_END]
    )


def ingest(ledger, *texts):
    """Ingests memos one by one, and returns the outcome of each."""
    return [ledger.ingest_bytes("memo.txt", text.encode()).files[0].outcome for text in texts]


def delivers(ledger, root, on, **bounds):
    """The deliverable in words."""
    return describe_basket(ledger.deliverable(root, on, **bounds).deliverable)


def refusal(ledger, root, on, **bounds):
    """The `NoAnswer` that a query must raise."""
    with pytest.raises(occledger.NoAnswer) as raised:
        ledger.deliverable(root, on, **bounds)
    return raised.value


def warnings(ledger, root, on, **bounds):
    return [warning.code for warning in ledger.deliverable(root, on, **bounds).warnings]


def stages(ledger, root, **bounds):
    return [f"{entry.date} {entry.stage}" for entry in ledger.timeline(root, **bounds)]


_END = ["Disclaimer", "", "A fictional memo, for tests.", ""]


def _day(day):
    return dt.date.fromisoformat(day) if isinstance(day, str) else day


def _long(day):
    return f"{_day(day):%B} {_day(day).day}, {_day(day).year}"


def _cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def _top(number, date, subject):
    return [*([f"#{number}", ""] if number else []), f"Date: {_long(date)}", "", f"Subject: {subject}"]


def _parts(basket):
    parts = []
    for item in basket.split(" + "):
        words, about = item.replace("~", "").split(), "~" in item
        if words[0].startswith("$"):
            parts.append(("cash", Decimal(words[0][1:]), None, about))
        else:
            parts.append(("lieu" if words[0] == "lieu" else "shares", Decimal(words[-2]), words[-1], about))
    return parts


def _items(basket):
    items = []
    for place, (kind, quantity, symbol, about) in enumerate(_parts(basket), 1):
        roughly = "approximately " if about else ""
        words = {
            "cash": f"{roughly}${quantity:,.2f} Cash",
            "lieu": f"Cash in lieu of {roughly}{quantity} fractional {symbol} shares",
            "shares": f"{roughly}{quantity} Example Issuer Inc. ({symbol}) Common Shares",
        }
        items.append(f"{place}) {words[kind]}")
    return items


def _deliverable(basket):
    return ["New Deliverable Per Contract:", *_items(basket), ""]


def _pricing(root, basket, multiplier, formula):
    weights = {}
    for _, quantity, symbol, _ in _parts(basket):
        weights[symbol] = weights.get(symbol, 0) + quantity / Decimal(multiplier)
    if formula is None and (list(weights) == [None] or list(weights.values()) == [1]):
        return []
    terms = (f"{weight:f} ({symbol})" if symbol else f"{weight:f}" for symbol, weight in weights.items())
    return ["", "Pricing", "", f"{root} = {formula or ' + '.join(terms)}", ""]
