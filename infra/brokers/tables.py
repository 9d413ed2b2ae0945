"""The tables of positions in a file, wherever they are, as one table."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from occledger.domain.errors import FileRefused
from occledger.domain.market.symbols import looks_like_option
from occledger.infra.brokers.columns import FileLayout, Headers, key
from occledger.infra.brokers.layout import Account, Layout, PassedOver, Source, filled
from occledger.infra.brokers.notation import unwrapped
from occledger.infra.brokers.titles import Titles
from occledger.infra.sheets.reading import Row

# "Account Trade History", "Transactions"
_TRADES_TITLE = re.compile(r"(?:\w+ )?(?:trades|transactions|orders|(?:trade|order|transaction) history)", re.I)
_NOT_HELD_TITLE = re.compile(r"(?:\w+ )?(?:activity|history|watch ?list)|(?:closed|realized|expired)\b.*", re.I)
_NOT_TRADES = "If its rows are positions, name the columns about trades in --ignore-columns"
_COUNTS = ("quantity", "long")
_FUTURES_OPTIONS_TITLE = re.compile(r"futures? options|options on futures", re.I)


def trades_refused(name: str) -> FileRefused:
    said = "it does not show what was held before, or what expired or was assigned. Export the positions instead"
    return FileRefused(f"{name} is a list of trades or orders, not of positions: {said}. {_NOT_TRADES}")


def headers_for(layout: Layout, source: Source, chosen: FileLayout) -> Headers:
    """Beside a table of positions, one with a column about trades is of trades. Alone, it may be of positions."""
    headers = Headers(layout.columns, chosen)
    if any(map(headers.trade_column, source.top)) and not has_table(layout, source, headers):
        return Headers(layout.columns, chosen, only_table=True)
    return headers


def has_table(layout: Layout, source: Source, headers: Headers) -> bool:
    tables = Tables(layout, source, headers)
    with suppress(FileRefused):
        next(tables.rows(Counter()), None)
    return bool(tables.header)


class Tables:
    """`header` has the columns of every table met so far. Once it is `closed`, it takes no more."""

    def __init__(self, layout: Layout, source: Source, headers: Headers) -> None:
        self._layout, self._source, self._headers = layout, source, headers
        self.header: list[str] = []
        self.closed = False
        self.titles = Titles()
        self._adds_account = False

    def rows(self, passed: PassedOver) -> Iterator[Row]:
        """The rows under each header of positions, with their cells in the order of `header`."""
        places: list[int] | None = None
        above: list[str] = []
        heading: list[str] = []
        # What the rows are, while they are not positions.
        outside: str | None = "titles"
        account, quantity, in_order, saw_trades = "", 0, False, False
        long_rows, is_strict = self._layout.has_long_rows, not self._layout.has_other_tables
        for line, cells in self._layout.extract(self._source, passed):
            if type(cells) is Account:
                account = cells[0]
                continue
            # Nearly every row has a number for its quantity, and so is no header.
            if outside or quantity >= len(cells) or not cells[quantity].rstrip(") -")[-1:].isdigit():
                if not (kept := filled(cells)):
                    continue
                title, above = (above[0].strip() if len(above) == 1 else ""), kept
                kind = self._headers.kind_of(kept)
                if not kind and places and len(kept) > 1 and kept[0].strip() and kept[:1] == heading[:1]:
                    kind = "other"
                if kind and not any(map(looks_like_option, kept)):
                    if kind == "trades" or _TRADES_TITLE.fullmatch(title):
                        outside, saw_trades = "trades", True
                    elif _NOT_HELD_TITLE.fullmatch(title) and (places or title.lower().startswith("closed")):
                        outside = "rows that are not held"
                    elif _FUTURES_OPTIONS_TITLE.fullmatch(title):
                        outside = "futures options"
                    elif kind == "other":
                        outside = "other rows"
                        if is_strict and any(self._headers.role(cell)[0] == "strike" for cell in kept):
                            raise self._headless(line + 1, kept)
                    else:
                        outside, places = None, self._places(line, cells)
                        in_order = places == list(range(len(places))) and not self._adds_account
                        counts = (place for place, cell in enumerate(cells) if self._headers.role(cell)[0] in _COUNTS)
                        quantity = next(iter(self._headers.chosen(cells, "quantity") or counts), 0)
                    heading = kept
                    continue
                is_title = outside == "titles" or (sum(map(bool, kept)) == 1 and not looks_like_option(kept[-1]))
                if is_title and type(self._layout) is Layout:
                    self.titles.add(line, kept)
                if outside:
                    may_hold = outside == "titles" or (outside == "other rows" and is_strict)
                    if may_hold and any(looks_like_option(unwrapped(each)) for each in kept):
                        raise self._headless(line, heading)
                    passed[outside] += 1
                    if outside == "titles":
                        heading = kept
                    continue
            elif above:
                above = []
            assert places is not None
            if long_rows:
                cells = cells[: len(places)]
            yield line, cells if in_order and len(cells) <= len(places) else self._ordered(cells, places, account)
        if places is None:
            name = self._source.name
            if saw_trades:
                raise trades_refused(name)
            if type(self._layout) is not Layout:
                raise FileRefused(f"{name} ({self._layout.name}) has no table of positions. {self._fix()}")
            raise FileRefused(
                f"{name} has no header that can be recognised. {self._fix()}" if above else f"{name} is empty"
            )

    def _places(self, line: int, cells: list[str]) -> list[int]:
        names = [cell.strip() for cell in cells]
        if not self.header:
            has_account = any(self._headers.role(name)[0] == "account" for name in names)
            self._adds_account = self._layout.names_accounts and not has_account
            self.header = ["Account"] * self._adds_account + names
        places: list[int] = []
        free: dict[str, list[int]] = {}
        for place, known in reversed(list(enumerate(self.header))):
            free.setdefault(key(known) or known, []).append(place)
        for place, name in enumerate(names):
            if same := free.get(key(name) or name):
                places.append(same.pop())
            elif not any(names[place:]):
                break
            elif self.closed:
                said = f"another table starts here, with the column {name[:40]!r}; save each table in a file of its own"
                raise FileRefused(f"{self._source.name}, line {line}: {said}")
            else:
                places.append(len(self.header))
                self.header.append(name)
        return places

    def _ordered(self, cells: list[str], places: list[int], account: str) -> list[str]:
        ordered = [""] * len(self.header)
        if self._adds_account:
            ordered[0] = account
        for place, cell in zip(places, cells, strict=False):
            if place < len(ordered):
                ordered[place] = cell
            elif cell.strip():
                ordered.append(cell)
        return ordered + filled(cells[len(places) :])

    def _headless(self, line: int, above: list[str]) -> FileRefused:
        found = f"the row above has {', '.join(repr(cell[:40]) for cell in above[:20])}" if above else "none is"
        return FileRefused(
            f"{self._source.name}, line {line}: a position needs a header above it, and {found}. {self._fix()}"
        )

    def _fix(self) -> str:
        choices = self._headers.choices
        wanted = f"{choices['symbol'] or 'symbol'!r} and {choices['quantity'] or 'quantity'!r}"
        return f"Expected the columns {wanted}; name others with --symbol-column and --quantity-column"
