"""The course that contracts take from the day held to the day asked about, whatever their strike and number."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

from occledger.domain.basket import Basket, substance
from occledger.domain.errors import BadInput
from occledger.domain.reading import Kind, Problem
from occledger.projections.answers.deliverables import (
    Lookup,
    NoAnswer,
    anticipations,
    deliverable_on,
    problems_of,
    steps_between,
    void_on_the_way,
)
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import Change, Period, Source, Step, Terms

Status = Literal["adjusted", "unchanged", "expired", "unknown_root", "not_an_option", "unknown", "bad_row"]
Naming = Callable[[str], Sequence[MemoSummary]]
# A divisor and a reduction.
StrikeChange = tuple[Decimal | None, Decimal | None]

_DAY = dt.timedelta(days=1)
_ONE = Decimal(1)
_ROOTS_KEPT = 10_000
# A FLEX consolidation takes effect on the business day after its notice.
_LONG_WEEKEND = dt.timedelta(days=4)
_MOVE_STRIKES = frozenset({Kind.SPLIT, Kind.STOCK_DIVIDEND, Kind.CASH_DIVIDEND})
_EXPIRED = Problem("expired", "the series expired before the day asked about, and no later memo adjusts it")


@dataclass(eq=False, slots=True)
class AdjustmentPath:
    """`None` is what the ledger cannot know."""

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
        if warnings:
            self.warnings = tuple(dict.fromkeys((*self.warnings, *warnings)))

    def lose(self, *warnings: Problem) -> "AdjustmentPath":
        self.root, self.status, self.strike_changes, self.contracts = None, "unknown", None, None
        self.warn(*warnings)
        return self


@dataclass(slots=True)
class Plan:
    """Of the series that had not expired on the day held, those that do between the same `turns` take one course."""

    # Days held within one era of a root have the same plan.
    era: int
    held_on: dt.date
    turns: tuple[dt.date, ...]
    courses: dict[int, AdjustmentPath] = field(default_factory=dict)


class Planner:
    """Finds courses to one day. A book has millions of rows, and few courses."""

    def __init__(self, lookup: Lookup, naming: Naming, on: dt.date) -> None:
        self.lookup, self.on, self._naming = lookup, on, naming
        self._plans: dict[str, tuple[list[dt.date], dict[int, Plan]]] = {}
        self._notices: dict[str, list[tuple[dt.date, dt.date, Problem]]] = {}

    def course(self, root: str, held_on: dt.date, expiration: dt.date) -> AdjustmentPath:
        plan = self.plan(root, held_on)
        if expiration < held_on:
            said = "the series had expired before the day held"
            return AdjustmentPath(root, "expired", warnings=(Problem("expired", said),))
        place = bisect_right(plan.turns, expiration)
        if place not in plan.courses:
            last = plan.turns[place] - _DAY if place < len(plan.turns) else dt.date.max
            course = plan.courses[place] = self._follow(root, plan.held_on, last)
            until = max(plan.held_on, min(last, course.last_expiration, self.on))
            course.warn(*void_on_the_way(self.lookup, root, plan.held_on, until))
        return plan.courses[place]

    def plan(self, root: str, held_on: dt.date) -> Plan:
        if held_on > self.on:
            raise BadInput(f"the day held, {held_on}, is after the day asked about, {self.on}")
        turns, plans = self._plans.get(root) or self._meet(root)
        era = bisect_right(turns, held_on)
        return plans.get(era) or plans.setdefault(era, Plan(era, held_on, self._turns_ahead(root, held_on, turns)))

    def _meet(self, root: str) -> tuple[list[dt.date], dict[int, Plan]]:
        if len(self._plans) >= _ROOTS_KEPT:
            self._plans.clear()
            self._notices.clear()
        return self._plans.setdefault(root, (sorted(set(self._turns(root))), {}))

    def _turns_ahead(self, root: str, held_on: dt.date, own: list[dt.date]) -> tuple[dt.date, ...]:
        turns = {self.on, *own}
        for _, step in steps_between(self.lookup, root, held_on, self.on):
            if step.change and step.change.new_root != root:
                turns.update(self._turns(step.change.new_root))
        return tuple(sorted(day for day in turns if day > held_on or day == self.on))

    def _turns(self, root: str) -> Iterator[dt.date]:
        """The days on which what is known of a root differs from the day before."""
        for first, last, _ in self._consolidations(root):
            yield from (first, last + _DAY)
        if terms := self.lookup(root):
            yield from (period.start for period in terms.periods if period.start)
            yield from (step.date for step in terms.steps)
            yield from (change.source.date for change in terms.anticipated if change.source.date)
            for void in terms.void:
                yield from (*void.steps, *(day for days in void.days for day in (days.start, days.end) if day))
            ends: tuple[Period | Step, ...] = (*terms.periods, *terms.steps)
            yield from (each.expiration + _DAY for each in ends if each.expiration)

    def _follow(self, root: str, held_on: dt.date, expiration: dt.date) -> AdjustmentPath:
        course, since, terms = AdjustmentPath(root), held_on, self.lookup(root)
        period = terms.period_on(held_on) if terms else None
        if terms and period and (absence := _absence(terms, period, held_on)):
            return course.lose(absence, *problems_of(terms.cautions))
        if period and period.expiration and period.expiration < expiration:
            expiration = course.last_expiration = period.expiration
            course.memos = tuple(_accelerating(terms, period.expiration))
        for here, step in steps_between(self.lookup, root, held_on, self.on):
            if step.date > expiration:
                break
            course.warn(*problems_of(here.cautions + step.cautions))
            if step.kind == "reused":
                said = f"{root} passed to other contracts on {step.date} ({step.source}); no memo here says what became"
                return course.lose(Problem("gap", f"{said} of those held before"))
            if step.kind == "suspected":
                return course.lose()
            if step.kind == "recited":
                course.strike_changes = course.contracts = None
            elif step.change:
                _adjust(course, step.change, here.period_on(step.date - _DAY))
                if step.change.new_root != root:
                    course.warn(*self._left_open(here, since, step.date))
                    root, since = step.change.new_root, step.date
            elif step.expiration and step.expiration < expiration:
                expiration = course.last_expiration = step.expiration
            else:
                continue
            course.memos += (step.source,)
        course.root = root
        self._arrive(course, root, since, min(expiration, self.on))
        return course

    def _arrive(self, course: AdjustmentPath, root: str, since: dt.date, day: dt.date) -> None:
        course.memos = tuple(dict.fromkeys(course.memos))
        course.status = "expired" if day < self.on else "adjusted" if course.memos else "unchanged"
        try:
            answer = deliverable_on(self.lookup, root, max(day, since))
        except NoAnswer as silence:
            course.warn(Problem(silence.code, str(silence)), *silence.warnings)
            course.warn(*problems_of(anticipations(silence.upcoming)))
            course.status = "unknown_root" if silence.code == "unknown_root" else "unknown"
        else:
            course.multiplier, course.deliverable = answer.multiplier, answer.deliverable
            course.inferred = tuple(dict.fromkeys((*course.inferred, *answer.inferred)))
            course.warn(*answer.warnings)
        course.warn(*self._consolidated(root, since, day), *([_EXPIRED] if day < self.on else []))
        if course.strike_changes is None or course.contracts is None:
            course.status = "unknown"

    def _left_open(self, terms: Terms, since: dt.date, until: dt.date) -> Iterator[Problem]:
        """What may have happened under a root that the contracts have since given up."""
        yield from self._consolidated(terms.root, since, until)
        for change in terms.anticipated:
            if change.old_root == terms.root and change.source.date and change.source.date < until:
                yield from problems_of(anticipations([change]))

    def _consolidated(self, root: str, since: dt.date, until: dt.date) -> Iterator[Problem]:
        return (warning for first, last, warning in self._consolidations(root) if since <= last and first <= until)

    def _consolidations(self, root: str) -> Sequence[tuple[dt.date, dt.date, Problem]]:
        """The first and last day on which each notice can have taken effect. Only FLEX series are moved so."""
        if not root[0].isdigit():
            return ()
        if root not in self._notices:
            self._notices[root] = [
                (memo.effective or memo.date, memo.effective or memo.date + _LONG_WEEKEND, _consolidation(root, memo))
                for memo in self._naming(root)
                if Kind.FLEX_CONSOLIDATION in memo.kinds and memo.date and memo.status not in ("void", "merged")
            ]
        return self._notices[root]


def _absence(terms: Terms, period: Period, held_on: dt.date) -> Problem | None:
    """Why no contracts that the ledger knows of bore the root on that day."""
    if period.basis in ("retired", "not_effective"):
        return Problem(period.basis, f"no contracts known here bore {terms.root} on the day held: {period.reason}")
    if period.expiration and period.expiration < held_on:
        said = f"every series of {terms.root} known here had expired by {period.expiration}, before the day held"
        return Problem("expired", said)
    return None


def _accelerating(terms: Terms | None, expiration: dt.date) -> Iterator[Source]:
    return (step.source for step in (terms.steps if terms else ()) if step.expiration == expiration)


def _adjust(course: AdjustmentPath, change: Change, before: Period | None) -> None:
    """A memo that is silent on strikes or contracts leaves them alone, unless its other terms say that they moved."""
    divisor, reduction, contracts = change.strike_divisor, change.strike_reduction, change.contract_multiplier
    old_multiplier = before.multiplier if before else None
    growth = change.multiplier / old_multiplier if change.multiplier and old_multiplier else _ONE
    same_basket = change.deliverable is None or (
        before is not None and substance(before.deliverable or ()) == substance(change.deliverable)
    )
    unexplained = same_basket and not _MOVE_STRIKES.isdisjoint(change.kinds)
    silent_on_strikes = divisor is None and reduction is None
    if silent_on_strikes and (unexplained or growth != 1 or (contracts or 1) != 1):
        course.strike_changes = None
        course.warn(Problem("not_stated", f"{change.source} does not say what became of the strikes"))
    elif silent_on_strikes:
        course.inferred += ("new_strike",)
    elif course.strike_changes is not None and (reduction or (divisor or 1) != 1):
        course.strike_changes += ((divisor, reduction),)
    if contracts is not None:
        course.contracts = course.contracts and course.contracts * contracts
    elif (divisor or 1) != growth or (silent_on_strikes and unexplained):
        course.contracts = None
        course.warn(Problem("not_stated", f"{change.source} does not say how many contracts each one became"))
    else:
        course.inferred += ("new_quantity",)


def _consolidation(root: str, memo: MemoSummary) -> Problem:
    source = Source(memo.number, memo.date, memo.id)
    when = f" on {memo.effective}" if memo.effective else ""
    said = f"{source} moves certain series of {root} to a standard root{when}; see whether it lists this one"
    return Problem("flex_consolidation", said)
