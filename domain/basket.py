"""The deliverable: the basket that one contract delivers."""

from decimal import ROUND_HALF_UP, Decimal

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.market.roots import bare

CENT = Decimal("0.01")


class Shares(Struct, frozen=True, tag_field="type", tag="shares", forbid_unknown_fields=True):
    """Any kind of security: shares, ADSs, units, rights or warrants."""

    symbol: str
    quantity: Decimal
    name: str | None = None
    cusip: str | None = None
    # A percentage, for the OCC-NSCC interface only. It never values anything.
    allocation: Decimal | None = None
    approximate: bool = False
    delayed: bool = False
    less: str | None = None


class Cash(Struct, frozen=True, tag_field="type", tag="cash", forbid_unknown_fields=True):
    amount: Decimal
    approximate: bool = False
    delayed: bool = False
    less: str | None = None


class CashInLieu(Struct, frozen=True, tag_field="type", tag="cash_in_lieu", forbid_unknown_fields=True):
    """A fraction of a share that is still unpriced. Once priced, it is part of `Cash`."""

    symbol: str
    quantity: Decimal
    approximate: bool = False
    delayed: bool = True
    less: str | None = None


class Undetermined(Struct, frozen=True, tag_field="type", tag="undetermined", forbid_unknown_fields=True):
    description: str
    approximate: bool = False
    delayed: bool = False
    less: str | None = None


Component = Shares | Cash | CashInLieu | Undetermined
Basket = tuple[Component, ...]


def cents(amount: Decimal) -> Decimal:
    return amount.quantize(CENT, ROUND_HALF_UP)


def plain(number: Decimal) -> str:
    """The number without an exponent or trailing zeros."""
    return f"{number.normalize():f}"


def total_cash(basket: Basket) -> Decimal:
    return sum((part.amount for part in basket if isinstance(part, Cash)), Decimal(0))


def securities(basket: Basket) -> tuple[str, ...]:
    """The tickers in a basket, whole or fractional, each once."""
    return tuple(dict.fromkeys(part.symbol for part in basket if isinstance(part, Shares | CashInLieu)))


def bare_tickers(*baskets: Basket | None) -> set[str]:
    """The tickers in any of these baskets, as roots spell them."""
    return {bare(symbol) for basket in baskets for symbol in securities(basket or ())}


def shares_in(basket: Basket) -> list[Shares]:
    return [part for part in basket if isinstance(part, Shares)]


def substance(basket: Basket) -> tuple[str, ...]:
    """What is delivered, whatever its order, wording and annotations. Equal for equal baskets."""
    parts = [
        f"{'shares' if isinstance(part, Shares) else 'lieu'} {part.symbol} {plain(part.quantity)}"
        for part in basket
        if isinstance(part, Shares | CashInLieu)
    ]
    if cash := total_cash(basket):
        parts.append(f"cash {plain(cash)}")
    if not is_determined(basket):
        parts.append("undetermined")
    return tuple(sorted(parts))


def describe(part: Component) -> str:
    """A component in an analyst's words."""
    about = "about " if part.approximate else ""
    match part:
        case Shares():
            words = f"{about}{plain(part.quantity)} {part.symbol}"
        case Cash():
            amount = cents(part.amount) if cents(part.amount) == part.amount else part.amount
            words = f"{about}${amount:,f} cash"
        case CashInLieu():
            words = f"cash in lieu of {about}{plain(part.quantity)} {part.symbol}"
        case Undetermined():
            words = f"{part.description} (undetermined)"
    return f"{words}, less {part.less}" if part.less else words


def describe_basket(basket: Basket | None) -> str:
    if basket is None:
        return "unknown"
    return " + ".join(describe(part) + (" (delayed)" if part.delayed else "") for part in basket) or "nothing"


def is_cash_only(basket: Basket | None) -> bool:
    """Whether a basket is known to deliver no security. The expirations of such contracts are accelerated."""
    return basket is not None and not any(isinstance(part, Shares | Undetermined) for part in basket)


def is_determined(basket: Basket) -> bool:
    return not any(isinstance(part, Undetermined) for part in basket)


def is_open(part: Component) -> bool:
    """Whether the amount of a component is still to be determined."""
    return isinstance(part, CashInLieu | Undetermined) or part.approximate or part.less is not None


def times(basket: Basket, contracts: int) -> Basket:
    """The basket for many contracts. Each contract's cash is rounded before it is multiplied, as OCC settles it."""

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
