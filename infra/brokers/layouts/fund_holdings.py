"""The daily holdings that a fund's administrator publishes."""

from typing import ClassVar

from occledger.infra.brokers.columns import Names
from occledger.infra.brokers.layout import Layout, Source


class FundHoldings(Layout):
    name = "fund administrator's holdings"
    columns: ClassVar[Names] = {"day": "date"}

    def identify(self, source: Source) -> bool:
        return source.has_columns("date stockticker securityname shares")
