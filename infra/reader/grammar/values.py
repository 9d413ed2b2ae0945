"""The short values in a table of terms: dates, multipliers, CUSIPs and allocations."""

import datetime as dt
import re
from decimal import Decimal
from typing import NamedTuple

from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.segments.labels import A_REMARK
from occledger.infra.reader.tokens import date_at, is_ticker_here, number, skip, ticker
from occledger.infra.reader.vocabulary import (
    ASIDE,
    DAY,
    MARKED_NEW,
    MONEY,
    NOT_YET_KNOWN,
    NUMBER,
    ROOT,
    TICKER,
    TO_BE_DETERMINED,
    UNCHANGED,
    WORD_END,
)

_THE_OPEN = r"THE (MARKET )?OPEN(ING)?"
# "Effective before the open on Monday, June 3, 2024 (ex-date)"
_FIRM_DATE = pattern(rf"""
    (EFFECTIVE,? )?(ON[ ] | ((AT|BEFORE|PRIOR TO|ON|WITH) )?{_THE_OPEN} (OF (BUSINESS|TRADING) )?(ON )?)?{DAY}
    ( ?\((EX-DATE | EX-DISTRIBUTION DATE | (AT|BEFORE) {_THE_OPEN})\) | ,? (AT|BEFORE) {_THE_OPEN}( OF BUSINESS)?
    | (,[ ] | [ ]\()THE [A-Z ]{{0,30}}DAY (AFTER|FOLLOWING) THE [A-Z]{{1,12}} WAS (CONSUMMATED|COMPLETED)\)?)?
""")
# "the day after the merger is consummated"
_CONDITION = pattern(rf"""
    \?\? | (?!\BTBD){TO_BE_DETERMINED} | TO BE ANNOUNCED | UNKNOWN | ANTICIPATED | EXPECTED | TENTATIVE | PENDING
    | ON OR (ABOUT|AROUND) | DAY (AFTER|FOLLOWING) | CONTINGENT | SUBJECT TO | \bIF\b | IS CONSUMMATED
    | UPON (THE )?(CONSUMMATION|COMPLETION)
""")
# "100 (e.g., a premium of 1.50 yields $150)"
_FIGURE = pattern(rf"""
    ((REMAINS )?(?P<figure>{NUMBER})(?![%/)A-Z]) | {UNCHANGED} | N/A)
    (\.? ?(?P<aside>{ASIDE})
    | ,? \(?(E\.?G|I\.?E)[^():]{{0,140}}(YIELDS|EQUALS?) {MONEY}\)?)?  # an example may lack a bracket
""")
# "AB1/2AB1: 100"
_FOR_ROOTS = pattern(rf" ?(?P<roots>{ROOT}(/{ROOT}){{0,20}})( ?: ?| - )(?=\d{{2,4}}(?![\d%]))")
# " (e.g., a premium of", and there the copy ends
_CUT_EXAMPLE = pattern(r" ?\((E\.|I\.|FOR )[^()]{0,140}$")
# "1.50 yields $150"
_EXAMPLE = pattern(rf"(?P<premium>{NUMBER}) (YIELDS | EQUALS | WILL EQUAL | WILL YIELD | =) (?P<amount>{MONEY})")
# "(for premium extensions"
_ILLUSTRATES = pattern(r"\( ?(E\.? ?G | I\.? ?E\b | FOR[ ] | (A )?PREMIUM | NO CHANGE | UNCHANGED | SEE[ ] | 1\.00? )")
_TIMES = {
    **dict(zip(("DOUBLE", "TRIPLE", "QUADRUPLE", "QUINTUPLE"), range(2, 6), strict=True)),
    **dict(zip(("TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE", "TEN"), range(2, 11), strict=True)),
}
_COUNT = rf"{NUMBER}|{'|'.join(_TIMES)}"
# "will be multiplied by three"
_IN_WORDS = pattern(rf"""
    (WILL (BE )?)?((?P<verb>DOUBLE|TRIPLE|QUADRUPLE|QUINTUPLE)[DS]?
    | (MULTIPL(IED|Y) BY | INCREASED? BY A FACTOR OF | TIMES | EACH CONTRACT BECOMES) (?P<by>{_COUNT})( CONTRACTS)?
    | (INCREASED? (BY )?)?(?P<times>{_COUNT})[ -]?(TIMES|FOLD|X|FOR 1)
        ( THE ((EXISTING|CURRENT) )?(NUMBER|POSITIONS?)( HELD)?)?
    )\b( \((E\.G|I\.E)[^()]{{0,200}}\))?
""")
_OWNER = rf"(({MARKED_NEW}|NEW )?\(?(?P<symbol>{TICKER} | [A-Z]{{1,6}} (WS|RT|WT|[A-Z]))\)?( ?\(?NEW\)?)? ?[:-]? ?)"
_NO_VALUE = rf"{NOT_YET_KNOWN} | N/A | UNKNOWN"
# "ABC (New): 000360206"
_CUSIP = pattern(rf"""
    {_OWNER}??(\(NEW\):? ? | NEW:? )?
    ((?P<value>[0-9A-Z]\d[0-9A-Z]{{4}} ?[0-9A-Z]{{2}} ?\d){WORD_END} | {_NO_VALUE})( \(NEW\))?
""")
# "ABC: 95%"
_ALLOCATION = pattern(rf"{_OWNER}??((?P<value>{NUMBER}) ?% | {_NO_VALUE})")


