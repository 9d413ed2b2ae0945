"""Which of a root's corporate actions stand, once updates and cancellations have had their say."""

import datetime as dt
from dataclasses import dataclass, field
from itertools import groupby

from msgspec.structs import replace

from occledger.domain.basket import securities
from occledger.domain.events import (
    ActionCalledOff,
    AdjustmentRecited,
    Fact,
    MemoRef,
    TermsAnticipated,
    TermsStated,
    UpdateNoted,
)
from occledger.domain.identity import effect
from occledger.domain.reading import Contract, Kind
from occledger.domain.timeline import Timeline
from occledger.projections.views import Caution, Outcome, Source, source_of

# OCC corrects an adjustment within days, and does not hand one root to the same class twice within weeks.
RECENT = dt.timedelta(days=45)

_FAMILIES = {
    Kind.DISTRIBUTION: "distribution",
    Kind.RIGHTS: "distribution",
    Kind.SPLIT: "split",
    Kind.STOCK_DIVIDEND: "split",
    Kind.REVERSE_SPLIT: "reverse split",
    Kind.CASH_DIVIDEND: "cash dividend",
    Kind.MERGER: "merger",
    Kind.CASH_MERGER: "merger",
    Kind.ELECTION: "merger",
    Kind.LIQUIDATION: "liquidation",
    Kind.RIGHTS_EXPIRATION: "rights expiration",
    Kind.SYMBOL_CHANGE: "symbol change",
    Kind.CONSOLIDATION: "consolidation",
}


@dataclass(eq=False, slots=True)
class Action:
    """What one memo does to one root. It may change the terms on one day and the root on the next."""

    memo: MemoRef
    terms: list[Contract]
    siblings: tuple[str, ...]
    anticipated: bool
    outcome: Outcome
    ended_by: Source | None = None
    ended_on: dt.date | None = None
    # The reason, where a person called the action off.
    reason: str | None = None
    repeats: list[MemoRef] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)

    @property
    def old_root(self) -> str:
        return self.terms[0].old_root

    @property
    def new_root(self) -> str:
        return self.terms[-1].new_root

    @property
    def days(self) -> set[dt.date]:
        return {terms.effective for terms in self.terms if terms.effective}

    @property
    def is_live(self) -> bool:
        return self.outcome in ("applied", "anticipated")

    def is_pending_on(self, day: dt.date) -> bool:
        return self.anticipated or max(self.days) >= day

    def end(self, outcome: Outcome, memo: MemoRef) -> None:
        self.outcome, self.ended_by, self.ended_on = outcome, source_of(memo), published(memo)

    def warn(self, code: str, message: str, memo: MemoRef) -> None:
        self.cautions.append(Caution(code, message, source_of(memo)))


def published(memo: MemoRef) -> dt.date:
    return memo.date or dt.date.min


def memo_order(fact: Fact) -> tuple[dt.date, float, str]:
    """By date, then number. Within its day, an unnumbered memo comes first, unless it is an update."""
    memo = fact.memo
    if memo.number is not None:
        return published(memo), memo.number, memo.id
    place = float("inf") if memo.update else -2 if isinstance(fact, TermsAnticipated) else -1
    return published(memo), place, memo.id


def resolve_actions(timeline: Timeline) -> list[Action]:
    actions: list[Action] = []
    deciding = (fact for fact in timeline.facts if isinstance(fact, TermsStated | ActionCalledOff | UpdateNoted))
    for memo, group in groupby(sorted(deciding, key=memo_order), key=lambda fact: fact.memo):
        facts = list(group)
        live = [action for action in actions if action.is_live]
        if stated := [fact for fact in facts if isinstance(fact, TermsStated)]:
            action = _action(stated)
            if not live or not _is_repeat(action, live):
                _supersede(action, live, timeline)
                actions.append(action)
        elif isinstance(facts[0], ActionCalledOff):
            _call_off(memo, live)
        else:
            for action in live:
                if memo.number not in (None, action.memo.number) and action.is_pending_on(published(memo)):
                    said = f"{source_of(memo)} is marked as an update on {timeline.root}, but gives no terms; read it"
                    action.warn("update_without_terms", said, memo)
    for cancelled in timeline.cancellations:
        for action in actions:
            twin = cancelled.memo.number is None and cancelled.memo.date == action.memo.date
            if action.outcome == "anticipated" and (twin or cancelled.memo.id == action.memo.id):
                action.outcome, action.ended_on, action.reason = "called_off", cancelled.known, cancelled.reason
    return actions


def warn_of_forgotten_siblings(actions: dict[str, list[Action]]) -> None:
    """A later memo replaced or called off an action for some of its roots, and said nothing of the others."""
    for action in (action for each in actions.values() for action in each if action.ended_by):
        assert action.ended_by
        for sibling in action.siblings:
            for other in actions.get(sibling, ()):
                if other.is_live and other.memo.id == action.memo.id and not _warned(other, "sibling_changed"):
                    said = (
                        f"{action.ended_by} overtook {source_of(action.memo)} for {action.old_root}, "
                        f"but does not name {sibling}, whose terms still come from the earlier memo"
                    )
                    other.cautions.append(Caution("sibling_changed", said, action.ended_by))


def _warned(action: Action, code: str) -> bool:
    return any(caution.code == code for caution in action.cautions)


def _action(facts: list[TermsStated]) -> Action:
    anticipated = any(isinstance(fact, TermsAnticipated) for fact in facts)
    terms = sorted(
        (fact.terms for fact in facts), key=lambda each: (each.effective or dt.date.max, each.new_root != each.old_root)
    )
    return Action(facts[0].memo, terms, facts[0].siblings, anticipated, "anticipated" if anticipated else "applied")


