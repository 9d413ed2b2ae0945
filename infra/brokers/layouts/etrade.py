"""E*TRADE's portfolio. A lot has its day in place of a symbol, and the file's day is in the footer."""

from collections.abc import Iterator

from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows
from occledger.infra.brokers.notation import days_in
from occledger.infra.sheets.reading import Row


class Etrade(Layout):
    name = "E*TRADE portfolio"
    dated_footer = "Generated at"
    names_accounts = True

    def identify(self, source: Source) -> bool:
        return source.title("View Summary") is not None or (
            source.title("Account Summary") is not None and source.has_columns("netaccountvalue")
        )

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        above: list[str] = []
        for line, cells in filled_rows(source):
            first = cells[0].strip()
            if above[:1] == ["Account"] and "Symbol" not in above:
                yield line, Account([first])
                passed["totals"] += 1
            elif first[:1].isdigit() and days_in(first) == [first]:
                passed["lots"] += 1
            elif first != "Account" or "Symbol" in cells:
                yield line, cells
            above = cells
