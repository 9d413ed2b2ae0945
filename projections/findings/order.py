"""The order of the review queue."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from occledger.projections.answers.watched import Watched
from occledger.projections.findings.finding import CODES, Finding
from occledger.projections.history.memo_summary import MemoSummary

# For this long after its day, an adjustment is still being booked and exercises on it are settling.
_RECENT = dt.timedelta(days=7)
_PLACE = {code: place for place, code in enumerate(CODES)}
# From here on the terms are known to be right, and something about them is still open.
_FIRST_OPEN = _PLACE["deliverable_not_restated"]


def described(finding: Finding, memos: Mapping[str, MemoSummary], watched: Watched) -> Finding:
    memo = memos.get(finding.memo_id or "")
    if memo is not None:
        finding = replace(finding, issuer=memo.issuer, effective=memo.effective, files=memo.files)
    return replace(finding, watched=watched.any_of(finding.roots))


def subject_of(finding: Finding) -> str:
    """The findings about one memo share this."""
    return finding.memo_id or str(finding.memo or finding.id)


def in_order(findings: Iterable[Finding], on: dt.date) -> list[Finding]:
    """Watched roots first; then what is about to take effect or just has, nearest first; then the rest by kind."""
    return sorted(findings, key=lambda each: _rank(each, on))


def by_memo(findings: Iterable[Finding]) -> list[Finding]:
    """One memo's findings together, in the place of the first of them."""
    groups: dict[str, list[Finding]] = defaultdict(list)
    for each in findings:
        groups[subject_of(each)].append(each)
    return [each for group in groups.values() for each in group]


def _rank(finding: Finding, on: dt.date) -> tuple[bool, tuple[int, ...]]:
    place = _PLACE.get(finding.code, 0)
    # A memo whose day is not known may take effect at any time after it is published.
    day = finding.effective or max((source.date for source in finding.sources if source.date), default=None)
    if day is not None and on - day <= _RECENT:
        return not finding.watched, (0, place >= _FIRST_OPEN, abs((day - on).days), day < on, place)
    return not finding.watched, (1, place)
