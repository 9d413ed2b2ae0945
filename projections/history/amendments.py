"""Applies the memos that state only a change. What cannot be applied is warned of, and changes nothing."""

import datetime as dt
from collections.abc import Callable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from occledger.domain.events import CashInLieuDetermined, Fact, TermsAmended, TermsAnnounced, TermsDetermined
from occledger.domain.memos.amendments import (
    COMPLETIONS,
    OF_AN_ACTION,
    DoesNotFit,
    amended_action,
    amended_basket,
    amendment_in_words,
)
from occledger.domain.reading import Amended, Contract, PricedFraction
from occledger.projections.history.actions import Action, published
from occledger.projections.history.records import Period, RootView, SourcedWarning, Terms, source_of
from occledger.projections.history.same_action import kinds_agree

Facts = list[tuple[str, Fact]]


class Restated(NamedTuple):
    """The facts, with each change to a deliverable put as the whole deliverable that it leaves."""

    facts: Facts
    # By memo id and root, the period whose deliverable the memo changed.
    bases: dict[tuple[str, str], Period]
    warnings: list[tuple[str, SourcedWarning]]


def not_applied(fact: TermsAmended, why: object) -> SourcedWarning:
    source, amendment = source_of(fact.memo), fact.amendment
    said = f"{source} says of {amendment.root} that {amendment_in_words(amendment)}, but {why}; it is not applied"
    return SourcedWarning("unmatched_update", said, source)


def amend_action(fact: TermsAmended, current: list[Action]) -> Action | None:
    """Returns the action that takes the place of the one amended. Where there is none, each candidate is warned."""
    memo, amendment = fact.memo, fact.amendment
    try:
        old = _amended(fact, current)
        terms = amended_action(old.terms[0], amendment)
    except DoesNotFit as why:
        for action in current:
            action.warnings.append(not_applied(fact, why))
        return None
    old.end("superseded", memo)
    old.root_withdrawn = terms.new_root != old.new_root
    # A new day does not make firm an action that still depends on a vote or a closing.
    firm = amendment.change is Amended.CONFIRMED or (amendment.change is Amended.MOVED and old.postponed)
    anticipated = terms.effective is None or (old.anticipated and not firm)
    return Action(
        replace(memo, kinds=old.memo.kinds),
        [terms],
        old.siblings,
        anticipated,
        amends=(*old.amends, old.memo),
        postponed=anticipated and (old.postponed or not old.anticipated),
        warnings=[*old.warnings],
    )


def _amended(fact: TermsAmended, current: list[Action]) -> Action:
    memo = fact.memo
    alike = [action for action in current if kinds_agree(memo, action.memo)]
    if memo.cites:
        fitting = [x for x in alike if any(each.number in memo.cites for each in (x.memo, *x.repeats, *x.amends))]
    else:
        fitting = [action for action in alike if action.is_pending_on(published(memo))]
    if len(fitting) != 1:
        raise DoesNotFit("it could mean several actions" if fitting else "no pending action here is the one it means")
    if len(fitting[0].terms) > 1:
        raise DoesNotFit("the action has terms for several days")
    return fitting[0]


def restate(facts: Facts, fold: Callable[[Restated], dict[str, RootView]]) -> Restated:
    """A memo changes the deliverable that the memos before it leave, so those are folded first."""
    restated = Restated([], {}, [])
    for root, fact in facts:
        if not isinstance(fact, TermsAmended) or fact.amendment.change in OF_AN_ACTION:
            restated.facts.append((root, fact))
            continue
        view = fold(restated).get(root)
        terms = view.terms if view else Terms(root)
        try:
            period = _changed_period(fact, terms)
            restated.facts.extend([(root, each) for each in _whole_terms(fact, terms, period)])
            restated.bases[fact.memo.id, root] = period
        except DoesNotFit as why:
            # The memo may still call the contracts by a root that they have left.
            roots = {root, *(each.change.new_root for each in terms.transitions if each.change)}
            restated.warnings.extend((each, not_applied(fact, why)) for each in sorted(roots))
    return restated


def _changed_period(fact: TermsAmended, terms: Terms) -> Period:
    amendment = fact.amendment
    completes = amendment.change in COMPLETIONS
    day = published(fact.memo) if completes else amendment.effective or dt.date.min
    period = terms.period_on(day)
    if period is None or period.basis != "memo" or period.deliverable is None or period.start is None:
        raise DoesNotFit(f"no memo here gives its deliverable on {day}")
    if completes and amendment.effective not in (None, period.start):
        raise DoesNotFit(f"its deliverable dates from {period.start}")
    if not completes and period.start == day:
        raise DoesNotFit(f"{period.sources[0]} gives its deliverable from that day")
    return period


def _whole_terms(fact: TermsAmended, terms: Terms, period: Period) -> Iterator[Fact]:
    amendment, root = fact.amendment, terms.root
    basket = amended_basket(period.deliverable or (), amendment)
    if amendment.change is Amended.EXTENDED:
        return
    completes = amendment.change in COMPLETIONS
    contract = Contract(
        instrument=terms.instrument or "option",
        old_root=root,
        new_root=root,
        effective=period.start if completes else amendment.effective,
        multiplier=None if completes or "multiplier" in period.inferred else period.multiplier,
        deliverable=basket,
        follow_up=completes,
    )
    # A completion is meant to replace the deliverable. A later change replaces no action.
    memo = replace(fact.memo, update=completes)
    if amendment.change is Amended.PRICED:
        priced = PricedFraction(
            root=root,
            symbol=amendment.symbol,
            quantity=amendment.quantity,
            price=amendment.price,
            amount=amendment.amount,
        )
        yield CashInLieuDetermined(memo, (priced,), contract)
    else:
        yield TermsDetermined(memo, contract) if completes else TermsAnnounced(memo, contract)


def inherit(period: Period, base: Period) -> None:
    """A changed deliverable rests on the memos behind the one before, and keeps their doubts."""
    period.sources += tuple(each for each in base.sources if each not in period.sources)
    # These two are worked out again from the new deliverable.
    doubts = (each for each in base.warnings if each.code not in ("estimate", "expiration_unknown"))
    period.warnings += tuple(each for each in doubts if each not in period.warnings)
