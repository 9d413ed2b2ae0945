"""Fidelity's statement. An option has only a description, and an account's number stands above its rows."""

import re
from collections.abc import Iterator

from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled_rows
from occledger.infra.sheets.reading import Row

_ACCOUNT = re.compile(r"[A-Z]?[0-9][0-9-]{5,}")


class FidelityStatement(Layout):
    name = "Fidelity statement"
    known_by_columns = "symbolcusip description quantity endingvalue"
    names_accounts = True

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        for line, cells in filled_rows(source):
            is_account = len(cells) == 1 and _ACCOUNT.fullmatch(cells[0].strip())
            yield line, Account([cells[0].strip()]) if is_account else cells
