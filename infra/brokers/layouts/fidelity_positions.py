"""Fidelity's positions. The dash before an option is no sign, and the day is in the footer."""

from occledger.infra.brokers.layout import Layout


class FidelityPositions(Layout):
    name = "Fidelity positions"
    known_by_columns = "symbol lastpricechange currentvalue"
    dated_footer = "Date downloaded"
