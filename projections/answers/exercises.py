"""What an exercise pays and brings, and what the holder or the writer makes of it."""

import datetime as dt
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Literal

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.basket import Basket, cents, times
from occledger.domain.errors import BadInput
from occledger.domain.market.payoff import break_even, cash_settlement, intrinsic_value, strike_amount
from occledger.domain.market.symbols import OptionSymbol, Right, parse_symbol
from occledger.domain.reading import Problem
from occledger.projections.answers.adjustment_paths import Planner
from occledger.projections.answers.deliverables import Deliverable, Lookup, NoAnswer, deliverable_on
from occledger.projections.answers.positions import Holding, position_of
from occledger.projections.answers.valuation import value_at, warnings_on_value
from occledger.projections.history.actions import DAY
from occledger.projections.history.records import Source

# A standard series is listed at most five years before it expires, and a FLEX series fifteen.
_LONGEST_TERM, _LONGEST_FLEX_TERM = dt.timedelta(days=5 * 366), dt.timedelta(days=15 * 366)


class HeldContracts(Struct, frozen=True):
    """The contracts as they were on the day held, before the adjustments that followed."""

    symbol: str
    on: dt.date
    contracts: int


class Exercise(Struct, frozen=True, kw_only=True):
    """Totals for all the contracts. A call's holder pays `strike_amount` for `deliverable`; a put's delivers it.

    The writer does the opposite. Only `contracts` and `profit` take the sign of the side.
    """

    symbol: str
    root: str
    on: dt.date
    expiration: dt.date
    right: Right
    strike: Decimal
    contracts: int
    multiplier: Decimal | None
    strike_amount: Decimal | None
    deliverable: Basket
    # The parts of `deliverable` whose settlement OCC delays.
    delayed: Basket
    deliverable_value: Decimal | None
    intrinsic_value: Decimal | None
    break_even: Decimal | None
    # What the holder is paid where the basket is cash alone, which needs no price.
    cash_settlement: Decimal | None
    inferred: tuple[str, ...]
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    side: Literal["holder", "writer"] = "holder"
    held: HeldContracts | None = None
    # The premium as it was quoted, and what it came to for all the contracts.
    premium: Decimal | None = None
    premium_amount: Decimal | None = None
    profit: Decimal | None = None
    break_even_after_premium: Decimal | None = None


def exercise_of(
    planner: Planner,
    option: OptionSymbol,
    contracts: int,
    prices: Mapping[str, Decimal],
    held_on: dt.date | None = None,
    premium: Decimal | None = None,
) -> Exercise:
    """With `held_on`, the symbol, the number of contracts and the premium are all those of that day."""
    if held_on is None:
        found = _as_traded(planner.lookup, option, planner.on, contracts, prices)
        multiplier = found.multiplier
    else:
        found = _as_held(planner, option, held_on, contracts, prices)
        multiplier = _multiplier_on(planner.lookup, option.root, held_on)
    if premium is None:
        return found
    if multiplier is None:
        said = f"no memo here gives the multiplier of {option.root} on {held_on or found.on}, which the premium needs"
        return replace(found, premium=premium, warnings=(*found.warnings, Problem("not_stated", said)))
    # The premium changed hands once. No later adjustment of the multiplier or the contracts alters its total.
    return _after_premium(found, premium, cents(premium * multiplier * abs(contracts)))


def _as_traded(
    lookup: Lookup, option: OptionSymbol, on: dt.date, contracts: int, prices: Mapping[str, Decimal]
) -> Exercise:
    earlier = tuple(_earlier_contracts(lookup, option, on))
    try:
        terms = _terms(lookup, option, on)
    except NoAnswer as no_answer:
        no_answer.warnings += earlier
        raise
    return _exercise(replace(terms, warnings=terms.warnings + earlier), option, on, contracts, prices)


