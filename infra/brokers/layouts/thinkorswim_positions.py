"""thinkorswim's position statement. An option has no root there, and stands under a row with its stock's ticker."""

import re
from collections.abc import Iterator

from occledger.infra.brokers.columns import key
from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows
from occledger.infra.sheets.reading import Row
from occledger.projections.answers.positions import TICKER

_TITLE = r"Position Statement for (\S+)"
# A standard contract starts "100 21 JAN 22" or "100 (Weeklys) 31 MAY 22". Others start "100/5" or "100 (US$ 12.50)".
_STANDARD = re.compile(r"100 (?:\([A-Za-z ]+[0-9]?\) )*[0-9]{1,2} ")
_OPTION = re.compile(r"[0-9].* (?:CALL|PUT)\b.*")


class PositionStatement(Layout):
    name = "thinkorswim position statement"
    known_by_title = rf"{_TITLE}.* on [0-9]"
    known_by_columns = "instrument qty"
    dated_title = _TITLE
    columns = {"description": "instrument", "cost_per_share": "tradeprice"}
    names_accounts = True

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        ticker, places, under_ticker = "", None, False
        for line, cells in filled_rows(source):
            if title := re.match(_TITLE, cells[0]):
                yield line, Account([title[1]])
            names = [key(cell) for cell in cells]
            if "instrument" in names and "qty" in names:
                ticker, places, under_ticker = "", (names.index("instrument"), names.index("qty")), False
                yield line, ["Symbol", *cells]
                continue
            name, count = ("".join(cells[at : at + 1]).strip() for at in places or (0, len(cells)))
            is_ticker = name.isupper() and bool(TICKER.fullmatch(name))
            if _OPTION.fullmatch(name):
                # An adjusted contract has a root of its own, which the file does not give.
                yield line, [ticker if _STANDARD.match(name) or ticker.startswith("/") else "", *cells]
                under_ticker = False
                continue
            # The stock's own row, with the company's name, is the first under its ticker.
            is_stock = under_ticker and (bool(count) or not is_ticker)
            if not is_stock:
                ticker = name if is_ticker or name.startswith("/") else ""
            under_ticker = not is_stock and bool(ticker)
            if (ticker or not name) and count.strip("0"):
                yield line, [ticker, *cells]
            else:
                passed["totals" if count.strip("0") else "titles"] += 1