def _is_repeat(new: Action, live: list[Action]) -> bool:
    """The same firm terms again, under another number: one action, so that a split never applies twice."""
    for old in live:
        if not (old.anticipated or new.anticipated or new.memo.update) and old.terms == new.terms:
            old.repeats.append(new.memo)
            return True
    return False


def _supersede(new: Action, live: list[Action], timeline: Timeline) -> None:
    if new.memo.update and live:
        for old in _updated(new, live, timeline):
            old.end("superseded", new.memo)
    for old in live:
        if not old.is_live:
            continue
        if old.anticipated:
            if _fulfils(new, old):
                old.end("superseded", new.memo)
        elif not new.anticipated:
            _reconcile(new, old)


def _updated(new: Action, live: list[Action], timeline: Timeline) -> list[Action]:
    day = published(new.memo)
    current = [old for old in live if old.is_pending_on(day) or old.days & new.days]
    # A further adjustment cites the adjustment before it, but as history, which it recites.
    recited = {
        fact.recital.effective
        for fact in timeline.facts
        if isinstance(fact, AdjustmentRecited) and fact.memo.id == new.memo.id
    }
    recent = [old for old in live if old not in current and day - max(old.days) <= RECENT and not old.days & recited]
    cited = [old for old in (*current, *recent) if old.memo.number in new.memo.cites and _may_be_alike(new, old)]
    alike = [old for old in current if _may_be_alike(new, old)]
    if chosen := cited or [old for old in alike if old.days & new.days]:
        return chosen
    firm = [old for old in alike if not old.anticipated]
    if len(firm) > 1:
        aim = min(new.days, default=day)
        nearest = min(firm, key=lambda old: abs(min(old.days) - aim))
        said = f"{source_of(new.memo)} could update any of several pending actions; it is taken to update "
        new.warn("unmatched_update", f"{said}{source_of(nearest.memo)}", new.memo)
        return [nearest]
    if not alike:
        for old in (*current, *recent):
            if not _same_new_root(new, old):
                said = f"{source_of(new.memo)} is an update, but seems not to replace {source_of(old.memo)}; both stand"
                new.warn("unmatched_update", said, new.memo)
    return firm or alike


def _fulfils(new: Action, anticipated: Action) -> bool:
    if _same_new_root(new, anticipated):
        return True
    if anticipated.memo.number in new.memo.cites:
        return _may_be_alike(new, anticipated)
    same_securities = _securities(new) == _securities(anticipated)
    ours, theirs = _families(new.memo), _families(anticipated.memo)
    if ours and theirs:
        # Two bids for one company are both anticipated until one of them closes.
        return bool(ours & theirs) and (same_securities or not new.anticipated)
    return same_securities


def _reconcile(new: Action, old: Action) -> None:
    """Two firm actions that no update ties together, and that may still be one."""
    later, earlier = source_of(new.memo), source_of(old.memo)
    apart = abs(min(new.days) - min(old.days))
    if old.days & new.days:
        if old.new_root == old.old_root and not _may_be_alike(new, old):
            return
        old.end("superseded", new.memo)
        if [*map(effect, old.terms)] != [*map(effect, new.terms)]:
            said = f"{earlier} and {later} give {old.old_root} different terms for one day; the later memo stands"
            new.warn("conflicting_terms", said, new.memo)
    elif _same_new_root(new, old) and (old.is_pending_on(published(new.memo)) or apart <= RECENT):
        old.end("superseded", new.memo)
        said = f"{earlier} and {later} give different days for the change to {new.new_root}; the later memo stands"
        new.warn("conflicting_terms", said, new.memo)
    elif apart <= RECENT and _undated_effects(old) == _undated_effects(new) and not _warned(new, "unmatched_update"):
        said = f"{earlier} and {later} make the same adjustment {apart.days} days apart; both are applied"
        new.warn("possible_repeat", said, new.memo)


def _call_off(memo: MemoRef, live: list[Action]) -> None:
    day = published(memo)
    pending = [action for action in live if action.is_pending_on(day)]
    recent = [action for action in live if action not in pending and day - max(action.days) <= RECENT]
    ours = _families(memo)
    alike = [action for action in pending if not (ours and _families(action.memo)) or ours & _families(action.memo)]
    cited = [action for action in (*pending, *recent) if action.memo.number in memo.cites]
    chosen = cited or (alike if len(alike) == 1 else [action for action in alike if action.anticipated])
    for action in chosen:
        action.end("called_off", memo)
    if not chosen:
        for action in (*pending, *recent):
            said = f"{source_of(memo)} calls off an action on {action.old_root}, perhaps {source_of(action.memo)}"
            action.warn("perhaps_called_off", said, memo)


def _may_be_alike(one: Action, other: Action) -> bool:
    ours, theirs = _families(one.memo), _families(other.memo)
    return not ours or not theirs or bool(ours & theirs) or _same_new_root(one, other)


def _same_new_root(one: Action, other: Action) -> bool:
    return one.new_root == other.new_root != one.old_root


def _families(memo: MemoRef) -> set[str]:
    return {_FAMILIES[kind] for kind in memo.kinds if kind in _FAMILIES}


def _securities(action: Action) -> set[str]:
    return set(securities(action.terms[-1].deliverable or ()))


def _undated_effects(action: Action) -> list[str]:
    return [effect(replace(terms, effective=None)) for terms in action.terms]
