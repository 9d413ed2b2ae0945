"""The text of a PDF, in the order in which a person reads it."""

import threading
from itertools import dropwhile, pairwise
from typing import Any

from occledger.domain.errors import FileRefused
from occledger.infra.documents.files import MAX_PAGES, MAX_TEXT_CHARACTERS
from occledger.infra.documents.pages import LINE
from occledger.infra.documents.patterns import pattern

# PDFium is not thread-safe, even across documents.
_PDFIUM = threading.Lock()
# "Date:\r\nSubject:\r\n": labels with no values between them, so the page was written a column at a time.
_STACKED_LABELS = pattern(r": ?\r\n([A-Za-z ]{1,20}\r\n)?[A-Za-z ]{1,30}: ?\r\n")
_SAME_ROW_POINTS = 4
# A value starts level with its label, which has three lines at most.
_CELL_POINTS = 40


def pdf_text(data: bytes) -> str:
    """Pages are separated by form feeds."""
    import pypdfium2

    with _PDFIUM:
        try:
            document = pypdfium2.PdfDocument(data)
            try:
                pages = _pages(document)
            finally:
                document.close()
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower() or "security" in str(error).lower():
                raise FileRefused("the PDF is encrypted: save a copy without a password") from error
            raise FileRefused("the PDF is damaged, and cannot be opened") from error
    if not any(page.strip() for page in pages):
        raise FileRefused("the PDF is a scan without text: use OCC's original, or run OCR on it first")
    if not all(page.strip() for page in dropwhile(lambda page: not page.strip(), reversed(pages))):
        raise FileRefused("a page of the PDF is a scan or blank, so terms may be missing: use OCC's original")
    # PDFium marks a hyphen at the end of a line with a character of its own.
    return "\n\f".join(pages).replace("\r\n", "\n").replace("\ufffe", "-").replace("\x02", "-")


def _pages(document: Any) -> list[str]:
    if len(document) > MAX_PAGES:
        raise FileRefused(f"the PDF has {len(document):,} pages; the limit is {MAX_PAGES}")
    pages, characters = [], 0
    for page in document:
        text = page.get_textpage()
        characters += text.count_chars()
        if characters > MAX_TEXT_CHARACTERS:
            raise FileRefused(f"the text is longer than {MAX_TEXT_CHARACTERS:,} characters, which no memo is")
        words = text.get_text_range()
        pages.append(_in_reading_order(text, words))
        text.close()
        page.close()
    return pages


def _in_reading_order(text: Any, words: str) -> str:
    """The page as it was written, unless that was a column at a time: then its lines, row by row."""
    if len(words) != text.count_chars():
        return words
    placed = []
    for line in LINE.finditer(words):
        left, bottom, _, _ = text.get_charbox(line.start(), loose=True)
        placed.append((-bottom, left, line[0]))
    climbs = any(last[0] - line[0] > _CELL_POINTS and line[1] > last[1] for last, line in pairwise(placed))
    if not climbs and not _STACKED_LABELS.search(words):
        return words
    rows: list[list[tuple[float, float, str]]] = []
    for piece in sorted(placed):
        if not rows or piece[0] - rows[-1][0][0] > _SAME_ROW_POINTS:
            rows.append([])
        rows[-1].append(piece)
    return "\n".join(" ".join(piece[2] for piece in sorted(row, key=lambda piece: piece[1])) for row in rows)
