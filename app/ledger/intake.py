"""Memos in, and the read tables rebuilt."""

import hashlib
import os
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from pathlib import PurePath
from typing import TYPE_CHECKING, Literal

from msgspec import Struct

from occledger.domain.events import MemoReceived
from occledger.domain.identity import memo_id
from occledger.domain.memo import Memo
from occledger.domain.reading import Problem, Status
from occledger.infra.lots import in_lots
from occledger.infra.store import log, originals, projector, schema
from occledger.infra.store.originals import Original
from occledger.ledger.base import LedgerBase
from occledger.projections.memos import summarise

if TYPE_CHECKING:
    from occledger.documents import AnyPath, FileReading
    from occledger.infra.reader.files import MemoFile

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


class RebuildReport(Struct, frozen=True):
    events: int
    memos: int
    roots: int


Progress = Callable[[FileOutcome], None]


class Intake(LedgerBase):
    def ingest(
        self, paths: "AnyPath | Iterable[AnyPath]", *, actor: str | None = None, progress: Progress | None = None
    ) -> IngestReport:
        """Records files, folders and zip archives. One bad file stops no other.

        The ledger is created if need be, unless every file is refused. Its own files are passed over.
        `progress` hears of each file once its outcome is committed.
        """
        from occledger.documents import paths_of
        from occledger.infra.reader.files import memo_files

        return self._ingest(memo_files(paths_of(paths)), actor, progress)

    def ingest_bytes(self, name: str, data: bytes, *, actor: str | None = None) -> IngestReport:
        """Records one file, or one zip archive, that is already in memory."""
        from occledger.infra.reader.files import unpack

        return self._ingest(unpack(name, data), actor, None)

    def rebuild(self) -> RebuildReport:
        """Replaces the projections from the events. No memo is parsed again."""
        with self._open().writing() as connection:
            written, last = projector.rebuild(connection), log.head(connection)
        return RebuildReport(last.position if last else 0, written[schema.memos.name], written[schema.roots.name])

    def _ingest(self, files: "Iterable[MemoFile]", actor: str | None, progress: Progress | None) -> IngestReport:
        from occledger.readers import read_all

        actor = self._actor_for(actor)
        if self._exists():
            self._open()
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

        # Reading comes first, outside the lock.
        with closing(read_all(new_files())) as readings:
            for batch in in_lots(readings, lambda each: len(each[0].data), _BATCH_FILES, _BATCH_BYTES):
                for outcome in self._record(batch, actor):
                    tell(awaited.popleft(), outcome)
        if not outcomes:
            # Ingesting nothing is how a program makes an empty ledger.
            self._open(create=True)
        count = Counter(each.outcome for each in outcomes.values())
        counts = count["recorded"], count["duplicate"], count["needs_review"], count["refused"]
        return IngestReport(*counts, tuple(outcomes[place] for place in range(len(outcomes))))

    def _exists(self) -> bool:
        path = self._database.address.path
        # Path.exists raises where permission is lacking.
        return self._is_open or ((path is None or os.path.exists(path)) and self._database.find(create=True))  # noqa: PTH110

    def _repeats(self, files: "Iterable[MemoFile]") -> "Iterator[tuple[MemoFile, FileOutcome | None]]":
        """Each file, with its outcome if the ledger already holds those very bytes. It is not read again."""
        for lot in in_lots(files, lambda file: len(file.data), _BATCH_FILES, _BATCH_BYTES):
            if not self._is_open:
                yield from ((file, None) for file in lot)
                continue
            hashes = [hashlib.sha256(file.data).hexdigest() for file in lot]
            with self._knowledge() as known:
                homes = known.homes_of(originals.present(known.connection, hashes))
            for file, memo in zip(lot, map(homes.get, hashes), strict=True):
                yield file, FileOutcome(file.name, "duplicate", memo.number, memo.id) if memo else None

    def _record(self, batch: "list[tuple[MemoFile, FileReading]]", actor: str) -> list[FileOutcome]:
        from occledger.infra.reader.memo import READER_VERSION

        outcomes = [FileOutcome(read.file, "refused", problems=read.reading.problems) for _, read in batch]
        copies: dict[int, tuple[str, MemoReceived]] = {}
        contents: dict[str, Original] = {}
        for place, (file, read) in enumerate(batch):
            if read.reading.status is not Status.REFUSED:
                original = Original.of(file.data, read.text)
                contents[original.sha256] = original
                name = PurePath(read.file).name
                copy = MemoReceived(original.sha256, original.text_sha256, name, READER_VERSION, read.reading)
                copies[place] = memo_id(read.reading, read.text), copy
        if not copies:
            return outcomes
        self._open(create=True)
        with self._journal(actor) as journal:
            seen = originals.present(journal.connection, contents)
            originals.keep(journal.connection, (each for each in contents.values() if each.sha256 not in seen))
            journal.expect(copies.values())
            for place, (home, copy) in copies.items():
                if copy.original in seen:
                    memo = journal.memo_of(home, copy.reading)
                    outcomes[place] = FileOutcome(outcomes[place].file, "duplicate", memo.number, memo.id)
                else:
                    seen.add(copy.original)
                    outcomes[place] = _outcome(outcomes[place].file, copy, *journal.receive(home, copy))
        return outcomes


def _outcome(file: str, copy: MemoReceived, known: list[Memo], memo: Memo) -> FileOutcome:
    outcome: Outcome = "duplicate" if any(each.status != "needs_review" for each in known) else "recorded"
    problems: tuple[Problem, ...] = ()
    if memo.status in ("needs_review", "conflict"):
        outcome, problems = "needs_review", memo.conflicts or copy.reading.problems or memo.reading.problems
    elif len(memo.copies) > 1 and copy.original in summarise(memo).stray_copies:
        outcome, problems = "needs_review", copy.reading.problems
    return FileOutcome(file, outcome, memo.number, memo.id, problems)
