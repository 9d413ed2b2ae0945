"""The daily holdings that a fund's administrator publishes."""

from occledger.infra.brokers.layout import Layout


class FundHoldings(Layout):
    name = "fund administrator's holdings"
    known_by_columns = "date stockticker securityname shares"
    columns = {"day": "date"}
