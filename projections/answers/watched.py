"""Which roots a watched symbol stands for."""

import datetime as dt
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from typing import get_args

from msgspec import Struct

from occledger.domain.basket import bare_tickers
from occledger.domain.market.roots import Instrument, standard_ticker
from occledger.projections.history.records import Terms


class Watch(Struct, frozen=True, kw_only=True):
    """A symbol on the watch list. `covers` are the other roots that it became, or that deliver it."""

    root: str
    covers: tuple[str, ...]
    # The positions file that it came from.
    file: str | None
    actor: str
    recorded_at: dt.datetime


@dataclass(frozen=True)
class Watched:
    """`names` are the listed symbols and what they became. `roots` adds those that deliver one of them."""

    names: Collection[str] = ()
    roots: Collection[str] = ()

    def any_of(self, roots: Iterable[str]) -> bool:
        # A FLEX or futures root spells its ticker, even where no memo here gives its terms.
        return bool(self.names) and any(
            root in self.roots or any(standard_ticker(root, kind) in self.names for kind in get_args(Instrument))
            for root in roots
        )


def renamed_to(terms: Terms) -> set[str]:
    """The roots that its contracts became, or are announced or anticipated to become."""
    changes = (*(each.change for each in terms.transitions if each.change), *terms.anticipated)
    return {change.new_root for change in changes if change.old_root == terms.root}


def delivered_from(terms: Terms, on: dt.date) -> set[str]:
    """The tickers that a root delivers on that day or later, or did until that morning."""
    baskets = [period.deliverable for period, end in terms.periods_with_ends() if end is None or end >= on]
    return bare_tickers(*baskets, *(change.deliverable for change in terms.anticipated))
