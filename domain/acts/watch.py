"""The watch list: the roots and tickers that the firm holds."""

from collections.abc import Sequence

from occledger.domain.events import Event, WatchAdded, not_undone


def current_watch(stream: Sequence[Event]) -> Event | None:
    """The event that put a symbol on the list, if it is still there."""
    by_version = {event.originator_version: event for event in stream}
    left = not_undone((version, event.body) for version, event in by_version.items())
    return by_version[left[-1][0]] if left and isinstance(left[-1][1], WatchAdded) else None
