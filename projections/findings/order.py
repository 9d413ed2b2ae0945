"""The order of the review queue."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from occledger.domain.market.market_days import next_business_day
from occledger.projections.answers.watched import Watched
from occledger.projections.findings.finding import HELD_MEMO_CODES, URGENCY, Finding
from occledger.projections.history.memo_summary import MemoSummary

# For this long after its day, an adjustment is still being booked and exercises on it are settling.
RECENT = dt.timedelta(days=7)
# From here on the terms are known to be right, and something about them is still open.
_FIRST_OPEN = URGENCY["deliverable_not_restated"]


def described(finding: Finding, memos: Mapping[str, MemoSummary], watched: Watched) -> Finding:
    memo = memos.get(finding.memo_id or "")
    if memo is not None:
        finding = replace(finding, issuer=memo.issuer, effective=memo.effective, files=memo.files)
    return replace(finding, watched=watched.any_of(finding.roots))


def subject_of(finding: Finding) -> str:
    """The findings about one memo share this."""
    return finding.memo_id or str(finding.memo or finding.id)


def in_order(findings: Iterable[Finding], on: dt.date) -> list[Finding]:
    return sorted(findings, key=lambda each: rank(each.code, day_of(each), each.watched, on))


def by_memo(findings: Iterable[Finding]) -> list[Finding]:
    """One memo's findings together, in the place of the first of them."""
    groups: dict[str, list[Finding]] = defaultdict(list)
    for each in findings:
        groups[subject_of(each)].append(each)
    return [each for group in groups.values() for each in group]


def day_of(finding: Finding) -> dt.date | None:
    # A memo whose day is not known may take effect at any time after it is published.
    return finding.effective or max((source.date for source in finding.sources if source.date), default=None)


def rank(code: str, day: dt.date | None, watched: bool, on: dt.date) -> tuple[int, ...]:
    """Watched roots first; then what is about to take effect or just has, nearest first; then the rest by kind.

    A held memo that takes effect by the next business day comes before old findings, even on watched roots.
    """
    place = URGENCY.get(code, 0)
    if day is None or on - day > RECENT:
        return 2 if watched else 4, place
    is_pressing = code in HELD_MEMO_CODES and (day <= on or day <= next_business_day(on))
    return 0 if watched else 1 if is_pressing else 3, place >= _FIRST_OPEN, abs((day - on).days), day < on, place
