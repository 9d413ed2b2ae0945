"""A holding, carried from the day on which it was held to the day asked about."""

import datetime as dt
import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypedDict

from occledger.domain.basket import Basket, firm_cash, firm_shares
from occledger.domain.errors import BadInput
from occledger.domain.market.payoff import cash_settlement, strike_amount
from occledger.domain.market.roots import bare
from occledger.domain.market.symbols import (
    STRIKE_LIMIT,
    OptionSymbol,
    Right,
    adjusted_strike,
    looks_like_option,
    parse_symbol,
)
from occledger.domain.reading import Problem
from occledger.projections.answers.adjustment_paths import AdjustmentPath, Planner, Status, StrikeChange
from occledger.projections.answers.deliverables import problems_of
from occledger.projections.history.records import Source

NEED_A_PERSON: frozenset[Status] = frozenset({"unknown", "bad_row"})

TICKER = re.compile(r"[0-9]?[A-Z]{1,5}(?:[./\- ][A-Z]{1,2})?(?:[0-9][A-Z]?)?", re.IGNORECASE | re.ASCII)


# A dataclass, since pandas makes columns of those.
@dataclass(frozen=True, slots=True, kw_only=True)
class Position:
    """`None` is what the ledger cannot know. `deliverable` is for one contract; the totals take the position's sign."""

    symbol: str
    quantity: Decimal | None
    held_on: dt.date | None
    new_symbol: str | None = None
    new_quantity: Decimal | None = None
    new_root: str | None = None
    new_expiration: dt.date | None = None
    right: Right | None = None
    new_strike: Decimal | None = None
    status: Status
    multiplier: Decimal | None = None
    deliverable: Basket | None = None
    total_shares: dict[str, Decimal | None] | None = None
    total_cash: Decimal | None = None
    memos: tuple[Source, ...] = ()
    # The values above that no memo states.
    inferred: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()
    line: int | None = None
    # The other cells of its row, by their headers.
    columns: dict[str, str] = field(default_factory=dict)
    account: str | None = None
    # As the row gave it. An adjustment changes the number of contracts, and never what they cost in all.
    cost_basis: Decimal | None = None
    # What is paid for the total shares and cash on exercise. They are not what the position is worth.
    strike_amount: Decimal | None = None
    # What the position is paid, or pays, where the contracts deliver cash alone.
    cash_settlement: Decimal | None = None
    # The lines that were summed, if more than one.
    netted_lines: tuple[int, ...] = ()


class Totals(TypedDict):
    total_shares: dict[str, Decimal | None] | None
    total_cash: Decimal | None
    strike_amount: Decimal | None
    cash_settlement: Decimal | None


@dataclass(slots=True)
class Holding:
    """A row as it was given. `fault` says why it cannot be used."""

    line: int
    symbol: str
    quantity: Decimal | None = None
    held_on: dt.date | None = None
    fault: str | None = None
    columns: dict[str, str] = field(default_factory=dict)
    account: str | None = None
    # For the whole row, in dollars: above zero what a holder paid, and below zero what a writer received.
    cost_basis: Decimal | None = None
    # The contract, where the row's reader has settled it. Otherwise `symbol` is read.
    option: OptionSymbol | None = None
    # Whether `fault` is about what is held, so that `symbol` must not be taken for a stock.
    unidentified: bool = False


