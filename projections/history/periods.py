"""Divides the history of a group of roots into periods with constant terms.

A root may name different contracts at different times. When ABC becomes ABC1 in a spin-off, the exchanges list a new
standard ABC, which has nothing to do with the contracts held as ABC the day before.
"""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

from occledger.domain.basket import Shares, bare_tickers, is_cash_only, securities, substance
from occledger.domain.events import MemoRef
from occledger.domain.market.roots import bare, standard_ticker, unadjusted_root
from occledger.domain.reading import Contract, Kind
from occledger.projections.history.actions import DAY, RECENT, STANDARD_SIZE, is_standard, published
from occledger.projections.history.adjustments import Adjustment
from occledger.projections.history.records import Change, Period, Source, SourcedWarning, Stage, Transition, source_of
from occledger.projections.history.same_action import only_renames

# Until the symbology consolidation of 2010, a root was three letters that need not spell a ticker.
ROOTS_SPELL_TICKERS = dt.date(2010, 6, 1)
# Contracts that deliver only cash expire within months, and their root is free for another company.
CASH_ONLY_EXPIRY = dt.timedelta(days=366)


@dataclass(eq=False, slots=True)
class LinkedPeriod:
    """A period, linked to the previous and next periods of the same contracts, under whatever root."""

    root: str
    period: Period
    option_class: str
    before: "LinkedPeriod | None" = None
    after: "LinkedPeriod | None" = None

    @property
    def is_listed(self) -> bool:
        return self.period.basis not in ("not_effective", "retired")


