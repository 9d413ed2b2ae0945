"""Words of a PDF that have a line through them. The file does not say so: the line is only drawn there."""

from collections.abc import Iterator
from ctypes import c_float, c_int, c_uint
from itertools import pairwise, repeat
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from occledger.infra.documents.formats.reading_order import Line, PageText, Point
from occledger.infra.documents.patterns import pattern

_THICKEST_POINTS = 4
_DRAWINGS = raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_FORM
_STEEPEST = 0.5
_DEEPEST_FORM = 15
# Heights above the baseline, as parts of the line's height. An underline is below them, and a table's rule above.
_THROUGH = 0.08, 0.56
# "3) "
_ITEM_NUMBER = pattern(r"\(?\d\d?\)\s*")
# "1,500.25"
_WORD = pattern(r"\w([\w.,/]*\w)?")


class Stroke(NamedTuple):
    left: Point
    right: Point

    def height_at(self, x: float) -> float | None:
        (x0, y0), (x1, y1) = self
        return y0 + (y1 - y0) * (x - x0) / (x1 - x0) if x0 <= x <= x1 else None


def live_characters(page: Any, text: PageText, lines: list[Line]) -> list[str] | None:
    """What each character of the page becomes, or None where nothing is struck out.

    A word that is only partly struck out could be read either way, so it stays, between `~~`.
    """
    objects = map(raw.FPDFPage_GetObject, repeat(page), range(raw.FPDFPage_CountObjects(page)))
    shapes = (*_drawn(objects, pypdfium2.PdfMatrix(), 0), *_annotated(page))
    strokes = [each for points, solid in shapes for each in _strokes([text.upright(*x) for x in points], solid)]
    struck = {index for line in lines for index in _struck(text, line, strokes)} if strokes else set()
    if not struck:
        return None
    characters = ["" if index in struck else each for index, each in enumerate(text.words)]
    for line in lines:
        # An item's number goes with its words.
        left = "".join(characters[line.start : line.end])
        if len(left) < line.end - line.start and _ITEM_NUMBER.fullmatch(left):
            characters[line.start : line.end] = [""] * (line.end - line.start)
    for word in _WORD.finditer(text.words):
        if 0 < len(struck.intersection(range(*word.span()))) < len(word[0]):
            characters[word.start() : word.end()] = [f"~~{word[0]}~~", *[""] * (len(word[0]) - 1)]
    return characters


def _struck(text: PageText, line: Line, strokes: list[Stroke]) -> Iterator[int]:
    _, bottom, _, top = text.box(line.end - 1)
    bottom, top = min(bottom, line.bottom), max(top, line.top)
    bottom += 0.15 * (line.top - line.bottom)
    near = [x for x in strokes if max(x.left[1], x.right[1]) > bottom and min(x.left[1], x.right[1]) < top]
    for index in range(line.start, line.end) if near else ():
        left, bottom, right, top = text.box(index)
        heights = [y for stroke in near if (y := stroke.height_at((left + right) / 2)) is not None]
        if heights and not text.words[index].isspace():
            low, high = (text.baseline(index) + part * (top - bottom) for part in _THROUGH)
            if any(low < y < high for y in heights):
                yield index


def _strokes(points: list[Point], solid: bool) -> Iterator[Stroke]:
    xs, ys = zip(*points, strict=True)
    if max(ys) - min(ys) <= _THICKEST_POINTS:
        middle = (max(ys) + min(ys)) / 2
        points = [(min(xs), middle), (max(xs), middle)]
    elif solid:
        return
    for left, right in map(sorted, pairwise(points)):
        if abs(right[1] - left[1]) < _STEEPEST * (right[0] - left[0]):
            yield Stroke(left, right)


