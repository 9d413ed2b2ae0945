"""A nested option chain from tastytrade, which has an item for each root."""

import datetime as dt

from occledger.domain.market.roots import parse_root
from occledger.domain.statements import StatedBasket, Statement
from occledger.infra.statements.baskets import (
    Json,
    NotUnderstood,
    Parts,
    by_root,
    components,
    given_day,
    objects,
    shown,
    word,
)

_FIELDS = ("id", "root-symbol", "deliverable-type", "description", "amount", "symbol", "instrument-type", "percent")


def identifies(response: Json) -> bool:
    return any("root-symbol" in each for each in _items(response))


def read(response: Json, on: dt.date | None) -> Statement:
    baskets = by_root(((parse_root(str(each.get("root-symbol", ""))), each) for each in _items(response)), _basket)
    one_page = any(each.get("total-pages") not in (None, 0, 1) for each in objects(response.get("pagination")))
    return Statement("tastytrade", given_day(on), baskets, one_page)


def _items(response: Json) -> list[Json]:
    return [item for data in objects(response.get("data")) for item in objects(data.get("items"))]


def _basket(item: Json) -> StatedBasket:
    parts = Parts()
    parts.more_cash = "unstated"
    for each in components(item, "deliverables", _FIELDS):
        if word(kind := each.get("deliverable-type")) != "shares":
            raise NotUnderstood(f"how tastytrade writes a component of the type {shown(kind)} is unconfirmed")
        parts.add_shares(each.get("symbol"), each.get("amount"))
    return parts.basket()
