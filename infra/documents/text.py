"""From a file's bytes to its text. The content decides the form, never the file's name."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from occledger.domain.errors import FileRefused
from occledger.infra.documents.files import (
    MAX_ARCHIVE_DEPTH,
    MAX_FILE_BYTES,
    MAX_TEXT_CHARACTERS,
    TOO_LARGE,
    TOO_LONG,
    is_side_file,
    is_word_file,
    unpack,
)
from occledger.infra.documents.formats.mail import MailPart, mail_parts
from occledger.infra.documents.formats.pdf import pdf_text
from occledger.infra.documents.formats.web_pages import declared_charset, html_text, is_html
from occledger.infra.documents.patterns import pattern

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN_FORMS = (
    (
        (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"),
        "an image, which has no text to read: make a PDF with text from it, with OCRmyPDF",
    ),
    ((b"\xd0\xcf\x11\xe0",), "a .doc, an Outlook .msg or an encrypted Office file: save it as PDF, .docx or .eml"),
    ((b"{\\rtf",), "in Rich Text Format: save the memo as PDF or .docx"),
    ((b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"PK\x03\x04"), "an archive: unpack it first"),
)
_EMPTY = "the file is empty, or all its words are struck out"
# "\x01"
_CONTROL = pattern(r"[\x00-\x08\x0e-\x19]")
# "\x00", or half of a surrogate pair
_UNSTORABLE = pattern(r"[\x00\ud800-\udfff]")


class ExtractedText(NamedTuple):
    """A file, or one part of a mail. It has a text or a refusal."""

    text: str = ""
    refusal: str | None = None
    attachment: str | None = None
    is_mail_body: bool = False


def documents(data: bytes) -> list[ExtractedText]:
    """The file itself, or the body and attachments of a mail. There is at least one."""
    return list(_documents(MailPart(None, data, None, False), 0)) or [ExtractedText(refusal=_EMPTY)]


def _documents(part: MailPart, depth: int) -> Iterator[ExtractedText]:
    is_body = bool(depth) and part.name is None
    try:
        within = None if is_body else mail_parts(part.data.removeprefix(codecs.BOM_UTF8))
        if within is None:
            yield ExtractedText(_checked_text(part.data, part.charset, part.is_html), None, part.name, is_body)
            return
        if depth >= MAX_ARCHIVE_DEPTH:
            raise FileRefused(f"mail files are nested more than {MAX_ARCHIVE_DEPTH} deep")
    except FileRefused as refusal:
        yield ExtractedText("", str(refusal), part.name, is_body)
        return
    for each in within:
        if each.name is None:
            yield from _documents(each, depth + 1)
        elif not is_side_file(each.name):
            for file in unpack(each.name, each.data):
                if file.refusal:
                    yield ExtractedText("", file.refusal, file.name)
                else:
                    yield from _documents(each._replace(name=file.name, data=file.data), depth + 1)


def _checked_text(data: bytes, charset: str | None, declared_html: bool) -> str:
    """The text of one document, which spans refer to. Raises `FileRefused`, with the reason, where there is none."""
    if len(data) > MAX_FILE_BYTES:
        raise FileRefused(TOO_LARGE)
    text = _text(data, charset, declared_html)
    if len(text) > MAX_TEXT_CHARACTERS:
        raise FileRefused(TOO_LONG)
    if not text.strip("\ufeff \t\r\n\f"):
        raise FileRefused(_EMPTY)
    return text.replace("\0", "")


def _text(data: bytes, charset: str | None, declared_html: bool) -> str:
    if is_word_file(data):
        from occledger.infra.documents.formats.word import word_text

        return word_text(data)
    for marks, form in _FOREIGN_FORMS:
        if data.startswith(marks):
            raise FileRefused(f"the file is {form}")
    if b"%PDF-" in data[:1024]:
        return _UNSTORABLE.sub("", pdf_text(data))
    text = _decode(data, charset or declared_charset(data))
    if text.lstrip().startswith("<?xml") and not is_html(text):
        raise FileRefused("the file is XML: save the memo as PDF, .docx or text")
    if declared_html or is_html(text):
        return html_text(text)
    return text


def _decode(data: bytes, charset: str | None) -> str:
    if wide := _wide_encoding(data):
        text = data.decode(wide, errors="replace")
    else:
        text = _narrow(data.removeprefix(codecs.BOM_UTF8), charset)
    sample = text[:4096].rstrip("\0")
    if len(_CONTROL.findall(sample)) > len(sample) // 50:
        raise FileRefused("the file is neither text nor a PDF")
    return text


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Memos are nearly all ASCII, so UTF-16 without a mark shows as a zero in every other byte.
    even, odd = data[:2000:2], data[1:2000:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    return None


def _narrow(data: bytes, charset: str | None) -> str:
    try:
        # The incremental decoder forgives a copy that ends inside a character.
        return codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        # A declared character set counts only now: a page that was saved again as UTF-8 keeps its old declaration.
        with suppress(LookupError, ValueError):
            # Browsers take Latin-1 to mean Windows-1252.
            if charset and not codecs.lookup(charset).name.startswith(("iso8859-1", "utf", "ascii")):
                return _UNSTORABLE.sub("", data.decode(charset, errors="replace"))
        return data.decode("cp1252", errors="replace")
