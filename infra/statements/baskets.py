"""What the sources share: exact numbers, a basket built part by part, and one basket for a root of many contracts."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from decimal import Decimal
from typing import Any, Literal, TypeVar

from occledger.domain.basket import plain
from occledger.domain.errors import BadInput
from occledger.domain.market.roots import bare
from occledger.domain.statements import StatedBasket

_T = TypeVar("_T")

Json = Mapping[str, Any]

# "100", "0.001900", "1E+2"
_NUMBER = re.compile(r"(?:[0-9]{1,12}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:[eE][-+]?0?[0-9])?")
_TICKER = re.compile(r"[A-Z0-9]{1,12}")
# A CUSIP or an ISIN, or a vendor's code: "ABC US Equity", "ABC.OQ"
_OTHER_CODE = re.compile(
    r"(?:[A-Z]{2})?(?=.*[0-9].*[0-9])[0-9A-Z]{9,10}|.+ US(?: EQUITY)?|.+\.(?:O|OQ|N)", re.IGNORECASE
)
# Where a source may name cash by anything, these show that it is not dollars.
OTHER_CURRENCIES = frozenset(
    {"AUD", "BRL", "CAD", "CHF", "CNY", "EUR", "GBP", "HKD", "ILS", "JPY", "MXN", "NOK", "SEK"}
)
# A contract has dozens of fields about its quotes. Only one with such a name can bear on its basket.
_ABOUT_THE_BASKET = re.compile(r"deliver|cash|lieu|additional|component|basket|fraction|adjust", re.IGNORECASE)


class NotUnderstood(Exception):
    """Something about one root, which then cannot be compared. The rest of the file still can."""


class Parts:
    def __init__(self) -> None:
        self.shares: dict[str, Decimal] = {}
        self.cash = Decimal(0)
        self.more_cash: Literal["open", "unstated"] | None = None

    def add_shares(self, symbol: object, quantity: object) -> str:
        ticker = bare(symbol.strip()) if isinstance(symbol, str) else ""
        if not _TICKER.fullmatch(ticker) or ticker in ("USD", "CASH"):
            raise NotUnderstood(f"{shown(symbol)} is not the symbol of a security")
        if _OTHER_CODE.fullmatch(str(symbol).strip()):
            raise NotUnderstood(f"{shown(symbol)} is a code and not a ticker, and shares are compared by ticker")
        if quantity is None or not (amount := number(quantity)):
            raise NotUnderstood(f"the source has not determined the quantity of {ticker}")
        self.shares[ticker] = self.shares.get(ticker, 0) + amount
        return ticker

    def add_cash(self, amount: object, currency: object = None) -> None:
        """A source lists cash of nothing only while the amount is undetermined."""
        if currency and str(currency).strip().upper() != "USD":
            raise NotUnderstood(f"the cash is in {shown(currency)}, not in dollars")
        if amount is None or not (dollars := number(amount)):
            self.more_cash = "open"
        else:
            self.cash += dollars

    def basket(self, multiplier: object = None, perhaps_multiplier: str | None = None) -> StatedBasket:
        if not (self.shares or self.cash or self.more_cash == "open"):
            raise NotUnderstood("the source gives no deliverable")
        shares = tuple((symbol, Decimal(plain(quantity))) for symbol, quantity in sorted(self.shares.items()))
        factor = None if multiplier in (None, "", "NaN") else Decimal(plain(number(multiplier)))
        return StatedBasket(shares, Decimal(plain(self.cash)), factor, None, self.more_cash, perhaps_multiplier)


def shown(value: object) -> str:
    return ascii(str(value)[:40])


def word(value: object) -> str:
    return str(value).strip().lower()


def number(value: object) -> Decimal:
    if not _NUMBER.fullmatch(text := str(value).strip()):
        raise NotUnderstood(f"{shown(value)} is not a quantity")
    return Decimal(text)


def objects(value: object) -> list[Json]:
    """A list of JSON objects. Null is none, and one may come bare."""
    found: list[Any] = [] if value is None else value if isinstance(value, list) else [value]
    if not all(isinstance(each, dict) for each in found):
        raise NotUnderstood(f"{shown(value)} is where a list of objects should be")
    return found


def components(contract: Json, key: str, fields: Collection[str], also: Collection[str] = ()) -> list[Json]:
    """The contract's list of components, which may have only these fields. `also` are known fields of the contract."""
    found = objects(contract.get(key))
    strange = [name for name in contract if _ABOUT_THE_BASKET.search(name) and name != key and name not in also]
    for holder, names in ((contract, strange), *((each, each.keys() - set(fields)) for each in found)):
        for name in sorted(names):
            if holder[name] not in (None, "", []):
                raise NotUnderstood(f"the field {shown(name)} is not understood")
    return found


def basket_or_unknown(read: Callable[[_T], StatedBasket], entry: _T) -> StatedBasket:
    try:
        return read(entry)
    except NotUnderstood as cause:
        return StatedBasket(unknown=str(cause))


def by_root(entries: Iterable[tuple[str, _T]], read: Callable[[_T], StatedBasket]) -> dict[str, StatedBasket]:
    found: dict[str, set[StatedBasket]] = defaultdict(set)
    for root, entry in entries:
        found[root].add(basket_or_unknown(read, entry))
    return {root: _only(baskets) for root, baskets in sorted(found.items())}


def unexpired_by_root(
    contracts: Iterable[tuple[str, dt.date, Json]], on: dt.date, read: Callable[[Json], StatedBasket]
) -> dict[str, StatedBasket]:
    """An expired contract keeps the basket of its last day."""
    listed = list(contracts)
    expired = StatedBasket(unknown=f"every contract of it in the file had expired before {on}")
    live = by_root(((root, contract) for root, expiration, contract in listed if expiration >= on), read)
    return {root: live.get(root, expired) for root, _, _ in listed}


def given_day(on: dt.date | None) -> dt.date:
    if on is None:
        raise BadInput("it does not say which day it describes: give the day with --on")
    return on


def _only(baskets: set[StatedBasket]) -> StatedBasket:
    if len(baskets) == 1:
        return baskets.pop()
    causes = sorted(each.unknown for each in baskets if each.unknown)
    return StatedBasket(unknown=causes[0] if causes else f"the source gives it {len(baskets)} different baskets")
