"""What a row holds. A contract may be stated in several cells, and they must agree."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from operator import itemgetter
from typing import Literal, NamedTuple

from occledger.domain.errors import BadInput
from occledger.domain.market.roots import bare, parse_root
from occledger.domain.market.spellings import RIGHTS, Spelled
from occledger.domain.market.symbols import OptionSymbol, looks_like_option, option_of, read_symbol
from occledger.domain.reading import Problem
from occledger.infra.brokers.columns import Columns, Role, StrikeUnit, key, unread
from occledger.infra.brokers.notation import Days, Quantities, unwrapped
from occledger.projections.answers.positions import TICKER

Kind = Literal["option", "stock", "futures options", "futures", "cash", "other securities"]

_SAY_THOUSANDTHS = "give --strikes thousandths"
_CACHE_SIZE = 50_000
_ROLES: tuple[Role, ...] = (
    "symbol",
    "description",
    "root",
    "underlying",
    "expiration",
    "strike",
    "right",
    "kind",
    "size",
    "other_size",
)
_KINDS: dict[Kind, re.Pattern[str]] = {
    "futures options": re.compile(r"fop|fsfop|.*futur.*opt.*|.*opt.*futur.*|期货期权"),
    "option": re.compile(r"opt|.*option.*|opciones.*|.*期权|c|p|calls?|puts?"),
    "futures": re.compile(r"fut|futures?"),
    "stock": re.compile(r"stk|eq|(?:common)?stocks?|equity|equities|etfs?.*|adr|aktien|股票"),
    "cash": re.compile(r"cash.*|moneymarket.*|forex"),
    "other securities": re.compile(r".*bonds?|bill|.*funds?|fixedincome|treasur.*|war|warrants?|crypto.*|cfds?|debt"),
}
# A call or a put beside a number or a date. "NASDAQ 100 COVERED CALL" and "S&P 500 PUT WRITE" are funds.
_OPTION_WORDS = re.compile(
    r"""^(?:CALL|PUT)\b.*[0-9] | [0-9]\ ?(?:CALL|PUT)S?\b(?!.*(?:WRITE|SELL|ETF|FUND|FD|STRAT))
    | \b(?:CALL|PUT)\ \$[0-9] | [0-9]{6}\ ?[CP]\ ?[0-9] | [0-9].*[0-9]\ ?[CP购購沽]$ | [0-9]\ [CP][0-9.]+$""",
    re.I | re.VERBOSE,
)
_OSI = re.compile(r"([A-Z]{1,5}[0-9]?) *([0-9]{6}[CP][0-9]{8})")
_RIGHT_WORD = re.compile(r"^(CALL|PUT)\b|\b(CALL|PUT)$", re.I)
_SHARES = re.compile(r"\b([0-9]{1,6}) SHS\b", re.I)
_NOTHING = frozenset({"", "-", "--", "N/A", "n/a"})
# A stock future has an expiration and a multiplier, as an option does.
_FUTURE = re.compile(r"[A-Z]+[0-9][A-Z]", re.I)


class Held(NamedTuple):
    # The cell that names it.
    symbol: str
    option: OptionSymbol | None = None
    kind: Kind | None = None
    # Each size of contract that the row states.
    sizes: tuple[Decimal, ...] = ()
    described: bool = False
    fault: str | None = None
    warnings: tuple[Problem, ...] = ()


class Contracts:
    def __init__(
        self, columns: Columns, sample: Sequence[list[str]], amounts: Quantities, days: Days, unit: StrikeUnit | None
    ) -> None:
        self._read = [(role, columns.header[place]) for role in _ROLES for place in columns[role]]
        places = columns.of(*_ROLES)
        # With one place, `itemgetter` would give a cell and not a tuple.
        self._cells = itemgetter(*places, places[0])
        self._amount, self._days = amounts.amount, days
        self._expirations = lru_cache(_CACHE_SIZE)(self._read_expirations)
        self._given_unit = unit
        self.unit = unit or _unit_shown([row[place] for row in sample for place in columns["symbol"][:1]])
        self._held = lru_cache(_CACHE_SIZE)(self._settled)
        self._symbol, self._rooted = places[0], len(columns.of(*_ROLES[:4]))
        self._sizes: dict[tuple[str, ...], tuple[Decimal, ...] | None] = {}

    def confirmed(self, cells: list[str]) -> tuple[str, tuple[Decimal, ...]] | None:
        """The root and the stated sizes, if the symbol is OSI and the rest of the row agrees with it.

        A long file has many series, but few that differ in more than the root. Each of those is checked once.
        """
        symbol = cells[self._symbol]
        if not (found := _OSI.fullmatch(symbol)) or (root := found[1]) in RIGHTS:
            return None
        stated = self._cells(cells)
        names = [
            "\0" + cell[len(root) :] if cell.startswith(root) else cell and root + cell
            for cell in stated[1 : self._rooted]
        ]
        shape = (found[2], *names, *stated[self._rooted : -1])
        if shape not in self._sizes:
            if len(self._sizes) >= _CACHE_SIZE:
                self._sizes.clear()
            held = self._settled(stated)
            agrees = str(held.option) == root.ljust(6) + found[2] and not held.warnings
            self._sizes[shape] = held.sizes if agrees else None
        sizes = self._sizes[shape]
        return None if sizes is None else (root, sizes)

    def held(self, cells: list[str]) -> Held:
        return self._held(self._cells(cells))

    def _settled(self, cells: tuple[str, ...]) -> Held:
        stated = [
            (role, header, text)
            for (role, header), cell in zip(self._read, cells, strict=False)
            if cell
            and (text := cell if role in ("strike", "size") and cell[-1].isdigit() else unwrapped(cell)) not in _NOTHING
        ]
        symbol = next((text for role, _, text in stated if role in ("symbol", "root", "underlying")), "")
        kinds = [kind for role, _, text in stated if role == "kind" and (kind := _kind(text))]
        if "futures options" in kinds or symbol.startswith("./"):
            return Held(symbol, kind="futures options")
        if symbol.startswith("/"):
            return Held(symbol, kind="futures options" if any(each[0] == "strike" for each in stated) else "futures")
        try:
            return self._contract(stated, symbol, kinds)
        except BadInput as fault:
            named = symbol or next((text for role, _, text in stated if role == "description"), "")
            return Held(named, kind="option", fault=str(fault))

    def _contract(self, stated: list[tuple[Role, str, str]], symbol: str, kinds: list[Kind]) -> Held:
        spelled: list[tuple[Role, str, str, Spelled]] = []
        is_other = bool(kinds) and "option" not in kinds and kinds != ["cash"]
        for role, header, text in stated:
            if role in ("symbol", "description") and (found := _spelled(text, role == "symbol" and text == symbol)):
                spelled.append((role, header, text, found))
        if not spelled and (is_other or not self._resembles_option(stated, symbol, kinds)):
            return Held(
                symbol, kind=next(iter(kinds), None), described=any(each[0] == "description" for each in stated)
            )
        if "stock" in kinds and "option" not in kinds and not any(role == "symbol" for role, *_ in spelled):
            raise BadInput(f"{spelled[0][2][:60]!r} is an option, and the row calls it a stock")
        if _OPTION_WORDS.search(symbol) and not (spelled and spelled[0][2] == symbol):
            read_symbol(symbol)
        name = spelled[0][2] if spelled else " ".join(text for _, _, text in stated)
        whole = spelled[0][3] if spelled else Spelled()
        if whole.root and spelled[0][0] == "description":
            # A description may name the stock, where a column has the adjusted root.
            roots = (bare(text) for role, _, text in stated if role in ("symbol", "root") and TICKER.fullmatch(text))
            whole = whole._replace(root=next((each for each in roots if _is_class_of(each, whole.root)), whole.root))
        sizes = [found.size for *_, found in spelled if found.size]
        for _, header, text, found in spelled[1:]:
            whole = _joined(whole, found, name, header, text)
        is_complete, warnings = all(whole[:4]), []
        for role, header, text in stated:
            try:
                if role in ("size", "other_size"):
                    sizes.append(self._number(header, text))
                elif role == "description" and (shares := _SHARES.search(text)):
                    sizes.append(Decimal(shares[1]))
                part = self._part(role, header, text, whole)
            except BadInput as cause:
                if not is_complete or (role == "expiration" and self._expirations(text)):
                    raise
                warnings.append(unread(str(cause)))
                continue
            if part:
                whole = _joined(whole, part, name, header, text)
        if whole.root is None:
            whole = whole._replace(root=_root_column(stated))
        elif TICKER.fullmatch(symbol) and any(each[0] == "symbol" for each in stated):
            _joined(whole, Spelled(bare(symbol)), name, "the symbol", symbol)
        option = option_of(whole, name, self._strike(whole, name))
        if not self._given_unit and not any(each[3].strikes for each in spelled):
            warnings += (
                Problem("strike_unit", f"{text} in {header!r} was read as dollars; if it is not, {_SAY_THOUSANDTHS}")
                for role, header, text in stated
                if role == "strike" and _may_be_thousandths(text) and (int(text) % 250 == 0 or len(text) > 4)
            )
        return Held(
            name if spelled and spelled[0][3].root else str(option),
            option,
            "option",
            tuple(dict.fromkeys(filter(None, sizes))),
            warnings=tuple(warnings),
        )

    def _resembles_option(self, stated: list[tuple[Role, str, str]], symbol: str, kinds: list[Kind]) -> bool:
        is_ticker = TICKER.fullmatch(symbol) and not _FUTURE.fullmatch(symbol)
        return "option" in kinds or any(
            (role in ("symbol", "description") and _OPTION_WORDS.search(text))
            or (role == "right" and text.upper() in RIGHTS)
            or (role == "strike" and self._amount(text) != 0)
            or (role == "expiration" and is_ticker and text.strip("0"))
            # A stock's round lot is 100 too.
            or (role == "size" and is_ticker and self._amount(text) == 100 and key(header) != "lotsize")
            for role, header, text in stated
        )

    def _part(self, role: Role, header: str, text: str, whole: Spelled) -> Spelled | None:
        """What a column of its own states."""
        if role == "strike":
            if _may_be_thousandths(text):
                scaled = Decimal(text).scaleb(-3)
                if Decimal(text) not in whole.strikes and (
                    scaled in whole.strikes or self._given_unit == "thousandths"
                ):
                    return Spelled(strikes=(scaled,), usual_strike=scaled)
            # A strike of 0 stands for none.
            strike = Decimal(text).scaleb(-3) if re.fullmatch("0[0-9]{7}", text) else self._number(header, text)
            return Spelled(strikes=(strike,), usual_strike=strike) if strike else None
        if role == "expiration":
            days = self._expirations(text)
            if whole.expiration and _is_expiration(whole.expiration, text, days):
                return None
            if len(days) != 1:
                fix = "is ambiguous: give --date-order mdy or dmy" if days else "is not a date"
                raise BadInput(f"the expiration {text[:40]!r} in {header!r} {fix}")
            return Spelled(expiration=next(iter(days)))
        if role == "right" and text.upper() not in RIGHTS:
            raise BadInput(f"{text[:40]!r} in {header!r} is neither a call nor a put")
        if role in ("right", "kind"):
            right = RIGHTS.get(text.upper().removesuffix(" OPTION"))
            return Spelled(right=right) if right else None
        if role == "description" and (found := _RIGHT_WORD.search(text)):
            return Spelled(right=RIGHTS[(found[1] or found[2]).upper()])
        return Spelled(parse_root(text)) if role == "root" else None

    def _read_expirations(self, text: str) -> set[dt.date]:
        day = text.partition(" (")[0].removesuffix(".0")
        return self._days.readings(f"20{day}" if len(day) == 6 and day.isdigit() else day)

    def _number(self, header: str, text: str) -> Decimal:
        if (number := self._amount(text)) is None:
            raise BadInput(f"{text[:40]!r} in {header!r} is not a number, or needs --decimal")
        return number

    def _strike(self, whole: Spelled, name: str) -> Decimal | None:
        if len(whole.strikes) == 2 and self.unit:
            return whole.strikes[self.unit == "thousandths"]
        if len(whole.strikes) == 2 and whole.usual_strike is None:
            many, few = whole.strikes
            said = f"{many} or {few.normalize():f}; say which with --strikes dollars or --strikes thousandths"
            raise BadInput(f"the strike of {name[:40]!r} is ambiguous: {said}")
        return whole.usual_strike


def _may_be_thousandths(strike: str) -> bool:
    """Back-office files write 12.50 as 12500."""
    return bool(re.fullmatch("[1-9][0-9]{3,7}|0[0-9]{3,6}", strike))


def _spelled(text: str, is_symbol: bool) -> Spelled | None:
    if text.isalpha():
        return None
    try:
        return read_symbol(text)
    except BadInput:
        if looks_like_option(text) and (is_symbol or not text[-1].isalpha() or " " in text):
            raise
        return None


def _joined(whole: Spelled, part: Spelled, name: str, header: str, text: str) -> Spelled:
    strikes = tuple(each for each in whole.strikes if each in part.strikes) if whole.strikes and part.strikes else None
    differences = {
        "root": whole.root and part.root and not _is_class_of(whole.root, part.root),
        "expiration": whole.expiration and part.expiration and whole.expiration != part.expiration,
        "right": whole.right and part.right and whole.right != part.right,
        "strike": strikes == (),
    }
    if any(differences.values()):
        what = " and ".join(each for each, differs in differences.items() if differs)
        raise BadInput(f"{name[:60]!r} and {text[:60]!r} in {header!r} disagree on the {what}")
    strikes = strikes or whole.strikes or part.strikes
    usual = strikes[0] if len(strikes) == 1 else whole.usual_strike or part.usual_strike
    return Spelled(
        whole.root or part.root, whole.expiration or part.expiration, whole.right or part.right, strikes, usual
    )


def _is_class_of(root: str, other: str) -> bool:
    """A description often names the underlying, where the symbol has SNH1, 2SNH or SPXW."""
    return root == other or (other.isalpha() and root.lstrip("0123456789").startswith(other))


def _is_expiration(expiration: dt.date, text: str, days: set[dt.date]) -> bool:
    # Until 2015 a symbol bore the Saturday after the last day of trading.
    friday = expiration - dt.timedelta(days=1) if expiration.weekday() == 5 else expiration
    if days:
        return expiration in days or friday in days
    # A month alone, or a month and day: "202106", "Jun-21", "June 18".
    months = (f"{expiration:%b}", f"{expiration:%B}")
    ends = ("", f"{expiration:%y}", str(expiration.year), str(expiration.day))
    return key(text) in (f"{expiration:%Y%m}", *(key(month + end) for month in months for end in ends))


def _root_column(stated: list[tuple[Role, str, str]]) -> str | None:
    tickers = (text for role, _, text in stated if role in ("symbol", "underlying") and TICKER.fullmatch(text))
    return next(map(bare, tickers), None)


@lru_cache(1 << 10)
def _kind(text: str) -> Kind | None:
    return next((kind for kind, pattern in _KINDS.items() if pattern.fullmatch(key(text[:60]))), None)


def _unit_shown(symbols: list[str]) -> StrikeUnit | None:
    """One program wrote the whole file, so a strike that has one reading shows how to read the others."""
    shown: set[StrikeUnit] = set()
    for symbol in map(unwrapped, symbols):
        with suppress(BadInput):
            if found := re.fullmatch(r"[^-.].*[0-9]{6}[CP]([1-9][0-9]{0,6}|[0-9]*\.[0-9]+)", symbol):
                strikes = read_symbol(symbol).strikes
                # No series is listed at 0.16, though some are at 0.50.
                if strikes == (Decimal(found[1]),) or (len(found[1]) < 4 and strikes[0] % 250):
                    shown.add("dollars")
                elif len(strikes) == 1:
                    shown.add("thousandths")
    return shown.pop() if len(shown) == 1 else None
