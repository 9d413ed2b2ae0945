"""Check the terms against the split ratio or the dividend that the memo announces."""

from decimal import Decimal

from occledger.domain.basket import Cash, CashInLieu, Shares, Undetermined
from occledger.domain.market.roots import standard_ticker
from occledger.domain.reading import Contract, Kind, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import number
from occledger.infra.reader.vocabulary import EQUITY, NUMBER

# "1-for-10 reverse stock split"
_SPLIT = pattern(rf"(?<![\d.])(?P<new>{NUMBER})[ -]FOR[ -](?P<old>{NUMBER}) (REVERSE )?([A-Z]{{3,7}} )?SPLIT")
# "strike prices will be reduced by $1.50"
_REDUCTION = pattern(rf"""
    (REDUCING ALL STRIKE PRICES | (STRIKES? | (STRIKE|SETTLEMENT) PRICES) WILL BE REDUCED) BY \$?(?P<amount>{NUMBER})
""")
# "5% stock dividend"
_DIVIDEND = pattern(rf"(?<![\d.])(?P<percent>{NUMBER}) ?% {EQUITY} DIVIDEND")
_RESCALING = {Kind.SPLIT, Kind.STOCK_DIVIDEND, Kind.REVERSE_SPLIT}
_CLOSE = Decimal("0.01")


def check_ratio(copy: Copy, title_at: Span, kinds: list[Kind], contracts: list[Contract]) -> None:
    if "REDUC" in copy.text:
        reductions = {contract.strike_reduction for contract in contracts}
        for found in _REDUCTION.finditer(copy.text):
            if number(found["amount"]) not in reductions:
                copy.hold("ratio", f"the memo says {copy.quote(*found.span())}, but its terms do not", found.span())
    if kinds == [Kind.CASH_DIVIDEND] and not any(map(_pays_dividend, contracts)):
        copy.hold("ratio", "the subject announces cash, but the terms neither add cash nor reduce strikes", title_at)
    if len(_RESCALING.intersection(kinds)) != 1 or set(kinds) - _RESCALING - {Kind.SYMBOL_CHANGE}:
        return
    # A depositary share's own ratio may change along with a split of the shares behind it.
    if "RATIO CHANGE" in copy.text or "ADS RATIO" in copy.text:
        return
    start, end = title_at[0], title_at[1] + (400 if Kind.REVERSE_SPLIT in kinds else 0)
    if stated := _SPLIT.search(copy.text, start, end):
        ratio = number(stated["new"]) / (number(stated["old"]) or 1)
    elif stated := _DIVIDEND.search(copy.text, start, end):
        ratio = 1 + number(stated["percent"]) / 100
    else:
        return
    firsts = {contract.old_root: contract for contract in reversed(contracts)}
    renamed = {contract.new_root for contract in contracts if contract.new_root != contract.old_root}
    for root, contract in firsts.items():
        if root not in renamed and not _amounts_to(contract, ratio):
            message = f"the memo says {copy.quote(*stated.span())}, but the terms of {root} do not amount to that"
            copy.hold("ratio", message, stated.span())


def _pays_dividend(contract: Contract) -> bool:
    added = any(isinstance(part, Cash | Undetermined) for part in contract.deliverable or ())
    return added or bool(contract.strike_reduction)


def _amounts_to(contract: Contract, ratio: Decimal) -> bool:
    """A split leaves a holder with the shares that 100 old ones became, for the same amount."""
    divisor, count = contract.strike_divisor or Decimal(1), contract.contract_multiplier or Decimal(1)
    if divisor != 1 and abs(divisor - ratio) > _CLOSE:
        return False
    # What an adjusted root delivered before is not in the memo.
    if not standard_ticker(contract.old_root, contract.instrument):
        return count == 1 or divisor != 1
    shares = sum(part.quantity for part in contract.deliverable or () if isinstance(part, Shares | CashInLieu))
    same_cost = abs(count * (contract.multiplier or 100) / divisor - 100) < 1
    return same_cost and abs(count * shares - 100 * ratio) < max(count, Decimal(1))
