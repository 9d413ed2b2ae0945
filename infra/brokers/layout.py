"""What a layout of positions provides. Each file in `layouts/` has one, and the general reader is this class itself."""

import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar

from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.columns import Names, StrikeUnit, key
from occledger.infra.brokers.notation import days_in
from occledger.infra.sheets.reading import Row, Sheet

# Rows that hold no position, counted by what they are.
PassedOver = Counter[str]

GENERAL_TABLE = "general table"

_FOOTER_ROWS = 30
_DATED_TITLE = re.compile(
    r"\bas[ _]?(?:of|at)\b|\b(?:positions?|holdings) (?:on|at|for)\b"
    r"|\b(?:business|report|cob|statement|valuation|position) date|^date\b",
    re.I,
)


@dataclass(frozen=True, slots=True)
class Source:
    """A file, with as much of its start as tells its layout."""

    sheet: Sheet
    name: str
    # Its first rows that are not blank, without their empty ends. There are none in markup.
    top: list[list[str]] = field(default_factory=list)
    markup: str = ""

    def title(self, pattern: str) -> str | None:
        """The first row that starts so. A spreadsheet may have split it at its commas."""
        titles = (", ".join(cells) for cells in self.top[:10])
        return next((title for title in titles if re.match(pattern, title, re.I)), None)

    def footer(self, pattern: str) -> str | None:
        rows = deque((cells for _, cells in self.sheet.rows() if any(cells)), _FOOTER_ROWS)
        return next((text for cells in rows if re.match(pattern, text := ", ".join(cells).strip(), re.I)), None)

    def has_columns(self, names: str, at_least: int | None = None) -> bool:
        wanted = set(names.split())
        return any(len(wanted.intersection(map(key, cells))) >= (at_least or len(wanted)) for cells in self.top)


class Account(list[str]):
    """In place of a row: the account of the rows that follow."""


class Layout:
    """Headers are listed with spaces between, each in lower-case letters and digits: "Acct No." is `acctno`.

    A title or a footer is a regular expression for the start of its row.
    """

    name = GENERAL_TABLE
    # It is known by having all of these headers, and this title. Either may be left empty.
    known_by_columns = known_by_title = ""
    # The row that gives the day of the whole file, at its top or at its foot.
    dated_title = dated_footer = ""
    # Headers of its own, by their `Role` in `columns.py`. Those under "unread" say nothing of the position.
    columns: ClassVar[Names] = {}
    strikes: StrikeUnit | None = None
    # Whether `extract` yields `Account`.
    names_accounts = False
    # Whether its tables have different columns, so that the file must be gone through once to list them.
    has_sections = False
    # Whether its rows have cells beyond the header, which say nothing of the position.
    has_long_rows = False
    # Whether a table without quantities may list options, which are then no positions.
    has_other_tables = False

    def identify(self, source: Source) -> bool:
        is_titled = not self.known_by_title or source.title(self.known_by_title) is not None
        return is_titled and (not self.known_by_columns or source.has_columns(self.known_by_columns))

    def date(self, source: Source) -> str | None:
        """The day of the whole file, as it is written. A column of days needs nothing here."""
        if self.dated_title:
            return last_day(source.title(self.dated_title))
        if self.dated_footer:
            return last_day(source.footer(self.dated_footer))
        for cells in source.top[:10]:
            if {"symbol", "quantity", "qty"}.intersection(map(key, cells)) or any(map(looks_like_option, cells)):
                break
            if len(cells) > 3 and not any(map(days_in, cells)):
                break
            if found := _DATED_TITLE.search(title := ", ".join(cells)):
                days = days_in(title[found.start() :])
                # "As of 5/13/21, printed 5/20/21", but "Positions for 5/1/21 to 5/13/21"
                return days[0 if re.search(r"\bas ?(?:of|at)", title, re.I) else -1] if days else None
        return None

    def extract(self, source: Source, passed: PassedOver) -> Iterator[Row]:
        """The rows, headers among them. What is left out is counted."""
        return source.sheet.rows()


def last_day(text: str | None) -> str | None:
    return next(reversed(days_in(text or "")), None)


def filled(cells: list[str]) -> list[str]:
    """A row without its empty end, which a spreadsheet adds."""
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return cells[:width]


def filled_rows(source: Source) -> Iterator[Row]:
    return ((line, kept) for line, cells in source.sheet.rows() if (kept := filled(cells)))
