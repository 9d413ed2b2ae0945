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
from occledger.domain.payoff import strike_amount
from occledger.domain.symbols import STRIKE_CHARACTERS, osi_strike, parse_series, parse_strike
from occledger.infra.brokers.rolled import Rolling
from occledger.infra.reports.cell_text import shares_cell, terms_cells
from occledger.infra.sheets.writing import csv_cells, csv_texts
from occledger.projections.answers.adjustment_paths import AdjustmentPath, Status, StrikeChange
from occledger.projections.answers.positions import NEED_A_PERSON, listed_strike

_CACHE_SIZE = 50_000
# "160115C"
_EXPIRY = re.compile(r"[0-9]{6}[CPcp]")
_ONE = Decimal(1)


@dataclass(slots=True)
class _PathText:
    """What all rows on one adjustment path share."""

    root: str
    contracts: int
    last_expiration: dt.date
    strike_changes: tuple[StrikeChange, ...]
    multiplier: Decimal | None
    status: Status
    warned: bool
    # The cells of the totals, with a blank to fill for each amount that one contract delivers.
    totals: str
    amounts: tuple[Decimal, ...]
    terms: str


class FastCsv:
    def __init__(self, rolling: Rolling) -> None:
        self._rolling, self._book, self._planner = rolling, rolling.book, rolling.planner
        self._paths_as_written = lru_cache(_CACHE_SIZE)(self._find_paths)
        self._path_texts = lru_cache(_CACHE_SIZE)(self._format_paths)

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
            held = book.quantities.read(cells[book.quantity])
        except BadInput:
            return None
        cost = book.cost_basis(cells, held) if book.has_cost else None
        if strike is None or held % 1 or (cost is None and book.has_cost and book.unread_cost(cells)):
            return None
        if expiration > path.last_expiration:
            code, day = f"{path.last_expiration:%y%m%d}{code[-1]}", path.last_expiration.isoformat()
        root, quantity, totals, (digits, price, each) = path.root, int(held) * path.contracts, path.totals, strike
        if path.amounts:
            totals = totals.format(*[amount * quantity for amount in path.amounts])
        self._rolling.count(path.status, path.warned)
        new = f"{root.ljust(6)}{code}{digits},{quantity},{root},{day},{price}"
        amount = "" if each is None else each * quantity
        return f"{csv_texts(cells)},{new},{totals},{path.terms},{amount},,{'' if cost is None else cost}\r\n"

    def _find_paths(self, written: str, day: str) -> tuple[dt.date, tuple[dt.date, ...], list[_PathText | None]]:
        """The day held, the expirations at which the root's path changes, and the path before and after each."""
        # A root is read the same whatever expiry follows it.
        root, held_on = parse_series(f"{written}000101C")[0], self._book.day(day)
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
    if path.status in NEED_A_PERSON or not root or changes is None or not contracts or contracts % 1:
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
        totals,
        amounts,
        terms,
    )
