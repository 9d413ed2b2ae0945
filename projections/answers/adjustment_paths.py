"""The adjustments that contracts go through from the day held to the day asked about, whatever their strike."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from occledger.domain.basket import Basket, substance
from occledger.domain.errors import BadInput
from occledger.domain.market.days import LONG_WEEKEND
from occledger.domain.reading import Kind, Problem
from occledger.projections.answers.deliverables import (
    Lookup,
    NoAnswer,
    anticipations,
    deliverable_on,
    problems_of,
    transitions_between,
)
from occledger.projections.answers.held_contracts import warnings_on_the_way
from occledger.projections.history.actions import DAY
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import Change, Period, Source, Terms, Transition

Status = Literal["adjusted", "unchanged", "expired", "unknown_root", "not_an_option", "unknown", "bad_row"]
Naming = Callable[[str], Sequence[MemoSummary]]
# A divisor, a reduction, and the increment to which the result is rounded.
StrikeChange = tuple[Decimal | None, Decimal | None, Decimal | None]

_ONE = Decimal(1)
_ROOTS_KEPT = 10_000
_KINDS_THAT_CHANGE_STRIKES = frozenset({Kind.SPLIT, Kind.STOCK_DIVIDEND, Kind.CASH_DIVIDEND})
_EXPIRED = Problem("expired", "the series expired before the day asked about, and no later memo adjusts it")


@dataclass(eq=False, slots=True)
class AdjustmentPath:
    """What became of one contract. A value is None where the ledger cannot know it."""

    root: str | None
    status: Status = "unchanged"
    strike_changes: tuple[StrikeChange, ...] | None = ()
    # How many contracts one has become.
    contracts: Decimal | None = _ONE
    # The day to which later expirations were brought forward.
    last_expiration: dt.date = dt.date.max
    multiplier: Decimal | None = None
    deliverable: Basket | None = None
    memos: tuple[Source, ...] = ()
    inferred: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()

    def warn(self, *warnings: Problem) -> None:
        self.warnings = tuple(dict.fromkeys((*self.warnings, *warnings)))

    def mark_unknown(self, *warnings: Problem) -> "AdjustmentPath":
        self.root, self.status, self.strike_changes, self.contracts = None, "unknown", None, None
        self.warn(*warnings)
        return self


@dataclass(slots=True)
class Plan:
    """The paths of a root's series held on one day. Series that expire between the same breakpoints share a path."""

    held_on: dt.date
    breakpoints: tuple[dt.date, ...]
    paths: dict[int, AdjustmentPath] = field(default_factory=dict)


