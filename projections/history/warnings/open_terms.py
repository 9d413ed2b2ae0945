"""Warnings that follow from a basket itself, once every memo has been applied to it."""

from msgspec.structs import replace

from occledger.domain.basket import describe, is_cash_only
from occledger.projections.history.records import Period, Terms


def warn_of_open_terms(terms: Terms) -> None:
    for period in terms.periods:
        if period.basis != "memo" or not period.deliverable:
            continue
        source = period.sources[0]
        if estimated := [describe(part) for part in period.deliverable if part.approximate]:
            # The final figure may be far off: FMC1's fraction was estimated at 0.04664, and proved to be 0.5301.
            said = f"{source} only estimates {' and '.join(estimated)}; no memo here gives the final amount"
            period.warn("estimate", said, source)
            period.formula = period.formula and replace(period.formula, approximate=True)
        if lacks_expiration(terms, period):
            said = f"{terms.root} delivers only cash from {period.start} ({source}), so its later series expire early"
            said += " under OCC Rule 807; no memo here gives the day"
            period.warn("expiration_unknown", said, source)


def lacks_expiration(terms: Terms, period: Period) -> bool:
    """Whether options deliver only cash to the end, and no memo gives their accelerated expiration."""
    if terms.instrument != "option" or not period.deliverable or not is_cash_only(period.deliverable):
        return False
    # Where the contracts were adjusted again, their later terms say when they expire.
    later = {each.kind for each in terms.transitions if period.start and each.date > period.start}
    return period.expiration is None and ("reused" in later or "adjusted" not in later)