def position_of(planner: Planner, holding: Holding) -> Position:
    option = holding.option
    try:
        if option:
            root = option.root
        elif holding.unidentified:
            raise BadInput(holding.fault)
        elif not holding.symbol:
            raise BadInput("the symbol is missing")
        elif TICKER.fullmatch(holding.symbol) and not looks_like_option(holding.symbol):
            terms = planner.lookup(root := bare(holding.symbol))
            if terms is None or terms.instrument != "future":
                # Only a void memo may have said that this is a future.
                void = terms.dated_on(dt.date.min, dt.date.max) if terms and terms.instrument is None else ()
                # A bare ticker is most often the stock itself, which OCC's memos do not adjust.
                why = f"{holding.symbol} is not an option symbol or a known future, and is left as it is"
                return _left_as_given(
                    holding, "not_an_option", why, *problems_of(terms.warnings + void if terms else ())
                )
        else:
            option = parse_symbol(holding.symbol)
            root = option.root
        if holding.fault or holding.quantity is None or holding.held_on is None:
            raise BadInput(holding.fault)
        if holding.quantity != holding.quantity.to_integral_value():
            raise BadInput(f"the quantity {holding.quantity} is not a whole number of contracts")
        path = planner.path(root, holding.held_on, option.expiration if option else dt.date.max)
    except BadInput as fault:
        return _left_as_given(holding, "bad_row", str(fault))
    return _adjusted_position(holding, holding.quantity, option, path)


def listed_strike(changes: tuple[StrikeChange, ...] | None, strike: Decimal) -> Decimal | None:
    """The adjusted strike. None where no series could be listed at it: OCC then adjusts in some other way."""
    if changes is None:
        return None
    for change in changes:
        strike = adjusted_strike(strike, *change)
        if strike <= 0:
            return None
    return strike if strike < STRIKE_LIMIT else None


def totals_of(
    right: Right | None,
    strike: Decimal | None,
    multiplier: Decimal | None,
    basket: Basket | None,
    quantity: Decimal | None,
) -> Totals:
    if basket is None or quantity is None:
        return Totals(total_shares=None, total_cash=None, strike_amount=None, cash_settlement=None)
    amount = None if strike is None else strike_amount(strike, multiplier, 1)
    settlement = None if right is None else cash_settlement(right, amount, basket)
    return Totals(
        total_shares=firm_shares(basket, quantity),
        total_cash=firm_cash(basket, quantity),
        strike_amount=None if amount is None else amount * quantity,
        # A worthless short position settles for 0.00, and not for -0.00.
        cash_settlement=settlement and settlement * quantity,
    )


def _adjusted_position(holding: Holding, held: Decimal, option: OptionSymbol | None, path: AdjustmentPath) -> Position:
    status, warnings, basket = path.status, path.warnings, path.deliverable
    quantity = None if path.contracts is None else held * path.contracts
    if quantity is not None and quantity != int(quantity):
        said = f"the position would become {quantity} contracts, and no memo says what became of the fraction"
        status, quantity, warnings = "unknown", None, (*warnings, Problem("not_stated", said))
    quantity = None if quantity is None else Decimal(int(quantity))
    symbol, expiration, strike = path.root, None, None
    if option and path.root:
        expiration = min(option.expiration, path.last_expiration)
        strike = listed_strike(path.strike_changes, option.strike)
        symbol = None if strike is None else str(OptionSymbol(path.root, expiration, option.right, strike))
        if strike is None and path.strike_changes is not None:
            said = f"the adjustments would turn a strike of {option.strike} into one that no series can have"
            status, warnings = "unknown", (*warnings, Problem("not_stated", said))
    right = option.right if option else None
    return Position(
        symbol=holding.symbol,
        quantity=held,
        held_on=holding.held_on,
        status=status,
        new_symbol=symbol,
        new_quantity=quantity,
        new_root=path.root,
        new_expiration=expiration,
        right=right,
        new_strike=strike,
        multiplier=path.multiplier,
        deliverable=basket,
        **totals_of(right, strike, path.multiplier, basket, quantity),
        memos=path.memos,
        inferred=path.inferred,
        warnings=warnings,
        line=holding.line,
        columns=holding.columns,
        account=holding.account,
        cost_basis=holding.cost_basis,
    )


def _left_as_given(holding: Holding, status: Status, why: str, *warnings: Problem) -> Position:
    return Position(
        symbol=holding.symbol,
        quantity=holding.quantity,
        held_on=holding.held_on,
        status=status,
        warnings=(Problem(status, f"line {holding.line}: {why}"), *warnings),
        line=holding.line,
        columns=holding.columns,
        account=holding.account,
        cost_basis=holding.cost_basis,
    )
