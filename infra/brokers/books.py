"""A broker's file of positions: its layout, its table, and what each row holds."""

import datetime as dt
import re
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, islice
from operator import itemgetter
from typing import IO

from occledger.domain.errors import BadInput, FileRefused
from occledger.domain.market.roots import bare
from occledger.domain.market.symbols import looks_like_option
from occledger.domain.reading import Problem
from occledger.infra.brokers.columns import IGNORE, LOTS, SUMMARIES, TOTALS, Columns, Headers, word
from occledger.infra.brokers.columns import FileLayout as FileLayout
from occledger.infra.brokers.contracts import Contracts, Held
from occledger.infra.brokers.days import DaysHeld
from occledger.infra.brokers.layout import GENERAL_TABLE, Layout, PassedOver, filled
from occledger.infra.brokers.layouts import identified
from occledger.infra.brokers.notation import Days, Quantities, unwrapped
from occledger.infra.brokers.quantities import STANDARD_SIZE, Counts
from occledger.infra.brokers.tables import Tables, has_table, headers_for, trades_refused
from occledger.infra.brokers.totals import Totals
from occledger.infra.sheets.cells import Formula
from occledger.infra.sheets.reading import Row, Sheet, sheets
from occledger.projections.answers.positions import TICKER, Holding

_SAMPLE_ROWS = 1000
_TOTAL = re.compile(r"(?:\w+ )?(?:sub ?-?)?totals?\b.*|合计|总计", re.I)
# "Cash & Cash Investments", "Pending Activity", and Fidelity's mark on a money market fund: "SPAXX**"
_CASH = re.compile(r"(?:\w+ )?cash(?![a-z]).*|pending activity|\w+\*\*|\$?(?:usd|cash)\$?|现金", re.I)
# "Option", "Jun21 600 Call"
_NAMES_AN_OPTION = re.compile(r"(?:(?:equity|listed|call|put) )?options?|call|put|.*[0-9] ?(?:call|put)", re.I)
_CUSIP_OR_ISIN = re.compile(r"(?:[A-Z]{2})?[0-9A-Z]{8}[0-9]{1,2}")


@dataclass(slots=True)
class StatedHolding(Holding):
    """With what only the ledger can check."""

    sizes: tuple[Decimal, ...] = ()
    deliverable: str = ""
    # The header and the day of each column that may or may not give the day held.
    other_days: tuple[tuple[str, dt.date], ...] = ()
    # The same for each title and footer.
    title_days: tuple[tuple[str, dt.date], ...] = ()
    warnings: tuple[Problem, ...] = ()


