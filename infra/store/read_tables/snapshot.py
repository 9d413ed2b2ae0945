"""What the ledger knows, or knew: from the read tables, or refolded from the events within two bounds of time."""

import datetime as dt
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Any

from sqlalchemy import Connection

from occledger.domain.memos.memo import Memo
from occledger.domain.timeline import Timeline
from occledger.infra.files.batches import chunks
from occledger.infra.store.events import clock, log
from occledger.infra.store.read_tables import tables, timelines
from occledger.infra.store.read_tables.statements import Statements
from occledger.projections.history.memo_summary import MemoSummary, original_term, summarise
from occledger.projections.history.records import RootView, Terms

_TERMS_KEPT = 4000


class Snapshot:
    """One snapshot of the ledger. Nothing published after `known_on`, or recorded after `recorded_at`, shows in it."""

    def __init__(
        self,
        connection: Connection,
        known_on: dt.date | None = None,
        recorded_at: dt.datetime | None = None,
        through: int | None = None,
    ) -> None:
        """`through` is the last position that counts. Unless it is given, it follows from `recorded_at`."""
        self.connection, self.known_on, self.recorded_at = connection, known_on, recorded_at
        if through is None and recorded_at is not None:
            through = self.times.last_by(recorded_at)
        self.through = through
        self.is_bounded = known_on is not None or through is not None
        self._terms: dict[str, Terms | None] = {}

    @cached_property
    def times(self) -> clock.Times:
        return clock.Times(self.connection)

    @cached_property
    def statements(self) -> Statements:
        return Statements(self.connection, self.through, self.known_on)

    def as_known_on(self, day: dt.date | None) -> "Snapshot":
        return Snapshot(self.connection, day, self.recorded_at, self.through)

    def counts(self, record: log.Record) -> bool:
        return self.through is None or record.position <= self.through

    def was_published(self, day: dt.date | None) -> bool:
        """A memo without a date may be of any age."""
        return self.known_on is None or day is None or day <= self.known_on

    def terms(self, root: str) -> Terms | None:
        if root not in self._terms:
            if self.is_bounded:
                self._refold_terms({root})
            else:
                self._terms[root] = tables.terms(self.connection, root)
        return self._terms[root]

    def terms_of(self, roots: Collection[str]) -> dict[str, Terms]:
        """The terms of those of the roots that have any, in few queries."""
        if (unknown := set(roots) - self._terms.keys()) and self.is_bounded:
            self._refold_terms(unknown)
        elif unknown:
            self._terms |= dict.fromkeys(unknown) | tables.terms_of(self.connection, unknown)
        return {root: terms for root in sorted(roots) if (terms := self._terms[root])}

    def forget(self) -> None:
        """Frees the terms looked up so far, in a pass over the whole ledger."""
        self._terms.clear()

    def all_terms(self) -> Iterator[Terms]:
        """Every root's terms, by name."""
        for stored in chunks(tables.all_terms(self.connection)):
            if len(self._terms) > _TERMS_KEPT:
                self.forget()
            if self.is_bounded:
                self._refold_terms({terms.root for terms in stored})
                yield from filter(None, [self._terms[terms.root] for terms in stored])
            else:
                yield from stored

    def group(self, root: str) -> dict[str, RootView]:
        """The views of a root and of all that are related to it."""
        if self.is_bounded:
            return self._refolded({root})
        return tables.views(self.connection, tables.groups_of(self.connection, {root}))

    def timelines(self, roots: Collection[str]) -> dict[str, Timeline]:
        loaded = timelines.load(self.connection, roots, self.counts)
        return {root: each.known_on(self.known_on) for root, each in loaded.items()} if self.known_on else loaded

    def memos(self, ids: Collection[str]) -> dict[str, Memo]:
        """Those of the memos that the ledger held."""
        memos = timelines.load_memos(self.connection, ids, self.counts)
        return {memo.id: memo for memo in memos if (memo.copies or memo.merged_into) and self._was_known(memo)}

    def summaries(self, ids: Collection[str]) -> dict[str, MemoSummary]:
        if self.through is not None:
            return {memo_id: summarise(memo) for memo_id, memo in self.memos(ids).items()}
        found = tables.summaries(self.connection, ids)
        return {memo_id: summary for memo_id, summary in found.items() if self.was_published(summary.date)}

    def all_summaries(self) -> Iterator[MemoSummary]:
        """Every memo, by id."""
        for stored in chunks(tables.all_summaries(self.connection)):
            if self.through is None:
                yield from (summary for summary in stored if self.was_published(summary.date))
            else:
                yield from self.summaries([summary.id for summary in stored]).values()

    def headings(self) -> Iterator[tuple[str, int, str, str, str]]:
        """Every memo's date (ISO, or empty), number (or 0), id, status and subject. They sort oldest first."""
        rows: Iterable[Any]
        if self.through is None:
            rows = self.connection.execute(tables.HEADINGS).all()
        else:
            rows = ((x.date, x.number, x.id, x.status, x.subject) for x in self.all_summaries())
        last_day = str(self.known_on or "9999")
        for date, number, memo_id, status, subject in rows:
            if (day := str(date or "")) <= last_day:
                yield day, number or 0, memo_id, status, subject or ""

    def memos_naming(self, root: str) -> list[MemoSummary]:
        """The memos, notices included, whose reading names the root; oldest first."""
        ids = tables.mentioning(self.connection, [f"root:{root}"]).get(f"root:{root}", [])
        naming = (summary for summary in self.summaries(ids).values() if root in summary.roots)
        return sorted(naming, key=lambda summary: (summary.date or dt.date.min, summary.number or 0, summary.id))

    def holders(self, hashes: Collection[str]) -> dict[str, MemoSummary]:
        """The memo that holds each of these originals. One that has been in several memos is left out."""
        named = tables.mentioning(self.connection, [original_term(each) for each in hashes])
        ids = {each: found[0] for each in hashes if len(found := named.get(original_term(each), [])) == 1}
        summaries = self.summaries(set(ids.values()))
        # Only a memo with other events than its copies' arrivals can have lost one to an undo.
        changed = self.memos([memo.id for memo in summaries.values() if memo.version != memo.originals])
        return {
            each: summaries[memo_id]
            for each, memo_id in ids.items()
            if memo_id in summaries and (memo_id not in changed or changed[memo_id].holds(each))
        }

    def held_by_none(self, hashes: Collection[str]) -> set[str]:
        """Those of these originals that no memo holds, as after an undo."""
        named = tables.mentioning(self.connection, [original_term(each) for each in hashes])
        memos = self.memos({memo_id for ids in named.values() for memo_id in ids})
        return set(hashes) - {copy.original for memo in memos.values() for copy in memo.copies}

    def _refold_terms(self, roots: set[str]) -> None:
        unknown = roots - self._terms.keys()
        self._terms.update(dict.fromkeys(unknown))
        self._terms.update((name, view.terms) for name, view in self._refolded(unknown).items())

    def _refolded(self, roots: set[str]) -> dict[str, RootView]:
        loaded = self.timelines(tables.groups_of(self.connection, roots))
        return timelines.fold_groups(loaded, dict(self.statements.about(loaded)))

    def _was_known(self, memo: Memo) -> bool:
        return not memo.copies or self.was_published(memo.reading.date)
