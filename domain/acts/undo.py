"""Which events an undo takes back, and when a later act forbids it.

An act is all that one command recorded. What it derived for the roots is not taken back event by event: it is stated
again from the memos as they then stand.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from occledger.domain.errors import RuleBroken
from occledger.domain.events import (
    MEMO_STREAM,
    ROOT_STREAM,
    ActionCancelled,
    ActKind,
    ActUndone,
    Body,
    Event,
    FactsWithdrawn,
    FindingAcknowledged,
    MemoCorrected,
    MemoMerged,
    MemoReceived,
    MemoReread,
    MemoSignedOff,
    MemoVoided,
    StatementRecorded,
    WatchAdded,
    WatchRemoved,
    undone_by,
)
from occledger.domain.memos.identity import fingerprint
from occledger.domain.memos.memo import Memo

KINDS: dict[type[Body], ActKind] = {
    MemoReceived: "ingest",
    MemoReread: "reread",
    MemoCorrected: "correction",
    MemoVoided: "void",
    MemoSignedOff: "sign-off",
    MemoMerged: "merge",
    ActionCancelled: "cancel",
    FindingAcknowledged: "acknowledgement",
    WatchAdded: "watch",
    WatchRemoved: "unwatch",
    StatementRecorded: "statement",
    ActUndone: "undo",
}


class Placed(NamedTuple):
    position: int
    event: Event

    @property
    def body(self) -> Body:
        return self.event.body

    @property
    def version(self) -> int:
        return self.event.originator_version


# Every event of the stream with this name.
Streams = Callable[[str], Sequence[Placed]]


class Act(NamedTuple):
    """`events` leaves out those derived for the roots. `first` and `last` are positions, and count them too."""

    first: int
    last: int
    events: tuple[Placed, ...]

    @property
    def kind(self) -> ActKind:
        return KINDS[type(self.events[0].body)]


def undoing(act: Act, reason: str, streams: Streams, cancellations: Sequence[Placed]) -> dict[str, ActUndone]:
    """The event to append to each stream. `cancellations` are those recorded since the act began."""
    taken: dict[str, dict[int, Placed]] = defaultdict(dict)

    def take(found: Iterable[Placed]) -> None:
        for placed in (moved for each in found for moved in _with_moves(each, streams)):
            taken[placed.event.originator_id][placed.version] = placed

    take(act.events)
    for name, own in list(taken.items()):
        if name.startswith(MEMO_STREAM) and (versions := sorted(own.keys() - _undone(streams(name)).keys())):
            take(_merges_it_caused(name, streams, _event(act, reason, name, own[versions[0]].body, tuple(versions))))
    cancelled = defaultdict(list)
    for each in cancellations:
        if isinstance(each.body, ActionCancelled) and each.version not in _undone(streams(each.event.originator_id)):
            cancelled[MEMO_STREAM + each.body.memo.id].append(each)
    events, obstacles = {}, list[Placed]()
    for name, own in taken.items():
        stream = streams(name)
        if versions := sorted(own.keys() - _undone(stream).keys()):
            event = events[name] = _event(act, reason, name, own[versions[0]].body, tuple(versions))
            if name.startswith(MEMO_STREAM):
                obstacles += _built_on_memo(name.removeprefix(MEMO_STREAM), stream, event, cancelled[name])
            else:
                obstacles += _in_the_way(stream, event)
    if not events:
        stream = streams(act.events[0].event.originator_id)
        by = stream[_undone(stream)[act.events[0].version] - 1]
        raise RuleBroken(f"the {act.kind} at position {act.first} is already undone, at position {by.position}")
    if obstacles:
        later = max(obstacles, key=lambda each: each.position)
        what = "merge" if getattr(later.body, "moved_from", None) else KINDS.get(type(later.body), "change")
        position = later.event.stamp.act or later.position
        raise RuleBroken(
            f"the {what} by {later.event.stamp.actor} at position {position} builds on the {act.kind} "
            f"at position {act.first}: undo {position} first"
        )
    return events


def _undone(stream: Sequence[Placed], *more: Body) -> dict[int, int]:
    return undone_by(enumerate([*(each.body for each in stream), *more], 1))


def _with_moves(placed: Placed, streams: Streams) -> Iterator[Placed]:
    """The event, and if it brought a copy, that copy's arrival in each memo to which it has since moved."""
    yield placed
    name, copy = placed.event.originator_id, placed.body
    if not isinstance(copy, MemoReceived):
        return
    stream = streams(name)
    undone = _undone(stream)
    for merge in stream[placed.version :] if placed.version not in undone else ():
        if isinstance(merge.body, MemoMerged) and merge.version not in undone:
            for each in streams(MEMO_STREAM + merge.body.into):
                if each.position > merge.position and getattr(each.body, "original", None) == copy.original:
                    yield from _with_moves(each, streams)
                    break
            return