class Planner:
    """Finds the adjustment paths up to one day, and caches them: a book has millions of rows, and few paths."""

    def __init__(self, lookup: Lookup, naming: Naming, on: dt.date) -> None:
        self.lookup, self.on, self._naming = lookup, on, naming
        self._plans: dict[str, tuple[list[dt.date], dict[int, Plan]]] = {}
        self._notices: dict[str, list[tuple[dt.date, dt.date, Problem]]] = {}

    def path(self, root: str, held_on: dt.date, expiration: dt.date) -> AdjustmentPath:
        plan = self.plan(root, held_on)
        if expiration < held_on:
            said = "the series had expired before the day held"
            return AdjustmentPath(root, "expired", warnings=(Problem("expired", said),))
        place = bisect_right(plan.breakpoints, expiration)
        if place not in plan.paths:
            last = plan.breakpoints[place] - DAY if place < len(plan.breakpoints) else dt.date.max
            path = plan.paths[place] = self._follow(root, plan.held_on, last)
            until = max(plan.held_on, min(last, path.last_expiration, self.on))
            path.warn(*warnings_on_the_way(self.lookup, root, plan.held_on, until))
        return plan.paths[place]

    def plan(self, root: str, held_on: dt.date) -> Plan:
        if held_on > self.on:
            raise BadInput(f"the day held, {held_on}, is after the day asked about, {self.on}")
        if root not in self._plans:
            if len(self._plans) >= _ROOTS_KEPT:
                self._plans.clear()
                self._notices.clear()
            self._plans[root] = sorted(set(self._breakpoints(root))), {}
        breakpoints, plans = self._plans[root]
        # Days held between the same two of the root's own breakpoints share a plan.
        interval = bisect_right(breakpoints, held_on)
        if interval not in plans:
            plans[interval] = Plan(held_on, self._breakpoints_ahead(root, held_on, breakpoints))
        return plans[interval]

    def _breakpoints_ahead(self, root: str, held_on: dt.date, own: list[dt.date]) -> tuple[dt.date, ...]:
        breakpoints = {self.on, *own}
        for _, transition in transitions_between(self.lookup, root, held_on, self.on):
            if transition.change and transition.change.new_root != root:
                breakpoints.update(self._breakpoints(transition.change.new_root))
        return tuple(sorted(day for day in breakpoints if day > held_on or day == self.on))

    def _breakpoints(self, root: str) -> Iterator[dt.date]:
        """Yields the days on which what is known of a root differs from the day before."""
        for first, last, _ in self._consolidations(root):
            yield from (first, last + DAY)
        if terms := self.lookup(root):
            yield from (period.start for period in terms.periods if period.start)
            yield from (each.date for each in terms.transitions)
            yield from (change.source.date for change in terms.anticipated if change.source.date)
            for dated in terms.dated_warnings:
                yield from dated.transition_days
                yield from (day for days in dated.days for day in (days.start, days.end) if day)
            ends: tuple[Period | Transition, ...] = (*terms.periods, *terms.transitions)
            yield from (each.expiration + DAY for each in ends if each.expiration)

    def _follow(self, root: str, held_on: dt.date, expiration: dt.date) -> AdjustmentPath:
        path, since, terms = AdjustmentPath(root), held_on, self.lookup(root) or Terms(root)
        period = terms.period_on(held_on)
        if period and (not_listed := _not_listed(terms, period, held_on)):
            return path.mark_unknown(not_listed, *problems_of(terms.warnings))
        if period and period.expiration and period.expiration < expiration:
            expiration = path.last_expiration = period.expiration
            path.memos = tuple(each.source for each in terms.transitions if each.expiration == expiration)
        for here, transition in transitions_between(self.lookup, root, held_on, self.on):
            if transition.date > expiration:
                break
            path.warn(*problems_of(here.warnings + transition.warnings))
            if transition.kind == "reused":
                said = f"{root} passed to other contracts on {transition.date} ({transition.source})"
                return path.mark_unknown(Problem("gap", f"{said}; no memo here says what became of those held before"))
            if transition.kind == "suspected":
                return path.mark_unknown()
            if transition.kind == "recited":
                path.strike_changes = path.contracts = None
            elif transition.change:
                _adjust(path, transition.change, here.period_on(transition.date - DAY))
                if transition.change.new_root != root:
                    path.warn(*self._unresolved(here, since, transition.date))
                    root, since = transition.change.new_root, transition.date
            elif transition.expiration and transition.expiration < expiration:
                expiration = path.last_expiration = transition.expiration
            else:
                continue
            path.memos += (transition.source,)
        path.root = root
        self._set_final_terms(path, root, since, min(expiration, self.on))
        return path

    def _set_final_terms(self, path: AdjustmentPath, root: str, since: dt.date, day: dt.date) -> None:
        path.memos = tuple(dict.fromkeys(path.memos))
        path.status = "expired" if day < self.on else "adjusted" if path.memos else "unchanged"
        try:
            answer = deliverable_on(self.lookup, root, max(day, since))
        except NoAnswer as no_answer:
            path.warn(Problem(no_answer.code, str(no_answer)), *no_answer.warnings)
            path.warn(*problems_of(anticipations(no_answer.upcoming)))
            path.status = "unknown_root" if no_answer.code == "unknown_root" else "unknown"
        else:
            path.multiplier, path.deliverable = answer.multiplier, answer.deliverable
            path.inferred = tuple(dict.fromkeys((*path.inferred, *answer.inferred)))
            path.warn(*answer.warnings)
        path.warn(*self._consolidated(root, since, day), *([_EXPIRED] if day < self.on else []))
        if path.strike_changes is None or path.contracts is None:
            path.status = "unknown"

    def _unresolved(self, terms: Terms, since: dt.date, until: dt.date) -> Iterator[Problem]:
        """Warns of what may have happened to the contracts under a root that they have since left."""
        yield from self._consolidated(terms.root, since, until)
        for change in terms.anticipated:
            if change.old_root == terms.root and change.source.date and change.source.date < until:
                yield from problems_of(anticipations([change]))

    def _consolidated(self, root: str, since: dt.date, until: dt.date) -> Iterator[Problem]:
        return (warning for first, last, warning in self._consolidations(root) if since <= last and first <= until)

    def _consolidations(self, root: str) -> Sequence[tuple[dt.date, dt.date, Problem]]:
        """The first and last day on which each notice can have taken effect. Only FLEX series are consolidated."""
        if not root[0].isdigit():
            return ()
        if root not in self._notices:
            # A FLEX consolidation takes effect on the business day after its notice.
            self._notices[root] = [
                (memo.effective or memo.date, memo.effective or memo.date + LONG_WEEKEND, _consolidation(root, memo))
                for memo in self._naming(root)
                if Kind.FLEX_CONSOLIDATION in memo.kinds and memo.date and memo.status not in ("void", "merged")
            ]
        return self._notices[root]


