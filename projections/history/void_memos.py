"""Where a void memo would have changed a root's terms: the fold with the memo, compared with the fold without it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from msgspec.structs import replace

from occledger.domain.events import Fact, MemoHeld
from occledger.domain.timeline import Timeline
from occledger.projections.history.fold import fold
from occledger.projections.history.records import (
    Change,
    Days,
    Period,
    RootView,
    SourcedWarning,
    Step,
    Terms,
    VoidMemo,
    source_of,
)


def fold_with_void_memos(timelines: Sequence[Timeline]) -> dict[str, RootView]:
    """As `fold`, with each root's terms saying which void memos bear on them."""
    views = fold(timelines)
    memos = {fact.memo.id: source_of(fact.memo) for timeline in timelines for fact in timeline.void_facts}
    for memo_id, source in sorted(memos.items()):
        said = {each.root: [fact for fact in each.void_facts if fact.memo.id == memo_id] for each in timelines}
        with_memo = fold(replace(each, facts=(*each.facts, *said[each.root])) for each in timelines)
        for root, view in views.items():
            if _was_held(root, said):
                # Its terms were never understood, so they might bear on any day.
                message = f"{source} was held for review and is now void; its terms are not applied"
                days, steps = [Days(None, None)], [step.date for step in view.terms.steps]
            else:
                message = f"{source} is void and is not applied; it would have changed this answer"
                days, steps = _differences(view.terms, with_memo[root].terms)
            if days or steps:
                view.terms.void += (VoidMemo(SourcedWarning("memo_void", message, source), tuple(days), tuple(steps)),)
    return views


def _was_held(root: str, said: Mapping[str, list[Fact]]) -> bool:
    return any(isinstance(fact, MemoHeld) for fact in said.get(root, ()))


def _differences(ours: Terms, theirs: Terms) -> tuple[list[Days], list[dt.date]]:
    steps = {*map(_step, ours.steps)} ^ {*map(_step, theirs.steps)}
    # An anticipated change shows in every answer from the day of its memo.
    anticipated = [
        change.source.date
        for one, other in ((ours, theirs), (theirs, ours))
        for change in one.anticipated
        if _change(change) not in map(_change, other.anticipated)
    ]
    days = [*_days_that_differ(ours, theirs), *(Days(day, None) for day in dict.fromkeys(anticipated))]
    return days, sorted({step[0] for step in steps})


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
    """Its terms, whichever memos give them."""
    if period is None:
        return None
    start = period.start if period.basis in ("memo", "retired") else None
    return period.basis, start, period.multiplier, period.deliverable, period.expiration


def _step(step: Step) -> tuple[dt.date, object]:
    return step.date, (step.kind, step.expiration, step.change and _change(step.change))


def _change(change: Change) -> object:
    numbers = change.multiplier, change.strike_divisor, change.strike_reduction, change.contract_multiplier
    return change.old_root, change.new_root, numbers, change.deliverable
