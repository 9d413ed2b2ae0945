"""What contracts are worth."""

from occledger.domain.errors import BadInput
from occledger.domain.symbols import parse_symbol
from occledger.ledger.arguments import Day, Moment, Prices, day_or_today, prices_of, root_of
from occledger.ledger.base import LedgerBase
from occledger.projections.answers.deliverables import deliverable_on
from occledger.projections.answers.valuation import Exercise, UnderlyingPrice, exercise_of, price_of

_MOST_CONTRACTS = 999_999_999


class Valuation(LedgerBase):
    def price(
        self,
        root: str,
        on: Day | None = None,
        prices: Prices | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> UnderlyingPrice:
        """`prices` is a mapping such as `{"AIV": "41.28"}`, or texts such as `["AIV=41.28"]`."""
        name, day, quotes = root_of(root), day_or_today(on), prices_of(prices)
        with self._snapshot(known_on, recorded_at) as known:
            return price_of(deliverable_on(known.terms, name, day), quotes)

    def exercise(
        self,
        symbol: str,
        on: Day | None = None,
        contracts: int = 1,
        prices: Prices | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Exercise:
        """For the series that traded under `symbol` on that day. Without prices, the intrinsic value is None."""
        option, day, quotes = parse_symbol(symbol), day_or_today(on), prices_of(prices)
        if not 1 <= contracts <= _MOST_CONTRACTS or contracts != int(contracts):
            raise BadInput(f"contracts: expected a whole number from 1 to {_MOST_CONTRACTS:,}")
        with self._snapshot(known_on, recorded_at) as known:
            return exercise_of(known.terms, option, day, int(contracts), quotes)
