"""Outside statements against a root's history: the result for each, and the warnings and confirmations that follow."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.basket import Basket, describe_basket
from occledger.domain.market.market_days import previous_business_day
from occledger.domain.reading import Problem
from occledger.domain.statements import Result, StatedBasket, Verdict, compare, source_name
from occledger.projections.history.actions import DAY
from occledger.projections.history.records import (
    ConfirmedDays,
    DatedWarning,
    Days,
    Period,
    Source,
    SourcedWarning,
    Terms,
)

# The root's terms by the memos that had been published by a day.
KnownOn = Callable[[dt.date], Terms | None]


class Comparison(Struct, frozen=True, kw_only=True):
    """One root of one statement. A basket is None where it is not known. `memos` are those behind ours."""

    root: str
    on: dt.date
    source: str
    result: Result
    ours: Basket | None
    theirs: Basket | None
    message: str
    memos: tuple[Source, ...]
    file: str
    # The file is one page of a longer response.
    one_page: bool
    # The warnings on ours, apart from what statements say of it.
    warnings: tuple[Problem, ...] = ()


class Stated(NamedTuple):
    """What one recorded statement says of a root. `act` and `position` place it in the ledger."""

    source: str
    on: dt.date
    act: int
    position: int
    basket: StatedBasket


def verdict_on(terms: Terms | None, on: dt.date, theirs: StatedBasket, known_on: KnownOn) -> Verdict:
    period = terms.period_on(on) if terms else None
    if terms is None or period is None:
        held = [each.message for each in terms.warnings] if terms else []
        return Verdict("not_in_ledger", "; ".join(["no memo in this ledger gives its terms", *held]))
    if period.deliverable is None or period.basis not in ("memo", "assumed_standard"):
        return Verdict("cannot_compare", f"the ledger has no terms for that day: {period.reason}")
    verdict = compare(period.deliverable, period.multiplier, theirs)
    if verdict.result != "differs":
        return verdict
    if period.expiration and period.expiration < on:
        said = f"the contracts known here had expired by {period.expiration}, so the root may have passed to others"
        return Verdict("cannot_compare", f"{said}: {verdict.message}")
    if _lags(terms, period, on, theirs, known_on):
        return Verdict("cannot_compare", f"the source lags: it fits the business day before ({verdict.message})")
    memos = ", ".join(map(str, period.sources))
    behind = f"ours is by {memos}" if period.basis == "memo" else "ours is assumed standard"
    return verdict._replace(message=f"{verdict.message}; {behind}")


def _lags(terms: Terms, period: Period, on: dt.date, theirs: StatedBasket, known_on: KnownOn) -> bool:
    """Cash in lieu counts from the effective date, but no source can show it until its memo is out."""
    before = previous_business_day(on)
    unpublished = [each.date for each in period.sources if each.date and each.date > before]
    then = known_on(min(unpublished) - DAY) if unpublished else terms
    # A memo may be published on its effective date, so that only it tells what the terms were the day before.
    earlier = [terms.period_on(before), *(then.period_on(day) for day in (before, on) if then)]
    return any(
        compare(each.deliverable, each.multiplier, theirs).result != "differs"
        for each in earlier
        if each and each.deliverable is not None
    )


def with_statements(terms: Terms, statements: Iterable[Stated], known_on: KnownOn) -> Terms:
    """Each statement speaks from its day until the terms change, or until its source says otherwise."""
    by_source: dict[str, list[Stated]] = defaultdict(list)
    for each in statements:
        by_source[each.source].append(each)
    confirmed: list[ConfirmedDays] = []
    warnings: list[DatedWarning] = []
    for days, period in _unchanged_terms(terms):
        for source, stated in sorted(by_source.items()):
            results = _by_day(terms, (each for each in stated if days.overlap(each.on, each.on)), known_on)
            runs = [list(run) for _, run in groupby(results, key=lambda each: each[1])]
            ends = [*(run[0][0].on for run in runs[1:]), days.end]
            unresolved: list[DatedWarning] = []
            for run, end in zip(runs, ends, strict=False):
                first, verdict = run[0]
                if verdict.result == "agrees":
                    confirmed.append(ConfirmedDays.of(source, [each.on for each, _ in run], end))
                    # The source has come round to these very terms.
                    unresolved.clear()
                else:
                    unresolved.append(_warning(terms.root, period, first, verdict, end))
            warnings += unresolved
    return replace(terms, confirmed=tuple(confirmed), dated_warnings=(*terms.dated_warnings, *warnings))


def _unchanged_terms(terms: Terms) -> Iterator[tuple[Days, Period]]:
    periods = terms.periods_with_ends()
    for (basket, _), same in groupby(periods, key=lambda each: (each[0].deliverable, each[0].multiplier)):
        run = list(same)
        if basket is not None:
            yield Days(run[0][0].start, run[-1][1]), run[0][0]


def _by_day(terms: Terms, statements: Iterable[Stated], known_on: KnownOn) -> list[tuple[Stated, Verdict]]:
    """A file that is issued again for the same day replaces the first. Of files given together, a difference stands."""
    agreed: dict[StatedBasket, Verdict] = {}
    found = []
    for each in statements:
        verdict = agreed.get(each.basket) or verdict_on(terms, each.on, each.basket, known_on)
        if verdict.result == "agrees":
            agreed[each.basket] = verdict
        if verdict.result in ("agrees", "differs"):
            found.append((each, verdict))
    found.sort(key=lambda each: (each[0].on, each[0].act, each[1]))
    return list({each.on: (each, verdict) for each, verdict in found}.values())


def _warning(root: str, period: Period, first: Stated, verdict: Verdict, end: dt.date | None) -> DatedWarning:
    theirs = describe_basket(first.basket.as_basket())
    said = f"{source_name(first.source)} of {first.on} says that {root} delivers {theirs} ({verdict.message})"
    return DatedWarning(SourcedWarning("source_disagrees", said, period.sources[-1]), (Days(first.on, end),), ())
