"""What `occledger master` wrote, here or from another ledger."""

import datetime as dt

import msgspec

from occledger.domain.basket import Basket, Cash, Shares, Undetermined, describe, is_open
from occledger.domain.errors import BadInput
from occledger.domain.market.roots import parse_root
from occledger.domain.statements import StatedBasket, Statement
from occledger.infra.statements.baskets import Json, NotUnderstood, Parts, by_root, given_day, objects, shown

SOURCE = "occledger_master"

_FIELDS = {
    *("root", "instrument", "valid_from", "valid_to", "basis", "multiplier", "deliverable", "expiration"),
    *("inferred", "sources", "warnings", "confirmed_by"),
}


def identifies(response: Json) -> bool:
    return any({"root", "basis", "valid_from"} <= each.keys() for each in objects(response.get("results")))


def read(response: Json, on: dt.date | None) -> Statement:
    day = given_day(on)
    rows = [
        (parse_root(str(each.get("root", ""))), each)
        for each in objects(response["results"])
        if str(each.get("valid_from") or "") <= str(day) < str(each.get("valid_to") or "9999")
    ]
    if not rows:
        raise BadInput(f"none of its terms apply on {day}")
    return Statement(SOURCE, day, by_root(rows, _basket))


def add_components(parts: Parts, components: object) -> None:
    """`components` is a basket in our JSON, as text or decoded."""
    try:
        text = components if isinstance(components, str) else msgspec.json.encode(components)
        basket = msgspec.json.decode(text, type=Basket)
    except (msgspec.DecodeError, UnicodeError) as error:
        raise NotUnderstood(f"its components are not understood: {shown(error)}") from None
    for part in basket:
        if isinstance(part, Undetermined) or (isinstance(part, Shares) and is_open(part)):
            raise NotUnderstood(f"the source has no final figure for {shown(describe(part))}")
        if isinstance(part, Shares):
            parts.add_shares(part.symbol, part.quantity)
        elif not isinstance(part, Cash) or is_open(part):
            parts.add_cash(None)
        elif part.amount:
            parts.add_cash(part.amount)


def _basket(row: Json) -> StatedBasket:
    if strange := sorted(name for name in row.keys() - _FIELDS if row[name]):
        raise NotUnderstood(f"the field {shown(strange[0])} is not understood")
    parts = Parts()
    add_components(parts, row.get("deliverable") or [])
    return parts.basket(row.get("multiplier"))
