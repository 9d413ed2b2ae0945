"""The lines of a timeline, in an analyst's words."""

import datetime as dt
from collections.abc import Iterator

from occledger.domain.basket import describe_basket, plain
from occledger.domain.events import (
    CashInLieuDetermined,
    DeliverySettled,
    ExpirationAccelerated,
    Fact,
    MemoRef,
    TermsAmended,
    TermsDetermined,
)
from occledger.domain.memos.amendments import amendment_in_words
from occledger.domain.wording import terms_in_words
from occledger.projections.history.actions import Action, published
from occledger.projections.history.adjustments import Adjustment
from occledger.projections.history.records import Entry, Source, Stage


def action_entries(action: Action) -> Iterator[Entry]:
    memo, terms, day = action.memo, action.terms[-1], published(action.memo)

    def entry(date: dt.date, stage: Stage, by: MemoRef | Source, note: str) -> Entry:
        return Entry(date, stage, action.new_root, by.number, by.id, action.old_root, action.outcome, note=note)

    note = terms_in_words(terms) + (f", from {min(action.days)}" if action.days else ", date unknown")
    if action.outcome == "superseded":
        note += f"; superseded by {action.ended_by}"
    if action.anticipated:
        yield entry(day, Stage.ANTICIPATED, memo, note)
    elif max(action.days) >= day or not action.is_current:
        yield entry(day, Stage.ANNOUNCED, memo, note)
    for repeat in action.repeats:
        yield entry(published(repeat), Stage.ANNOUNCED, repeat, f"{note}; repeated")
    if action.outcome == "called_off" and action.ended_on:
        by = action.ended_by or memo
        yield entry(action.ended_on, Stage.CALLED_OFF, by, action.reason or "the action will not happen")


def adjustment_entry(adjustment: Adjustment) -> Entry:
    day, terms, memo = adjustment.day, adjustment.terms, adjustment.memo
    recited = adjustment.action is None or adjustment.action.memo != memo
    note = terms_in_words(terms)
    return Entry(day, Stage.EFFECTIVE, terms.new_root, memo.number, memo.id, terms.old_root, recited=recited, note=note)


def follow_up_entry(root: str, fact: Fact) -> Entry:
    match fact:
        case CashInLieuDetermined():
            priced = [
                f"{plain(each.quantity)} x ${each.price} = ${each.amount}"
                for each in fact.fractions
                if each.quantity is not None and each.price is not None and each.amount is not None
            ]
            result = [describe_basket(fact.terms.deliverable)] if fact.terms else []
            return _entry(root, fact.memo, Stage.CASH_IN_LIEU_DETERMINED, "; ".join([*priced, *result]))
        case DeliverySettled(settlement=settlement):
            first, last = settlement.exercised_from, settlement.exercised_through
            note = f"for exercises from {first} through {last}" if first and last else "settlement is no longer delayed"
            return _entry(root, fact.memo, Stage.SETTLED, note, settlement.effective)
        case TermsAmended():
            return _entry(root, fact.memo, Stage.DETERMINED, amendment_in_words(fact.amendment))
        case ExpirationAccelerated():
            return _entry(root, fact.memo, Stage.ACCELERATED, f"later series expire on {fact.acceleration.expiration}")
    assert isinstance(fact, TermsDetermined)
    return _entry(root, fact.memo, Stage.DETERMINED, describe_basket(fact.terms.deliverable))


def without_redundant(entries: list[Entry]) -> list[Entry]:
    """Drops a determination or an acceleration whose memo already has a line for one of the five stages."""
    minor = (Stage.DETERMINED, Stage.ACCELERATED)
    staged = {entry.memo_id for entry in entries if entry.stage not in minor and not entry.recited}
    return [entry for entry in entries if entry.stage not in minor or entry.memo_id not in staged]


def _entry(root: str, memo: MemoRef, stage: Stage, note: str, day: dt.date | None = None) -> Entry:
    return Entry(day or published(memo), stage, root, memo.number, memo.id, root, note=note)