def _drawn(objects: Iterator[Any], outer: Any, depth: int) -> Iterator[tuple[list[Point], bool]]:
    """The corners of each shape, and whether it is filled rather than outlined."""
    for each in objects:
        if (kind := raw.FPDFPageObj_GetType(each)) not in _DRAWINGS:
            continue
        raw.FPDFPageObj_GetMatrix(each, own := raw.FS_MATRIX())
        matrix = pypdfium2.PdfMatrix.from_raw(own).multiply(outer)
        if kind == raw.FPDF_PAGEOBJ_PATH:
            yield from _path(each, matrix)
        elif depth < _DEEPEST_FORM:
            inner = (raw.FPDFFormObj_GetObject(each, index) for index in range(raw.FPDFFormObj_CountObjects(each)))
            yield from _drawn(inner, matrix, depth + 1)


def _path(path: Any, matrix: Any) -> Iterator[tuple[list[Point], bool]]:
    raw.FPDFPath_GetDrawMode(path, filled := c_int(), outlined := c_int())
    outline = bool(outlined.value) and _shows(raw.FPDFPageObj_GetStrokeColor, path)
    if outline:
        # A broad stroke is a highlighter's.
        raw.FPDFPageObj_GetStrokeWidth(path, width := c_float())
        outline = width.value * abs(matrix.a * matrix.d - matrix.b * matrix.c) ** 0.5 <= _THICKEST_POINTS
    if not outline and not (filled.value and _shows(raw.FPDFPageObj_GetFillColor, path)):
        return
    shapes: list[list[Point]] = []
    x, y = c_float(), c_float()
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        if not shapes or raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_MOVETO:
            shapes.append([])
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        shapes[-1].append(matrix.on_point(x.value, y.value))
    # The edge of a box or a ring that is drawn around some words may cross others.
    yield from ((points, not outline or len(points) > 2) for points in shapes)


def _shows(colour_of: Any, path: Any) -> bool:
    red, green, blue, alpha = colour = [c_uint() for _ in range(4)]
    return not colour_of(path, *colour) or (alpha.value > 0 and min(red.value, green.value, blue.value) < 235)


def _annotated(page: Any) -> Iterator[tuple[list[Point], bool]]:
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        note = raw.FPDFPage_GetAnnot(page, index)
        try:
            if not raw.FPDFAnnot_GetFlags(note) & raw.FPDF_ANNOT_FLAG_HIDDEN:
                yield from ((points, False) for points in _marks(note) if points)
        finally:
            raw.FPDFPage_CloseAnnot(note)


def _marks(note: Any) -> Iterator[list[Point]]:
    kind = raw.FPDFAnnot_GetSubtype(note)
    if kind == raw.FPDF_ANNOT_LINE and raw.FPDFAnnot_GetLine(note, start := raw.FS_POINTF(), end := raw.FS_POINTF()):
        yield [(start.x, start.y), (end.x, end.y)]
    elif kind == raw.FPDF_ANNOT_INK:
        for index in range(raw.FPDFAnnot_GetInkListCount(note)):
            points = (raw.FS_POINTF * raw.FPDFAnnot_GetInkListPath(note, index, None, 0))()
            raw.FPDFAnnot_GetInkListPath(note, index, points, len(points))
            yield [(point.x, point.y) for point in points]
    elif kind == raw.FPDF_ANNOT_STRIKEOUT:
        boxes = []
        for index in range(raw.FPDFAnnot_CountAttachmentPoints(note)):
            raw.FPDFAnnot_GetAttachmentPoints(note, index, quad := raw.FS_QUADPOINTSF())
            boxes.append(((quad.x1, quad.x2, quad.x3, quad.x4), (quad.y1, quad.y2, quad.y3, quad.y4)))
        raw.FPDFAnnot_GetRect(note, whole := raw.FS_RECTF())
        for xs, ys in boxes or [((whole.left, whole.right), (whole.bottom, whole.top))]:
            # Through the middle both ways: only the line that runs along the text will count.
            x, y = sum(xs) / len(xs), sum(ys) / len(ys)
            yield from ([(min(xs), y), (max(xs), y)], [(x, min(ys)), (x, max(ys))])
