"""Checks of the heading and the prose against the terms that were read."""

import re
from decimal import Decimal

from occledger.domain.basket import Shares
from occledger.domain.reading import Contract, Kind
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.heading import Heading
from occledger.infra.reader.tokens import NUMBER, number, stem, unflexed

_SPLIT = re.compile(rf"({NUMBER})[ -]FOR[ -]({NUMBER}) (?:STOCK |SHARE |UNIT |ADS |FORWARD )?SPLIT")
_DIVIDEND = re.compile(rf"({NUMBER}) ?% (?:STOCK|SHARE|UNIT|ADS) DIVIDEND")
_REDUCTION = re.compile(rf"REDUC(?:ING ALL STRIKE PRICES|ED) BY \$?({NUMBER})")


def check_heading(copy: Copy, heading: Heading, contracts: list[Contract]) -> None:
    pairs = {(contract.old_root, contract.new_root) for contract in contracts}
    olds, news = {old for old, _ in pairs}, {new for _, new in pairs}
    for step in heading.steps:
        if step.old not in olds and (step.new or step.old not in news):
            copy.hold("root_without_terms", f"{step.old} is in the heading, but has no terms in the body", step.old_at)
        elif step.new and step.new != step.old and (step.old, step.new) not in pairs:
            body = " and ".join(sorted(new for old, new in pairs if old == step.old))
            message = f"the heading changes {step.old} to {step.new}, but the body to {body}"
            copy.hold("heading_roots", message, step.new_at)
        elif step.new == step.old and not step.day and (step.old, step.old) not in pairs:
            copy.hold("heading_roots", f"the heading keeps {step.old}, but the body changes it", step.new_at)
        elif step.day and step.new != step.old:
            days = {c.effective for c in contracts if (c.old_root, c.new_root) == (step.old, step.new)}
            if days - {step.day, None}:
                message = f"the heading changes {step.old} on {step.day}, but the body on another day"
                copy.hold("heading_date", message, step.day_at)
    for step in heading.loose:
        if step.old not in news:
            copy.hold("heading_roots", f"the heading's new root {step.old} is not in the body", step.old_at)
    announced = heading.roots()
    for contract in contracts if announced else ():
        # Headings often leave out FLEX roots and weekly futures.
        relative = contract.instrument == "future" and stem(contract.old_root) in map(stem, announced)
        if not relative and not {contract.old_root, unflexed(contract.old_root)} & announced.keys():
            message = f"the body sets terms for {contract.old_root}, which the heading does not name"
            copy.hold("heading_roots", message, next(iter(announced.values())))
    days = {contract.effective for contract in contracts if contract.effective}
    if heading.effective and days and heading.effective not in days:
        body = " and ".join(map(str, sorted(days)))
        copy.hold("heading_date", f"the heading says {heading.effective}, but the body {body}", heading.effective_at)
    if heading.unassigned and not heading.loose and olds == news:
        copy.hold("root_unassigned", "OCC has not yet assigned the new root", heading.unassigned)


def check_ratio(copy: Copy, heading: Heading, kinds: list[Kind], contracts: list[Contract]) -> None:
    """A plain split leaves a holder as well off as before, so its ratio shows in the divisor or in the shares."""
    reductions = {contract.strike_reduction for contract in contracts if contract.strike_reduction}
    for found in _REDUCTION.finditer(copy.text) if len(reductions) == 1 else ():
        if number(found[1]) not in reductions:
            copy.hold("ratio", f"strikes fall by {min(reductions)}, but the text says {found[1]}", found.span())
    if set(kinds) - {Kind.SPLIT, Kind.STOCK_DIVIDEND, Kind.SYMBOL_CHANGE}:
        return
    if stated := _SPLIT.search(copy.text, *heading.title_at):
        ratio = number(stated[1]) / (number(stated[2]) or 1)
    elif stated := _DIVIDEND.search(copy.text, *heading.title_at):
        ratio = 1 + number(stated[1]) / 100
    else:
        return
    for old in {contract.old_root for contract in contracts} - {
        c.new_root for c in contracts if c.old_root != c.new_root
    }:
        first = next(contract for contract in contracts if contract.old_root == old)
        divisor, count = first.strike_divisor or 1, first.contract_multiplier or 1
        shares = [part.quantity for part in first.deliverable or () if isinstance(part, Shares)]
        if divisor == 1:
            wrong = count != 1 or (shares == [100] and len(first.deliverable or ()) == 1)
        else:
            # An adjusted root's former multiplier is not in the memo, so only a standard one shows the count.
            grown = count * (first.multiplier or 100) / Decimal(100)
            standard = unflexed(old).isalpha() or first.instrument == "future"
            wrong = abs(divisor - ratio) > Decimal("0.01") or (
                standard and abs(grown - ratio) > Decimal("0.01") * count
            )
        if wrong:
            message = f"the subject says {copy.quote(*stated.span())}, but the terms of {old} do not amount to that"
            copy.hold("ratio", message, stated.span())
