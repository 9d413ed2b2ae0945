"""What a deliverable is worth at given prices, and what an exercise pays and brings."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from msgspec import Struct

from occledger.domain.basket import (
    Basket,
    Cash,
    CashInLieu,
    Shares,
    Undetermined,
    cents,
    describe,
    firm_cash,
    is_open,
    securities,
    times,
)
from occledger.domain.errors import BadInput
from occledger.domain.reading import Problem
from occledger.domain.roots import bare
from occledger.domain.symbols import OptionSymbol, Right
from occledger.projections.answers.deliverables import Deliverable, Lookup, NoAnswer, deliverable_on
from occledger.projections.history.records import Source

_NOTHING = Decimal("0.00")


class UnderlyingPrice(Struct, frozen=True, kw_only=True):
    """The price against which a root's strikes are in or out of the money."""

    root: str
    on: dt.date
    price: Decimal
    # What the basket of one contract is worth. None where only the memo's formula gives a price.
    deliverable_value: Decimal | None
    multiplier: Decimal | None
    deliverable: Basket
    prices: dict[str, Decimal]
    inferred: tuple[str, ...]
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]


class Exercise(Struct, frozen=True, kw_only=True):
    """Totals for all the contracts. A call pays `strike_amount` for `deliverable`; a put delivers it for that."""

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


def price_of(terms: Deliverable, prices: Mapping[str, Decimal]) -> UnderlyingPrice:
    basket, formula, value = terms.deliverable, terms.formula, None
    if terms.multiplier and _is_determined(basket):
        used = _quoted(terms.root, securities(basket), prices)
        value = _value(basket, used)
        price = value / terms.multiplier
    elif formula and not formula.partial:
        used = _quoted(terms.root, formula.shares, prices)
        price = sum((weight * used[symbol] for symbol, weight in formula.shares.items()), formula.cash or _NOTHING)
    else:
        unknown = next((part.description for part in basket if isinstance(part, Undetermined)), "its multiplier")
        raise NoAnswer("undetermined", f"{terms.root} has no price until a memo gives {unknown}", terms.warnings)
    return UnderlyingPrice(
        root=terms.root,
        on=terms.on,
        price=cents(price),
        deliverable_value=value,
        multiplier=terms.multiplier,
        deliverable=basket,
        prices=used,
        inferred=terms.inferred,
        sources=terms.sources,
        warnings=(*terms.warnings, *_estimates(basket)),
    )


def exercise_of(
    lookup: Lookup, option: OptionSymbol, on: dt.date, contracts: int, prices: Mapping[str, Decimal]
) -> Exercise:
    # A contract is not adjusted after it expires.
    terms = deliverable_on(lookup, option.root, min(on, option.expiration))
    if terms.instrument == "future":
        raise BadInput(f"{option.root} is the root of a future, which cannot be exercised")
    basket, warnings = terms.deliverable, terms.warnings
    expiration = min(option.expiration, terms.expiration or dt.date.max)
    if expiration < on and not any(warning.code == "expired" for warning in warnings):
        warnings += (Problem("expired", f"the series expired on {expiration}; these are its terms on that day"),)
    amount = None if terms.multiplier is None else cents(option.strike * terms.multiplier)
    if amount is None:
        warnings += (Problem("not_stated", f"no memo here gives the multiplier of {option.root}"),)
    used = _quoted(option.root, securities(basket), prices) if prices else None
    value = _value(basket, used) if used is not None and _is_determined(basket) else None
    cash = None if securities(basket) else firm_cash(basket, Decimal(1))

    def gain(worth: Decimal | None) -> Decimal | None:
        if worth is None or amount is None:
            return None
        return max(_NOTHING, worth - amount if option.right == "call" else amount - worth) * contracts

    total = times(basket, contracts)
    return Exercise(
        symbol=str(OptionSymbol(option.root, expiration, option.right, option.strike)),
        root=option.root,
        on=on,
        expiration=expiration,
        right=option.right,
        strike=option.strike,
        contracts=contracts,
        multiplier=terms.multiplier,
        strike_amount=None if amount is None else amount * contracts,
        deliverable=total,
        delayed=tuple(part for part in total if part.delayed),
        deliverable_value=None if value is None else value * contracts,
        intrinsic_value=gain(value),
        break_even=None if amount is None else _break_even(basket, amount),
        cash_settlement=gain(cash),
        inferred=terms.inferred,
        sources=terms.sources,
        warnings=(*warnings, *_estimates(basket)),
    )


def _is_determined(basket: Basket) -> bool:
    return not any(isinstance(part, Undetermined) for part in basket)


def _quoted(root: str, symbols: Iterable[str], prices: Mapping[str, Decimal]) -> dict[str, Decimal]:
    if missing := [symbol for symbol in symbols if bare(symbol) not in prices]:
        raise BadInput(f"no price for {' and '.join(missing)}, which {root} delivers")
    return {symbol: prices[bare(symbol)] for symbol in symbols}


def _value(basket: Basket, prices: Mapping[str, Decimal]) -> Decimal:
    # Until OCC prices a fraction, it moves with its stock. From then on it is cash, and never moves again.
    stock = (cents(part.quantity * prices[part.symbol]) for part in basket if isinstance(part, Shares | CashInLieu))
    return sum(stock, _cash(basket))


def _cash(basket: Basket) -> Decimal:
    return sum((cents(part.amount) for part in basket if isinstance(part, Cash)), _NOTHING)


def _break_even(basket: Basket, strike_amount: Decimal) -> Decimal | None:
    shares = sum(part.quantity for part in basket if isinstance(part, Shares | CashInLieu))
    if len(securities(basket)) != 1 or not shares or not _is_determined(basket):
        return None
    # Where the cash alone exceeds the strike amount, no share price makes the exercise worth nothing.
    return cents((strike_amount - _cash(basket)) / shares) if strike_amount >= _cash(basket) else None


def _estimates(basket: Basket) -> Iterator[Problem]:
    for part in basket:
        if isinstance(part, Undetermined):
            yield Problem("undetermined", f"the basket has no value yet: it holds {describe(part)}")
        elif isinstance(part, CashInLieu):
            yield Problem("estimate", f"{describe(part)} is not yet priced, and counts at the price of the stock")
        elif is_open(part):
            yield Problem("estimate", f"{describe(part)} is not final, and counts as stated, before any deduction")
