"""OCC's daily Equity Special Settlements report: a printed page, with a row for each component."""

import datetime as dt
import re
from collections import defaultdict
from functools import partial

from occledger.domain.errors import BadInput
from occledger.domain.market.roots import parse_root
from occledger.domain.statements import OCC, StatedBasket, Statement
from occledger.infra.statements.baskets import NotUnderstood, Parts, by_root, number, shown

_TITLE = re.compile(r"NON-STANDARD\s+SETTLEMENTS\s+MRD\s+REPORT")
# "ACTIVITY DATE 03/15/21"
_DAY = re.compile(r"ACTIVITY\s+DATE:?\s+([0-9]{2})/([0-9]{2})/([0-9]{2})\b")
# The first character of a line steers a printer: "1" starts a page, and "-" skips two lines.
_HEADING = re.compile(r"[01-]?\s*(?:THE\s+OPTIONS\s+CLEARING\s+CORPORATION|REC\s+PROD\s|ID\s+ID\s+ID\s|$)")
# "-   REPORT DETAIL TOTAL   520"
_TOTAL = re.compile(r"-?\s*REPORT\s+DETAIL\s+TOTAL[\s:]+([0-9][0-9,]{0,8})")
_CUSIP = re.compile(r"[0-9A-Z]{8}[0-9]")
_FIELDS = 14


def identifies(text: str) -> bool:
    return _TITLE.search(text, 0, 2000) is not None


def read(text: str) -> Statement:
    # A root is listed again for each group of its series: ordinary, long-term and FLEX.
    groups: dict[tuple[str, ...], list[list[str]]] = defaultdict(list)
    days, total, rows = set(), None, 0
    for place, line in enumerate(text.splitlines(), 1):
        fields = line.split()
        if total is not None and fields:
            raise BadInput(f"line {place} follows the report's total: give each day's report as its own file")
        if len(fields) > 1 and fields[0] in ("0706", "706"):
            if len(fields) == _FIELDS + 1 and _CUSIP.fullmatch(fields[8]):
                del fields[8]
            groups[tuple(fields[1:5])].append(fields)
            rows += 1
        elif _TITLE.search(line):
            days.add(_day(line))
        elif found := _TOTAL.fullmatch(line.strip()):
            total = int(found[1].replace(",", ""))
        elif not _HEADING.match(line.strip()):
            raise BadInput(f"line {place}, {shown(line.strip())}, is not a line of OCC's report, or is cut short")
    if total is None:
        raise BadInput("OCC's report is cut short: its last line, REPORT DETAIL TOTAL, is missing")
    if total != rows:
        raise BadInput(f"OCC's report gives a total of {total} rows, but has {rows}")
    if len(days) != 1:
        raise BadInput("the pages of OCC's report have different activity dates")
    on = days.pop()
    listed = ((parse_root(key[0]), group) for key, group in groups.items())
    return Statement(OCC, on, by_root(listed, partial(_basket, day=f"{on:%Y%m%d}")))


def _day(line: str) -> dt.date:
    try:
        if found := _DAY.search(line):
            return dt.date(2000 + int(found[3]), int(found[1]), int(found[2]))
    except ValueError:
        pass
    raise BadInput("OCC's report has no activity date written as mm/dd/yy")


def _basket(rows: list[list[str]], day: str) -> StatedBasket:
    parts, numbers, totals = Parts(), [], set()
    for row in rows:
        if len(row) != _FIELDS:
            raise NotUnderstood(f"a row has {len(row)} fields, where {_FIELDS} are known")
        _, _, kind, currency, group, total, place, symbol, units, method, _, fixed, processed, _ = row
        if kind != "OSTK" or currency != "USD" or group not in ("EU", "EF", "EL"):
            raise NotUnderstood(f"a product listed as {shown(f'{kind} {currency} {group}')} is not understood")
        if processed != day:
            raise NotUnderstood(f"a row is dated {shown(processed)}, which is not the report's day")
        numbers.append(number(place))
        totals.add(number(total))
        # The method says what is cash: the row may name the stock that was bought out.
        if method == "MON":
            parts.add_cash(number(units) * number(fixed))
        elif method in ("CNS", "BTB") and not number(fixed):
            parts.add_shares(symbol, units)
        else:
            raise NotUnderstood(
                f"settlement by {shown(method)} with a fixed amount of {shown(fixed)} is not understood"
            )
    if totals != {len(rows)} or sorted(numbers) != list(range(1, len(rows) + 1)):
        listed = f"OCC's report has {len(rows)} of its {max(totals)} components"
        raise NotUnderstood(f"{listed}, so the basket is incomplete" if len(rows) < max(totals) else "its rows repeat")
    return parts.basket()
