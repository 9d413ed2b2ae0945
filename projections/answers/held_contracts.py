"""What contracts deliver on one day, if they were held under a root on an earlier day."""

import datetime as dt
from collections.abc import Iterable

from msgspec.structs import replace

from occledger.domain.errors import BadInput
from occledger.domain.reading import Problem
from occledger.projections.answers.deliverables import (
    Deliverable,
    Lookup,
    NoAnswer,
    anticipations,
    deliverable_on,
    problems_of,
    transitions_between,
    upcoming_on,
)
from occledger.projections.history.actions import DAY
from occledger.projections.history.records import Source, SourcedWarning


def warnings_on_the_way(lookup: Lookup, root: str, held_on: dt.date, on: dt.date) -> tuple[Problem, ...]:
    """The dated warnings about the contracts held on one day, and about what became of them by another."""
    terms, since = lookup(root), held_on
    warnings = [*terms.dated_on(held_on)] if terms else []
    for here, transition in transitions_between(lookup, root, held_on, on):
        if transition.change and transition.change.new_root != here.root:
            warnings += here.dated_while_held(since, transition.date)
            # The new root may have been adjusted again on the same day.
            terms, since = lookup(transition.change.new_root), transition.date - DAY
    return problems_of([*warnings, *(terms.dated_while_held(since, on) if terms else ())])


def _with_more(warnings: tuple[Problem, ...], dated: Iterable[Problem]) -> tuple[Problem, ...]:
    return (*warnings, *(each for each in dict.fromkeys(dated) if each not in warnings))


def deliverable_held(lookup: Lookup, root: str, held_on: dt.date, on: dt.date) -> Deliverable:
    """The terms on `on` of the contracts that were held under `root` on `held_on`."""
    if held_on > on:
        raise BadInput(f"the day held, {held_on}, is after the day asked about, {on}")
    dated = warnings_on_the_way(lookup, root, held_on, on)
    try:
        answer = _followed(lookup, root, held_on, on)
    except NoAnswer as no_answer:
        no_answer.warnings = _with_more(no_answer.warnings, dated)
        raise
    return replace(answer, warnings=_with_more(answer.warnings, dated))


def _followed(lookup: Lookup, root: str, held_on: dt.date, on: dt.date) -> Deliverable:
    try:
        deliverable_on(lookup, root, held_on)
    except NoAnswer as no_answer:
        # Contracts whose earlier terms are unknown can still be followed to terms that are known.
        if no_answer.code != "gap":
            raise
    warnings: list[SourcedWarning] = []
    sources: list[Source] = []
    for terms, transition in transitions_between(lookup, root, held_on, on):
        warnings += [*terms.warnings, *transition.warnings]
        if transition.kind == "reused":
            said = f"{root} passed to other contracts on {transition.date} ({transition.source}); no memo here says"
            said += f" what became of those held on {held_on}, which had probably expired"
            raise NoAnswer("gap", said, problems_of(warnings))
        if transition.change:
            if transition.change.new_root != root:
                # What was anticipated for the old root concerns the contracts that leave it too.
                warnings += anticipations(each for each in upcoming_on(terms, transition.date) if each.old_root == root)
            root = transition.change.new_root
            sources.append(transition.source)
    answer = deliverable_on(lookup, root, on)
    return replace(
        answer,
        sources=tuple(dict.fromkeys((*sources, *answer.sources))),
        warnings=tuple(dict.fromkeys((*problems_of(warnings), *answer.warnings))),
    )
