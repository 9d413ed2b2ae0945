"""Memos in, and the read tables rebuilt."""

import hashlib
import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, nullcontext
from functools import cache
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from occledger.domain.events import MemoReceived
from occledger.domain.identity import memo_id
from occledger.domain.memo import Memo
from occledger.domain.reading import Problem, Status
from occledger.infra.files.batches import in_batches
from occledger.infra.store.database import schema
from occledger.infra.store.events import log, originals
from occledger.infra.store.events.originals import Original
from occledger.infra.store.read_tables import projector
from occledger.ledger.base import LedgerBase
from occledger.projections.history.memo_summary import MemoSummary, summarise

if TYPE_CHECKING:
    from occledger.infra.documents.files import MemoFile
    from occledger.infra.store.journal import Journal
    from occledger.ledger.reading import AnyPath, FileReading

    _Transaction = AbstractContextManager[Journal]

Outcome = Literal["recorded", "duplicate", "needs_review", "refused"]

# Each batch is one transaction: enough to spread the cost of a durable commit, and little to hold or to redo.
_BATCH_FILES = 250
_BATCH_BYTES = 16 << 20


class FileOutcome(Struct, frozen=True):
    file: str
    outcome: Outcome
    memo: int | None = None
    memo_id: str | None = None
    problems: tuple[Problem, ...] = ()


class IngestReport(Struct, frozen=True):
    """Each file counts once. A further copy of a memo is kept as an original, and counts as a duplicate."""

    recorded: int
    duplicates: int
    needs_review: int
    refused: int
    files: tuple[FileOutcome, ...]
    # The position of its first event, which `undo` takes. None if it recorded nothing.
    position: int | None = None
    dry_run: bool = False


class RebuildReport(Struct, frozen=True):
    events: int
    memos: int
    roots: int


Progress = Callable[[FileOutcome], None]


class Intake(LedgerBase):
    def ingest(
        self,
        paths: "AnyPath | Iterable[AnyPath]",
        *,
        actor: str | None = None,
        progress: Progress | None = None,
        dry_run: bool = False,
    ) -> IngestReport:
        """Records files, folders and zip archives. One bad file stops no other.

        The ledger is created if need be, unless every file is refused. Its own files are passed over.
        `progress` hears of each file once its outcome is committed. A dry run records and creates nothing.
        """
        from occledger.infra.documents.files import memo_files
        from occledger.ledger.reading import paths_of

        return self._ingest(memo_files(paths_of(paths)), actor, progress, dry_run)

    def ingest_bytes(self, name: str, data: bytes, *, actor: str | None = None, dry_run: bool = False) -> IngestReport:
        """Records one file, or one zip archive, that is already in memory."""
        return self.ingest_files([(name, data)], actor=actor, dry_run=dry_run)

    def ingest_files(
        self, files: Iterable[tuple[str, bytes]], *, actor: str | None = None, dry_run: bool = False
    ) -> IngestReport:
        """As `ingest_bytes`, for several names with their bytes. They make one act, which one `undo` reverses."""
        from occledger.infra.documents.files import unpack

        return self._ingest((each for name, data in files for each in unpack(name, data)), actor, None, dry_run)

    def rebuild(self) -> RebuildReport:
        """Replaces the projections from the events. No memo is parsed again."""
        with self._open().writing() as connection:
            written, last = projector.rebuild(connection), log.head(connection)
        return RebuildReport(last.position if last else 0, written[schema.memos.name], written[schema.roots.name])

    def _ingest(
        self, files: "Iterable[MemoFile]", actor: str | None, progress: Progress | None, dry_run: bool
    ) -> IngestReport:
        from occledger.ledger.reading_processes import read_all

        actor = self._actor_for(actor)
        if self._exists():
            self._open()
        elif dry_run:
            with TemporaryDirectory() as folder, Intake(Path(folder, "scratch.db")) as scratch:
                scratch._open(create=True)
                return scratch._ingest(files, actor, progress, dry_run)
        outcomes: dict[int, FileOutcome] = {}
        awaited: deque[int] = deque()

        def tell(place: int, outcome: FileOutcome) -> None:
            outcomes[place] = outcome
            if progress:
                progress(outcome)

        def new_files() -> "Iterator[MemoFile]":
            for place, (file, repeat) in enumerate(self._repeats(files)):
                if repeat:
                    tell(place, repeat)
                else:
                    awaited.append(place)
                    yield file

        act = None
        # Reading comes first, outside the lock.
        with closing(read_all(new_files())) as readings, ExitStack() as stack:
            journal_for = self._journals(actor, dry_run, stack)
            for batch in in_batches(readings, lambda each: len(each[0].data), _BATCH_FILES, _BATCH_BYTES):
                taken: dict[int, FileOutcome] = {}
                if any(read.reading.status is not Status.REFUSED for _, read in batch):
                    with journal_for(act) as journal:
                        taken = _record(journal, batch)
                    act = journal.act
                for place, (_, read) in enumerate(batch):
                    refused = FileOutcome(read.file, "refused", problems=read.reading.problems)
                    tell(awaited.popleft(), taken.get(place, refused))
        if not outcomes:
            # Ingesting nothing is how a program makes an empty ledger.
            self._open(create=True)
        count = Counter(each.outcome for each in outcomes.values())
        counts = count["recorded"], count["duplicate"], count["needs_review"], count["refused"]
        in_order = tuple(outcomes[place] for place in range(len(outcomes)))
        return IngestReport(*counts, in_order, None if dry_run else act, dry_run)

    def _exists(self) -> bool:
        path = self._database.address.path
        # Path.exists raises where permission is lacking.
        return self._is_open or ((path is None or os.path.exists(path)) and self._database.find(create=True))  # noqa: PTH110

    def _repeats(self, files: "Iterable[MemoFile]") -> "Iterator[tuple[MemoFile, FileOutcome | None]]":
        """Each file, with its outcome if the ledger already holds those very bytes. It is not read again."""
        for lot in in_batches(files, lambda file: len(file.data), _BATCH_FILES, _BATCH_BYTES):
            if not self._is_open:
                yield from ((file, None) for file in lot)
                continue
            hashes = [hashlib.sha256(file.data).hexdigest() for file in lot]
            with self._snapshot() as known:
                homes = known.homes_of(originals.present(known.connection, hashes))
            for file, memo in zip(lot, map(homes.get, hashes), strict=True):
                yield file, _duplicate(file.name, memo) if memo else None

    def _journals(self, actor: str, dry_run: bool, stack: ExitStack) -> "Callable[[int | None], _Transaction]":
        """A transaction for each batch of an act. The batches of a dry run share one, so that each sees the last."""

        @cache
        def shared() -> "Journal":
            return stack.enter_context(self._journal(actor, dry_run=True))

        def journal(act: int | None) -> "_Transaction":
            self._open(create=True)
            return nullcontext(shared()) if dry_run else self._journal(actor, act=act)

        return journal


