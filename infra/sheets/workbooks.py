"""xlsx workbooks, read as rows of text."""

import datetime as dt
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from decimal import Decimal
from functools import partial
from typing import IO, Any

import openpyxl

from occledger.domain.errors import FileRefused
from occledger.infra.sheets.cells import Number

_MAX_RATIO = 200
_ALWAYS_ALLOWED = 20 << 20

_Rows = Iterator[tuple[int, list[str]]]


@contextmanager
def worksheets(file: IO[bytes], name: str) -> Iterator[list[tuple[str, Callable[[], _Rows]]]]:
    """The title of each visible sheet, and a way to read it."""
    with _damage_refused(name):
        with zipfile.ZipFile(file) as archive:
            members = archive.infolist()
        if not any(member.filename.startswith("xl/") and member.filename.endswith(".xml") for member in members):
            raise FileRefused(f"{name} is an archive or a document, not an xlsx workbook: save it as xlsx or CSV")
        packed = file.seek(0, 2)
        if sum(member.file_size for member in members) > max(_ALWAYS_ALLOWED, packed * _MAX_RATIO):
            raise FileRefused(f"{name} expands to more than {_MAX_RATIO} times its size, which no workbook does")
        with warnings.catch_warnings():
            # They are about styles and extensions, which hold no values.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    with closing(book):
        yield [(each.title, partial(_rows, each, name)) for each in book.worksheets if each.sheet_state == "visible"]


def _rows(sheet: Any, name: str) -> _Rows:
    # Some programs state a size that cuts off rows.
    sheet.reset_dimensions()
    with _damage_refused(name):
        for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
            yield line, [_text(value) for value in values]


def _text(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return str(value).upper()
        case int():
            return Number(value)
        case float():
            # A spreadsheet shows 15 digits; the rest is the noise of binary fractions.
            return Number(f"{Decimal(f'{value:.15g}'):f}")
        case dt.datetime() if value.time() == dt.time.min:
            return value.date().isoformat()
    return str(value)


@contextmanager
def _damage_refused(name: str) -> Iterator[None]:
    try:
        yield
    except FileRefused:
        raise
    # openpyxl passes on whatever its zip and XML parsers raise.
    except Exception as error:
        raise FileRefused(f"{name} is a damaged workbook: {error}") from None
