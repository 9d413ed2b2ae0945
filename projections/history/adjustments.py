"""The adjustments that took place, in order: those that memos set, and those that later memos only recite."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from msgspec.structs import replace

from occledger.domain.events import AdjustmentRecited, MemoRef
from occledger.domain.market.roots import standard_ticker
from occledger.domain.reading import Contract, Recital
from occledger.projections.history.actions import DAY, RECENT, Action, published, stays_standard
from occledger.projections.history.completion import completes
from occledger.projections.history.records import Source, SourcedWarning, source_of
from occledger.projections.history.same_action import only_renames

# A later memo may recall an adjustment by the day its terms changed, or by the next business day, when its root did.
SAME_ADJUSTMENT = dt.timedelta(days=5)
# Few mergers take longer to close. By then, the root that one was to get may have gone to another.
_LONGEST_WAIT = dt.timedelta(days=730)


@dataclass(eq=False, slots=True)
class Adjustment:
    """A change that took effect for one root on one day."""

    day: dt.date
    terms: Contract
    memo: MemoRef
    # None where the memo only recites the adjustment.
    action: Action | None
    # A recited adjustment of contracts that already traded under this root.
    further: bool = False
    sequence: int = 0
    recalled_by: set[str] = field(default_factory=set)
    warnings: list[SourcedWarning] = field(default_factory=list)

    @property
    def source(self) -> Source:
        return source_of(self.memo)

    @property
    def renames(self) -> bool:
        return self.terms.old_root != self.terms.new_root


class Adjustments:
    def __init__(self, actions: list[Action]) -> None:
        self._all: list[Adjustment] = []
        self._into: dict[str, list[Adjustment]] = defaultdict(list)
        self._anticipated = [action for action in actions if action.outcome == "anticipated"]
        for action in actions:
            if action.outcome == "applied":
                for terms in action.terms:
                    assert terms.effective
                    self._add(Adjustment(terms.effective, terms, action.memo, action, warnings=[*action.warnings]))

    def recite(self, fact: AdjustmentRecited) -> Adjustment | None:
        """Returns the adjustment that a memo recites as history, adding it if no memo here sets it."""
        if adjustment := self._recall(fact):
            adjustment.recalled_by.add(fact.memo.id)
            adjustment.further |= fact.recital.further
        return adjustment

    def _recall(self, fact: AdjustmentRecited) -> Adjustment | None:
        recital, memo = fact.recital, fact.memo
        root, until = recital.root, max(published(memo), recital.effective)
        while True:
            known = [each for each in self._into[root] if each.day <= until and each.memo.id != memo.id]
            if recalled := _nearest(known, fact):
                return recalled
            renames = [each for each in known if each.renames and each.day > recital.effective]
            if not renames:
                break
            rename = max(renames, key=lambda each: each.day)
            root, until = rename.terms.old_root, rename.day - DAY
            if standard_ticker(root, recital.instrument) and not self._into[root]:
                said = f"{source_of(memo)} recalls an adjustment on {recital.effective}, before {recital.root} began"
                rename.warnings.append(SourcedWarning("recital_differs", said, source_of(memo)))
                return None
        return self._add(self._confirm(fact, root) or _recited(fact, root))

    def in_sequence(self) -> Iterator[list[Adjustment]]:
        """Yields groups of simultaneous adjustments, in order: ABC can become ABC1 just as ABC1 becomes ABC2."""
        # The sort is stable, and a root's adjustments were added in the order of their memos.
        # A change of strikes alone comes first on its day, since its standard basket would undo any other.
        ordered = sorted(self._all, key=lambda each: (each.day, not stays_standard(each.terms)))
        for _, group in groupby(ordered, key=lambda each: each.day):
            adjustments = list(group)
            taken: Counter[str] = Counter()
            for adjustment in adjustments:
                root = adjustment.terms.old_root
                adjustment.sequence = taken[root] + self._root_is_created_first(adjustment)
                taken[root] += 1
            for sequence in sorted({each.sequence for each in adjustments}):
                yield [each for each in adjustments if each.sequence == sequence]

    def _add(self, adjustment: Adjustment) -> Adjustment:
        self._all.append(adjustment)
        self._into[adjustment.terms.new_root].append(adjustment)
        return adjustment

    def _root_is_created_first(self, adjustment: Adjustment) -> bool:
        """Whether an earlier memo creates, on the same day, the root that this adjustment changes."""
        day, order = adjustment.day, (published(adjustment.memo), adjustment.memo.number or 0)
        into = [each for each in self._into[adjustment.terms.old_root] if each.day <= day and each is not adjustment]
        return all(each.day == day for each in into) and any(
            each.renames and (published(each.memo), each.memo.number or 0) < order for each in into
        )

    def _confirm(self, fact: AdjustmentRecited, root: str) -> Adjustment | None:
        """A recital shows that an anticipated action took place, though the ledger lacks the memo that made it firm."""
        recital, memo, day = fact.recital, fact.memo, fact.recital.effective
        earlier = [each for each in self._anticipated if each.new_root == root and published(each.memo) <= day]
        fitting = (
            [action for action in earlier if action.memo.number in memo.cites]
            or [action for action in earlier if _same_basket(recital, action.terms[-1])]
            # An adjustment in place could be any other action on the root.
            or [each for each in earlier if each.renames and day - published(each.memo) <= _LONGEST_WAIT]
        )
        if len(fitting) != 1:
            return None
        (action,) = fitting
        self._anticipated.remove(action)
        action.end("superseded", memo)
        said = (
            f"{source_of(memo)} shows that the action anticipated by {source_of(action.memo)} took effect on "
            f"{day}; the memo with its final terms is not here, so strikes follow the anticipated"
        )
        terms = replace(action.terms[-1], effective=day, deliverable=recital.deliverable, formula=None)
        warning = SourcedWarning("final_memo_missing", said, source_of(memo))
        return Adjustment(day, terms, memo, action, warnings=[warning])


def _nearest(known: list[Adjustment], fact: AdjustmentRecited) -> Adjustment | None:
    """Finds the adjustment that a recital means. Two days in one memo are two adjustments, however close."""
    recital, source = fact.recital, source_of(fact.memo)
    free = [each for each in known if each.day == recital.effective or fact.memo.id not in each.recalled_by]
    nearest = min(free, key=lambda each: abs(each.day - recital.effective), default=None)
    if nearest is None or (apart := abs(nearest.day - recital.effective)) <= SAME_ADJUSTMENT:
        return nearest
    # A symbol change keeps the basket, so a recital of that basket on another day means an earlier adjustment.
    if apart > RECENT or recital.further or not _same_basket(recital, nearest.terms) or only_renames(nearest.memo):
        return None
    said = f"{source} recalls the adjustment of {nearest.day} ({nearest.source}) as made on {recital.effective}"
    nearest.warnings.append(SourcedWarning("recital_differs", said, source))
    return nearest


def _same_basket(recital: Recital, terms: Contract) -> bool:
    return bool(recital.deliverable and terms.deliverable and completes(recital.deliverable, terms.deliverable))


def _recited(fact: AdjustmentRecited, root: str) -> Adjustment:
    recital = fact.recital
    terms = Contract(
        instrument=recital.instrument,
        old_root=root,
        new_root=root,
        effective=recital.effective,
        deliverable=recital.deliverable,
    )
    return Adjustment(recital.effective, terms, fact.memo, None)
