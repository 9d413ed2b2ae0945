"""Where the lines of a PDF's page stand, and the order in which a person reads them."""

import math
from collections import Counter
from collections.abc import Sequence
from ctypes import c_double
from itertools import takewhile
from typing import Any, NamedTuple

from pypdfium2 import raw

from occledger.infra.documents.patterns import pattern

Point = tuple[float, float]

# "a line": PDFium joins one that ends in a hyphen to the next, with a character of its own.
_LINE = pattern(r"\S([^\r\n\ufffe\x02]*\S)?")
# "Date:\r\nSubject:\r\n": labels with no values between them, so the page was written a column at a time.
_STACKED_LABELS = pattern(r": ?\r\n([A-Za-z ]{1,20}\r\n)?[A-Za-z ]{1,30}: ?\r\n")
_SAME_ROW_POINTS = 4
# A label has three short lines at most.
_CELL_POINTS, _LABEL_LINES, _LABEL_LENGTH = 40, 3, 32
_SAMPLES = 5


class Line(NamedTuple):
    top: float
    bottom: float
    left: float
    start: int
    end: int


class PageText:
    """A page's characters, with their places as if the page were held so that its text is upright."""

    def __init__(self, page: Any) -> None:
        # PDFium orders the text as the page is displayed, which is backwards if it is displayed on its side.
        if page.get_rotation():
            page.set_rotation(0)
        self._text = page.get_textpage()
        self.size: int = self._text.count_chars()
        self._turns = self._quarter_turns()
        if self._turns:
            self._text.close()
            page.set_rotation(90 * self._turns)
            self._text = page.get_textpage()
            self.size = self._text.count_chars()
        self._handle, self._box = self._text.raw, raw.FS_RECTF()
        self.words: str = self._text.get_text_range()
        if len(self.words) != self.size:
            codes = (raw.FPDFText_GetUnicode(self._handle, index) for index in range(self.size))
            self.words = "".join(chr(code) if code <= 0x10FFFF else "\ufffd" for code in codes)

    def _quarter_turns(self) -> int:
        matrix, turns = raw.FS_MATRIX(), Counter[int]()
        for index in range(self.size // (2 * _SAMPLES), self.size, self.size // _SAMPLES + 1):
            if not raw.FPDFText_IsGenerated(self._text, index) and raw.FPDFText_GetMatrix(self._text, index, matrix):
                turns[round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4] += 1
        return max(turns, key=turns.__getitem__, default=0)

    def upright(self, x: float, y: float) -> Point:
        return ((x, y), (y, -x), (-x, -y), (-y, x))[self._turns]

    def box(self, index: int) -> tuple[float, float, float, float]:
        """Left, bottom, right and top."""
        raw.FPDFText_GetLooseCharBox(self._handle, index, box := self._box)
        if not self._turns:
            return box.left, box.bottom, box.right, box.top
        (x0, y0), (x1, y1) = self.upright(box.left, box.bottom), self.upright(box.right, box.top)
        return min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)

    def baseline(self, index: int) -> float:
        raw.FPDFText_GetCharOrigin(self._handle, index, x := c_double(), y := c_double())
        return self.upright(x.value, y.value)[1]

    def lines(self) -> list[Line]:
        boxes = ((self.box(found.start()), found.span()) for found in _LINE.finditer(self.words))
        return [Line(top, bottom, left, *span) for (left, bottom, _, top), span in boxes]

    def close(self) -> None:
        self._text.close()


def in_reading_order(words: str, lines: list[Line], characters: Sequence[str] | None) -> str:
    """The page as it was written, unless that was a column at a time: then its lines, row by row.

    `characters` are what to give in place of those of `words`.
    """
    shown = characters or words
    climbs = any(_starts_column(words, lines, place) for place in range(1, len(lines)))
    if not climbs and not _STACKED_LABELS.search(words):
        return "".join(characters) if characters else words
    rows: list[list[Line]] = []
    for line in sorted(_labels_raised(words, lines), key=lambda line: -line.bottom):
        if not rows or rows[-1][0].bottom - line.bottom > _SAME_ROW_POINTS:
            rows.append([])
        rows[-1].append(line)
    ordered = (sorted(row, key=lambda line: line.left) for row in rows)
    return "\n".join(" ".join("".join(shown[line.start : line.end]) for line in row) for row in ordered)


def _starts_column(words: str, lines: list[Line], place: int) -> bool:
    line, last = lines[place], lines[place - 1]
    if line.bottom - last.bottom <= _CELL_POINTS or line.left <= last.left:
        return False
    # A tall value starts well above a label that is centred beside it.
    passed = list(takewhile(lambda each: each.bottom < line.top, reversed(lines[:place])))
    label = "".join(words[each.start : each.end] for each in reversed(passed))
    return len(passed) > _LABEL_LINES or len(label) > _LABEL_LENGTH or ":" in label[:-1]


def _labels_raised(words: str, lines: list[Line]) -> list[Line]:
    """Moves labels up to the first line of their values, if every label of the page is centred beside its value."""
    margin = min((line.left for line in lines if words[line.end - 1] == ":"), default=0) + _CELL_POINTS
    downwards = sorted(lines, key=lambda line: -line.bottom)
    values = [line for line in downwards if line.left >= margin]
    labels = [line for line in downwards if line.left < margin and words[line.end - 1] == ":"]
    if not any(0.3 < abs(x.bottom - y.bottom) / (x.top - x.bottom or 1) < 0.8 for x in labels for y in values):
        # Centring leaves some label half a line out of step with its value.
        return lines
    free, raised, floor = [line.bottom for line in values], list[Line](), math.inf
    for cell in _left_cells(words, [line for line in downwards if line.left < margin]):
        below = cell[-1].bottom
        if words[cell[-1].end - 1] == ":" and below < floor and _is_short(cell[-1]):
            middle = (cell[0].bottom + below) / 2
            tops = (y for y in free if middle - 2 < y < floor and any(abs(y + x - 2 * middle) < 3 for x in free))
            top = next(tops, None)
            if top is None or (floor < math.inf and any(top < y < floor for y in free)):
                return lines
            below = min(below, 2 * middle - top)
            cell = [line._replace(bottom=top, left=line.left + place) for place, line in enumerate(cell)]
        raised += cell
        floor = below - _SAME_ROW_POINTS if words[cell[-1].end - 1] == ":" else math.inf
    return raised + values


def _left_cells(words: str, lines: list[Line]) -> list[list[Line]]:
    """The lines of a label together, and any other line alone."""
    cells: list[list[Line]] = []
    for line in lines:
        last = cells[-1][-1] if cells else None
        wraps = last and _is_short(last) and _is_short(line) and words[last.end - 1] != ":"
        if last and wraps and last.bottom - line.top < (line.top - line.bottom) / 2:
            cells[-1].append(line)
        else:
            cells.append([line])
    return cells


def _is_short(line: Line) -> bool:
    return line.end - line.start <= _LABEL_LENGTH
