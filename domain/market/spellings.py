"""The ways in which brokers spell an option, beside OSI. Some state only part of the contract."""

import datetime as dt
import re
from decimal import Decimal
from functools import cache, lru_cache
from typing import Literal, NamedTuple

from occledger.domain.errors import BadInput
from occledger.domain.market.days import SHORT_MONTHS
from occledger.domain.market.roots import bare

Right = Literal["call", "put"]


class Spelled(NamedTuple):
    """What a text states of a contract. None, or no strike, is what it leaves out."""

    root: str | None = None
    expiration: dt.date | None = None
    right: Right | None = None
    # Every strike that its digits could mean.
    strikes: tuple[Decimal, ...] = ()
    # The one that they mean if nothing says otherwise.
    usual_strike: Decimal | None = None
    # Shares per contract.
    size: Decimal | None = None


RIGHTS: dict[str, Right] = {
    **dict.fromkeys(("C", "CALL", "CALLS", "购", "購", "看涨", "认购"), "call"),
    **dict.fromkeys(("P", "PUT", "PUTS", "沽", "看跌", "认沽"), "put"),
}
# No spelling is as short as a bare root, which every command asks about. So the forms are compiled only when needed.
_SHORTEST, _LONGEST = 8, 200
_compiled = cache(re.compile)

_ROOT = r"(?P<root>[0-9]?[A-Z][A-Z0-9]{0,5}(?:[./\- ][A-Z][0-9]?)??)"
_RIGHT = r"(?P<right>CALLS?|PUTS?|C|P)"
_RIGHT_WORD = r"(?P<right>CALL|PUT)"
_PRICE = r"(?P<strike>(?:[0-9]{1,2},[0-9]{3}|[0-9]{1,5})(?:\.[0-9]{1,4})?|\.[0-9]{1,4})"
_STRIKE = rf"\$?{_PRICE}"
_MONTH = rf"(?:{'|'.join(SHORT_MONTHS)})[A-Z]{{0,6}}"
_YEAR = r"(?:20)?[0-9]{2}"
# Options listed in the United States are spelled with the month first, wherever the account is.
_DAYS = (
    rf"(?P<day>[0-9]{{1,2}})[ -]?(?P<month>{_MONTH})[ -]?(?P<year>{_YEAR})",
    rf"(?P<month>{_MONTH}) ?(?P<day>[0-9]{{1,2}})(?:,? '?|')(?P<year>{_YEAR})",
    rf"(?P<month>[0-9]{{1,2}})[/-](?P<day>[0-9]{{1,2}})[/-](?P<year>{_YEAR})",
    r"(?P<year>20[0-9]{2})-(?P<month>[0-9]{2})-(?P<day>[0-9]{2})",
    rf"(?P<year>{_YEAR})(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})",
)
_DAY_FORMS = [re.compile(form) for form in _DAYS]
_DAY = "(?P<expiration>" + "|".join(re.sub(r"\?P<\w+>", "?:", form) for form in _DAYS) + ")"
_CYCLE = r"(?: (?:\((?:WEEKLYS?|QUARTERLYS?|MONTHLYS?|EOM|MINI|[A-Z]{3,6}DAY)[ 0-9]*\)|\[?[AP]M\]?|\([AP]M\)))*"
_SHARES = r"(?: \((?P<size>[0-9]{1,6}(?:\.[0-9]+)?) SHS\))?"

