"""thinkorswim's account statement. Its orders, trades and futures options have headers like those of its positions."""

import re
from collections.abc import Iterator

from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows
from occledger.infra.sheets.reading import Row

_TITLE = r"Account Statement for (\S+)"
_POSITIONS = ("Equities", "Options")
_OTHERS = {"Futures Options": "futures options", "Account Trade History": "trades", "Account Order History": "trades"}


class AccountStatement(Layout):
    name = "thinkorswim account statement"
    known_by_title = rf"{_TITLE}.* since .* through "
    dated_title = _TITLE
    columns = {"cost_per_share": "tradeprice"}
    strikes = "dollars"
    names_accounts = has_sections = True

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        section = ""
        for line, cells in filled_rows(source):
            if title := re.match(_TITLE, cells[0]):
                yield line, Account([title[1]])
            if len(cells) == 1 and not looks_like_option(cells[0]):
                section = cells[0].strip()
                passed["titles"] += 1
                continue
            if "Option Code" in cells and section not in _OTHERS:
                section = "Options"
            if section in _POSITIONS:
                yield line, cells
            elif "Symbol" not in cells:
                passed[_OTHERS.get(section, "other rows")] += 1
