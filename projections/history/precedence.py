"""Decides which corporate actions are current, after updates, repeats and cancellations."""

import datetime as dt
from collections import defaultdict
from itertools import accumulate, groupby

from occledger.domain.events import (
    ActionCalledOff,
    AdjustmentRecited,
    Fact,
    MemoRef,
    TermsAmended,
    TermsStated,
    UpdateNoted,
)
from occledger.domain.memos.amendments import OF_AN_ACTION
from occledger.domain.memos.identity import effect
from occledger.domain.timeline import Timeline
from occledger.projections.history.actions import RECENT, Action, action_of, in_memo_order, published, stays_standard
from occledger.projections.history.amendments import amend_action
from occledger.projections.history.records import SourcedWarning, source_of
from occledger.projections.history.same_action import (
    fulfils,
    kinds_agree,
    may_be_alike,
    only_renames,
    same_effects,
    same_new_root,
)


def resolve_actions(timelines: list[Timeline], facts: list[tuple[str, Fact]] | None = None) -> list[Action]:
    """`facts` is `in_memo_order(timelines)`, from a caller that has it already."""
    actions: dict[str, list[Action]] = {timeline.root: [] for timeline in timelines}
    renamings: dict[str, list[Action]] = defaultdict(list)

    def add(action: Action) -> None:
        actions[action.old_root].append(action)
        if only_renames(action.memo) and action.retires_its_ticker:
            renamings[action.new_root].append(action)

    ordered = in_memo_order(timelines) if facts is None else facts
    for (root, memo), group in groupby(ordered, key=lambda each: (each[0], each[1].memo)):
        said = [fact for _, fact in group]
        # An action that took effect long before all that a memo speaks of is beyond its reach.
        since = min([published(memo), *(x.terms.effective or dt.date.max for x in said if isinstance(x, TermsStated))])
        since = max(since, dt.date.min + RECENT) - RECENT
        current = [action for action in actions[root] if action.last_day >= since and action.is_current]
        for renaming in renamings.get(root, ()):
            current += _pending_at_rename(renaming, actions)
        if stated := [fact for fact in said if isinstance(fact, TermsStated)]:
            action = action_of(stated)
            if not _is_repeat(action, current):
                _supersede(action, current, said)
                add(action)
        elif amending := [x for x in said if isinstance(x, TermsAmended) and x.amendment.change in OF_AN_ACTION]:
            if amended := amend_action(amending[0], current):
                add(amended)
        elif any(isinstance(fact, ActionCalledOff) for fact in said):
            _call_off(memo, current)
        elif any(isinstance(fact, UpdateNoted) for fact in said):
            _note_update(memo, root, current)
    for timeline in timelines:
        _cancel(timeline, actions[timeline.root])
        _warn_of_stale_baskets(actions[timeline.root])
    _warn_of_omitted_roots(actions)
    for renaming in (each for group in renamings.values() for each in group):
        _drop_pending(renaming, _pending_at_rename(renaming, actions))
    return [action for each in actions.values() for action in each]


def _pending_at_rename(renaming: Action, actions: dict[str, list[Action]]) -> list[Action]:
    """Returns the actions that were still to come when their root was renamed. Later memos use the new root."""
    if renaming.outcome != "applied":
        return []
    day = max(renaming.days)
    return [
        action
        for action in actions[renaming.old_root]
        if action.is_current and published(action.memo) < day and (action.anticipated or min(action.days) > day)
    ]


def _drop_pending(renaming: Action, actions: list[Action]) -> None:
    for action in actions:
        said = (
            f"{source_of(action.memo)} gives {action.old_root} terms that were still to come when it became "
            f"{renaming.new_root}; no memo here gives them for {renaming.new_root}, so they are not applied"
        )
        renaming.warn("overtaken", said, action.memo)
        if not action.anticipated:
            action.end("superseded", renaming.memo)


def _warn_of_stale_baskets(actions: list[Action]) -> None:
    """A memo gives the whole basket, so it undoes an earlier change that was published only after it."""
    applied = [action for action in actions if action.outcome == "applied"]
    latest = list(accumulate((action.last_day for action in applied), max))
    for place, later in enumerate(applied):
        if not place or latest[place - 1] <= later.last_day or later.renames or stays_standard(later.terms[-1]):
            continue
        for action in applied[:place]:
            if min(action.days) > max(later.days):
                said = (
                    f"{source_of(action.memo)} was written before {source_of(later.memo)} changed {later.old_root} "
                    f"from {max(later.days)}, so its deliverable may leave that change out"
                )
                action.warn("overtaken", said, later.memo)


def _warn_of_omitted_roots(actions: dict[str, list[Action]]) -> None:
    """A later memo replaced or called off an action for some of its roots, and said nothing of the others."""
    for action in (action for each in actions.values() for action in each if action.ended_by):
        assert action.ended_by
        for sibling in action.siblings:
            for other in actions.get(sibling, ()):
                if other.is_current and other.memo.id == action.memo.id and not other.has_warning("sibling_changed"):
                    said = (
                        f"{action.ended_by} overtook {source_of(action.memo)} for {action.old_root}, "
                        f"but does not name {sibling}, whose terms still come from the earlier memo"
                    )
                    other.warnings.append(SourcedWarning("sibling_changed", said, action.ended_by))


def _cancel(timeline: Timeline, actions: list[Action]) -> None:
    for cancelled in timeline.cancellations:
        for action in actions:
            unnumbered_copy = cancelled.memo.number is None and cancelled.memo.date == action.memo.date
            if action.outcome == "anticipated" and (unnumbered_copy or cancelled.memo.id == action.memo.id):
                action.outcome, action.ended_on, action.reason = "called_off", cancelled.known, cancelled.reason


