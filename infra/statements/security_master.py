"""A firm's security master as CSV or xlsx, with a row for each root or for each component."""

import datetime as dt
import io
import re
from collections import defaultdict
from decimal import Decimal
from itertools import islice, zip_longest

from occledger.domain.errors import BadInput
from occledger.domain.market.roots import parse_root
from occledger.domain.market.symbols import looks_like_option, parse_symbol
from occledger.domain.statements import StatedBasket, Statement
from occledger.infra.sheets.reading import Sheet, sheets
from occledger.infra.statements import own_master
from occledger.infra.statements.baskets import OTHER_CURRENCIES, NotUnderstood, Parts, by_root, given_day, shown
from occledger.infra.statements.master_cells import Cells, add_words
from occledger.infra.statements.master_columns import Column, columns_of

_TITLE_ROWS = 30
_SHARES = {"stock", "share", "shares", "equity", "security", "common", "common stock", "etf", "adr", "ads"}
_CASH = {"cash", "currency", "usd", "$", "cil", "$cil", "cash in lieu", "cash_in_lieu"}
_NO = {"", "n", "no", "false", "0"}
_UNDETERMINED = {"tbd", "pending", "unknown", "?"}
_TOTAL = re.compile(r"(?:grand |sub-?)?totals?:?", re.IGNORECASE)
# "Security master as of 2021-03-15"
_AS_OF = re.compile(r"\bas[ _-]of(?: date)?:?\s+(\S.*)", re.IGNORECASE)


class _Row:
    def __init__(self, line: int, columns: list[Column], cells: list[str]) -> None:
        self.line = line
        pairs = zip_longest(columns, cells, fillvalue=None)
        self.filled = [(column or Column("", None, ""), cell) for column, cell in pairs if cell and Cells.text(cell)]
        self.is_short = any(each.role not in (None, "label") for each in columns[len(cells) :])

    def all(self, role: str, group: str | None = None) -> list[str]:
        return [cell for column, cell in self.filled if column.role == role and group in (None, column.group)]

    def one(self, role: str, group: str | None = None) -> str:
        if len({Cells.text(each) for each in self.all(role, group)}) > 1:
            raise NotUnderstood(f"line {self.line} has two columns for its {role}")
        return next(iter(self.all(role, group)), "")

    def text(self, role: str, group: str | None = None) -> str:
        return Cells.text(self.one(role, group))


def read(content: bytes, on: dt.date | None) -> list[Statement]:
    """Empty where no sheet has the header of a master."""
    found: dict[tuple[str, dt.date], list[tuple[str, StatedBasket]]] = defaultdict(list)
    with sheets(io.BytesIO(content), "the file") as all_sheets:
        for sheet in all_sheets:
            for source, day, root, basket in _read_sheet(sheet, on):
                found[source, day].append((root, basket))
    by_day: dict[dt.date, Statement] = {}
    for (source, day), baskets in sorted(found.items()):
        earlier = by_day[day].baskets.items() if day in by_day else ()
        by_day[day] = Statement(source, day, by_root([*earlier, *baskets], lambda basket: basket))
    return list(by_day.values())


def _read_sheet(sheet: Sheet, on: dt.date | None) -> list[tuple[str, dt.date, str, StatedBasket]]:
    lines, columns, header = sheet.rows(), None, list[str]()
    for _, header in islice(lines, _TITLE_ROWS):
        if columns := columns_of([Cells.text(each) for each in header]):
            break
        if title := _AS_OF.search(" ".join(header).strip()):
            on = Cells([], [], None).day(title[1])
    if not columns:
        return []
    rows = [row for line, cells in lines if cells != header and (row := _Row(line, columns, cells)).filled]
    cells = Cells(
        [cell for row in rows for role in ("quantity", "amount", "cash", "multiplier") for cell in row.all(role)],
        [cell for row in rows for role in ("on", "from", "to") for cell in row.all(role)],
        sheet.separator,
    )
    roles = {each.role for each in columns}
    source = own_master.SOURCE if {"components", "from"} <= roles else "security_master"
    # The rows of one root, or of one option, and the day from which they apply.
    groups: dict[tuple[dt.date, str, str], list[tuple[dt.date, _Row]]] = defaultdict(list)
    for row in rows:
        try:
            name = row.text("root")
            if _TOTAL.fullmatch(name) and not row.all("symbol") + row.all("words"):
                continue
            root = parse_symbol(name).root if looks_like_option(name) else parse_root(name)
            day, start, end = (cells.day(x) if (x := row.one(role)) else None for role in ("on", "from", "to"))
        except (BadInput, NotUnderstood) as cause:
            raise BadInput(f"line {row.line}: {cause}") from None
        day = day or given_day(on)
        if (start or day) <= day < (end or dt.date.max):
            groups[day, root, name.upper()].append((start or dt.date.min, row))
    if not groups:
        raise BadInput("none of its rows applies on that day" if rows else "it has a header, and no rows")
    found = []
    for (day, root, _), dated in groups.items():
        baskets = by_root([(root, dated)], lambda each: _basket(each, cells, "to" in roles))
        found.append((source, day, root, baskets[root]))
    return found


