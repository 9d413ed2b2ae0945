"""Schwab's positions. A file of all accounts has a name and a header before each."""

import re
from collections.abc import Iterator
from typing import ClassVar

from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.columns import Names, key
from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows, last_day
from occledger.infra.sheets.reading import Row

_TITLE = r"Positions for (?:account )?(.*?) as of "


class Schwab(Layout):
    name = "Schwab positions"
    columns: ClassVar[Names] = {"cost_per_share": "costshare"}
    names_accounts = True

    def identify(self, source: Source) -> bool:
        return source.title(rf"{_TITLE}[0-9:]+ [AP]M") is not None

    def date(self, source: Source) -> str | None:
        return last_day(source.title(_TITLE))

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
