"""Deliverables, timelines and lineage."""

from occledger.ledger.arguments import Day, Moment, day_of, day_or_today, root_of, today
from occledger.ledger.base import LedgerBase
from occledger.projections.answers.deliverables import Deliverable, Lookup, deliverable_held, deliverable_on
from occledger.projections.answers.lineage import Lineage, lineage_of, timeline_of
from occledger.projections.history.records import Entry


class Queries(LedgerBase):
    def deliverable(
        self,
        root: str,
        on: Day | None = None,
        *,
        held_on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Deliverable:
        """What traded under `root` on the day; with `held_on`, what the contracts held then had become.

        Raises `NoAnswer` where the ledger does not know.
        """
        name, day = root_of(root), day_or_today(on)
        held = None if held_on is None else day_of(held_on, "held-on")

        def answer(terms: Lookup) -> Deliverable:
            return deliverable_on(terms, name, day) if held is None else deliverable_held(terms, name, held, day)

        fast_lookup = self._open().fast_lookup if known_on is None and recorded_at is None else None
        if found := fast_lookup and fast_lookup.at_terms(answer):
            return found
        with self._snapshot(known_on, recorded_at) as known:
            return answer(known.terms)

    def timeline(self, root: str, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> list[Entry]:
        """The stages of every action in the root's chain, oldest first."""
        name = root_of(root)
        with self._snapshot(known_on, recorded_at) as known:
            return timeline_of(name, known.group(name), today())

    def lineage(self, root: str, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> Lineage:
        name = root_of(root)
        with self._snapshot(known_on, recorded_at) as known:
            return lineage_of(name, known.group(name))
