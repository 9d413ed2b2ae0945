"""Numbers, dates, roots and tickers, as memos print them. Every pattern is bounded, so matching takes linear time."""

import datetime as dt
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache

from occledger.infra.reader.copy import Copy

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")

NUMBER = r"(?:(?:[1-9]\d{0,2}(?:,\d{3}){1,3}|\d{1,10})(?:\.\d{1,14})?|\.\d{1,14})(?![.,]?\d)"
MONEY = rf"(?:US ?|USD ?)?\$ ?{NUMBER}"
WEEKDAY = r"(?:(?:MON|TUES|WEDNES|THURS|FRI|SATUR|SUN)DAY,? )?"
LONG_DATE = (
    r"(?:JAN(?:UARY)?|FEB(?:RUARY)?|MAR(?:CH)?|APR(?:IL)?|MAY|JUNE?|JULY?|AUG(?:UST)?|SEP(?:T(?:EMBER)?)?|OCT(?:OBER)?"
    r"|NOV(?:EMBER)?|DEC(?:EMBER)?)\.? ?\d\d?(?:ST|ND|RD|TH)?(?: ?[,.] ?| )\d{4}(?!\d)"
)
SHORT_DATE = r"(?<![\d/])(?:\d\d?/\d\d?/(?:\d{4}|\d\d)|\d\d?- ?\d\d?- ?(?:\d{4}|\d\d)|\d{4}-\d\d-\d\d)(?!\d)"
DATE = rf"(?:{LONG_DATE}|{SHORT_DATE})"
ROOT = r"\d?[A-Z]{1,6}(?:\d{1,2}[A-Z]?)?(?![A-Z0-9])"
TICKER = r"[A-Z]{1,6}(?:[./-][A-Z]{1,3}(?:[./][A-Z])?)?(?![A-Z0-9])"
# Inside brackets a space may set off the class or kind: (BRK B), (OXY WS).
BRACKETED_TICKER = (
    r"\( ?(?:(?:NYSE|NASDAQ): ?)?\"?([A-Z]{1,6}(?:[./ -](?:PR ?[A-Z]|WS[. ]?[A-Z]?|RT|WT|WI|UN|[A-Z]))?)\"? ?\)"
)
ASIDE = r"\((?:[^()]|\([^()]{0,100}\)){0,400}\)"

A_DATE = re.compile(DATE)
A_ROOT = re.compile(rf"(?<![A-Z0-9]){ROOT}")
FUTURES_ROOT = re.compile(r"[A-Z]{1,6}\d{1,2}[A-Z]")
_DIGITS = re.compile(r"\d+")
_SENTENCE_END = re.compile(
    r"\.(?<!\bINC\.)(?<!\bCORP\.)(?<!\bLTD\.)(?<!\bCO\.)(?<!\bNO\.)(?<![ .][A-Z]\.)(?= |$)|\.(?= (?:THE|ONLY|OCC) )"
)


def number(text: str) -> Decimal:
    return Decimal(text.lstrip("USD$ ").replace(",", ""))


def ticker(text: str) -> str:
    return text.replace("/", ".").replace(" ", ".").replace("-", ".")


@lru_cache(maxsize=1024)
def parse_date(text: str) -> dt.date | None:
    """The day that a match of `DATE` names, or `None` if there is no such day."""
    parts = [int(part) for part in _DIGITS.findall(text)]
    if text[0].isalpha():
        parts.insert(0, _MONTHS.index(text[:3]) + 1)
    month, day, year = (*parts[1:], parts[0]) if parts[0] > 999 else parts
    if year < 100:
        year += 1900 if year > 72 else 2000
    try:
        return dt.date(year, month, day)
    except ValueError:
        return None


def date_at(copy: Copy, found: re.Match[str], group: int | str = 0) -> dt.date | None:
    """As `parse_date`, but an impossible day holds the memo."""
    if not found[group]:
        return None
    day = parse_date(found[group])
    if day is None:
        copy.hold("dates", f"{copy.quote(*found.span(group))} is not a day of the calendar", found.span(group))
    return day


def sentence_end(text: str, start: int, end: int) -> int:
    found = _SENTENCE_END.search(text, start, end)
    return found.start() if found else min(end, len(text))


def around(pattern: re.Pattern[str], key: str, text: str, start: int, reach: int) -> Iterator[re.Match[str]]:
    """The matches of a pattern that holds `key` near its start. Much quicker than trying it everywhere."""
    done = start
    while (at := text.find(key, start)) >= 0:
        start = at + len(key)
        found = pattern.search(text, max(done, at - reach), at + reach)
        if found and found.start() <= at and (found := pattern.match(text, found.start())):
            done = start = max(start, found.end())
            yield found


def skip(text: str, position: int, end: int, characters: str = " ") -> int:
    while position < end and text[position] in characters:
        position += 1
    return position


@lru_cache(maxsize=1024)
def stem(root: str) -> str:
    """The letters that a class's roots share: 2FMC1 and FMC2D are both FMC."""
    return _DIGITS.split(root.lstrip("0123456789"), maxsplit=1)[0]


def unflexed(root: str) -> str:
    return root.lstrip("0123456789")
