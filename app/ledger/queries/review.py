"""What needs a person."""

import datetime as dt
import os
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from occledger.domain.errors import BadInput
from occledger.domain.statements import OCC
from occledger.infra.store.read_tables import review_queue
from occledger.infra.store.read_tables.findings import about_memos
from occledger.infra.store.read_tables.findings import acknowledgements as acknowledgements
from occledger.infra.store.read_tables.review_queue import Selection as Selection
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import today
from occledger.ledger.queries.watched import watched
from occledger.projections.answers.watched import Watched
from occledger.projections.findings import clock as clock_findings
from occledger.projections.findings import index as index_findings
from occledger.projections.findings import memos as memo_findings
from occledger.projections.findings import statements as statement_findings
from occledger.projections.findings.components import Components
from occledger.projections.findings.finding import CODES, Finding, worklist
from occledger.projections.findings.index import MemoIndex, Tracked
from occledger.projections.findings.memos import KnownMemos
from occledger.projections.findings.order import by_memo, described, in_order
from occledger.projections.findings.terms import USUAL_DAYS as USUAL_DAYS
from occledger.projections.findings.terms import TermsReview
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import Terms

_Export = str | os.PathLike[str] | bytes
Index = _Export | Sequence[_Export] | MemoIndex


class Queue(NamedTuple):
    """The head of the queue, and how many findings of each kind the whole of it has."""

    findings: list[Finding]
    codes: Counter[str]


def review(
    snapshot: Snapshot, on: dt.date, index: Index | None, root: str | None, codes: set[str], days: tuple[int, int, int]
) -> list[Finding]:
    """Every finding, in the order of the queue, with its acknowledgement if it has one."""
    watching = watched(snapshot, on)
    found = [
        each
        for each in _findings(snapshot, root, read_index(index, snapshot), on, days, watching)
        if not codes or each.code in codes
    ]
    seen = acknowledgements(snapshot, [each.id for each in found])
    return in_order((replace(each, acknowledgement=seen.get(each.id)) for each in found), on)


def open_findings(
    snapshot: Snapshot, on: dt.date, limit: int | None, *, watched_only: bool = False
) -> tuple[list[Finding], int]:
    """The head of the queue, and its length."""
    found, codes = queue(snapshot, on, limit, Selection(watched_only=watched_only))
    return found, codes.total()


def queue(snapshot: Snapshot, on: dt.date, limit: int | None, wanted: Selection, index: Index | None = None) -> Queue:
    """The stored queue serves the present. Within a bound, or with an index, the same rules go through the ledger."""
    if index is None and limit is not None and review_queue.serves(snapshot):
        return Queue(*review_queue.head(snapshot, on, limit, wanted, watched(snapshot, on), _unfiled(snapshot)))
    listed = [
        each
        for each in review(snapshot, on, index, None, set(), USUAL_DAYS)
        if bool(each.acknowledgement) == wanted.acknowledged
        and wanted.root in (None, *each.roots)
        and (each.watched or not wanted.watched_only)
    ]
    found = [each for each in listed if not wanted.codes or each.code in wanted.codes]
    found = by_memo(found) if wanted.by_memo else found
    return Queue(found[wanted.skip : limit], Counter(each.code for each in listed))


def acknowledged(snapshot: Snapshot, on: dt.date, ids: Collection[str], index: Index | None) -> list[Finding]:
    """Those of these findings that still stand, and are acknowledged."""
    if not ids:
        return []
    if index is None and review_queue.serves(snapshot):
        found = [*review_queue.findings(snapshot, ids, on, Watched()).values(), *_unfiled(snapshot)]
    else:
        found = review(snapshot, on, index, None, set(), USUAL_DAYS)
    seen = acknowledgements(snapshot, ids)
    return [replace(each, acknowledgement=seen[each.id]) for each in found if each.id in seen]


def _unfiled(snapshot: Snapshot) -> list[Finding]:
    """The findings about the ledger as a whole, which the stored queue does not hold."""
    return worklist([*_about_clocks(snapshot), *_about_completeness(snapshot)])


def codes_of(codes: str | Iterable[str] | None) -> set[str]:
    wanted = {code.strip().lower() for code in ([codes] if isinstance(codes, str) else codes or ())}
    if unknown := wanted.difference(CODES):
        raise BadInput(f"no finding has the code {min(unknown)[:40]!r}; the codes are {', '.join(sorted(CODES))}")
    return wanted


def read_index(index: Index | None, snapshot: Snapshot) -> MemoIndex | None:
    if isinstance(index, MemoIndex):
        return index
    files = [index] if isinstance(index, str | bytes | os.PathLike) else index
    if not files:
        return None
    from occledger.infra.memo_index import export

    return export.read_index(files, dated=snapshot.known_on is not None)


