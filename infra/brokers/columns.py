"""What each column of a table of positions says, by its header or else by its values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from occledger.domain.errors import BadInput
from occledger.domain.reading import Problem
from occledger.infra.brokers.notation import DateOrder, DecimalMark

StrikeUnit = Literal["dollars", "thousandths"]
Role = Literal[
    "symbol", "description", "root", "underlying", "expiration", "strike", "right", "kind", "size", "deliverable",
    "other_size", "size_or_quantity",
    "quantity", "other_quantity", "long", "short", "side", "short_flag", "long_flag", "unclear_side", "level",
    "held_on", "day", "other_day", "account", "value", "cost", "cost_per_share", "cost_per_contract",
    "status", "of_trades", "unread",
]  # fmt: skip
# Headers, as `key` spells them, with spaces between.
Names = Mapping[Role, str]


@dataclass(frozen=True, slots=True, kw_only=True)
class FileLayout:
    """What a file does not make plain by itself. A column is named by its header."""

    sheet: str | None = None
    symbol_column: str | None = None
    quantity_column: str | None = None
    held_on_column: str | None = None
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None
    # What a strike counts where it has neither a point nor eight digits.
    strikes: StrikeUnit | None = None
    # Headers, with commas between, of columns that say nothing of the position.
    ignore_columns: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise BadInput("decimal: expected point or comma")
        if self.date_order not in (None, "mdy", "dmy"):
            raise BadInput("date-order: expected mdy or dmy")
        if self.strikes not in (None, "dollars", "thousandths"):
            raise BadInput("strikes: expected dollars or thousandths")


# Of several headers that fit, one in an earlier line is read, and the others are checked against it.
_RANKED: dict[Role, tuple[str, ...]] = {
    "symbol": (
        "optionsymbol osisymbol occsymbol osi osicode occcode contractsymbol optionticker optioncode localsymbol",
        "symbol sym symbols symbolcusip securitysymbol instrumentsymbol tickersymbol symbole símbolo simbolo 代码 代碼",
        "ticker option contract instrument financialinstrument security securityid series stockticker",
    ),
    "quantity": (
        "quantity qty netquantity netqty positionquantity positionqty quantityheld qtyquantity",
        "contracts numberofcontracts noofcontracts ofcontracts numcontracts netposition",
        "position pos size units lots holding",
        "shares net menge quantité cantidad quantità aantal 数量 數量 持有数量 持有數量",
    ),
    # Not a trade date: a statement shows today's symbol beside it, and the row would be adjusted twice.
    "held_on": (
        "heldon held heldondate helddate dateheld heldasof",
        "asof asofdate positiondate holdingdate statementdate",
    ),
}
_NAMES: Names = {
    "description": "description securitydescription securityname investmentname name desc contractdescription "
    "instrumentdescription instrumentname optiondescription financialinstrumentdescription 名称 名稱",
    "root": "root optionroot rootsymbol osiroot occroot optionclass classsymbol tradingclass",
    "underlying": "underlying underlyingsymbol underlyingticker underlier undsymbol",
    "expiration": "expiry expiration exp expdate expirydate expirationdate expires expiredate expdt maturity "
    "maturitydate lasttradedateorcontractmonth",
    "strike": "strike strikeprice strikepx strk exerciseprice optionstrike",
    "right": "right putcall callput putorcall callorput pc cp putcallindicator putcallflag putcallcode",
    "kind": "type sectype securitytype assetclass assetcategory assettype instrumenttype producttype "
    "optiontype opttype",
    "size": "mult contractsize lotsize sharespercontract unitspercontract unitoftrade pointvalue contractunit factor "
    "contractfactor pricefactor deliverableshares deliverableunits deliverableqty deliverablequantity",
    "deliverable": "deliverable deliverables delivers optiondeliverable",
    "long": "long longs longqty longquantity qtylong quantitylong longposition longpos longcontracts contractslong "
    "islong longflag",
    "short": "short shorts shortqty shortquantity qtyshort quantityshort shortposition shortpos shortcontracts "
    "contractsshort isshort shortflag shortindicator written",
    "side": "side longshort shortlong longorshort ls lsindicator lsflag direction positionside buysell bs sign",
    "level": "levelofdetail datadiscriminator detaillevel",
    "day": "reportdate reportingdate businessdate busdate businessday cobdate cob valuationdate snapshotdate "
    "holdingsdate dateasof",
    "account": "account accountnumber accountno accountnum accountid acct acctno acctnum acctid acctnumber accountcode "
    "clientaccountid accountname portfolio 账户",
    "value": "marketvalue mktvalue mktval mv positionvalue currentvalue fairvalue",
    "cost": "costbasis costbasistotal totalcostbasis costbasismoney totalcost costtotal bookcost bookvalue cost",
    "cost_per_share": "costpershare costbasispershare averagecostbasis costbasisprice costprice pricepaid",
    "cost_per_contract": "costpercontract",
}
# Headers that no list has, and that may bear on a position.
_RESEMBLING: dict[Role, re.Pattern[str]] = {
    "size": re.compile(r"multipl|(?:shares|shs|units)per|contractsize"),
    "strike": re.compile(r"^strike(?:dec|frac)"),
    "side": re.compile(r"longshort|^side|(?<!in|up)(?<!out)(?<!down)side$"),
    "other_quantity": re.compile(r"qty|quantity|contracts$"),
    "other_day": re.compile(r"(?<!up)(?<!li)(?<!man)date|asof|^(?:day|eod|timestamp|datum|stichtag|fecha)$"),
}
# These are of another time, or of a part of the position, and say so.
_OTHER_MATTER: dict[Role, re.Pattern[str]] = {
    "other_quantity": re.compile(r"prior|prev|yesterday|change|chg|today|avail|bid|ask|pledged|lent|loan|orig|price"),
    "other_day": re.compile(
        r"trade|open|acqui|purchase|bought|entry|prior|prev|settle|div|earning|vesting|period|price|exp|matur|issue"
        r"|pay|orig|todate|review|due|target|exit|next|added|exec|fill|order|exer"
    ),
}
_LEVEL = re.compile(r"level|(?:row|record|line|rec)(?:type|level|kind)")
_AMOUNT = re.compile(r"price|value|cost|gain|loss|pl$|pnl|amount|weight|percent|pct|avail|prior|prev|mark|last|id$")
# "Long" is also a term of holding, and "Buy" an analyst's rating.
_ADVICE_OR_TAX = re.compile(r"term|holdingperiod|rating|recommend")
_TRADE_COLUMNS = frozenset(
    "transcode transactioncode filledtime placedtime timeplaced poseffect orderstatus tprice ibcommission".split()  # noqa: SIM905
)
# A list of positions may keep one of these, from the trade that opened each.
_OPENING_TRADE = frozenset(
    "tradeid execid transactionid transactiontype activitytype activitydate exectime executiontime "  # noqa: SIM905
    "opencloseindicator timeinforce tif ordertype".split()
)
_BOUGHT_OR_SOLD = re.compile(r"(?:qty|quantity|contracts)?(?:(bought|buys?)|sold|sells?)(?:qty|quantity|contracts)?")
_MAY_NAME_A_SIDE = re.compile(r"buy|sell|bought|sold|action|dir|pos|tra[dn]|^(?:bs|type$|ind$)")
_TRADE_AMOUNTS = ("proceeds", "commission", "commissions", "netamount", "netcash")
_TRADE_DAY = re.compile(r"(?:trade|transaction|activity|run|order|exec|execution|fill)?(?:date|time|datetime)")

SIDES = {
    **dict.fromkeys(("long", "l", "buy", "b", "bought", "bot", "held", "holder", "+", "1", "多", "多头", "多仓"), 1),
    **dict.fromkeys(("short", "s", "sh", "sell", "sold", "sld", "written", "writer", "-1", "空", "空头", "空仓"), -1),
    **dict.fromkeys(("sellshort", "shortsell", "soldshort", "shortsale", "sht", "shrt", "w", "-"), -1),
    **dict.fromkeys(("purchased", "lng", "owned", "kauf", "achat", "compra", "acquisto", "koop"), 1),
    **dict.fromkeys(("write", "owed", "verkauf", "vente", "venta", "vendita", "verkoop", "stillhalter"), -1),
}
# "Short Put", "Options written"
_SIDE_PHRASES = {
    phrase: SIDES[side]
    for side in ("long", "short", "purchased", "written", "bought", "sold", "soldshort")
    for thing in ("call", "put", "option", "calloption", "putoption", "position", "optionposition", "contract")
    for phrase in (side + thing, f"{side}{thing}s", thing + side, f"{thing}s{side}")
} | {"long": 1, "short": -1, "longs": 1, "shorts": -1, "purchased": 1, "written": -1}
SIDES |= _SIDE_PHRASES
SHORT_FLAGS = {**dict.fromkeys(("y", "yes", "true", "x"), -1), **dict.fromkeys(("n", "no", "false"), 1)}
LONG_FLAGS = {flag: -side for flag, side in SHORT_FLAGS.items()}
LOTS = frozenset({"lot", "lots", "taxlot", "openlot", "detail"})
SUMMARIES = frozenset({"summary", "sum", "position", "pos", "holding", "aggregate", "net"})
TOTALS = frozenset({"total", "subtotal", "grandtotal"})
_TRADE_ACTION = re.compile(r"[bs]t[oc]|(?:buy|sell|bought|sold)to(?:open|close|cover)|you(?:bought|sold).*")
_NOTHING = frozenset({"", "--", "N/A", "n/a"})
IGNORE = "if that column says nothing of the position, name it in --ignore-columns"


@lru_cache(1 << 12)
def key(header: str) -> str:
    return re.sub(r"[\W_]", "", header.casefold())


@lru_cache(1 << 12)
def word(cell: str) -> str:
    """A value as the lists above spell it. A sign is kept."""
    text = cell.strip()
    return "" if text in _NOTHING else text if text in ("+", "-", "-1") else key(text)


def side_in_words(text: str) -> int | None:
    """The side that a title or a type of security gives, if it says nothing else."""
    return _SIDE_PHRASES.get(key(text[:60].partition("(")[0]))


def unread(what: str) -> Problem:
    """The warning for a cell that the position does not depend on, and that could not be checked against it."""
    return Problem("cell_unread", f"{what}; {IGNORE}")


class Headers:
    """Tells a header by its names: the usual ones, a layout's own, and those that the user chose."""

    def __init__(self, own: Names, chosen: FileLayout, only_table: bool = False) -> None:
        """`only_table`: the file has no plainer table of positions, so one with a column about trades may be it."""
        self.choices: dict[Role, str | None] = {
            "symbol": chosen.symbol_column,
            "quantity": chosen.quantity_column,
            "held_on": chosen.held_on_column,
        }
        lines = [(role, line, rank) for role, ranked in _RANKED.items() for rank, line in enumerate(ranked)]
        lines += [(role, line, 9) for role, line in _NAMES.items()] + [(role, line, 8) for role, line in own.items()]
        self._known = {name: (role, rank) for role, line, rank in lines for name in line.split()}
        self._of_trades = _TRADE_COLUMNS.union(own.get("of_trades", "").split())
        self._only_table = only_table
        ignored = chosen.ignore_columns or ""
        self._ignored = {key(name) for name in (ignored, *ignored.split(","))} - {""}

    def role(self, cell: str) -> tuple[Role | None, int]:
        """With its rank, the lowest first."""
        if key(cell) in self._ignored:
            return "unread", 0
        if found := self._known.get(key(cell)):
            return found[0], 2 * found[1]
        found = self._known.get(key(cell.partition("(")[0]))
        # "Position (%)" is a share of the account.
        return (found[0], 2 * found[1] + 1) if found and "%" not in cell else (None, 0)

    def chosen(self, header: Sequence[str], role: Role) -> list[int] | None:
        if (name := self.choices[role]) is None:
            return None
        exact = [place for place, cell in enumerate(header) if cell.strip() == name.strip()]
        return exact or [place for place, cell in enumerate(header) if key(cell) and key(cell) == key(name)]

    def kind_of(self, cells: Sequence[str]) -> Literal["positions", "trades", "other"] | None:
        """The kind of table that a row heads, if it is a header."""
        roles = {self.role(cell)[0] for cell in cells if 0 < len(cell) < 80}
        named, counted = self.chosen(cells, "symbol"), self.chosen(cells, "quantity")
        names = bool(roles & {"symbol", "root", "underlying", "description"} if named is None else named)
        counts = ("quantity" in roles or {"long", "short"} <= roles) if counted is None else bool(counted)
        keys = {key(cell) for cell in cells if len(cell) < 80} - self._ignored
        of_trades = keys & self._of_trades or len(keys & _OPENING_TRADE) > self._only_table
        if names and of_trades and (counts or any("qty" in each or "quantity" in each for each in keys)):
            return "trades"
        if names and counts:
            return "positions"
        return "other" if keys & {"symbol", "ticker"} and sum(map(bool, keys)) > 1 else None

    def lists_trades(self, header: Sequence[str], sample: Sequence[Sequence[str]]) -> bool:
        """Whether rows under a header that could be of positions open and close them, or buy and sell on a day."""
        read = [place for place, cell in enumerate(header) if key(cell) not in self._ignored]
        dated = any(_TRADE_DAY.fullmatch(key(header[place])) for place in read)
        marked = self.trade_column(header)
        if self._has_own_days(header) and not marked:
            # Each row rolls from its own day, unless it is an order that was never filled.
            statuses = (_words(_cells(sample, place)) for place in read if "status" in key(header[place]))
            if any(each.startswith(("cancel", "reject")) for values in statuses for each in values):
                return True
            dated = False
        if dated and any(key(header[place]) in _TRADE_AMOUNTS for place in read):
            return True
        if dated and marked and any(key(header[place]) in ("price", "tradeprice", "amount") for place in read):
            return True
        for place in read:
            if self.role(header[place])[0] in (None, "side", "kind") and (values := _words(_cells(sample, place))):
                if 2 * sum(bool(_TRADE_ACTION.fullmatch(value)) for value in values) >= len(values):
                    return True
                buys_or_sells = values & {"buy", "sell", "bought", "sold", "bot", "sld"} or values == {"b", "s"}
                if (dated or marked) and buys_or_sells:
                    return True
        return False

    def _has_own_days(self, header: Sequence[str]) -> bool:
        return bool(self.chosen(header, "held_on")) or any(self.role(cell)[0] == "held_on" for cell in header)

    def trade_column(self, header: Sequence[str]) -> str | None:
        return next((cell for cell in header if key(cell) in _OPENING_TRADE - self._ignored), None)

    def doubt_of_trades(self, header: Sequence[str]) -> str | None:
        """Why rows that are read as positions may yet be trades."""
        days = [cell for cell in header if _TRADE_DAY.fullmatch(key(cell)) and key(cell) not in self._ignored]
        if (marked := self.trade_column(header)) and (days or not key(marked).endswith("id")):
            return f"{marked!r} suggests a list of trades, and the row was rolled as a position; {IGNORE}"
        signs = {*_TRADE_AMOUNTS, "buysell", "bs", "action"} - self._ignored
        if days and self._has_own_days(header) and any(key(cell) in signs for cell in header):
            return "the rows look like trades, and each was rolled from its own day; --net sums them"
        return None


