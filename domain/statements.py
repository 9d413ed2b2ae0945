"""What another party says that a root delivers, and how that compares with our basket."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from msgspec import Struct

from occledger.domain.basket import (
    Basket,
    Cash,
    CashInLieu,
    Shares,
    Undetermined,
    cents,
    describe,
    is_open,
    plain,
    shares_in,
    total_cash,
)
from occledger.domain.market.roots import bare

Result = Literal["agrees", "differs", "cannot_compare", "not_in_ledger"]

OCC = "occ"
_NAMES = {
    OCC: "OCC's report",
    "schwab": "Schwab",
    "td_ameritrade": "TD Ameritrade",
    "alpaca": "Alpaca",
    "massive": "Massive",
    "security_master": "the security master",
    "occledger_master": "occledger's master",
}
_ZERO = Decimal(0)


class StatedBasket(Struct, frozen=True, omit_defaults=True):
    """One contract, by an outside source. No source keeps merger cash apart from cash in lieu, so cash is one total."""

    shares: tuple[tuple[str, Decimal], ...] = ()
    cash: Decimal = _ZERO
    multiplier: Decimal | None = None
    # Why none of it can be compared.
    unknown: str | None = None
    # `open`: there is more cash, of an amount not yet known. `unstated`: the source may leave cash out.
    more_cash: Literal["open", "unstated"] | None = None
    # The security whose quantity may be the multiplier instead.
    perhaps_multiplier: str | None = None

    def as_basket(self) -> Basket | None:
        if self.unknown:
            return None
        return (
            *(Shares(symbol, quantity) for symbol, quantity in self.shares),
            *([Cash(self.cash)] if self.cash else []),
            *([Undetermined("cash")] if self.more_cash == "open" else []),
        )


class Statement(Struct, frozen=True, omit_defaults=True):
    """What one source says of one day. That a root is absent proves nothing."""

    source: str
    on: dt.date
    baskets: dict[str, StatedBasket]
    one_page: bool = False


class Verdict(NamedTuple):
    result: Result
    message: str


def source_name(source: str) -> str:
    return _NAMES.get(source, source)


@lru_cache(1 << 12)
def compare(ours: Basket, multiplier: Decimal | None, theirs: StatedBasket) -> Verdict:
    """Shares by symbol, cash as one total, and the multiplier where both give one."""
    if theirs.unknown:
        return Verdict("cannot_compare", theirs.unknown)
    found = [*_compare_shares(ours, multiplier, theirs), *_compare_cash(ours, theirs)]
    if multiplier is not None and theirs.multiplier not in (None, multiplier):
        found.append(Verdict("differs", f"multiplier: ours {plain(multiplier)}, theirs {theirs.multiplier}"))
    if not found:
        return Verdict("agrees", "the baskets are the same")
    result: Result = "differs" if any(each.result == "differs" for each in found) else "cannot_compare"
    return Verdict(result, "; ".join(each.message for each in found))


def _compare_shares(ours: Basket, multiplier: Decimal | None, theirs: StatedBasket) -> Iterator[Verdict]:
    whole = _by_symbol(shares_in(ours))
    fractions = _by_symbol(part for part in ours if isinstance(part, CashInLieu))
    estimated = {bare(part.symbol) for part in shares_in(ours) if is_open(part)}
    undetermined = [part for part in ours if isinstance(part, Undetermined)]
    stated = dict(theirs.shares)
    for symbol in sorted(whole.keys() | stated.keys()):
        own, other = whole.get(symbol, _ZERO), stated.get(symbol, _ZERO)
        both = f"{symbol}: ours {plain(own)}, theirs {plain(other)}"
        if own == other:
            if symbol in estimated:
                yield Verdict("cannot_compare", f"both give {plain(own)} {symbol}, which is only an estimate here")
        elif own and symbol == theirs.perhaps_multiplier and other == (multiplier or 100):
            yield Verdict("cannot_compare", f"{both}, which in this source may be the multiplier and not the shares")
        elif other == own + fractions[symbol]:
            yield Verdict("cannot_compare", f"{both}, which counts the fraction that is paid in cash")
        elif other and symbol in estimated:
            yield _likely(f"{plain(other)} {symbol}", f"about {plain(own)} {symbol}")
        elif other > own and undetermined:
            yield _likely(f"{plain(other - own)} {symbol}", describe(undetermined[0]))
        else:
            yield Verdict("differs", f"{both} ({'+' if other > own else ''}{plain(other - own)})")


def _compare_cash(ours: Basket, theirs: StatedBasket) -> Iterator[Verdict]:
    unsettled = [part for part in ours if not isinstance(part, Shares) and is_open(part)]
    firm = sum((cents(part.amount) for part in ours if isinstance(part, Cash) and not is_open(part)), _ZERO)
    # A source may round each item, as OCC does, or only the total.
    own, other = (firm, cents(total_cash(ours))), cents(theirs.cash)
    awaited = " and ".join(map(describe, unsettled))
    if theirs.more_cash == "open" and (unsettled or other <= firm):
        yield Verdict("cannot_compare", "the source has not yet determined the cash")
    elif theirs.more_cash == "unstated":
        if unsettled or firm:
            yield Verdict("cannot_compare", "how this source writes cash is unconfirmed")
    elif unsettled and other in own:
        yield Verdict("cannot_compare", f"neither has a final figure for {awaited}")
    elif unsettled and other > firm:
        yield _likely(f"${other - firm:,f}" + (f" (${other:,f} of cash in all)" if firm else ""), awaited)
    elif other not in own:
        gap = f"{'+' if other > firm else '-'}${abs(other - firm):,f}"
        yield Verdict(
            "differs", f"cash: ours {'at least ' * bool(unsettled)}${cents(firm):,f}, theirs ${other:,f} ({gap})"
        )


def _likely(figure: str, awaited: str) -> Verdict:
    return Verdict("differs", f"a memo is missing: the likely figure for {awaited} is {figure}")


def _by_symbol(parts: Iterable[Shares | CashInLieu]) -> defaultdict[str, Decimal]:
    totals: defaultdict[str, Decimal] = defaultdict(Decimal)
    for part in parts:
        totals[bare(part.symbol)] += part.quantity
    return totals
