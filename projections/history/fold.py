"""The pure fold from the timelines of a group of related roots to the view of each.

It sorts every fact by its memo's date and number, so the order in which memos arrived cannot matter.
"""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable

from occledger.domain.events import (
    AdjustmentRecited,
    CashInLieuDetermined,
    DeliverySettled,
    ExpirationAccelerated,
    Fact,
    MemoHeld,
    TermsAmended,
    TermsDetermined,
    TermsStated,
)
from occledger.domain.market.roots import Instrument
from occledger.domain.timeline import Timeline
from occledger.projections.history.actions import RECENT, Action, in_memo_order, published
from occledger.projections.history.adjustments import Adjustment, Adjustments
from occledger.projections.history.amendments import Restated, inherit, not_applied, restate
from occledger.projections.history.entries import action_entries, adjustment_entry, follow_up_entry, without_redundant
from occledger.projections.history.follow_ups import FollowUps
from occledger.projections.history.periods import LinkedPeriod, Periods, change_of
from occledger.projections.history.precedence import resolve_actions
from occledger.projections.history.records import (
    Change,
    Edge,
    Entry,
    Period,
    RootListing,
    RootView,
    SourcedWarning,
    Stage,
    Terms,
    source_of,
)
from occledger.projections.history.warnings.open_terms import warn_of_open_terms


def fold(timelines: Iterable[Timeline]) -> dict[str, RootView]:
    """`timelines` must hold every root that is related to any of them."""
    group = sorted(timelines, key=lambda timeline: timeline.root)

    def views(restated: Restated) -> dict[str, RootView]:
        return _Fold(group, restated).views()

    return views(restate(in_memo_order(group), views))


