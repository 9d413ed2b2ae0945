"""The morning's digest: what takes effect, what arrived, and what needs a person."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from msgspec import Struct

from occledger.domain.basket import describe_basket, plain
from occledger.domain.market import market_days
from occledger.domain.memos.memo import HELD, MemoStatus
from occledger.domain.reading import Problem
from occledger.projections.answers.deliverables import Lookup, problems_of
from occledger.projections.answers.master import UpcomingChange, changes_after
from occledger.projections.answers.watched import Watched
from occledger.projections.history.actions import DAY
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import Stage, Terms

When = Literal["today", "next_business_day", "this_week"]

_WEEK = dt.timedelta(days=7)


@dataclass(frozen=True)
class Week:
    """The days that a morning looks at. What fell on a weekend or a holiday is news on the next business day."""

    on: dt.date
    previous_business_day: dt.date
    next_business_day: dt.date

    @classmethod
    def of(cls, on: dt.date) -> "Week":
        return cls(on, market_days.previous_business_day(on), market_days.next_business_day(on))

    @property
    def first(self) -> dt.date:
        return self.previous_business_day + DAY

    @property
    def last(self) -> dt.date:
        return max(self.on + _WEEK, self.next_business_day)

    def when(self, day: dt.date | None) -> When | None:
        if day is None or not self.first <= day <= self.last:
            return None
        return "today" if day <= self.on else "next_business_day" if day <= self.next_business_day else "this_week"


class DayChange(Struct, frozen=True, kw_only=True):
    """A change to one root. A `held` memo changes no terms until a person releases it, and gives none here."""

    root: str | None
    new_root: str | None
    memo: int | None
    memo_id: str
    watched: bool
    effective: dt.date | None
    when: When | None
    status: Literal["firm", "anticipated", "held"]
    issuer: str | None = None
    summary: str
    warnings: tuple[Problem, ...] = ()


class Arrival(Struct, frozen=True, kw_only=True):
    root: str | None
    roots: tuple[str, ...]
    memo: int | None
    memo_id: str
    watched: bool
    status: MemoStatus
    issuer: str | None
    subject: str | None
    effective: dt.date | None
    file: str
    recorded_at: dt.datetime


def changes_of(lookup: Lookup, terms: Terms, week: Week, watched: Watched) -> Iterator[DayChange]:
    """The root's changes in that week, and those that are anticipated for a day not yet known, or overdue."""
    for change in changes_after(lookup, terms, week.first - DAY, published_by=dt.date.max):
        when, is_anticipated = week.when(change.effective), change.stage is Stage.ANTICIPATED
        is_firm_today = when == "today" and not is_anticipated
        if change.published and change.published > week.on and not is_firm_today:
            continue
        if when or (is_anticipated and (change.effective is None or change.effective < week.first)):
            yield DayChange(
                root=change.root,
                new_root=change.new_root,
                memo=change.memo,
                memo_id=change.memo_id,
                watched=watched.any_of((change.root, change.new_root)),
                effective=change.effective,
                when=when,
                status="anticipated" if is_anticipated else "firm",
                summary="; ".join(terms_of(change)),
                warnings=change.warnings,
            )
    for each in terms.transitions:
        if each.kind == "accelerated" and (when := week.when(each.expiration)):
            yield DayChange(
                root=terms.root,
                new_root=terms.root,
                memo=each.source.number,
                memo_id=each.source.id,
                watched=watched.any_of([terms.root]),
                effective=each.expiration,
                when=when,
                status="firm",
                summary="expiration accelerated: every later series expires on this day",
                warnings=problems_of(terms.warnings + each.warnings),
            )


def held_change(memo: MemoSummary, week: Week, watched: Watched) -> Iterator[DayChange]:
    """One line for the memo, since which root becomes which is among the things that may be misread."""
    if memo.status in HELD and (when := week.when(memo.effective)):
        named = f"; it names {', '.join(memo.roots)}" if memo.roots else ""
        yield DayChange(
            root=main_root(memo, watched),
            new_root=None,
            memo=memo.number,
            memo_id=memo.id,
            watched=watched.any_of(memo.roots),
            effective=memo.effective,
            when=when,
            status="held",
            summary=f"held for review, so its terms are not applied{named}",
            warnings=memo.problems,
        )


def main_root(memo: MemoSummary, watched: Watched) -> str | None:
    return min(memo.roots, key=lambda root: not watched.any_of([root]), default=None)


def watched_and_soonest_first(change: DayChange) -> tuple[bool, dt.date, bool, str, str]:
    day = change.effective or dt.date.max
    return not change.watched, day, change.status != "held", change.memo_id, change.root or ""


def terms_of(change: UpcomingChange) -> Iterator[str]:
    """The deliverable, and whatever else is not as usual."""
    yield "deliverable not stated" if change.deliverable is None else describe_basket(change.deliverable)
    prices = "strikes" if change.instrument == "option" else "prices"
    for words, number, usual in (
        ("multiplier", change.multiplier, 100),
        ("strikes less", change.strike_reduction, 0),
        (f"{prices} divided by", change.strike_divisor, 1),
        ("strikes rounded to the nearest", change.strike_rounding, None),
        ("contracts times", change.contract_multiplier, 1),
    ):
        if number is not None and number != usual:
            yield f"{words} {plain(number)}"
