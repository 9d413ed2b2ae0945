"""tastytrade's positions: five columns, and then those that its user chose."""

from typing import ClassVar

from occledger.infra.brokers.columns import Names
from occledger.infra.brokers.layout import Layout, Source


class Tastytrade(Layout):
    name = "tastytrade positions"
    # Its "Cost" is for one share or for the row, as its user has set it.
    columns: ClassVar[Names] = {"cost_per_share": "tradeprice", "unread": "cost"}

    def identify(self, source: Source) -> bool:
        return source.has_columns("account symbol type quantity expdate")
