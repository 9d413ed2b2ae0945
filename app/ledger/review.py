"""What needs a person, and the record that a person has seen it."""

import datetime as dt
import os
from collections.abc import Iterable, Iterator, Sequence

from msgspec.structs import replace

from occledger.domain.errors import BadInput, RuleBroken
from occledger.domain.events import FINDING_STREAM, Event, FindingAcknowledged, undone_by
from occledger.domain.memo import stated
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import projector
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import Day, Moment, day_or_today, root_of
from occledger.ledger.base import LedgerBase
from occledger.projections.findings import clock as clock_findings
from occledger.projections.findings import index as index_findings
from occledger.projections.findings import memos as memo_findings
from occledger.projections.findings.components import Components
from occledger.projections.findings.finding import CODES, Acknowledgement, Finding, worklist
from occledger.projections.findings.index import MemoIndex, Tracked
from occledger.projections.findings.memos import KnownMemos
from occledger.projections.findings.terms import TermsReview
from occledger.projections.history.memo_summary import MemoSummary
from occledger.projections.history.records import Terms

_Export = str | os.PathLike[str] | bytes
Index = _Export | Sequence[_Export]


class Review(LedgerBase):
    def review(
        self,
        on: Day | None = None,
        *,
        index: Index | None = None,
        root: str | None = None,
        codes: str | Iterable[str] | None = None,
        include_acknowledged: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        cash_in_lieu_days: int = 10,
        open_days: int = 0,
        anticipated_days: int = 60,
    ) -> list[Finding]:
        """The open findings, the most urgent first. What is overdue is judged on the day `on`.

        `index` is an export of OCC's memo search, as a path or as its bytes, or a list of them. With `root`, only the
        findings that bear on that root are listed; with `codes`, only those of these kinds.
        """
        day, name = day_or_today(on), None if root is None else root_of(root)
        wanted = _codes(codes)
        days = (
            _days(cash_in_lieu_days, "cash-in-lieu"),
            _days(open_days, "open"),
            _days(anticipated_days, "anticipated"),
        )
        with self._snapshot(known_on, recorded_at) as known:
            found = _findings(known, name, _read_index(index, known), day, days)
            found = [each for each in found if not wanted or each.code in wanted]
            seen = _acknowledgements(known, [each.id for each in found])
        if include_acknowledged:
            return [replace(each, acknowledgement=seen.get(each.id)) for each in found]
        return [each for each in found if each.id not in seen]

    def acknowledge(
        self,
        finding_id: str,
        *,
        reason: str,
        actor: str | None = None,
        index: Index | None = None,
        root: str | None = None,
        dry_run: bool = False,
    ) -> Finding:
        """Records that a person has seen a finding and accepts it, so that `review` no longer lists it.

        `root`, one of the finding's, spares a search of the whole ledger. With the `index` that a finding came
        from, the record also holds the listed memo's title and root.
        """
        wanted, why, name = finding_id.strip().lower(), stated(reason), None if root is None else root_of(root)
        with self._snapshot() as known:
            found = _find(known, wanted, name, _read_index(index, known))
        with self._journal(actor, dry_run=dry_run) as journal:
            if earlier := _acknowledgements(Snapshot(journal.connection, None, None), [wanted]).get(wanted):
                raise RuleBroken(f"{earlier.actor} has already acknowledged finding {wanted}: {earlier.reason}")
            if found.code == "correction_unsigned" and found.memo_id:
                # Taking a correction off the list needs the second person that approving it does.
                memo_findings.refuse_author(journal.memo(found.memo_id), journal.stamp.actor)
            memo = found.memo_id or (None if found.memo is None else str(found.memo))
            journal.record(
                FINDING_STREAM + wanted, FindingAcknowledged(found.code, found.message, why, found.root, memo)
            )
        return replace(found, acknowledgement=Acknowledgement(journal.stamp.actor, journal.stamp.at, why))


def _codes(codes: str | Iterable[str] | None) -> set[str]:
    wanted = {code.strip().lower() for code in ([codes] if isinstance(codes, str) else codes or ())}
    if unknown := wanted.difference(CODES):
        raise BadInput(f"no finding has the code {min(unknown)[:40]!r}; the codes are {', '.join(sorted(CODES))}")
    return wanted


def _days(value: int, name: str) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or value < 0:
        raise BadInput(f"{name}-days: {value!r} is not a whole number of days, from 0 up")
    return value


def _read_index(index: Index | None, known: Snapshot) -> MemoIndex | None:
    files = [index] if isinstance(index, str | bytes | os.PathLike) else index
    if not files:
        return None
    from occledger.infra.memo_index.export import read_index

    return read_index(files, dated=known.known_on is not None)


