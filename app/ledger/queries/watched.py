"""The watch list, and the roots that it covers."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterator

from occledger.domain.acts.watch import current_watch
from occledger.domain.events import WATCH_STREAM, Event
from occledger.domain.memos.memo import HELD
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import tables
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.answers.watched import Watch, Watched, delivered_from, renamed_to


def listed(snapshot: Snapshot) -> dict[str, Event]:
    """Each symbol on the list, by name, with the event that put it there."""
    return {
        name.removeprefix(WATCH_STREAM): added
        for name, records in log.streams_under(snapshot.connection, WATCH_STREAM)
        if (added := current_watch([record.event() for record in records if snapshot.counts(record)]))
    }


def watched(snapshot: Snapshot, on: dt.date) -> Watched:
    symbols = set(listed(snapshot))
    return _Coverage(snapshot, symbols, on).of(symbols)


def watch_list(snapshot: Snapshot, on: dt.date) -> list[Watch]:
    events = listed(snapshot)
    coverage = _Coverage(snapshot, set(events), on)
    return [
        Watch(
            root=symbol,
            covers=tuple(sorted({*coverage.of({symbol}).roots} - {symbol})),
            file=getattr(event.body, "file", None),
            actor=event.stamp.actor,
            recorded_at=event.stamp.at,
        )
        for symbol, event in events.items()
    ]


class _Coverage:
    """Reads only the roots that the symbols lead to."""

    def __init__(self, snapshot: Snapshot, symbols: set[str], on: dt.date) -> None:
        self._snapshot = snapshot
        self._renames: dict[str, set[str]] = {}
        self._delivering = self._roots_delivering(tables.closure(symbols, self._later_names), on)

    def of(self, symbols: set[str]) -> Watched:
        names = tables.closure(symbols, self._later_names)
        delivering = {root for name in names for root in self._delivering.get(name, ())}
        return Watched(names, names | tables.closure(delivering, self._later_names))

    def _later_names(self, roots: set[str]) -> Iterator[str]:
        if unknown := roots - self._renames.keys():
            found = self._snapshot.terms_of(unknown)
            self._renames.update({root: renamed_to(found[root]) if root in found else set() for root in unknown})
        return (name for root in roots for name in self._renames[root])

    def _roots_delivering(self, tickers: Collection[str], on: dt.date) -> dict[str, set[str]]:
        snapshot, found = self._snapshot, defaultdict[str, set[str]](set)
        naming = tables.mentioning(snapshot.connection, [f"security:{ticker}" for ticker in tickers])
        memos = snapshot.summaries({memo_id for ids in naming.values() for memo_id in ids})
        for term, ids in naming.items():
            # A held memo gives no terms, so its own word for the basket is all there is.
            held = (memos[each] for each in ids if each in memos and memos[each].status in HELD)
            found[term.removeprefix("security:")].update(root for memo in held for root in memo.roots)
        for root, terms in snapshot.terms_of({root for memo in memos.values() for root in memo.roots}).items():
            self._renames[root] = renamed_to(terms)
            for ticker in delivered_from(terms, on):
                found[ticker].add(root)
        return found
