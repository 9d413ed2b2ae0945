"""xlsx workbooks, read as rows of text."""

import datetime as dt
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from decimal import Decimal
from functools import partial
from typing import IO, Any

import openpyxl

from occledger.domain.errors import FileRefused
from occledger.infra.sheets.cells import Formula, Number

_MAX_RATIO = 200
_ALWAYS_ALLOWED = 20 << 20
_BLOCK = 1 << 20
_FORMULA = re.compile(rb"<(?:\w{1,20}:)?f[ >/]")
# A program that cannot calculate may store 0 for each formula, and ask the spreadsheet to work them out.
_NOT_CALCULATED = re.compile(rb"fullCalcOnLoad=.(?:1|true)")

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
        has_formulas, stale = _holds(file, "xl/worksheets/", _FORMULA), _holds(file, "xl/workbook", _NOT_CALCULATED)
    with ExitStack() as stack:
        book = stack.enter_context(closing(_loaded(file, name, values=True)))
        formulas = stack.enter_context(closing(_loaded(file, name, values=False))) if has_formulas else None
        yield [
            (each.title, partial(_rows, each, formulas[each.title] if formulas else None, stale, name))
            for each in book.worksheets
            if each.sheet_state == "visible"
        ]


def _holds(file: IO[bytes], folder: str, pattern: re.Pattern[bytes]) -> bool:
    with zipfile.ZipFile(file) as archive:
        for member in (each for each in archive.infolist() if each.filename.startswith(folder)):
            with archive.open(member) as part:
                end = b""
                while block := part.read(_BLOCK):
                    if pattern.search(end + block):
                        return True
                    end = block[-30:]
    return False


def _loaded(file: IO[bytes], name: str, *, values: bool) -> Any:
    with _damage_refused(name), warnings.catch_warnings():
        # They are about styles and extensions, which hold no values.
        warnings.simplefilter("ignore")
        return openpyxl.load_workbook(file, read_only=True, data_only=values, keep_links=False)


def _rows(sheet: Any, formulas: Any, stale: bool, name: str) -> _Rows:
    # Some programs state a size that cuts off rows.
    sheet.reset_dimensions()
    with _damage_refused(name):
        if formulas is None:
            for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
                yield line, [_text(value) for value in values]
            return
        formulas.reset_dimensions()
        for line, (stored, written) in enumerate(zip(sheet.iter_rows(), formulas.iter_rows(), strict=True), 1):
            yield line, [_value(*cell, stale) for cell in zip(stored, written, strict=True)]


def _value(stored: Any, written: Any, stale: bool) -> str:
    # A formula whose result is an empty text has the type "str".
    missing = (stored.value is None and stored.data_type != "str") or (stale and stored.value == 0)
    if written.data_type == "f" and missing:
        return Formula(getattr(written.value, "text", written.value) or "=")
    return _text(stored.value)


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
