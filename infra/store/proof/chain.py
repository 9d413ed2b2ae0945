"""The rules that events and originals obey, wherever they come from: a database or an export."""

import datetime as dt
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Annotated

from msgspec import Meta, Struct

from occledger.domain.errors import DatabaseError
from occledger.domain.events import MemoReceived, StatementRecorded
from occledger.infra.store.events import codec
from occledger.infra.store.events.log import GENESIS, Record, link
from occledger.infra.store.events.originals import Original

_TYPES = (int, str, int, str, str, str)


class Checkpoint(Struct, frozen=True):
    """The head of the chain. Its hash depends on every event up to `position`, and on their originals."""

    position: Annotated[int, Meta(ge=0)]
    hash: Annotated[str, Meta(pattern="^[0-9a-f]{64}$")]
    recorded_at: dt.datetime | None = None


class Flaw(Struct, frozen=True):
    """Something that is not as the ledger wrote it. `position` is that of the event concerned, if there is one."""

    code: str
    message: str
    position: int | None = None


def checkpoint_of(head: Record | None) -> Checkpoint:
    return Checkpoint(head.position, head.hash, codec.recorded_at(head.state)) if head else Checkpoint(0, GENESIS)


class Chain:
    """Takes every event in order, then every original, and yields the flaws that it meets."""

    def __init__(self, checkpoints: Iterable[Checkpoint] = ()) -> None:
        self.events = self.originals = 0
        self.head = Checkpoint(0, GENESIS)
        # A wrong clock alters nothing that was written, so these are no flaws of the chain.
        self.warnings: list[Flaw] = []
        self._recomputed = GENESIS
        self._versions: dict[str, int] = {}
        # For each original not yet seen: the first event that received it, its stream, and the hash of its text.
        self._awaited: dict[str, tuple[int, str, str]] = {}
        self._pinned: dict[int, set[str]] = defaultdict(set)
        for checkpoint in checkpoints:
            self._pinned[checkpoint.position].add(checkpoint.hash)
        # An event that is gone or changed upsets the versions and times after it, which would only repeat the news.
        self._is_whole = True

    def event(self, record: Record) -> Iterator[Flaw]:
        self.events += 1
        previous, position = self.head, record.position
        if type(position) is not int or position <= previous.position:
            self._is_whole = False
            message = f"{_named(record)} has no place after event {previous.position}"
            yield Flaw("event_extra", message, position if type(position) is int else previous.position + 1)
            return
        self.head = Checkpoint(position, str(record.hash), previous.recorded_at)
        recomputed = _link(previous.hash, record)
        if position > previous.position + 1:
            self._is_whole = False
            yield _missing(previous.position + 1, position - 1)
        # Where only the hash of the event before was changed, this one is not to blame.
        elif not recomputed or (record.hash != recomputed and record.hash != _link(self._recomputed, record)):
            self._is_whole = False
            yield Flaw("event_changed", f"{_named(record)} does not match its hash: it was changed or moved", position)
        self._recomputed = recomputed or ""
        if self._pinned.pop(position, set()) - {record.hash}:
            yield _rewritten(position)
        if recomputed is not None:
            yield from self._content(record, previous.recorded_at)

    def original(self, original: Original) -> Iterator[Flaw]:
        self.originals += 1
        if original.sha256 not in self._awaited:
            yield Flaw("original_extra", f"no event received the original {str(original.sha256)[:64]}")
            return
        position, stream, text = self._awaited.pop(original.sha256)
        named = f"the original {original.sha256} of event {position} ({stream})"
        if type(original.content) is not bytes or hashlib.sha256(original.content).hexdigest() != original.sha256:
            yield Flaw("original_changed", f"{named} does not match its hash", position)
        elif _text_hash(original) != text:
            yield Flaw("original_changed", f"the text of {named} does not match its hash", position)

    def end_of_events(self) -> Iterator[Flaw]:
        last = self.head.position
        if self._pinned.pop(0, set()) - {GENESIS}:
            yield _rewritten(0)
        if (wanted := max(self._pinned, default=0)) > last:
            message = f"the events end at {last}, but a checkpoint was taken at {wanted}: event {last + 1} is missing"
            yield Flaw("tail_cut", message, last + 1)

    def end_of_originals(self) -> Iterator[Flaw]:
        for sha256, (position, stream, _) in self._awaited.items():
            yield Flaw("original_missing", f"the original {sha256} of event {position} ({stream}) is missing", position)

    def _content(self, record: Record, before: dt.datetime | None) -> Iterator[Flaw]:
        position, due = record.position, self._versions.get(record.stream, 0) + 1
        self._versions[record.stream] = record.version
        if record.version != due and self._is_whole:
            yield Flaw("version_order", f"{_named(record)} has version {record.version}, not {due}", position)
        try:
            event = record.event()
        except DatabaseError as error:
            if self._is_whole:
                cause = str(error).removesuffix("; run `occledger verify`")
                yield Flaw("event_unreadable", f"event {position} cannot be read: {cause}", position)
            return
        at = event.stamp.at
        if at.tzinfo is None:
            yield Flaw("event_unreadable", f"the time of {_named(record)} has no zone", position)
        else:
            self.head = Checkpoint(position, record.hash, at)
            if before and at < before and self._is_whole:
                message = f"{_named(record)} is dated {at.isoformat()}, earlier than the event before it"
                self.warnings.append(Flaw("time_order", message, position))
        if isinstance(body := event.body, MemoReceived | StatementRecorded):
            first = self._awaited.setdefault(body.original, (position, record.stream, body.text))
            if first[2] != body.text and self._is_whole:
                message = f"{_named(record)} gives its original another text than event {first[0]} does"
                yield Flaw("original_changed", message, position)


def _link(previous: str, record: Record) -> str | None:
    """None for a row that holds something other than numbers and text, as SQLite allows."""
    if tuple(map(type, record)) != _TYPES:
        return None
    try:
        return link(previous, *record[:5])
    except UnicodeEncodeError:
        return None


def _text_hash(original: Original) -> str | None:
    try:
        return original.text_sha256 if isinstance(original.extracted, str | None) else None
    except UnicodeEncodeError:
        return None


def _named(record: Record) -> str:
    return f"event {str(record.position)[:20]} ({str(record.stream)[:60]})"


def _missing(first: int, last: int) -> Flaw:
    which = f"event {first} is" if first == last else f"events {first} to {last} are"
    return Flaw("event_missing", f"{which} missing", first)


def _rewritten(position: int) -> Flaw:
    message = f"event {position} does not have the checkpoint's hash: history up to it was rewritten"
    return Flaw("checkpoint_mismatch", f"{message}, or the checkpoint is of another ledger", position)
