"""Reads stored memos again with today's reader, and records the new readings on request."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.errors import FileRefused
from occledger.domain.events import MemoReread
from occledger.domain.reading import Reading
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.infra.store.store import Store
from occledger.ledger.acts.corrections import memo_in
from occledger.ledger.acts.proposals import propose_reread
from occledger.ledger.arguments import Bounds
from occledger.projections.audit.fields import ValueChange, changes_between, verdict_of

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal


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


def reread(store: Store, memo_ids: list[str] | None, bounds: Bounds, actor: str | None, reason: str) -> RereadReport:
    """Without an `actor`, it only reports."""
    from occledger.infra.reader.memo import READER_VERSION

    with store.snapshot(*bounds) as snapshot:
        memos = (
            snapshot.all_summaries() if memo_ids is None else (trails.find_memo(snapshot, each) for each in memo_ids)
        )
        ids = list(dict.fromkeys(memo.id for memo in memos))
    seen: set[str] = set()
    differences: list[Rereading] = []
    act, taken = None, dict[str, int | None]()
    for batch in log.chunks(ids, 250):
        # Reading comes first, outside the lock.
        with store.snapshot(*bounds) as snapshot:
            found = list(_read_again(snapshot, batch, seen))
        if actor and found:
            with store.journal(actor, act=act) as journal:
                taken = apply_readings(journal, [new for _, new in found if new], READER_VERSION, reason)
            act = journal.act
        differences += (
            replace(
                each, applied=each.original in taken and not taken[each.original], proposal=taken.get(each.original)
            )
            for each, _ in found
        )
    return RereadReport(READER_VERSION, len(seen), tuple(differences))


def apply_readings(
    journal: "Journal", readings: Iterable[NewReading], reader: int, reason: str
) -> dict[str, int | None]:
    """Returns the originals whose reading it replaced, or proposed to replace, each with the id of any proposal.

    One that has changed since it was read again is left alone.
    """
    taken: dict[str, int | None] = {}
    for memo_id, group in groupby(readings, key=lambda each: each.memo_id):
        memo = memo_in(journal, memo_id)
        stored = {copy.original: copy.reading for copy in memo.copies}
        if events := [
            MemoReread(x.original, reader, x.new, reason) for x in group if stored.get(x.original) == x.stored
        ]:
            proposal = propose_reread(journal, memo, events) if journal.people.four_eyes else None
            if proposal is None:
                journal.change(memo.id, *events)
            taken |= {each.original: proposal for each in events}
    return taken


def _read_again(snapshot: Snapshot, ids: list[str], seen: set[str]) -> Iterator[tuple[Rereading, NewReading | None]]:
    from occledger.ledger.reading import read_text

    for memo in snapshot.memos(ids).values():
        for copy in memo.copies:
            if copy.original in seen:
                continue
            seen.add(copy.original)
            difference = Rereading(memo.number, memo.id, copy.original, copy.name, (), bool(memo.correction))
            try:
                reading = read_text(trails.checked_original(snapshot, copy).text)
            except FileRefused as refusal:
                yield replace(difference, failure=str(refusal)), None
                continue
            if not (changes := changes_between(verdict_of(copy.reading), verdict_of(reading))):
                continue
            if crashes := [each.message for each in reading.problems if each.code == "reader_failed"]:
                yield replace(difference, failure=crashes[0]), None
            else:
                yield replace(difference, changes=changes), NewReading(memo.id, copy.original, copy.reading, reading)
