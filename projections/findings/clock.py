"""Findings about the clocks that dated the events."""

import datetime as dt

from occledger.projections.findings.finding import Finding, finding


def set_back(position: int, at: dt.datetime, before: dt.datetime) -> Finding:
    message = f"event {position} is dated {_exact(at)}, earlier than the event before it ({_exact(before)})"
    return _wrong_clock(position - 1, before, message)


def in_future(position: int, at: dt.datetime) -> Finding:
    """It has the id of the finding that the next write will make of it, so one acknowledgement serves for both."""
    return _wrong_clock(position, at, f"the last event, {position}, is dated {_exact(at)}, which is in the future")


def _wrong_clock(position: int, at: dt.datetime, message: str) -> Finding:
    return finding("time_order", (position, _exact(at)), f"A clock is or was wrong: {message}.", None)


def _exact(at: dt.datetime) -> str:
    return f"{at.astimezone(dt.UTC):%Y-%m-%dT%H:%M:%S.%fZ}"
