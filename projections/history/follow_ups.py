"""Memos that complete an adjustment. Cash in lieu is owed on exercises back to the effective date."""

import datetime as dt
from collections.abc import Iterator

from msgspec.structs import replace

from occledger.domain.basket import Basket, Shares, describe_basket, is_cash_only, is_open
from occledger.domain.events import (
    AdjustmentRecited,
    CashInLieuDetermined,
    DeliverySettled,
    ExpirationAccelerated,
    MemoRef,
    TermsDetermined,
)
from occledger.domain.reading import Contract
from occledger.projections.history.actions import RECENT, published
from occledger.projections.history.adjustments import SAME_ADJUSTMENT
from occledger.projections.history.completion import annotated, carry_cash, completes, priced_by, reprice, undelayed
from occledger.projections.history.periods import DAY, Lives, Tenure, add_source
from occledger.projections.history.records import Period, Source, SourcedWarning, Stage, Step, source_of

# After this long, a memo that neither dates nor cites an adjustment may be about a later life of the root.
_SAME_LIFE = dt.timedelta(days=366)


class FollowUps:
    """Takes facts in the order of their memos, so that the later memo has the last word."""

    def __init__(self, lives: Lives) -> None:
        self._lives = lives
        # By memo and root: the last adjustment that the memo recites, and the periods that it completes.
        self._recited: dict[tuple[str, str], Tenure] = {}
        self._completed: dict[tuple[str, str], list[Tenure]] = {}
        # The periods that took their cash from the same price as this one.
        self._priced_with: dict[Tenure, list[Tenure]] = {}

    def recite(self, fact: AdjustmentRecited, tenure: Tenure) -> None:
        self._recited[fact.memo.id, fact.recital.root] = tenure
        recited, period, source = fact.recital.deliverable, tenure.period, source_of(fact.memo)
        if recited is None or recited == period.deliverable:
            return
        if period.deliverable is None:
            self._complete(tenure, recited, None, fact.memo)
        elif completes(recited, period.deliverable):
            if sum(map(is_open, recited)) < sum(map(is_open, period.deliverable)):
                self._complete(tenure, recited, None, fact.memo)
        elif not completes(period.deliverable, recited) and not _is_later_basket(recited, tenure):
            said = f"{source} recalls the deliverable from {fact.recital.effective} as {describe_basket(recited)}"
            period.cautions += (SourcedWarning("recital_differs", said, source),)

    def determine(self, root: str, fact: TermsDetermined | CashInLieuDetermined) -> Tenure | None:
        memo, terms = fact.memo, fact.terms
        if terms and terms.deliverable is not None:
            tenure = self._restated(root, terms, terms.deliverable, memo)
            reached = self._complete(tenure, terms.deliverable, terms, memo)
        elif found := self.subject(root, memo):
            basket = found.period.deliverable
            reached = [found]
            if isinstance(fact, CashInLieuDetermined) and basket and any(map(is_open, basket)):
                if priced := priced_by(basket, fact.fractions):
                    reached = self._complete(found, priced, None, memo)
                else:
                    said = f"{source_of(memo)} prices the cash in lieu, but does not give the resulting deliverable"
                    found.period.cautions += (SourcedWarning("deliverable_not_restated", said, source_of(memo)),)
        else:
            return None
        self._completed[memo.id, root] = reached
        if isinstance(fact, CashInLieuDetermined):
            for each in reached:
                each.period.stages += ((published(memo), Stage.CASH_IN_LIEU_DETERMINED),)
        return reached[0]

    def settle(self, root: str, fact: DeliverySettled) -> Tenure | None:
        subject, source = self.subject(root, fact.memo), source_of(fact.memo)
        if subject is None:
            return None
        for tenure in self._completed.get((fact.memo.id, root), [subject]):
            period = tenure.period
            add_source(period, source)
            if period.deliverable is None:
                continue
            if any(map(is_open, period.deliverable)):
                if tenure is subject:
                    said = f"{source} ends the delay in settlement, but no memo here determines the open amounts"
                    period.cautions += (SourcedWarning("missing_memo", said, source),)
                continue
            period.deliverable = undelayed(period.deliverable)
            period.stages += ((fact.settlement.effective or published(fact.memo), Stage.SETTLED),)
        return subject

    def accelerate(self, root: str, fact: ExpirationAccelerated, day: dt.date) -> Tenure | None:
        source, expiration = source_of(fact.memo), fact.acceleration.expiration
        day = min(day, expiration)
        tenure = self._lives.on(root, day)
        coming = self._coming(root, day)
        if coming and coming.period.start and is_cash_only(coming.period.deliverable):
            tenure, day = coming, coming.period.start
        steps = self._lives.steps[root]
        if tenure and tenure.period.expiration and tenure.period.start:
            steps[:] = [step for step in steps if step.kind != "accelerated" or step.date < tenure.period.start]
        # After every adjustment of its day, so that it finds the contracts under their new root.
        steps.append(Step(day, 1000, "accelerated", source, expiration=expiration))
        if tenure is None or not _explains_acceleration(tenure.period, source):
            tenure = self._end_unexplained(root, tenure, fact, day)
        for each in _onward(tenure):
            each.period.expiration = expiration
            add_source(each.period, source)
        return tenure

    def _end_unexplained(self, root: str, last: Tenure | None, fact: ExpirationAccelerated, day: dt.date) -> Tenure:
        source, afterwards = source_of(fact.memo), fact.acceleration.expiration + DAY
        said = f"{source} accelerates the expirations of {root}, after an adjustment that this ledger lacks"
        tenure = self._lives.begin(root, Period(day, "gap", said, sources=(source,)), last.family if last else None)
        if last is None:
            self._lives.begin(root, Period(None, "gap", said, sources=(source,)), tenure.family)
        elif last.after and last.after.period.start and last.after.period.start > afterwards:
            # What a later memo adjusts is a fresh class.
            self._lives.steps[root].append(Step(afterwards, 0, "reused", source))
            if last.period.basis == "assumed_standard":
                self._lives.begin(root, replace(last.period, start=afterwards), last.family)
        return tenure

    def subject(self, root: str, memo: MemoRef) -> Tenure | None:
        """The adjustment that a follow-up is about."""
        if completed := self._completed.get((memo.id, root)):
            return completed[0]
        return next(self._candidates(root, memo), None)

    def _candidates(self, root: str, memo: MemoRef) -> Iterator[Tenure]:
        """The periods that a memo could complete, the latest first."""
        day = published(memo)
        tenure = self._lives.on(root, day)
        if tenure and tenure.period.basis in ("retired", "assumed_standard") and tenure.period.start:
            # The memo may use a root that the contracts have just given up.
            left = tenure.period.start
            tenure = self._lives.on(root, left - dt.timedelta(days=1)) if day - left <= RECENT else None
        if not (tenure and tenure.period.start and tenure.period.basis in ("memo", "gap")):
            tenure = self._coming(root, day)
        while tenure and tenure.period.start and tenure.period.basis in ("memo", "gap"):
            yield tenure
            tenure = tenure.before

    def _coming(self, root: str, day: dt.date) -> Tenure | None:
        """The next adjustment of a root, if it had been announced by that day."""
        for tenure in self._lives.tenures[root]:
            period = tenure.period
            if period.start and period.start > day:
                announced = period.basis == "memo" and (period.sources[0].date or dt.date.max) <= day
                return tenure if announced else None
        return None

    def _restated(self, root: str, terms: Contract, basket: Basket, memo: MemoRef) -> Tenure:
        source = source_of(memo)
        candidates = list(self._candidates(root, memo))
        for tenure in candidates:
            earlier, named = tenure.period.deliverable, self._names(tenure, root, terms, memo)
            if earlier is None and named:
                return tenure
            if earlier is not None and completes(basket, earlier):
                young = published(memo) - (tenure.period.start or dt.date.min) <= _SAME_LIFE
                if named or young or not any(map(is_open, earlier)):
                    return tenure
            if earlier is not None and named and tenure is candidates[0]:
                if not memo.update:
                    said = f"{source} restates the deliverable, which earlier memos gave as {describe_basket(earlier)}"
                    tenure.period.cautions += (SourcedWarning("deliverable_restated", said, source),)
                return tenure
            if earlier is None or named:
                break
        return self._unexplained(root, min(terms.effective or dt.date.max, published(memo)), memo)

    def _names(self, tenure: Tenure, root: str, terms: Contract, memo: MemoRef) -> bool:
        """Whether the memo says that it is about this period: by its date, or by citing its memo."""
        period = tenure.period
        assert period.start
        if recited := self._recited.get((memo.id, root)):
            assert recited.period.start
            same_price = recited in self._priced_with.get(tenure, ())
            return same_price or abs(period.start - recited.period.start) <= SAME_ADJUSTMENT
        if terms.effective and abs(period.start - terms.effective) <= SAME_ADJUSTMENT:
            return True
        cited = any(source.number in memo.cites for source in period.sources)
        return cited or (memo.update and any(published(memo) - day <= RECENT for day, _ in period.stages))

    def _unexplained(self, root: str, day: dt.date, memo: MemoRef) -> Tenure:
        """Terms that complete nothing here. They hold from `day`; how long before that, no memo here says."""
        source, earlier = source_of(memo), self._lives.on(root, day)
        said = f"{source} gives terms for {root} that come from an adjustment that this ledger lacks"
        caution = SourcedWarning("missing_memo", said, source)
        if earlier is None:
            earlier = self._lives.begin(root, Period(None, "gap", said, sources=(source,)))
        elif earlier.period.basis == "not_effective":
            earlier.period = Period(None, "gap", said, sources=(source,))
        else:
            earlier.period.cautions += (caution,)
        self._lives.steps[root].append(Step(day, 999, "recited", source, cautions=(caution,)))
        tenure = self._lives.begin(root, Period(day, "gap", stages=((day, Stage.EFFECTIVE),)), earlier.family)
        tenure.after, earlier.after = earlier.after, None
        return tenure

    def _complete(self, tenure: Tenure, basket: Basket, terms: Contract | None, memo: MemoRef) -> list[Tenure]:
        period, source = tenure.period, source_of(memo)
        earlier = period.deliverable
        reached = [tenure]
        for neighbours in (_backward(tenure.before), _onward(tenure.after)):
            for each in neighbours:
                theirs = each.period.deliverable
                if not theirs or not earlier:
                    break
                carried = carry_cash(theirs, earlier, basket)
                if carried is None and each in self._priced_with.get(tenure, ()):
                    carried = reprice(theirs, earlier, basket)
                if carried is None or each.period.basis != "memo" or not _shares_a_memo_or_fraction(each, tenure):
                    break
                each.period.deliverable, each.period.formula = carried, None
                add_source(each.period, source)
                reached.append(each)
        self._priced_with.update(dict.fromkeys(reached, reached))
        period.basis, period.reason = "memo", None
        period.deliverable = annotated(basket, earlier or ())
        period.formula = terms.formula if terms else None
        period.inferred = tuple(name for name in period.inferred if name != "deliverable")
        if terms and terms.multiplier is not None:
            if period.multiplier not in (None, terms.multiplier) and not period.inferred and not memo.update:
                said = f"{source} restates the multiplier, which earlier memos gave as {period.multiplier}"
                period.cautions += (SourcedWarning("deliverable_restated", said, source),)
            period.multiplier, period.inferred = terms.multiplier, ()
        add_source(period, source)
        return reached


def _explains_acceleration(period: Period, source: Source) -> bool:
    """OCC accelerates only contracts that deliver no security, so a basket of shares must have changed."""
    if period.basis != "memo":
        return period.basis == "gap"
    return source in period.sources or not any(isinstance(part, Shares) for part in period.deliverable or ())


def _shares_a_memo_or_fraction(neighbour: Tenure, tenure: Tenure) -> bool:
    """Two periods with the same firm basket may still be two adjustments, such as two splits."""
    shared = {*neighbour.period.sources} & {*tenure.period.sources}
    return bool(shared) or any(map(is_open, neighbour.period.deliverable or ()))


def _is_later_basket(recited: Basket, tenure: Tenure) -> bool:
    """A memo may give the date of the first adjustment, and the basket after the last."""
    baskets = (each.period.deliverable for each in _onward(tenure.after))
    return any(basket and (completes(recited, basket) or completes(basket, recited)) for basket in baskets)


def _backward(tenure: Tenure | None) -> Iterator[Tenure]:
    while tenure:
        yield tenure
        tenure = tenure.before


def _onward(tenure: Tenure | None) -> Iterator[Tenure]:
    while tenure:
        yield tenure
        tenure = tenure.after
