"""How a basket with open amounts relates to the same basket once OCC has determined them."""

from collections.abc import Iterable
from decimal import Decimal

from msgspec.structs import replace

from occledger.domain.basket import (
    Basket,
    Cash,
    CashInLieu,
    Component,
    Shares,
    is_determined,
    is_open,
    securities,
    shares_in,
    substance,
    total_cash,
)
from occledger.domain.reading import PricedFraction


def completes(later: Basket, earlier: Basket) -> bool:
    """Whether `later` can be `earlier` with some of its open amounts determined, and nothing else changed."""
    if not any(map(is_open, earlier)):
        return substance(later) == substance(earlier)
    firm = {(part.symbol, part.quantity) for part in shares_in(earlier) if not is_open(part)}
    if not firm <= {(part.symbol, part.quantity) for part in shares_in(later)}:
        return False
    return not is_determined(earlier) or {*securities(later)} <= {*securities(earlier)}


def annotated(later: Basket, earlier: Basket) -> Basket:
    """`later`, keeping the names, CUSIPs, allocations and delays that only `earlier` states."""
    known = {part.symbol: part for part in shares_in(earlier)}
    same_securities = known.keys() == {part.symbol for part in shares_in(later)}
    silent_on_delay = not any(part.delayed for part in later)

    def fill(part: Component) -> Component:
        if not isinstance(part, Shares) or part.symbol not in known:
            return part
        old = known[part.symbol]
        return replace(
            part,
            name=part.name or old.name,
            cusip=part.cusip or old.cusip,
            allocation=old.allocation if part.allocation is None and same_securities else part.allocation,
            delayed=part.delayed or (old.delayed and silent_on_delay),
        )

    return tuple(map(fill, later))


def carry_cash(basket: Basket, earlier: Basket, later: Basket) -> Basket | None:
    """`basket` with the fractions that were priced between `earlier` and `later`; None if it does not hold them."""
    if substance(basket) == substance(earlier):
        return annotated(later, basket)
    priced = [part.quantity for part in _fractions(earlier) if part not in later]
    same_shares = substance(tuple(shares_in(earlier))) == substance(tuple(shares_in(later)))
    # By quantity alone, since the security may have changed its ticker in between.
    held = [part for part in _fractions(basket) if part.quantity in priced]
    if not priced or not same_shares or sorted(part.quantity for part in held) != sorted(priced):
        return None
    return _with_cash(basket, held, total_cash(later) - total_cash(earlier))


def reprice(basket: Basket, earlier: Basket, later: Basket) -> Basket | None:
    """`basket` with the change from `earlier` to `later`; None unless that change is one of firm cash alone."""
    before, after = (tuple(part for part in each if not isinstance(part, Cash)) for each in (earlier, later))
    if substance(before) != substance(after) or any(map(is_open, (*earlier, *later))):
        return None
    return _with_cash(basket, [], total_cash(later) - total_cash(earlier))


def priced_by(basket: Basket, fractions: Iterable[PricedFraction]) -> Basket | None:
    """The basket with its fractions turned into cash; None unless each is certain, and free of fees."""
    for fraction in fractions:
        fitting = [
            part
            for part in _fractions(basket)
            if fraction.symbol in (None, part.symbol) and fraction.quantity in (None, part.quantity)
        ]
        if len(fitting) != 1 or fraction.amount is None or fitting[0].less:
            return None
        basket = _with_cash(basket, fitting, fraction.amount)
    return basket


def undelayed(basket: Basket) -> Basket:
    return tuple(replace(part, delayed=False) if part.delayed else part for part in basket)


def _with_cash(basket: Basket, fractions: list[CashInLieu], amount: Decimal) -> Basket:
    firm = [part for part in basket if isinstance(part, Cash) and not is_open(part)]
    kept = tuple(part for part in basket if part not in fractions and part not in firm)
    return (*kept, Cash(total_cash(tuple(firm)) + amount))


def _fractions(basket: Basket) -> list[CashInLieu]:
    return [part for part in basket if isinstance(part, CashInLieu)]
