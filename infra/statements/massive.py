"""The reference data of Massive, formerly Polygon, on option contracts."""

import datetime as dt

from occledger.domain.market.symbols import parse_symbol
from occledger.domain.statements import StatedBasket, Statement
from occledger.infra.statements.baskets import (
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


def identifies(response: Json) -> bool:
    return any(str(each.get("ticker")).startswith("O:") for each in objects(response.get("results", response)))


def read(response: Json, on: dt.date | None) -> Statement:
    day = given_day(on)
    named = ((parse_symbol(str(each.get("ticker"))), each) for each in objects(response.get("results", response)))
    baskets = unexpired_by_root(((symbol.root, symbol.expiration, each) for symbol, each in named), day, _basket)
    return Statement("massive", day, baskets, bool(response.get("next_url")))


def _basket(contract: Json) -> StatedBasket:
    parts, underlying = Parts(), None
    # A contract that delivers only cash still says 100 shares. The fifth letter of its CFI code tells.
    if str(contract.get("cfi"))[4:5] != "C":
        underlying = parts.add_shares(contract.get("underlying_ticker"), contract.get("shares_per_contract"))
        if underlying[-1].isdigit():
            raise NotUnderstood(f"the underlying is given as {underlying}, which is a root and not a security")
    for each in components(contract, "additional_underlyings", ("type", "underlying", "amount")):
        if word(each.get("type")) == "equity":
            parts.add_shares(each.get("underlying"), each.get("amount"))
        elif word(each.get("type")) == "currency":
            parts.add_cash(each.get("amount"), each.get("underlying"))
        else:
            raise NotUnderstood(f"a component of the type {shown(each.get('type'))} is not understood")
    kinds = {word(each.get("type")) for each in objects(contract.get("additional_underlyings") or [])}
    if len(str(contract.get("cfi") or "")) < 5 and kinds == {"currency"}:
        raise NotUnderstood("the contract has no cfi code to say whether it delivers shares beside its cash")
    return parts.basket(perhaps_multiplier=underlying)
