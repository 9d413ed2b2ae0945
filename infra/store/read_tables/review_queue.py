"""The review queue, kept in order as the ledger changes, so that a page of it takes no pass over the ledger.

Only keys are stored: the rules give the few findings on a page their words again. The rows are in `ledger_mentions`,
so a writer's role needs no further grant. Nothing in them depends on the day or on the watch list.
"""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import NamedTuple, get_args

from msgspec.structs import replace
from sqlalchemy import Connection, bindparam, select

from occledger.domain.errors import DatabaseError
from occledger.domain.market.roots import Instrument, standard_ticker
from occledger.infra.files.batches import chunks
from occledger.infra.store.database import schema
from occledger.infra.store.database.schema import mentions
from occledger.infra.store.read_tables import tables
from occledger.infra.store.read_tables.findings import MEMO, ROOT, Result, acknowledgements, results
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.answers.watched import Watched
from occledger.projections.findings.finding import CODES, Finding, worklist
from occledger.projections.findings.order import RECENT, day_of, described, rank, subject_of
from occledger.projections.findings.terms import Due
from occledger.projections.history.records import Terms

PREFIX = "queue:"
# The subjects that rest on another subject, and those that give cause for a finding.
_RESTS_ON, _CAUSES = f"{PREFIX}rests:", f"{PREFIX}causes:"
# Entries: by state and kind, by root, by the ticker in a root, by memo, and by the day from which their rank is fixed.
_KIND, _ON_ROOT, _ON_TICKER, _ABOUT, _FIXED = (f"{PREFIX}{x}:" for x in ("kind", "root", "ticker", "about", "fixed"))
# Roots, by the day of their last change.
_CHANGES = f"{PREFIX}changes:"
# How many entries each term of `_KIND` has.
_COUNTS = f"{PREFIX}counts"
# The only row while a bulk load is under way.
SET_ASIDE = _COUNTS, "set aside"
# The rows that a subject or a finding has put in, so that it can take them out again.
_ROWS_OF = f"{PREFIX}rows:"
# PostgreSQL allows a key about 2,700 bytes.
_ROWS_IN_A_KEY = 10
_NEVER = dt.date.max.toordinal() + 1

Row = tuple[str, str]

_BETWEEN = tables.MENTIONS_WITHIN
_DELETE = mentions.delete().where(schema.within_bounds(mentions.c.term))
_FIRST = _BETWEEN.limit(bindparam("limit"))


@dataclass(frozen=True)
class Selection:
    """Which findings to list. `by_memo` puts one memo's findings together, in the place of the first of them."""

    acknowledged: bool = False
    root: str | None = None
    codes: Collection[str] = ()
    watched_only: bool = False
    by_memo: bool = False
    # How many of the first to leave out, as being on earlier pages.
    skip: int = 0


class _Entry(NamedTuple):
    """A finding's place in the queue, from one day until another. Days are ordinals, and 0 is none."""

    root: str
    memo: int
    id: str
    code: str
    subject: str
    acknowledged: bool
    day: int
    since: int
    until: int

    @classmethod
    def of(cls, found: Finding, acknowledged: bool, since: int = 0) -> "_Entry":
        day = day_of(found)
        about = found.root or "", found.memo or 0, found.id, found.code, subject_of(found)
        return cls(*about, acknowledged, day.toordinal() if day else 0, since, _NEVER)

    @classmethod
    def read(cls, stored: str) -> "_Entry":
        root, memo, finding_id, code, subject, *numbers = stored.split("\t")
        acknowledged, day, since, until = map(int, numbers)
        return cls(root, int(memo), finding_id, code, subject, bool(acknowledged), day, since, until)

    def __str__(self) -> str:
        """Entries of one kind sort as text in the order of the queue."""
        return "{}\t{:012}\t{}\t{}\t{}\t{:d}\t{}\t{}\t{}".format(*self)


