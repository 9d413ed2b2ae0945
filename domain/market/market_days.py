"""The market's day and its calendar. Listed options keep the holidays of the New York Stock Exchange."""

import datetime as dt
from collections.abc import Container
from functools import cache
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")
_DAY = dt.timedelta(days=1)
_SATURDAY = 5


def market_day(moment: dt.datetime) -> dt.date:
    return moment.astimezone(NEW_YORK).date()


def is_business_day(day: dt.date) -> bool:
    return day.weekday() < _SATURDAY and day not in _holidays(day.year)


def next_business_day(day: dt.date) -> dt.date:
    return _step(day, _DAY)


def previous_business_day(day: dt.date) -> dt.date:
    return _step(day, -_DAY)


def _step(day: dt.date, by: dt.timedelta) -> dt.date:
    day += by
    while not is_business_day(day):
        day += by
    return day


@cache
def _holidays(year: int) -> Container[dt.date]:
    # Few commands need the calendar, and it is slow to import.
    import holidays

    return frozenset(holidays.financial_holidays("NYSE", years=year))
