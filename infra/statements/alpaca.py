"""Alpaca's option contracts, asked for with `show_deliverables=true`."""

import datetime as dt

from occledger.domain.market.roots import parse_root
from occledger.domain.market.symbols import parse_symbol
from occledger.domain.statements import StatedBasket, Statement
from occledger.infra.statements.baskets import (
    OTHER_CURRENCIES,
    Json,
    NotUnderstood,
    Parts,
    components,
    given_day,
    objects,
    shown,
    unexpired_by_root,
    word,
)

_FIELDS = (
    "type",
    "symbol",
    "asset_id",
    "amount",
    "allocation_percentage",
    "settlement_type",
    "settlement_method",
    "delayed_settlement",
)
# Cash difference, and fixed cash: a stock that settles so is not delivered.
_IN_CASH = ("CADF", "CAFX")


def identifies(response: Json) -> bool:
    is_one_contract = "symbol" in response and any(name in response for name in ("deliverables", "root_symbol", "size"))
    return "option_contracts" in response or is_one_contract


def read(response: Json, on: dt.date | None) -> Statement:
    day, contracts = given_day(on), []
    for each in objects(response.get("option_contracts", response)):
        symbol = parse_symbol(str(each.get("symbol")))
        contracts.append((parse_root(str(each.get("root_symbol") or symbol.root)), symbol.expiration, each))
    return Statement("alpaca", day, unexpired_by_root(contracts, day, _basket), bool(response.get("next_page_token")))


def _basket(contract: Json) -> StatedBasket:
    if not (listed := components(contract, "deliverables", _FIELDS)):
        raise NotUnderstood("the response has no deliverables: ask for them with show_deliverables=true")
    parts = Parts()
    for each in listed:
        if word(each.get("type")) == "cash":
            named = str(each.get("symbol")).upper()
            parts.add_cash(each.get("amount"), named if named in OTHER_CURRENCIES else None)
        elif word(each.get("type")) != "equity":
            raise NotUnderstood(f"a component of the type {shown(each.get('type'))} is not understood")
        elif each.get("settlement_method") in _IN_CASH:
            raise NotUnderstood(f"{shown(each.get('symbol'))} is settled in cash, at an amount that is not given")
        else:
            parts.add_shares(each.get("symbol"), each.get("amount"))
    return parts.basket(contract.get("multiplier"))