def roots_named(connection: Connection, memos: Collection[str]) -> set[str]:
    """Ask before the memos change: an update on a root that one of them ceases to name may lose its original."""
    return {root for memo in tables.summaries(connection, memos).values() for root in memo.roots}


def project(connection: Connection, memos: Iterable[str], roots: Iterable[str], acknowledged: Iterable[str]) -> None:
    """Reviews the subjects that changed, and those that rest on them. The other read tables must be up to date."""
    snapshot, changed = Snapshot(connection), {*(MEMO + each for each in memos), *(ROOT + each for each in roots)}
    subjects = changed | _under(connection, _RESTS_ON, changed)
    done = results(snapshot, subjects)
    before = _replace(connection, {each: _subject_rows(each, done.get(each, Result())) for each in subjects})
    ids = {term.removeprefix(_CAUSES) for term, _ in before if term.startswith(_CAUSES)}
    ids.update(acknowledged, (each.id for result in done.values() for _, each in result.found))
    causes = _under(connection, _CAUSES, ids)
    if others := causes - subjects:
        # The memos are reviewed together, since a missing memo names all that cite it.
        done |= results(snapshot, others | {each for each in causes if each.startswith(MEMO)})
    due = _by_id(done)
    rows = dict(_finding_rows(snapshot, {each: due.get(each, []) for each in ids}))
    counts = _kinds(row for each in rows.values() for row in each)
    counts.subtract(_kinds(_replace(connection, rows)))
    if any(counts.values()):
        stored = _counts(connection)
        counts.update(stored)
        _write(connection, _count_rows(stored), _count_rows(counts))


def fill(connection: Connection) -> None:
    """Writes the whole queue, after the other read tables."""
    connection.execute(_DELETE, schema.bounds_of(PREFIX))
    for rows in replay(connection):
        schema.insert(connection, mentions, sorted(rows))


def set_aside(connection: Connection) -> None:
    """Until the next `fill`, writes skip the queue, and queries pass over the whole ledger instead."""
    connection.execute(_DELETE, schema.bounds_of(PREFIX))
    schema.insert(connection, mentions, [SET_ASIDE])


def is_kept(connection: Connection) -> bool:
    return SET_ASIDE[1] not in _under(connection, _COUNTS, [""])


def serves(snapshot: Snapshot) -> bool:
    return not snapshot.is_bounded and is_kept(snapshot.connection)


def replay(connection: Connection) -> Iterator[list[Row]]:
    """Every row of the queue, in batches, from the other read tables."""
    snapshot, counts = Snapshot(connection), Counter[str]()
    subjects = [MEMO + each for each in connection.execute(select(schema.memos.c.id)).scalars()]
    subjects += (ROOT + each for each in connection.execute(select(schema.roots.c.root)).scalars())
    done = results(snapshot, subjects)
    for some in chunks(done):
        yield [row for each in some for row in _with_list(each, _subject_rows(each, done[each]))]
    for due in chunks(_by_id(done).items()):
        batch = [row for each, rows in _finding_rows(snapshot, dict(due)) for row in _with_list(each, rows)]
        counts += _kinds(batch)
        yield batch
    yield list(_count_rows(counts))


