"""A shortcut for the ordinary rows of a book that is rolled to CSV, where the plain path takes several times as long.

A book has millions of rows, but few roots, expirations, strikes and quantities. Each is worked out once, and a row is
joined from those parts. The rules are in `position_of`: any row that the shortcut declines goes there.
"""

import datetime as dt
import re
from bisect import bisect_right
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from occledger.domain.basket import firm_cash, firm_shares, securities
from occledger.domain.errors import BadInput
from occledger.domain.market.payoff import strike_amount
from occledger.domain.market.symbols import STRIKE_CHARACTERS, osi_strike, parse_series, parse_strike
from occledger.infra.brokers.rolled import Rolling
from occledger.infra.reports.cell_text import shares_cell, terms_cells
from occledger.infra.sheets.writing import cell_text, csv_cells, csv_texts
from occledger.projections.answers.adjustment_paths import AdjustmentPath, Status, StrikeChange
from occledger.projections.answers.positions import NEED_A_PERSON, Holding, listed_strike, position_of

_CACHE_SIZE = 50_000
# "160115C"
_EXPIRY = re.compile(r"[0-9]{6}[CPcp]")
_ONE = Decimal(1)
# The cells from the new symbol to the total cash, where none is known.
_NOTHING_NEW = "," * 6


@dataclass(slots=True)
class _PathText:
    """What all rows on one adjustment path share."""

    # Empty where the ledger cannot follow the contracts.
    root: str
    contracts: int
    last_expiration: dt.date
    strike_changes: tuple[StrikeChange, ...]
    multiplier: Decimal | None
    status: Status
    warned: bool
    needs_a_person: bool
    # The cells of the totals, with a blank to fill for each amount that one contract delivers.
    totals: str
    amounts: tuple[Decimal, ...]
    terms: str


class FastCsv:
    def __init__(self, rolling: Rolling) -> None:
        self._rolling, self._book, self._planner = rolling, rolling.book, rolling.planner
        self._paths_as_written = lru_cache(_CACHE_SIZE)(self._find_paths)
        self._path_texts = lru_cache(_CACHE_SIZE)(self._format_paths)
        self._stock_texts = lru_cache(_CACHE_SIZE)(self._format_stock)
        self._contracts = lru_cache(_CACHE_SIZE, typed=True)(self._read_contracts)

    def line(self, cells: list[str]) -> str | None:
        """The row as CSV, or None if it needs the plain path."""
        book = self._book
        if len(cells) != len(book.header) or not self._rolling.is_plain(cells):
            return None
        symbol = cells[book.symbol].strip()
        series = symbol.rstrip(STRIKE_CHARACTERS)
        try:
            if not (expiry := _expiry(series[-7:])):
                return None
            expiration, code, day = expiry
            held_on, dates, paths = self._paths_as_written(
                series[:-7], "" if book.held_on is None else cells[book.held_on]
            )
            if expiration < held_on or not (path := paths[bisect_right(dates, expiration)]):
                return None
            strike = _strike(path.strike_changes, path.multiplier, symbol[len(series) :])
            held, whole = self._contracts(cells[book.quantity])
        except BadInput:
            return None
        if strike is None or whole is None or (path.needs_a_person and self._rolling.wants_problems()):
            return None
        cost = book.cost_basis(cells, held) if book.has_cost else ""
        if cost is None and book.unread_cost(cells):
            return None
        self._rolling.count(path.status, path.warned)
        if not path.root:
            return f"{csv_texts(cells)},{_NOTHING_NEW},{path.terms},,,{'' if cost is None else cost}\r\n"
        if expiration > path.last_expiration:
            code, day = f"{path.last_expiration:%y%m%d}{code[-1]}", path.last_expiration.isoformat()
        root, quantity, totals, (digits, price, each) = path.root, whole * path.contracts, path.totals, strike
        if path.amounts:
            totals = totals.format(*[amount * quantity for amount in path.amounts])
        # `str` is several times as quick as `format` on a decimal, and the same.
        return (
            f"{csv_texts(cells)},{root.ljust(6)}{code}{digits},{quantity},{root},{day},{price},{totals},{path.terms},"
            f"{'' if each is None else each * quantity!s},,{'' if cost is None else cost!s}\r\n"
        )

    def stock(self, holding: Holding, given: list[str]) -> str | None:
        """The same for a row of stock, of which only the line and the cost differ from others with its ticker."""
        if holding.option or holding.unidentified or not (around := self._stock_texts(holding.symbol)):
            return None
        self._rolling.count("not_an_option", True)
        return f"{csv_texts(given)},{around[0]}line {holding.line}:{around[1]},,,{cell_text(holding.cost_basis)}\r\n"

    def _format_stock(self, symbol: str) -> list[str] | None:
        """The added cells, before and after the line that their warning names."""
        position = position_of(self._planner, Holding(0, symbol))
        if position.status != "not_an_option":
            return None
        return f"{_NOTHING_NEW},{csv_cells(terms_cells(position))}".split("line 0:", 1)

    def _read_contracts(self, cell: str) -> tuple[Decimal, int | None]:
        held = self._book.quantities.read(cell)
        return held, None if held % 1 else int(held)

    def _find_paths(self, written: str, day: str) -> tuple[dt.date, tuple[dt.date, ...], list[_PathText | None]]:
        """The day held, the expirations at which the root's path changes, and the path before and after each."""
        # A root is read the same whatever expiry follows it.
        root, held_on = parse_series(f"{written}000101C")[0], self._book.days.day(day)
        plan = self._planner.plan(root, held_on)
        return held_on, *self._path_texts(root, plan.held_on)

    def _format_paths(self, root: str, held_on: dt.date) -> tuple[tuple[dt.date, ...], list[_PathText | None]]:
        dates = self._planner.plan(root, held_on).breakpoints
        return dates, [_path_text(self._planner.path(root, held_on, day)) for day in (held_on, *dates)]


