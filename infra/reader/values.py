"""The short values in a table of terms: dates, multipliers, CUSIPs and allocations."""

import datetime as dt
import re
from decimal import Decimal
from typing import NamedTuple

from occledger.domain.reading import Span
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.tokens import ASIDE, DATE, MONEY, NUMBER, TICKER, WEEKDAY, date_at, number, skip, ticker

UNCHANGED = r"(?:NO CHANGES?|(?:WILL )?(?:REMAINS? )?UNCHANGED|NOT ADJUSTED)\b"
_FIRM_DATE = re.compile(
    r"(?:EFFECTIVE,? )?(?:ON |(?:(?:AT|BEFORE|PRIOR TO|ON|WITH) )?"
    r"THE (?:MARKET )?OPEN(?:ING)? (?:OF (?:BUSINESS|TRADING) )?(?:ON )?)?"
    rf"{WEEKDAY}({DATE})(?: ?\((?:EX-DATE|EX-DISTRIBUTION DATE|(?:AT|BEFORE) THE (?:MARKET )?OPEN(?:ING)?)\)"
    r"|,? (?:AT|BEFORE) THE (?:MARKET )?OPEN(?:ING)?(?: OF BUSINESS)?)?"
)
_DOUBT = re.compile(
    r"\?\?|ANTICIPATED|EXPECTED|\bTBD\b|TO BE (?:DETERMINED|ANNOUNCED)|DAY (?:AFTER|FOLLOWING)|ON OR (?:ABOUT|AROUND)"
    r"|PENDING|CONTINGENT|SUBJECT TO|UNKNOWN|TENTATIVE|\bIF\b"
)
_FIGURE = re.compile(rf"(?:(?P<figure>{NUMBER})(?![%/)A-Z])|{UNCHANGED})(?:\.? ?(?P<aside>{ASIDE}))?")
_EXAMPLE = re.compile(rf"({NUMBER}) (?:YIELDS|EQUALS|WILL EQUAL|WILL YIELD|=) ({MONEY})")
_ILLUSTRATES = re.compile(r"\( ?(?:E\. ?G|I\. ?E|FOR |A PREMIUM|NO CHANGE|UNCHANGED|SEE |1\.00? )")
_TIMES = {"DOUBLED": 2, "TRIPLED": 3, "QUADRUPLED": 4, "QUINTUPLED": 5}
_IN_WORDS = re.compile(
    rf"(?:WILL BE )?(?:(?P<word>{'|'.join(_TIMES)})|(?:MULTIPLIED BY|INCREASED BY A FACTOR OF|TIMES) (?P<by>{NUMBER})"
    rf"|(?:INCREASED )?(?P<times>{NUMBER}) ?(?:TIMES|X\b|FOR 1\b)(?: THE (?:EXISTING|CURRENT) (?:NUMBER|POSITIONS?))?)"
)
_OWNER = rf"(?:\(NEW\) |NEW )?\(?(?P<symbol>{TICKER}|[A-Z]{{1,6}} (?:WS|RT|WT|[A-Z]))\)?(?: ?\(?NEW\)?)? ?[:-]? ?"
_OPEN = r"TBD|TBA|TO BE (?:DETERMINED|ANNOUNCED)|N/A|UNKNOWN|\?\?+"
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
    if firm and (not doubt or text.startswith("NOTE", rest) or (stacked and doubt.start() > rest + 1)):
        return Day(date_at(copy, firm, 1), firm.span(1)), firm.end()
    if not doubt:
        raise Unread(start)
    return Day(None, (start, start + len(text[start:end].rstrip()))), end


def read_multiplier(copy: Copy, start: int, end: int) -> tuple[Figure, int]:
    figure, position = read_figure(copy, start, end, None)
    example = _EXAMPLE.search(copy.text, start, position)
    if example and figure.value and number(example[1]) * figure.value != number(example[2]):
        message = f"the multiplier is {figure.value}, but its example says {copy.quote(*example.span())}"
        copy.hold("multiplier_example", message, (start, position))
    return figure, position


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
        value = Decimal(_TIMES[found["word"]]) if found["word"] else number(found["by"] or found["times"])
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