def head(
    snapshot: Snapshot, on: dt.date, limit: int, wanted: Selection, watching: Watched, unfiled: list[Finding]
) -> tuple[list[Finding], Counter[str]]:
    """The first findings, and the number of each kind whatever `codes` are wanted. `unfiled` ones name no root."""
    connection, day = snapshot.connection, on.toordinal()

    def entries(prefix: str, keys: Iterable[str]) -> set[_Entry]:
        return set(map(_Entry.read, _under(connection, prefix, keys)))

    def listed(some: Iterable[_Entry]) -> set[_Entry]:
        return {x for x in some if x.since <= day < x.until and x.acknowledged == wanted.acknowledged}

    def in_order(some: Iterable[_Entry]) -> list[_Entry]:
        return sorted(
            (each for each in some if not wanted.codes or each.code in wanted.codes),
            key=lambda x: (rank(x.code, dt.date.fromordinal(x.day) if x.day else None, x in watched, on), x),
        )

    watched = listed(entries(_ON_ROOT, watching.roots) | entries(_ON_TICKER, watching.names))
    seen = acknowledgements(snapshot, [each.id for each in unfiled])
    is_whole = wanted.root is None and not wanted.watched_only
    if is_whole:
        # Only these few can be out of the stored order on the day, or not yet due.
        bounds = {"first": f"{_FIXED}{day + 1:07}", "before": f"{_FIXED}~"}
        moving = {_Entry.read(stored) for _, stored in connection.execute(_BETWEEN, bounds)}
        kinds = _counts(connection).items()
        counts = Counter({term.rpartition(":")[2]: n for term, n in kinds if term.startswith(_state(wanted))})
        counts.subtract(x.code for x in moving if x.until == _NEVER and x.acknowledged == wanted.acknowledged)
        moving.update(_Entry.of(each, each.id in seen) for each in unfiled)
        counts.update(each.code for each in listed(moving))
        candidates = listed(moving | _first_entries(connection, wanted, limit + len(moving))) | watched
    else:
        candidates = watched if wanted.root is None else listed(entries(_ON_ROOT, [wanted.root]))
        candidates = candidates & watched if wanted.watched_only else candidates
        counts = Counter(each.code for each in candidates)
    first = in_order(candidates)[:limit]
    if wanted.by_memo:
        places = {subject: place for place, subject in enumerate(dict.fromkeys(each.subject for each in first))}
        together = {x for x in candidates if x.subject in places} | listed(entries(_ABOUT, places if is_whole else ()))
        first = sorted(in_order(together), key=lambda each: places[each.subject])[:limit]
    first = first[wanted.skip :]
    found = findings(snapshot, [each.id for each in first], on, watching)
    found |= {each.id: replace(each, acknowledgement=seen.get(each.id)) for each in unfiled}
    if any(each.id not in found for each in first):
        raise DatabaseError("a read table is damaged (the review queue); run `occledger verify`, then `rebuild`")
    return [found[each.id] for each in first], +counts


def findings(snapshot: Snapshot, ids: Collection[str], on: dt.date, watching: Watched) -> dict[str, Finding]:
    """Those of these findings that are due on the day, with their acknowledgements."""
    due = _by_id(results(snapshot, _under(snapshot.connection, _CAUSES, ids)))
    found = worklist(part for each in ids for since, part in due.get(each, ()) if since <= on.toordinal())
    memos = snapshot.summaries({each.memo_id for each in found if each.memo_id})
    seen = acknowledgements(snapshot, [each.id for each in found])
    return {x.id: replace(described(x, memos, watching), acknowledgement=seen.get(x.id)) for x in found}


def terms_changing_after(snapshot: Snapshot, on: dt.date) -> Iterator[Terms]:
    """By name, the terms of at least those roots that have a change still to come on the day."""
    if not serves(snapshot):
        yield from snapshot.all_terms()
        return
    rows = snapshot.connection.execute(_BETWEEN, {"first": f"{_CHANGES}{on}", "before": f"{_CHANGES}~"})
    for roots in chunks(sorted(subject.removeprefix(ROOT) for _, subject in rows)):
        snapshot.forget()
        yield from snapshot.terms_of(roots).values()


def _state(wanted: Selection) -> str:
    return f"{_KIND}{wanted.acknowledged:d}:"


def is_its_term(term: object) -> bool:
    return isinstance(term, str) and term.startswith(PREFIX)


def stored_rows(connection: Connection) -> Iterator[Row]:
    return ((term, value) for term, value in connection.execute(_BETWEEN, schema.bounds_of(PREFIX)))


def _first_entries(connection: Connection, wanted: Selection, limit: int) -> set[_Entry]:
    terms = [_kind(wanted.acknowledged, code) for code in wanted.codes] or [_state(wanted)]
    bounds = ({"first": term, "before": f"{term}~", "limit": limit} for term in terms)
    return {_Entry.read(stored) for each in bounds for _, stored in connection.execute(_FIRST, each)}