class Columns:
    """The places of the columns in each role, the best first."""

    def __init__(self, header: list[str], sample: Sequence[Sequence[str]], name: str, headers: Headers) -> None:
        self.header = header
        chosen = {role: _chosen(header, name, headers, role) for role in _RANKED}
        # A file that was rolled before has two positions in each row, and the chosen symbol says which is meant.
        rolled = header.index("new_symbol") if {"new_symbol", "new_quantity", "new_root"} <= {*header} else len(header)
        again = (chosen["symbol"] or 0) >= rolled
        found: dict[Role, list[tuple[int, int]]] = {}
        traded = _bought_and_sold(header, sample)
        for place, cell in enumerate(header):
            role, rank = headers.role(cell)
            role = role or traded.get(place)
            if rolled < len(header) and cell.startswith("input_"):
                role = "unread"
            if role not in ("account", "cost") and (place >= rolled or (again and role != "held_on")):
                role = "quantity" if role == "quantity" and place < rolled else "unread"
            elif place not in chosen.values() and not _ADVICE_OR_TAX.search(key(cell)):
                role = _by_values(role or _by_resemblance(key(cell)), key(cell), _cells(sample, place))
                if role == "size_or_quantity":
                    role = "size" if sum(headers.role(each)[0] == "quantity" for each in header) > 1 else "quantity"
            if role and place not in chosen.values():
                found.setdefault(role, []).append((rank, place))
        self._places = {role: [place for _, place in sorted(ranked)] for role, ranked in found.items()}
        for role, choice in chosen.items():
            ranked = sorted(found.get(role, ()))
            if choice is not None:
                self._places[role] = [choice]
            elif len(ranked) > 1 and ranked[0][0] == ranked[1][0]:
                names = " and ".join(repr(header[place]) for rank, place in ranked if rank == ranked[0][0])
                flag = role.replace("_", "-")
                raise BadInput(f"{name}: the {flag} could be in {names}; rename one, or choose with --{flag}-column")
        self._places["other_quantity"] = (
            [] if chosen["quantity"] is not None else self["quantity"][1:] + self["other_quantity"]
        )
        self._places["quantity"] = self["quantity"][:1]
        self.quantity_is_chosen = chosen["quantity"] is not None
        if self.quantity_is_chosen and headers.role(header[self["quantity"][0]])[0] in ("long", "short"):
            self._places["long"] = self._places["short"] = []
        # Beside another quantity, "Net" is money.
        self._places["other_quantity"] = [place for place in self["other_quantity"] if key(header[place]) != "net"]
        if chosen["held_on"] is not None:
            self._places["day"] = self._places["other_day"] = []

    def __getitem__(self, role: Role) -> list[int]:
        return self._places.get(role, [])

    def of(self, *roles: Role) -> list[int]:
        return [place for role in roles for place in self[role]]


