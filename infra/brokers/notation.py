"""Quantities and days as people write them. What can be read in two ways is settled by the file, or refused."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from occledger.domain.errors import BadInput
from occledger.domain.market.days import MONTHS, SHORT_MONTHS
from occledger.infra.sheets.cells import SPREADSHEET_EPOCH, Number

DecimalMark = Literal["point", "comma"]
DateOrder = Literal["mdy", "dmy"]

# A column of a million rows has few distinct values.
_CACHE_SIZE = 20_000

_SIGNED = re.compile(r"\((?P<owed>[^-+]+)\)|-(?P<short>[^-+]+)|(?P<trailing>[^-+]+)-|\+?(?P<long>[^-+]+)")
_MINUS = str.maketrans("−–‐‑\u00a0\u202f\u2009’", "----   '")
_GROUPED = re.compile(r"([0-9]{0,12})(?:([.,])([0-9]{0,12}))?")
_THOUSANDS = re.compile(r"([1-9][0-9]{0,2}([,. '])[0-9]{3}(?:\2[0-9]{3}){0,2})(?:(?!\2)[.,]([0-9]{1,12}))?")
_PLAIN_AMOUNT = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]{1,12})?")
_MONEY = str.maketrans("", "", "$@")
_LAKHS = re.compile(r"[1-9][0-9]?(?:,[0-9]{2}){1,3},[0-9]{3}")
_EXPONENT = re.compile(r"[-+]?[0-9](?:\.[0-9]{1,12})?[eE]\+?0?[0-9]")
_EITHER = re.compile(r"[1-9][0-9]{0,2}([.,])([0-9]{3})")
_SHOWS_MARK = re.compile(r"[-+($€ ]*(?:[0-9]+|[0-9]{1,3}(?:[., ][0-9]{3})+)([.,])(?:[0-9]{1,2}|[0-9]{4,})[)%$€ ]*")

_TIME = re.compile(
    r"(?:(?:T|;|,? +)[0-9]{1,2}:[0-9]{2}(?::[0-9.]+)?|;[0-9]{6}) ?(?:[AP]M)? ?(?:Z|UTC|[ECMP][SD]?T|[-+][0-9:]{2,5})?$",
    re.I,
)
_YEAR_FIRST = re.compile(r"([0-9]{4})(?:[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})|([0-9]{2})([0-9]{2}))")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?([0-9]{4}|[0-9]{2})")
_DAY_NAME = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.I)
_DAY, _MONTH = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?", r"(?P<month>[a-z]{3,9})"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_WITH_MONTH = [
    re.compile(pattern, re.I)
    for pattern in (rf"{_DAY}[-./ ]*{_MONTH}[-.,/ ]*{_YEAR}", rf"{_MONTH}[-./ ]*{_DAY}[-,/ ]+{_YEAR}")
]

_NAMED = rf"(?:{'|'.join(SHORT_MONTHS)})[a-z]*\.?"
# "2021/09/07", "9/7/21", "September 7, 2021", "7-Sep-21", "20210907"
_IN_A_TITLE = re.compile(
    rf"""\b(?: [0-9]{{4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}} | [0-9]{{1,2}}[-/.][0-9]{{1,2}}[-/.](?:[0-9]{{2}}){{1,2}}
    | {_NAMED}[- ][0-9]{{1,2}},?[- ][0-9]{{4}} | [0-9]{{1,2}}[- ]{_NAMED}[- ](?:[0-9]{{2}}){{1,2}}
    | 20[0-9]{{2}}[01][0-9][0-3][0-9] )\b""",
    re.I | re.VERBOSE,
)


def unwrapped(cell: str) -> str:
    """A cell without the marks by which spreadsheets keep text as text."""
    text = cell.strip().strip("\u200b")
    return (text[2:-1] if text.startswith('="') and text.endswith('"') else text.removeprefix("'")).strip()


class Quantities:
    """Reads one column. 1,000 and 1.000 are each a thousand in some countries, and one in others."""

    def __init__(
        self,
        mark: DecimalMark | None = None,
        column: Sequence[str] = (),
        cells: Iterable[str] = (),
        separator: str | None = None,
    ) -> None:
        shown = {match[1] for cell in cells if not isinstance(cell, Number) and (match := _SHOWS_MARK.fullmatch(cell))}
        # A program that prints three decimals prints them in every row.
        bare_integers = any(cell.strip().strip("-+()").isdigit() for cell in column)
        self._roles: dict[str, Literal["decimal", "thousands"]] = {}
        if mark == "comma" or (mark is None and shown == {","}):
            self._roles = {".": "thousands"} | ({} if bare_integers and not mark else {",": "decimal"})  # type: ignore[assignment]
        elif mark == "point" or shown == {"."}:
            self._roles = {",": "thousands"} | ({} if bare_integers and not mark else {".": "decimal"})  # type: ignore[assignment]
        elif not shown and bare_integers:
            self._roles = {",": "thousands"}
        elif not shown and separator != ";":
            self._roles = {",": "thousands", ".": "decimal"}
        self._stated = mark is not None
        # Semicolons part the cells both where 12,125 is a price in eighths and where it is thousands.
        self._is_mark_unknown = separator == ";" and not mark and not shown
        self._mark = "," if self._roles.get(".") == "thousands" else "."
        # The same digits mean one thing in a workbook's number, and may mean another in its text.
        self.read = lru_cache(_CACHE_SIZE, typed=True)(self._read)
        self.amount = lru_cache(_CACHE_SIZE, typed=True)(self._amount)

    def _read(self, cell: str) -> Decimal:
        text = unwrapped(cell).translate(_MINUS)
        if not text:
            raise BadInput("the quantity is missing")
        if _EXPONENT.fullmatch(text) or (isinstance(cell, Number) and _GROUPED.fullmatch(text.lstrip("-"))):
            return _tidy(Decimal(text))
        signed = _SIGNED.fullmatch(text)
        size = self._size(signed[signed.lastgroup or 0].strip()) if signed else None
        if signed is None or size is None:
            raise BadInput(f"the quantity {text[:40]!r} is not a number")
        return _tidy(size if signed.lastgroup == "long" else -size)

    def _amount(self, cell: str) -> Decimal | None:
        """A price or a sum of money, which need not be whole. None for what is not a number."""
        text = cell if _PLAIN_AMOUNT.fullmatch(cell) else unwrapped(cell).translate(_MONEY)
        if self._is_mark_unknown and "," in text and _EITHER.fullmatch(text):
            return None
        is_plain = _PLAIN_AMOUNT.fullmatch(text) and (self._mark == "." or isinstance(cell, Number))
        if is_plain or _EXPONENT.fullmatch(text):
            return Decimal(text)
        if not (signed := _SIGNED.fullmatch(text.translate(_MINUS))):
            return None
        digits = signed[signed.lastgroup or 0].strip()
        if either := _EITHER.fullmatch(digits):
            size: Decimal | None = Decimal(digits.replace(either[1], "." if either[1] == self._mark else ""))
        else:
            size = self._size(digits)
        return size if size is None or signed.lastgroup == "long" else -size

    def _size(self, text: str) -> Decimal | None:
        if either := _EITHER.fullmatch(text):
            mark, whole = either[1], either[2] == "000"
            # Contracts are whole, so 1,250 can only be a number of thousands.
            role = "thousands" if mark == "," and not whole and not self._stated else self._roles.get(mark)
            few, many = Decimal(text.replace(mark, ".")), Decimal(text.replace(mark, ""))
            if role is None or (role == "decimal" and not whole and not self._stated):
                raise BadInput(
                    f"the quantity {text!r} is ambiguous: {_tidy(few)} or {many}; "
                    "say which with --decimal point or --decimal comma"
                )
            return few if role == "decimal" else many
        if (plain := _GROUPED.fullmatch(text)) and (plain[1] or plain[3]):
            return Decimal(f"0{plain[1]}.{plain[3] or 0}")
        if grouped := _THOUSANDS.fullmatch(text):
            return Decimal(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}")
        return Decimal(text.replace(",", "")) if _LAKHS.fullmatch(text) else None


class Days:
    """Reads one column. 01/02/2020 is read only where the user, or another day of the column, gives the order."""

    def __init__(
        self, order: DateOrder | None = None, column: Iterable[str] = (), usual: DateOrder | None = None
    ) -> None:
        """`usual` is the order in which the file's author writes, for a column that does not show one."""
        found = [(int(day[1]), int(day[2])) for cell in column if (day := _YEAR_LAST.fullmatch(_bare_day(cell)))]
        shown: set[DateOrder] = {"dmy" if one > 12 else "mdy" for one, two in found if (one > 12) != (two > 12)}
        self._order = order or (shown.pop() if len(shown) == 1 else None if shown else usual)
        self.read = lru_cache(_CACHE_SIZE)(self._read)

    def readings(self, cell: str) -> set[dt.date]:
        """The days that a cell could mean: none, one or two."""
        # Excel shows a day as its serial number where the cell has lost its format.
        if re.fullmatch("[45][0-9]{4}", cell):
            return {SPREADSHEET_EPOCH + dt.timedelta(days=int(cell))}
        days = set()
        for reader in (self,) if self._order else (_MONTH_FIRST, _DAY_FIRST):
            with suppress(BadInput):
                days.add(reader.read(cell))
        return days

    def _read(self, cell: str) -> dt.date:
        text = _bare_day(cell)
        try:
            year, month, day = self._parts(text)
            year += 0 if year >= 100 else 2000 if year < 70 else 1900
            if 1900 <= year < 3000:
                return dt.date(year, month, day)
        except BadInput:
            raise
        except ValueError:
            pass
        raise BadInput(f"the day held, {text[:40]!r}, is not a date such as 2020-01-02")

    def _parts(self, text: str) -> tuple[int, int, int]:
        if found := _YEAR_FIRST.fullmatch(text):
            return int(found[1]), int(found[2] or found[4]), int(found[3] or found[5])
        if found := _YEAR_LAST.fullmatch(text):
            one, two, year = map(int, found.groups())
            if self._order is None and one != two and max(one, two) <= 12:
                raise BadInput(
                    f"the day held, {text!r}, is ambiguous: write it as YYYY-MM-DD, "
                    "or say which comes first with --date-order mdy or --date-order dmy"
                )
            return (year, two, one) if self._order == "dmy" or (self._order is None and one > 12) else (year, one, two)
        for pattern in _WITH_MONTH:
            if found := pattern.fullmatch(text):
                named = [name.lower().startswith(found["month"].lower()) for name in MONTHS]
                return int(found["year"]), named.index(True) + 1, int(found["day"])
        raise ValueError(text)


_MONTH_FIRST, _DAY_FIRST = Days("mdy"), Days("dmy")


def days_in(text: str) -> list[str]:
    """The dates in a title, as they are written."""
    return _IN_A_TITLE.findall(text[:300])


def _bare_day(cell: str) -> str:
    return _DAY_NAME.sub("", _TIME.sub("", " ".join(unwrapped(cell)[:60].split())))


def _tidy(number: Decimal) -> Decimal:
    return Decimal(int(number)) if number == int(number) else number.normalize()