def _not_listed(terms: Terms, period: Period, held_on: dt.date) -> Problem | None:
    """Says why no known contracts traded under the root on that day, or returns None if some did."""
    if period.basis in ("retired", "not_effective"):
        return Problem(period.basis, f"no contracts known here traded as {terms.root} on the day held: {period.reason}")
    if period.expiration and period.expiration < held_on:
        said = f"every series of {terms.root} known here had expired by {period.expiration}, before the day held"
        return Problem("expired", said)
    return None


def _adjust(path: AdjustmentPath, change: Change, before: Period | None) -> None:
    """Applies a change. If its memo omits strikes or contracts, they stay, unless its other terms imply a change.

    A split that leaves the basket as it was must have changed the strikes, so if it gives no divisor they are unknown.
    """
    divisor, reduction, contracts = change.strike_divisor, change.strike_reduction, change.contract_multiplier
    old_multiplier = before.multiplier if before else None
    growth = change.multiplier / old_multiplier if change.multiplier and old_multiplier else _ONE
    same_basket = change.deliverable is None or (
        before is not None and substance(before.deliverable or ()) == substance(change.deliverable)
    )
    unexplained = same_basket and not _KINDS_THAT_CHANGE_STRIKES.isdisjoint(change.kinds)
    silent_on_strikes = divisor is None and reduction is None
    if silent_on_strikes and (unexplained or growth != 1 or (contracts or 1) != 1):
        path.strike_changes = None
        path.warn(Problem("not_stated", f"{change.source} does not say what became of the strikes"))
    elif silent_on_strikes:
        path.inferred += ("new_strike",)
    elif path.strike_changes is not None and (reduction or (divisor or 1) != 1):
        path.strike_changes += ((divisor, reduction, change.strike_rounding),)
    if contracts is not None:
        path.contracts = path.contracts and path.contracts * contracts
    elif (divisor or 1) != growth or (silent_on_strikes and unexplained):
        path.contracts = None
        path.warn(Problem("not_stated", f"{change.source} does not say how many contracts each one became"))
    else:
        path.inferred += ("new_quantity",)


def _consolidation(root: str, memo: MemoSummary) -> Problem:
    source = Source(memo.number, memo.date, memo.id)
    when = f" on {memo.effective}" if memo.effective else ""
    said = f"{source} moves certain series of {root} to a standard root{when}; see whether it lists this one"
    return Problem("flex_consolidation", said)