def _chosen(header: list[str], name: str, headers: Headers, role: Role) -> int | None:
    places, flag = headers.chosen(header, role), role.replace("_", "-")
    if places is None:
        return None
    if not places:
        raise BadInput(f"{name} has no column {headers.choices[role]!r:.42}")
    if len(places) > 1:
        names = " and ".join(repr(header[place]) for place in places)
        raise BadInput(f"{name}: the {flag} could be in {names}; rename one, or choose with --{flag}-column")
    return places[0]


def _bought_and_sold(header: list[str], sample: Sequence[Sequence[str]]) -> dict[int, Role]:
    """The columns that count or mark what was bought and sold. Under such a header, a day or a price does neither."""
    roles: dict[int, Role] = {}
    for place, name in enumerate(header):
        if found := _BOUGHT_OR_SOLD.fullmatch(key(name)):
            cells = [cell for cell in _cells(sample, place) if word(cell) not in ("", "-")]
            counts = all(re.fullmatch(r"[-(]?[0-9,]+(?:\.0+)?\)?", cell.strip()) for cell in cells)
            if counts or _words(cells) <= SHORT_FLAGS.keys():
                roles[place] = "long" if found[1] else "short"
    sells = any(role == "short" and _words(_cells(sample, place)) - {"0"} for place, role in roles.items())
    return roles if sells or len(set(roles.values())) > 1 else {}


