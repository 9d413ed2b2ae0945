"""The fields of Interactive Brokers' position record, as back offices save them."""

from occledger.infra.brokers.layout import Layout


class PositionRecords(Layout):
    name = "IBKR position records"
    known_by_columns = "sectype right position avgcost"
    # It includes the multiplier.
    columns = {"cost_per_contract": "avgcost"}