def _note_update(memo: MemoRef, root: str, current: list[Action]) -> None:
    for action in current:
        if memo.number not in (None, action.memo.number) and action.is_pending_on(published(memo)):
            said = f"{source_of(memo)} is marked as an update on {root}, but gives no terms; read it"
            action.warn("update_without_terms", said, memo)


def _is_repeat(new: Action, current: list[Action]) -> bool:
    """Notes a memo that repeats firm terms under another number, so that a split never applies twice."""
    for old in current:
        if not (old.anticipated or new.anticipated or new.memo.update) and old.terms == new.terms:
            old.repeats.append(new.memo)
            return True
    return False


def _supersede(new: Action, current: list[Action], facts: list[Fact]) -> None:
    if new.memo.update and current:
        for old in _updated(new, current, facts):
            old.end("superseded", new.memo)
    for old in current:
        if not old.is_current:
            continue
        if old.anticipated:
            if fulfils(new, old):
                old.end("superseded", new.memo)
        elif not new.anticipated:
            _reconcile(new, old)


def _updated(new: Action, current: list[Action], facts: list[Fact]) -> list[Action]:
    """Returns the actions that an update replaces: those it cites, else those on its day, else the most alike."""
    day = published(new.memo)
    pending = [old for old in current if old.is_pending_on(day) or old.days & new.days]
    # A further adjustment cites the adjustment before it, but as history, which it recites.
    recited = {fact.recital.effective for fact in facts if isinstance(fact, AdjustmentRecited)}
    recent = [old for old in current if old not in pending and day - max(old.days) <= RECENT and not old.days & recited]
    cited = [old for old in (*pending, *recent) if old.memo.number in new.memo.cites and may_be_alike(new, old)]
    alike = [old for old in pending if may_be_alike(new, old)]
    if chosen := cited or [old for old in alike if old.days & new.days]:
        return chosen
    if not alike:
        return _updated_late(new, pending, recent)
    alike = [old for old in alike if same_new_root(new, old) or old.securities == new.securities] or alike
    firm = [old for old in alike if not old.anticipated]
    if len(firm) > 1:
        aim = min(new.days, default=day)
        nearest = min(firm, key=lambda old: abs(min(old.days) - aim))
        said = f"{source_of(new.memo)} could update any of several pending actions; it is taken to update "
        new.warn("unmatched_update", f"{said}{source_of(nearest.memo)}", new.memo)
        return [nearest]
    return firm or alike


def _updated_late(new: Action, pending: list[Action], recent: list[Action]) -> list[Action]:
    """Matches an update to an action whose day has passed, since OCC may postpone an action after that day."""
    if chosen := [old for old in recent if same_new_root(new, old)]:
        return chosen
    if chosen := [old for old in recent if same_effects(new, old)][-1:]:
        said = f"{source_of(new.memo)} is an update with the terms of {source_of(chosen[0].memo)}, whose day had passed"
        new.warn("unmatched_update", f"{said}; it is taken to replace that memo", new.memo)
        return chosen
    for old in (*pending, *recent):
        said = f"{source_of(new.memo)} is an update, but seems not to replace {source_of(old.memo)}; both apply"
        new.warn("unmatched_update", said, new.memo)
    return []


def _reconcile(new: Action, old: Action) -> None:
    """Decides whether two firm actions are really one, though neither memo is marked as updating the other."""
    later, earlier = source_of(new.memo), source_of(old.memo)
    apart = abs(min(new.days) - min(old.days))
    pending = old.is_pending_on(published(new.memo))
    if old.days & new.days:
        if (not old.renames or stays_standard(new.terms[-1])) and not may_be_alike(new, old):
            return
        old.end("superseded", new.memo)
        if old.old_root == new.old_root and [*map(effect, old.terms)] != [*map(effect, new.terms)]:
            said = f"{earlier} and {later} give {old.old_root} different terms for one day; the later memo applies"
            new.warn("conflicting_terms", said, new.memo)
    elif same_new_root(new, old) and (pending or apart <= RECENT):
        old.end("superseded", new.memo)
        said = f"{earlier} and {later} give different days for the change to {new.new_root}; the later memo applies"
        new.warn("conflicting_terms", said, new.memo)
    elif pending and old.retires_its_ticker and new.renames and fulfils(new, old):
        old.end("superseded", new.memo)
        said = f"{earlier} makes {old.old_root} {old.new_root}, and {later} {new.new_root}; the later memo applies"
        new.warn("conflicting_terms", said, new.memo)
    elif apart <= RECENT and same_effects(old, new) and not new.has_warning("unmatched_update"):
        said = f"{earlier} and {later} make the same adjustment {apart.days} days apart; both are applied"
        new.warn("possible_repeat", said, new.memo)


def _call_off(memo: MemoRef, current: list[Action]) -> None:
    day = published(memo)
    pending = [action for action in current if action.is_pending_on(day)]
    recent = [action for action in current if action not in pending and day - max(action.days) <= RECENT]
    alike = [action for action in (*pending, *recent) if kinds_agree(memo, action.memo)]
    cited = [action for action in alike if any(x.number in memo.cites for x in (action.memo, *action.amends))]
    awaited = [action for action in alike if action in pending]
    awaited = [action for action in awaited if action.anticipated] or awaited
    chosen = cited or (awaited if len(awaited) == 1 else [])
    for action in chosen:
        action.end("called_off", memo)
    if not chosen:
        for action in (*pending, *recent):
            said = f"{source_of(memo)} calls off an action on {action.old_root}, perhaps {source_of(action.memo)}"
            action.warn("perhaps_called_off", said, memo)
