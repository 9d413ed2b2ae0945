"""How the answer for one day came to be: by the days of publication, and by the times of recording."""

import datetime as dt
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby, pairwise
from typing import NamedTuple

from occledger.domain.events import ActionCancelled, Fact, TermsStated
from occledger.infra.store.read_tables import trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.queries.trail import side_of
from occledger.projections.audit.differences import AnswerState, Side, states_with_new_terms
from occledger.projections.audit.trail import AuditRecord, root_in

Trail = Sequence[tuple[trails.Logged, AuditRecord]]

# Each step takes a fold of the root's whole history, so beyond this many, only those that can matter are taken.
_MOST_STEPS = 25
# The steps then kept from before the first memo that the answer rests on.
_LEAD = 2


class History(NamedTuple):
    states: tuple[AnswerState, ...]
    # The steps before the first state. They came before any memo that the answer rests on.
    left_out: int


def as_published(snapshot: Snapshot, root: str, on: dt.date, trail: Trail) -> History:
    causes: dict[dt.date, list[tuple[trails.Logged, AuditRecord]]] = defaultdict(list)
    memos = snapshot.summaries({line.memo_id for _, line in trail if line.memo_id})
    for each, line in trail:
        body, memo = each.event.body, memos.get(line.memo_id or "")
        day = body.known if isinstance(body, ActionCancelled) else memo and memo.date
        if day and isinstance(body, Fact | ActionCancelled):
            causes[day].append((each, line))
    days = sorted(causes)
    return _history(
        [causes[day] for day in days],
        lambda step: side_of(snapshot.as_known_on(days[step]), root, on, None),
        side_of(snapshot, root, on, None),
    )


def as_recorded(snapshot: Snapshot, root: str, on: dt.date, trail: Trail) -> History:
    every = (list(events) for _, events in groupby(trail, key=lambda each: each[1].recorded_at))
    writes = [events for events in every if any(line.root for _, line in events)]

    def after(step: int) -> Side:
        last = writes[step][-1][1]
        through = trails.end_of_write(snapshot, last.position)
        return side_of(Snapshot(snapshot.connection, snapshot.known_on, last.recorded_at, through), root, on, None)

    return _history(writes, after, side_of(snapshot, root, on, None))


def _history(steps: Sequence[Trail], side_after: Callable[[int], Side], standing: Side) -> History:
    @cache
    def state(step: int) -> AnswerState:
        return AnswerState(side_after(step), tuple(line for _, line in steps[step]))

    def differ(one: int, other: int) -> bool:
        return len(states_with_new_terms((state(one), state(other)))) > 1

    if len(steps) <= _MOST_STEPS:
        return History(states_with_new_terms(map(state, range(len(steps)))), 0)
    sources = {each.id for each in standing.answer.sources} if standing.answer else set()
    sourcing = [at for at, step in enumerate(steps) if any(line.memo_id in sources for _, line in step)]
    first = max(0, min(sourcing, default=0) - _LEAD)
    # Only these can take back what an earlier step did. Elsewhere, equal answers at two steps hold between them too.
    marked = [at for at in range(first, len(steps)) if at in sourcing or _may_reverse(steps[at])]
    taken = {max(0, first - 1), first, len(steps) - 1, *marked, *(at - 1 for at in marked if at)}
    gaps = list(pairwise(sorted(taken)))
    while gaps:
        low, high = gaps.pop()
        if high - low > 1 and differ(low, high):
            taken.add(middle := (low + high) // 2)
            gaps += (low, middle), (middle, high)
    states = states_with_new_terms(map(state, sorted(taken)))
    # The step before the first only shows whether that one changed anything.
    return History(states[1:], first) if first else History(states, 0)


def _may_reverse(step: Trail) -> bool:
    """Whether it does more than state new terms: an update, a follow-up, a held memo, or an act of a person."""
    bodies = (each.event.body for each, _ in step if root_in(each.event))
    return not all(isinstance(body, TermsStated) and not body.memo.update for body in bodies)
