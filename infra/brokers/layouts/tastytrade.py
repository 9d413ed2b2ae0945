"""tastytrade's positions: five columns, and then those that its user chose."""

from occledger.infra.brokers.layout import Layout


class Tastytrade(Layout):
    name = "tastytrade positions"
    known_by_columns = "account symbol type quantity expdate"
    # Its "Cost" is for one share or for the row, as its user has set it.
    columns = {"cost_per_share": "tradeprice", "unread": "cost"}
