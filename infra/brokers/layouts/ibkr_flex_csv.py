"""Interactive Brokers' Flex query as CSV: the columns that its user chose, as one table or in sections."""

from collections.abc import Iterator
from typing import ClassVar

from occledger.infra.brokers.columns import Names
from occledger.infra.brokers.layout import Layout, PassedOver, Source, filled_rows, last_day
from occledger.infra.sheets.reading import Row

_OWN_COLUMNS = (
    "clientaccountid currencyprimary fxratetobase conid underlyingconid levelofdetail markprice positionvalue "
    "costbasismoney costbasisprice fifopnlunrealized percentofnav"
)
_MARKS = frozenset({"BOF", "BOA", "BOS", "EOS", "EOA", "EOF"})


class FlexCsv(Layout):
    name = "IBKR Flex CSV"
    columns: ClassVar[Names] = {"unread": "securityid subcategory code principaladjustfactor"}
    has_long_rows = True

    def identify(self, source: Source) -> bool:
        return _has_marks(source) or source.has_columns("clientaccountid") or source.has_columns(_OWN_COLUMNS, 2)

    def date(self, source: Source) -> str | None:
        # "BOF", the account, the query, a count, and then the first and last days.
        return next((last_day(cells[5]) for cells in source.top[:1] if cells[0] == "BOF" and len(cells) > 5), None)

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        return _positions(source, passed) if _has_marks(source) else source.sheet.rows()


def _has_marks(source: Source) -> bool:
    return any(cells[0] in ("BOF", "BOA", "BOS", "HEADER") and len(cells) > 1 for cells in source.top[:1])


def _positions(source: Source, passed: PassedOver) -> Iterator[Row]:
    section = None
    for line, cells in filled_rows(source):
        if cells[0] in _MARKS:
            section = cells[1] if cells[0] == "BOS" and len(cells) > 1 else None
            continue
        if cells[0] in ("HEADER", "DATA") and len(cells) > 1:
            section, cells = cells[1], cells[2:]
        if section in ("POST", "TRNT", None):
            yield line, cells
        else:
            passed["other rows"] += 1
