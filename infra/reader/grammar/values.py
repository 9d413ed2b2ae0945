"""The short values in a table of terms: dates, multipliers, CUSIPs and allocations."""

import datetime as dt
import re
from decimal import Decimal
from typing import NamedTuple

from occledger.domain.reading import Span
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.segments.labels import A_REMARK
from occledger.infra.reader.tokens import (
    ASIDE,
    DATE,
    MONEY,
    NUMBER,
    ROOT,
    TICKER,
    WEEKDAY,
    date_at,
    number,
    skip,
    ticker,
)

UNCHANGED = r"(?:NO (?:CHANGES?|ADJUSTMENT)|(?:WILL )?(?:REMAINS? )?(?:UNCHANGED|(?:THE )?SAME)|NOT (?:BE )?ADJUSTED)\b"
_FIRM_DATE = re.compile(
    r"(?:EFFECTIVE,? )?(?:ON |(?:(?:AT|BEFORE|PRIOR TO|ON|WITH) )?"
    r"THE (?:MARKET )?OPEN(?:ING)? (?:OF (?:BUSINESS|TRADING) )?(?:ON )?)?"
    rf"{WEEKDAY}({DATE})(?: ?\((?:EX-DATE|EX-DISTRIBUTION DATE|(?:AT|BEFORE) THE (?:MARKET )?OPEN(?:ING)?)\)"
    r"|,? (?:AT|BEFORE) THE (?:MARKET )?OPEN(?:ING)?(?: OF BUSINESS)?"
    r"|(?:, | \()THE [A-Z ]{0,30}DAY (?:AFTER|FOLLOWING) THE [A-Z]{1,12} WAS (?:CONSUMMATED|COMPLETED)\)?)?"
)
_DOUBT = re.compile(
    r"\?\?|ANTICIPATED|EXPECTED|\bTBD\b|TO BE (?:DETERMINED|ANNOUNCED)|DAY (?:AFTER|FOLLOWING)|ON OR (?:ABOUT|AROUND)"
    r"|PENDING|CONTINGENT|SUBJECT TO|UNKNOWN|TENTATIVE|\bIF\b|IS CONSUMMATED|UPON (?:THE )?(?:CONSUMMATION|COMPLETION)"
)
_FIGURE = re.compile(
    rf"(?:(?:REMAINS )?(?P<figure>{NUMBER})(?![%/)A-Z])|{UNCHANGED}|N/A)(?:\.? ?(?P<aside>{ASIDE})"
    # An example may lack a bracket.
    rf"|,? \(?(?:E\.?G|I\.?E)[^():]{{0,140}}(?:YIELDS|EQUALS?) {MONEY}\)?)?"
)
_FOR_ROOTS = re.compile(rf" ?({ROOT}(?:/{ROOT}){{0,20}})(?: ?: ?| - )(?=\d{{2,4}}(?![\d%]))")
_CUT_EXAMPLE = re.compile(r" ?\((?:E\.|I\.|FOR )[^()]{0,140}$")
_EXAMPLE = re.compile(rf"({NUMBER}) (?:YIELDS|EQUALS|WILL EQUAL|WILL YIELD|=) ({MONEY})")
_ILLUSTRATES = re.compile(r"\( ?(?:E\.? ?G|I\.? ?E\b|FOR |(?:A )?PREMIUM|NO CHANGE|UNCHANGED|SEE |1\.00? )")
_TIMES = {
    **dict(zip(("DOUBLE", "TRIPLE", "QUADRUPLE", "QUINTUPLE"), range(2, 6), strict=True)),
    **dict(zip(("TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE", "TEN"), range(2, 11), strict=True)),
}
_COUNT = rf"({NUMBER}|{'|'.join(_TIMES)})"
_IN_WORDS = re.compile(
    r"(?:WILL (?:BE )?)?(?:(DOUBLE|TRIPLE|QUADRUPLE|QUINTUPLE)[DS]?"
    rf"|(?:MULTIPL(?:IED|Y) BY|INCREASED? BY A FACTOR OF|TIMES|EACH CONTRACT BECOMES) {_COUNT}(?: CONTRACTS)?"
    rf"|(?:INCREASED? (?:BY )?)?{_COUNT}[ -]?(?:TIMES|FOLD|X|FOR 1)"
    r"(?: THE (?:(?:EXISTING|CURRENT) )?(?:NUMBER|POSITIONS?)(?: HELD)?)?)\b(?: \((?:E\.G|I\.E)[^()]{0,200}\))?"
)
_OWNER = rf"(?:\(NEW\) |NEW )?\(?(?P<symbol>{TICKER}|[A-Z]{{1,6}} (?:WS|RT|WT|[A-Z]))\)?(?: ?\(?NEW\)?)? ?[:-]? ?"
_OPEN = r"TB[DA]\b|TO BE (?:DETERMINED|ANNOUNCED)|N/A|UNKNOWN|\?\?+"
_CODE = (
    r"(?:\(NEW\):? ?|NEW:? )?(?:(?P<value>[0-9A-Z]\d[0-9A-Z]{4} ?[0-9A-Z]{2} ?\d)(?![0-9A-Z])|"
    + _OPEN
    + r")(?: \(NEW\))?"
)
_CUSIP = re.compile(rf"(?:{_OWNER})??{_CODE}")
_ALLOCATION = re.compile(rf"(?:{_OWNER})??(?:(?P<value>{NUMBER}) ?%|{_OPEN})")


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
    doubt = _DOUBT.search(text, rest, min(end, rest + 400))
    if firm and (not doubt or A_REMARK.match(text, rest, end) or (stacked and doubt.start() > rest + 1)):
        return Day(date_at(copy, firm, 1), firm.span(1)), firm.end()
    if not doubt:
        raise Unread(start)
    return Day(None, (start, start + len(text[start:end].rstrip()))), end


