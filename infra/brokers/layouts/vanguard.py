"""Vanguard's download. A table of transactions follows the holdings, and its header shows it to be one."""

from occledger.infra.brokers.layout import Layout, Source


class Vanguard(Layout):
    name = "Vanguard holdings"

    def identify(self, source: Source) -> bool:
        return source.has_columns("accountnumber investmentname symbol shares")
