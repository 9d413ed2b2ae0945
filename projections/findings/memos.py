"""Findings about memos: those that wait for a person, and those that others show to be missing."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator
from textwrap import shorten

from msgspec.structs import replace

from occledger.domain.events import AdjustmentRecited
from occledger.domain.memos.memo import HELD, Memo
from occledger.domain.reading import POLICY_MEMOS
from occledger.domain.timeline import Timeline
from occledger.projections.findings.finding import Finding, finding
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.precedence import resolve_actions
from occledger.projections.history.records import Source

# An update follows its original by days, or by the months that a merger takes to close.
_PENDING = dt.timedelta(days=366)


class KnownMemos:
    """The memos under review, with at least those that they cite and those that share a root with an update."""

    def __init__(self, summaries: Iterable[MemoSummary]) -> None:
        self.memos = {memo.id: memo for memo in summaries if memo.status != "merged"}
        self._naming: dict[str, list[MemoSummary]] = defaultdict(list)
        for memo in self.current():
            for root in memo.roots:
                self._naming[root].append(memo)

    def current(self) -> Iterator[MemoSummary]:
        return (memo for memo in self.memos.values() if memo.status != "void")

    def naming(self, root: str) -> list[MemoSummary]:
        return self._naming.get(root, [])

    def lacks(self, number: int) -> bool:
        """A void memo is not lacking: a person has seen it, and ruled on it."""
        return str(number) not in self.memos

    def missing_cites(self, memo: MemoSummary) -> list[int]:
        return [number for number in memo.cites if number not in POLICY_MEMOS and self.lacks(number)]

    def has_original(self, update: MemoSummary) -> bool:
        """The usual case, which needs no timeline: a memo of its kind, on its root, had yet to take effect."""
        return update.date is not None and any(
            other.status == "read"
            and other.effective is not None
            and other.effective >= update.date
            and other.kinds == update.kinds
            and _order(other) < _order(update)
            for other in self.naming(update.roots[0])
        )

    def awaited_by(self, memo: MemoSummary) -> list[int]:
        """The memos that it cites, and that are missing or held."""
        cited = {number: self.memos.get(str(number)) for number in memo.cites if number not in POLICY_MEMOS}
        return [number for number, each in cited.items() if each is None or each.status in HELD]


def source_of_summary(memo: MemoSummary) -> Source:
    return Source(memo.number, memo.date, memo.id, memo.corrected_by is not None)


def is_unsigned(memo: MemoSummary) -> bool:
    return memo.corrected_by is not None and not memo.signed_by and memo.status in ("read", "notice")


def is_update(memo: MemoSummary) -> bool:
    return memo.update and bool(memo.roots) and memo.status in ("read", "notice")


def waiting(memo: MemoSummary) -> Iterator[Finding]:
    if memo.status not in HELD and not memo.stray_copies:
        return
    source, why = source_of_summary(memo), [problem.message for problem in memo.problems]
    # A held memo lists the roots of its copies in the order of their arrival.
    roots = memo.roots if memo.originals == 1 else sorted(memo.roots, key=lambda root: (root[0].isdigit(), root))
    if memo.status == "conflict":
        said = f"{source} changes no terms, because {'; '.join(why)}"
        yield finding("memo_conflict", (memo.id, *sorted(memo.roots)), said, source, roots)
    elif memo.status == "needs_review":
        key = (memo.id, *sorted({problem.code for problem in memo.problems}), *sorted(memo.roots))
        said = f"{source} is held for review, and changes no terms: {'; '.join(why)}"
        yield finding("memo_held", key, said, source, roots)
    for original in memo.stray_copies:
        said = f"a copy of {source} that could not be read in full (SHA-256 {original[:12]}) contradicts its reading"
        yield finding("stray_copy", (memo.id, original), said, source, memo.roots)


def unsigned(summary: MemoSummary, memo: Memo) -> Finding:
    assert memo.correction
    source, correction = source_of_summary(summary), memo.correction
    said = f"{correction.author} corrected {source} ({correction.reason}), and no one has approved that reading"
    if correction.overridden:
        said += f"; it overrides these checks: {'; '.join(problem.message for problem in correction.overridden)}"
    return finding("correction_unsigned", (memo.id, correction.author, memo.digest), said, source, summary.roots)


def cited_and_missing(memos: Iterable[MemoSummary], known: KnownMemos) -> Iterator[Finding]:
    citing: dict[int, list[MemoSummary]] = defaultdict(list)
    for memo in memos:
        for number in known.missing_cites(memo):
            citing[number].append(memo)
    for number, others in citing.items():
        others.sort(key=lambda memo: (memo.status == "notice", _order(memo)))
        sources, first = [*map(source_of_summary, others)], others[0]
        said = f"#{number} is not in this ledger, and is cited by {', '.join(map(str, sources))}"
        if len(others) == 1 and first.status == "notice" and first.subject:
            # What only a notice cites may well change no terms, and its subject helps a reviewer to tell.
            said += f", a notice: {shorten(first.subject, 80, placeholder='...')}"
        roots = (root for memo in others for root in memo.roots)
        found = finding("cited_memo_missing", (number,), said, number, roots, sources)
        # A monthly notice lists unrelated roots, each with a memo of its own.
        yield replace(found, root=None) if first.status == "notice" and len(first.roots) > 1 else found


def without_original(updates: Iterable[MemoSummary], known: KnownMemos, timelines: list[Timeline]) -> Iterator[Finding]:
    """`timelines` holds those of every root that the updates name."""
    actions = resolve_actions(timelines)
    adjusting = {action.memo.id for action in actions}
    matched = {action.ended_by.id for action in actions if action.ended_by}
    # These have a finding of their own, which names the memo that may be their original.
    matched |= {each.source.id for action in actions for each in action.warnings if each.code == "unmatched_update"}
    facts = (fact for timeline in timelines for fact in timeline.facts)
    reciting = {fact.memo.id for fact in facts if isinstance(fact, AdjustmentRecited)}
    for memo in updates:
        # A further adjustment cites the adjustment before it as history, and not as its original.
        cites_history = memo.id in adjusting and memo.id in reciting
        if memo.id in matched or (known.awaited_by(memo) and not cites_history):
            continue
        earlier = [other for root in memo.roots for other in known.naming(root) if _order(other) < _order(memo)]
        if memo.id in adjusting or memo.status == "notice":
            earlier = [
                other for other in earlier if not (other.date and memo.date) or memo.date - other.date <= _PENDING
            ]
        if not any(other.status in HELD or memo.id not in adjusting for other in earlier):
            source = source_of_summary(memo)
            said = f"{source} is marked as an update, but the memo that it updates is not in this ledger"
            yield finding("update_without_original", (memo.id,), said, source, memo.roots)


def _order(memo: MemoSummary) -> tuple[dt.date, float, str]:
    unnumbered = float("inf") if memo.update else -1
    return memo.date or dt.date.min, unnumbered if memo.number is None else memo.number, memo.id
