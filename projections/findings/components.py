"""Baskets whose securities later had an action of their own, which no memo here passes on to the basket."""

import datetime as dt
from collections.abc import Iterator

from occledger.domain.basket import bare_tickers
from occledger.projections.answers.deliverables import component_warnings
from occledger.projections.findings.finding import finding
from occledger.projections.findings.terms import Due
from occledger.projections.history.actions import DAY
from occledger.projections.history.adjustments import SAME_ADJUSTMENT
from occledger.projections.history.records import Period, Terms, Transition


class Components:
    """Takes the roots in one pass. Of each it keeps the little that it needs, since all would not fit in memory."""

    def __init__(self) -> None:
        self._actions: dict[str, Terms] = {}
        self._baskets: list[tuple[str, Period, dt.date]] = []

    def add_security(self, terms: Terms) -> None:
        if terms.transitions:
            transitions = tuple(
                [Transition(each.date, each.sequence, each.kind, each.source) for each in terms.transitions]
            )
            self._actions[terms.root] = Terms(terms.root, transitions=transitions)

    def add_baskets(self, terms: Terms) -> set[str]:
        """Notes a root's adjusted baskets, and returns the roots of the securities in them."""
        held: set[str] = set()
        for period, end in terms.periods_with_ends():
            if period.basis != "memo":
                continue
            if others := bare_tickers(period.deliverable) - {terms.root}:
                # A further adjustment may follow the action on its component by a few days.
                last = min(end - SAME_ADJUSTMENT - DAY if end else dt.date.max, period.expiration or dt.date.max)
                basket = Period(period.start, "memo", deliverable=period.deliverable, sources=period.sources)
                self._baskets.append((terms.root, basket, last))
                held |= others
        return held

    def findings(self) -> Iterator[tuple[str, Due]]:
        """Each with its root. It is due on the day of the security's action."""
        for root, period, last in self._baskets:
            for each in component_warnings(self._actions.get, root, period, last):
                held = filter(None, map(self._actions.get, bare_tickers(period.deliverable)))
                days = sorted({transition.date for terms in held for transition in terms.transitions})
                due = next(day for day in days if each in component_warnings(self._actions.get, root, period, day))
                found = finding(each.code, (root, each.source.id), each.message, each.source, [root], period.sources)
                yield root, (due.toordinal(), found)
