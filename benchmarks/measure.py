"""Runs one job in a process of its own, and watches its memory."""

import statistics
import subprocess
import sys
import time
from contextlib import suppress
from typing import NamedTuple

import psutil

_CALL = "import sys, {module}; print({job}(*sys.argv[1:]))"


class Figure(NamedTuple):
    seconds: float
    # The most that the process and its workers held at once.
    megabytes: float = 0


def job(name: str, *arguments: object) -> Figure:
    """`name` is a function in this package, such as `jobs.rebuild`."""
    call = _CALL.format(module=f"benchmarks.{name.partition('.')[0]}", job=f"benchmarks.{name}")
    peak = 0
    with psutil.Popen([sys.executable, "-c", call, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.1)
        if process.returncode:
            sys.exit(f"{name} failed")
        return Figure(float(process.stdout.read()), peak / 1e6)


def middle(figures: list[Figure]) -> Figure:
    return Figure(statistics.median(each.seconds for each in figures), max(each.megabytes for each in figures))


def commands(*lines: list[str], times: int = 15) -> list[Figure]:
    """The median time of each whole process. They take turns, so that a slow spell weighs on all alike."""
    runs: list[list[Figure]] = [[] for _ in lines]
    for _ in range(times):
        for line, figures in zip(lines, runs, strict=True):
            start = time.perf_counter()
            subprocess.run(line, check=True, stdout=subprocess.DEVNULL)
            figures.append(Figure(time.perf_counter() - start))
    return [middle(figures) for figures in runs]
