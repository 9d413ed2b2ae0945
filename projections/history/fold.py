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
    TermsDetermined,
    TermsStated,
)
from occledger.domain.roots import Instrument
from occledger.domain.timeline import Timeline
from occledger.projections.history.actions import RECENT, Action, in_memo_order, published
from occledger.projections.history.adjustments import Move, Moves
from occledger.projections.history.entries import action_entries, follow_up_entry, move_entry, without_asides
from occledger.projections.history.follow_ups import FollowUps
from occledger.projections.history.periods import Lives, Tenure, change_of
from occledger.projections.history.precedence import resolve_actions
from occledger.projections.history.records import (
    Change,
    Edge,
    Entry,
    Life,
    Period,
    RootView,
    SourcedWarning,
    Stage,
    Terms,
    source_of,
)


def fold(timelines: Iterable[Timeline]) -> dict[str, RootView]:
    """`timelines` must hold every root that is related to any of them."""
    return _Fold(sorted(timelines, key=lambda timeline: timeline.root)).views()


class _Fold:
    def __init__(self, timelines: list[Timeline]) -> None:
        self.timelines = timelines
        self.facts = in_memo_order(timelines)
        self.instruments: dict[str, Instrument] = {}
        self.cautions: dict[str, list[SourcedWarning]] = defaultdict(list)
        self.anticipated: dict[str, list[Change]] = defaultdict(list)
        self.stories: dict[str, dict[str, Life]] = defaultdict(dict)
        self.entries: dict[tuple[str, str], list[Entry]] = defaultdict(list)

        self.actions = resolve_actions(timelines, self.facts)
        moves = Moves(self.actions)
        expirations: dict[str, list[dt.date]] = defaultdict(list)
        self.recalled: dict[int, Move] = {}
        for place, (root, fact) in enumerate(self.facts):
            self._note_instrument(root, fact)
            if isinstance(fact, AdjustmentRecited) and (move := moves.recite(fact)):
                self.recalled[place] = move
            elif isinstance(fact, ExpirationAccelerated):
                expirations[root].append(fact.acceleration.expiration)
        self.lives = Lives(expirations)
        for turn in moves.in_turns():
            self.lives.take(turn)
        self.adjusted = {move.action: tenure for move, tenure in self.lives.results.items()}

    def views(self) -> dict[str, RootView]:
        homes = {action: self._home(action) for action in self.actions}
        self._follow_up()
        self._tell_moves()
        for action, home in homes.items():
            self._tell_action(action, home)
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

    def _home(self, action: Action) -> Tenure:
        """The contracts that an action adjusted, or would have."""
        return self.adjusted.get(action) or self.lives.expect(action.terms[0], action.memo)

    def _follow_up(self) -> None:
        follow_ups = FollowUps(self.lives)
        for place, (root, fact) in enumerate(self.facts):
            match fact:
                case AdjustmentRecited() if place in self.recalled:
                    follow_ups.recite(fact, self.lives.results[self.recalled[place]])
                case TermsDetermined() | CashInLieuDetermined():
                    self._tell_follow_up(root, fact, follow_ups.determine(root, fact))
                case DeliverySettled():
                    self._tell_follow_up(root, fact, follow_ups.settle(root, fact))
                case ExpirationAccelerated() if placed := self._place_acceleration(root, fact):
                    self._tell_follow_up(placed[0], fact, follow_ups.accelerate(placed[0], fact, placed[1]))
                case MemoHeld():
                    self._doubt(root, fact)

    def _doubt(self, root: str, fact: MemoHeld) -> None:
        """A held memo may also be the update of an action that gives its root a new name."""
        source, day = source_of(fact.memo), published(fact.memo)
        why = "has copies that disagree" if fact.conflict else "is held for review"
        said = f"{source} names {root} and {why}; its terms are not applied"
        named = {name for name, other in self.facts if other.memo.id == fact.memo.id}
        successors = [
            action.new_root
            for action in self.actions
            if action.old_root == root and action.is_live and action.new_root not in named
            if published(action.memo) <= day and action.is_pending_on(day - RECENT)
        ]
        for name in dict.fromkeys((root, *successors)):
            self.cautions[name].append(SourcedWarning("memo_conflict" if fact.conflict else "memo_held", said, source))

    def _place_acceleration(self, root: str, fact: ExpirationAccelerated) -> tuple[str, dt.date] | None:
        """An acceleration takes effect with its memo's adjustment, and falls with it."""
        own = [each for each in self.actions if each.memo.id == fact.memo.id and root in (each.old_root, each.new_root)]
        if not own:
            return root, published(fact.memo)
        return (own[0].new_root, max(own[0].days)) if own[0].outcome == "applied" else None

    def _life(self, root: str, tenure: Tenure | None) -> Life:
        family = self.lives.family(tenure) if tenure else f" {root}"
        return self.stories[root].setdefault(family, Life(family))

    def _tell(self, root: str, tenure: Tenure | None, entry: Entry) -> None:
        self.entries[root, self._life(root, tenure).family].append(entry)

    def _tell_follow_up(self, root: str, fact: Fact, tenure: Tenure | None) -> None:
        self._tell(root, tenure or self.lives.on(root, published(fact.memo)), follow_up_entry(root, fact))

    def _tell_moves(self) -> None:
        for root, tenures in self.lives.tenures.items():
            for tenure in reversed(tenures):
                if tenure.is_alive:
                    self._life(root, tenure).born = tenure.period.start
        for move, tenure in self.lives.results.items():
            terms = move.terms
            self._tell(terms.new_root, tenure, move_entry(move))
            if move.renames:
                edge = Edge(terms.old_root, terms.new_root, move.day, move.memo.number, move.memo.id)
                self._life(terms.old_root, tenure).edges += (edge,)

    def _tell_action(self, action: Action, home: Tenure) -> None:
        old, new, source = action.old_root, action.new_root, source_of(action.memo)
        for entry in action_entries(action):
            self._tell(new if action.is_live else old, home, entry)
        # A root that never came to be still leads to the story of its class.
        life = self._life(new, home)
        alive = [tenure for tenure in self.lives.tenures[new] if tenure.is_alive]
        life.unborn = life.family not in map(self.lives.family, alive)
        if action.outcome == "anticipated":
            for root in dict.fromkeys((old, new)):
                self.anticipated[root].append(change_of(action.terms[-1], action.memo, Stage.ANTICIPATED))
                self.cautions[root] += action.cautions
            if old != new:
                self._life(old, home).anticipated += (Edge(old, new, None, action.memo.number, action.memo.id),)
        if not alive:
            fate = {
                "anticipated": f"is only anticipated ({source}): no memo here says that the action took place",
                "superseded": f"was given by {source}, which {action.ended_by} superseded",
            }.get(action.outcome, f"was given by {source}, whose action was called off")
            self.lives.begin(new, Period(None, "not_effective", f"{new} {fate}", sources=(source,)), home.family)

    def _view(self, root: str, related: set[str]) -> RootView:
        tenures = self.lives.tenures[root]
        # Of several periods that start on one day, only the last is ever seen.
        periods = tuple({tenure.period.start: tenure.period for tenure in tenures}.values())
        steps = tuple(sorted(self.lives.steps[root], key=lambda step: (step.date, step.turn)))
        anticipated, cautions = tuple(self.anticipated[root]), tuple(self.cautions[root])
        lives = tuple(life for _, life in sorted(self.stories[root].items()))
        for life in lives:
            life.entries = tuple(without_asides(self.entries[root, life.family]))
        terms = Terms(root, self.instruments.get(root), periods, steps, anticipated, cautions)
        return RootView(terms, lives, tuple(sorted(related)))
