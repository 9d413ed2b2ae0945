"""Fidelity's positions. The dash before an option is no sign, and the day is in the footer."""

from occledger.infra.brokers.layout import Layout, Source, last_day


class FidelityPositions(Layout):
    name = "Fidelity positions"

    def identify(self, source: Source) -> bool:
        return source.has_columns("symbol lastpricechange currentvalue")

    def date(self, source: Source) -> str | None:
        return last_day(source.footer("Date downloaded"))
