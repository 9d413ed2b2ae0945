"""Extracts and reads the stored originals again as today's release does, and records the new readings on request."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.events import MemoReceived, MemoReread
from occledger.domain.memos.copies import new_copies
from occledger.domain.memos.identity import memo_id
from occledger.domain.reading import Reading
from occledger.infra.files.batches import chunks
from occledger.infra.store.read_tables import tables, trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.infra.store.store import Store
from occledger.ledger.acts.corrections import memo_in
from occledger.ledger.acts.intake import received
from occledger.ledger.acts.proposals import propose_reread
from occledger.ledger.arguments import Bounds
from occledger.projections.audit.fields import ValueChange, changes_between, verdict_of
from occledger.projections.history.memo_summary import original_term

if TYPE_CHECKING:
    from occledger.infra.reader.files import FileReading
    from occledger.infra.store.journal import Journal

_BATCH_MEMOS = 100


class Rereading(Struct, frozen=True):
    """A copy that today's reader reads differently. Where `corrected`, a person's reading stands either way."""

    memo: int | None
    memo_id: str
    original: str
    name: str
    changes: tuple[ValueChange, ...]
    corrected: bool
    applied: bool = False
    # Why today's reader has no reading of the copy. The stored one then stays.
    failure: str | None = None
    # Under the four-eyes policy it is not applied yet, and this proposal waits for a second person.
    proposal: int | None = None


class RereadReport(Struct, frozen=True):
    reader: int
    copies: int
    differences: tuple[Rereading, ...]


class NewReading(Struct, frozen=True):
    memo_id: str
    original: str
    stored: Reading
    new: Reading
    # As in `MemoReread`.
    extracted: str | None = None
    part: int | None = None
    # Memos that the same original turns out to hold.
    further: tuple[MemoReceived, ...] = ()


def reread(
    store: Store,
    memo_ids: list[str] | None,
    bounds: Bounds,
    actor: str | None,
    reason: str,
    progress: Callable[[int, int], None] | None = None,
) -> RereadReport:
    """Without an `actor`, it only reports. `progress` is told how many memos are done, and how many there are."""
    from occledger.infra.reader.memo import READER_VERSION

    with store.snapshot(*bounds) as snapshot:
        memos = (
            snapshot.all_summaries() if memo_ids is None else (trails.find_memo(snapshot, each) for each in memo_ids)
        )
        ids = list(dict.fromkeys(memo.id for memo in memos))
    seen: set[tuple[str, int | None]] = set()
    differences: list[Rereading] = []
    act, taken, done = None, dict[tuple[str, str], int | None](), 0
    for batch in chunks(ids, _BATCH_MEMOS):
        # Reading comes first, outside the lock.
        with store.snapshot(*bounds) as snapshot:
            found = list(_read_again(snapshot, batch, seen))
        if actor and found:
            with store.journal(actor, act=act) as journal:
                taken = apply_readings(journal, [new for _, new in found if new], READER_VERSION, reason)
            act = journal.act
        for each, _ in found:
            proposal = taken.get(key := (each.memo_id, each.original))
            differences.append(replace(each, applied=key in taken and not proposal, proposal=proposal))
        done += len(batch)
        if progress:
            progress(done, len(ids))
    return RereadReport(READER_VERSION, len(seen), tuple(differences))


def apply_readings(
    journal: "Journal", readings: Iterable[NewReading], reader: int, reason: str
) -> dict[tuple[str, str], int | None]:
    """Returns the memo and original of each reading that it replaced, or proposed to, with the id of any proposal.

    One that has changed since it was read again is left alone.
    """
    taken: dict[tuple[str, str], int | None] = {}
    for named, group in groupby(readings, key=lambda each: each.memo_id):
        memo, proposal = memo_in(journal, named), None
        stored = {copy.original: copy.reading for copy in memo.copies}
        fresh = [each for each in group if stored.get(each.original) == each.stored]
        events = [
            MemoReread(x.original, reader, x.new, reason, x.extracted, x.part) for x in fresh if x.new != x.stored
        ]
        further = [copy for each in fresh for copy in each.further]
        if journal.people.four_eyes and (events or further):
            proposal = propose_reread(journal, memo, events, further, reason)
        else:
            record_readings(journal, memo.id, events, further)
        taken |= {(named, each.original): proposal for each in fresh}
    return taken


def record_readings(
    journal: "Journal", named: str, events: Sequence[MemoReread], further: Sequence[MemoReceived]
) -> None:
    if events:
        journal.change(named, *events)
    for memo, copy in new_copies(journal, further):
        journal.change(memo.id, copy)


def _read_again(
    snapshot: Snapshot, ids: list[str], seen: set[tuple[str, int | None]]
) -> Iterator[tuple[Rereading, NewReading | None]]:
    from occledger.infra.documents.files import MemoFile
    from occledger.infra.reader.files import read_file
    from occledger.infra.reader.memo import READER_VERSION

    # The memos of one file are mostly neighbours.
    read = lru_cache(maxsize=4)(read_file)
    for memo in snapshot.memos(ids).values():
        for copy in memo.copies:
            if (copy.original, copy.part) in seen:
                continue
            seen.add((copy.original, copy.part))
            original = trails.checked_original(snapshot, copy)
            file = read(MemoFile(copy.name, original.content))
            difference = Rereading(memo.number, memo.id, copy.original, copy.name, (), bool(memo.correction))
            if not (own := _same_memo(copy, file.memos())):
                gone = "the file no longer yields this memo" if file.memos() else file.reading.problems[0].message
                yield replace(difference, failure=gone), None
                continue
            # A file that was taken for one memo may prove to hold more. One that a person voided brings no others.
            others = [] if memo.void else _unrecorded(snapshot, copy.original, [x for x in file.memos() if x != own])
            new, *further = (received(original, copy.name, READER_VERSION, each) for each in (own, *others))
            changes = changes_between(verdict_of(copy.reading), verdict_of(new.reading))
            if further:
                names = ", ".join(memo_id(each.reading, each.text) for each in others)
                changes += (ValueChange("other memos in the file", None, names),)
            if not changes:
                continue
            if crashes := [each.message for each in new.reading.problems if each.code == "reader_failed"]:
                yield replace(difference, failure=crashes[0]), None
            else:
                yield (
                    replace(difference, changes=changes),
                    NewReading(
                        memo.id, copy.original, copy.reading, new.reading, new.extracted, new.part, tuple(further)
                    ),
                )


def _same_memo(copy: MemoReceived, found: "list[FileReading]") -> "FileReading | None":
    """Which of its file's memos the copy is: the one with its number, else the one in its place."""
    if numbered := [each for each in found if copy.reading.number and each.reading.number == copy.reading.number]:
        return numbered[0]
    placed = next((each for each in found if (each.part or 1) == (copy.part or 1)), None)
    return None if placed and copy.part and placed.reading.date != copy.reading.date else placed


def _unrecorded(snapshot: Snapshot, original: str, found: "list[FileReading]") -> "list[FileReading]":
    if not found:
        return []
    term = original_term(original)
    memos = snapshot.memos(tables.mentioning(snapshot.connection, [term]).get(term, [])).values()
    recorded = {copy.part for memo in memos for copy in memo.copies if copy.original == original}
    return [each for each in found if each.part not in recorded]
