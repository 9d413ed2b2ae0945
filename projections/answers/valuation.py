"""What a deliverable is worth at given prices."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal

from msgspec import Struct

from occledger.domain.basket import (
    Basket,
    CashInLieu,
    Shares,
    Undetermined,
    cents,
    describe,
    is_determined,
    is_open,
    securities,
)
from occledger.domain.errors import BadInput
from occledger.domain.market.payoff import cash_in
from occledger.domain.market.roots import bare
from occledger.domain.reading import Problem
from occledger.projections.answers.deliverables import Deliverable, NoAnswer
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


def price_of(terms: Deliverable, prices: Mapping[str, Decimal]) -> UnderlyingPrice:
    basket, formula, value = terms.deliverable, terms.formula, None
    if terms.multiplier and is_determined(basket):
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
        warnings=warnings_on_value(terms),
    )


def value_at(terms: Deliverable, prices: Mapping[str, Decimal]) -> Decimal | None:
    """What the basket of one contract is worth. None while a part of it is undetermined."""
    used = _quoted(terms.root, securities(terms.deliverable), prices)
    return _value(terms.deliverable, used) if is_determined(terms.deliverable) else None


def warnings_on_value(terms: Deliverable) -> tuple[Problem, ...]:
    return (*terms.warnings, *_estimates(terms.deliverable))


def _quoted(root: str, symbols: Iterable[str], prices: Mapping[str, Decimal]) -> dict[str, Decimal]:
    if missing := [symbol for symbol in symbols if bare(symbol) not in prices]:
        raise BadInput(f"no price for {' and '.join(missing)}, which {root} delivers")
    return {symbol: prices[bare(symbol)] for symbol in symbols}


def _value(basket: Basket, prices: Mapping[str, Decimal]) -> Decimal:
    # Until OCC prices a fraction, it moves with its stock. From then on it is cash, and never moves again.
    stock = (cents(part.quantity * prices[part.symbol]) for part in basket if isinstance(part, Shares | CashInLieu))
    return sum(stock, cash_in(basket))


def _estimates(basket: Basket) -> Iterator[Problem]:
    for part in basket:
        if isinstance(part, Undetermined):
            yield Problem("undetermined", f"the basket has no value yet: it holds {describe(part)}")
        elif part.approximate:
            # The terms already warn of it.
            continue
        elif isinstance(part, CashInLieu):
            yield Problem("estimate", f"{describe(part)} is not yet priced, and counts at the price of the stock")
        elif is_open(part):
            yield Problem("estimate", f"{describe(part)} is not final, and counts as stated, before any deduction")