def read_multipliers(copy: Copy, start: int, end: int) -> tuple[dict[str, Figure], int]:
    """One multiplier, under "", or one for each root."""
    figures: dict[str, Figure] = {}
    position = start
    while len(figures) < 100 and (key := _FOR_ROOTS.match(copy.text, position, end)):
        figure, position = _multiplier(copy, key.end(), end)
        figures |= dict.fromkeys(key[1].split("/"), figure)
    if not figures:
        figures[""], position = _multiplier(copy, start, end)
    return figures, position


def _multiplier(copy: Copy, start: int, end: int) -> tuple[Figure, int]:
    figure, position = read_figure(copy, start, end, None)
    example = _EXAMPLE.search(copy.text, start, position)
    if example and figure.value and number(example[1]) * figure.value != number(example[2]):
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
        count = found[found.lastindex or 1]
        value = Decimal(_TIMES[count]) if count in _TIMES else number(count)
        return Figure(value, found.span()), found.end()
    return read_figure(copy, start, end, Decimal(1))


def read_cusips(copy: Copy, start: int, end: int) -> tuple[list[Entry], int]:
    return _entries(copy.text, _CUSIP, start, end, False)


def read_allocations(copy: Copy, start: int, end: int, stacked: bool) -> tuple[list[Entry], int]:
    return _entries(copy.text, _ALLOCATION, start, end, stacked)


def _entries(text: str, pattern: re.Pattern[str], start: int, end: int, stacked: bool) -> tuple[list[Entry], int]:
    entries: list[Entry] = []
    position = start
    while len(entries) < 100 and (found := pattern.match(text, skip(text, position, end, " ,;"), end)):
        symbol = ticker(found["symbol"]) if found["symbol"] and found["symbol"] != "NEW" else None
        if (entries and not symbol) or (stacked and any(entry.symbol == symbol for entry in entries)):
            break
        value = found["value"] and found["value"].replace(" ", "")
        entries.append(Entry(symbol, value, found.span("value") if value else found.span()))
        position = found.end()
    if not entries:
        raise Unread(start)
    return entries, position