class Book:
    """`rows` are those under the header, and can be gone through once. `passed_over` grows as they are."""

    def __init__(self, sheet: Sheet, name: str, held_on: dt.date | None, chosen: FileLayout) -> None:
        layout, source = identified(sheet, name)
        headers = headers_for(layout, source, chosen)
        tables, day = Tables(layout, source, headers), layout.date(source)
        self.layout, self.guessed_encoding = layout.name, sheet.guessed_encoding
        self.passed_over: PassedOver = Counter()
        if layout.has_sections:
            deque(tables.rows(Counter()), 0)
        sample = [cells for _, cells in islice(tables.rows(Counter()), _SAMPLE_ROWS)]
        header, tables.closed = tables.header, True
        width = max(len(filled(header)), *(len(filled(cells[: len(header)])) for cells in sample), 0)
        del header[width:]
        sample = [self._padded(cells, width) for cells in sample]
        if headers.lists_trades(header, sample):
            raise trades_refused(name)
        doubt = headers.doubt_of_trades(header)
        self._warnings = (Problem("may_be_trades", doubt),) if doubt else ()
        self.is_ascii = all(cell.isascii() for cells in (header, *sample) for cell in cells)
        self.header = _distinct(header)
        columns = self._columns = Columns(header, sample, name, headers)
        named, counted = columns.of("symbol", "root", "underlying", "description"), columns.of("quantity", "long")
        if not named or not counted:
            raise FileRefused(f"{name} has no column of quantities: name it with --quantity-column")
        self.symbol, self.quantity = named[0], counted[0]
        quantities = [cells[place] for cells in sample for place in columns.of("quantity", "long", "short")]
        self.quantities = Quantities(chosen.decimal, quantities, chain.from_iterable(sample), sheet.separator)
        dates = [cells[place] for cells in sample for place in columns.of("held_on", "day", "other_day", "expiration")]
        # Brokers in the United States write the month first.
        days = Days(chosen.date_order, [*dates, day or ""], None if type(layout) is Layout else "mdy")
        self.days = DaysHeld(columns, days, day, held_on, name)
        self.held_on = next(iter(self.days.places), None)
        self._contracts = Contracts(columns, sample, self.quantities, days, chosen.strikes or layout.strikes)
        self._counts = Counts(columns, sample, self.quantities)
        self._account, self._deliverable = (next(iter(columns[role]), None) for role in ("account", "deliverable"))
        self._read = columns.of("symbol", "root", "expiration", "strike", "right", "side", "held_on", "day")
        self._read += self._counts.places
        self._in_workbook = sheet.title is not None
        shown = (self.symbol, *columns["quantity"], self.held_on)
        self._others = [(name, place) for place, name in enumerate(self.header) if place not in shown]
        twice = columns.of("description", "root", "underlying", "expiration", "strike", "right", "deliverable")
        twice += columns.of("size", "other_size")
        self._identity = itemgetter(*columns.of("symbol", "root", "expiration", "strike", "right"), self.symbol)
        self._levels = [place for place in columns["level"] if self._may_be_level(place, sample)]

        def every() -> Iterator[list[str]]:
            return (self._padded(cells, width) for _, cells in tables.rows(Counter()))

        self._totals = Totals(
            header,
            [] if self._levels else sample,
            every,
            self._identity,
            lambda cells: self.quantities.amount(cells[self.quantity]),
            self._account,
            has_more=len(sample) == _SAMPLE_ROWS and width > 2 and not self._levels,
        )
        self._titles = tables.titles
        stated = () if self.days.places else tables.titles.days.items()
        readings = ((title, days.readings(text)) for title, text in stated if text != day)
        self._title_days = tuple(
            (title, each) for title, found in readings if held_on not in found for each in sorted(found)
        )
        self._needs_checks = bool(doubt or self._totals.places or self._title_days)
        self._is_plain = self._counts.is_plain and not (
            columns["cost_per_share"] or twice or columns["symbol"][1:] or self._levels or self._needs_checks
        )
        self.has_cost = bool(columns.of("cost", "cost_per_contract", "cost_per_share"))
        self.has_cost_per_share = bool(columns["cost_per_share"])
        self._summed: set[int] | None = None
        if any(map(self._is_lot, sample)):
            summaries = (cells for cells in every() if not self._is_lot(cells) and not self._is_total(cells))
            # A lot may leave its account to the summary above it.
            self._summed = {self._key(cells, each) for cells in summaries for each in (self._account_of(cells), "")}
        self.rows: Iterator[Row] = tables.rows(self.passed_over)

    def is_plain(self, cells: list[str]) -> bool:
        """Whether the cells at `symbol`, `quantity` and `held_on` say all there is, each with one reading."""
        if not self._is_plain or self._titles.has_shorts or not self.days.is_plain(cells):
            return False
        symbol = cells[self.symbol]
        return symbol[-8:].isdigit() or symbol[:1] in ".-" or "." in symbol[-4:]

    def agreed_terms(self, cells: list[str]) -> tuple[str, dt.date, tuple[Decimal, ...], str] | None:
        """If the other cells only repeat those three: the root, the day, and the sizes and deliverable stated."""
        if self._needs_checks or self._titles.has_shorts:
            return None
        if not (found := self._contracts.confirmed(cells)) or not self.days.is_plain(cells):
            return None
        for place in self._levels:
            if word(cells[place]) not in SUMMARIES:
                return None
        try:
            if self._counts.quantity(cells, True) != (self.quantities.read(cells[self.quantity]), ()):
                return None
            day = self.days.of_row(cells)[0]
        except BadInput:
            return None
        if self._in_workbook and self._uncalculated(cells):
            return None
        return found[0], day, found[1], "" if self._deliverable is None else cells[self._deliverable].strip()

    def holding(self, line: int, cells: list[str]) -> StatedHolding | None:
        """None for a row that holds no position."""
        width = len(self.header)
        padded = self._padded(cells, width)
        held = self._contracts.held(padded)
        if why := self._no_position(held, padded):
            self.passed_over[why] += 1
            return None
        columns = {name: str(padded[place]) for name, place in self._others}
        holding = StatedHolding(line, str(held.symbol), columns=columns, option=held.option, sizes=held.sizes)
        holding.account = self._account_of(padded) or None
        try:
            if extra := filled(cells[width:]):
                columns.update((f"column {place}", str(cell)) for place, cell in enumerate(extra, width + 1))
                shown = ", ".join(map(repr, extra))
                raise BadInput(f"the row has cells beyond the header ({shown}); put a value with a separator in quotes")
            self._fill(holding, held, padded)
        except BadInput as fault:
            holding.fault = str(fault)
        if unknown := self._uncalculated(padded) or held.fault or self._stray_option(held, padded):
            holding.fault, holding.option, holding.unidentified = unknown, None, True
        return holding

    def cost_basis(self, cells: list[str], quantity: Decimal, size: Decimal | None = STANDARD_SIZE) -> Decimal | None:
        """The row's total. `size` turns a cost per share into one per contract."""
        return self._counts.cost(cells, quantity, size)

    def unread_cost(self, cells: list[str]) -> tuple[Problem, ...]:
        return self._counts.unread_cost(cells)

    def _fill(self, holding: StatedHolding, held: Held, cells: list[str]) -> None:
        holding.quantity, doubts = self._counts.quantity(cells, held.option is not None)
        if holding.quantity > 0 and self._titles.is_short(holding.line):
            holding.quantity, doubts = self._counts.quantity(cells, held.option is not None, is_short=True)
        holding.held_on, holding.warnings = self.days.of_row(cells)
        holding.warnings += (*self._warnings, *held.warnings, *doubts)
        if held.option is None:
            holding.cost_basis = self.cost_basis(cells, holding.quantity, Decimal(1))
            return
        # Whatever a contract delivers, nearly all are priced by the hundred. `Rolling` asks the ledger for the rest.
        holding.cost_basis = self.cost_basis(cells, holding.quantity)
        if holding.cost_basis is None:
            holding.warnings += self.unread_cost(cells)
        holding.title_days = self._title_days
        holding.other_days = self.days.others(cells, holding.held_on)
        if self._deliverable is not None:
            holding.deliverable = cells[self._deliverable].strip()
        for place in self._levels:
            if (level := word(cells[place])) and level not in LOTS and level not in SUMMARIES:
                said = f"{cells[place][:40]!r} in {self.header[place]!r} is neither a summary nor a lot"
                raise BadInput(f"{said}; {IGNORE}")
        if self._summed and self._is_lot(cells):
            raise BadInput("this lot has no summary row, though others have, so it may be counted in one of those")

    def _no_position(self, held: Held, cells: list[str]) -> str | None:
        """What a row is, if it is no position in a stock or an option on one."""
        if self._totals.places and self._totals.is_total(cells):
            return "totals"
        if self._levels:
            if self._is_lot(cells) and (
                self._summed is None
                or (self._summed and not held.symbol)
                or self._key(cells, self._account_of(cells)) in self._summed
            ):
                return "lots"
            if self._is_total(cells):
                return "totals"
        if held.option or (held.fault and held.symbol and not _TOTAL.fullmatch(held.symbol)):
            return None
        if held.kind == "futures options":
            return held.kind
        counted, is_ticker = self._counts.is_stated(cells), bool(TICKER.fullmatch(held.symbol))
        # CASH and USD are tickers too.
        if counted and is_ticker and not _TOTAL.fullmatch(held.symbol):
            return None
        texts = [text for place, cell in enumerate(cells) if place != self._account and (text := unwrapped(cell))]
        if any(map(looks_like_option, texts)):
            return None
        labels = [held.symbol] if held.symbol else [*texts[:2], cells[self._account or 0].strip()]
        if any(map(_TOTAL.fullmatch, labels)):
            return "totals"
        if self._uncalculated(cells):
            return None
        is_cash = any(map(_CASH.fullmatch, labels)) or held.kind == "cash"
        if is_cash and (not counted or held.symbol or held.described):
            return "cash"
        if not counted:
            return "titles" if len(texts) < 2 else None if is_ticker else "other rows" if held.symbol else "totals"
        if held.fault:
            return None
        if held.kind == "futures":
            return held.kind
        # Brokers leave the symbol empty for a fund that has none. In a table of the user's own, it is missing.
        has_none = not held.symbol and (self.layout != GENERAL_TABLE or not self._columns["symbol"])
        is_named = held.described and (has_none or _CUSIP_OR_ISIN.fullmatch(held.symbol))
        return "other securities" if is_named or (held.kind and held.symbol) else None

    def _account_of(self, cells: list[str]) -> str:
        return "" if self._account is None else str(unwrapped(cells[self._account]))

    def _key(self, cells: list[str], account: str) -> int:
        return hash((account, self._identity(cells)))

    def _may_be_level(self, place: int, sample: list[list[str]]) -> bool:
        """In words that are not known, a column can tell lots from their summary only if a contract has both."""
        levels = {(self._key(cells, ""), word(cells[place])) for cells in sample}
        is_known = any(level in LOTS or level in SUMMARIES or level in TOTALS for _, level in levels)
        repeats = len({contract for contract, _ in levels}) < len(levels)
        return is_known or repeats or any(not cells[self.symbol].strip() for cells in sample)

    def _is_total(self, cells: list[str]) -> bool:
        return any(word(cells[place]) in TOTALS for place in self._levels)

    def _is_lot(self, cells: list[str]) -> bool:
        return any(word(cells[place]) in LOTS for place in self._levels)

    def _uncalculated(self, cells: list[str]) -> str | None:
        for place in self._read if self._in_workbook else ():
            if isinstance(cells[place], Formula):
                said = f"{self.header[place]!r} has the formula {cells[place][:40]} and no stored value"
                return f"{said}; open the workbook in a spreadsheet, and save it again"
        return None

    def _stray_option(self, held: Held, cells: list[str]) -> str | None:
        """A stock's row that spells an option in a column that is not read."""
        for place, cell in enumerate(cells if held.option is None and not held.kind else ()):
            if place in self._columns["unread"]:
                continue
            if _NAMES_AN_OPTION.fullmatch(cell.strip()[:60]) and place not in (self.symbol, self._account):
                return f"{self.header[place]!r} has {cell.strip()[:40]!r}, and the row spells no option; {IGNORE}"
            if len(cell) > 8 and looks_like_option(unwrapped(cell)):
                said = f"{self.header[place]!r} has the option {cell.strip()[:40]!r}"
                return f"{said}; name that column with --symbol-column"
        return None

    @staticmethod
    def _padded(cells: list[str], width: int) -> list[str]:
        return cells if len(cells) == width else cells[:width] + [""] * (width - len(cells))


