"""The pricing of fractions: "0.25 x $40.00 = $10.00 per AB1 Contract", and any fee taken from it."""

import re
from decimal import Decimal
from itertools import combinations

from occledger.domain.basket import Cash, CashInLieu, Undetermined, total_cash
from occledger.domain.reading import Contract, PricedFraction, Recital
from occledger.infra.reader.arithmetic import comes_to, evaluate
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import A_ROOT, MONEY, NUMBER, TICKER, number, ticker, unflexed

_PRODUCT = re.compile(
    rf"(?<![\d.$,])(?:(?P<quantity>0?\.\d{{1,14}})(?: [A-Z]{{1,10}}){{0,3}} ?X ?\$? ?(?P<price>{NUMBER})"
    rf"|\$(?P<price_first>{NUMBER}) ?X ?(?P<quantity_last>0?\.\d{{1,14}})) ?= ?(?P<amount>{MONEY})"
)
_OWNERS = re.compile(r"(?: CASH)? PER (?:ADJUSTED )?([A-Z0-9/, ]{2,100}?) (?:OPTION |FUTURES )?CONTRACT")
_PRICE = re.compile(rf"PRICE OF ({MONEY})(?: \([^()]{{0,150}}\))? PER (?:WHOLE )?(?:\(NEW\) )?({TICKER})")
_WORKING = re.compile(
    rf"(?<=: )\(?\$[\d.(][^:=]{{0,150}}(?:=[^:=]{{1,100}}){{0,3}}= ?({MONEY})(?= PER | CASH|\.? [A-Z]{{2}})"
)
_FEE = re.compile(r"\bFEES?\b|WITHHOLDING|\bTAX")


def read_priced_fractions(
    copy: Copy, start: int, contracts: list[Contract], recitals: list[Recital]
) -> list[PricedFraction]:
    text = copy.text
    if "LIEU" not in text or "=" not in text:
        return []
    prices = {number(found[1]): ticker(found[2]) for found in _PRICE.finditer(text, start)}
    roots = list(dict.fromkeys(contract.new_root for contract in contracts))
    priced: list[PricedFraction] = []
    for found in list(_PRODUCT.finditer(text, start))[:50] if " X " in text or "X$" in text else ():
        if "LIEU" not in text[max(0, found.start() - 400) : found.start()]:
            continue
        quantity, price = (
            number(found["quantity"] or found["quantity_last"]),
            number(found["price"] or found["price_first"]),
        )
        owners = _OWNERS.match(text, found.end())
        named = set(A_ROOT.findall(owners[1])) if owners else set()
        for root in [root for root in roots if {root, unflexed(root)} & named] or roots:
            owed = {
                part.symbol
                for part in _recited(recitals, root)
                if isinstance(part, CashInLieu) and part.quantity == quantity
            }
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


def _recited(recitals: list[Recital], root: str) -> list[object]:
    own = [recital for recital in recitals if recital.root == root]
    return list(max(own, key=lambda recital: recital.effective).deliverable or ()) if own else []


def _check_totals(
    copy: Copy, start: int, contracts: list[Contract], recitals: list[Recital], priced: list[PricedFraction]
) -> None:
    """The new cash is the old cash plus each priced fraction, or else the result of a sum that the memo prints."""
    results = _worked_sums(copy, start)
    for contract in contracts:
        amounts = [one.amount for one in priced if one.root == contract.new_root and one.amount is not None]
        if not amounts or not contract.follow_up or contract.deliverable is None:
            continue
        cash, lieu = total_cash(contract.deliverable), sum(amounts, Decimal(0))
        before = _recited(recitals, contract.old_root)
        earlier = sum((part.amount for part in before if isinstance(part, Cash)), Decimal(0))
        known = bool(before) and not any(
            isinstance(part, Undetermined) or (getattr(part, "approximate", 0) and isinstance(part, Cash))
            for part in before
        )
        totals = [lieu, *results, *(one + other for one, other in combinations(results[:8], 2))]
        if any(
            comes_to(total + base, cash)
            for total in totals
            for base in (earlier, Decimal(0))
            if base == earlier or total != lieu
        ):
            continue
        fee = _FEE.search(copy.text, start)
        where = contract.spans.get("deliverable")
        if (known and not fee) or (cash < lieu and not fee) or (known and cash > earlier + lieu) or (results and known):
            message = f"{contract.new_root} delivers ${cash:,f}, but its earlier cash and cash in lieu make ${earlier + lieu:,f}"
            copy.hold_at("cash_arithmetic", message, where)
        elif known:
            _check_fee(copy, start, contract, earlier + lieu - cash)


def _check_fee(copy: Copy, start: int, contract: Contract, shortfall: Decimal) -> None:
    if not any(number(amount) == shortfall for amount in re.findall(MONEY, copy.text[start : start + 10000])):
        message = f"{contract.new_root} delivers ${shortfall:,f} less than its cash in lieu, and no fee explains that"
        copy.hold_at("cash_arithmetic", message, contract.spans.get("deliverable"))


def _worked_sums(copy: Copy, start: int) -> list[Decimal]:
    results = []
    for found in list(_WORKING.finditer(copy.text, start))[:50]:
        result = number(found[1])
        sides = [evaluate(side) for side in found[0].split("=")[:-1]]
        if all(side is not None for side in sides):
            # Each item is rounded to the cent before it is summed.
            if any(side is not None and abs(side - result) > Decimal("0.01") for side in sides) or not comes_to(
                sides[-1] or Decimal(0), result
            ):
                copy.hold("cash_arithmetic", f"{copy.quote(*found.span())} does not add up", found.span())
            results.append(result)
    return results