def _basket(dated: list[tuple[dt.date, _Row]], cells: Cells, has_ends: bool) -> StatedBasket:
    if not has_ends and len({start for start, _ in dated}) > 1:
        raise NotUnderstood("its rows start on different days, and do not say whether the later replace the earlier")
    rows = [row for _, row in dated]
    multipliers = {cells.number(cell) for row in rows for cell in row.all("multiplier")}
    if len(multipliers) > 1:
        raise NotUnderstood("its rows give different multipliers")
    whole, multiplier = Parts(), next(iter(multipliers), None)
    each_row = [_parts(row, cells) for row in rows]
    if any(map(_is_delayed, rows)) and not any(each.cash or each.more_cash for each in each_row):
        # What is delayed may be cash that has no figure yet.
        for each in each_row:
            each.more_cash = "unstated"
    if all(vars(each) == vars(each_row[0]) for each in each_row):
        if len(rows) > 1 and not each_row[0].shares:
            raise NotUnderstood("the same cash appears in several of its rows, and may count once or each time")
        return each_row[0].basket(multiplier)
    if any(row.all("words") for row in rows) and any(len(x.shares) + bool(x.cash) > 1 for x in each_row):
        raise NotUnderstood("its rows give different baskets")
    amounts = [each.cash for each in each_row if each.cash]
    if len(amounts) > 1 and any(each.cash and each.shares for each in each_row):
        raise NotUnderstood("cash appears beside several of its securities, and may count once or each time")
    for each in each_row:
        if twice := whole.shares.keys() & each.shares.keys():
            raise NotUnderstood(f"{min(twice)} appears in several of its rows")
        whole.shares |= each.shares
        whole.cash += each.cash
        whole.more_cash = whole.more_cash or each.more_cash
    return whole.basket(multiplier)


def _parts(row: _Row, cells: Cells) -> Parts:
    for column, _ in row.filled:
        if column.role is None:
            raise NotUnderstood(f"the column {shown(column.title)} is not understood")
    if row.is_short:
        raise NotUnderstood(f"line {row.line} has fewer cells than the header, and may be cut short")
    for cell in row.all("type"):
        if (kind := Cells.text(cell).lower()) not in _SHARES | _CASH:
            raise NotUnderstood(f"a component of the type {shown(kind)} is not understood")
    if any(Cells.text(each).lower() not in _NO for each in row.all("approximate")):
        raise NotUnderstood("the source marks a figure as an estimate")
    parts, words, components = Parts(), row.text("words"), row.one("components")
    has_figures = bool(row.all("quantity") or row.all("amount"))
    if components:
        own_master.add_components(parts, str(components))
        if has_figures or row.all("cash") or _contradict(words, parts):
            raise NotUnderstood(f"line {row.line} says more than its components do")
        return parts
    # Beside a quantity, "Deliverable" may hold just the symbol.
    symbol, words = (words, "") if has_figures and " " not in words and not row.all("symbol") else ("", words)
    if has_figures or not words:
        for group in sorted({x.group for x, _ in row.filled if x.role in ("symbol", "quantity", "amount")}):
            _add_component(parts, row, group, row.text("symbol", group) or symbol, cells)
    for cell in row.all("cash"):
        _add_cash(parts, row, cell, cells)
    if not words:
        return parts
    said = Parts()
    add_words(said, words)
    if said.cash and (currency := row.text("currency")).upper() not in ("", "USD"):
        raise NotUnderstood(f"the cash may be in {shown(currency)}, not in dollars")
    if not has_figures and not said.cash:
        said.cash, said.more_cash = parts.cash, said.more_cash or parts.more_cash
    if vars(said) != vars(parts) if has_figures else parts.cash not in (0, said.cash):
        raise NotUnderstood(f"the words and the figures of line {row.line} differ")
    return said


def _contradict(words: str, parts: Parts) -> bool:
    """Our own master repeats its components in words, and someone may have edited only those."""
    try:
        add_words(said := Parts(), words)
    except NotUnderstood:
        return bool(words) and not parts.more_cash
    return vars(said) != vars(parts)


def _add_component(parts: Parts, row: _Row, group: str, symbol: str, cells: Cells) -> None:
    quantity, amount = row.one("quantity", group), row.one("amount", group)
    if quantity and amount:
        raise NotUnderstood(f"line {row.line} has both a quantity and an amount")
    figure = quantity or amount
    if symbol.upper() in OTHER_CURRENCIES and row.text("type", group).lower() not in _SHARES:
        raise NotUnderstood(f"{shown(symbol)} may be cash, and not in dollars")
    if (row.text("type", group) or symbol).lower() not in _CASH:
        # A root that delivers only cash may keep its old stock, with a quantity of nothing.
        if not figure or cells.number(figure) or _is_delayed(row):
            parts.add_shares(symbol, cells.number(figure) if figure else None)
    elif not figure or (quantity and symbol and symbol.lower() not in _CASH):
        # A quantity of a stock that is paid in cash is a fraction, and not dollars.
        if not row.all("cash"):
            parts.add_cash(None)
    elif row.all("cash"):
        raise NotUnderstood(f"line {row.line} gives two amounts of cash")
    else:
        _add_cash(parts, row, figure, cells)


def _add_cash(parts: Parts, row: _Row, cell: str, cells: Cells) -> None:
    amount: Decimal | None = None if Cells.text(cell).lower() in _UNDETERMINED else cells.number(cell)
    # In a column of cash, zero is none, unless settlement is delayed.
    if amount != 0 or _is_delayed(row):
        parts.add_cash(amount, row.text("currency"))


def _is_delayed(row: _Row) -> bool:
    return row.text("delayed").lower() not in _NO
