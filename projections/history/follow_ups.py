"""Memos that complete an adjustment. Cash in lieu is owed on exercises back to the effective date."""

import datetime as dt
from collections.abc import Iterator

from msgspec.structs import replace

from occledger.domain.basket import Basket, describe_basket, is_cash_only, is_open, shares_in
from occledger.domain.events import (
    AdjustmentRecited,
    CashInLieuDetermined,
    DeliverySettled,
    ExpirationAccelerated,
    MemoRef,
    TermsDetermined,
)
from occledger.domain.reading import Contract
from occledger.projections.history.actions import DAY, RECENT, published
from occledger.projections.history.adjustments import SAME_ADJUSTMENT
from occledger.projections.history.completion import annotated, carry_cash, completes, priced_by, reprice, undelayed
from occledger.projections.history.periods import LinkedPeriod, Periods
from occledger.projections.history.records import Period, Source, SourcedWarning, Stage, Transition, source_of

# After this long, a memo that neither dates nor cites an adjustment may be about a later listing of the root.
_SAME_LISTING = dt.timedelta(days=366)


class FollowUps:
    """Applies follow-ups to the periods. They must come in the order of their memos, so that the later one wins."""

    def __init__(self, periods: Periods) -> None:
        self._periods = periods
        # By memo and root: the last adjustment that the memo recites, and the periods that it completes.
        self._recited: dict[tuple[str, str], LinkedPeriod] = {}
        self._completed: dict[tuple[str, str], list[LinkedPeriod]] = {}
        # The periods that took their cash from the same price as this one.
        self._priced_with: dict[LinkedPeriod, list[LinkedPeriod]] = {}

    def recite(self, fact: AdjustmentRecited, linked: LinkedPeriod) -> None:
        self._recited[fact.memo.id, fact.recital.root] = linked
        recited, period, source = fact.recital.deliverable, linked.period, source_of(fact.memo)
        if recited is None or recited == period.deliverable:
            return
        if period.deliverable is None:
            self._complete(linked, recited, None, fact.memo)
        elif completes(recited, period.deliverable):
            if sum(map(is_open, recited)) < sum(map(is_open, period.deliverable)):
                self._complete(linked, recited, None, fact.memo)
        elif not completes(period.deliverable, recited) and not _is_later_basket(recited, linked):
            said = f"{source} recalls the deliverable from {fact.recital.effective} as {describe_basket(recited)}"
            period.warn("recital_differs", said, source)

    def determine(self, root: str, fact: TermsDetermined | CashInLieuDetermined) -> LinkedPeriod | None:
        memo, terms = fact.memo, fact.terms
        if terms and terms.deliverable is not None:
            linked = self._restated(root, terms, terms.deliverable, memo)
            reached = self._complete(linked, terms.deliverable, terms, memo)
        elif found := self._subject(root, memo):
            basket = found.period.deliverable
            reached = [found]
            if isinstance(fact, CashInLieuDetermined) and basket and any(map(is_open, basket)):
                if priced := priced_by(basket, fact.fractions):
                    reached = self._complete(found, priced, None, memo)
                else:
                    said = f"{source_of(memo)} prices the cash in lieu, but does not give the resulting deliverable"
                    found.period.warn("deliverable_not_restated", said, source_of(memo))
        else:
            return None
        self._completed[memo.id, root] = reached
        if isinstance(fact, CashInLieuDetermined):
            for each in reached:
                each.period.stages += ((published(memo), Stage.CASH_IN_LIEU_DETERMINED),)
        return reached[0]

    def settle(self, root: str, fact: DeliverySettled) -> LinkedPeriod | None:
        subject, source = self._subject(root, fact.memo), source_of(fact.memo)
        if subject is None:
            return None
        for linked in self._completed.get((fact.memo.id, root), [subject]):
            period = linked.period
            period.add_source(source)
            if period.deliverable is None:
                continue
            if any(map(is_open, period.deliverable)):
                if linked is subject:
                    said = f"{source} ends the delay in settlement, but no memo here determines the open amounts"
                    period.warn("missing_memo", said, source)
                continue
            period.deliverable = undelayed(period.deliverable)
            period.stages += ((fact.settlement.effective or published(fact.memo), Stage.SETTLED),)
        return subject

    def accelerate(self, root: str, fact: ExpirationAccelerated, day: dt.date) -> LinkedPeriod | None:
        source, expiration = source_of(fact.memo), fact.acceleration.expiration
        day = min(day, expiration)
        linked = self._periods.on(root, day)
        announced_next = self._next_announced(root, day)
        if announced_next and announced_next.period.start and is_cash_only(announced_next.period.deliverable):
            linked, day = announced_next, announced_next.period.start
        transitions = self._periods.transitions[root]
        if linked and linked.period.expiration and (start := linked.period.start):
            transitions[:] = [each for each in transitions if each.kind != "accelerated" or each.date < start]
        # After every adjustment of its day, so that it finds the contracts under their new root.
        transitions.append(Transition(day, 1000, "accelerated", source, expiration=expiration))
        if linked is None or not _explains_acceleration(linked.period, source):
            linked = self._end_unexplained(root, linked, fact, day)
        for each in _onward(linked):
            each.period.expiration = expiration
            each.period.add_source(source)
        return linked

    def _end_unexplained(
        self, root: str, last: LinkedPeriod | None, fact: ExpirationAccelerated, day: dt.date
    ) -> LinkedPeriod:
        source, afterwards = source_of(fact.memo), fact.acceleration.expiration + DAY
        said = f"{source} accelerates the expirations of {root}, after an adjustment that this ledger lacks"
        gap = Period(day, "gap", said, sources=(source,))
        linked = self._periods.begin(root, gap, last.option_class if last else None)
        if last is None:
            self._periods.begin(root, replace(gap, start=None), linked.option_class)
        elif last.after and last.after.period.start and last.after.period.start > afterwards:
            # What a later memo adjusts is a fresh class.
            self._periods.transitions[root].append(Transition(afterwards, 0, "reused", source))
            if last.period.basis == "assumed_standard":
                self._periods.begin(root, replace(last.period, start=afterwards), last.option_class)
        return linked

    def _subject(self, root: str, memo: MemoRef) -> LinkedPeriod | None:
        """Returns the period that a follow-up is about."""
        if completed := self._completed.get((memo.id, root)):
            return completed[0]
        return next(self._candidates(root, memo), None)

    def _candidates(self, root: str, memo: MemoRef) -> Iterator[LinkedPeriod]:
        """The periods that a memo could complete, the latest first."""
        day = published(memo)
        linked = self._periods.on(root, day)
        if linked and linked.period.basis in ("retired", "assumed_standard") and linked.period.start:
            # The memo may use a root that the contracts have just given up.
            left = linked.period.start
            linked = self._periods.on(root, left - DAY) if day - left <= RECENT else None
        if not (linked and linked.period.start and linked.period.basis in ("memo", "gap")):
            linked = self._next_announced(root, day)
        while linked and linked.period.start and linked.period.basis in ("memo", "gap"):
            yield linked
            linked = linked.before

    def _next_announced(self, root: str, day: dt.date) -> LinkedPeriod | None:
        """The next adjustment of a root, if it had been announced by that day."""
        for linked in self._periods.by_root[root]:
            period = linked.period
            if period.start and period.start > day:
                announced = period.basis == "memo" and (period.sources[0].date or dt.date.max) <= day
                return linked if announced else None
        return None

    def _restated(self, root: str, terms: Contract, basket: Basket, memo: MemoRef) -> LinkedPeriod:
        source = source_of(memo)
        candidates = list(self._candidates(root, memo))
        for linked in candidates:
            earlier, named = linked.period.deliverable, self._refers_to(linked, root, terms, memo)
            if earlier is None and named:
                return linked
            if earlier is not None and completes(basket, earlier):
                recent = published(memo) - (linked.period.start or dt.date.min) <= _SAME_LISTING
                if named or recent or not any(map(is_open, earlier)):
                    return linked
            if earlier is not None and named and linked is candidates[0]:
                if not memo.update:
                    said = f"{source} restates the deliverable, which earlier memos gave as {describe_basket(earlier)}"
                    linked.period.warn("deliverable_restated", said, source)
                return linked
            if earlier is None or named:
                break
        return self._unexplained(root, min(terms.effective or dt.date.max, published(memo)), memo)

    def _refers_to(self, linked: LinkedPeriod, root: str, terms: Contract, memo: MemoRef) -> bool:
        """Whether the memo says that it is about this period: by its date, or by citing its memo."""
        period = linked.period
        assert period.start
        if recited := self._recited.get((memo.id, root)):
            assert recited.period.start
            same_price = recited in self._priced_with.get(linked, ())
            return same_price or abs(period.start - recited.period.start) <= SAME_ADJUSTMENT
        if terms.effective and abs(period.start - terms.effective) <= SAME_ADJUSTMENT:
            return True
        cited = any(source.number in memo.cites for source in period.sources)
        return cited or (memo.update and any(published(memo) - day <= RECENT for day, _ in period.stages))

    def _unexplained(self, root: str, day: dt.date, memo: MemoRef) -> LinkedPeriod:
        """Starts a period on `day` for terms that complete no known adjustment. They may have applied earlier."""
        source, earlier = source_of(memo), self._periods.on(root, day)
        said = f"{source} gives terms for {root} that come from an adjustment that this ledger lacks"
        warning = SourcedWarning("missing_memo", said, source)
        if earlier is None:
            earlier = self._periods.begin(root, Period(None, "gap", said, sources=(source,)))
        elif earlier.period.basis == "not_effective":
            earlier.period = Period(None, "gap", said, sources=(source,))
        else:
            earlier.period.warnings += (warning,)
        self._periods.transitions[root].append(Transition(day, 999, "recited", source, warnings=(warning,)))
        linked = self._periods.begin(root, Period(day, "gap", stages=((day, Stage.EFFECTIVE),)), earlier.option_class)
        linked.after, earlier.after = earlier.after, None
        return linked

    def _complete(
        self, linked: LinkedPeriod, basket: Basket, terms: Contract | None, memo: MemoRef
    ) -> list[LinkedPeriod]:
        """Sets a period's basket, and returns every period that this changes.

        If ABC1 became ABC2 before its fraction was priced, the cash in lieu is owed under both roots.
        """
        period, source = linked.period, source_of(memo)
        earlier = period.deliverable
        reached = [linked]
        for neighbours in (_backward(linked.before), _onward(linked.after)):
            for each in neighbours:
                theirs = each.period.deliverable
                if not theirs or not earlier:
                    break
                carried = carry_cash(theirs, earlier, basket)
                if carried is None and each in self._priced_with.get(linked, ()):
                    carried = reprice(theirs, earlier, basket)
                if carried is None or each.period.basis != "memo" or not _shares_a_memo_or_fraction(each, linked):
                    break
                each.period.deliverable, each.period.formula = carried, None
                each.period.add_source(source)
                reached.append(each)
        self._priced_with.update(dict.fromkeys(reached, reached))
        period.basis, period.reason = "memo", None
        period.deliverable = annotated(basket, earlier or ())
        period.formula = terms.formula if terms else None
        period.inferred = tuple(name for name in period.inferred if name != "deliverable")
        if terms and terms.multiplier is not None:
            if period.multiplier not in (None, terms.multiplier) and not period.inferred and not memo.update:
                said = f"{source} restates the multiplier, which earlier memos gave as {period.multiplier}"
                period.warn("deliverable_restated", said, source)
            period.multiplier, period.inferred = terms.multiplier, ()
        period.add_source(source)
        return reached


def _explains_acceleration(period: Period, source: Source) -> bool:
    """OCC accelerates only contracts that deliver no security, so a basket of shares must have changed."""
    if period.basis != "memo":
        return period.basis == "gap"
    return source in period.sources or not shares_in(period.deliverable or ())


def _shares_a_memo_or_fraction(neighbour: LinkedPeriod, linked: LinkedPeriod) -> bool:
    """Two periods with the same firm basket may still be two adjustments, such as two splits."""
    shared = {*neighbour.period.sources} & {*linked.period.sources}
    return bool(shared) or any(map(is_open, neighbour.period.deliverable or ()))


def _is_later_basket(recited: Basket, linked: LinkedPeriod) -> bool:
    """A memo may give the date of the first adjustment, and the basket after the last."""
    baskets = (each.period.deliverable for each in _onward(linked.after))
    return any(basket and (completes(recited, basket) or completes(basket, recited)) for basket in baskets)


def _backward(linked: LinkedPeriod | None) -> Iterator[LinkedPeriod]:
    while linked:
        yield linked
        linked = linked.before


def _onward(linked: LinkedPeriod | None) -> Iterator[LinkedPeriod]:
    while linked:
        yield linked
        linked = linked.after
