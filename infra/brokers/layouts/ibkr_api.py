"""The fields of Interactive Brokers' position record, as back offices save them."""

from typing import ClassVar

from occledger.infra.brokers.columns import Names
from occledger.infra.brokers.layout import Layout, Source


class PositionRecords(Layout):
    name = "IBKR position records"
    # It includes the multiplier.
    columns: ClassVar[Names] = {"cost_per_contract": "avgcost"}

    def identify(self, source: Source) -> bool:
        return source.has_columns("sectype right position avgcost")
