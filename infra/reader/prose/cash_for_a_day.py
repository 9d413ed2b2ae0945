"""A fund's dividend that is announced late: the deliverable holds the cash for one day, and then strikes fall by it."""

import datetime as dt
from decimal import Decimal

from msgspec.structs import replace

from occledger.domain.basket import Cash, Shares, is_open, total_cash
from occledger.domain.market.days import LONG_WEEKEND
from occledger.domain.reading import Contract
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.prose.adjustments import keeps_root_and_strikes
from occledger.infra.reader.tokens import number, parse_date, unflexed
from occledger.infra.reader.vocabulary import DAY, NUMBER, ROOT

_START = r"((?<=\. )|(?<=: ))"
_THE_CASH = r"THE CASH( COMPONENT| PORTION| AMOUNT)?( (SHOWN )?ABOVE)?"
_FALL = rf"""(EVERY|EACH|ALL|THE) ((?P<root>{ROOT}) )?(STRIKE PRICES?|STRIKES?) WILL BE (REDUCED|LOWERED|DECREASED) BY
    [ ]\$?(?P<reduction>{NUMBER})"""
_LEAVES = rf"""({_THE_CASH} WILL BE (REMOVED FROM|TAKEN OUT OF|DROPPED FROM) THE DELIVERABLE
    | THE DELIVERABLE WILL NO LONGER INCLUDE {_THE_CASH})"""
# ". On June 4, 2024, all strikes will be reduced by 0.40 and the cash will be removed from the deliverable."
_SECOND_DAY = pattern(rf"""
    {_START}(EFFECTIVE( ON)? | ON | (AT|BEFORE) THE OPEN(ING)?( OF BUSINESS)? ON) {DAY},?[ ]
    (?P<first>{_LEAVES},? AND )?{_FALL}(?P<last>,? AND {_LEAVES})?(?=\.( |$))
""")
# ". The cash applies only to June 3, 2024."
_FIRST_DAY = pattern(rf"""
    {_START}{_THE_CASH} (APPLIES|IS INCLUDED|WILL BE INCLUDED) (ONLY )?(TO|ON|FOR) {DAY}( ALONE| ONLY)?(?=\.( |$))
""")


def with_second_day(copy: Copy, start: int, contracts: list[Contract]) -> list[Contract]:
    """Adds the second day's terms, where the table gives only the first and a sentence the rest."""
    found = _SECOND_DAY.search(copy.text, start) if all(map(_only_adds_cash, contracts)) else None
    if not found or bool(found["first"]) == bool(found["last"]) or not (day := parse_date(found["day"])):
        return contracts
    reduction = number(found["reduction"])
    if not all(_holds_the_cash(each, day, reduction, found["root"]) for each in contracts):
        return contracts
    copy.understand(*found.span())
    first = _FIRST_DAY.search(copy.text, start)
    if first and parse_date(first["day"]) == contracts[0].effective:
        copy.understand(*first.span())
    spans = {"effective": copy.span(*found.span("day")), "strike_reduction": copy.span(*found.span("reduction"))}
    later = [
        replace(
            each,
            effective=day,
            strike_divisor=None,
            strike_reduction=reduction,
            deliverable=(each.deliverable or ())[:1],
            formula=None,
            spans={name: at for name, at in each.spans.items() if not name.startswith("deliverable.1")} | spans,
        )
        for each in contracts
    ]
    return [*contracts, *later]


def _only_adds_cash(contract: Contract) -> bool:
    match contract.deliverable:
        case (Shares(), Cash() as cash):
            return contract.instrument == "option" and keeps_root_and_strikes(contract) and not is_open(cash)
    return False


def _holds_the_cash(contract: Contract, day: dt.date, reduction: Decimal, root: str | None) -> bool:
    if not contract.effective or root not in (None, unflexed(contract.old_root)):
        return False
    next_session = dt.timedelta(0) < day - contract.effective <= LONG_WEEKEND
    return next_session and total_cash(contract.deliverable or ()) == reduction * (contract.multiplier or 100)
