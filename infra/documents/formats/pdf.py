"""The text of a PDF, in the order in which a person reads it, less what is struck out."""

import threading
from contextlib import closing
from itertools import dropwhile
from typing import Any

from occledger.domain.errors import FileRefused
from occledger.infra.documents.files import MAX_PAGES, MAX_TEXT_CHARACTERS, TOO_LONG

# PDFium is not thread-safe, even across documents.
_PDFIUM = threading.Lock()
_STAMPED_LINES = 2
_OCR = "use OCC's original, or add its text with OCRmyPDF (`ocrmypdf --force-ocr scan.pdf memo.pdf`)"


def pdf_text(data: bytes) -> str:
    """Pages are separated by form feeds."""
    import pypdfium2

    with _PDFIUM:
        try:
            with closing(pypdfium2.PdfDocument(data)) as document:
                pages = _pages(document)
        except pypdfium2.PdfiumError as error:
            if "password" in str(error).lower() or "security" in str(error).lower():
                raise FileRefused("the PDF is encrypted: save a copy without a password") from error
            raise FileRefused("the PDF is damaged, and cannot be opened") from error
    if not any(pages):
        raise FileRefused(f"the PDF is a scan without text: {_OCR}")
    if not all(dropwhile(lambda page: page == "", reversed(pages))):
        raise FileRefused(f"a page of the PDF is a scan or blank, so terms may be missing: {_OCR}")
    # PDFium marks a hyphen at the end of a line with a character of its own.
    text = "\n\f".join(page or "" for page in pages)
    return text.replace("\r\n", "\n").replace("\ufffe", "-").replace("\x02", "-")


def _pages(document: Any) -> list[str | None]:
    """None stands for a page that is a picture."""
    from occledger.infra.documents.formats.reading_order import PageText, in_reading_order
    from occledger.infra.documents.formats.strike_outs import live_characters

    if len(document) > MAX_PAGES:
        raise FileRefused(f"the PDF has {len(document):,} pages; the limit is {MAX_PAGES}")
    pages, characters = [], 0
    for page in document:
        text = PageText(page)
        characters += text.size
        if characters > MAX_TEXT_CHARACTERS:
            raise FileRefused(TOO_LONG)
        lines = text.lines()
        words = in_reading_order(text.words, lines, live_characters(page.raw, text, lines))
        # A scanner may stamp a line or two on its picture of the page.
        pages.append(None if len(lines) <= _STAMPED_LINES and _is_picture(page) else words if lines else "")
        text.close()
        page.close()
    return pages


def _is_picture(page: Any) -> bool:
    from pypdfium2 import raw

    width, height = page.get_size()
    boxes = (each.get_bounds() for each in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    return bool(sum((right - left) * (top - bottom) for left, bottom, right, top in boxes) > width * height / 2)