class Periods:
    """The periods and transitions of every root in a group, built by applying the adjustments in order."""

    def __init__(self, expirations: dict[str, list[dt.date]]) -> None:
        self.by_root: dict[str, list[LinkedPeriod]] = defaultdict(list)
        self.transitions: dict[str, list[Transition]] = defaultdict(list)
        self.adjusted_period: dict[Adjustment, LinkedPeriod] = {}
        self._expirations = expirations
        self._merged_into: dict[str, str] = {}

    def option_class(self, linked: LinkedPeriod) -> str:
        option_class = linked.option_class
        while option_class in self._merged_into:
            option_class = self._merged_into[option_class]
        return option_class

    def on(self, root: str, day: dt.date) -> LinkedPeriod | None:
        return next((each for each in reversed(self.by_root[root]) if (each.period.start or day) <= day), None)

    def begin(self, root: str, period: Period, option_class: str | None = None) -> LinkedPeriod:
        linked = LinkedPeriod(root, period, option_class or f"{period.start or ''} {root}")
        periods = self.by_root[root]
        place = len(periods)
        while place and (periods[place - 1].period.start or dt.date.min) > (period.start or dt.date.min):
            place -= 1
        periods.insert(place, linked)
        return linked

    def apply(self, simultaneous: list[Adjustment]) -> None:
        origins = [self._origin(each) if each.action else self._recited_origin(each) for each in simultaneous]
        for each, origin in zip(simultaneous, origins, strict=True):
            if each.action:
                change = change_of(each.terms, each.action.memo, Stage.ANNOUNCED)
                self.transitions[each.terms.old_root].append(
                    Transition(each.day, each.sequence, "adjusted", each.source, change, warnings=tuple(each.warnings))
                )
            if each.renames and origin:
                self._close_old_root(each, origin)
        for each, origin in zip(simultaneous, origins, strict=True):
            if each.renames and origin:
                self._open_new_root(each, origin)
            linked = self.begin(each.terms.new_root, _period(each, origin), origin.option_class if origin else None)
            self.adjusted_period[each] = linked
            if origin:
                origin.after, linked.before = linked, origin

    def would_adjust(self, terms: Contract, memo: MemoRef) -> LinkedPeriod:
        """Returns the period of the contracts that an action would adjust, if it took effect."""
        day = published(memo)
        linked = self.on(terms.old_root, day)
        if linked is None:
            return self.begin(terms.old_root, _unadjusted(None, terms, memo))
        if linked.period.start and day - linked.period.start > RECENT and not linked.after:
            return self._listed_again(linked, terms, memo, day + DAY) or linked
        return linked

    def _last(self, root: str) -> LinkedPeriod | None:
        return self.by_root[root][-1] if self.by_root[root] else None

    def _origin(self, adjustment: Adjustment) -> LinkedPeriod:
        """Returns the period that an adjustment ends. If none is known, the memo shows that there was one."""
        root, last = adjustment.terms.old_root, self._last(adjustment.terms.old_root)
        if last is None:
            return self.begin(root, _unadjusted(None, adjustment.terms, adjustment.memo))
        if listed := self._listed_again(last, adjustment.terms, adjustment.memo, adjustment.day):
            return listed
        if last.period.basis == "assumed_standard":
            last.period.add_source(adjustment.source)
        return last

    def _listed_again(self, last: LinkedPeriod, terms: Contract, memo: MemoRef, day: dt.date) -> LinkedPeriod | None:
        """Returns the new class that a memo shows was listed before `day`, if the root's earlier contracts are gone."""
        if not last.is_listed:
            last.period = _unadjusted(last.period.start, terms, memo)
            last.option_class = f"{last.period.start} {last.root}"
            return last
        start = last.period.start
        if start is None or not is_cash_only(last.period.deliverable):
            return None
        expired = [each for each in self._expirations.get(last.root, ()) if start <= each < published(memo)]
        if not expired and day - start <= CASH_ONLY_EXPIRY:
            return None
        listed = min(max(expired) + DAY if expired else published(memo), day - DAY)
        self.transitions[last.root].append(Transition(listed, 0, "reused", source_of(memo)))
        return self.begin(last.root, _unadjusted(listed, terms, memo))

    def _recited_origin(self, adjustment: Adjustment) -> LinkedPeriod | None:
        """Like `_origin`, for an adjustment whose memo is missing. Returns None if it created the root."""
        root, instrument, source = adjustment.terms.old_root, adjustment.terms.instrument, adjustment.source
        last, day, sequence = self._last(root), adjustment.day, adjustment.sequence
        said = f"{source} recalls an adjustment of {root} on {day}, whose memo is not in this ledger"
        warnings = (SourcedWarning("missing_memo", said, source),)
        recent = last and last.is_listed and last.period.start and day - last.period.start <= RECENT
        if adjustment.further or recent or standard_ticker(root, instrument):
            self.transitions[root].append(Transition(day, sequence, "recited", source, warnings=warnings))
            if last is None:
                return self.begin(root, _gap(None, root, source))
            if not last.is_listed:
                last.period = _gap(last.period.start, root, source)
            return last
        self._start_new_class(adjustment, warnings)
        if (stem := unadjusted_root(root, instrument)) != root:
            warning = SourcedWarning("missing_memo", f"{said}; contracts held as {stem} may have become {root}", source)
            self.transitions[stem].append(Transition(day, sequence, "suspected", source, warnings=(warning,)))
        return None

    def _close_old_root(self, adjustment: Adjustment, origin: LinkedPeriod) -> None:
        terms, source = adjustment.terms, adjustment.source
        ticker = standard_ticker(terms.old_root, terms.instrument)
        if ticker in bare_tickers(terms.deliverable):
            # The exchanges list a fresh standard class under the old root, and no memo announces it.
            period = _unadjusted(adjustment.day, terms, adjustment.memo)
        else:
            said = f"{terms.old_root} became {terms.new_root} on {adjustment.day} ({source})"
            period = Period(adjustment.day, "retired", said, sources=(source,))
        self.begin(terms.old_root, period, origin.option_class)

    def _open_new_root(self, adjustment: Adjustment, origin: LinkedPeriod) -> None:
        """Contracts that change root either join the class listed there, as in a consolidation, or replace it."""
        terms, last = adjustment.terms, self._last(adjustment.terms.new_root)
        standard = is_standard(terms.deliverable, terms.new_root, terms.instrument)
        adjusted = not standard_ticker(terms.old_root, terms.instrument)
        joins = Kind.CONSOLIDATION in adjustment.memo.kinds or (standard and adjusted)
        if last is None and joins:
            root, memo = terms.new_root, adjustment.memo
            period = _standard(None, root, terms, memo) if standard else _gap(None, root, adjustment.source)
            last = self.begin(root, period)
        same = last and substance(last.period.deliverable or ()) == substance(terms.deliverable or ())
        # A company that takes another's ticker does not take its contracts.
        if last and last.is_listed and (joins or (standard and same and not only_renames(adjustment.memo))):
            ours, theirs = sorted((self.option_class(last), self.option_class(origin)))
            if ours != theirs:
                self._merged_into[theirs] = ours
        else:
            self._start_new_class(adjustment)

    def _start_new_class(self, adjustment: Adjustment, warnings: tuple[SourcedWarning, ...] = ()) -> None:
        root, day, sequence, source = adjustment.terms.new_root, adjustment.day, adjustment.sequence, adjustment.source
        if (last := self._last(root)) is None:
            said = f"{root} takes effect on {day} ({source})"
            self.begin(root, Period(None, "not_effective", said, sources=(source,)))
        elif last.is_listed and last.period.start != day:
            self.transitions[root].append(Transition(day, sequence, "reused", source, warnings=warnings))


