"""The security master, for downstream systems."""

from collections.abc import Generator

from occledger.domain.errors import BadInput
from occledger.ledger.arguments import Day, Moment, day_or_today
from occledger.ledger.base import LedgerBase
from occledger.projections.answers.master import (
    RootTerms,
    UpcomingChange,
    changes_after,
    soonest_first,
    terms_on,
    terms_through_time,
)


class Master(LedgerBase):
    def master(
        self,
        on: Day | None = None,
        *,
        history: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list[RootTerms]:
        """Every root that contracts bore on the day, by name; with `history`, every period of every root."""
        return list(self.iter_master(on, history=history, known_on=known_on, recorded_at=recorded_at))

    def iter_master(
        self,
        on: Day | None = None,
        *,
        history: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Generator[RootTerms, None, None]:
        """Streams what `master` returns, from one snapshot, which stays open until the iterator ends or is closed."""
        if history and on is not None:
            raise BadInput("ask for the terms on a day, or for their history, but not for both")
        day = day_or_today(on)
        with self._snapshot(known_on, recorded_at) as known:
            for terms in known.all_terms():
                yield from terms_through_time(known.terms, terms) if history else terms_on(known.terms, terms, day)

    def upcoming(
        self, on: Day | None = None, *, known_on: Day | None = None, recorded_at: Moment | None = None
    ) -> list[UpcomingChange]:
        """The changes published by that day and not yet in effect: the announced by date, then the anticipated."""
        day = day_or_today(on)
        with self._snapshot(known_on, recorded_at) as known:
            return sorted(
                (each for terms in known.all_terms() for each in changes_after(terms, day)), key=soonest_first
            )
