"""Interactive Brokers' Flex query as CSV: the columns that its user chose, as one table or in sections."""

import re
from collections.abc import Iterator

from occledger.infra.brokers.columns import Names
from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows, last_day
from occledger.infra.brokers.tables import trades_refused
from occledger.infra.sheets.reading import Row

_OWN_COLUMNS = (
    "clientaccountid currencyprimary fxratetobase conid underlyingconid levelofdetail markprice positionvalue "
    "costbasismoney costbasisprice fifopnlunrealized percentofnav"
)
_MARKS = frozenset({"BOF", "BOA", "BOS", "EOS", "EOA", "EOF"})
_COLUMNS: Names = {
    "unread": "securityid subcategory code principaladjustfactor",
    "of_trades": "tradedate tradeprice datetime buysell proceeds",
}


class FlexTable(Layout):
    name = "IBKR Flex CSV"
    columns = _COLUMNS
    has_long_rows = has_other_tables = True

    def identify(self, source: Source) -> bool:
        is_flex = source.has_columns("clientaccountid") or source.has_columns(_OWN_COLUMNS, 2)
        return is_flex and not _has_marks(source)


class FlexSections(Layout):
    name = "IBKR Flex CSV"
    columns = _COLUMNS
    has_long_rows = names_accounts = True

    def identify(self, source: Source) -> bool:
        return _has_marks(source)

    def date(self, source: Source) -> str | None:
        # "BOF", the account, the query, a count, and then the first and last days.
        return next((last_day(cells[5]) for cells in source.top[:1] if cells[0] == "BOF" and len(cells) > 5), None)

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        section, sections = None, set()
        for line, cells in filled_rows(source):
            mark, name = (*cells, "")[:2]
            if mark == "BOA":
                yield line, Account([name])
            if mark in _MARKS:
                section = name if mark == "BOS" else None
                continue
            if mark in ("HEADER", "DATA"):
                section, cells = name, cells[2:]
            sections.add(section)
            if section in ("POST", None):
                yield line, cells
            else:
                passed["trades" if section == "TRNT" else "other rows"] += 1
        if "TRNT" in sections and not sections & {"POST", None}:
            raise trades_refused(source.name)


def _has_marks(source: Source) -> bool:
    return any(
        len(cells) > 1 and (cells[0] in _MARKS or (cells[0] == "HEADER" and re.fullmatch("[A-Z]{4}", cells[1])))
        for cells in source.top[:1]
    )