def _by_resemblance(name: str) -> Role | None:
    role = next((role for role, pattern in _RESEMBLING.items() if pattern.search(name)), None)
    return None if role in _OTHER_MATTER and _OTHER_MATTER[role].search(name) else role


def _by_values(role: Role | None, name: str, cells: list[str]) -> Role | None:
    """A side, a level, a right or a contract's size is known by its values, whatever its header."""
    values = _words(cells)
    if role == "short" and values and values <= SHORT_FLAGS.keys():
        return "short_flag"
    if role is None and name.endswith("status") and "closed" in values:
        return "status"
    if role == "long" and values and values <= LONG_FLAGS.keys():
        return "long_flag"
    if role == "side" and values and values <= {"call", "put", "c", "p"}:
        return "right"
    if role not in (None, "quantity", "other_quantity", "long", "short", "kind") or not values:
        return role
    if values & (LOTS - {"detail"}) or (values & LOTS and values & (SUMMARIES | TOTALS)) or "summary" in values:
        return "level"
    if role is None and (_LEVEL.fullmatch(name) or values & TOTALS) and len(values) > 1 and values & SUMMARIES:
        return "level"
    sides = values & SIDES.keys()
    if role == "kind" and sides != values:
        return role
    # A single letter alone could stand for anything.
    plain = {side for side in sides if side.isalpha() and len(side) > 2} - {"held", "holder"}
    buys_and_sells = {"b", "s"} <= values and (role is not None or _MAY_NAME_A_SIDE.search(name))
    if 2 * len(sides) > len(values) and (plain or {"l", "s"} <= values or buys_and_sells):
        return "side"
    hundreds = sum(cell.strip() in ("100", "100.0", "100.00") for cell in cells)
    if name == "size" and hundreds:
        return "size_or_quantity"
    if role is not None:
        return role
    if values <= {"call", "put"} or values == {"c", "p"}:
        return "right"
    if {"b", "s"} <= values and 2 * len(sides) > len(values):
        return "unclear_side"
    if plain or (sides == values and values != {"1"}) or values in ({"dr", "cr"}, {"d", "c"}, {"debit", "credit"}):
        return "unclear_side"
    if _LEVEL.fullmatch(name) and len(values) > 1:
        return "level"
    is_size = hundreds > 1 and 2 * hundreds > len(cells) and not _AMOUNT.search(name)
    return "other_size" if is_size and all(value.isdigit() for value in values) else None


def _cells(sample: Sequence[Sequence[str]], place: int) -> list[str]:
    return [cells[place] for cells in sample if cells[place]]


def _words(cells: list[str]) -> set[str]:
    return {word(cell[:40]) for cell in set(cells)} - {""}
