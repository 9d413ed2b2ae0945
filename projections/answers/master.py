"""The security master: each root's terms, and the changes to come. Dataclasses, as pandas makes columns of those."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from occledger.domain.basket import Basket, describe_basket
from occledger.domain.market.roots import Instrument
from occledger.domain.reading import Problem
from occledger.projections.answers.deliverables import Lookup, NoAnswer, component_warnings, deliverable_on, problems_of
from occledger.projections.history.actions import DAY
from occledger.projections.history.records import Change, Period, Source, SourcedWarning, Stage, Terms


@dataclass(frozen=True, slots=True, kw_only=True)
class RootTerms:
    """The terms of a root from `valid_from` up to, but not on, `valid_to`. None is an open end."""

    root: str
    instrument: Instrument | None
    valid_from: dt.date | None
    valid_to: dt.date | None
    # `gap`: contracts existed, on terms that are in a memo that the ledger lacks.
    basis: Literal["memo", "assumed_standard", "gap"]
    multiplier: Decimal | None
    deliverable: Basket | None
    expiration: dt.date | None
    inferred: tuple[str, ...]
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class UpcomingChange:
    root: str
    new_root: str
    instrument: Instrument
    stage: Stage
    effective: dt.date | None
    multiplier: Decimal | None
    strike_divisor: Decimal | None
    strike_reduction: Decimal | None
    contract_multiplier: Decimal | None
    deliverable: Basket | None
    memo: int | None
    memo_id: str
    published: dt.date | None
    warnings: tuple[Problem, ...]
    strike_rounding: Decimal | None = None


def terms_on(lookup: Lookup, terms: Terms, on: dt.date) -> Iterator[RootTerms]:
    """The root's row for that day, if contracts then traded under it."""
    current = terms.period_on(on)
    for period, end in terms.periods_with_ends():
        if period is current:
            try:
                answer = deliverable_on(lambda root: terms if root == terms.root else lookup(root), terms.root, on)
                warnings = answer.warnings
            except NoAnswer as no_answer:
                warnings = no_answer.warnings
            yield from _row(terms, period, end, warnings)


def terms_through_time(lookup: Lookup, terms: Terms) -> Iterator[RootTerms]:
    """Each period, with the warnings that apply on any of its days."""
    for period, end in terms.periods_with_ends():
        last_day = dt.date.max if end is None else end - DAY
        dated = terms.dated_on(period.start or dt.date.min, last_day)
        warnings = [*problems_of(terms.warnings + period.warnings + dated)]
        for change in terms.anticipated:
            if end is None or change.source.date is None or change.source.date < end:
                said = f"{change.source} anticipates an adjustment of {change.old_root}"
                warnings.append(Problem("anticipated", f"{said}; no memo here says whether that took place"))
        warnings += problems_of(component_warnings(lookup, terms.root, period, last_day))
        yield from _row(terms, period, end, tuple(warnings))


def changes_after(
    lookup: Lookup, terms: Terms, on: dt.date, published_by: dt.date | None = None
) -> Iterator[UpcomingChange]:
    """Changes to a root that had not taken effect on that day, and had been published by it or by `published_by`."""
    announced = [
        (transition.change, transition.warnings + terms.dated_while_held(transition.date - DAY, transition.date))
        for transition in terms.transitions
        if transition.change and transition.date > on
    ]
    anticipated = [
        (change, terms.dated_on(change.source.date or dt.date.min, dt.date.max))
        for change in terms.anticipated
        if change.old_root == terms.root
    ]
    for change, warnings in (*announced, *anticipated):
        if change.source.date is None or change.source.date <= (published_by or on):
            yield UpcomingChange(
                root=change.old_root,
                new_root=change.new_root,
                instrument=change.instrument,
                stage=change.stage,
                effective=change.effective,
                multiplier=change.multiplier,
                strike_divisor=change.strike_divisor,
                strike_reduction=change.strike_reduction,
                strike_rounding=change.strike_rounding,
                contract_multiplier=change.contract_multiplier,
                deliverable=change.deliverable,
                memo=change.source.number,
                memo_id=change.source.id,
                published=change.source.date,
                warnings=problems_of(dict.fromkeys((*terms.warnings, *warnings, *_on_new_terms(lookup, change)))),
            )


def _on_new_terms(lookup: Lookup, change: Change) -> Iterator[SourcedWarning]:
    """A change gives the basket as announced. Later memos, and doubts about them, are kept with the new root."""
    if change.stage is Stage.ANTICIPATED or change.effective is None or (terms := lookup(change.new_root)) is None:
        return
    period = terms.period_on(change.effective)
    later = period.sources[1:] if period and period.sources[:1] == (change.source,) else ()
    if period and later and period.deliverable != change.deliverable:
        memos = " and ".join(map(str, later))
        said = f"after {memos}, {change.new_root} delivers {describe_basket(period.deliverable)}"
        yield SourcedWarning("terms_updated", said, later[-1])
    yield from terms.warnings + terms.dated_on(change.effective)


def soonest_first(change: UpcomingChange) -> tuple[bool, dt.date, str]:
    return change.stage is Stage.ANTICIPATED, change.effective or dt.date.max, change.root


def _row(terms: Terms, period: Period, end: dt.date | None, warnings: tuple[Problem, ...]) -> Iterator[RootTerms]:
    if period.basis == "retired" or period.basis == "not_effective":
        return
    yield RootTerms(
        root=terms.root,
        instrument=terms.instrument,
        valid_from=period.start,
        valid_to=end,
        basis=period.basis,
        multiplier=period.multiplier,
        deliverable=period.deliverable,
        expiration=period.expiration,
        inferred=period.inferred,
        sources=period.sources,
        warnings=(Problem("gap", period.reason or ""), *warnings) if period.basis == "gap" else warnings,
    )
