"""The checks that need only a reading, so that a person's correction meets the same ones as the reader."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from occledger.domain.basket import Basket, Cash, CashInLieu, Shares, is_determined, plain, securities, total_cash
from occledger.domain.market.roots import ROOT, TICKER, bare, instrument_of
from occledger.domain.market.symbols import is_strike_increment
from occledger.domain.memos.amendments import lacking
from occledger.domain.reading import Contract, Formula, Problem, Reading, Span, Status

CHECKS: dict[str, str] = {
    "memo_date": "The memo has a date.",
    "heading": "The text has the heading of an OCC memo.",
    "one_memo": "The text holds one memo, and no struck-out words.",
    "no_terms": "A memo that announces an adjustment gives terms.",
    "terms_unread": "Every line of the table of terms is understood.",
    "terms_cut": "The copy does not end before its terms are complete.",
    "deliverable_unread": "Every item of the deliverable is understood, to its last word.",
    "deliverable_cut": "The deliverable list is whole: it is closed, no number is skipped, and no security is missing.",
    "sentence_unread": "Every sentence that could bear on a contract is accounted for.",
    "root_without_terms": "Every root in the heading has terms of its own in the body.",
    "root_unassigned": "The new root has been assigned.",
    "heading_roots": "The heading and the body name the same old and new roots.",
    "heading_date": "The heading and the body give the same effective date.",
    "instruments": "Options and futures on the same stock deliver the same securities.",
    "recital": "A cash-in-lieu memo keeps the whole shares that it recalls.",
    "formula": "The pricing formula equals the deliverable divided by the multiplier.",
    "cash_in_lieu_arithmetic": "Cash in lieu is the fraction times its price.",
    "cash_arithmetic": "Each cash amount equals the sum printed for it, net of any fee.",
    "multiplier_example": "The multiplier agrees with its example.",
    "ratio": "The terms agree with the split ratio or the dividend that the memo states.",
    "strike_table": "The strike table and examples agree with the divisor or reduction.",
    "cusip": "Each CUSIP has the right check digit.",
    "allocation": "Settlement allocations total 100%.",
    "dates": "Dates are real, in a possible order, and present where terms are firm.",
    "root_form": "Roots and tickers are well formed.",
    "quantity": "Quantities, amounts and multipliers are finite and positive, and a fraction is less than one.",
    "duplicate": "No root has two sets of terms for one day, and no security is listed twice.",
}

_CUSIP = re.compile(r"[0-9A-Z*@#]{8}[0-9]")
_SMALLEST, _LARGEST = Decimal("1e-15"), Decimal("1e12")
_FIRST_DAY, _LAST_DAY = dt.date(1973, 1, 1), dt.date(2100, 1, 1)
_FURTHEST_AHEAD = dt.timedelta(days=366)
_FURTHEST_BACK = dt.timedelta(days=5 * 366)


def check_reading(reading: Reading) -> tuple[Problem, ...]:
    """What is wrong with a reading on its own terms. Empty for one that may change the ledger."""
    problems = [*_dates(reading), *_roots(reading), *_priced_fractions(reading), *_amendments(reading)]
    if reading.status is Status.READ and not reading.contracts:
        problems.append(Problem("no_terms", "the reading has no contracts: a memo without any is a notice"))
    if reading.status is Status.NOTICE and reading.contracts:
        problems.append(Problem("no_terms", "a notice sets no terms, but this reading has contracts"))
    if reading.number is not None and not 0 < reading.number < 10**9:
        problems.append(Problem("quantity", f"{reading.number} is not a memo number", reading.spans.get("number")))
    for contract in reading.contracts:
        problems += _contract(contract)
    for recital in reading.recitals:
        problems += _figures(recital.deliverable or (), recital.spans)
    return tuple(dict.fromkeys(problems))


def _sound(figure: Decimal, *, zero: bool = False) -> bool:
    return figure.is_finite() and ((zero and figure == 0) or _SMALLEST < figure < _LARGEST)


def _dates(reading: Reading) -> Iterator[Problem]:
    if reading.date is None:
        yield Problem("memo_date", "the memo has no date, so there is no telling when its terms were known")
        return
    days = (
        *(reading.date, reading.effective, reading.record_date, reading.payable_date),
        *(contract.effective for contract in reading.contracts),
        *(recital.effective for recital in reading.recitals),
        *(settlement.effective for settlement in reading.settlements),
        *(amendment.effective for amendment in reading.amended),
        *(acceleration.expiration for acceleration in reading.accelerations),
    )
    if impossible := [day for day in days if day and not _FIRST_DAY <= day < _LAST_DAY]:
        yield Problem("dates", f"{impossible[0]} is outside the life of listed options", reading.spans.get("date"))
        return
    for contract in reading.contracts:
        day, span = contract.effective, contract.spans.get("effective")
        if day is None and not reading.anticipated and not contract.follow_up:
            yield Problem("dates", f"the terms of {contract.old_root} have no effective date", span)
        elif day and not reading.date - _FURTHEST_BACK <= day <= reading.date + _FURTHEST_AHEAD:
            yield Problem("dates", f"the effective date {day} is too far from the memo's date {reading.date}", span)
    for recital in reading.recitals:
        if recital.effective > reading.date:
            message = f"the memo of {reading.date} recalls an adjustment of {recital.effective}"
            yield Problem("dates", message, recital.spans.get("effective"))
    for settlement in reading.settlements:
        first, last = settlement.exercised_from, settlement.exercised_through
        if first and last and first > last:
            yield Problem("dates", f"the exercise window runs backwards, from {first} to {last}", settlement.span)
    for acceleration in reading.accelerations:
        adjusted_on = (each.effective for each in reading.contracts if each.new_root == acceleration.root)
        if any(day and day > acceleration.expiration for day in adjusted_on):
            message = f"{acceleration.root} would expire on {acceleration.expiration}, before its adjustment"
            yield Problem("dates", message, acceleration.span)


def _roots(reading: Reading) -> Iterator[Problem]:
    for root in reading.named_roots():
        if not ROOT.fullmatch(root):
            yield Problem("root_form", f"{root[:20]!r} is not a root")
    for (root, day), count in Counter((c.old_root, c.effective) for c in reading.contracts).items():
        if count > 1:
            yield Problem("duplicate", f"{root} has {count} sets of terms for {day or 'one day'}")
    for contract in reading.contracts:
        old, new, span = contract.old_root, contract.new_root, contract.spans.get("to")
        if contract.instrument == "option" and "future" in map(instrument_of, (old, new)):
            yield Problem("root_form", f"{old} to {new} is given as an option, but has the form of a future", span)
        elif contract.follow_up and old != new:
            yield Problem("root_form", f"a follow-up keeps its root, but {old} changes to {new}", span)


def _priced_fractions(reading: Reading) -> Iterator[Problem]:
    for priced in reading.cash_in_lieu:
        quantity, price, amount = priced.quantity, priced.price, priced.amount
        if not all(_sound(figure, zero=True) for figure in (quantity, price, amount) if figure is not None):
            yield Problem("quantity", f"the cash in lieu of {priced.root} has an impossible figure", priced.span)
        elif quantity is not None and price is not None and amount is not None:
            # OCC may multiply by more digits of a recurring fraction than it prints.
            digit = _last_digit(quantity)
            slack = Decimal("0.005") + (price * digit / 2 if digit < Decimal("0.001") else 0)
            if abs(quantity * price - amount) > slack:
                message = f"{quantity} x ${price} is ${quantity * price:,.2f}, but the memo says ${amount}"
                yield Problem("cash_in_lieu_arithmetic", message, priced.span)


def _amendments(reading: Reading) -> Iterator[Problem]:
    for each in reading.amended:
        if missing := lacking(each):
            yield Problem("no_terms", f"the amendment of {each.root} lacks its {' and '.join(missing)}", each.span)
        figures = (each.quantity, each.earlier_quantity, each.kept_quantity, each.price, each.amount, each.total)
        if not all(_sound(figure) for figure in figures if figure is not None):
            yield Problem("quantity", f"the amendment of {each.root} has an impossible figure", each.span)
        for symbol in (each.symbol, each.new_symbol, each.kept_symbol):
            if symbol is not None and not TICKER.fullmatch(symbol):
                yield Problem("root_form", f"{symbol[:20]!r} is not a ticker", each.span)
        if reading.date and each.effective and abs(each.effective - reading.date) > _FURTHEST_AHEAD:
            yield Problem("dates", f"{each.effective} is too far from the memo's date {reading.date}", each.span)
        others = [other for other in reading.amended if other.root == each.root]
        if len(others) > 1 or reading.called_off or any(x.old_root == each.root for x in reading.contracts):
            yield Problem("duplicate", f"{each.root} is amended, and also changed in another way", each.span)


def _contract(contract: Contract) -> list[Problem]:
    basket, spans, formula = contract.deliverable or (), contract.spans, contract.formula
    problems = [
        Problem("quantity", f"the {name.replace('_', ' ')} of {contract.new_root} is {figure}", spans.get(name))
        for name in ("multiplier", "strike_divisor", "strike_reduction", "contract_multiplier")
        if (figure := getattr(contract, name)) is not None and not _sound(figure)
    ]
    if (increment := contract.strike_increment) is not None and not is_strike_increment(increment):
        said = f"no strike of {contract.new_root} can be rounded to the nearest {increment}"
        problems.append(Problem("quantity", said, spans.get("strike_rounding")))
    problems += _figures(basket, spans)
    if formula and not all(
        _sound(figure, zero=True) for figure in (*formula.shares.values(), formula.cash or Decimal(0))
    ):
        problems.append(Problem("quantity", "the pricing formula has an impossible figure", spans.get("formula")))
    if problems:
        return problems
    problems += _securities(basket, spans)
    if formula and contract.deliverable is not None:
        problems += _formula(formula, basket, contract.multiplier or Decimal(100), spans.get("formula"))
    return problems


def _figures(basket: Basket, spans: dict[str, Span]) -> Iterator[Problem]:
    for index, part in enumerate(basket):
        span = spans.get(f"deliverable.{index}")
        if isinstance(part, Cash) and not _sound(part.amount, zero=True):
            yield Problem("quantity", f"the cash amount is {part.amount}", span)
        if isinstance(part, Shares | CashInLieu):
            if not TICKER.fullmatch(part.symbol):
                yield Problem("root_form", f"{part.symbol[:20]!r} is not a ticker", span)
            if not _sound(part.quantity):
                yield Problem("quantity", f"the quantity of {part.symbol} is {part.quantity}", span)
            elif isinstance(part, CashInLieu) and part.quantity >= 1:
                yield Problem("quantity", f"cash in lieu of {part.quantity} {part.symbol} is not for a fraction", span)
            elif isinstance(part, Shares) and part.quantity % 1 and not part.approximate:
                yield Problem("quantity", f"{part.quantity} {part.symbol} cannot be delivered: it is not whole", span)
        if isinstance(part, Shares) and part.allocation is not None and not _sound(part.allocation, zero=True):
            yield Problem("quantity", f"the allocation of {part.symbol} is {part.allocation}", span)


def _securities(basket: Basket, spans: dict[str, Span]) -> Iterator[Problem]:
    shares = {index: part for index, part in enumerate(basket) if isinstance(part, Shares)}
    seen: set[str] = set()
    for index, part in shares.items():
        if part.symbol in seen:
            yield Problem("duplicate", f"{part.symbol} is listed twice", spans.get(f"deliverable.{index}"))
        seen.add(part.symbol)
        if part.cusip is not None and not _is_cusip(part.cusip):
            message = f"the CUSIP {part.cusip} of {part.symbol} fails its check digit"
            yield Problem("cusip", message, spans.get(f"deliverable.{index}.cusip"))
    allocations = [part.allocation for part in shares.values() if part.allocation is not None]
    total = sum(allocations, Decimal(0))
    if allocations and (total > 100 or (total != 100 and len(allocations) == len(shares))):
        span = next((at for name, at in spans.items() if name.endswith(".allocation")), None)
        yield Problem("allocation", f"the settlement allocations total {plain(total)}%, not 100%", span)


@lru_cache(maxsize=256)
def _is_cusip(code: str) -> bool:
    from stdnum import cusip

    return bool(_CUSIP.fullmatch(code)) and cusip.calc_check_digit(code[:-1]) == code[-1]


def _formula(formula: Formula, basket: Basket, multiplier: Decimal, span: Span | None) -> Iterator[Problem]:
    open_ended = not is_determined(basket)
    factors = {bare(symbol): factor for symbol, factor in formula.shares.items()}
    for symbol in dict.fromkeys((*map(bare, securities(basket)), *factors)):
        parts = [part for part in basket if isinstance(part, Shares | CashInLieu) and bare(part.symbol) == symbol]
        if (symbol not in factors and formula.partial) or (not parts and open_ended):
            continue
        factor = factors.get(symbol, Decimal(0))
        held = sum((part.quantity for part in parts), Decimal(0))
        fractions = [part.quantity for part in parts if isinstance(part, CashInLieu)]
        whole = held - sum(fractions)
        if formula.partial and factor * multiplier == whole:
            continue
        slack = _slack(factor, multiplier, fractions, "0.001") if fractions else 0
        if abs(factor * multiplier - held) > slack:
            stated = plain(factor * multiplier)
            yield Problem("formula", f"the formula gives {stated} {symbol}, but the deliverable {plain(held)}", span)
    if (formula.cash is None and formula.partial) or open_ended:
        return
    has_cash = any(isinstance(part, Cash) for part in basket)
    slack = _slack(formula.cash, multiplier, [Decimal("0.01")], "0.01") if formula.cash and has_cash else 0
    stated_cash, cash = (formula.cash or 0) * multiplier, total_cash(basket)
    if abs(stated_cash - cash) > slack:
        yield Problem("formula", f"the formula gives ${stated_cash:,.2f} in cash, but the deliverable ${cash:,f}", span)


def _slack(factor: Decimal, multiplier: Decimal, figures: list[Decimal], coarsest: str) -> Decimal:
    """Half of the last digit printed, in the formula or in the deliverable, whichever is coarser."""
    in_formula = min(_last_digit(factor), Decimal(coarsest)) * multiplier
    return max(in_formula, sum(map(_last_digit, figures), Decimal(0))) / 2


def _last_digit(figure: Decimal) -> Decimal:
    return Decimal(1).scaleb(max(-30, min(0, int(figure.as_tuple().exponent))))