def _find(known: Snapshot, finding_id: str, root: str | None, index: MemoIndex | None) -> Finding:
    found = index_findings.from_id(finding_id) if index is None else None
    if found is None:
        # Whatever is due on any day, under any threshold, is due on the last day.
        found = next(
            (each for each in _findings(known, root, index, dt.date.max, (0, 0, 0)) if each.id == finding_id), None
        )
    elif found.memo is not None and not KnownMemos(known.summaries([str(found.memo)]).values()).lacks(found.memo):
        found = None
    if found is None:
        where = f" on {root}" if root else ""
        raise BadInput(f"there is no finding {finding_id[:40]!r}{where}: it may have been resolved; run `review` again")
    return found


def _findings(
    known: Snapshot, root: str | None, index: MemoIndex | None, on: dt.date, days: tuple[int, int, int]
) -> list[Finding]:
    listings = [each for each in index.listings if known.was_published(each.posted)] if index else []
    # A listed memo may name a security that any basket in the ledger holds.
    only = None if index else root
    if only is None:
        shelf, all_terms = KnownMemos(known.all_summaries()), known.all_terms()
        memos = list(shelf.standing())
    else:
        # A finding may start under an earlier name of the same contracts.
        names = sorted({only, *known.group(only)})
        all_terms = (terms for name in names if (terms := known.terms(name)))
        memos, shelf = _memos_around(known, names)
    found = list(_about_memos(known, memos, shelf))
    orphans = {each.memo_id for each in found if each.code == "update_without_original" and each.memo_id}
    review, tracked = TermsReview(known.terms, shelf, orphans, on, *days), Tracked()
    components = Components(on)
    for terms in all_terms:
        found += review.findings(terms)
        held = components.add_baskets(terms)
        for security in [terms] if only is None else filter(None, map(known.terms, held)):
            components.add_security(security)
        if index:
            tracked.add(terms)
    found += components.findings()
    cited = {each.memo for each in found if each.code == "cited_memo_missing"}
    found += index_findings.listed_and_missing((each for each in listings if each.number not in cited), tracked, shelf)
    cuts = [index_findings.capped(*numbers) for numbers in index.capped] if index else []
    found += _about_clocks(known)
    return worklist([*cuts, *(each for each in found if root is None or root in each.roots)])


def _about_clocks(known: Snapshot) -> Iterator[Finding]:
    times = known.times
    last = times.head if known.through is None else known.through
    for position in times.set_back:
        if position <= last:
            yield clock_findings.set_back(position, times.at(position), times.at(position - 1))
    if last and times.at(last) > times.now:
        yield clock_findings.in_future(last, times.at(last))


def _memos_around(known: Snapshot, roots: list[str]) -> tuple[list[MemoSummary], KnownMemos]:
    """The memos behind some roots, and a shelf with the others that it takes to judge them."""
    memos = {memo.id: memo for root in roots for memo in known.memos_naming(root)}
    memos |= known.summaries({each for root in roots for each in _source_ids(known.terms(root))} - memos.keys())
    standing = list(KnownMemos(memos.values()).standing())
    cited = known.summaries({str(number) for memo in standing for number in memo.cites})
    updated = {root for memo in standing if memo_findings.is_update(memo) for root in memo.roots}.difference(roots)
    others = (memo for root in updated for memo in known.memos_naming(root))
    return standing, KnownMemos([*memos.values(), *cited.values(), *others])


def _source_ids(terms: Terms | None) -> Iterator[str]:
    if terms:
        yield from (step.source.id for step in terms.steps)
        yield from (source.id for period in terms.periods for source in period.sources)


def _about_memos(known: Snapshot, memos: list[MemoSummary], shelf: KnownMemos) -> Iterator[Finding]:
    for memo in memos:
        yield from memo_findings.waiting(memo)
    yield from memo_findings.cited_and_missing(memos, shelf)
    for unsigned in log.chunks(filter(memo_findings.is_unsigned, memos)):
        whole = known.memos([memo.id for memo in unsigned])
        yield from (memo_findings.unsigned(memo, whole[memo.id]) for memo in unsigned if memo.id in whole)
    for updates in log.chunks(memo for memo in memos if memo_findings.is_update(memo) and not shelf.has_original(memo)):
        roots = {root for memo in updates for root in memo.roots}
        timelines = projector.load_timelines(known.connection, roots, known.counts).values()
        bounded = [each.known_on(known.known_on) if known.known_on else each for each in timelines]
        yield from memo_findings.without_original(updates, shelf, bounded)


def _acknowledgements(known: Snapshot, ids: Iterable[str]) -> dict[str, Acknowledgement]:
    streams = log.in_streams(known.connection, [FINDING_STREAM + each for each in ids])
    events: list[Event] = []
    for records in streams.values():
        stream = [record.event() for record in records if known.counts(record)]
        undone = undone_by((event.originator_version, event.body) for event in stream)
        events += (event for event in stream if event.originator_version not in undone)
    return {
        event.originator_id.removeprefix(FINDING_STREAM): Acknowledgement(
            event.stamp.actor, event.stamp.at, event.body.reason
        )
        for event in events
        if isinstance(event.body, FindingAcknowledged)
    }
