"""A broker's file of positions: where its table is, and what each row holds."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from typing import IO

from occledger.domain.errors import BadInput, FileRefused
from occledger.domain.symbols import looks_like_option
from occledger.infra.brokers.notation import DateOrder, Days, DecimalMark, Quantities, unwrapped
from occledger.infra.sheets.reading import Row, Sheet, sheets
from occledger.projections.answers.positions import Holding

_TITLE_ROWS = 100
_SAMPLE_ROWS = 1000
# Of several headers that fit, one in an earlier line wins.
_SYMBOL = (
    "optionsymbol osisymbol occsymbol osi osicode occcode contractsymbol optionticker optioncode localsymbol",
    "symbol sym symbols symbolcusip securitysymbol instrumentsymbol tickersymbol",
    "ticker option contract instrument financialinstrument security securityid series",
)
_QUANTITY = (
    "quantity qty netquantity netqty positionquantity positionqty quantityheld qtyquantity",
    "contracts numberofcontracts noofcontracts ofcontracts numcontracts netposition",
    "position pos size units lots holding",
)
# Not a trade date: a statement shows today's symbol beside it, and the row would be adjusted twice.
_HELD_ON = ("heldon held heldondate helddate dateheld heldasof", "asof asofdate positiondate holdingdate statementdate")


@dataclass(frozen=True, slots=True, kw_only=True)
class FileLayout:
    """What a file does not make plain by itself. A column is named by its header."""

    sheet: str | None = None
    symbol_column: str | None = None
    quantity_column: str | None = None
    held_on_column: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise BadInput("decimal: expected point or comma")
        if self.date_order not in (None, "mdy", "dmy"):
            raise BadInput("date-order: expected mdy or dmy")


class Book:
    """`rows` are those under the header, and can be gone through once."""

    def __init__(self, sheet: Sheet, name: str, held_on: dt.date | None, layout: FileLayout) -> None:
        rows = sheet.rows()
        header = _header(rows, name, layout)
        sample = list(islice(rows, _SAMPLE_ROWS))
        width = max(_width(header), *(_width(cells[: len(header)]) for _, cells in sample), 0)
        self.guessed_encoding = sheet.guessed_encoding
        self.is_ascii = all(cell.isascii() for _, cells in ((0, header), *sample) for cell in cells)
        self.rows: Iterator[Row] = chain(sample, rows)
        self._printed_header = [cell.strip() for cell in header[:width]]
        self.header = _distinct(self._printed_header)
        symbol = _column(header, name, "symbol", layout.symbol_column, _SYMBOL)
        quantity = _column(header, name, "quantity", layout.quantity_column, _QUANTITY)
        assert symbol is not None
        assert quantity is not None
        self.symbol, self.quantity = symbol, quantity
        self.held_on = _column(header, name, "held-on", layout.held_on_column, _HELD_ON)
        if self.held_on is None and held_on is None:
            raise BadInput(f"{name} has no held-on column: give the day with --held-on, or name its --held-on-column")
        self._default_day = held_on
        read = (symbol, quantity, self.held_on)
        self._others = [(name, place) for place, name in enumerate(self.header) if place not in read]
        cells = (cell for _, row in sample for cell in row)
        self.quantities = Quantities(layout.decimal, _cells(sample, quantity), cells, sheet.separator)
        self._days = Days(layout.date_order, _cells(sample, self.held_on))

    def holding(self, line: int, cells: list[str]) -> Holding | None:
        """None for a blank row, and for the header where a report repeats it."""
        width, filled = len(self.header), _width(cells)
        if not filled or [cell.strip() for cell in cells[:width]] == self._printed_header:
            return None
        padded = cells + [""] * (width - len(cells))
        columns = {name: str(padded[place]) for name, place in self._others}
        holding = Holding(line, str(unwrapped(padded[self.symbol])), columns=columns)
        try:
            if filled > width:
                columns.update((f"column {place + 1}", str(cells[place])) for place in range(width, filled))
                extra = ", ".join(map(repr, cells[width:filled]))
                raise BadInput(f"the row has cells beyond the header ({extra}); put a value with a separator in quotes")
            holding.quantity = self.quantities.read(padded[self.quantity])
            holding.held_on = self.day("" if self.held_on is None else padded[self.held_on])
        except BadInput as fault:
            holding.fault = str(fault)
        return holding

    def day(self, cell: str) -> dt.date:
        if cell.strip():
            return self._days.read(cell)
        if self._default_day is None:
            raise BadInput("the day held is missing: fill it in, or give --held-on")
        return self._default_day


@contextmanager
def opened_book(file: IO[bytes], name: str, held_on: dt.date | None, layout: FileLayout) -> Iterator[Book]:
    with sheets(file, name, layout.encoding) as found:
        yield Book(_sheet(found, name, layout), name, held_on, layout)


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
    books = [each for each in found if any(_is_header(cells, layout) for _, cells in islice(each.rows(), _TITLE_ROWS))]
    if len(books) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in books)
        raise BadInput(f"{name} has positions on several sheets ({titles}): choose one with --sheet")
    return (books or found)[0]


def _header(rows: Iterator[Row], name: str, layout: FileLayout) -> list[str]:
    above: list[str] | None = None
    for line, cells in islice((row for row in rows if _width(row[1])), _TITLE_ROWS):
        if _is_header(cells, layout):
            return cells
        if any(looks_like_option(unwrapped(cell)) for cell in cells):
            found = f"the row above has {', '.join(repr(cell[:40]) for cell in above[:20])}" if above else "none is"
            raise FileRefused(f"{name}, line {line}: a position needs a header above it, and {found}. {_fix(layout)}")
        above = cells
    if above is None:
        raise FileRefused(f"{name} is empty")
    raise FileRefused(f"{name} has no header that can be recognised. {_fix(layout)}")


def _fix(layout: FileLayout) -> str:
    wanted = f"{layout.symbol_column or 'symbol'!r} and {layout.quantity_column or 'quantity'!r}"
    return f"Expected the columns {wanted}; name others with --symbol-column and --quantity-column"


def _is_header(cells: list[str], layout: FileLayout) -> bool:
    symbol, quantity = (layout.symbol_column, _SYMBOL), (layout.quantity_column, _QUANTITY)
    return bool(_matches(cells, *symbol) and _matches(cells, *quantity))


def _column(header: list[str], name: str, role: str, chosen: str | None, usual: Sequence[str]) -> int | None:
    places = _matches(header, chosen, usual)
    if len(places) > 1:
        names = " and ".join(repr(header[place].strip()) for place in places)
        raise BadInput(f"{name}: the {role} could be in {names}; rename one, or choose with --{role}-column")
    if chosen is not None and not places:
        raise BadInput(f"{name} has no column {chosen[:40]!r}")
    return places[0] if places else None


def _matches(header: list[str], chosen: str | None, usual: Sequence[str]) -> list[int]:
    if chosen is not None:
        exact = [place for place, cell in enumerate(header) if cell.strip() == chosen.strip()]
        return exact or [place for place, cell in enumerate(header) if _key(cell) and _key(cell) == _key(chosen)]
    keys = [(_key(cell), _key(cell.partition("(")[0])) for cell in header]
    for names in map(str.split, usual):
        for form in (0, 1):
            if places := [place for place, key in enumerate(keys) if key[form] in names]:
                return places
    return []


def _key(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())


def _width(cells: list[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def _cells(sample: list[Row], place: int | None) -> list[str]:
    return [cells[place] for _, cells in sample if place is not None and place < len(cells)]


def _distinct(header: list[str]) -> list[str]:
    names: dict[str, None] = {}
    for place, cell in enumerate(header, 1):
        name = cell or f"column {place}"
        while name in names:
            name = f"{name} ({place})"
        names[name] = None
    return list(names)