def _as_held(
    planner: Planner, option: OptionSymbol, held_on: dt.date, contracts: int, prices: Mapping[str, Decimal]
) -> Exercise:
    if option.expiration < held_on:
        raise BadInput(f"the series expired on {option.expiration}, before the day held, {held_on}")
    now = position_of(planner, Holding(line=1, symbol=str(option), quantity=Decimal(contracts), held_on=held_on))
    if now.status == "unknown" or now.new_symbol is None or now.new_quantity is None:
        said = f"the ledger cannot say what the {option.root} contracts held on {held_on} had become by {planner.on}"
        raise NoAnswer("gap", said, now.warnings)
    adjusted = parse_symbol(now.new_symbol)
    terms = _terms(planner.lookup, adjusted, planner.on)
    terms = replace(
        terms,
        inferred=tuple(dict.fromkeys((*terms.inferred, *now.inferred))),
        sources=tuple(dict.fromkeys((*now.memos, *terms.sources))),
        warnings=tuple(dict.fromkeys((*now.warnings, *terms.warnings))),
    )
    found = _exercise(terms, adjusted, planner.on, int(now.new_quantity), prices)
    return replace(found, held=HeldContracts(str(option), held_on, contracts))


def _terms(lookup: Lookup, option: OptionSymbol, on: dt.date) -> Deliverable:
    # A contract is not adjusted after it expires.
    terms = deliverable_on(lookup, option.root, min(on, option.expiration))
    if terms.instrument == "future":
        raise BadInput(f"{option.root} is the root of a future, which cannot be exercised")
    return terms


def _multiplier_on(lookup: Lookup, root: str, day: dt.date) -> Decimal | None:
    terms = lookup(root)
    period = terms.period_on(day) if terms else None
    return period.multiplier if period else None


def _earlier_contracts(lookup: Lookup, option: OptionSymbol, on: dt.date) -> Iterator[Problem]:
    """Warns of each adjustment since which the symbol has named other contracts than it did before."""
    terms = lookup(option.root)
    first_listed = option.expiration - (_LONGEST_FLEX_TERM if option.root[0].isdigit() else _LONGEST_TERM)
    for transition in terms.transitions if terms else ():
        change = transition.change
        if change is None or not first_listed < transition.date <= min(on, option.expiration):
            continue
        if change.new_root != option.root:
            became = f"became {change.new_root}"
        elif change.strike_reduction or (change.strike_divisor or 1) != 1:
            became = "were given other strikes"
        else:
            continue
        said = f"{option.root} contracts opened before {transition.date} {became} ({transition.source})"
        ask = f"for those, give the day held, {transition.date - DAY} or earlier"
        yield Problem("earlier_contracts", f"{said}, and this answer is not about them; {ask}")


def _exercise(
    terms: Deliverable, option: OptionSymbol, on: dt.date, contracts: int, prices: Mapping[str, Decimal]
) -> Exercise:
    basket, warnings, count = terms.deliverable, warnings_on_value(terms), abs(contracts)
    expiration = min(option.expiration, terms.expiration or dt.date.max)
    if expiration < on and not any(warning.code == "expired" for warning in warnings):
        warnings += (Problem("expired", f"the series expired on {expiration}; these are its terms on that day"),)
    if terms.multiplier is None:
        warnings += (Problem("not_stated", f"no memo here gives the multiplier of {option.root}"),)
    total, amount = times(basket, count), strike_amount(option.strike, terms.multiplier, count)
    each = value_at(terms, prices) if prices else None
    value = None if each is None else each * count
    return Exercise(
        symbol=str(OptionSymbol(option.root, expiration, option.right, option.strike)),
        root=option.root,
        on=on,
        expiration=expiration,
        right=option.right,
        strike=option.strike,
        contracts=contracts,
        multiplier=terms.multiplier,
        strike_amount=amount,
        deliverable=total,
        delayed=tuple(part for part in total if part.delayed),
        deliverable_value=value,
        intrinsic_value=intrinsic_value(option.right, amount, value),
        break_even=break_even(total, amount),
        cash_settlement=cash_settlement(option.right, amount, total),
        inferred=terms.inferred,
        sources=terms.sources,
        warnings=warnings,
        side="holder" if contracts > 0 else "writer",
    )


def _after_premium(found: Exercise, premium: Decimal, paid: Decimal) -> Exercise:
    worth = found.cash_settlement if found.intrinsic_value is None else found.intrinsic_value
    amount = found.strike_amount
    if amount is not None:
        amount += paid if found.right == "call" else -paid
    return replace(
        found,
        premium=premium,
        premium_amount=paid,
        profit=None if worth is None else worth - paid if found.side == "holder" else paid - worth,
        break_even_after_premium=break_even(found.deliverable, amount),
    )
