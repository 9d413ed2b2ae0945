"""How one answer differs between two points in time."""

import datetime as dt
from collections.abc import Iterable
from itertools import groupby

from msgspec import Struct

from occledger.domain.basket import describe_basket
from occledger.domain.reading import Problem
from occledger.projections.answers.deliverables import Deliverable
from occledger.projections.audit.explanations import answer_values
from occledger.projections.audit.fields import ValueChange, changes_between
from occledger.projections.audit.trail import AuditRecord
from occledger.projections.history.records import Change


class Side(Struct, frozen=True):
    """The answer within two bounds of time; or, as `error`, why there was none."""

    known_on: dt.date | None
    recorded_at: dt.datetime | None
    answer: Deliverable | None
    error: Problem | None
    warnings: tuple[Problem, ...]
    upcoming: tuple[Change, ...]


class Difference(Struct, frozen=True):
    """`events` are those of the root's trail that only the later side knows."""

    root: str
    on: dt.date
    before: Side
    after: Side
    changes: tuple[ValueChange, ...]
    events: tuple[AuditRecord, ...]


class AnswerState(Struct, frozen=True):
    """An answer at one point in time, and the events that led to it."""

    side: Side
    events: tuple[AuditRecord, ...]


def states_with_new_terms(states: Iterable[AnswerState]) -> tuple[AnswerState, ...]:
    """Keeps the states whose terms differ from those of the state before."""
    return tuple(next(same) for _, same in groupby(states, key=lambda state: _terms(state.side)))


def _terms(side: Side) -> object:
    return (side.answer.basis, answer_values(side.answer)) if side.answer else side.error


def changes_of(before: Side, after: Side) -> tuple[ValueChange, ...]:
    earlier, later = _remarks(before), _remarks(after)
    return (
        *changes_between(_values(before), _values(after)),
        *(ValueChange(name, words, None) for name, words in earlier if (name, words) not in later),
        *(ValueChange(name, None, words) for name, words in later if (name, words) not in earlier),
    )


def _values(side: Side) -> dict[str, str]:
    answer = side.answer
    if answer is None:
        return {"no answer": side.error.message} if side.error else {}
    sources = ", ".join(f"{each} (corrected)" if each.corrected else str(each) for each in answer.sources)
    values = {
        "root": answer.root,
        "basis": answer.basis,
        "stage": answer.stage and str(answer.stage),
        **answer_values(answer),
        "inferred": ", ".join(answer.inferred),
        "sources": sources,
    }
    return {name: value for name, value in values.items() if value}


def _remarks(side: Side) -> list[tuple[str, str]]:
    upcoming = (
        f"{each.new_root} from {each.effective or 'a day not yet known'}: {describe_basket(each.deliverable)}"
        for each in side.upcoming
    )
    return [*(("upcoming", words) for words in upcoming), *(("warning", each.message) for each in side.warnings)]
