"""Days as people type them. The month comes first, as in OCC's memos and everywhere in this market."""

import datetime as dt
import re
import unicodedata

from occledger.domain.errors import BadInput

# Not the calendar module's, which follow the machine's language.
MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
SHORT_MONTHS = tuple(name[:3].upper() for name in MONTHS)
# The most by which the next business day may lie ahead.
LONG_WEEKEND = dt.timedelta(days=4)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
# Listed options began in 1973, so a year of two digits is from then on.
FIRST_YEAR = 1973

_DAY, _MONTH, _YEAR = r"(?P<day>[0-9]{1,2})", r"(?P<month>[0-9]{1,2})", r"(?P<year>[0-9]{4}|[0-9]{2})"
_NAME, _ORDINAL = r"(?P<month>[a-z]{3,9})\.?", r"(?:st|nd|rd|th)?"
_WEEKDAY = r"(?:(?P<weekday>mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?"
_FORMS = (
    # 2016-11-03, 2016/11/3
    rf"(?P<year>[0-9]{{4}})(?P<mark>[-/]){_MONTH}(?P=mark){_DAY}",
    # 20161103
    r"(?P<year>[0-9]{4})(?P<month>[0-9]{2})(?P<day>[0-9]{2})",
    # 11/03/2016, 11/3/16. Not 03.11.2016, which is written only where the day comes first.
    rf"{_MONTH}/{_DAY}/{_YEAR}",
    # 11-03-2016. Not 11-03-16, which may be an ISO day without its century.
    rf"{_MONTH}-{_DAY}-(?P<year>[0-9]{{4}})",
    # Nov 3, 2016; November 3rd 2016
    rf"{_NAME}[ -]?{_DAY}{_ORDINAL}(?:, ?|[ -]){_YEAR}",
    # 3 Nov 2016, 03-Nov-16
    rf"{_DAY}{_ORDINAL}[ -]?{_NAME},?[ -]?{_YEAR}",
)


def parse_day(text: str) -> dt.date:
    if (day := day_in(text)) is None:
        raise BadInput(f"{text.strip()[:40]!r} is not a date written as YYYY-MM-DD, 11/03/2016 or Nov 3, 2016")
    return day


def day_in(text: str) -> dt.date | None:
    """None if the text has no day's form. Raises `BadInput` if it has the form, and there is no such day."""
    tidy = " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())
    match = next(filter(None, (re.fullmatch(_WEEKDAY + form, tidy) for form in _FORMS)), None)
    if match is None or len(text) > 100:
        return None
    refusal, year = f"{text.strip()[:40]!r} is not a date", int(match["year"])
    if len(match["year"]) == 2:
        year += 1900 if year >= FIRST_YEAR % 100 else 2000
    if match["month"].isdigit():
        month = int(match["month"])
    elif not (month := next((n for n, name in enumerate(MONTHS, 1) if name.lower().startswith(match["month"])), 0)):
        return None
    if month > len(MONTHS):
        raise BadInput(f"{refusal}: the month comes before the day, and there is no month {month}")
    try:
        day = dt.date(year, month, int(match["day"]))
    except ValueError as error:
        raise BadInput(f"{refusal}: {error}") from None
    if match["weekday"] and not _WEEKDAYS[day.weekday()].lower().startswith(match["weekday"]):
        raise BadInput(f"{refusal}: that day is a {_WEEKDAYS[day.weekday()]}")
    return day


def in_words(day: dt.date) -> str:
    return f"{_WEEKDAYS[day.weekday()]}, {MONTHS[day.month - 1]} {day.day}, {day.year}"


def split_time(text: str) -> tuple[str, str]:
    """A typed moment as its day, and its time of day if it has one."""
    match = re.fullmatch(r"(.+?),?[Tt ] *([0-9]{1,2}:[0-9]{2}.*)", text.strip()) if len(text) <= 100 else None
    return (match[1], match[2]) if match else (text, "")


def understood(text: str) -> dt.date | None:
    """The day to show back to someone who typed a day or a moment other than as YYYY-MM-DD."""
    typed = split_time(text)[0].strip()
    try:
        day = day_in(typed)
    except BadInput:
        return None
    return None if day is None or typed in (day.isoformat(), f"{day:%Y%m%d}") else day