class _Fold:
    def __init__(self, timelines: list[Timeline], restated: Restated) -> None:
        self.timelines = timelines
        self.facts, self.bases = restated.facts, restated.bases
        self.instruments: dict[str, Instrument] = {}
        self.warnings: dict[str, list[SourcedWarning]] = defaultdict(list)
        self.anticipated: dict[str, list[Change]] = defaultdict(list)
        self.listings: dict[str, dict[str, RootListing]] = defaultdict(dict)
        self.entries: dict[tuple[str, str], list[Entry]] = defaultdict(list)

        for root, warning in restated.warnings:
            self.warnings[root].append(warning)

        self.actions = resolve_actions(timelines, self.facts)
        adjustments = Adjustments(self.actions)
        expirations: dict[str, list[dt.date]] = defaultdict(list)
        self.recalled: dict[int, Adjustment] = {}
        for place, (root, fact) in enumerate(self.facts):
            self._note_instrument(root, fact)
            if isinstance(fact, AdjustmentRecited) and (adjustment := adjustments.recite(fact)):
                self.recalled[place] = adjustment
            elif isinstance(fact, ExpirationAccelerated):
                expirations[root].append(fact.acceleration.expiration)
        self.periods = Periods(expirations)
        for simultaneous in adjustments.in_sequence():
            self.periods.apply(simultaneous)

    def views(self) -> dict[str, RootView]:
        adjusted = {adjustment.action: linked for adjustment, linked in self.periods.adjusted_period.items()}
        # The period of the contracts that each action adjusted, or would have.
        affected = {
            action: adjusted.get(action) or self.periods.would_adjust(action.terms[0], action.memo)
            for action in self.actions
        }
        for adjustment, linked in self.periods.adjusted_period.items():
            if base := self.bases.get((adjustment.memo.id, linked.root)):
                inherit(linked.period, base)
        self._apply_follow_ups()
        self._add_adjustments()
        for action, linked in affected.items():
            self._add_action(action, linked)
        related: dict[str, set[str]] = {}
        for timeline in self.timelines:
            if timeline.version:
                related.setdefault(timeline.root, set()).update(timeline.related)
            for other in timeline.related:
                related.setdefault(other, set()).add(timeline.root)
        return {root: self._view(root, others) for root, others in related.items()}

    def _note_instrument(self, root: str, fact: Fact) -> None:
        if isinstance(fact, AdjustmentRecited):
            self.instruments[root] = fact.recital.instrument
        elif isinstance(fact, TermsStated | TermsDetermined | CashInLieuDetermined) and fact.terms:
            self.instruments[root] = self.instruments[fact.terms.new_root] = fact.terms.instrument

    def _apply_follow_ups(self) -> None:
        follow_ups = FollowUps(self.periods)
        for place, (root, fact) in enumerate(self.facts):
            match fact:
                case AdjustmentRecited() if place in self.recalled:
                    follow_ups.recite(fact, self.periods.adjusted_period[self.recalled[place]])
                case TermsDetermined() | CashInLieuDetermined():
                    self._add_follow_up(root, fact, follow_ups.determine(root, fact))
                case DeliverySettled():
                    self._add_follow_up(root, fact, follow_ups.settle(root, fact))
                case ExpirationAccelerated() if placed := self._place_acceleration(root, fact):
                    self._add_follow_up(placed[0], fact, follow_ups.accelerate(placed[0], fact, placed[1]))
                case TermsAmended():
                    self._warn_if_not_applied(root, fact)
                case MemoHeld():
                    self._warn_of_held_memo(root, fact)

    def _warn_if_not_applied(self, root: str, fact: TermsAmended) -> None:
        if any(each.memo.id == fact.memo.id and root in (each.old_root, each.new_root) for each in self.actions):
            return
        reasons = (warning for each in self.actions if each.old_root == root for warning in each.warnings)
        warning = next((each for each in reasons if each.source.id == fact.memo.id), None)
        for name in dict.fromkeys((root, fact.amendment.new_root or root)):
            self.warnings[name].append(warning or not_applied(fact, "the memo that it changes is not in this ledger"))

    def _warn_of_held_memo(self, root: str, fact: MemoHeld) -> None:
        """Warns on the root, and on any root that it is about to become, as the held memo may update that change."""
        source, day = source_of(fact.memo), published(fact.memo)
        why = "has copies that disagree" if fact.conflict else "is held for review"
        said = f"{source} names {root} and {why}; its terms are not applied"
        named = {name for name, other in self.facts if other.memo.id == fact.memo.id}
        successors = [
            action.new_root
            for action in self.actions
            if action.old_root == root and action.is_current and action.new_root not in named
            if published(action.memo) <= day and action.is_pending_on(day - RECENT)
        ]
        for name in dict.fromkeys((root, *successors)):
            self.warnings[name].append(SourcedWarning("memo_conflict" if fact.conflict else "memo_held", said, source))

    def _place_acceleration(self, root: str, fact: ExpirationAccelerated) -> tuple[str, dt.date] | None:
        """Returns the root and day of an acceleration. It applies only if, and when, its memo's adjustment does."""
        own = [each for each in self.actions if each.memo.id == fact.memo.id and root in (each.old_root, each.new_root)]
        if not own:
            return root, published(fact.memo)
        return (own[0].new_root, max(own[0].days)) if own[0].outcome == "applied" else None

    def _listing(self, root: str, linked: LinkedPeriod | None) -> RootListing:
        option_class = self.periods.option_class(linked) if linked else f" {root}"
        return self.listings[root].setdefault(option_class, RootListing(option_class))

    def _add_entry(self, root: str, linked: LinkedPeriod | None, entry: Entry) -> None:
        self.entries[root, self._listing(root, linked).option_class].append(entry)

    def _add_follow_up(self, root: str, fact: Fact, linked: LinkedPeriod | None) -> None:
        self._add_entry(root, linked or self.periods.on(root, published(fact.memo)), follow_up_entry(root, fact))

    def _add_adjustments(self) -> None:
        for root, periods in self.periods.by_root.items():
            for linked in reversed(periods):
                if linked.is_listed:
                    self._listing(root, linked).listed_on = linked.period.start
        for adjustment, linked in self.periods.adjusted_period.items():
            terms = adjustment.terms
            self._add_entry(terms.new_root, linked, adjustment_entry(adjustment))
            if adjustment.renames:
                edge = Edge(terms.old_root, terms.new_root, adjustment.day, adjustment.memo.number, adjustment.memo.id)
                self._listing(terms.old_root, linked).edges += (edge,)

    def _add_action(self, action: Action, linked: LinkedPeriod) -> None:
        old, new, source = action.old_root, action.new_root, source_of(action.memo)
        for entry in action_entries(action):
            self._add_entry(new if action.is_current else old, linked, entry)
        # A root that never came to be still leads to the timeline of its class.
        listing = self._listing(new, linked)
        listed = [each for each in self.periods.by_root[new] if each.is_listed]
        listing.never_listed = listing.option_class not in map(self.periods.option_class, listed)
        if action.outcome == "anticipated":
            for root in dict.fromkeys((old, new)):
                self.anticipated[root].append(change_of(action.terms[-1], action.memo, Stage.ANTICIPATED))
                self.warnings[root] += action.warnings
            if old != new:
                self._listing(old, linked).anticipated += (Edge(old, new, None, action.memo.number, action.memo.id),)
        if not listed and not action.root_withdrawn:
            why = {
                "anticipated": f"is only anticipated ({source}): no memo here says that the action took place",
                "superseded": f"was given by {source}, which {action.ended_by} superseded",
            }.get(action.outcome, f"was given by {source}, whose action was called off")
            period = Period(None, "not_effective", f"{new} {why}", sources=(source,))
            self.periods.begin(new, period, linked.option_class)

    def _view(self, root: str, related: set[str]) -> RootView:
        # Of several periods that start on one day, only the last is ever seen.
        periods = tuple({linked.period.start: linked.period for linked in self.periods.by_root[root]}.values())
        transitions = tuple(sorted(self.periods.transitions[root], key=lambda each: (each.date, each.sequence)))
        anticipated, warnings = tuple(self.anticipated[root]), tuple(self.warnings[root])
        listings = tuple(listing for _, listing in sorted(self.listings[root].items()))
        for listing in listings:
            listing.entries = tuple(without_redundant(self.entries[root, listing.option_class]))
        terms = Terms(root, self.instruments.get(root), periods, transitions, anticipated, warnings)
        warn_of_open_terms(terms)
        return RootView(terms, listings, tuple(sorted(related)))
