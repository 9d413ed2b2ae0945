"""Prices and exercises, laid out for an operations analyst."""

from collections.abc import Iterator
from decimal import Decimal

from occledger.cli.common import counted, labelled, warning_lines
from occledger.cli.text.terms import source
from occledger.domain.basket import describe, describe_basket, plain, securities
from occledger.projections.answers.exercises import Exercise
from occledger.projections.answers.valuation import UnderlyingPrice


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
    is_writer = found.side == "writer"
    contracts = counted(abs(found.contracts), f"written {found.right}" if is_writer else found.right)
    yield f"{found.symbol} on {found.on}: {contracts} at {found.strike}, expiring {found.expiration}"
    if held := found.held:
        yield from labelled("Held as", [f"{counted(abs(held.contracts), 'contract')} of {held.symbol} on {held.on}"])
    amount, basket = [_money(found.strike_amount)], [*map(describe, found.deliverable)] or ["nothing"]
    buys = (found.right == "call") != is_writer
    if is_writer:
        does = "pays the strike and receives the basket" if buys else "delivers the basket and receives the strike"
        yield from labelled("Writer", [f"if assigned, {does}"])
    if buys:
        yield from (*labelled("Pays", amount), *labelled("Receives", basket))
    else:
        yield from (*labelled("Delivers", basket), *labelled("Receives", amount))
    yield from labelled("Delayed", map(describe, found.delayed))
    if found.deliverable_value is not None:
        yield from labelled("Basket worth", [_money(found.deliverable_value)])
        yield from labelled("Intrinsic", [_money(found.intrinsic_value) + ", against the writer" * is_writer])
    elif found.cash_settlement is not None:
        who = "the writer pays" if is_writer else "the holder receives"
        yield from labelled("Settles for", [f"{_money(found.cash_settlement)}, which is all that {who}"])
    else:
        needs_prices = not any(warning.code == "undetermined" for warning in found.warnings)
        wanted = " ".join(f"--price {symbol}=P" for symbol in securities(found.deliverable) if needs_prices)
        yield from labelled("Intrinsic", [f"unknown without {wanted}" if wanted else "unknown"])
    if found.break_even is not None:
        yield from labelled("Break-even", [f"{securities(found.deliverable)[0]} at {found.break_even}"])
    if found.premium is not None:
        yield from _after_premium(found)
    yield from _grounds(found)


def _after_premium(found: Exercise) -> Iterator[str]:
    changed_hands, fares = ("received", "loses") if found.side == "writer" else ("paid", "gains")
    lines = [f"{_money(found.premium_amount)} {changed_hands}, at {found.premium:f}"]
    if found.break_even_after_premium is not None:
        price = f"{'above' if found.right == 'call' else 'below'} {found.break_even_after_premium}"
        lines.append(f"after it, the {found.side} {fares} with {securities(found.deliverable)[0]} {price}")
    yield from labelled("Premium", lines)
    if found.profit is not None and found.profit < 0:
        yield from labelled("Loss", [_money(-found.profit)])
    else:
        yield from labelled("Profit", [_money(found.profit)])


def _grounds(found: UnderlyingPrice | Exercise) -> Iterator[str]:
    yield from labelled("Inferred", [", ".join(found.inferred)] if found.inferred else [])
    yield from labelled("Sources", [", ".join(map(source, found.sources))])
    yield from warning_lines(found.warnings)


def _money(amount: Decimal | None) -> str:
    return "unknown" if amount is None else f"${amount:,f}"
