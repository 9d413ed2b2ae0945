"""Turns what users type into the ledger's values, or says why it cannot."""

import datetime as dt
import getpass
import os
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import IO, Literal

from occledger.domain.errors import BadInput
from occledger.domain.market.days import day_in, parse_day, split_time
from occledger.domain.market.market_days import market_day
from occledger.domain.market.roots import bare, parse_root
from occledger.domain.market.symbols import looks_like_option, root_in
from occledger.domain.memos.memo import stated

Day = dt.date | str
Moment = dt.datetime | str
Amount = Decimal | int | float | str
Prices = Mapping[str, Amount] | Iterable[str]
File = str | os.PathLike[str] | bytes | IO[bytes]
Bounds = tuple[dt.date | None, dt.datetime | Literal["now"] | None]

_DIGEST = re.compile(r"[0-9a-f]{12,64}")
_MEMO = re.compile(r"[0-9]{1,12}|(?:undated|[0-9]{4}-[0-9]{2}-[0-9]{2})-[0-9a-f]{12}")
# 41,280 is 41.28 to half the world, so a comma is taken only before a decimal point.
_PRICE = re.compile(r"\$?(?:[0-9]{1,9}(?:\.[0-9]{0,20})?|\.[0-9]{1,20}|[0-9]{1,3}(?:,[0-9]{3}){1,2}\.[0-9]{1,20})")
_CONTRACTS = re.compile(r"[-+]?[0-9]{1,9}(?:\.0*)?")
# No contract is older than the listed options market, and arithmetic on days must not overflow.
_FIRST_YEAR, _LAST_YEAR = 1900, 2999


def root_of(symbol: str) -> str:
    """The root itself, or that of an option symbol in any of its forms."""
    return root_in(symbol) if looks_like_option(symbol) else parse_root(symbol)


def prices_of(prices: Prices | None) -> dict[str, Decimal]:
    """Prices by ticker as roots spell it, from a mapping or from texts such as `LGF.A=11.25`."""
    found: dict[str, Decimal] = {}
    given = [prices] if isinstance(prices, str) else () if prices is None else prices
    pairs = given.items() if isinstance(given, Mapping) else (text.partition("=")[::2] for text in given)
    for ticker, value in pairs:
        name, text = bare(ticker.strip()), str(value).strip()
        if not name or not _PRICE.fullmatch(text):
            shown = f"{ticker}={text}".rstrip("=")[:40]
            raise BadInput(f"price: {shown!r} is not a ticker and its price, such as AIV=41.28")
        price = Decimal(text.lstrip("$").replace(",", ""))
        if found.setdefault(name, price) != price:
            raise BadInput(f"price: {name[:40]} has two prices, {found[name]} and {price}")
    return found


def premium_of(premium: Amount | None) -> Decimal | None:
    if premium is None:
        return None
    if not _PRICE.fullmatch(text := str(premium).strip()):
        raise BadInput(f"premium: {text[:40]!r} is not a price as it is quoted, such as 3.90, with no sign")
    return Decimal(text.lstrip("$").replace(",", ""))


def contracts_of(contracts: int | str) -> int:
    if not _CONTRACTS.fullmatch(text := str(contracts).strip()) or not Decimal(text):
        raise BadInput("contracts: expected a whole number from 1 to 999,999,999, with a minus sign for the writer")
    return int(Decimal(text))


def today() -> dt.date:
    return market_day(dt.datetime.now(dt.UTC))


def latest_today() -> dt.date:
    """East of New York, the date that a morning's job passes for today may not have begun there."""
    return max(today(), dt.datetime.now().astimezone().date())


def day_of(value: Day, name: str) -> dt.date:
    if isinstance(value, str):
        try:
            value = parse_day(value)
        except BadInput as error:
            raise BadInput(f"{name}: {error}") from None
    if not isinstance(value, dt.date):
        raise BadInput(f"{name}: {value!r} is not a date")
    if not _FIRST_YEAR <= value.year <= _LAST_YEAR:
        raise BadInput(f"{name}: the year must be from {_FIRST_YEAR} to {_LAST_YEAR}")
    return value.date() if isinstance(value, dt.datetime) else value


def optional_day(value: Day | None, name: str) -> dt.date | None:
    return None if value is None else day_of(value, name)


def day_or_today(value: Day | None, name: str = "on") -> dt.date:
    return today() if value is None else day_of(value, name)


def moment_of(value: Moment | None, name: str, time_of_day: dt.time = dt.time.max) -> dt.datetime | None:
    """A time without a zone is UTC, and a bare date is the end of that day."""
    if value is None:
        return None
    moment = _typed_moment(value.strip(), name) if isinstance(value, str) else value
    day = day_of(moment, name)
    if not isinstance(moment, dt.datetime):
        return dt.datetime.combine(day, time_of_day, dt.UTC)
    return moment.astimezone(dt.UTC) if moment.tzinfo else moment.replace(tzinfo=dt.UTC)


def _typed_moment(text: str, name: str) -> dt.date:
    typed_day, time = split_time(text)
    try:
        if (day := day_in(typed_day)) and not time:
            return day
        return dt.datetime.fromisoformat(f"{day}T{'0' * (time[1] == ':')}{time}" if day else text)
    except BadInput as error:
        raise BadInput(f"{name}: {error}") from None
    except ValueError:
        raise BadInput(f"{name}: {text[:40]!r} is not a time such as 2020-01-02T15:04:05Z") from None


def bounds_of(known_on: Day | None, recorded_at: Moment | None) -> Bounds:
    is_now = isinstance(recorded_at, str) and recorded_at.strip().lower() == "now"
    return optional_day(known_on, "known-on"), "now" if is_now else moment_of(recorded_at, "recorded-at")


def held_and_asked(held_on: Day | None, on: Day | None) -> tuple[dt.date | None, dt.date]:
    day, held = day_or_today(on), optional_day(held_on, "held-on")
    return held, held if held and on is None and day < held <= latest_today() else day


def holding_period(held_on: Day | None, on: Day | None) -> tuple[dt.date | None, dt.date]:
    held, day = held_and_asked(held_on, on)
    if held is not None and held > day:
        raise BadInput(f"the day held, {held}, is after the day asked about, {day}")
    return held, day


def whole_days(value: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise BadInput(f"{name}-days: {value!r} is not a whole number of days, from 0 up")
    return value


def optional_reason(text: str | None) -> str | None:
    return stated(text) if text and text.strip() else None


def digest_of(digest: str) -> str:
    if not _DIGEST.fullmatch(text := digest.strip().lower()):
        raise BadInput("digest: give the digest that `show` prints, or at least its first 12 characters")
    return text


def memo_id_of(memo: int | str) -> str:
    text = str(memo).strip().removeprefix("#").lower()
    if not _MEMO.fullmatch(text):
        raise BadInput(f"{text[:40]!r} is not a memo: give its number, or the id of a memo without one")
    return str(int(text)) if text.isdigit() else text


def actor_of(actor: str | None) -> str:
    if actor is None:
        try:
            actor = getpass.getuser()
        except (ImportError, KeyError, OSError):
            raise BadInput("the system gives no login name: name the actor") from None
    if not actor.strip() or not actor.isprintable() or len(actor) > 200:
        raise BadInput("an actor is a name on one line, of up to 200 characters")
    return actor.strip()
