"""The text of a PDF, in the order in which a person reads it."""

import threading
from typing import Any

from occledger.domain.errors import FileRefused
from occledger.infra.reader.files import MAX_PAGES, MAX_TEXT_CHARACTERS

# PDFium is not thread-safe, even across documents.
_PDFIUM = threading.Lock()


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
        pages.append(text.get_text_range())
        text.close()
        page.close()
    return pages
