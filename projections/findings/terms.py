"""Findings about a root's terms: what is in doubt, and what OCC left open."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import get_args

from occledger.domain.basket import Basket, CashInLieu, Component, Shares, describe, is_open, plain, substance
from occledger.domain.roots import Instrument, standard_ticker, unadjusted_root
from occledger.projections.answers.deliverables import Lookup
from occledger.projections.findings.finding import Finding, finding, particulars
from occledger.projections.findings.memos import KnownMemos
from occledger.projections.history.records import Period, Source, SourcedWarning, Step, Terms

# A held memo is one finding, and not one for each root that it touches.
_ABOUT_HELD_MEMOS = ("memo_held", "memo_conflict")


@dataclass(frozen=True)
class TermsReview:
    """No finding goes away as `on` advances, and neither `on` nor a threshold has a part in an id."""

    lookup: Lookup
    shelf: KnownMemos
    # The ids of the updates whose original is missing.
    orphans: Collection[str]
    on: dt.date
    cash_in_lieu_days: int
    open_days: int
    anticipated_days: int

    def findings(self, terms: Terms) -> Iterator[Finding]:
        yield from self._doubts(terms)
        yield from self._stale(terms)
        for period in terms.periods:
            if period.basis == "memo" and period.start and period.start <= self.on:
                yield from self._open(terms, period, (self.on - period.start).days)

    def _doubts(self, terms: Terms) -> Iterator[Finding]:
        of_steps = {caution for step in terms.steps for caution in step.cautions}
        for step in terms.steps:
            for caution in step.cautions:
                if caution.code == "missing_memo":
                    for root in self._recalled_roots(terms.root, step):
                        yield from self._missing((root, terms.root), step.date, caution.message, caution.source)
                else:
                    yield _doubt(caution, terms.root, *([step.change.new_root] if step.change else []))
        for period in terms.periods:
            for caution in period.cautions:
                if caution.code != "missing_memo":
                    yield _doubt(caution, terms.root)
                elif caution not in of_steps:
                    yield from self._missing((terms.root,), caution.source.id, caution.message, caution.source)
            if period.basis == "gap" and period.reason and (period.start or _born_unseen(terms, period)):
                yield from self._missing((terms.root,), period.start, period.reason, period.sources[0])
        yield from (_doubt(each, terms.root) for each in terms.cautions if each.code not in _ABOUT_HELD_MEMOS)

    def _recalled_roots(self, root: str, step: Step) -> list[str]:
        """The adjusted roots whose birth a step recalls. The fold notes it under the standard root."""
        memo = self.shelf.memos.get(step.source.id)
        if step.kind != "suspected" or memo is None:
            return [root]
        stems = {each: {unadjusted_root(each, kind) for kind in get_args(Instrument)} for each in memo.roots}
        born = [each for each in memo.roots if each != root and root in stems[each] and self._began(each, step.date)]
        return born or [root]

    def _began(self, root: str, day: dt.date) -> bool:
        terms = self.lookup(root)
        return terms is not None and any(period.start == day for period in terms.periods)

    def _missing(self, roots: tuple[str, ...], which: object, message: str, source: Source) -> Iterator[Finding]:
        memo = self.shelf.memos.get(source.id)
        # Other findings already ask for these. A memo cites the last of the adjustments that it recalls.
        asked_for = (len(self.shelf.awaited_by(memo)) if memo else 0) + (source.id in self.orphans)
        if asked_for <= self._recalled_after(roots[0], which, source):
            yield finding("missing_memo", (roots[0], which), message, source, roots)

    def _recalled_after(self, root: str, day: object, source: Source) -> int:
        if not isinstance(day, dt.date) or (terms := self.lookup(root)) is None:
            return 0
        return sum(step.kind == "recited" and step.source == source and step.date > day for step in terms.steps)

    def _stale(self, terms: Terms) -> Iterator[Finding]:
        for change in terms.anticipated:
            source, expected = change.source, change.effective
            if expected:
                due = expected < self.on
            else:
                due = source.date is not None and (self.on - source.date).days >= self.anticipated_days
            if due:
                old, new = change.old_root, change.new_root
                what = f"an adjustment of {old}" if old == new else f"that {old} would become {new}"
                what += f" on {expected}" if expected else ""
                said = f"{source} of {source.date} anticipated {what}, and no memo here says whether that took place"
                yield finding("anticipated_stale", (old, new, source.id), said, source, (old, new))

    def _open(self, terms: Terms, period: Period, age: int) -> Iterator[Finding]:
        basket = period.deliverable or ()
        closed = any(_closes(caution, period) for caution in period.cautions)
        if not closed and age >= self.cash_in_lieu_days:
            yield from self._unfinished("cash_in_lieu_unpriced", terms, period, _fractions, "the price")
        if not closed and age >= self.open_days:
            yield from self._unfinished("quantity_open", terms, period, _estimates, "the final amount")
        delayed = [part for part in basket if part.delayed]
        shares = [part for part in basket if isinstance(part, Shares)]
        unallocated = len(shares) > 1 and any(part.allocation is None for part in shares)
        # These two bear on settlement only, so later terms make them moot.
        if not (delayed or unallocated) or _end(terms, period):
            return
        root, source = terms.root, period.sources[0]
        if delayed and age >= self.cash_in_lieu_days and not any(map(is_open, basket)):
            said = f"{root} has had delayed settlement of {_listed(delayed)} since {period.start} ({source})"
            key = (root, period.start, *substance(tuple(delayed)))
            yield finding("settlement_delayed", key, said, source, [root], period.sources)
        if unallocated and age >= self.open_days:
            symbols = sorted(part.symbol for part in shares)
            said = f"from {period.start} ({source}), {root} delivers {', '.join(symbols[:-1])} and {symbols[-1]}"
            said += "; no memo here gives their settlement allocation"
            yield finding("allocation_open", (root, period.start, *symbols), said, source, [root], period.sources)

    def _unfinished(
        self, code: str, terms: Terms, period: Period, select: Callable[[Basket], dict[str, Component]], lacking: str
    ) -> Iterator[Finding]:
        """An open amount that is carried into later terms is one finding, under the last root that holds it."""
        parts, roots = select(period.deliverable or ()), [terms.root]
        while parts and (later := self._next(terms, period)):
            carried = select(later[1].deliverable or ())
            if not parts.keys() <= carried.keys():
                break
            (terms, period), parts = later, carried
            roots.insert(0, terms.root)
        if parts:
            source = period.sources[0]
            said = f"from {period.start} ({source}), {terms.root} delivers {_listed(parts.values())}"
            said += f"; no memo here gives {lacking}"
            yield finding(code, (terms.root, period.start, *sorted(parts)), said, source, roots, period.sources)

    def _next(self, terms: Terms, period: Period) -> tuple[Terms, Period] | None:
        """The terms that the same contracts had next."""
        end = _end(terms, period)
        steps = [step for step in terms.steps if step.date == end and step.kind in ("adjusted", "recited")]
        if end is None or not steps:
            return None
        later = self.lookup(steps[0].change.new_root) if steps[0].change else terms
        following = later.period_on(end) if later else None
        return (later, following) if later and following and following.start == end else None


def _doubt(caution: SourcedWarning, *roots: str) -> Finding:
    key = (caution.source.id, *particulars(caution.message))
    return finding(caution.code, key, caution.message, caution.source, roots)


def _born_unseen(terms: Terms, first: Period) -> bool:
    """Whether a memo adjusts an already adjusted root, and nothing else shows that its earlier memo is missing."""
    if terms.instrument is None or standard_ticker(terms.root, terms.instrument):
        return False
    return not any(step.kind != "adjusted" and step.source in first.sources for step in terms.steps)


def _closes(caution: SourcedWarning, period: Period) -> bool:
    """Whether a memo here has closed the open amounts without stating them. That is a finding of its own."""
    settled = caution.code == "missing_memo" and caution.source in period.sources
    return settled or caution.code == "deliverable_not_restated"


def _end(terms: Terms, period: Period) -> dt.date | None:
    """The first day of the root's next period."""
    start = period.start or dt.date.min
    return next((each.start for each in terms.periods if each.start and each.start > start), None)


def _fractions(basket: Basket) -> dict[str, Component]:
    # By quantity alone, since the security may change its ticker before the fraction is priced.
    return _by_name([(plain(part.quantity), part) for part in basket if isinstance(part, CashInLieu)])


def _estimates(basket: Basket) -> dict[str, Component]:
    parts = (part for part in basket if is_open(part) and not isinstance(part, CashInLieu))
    return _by_name([(" ".join(substance((part,))), part) for part in parts])


def _by_name(parts: list[tuple[str, Component]]) -> dict[str, Component]:
    named: dict[str, Component] = {}
    for name, part in parts:
        while name in named:
            name += "+"
        named[name] = part
    return named


def _listed(parts: Collection[Component]) -> str:
    return " and ".join(map(describe, parts))
