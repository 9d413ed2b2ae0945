"""Memos in, and the read tables rebuilt."""

import hashlib
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, nullcontext
from functools import cache
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from occledger.domain.copies import after_merges, copied_memos
from occledger.domain.events import MemoReceived
from occledger.domain.identity import memo_id
from occledger.domain.memo import Memo
from occledger.domain.reading import Problem, Status
from occledger.infra.files.batches import in_batches
from occledger.infra.store.database import schema
from occledger.infra.store.events import log, originals
from occledger.infra.store.events.originals import Original
from occledger.infra.store.read_tables import projector
from occledger.infra.store.store import Store
from occledger.projections.history.memo_summary import MemoSummary, summarise

if TYPE_CHECKING:
    from occledger.infra.documents.files import MemoFile
    from occledger.infra.store.journal import Journal
    from occledger.ledger.reading import FileReading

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


def rebuild(store: Store) -> RebuildReport:
    with store.ready().writing() as connection:
        written, last = projector.rebuild(connection), log.head(connection)
    return RebuildReport(last.position if last else 0, written[schema.memos.name], written[schema.roots.name])


def ingest(
    store: Store,
    files: "Iterable[MemoFile]",
    actor: str,
    progress: Progress | None,
    dry_run: bool,
    keep_undone: bool = False,
) -> IngestReport:
    from occledger.ledger.reading_processes import read_all

    if store.exists():
        store.ready()
    elif dry_run:
        with TemporaryDirectory() as folder, closing(Store(Path(folder, "scratch.db"))) as scratch:
            scratch.ready(create=True)
            return ingest(scratch, files, actor, progress, dry_run)
    outcomes: dict[int, FileOutcome] = {}
    awaited: deque[int] = deque()

    def report(place: int, outcome: FileOutcome) -> None:
        outcomes[place] = outcome
        if progress:
            progress(outcome)

    def new_files() -> "Iterator[MemoFile]":
        for place, (file, repeat) in enumerate(_repeats(store, files, keep_undone)):
            if repeat:
                report(place, repeat)
            else:
                awaited.append(place)
                yield file

    act = None
    # Reading comes first, outside the lock.
    with closing(read_all(new_files())) as readings, ExitStack() as stack:
        # The batches of a dry run share one transaction, so that each sees the last.
        shared = cache(lambda: stack.enter_context(store.journal(actor, dry_run=True)))
        for batch in in_batches(readings, lambda each: len(each[0].data), _BATCH_FILES, _BATCH_BYTES):
            taken: dict[int, FileOutcome] = {}
            if any(read.reading.status is not Status.REFUSED for _, read in batch):
                store.ready(create=True)
                with nullcontext(shared()) if dry_run else store.journal(actor, act=act) as journal:
                    taken = _record(journal, batch)
                act = journal.act
            for place, (_, read) in enumerate(batch):
                refused = FileOutcome(read.file, "refused", problems=read.reading.problems)
                report(awaited.popleft(), taken.get(place, refused))
    if not outcomes:
        # Ingesting nothing is how a program makes an empty ledger.
        store.ready(create=True)
    count = Counter(each.outcome for each in outcomes.values())
    counts = count["recorded"], count["duplicate"], count["needs_review"], count["refused"]
    in_order = tuple(outcomes[place] for place in range(len(outcomes)))
    return IngestReport(*counts, in_order, None if dry_run else act, dry_run)


def _repeats(
    store: Store, files: "Iterable[MemoFile]", keep_undone: bool
) -> "Iterator[tuple[MemoFile, FileOutcome | None]]":
    """Each file, with its outcome if the ledger already holds those very bytes. It is not read again."""
    for batch in in_batches(files, lambda file: len(file.data), _BATCH_FILES, _BATCH_BYTES):
        if not store.is_open:
            yield from ((file, None) for file in batch)
            continue
        hashes = [hashlib.sha256(file.data).hexdigest() for file in batch]
        with store.snapshot() as snapshot:
            holders = snapshot.holders(stored := originals.present(snapshot.connection, hashes))
            undone = snapshot.held_by_none(stored - holders.keys()) if keep_undone else set()
        for file, sha256 in zip(batch, hashes, strict=True):
            if sha256 in undone:
                said = "a person undid its ingest; to record it again, upload or `ingest` it"
                yield file, FileOutcome(file.name, "duplicate", problems=(Problem("ingest_undone", said),))
            else:
                yield file, _duplicate(file.name, holders[sha256]) if sha256 in holders else None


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
    for place, (copy_id, copy) in copies.items():
        name = batch[place][1].file
        if copy.original in holders:
            outcomes[place] = _duplicate(name, summarise(after_merges(journal, holders[copy.original])))
        else:
            copied = copied_memos(journal, copy_id, copy.reading)
            memo = journal.change(copied[0].id, copy)
            holders[copy.original], outcomes[place] = memo.id, _outcome(name, copy, copied, memo)
    journal.flush()
    return outcomes


def _duplicate(file: str, memo: MemoSummary) -> FileOutcome:
    said = "the memo is void, and another copy does not bring it back; `undo` the void, or `correct` the memo"
    problems = (Problem("memo_void", said),) if memo.status == "void" else ()
    return FileOutcome(file, "duplicate", memo.number, memo.id, problems)


def _outcome(file: str, copy: MemoReceived, copied: list[Memo], memo: Memo) -> FileOutcome:
    if memo.status == "void":
        return _duplicate(file, summarise(memo))
    outcome: Outcome = "duplicate" if any(x.copies and x.status != "needs_review" for x in copied) else "recorded"
    problems: tuple[Problem, ...] = ()
    if memo.status in ("needs_review", "conflict"):
        outcome, problems = "needs_review", memo.conflicts or copy.reading.problems or memo.reading.problems
    elif len(memo.copies) > 1 and copy.original in summarise(memo).stray_copies:
        outcome, problems = "needs_review", copy.reading.problems
    return FileOutcome(file, outcome, memo.number, memo.id, problems)
