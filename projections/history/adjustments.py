"""The adjustments that took place, in order: those that memos set, and those that later memos only recite."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from msgspec.structs import replace

from occledger.domain.events import AdjustmentRecited, MemoRef
from occledger.domain.reading import Contract, Recital
from occledger.domain.roots import standard_ticker
from occledger.projections.history.actions import RECENT, Action, published, stays_standard
from occledger.projections.history.completion import completes
from occledger.projections.history.records import SourcedWarning, source_of
from occledger.projections.history.same_action import only_renames

# A later memo may recall an adjustment by the day its terms changed, or by the next business day, when its root did.
SAME_ADJUSTMENT = dt.timedelta(days=5)
# Few mergers take longer to close. By then, the root that one was to get may have gone to another.
_LONGEST_WAIT = dt.timedelta(days=730)


@dataclass(eq=False, slots=True)
class Move:
    day: dt.date
    terms: Contract
    memo: MemoRef
    # None where the memo only recites the adjustment.
    action: Action | None
    # A recited adjustment of contracts that already bore this root.
    further: bool = False
    turn: int = 0
    recalled_by: set[str] = field(default_factory=set)
    cautions: list[SourcedWarning] = field(default_factory=list)

    @property
    def renames(self) -> bool:
        return self.terms.old_root != self.terms.new_root


class Moves:
    def __init__(self, actions: list[Action]) -> None:
        self._all: list[Move] = []
        self._into: dict[str, list[Move]] = defaultdict(list)
        self._anticipated = [action for action in actions if action.outcome == "anticipated"]
        for action in actions:
            if action.outcome == "applied":
                for terms in action.terms:
                    assert terms.effective
                    self._add(Move(terms.effective, terms, action.memo, action, cautions=[*action.cautions]))

    def recite(self, fact: AdjustmentRecited) -> Move | None:
        """Returns the move that the recital recalls, adding it if no memo here sets it."""
        if move := self._recall(fact):
            move.recalled_by.add(fact.memo.id)
            move.further |= fact.recital.further
        return move

    def _recall(self, fact: AdjustmentRecited) -> Move | None:
        recital, memo = fact.recital, fact.memo
        root, until = recital.root, max(published(memo), recital.effective)
        while True:
            known = [move for move in self._into[root] if move.day <= until and move.memo.id != memo.id]
            if recalled := _nearest(known, fact):
                return recalled
            renames = [move for move in known if move.renames and move.day > recital.effective]
            if not renames:
                break
            rename = max(renames, key=lambda move: move.day)
            root, until = rename.terms.old_root, rename.day - dt.timedelta(days=1)
            if standard_ticker(root, recital.instrument) and not self._into[root]:
                said = f"{source_of(memo)} recalls an adjustment on {recital.effective}, before {recital.root} began"
                rename.cautions.append(SourcedWarning("recital_differs", said, source_of(memo)))
                return None
        return self._add(self._confirm(fact, root) or _recited(fact, root))

    def in_turns(self) -> Iterator[list[Move]]:
        """The moves in order. Those of one turn are simultaneous, so ABC can become ABC1 as ABC1 becomes ABC2."""
        # The sort is stable, and a root's moves were added in the order of their memos.
        # A change of strikes alone comes first on its day, since its standard basket would undo any other.
        ordered = sorted(self._all, key=lambda move: (move.day, not stays_standard(move.terms)))
        for _, group in groupby(ordered, key=lambda move: move.day):
            moves = list(group)
            taken: Counter[str] = Counter()
            for move in moves:
                root = move.terms.old_root
                move.turn = taken[root] + self._awaits_its_root(move)
                taken[root] += 1
            for turn in sorted({move.turn for move in moves}):
                yield [move for move in moves if move.turn == turn]

    def _add(self, move: Move) -> Move:
        self._all.append(move)
        self._into[move.terms.new_root].append(move)
        return move

    def _awaits_its_root(self, move: Move) -> bool:
        """Whether an earlier memo creates, on the same day, the root that this move adjusts."""
        earlier = [other for other in self._into[move.terms.old_root] if other.day <= move.day and other is not move]
        return all(other.day == move.day for other in earlier) and any(
            other.renames
            and (published(other.memo), other.memo.number or 0) < (published(move.memo), move.memo.number or 0)
            for other in earlier
        )

    def _confirm(self, fact: AdjustmentRecited, root: str) -> Move | None:
        """A recital shows that an anticipated action took place, though the ledger lacks the memo that made it firm."""
        recital, memo = fact.recital, fact.memo
        earlier = [
            action
            for action in self._anticipated
            if action.new_root == root and published(action.memo) <= recital.effective
        ]
        fitting = (
            [action for action in earlier if action.memo.number in memo.cites]
            or [action for action in earlier if _same_basket(recital, action.terms[-1])]
            # An adjustment in place could be any other action on the root.
            or [each for each in earlier if each.renames and recital.effective - published(each.memo) <= _LONGEST_WAIT]
        )
        if len(fitting) != 1:
            return None
        (action,) = fitting
        self._anticipated.remove(action)
        action.end("superseded", memo)
        said = (
            f"{source_of(memo)} shows that the action anticipated by {source_of(action.memo)} took effect on "
            f"{recital.effective}; the memo with its final terms is not here, so strikes follow the anticipated"
        )
        terms = replace(action.terms[-1], effective=recital.effective, deliverable=recital.deliverable, formula=None)
        caution = SourcedWarning("final_memo_missing", said, source_of(memo))
        return Move(recital.effective, terms, memo, action, cautions=[caution])


def _nearest(known: list[Move], fact: AdjustmentRecited) -> Move | None:
    """The move that a recital means. Two days in one memo are two adjustments, however close."""
    recital, source = fact.recital, source_of(fact.memo)
    free = [move for move in known if move.day == recital.effective or fact.memo.id not in move.recalled_by]
    move = min(free, key=lambda move: abs(move.day - recital.effective), default=None)
    if move is None or abs(move.day - recital.effective) <= SAME_ADJUSTMENT:
        return move
    if abs(move.day - recital.effective) > RECENT or recital.further or not _same_basket(recital, move.terms):
        return None
    if only_renames(move.memo):
        # The basket is older than its name.
        return None
    said = f"{source} recalls the adjustment of {move.day} ({source_of(move.memo)}) as made on {recital.effective}"
    move.cautions.append(SourcedWarning("recital_differs", said, source))
    return move


def _same_basket(recital: Recital, terms: Contract) -> bool:
    return bool(recital.deliverable and terms.deliverable and completes(recital.deliverable, terms.deliverable))


def _recited(fact: AdjustmentRecited, root: str) -> Move:
    recital = fact.recital
    terms = Contract(
        instrument=recital.instrument,
        old_root=root,
        new_root=root,
        effective=recital.effective,
        deliverable=recital.deliverable,
    )
    return Move(recital.effective, terms, fact.memo, None, further=recital.further)
