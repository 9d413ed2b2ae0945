"""All that an index lists and the ledger lacks, whether or not it bears on a root that is tracked."""

import datetime as dt

from occledger.domain.errors import BadInput
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.queries.review import Index, read_index
from occledger.ledger.queries.watched import watched
from occledger.projections.findings.comparison import IndexComparison, compare
from occledger.projections.findings.index import Tracked
from occledger.projections.findings.memos import KnownMemos


def compare_index(snapshot: Snapshot, files: Index, on: dt.date) -> IndexComparison:
    if (index := read_index(files, snapshot)) is None:
        raise BadInput("index: give an export of OCC's memo search, or a saved copy of its feed")
    tracked = Tracked(watched(snapshot, on))
    for terms in snapshot.all_terms():
        tracked.add(terms)
    rows = [each for each in index.listings if snapshot.was_published(each.posted)]
    return compare(rows, bool(index.capped), tracked, KnownMemos(snapshot.all_summaries()))
