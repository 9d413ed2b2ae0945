"""The typed API. The command line, the pages and the HTTP API all call it, and hold no rules of their own.

A method checks its arguments, opens a snapshot or a journal, and calls a function in `queries/` or `acts/`.
"""

import datetime as dt
import os
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import AbstractContextManager, closing
from copy import copy
from itertools import islice
from types import TracebackType
from typing import IO, TYPE_CHECKING, BinaryIO, Self

from occledger.domain.acts.people import Identified, People, role_of, same_person
from occledger.domain.errors import BadInput, NotAllowed
from occledger.domain.market.symbols import parse_symbol
from occledger.domain.memos.memo import stated
from occledger.domain.reading import Reading
from occledger.infra.files.user_files import AnyPath
from occledger.infra.store.events import log
from occledger.infra.store.events.people import people_in
from occledger.infra.store.proof.chain import Checkpoint, checkpoint_of
from occledger.infra.store.read_tables import review_queue, tables, trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.infra.store.store import Store
from occledger.ledger import arguments, digest_text
from occledger.ledger.acts import accounts, corrections, intake, watch
from occledger.ledger.acts.accounts import IssuedToken
from occledger.ledger.acts.corrections import Receipt
from occledger.ledger.acts.decisions import Decision, decide
from occledger.ledger.acts.intake import IngestReport, Progress, RebuildReport
from occledger.ledger.acts.reconcile import OnRefusal, StatementFile, reconcile
from occledger.ledger.acts.reread import RereadReport, reread
from occledger.ledger.acts.undo import UndoReceipt, undo
from occledger.ledger.acts.watch import WatchReceipt
from occledger.ledger.arguments import Day, File, Moment, Prices, day_or_today, memo_id_of, optional_day, root_of
from occledger.ledger.queries import people, trail
from occledger.ledger.queries.changes import changes
from occledger.ledger.queries.evidence import EvidencePack, evidence
from occledger.ledger.queries.missing import compare_index
from occledger.ledger.queries.no_answers import explaining, with_suggestions
from occledger.ledger.queries.people import Policy, User
from occledger.ledger.queries.review import Index, Queue, Selection, acknowledged, codes_of, find, queue, review
from occledger.ledger.queries.search import Matches, checked_query, search
from occledger.ledger.queries.today import Today, today
from occledger.ledger.queries.trail import OriginalFile
from occledger.ledger.queries.watched import watch_list
from occledger.projections.answers.adjustment_paths import Planner
from occledger.projections.answers.changes import MasterChanges
from occledger.projections.answers.deliverables import Deliverable, Lookup, NoAnswer, deliverable_on
from occledger.projections.answers.exercises import Exercise, exercise_of
from occledger.projections.answers.lineage import Lineage, lineage_of, timeline_of
from occledger.projections.answers.master import (
    RootTerms,
    UpcomingChange,
    changes_after,
    soonest_first,
    terms_on,
    terms_through_time,
)
from occledger.projections.answers.reconciliation import Comparison
from occledger.projections.answers.valuation import UnderlyingPrice, price_of
from occledger.projections.answers.watched import Watch
from occledger.projections.audit.differences import Difference
from occledger.projections.audit.explanations import Explanation
from occledger.projections.audit.memo_record import MemoRecord
from occledger.projections.audit.proposals import Proposal
from occledger.projections.audit.trail import AuditRecord
from occledger.projections.findings.comparison import IndexComparison
from occledger.projections.findings.finding import Finding
from occledger.projections.history.records import Entry

if TYPE_CHECKING:
    from occledger.infra.brokers.books import FileLayout
    from occledger.infra.brokers.rolled import Format, PositionsSummary
    from occledger.infra.store.journal import Journal
    from occledger.infra.store.proof.exports import Transfer
    from occledger.infra.store.proof.verification import Verification
    from occledger.ledger.proof import Checkpoints
    from occledger.projections.answers.positions import Position


