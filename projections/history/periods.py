"""Cuts the history of a group of roots into periods. A root is a name for a period, not an identity."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

from occledger.domain.basket import Shares, is_cash_only, securities, substance
from occledger.domain.events import MemoRef
from occledger.domain.reading import Contract, Kind
from occledger.domain.roots import bare, standard_ticker, unadjusted_root
from occledger.projections.history.actions import RECENT, STANDARD_SIZE, is_standard, published
from occledger.projections.history.adjustments import Move
from occledger.projections.history.records import Change, Period, Source, SourcedWarning, Stage, Step, source_of
from occledger.projections.history.same_action import only_renames

# Until the symbology consolidation of 2010, a root was three letters that need not spell a ticker.
ROOTS_SPELL_TICKERS = dt.date(2010, 6, 1)
# Contracts that deliver only cash expire within months, and their root is free for another company.
CASH_ONLY_LIFE = dt.timedelta(days=366)
DAY = dt.timedelta(days=1)


@dataclass(eq=False, slots=True)
class Tenure:
    """A period, tied to the periods in which the same contracts were before and after."""

    root: str
    period: Period
    family: str
    before: "Tenure | None" = None
    after: "Tenure | None" = None

    @property
    def is_alive(self) -> bool:
        return self.period.basis not in ("not_effective", "retired")


class Lives:
    def __init__(self, expirations: dict[str, list[dt.date]]) -> None:
        self.tenures: dict[str, list[Tenure]] = defaultdict(list)
        self.steps: dict[str, list[Step]] = defaultdict(list)
        self.results: dict[Move, Tenure] = {}
        self._expirations = expirations
        self._joined: dict[str, str] = {}

    def family(self, tenure: Tenure) -> str:
        family = tenure.family
        while family in self._joined:
            family = self._joined[family]
        return family

    def on(self, root: str, day: dt.date) -> Tenure | None:
        for tenure in reversed(self.tenures[root]):
            if tenure.period.start is None or tenure.period.start <= day:
                return tenure
        return None

    def begin(self, root: str, period: Period, family: str | None = None) -> Tenure:
        tenure = Tenure(root, period, family or f"{period.start or ''} {root}")
        tenures = self.tenures[root]
        place = len(tenures)
        while place and (tenures[place - 1].period.start or dt.date.min) > (period.start or dt.date.min):
            place -= 1
        tenures.insert(place, tenure)
        return tenure

    def take(self, turn: list[Move]) -> None:
        origins = [self._origin(move) if move.action else self._recited_origin(move) for move in turn]
        for move, origin in zip(turn, origins, strict=True):
            if move.action:
                change = change_of(move.terms, move.action.memo, Stage.ANNOUNCED)
                step = Step(move.day, move.turn, "adjusted", source_of(move.memo), change, None, tuple(move.cautions))
                self.steps[move.terms.old_root].append(step)
            if move.renames and origin:
                self._vacate(move, origin)
        for move, origin in zip(turn, origins, strict=True):
            if move.renames and origin:
                self._make_room(move, origin)
            tenure = self.begin(move.terms.new_root, _period(move, origin), origin.family if origin else None)
            self.results[move] = tenure
            if origin:
                origin.after, tenure.before = tenure, origin

    def expect(self, terms: Contract, memo: MemoRef) -> Tenure:
        """The contracts that an action would adjust, were it to take effect."""
        day = published(memo)
        tenure = self.on(terms.old_root, day)
        if tenure is None:
            return self.begin(terms.old_root, _unadjusted(None, terms, memo))
        if tenure.period.start and day - tenure.period.start > RECENT and not tenure.after:
            return self._listed_again(tenure, terms, memo, day + DAY) or tenure
        return tenure

    def _last(self, root: str) -> Tenure | None:
        return self.tenures[root][-1] if self.tenures[root] else None

    def _origin(self, move: Move) -> Tenure:
        """The contracts that a memo adjusts. That it does so shows that they existed."""
        root, last = move.terms.old_root, self._last(move.terms.old_root)
        if last is None:
            return self.begin(root, _unadjusted(None, move.terms, move.memo))
        if listed := self._listed_again(last, move.terms, move.memo, move.day):
            return listed
        if last.period.basis == "assumed_standard":
            add_source(last.period, source_of(move.memo))
        return last

    def _listed_again(self, last: Tenure, terms: Contract, memo: MemoRef, day: dt.date) -> Tenure | None:
        """The fresh class that a memo shows to be listed before `day`, where the root's earlier contracts are gone."""
        if not last.is_alive:
            last.period = _unadjusted(last.period.start, terms, memo)
            last.family = f"{last.period.start} {last.root}"
            return last
        start = last.period.start
        if start is None or not is_cash_only(last.period.deliverable):
            return None
        expired = [each for each in self._expirations.get(last.root, ()) if start <= each < published(memo)]
        if not expired and day - start <= CASH_ONLY_LIFE:
            return None
        listed = min(max(expired) + DAY if expired else published(memo), day - DAY)
        self.steps[last.root].append(Step(listed, 0, "reused", source_of(memo)))
        return self.begin(last.root, _unadjusted(listed, terms, memo))

    def _recited_origin(self, move: Move) -> Tenure | None:
        root, instrument, source = move.terms.old_root, move.terms.instrument, source_of(move.memo)
        last = self._last(root)
        said = f"{source} recalls an adjustment of {root} on {move.day}, whose memo is not in this ledger"
        cautions = (SourcedWarning("missing_memo", said, source),)
        young = last and last.is_alive and last.period.start and move.day - last.period.start <= RECENT
        if move.further or young or standard_ticker(root, instrument):
            self.steps[root].append(Step(move.day, move.turn, "recited", source, cautions=cautions))
            if last is None:
                return self.begin(root, _gap(None, root, source))
            if not last.is_alive:
                last.period = _gap(last.period.start, root, source)
            return last
        self._arrive(move, last, cautions)
        if (stem := unadjusted_root(root, instrument)) != root:
            caution = SourcedWarning("missing_memo", f"{said}; contracts held as {stem} may have become {root}", source)
            self.steps[stem].append(Step(move.day, move.turn, "suspected", source, cautions=(caution,)))
        return None

    def _vacate(self, move: Move, origin: Tenure) -> None:
        terms, source = move.terms, source_of(move.memo)
        ticker = standard_ticker(terms.old_root, terms.instrument)
        if ticker and ticker in map(bare, securities(terms.deliverable or ())):
            # The exchanges list a fresh standard class under the old root, and no memo announces it.
            period = _unadjusted(move.day, terms, move.memo)
        else:
            said = f"{terms.old_root} became {terms.new_root} on {move.day} ({source})"
            period = Period(move.day, "retired", said, sources=(source,))
        self.begin(terms.old_root, period, origin.family)

    def _make_room(self, move: Move, origin: Tenure) -> None:
        terms, last = move.terms, self._last(move.terms.new_root)
        standard = is_standard(terms.deliverable, terms.new_root, terms.instrument)
        adjusted = not standard_ticker(terms.old_root, terms.instrument)
        joins = Kind.CONSOLIDATION in move.memo.kinds or (standard and adjusted)
        if last is None and joins:
            root, source = terms.new_root, source_of(move.memo)
            last = self.begin(root, _standard(None, root, terms, move.memo) if standard else _gap(None, root, source))
        same = last and substance(last.period.deliverable or ()) == substance(terms.deliverable or ())
        # A company that takes another's ticker does not take its contracts.
        if last and last.is_alive and (joins or (standard and same and not only_renames(move.memo))):
            ours, theirs = sorted((self.family(last), self.family(origin)))
            if ours != theirs:
                self._joined[theirs] = ours
        else:
            self._arrive(move, last, ())

    def _arrive(self, move: Move, last: Tenure | None, cautions: tuple[SourcedWarning, ...]) -> None:
        root, source = move.terms.new_root, source_of(move.memo)
        if last is None:
            said = f"{root} takes effect on {move.day} ({source})"
            self.begin(root, Period(None, "not_effective", said, sources=(source,)))
        elif last.is_alive and last.period.start != move.day:
            self.steps[root].append(Step(move.day, move.turn, "reused", source, cautions=cautions))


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
        contract_multiplier=terms.contract_multiplier,
        deliverable=terms.deliverable,
        kinds=memo.kinds,
        source=source_of(memo),
    )


