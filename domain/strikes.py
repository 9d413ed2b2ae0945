"""How an adjustment changes a strike."""

from decimal import Decimal

from occledger.domain.basket import cents


def adjusted_strike(strike: Decimal, divisor: Decimal | None, reduction: Decimal | None) -> Decimal:
    """The strike after one adjustment, rounded half up to the cent. An untouched strike keeps its digits."""
    if reduction:
        strike = cents(strike - reduction)
    if divisor is not None and divisor != 1:
        strike = cents(strike / divisor)
    return strike
