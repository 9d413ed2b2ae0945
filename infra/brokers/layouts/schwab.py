"""Schwab's positions. A file of all accounts has a name and a header before each."""

import re
from collections.abc import Iterator

from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.columns import key
from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows
from occledger.infra.sheets.reading import Row

_TITLE = r"Positions for (?:account )?(.*?) as of "


class Schwab(Layout):
    name = "Schwab positions"
    known_by_title = rf"{_TITLE}[0-9:]+ [AP]M"
    dated_title = _TITLE
    columns = {"cost_per_share": "costshare"}
    names_accounts = True

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        name = None
        for line, cells in filled_rows(source):
            if title := re.match(_TITLE, cells[0], re.I):
                name = title[1]
                passed["titles"] += 1
            elif len(cells) == 1 and not looks_like_option(cells[0]):
                name = cells[0].strip()
                passed["titles"] += 1
            else:
                if name and "symbol" in map(key, cells):
                    yield line, Account([name])
                name = None
                yield line, cells
