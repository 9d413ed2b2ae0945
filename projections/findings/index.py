"""Completeness: the memos in an export of OCC's search that the ledger should have, and lacks."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from msgspec import Struct
from msgspec.structs import replace

from occledger.projections.answers.watched import Watched, delivered_from
from occledger.projections.findings.finding import Finding, finding
from occledger.projections.findings.memos import KnownMemos
from occledger.projections.history.records import Terms

EXPORT_CAP = 2500

_LISTED_ID = re.compile(r"([0-9]{1,9})-(?:([0-9]{1,9})-)?[0-9a-f]{6}")


class IndexRow(Struct, frozen=True):
    """A row of the export. `symbols` are those that its title names."""

    number: int
    posted: dt.date | None
    title: str
    symbols: tuple[str, ...]
    update: bool


class MemoIndex(Struct, frozen=True):
    listings: tuple[IndexRow, ...]
    # The lowest and the highest number of each export in the file that OCC may have cut short.
    capped: tuple[tuple[int, int], ...]


class Tracked:
    """The roots that the ledger has terms or a held memo for, the securities in them, and all that is watched."""

    def __init__(self, watched: Watched) -> None:
        self._watched = watched
        self._roots: dict[str, list[str]] = defaultdict(list)

    def add(self, terms: Terms) -> None:
        if terms.periods or terms.warnings:
            for symbol in {terms.root, *delivered_from(terms, dt.date.min)}:
                self._roots[symbol].append(terms.root)

    def among(self, symbols: Iterable[str]) -> dict[str, list[str]]:
        """Those of the symbols that are tracked, each with the roots that it affects."""
        tracked = (symbol for symbol in symbols if symbol in self._roots or self._watched.any_of([symbol]))
        return {symbol: self._roots.get(symbol, []) for symbol in tracked}


def lacking(rows: Iterable[IndexRow], known: KnownMemos) -> list[IndexRow]:
    copies = {each: _unnumbered_copy(each, known) for each in rows if known.lacks(each.number)}
    matches = Counter(copies.values())
    return [row for row, copy in copies.items() if copy is None or matches[copy] > 1]


def listed_and_missing(rows: Iterable[IndexRow], tracked: Tracked, known: KnownMemos) -> Iterator[Finding]:
    for row in lacking(rows, known):
        if not (named := tracked.among(row.symbols)):
            continue
        posted = f" of {row.posted}" if row.posted else ""
        said = f"#{row.number}{posted} names {', '.join(named)}, and is not in this ledger: {row.title}"
        yield _listed(row.number, said, [*named, *(root for roots in named.values() for root in roots)])


def capped(first: int, last: int) -> Finding:
    said = (
        f"the export of #{first} to #{last} is at OCC's cap of {EXPORT_CAP:,} rows, "
        "so it may leave out memos that this ledger lacks"
    )
    found = finding("index_capped", (first, last), said, None)
    return replace(found, id=f"{first}-{last}-{found.id[:6]}")


def from_id(finding_id: str) -> Finding | None:
    """An index's finding spells its numbers in its id, with check digits, so that it is known without the file."""
    if not (match := _LISTED_ID.fullmatch(finding_id)):
        return None
    number = int(match[1])
    said = f"#{number} is in an export of OCC's memo search, and is not in this ledger"
    found = capped(number, int(match[2])) if match[2] else _listed(number, said, ())
    return found if found.id == finding_id else None


def _listed(number: int, message: str, roots: Iterable[str]) -> Finding:
    found = finding("listed_memo_missing", (number,), message, number, roots)
    return replace(found, id=f"{number}-{found.id[:6]}")


def _unnumbered_copy(row: IndexRow, known: KnownMemos) -> str | None:
    """A copy that has lost its number is still the listed memo, if its day and its roots are those listed."""
    for memo in known.naming(row.symbols[0]) if row.symbols else ():
        same_day = memo.date is not None and memo.date == row.posted
        if memo.number is None and same_day and memo.update == row.update and {*row.symbols} <= {*memo.roots}:
            return memo.id
    return None
