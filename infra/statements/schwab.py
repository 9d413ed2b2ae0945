"""An option chain from Schwab, or from TD Ameritrade, whose interface Schwab took over."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal

from occledger.domain.market.market_days import market_day
from occledger.domain.market.roots import parse_root
from occledger.domain.market.symbols import parse_symbol
from occledger.domain.statements import StatedBasket, Statement
from occledger.infra.statements.baskets import (
    Json,
    NotUnderstood,
    Parts,
    by_root,
    components,
    given_day,
    number,
    objects,
    shown,
    word,
)

_MAPS = ("callExpDateMap", "putExpDateMap")
_FIELDS = ("symbol", "assetType", "deliverableUnits", "currencyType")
# From 2001 on. A contract that was never quoted has zero, and a time in seconds would fall in 1970.
_MILLISECONDS = range(10**12, 10**13)


def identifies(response: Json) -> bool:
    return any(name in response for name in _MAPS)


def read(response: Json, on: dt.date | None) -> Statement:
    contracts = list(_contracts(response))
    times = [each.get("quoteTimeInLong") for each in contracts]
    if quoted := [each for each in times if isinstance(each, int | Decimal) and int(each) in _MILLISECONDS]:
        on = market_day(dt.datetime.fromtimestamp(int(max(quoted)) // 1000, dt.UTC))
    source = "td_ameritrade" if any("_" in str(each.get("symbol")) for each in contracts) else "schwab"
    baskets = by_root(((_root(each), each) for each in contracts), lambda each: _basket(each, response))
    return Statement(source, given_day(on), baskets)


def _contracts(response: Json) -> Iterator[Json]:
    for expirations in (each for name in _MAPS for each in objects(response.get(name))):
        for strikes in objects(list(expirations.values())):
            for contracts in strikes.values():
                yield from objects(contracts)


def _root(contract: Json) -> str:
    # TD writes "ABC1_031921C25".
    root, mark, _ = (symbol := str(contract.get("symbol"))).partition("_")
    return parse_root(str(contract.get("optionRoot") or (root if mark else parse_symbol(symbol).root)))


def _basket(contract: Json, chain: Json) -> StatedBasket:
    parts, multiplier = Parts(), contract.get("multiplier")
    listed = components(contract, "optionDeliverablesList", _FIELDS, also=["deliverableNote"])
    for each in listed:
        if word(each.get("assetType")) == "stock":
            parts.add_shares(each.get("symbol"), each.get("deliverableUnits"))
        elif word(each.get("assetType")) == "currency":
            parts.add_cash(each.get("deliverableUnits"), each.get("currencyType"))
        else:
            raise NotUnderstood(f"a component of the type {shown(each.get('assetType'))} is not understood")
    is_standard = contract.get("nonStandard", contract.get("isNonStandard")) is False
    is_other = contract.get("mini") or contract.get("isMini") or chain.get("isIndex") or contract.get("deliverableNote")
    if not listed and is_standard and not is_other and number(multiplier or 100) == 100:
        parts.add_shares(chain.get("symbol"), 100)
    return parts.basket(multiplier)
