"""Checks of one part of a memo against another."""

from occledger.domain.basket import CashInLieu, Shares, substance
from occledger.domain.market.roots import instrument_of, standard_ticker
from occledger.domain.reading import Contract, Recital
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.tokens import is_named, stem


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
        if step.old not in olds | news:
            copy.hold("heading_roots", f"the heading's root {step.old} is not in the body", step.old_at)
    announced = heading.roots()
    for contract in contracts if announced else ():
        # Headings often leave out FLEX roots and weekly futures.
        relative = instrument_of(contract.old_root) == "future" and stem(contract.old_root) in map(stem, announced)
        if not relative and not is_named(contract.old_root, announced):
            message = f"the body sets terms for {contract.old_root}, which the heading does not name"
            copy.hold("heading_roots", message, next(iter(announced.values())))
    firm = {contract.effective for contract in contracts if contract.effective}
    anticipated = "ANTICIPATED" in copy.text[slice(*heading.title_at)]
    if heading.effective and heading.effective not in firm and (firm or not anticipated):
        body = " and ".join(map(str, sorted(firm))) or "gives no firm day"
        copy.hold("heading_date", f"the heading says {heading.effective}, but the body {body}", heading.effective_at)
    if heading.unassigned and not heading.loose and olds == news:
        copy.hold("root_unassigned", "OCC has not yet assigned the new root", heading.unassigned)


def check_instruments(copy: Copy, contracts: list[Contract]) -> None:
    """Options and futures on the same 100 shares come to the same securities, whatever is done about cash."""
    seen: dict[tuple[object, ...], Contract] = {}
    for contract in contracts:
        if ticker := standard_ticker(contract.old_root, contract.instrument):
            other = seen.setdefault((ticker, contract.effective, contract.strike_divisor or 1), contract)
            if _securities(other) != _securities(contract):
                message = f"{other.old_root} and {contract.old_root} are given different securities"
                copy.hold_at("instruments", message, contract.spans.get("deliverable"))


def _securities(contract: Contract) -> tuple[str, ...]:
    return substance(tuple(part for part in contract.deliverable or () if isinstance(part, Shares | CashInLieu)))


def check_recited_shares(copy: Copy, contracts: list[Contract], recitals: list[Recital]) -> None:
    """Pricing a fraction leaves the whole shares as they were."""
    latest = {recital.root: recital for recital in sorted(recitals, key=lambda recital: recital.effective)}
    for contract in contracts:
        before = latest[contract.old_root].deliverable if contract.old_root in latest else None
        now = {part.symbol: part.quantity for part in contract.deliverable or () if isinstance(part, Shares)}
        for part in before or ():
            if isinstance(part, Shares) and not part.approximate and now.get(part.symbol) not in (None, part.quantity):
                message = f"the memo recalls {part.quantity} {part.symbol}, but its terms have {now[part.symbol]}"
                copy.hold_at("recital", message, contract.spans.get("deliverable"))
