"""Option symbols: padded OSI, unpadded, with an `O:` prefix, and the dotted short form; and their strikes."""

import datetime as dt
import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import Literal

from msgspec import Struct

from occledger.domain.basket import CENT, cents
from occledger.domain.errors import BadInput
from occledger.domain.roots import ROOT, bare

Right = Literal["call", "put"]

STRIKE_CHARACTERS = "0123456789."
# An OSI strike has five digits of dollars and three of decimals.
STRIKE_LIMIT = 100_000
_MILL = Decimal("0.001")

# The date is read from the right, since a root may end in a digit: SDS1220204C is SDS1 on 2022-02-04.
_SERIES = re.compile(r"\s*(?:O:|[.\-])?\s*([0-9]?[A-Z][A-Z0-9./\- ]{0,11}?)\s*([0-9]{6})\s*([CP])\s*", re.IGNORECASE)
_SHORT_STRIKE = re.compile(r"[1-9][0-9]{0,4}(?:\.[0-9]{1,3})?|0?\.[0-9]{1,3}")
_OSI_ROOT_LENGTH = 6


class OptionSymbol(Struct, frozen=True):
    root: str
    expiration: dt.date
    right: Right
    strike: Decimal

    def __str__(self) -> str:
        return osi_series(self.root, self.expiration, self.right) + osi_strike(self.strike)


def osi_series(root: str, expiration: dt.date, right: Right) -> str:
    return f"{root:<6}{expiration.isoformat()[2:].replace('-', '')}{'C' if right == 'call' else 'P'}"


def osi_strike(strike: Decimal) -> str:
    return f"{int(strike * 1000):08d}"


def looks_like_option(text: str) -> bool:
    return _SERIES.fullmatch(text.strip().rstrip(STRIKE_CHARACTERS)) is not None


def parse_symbol(text: str) -> OptionSymbol:
    symbol = text.strip()
    series = symbol.rstrip(STRIKE_CHARACTERS)
    try:
        return OptionSymbol(*parse_series(series), parse_strike(symbol[len(series) :]))
    except BadInput as cause:
        raise BadInput(f"{symbol[:40]!r} is not an option symbol: {cause}") from None


def parse_series(text: str) -> tuple[str, dt.date, Right]:
    """A symbol up to its strike."""
    match = _SERIES.fullmatch(text)
    if not match or not match[1].isascii():
        raise BadInput("expected a root, a date, C or P, and a strike, as in SNH1  160115C00015000 or .SNH1160115C15")
    return _root(match[1]), _expiration(match[2]), "call" if match[3] in "Cc" else "put"


def parse_strike(text: str) -> Decimal:
    if len(text) == 8 and text.isdigit():
        strike = Decimal(text).scaleb(-3)
    elif _SHORT_STRIKE.fullmatch(text):
        strike = Decimal(text)
    else:
        raise BadInput("its strike is neither eight digits, such as 00087500, nor a price, such as 87.5")
    if not strike:
        raise BadInput("its strike is zero")
    return in_cents if (in_cents := round(strike, 2)) == strike else strike


@lru_cache(1 << 16)
def _root(text: str) -> str:
    root = bare(text)
    if len(root) > _OSI_ROOT_LENGTH or not ROOT.fullmatch(root):
        raise BadInput(f"its root, {root}, is longer than {_OSI_ROOT_LENGTH} characters")
    return root


@lru_cache(1 << 14)
def _expiration(text: str) -> dt.date:
    try:
        return dt.date(2000 + int(text[:2]), int(text[2:4]), int(text[4:]))
    except ValueError:
        raise BadInput(f"its expiration, {text}, is not a date written as YYMMDD") from None


def adjusted_strike(
    strike: Decimal, divisor: Decimal | None, reduction: Decimal | None, increment: Decimal | None = None
) -> Decimal:
    """The strike after one adjustment, rounded half up to the increment or cent. An untouched one keeps its digits."""
    if reduction:
        strike = _rounded(strike - reduction, increment)
    if divisor is not None and divisor != 1:
        strike = _rounded(strike / divisor, increment)
    return strike


def is_strike_increment(increment: Decimal) -> bool:
    """Whether a symbol can spell its multiples: whole cents, a binary fraction of a point, or the tenth of a cent."""
    return increment == _MILL or (CENT <= increment <= 10 and not (increment % CENT and increment * 64 % 1))


def _rounded(strike: Decimal, increment: Decimal | None) -> Decimal:
    if increment is None:
        return cents(strike)
    multiple = (strike / increment).to_integral_value(ROUND_HALF_UP) * increment
    # Series in eighths are listed in cents: 23 3/8 is 23.38.
    return multiple if increment < CENT else cents(multiple)