def _merges_it_caused(name: str, streams: Streams, undo: ActUndone) -> Iterator[Placed]:
    """The events by which an unnumbered memo later moved here, because it matched a reading that is now taken back."""
    stream = streams(name)
    for copy in _built_on_memo(name.removeprefix(MEMO_STREAM), stream, undo, ()):
        if (
            isinstance(copy.body, MemoReceived)
            and copy.body.reading.number is None
            and (origin := copy.body.moved_from)
        ):
            merges = (each for each in streams(MEMO_STREAM + origin) if isinstance(each.body, MemoMerged))
            yield [each for each in merges if each.position < copy.position][-1]
            same_write = (each for each in stream if each.event.stamp == copy.event.stamp)
            yield from (each for each in same_write if getattr(each.body, "moved_from", None) == origin)


def _event(act: Act, reason: str, stream: str, first: Body, versions: tuple[int, ...]) -> ActUndone:
    match first:
        case ActUndone():
            about = first.memo, first.root, first.known
        case ActionCancelled():
            about = first.memo.id, stream.removeprefix(ROOT_STREAM), first.known
        case StatementRecorded():
            about = None, None, first.statement.on
        case FindingAcknowledged():
            about = first.memo, first.root, None
        case WatchAdded() | WatchRemoved():
            about = None, None, None
        case _:
            about = stream.removeprefix(MEMO_STREAM), None, None
    return ActUndone(act.first, act.kind, versions, reason, *about)


def _later(stream: Sequence[Placed], undo: ActUndone) -> list[Placed]:
    """The events of other acts that follow in the stream, and are not undone."""
    gone = {*_undone(stream), *undo.versions}
    return [each for each in stream[undo.versions[0] :] if each.version not in gone]


def _in_the_way(stream: Sequence[Placed], undo: ActUndone) -> Iterator[Placed]:
    """A cancel or an acknowledgement cannot come back once another has its place, or its action is gone."""
    later = _later(stream, undo)
    # Only the last word on a watched symbol counts, so undoing an earlier one would change nothing.
    yield from (each for each in later if isinstance(each.body, WatchAdded | WatchRemoved))
    if undo.kind != "undo":
        return
    yield from (each for each in later if isinstance(each.body, FindingAcknowledged))
    about = [each for each in later if getattr(getattr(each.body, "memo", None), "id", None) == undo.memo]
    if undo.known:
        yield from (each for each in about if isinstance(each.body, ActionCancelled))
        yield from (each for each in about[-1:] if isinstance(each.body, FactsWithdrawn))


def _built_on_memo(
    memo_id: str, stream: Sequence[Placed], undo: ActUndone, cancellations: Collection[Placed]
) -> Iterator[Placed]:
    """The later events that would have met another memo, had the act never been."""
    start = stream[undo.versions[0] - 1].position
    later = [*_later(stream, undo), *(each for each in cancellations if each.position > start)]
    only_copies = all(isinstance(stream[version - 1].body, MemoReceived) for version in undo.versions)
    now, then = _undone(stream), _undone(stream, undo)
    for each in later:
        met, would_meet = (_memo_before(memo_id, stream, undone, each.position) for undone in (now, then))
        match each.body:
            case ActUndone(versions=versions):
                builds_on = undo.kind == "undo" and versions[0] < undo.versions[0]
            case MemoMerged():
                # Copies are followed to where they moved. A person's decisions are not.
                builds_on = not only_copies
            case MemoReceived() as copy:
                builds_on = _filed_by(copy, met, would_meet)
            case _:
                builds_on = met.as_seen() != would_meet.as_seen()
        if builds_on:
            yield each


def _memo_before(memo_id: str, stream: Sequence[Placed], undone: Mapping[int, int], position: int) -> Memo:
    left = (each.body for each in stream if each.position < position and each.version not in undone)
    return Memo(memo_id).replay(body for body in left if not isinstance(body, ActUndone))


def _filed_by(copy: MemoReceived, met: Memo, would_meet: Memo) -> bool:
    """Whether the act decided where a later copy went: it was taken in again, or has no number and matched."""
    matched_on = fingerprint(copy.reading) if copy.reading.number is None else None
    is_matched = matched_on != met.id and matched_on in met.fingerprints - would_meet.fingerprints
    return is_matched or would_meet.holds(copy.original)