class Figure(NamedTuple):
    value: Decimal | None
    at: Span


class Day(NamedTuple):
    # None where the day depends on something.
    value: dt.date | None
    at: Span


class Entry(NamedTuple):
    """A CUSIP or an allocation. A lone one may name no security, and one still to be determined has no value."""

    symbol: str | None
    value: str | None
    at: Span


def read_day(copy: Copy, start: int, end: int, stacked: bool) -> tuple[Day, int]:
    """`end` is where the value must stop if it is a condition in words and not a date."""
    text = copy.text
    firm = _FIRM_DATE.match(text, start, end)
    rest = skip(text, firm.end(), end, " .") if firm else start
    condition = _CONDITION.search(text, rest, min(end, rest + 400))
    if firm and (not condition or A_REMARK.match(text, rest, end) or (stacked and condition.start() > rest + 1)):
        return Day(date_at(copy, firm, "day"), firm.span("day")), firm.end()
    if not condition:
        raise Unread(start)
    return Day(None, (start, start + len(text[start:end].rstrip()))), end


def read_multipliers(copy: Copy, start: int, end: int) -> tuple[dict[str, Figure], int]:
    """One multiplier, under "", or one for each root."""
    figures: dict[str, Figure] = {}
    position = start
    while len(figures) < 100 and (key := _FOR_ROOTS.match(copy.text, position, end)):
        figure, position = _multiplier(copy, key.end(), end)
        figures |= dict.fromkeys(key["roots"].split("/"), figure)
    if not figures:
        figures[""], position = _multiplier(copy, start, end)
    return figures, position


def _multiplier(copy: Copy, start: int, end: int) -> tuple[Figure, int]:
    figure, position = read_figure(copy, start, end, None)
    example = _EXAMPLE.search(copy.text, start, position)
    if example and figure.value and number(example["premium"]) * figure.value != number(example["amount"]):
        message = f"the multiplier is {figure.value}, but its example says {copy.quote(*example.span())}"
        copy.hold("multiplier_example", message, (start, position))
    cut = _CUT_EXAMPLE.match(copy.text, position)
    return figure, cut.end() if cut and end == len(copy.text) else position


def read_figure(copy: Copy, start: int, end: int, unchanged: Decimal | None) -> tuple[Figure, int]:
    found = _FIGURE.match(copy.text, start, end)
    if not found:
        raise Unread(start)
    stop = found.end()
    if found["aside"] and not _ILLUSTRATES.match(found["aside"]):
        stop = found.start("aside")
    if found["figure"]:
        return Figure(number(found["figure"]), found.span("figure")), stop
    return Figure(unchanged, (start, stop)), stop


def read_contracts(copy: Copy, start: int, end: int) -> tuple[Figure, int]:
    if found := _IN_WORDS.match(copy.text, start, end):
        count = found["verb"] or found["by"] or found["times"]
        value = Decimal(_TIMES[count]) if count in _TIMES else number(count)
        return Figure(value, found.span()), found.end()
    return read_figure(copy, start, end, Decimal(1))


def read_cusips(copy: Copy, start: int, end: int) -> tuple[list[Entry], int]:
    return _entries(copy, _CUSIP, start, end, False)


def read_allocations(copy: Copy, start: int, end: int, stacked: bool) -> tuple[list[Entry], int]:
    return _entries(copy, _ALLOCATION, start, end, stacked)


def _entries(copy: Copy, form: re.Pattern[str], start: int, end: int, stacked: bool) -> tuple[list[Entry], int]:
    text = copy.text
    entries: list[Entry] = []
    position = start
    while len(entries) < 100 and (found := form.match(text, skip(text, position, end, " ,;"), end)):
        symbol = ticker(found["symbol"]) if found["symbol"] else None
        if symbol in (None, "NEW"):
            symbol = "NEW" if found[0].startswith("NEW") and is_ticker_here(copy, "NEW") else None
        if (entries and not symbol) or (stacked and any(entry.symbol == symbol for entry in entries)):
            break
        value = found["value"] and found["value"].replace(" ", "")
        entries.append(Entry(symbol, value, found.span("value") if value else found.span()))
        position = found.end()
    if not entries:
        raise Unread(start)
    return entries, position
