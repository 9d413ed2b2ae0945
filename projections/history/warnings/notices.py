"""Warns of a notice that may change terms: it names a root with something open, cites the memo behind them, or
recalls another deliverable.
"""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping

from occledger.domain.basket import is_open
from occledger.domain.memos.notices import UncheckedNotice
from occledger.domain.reading import Kind
from occledger.projections.history.actions import RECENT
from occledger.projections.history.records import (
    Change,
    DatedWarning,
    Days,
    Period,
    RootView,
    Source,
    SourcedWarning,
    Terms,
)
from occledger.projections.history.warnings.open_terms import lacks_expiration

# OCC may learn only some days afterwards that an action did not take place.
_LATE = dt.timedelta(days=7)


def warn_of_notices(views: Mapping[str, RootView], notices: Iterable[UncheckedNotice]) -> None:
    """`views` holds one whole group of roots."""
    group = {root: view.terms for root, view in views.items()}
    for notice in sorted(notices, key=lambda each: (each.date or dt.date.min, each.number or 0, each.id)):
        source = Source(notice.number, notice.date, notice.id)
        # A notice without a date may be of any age, so it is set against the latest terms.
        day = notice.date or max((each.source.date or dt.date.min for each in _changes(group)), default=dt.date.max)
        memos = {*_cited(group, notice), *_open(group, notice, day), *_contradicted(group, notice, day)}
        if not memos:
            continue
        named = " and ".join(sorted(map(str, memos)))
        said = f"{source} is a notice that may change the terms given by {named}; none were read in it, so read it"
        warning = SourcedWarning("notice_unchecked", said, source)
        doubts = {root: _in_doubt(terms, memos, day) for root, terms in group.items()}
        roots = tuple(root for root in sorted(group) if any(doubts[root]) and source not in _warned_of(group[root]))
        for root in roots:
            group[root].dated_warnings += (DatedWarning(warning, *doubts[root], roots),)


def _changes(group: Mapping[str, Terms]) -> Iterator[Change]:
    for terms in group.values():
        yield from (each.change for each in terms.transitions if each.change)
        yield from terms.anticipated


def _cited(group: Mapping[str, Terms], notice: UncheckedNotice) -> Iterator[Source]:
    stated = (each for terms in group.values() for period in terms.periods for each in _stated_by(period))
    return (each for each in (*stated, *(x.source for x in _changes(group))) if each.number in notice.cites)


def _open(group: Mapping[str, Terms], notice: UncheckedNotice, day: dt.date) -> Iterator[Source]:
    """Yields the memos that had left something open on the roots that the notice names."""
    roots, rights = {root for root in notice.roots if root in group}, set()
    for change in _changes(group):
        if Kind.RIGHTS in change.kinds:
            rights.add(change.source)
        if {change.old_root, change.new_root}.isdisjoint(notice.roots) or (change.source.date or day) > day:
            continue
        if change in group[change.old_root].anticipated or _is_pending(change.effective, day):
            yield change.source
        elif change.effective and day - change.effective <= RECENT:
            # For a while, OCC's titles still call adjusted contracts by their old root.
            roots.add(change.new_root)
    for root in roots:
        period = group[root].period_on(day)
        if period is None or not (memos := _stated_by(period)) or (period.expiration or day) < day:
            continue
        unsettled = any(is_open(part) or part.delayed for part in period.deliverable or ())
        if unsettled or memos[0] in rights or lacks_expiration(group[root], period) or _is_about(notice, root):
            yield memos[0]


def _contradicted(group: Mapping[str, Terms], notice: UncheckedNotice, day: dt.date) -> Iterator[Source]:
    """Yields the memo behind a deliverable that the notice recalls otherwise. It may recall one that is yet to come."""
    for root, terms in group.items() if notice.recalled else ():
        periods = [each for each, end in terms.periods_with_ends() if (not end or end >= day) and _stated_by(each)]
        if periods and notice.contradicts(root, [each.deliverable or () for each in periods]):
            yield _stated_by(periods[0])[0]


def _is_about(notice: UncheckedNotice, root: str) -> bool:
    """A title such as "Settlement Update" says of itself that something has changed."""
    return notice.names_an_action and root in notice.roots


def _in_doubt(terms: Terms, memos: set[Source], day: dt.date) -> tuple[tuple[Days, ...], tuple[dt.date, ...]]:
    """The days whose terms rest on these memos, and the days on which contracts held may have fared otherwise."""
    days: list[Days] = []
    transitions = {x.date for x in terms.transitions if x.source in memos and _is_pending(x.date, day)}
    for period, end in terms.periods_with_ends():
        if memos.intersection(_stated_by(period)):
            days.append(Days(period.start and min(period.start, day), end))
            if days[-1].overlap(day, day):
                transitions.add(max(day, period.start or day))
        elif period.start and period.start in transitions:
            # What is left under the old root depends on whether the action took place.
            days.append(Days(min(period.start, day), end))
    if any(change.source in memos for change in terms.anticipated):
        days.append(Days(day, None))
        transitions.add(day)
    return tuple(days), tuple(sorted(transitions))


def _stated_by(period: Period) -> tuple[Source, ...]:
    return period.sources if period.basis == "memo" else ()


def _is_pending(effective: dt.date | None, day: dt.date) -> bool:
    return effective is None or day - effective <= _LATE


def _warned_of(terms: Terms) -> set[Source]:
    """An update without terms has a warning of its own."""
    lists = (terms.warnings, *(x.warnings for x in terms.periods), *(x.warnings for x in terms.transitions))
    return {warning.source for warnings in lists for warning in warnings}