def add_source(period: Period, source: Source) -> None:
    if source not in period.sources:
        period.sources += (source,)


def _period(move: Move, origin: Tenure | None) -> Period:
    terms, source = move.terms, source_of(move.memo)
    memos = [move.action.memo, *move.action.repeats, move.memo] if move.action else [move.memo]
    period = Period(
        move.day,
        "memo",
        multiplier=terms.multiplier,
        deliverable=terms.deliverable,
        formula=terms.formula,
        sources=tuple(dict.fromkeys(map(source_of, memos))),
        stages=((move.day, Stage.EFFECTIVE),),
        cautions=tuple(move.cautions),
    )
    if origin and move.action:
        if period.multiplier is None and origin.period.multiplier is not None:
            period.multiplier, period.inferred = origin.period.multiplier, ("multiplier",)
        only_strikes = not move.renames and (terms.strike_reduction or (terms.strike_divisor or 1) != 1)
        if period.deliverable is None and only_strikes and origin.period.deliverable is not None:
            period.deliverable, period.inferred = origin.period.deliverable, (*period.inferred, "deliverable")
    if period.deliverable is None:
        period.basis = "gap"
        period.reason = (
            f"{terms.new_root} was adjusted on {move.day} ({source}), but no memo here gives its deliverable from then"
        )
    return period


def _unadjusted(start: dt.date | None, terms: Contract, memo: MemoRef) -> Period:
    """What a root delivered where no memo says, given that this memo adjusts it."""
    ticker = standard_ticker(terms.old_root, terms.instrument)
    spelt = published(memo) >= ROOTS_SPELL_TICKERS or terms.instrument == "future"
    if ticker and (spelt or ticker in map(bare, securities(terms.deliverable or ()))):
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