@lru_cache(_CACHE_SIZE)
def _expiry(code: str) -> tuple[dt.date, str, str] | None:
    """The expiration, and its text in a symbol and in a cell."""
    if not _EXPIRY.fullmatch(code):
        return None
    expiration = parse_series(f"A{code}")[1]
    return expiration, code.upper(), expiration.isoformat()


@lru_cache(_CACHE_SIZE)
def _strike(
    changes: tuple[StrikeChange, ...], multiplier: Decimal | None, written: str
) -> tuple[str, str, Decimal | None] | None:
    """The new strike's text in a symbol and in a cell, and the strike amount of one contract."""
    strike = listed_strike(changes, parse_strike(written))
    return None if strike is None else (osi_strike(strike), f"{strike:f}", strike_amount(strike, multiplier, 1))


def _path_text(path: AdjustmentPath) -> _PathText | None:
    root, basket, contracts, changes = path.root, path.deliverable, path.contracts, path.strike_changes
    if root is None and contracts is None and basket is None:
        root, contracts, changes = "", _ONE, ()
    if root is None or changes is None or not contracts or contracts % 1:
        return None
    if basket is not None and not securities(basket):
        # Few contracts settle in cash.
        return None
    shares, cash = ({}, None) if basket is None else (firm_shares(basket, _ONE), firm_cash(basket, _ONE))
    if not all(symbol.replace(".", "").isalnum() for symbol in shares):
        return None
    blanks = {symbol: "{:f}" if count else count for symbol, count in shares.items()}
    totals = csv_cells([shares_cell(blanks), "{:f}" if cash else cash])
    amounts = tuple(filter(None, (*shares.values(), cash)))
    terms = csv_cells(terms_cells(path))
    return _PathText(
        root,
        int(contracts),
        path.last_expiration,
        changes,
        path.multiplier,
        path.status,
        bool(path.warnings),
        path.status in NEED_A_PERSON,
        totals,
        amounts,
        terms,
    )
