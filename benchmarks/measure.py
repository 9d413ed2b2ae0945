"""Runs one job in a process of its own, and watches its memory. A job that fails has no figure, and stops no other."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

_CALL = "import json, sys, {module}; print(json.dumps({job}(*sys.argv[1:])))"
# A job that has run this long has averaged out the machine's noise by itself.
_SECONDS_TO_REPEAT = 15


class Figure(NamedTuple):
    seconds: float
    # The most that the process and its workers held at once.
    megabytes: float = 0
    # What was amiss in the result of the work that was timed.
    fault: str = ""


def job(name: str, *arguments: object) -> Figure | None:
    """`name` is a function in this package that returns seconds, such as `jobs.rebuild`."""
    seconds, megabytes = outcome(name, *arguments)
    return None if seconds is None else Figure(seconds, megabytes)


def figures(name: str, *arguments: object) -> dict[str, Figure]:
    """The same, for a function that returns several times by name."""
    times, megabytes = outcome(name, *arguments)
    return {work: Figure(seconds, megabytes) for work, seconds in (times or {}).items()}


def repeated(measure: Callable[[], Figure | None], times: int) -> Figure | None:
    found: list[Figure] = []
    start = time.perf_counter()
    while len(found) < times and time.perf_counter() - start < _SECONDS_TO_REPEAT:
        if not (figure := measure()):
            return None
        found.append(figure)
    return _middle(found)


def commands(lines: Callable[[int], dict[str, list[str]]], times: int) -> dict[str, Figure]:
    """The median time of each whole process. They take turns, so that a slow spell weighs on all alike."""
    runs: dict[str, list[Figure]] = {name: [] for name in lines(0)}
    for turn in range(times):
        for name, line in lines(turn).items():
            start = time.perf_counter()
            if subprocess.run(line, check=False, stdout=subprocess.DEVNULL).returncode == 0:
                runs[name].append(Figure(time.perf_counter() - start))
    return {name: _middle(found) for name, found in runs.items() if len(found) == times}


def outcome(name: str, *arguments: object) -> tuple[Any, float]:
    """What the function returned, or None if it failed, and its peak memory."""
    call = _CALL.format(module=f"benchmarks.{name.partition('.')[0]}", job=f"benchmarks.{name}")
    peak = 0
    with psutil.Popen([sys.executable, "-c", call, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.1)
        if process.returncode:
            print(f"{name} failed", file=sys.stderr)
            return None, 0
        return json.loads(process.stdout.read()), peak / 1e6


def _middle(found: list[Figure]) -> Figure:
    return Figure(statistics.median(each.seconds for each in found), max(each.megabytes for each in found))
