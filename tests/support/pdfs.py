"""Typesets a memo's text as OCC does: labels and values in two columns, over several pages, each with a header."""

import io
import re

from reportlab.lib.pagesizes import letter
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas

FONT, SIZE, LEADING = "Helvetica", 10, 14
LEFT, VALUES, RIGHT, TOP = 72, 190, 540, 700
LABEL = re.compile(
    r"(?i)((?:new |adjusted )?(?:date|effective date|ex-date|subject|(?:option |futures )?symbols?|underlying security"
    r"|strike divisor|(?:strike|settlement) prices|(?:contracts? )?multiplier|number of contracts"
    r"|deliverable per contract|settlement allocation|cusips?):) *(.*)"
)


def memo_pdf(text: str, *, rows_per_page: int = 32, order: str = "cells", password: str | None = None) -> bytes:
    """`order` is that of the text inside the file: by "cells" as a table is, by "rows", or by "columns"."""
    rows = _rows(text)
    pages = [rows[start : start + rows_per_page] for start in range(0, len(rows), rows_per_page)]
    number = re.search(r"(?m)^#\d+$", text)
    file = io.BytesIO()
    canvas = Canvas(file, pagesize=letter, invariant=True, encrypt=password)
    for count, page in enumerate(pages, 1):
        canvas.setFont(FONT, SIZE)
        if count > 1 and number:
            canvas.drawRightString(RIGHT, TOP + 40, number[0])
        pieces = [(cell, x, row, words) for row, (cell, columns) in enumerate(page) for x, words in columns if words]
        key = {"cells": lambda p: p[:3], "rows": lambda p: (p[2], p[1]), "columns": lambda p: p[1:3]}[order]
        for _, x, row, words in sorted(pieces, key=key):
            canvas.drawString(x, TOP - row * LEADING, words)
        canvas.drawCentredString(letter[0] / 2, 40, f"Page {count} of {len(pages)}")
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def _rows(text):
    """Each printed row, with the number of its cell. A value runs on to the next label or blank line."""
    cells, in_value = [], False
    for line in (line.strip() for line in text.splitlines()):
        # The heading's roots and date are further lines of the subject.
        in_subject = in_value and cells[-1][0].upper() == "SUBJECT:"
        if (labelled := LABEL.fullmatch(line)) and not in_subject:
            cells.append((labelled[1], [labelled[2]] if labelled[2] else []))
            in_value = True
        elif line and in_value:
            cells[-1][1].append(line)
        else:
            cells.append((None, [line]))
            in_value = False
    rows = []
    for cell, (label, lines) in enumerate(cells):
        if label is None:
            rows += [(cell, [(LEFT, words)]) for words in _wrapped(lines, RIGHT - LEFT) or [""]]
            continue
        left, right = _wrapped([label], 85), _wrapped(lines, RIGHT - VALUES)
        for row in range(max(len(left), len(right))):
            rows.append((cell, [(LEFT, "".join(left[row : row + 1])), (VALUES, "".join(right[row : row + 1]))]))
    return rows


def _wrapped(lines, width):
    return [piece for line in lines for piece in simpleSplit(line, FONT, SIZE, width)]
