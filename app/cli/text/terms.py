"""Deliverables, timelines, lineage and readings, laid out for an operations analyst."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from occledger.cli.common import labelled, table, warning_lines
from occledger.domain.basket import Basket, Component, Shares, describe, describe_basket, plain
from occledger.domain.memos.amendments import amendment_in_words
from occledger.domain.wording import adjustment_in_words
from occledger.projections.answers.deliverables import Deliverable
from occledger.projections.answers.lineage import Lineage
from occledger.projections.history.records import Change, Edge, Entry, Source

if TYPE_CHECKING:
    from occledger.infra.reader.files import FileReading

_BASES = {"memo": "by memo", "assumed_standard": "assumed standard: no memo states these terms"}


def deliverable(answer: Deliverable) -> Iterator[str]:
    yield f"{answer.root} on {answer.on} ({_BASES[answer.basis]})"
    yield from labelled("Delivers", basket(answer.deliverable))
    multiplier = "unknown" if answer.multiplier is None else plain(answer.multiplier)
    yield from labelled("Multiplier", [multiplier + (" (inferred)" if "multiplier" in answer.inferred else "")])
    if answer.stage:
        yield from labelled("Stage", [f"{_spaced(answer.stage)}; these terms apply from {answer.effective}"])
    if answer.expiration:
        yield from labelled("Expiration", [f"every series expires by {answer.expiration}"])
    yield from labelled("Pending", answer.pending)
    yield from labelled("Upcoming", map(change, answer.upcoming))
    yield from labelled("Sources", [", ".join(map(source, answer.sources))])
    yield from confirmations(answer)
    yield from warning_lines(answer.warnings)


def confirmations(answer: Deliverable) -> Iterator[str]:
    return labelled("Confirmed by", map(str, answer.confirmed_by))


def basket(parts: Basket) -> list[str]:
    return [_component(part) for part in parts] or ["nothing"]


def source(memo: Source) -> str:
    dated = f"{memo} of {memo.date}" if memo.number is not None else str(memo)
    return f"{dated} (corrected)" if memo.corrected else dated


def change(each: Change) -> str:
    when = each.effective or "date unknown"
    return f"{when}: {each.new_root}, {describe_basket(each.deliverable)} ({each.stage} by {each.source})"


def timeline(entries: list[Entry]) -> Iterator[str]:
    rows = (
        (each.date, _spaced(each.stage) + " (recited)" * each.recited, each.root, _memo(each), each.note)
        for each in entries
    )
    yield from table(("Date", "Stage", "Root", "Memo", "Terms"), rows)
    yield from warning_lines(dict.fromkeys(warning for each in entries for warning in each.warnings))


def lineage(answer: Lineage) -> Iterator[str]:
    yield " → ".join(answer.chain)
    edges = (*answer.edges, *answer.anticipated)
    arrived = {edge.new_root for edge in edges}
    drawn: set[str] = set()

    def branches(root: str, indent: str) -> Iterator[str]:
        own = [edge for edge in edges if edge.old_root == root and root not in drawn]
        drawn.add(root)
        for edge in own:
            last = edge is own[-1]
            when = edge.effective or "anticipated"
            yield f"{indent}{'└─' if last else '├─'} {edge.new_root}  {when}  {_memo(edge)}"
            yield from branches(edge.new_root, indent + ("   " if last else "│  "))

    for root in sorted(answer.chain, key=lambda name: name in arrived):
        if edges and root not in drawn:
            yield ""
            yield root
            yield from branches(root, "")
    yield from warning_lines(answer.warnings)


def reading(read: "FileReading") -> Iterator[str]:
    memo = read.reading
    facts = [f"#{memo.number}" if memo.number else None, memo.date, "anticipated" if memo.anticipated else None]
    yield ", ".join([f"{read.file}: {_spaced(memo.status)}", *(str(fact) for fact in facts if fact)])
    yield from labelled("Subject", [memo.subject] if memo.subject else [])
    for terms in memo.contracts:
        yield from labelled(terms.instrument.title(), [adjustment_in_words(terms)])
    if memo.called_off and not memo.problems:
        yield from labelled("Called off", ["the announced action will not take place"])
    yield from labelled("Amendment", (f"{each.root}: {amendment_in_words(each)}" for each in memo.amended))
    yield from labelled("Problem", (problem.message for problem in memo.problems))
    yield from labelled("Warning", (warning.message for warning in memo.warnings))


def _component(part: Component) -> str:
    notes = []
    if isinstance(part, Shares):
        allocation = None if part.allocation is None else f"NSCC allocation {plain(part.allocation)}%"
        notes = [note for note in (part.name, part.cusip and f"CUSIP {part.cusip}", allocation) if note]
    return describe(part) + (f"  ({'; '.join(notes)})" if notes else "") + (", delayed" if part.delayed else "")


def _memo(each: Entry | Edge) -> str:
    return each.memo_id if each.memo is None else f"#{each.memo}"


def _spaced(name: str) -> str:
    return name.replace("_", " ")
