"""Numbers, dates, roots and tickers, as memos print them."""

import datetime as dt
import re
from collections.abc import Container, Iterator
from decimal import Decimal
from functools import lru_cache

from occledger.domain.market.days import SHORT_MONTHS
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.vocabulary import BRACKETED_TICKER, DATE, MONEY, NUMBER, ROOT, WORD_START

# "1,250.50"
A_NUMBER = pattern(NUMBER)
# "$12.50"
_AMOUNT = pattern(MONEY)
# "June 3, 2024"
A_DATE = pattern(DATE)
# "2ABC1"
A_ROOT = pattern(rf"{WORD_START}{ROOT}")
# "(BRK B)"
A_BRACKETED_TICKER = pattern(BRACKETED_TICKER)
# "Acme"
A_WORD = pattern("[A-Z]+")
# "2024"
_DIGITS = pattern(r"\d+")
# "shares. ", but not the point of an abbreviation, unless a sentence plainly starts after it
_SENTENCE_END = pattern(r"""
    \.(?<!\bINC\.)(?<!\bCORP\.)(?<!\bLTD\.)(?<!\bCO\.)(?<!\bNO\.)(?<![ .][A-Z]\.)(?= |$) | \.(?= (THE|ONLY|OCC) )
""")


def number(text: str) -> Decimal:
    return Decimal(text.lstrip("USD$ ").replace(",", ""))


def ticker(text: str) -> str:
    return text.replace("/", ".").replace(" ", ".").replace("-", ".")


def is_ticker_here(copy: Copy, word: str) -> bool:
    """Whether a word that usually marks shares as new or old is a ticker: it spells a root, or a formula prices it."""
    as_root = rf"SYMBOLS?: (?:[A-Z0-9]{{1,9}}/){{0,9}}\d?{word}(?:\d[A-Z]?)?\b(?! SYMBOL)"
    in_formula = rf"[=+] ?(?:[\d.]{{1,16}} ?)?(?:\({word}\)|{word}\b)(?! ?\(?[A-Z]{{1,6}}\))"
    printed = (found[0] for found in re.finditer(f"{as_root}|{in_formula}", copy.cased[:20000], re.IGNORECASE))
    return any(word in each for each in printed)


@lru_cache(maxsize=1024)
def parse_date(text: str) -> dt.date | None:
    """The day that a match of `DATE` names, or `None` if there is no such day."""
    parts = [int(part) for part in _DIGITS.findall(text)]
    if text[0].isalpha():
        parts.insert(0, SHORT_MONTHS.index(text[:3]) + 1)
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


def around(wanted: re.Pattern[str], key: str, text: str, start: int, reach: int) -> Iterator[re.Match[str]]:
    """The matches of a pattern that holds `key` near its start. Much quicker than trying it everywhere."""
    done = start
    while (at := text.find(key, start)) >= 0:
        start = at + len(key)
        found = wanted.search(text, max(done, at - reach), at + reach)
        if found and found.start() <= at and (found := wanted.match(text, found.start())):
            done = start = max(start, found.end())
            yield found


def amounts_in(text: str) -> list[Decimal]:
    return [number(amount) for amount in _AMOUNT.findall(text)]


def skip(text: str, position: int, end: int, characters: str = " ") -> int:
    while position < end and text[position] in characters:
        position += 1
    return position


@lru_cache(maxsize=1024)
def stem(root: str) -> str:
    """The letters that a class's roots share: 2FMC1 and FMC2D are both FMC."""
    return _DIGITS.split(unflexed(root), maxsplit=1)[0]


def unflexed(root: str) -> str:
    return root.lstrip("0123456789")


def is_named(root: str, words: Container[str]) -> bool:
    """What a memo says of a class, it says of its FLEX root too."""
    return root in words or unflexed(root) in words
