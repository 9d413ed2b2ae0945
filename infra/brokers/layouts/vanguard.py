"""Vanguard's download. A table of transactions follows the holdings, and its header shows it to be one."""

from occledger.infra.brokers.layout import Layout


class Vanguard(Layout):
    name = "Vanguard holdings"
    known_by_columns = "accountnumber investmentname symbol shares"
