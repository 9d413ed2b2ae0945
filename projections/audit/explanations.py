"""Where each value of an answer comes from. Words are quoted only for the very value that was read from them."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Literal, NamedTuple

from msgspec import Struct

from occledger.domain.basket import Cash, describe, is_open, plain
from occledger.domain.memos.memo import Memo
from occledger.domain.reading import Amendment, Contract, PricedFraction, Recital, Settlement, Span
from occledger.projections.answers.deliverables import Deliverable
from occledger.projections.audit.fields import MemoField, basket_fields, current_fields, formula_in_words
from occledger.projections.audit.memo_record import Correction, MemoRecord, SignOff, quote
from occledger.projections.history.adjustments import SAME_ADJUSTMENT
from occledger.projections.history.records import Source, Stage

_MARGIN = 200
_NEUTRAL = {"strike divisor": "1", "strike reduction": "0", "contract multiplier": "1"}


class ExplainedValue(Struct, frozen=True, kw_only=True):
    """`basis` says how the ledger came by the value.

    - `quoted`: `quote` gives the memo's words, and `span` their place in its text. `line` is the number of the line
      on which they start, and `line_text` the whole of the lines that hold them.
    - `read`: the reader took it from the memo as a whole, and kept no single place for it.
    - `corrected`: a person set it; see `correction`.
    - `computed`: no memo prints it; it is the sum of `inputs`.
    - `inferred`: no memo states it; `note` gives the ground.
    """

    name: str
    value: str
    basis: Literal["quoted", "read", "corrected", "computed", "inferred"]
    source: Source | None = None
    quote: str | None = None
    span: Span | None = None
    correction: Correction | None = None
    inputs: tuple["ExplainedValue", ...] = ()
    note: str | None = None
    line: int | None = None
    line_text: str | None = None


class MemoProvenance(Struct, frozen=True):
    """A memo behind an answer: when the ledger first held it, and who has changed or approved its reading."""

    source: Source
    original: str
    recorded_at: dt.datetime
    actor: str
    correction: Correction | None
    signoffs: tuple[SignOff, ...]


class Explanation(Struct, frozen=True):
    root: str
    on: dt.date
    answer: Deliverable
    values: tuple[ExplainedValue, ...]
    memos: tuple[MemoProvenance, ...]


class _Statement(NamedTuple):
    field: MemoField
    corrected: bool
    source: Source
    record: MemoRecord

    def explains(self, name: str, note: str | None = None) -> ExplainedValue:
        field, source = self.field, self.source
        if self.corrected:
            made = self.record.correction
            return ExplainedValue(name=name, value=field.value, basis="corrected", source=source, correction=made)
        words = quote(self.record.text, field.span)
        line, line_text = _lines(self.record.text, field.span) if words and field.span else (None, None)
        return ExplainedValue(
            name=name,
            value=field.value,
            basis="quoted" if words else "read",
            source=source,
            quote=words,
            span=field.span,
            note=note,
            line=line,
            line_text=line_text,
        )


def _lines(text: str, span: Span) -> tuple[int, str | None]:
    """A bare "100" proves nothing without its label, which a converter may have left on the line above."""
    words = text[span[0] : span[1]]
    start, end = span[1] - len(words.lstrip()), span[0] + len(words.rstrip())
    first, last = text.rfind("\n", 0, start) + 1, (text + "\n").index("\n", end)
    if not text[first:start].strip() and (above := text[:first].rstrip()).endswith(":"):
        first = above.rfind("\n") + 1
    # Text that was pasted may be all one line.
    return text.count("\n", 0, start) + 1, quote(text, (max(first, start - _MARGIN), min(last, end + _MARGIN)))


def answer_values(answer: Deliverable) -> dict[str, str]:
    """The terms of an answer, under the names that a reading gives them."""
    values = {
        "effective": answer.effective and str(answer.effective),
        "multiplier": answer.multiplier and plain(answer.multiplier),
        **{each.label: each.value for each in basket_fields(answer.deliverable, {}) if "name of" not in each.label},
        "formula": answer.formula and formula_in_words(answer.formula),
        "expiration": answer.expiration and str(answer.expiration),
    }
    return {name: value for name, value in values.items() if isinstance(value, str)}


def explanation_of(
    answer: Deliverable, memos: Iterable[tuple[Memo, MemoRecord]], other_roots: Collection[str]
) -> Explanation:
    """`other_roots` are the other roots under which the same contracts have traded."""
    held = {memo.id: (memo, record) for memo, record in memos}
    sources = sorted(answer.sources, key=lambda each: (each.date or dt.date.min, each.number or 0, each.id))
    statements = [
        _Statement(field, corrected, source, held[source.id][1])
        for source in reversed(sources)
        for field, corrected in current_fields(held[source.id][0])
    ]
    provenance = tuple(_provenance(source, held[source.id][1]) for source in sources)
    values = tuple(_Search(answer, statements, other_roots).values())
    return Explanation(answer.root, answer.on, answer, values, provenance)


def _provenance(source: Source, record: MemoRecord) -> MemoProvenance:
    first = min(record.copies, key=lambda copy: copy.arrival)
    signoffs = tuple(each for each in record.signoffs if not each.lapsed)
    return MemoProvenance(source, record.original, first.recorded_at, first.actor, record.correction, signoffs)


class _Search:
    """Finds the source of each value. `statements` holds every field of the answer's sources, the newest memo first."""

    def __init__(self, answer: Deliverable, statements: Sequence[_Statement], other_roots: Collection[str]) -> None:
        self.answer, self.statements, self.other_roots = answer, statements, other_roots
        self.own = [each for each in statements if self._is_own(each)]
        self.setting = [each for each in self.own if _sets_terms_on(each, answer.effective)]
        # Cash in lieu that is priced under one root of the contracts is owed under the others too.
        self.borrowed = [each for each in statements if _basket_root(each) in other_roots and not self._is_own(each)]
        self.amending = [each for each in statements if isinstance(each.field.part, Amendment) and self._concerns(each)]

    def values(self) -> Iterator[ExplainedValue]:
        answer = self.answer
        yield from (each.explains("root") for each in _first(self.setting, "new root", answer.root))
        for name, value in answer_values(answer).items():
            yield self._value(name, value)
        for name, neutral in _NEUTRAL.items():
            yield from (each.explains(name) for each in _first(self.setting, name) if each.field.value != neutral)
        yield from (each.explains("amendment") for each in self.amending)
        if answer.stage in (Stage.CASH_IN_LIEU_DETERMINED, Stage.SETTLED):
            yield from (each.explains("cash in lieu") for each in self._about(PricedFraction, answer.root))
        if answer.stage is Stage.SETTLED:
            yield from (each.explains("settlement") for each in self._about(Settlement, answer.root)[:1])

    def _concerns(self, statement: _Statement) -> bool:
        return statement.field.scope.partition(" ")[0] in (self.answer.root, *self.other_roots)

    def _amended(self, name: str, value: str) -> ExplainedValue:
        """A value is the earlier memo's, unless an amendment changed it."""
        earlier = (each for each in self.statements if isinstance(each.field.part, Contract) and self._concerns(each))
        for each in _first(earlier, name, value):
            return each.explains(name, f"left as it was by {self.amending[0].source}")
        inputs = tuple(each.explains("amendment") for each in self.amending)
        note = "it follows from the earlier terms and their amendment"
        return ExplainedValue(name=name, value=value, basis="computed", inputs=inputs, note=note)

    def _is_own(self, statement: _Statement) -> bool:
        part, start = statement.field.part, self.answer.effective
        if isinstance(part, Recital):
            near = start is not None and abs(part.effective - start) <= SAME_ADJUSTMENT
            return near and part.root == self.answer.root
        if isinstance(part, Contract) and part.new_root == self.answer.root:
            return part.follow_up or part.effective in (None, start)
        return False

    def _value(self, name: str, value: str) -> ExplainedValue:
        answer = self.answer
        if name == "expiration":
            stated = filter(self._concerns, self.statements)
            found = _first(sorted(stated, key=lambda each: each.field.scope.split()[0] != answer.root), name, value)
        elif answer.basis == "assumed_standard":
            return _inferred(name, value, f"no memo states the terms of {answer.root}; it has a standard root's form")
        elif name == "effective":
            found = _first((*self.setting, *self.own, *self.borrowed), name, value)
        elif (name if name in ("multiplier", "formula") else "deliverable") in answer.inferred:
            return _inferred(name, value, "the memo does not state it; carried over from the terms before")
        else:
            found = _first(self.own, name, value) or _first(self.borrowed if name != "multiplier" else (), name, value)
        for each in found:
            other = _basket_root(each)
            return each.explains(name, f"stated for {other}" if other not in (None, answer.root) else None)
        if self.amending:
            return self._amended(name, value)
        if name.startswith("cash"):
            note = "no memo prints this amount: it is the earlier cash plus the cash in lieu since priced"
            return ExplainedValue(name=name, value=value, basis="computed", inputs=self._addends(value), note=note)
        return _inferred(name, value, "no memo states it for these days; it follows from the memos together")

    def _about(self, kind: type[PricedFraction | Settlement], root: str) -> list[_Statement]:
        return [each for each in self.statements if isinstance(each.field.part, kind) and each.field.part.root == root]

    def _addends(self, value: str) -> tuple[ExplainedValue, ...]:
        """The figures that add up to the cash, if the memos print such figures."""
        baskets = [
            (each, part.amount)
            for each in self.own
            if isinstance(each.field.part, Contract | Recital)
            for part in each.field.part.deliverable or ()
            if isinstance(part, Cash) and not is_open(part) and describe(part) == each.field.value
        ]
        for root in (self.answer.root, *self.other_roots):
            priced = self._about(PricedFraction, root)
            parts = (each.field.part for each in priced)
            total = sum((part.amount or 0 for part in parts if isinstance(part, PricedFraction)), Decimal(0))
            for earlier, amount in (*(([each], amount) for each, amount in baskets), ([], Decimal(0))):
                if priced and describe(Cash(total + amount)) == value:
                    return (
                        *(each.explains("cash") for each in earlier),
                        *(each.explains("cash in lieu") for each in priced),
                    )
        return ()


def _first(statements: Iterable[_Statement], label: str, value: str | None = None) -> list[_Statement]:
    """Finds the newest statement of a value, or an older one if only that has a quote or a correction."""
    stem = label.partition(" (")[0]
    fitting = [
        each for each in statements if each.field.label.partition(" (")[0] == stem and value in (None, each.field.value)
    ]
    return [each for each in fitting if each.corrected or each.field.span][:1] or fitting[:1]


def _sets_terms_on(statement: _Statement, day: dt.date | None) -> bool:
    part = statement.field.part
    return isinstance(part, Contract) and not part.follow_up and day is not None and part.effective == day


def _basket_root(statement: _Statement) -> str | None:
    part = statement.field.part
    return part.new_root if isinstance(part, Contract) else part.root if isinstance(part, Recital) else None


def _inferred(name: str, value: str, note: str) -> ExplainedValue:
    return ExplainedValue(name=name, value=value, basis="inferred", note=note)
