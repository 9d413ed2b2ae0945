"""What an amendment does to the terms that an earlier memo gave. Every figure that it repeats must agree with them."""

from collections.abc import Iterator
from decimal import Decimal

from msgspec.structs import replace

from occledger.domain.basket import (
    Basket,
    Cash,
    CashInLieu,
    Component,
    Shares,
    cents,
    describe_basket,
    is_open,
    plain,
    securities,
    shares_in,
    total_cash,
)
from occledger.domain.reading import Amended, Amendment, Contract

# These change an action that is still to come.
OF_AN_ACTION = frozenset({Amended.POSTPONED, Amended.MOVED, Amended.CONFIRMED, Amended.NEW_ROOT, Amended.RECOUNTED})
# These complete a deliverable, back to the day on which it took effect. The others change it from their own day.
COMPLETIONS = frozenset({Amended.PRICED, Amended.ROUNDED_UP, Amended.CASH_FIXED})

# The fields that each change needs, and how it is said.
_MEANINGS: dict[Amended, tuple[tuple[str, ...], str]] = {
    Amended.POSTPONED: ((), "the action is postponed, with no new day"),
    Amended.MOVED: (("effective",), "the action is moved"),
    Amended.CONFIRMED: (("effective",), "the anticipated action takes effect"),
    Amended.NEW_ROOT: (("new_root",), "the action gives another root"),
    Amended.RECOUNTED: (("symbol", "quantity"), "the number of shares is corrected"),
    Amended.PRICED: (("price", "amount"), "the fraction is priced"),
    Amended.ROUNDED_UP: ((), "the fraction is rounded up"),
    Amended.CASH_FIXED: (("amount",), "the cash is fixed, net of fees and tax"),
    Amended.CASH_ADDED: (("effective", "amount", "total"), "cash is added"),
    Amended.CASH_SETTLED: (("effective", "price", "amount"), "cash replaces the shares"),
    Amended.REMOVED: (("effective", "symbol"), "a component is removed"),
    Amended.RENAMED: (("effective", "symbol", "new_symbol"), "a component changes its ticker"),
    Amended.EXTENDED: (("effective", "symbol"), "the rights expire later"),
}


class DoesNotFit(Exception):
    """The message says how an amendment differs from the terms that it would change."""


def lacking(amendment: Amendment) -> list[str]:
    return [name for name in _MEANINGS[amendment.change][0] if getattr(amendment, name) is None]


def amendment_in_words(amendment: Amendment) -> str:
    details = ", ".join(_details(amendment))
    return _MEANINGS[amendment.change][1] + (f" ({details})" if details else "")


def _details(amendment: Amendment) -> Iterator[str]:
    for name in amendment.__struct_fields__:
        value = getattr(amendment, name)
        if name == "alone" and value:
            yield "nothing else is delivered"
        elif name not in ("root", "change", "alone", "span") and value is not None:
            money = name in ("price", "amount", "total")
            shown = f"${value:f}" if money else plain(value) if isinstance(value, Decimal) else value
            yield f"{name.replace('_', ' ')} {shown}"


def amended_action(terms: Contract, amendment: Amendment) -> Contract:
    """The terms of a pending action, as the amendment leaves them."""
    if missing := lacking(amendment):
        raise DoesNotFit(f"it gives no {missing[0]}")
    change = amendment.change
    root = amendment.earlier_root if change is Amended.NEW_ROOT else amendment.new_root
    day = amendment.effective if change in (Amended.NEW_ROOT, Amended.RECOUNTED) else amendment.earlier_day
    if root not in (None, terms.new_root) or (change is Amended.NEW_ROOT and terms.old_root == terms.new_root):
        raise DoesNotFit(f"the action gives the root {terms.new_root}")
    # An action that was postponed has lost the day from which it is now moved.
    if day not in (None, terms.effective) and (terms.effective or change is not Amended.MOVED):
        raise DoesNotFit(f"the action's day is {terms.effective or 'not known'}")
    if change is Amended.NEW_ROOT and amendment.new_root:
        return replace(terms, new_root=amendment.new_root)
    if change is Amended.RECOUNTED:
        return replace(terms, deliverable=amended_basket(terms.deliverable or (), amendment), formula=None)
    return replace(terms, effective=None if change is Amended.POSTPONED else amendment.effective)


