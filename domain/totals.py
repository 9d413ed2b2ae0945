"""A basket, for many contracts. Each contract's cash is rounded before it is multiplied, as OCC settles it."""

from decimal import Decimal

from msgspec.structs import replace

from occledger.domain.basket import Basket, Cash, Component, Shares, Undetermined, cents, is_open


def times(basket: Basket, contracts: int) -> Basket:
    def scaled(part: Component) -> Component:
        if isinstance(part, Undetermined):
            return replace(part, description=f"{contracts} x ({part.description})")
        if isinstance(part, Cash):
            return replace(part, amount=cents(part.amount) * contracts)
        return replace(part, quantity=part.quantity * contracts)

    return basket if contracts == 1 else tuple(map(scaled, basket))


def firm_shares(basket: Basket, contracts: Decimal) -> dict[str, Decimal | None]:
    """The shares of each security; None where their number is not final."""
    totals: dict[str, Decimal | None] = {}
    for part in basket:
        if isinstance(part, Shares):
            so_far = totals.get(part.symbol, Decimal(0))
            totals[part.symbol] = None if so_far is None or is_open(part) else so_far + part.quantity * contracts
    return totals


def firm_cash(basket: Basket, contracts: Decimal) -> Decimal | None:
    """None until every amount is final: unpriced cash in lieu is not zero."""
    parts = [part for part in basket if not isinstance(part, Shares)]
    if any(map(is_open, parts)):
        return None
    return sum((cents(part.amount) * contracts for part in parts if isinstance(part, Cash)), Decimal("0.00"))
