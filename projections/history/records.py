"""The history of a root, as the read tables keep it. Raise `VIEW_VERSION` with any change to its shape or rules."""

import datetime as dt
from collections.abc import Iterator
from decimal import Decimal
from enum import StrEnum
from typing import Literal

from msgspec import Struct, field

from occledger.domain.basket import Basket
from occledger.domain.events import MemoRef
from occledger.domain.market.roots import Instrument
from occledger.domain.reading import Formula, Kind, Problem
from occledger.domain.statements import source_name

VIEW_VERSION = 10

Basis = Literal["memo", "assumed_standard"]
NoTerms = Literal["not_effective", "retired", "gap"]
Outcome = Literal["applied", "anticipated", "superseded", "called_off"]


class Stage(StrEnum):
    ANNOUNCED = "announced"
    ANTICIPATED = "anticipated"
    EFFECTIVE = "effective"
    CASH_IN_LIEU_DETERMINED = "cash_in_lieu_determined"
    SETTLED = "settled"
    # Only timelines show these, for memos that bring none of the five stages.
    DETERMINED = "determined"
    ACCELERATED = "accelerated"
    CALLED_OFF = "called_off"


class Source(Struct, frozen=True):
    """A memo behind an answer. `id` names it even where it has no number."""

    number: int | None
    date: dt.date | None
    id: str
    corrected: bool = False

    def __str__(self) -> str:
        return f"#{self.number}" if self.number is not None else f"memo {self.id}"


def source_of(memo: MemoRef) -> Source:
    return Source(memo.number, memo.date, memo.id, memo.corrected)


class SourcedWarning(Struct, frozen=True):
    """A warning, and the memo that gives cause for it."""

    code: str
    message: str
    source: Source


class Period(Struct, omit_defaults=True):
    """The days from `start` until the next period. The first period of a root has no start."""

    start: dt.date | None
    basis: Basis | NoTerms
    # Why there are no terms.
    reason: str | None = None
    multiplier: Decimal | None = None
    deliverable: Basket | None = None
    formula: Formula | None = None
    expiration: dt.date | None = None
    sources: tuple[Source, ...] = ()
    # The names of the values above that no memo states for these days.
    inferred: tuple[str, ...] = ()
    stages: tuple[tuple[dt.date, Stage], ...] = ()
    warnings: tuple[SourcedWarning, ...] = ()

    def add_source(self, source: Source) -> None:
        if source not in self.sources:
            self.sources += (source,)

    def warn(self, code: str, message: str, source: Source) -> None:
        self.warnings += (SourcedWarning(code, message, source),)


class Change(Struct, frozen=True, kw_only=True):
    """An adjustment as its memo gives it."""

    instrument: Instrument
    old_root: str = field(name="from")
    new_root: str = field(name="to")
    stage: Stage
    effective: dt.date | None
    multiplier: Decimal | None
    strike_divisor: Decimal | None
    strike_reduction: Decimal | None
    contract_multiplier: Decimal | None
    deliverable: Basket | None
    kinds: tuple[Kind, ...]
    source: Source
    # The increment to which strikes are rounded, if not the cent.
    strike_rounding: Decimal | None = None


class Transition(Struct, frozen=True, omit_defaults=True):
    """Something that happens, before the open on `date`, to the contracts then held under a root.

    - `adjusted`: `change` applies.
    - `recited`: they were adjusted, by a memo that the ledger lacks. The root stays; the strikes may not.
    - `accelerated`: later series expire on `expiration`.
    - `reused`: the root passes to other contracts, so those held before cannot be followed.
    - `suspected`: an adjusted root that resembles this one was created, by a memo that the ledger lacks.
    """

    date: dt.date
    # The order within a day. Transitions with the same number are simultaneous.
    sequence: int
    kind: Literal["adjusted", "recited", "accelerated", "reused", "suspected"]
    source: Source
    change: Change | None = None
    expiration: dt.date | None = None
    warnings: tuple[SourcedWarning, ...] = ()


class Entry(Struct, frozen=True):
    """A line of a timeline. `root` is the root that has the terms, and `memo` the memo's number."""

    date: dt.date
    stage: Stage
    root: str
    memo: int | None
    memo_id: str
    old_root: str = field(name="from")
    # `superseded` and `called_off` mark terms that no longer apply.
    outcome: Outcome = "applied"
    recited: bool = False
    note: str = ""
    # Filled in when a timeline is asked for.
    warnings: tuple[Problem, ...] = ()