def amended_basket(basket: Basket, amendment: Amendment) -> Basket:
    if missing := lacking(amendment):
        raise DoesNotFit(f"it gives no {missing[0]}")
    after = _changed(basket, amendment)
    if after is None or not _leaves_what_it_says(after, amendment):
        raise DoesNotFit(f"the deliverable is {describe_basket(basket)}")
    return after


def _changed(basket: Basket, amendment: Amendment) -> Basket | None:
    symbol, quantity, amount = amendment.symbol, amendment.quantity, amendment.amount or Decimal(0)
    named = [part for part in basket if isinstance(part, Shares | CashInLieu) and symbol in (None, part.symbol)]
    shares = [part for part in named if isinstance(part, Shares)]
    fractions = [part for part in named if isinstance(part, CashInLieu) and quantity in (None, part.quantity)]
    cash = [part for part in basket if isinstance(part, Cash)]

    def is_worth_the_amount(part: Shares | CashInLieu) -> bool:
        return not part.less and not part.approximate and cents(part.quantity * (amendment.price or 0)) == amount

    match amendment.change, shares, fractions, cash:
        case Amended.PRICED, _, [fraction], _ if is_worth_the_amount(fraction):
            return _with_cash(_swap(basket, fraction), amount)
        case Amended.ROUNDED_UP, [whole], [fraction], _ if whole.symbol == fraction.symbol and not is_open(whole):
            return _swap(_swap(basket, fraction), whole, replace(whole, quantity=whole.quantity + 1))
        case Amended.CASH_FIXED, _, _, [gross] if is_open(gross) and (gross.approximate or amount <= gross.amount):
            held = [part.quantity for part in shares if amendment.price is not None]
            per_share = amendment.price is None or amount in (cents(each * amendment.price) for each in held)
            if per_share and amendment.total in (None, gross.amount):
                return _swap(basket, gross, Cash(amount, delayed=gross.delayed))
        case Amended.CASH_ADDED, [_, *_], _, _ if total_cash(basket) + amount == amendment.total:
            per_share = amendment.price is None or any(map(is_worth_the_amount, shares))
            if per_share and not any(map(is_open, cash)):
                return _with_cash(basket, amount)
        case Amended.CASH_SETTLED, [whole], _, _ if len(basket) == 1 and quantity in (None, whole.quantity):
            return (Cash(amount),) if is_worth_the_amount(whole) else None
        case Amended.RECOUNTED, [whole], _, _ if len(basket) == 1 and quantity and not quantity % 1:
            if amendment.earlier_quantity in (None, whole.quantity):
                return (replace(whole, quantity=quantity),)
        case Amended.REMOVED, [whole], _, _ if named == shares and len(basket) > 1:
            # The allocation was a share of the basket as it was.
            rest = (replace(x, allocation=None) if isinstance(x, Shares) else x for x in _swap(basket, whole))
            return tuple(rest) if quantity in (None, whole.quantity) else None
        case Amended.RENAMED, [whole], _, _ if quantity in (None, whole.quantity) and amendment.new_symbol:
            if amendment.new_symbol not in securities(basket):
                return tuple(_renamed(part, amendment.new_symbol) if part in named else part for part in basket)
        case Amended.EXTENDED, [_], _, _:
            return basket
    return None


def _leaves_what_it_says(basket: Basket, amendment: Amendment) -> bool:
    kept = [part for part in shares_in(basket) if part.symbol == amendment.kept_symbol]
    if amendment.kept_symbol and not (kept and amendment.kept_quantity in (None, kept[0].quantity)):
        return False
    if amendment.change is Amended.PRICED and amendment.total is not None:
        return len(basket) == len(kept) + 1 and total_cash(basket) == amendment.total
    return not amendment.alone or len(basket) == 1


def _swap(basket: Basket, old: Component, *new: Component) -> Basket:
    return tuple(each for part in basket for each in (new if part is old else (part,)))


def _with_cash(basket: Basket, amount: Decimal) -> Basket:
    firm = next((part for part in basket if isinstance(part, Cash) and not is_open(part)), None)
    return _swap(basket, firm, replace(firm, amount=firm.amount + amount)) if firm else (*basket, Cash(amount))


def _renamed(part: Component, symbol: str) -> Component:
    """A new ticker often comes with a new name and CUSIP, so the old ones are no longer known to hold."""
    if isinstance(part, Shares):
        return replace(part, symbol=symbol, name=None, cusip=None)
    return replace(part, symbol=symbol) if isinstance(part, CashInLieu) else part
