"""Edit a text, and remember where each character came from."""

from bisect import bisect_right
from collections.abc import Iterable

Edit = tuple[int, int, str]


class Rewritten:
    def __init__(self, text: str) -> None:
        self.text = text
        self._layers: list[tuple[list[int], list[int]]] = []

    def edit(self, edits: Iterable[Edit]) -> None:
        """Replace each stretch, given in order, with a new text. One that overlaps the last is left out."""
        pieces, starts, shifts, done, shift = [], [0], [0], 0, 0
        for start, end, new in edits:
            if start < done:
                continue
            pieces += [self.text[done:start], new]
            done = end
            if change := end - start - len(new):
                shift += change
                starts.append(end - shift)
                shifts.append(shift)
        if pieces:
            self.text = "".join(pieces) + self.text[done:]
        if len(starts) > 1:
            self._layers.insert(0, (starts, shifts))

    def span(self, start: int, end: int) -> tuple[int, int]:
        """Where a stretch of the present text stands in the original."""
        last = max(start, end - 1)
        for starts, shifts in self._layers:
            start += shifts[bisect_right(starts, start) - 1]
            last += shifts[bisect_right(starts, last) - 1]
        return start, max(start, last) + 1
