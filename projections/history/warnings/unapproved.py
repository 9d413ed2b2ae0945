"""Warns on the answers that an unapproved correction affects, and on those that a waiting proposal may change."""

from collections.abc import Sequence

from msgspec.structs import replace

from occledger.domain.events import MemoHeld
from occledger.domain.memos.identity import number_of
from occledger.domain.timeline import Timeline
from occledger.projections.history.fold import fold
from occledger.projections.history.records import DatedWarning, Days, RootView, Source, SourcedWarning, Terms, source_of
from occledger.projections.history.warnings.void_memos import Reach, differences, every_day


def warn_of_unapproved(timelines: Sequence[Timeline], views: dict[str, RootView]) -> None:
    """`views` is the fold of `timelines`."""
    _warn_of_corrections(timelines, views)
    _warn_of_proposals(timelines, views)


def _warn_of_corrections(timelines: Sequence[Timeline], views: dict[str, RootView]) -> None:
    """An answer is affected if it rests on the memo, or would differ under the memo's last approved reading."""
    corrections = {each.memo.id: each for timeline in timelines for each in timeline.unsigned}
    for memo_id, correction in sorted(corrections.items()):
        earlier = {
            timeline.root: [fact for each in timeline.unsigned if each.memo.id == memo_id for fact in each.earlier]
            for timeline in timelines
        }
        without = fold(
            replace(each, facts=(*(fact for fact in each.facts if fact.memo.id != memo_id), *earlier[each.root]))
            for each in timelines
        )
        source, authors = source_of(correction.memo), " and ".join(correction.authors)
        said = f"{source} was corrected by {authors}, and no second person has approved that reading"
        for root, view in views.items():
            # A held memo warned on every day, and it is the correction that took that warning away.
            if any(isinstance(fact, MemoHeld) for fact in earlier.get(root, ())):
                reach = [every_day(view.terms)]
            else:
                reach = [_resting_on(view.terms, memo_id), differences(view.terms, without[root].terms)]
            _warn(view.terms, SourcedWarning("correction_unsigned", said, source), *reach)


def _warn_of_proposals(timelines: Sequence[Timeline], views: dict[str, RootView]) -> None:
    named = {(each.root, note.proposal, note.memo) for each in timelines for note in each.proposals}
    notes = {(note.proposal, note.memo): note for each in timelines for note in each.proposals}
    for key, note in sorted(notes.items()):
        source = Source(number_of(note.memo), note.known, note.memo)
        said = f"proposal {note.proposal} by {note.author} ({note.kind}, {source}) awaits approval, and is not applied"
        for root, view in views.items():
            reach = every_day(view.terms) if (root, *key) in named else _resting_on(view.terms, source.id)
            _warn(view.terms, SourcedWarning("proposal_waiting", said, source), reach)


def _resting_on(terms: Terms, memo_id: str) -> Reach:
    days = [
        Days(period.start, end)
        for period, end in terms.periods_with_ends()
        if any(source.id == memo_id for source in period.sources)
    ]
    days += (Days(each.source.date, None) for each in terms.anticipated if each.source.id == memo_id)
    transitions = [each for each in terms.transitions if each.source.id == memo_id]
    # From its publication, an answer lists the change as upcoming.
    days += (Days(x.source.date, x.date) for x in transitions if x.change and x.source.date and x.source.date < x.date)
    return days, [each.date for each in transitions]


def _warn(terms: Terms, warning: SourcedWarning, *reach: Reach) -> None:
    days = tuple(dict.fromkeys(each for some, _ in reach for each in some))
    transition_days = tuple(sorted({each for _, some in reach for each in some}))
    if days or transition_days:
        terms.dated_warnings += (DatedWarning(warning, days, transition_days),)
