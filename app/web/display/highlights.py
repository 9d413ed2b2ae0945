"""Cuts a memo's text where its values begin and end. Spans nest and overlap, and HTML's elements may not."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from occledger.domain.reading import Span
from occledger.projections.audit.memo_record import MemoRecord


class Piece(NamedTuple):
    text: str
    # The anchors of the spans that begin here, and of all that cover this piece.
    starts: list[str]
    within: list[str]
    problem: bool


def anchor(span: Span) -> str:
    return f"at-{span[0]}-{span[1]}"


def pieces(memo: MemoRecord) -> Iterator[Piece]:
    text, faulty = memo.text, {problem.span for problem in memo.problems if problem.span}
    quoted = [*(value.span for value in memo.values), *(warning.span for warning in memo.reading.warnings)]
    starting: dict[int, list[Span]] = defaultdict(list)
    cuts = {0, len(text)}
    for span in sorted({*filter(None, quoted), *faulty}):
        if 0 <= span[0] < span[1] <= len(text):
            starting[span[0]].append(span)
            cuts.update(span)
    within: list[Span] = []
    for start, end in pairwise(sorted(cuts)):
        within = [span for span in within if span[1] > start] + starting[start]
        names = [*map(anchor, starting[start])], [*map(anchor, within)]
        yield Piece(text[start:end], *names, problem=not faulty.isdisjoint(within))
