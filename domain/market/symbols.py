"""Option symbols, as OSI and brokers spell them, and their strikes."""

import datetime as dt
import re
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache

from msgspec import Struct

from occledger.domain.basket import CENT, cents
from occledger.domain.errors import BadInput
from occledger.domain.market.roots import ROOT, bare
from occledger.domain.market.spellings import Right as Right
from occledger.domain.market.spellings import Spelled, spelled

STRIKE_CHARACTERS = "0123456789."
# An OSI strike has five digits of dollars and three of decimals.
STRIKE_LIMIT = 100_000
_MILL = Decimal("0.001")

# The date is read from the right, since a root may end in a digit: SDS1220204C is SDS1 on 2022-02-04.
_SERIES = re.compile(
    r"\s*(?:O:|US\.|[.\-])?\s*([0-9]?[A-Z][A-Z0-9./\- ]{0,11}?)\s*([0-9]{6})\s*([CP])\s*", re.IGNORECASE
)
_UNPADDED = re.compile(r"[1-9][0-9]{0,6}")
_SHORT_STRIKE = re.compile(r"[1-9][0-9]{0,4}(?:\.[0-9]{1,3})?|0?\.[0-9]{1,3}")
_OSI_ROOT_LENGTH = 6
# Indexes that stand in the thousands, so that none of their strikes is under 100.
_HIGH_INDEX = re.compile(r"[1-4]?(?:SPX|NDX|RUT|RUI|OEX|XEO|SOX|MXEA|MXEF)(?:W|P|PM|Q)?")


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
    try:
        return _SERIES.fullmatch(text.strip().rstrip(STRIKE_CHARACTERS)) is not None or spelled(text) is not None
    except BadInput:
        return True


def parse_symbol(text: str) -> OptionSymbol:
    found = read_symbol(text)
    return option_of(found, text, found.usual_strike)


def root_in(text: str) -> str:
    """The root of an option symbol, which is plain even where its strike is not."""
    found = read_symbol(text)
    return option_of(found, text, found.strikes[0]).root


def read_symbol(text: str) -> Spelled:
    """What a symbol states, in any spelling."""
    symbol = text.strip()
    series = symbol.rstrip(STRIKE_CHARACTERS)
    try:
        if not _SERIES.fullmatch(series) and (found := spelled(symbol)):
            return found
        root, expiration, right = parse_series(series)
        digits = symbol[len(series) :]
        if not _UNPADDED.fullmatch(digits) or series.upper().startswith((".", "-", "O:")) or series[-1].isspace():
            strike = parse_strike(digits)
            return Spelled(root, expiration, right, (strike,), strike)
    except BadInput as cause:
        raise BadInput(f"{symbol[:40]!r} is not an option symbol: {cause}") from None
    # Futu counts thousandths and drops the zeros before them, so C7500 is 7.50 there and 7,500 at thinkorswim.
    dollars, thousandths = Decimal(digits), Decimal(digits).scaleb(-3)
    if dollars >= STRIKE_LIMIT:
        return Spelled(root, expiration, right, (thousandths,), thousandths)
    # Strikes are in cents or eighths.
    if (dollars % 10 and dollars % 125) or _HIGH_INDEX.fullmatch(root):
        return Spelled(root, expiration, right, (dollars,), dollars)
    # Series are listed at 7.50 and at 1.25, and hardly at 3.10. No stock's are listed at 10,000.
    in_doubt = dollars >= 10_000 or (dollars >= 1000 and not dollars % 250)
    return Spelled(root, expiration, right, (dollars, thousandths), None if in_doubt else dollars)


def option_of(found: Spelled, text: str, strike: Decimal | None) -> OptionSymbol:
    """The contract, if nothing of it is missing or in doubt."""
    root, expiration, right = found[:3]
    if not (root and expiration and right and found.strikes):
        parts = ("root", "expiration", "right (call or put)", "strike")
        missing = " or ".join(part for part, value in zip(parts, found, strict=False) if not value)
        raise BadInput(f"{text.strip()[:60]!r} is an option with no {missing}")
    if strike is None:
        choices = " or ".join(str(OptionSymbol(root, expiration, right, each)) for each in found.strikes)
        raise BadInput(f"the strike of {text.strip()[:40]!r} is ambiguous: write {choices}")
    if not 0 < strike < STRIKE_LIMIT or strike % _MILL:
        raise BadInput(f"{text.strip()[:60]!r} has a strike of {strike}, which no series can have")
    return OptionSymbol(_root(root), expiration, right, _in_cents(strike))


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
    return _in_cents(strike)


def _in_cents(strike: Decimal) -> Decimal:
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
