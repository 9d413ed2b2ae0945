"""Where a void memo would have changed a root's terms: the fold with the memo, compared with the fold without it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from itertools import groupby

from msgspec.structs import replace

from occledger.domain.events import MemoHeld
from occledger.domain.timeline import Timeline
from occledger.projections.history.fold import fold
from occledger.projections.history.records import (
    Change,
    DatedWarning,
    Days,
    Period,
    RootView,
    SourcedWarning,
    Terms,
    Transition,
    source_of,
)

# The days whose terms a warning concerns, and the days of the transitions that it concerns.
Reach = tuple[list[Days], list[dt.date]]


def fold_with_void_memos(timelines: Sequence[Timeline]) -> dict[str, RootView]:
    """Like `fold`, and also notes in each root's terms which void memos would have changed them."""
    views = fold(timelines)
    memos = {fact.memo.id: source_of(fact.memo) for timeline in timelines for fact in timeline.void_facts}
    for memo_id, source in sorted(memos.items()):
        said = {each.root: [fact for fact in each.void_facts if fact.memo.id == memo_id] for each in timelines}
        with_memo = fold(replace(each, facts=(*each.facts, *said[each.root])) for each in timelines)
        for root, view in views.items():
            if any(isinstance(fact, MemoHeld) for fact in said.get(root, ())):
                # Its terms were never understood, so they might affect any day.
                message = f"{source} was held for review and is now void; its terms are not applied"
                days, transitions = every_day(view.terms)
            else:
                message = f"{source} is void and is not applied; it would have changed this answer"
                days, transitions = differences(view.terms, with_memo[root].terms)
            if days or transitions:
                view.terms.dated_warnings += (
                    DatedWarning(SourcedWarning("memo_void", message, source), tuple(days), tuple(transitions)),
                )
    return views


def every_day(terms: Terms) -> Reach:
    return [Days(None, None)], [each.date for each in terms.transitions]


def differences(ours: Terms, theirs: Terms) -> Reach:
    transitions = {*map(_transition, ours.transitions)} ^ {*map(_transition, theirs.transitions)}
    # An anticipated change shows in every answer from the day of its memo.
    anticipated = [
        change.source.date
        for one, other in ((ours, theirs), (theirs, ours))
        for change in one.anticipated
        if _change(change) not in map(_change, other.anticipated)
    ]
    days = [*_days_that_differ(ours, theirs), *(Days(day, None) for day in dict.fromkeys(anticipated))]
    return days, sorted({each[0] for each in transitions})


def _days_that_differ(ours: Terms, theirs: Terms) -> Iterator[Days]:
    starts = sorted({period.start for period in (*ours.periods, *theirs.periods) if period.start})

    def differs(days: Days) -> bool:
        day = days.start or dt.date.min
        return _period(ours.period_on(day)) != _period(theirs.period_on(day))

    for is_different, group in groupby(map(Days, (None, *starts), (*starts, None)), key=differs):
        if is_different:
            run = list(group)
            yield Days(run[0].start, run[-1].end)


def _period(period: Period | None) -> object:
    """Returns a period's terms without their sources, for comparison."""
    if period is None:
        return None
    start = period.start if period.basis in ("memo", "retired") else None
    return period.basis, start, period.multiplier, period.deliverable, period.expiration


def _transition(transition: Transition) -> tuple[dt.date, object]:
    return transition.date, (transition.kind, transition.expiration, transition.change and _change(transition.change))


def _change(change: Change) -> object:
    numbers = change.multiplier, change.strike_divisor, change.strike_reduction, change.contract_multiplier
    return change.old_root, change.new_root, numbers, change.strike_rounding, change.deliverable
