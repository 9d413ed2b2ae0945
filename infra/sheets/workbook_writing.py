"""An xlsx workbook of any length, in which text stays text."""

import datetime as dt
import tempfile
from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from typing import IO, Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from occledger.domain.errors import BadInput
from occledger.infra.sheets.cells import Number

# Excel's own limits.
_ROWS_IN_A_SHEET = 1_048_576
_COLUMNS_IN_A_SHEET = 16_384
_LONGEST_CELL = 32_767

_NOT_XML = dict.fromkeys((*range(9), 11, 12, *range(14, 32), *range(0xD800, 0xE000), 0xFFFE, 0xFFFF), "\ufffd")


def write_xlsx(
    out: IO[bytes], title: str, header: Sequence[str], rows: Iterable[Sequence[object]], wide: Container[str] = ()
) -> None:
    """Rows that do not fit in one sheet go on in the next. `wide` names the columns that need more room."""
    if len(header) > _COLUMNS_IN_A_SHEET:
        raise BadInput(f"{len(header):,} columns are over the {_COLUMNS_IN_A_SHEET:,} that xlsx allows: use CSV")
    try:
        with (
            tempfile.TemporaryDirectory() as folder,
            Workbook(out, {"constant_memory": True, "tmpdir": folder, "use_zip64": True}) as book,
        ):
            day_format = book.add_format({"num_format": r"yyyy\-mm\-dd"})
            sheet, row = _add_sheet(book, title, header, wide), 1
            for values in rows:
                if row == _ROWS_IN_A_SHEET:
                    sheet, row = _add_sheet(book, f"{title} {len(book.worksheets()) + 1}", header, wide), 1
                for column, value in enumerate(values):
                    if value is None or value == "":
                        continue
                    if isinstance(value, bool):
                        sheet.write_boolean(row, column, value)
                    elif isinstance(value, (Number, int, Decimal)):
                        sheet.write_number(row, column, float(value))
                    elif isinstance(value, dt.date):
                        sheet.write_datetime(row, column, value, day_format)
                    else:
                        _write_text(sheet, row, column, str(value))
                row += 1
    except FileCreateError as error:
        # It wraps the system's error, such as a full disk, which callers report.
        raise error.args[0] from None


def _add_sheet(book: Any, title: str, header: Sequence[str], wide: Container[str]) -> Any:
    sheet, bold = book.add_worksheet(title), book.add_format({"bold": True})
    sheet.freeze_panes(1, 0)
    for column, name in enumerate(header):
        sheet.set_column(column, column, 26 if name in wide else 16)
        _write_text(sheet, 0, column, name, bold)
    return sheet


def _write_text(sheet: Any, row: int, column: int, text: str, style: object = None) -> None:
    """Unlike `write`, `write_string` never makes a formula or a link. It reports a text that it had to cut."""
    if sheet.write_string(row, column, text if text.isprintable() else text.translate(_NOT_XML), style):
        raise BadInput(f"the cell {text[:40]!r}... is over the {_LONGEST_CELL:,} characters that xlsx allows: use CSV")