def _by_id(done: Mapping[str, Result]) -> dict[str, list[Due]]:
    """One problem may show on several subjects, and is described as the first of them by name has it."""
    found = defaultdict(list)
    for subject in sorted(done):
        for due in done[subject].found:
            found[due[1].id].append(due)
    return found


def _subject_rows(subject: str, result: Result) -> set[Row]:
    terms = {*(_RESTS_ON + each for each in result.rests_on), *(_CAUSES + each.id for _, each in result.found)}
    if result.last_change:
        terms.add(f"{_CHANGES}{result.last_change}")
    return {(term, subject) for term in terms}


def _finding_rows(snapshot: Snapshot, due: Mapping[str, list[Due]]) -> Iterator[tuple[str, set[Row]]]:
    memos = snapshot.summaries({each.memo_id for parts in due.values() for _, each in parts if each.memo_id})
    seen = acknowledgements(snapshot, due)
    for finding_id, parts in due.items():
        rows: set[Row] = set()
        # An amount that is carried into later terms gains roots and sources as each of those falls due.
        days = sorted({since for since, _ in parts if since < _NEVER})
        for since, until in pairwise([*days, _NEVER]):
            [found] = worklist(part for day, part in parts if day <= since)
            entry = _Entry.of(described(found, memos, Watched()), finding_id in seen, since)._replace(until=until)
            fixed = max(entry.day + RECENT.days + 1, since if until == _NEVER else until)
            terms = [f"{_FIXED}{fixed:07}", _ABOUT + entry.subject, *(x for root in found.roots for x in _terms(root))]
            terms += [_kind(entry.acknowledged, entry.code)] if until == _NEVER else []
            stored = str(entry)
            rows.update((term, stored) for term in terms)
        yield finding_id, rows


def _terms(root: str) -> list[str]:
    tickers = {standard_ticker(root, kind) for kind in get_args(Instrument)}
    return [_ON_ROOT + root, *(_ON_TICKER + each for each in tickers if each and each != root)]


@cache
def _kind(acknowledged: bool, code: str) -> str:
    return f"{_KIND}{acknowledged:d}:{CODES.index(code) if code in CODES else 0:02}:{code}"


def _kinds(rows: Iterable[Row]) -> Counter[str]:
    return Counter(term for term, _ in rows if term.startswith(_KIND))


def _counts(connection: Connection) -> Counter[str]:
    stored = (each.rpartition(" ") for each in _under(connection, _COUNTS, [""]))
    return Counter({term: int(number) for term, _, number in stored})


def _count_rows(counts: Counter[str]) -> set[Row]:
    return {(_COUNTS, f"{term} {number}") for term, number in counts.items() if number}


def _under(connection: Connection, prefix: str, keys: Iterable[str]) -> set[str]:
    return {each for some in tables.mentioning(connection, [prefix + key for key in keys]).values() for each in some}


def _with_list(owner: str, rows: set[Row]) -> set[Row]:
    lines = sorted(f"{term}\r{value}" for term, value in rows)
    return rows | {(_ROWS_OF + owner, "\n".join(some)) for some in chunks(lines, _ROWS_IN_A_KEY)}


def _replace(connection: Connection, rows: Mapping[str, set[Row]]) -> set[Row]:
    """Gives each subject or finding these rows, and returns those that they had."""
    lists = tables.mentioning(connection, [_ROWS_OF + owner for owner in rows])
    old = {(term, value) for term, values in lists.items() for value in values}
    old |= {line.partition("\r")[::2] for _, value in old for line in value.split("\n")}
    _write(connection, old, {row for owner, each in rows.items() if each for row in _with_list(owner, each)})
    return old


def _write(connection: Connection, old: set[Row], new: set[Row]) -> None:
    schema.delete(connection, mentions, sorted(old - new))
    schema.insert(connection, mentions, sorted(new - old), replace=True)
