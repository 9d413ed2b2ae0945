"""The portfolio that Trader Workstation exports. A block of cash balances follows it."""

from collections.abc import Iterator

from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.layout import Layout, PassedOver, Source, filled_rows
from occledger.infra.sheets.reading import Row


class TraderWorkstation(Layout):
    name = "IBKR Trader Workstation portfolio"
    known_by_columns = "financialinstrumentdescription position"
    columns = {"symbol": "financialinstrumentdescription", "cost_per_share": "averageprice"}

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        in_cash = False
        for line, cells in filled_rows(source):
            if len(cells) == 1:
                in_cash = cells[0].strip() == "Cash Balances"
            if in_cash and len(cells) > 1 and not looks_like_option(cells[0]):
                passed["cash"] += 1
            else:
                yield line, cells