def change_of(terms: Contract, memo: MemoRef, stage: Stage) -> Change:
    return Change(
        instrument=terms.instrument,
        old_root=terms.old_root,
        new_root=terms.new_root,
        stage=stage,
        effective=terms.effective,
        multiplier=terms.multiplier,
        strike_divisor=terms.strike_divisor,
        strike_reduction=terms.strike_reduction,
        strike_rounding=terms.strike_increment,
        contract_multiplier=terms.contract_multiplier,
        deliverable=terms.deliverable,
        kinds=memo.kinds,
        source=source_of(memo),
    )


def _period(adjustment: Adjustment, origin: LinkedPeriod | None) -> Period:
    terms, source, action = adjustment.terms, adjustment.source, adjustment.action
    memos = [action.memo, *action.repeats, *action.amends, adjustment.memo] if action else [adjustment.memo]
    period = Period(
        adjustment.day,
        "memo",
        multiplier=terms.multiplier,
        deliverable=terms.deliverable,
        formula=terms.formula,
        sources=tuple(dict.fromkeys(map(source_of, memos))),
        stages=((adjustment.day, Stage.EFFECTIVE),),
        warnings=tuple(adjustment.warnings),
    )
    if origin and action:
        if period.multiplier is None and origin.period.multiplier is not None:
            period.multiplier, period.inferred = origin.period.multiplier, ("multiplier",)
        only_strikes = not adjustment.renames and (terms.strike_reduction or (terms.strike_divisor or 1) != 1)
        if period.deliverable is None and only_strikes and origin.period.deliverable is not None:
            period.deliverable, period.inferred = origin.period.deliverable, (*period.inferred, "deliverable")
    if period.deliverable is None:
        period.basis = "gap"
        said = f"{terms.new_root} was adjusted on {adjustment.day} ({source})"
        period.reason = f"{said}, but no memo here gives its deliverable from then"
    return period


def _unadjusted(start: dt.date | None, terms: Contract, memo: MemoRef) -> Period:
    """Returns the period before a root's first known adjustment: standard if the root is a ticker, else a gap."""
    ticker = standard_ticker(terms.old_root, terms.instrument)
    spelt = published(memo) >= ROOTS_SPELL_TICKERS or terms.instrument == "future"
    if ticker and (spelt or ticker in bare_tickers(terms.deliverable)):
        return _standard(start, terms.old_root, terms, memo)
    return _gap(start, terms.old_root, source_of(memo))


def _standard(start: dt.date | None, root: str, terms: Contract, memo: MemoRef) -> Period:
    ticker = standard_ticker(root, terms.instrument)
    assert ticker
    symbol = next((each for each in securities(terms.deliverable or ()) if bare(each) == ticker), ticker)
    return Period(
        start,
        "assumed_standard",
        multiplier=STANDARD_SIZE,
        deliverable=(Shares(symbol, STANDARD_SIZE),),
        sources=(source_of(memo),),
        inferred=("multiplier", "deliverable"),
    )


def _gap(start: dt.date | None, root: str, source: Source) -> Period:
    said = f"the terms that {root} had before {source} are in a memo that this ledger lacks"
    return Period(start, "gap", said, sources=(source,))