class Ledger:
    """A ledger of OCC memos, in a SQLite file or a PostgreSQL database. One may be shared between threads.

    Every query takes `known_on` (only memos published by that day) and `recorded_at` (only what this ledger had
    recorded by that time). Days and times may be given as text: ISO, `11/03/2016` (month first) or `Nov 3, 2016`.
    """

    def __init__(
        self, db: str | os.PathLike[str] | None = None, *, actor: str | None = None, token: str | None = None
    ) -> None:
        """`db` is a SQLite path or a PostgreSQL URL; else `OCCLEDGER_DB`; else `occledger.db`.

        Nothing is opened until the first call, and a query never creates a ledger. Changes are recorded under the
        `actor` given to the call, else this one, else the login name. With a `token`, else `OCCLEDGER_USER_TOKEN`,
        they are recorded under its account.
        """
        self._store = Store(db)
        self._actor = None if actor is None else arguments.actor_of(actor)
        self._token = os.environ.get("OCCLEDGER_USER_TOKEN", "").strip() if token is None else token

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self._store.database.address)!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def ingest(
        self,
        paths: AnyPath | Iterable[AnyPath],
        *,
        actor: str | None = None,
        progress: Progress | None = None,
        dry_run: bool = False,
        keep_undone: bool = False,
    ) -> IngestReport:
        """Records files, folders and zip archives. One bad file stops no other.

        The ledger is created if need be, unless every file is refused. Its own files are passed over.
        `progress` hears of each file once its outcome is committed. A dry run records and creates nothing.
        With `keep_undone`, a file whose ingest a person has undone is not recorded again.
        """
        from occledger.infra.documents.files import memo_files
        from occledger.infra.reader.files import paths_of

        return intake.ingest(
            self._store, memo_files(paths_of(paths)), self._actor_for(actor), progress, dry_run, keep_undone
        )

    def ingest_bytes(self, name: str, data: bytes, *, actor: str | None = None, dry_run: bool = False) -> IngestReport:
        """Records one file, or one zip archive, that is already in memory."""
        return self.ingest_files([(name, data)], actor=actor, dry_run=dry_run)

    def ingest_files(
        self, files: Iterable[tuple[str, bytes]], *, actor: str | None = None, dry_run: bool = False
    ) -> IngestReport:
        """As `ingest_bytes`, for several names with their bytes. They make one act, which one `undo` reverses."""
        from occledger.infra.documents.files import unpack

        unpacked = (each for name, data in files for each in unpack(name, data))
        return intake.ingest(self._store, unpacked, self._actor_for(actor), None, dry_run)

    def reconcile(
        self,
        files: str | os.PathLike[str] | Iterable[StatementFile],
        on: Day | None = None,
        *,
        actor: str | None = None,
        dry_run: bool = False,
        on_refusal: OnRefusal | None = None,
    ) -> list[Comparison]:
        """Records outside statements, and compares each root in them with the ledger. It changes no terms.

        A file is a path, or a name with its bytes. `on` is the day of a file that gives none. If one is refused,
        `BadInput` is raised and none is recorded, unless `on_refusal` takes the error and some other can be read.
        """
        given = [files] if isinstance(files, str | os.PathLike) else files
        journal = None if dry_run else lambda: self._journal(actor)
        return reconcile(self._store, given, optional_day(on, "on"), on_refusal, journal)

    def rebuild(self) -> RebuildReport:
        """Replaces the projections from the events. No memo is parsed again."""
        return intake.rebuild(self._store)

    def deliverable(
        self,
        root: str,
        on: Day | None = None,
        *,
        held_on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Deliverable:
        """What traded under `root` on the day; with `held_on`, what the contracts held then had become.

        Raises `NoAnswer` where the ledger does not know.
        """
        name, (held, day) = root_of(root), arguments.held_and_asked(held_on, on)

        def answer(terms: Lookup) -> Deliverable:
            try:
                return trail.answer_of(terms, name, day, held)
            except NoAnswer as error:
                raise with_suggestions(error, terms) from None

        if known_on is None and recorded_at is None:
            self._store.ready()
            if found := self._store.fast_lookup.answer_with(answer):
                return found
        with self._snapshot(known_on, recorded_at) as snapshot:
            return trail.answer_of(snapshot.terms, name, day, held)

    def timeline(self, root: str, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> list[Entry]:
        """The stages of every action in the root's chain, oldest first."""
        name = root_of(root)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return timeline_of(name, snapshot.group(name), arguments.today())

    def lineage(self, root: str, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> Lineage:
        name = root_of(root)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return lineage_of(name, snapshot.group(name))

    def price(
        self,
        root: str,
        on: Day | None = None,
        prices: Prices | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> UnderlyingPrice:
        """`prices` is a mapping such as `{"AIV": "41.28"}`, or texts such as `["AIV=41.28"]`."""
        name, day, quotes = root_of(root), day_or_today(on), arguments.prices_of(prices)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return price_of(deliverable_on(snapshot.terms, name, day), quotes)

    def exercise(
        self,
        symbol: str,
        on: Day | None = None,
        contracts: int = 1,
        prices: Prices | None = None,
        *,
        held_on: Day | None = None,
        premium: arguments.Amount | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Exercise:
        """For the series that traded under `symbol` on that day; with `held_on`, for what those held then had become.

        `contracts` below zero are the writer's. Without prices, the intrinsic value and the profit are None.
        """
        option, (held, day) = parse_symbol(symbol), arguments.holding_period(held_on, on)
        count, quotes = arguments.contracts_of(contracts), arguments.prices_of(prices)
        quoted = arguments.premium_of(premium)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return exercise_of(Planner(snapshot.terms, snapshot.memos_naming, day), option, count, quotes, held, quoted)

    def positions(
        self,
        file: File,
        *,
        held_on: Day | None = None,
        on: Day | None = None,
        name: str | None = None,
        layout: "FileLayout | None" = None,
        net: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list["Position"]:
        """A record for each row of a CSV file or a workbook, bad rows too. Errors call the file `name`.

        `held_on` serves the rows that give no day of their own. `net` sums the rows of each account and new symbol.
        """
        from occledger.ledger.queries.positions import rolling

        held, day = arguments.holding_period(held_on, on)
        with (
            self._snapshot(known_on, recorded_at) as snapshot,
            rolling(snapshot, file, name, layout, held, day, net) as rows,
        ):
            return list(rows)

    def write_positions(
        self,
        file: File,
        out: IO[bytes],
        format: "Format" = "csv",
        *,
        held_on: Day | None = None,
        on: Day | None = None,
        name: str | None = None,
        layout: "FileLayout | None" = None,
        net: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> "PositionsSummary":
        """Streams what `positions` returns, as `csv`, `xlsx`, `json` or a `table`, however long the file is."""
        from occledger.infra.reports.positions import WRITERS
        from occledger.ledger.queries.positions import rolling

        if format not in WRITERS:
            raise BadInput(f"format: expected one of {', '.join(WRITERS)}")
        held, day = arguments.holding_period(held_on, on)
        with (
            self._snapshot(known_on, recorded_at) as snapshot,
            rolling(snapshot, file, name, layout, held, day, net) as rows,
        ):
            WRITERS[format](out, rows)
            return rows.summary()

    def roll(
        self,
        holdings: Iterable[Sequence[object]],
        *,
        held_on: Day | None = None,
        on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list["Position"]:
        """`positions`, for holdings given as `(symbol, quantity)` or `(symbol, quantity, held_on)`."""
        from occledger.ledger.queries.positions import roll

        held, day = arguments.holding_period(held_on, on)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return roll(snapshot, holdings, held, day)

    def master(
        self,
        on: Day | None = None,
        *,
        history: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list[RootTerms]:
        """Every root that traded on the day, by name; with `history`, every period of every root."""
        return list(self.iter_master(on, history=history, known_on=known_on, recorded_at=recorded_at))

    def iter_master(
        self,
        on: Day | None = None,
        *,
        history: bool = False,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Generator[RootTerms, None, None]:
        """Streams what `master` returns, from one snapshot, which stays open until the iterator ends or is closed."""
        if history and on is not None:
            raise BadInput("ask for the terms on a day, or for their history, but not for both")
        day = day_or_today(on)
        with self._snapshot(known_on, recorded_at) as snapshot:
            for terms in snapshot.all_terms():
                yield from (
                    terms_through_time(snapshot.terms, terms) if history else terms_on(snapshot.terms, terms, day)
                )

    def changes(self, after: str | None = None) -> MasterChanges:
        """Each root whose rows in the master's history changed since the answer that gave this cursor; else all.

        Raises `BadInput`, with the code `stale_cursor`, for a cursor of another ledger or another release.
        """
        with self._snapshot() as snapshot:
            return changes(snapshot, after)

    def upcoming(
        self, on: Day | None = None, *, known_on: Day | None = None, recorded_at: Moment | None = None
    ) -> list[UpcomingChange]:
        """The changes published by that day and not yet in effect: the announced by date, then the anticipated."""
        day = day_or_today(on)
        with self._snapshot(known_on, recorded_at) as snapshot:
            changing = review_queue.terms_changing_after(snapshot, day)
            found = (each for terms in changing for each in changes_after(snapshot.terms, terms, day))
            return sorted(found, key=soonest_first)

    def today(
        self,
        on: Day | None = None,
        *,
        watched: bool = False,
        notify: str | Iterable[str] = (),
        limit: int | None = 50,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Today:
        """What takes effect on the market's day and in the week ahead, what arrived, and what needs a person.

        `watched` keeps only what affects watched roots, and `limit` only so many findings. `notify` sends the digest
        to Apprise URLs, and raises `BadInput` with the code `not_sent` if one fails.
        """
        day, urls = day_or_today(on), [notify] if isinstance(notify, str) else list(notify)
        if limit is not None and limit < 0:
            raise BadInput("limit: give a number of findings, zero or more")
        with self._snapshot(known_on, recorded_at) as snapshot:
            digest = today(snapshot, day, watched, limit)
        if urls:
            from occledger.infra.reports.notify import send

            send(urls, digest_text.title(digest), "\n".join(digest_text.lines(digest)).strip())
        return digest

    def watch_add(
        self,
        roots: str | Iterable[str] = (),
        *,
        files: Iterable[watch.PositionsFile] = (),
        actor: str | None = None,
        dry_run: bool = False,
    ) -> WatchReceipt:
        """Watches roots, tickers and all that positions files hold. A file is a path, or a name with its bytes.

        The ledger is created if need be.
        """
        symbols, unread = watch.wanted(roots, files)
        if dry_run and not self._store.exists():
            return WatchReceipt(added=tuple(symbols), unread=unread, dry_run=True)
        self._store.ready(create=True)
        with self._journal(actor, dry_run=dry_run) as journal:
            return watch.add(journal, symbols, unread)

    def watch_remove(
        self, roots: str | Iterable[str], *, actor: str | None = None, dry_run: bool = False
    ) -> WatchReceipt:
        symbols = watch.symbols_of(roots)
        with self._journal(actor, dry_run=dry_run) as journal:
            return watch.remove(journal, symbols)

    def watch_list(self, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> list[Watch]:
        """The watched symbols, by name, each with the other roots that it covers."""
        with self._snapshot(known_on, recorded_at) as snapshot:
            return watch_list(snapshot, snapshot.known_on or arguments.today())

    def search(
        self,
        query: str = "",
        *,
        status: str | None = None,
        page: int = 1,
        page_size: int = 50,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Matches:
        """Memos by root, option symbol, ticker, CUSIP or number, then by the words of their subject, text or file name.

        Each kind of match comes newest first. Without a query, it lists every memo.
        """
        query = checked_query(query, status, page, page_size)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return search(snapshot, query, status, page, page_size)

    def audit(
        self,
        root: str | None = None,
        *,
        memo: int | str | None = None,
        actor: str | None = None,
        kind: str | Iterable[str] | None = None,
        since: Moment | None = None,
        until: Moment | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        limit: int | None = None,
        after: int | None = None,
    ) -> list[AuditRecord]:
        """The events that meet every filter, in the order recorded.

        `since` and `until` bound the time of recording, and include their day. For the next page, pass the last
        `position` as `after`. A root or memo that the ledger has never heard of is an error, not an empty trail.
        """
        if limit is not None and not 0 <= limit < 2**63:
            raise BadInput("limit: give a number of events, zero or more")
        records = self.iter_audit(
            root,
            memo=memo,
            actor=actor,
            kind=kind,
            since=since,
            until=until,
            known_on=known_on,
            recorded_at=recorded_at,
            after=after,
        )
        with closing(records):
            return list(islice(records, limit))

    def iter_audit(
        self,
        root: str | None = None,
        *,
        memo: int | str | None = None,
        actor: str | None = None,
        kind: str | Iterable[str] | None = None,
        since: Moment | None = None,
        until: Moment | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        after: int | None = None,
    ) -> Generator[AuditRecord, None, None]:
        """As `audit`, from one snapshot, holding few events at a time."""
        topics, first, last = (
            trail.topics_of(kind),
            arguments.moment_of(since, "since", dt.time.min),
            arguments.moment_of(until, "until"),
        )
        if first and last and first > last:
            raise BadInput(f"the period runs backwards, from {first:%Y-%m-%d %H:%M:%S} to {last:%Y-%m-%d %H:%M:%S}")
        if after is not None and not 0 <= after < 2**63:
            raise BadInput("after: give the position of an event")
        name = None if root is None else root_of(root)
        memo_id = None if memo is None else memo_id_of(memo)
        with self._snapshot(known_on, recorded_at) as snapshot:
            yield from trail.audit(snapshot, name, memo_id, actor, topics, first, last, after)

    def show(self, memo: int | str, *, known_on: Day | None = None, recorded_at: Moment | None = None) -> MemoRecord:
        """A memo's current reading, the words behind it, its checks, and who did what to it."""
        memo_id = memo_id_of(memo)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return trail.record_of(snapshot, trails.find_memo(snapshot, memo_id))

    def original(
        self,
        memo: int | str,
        sha256: str | None = None,
        *,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> OriginalFile:
        """The file as it arrived, checked against its hash. `sha256`, or its start, picks one of several copies."""
        memo_id = memo_id_of(memo)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return trail.original(snapshot, memo_id, sha256)

    def explain(
        self,
        root: str,
        on: Day | None = None,
        *,
        held_on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Explanation:
        """The answer of `deliverable`, with the memo, the words or the correction behind each value."""
        name, (held, day) = root_of(root), arguments.held_and_asked(held_on, on)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return trail.explained(snapshot, trail.answer_of(snapshot.terms, name, day, held))

    def diff(
        self,
        root: str,
        on: Day | None = None,
        *,
        from_known_on: Day | None = None,
        from_recorded_at: Moment | None = None,
        held_on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> Difference:
        """What changed in the answer for one day, between an earlier state of knowledge and a later one.

        The `from_` bounds give the earlier state. `known_on` and `recorded_at` give the later, and bound both.
        """
        name, (held, day) = root_of(root), arguments.held_and_asked(held_on, on)
        published, recorded = (
            optional_day(from_known_on, "from"),
            arguments.moment_of(from_recorded_at, "from-recorded-at"),
        )
        if published is None and recorded is None:
            raise BadInput("say what to compare with: an earlier day of publication, or an earlier time of recording")
        with self._snapshot(known_on, recorded_at) as snapshot:
            return trail.diff(snapshot, name, day, held, published, recorded)

    def evidence(
        self,
        root: str,
        out: str | os.PathLike[str] | BinaryIO,
        *,
        on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        actor: str | None = None,
    ) -> EvidencePack:
        """Writes the zip to a new file, or to an open one. The report opens with the answer for `on`.

        Nothing is written if one of its events or originals fails its hash.
        """
        name, day, actor = root_of(root), day_or_today(on), self._actor_for(actor)
        return evidence(self._store, name, out, day, arguments.bounds_of(known_on, recorded_at), actor)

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
        """The open findings: watched roots first, then by how soon they take effect. Both are judged on the day `on`.

        `index` is an export of OCC's memo search or a saved copy of its feed, as a path or as its bytes, or a list of
        them. Only a missing memo that is tracked is a finding: `compare_index` counts and lists them all. With `root`,
        only the findings that affect that root are listed; with `codes`, only those of these kinds.
        """
        day, name = day_or_today(on), None if root is None else root_of(root)
        wanted = codes_of(codes)
        days = (
            arguments.whole_days(cash_in_lieu_days, "cash-in-lieu"),
            arguments.whole_days(open_days, "open"),
            arguments.whole_days(anticipated_days, "anticipated"),
        )
        with self._snapshot(known_on, recorded_at) as snapshot:
            found = review(snapshot, day, index, name, wanted, days)
        return [each for each in found if include_acknowledged or each.acknowledgement is None]

    def compare_index(
        self, index: Index, on: Day | None = None, *, known_on: Day | None = None, recorded_at: Moment | None = None
    ) -> IndexComparison:
        """How many of the memos in an index, as `review` takes it, the ledger has; and every one that it lacks."""
        day = day_or_today(on)
        with self._snapshot(known_on, recorded_at) as snapshot:
            return compare_index(snapshot, index, day)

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
        found = self.acknowledge_all([finding_id], reason=reason, actor=actor, index=index, root=root, dry_run=dry_run)
        return found[0]

    def acknowledge_all(
        self,
        ids: Iterable[str],
        *,
        reason: str,
        actor: str | None = None,
        index: Index | None = None,
        root: str | None = None,
        dry_run: bool = False,
    ) -> list[Finding]:
        """As `acknowledge`, for all of the findings or for none. They make one act, which one `undo` reverses."""
        wanted = dict.fromkeys(each.strip().lower() for each in ([ids] if isinstance(ids, str) else ids))
        why, name = stated(reason), None if root is None else root_of(root)
        if not wanted:
            raise BadInput("no finding was chosen")
        with self._snapshot() as snapshot:
            found = list(find(snapshot, wanted, name, index))
        with self._journal(actor, dry_run=dry_run) as journal:
            return [corrections.acknowledge(journal, each, why) for each in found]

    def correction_template(self, memo: int | str) -> str:
        """The current reading as JSON for a person to edit, with blanks where the reader found no terms."""
        from occledger.infra.reader.correction_file import template

        memo_id = memo_id_of(memo)
        with self._snapshot() as snapshot:
            return template(trails.find_memo(snapshot, memo_id))

    def correct(
        self,
        memo: int | str,
        correction: str | bytes | Reading,
        *,
        reason: str,
        actor: str | None = None,
        override: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Replaces the memo's reading with the edited template, which releases a held or void memo too.

        Raises `BadInput` if it is malformed, and `RuleBroken` if it fails a check and `override` gives no reason.
        """
        from occledger.infra.reader.correction_file import parse

        memo_id, edited, override = memo_id_of(memo), parse(correction), arguments.optional_reason(override)
        with self._journal(actor, dry_run=dry_run) as journal:
            return corrections.correct(journal, memo_id, edited, reason, override)

    def void(self, memo: int | str, *, reason: str, actor: str | None = None, dry_run: bool = False) -> Receipt:
        """Withdraws all that the memo says. Its originals stay, and `undo` or `correct` brings it back."""
        memo_id = memo_id_of(memo)
        with self._journal(actor, dry_run=dry_run) as journal:
            return corrections.void(journal, memo_id, reason)

    def signoff(
        self,
        memo: int | str,
        *,
        actor: str | None = None,
        digest: str | None = None,
        note: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Approves the current reading; with `digest`, or its start, only if it is still the one that `show` gave."""
        memo_id, note = memo_id_of(memo), arguments.optional_reason(note)
        seen = None if digest is None else arguments.digest_of(digest)
        with self._journal(actor, dry_run=dry_run) as journal:
            return corrections.signoff(journal, memo_id, seen, note)

    def cancel(
        self,
        root: str,
        *,
        reason: str,
        actor: str | None = None,
        memo: int | str | None = None,
        known_on: Day | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Calls off an anticipated action, for every root that its memo would adjust.

        `memo` picks one of several actions. `known_on` is the day on which the news was public; else today.
        """
        name, day, reason = root_of(root), day_or_today(known_on, "known-on"), stated(reason)
        memo_id = None if memo is None else memo_id_of(memo)
        if day > arguments.latest_today():
            raise BadInput(f"known-on: {day} has not come yet")
        with self._journal(actor, dry_run=dry_run) as journal:
            return corrections.cancel(journal, name, memo_id, day, reason)

    def reread(
        self,
        memos: int | str | Iterable[int | str] | None = None,
        *,
        apply: bool = False,
        reason: str | None = None,
        actor: str | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> RereadReport:
        """Where today's reader differs from the stored readings of these memos, or of all. Only `apply` records it."""
        if apply and (known_on is not None or recorded_at is not None):
            raise BadInput("new readings are applied to the ledger as it is now, without a bound of time")
        reason, actor = (stated(reason or ""), self._actor_for(actor)) if apply else ("", None)
        named = [memos] if isinstance(memos, int | str) else memos
        given = None if named is None else [memo_id_of(each) for each in named]
        return reread(self._store, given, arguments.bounds_of(known_on, recorded_at), actor, reason, progress)

    def undo(self, position: int, *, reason: str, actor: str | None = None, dry_run: bool = False) -> UndoReceipt:
        """Reverses the whole act to which the event at this position of `audit` belongs.

        Raises `RuleBroken` if it is already undone, or if a later act builds on it.
        """
        if isinstance(position, bool) or not isinstance(position, int) or not 0 < position < 2**63:
            raise BadInput("position: give the number that `audit` prints beside an event")
        with self._journal(actor, dry_run=dry_run) as journal:
            return undo(journal, position, reason)

    def proposals(self, *, include_closed: bool = False, recorded_at: Moment | None = None) -> list[Proposal]:
        """The changes that wait for a second person, oldest first."""
        with self._snapshot(None, recorded_at) as snapshot:
            return people.proposals(snapshot, include_closed)

    def approve(
        self, proposal: int, *, note: str | None = None, actor: str | None = None, dry_run: bool = False
    ) -> Decision:
        """Applies another person's proposal, exactly as it was made. For a correction, this is also its sign-off."""
        with self._journal(actor, dry_run=dry_run) as journal:
            return decide(journal, proposal, "approved", arguments.optional_reason(note))

    def reject(self, proposal: int, *, reason: str, actor: str | None = None, dry_run: bool = False) -> Decision:
        with self._journal(actor, dry_run=dry_run) as journal:
            return decide(journal, proposal, "rejected", stated(reason))

    def withdraw(
        self, proposal: int, *, reason: str | None = None, actor: str | None = None, dry_run: bool = False
    ) -> Decision:
        """Takes back the actor's own proposal."""
        with self._journal(actor, dry_run=dry_run) as journal:
            return decide(journal, proposal, "withdrawn", arguments.optional_reason(reason))

    def policy(self) -> Policy:
        with self._snapshot() as snapshot:
            return Policy(people_in(snapshot.connection).four_eyes)

    def set_four_eyes(self, on: bool, *, reason: str | None = None, actor: str | None = None) -> Policy:
        """While it is on, `correct`, `void`, `cancel`, `undo` and `reread` make proposals. So does turning it off."""
        with self._journal(actor) as journal:
            return accounts.set_policy(journal, on, arguments.optional_reason(reason))

    def users(self) -> list[User]:
        with self._snapshot() as snapshot:
            return people.users(snapshot)

    def add_user(self, name: str, role: str, *, password: str | None = None, actor: str | None = None) -> User:
        """`role` is viewer, maker, checker or admin. The ledger is created if need be."""
        name, role = arguments.actor_of(name), role_of(role)
        hashed = None if password is None else accounts.hashed(password)
        self._store.ready(create=True)
        with self._journal(actor) as journal:
            return accounts.add(journal, name, role, hashed)

    def disable_user(self, name: str, *, actor: str | None = None) -> User:
        """Its password, tokens, sign-ins and waiting proposals end at once."""
        with self._journal(actor) as journal:
            return accounts.change(journal, name, disabled=True)

    def enable_user(self, name: str, *, actor: str | None = None) -> User:
        with self._journal(actor) as journal:
            return accounts.change(journal, name, disabled=False)

    def set_role(self, name: str, role: str, *, actor: str | None = None) -> User:
        with self._journal(actor) as journal:
            return accounts.change(journal, name, role)

    def set_password(self, name: str, password: str, *, actor: str | None = None) -> User:
        hashed = accounts.hashed(password)
        with self._journal(actor) as journal:
            return accounts.set_password(journal, name, hashed)

    def issue_token(self, name: str, *, actor: str | None = None) -> IssuedToken:
        with self._journal(actor) as journal:
            return accounts.issue_token(journal, name)

    def revoke_tokens(self, name: str, *, actor: str | None = None) -> User:
        with self._journal(actor) as journal:
            return accounts.revoke_tokens(journal, name)

    def sign_in(self, name: str, password: str) -> Identified:
        """Checks a password. Given as `actor`, the name that it returns counts as established by that password."""
        return people.by_password(self._store, name, password)

    def verify(self, checkpoint: "Checkpoints | None" = None) -> "Verification":
        """Checks the chain, the originals, the guards and the projections. It changes nothing.

        `checkpoint` is one or more earlier checkpoints, or a file of them. Damage is reported, not raised.
        """
        from occledger.ledger import proof

        return proof.verify(self._store.database, checkpoint)

    def checkpoint(self) -> "Checkpoint":
        """The ledger's last hash, to keep where those who can change the ledger cannot reach it."""
        with self._store.database.reading_log() as connection:
            return checkpoint_of(log.head(connection))

    def export(self, path: str | os.PathLike[str]) -> "Transfer":
        """Writes every event and original to a new file, compressed if its name ends in `.gz`."""
        from occledger.ledger import proof

        return proof.export(self._store.database, path)

    def restore(self, path: str | os.PathLike[str], checkpoint: "Checkpoints | None" = None) -> "Transfer":
        """Fills a new or empty ledger from an export: with all of it, checked, or with nothing."""
        from occledger.ledger import proof

        return proof.restore(self._store.database, path, checkpoint)

    def _snapshot(
        self, known_on: Day | None = None, recorded_at: Moment | None = None
    ) -> AbstractContextManager[Snapshot]:
        return explaining(self._store.snapshot(*arguments.bounds_of(known_on, recorded_at)))

    def _journal(self, actor: str | None = None, *, dry_run: bool = False) -> AbstractContextManager["Journal"]:
        return self._store.journal(self._actor_for(actor), dry_run=dry_run)

    def _actor_for(self, actor: str | None) -> str:
        named = self._actor if actor is None else actor
        if isinstance(named, Identified):
            return named
        if not self._token:
            return arguments.actor_of(named)
        holder = people.by_token(self._store, self._token)
        if named is not None and not same_person(named, holder):
            raise NotAllowed(f"the token is that of {holder}, so it cannot act as {named[:80]}")
        return holder


def acting_as(ledger: Ledger, actor: str) -> Ledger:
    """The same ledger, whose changes are this actor's unless a call names another."""
    view = copy(ledger)
    view._actor = actor
    return view


def people_of(ledger: Ledger) -> People:
    with ledger._snapshot() as snapshot:
        return people_in(snapshot.connection)


def holder_of(ledger: Ledger, token: str) -> Identified:
    return people.by_token(ledger._store, token)


def own_actor(ledger: Ledger, actor: str | None) -> str:
    """Who a change would be recorded under."""
    return ledger._actor_for(actor)


def time_of_head(ledger: Ledger) -> dt.datetime | None:
    """The `recorded_at` that gives the present state. After a wrong clock it is not the last event's stamp."""
    with ledger._snapshot() as snapshot:
        return snapshot.times.of_head()


def review_page(ledger: Ledger, wanted: Selection, limit: int, index: Index | None = None) -> Queue:
    with ledger._snapshot() as snapshot:
        return queue(snapshot, arguments.today(), limit, wanted, index)


def acknowledged_among(ledger: Ledger, ids: Sequence[str], index: Index | None) -> list[Finding]:
    with ledger._snapshot() as snapshot:
        return acknowledged(snapshot, arguments.today(), ids, index)


def has_memos(ledger: Ledger) -> bool:
    with ledger._snapshot() as snapshot:
        return tables.has_memos(snapshot.connection)


def create_if_missing(ledger: Ledger) -> bool:
    """Whether it had to."""
    is_missing = not ledger._store.exists()
    ledger._store.ready(create=True)
    return is_missing
