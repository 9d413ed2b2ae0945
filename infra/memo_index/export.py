"""OCC's export of a memo search, as it is downloaded or as a spreadsheet saves it, and indexes made of such files."""

import datetime as dt
import io
import os
import re
from collections.abc import Iterable, Iterator

from occledger.domain.errors import BadInput, FileRefused
from occledger.domain.market.days import FIRST_YEAR, SHORT_MONTHS
from occledger.infra.files.user_files import open_input
from occledger.infra.memo_index import feed
from occledger.infra.memo_index.feed import Item
from occledger.infra.memo_index.titles import is_update, symbols_in
from occledger.infra.sheets.cells import SPREADSHEET_EPOCH
from occledger.infra.sheets.reading import Row, sheets
from occledger.projections.findings.index import EXPORT_CAP, IndexRow, MemoIndex

# OCC has published some 60,000 memos, and a row takes about 130 bytes.
_MAX_BYTES = 50 << 20
_MAX_TITLE = 2000
_HEADINGS = {
    "number": ("number", "memonumber", "memo", "memono", "no"),
    "title": ("title", "memotitle", "subject"),
    "posted": ("postdate", "posteddate", "dateposted", "posted", "date"),
}
# A spreadsheet may group the thousands, or add decimals.
_NUMBER = re.compile(r"['#]? ?([0-9]{1,3}[,.' ][0-9]{3}|[0-9]{1,9})(?:[.,]0{1,2})?")
_TIME = re.compile(r"[T ]+[0-9]{1,2}:[0-9]{2}.*")


def read_index(files: Iterable[str | os.PathLike[str] | bytes], *, dated: bool = False) -> MemoIndex:
    """With `dated`, a post date that is not certain is an error. Without, it is unknown."""
    exports = [export for file in files for export in _exports_in(file)]
    by_number: dict[int, IndexRow] = {}
    for export in exports:
        for row, posted in zip(export, _post_dates([row.posted for row in export]), strict=True):
            if dated and posted is None:
                raise BadInput(
                    f"{row.where}: known-on needs the post date, and {row.posted[:40]!r} is not one "
                    "certain day; write it as YYYY-MM-DD"
                )
            entry = IndexRow(row.number, posted, row.title, symbols_in(row.title), is_update(row.title))
            if row.number not in by_number or len(entry.symbols) > len(by_number[row.number].symbols):
                by_number[row.number] = entry
    full = ([row.number for row in export] for export in exports if len(export) >= EXPORT_CAP)
    return MemoIndex(tuple(by_number.values()), tuple((min(numbers), max(numbers)) for numbers in full))


def _content(name: str) -> bytes:
    try:
        with open_input(name) as file:
            data = file.read(_MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FileRefused(f"{name}: {getattr(error, 'strerror', None) or error}") from None
    if len(data) > _MAX_BYTES:
        raise FileRefused(f"{name} is over {_MAX_BYTES >> 20} MB, which no export of OCC's memo search is")
    return data


def _exports_in(file: str | os.PathLike[str] | bytes) -> list[list[Item]]:
    name = "the index" if isinstance(file, bytes) else os.fspath(file)
    content, exports = file if isinstance(file, bytes) else _content(name), []
    if markup := feed.markup_in(content):
        exports.append([_titled(item) for item in feed.items(markup, name)])
    else:
        with sheets(io.BytesIO(content), name) as found:
            for sheet in found:
                exports += _exports(sheet.rows(), f"{name}, sheet {sheet.title}" if len(found) > 1 else name)
    if not exports:
        raise FileRefused(f"{name} is not an export of OCC's memo search: no row has the headings number and title")
    if not any(exports):
        raise FileRefused(f"{name} lists no memos, so it shows nothing about what the ledger lacks")
    return exports


def _exports(rows: Iterable[Row], name: str) -> list[list[Item]]:
    """The rows under each header: several exports may have been joined, to get round the cap."""
    exports: list[list[Item]] = []
    columns: dict[str, int] = {}
    width = 0
    for line, raw in rows:
        cells = [feed.tidy(cell) for cell in raw]
        if heading := _heading(cells):
            columns, width = heading, max(place for place, cell in enumerate(cells, 1) if cell)
            exports.append([])
        elif exports:
            exports[-1] += _row(f"{name}, line {line}", cells, columns, width)
    return exports


def _heading(cells: list[str]) -> dict[str, int] | None:
    words = [re.sub("[^a-z]", "", cell[:40].lower()) for cell in cells]
    found = {
        column: places[0]
        for column, names in _HEADINGS.items()
        if (places := [words.index(each) for each in names if each in words])
    }
    return found if {"number", "title"} <= found.keys() else None


def _row(where: str, cells: list[str], columns: dict[str, int], width: int) -> Iterator[Item]:
    cell = {column: cells[place] if place < len(cells) else "" for column, place in columns.items()}
    # A title that has lost its quotation marks runs on into further cells.
    title = ", ".join(filter(None, cells[width - 1 :])) if columns["title"] == width - 1 else cell["title"]
    number = _NUMBER.fullmatch(cell["number"])
    if number is None:
        # A total or a note under the table is no memo.
        if (title and cell.get("posted")) or any(symbols_in(each[:_MAX_TITLE]) for each in cells if ":" in each):
            raise BadInput(f"{where}: {cell['number'][:40]!r} is not a memo number")
    else:
        yield _titled(Item(where, int(re.sub("[^0-9]", "", number[1])), cell.get("posted", ""), title))


def _titled(row: Item) -> Item:
    if not row.title or len(row.title) > _MAX_TITLE:
        fault = f"a title of over {_MAX_TITLE:,} characters" if row.title else "no title"
        raise BadInput(f"{row.where}: memo {row.number} has {fault}, so there is no telling which roots it names")
    return row


def _post_dates(texts: list[str]) -> list[dt.date | None]:
    """01/02/2020 is two days. It is read only where other rows show which comes first, the day or the month."""
    readings = [(_day(text, day_first=False), _day(text, day_first=True)) for text in texts]
    possible = [order for order in (0, 1) if all(days[order] or not any(days) for days in readings)] or [0, 1]
    candidates = ({day for order in possible if (day := days[order])} for days in readings)
    return [days.pop() if len(days) == 1 else None for days in candidates]


def _day(text: str, *, day_first: bool) -> dt.date | None:
    text = _TIME.sub("", text[:60])
    if serial := re.fullmatch(r"([2-7][0-9]{4})(?:[.,][0-9]+)?", text):
        return SPREADSHEET_EPOCH + dt.timedelta(days=int(serial[1]))
    compact = re.fullmatch(r"([0-9]{4})([0-9]{2})([0-9]{2})", text)
    parts = compact.groups() if compact else re.findall("[0-9]+", text)
    starts = [word[:3].upper() for word in re.findall("[a-z]+", text.lower())]
    months = [SHORT_MONTHS.index(each) + 1 for each in starts if each in SHORT_MONTHS]
    match [*months, *map(int, parts)]:
        case [month, day, year] if months:
            day, year = (year, day) if day > 31 else (day, year)
        case [year, month, day] if year > 31:
            pass
        case [month, day, year]:
            month, day = (day, month) if day_first else (month, day)
        case _:
            return None
    if year < 100:
        year += 1900 if year >= FIRST_YEAR % 100 else 2000
    try:
        return dt.date(year, month, day) if year >= FIRST_YEAR else None
    except (ValueError, OverflowError):
        return None
