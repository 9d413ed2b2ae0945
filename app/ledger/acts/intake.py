"""Memos in, and the read tables rebuilt."""

import hashlib
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, nullcontext
from functools import cache
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from occledger.domain.events import MemoReceived
from occledger.domain.memos.copies import after_merges, copied_memos
from occledger.domain.memos.identity import memo_id
from occledger.domain.memos.memo import HELD, Memo
from occledger.domain.reading import Problem, Status
from occledger.infra.files.batches import in_batches
from occledger.infra.store.database import schema
from occledger.infra.store.events import log, originals
from occledger.infra.store.events.originals import Original
from occledger.infra.store.read_tables import replay, review_queue
from occledger.infra.store.store import Store
from occledger.infra.workers import fewer_collections
from occledger.projections.history.memo_summary import MemoSummary, summarise

if TYPE_CHECKING:
    from occledger.infra.documents.files import MemoFile
    from occledger.infra.reader.files import FileReading
    from occledger.infra.store.journal import Journal

Outcome = Literal["recorded", "duplicate", "needs_review", "refused"]

# Each batch is one transaction: enough to spread the cost of a durable commit, and little to hold or to redo.
_BATCH_FILES = 250
_BATCH_BYTES = 16 << 20
_BULK_GROWTH = 1.2


class FileOutcome(Struct, frozen=True):
    file: str
    outcome: Outcome
    memo: int | None = None
    memo_id: str | None = None
    problems: tuple[Problem, ...] = ()


class IngestReport(Struct, frozen=True):
    """Each memo of a file counts once. A further copy of a memo is kept as an original, and counts as a duplicate."""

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
        written, last = replay.rebuild(connection, store.database.address), log.head(connection)
    return RebuildReport(last.position if last else 0, written[schema.memos.name], written[schema.roots.name])


def ingest(
    store: Store,
    files: "Iterable[MemoFile]",
    actor: str,
    progress: Progress | None,
    dry_run: bool,
    keep_undone: bool = False,
) -> IngestReport:
    from occledger.infra.reader.many_files import read_all

    if store.exists():
        store.ready()
    elif dry_run:
        with TemporaryDirectory() as folder, closing(Store(Path(folder, "scratch.db"))) as scratch:
            scratch.ready(create=True)
            return ingest(scratch, files, actor, progress, dry_run)
    outcomes: dict[int, list[FileOutcome]] = defaultdict(list)
    awaited: deque[int] = deque()

    def report(place: int, outcome: FileOutcome) -> None:
        outcomes[place].append(outcome)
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
            taken: dict[int, list[FileOutcome]] = {}
            if any(read.reading.status is not Status.REFUSED for _, read in batch):
                store.ready(create=True)
                with nullcontext(shared()) if dry_run else store.journal(actor, act=act) as journal:
                    if act and not dry_run and _is_bulk_load(journal, act):
                        review_queue.set_aside(journal.connection)
                    taken = _record(journal, batch)
                act = journal.act
            for place, (_, read) in enumerate(batch):
                refused = (each.reading for each in read.each() if each.reading.status is Status.REFUSED)
                refusals = [FileOutcome(read.file, "refused", problems=each.problems) for each in refused]
                among_files = awaited.popleft()
                for outcome in (*taken.get(place, ()), *refusals):
                    report(among_files, outcome)
    if not outcomes:
        # Ingesting nothing is how a program makes an empty ledger.
        store.ready(create=True)
    if store.is_open and not dry_run:
        _take_up_the_queue(store)
    in_order = tuple(each for place in sorted(outcomes) for each in outcomes[place])
    count = Counter(each.outcome for each in in_order)
    counts = count["recorded"], count["duplicate"], count["needs_review"], count["refused"]
    return IngestReport(*counts, in_order, None if dry_run else act, dry_run)


def _is_bulk_load(journal: "Journal", first: int) -> bool:
    """Whether it has added so much that the review queue is cheaper to make anew at the end than to keep up."""
    last = log.head(journal.connection)
    return last is not None and last.position >= first * _BULK_GROWTH


def _take_up_the_queue(store: Store) -> None:
    """This also ends the work of a bulk load that was cut short."""
    with store.snapshot() as snapshot:
        if review_queue.is_kept(snapshot.connection):
            return
    with store.ready().writing() as connection, fewer_collections():
        review_queue.fill(connection)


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


def _record(journal: "Journal", batch: "list[tuple[MemoFile, FileReading]]") -> dict[int, list[FileOutcome]]:
    """The outcome of each memo, by its file's place in the batch."""
    from occledger.infra.reader.memo import READER_VERSION

    memos = {place: found for place, (_, read) in enumerate(batch) if (found := read.memos())}
    contents = {
        place: Original.of(batch[place][0].data, "\n\f".join(each.text for each in found))
        for place, found in memos.items()
    }
    stored = originals.present(journal.connection, {each.sha256 for each in contents.values()})
    originals.keep(journal.connection, {x.sha256: x for x in contents.values() if x.sha256 not in stored}.values())
    holders = journal.holders(stored)
    copies: list[tuple[int, str, MemoReceived]] = []
    for place, found in memos.items():
        original = contents[place]
        if original.sha256 in stored:
            # An original's text is stored once, though a later release may extract another.
            original = originals.fetch(journal.connection, original.sha256)
        for read in found:
            copy = received(original, PurePath(read.file).name, READER_VERSION, read)
            copies.append((place, memo_id(read.reading, read.text), copy))
    journal.expect([(copy_id, copy) for _, copy_id, copy in copies])
    outcomes: dict[int, list[FileOutcome]] = {place: [] for place in memos}
    first_places: dict[str, int] = {}
    for place, copy_id, copy in copies:
        name, copied = batch[place][1].file, copied_memos(journal, copy_id, copy.reading)
        if copy.original in holders and first_places.get(copy.original) != place:
            is_own = copy.part and copied[0].holds(copy.original)
            holder = copied[0] if is_own else after_merges(journal, holders[copy.original])
            outcomes[place].append(_duplicate(name, summarise(holder)))
        else:
            memo = journal.change(copied[0].id, copy)
            holders[copy.original], first_places[copy.original] = memo.id, place
            outcomes[place].append(_outcome(name, copy, copied, memo))
    journal.flush()
    return outcomes


def received(original: Original, name: str, reader: int, read: "FileReading") -> MemoReceived:
    extracted = None if read.text == original.text else read.text
    return MemoReceived(original.sha256, original.text_sha256, name, reader, read.reading, None, extracted, read.part)


def _duplicate(file: str, memo: MemoSummary) -> FileOutcome:
    said = "the memo is void, and another copy does not bring it back; `undo` the void, or `correct` the memo"
    problems = (Problem("memo_void", said),) if memo.status == "void" else ()
    return FileOutcome(file, "duplicate", memo.number, memo.id, problems)


def _outcome(file: str, copy: MemoReceived, copied: list[Memo], memo: Memo) -> FileOutcome:
    if memo.status == "void":
        return _duplicate(file, summarise(memo))
    outcome: Outcome = "duplicate" if any(x.copies and x.status != "needs_review" for x in copied) else "recorded"
    problems: tuple[Problem, ...] = ()
    if memo.status in HELD:
        outcome, problems = "needs_review", memo.conflicts or copy.reading.problems or memo.reading.problems
    elif len(memo.copies) > 1 and copy.original in summarise(memo).stray_copies:
        outcome, problems = "needs_review", copy.reading.problems
    return FileOutcome(file, outcome, memo.number, memo.id, problems)
