"""Lays a timeline out for drawing: a track for each adjustment, with a stop for each of the five stages."""

from collections.abc import Iterable
from dataclasses import dataclass

from occledger.projections.history.records import Entry, Stage

STAGES = (Stage.ANTICIPATED, Stage.ANNOUNCED, Stage.EFFECTIVE, Stage.CASH_IN_LIEU_DETERMINED, Stage.SETTLED)
_FOLLOW_UPS = STAGES[3:]


@dataclass
class Track:
    entries: list[Entry]

    def at(self, stage: Stage) -> list[Entry]:
        return [entry for entry in self.entries if entry.stage is stage]

    def passes(self, stage: Stage) -> bool:
        """Whether the line that leads to this stop lies between two stops that were reached."""
        reached = [place for place, each in enumerate(STAGES) if self.at(each)]
        return bool(reached) and reached[0] < STAGES.index(stage) <= reached[-1]

    @property
    def outcome(self) -> str:
        return self.entries[-1].outcome


def tracks_of(timeline: Iterable[Entry]) -> list[Track]:
    tracks: list[Track] = []
    for entry in timeline:
        if entry.stage in STAGES or entry.stage is Stage.CALLED_OFF:
            if track := _track_for(entry, [each for each in reversed(tracks) if each.entries[0].root == entry.root]):
                track.entries.append(entry)
            else:
                tracks.append(Track([entry]))
    return tracks


def _track_for(entry: Entry, latest_first: list[Track]) -> Track | None:
    if entry.stage in _FOLLOW_UPS:
        return next((track for track in latest_first if track.at(Stage.EFFECTIVE)), None)
    waiting = [
        track
        for track in latest_first
        if track.entries[0].old_root == entry.old_root and not (track.at(Stage.EFFECTIVE) or track.at(Stage.CALLED_OFF))
    ]
    own = (track for track in waiting if any(each.memo_id == entry.memo_id for each in track.entries))
    # Two actions that both stand, such as rival bids, must not pass for one that advanced.
    overtaken = (track for track in waiting if track.outcome in ("superseded", "called_off"))
    confirmed = (track for track in waiting if entry.recited and track.outcome == "applied")
    return next(own, None) or next(overtaken, None) or next(confirmed, None)
