"""The rows of the Markdown table."""

from typing import NamedTuple

from benchmarks.measure import Figure

MEGABYTES = 300
HEADER = f"| work | time | baseline | ratio | target | | peak MB |\n|{' --- |' * 7}"


class Line(NamedTuple):
    work: str
    figure: Figure | None
    baseline: Figure | None
    target: float

    def __str__(self) -> str:
        if self.figure is None or self.baseline is None:
            return f"| {self.work} | {_time(self.figure)} | {_time(self.baseline)} | | {self.target} | failed | |"
        ratio, megabytes = self.figure.seconds / self.baseline.seconds, self.figure.megabytes
        verdict = "missed" if ratio > self.target or megabytes > MEGABYTES else "met"
        verdict += f"; {self.figure.fault}" if self.figure.fault else ""
        cells = (self.work, _time(self.figure), _time(self.baseline), f"{ratio:.2f}", self.target, verdict)
        return f"| {' | '.join(map(str, cells))} | {f'{megabytes:.0f}' if megabytes else ''} |"


def _time(figure: Figure | None) -> str:
    if figure is None:
        return ""
    for unit, scale in (("s", 1), ("ms", 1e3)):
        if figure.seconds * scale >= 0.9995:
            return f"{figure.seconds * scale:.3g} {unit}"
    return f"{figure.seconds * 1e6:.3g} µs"
