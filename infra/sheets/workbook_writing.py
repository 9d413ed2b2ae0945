"""An xlsx workbook in which text never becomes a formula."""

import datetime as dt
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from occledger.infra.sheets.cells import Number

# Excel's own limit.
_ROWS_IN_A_SHEET = 1_048_576
_NOT_XML = dict.fromkeys((*range(9), 11, 12, *range(14, 32), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF), "\ufffd")


def write_xlsx(out: IO[bytes], title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows that do not fit in one sheet go on in the next."""
    book = Workbook(write_only=True)
    sheet, used = _new_sheet(book, title, header), 1
    try:
        for row in rows:
            if used == _ROWS_IN_A_SHEET:
                sheet, used = _new_sheet(book, f"{title} {len(book.worksheets) + 1}", header), 1
            sheet.append([_cell(sheet, value) for value in row])
            used += 1
    except BaseException:
        sheet.close()
        raise
    book.save(out)


def _new_sheet(book: Workbook, title: str, header: Sequence[str]) -> Any:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    cells = [_text(sheet, name) for name in header]
    for place, cell in enumerate(cells, 1):
        cell.font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(place)].width = 26 if "symbol" in header[place - 1].lower() else 16
    sheet.append(cells)
    return sheet


def _cell(sheet: Any, value: object) -> object:
    if value is None or value == "":
        return None
    if isinstance(value, Number):
        return Decimal(value)
    return value if isinstance(value, Decimal | dt.date) else _text(sheet, str(value))


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text.translate(_NOT_XML))
    cell.data_type = "s"
    return cell