def find(snapshot: Snapshot, ids: Iterable[str], root: str | None, export: Index | None) -> Iterator[Finding]:
    index, ids, filed = read_index(export, snapshot), list(ids), {}
    if index is None and root is None and review_queue.serves(snapshot):
        filed = review_queue.findings(snapshot, ids, dt.date.max, watched(snapshot, today()))

    @cache
    def every() -> dict[str, Finding]:
        # Whatever is due on any day, under any threshold, is due on the last day.
        found = _findings(snapshot, root, index, dt.date.max, (0, 0, 0), watched(snapshot, today()))
        return {each.id: each for each in found}

    for finding_id in ids:
        found = index_findings.from_id(finding_id) if index is None else None
        if found is None:
            found = filed.get(finding_id) or every().get(finding_id)
        elif found.memo and not KnownMemos(snapshot.summaries([str(found.memo)]).values()).lacks(found.memo):
            found = None
        if found is None:
            where, why = f" on {root}" if root else "", "it may have been resolved; run `review` again"
            raise BadInput(f"there is no finding {finding_id[:40]!r}{where}: {why}")
        yield found


def _findings(
    snapshot: Snapshot,
    root: str | None,
    index: MemoIndex | None,
    on: dt.date,
    days: tuple[int, int, int],
    watching: Watched,
) -> list[Finding]:
    listings = [each for each in index.listings if snapshot.was_published(each.posted)] if index else []
    # A listed memo may name a security that any basket in the ledger holds.
    only = None if index else root
    if only is None:
        known_memos, all_terms = KnownMemos(snapshot.all_summaries()), snapshot.all_terms()
        memos = list(known_memos.current())
    else:
        # A finding may start under an earlier name of the same contracts.
        names = sorted({only, *snapshot.group(only)})
        all_terms = (terms for name in names if (terms := snapshot.terms(name)))
        memos, known_memos = _memos_around(snapshot, names)
    found = list(about_memos(snapshot, memos, known_memos))
    orphans = {each.memo_id for each in found if each.code == "update_without_original" and each.memo_id}
    review = TermsReview(snapshot.terms, known_memos.memos.get, known_memos.awaited_by, orphans, *days)
    components, tracked = Components(), Tracked(watching)
    for terms in all_terms:
        found += (each for due, each in review.findings(terms) if due <= on.toordinal())
        found += statement_findings.disagreements(terms)
        held = components.add_baskets(terms)
        for security in [terms] if only is None else filter(None, map(snapshot.terms, held)):
            components.add_security(security)
        if index:
            tracked.add(terms)
    found += (each for _, (due, each) in components.findings() if due <= on.toordinal())
    cited = {each.memo for each in found if each.code == "cited_memo_missing"}
    found += index_findings.listed_and_missing(
        (each for each in listings if each.number not in cited), tracked, known_memos
    )
    cuts = [index_findings.capped(*numbers) for numbers in index.capped] if index else []
    found += _about_clocks(snapshot)
    found += _about_completeness(snapshot) if root is None else ()
    listed = worklist([*cuts, *(each for each in found if root is None or root in each.roots)])
    others = {each.memo_id for each in listed if each.memo_id} - known_memos.memos.keys()
    about = known_memos.memos | snapshot.summaries(others)
    return [described(each, about, watching) for each in listed]


def _about_completeness(snapshot: Snapshot) -> Iterator[Finding]:
    if reports := [each for each in snapshot.statements.standing() if each.source == OCC]:
        on = max(each.on for each in reports)
        listed = {root for each in reports if each.on == on for root in snapshot.statements.baskets(each.position)}
        missing = listed - {root for root, terms in snapshot.terms_of(listed).items() if terms.periods}
        yield from statement_findings.not_in_ledger(on, missing, len(listed))


def _about_clocks(snapshot: Snapshot) -> Iterator[Finding]:
    times = snapshot.times
    last = times.head if snapshot.through is None else snapshot.through
    for position in times.set_back:
        if position <= last:
            yield clock_findings.set_back(position, times.at(position), times.at(position - 1))
    if last and times.at(last) > times.now:
        yield clock_findings.in_future(last, times.at(last))


def _memos_around(snapshot: Snapshot, roots: list[str]) -> tuple[list[MemoSummary], KnownMemos]:
    """The memos behind some roots, and all the memos that it takes to judge them."""
    memos = {memo.id: memo for root in roots for memo in snapshot.memos_naming(root)}
    memos |= snapshot.summaries({each for root in roots for each in _source_ids(snapshot.terms(root))} - memos.keys())
    current = list(KnownMemos(memos.values()).current())
    cited = snapshot.summaries({str(number) for memo in current for number in memo.cites})
    updated = {root for memo in current if memo_findings.is_update(memo) for root in memo.roots}.difference(roots)
    others = (memo for root in updated for memo in snapshot.memos_naming(root))
    return current, KnownMemos([*memos.values(), *cited.values(), *others])


def _source_ids(terms: Terms | None) -> Iterator[str]:
    if terms:
        yield from (each.source.id for each in terms.transitions)
        yield from (source.id for period in terms.periods for source in period.sources)
