"""What matters this morning."""

import datetime as dt
from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.events import MEMO_STREAM, MemoReceived
from occledger.domain.market.market_days import NEW_YORK
from occledger.infra.store.read_tables import days, tables
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.queries import watched as watch_list
from occledger.ledger.queries.people import proposals
from occledger.ledger.queries.review import open_findings
from occledger.projections.answers import digest
from occledger.projections.answers.digest import Arrival, DayChange, Week
from occledger.projections.answers.watched import Watched
from occledger.projections.audit.proposals import Proposal
from occledger.projections.findings.finding import Finding

# OCC publishes about ten memos a day. More than this is the load of an archive, which the audit trail lists.
_MOST_ARRIVALS = 200
# `upcoming` lists every anticipated action. The morning looks at those of the latest memos, and of watched roots.
_ANTICIPATING_MEMOS = 25


class Today(Struct, frozen=True, kw_only=True):
    """In each list, watched roots come first."""

    on: dt.date
    next_business_day: dt.date
    # The last day that `upcoming` covers.
    through: dt.date
    effective: tuple[DayChange, ...]
    upcoming: tuple[DayChange, ...]
    # Actions that wait for a further memo, and may take effect on any day.
    anticipated: tuple[DayChange, ...]
    arrived_since: dt.date
    arrived: tuple[Arrival, ...]
    # Whether more arrived than are listed.
    more_arrived: bool
    needs_attention: tuple[Finding, ...]
    # How many there are, of which `needs_attention` may be the first few. None if none were asked for.
    open_findings: int | None
    watched_only: bool
    # Under the four-eyes policy, the changes that wait for a second person. OCC publishes none, so `known_on` has none.
    proposals: tuple[Proposal, ...] = ()


def today(snapshot: Snapshot, on: dt.date, watched_only: bool, limit: int | None) -> Today:
    week, watched = Week.of(on), watch_list.watched(snapshot, on)
    changes = [each for each in _changes(snapshot, week, watched) if each.watched or not watched_only]
    arrived, more_arrived = _arrivals(snapshot, week, watched)
    findings, total = ([], None) if limit == 0 else open_findings(snapshot, on, limit, watched_only=watched_only)
    waiting = [] if snapshot.known_on else proposals(snapshot, include_closed=False)
    return Today(
        on=on,
        next_business_day=week.next_business_day,
        through=week.last,
        effective=tuple(each for each in changes if each.when == "today"),
        upcoming=tuple(each for each in changes if each.when not in ("today", None)),
        anticipated=tuple(each for each in changes if each.when is None),
        arrived_since=week.previous_business_day,
        arrived=tuple(each for each in arrived if each.watched or not watched_only),
        more_arrived=more_arrived,
        needs_attention=tuple(findings),
        open_findings=total,
        watched_only=watched_only,
        proposals=tuple(each for each in waiting if not watched_only or watched.any_of(each.roots)),
    )


def _changes(snapshot: Snapshot, week: Week, watched: Watched) -> list[DayChange]:
    dated = days.taking_effect(snapshot, week.first, week.last)
    latest = days.last_anticipating(snapshot, min(week.on, snapshot.known_on or week.on), _ANTICIPATING_MEMOS)
    memos = snapshot.summaries(dated | latest)
    # A root may have changed its name between a memo and its day.
    roots = tables.groups_of(snapshot.connection, {root for memo in memos.values() for root in memo.roots})
    all_terms = snapshot.terms_of({*roots, *watched.roots}).values()
    found = [each for terms in all_terms for each in digest.changes_of(snapshot.terms, terms, week, watched)]
    found += (each for memo in memos.values() for each in digest.held_change(memo, week, watched))
    memos |= snapshot.summaries({each.memo_id for each in found} - memos.keys())
    named = (replace(each, issuer=memos[each.memo_id].issuer) if each.memo_id in memos else each for each in found)
    return sorted(named, key=digest.watched_and_soonest_first)


def _arrivals(snapshot: Snapshot, week: Week, watched: Watched) -> tuple[Iterable[Arrival], bool]:
    first = dt.datetime.combine(week.previous_business_day, dt.time.min, NEW_YORK)
    events = days.last_received(
        snapshot, first, dt.datetime.combine(week.on, dt.time.max, NEW_YORK), _MOST_ARRIVALS + 1
    )
    memos = snapshot.summaries({event.originator_id.removeprefix(MEMO_STREAM) for event in events})
    found: dict[str, Arrival] = {}
    for event in events[:_MOST_ARRIVALS]:
        memo, copy = memos.get(event.originator_id.removeprefix(MEMO_STREAM)), event.body
        # The ingest of a copy may have been undone, or the copy may have moved to another memo.
        if memo and memo.id not in found and isinstance(copy, MemoReceived) and copy.name in memo.files:
            found[memo.id] = Arrival(
                root=digest.main_root(memo, watched),
                roots=memo.roots,
                memo=memo.number,
                memo_id=memo.id,
                watched=watched.any_of(memo.roots),
                status=memo.status,
                issuer=memo.issuer,
                subject=memo.subject,
                effective=memo.effective,
                file=copy.name,
                recorded_at=event.stamp.at,
            )
    return sorted(found.values(), key=lambda each: not each.watched), len(events) > _MOST_ARRIVALS
