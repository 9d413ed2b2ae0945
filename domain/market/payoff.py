"""What changes hands when an option is exercised. An amount that cannot be known is None, never zero."""

from decimal import Decimal

from occledger.domain.basket import Basket, Cash, CashInLieu, Shares, cents, firm_cash, is_determined, securities
from occledger.domain.market.symbols import Right

_NOTHING = Decimal("0.00")


def strike_amount(strike: Decimal, multiplier: Decimal | None, contracts: Decimal | int) -> Decimal | None:
    """What is paid for the basket. The multiplier sets it, however few shares the basket holds."""
    return None if multiplier is None else cents(strike * multiplier) * contracts


def intrinsic_value(right: Right, amount: Decimal | None, worth: Decimal | None) -> Decimal | None:
    """The holder's gain, where a basket of this worth changes hands for this strike amount."""
    if amount is None or worth is None:
        return None
    return max(_NOTHING, worth - amount if right == "call" else amount - worth)


def cash_settlement(right: Right, amount: Decimal | None, basket: Basket) -> Decimal | None:
    """The holder's gain where the basket is final and is cash alone. Only the difference is paid."""
    return None if securities(basket) else intrinsic_value(right, amount, firm_cash(basket, Decimal(1)))


def break_even(basket: Basket, amount: Decimal | None) -> Decimal | None:
    """The share price at which a basket of one security is worth this amount."""
    shares = sum(part.quantity for part in basket if isinstance(part, Shares | CashInLieu))
    if amount is None or len(securities(basket)) != 1 or not shares or not is_determined(basket):
        return None
    # Where the cash alone exceeds the amount, no share price brings the basket down to it.
    return cents((amount - cash_in(basket)) / shares) if amount >= cash_in(basket) else None


def cash_in(basket: Basket) -> Decimal:
    return sum((cents(part.amount) for part in basket if isinstance(part, Cash)), _NOTHING)
