"""The pricing of fractions: "0.25 x $40.00 = $10.00 per AB1 Contract", and any fee taken from it."""

from decimal import Decimal
from itertools import islice

from occledger.domain.basket import CENT, Basket, CashInLieu, Shares, is_open, total_cash
from occledger.domain.reading import Contract, PricedFraction, Recital
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.arithmetic import comes_to, evaluate
from occledger.infra.reader.tokens import A_ROOT, amounts_in, around, is_named, number, ticker
from occledger.infra.reader.vocabulary import FEE, MARKED_NEW, MONEY, NUMBER, TICKER

_FRACTION = r"0?\.\d{1,14}"
# "0.25 x $40.00 = $10.00"
_PRODUCT = pattern(rf"""
    (?<![\d.$,])((?P<quantity>{_FRACTION})( [A-Z]{{1,10}}){{0,3}} ?X ?\$? ?(?P<price>{NUMBER})
    | \$(?P<price_first>{NUMBER}) ?X ?(?P<quantity_last>{_FRACTION})) ?= ?(?P<amount>{MONEY})
""")
# " per ABC1 contract"
_OWNERS = pattern(r"( CASH)? PER (ADJUSTED )?(?P<roots>[A-Z0-9/, ]{2,100}?) (OPTION |FUTURES )?CONTRACT")
# "price of $40.00 per whole ABC share"
_PRICE = pattern(rf"PRICE OF (?P<price>{MONEY})( \([^()]{{0,150}}\))? PER (WHOLE )?{MARKED_NEW}?(?P<symbol>{TICKER})")
# "Total: $10.00 - $0.50 = $9.50 per contract"
_WORKING = pattern(rf"""
    (?<=: )\(?\$[\d.(][^:=]{{0,150}}(=[^:=]{{1,100}}){{0,3}}= ?(?P<result>{MONEY})(?= PER[ ]| CASH|\.? [A-Z]{{2}})
""")
# "a cancellation fee"
_FEE = pattern(FEE)


def read_priced_fractions(
    copy: Copy, start: int, contracts: list[Contract], recitals: list[Recital]
) -> list[PricedFraction]:
    text = copy.text
    if "LIEU" not in text or not any(equals in text for equals in ("= $", "=$", "= US")):
        return []
    prices = {number(found["price"]): ticker(found["symbol"]) for found in _PRICE.finditer(text, start)}
    roots = list(dict.fromkeys(contract.new_root for contract in contracts))
    priced: list[PricedFraction] = []
    for found in islice(around(_PRODUCT, "=", text, start, 80), 50):
        if "LIEU" not in text[max(0, found.start() - 400) : found.start()]:
            continue
        quantity = number(found["quantity"] or found["quantity_last"])
        price = number(found["price"] or found["price_first"])
        owners = _OWNERS.match(text, found.end())
        named = set(A_ROOT.findall(owners["roots"])) if owners else set()
        for root in [root for root in roots if is_named(root, named)] or roots:
            fractions = [part for part in _recited(recitals, root) if isinstance(part, CashInLieu)]
            owed = {part.symbol for part in fractions if part.quantity == quantity}
            priced.append(
                PricedFraction(
                    root=root,
                    symbol=owed.pop() if len(owed) == 1 else _symbol(prices.get(price)),
                    quantity=quantity,
                    price=price,
                    amount=number(found["amount"]),
                    span=copy.span(*found.span()),
                )
            )
    if priced:
        _check_totals(copy, start, contracts, recitals, priced)
    return priced


def _symbol(word: str | None) -> str | None:
    return None if word in ("SHARE", "COMMON", "UNIT", "WHOLE", "RIGHT") else word


def _recited(recitals: list[Recital], root: str) -> Basket:
    own = [recital for recital in recitals if recital.root == root]
    return (max(own, key=lambda recital: recital.effective).deliverable or ()) if own else ()


def _check_totals(
    copy: Copy, start: int, contracts: list[Contract], recitals: list[Recital], priced: list[PricedFraction]
) -> None:
    """The new cash is the old cash plus each priced fraction, less any fee that the memo works out."""
    results = _worked_sums(copy, start)
    fees = amounts_in(copy.text[start : start + 10000]) if _FEE.search(copy.text) else []
    for contract in contracts:
        amounts = [one.amount for one in priced if one.root == contract.new_root and one.amount is not None]
        if not amounts or not contract.follow_up or contract.deliverable is None:
            continue
        before = _recited(recitals, contract.old_root)
        cash, earlier = total_cash(contract.deliverable), total_cash(before)
        expected = earlier + sum(amounts)
        if cash == expected or any(cash in (result, earlier + result) for result in results):
            continue
        known = bool(before) and all(isinstance(p, Shares | CashInLieu) or not is_open(p) for p in before)
        # Where the earlier cash is not recalled, more than the fraction's price may well be right.
        if cash > expected and not known:
            continue
        if fees and cash < expected and (expected - cash in fees or not (known or results)):
            continue
        message = f"{contract.new_root} delivers ${cash:,f}, but its cash and cash in lieu come to ${expected:,f}"
        copy.hold_at("cash_arithmetic", message, contract.spans.get("deliverable"))


def _worked_sums(copy: Copy, start: int) -> list[Decimal]:
    results = []
    for found in list(_WORKING.finditer(copy.text, start))[:50]:
        result = number(found["result"])
        sides = [evaluate(side) for side in found[0].split("=")[:-1]]
        values = [side for side in sides if side is not None]
        if len(values) == len(sides):
            # Each item is rounded to the cent before it is summed, so an earlier step may be a cent off.
            if not comes_to(values[-1], result) or any(abs(value - result) > CENT for value in values):
                copy.hold("cash_arithmetic", f"{copy.quote(*found.span())} does not add up", found.span())
            results.append(result)
    return results
