"""Which memo a copy belongs to. A copy without a number joins the memo that has its date and terms."""

from collections.abc import Iterable, Iterator
from typing import Protocol

from msgspec.structs import replace

from occledger.domain.events import Body, MemoReceived
from occledger.domain.memos.identity import fingerprint, memo_id
from occledger.domain.memos.memo import Memo
from occledger.domain.reading import Reading


class Memos(Protocol):
    def memo(self, memo_id: str) -> Memo: ...

    def ever_with(self, fingerprint: str) -> set[str]:
        """The ids of the memos that have, or once had, a reading with this fingerprint."""


def after_merges(memos: Memos, memo_id: str) -> Memo:
    memo = memos.memo(memo_id)
    return after_merges(memos, memo.merged_into) if memo.merged_into else memo


def duplicates(memos: Memos, wanted: str | None) -> list[Memo]:
    """The memos that have a reading with this fingerprint, numbered ones first."""
    found = (memo for memo in map(memos.memo, memos.ever_with(wanted) if wanted else ()) if wanted in memo.fingerprints)
    return sorted(found, key=lambda memo: (memo.number is None, memo.number or 0, memo.id))


def copied_memos(memos: Memos, memo_id: str, reading: Reading) -> list[Memo]:
    """The memo that a new copy joins, which may be empty so far, and then the unnumbered ones that it repeats."""
    same = duplicates(memos, fingerprint(reading))
    memo = after_merges(memos, same[0].id if same else memo_id) if reading.number is None else memos.memo(memo_id)
    return [memo, *(each for each in same if each.number is None)]


def new_copies(memos: Memos, parts: Iterable[MemoReceived]) -> Iterator[tuple[Memo, MemoReceived]]:
    """Each part of a file with the memo that it would join, unless that memo holds it already."""
    for copy in parts:
        memo = copied_memos(memos, memo_id(copy.reading, copy.extracted or ""), copy.reading)[0]
        if not memo.holds(copy.original):
            yield memo, copy


def proper_id(memos: Memos, memo: Memo) -> str:
    """Where a memo belongs, given what it now says: a correction or a new reading may change that."""
    reading = (memo.correction or memo.best_copy).reading
    if memo.void:
        return memo.id
    if reading.number is not None:
        return str(reading.number)
    others = duplicates(memos, fingerprint(reading)) if memo.number is None else []
    return next((x.id for x in others if x.id != memo.id and (x.number is not None or not x.void)), memo.id)


def to_merge_into(memos: Memos, memo: Memo) -> Iterator[Memo]:
    """A numbered memo takes in its unnumbered duplicates, so that its terms never apply twice."""
    for each in sorted(memo.fingerprints) if memo.number is not None else ():
        yield from (other for other in duplicates(memos, each) if other.number is None and not other.void)


def moved_by_merge(memo: Memo, into: Memo, just_corrected: bool) -> list[Body]:
    """The copies move. So does the correction, if it has just been made or the other memo has none."""
    moved: list[Body] = [replace(copy, moved_from=memo.id) for copy in memo.copies]
    if memo.correction and (just_corrected or not into.correction):
        coauthors = tuple(each for each in memo.authors if each != memo.correction.author)
        moved.append(replace(memo.correction, moved_from=memo.id, coauthors=coauthors))
    return moved