def _record(journal: "Journal", batch: "list[tuple[MemoFile, FileReading]]") -> dict[int, FileOutcome]:
    """The outcome of each file that is not refused, by its place in the batch."""
    from occledger.infra.reader.memo import READER_VERSION
    from occledger.ledger.reading import read_text

    readable = {place: each for place, each in enumerate(batch) if each[1].reading.status is not Status.REFUSED}
    contents = {place: Original.of(file.data, read.text) for place, (file, read) in readable.items()}
    stored = originals.present(journal.connection, {each.sha256 for each in contents.values()})
    originals.keep(journal.connection, {x.sha256: x for x in contents.values() if x.sha256 not in stored}.values())
    holders = journal.holders(stored)
    copies: dict[int, tuple[str, MemoReceived]] = {}
    for place, (_, read) in readable.items():
        original, reading, text = contents[place], read.reading, read.text
        if original.sha256 in stored and original.sha256 not in holders:
            # Its first ingest was undone. The text that was stored then is still the one that spans point into.
            original = originals.fetch(journal.connection, original.sha256)
            if original.text != text:
                reading, text = read_text(original.text), original.text
        copy = MemoReceived(original.sha256, original.text_sha256, PurePath(read.file).name, READER_VERSION, reading)
        copies[place] = memo_id(reading, text), copy
    journal.expect(copies.values())
    outcomes = {}
    for place, (home, copy) in copies.items():
        name = batch[place][1].file
        if copy.original in holders:
            memo = journal.memo(holders[copy.original])
            while memo.merged_into:
                memo = journal.memo(memo.merged_into)
            outcomes[place] = _duplicate(name, summarise(memo))
        else:
            known, memo = journal.receive(home, copy)
            holders[copy.original], outcomes[place] = memo.id, _outcome(name, copy, known, memo)
    journal.flush()
    return outcomes


def _duplicate(file: str, memo: MemoSummary) -> FileOutcome:
    said = "the memo is void, and another copy does not bring it back; `undo` the void, or `correct` the memo"
    problems = (Problem("memo_void", said),) if memo.status == "void" else ()
    return FileOutcome(file, "duplicate", memo.number, memo.id, problems)


def _outcome(file: str, copy: MemoReceived, known: list[Memo], memo: Memo) -> FileOutcome:
    if memo.status == "void":
        return _duplicate(file, summarise(memo))
    outcome: Outcome = "duplicate" if any(each.status != "needs_review" for each in known) else "recorded"
    problems: tuple[Problem, ...] = ()
    if memo.status in ("needs_review", "conflict"):
        outcome, problems = "needs_review", memo.conflicts or copy.reading.problems or memo.reading.problems
    elif len(memo.copies) > 1 and copy.original in summarise(memo).stray_copies:
        outcome, problems = "needs_review", copy.reading.problems
    return FileOutcome(file, outcome, memo.number, memo.id, problems)
