"""The ledger against one of OCC's indexes, in full. Findings name only the missing memos that are tracked."""

import datetime as dt
from collections.abc import Sequence

from msgspec import Struct

from occledger.projections.findings.index import IndexRow, Tracked, lacking
from occledger.projections.findings.memos import KnownMemos


class MissingMemo(Struct, frozen=True):
    """It is `tracked` if its title names a root that the ledger has or watches, or a security that one delivers."""

    number: int
    posted: dt.date | None
    title: str
    symbols: tuple[str, ...]
    tracked: bool


class IndexComparison(Struct, frozen=True, kw_only=True):
    """`listed` is `present` and `missing` together, and `missing` includes `missing_not_tracked`."""

    listed: int
    present: int
    missing: int
    missing_not_tracked: int
    # Whether OCC may have cut an export short.
    capped: bool
    # Every missing memo: the tracked first, and then the newest first.
    memos: tuple[MissingMemo, ...]

    def __str__(self) -> str:
        return (
            f"{self.listed:,} listed, {self.present:,} present, {self.missing:,} missing, "
            f"{self.missing_not_tracked:,} missing but not tracked"
        )


def compare(rows: Sequence[IndexRow], capped: bool, tracked: Tracked, known: KnownMemos) -> IndexComparison:
    cited = {number for memo in known.current() for number in known.missing_cites(memo)}
    memos = [
        MissingMemo(x.number, x.posted, x.title, x.symbols, x.number in cited or bool(tracked.among(x.symbols)))
        for x in lacking(rows, known)
    ]
    return IndexComparison(
        listed=len(rows),
        present=len(rows) - len(memos),
        missing=len(memos),
        missing_not_tracked=sum(not each.tracked for each in memos),
        capped=capped,
        memos=tuple(sorted(memos, key=lambda each: (not each.tracked, -each.number))),
    )