_FORMS = (
    # "DG 21MAR25 65 P", "SMAL 04/01/2020 32.00 P", "TWTR Feb 15 '19 $41 Call", "MSFT 270617 390.00C"
    rf"{_ROOT} {_DAY} {_STRIKE} ?{_RIGHT}{_SHARES}",
    # "SPY 1/2/2024 Put $474.00", "CP 06/18/2021 00:00:00 EDT Call $400.00", "JAGX US 01/21/22 C2.5"
    rf"{_ROOT}(?: US)? {_DAY}(?: [0-9:]{{8}} [A-Z]{{3}})? {_RIGHT} ?{_STRIKE}(?: EQUITY| INDEX)?",
    # "MDU1 $30 Call 4/17/2025"
    rf"{_ROOT} {_STRIKE} ?{_RIGHT} (?:EXP )?{_DAY}",
    # "CALL XYZ 425.00 EXP 02-13-26"
    rf"{_RIGHT_WORD} {_ROOT} {_PRICE} EXP {_DAY}{_SHARES}",
    # "CALL PEPSICO INC $140 EXP 04/17/20", which names the company and not the root
    rf"{_RIGHT_WORD} .+ {_STRIKE} EXP {_DAY}(?: .*)?",
    # "CALL (SPY) SPDR S&P500 ETF JAN 25 19 $265 (100 SHS)"
    rf"{_RIGHT_WORD} \({_ROOT}\)(?:.*?[^0-9])??{_DAY} \${_PRICE}{_SHARES}",
    # "100 (Weeklys) 31 MAY 22 4650 PUT", with or without a ticker before it
    rf"(?:{_ROOT} )?(?P<size>[0-9]{{1,6}}){_CYCLE} {_DAY}{_CYCLE} {_STRIKE} {_RIGHT_WORD}",
    # "微软 270617 390.00购"
    rf".+ {_DAY} {_STRIKE} ?(?P<right>[CP购購沽])",
)
# "XYZ#B1326C425000": a letter for the month and the right, the day, the year, and a letter for the strike's decimals.
_CODED = re.compile(rf"{_ROOT}#(?P<month>[A-X])(?P<day>[0-9]{{2}})(?P<year>[0-9]{{2}})([A-E])([0-9]{{6}})")
# "SPX APR2022 4300 P [SPXW  220429P04300000 100]"
_BRACKETED = re.compile(
    rf"""\S+(?:\ [A-Z])?\ (?:(?P<month>{_MONTH})\ ?(?P<year>20[0-9]{{2}})|{_DAY})\ {_STRIKE}\ {_RIGHT}
    \ \[{_ROOT}\ ?(?P<code>[0-9]{{6}})(?P<letter>[CP])(?P<digits>[0-9]{{8}})(?:\ (?P<size>[0-9]{{1,6}}))?\]""",
    re.VERBOSE,
)


def spelled(text: str) -> Spelled | None:
    """None for a text in no known spelling. Raises `BadInput` for one that is in a known spelling, and impossible."""
    if not _SHORTEST <= len(text) <= _LONGEST:
        return None
    text = " ".join(text.upper().replace("’", "'").split())
    if found := _CODED.fullmatch(text):
        return _coded(found)
    if found := _BRACKETED.fullmatch(text):
        return _bracketed(found)
    for form in _FORMS:
        if found := _compiled(form).fullmatch(text):
            parts, strike = found.groupdict(), _strike(found["strike"])
            root, size = parts.get("root"), parts.get("size")
            day, right = _expiration(found["expiration"]), RIGHTS[found["right"]]
            return Spelled(root and bare(root), day, right, (strike,), strike, Decimal(size) if size else None)
    return None


def _coded(found: re.Match[str]) -> Spelled:
    is_put, month = divmod(ord(found["month"]) - ord("A"), 12)
    day = _date(found[0], int(found["year"]), month + 1, int(found["day"]))
    scaled = tuple(Decimal(found[6]).scaleb(-places) for places in range(1, 6))
    return Spelled(bare(found["root"]), day, "put" if is_put else "call", scaled, scaled[ord(found[5]) - ord("A")])


def _bracketed(found: re.Match[str]) -> Spelled:
    day, strike, right = _expiration(found["code"]), _strike(found["strike"]), RIGHTS[found["right"]]
    if found["month"]:
        same_day = (int(found["year"]), found["month"][:3]) == (day.year, SHORT_MONTHS[day.month - 1])
    else:
        same_day = _expiration(found["expiration"]) == day
    if not same_day or right != RIGHTS[found["letter"]] or strike * 1000 != int(found["digits"]):
        raise BadInput("the symbol in brackets is not the contract described before it")
    size = Decimal(found["size"]) if found["size"] else None
    return Spelled(bare(found["root"]), day, right, (strike,), strike, size)


def _strike(text: str) -> Decimal:
    return Decimal(text.replace(",", ""))


@lru_cache(1 << 14)
def _expiration(text: str) -> dt.date:
    found = next(match for form in _DAY_FORMS if (match := form.fullmatch(text)))
    month = int(found["month"]) if found["month"].isdigit() else SHORT_MONTHS.index(found["month"][:3]) + 1
    return _date(text, int(found["year"]), month, int(found["day"]))


def _date(text: str, year: int, month: int, day: int) -> dt.date:
    try:
        return dt.date(2000 + year % 100, month, day)
    except ValueError:
        raise BadInput(f"its expiration, {text}, is not a date") from None
