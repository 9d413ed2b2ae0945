"""Prices and exercises, laid out for an operations analyst."""

from collections.abc import Iterator
from decimal import Decimal

from occledger.cli.common import labelled, warning_lines
from occledger.cli.text.terms import source
from occledger.domain.basket import describe, describe_basket, plain, securities
from occledger.projections.answers.valuation import Exercise, UnderlyingPrice


def price(found: UnderlyingPrice) -> Iterator[str]:
    yield f"{found.root} on {found.on}: {found.price}"
    yield from labelled("Delivers", [describe_basket(found.deliverable)])
    yield from labelled("At", (f"{symbol} {quote:f}" for symbol, quote in found.prices.items()))
    if found.deliverable_value is None or found.multiplier is None:
        yield from labelled("Priced by", ["the memo's formula"])
    else:
        yield from labelled(
            "Worth", [f"{_money(found.deliverable_value)}, over a multiplier of {plain(found.multiplier)}"]
        )
    yield from _grounds(found)


def exercise(found: Exercise) -> Iterator[str]:
    contracts = f"{found.contracts:,} {found.right}{'' if found.contracts == 1 else 's'}"
    yield f"{found.symbol} on {found.on}: {contracts} at {found.strike}, expiring {found.expiration}"
    amount, basket = [_money(found.strike_amount)], [*map(describe, found.deliverable)] or ["nothing"]
    if found.right == "call":
        yield from (*labelled("Pays", amount), *labelled("Receives", basket))
    else:
        yield from (*labelled("Delivers", basket), *labelled("Receives", amount))
    yield from labelled("Delayed", map(describe, found.delayed))
    if found.deliverable_value is not None:
        yield from labelled("Basket worth", [_money(found.deliverable_value)])
        yield from labelled("Intrinsic", [_money(found.intrinsic_value)])
    elif found.cash_settlement is not None:
        yield from labelled("Settles for", [_money(found.cash_settlement)])
    else:
        needs_prices = not any(warning.code == "undetermined" for warning in found.warnings)
        wanted = " ".join(f"--price {symbol}=P" for symbol in securities(found.deliverable) if needs_prices)
        yield from labelled("Intrinsic", [f"unknown without {wanted}" if wanted else "unknown"])
    if found.break_even is not None:
        yield from labelled("Break-even", [f"{securities(found.deliverable)[0]} at {found.break_even}"])
    yield from _grounds(found)


def _grounds(found: UnderlyingPrice | Exercise) -> Iterator[str]:
    yield from labelled("Inferred", [", ".join(found.inferred)] if found.inferred else [])
    yield from labelled("Sources", [", ".join(map(source, found.sources))])
    yield from warning_lines(found.warnings)


def _money(amount: Decimal | None) -> str:
    return "unknown" if amount is None else f"${amount:,f}"
