"""A reading as a list of single values, so that each can be quoted, and two readings compared."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from occledger.domain.basket import Basket, Cash, CashInLieu, Component, Shares, describe, plain
from occledger.domain.events import MemoCorrected, MemoReceived, MemoReread
from occledger.domain.memos.amendments import amendment_in_words
from occledger.domain.memos.memo import Memo
from occledger.domain.reading import Amendment, Contract, Formula, PricedFraction, Reading, Recital, Settlement, Span

Part = Contract | Recital | PricedFraction | Settlement | Amendment | None


class MemoField(NamedTuple):
    """`scope` is the part of the memo in words. With `label` it names the value, wherever a list puts it."""

    scope: str
    label: str
    value: str
    span: Span | None = None
    part: Part = None

    @property
    def name(self) -> str:
        return f"{self.scope}: {self.label}" if self.scope else self.label


class ValueChange(Struct, frozen=True):
    """`None` is a value that one side does not have."""

    name: str
    before: str | None
    after: str | None

    def __str__(self) -> str:
        return f"{self.name}: {self.before or '(none)'} → {self.after or '(none)'}"


def values_of(reading: Reading) -> dict[str, str]:
    return {field.name: field.value for field in _fields(reading)}


def verdict_of(reading: Reading) -> dict[str, str]:
    """The values of a reading, and what the reader thought of it."""
    remarks = {"problems": reading.problems, "warnings": reading.warnings}
    codes = {name: ", ".join(sorted({each.code for each in found})) for name, found in remarks.items() if found}
    return {"status": str(reading.status), **codes, **values_of(reading)}


def changes_made(memo: Memo, body: MemoCorrected | MemoReread) -> tuple[ValueChange, ...]:
    """What a new reading changes in the memo as it stood just before."""
    if isinstance(body, MemoReread):
        stored = next(copy.reading for copy in memo.copies if copy.original == body.original)
        return changes_between(verdict_of(stored), verdict_of(body.reading))
    before, after = {"status": memo.status, **values_of(memo.reading)}, values_of(body.reading)
    return changes_between(before, {"status": str(body.reading.status), **after})


def changes_between(before: Mapping[str, str], after: Mapping[str, str]) -> tuple[ValueChange, ...]:
    names = dict.fromkeys((*before, *after))
    return tuple(
        ValueChange(name, before.get(name), after.get(name)) for name in names if before.get(name) != after.get(name)
    )


def quoted_copy(memo: Memo) -> MemoReceived:
    """The copy that the reading is quoted from: after a correction, the one that agrees with it most."""
    if not memo.correction:
        return memo.best_copy
    corrected = values_of(memo.reading).items()
    return max((memo.best_copy, *memo.copies), key=lambda copy: len(values_of(copy.reading).items() & corrected))


def current_fields(memo: Memo) -> list[tuple[MemoField, bool]]:
    """Returns each current value, and whether a person set it. A value that a person set has no words to quote."""
    if not memo.correction:
        return [(field, False) for field in _fields(memo.reading)]
    printed = {(field.name, field.value): field.span for field in _fields(quoted_copy(memo).reading)}
    return [
        (field._replace(span=printed.get((field.name, field.value))), (field.name, field.value) not in printed)
        for field in _fields(memo.reading)
    ]


def formula_in_words(formula: Formula) -> str:
    terms = [symbol if factor == 1 else f"{plain(factor)} ({symbol})" for symbol, factor in formula.shares.items()]
    return " + ".join([*terms, *([plain(formula.cash)] if formula.cash else []), *["…"] * formula.partial]) or "0"


def basket_fields(basket: Basket | None, spans: Mapping[str, Span]) -> Iterator[MemoField]:
    whole = spans.get("deliverable")
    if basket == ():
        yield MemoField("", "deliverable", "nothing", whole)
    for index, (name, part) in enumerate(zip(_numbered(map(_component_name, basket or ())), basket or (), strict=True)):
        key = f"deliverable.{index}"
        yield MemoField("", name, describe(part), spans.get(key, whole))
        if isinstance(part, Shares):
            yield from _present(f"name of {name}", part.name, spans.get(key, whole))
            yield from _present(f"CUSIP of {name}", part.cusip, spans.get(f"{key}.cusip"))
            share = None if part.allocation is None else f"{plain(part.allocation)}%"
            yield from _present(f"NSCC allocation of {name}", share, spans.get(f"{key}.allocation"))
        yield from _present(f"settlement of {name}", part.delayed and "delayed", spans.get(f"{key}.delayed"))


def _fields(reading: Reading) -> Iterator[MemoField]:
    for name in ("number", "date", "subject", "issuer", "effective", "ratio", "record_date", "payable_date"):
        yield from _present(name.replace("_", " "), getattr(reading, name), reading.spans.get(name))
    yield from _present("kinds", ", ".join(reading.kinds), reading.spans.get("kinds"))
    for name in ("anticipated", "update", "called_off"):
        yield from _present(name.replace("_", " "), getattr(reading, name) and "yes", reading.spans.get(name))
    yield from _present("roots", ", ".join(sorted(reading.named_roots())), None)
    for index, cited in enumerate(reading.cites):
        yield MemoField("", f"cites #{cited}", f"#{cited}", reading.spans.get(f"cites.{index}"))
    parts: list[tuple[str, Part, Iterable[MemoField]]] = [
        *((each.old_root, each, _contract(each)) for each in reading.contracts),
        *((f"{each.root} recited", each, _recital(each)) for each in reading.recitals),
        *((f"{each.root} cash in lieu", each, _fraction(each)) for each in reading.cash_in_lieu),
        *((f"{each.root} settlement", each, _settlement(each)) for each in reading.settlements),
        *((each.root, each, _present("amendment", amendment_in_words(each), each.span)) for each in reading.amended),
        *(
            (f"{each.root} acceleration", None, _present("expiration", each.expiration, each.span))
            for each in reading.accelerations
        ),
    ]
    for scope, (_, part, fields) in zip(_numbered(name for name, _, _ in parts), parts, strict=True):
        yield from (MemoField(scope, field.label, field.value, field.span, part) for field in fields)


def _contract(contract: Contract) -> Iterator[MemoField]:
    spans = contract.spans
    yield MemoField("", "instrument", contract.instrument)
    yield MemoField("", "new root", contract.new_root, spans.get("to"))
    for name in ("effective", "multiplier", "strike_divisor", "strike_reduction", "contract_multiplier"):
        yield from _present(name.replace("_", " "), getattr(contract, name), spans.get(name))
    yield from _present("strike rounding", contract.strike_increment, spans.get("strike_rounding"))
    yield from basket_fields(contract.deliverable, spans)
    yield from _present("formula", contract.formula and formula_in_words(contract.formula), spans.get("formula"))
    yield from _present("follow-up", contract.follow_up and "yes", None)


def _recital(recital: Recital) -> Iterator[MemoField]:
    yield MemoField("", "instrument", recital.instrument)
    yield MemoField("", "effective", str(recital.effective), recital.spans.get("effective"))
    yield from basket_fields(recital.deliverable, recital.spans)
    yield from _present("adjusted before", recital.further and "yes", None)


def _fraction(priced: PricedFraction) -> Iterator[MemoField]:
    quantity, price, amount = (
        "?" if each is None else f"{each:f}" for each in (priced.quantity, priced.price, priced.amount)
    )
    fraction = f"{quantity} {priced.symbol}" if priced.symbol else quantity
    yield MemoField("", "priced", f"{fraction} x ${price} = ${amount}", priced.span)


def _settlement(settlement: Settlement) -> Iterator[MemoField]:
    first, last = settlement.exercised_from, settlement.exercised_through
    words = [
        "no longer delayed",
        *([f"from {settlement.effective}"] if settlement.effective else []),
        *([f"for exercises from {first or '?'} through {last or '?'}"] if first or last else []),
    ]
    yield MemoField("", "settled", ", ".join(words), settlement.span)


def _present(label: str, value: object, span: Span | None) -> Iterator[MemoField]:
    if isinstance(value, Decimal):
        yield MemoField("", label, plain(value), span)
    elif value:
        yield MemoField("", label, str(value), span)


def _component_name(part: Component) -> str:
    if isinstance(part, Shares):
        return f"{part.symbol} shares"
    if isinstance(part, CashInLieu):
        return f"{part.symbol} fraction"
    return "cash" if isinstance(part, Cash) else "undetermined item"


def _numbered(names: Iterable[str]) -> Iterator[str]:
    seen: Counter[str] = Counter()
    for name in names:
        seen[name] += 1
        yield name if seen[name] == 1 else f"{name} ({seen[name]})"