class Edge(Struct, frozen=True):
    """The contracts of one root became, or are anticipated to become, those of another."""

    old_root: str = field(name="from")
    new_root: str = field(name="to")
    effective: dt.date | None
    memo: int | None
    memo_id: str


class RootListing(Struct, omit_defaults=True):
    """The use of a root by one option class. ABC and the ABC1 that it became are two listings of one class."""

    option_class: str
    listed_on: dt.date | None = None
    # Only a memo that is anticipated, superseded or called off gives the class this root.
    never_listed: bool = False
    edges: tuple[Edge, ...] = ()
    anticipated: tuple[Edge, ...] = ()
    entries: tuple[Entry, ...] = ()


class Days(Struct, frozen=True):
    """From `start` up to, but not on, `end`. None is an open end."""

    start: dt.date | None
    end: dt.date | None

    def overlap(self, first: dt.date, last: dt.date) -> bool:
        return (self.start is None or self.start <= last) and (self.end is None or first < self.end)


class DatedWarning(Struct, frozen=True):
    """A warning about a memo that is not applied, with the days on which it could change a root's terms."""

    warning: SourcedWarning
    days: tuple[Days, ...]
    # The days on which contracts held under the root might have been adjusted otherwise.
    transition_days: tuple[dt.date, ...]
    # Where it is also a finding, the roots of the group that carry it.
    roots: tuple[str, ...] = ()


class Confirmation(Struct, frozen=True):
    """An outside source gave the same terms for that day."""

    source: str
    on: dt.date

    def __str__(self) -> str:
        return f"{source_name(self.source)} of {self.on}"


class ConfirmedDays(Struct, frozen=True, array_like=True):
    """The days on which a source agreed. They count until `end`, when the terms changed or the source differed."""

    source: str
    first: dt.date
    last: dt.date
    end: dt.date | None
    # In hexadecimal, with a bit for each day from the first: a year of dates would slow every answer.
    days: str

    @classmethod
    def of(cls, source: str, days: list[dt.date], end: dt.date | None) -> "ConfirmedDays":
        return cls(source, days[0], days[-1], end, f"{sum(1 << (day - days[0]).days for day in days):x}")

    def latest_by(self, day: dt.date) -> Confirmation:
        if day >= self.last:
            return Confirmation(self.source, self.last)
        bits = int(self.days, 16) & ((2 << (day - self.first).days) - 1)
        return Confirmation(self.source, self.first + dt.timedelta(bits.bit_length() - 1))


class Terms(Struct, omit_defaults=True):
    """All that it takes to answer for a root on any day."""

    root: str
    instrument: Instrument | None = None
    # In order and without holes. Empty where no memo gives the root any terms.
    periods: tuple[Period, ...] = ()
    transitions: tuple[Transition, ...] = ()
    # Changes that are still anticipated, from this root or into it.
    anticipated: tuple[Change, ...] = ()
    # These warnings apply on every day.
    warnings: tuple[SourcedWarning, ...] = ()
    dated_warnings: tuple[DatedWarning, ...] = ()
    confirmed: tuple[ConfirmedDays, ...] = ()

    def confirmed_on(self, day: dt.date) -> tuple[Confirmation, ...]:
        return tuple([x.latest_by(day) for x in self.confirmed if x.first <= day and (x.end is None or day < x.end)])

    def dated_on(self, first: dt.date, last: dt.date | None = None) -> tuple[SourcedWarning, ...]:
        """The dated warnings that apply on that day, or on any through `last`."""
        return tuple(
            [each.warning for each in self.dated_warnings if any(x.overlap(first, last or first) for x in each.days)]
        )

    def dated_while_held(self, since: dt.date, until: dt.date) -> tuple[SourcedWarning, ...]:
        """The dated warnings that concern contracts held from the close of one day to another."""
        return tuple(
            [each.warning for each in self.dated_warnings if any(since < day <= until for day in each.transition_days)]
        )

    def period_on(self, day: dt.date) -> Period | None:
        return next((each for each in reversed(self.periods) if each.start is None or each.start <= day), None)

    def periods_with_ends(self) -> Iterator[tuple[Period, dt.date | None]]:
        return zip(self.periods, (*(period.start for period in self.periods[1:]), None), strict=False)


class RootView(Struct):
    terms: Terms
    listings: tuple[RootListing, ...] = ()
    related: tuple[str, ...] = ()
