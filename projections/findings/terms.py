"""Findings about a root's terms: what carries a warning, and what OCC left open."""

import datetime as dt
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import get_args

from occledger.domain.basket import Basket, CashInLieu, Component, describe, is_open, plain, shares_in, substance
from occledger.domain.market.roots import Instrument, standard_ticker, unadjusted_root
from occledger.projections.answers.deliverables import Lookup
from occledger.projections.findings.finding import HELD_MEMO_CODES, Finding, finding, identifiers_in
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import Period, Source, SourcedWarning, Terms, Transition

# For how long cash in lieu may stay unpriced, an amount open, and an action without a date anticipated.
USUAL_DAYS = 10, 0, 60
# A finding, after the first day on which it is due. The day is an ordinal, since a threshold may carry it past 9999.
Due = tuple[int, Finding]
ALWAYS = 0


@dataclass(frozen=True)
class TermsReview:
    """No finding goes away as the days pass, and neither its day nor a threshold has a part in an id."""

    lookup: Lookup
    memo: Callable[[str], MemoSummary | None]
    # The memos that one cites, and that are missing or held.
    awaited_by: Callable[[MemoSummary], list[int]]
    # The ids of the updates whose original is missing.
    missing_originals: Collection[str]
    cash_in_lieu_days: int
    open_days: int
    anticipated_days: int

    def findings(self, terms: Terms) -> Iterator[Due]:
        yield from ((ALWAYS, each) for each in self._warnings(terms))
        yield from self._stale(terms)
        for period in terms.periods:
            if period.basis == "memo" and period.start:
                yield from self._open(terms, period, period.start.toordinal())

    def _warnings(self, terms: Terms) -> Iterator[Finding]:
        of_transitions = {warning for transition in terms.transitions for warning in transition.warnings}
        for transition in terms.transitions:
            for warning in transition.warnings:
                if warning.code == "missing_memo":
                    for root in self._recalled_roots(terms.root, transition):
                        yield from self._missing((root, terms.root), transition.date, warning.message, warning.source)
                else:
                    yield _finding_of(warning, terms.root, *([transition.change.new_root] if transition.change else []))
        for period in terms.periods:
            for warning in period.warnings:
                if warning.code == "estimate":
                    # It becomes `quantity_open`, once OCC has had time to determine the amount.
                    continue
                if warning.code == "expiration_unknown":
                    key = (warning.source.id, terms.root, period.start)
                    yield finding(warning.code, key, warning.message, warning.source, [terms.root])
                elif warning.code != "missing_memo":
                    yield _finding_of(warning, terms.root)
                elif warning not in of_transitions:
                    yield from self._missing((terms.root,), warning.source.id, warning.message, warning.source)
            if period.basis == "gap" and period.reason and (period.start or _first_memo_is_missing(terms, period)):
                yield from self._missing((terms.root,), period.start, period.reason, period.sources[0])
        # A held memo is one finding, and not one for each root that it touches.
        yield from (_finding_of(each, terms.root) for each in terms.warnings if each.code not in HELD_MEMO_CODES)
        for warning, roots in ((each.warning, each.roots) for each in terms.dated_warnings if each.roots):
            yield finding(warning.code, (warning.source.id,), warning.message, warning.source, roots)

    def _recalled_roots(self, root: str, transition: Transition) -> list[str]:
        """The adjusted roots whose creation a transition recalls. The fold notes it under the standard root."""
        memo = self.memo(transition.source.id)
        if transition.kind != "suspected" or memo is None:
            return [root]
        stems = {each: {unadjusted_root(each, kind) for kind in get_args(Instrument)} for each in memo.roots}
        adjusted = [each for each in memo.roots if each != root and root in stems[each]]
        return [each for each in adjusted if self._began(each, transition.date)] or [root]

    def _began(self, root: str, day: dt.date) -> bool:
        terms = self.lookup(root)
        return terms is not None and any(period.start == day for period in terms.periods)

    def _missing(self, roots: tuple[str, ...], which: object, message: str, source: Source) -> Iterator[Finding]:
        memo = self.memo(source.id)
        # Other findings already ask for these. A memo cites the last of the adjustments that it recalls.
        asked_for = (len(self.awaited_by(memo)) if memo else 0) + (source.id in self.missing_originals)
        if asked_for <= self._recalled_after(roots[0], which, source):
            yield finding("missing_memo", (roots[0], which), message, source, roots)

    def _recalled_after(self, root: str, day: object, source: Source) -> int:
        if not isinstance(day, dt.date) or (terms := self.lookup(root)) is None:
            return 0
        return sum(each.kind == "recited" and each.source == source and each.date > day for each in terms.transitions)

    def _stale(self, terms: Terms) -> Iterator[Due]:
        for change in terms.anticipated:
            source, expected = change.source, change.effective
            if since := expected or source.date:
                due = since.toordinal() + (1 if expected else self.anticipated_days)
                old, new = change.old_root, change.new_root
                what = f"an adjustment of {old}" if old == new else f"that {old} would become {new}"
                what += f" on {expected}" if expected else ""
                said = f"{source} of {source.date} anticipated {what}, and no memo here says whether that took place"
                yield due, finding("anticipated_stale", (old, new, source.id), said, source, (old, new))

    def _open(self, terms: Terms, period: Period, start: int) -> Iterator[Due]:
        basket = period.deliverable or ()
        priced_by, stated_by = start + self.cash_in_lieu_days, start + self.open_days
        has_open_amount = any(map(is_open, basket))
        if has_open_amount and not any(_closes(warning, period) for warning in period.warnings):
            for each in self._unfinished("cash_in_lieu_unpriced", terms, period, _fractions, "the price"):
                yield priced_by, each
            for each in self._unfinished("quantity_open", terms, period, _estimates, "the final amount"):
                yield stated_by, each
        delayed = [part for part in basket if part.delayed]
        shares = shares_in(basket)
        unallocated = len(shares) > 1 and any(part.allocation is None for part in shares)
        # These two affect settlement only, so later terms make them moot.
        if not (delayed or unallocated) or _end(terms, period):
            return
        root, source = terms.root, period.sources[0]
        if delayed and not any(map(is_open, basket)):
            said = f"{root} has had delayed settlement of {_listed(delayed)} since {period.start} ({source})"
            key = (root, period.start, *substance(tuple(delayed)))
            yield priced_by, finding("settlement_delayed", key, said, source, [root], period.sources)
        if unallocated:
            symbols = sorted(part.symbol for part in shares)
            said = f"from {period.start} ({source}), {root} delivers {', '.join(symbols[:-1])} and {symbols[-1]}"
            said += "; no memo here gives their settlement allocation"
            key = (root, period.start, *symbols)
            yield stated_by, finding("allocation_open", key, said, source, [root], period.sources)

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
        transitions = [each for each in terms.transitions if each.date == end and each.kind in ("adjusted", "recited")]
        if end is None or not transitions:
            return None
        later = self.lookup(transitions[0].change.new_root) if transitions[0].change else terms
        following = later.period_on(end) if later else None
        return (later, following) if later and following and following.start == end else None


def _finding_of(warning: SourcedWarning, *roots: str) -> Finding:
    key = (warning.source.id, *identifiers_in(warning.message))
    return finding(warning.code, key, warning.message, warning.source, roots)


def _first_memo_is_missing(terms: Terms, first: Period) -> bool:
    """Whether a memo adjusts an already adjusted root, and nothing else shows that its earlier memo is missing."""
    if terms.instrument is None or standard_ticker(terms.root, terms.instrument):
        return False
    return not any(each.kind != "adjusted" and each.source in first.sources for each in terms.transitions)


def _closes(warning: SourcedWarning, period: Period) -> bool:
    """Whether a memo here has closed the open amounts without stating them. That is a finding of its own."""
    settled = warning.code == "missing_memo" and warning.source in period.sources
    return settled or warning.code == "deliverable_not_restated"


def _end(terms: Terms, period: Period) -> dt.date | None:
    """The first day of the root's next period."""
    return next((end for each, end in terms.periods_with_ends() if each.start == period.start), None)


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