@contextmanager
def opened_book(file: IO[bytes], name: str, held_on: dt.date | None, layout: FileLayout) -> Iterator[Book]:
    with sheets(file, name, layout.encoding) as found:
        yield Book(_sheet(found, name, layout), name, held_on, layout)


def roots_in(file: IO[bytes], name: str, layout: FileLayout) -> tuple[list[str], list[Problem]]:
    """The roots of a file's options and the tickers of its stocks, and the rows that name neither. It needs no day."""
    roots: dict[str, None] = {}
    problems = []
    with opened_book(file, name, dt.date.min, layout) as book:
        for holding in filter(None, (book.holding(*row) for row in book.rows)):
            if holding.option:
                roots[holding.option.root] = None
            elif not holding.unidentified and TICKER.fullmatch(holding.symbol):
                roots[bare(holding.symbol)] = None
            else:
                why = holding.fault or f"{holding.symbol[:40]!r} is neither an option nor a ticker"
                problems.append(Problem("bad_row", f"line {holding.line}: {why}"))
    return list(roots), problems


def _sheet(found: list[Sheet], name: str, layout: FileLayout) -> Sheet:
    titles = ", ".join(repr(sheet.title) for sheet in found if sheet.title) or "none"
    if layout.sheet is not None:
        found = [sheet for sheet in found if (sheet.title or "").casefold() == layout.sheet.casefold()]
        if not found:
            raise BadInput(f"{name} has no sheet {layout.sheet[:40]!r}; it has {titles}")
    if not found:
        raise FileRefused(f"{name} has no visible sheet")
    if len(found) == 1:
        return found[0]
    books = [each for each in found if _has_positions(each, name, layout, only_table=False)]
    books = books or [each for each in found if _has_positions(each, name, layout, only_table=True)]
    if len(books) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in books)
        raise BadInput(f"{name} has positions on several sheets ({titles}): choose one with --sheet")
    return (books or found)[0]


def _has_positions(sheet: Sheet, name: str, chosen: FileLayout, only_table: bool) -> bool:
    layout, source = identified(sheet, name)
    return has_table(layout, source, Headers(layout.columns, chosen, only_table))


def _distinct(header: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for place, cell in enumerate(header, 1):
        name = cell or f"column {place}"
        while name in names:
            name = f"{name} ({place})"
        names[name] = None
    return list(names)
