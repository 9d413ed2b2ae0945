"""Applies the rules of review to some memos and roots, and notes what else each result rests on."""

import datetime as dt
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field

from occledger.domain.events import FINDING_STREAM, Event, FindingAcknowledged, undone_by
from occledger.domain.reading import POLICY_MEMOS
from occledger.infra.files.batches import chunks
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import tables
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.findings import memos as memo_findings
from occledger.projections.findings.components import Components
from occledger.projections.findings.finding import Acknowledgement, Finding
from occledger.projections.findings.memos import KnownMemos
from occledger.projections.findings.statements import disagreements
from occledger.projections.findings.terms import ALWAYS, USUAL_DAYS, Due, TermsReview
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import Terms

# A subject is a memo or a root: one of these, and its id or name.
MEMO, ROOT = "memo:", "root:"


@dataclass
class Result:
    """What the review of one subject found, and the other subjects whose change could alter that."""

    found: list[Due] = field(default_factory=list)
    rests_on: set[str] = field(default_factory=set)
    # The day of a root's last change. An anticipated one may come on any day.
    last_change: dt.date | None = None


def results(snapshot: Snapshot, subjects: Collection[str]) -> dict[str, Result]:
    """Under the usual thresholds. A missing memo is whole only if all the memos that cite it are among the subjects."""
    done = _of_memos(snapshot, _named(subjects, MEMO))
    for roots in chunks(_named(subjects, ROOT)):
        done |= _of_roots(snapshot, roots)
        snapshot.forget()
    for subject, result in done.items():
        # A finding takes its day, and so its place in the queue, from its memo.
        result.rests_on.update(MEMO + each.memo_id for _, each in result.found if each.memo_id)
        result.rests_on.discard(subject)
    return done


def _named(subjects: Iterable[str], kind: str) -> list[str]:
    return sorted(each.removeprefix(kind) for each in subjects if each.startswith(kind))


def _of_memos(snapshot: Snapshot, ids: Collection[str]) -> dict[str, Result]:
    memos, known = _with_context(snapshot, ids)
    done = defaultdict(Result, {MEMO + memo.id: Result([], on) for memo in memos if (on := _context_of(memo))})
    for each in about_memos(snapshot, memos, known):
        for source in each.sources:
            done[MEMO + source.id].found.append((ALWAYS, each))
    return dict(done)


def _context_of(memo: MemoSummary) -> set[str]:
    """The memos that it cites and, where it is an update, the roots on which its original would be."""
    cited = {f"{MEMO}{number}" for number in memo.cites if number not in POLICY_MEMOS}
    return cited | {ROOT + root for root in memo.roots} if memo_findings.is_update(memo) else cited


def _with_context(snapshot: Snapshot, ids: Collection[str]) -> tuple[list[MemoSummary], KnownMemos]:
    """Those of the memos that count, and all the memos that it takes to judge them."""
    summaries = snapshot.summaries(ids)
    memos = list(KnownMemos(summaries.values()).current())
    context = {each for memo in memos for each in _context_of(memo)}
    naming = tables.mentioning(snapshot.connection, [f"root:{root}" for root in _named(context, ROOT)])
    others = {*_named(context, MEMO), *(memo_id for each in naming.values() for memo_id in each)}
    return memos, KnownMemos((summaries | snapshot.summaries(others - summaries.keys())).values())


def _of_roots(snapshot: Snapshot, roots: Collection[str]) -> dict[str, Result]:
    all_terms, components = snapshot.terms_of(roots), Components()
    held = {root: components.add_baskets(terms) for root, terms in all_terms.items()}
    for security in snapshot.terms_of({each for some in held.values() for each in some}).values():
        components.add_security(security)
    # Few roots need any memo. A first review without memos shows which do.
    done = {root: _of_terms(snapshot, terms, KnownMemos(()), ()) for root, terms in all_terms.items()}
    if asked := {root: ids for root, result in done.items() if (ids := _named(result.rests_on, MEMO))}:
        memos, known = _with_context(snapshot, {memo_id for ids in asked.values() for memo_id in ids})
        orphans = {each.memo_id or "" for each in _without_original(snapshot, memos, known)}
        for root, ids in asked.items():
            done[root] = _of_terms(snapshot, all_terms[root], known, orphans)
            done[root].rests_on.update(*(_context_of(known.memos[each]) for each in ids if each in known.memos))
    for root, due in components.findings():
        done[root].found.append(due)
    for root, result in done.items():
        result.rests_on.update(ROOT + each for each in held[root])
        days = (each.date for each in all_terms[root].transitions if each.change)
        result.last_change = dt.date.max if all_terms[root].anticipated else max(days, default=None)
    return {ROOT + root: result for root, result in done.items() if result != Result()}


def _of_terms(snapshot: Snapshot, terms: Terms, known: KnownMemos, orphans: Collection[str]) -> Result:
    result = Result()

    def lookup(root: str) -> Terms | None:
        result.rests_on.add(ROOT + root)
        return snapshot.terms(root)

    def memo(memo_id: str) -> MemoSummary | None:
        result.rests_on.add(MEMO + memo_id)
        return known.memos.get(memo_id)

    result.found += TermsReview(lookup, memo, known.awaited_by, orphans, *USUAL_DAYS).findings(terms)
    result.found += ((ALWAYS, each) for each in disagreements(terms))
    return result


def about_memos(snapshot: Snapshot, memos: list[MemoSummary], known_memos: KnownMemos) -> Iterator[Finding]:
    for memo in memos:
        yield from memo_findings.waiting(memo)
    yield from memo_findings.cited_and_missing(memos, known_memos)
    for unsigned in chunks(filter(memo_findings.is_unsigned, memos)):
        whole = snapshot.memos([memo.id for memo in unsigned])
        yield from (memo_findings.unsigned(memo, whole[memo.id]) for memo in unsigned if memo.id in whole)
    yield from _without_original(snapshot, memos, known_memos)


def _without_original(snapshot: Snapshot, memos: list[MemoSummary], known_memos: KnownMemos) -> Iterator[Finding]:
    for updates in chunks(
        memo for memo in memos if memo_findings.is_update(memo) and not known_memos.has_original(memo)
    ):
        roots = {root for memo in updates for root in memo.roots}
        yield from memo_findings.without_original(updates, known_memos, [*snapshot.timelines(roots).values()])


def acknowledgements(snapshot: Snapshot, ids: Iterable[str]) -> dict[str, Acknowledgement]:
    streams = log.in_streams(snapshot.connection, [FINDING_STREAM + each for each in ids])
    events: list[Event] = []
    for records in streams.values():
        stream = [record.event() for record in records if snapshot.counts(record)]
        undone = undone_by((event.originator_version, event.body) for event in stream)
        events += (event for event in stream if event.originator_version not in undone)
    return {
        event.originator_id.removeprefix(FINDING_STREAM): Acknowledgement(
            event.stamp.actor, event.stamp.at, event.body.reason
        )
        for event in events
        if isinstance(event.body, FindingAcknowledged)
    }
