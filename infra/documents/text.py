"""From a file's bytes to its text. The content decides the form, never the file's name."""

import codecs

from occledger.domain.errors import FileRefused
from occledger.infra.documents.files import MAX_FILE_BYTES, MAX_TEXT_CHARACTERS, MEGABYTE
from occledger.infra.documents.mail import decoded_mail
from occledger.infra.documents.patterns import pattern
from occledger.infra.documents.pdf import pdf_text

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FOREIGN_FORMS = (
    ((b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"), "an image, which has no text to read"),
    ((b"\xd0\xcf\x11\xe0", b"{\\rtf"), "a word processor's or mail program's file: save the memo as PDF or text"),
    ((b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"PK\x03\x04"), "an archive: unpack it first"),
)
# "\x01"
_CONTROL = pattern(r"[\x00-\x08\x0e-\x19]")
# "\x00", or half of a surrogate pair
_UNSTORABLE = pattern(r"[\x00\ud800-\udfff]")


def extract_text(data: bytes) -> str:
    """The text that spans refer to. Raises `FileRefused`, with the reason, where there is none."""
    if len(data) > MAX_FILE_BYTES:
        raise FileRefused(f"the file is larger than {MAX_FILE_BYTES // MEGABYTE} MB, which no memo is")
    for marks, form in _FOREIGN_FORMS:
        if data.startswith(marks):
            raise FileRefused(f"the file is {form}")
    text = _UNSTORABLE.sub("", pdf_text(data)) if b"%PDF-" in data[:1024] else decoded_mail(data) or _decode(data)
    if len(text) > MAX_TEXT_CHARACTERS:
        raise FileRefused(f"the text is longer than {MAX_TEXT_CHARACTERS:,} characters, which no memo is")
    if not text.strip("\ufeff \t\r\n"):
        raise FileRefused("the file is empty")
    return text.replace("\0", "")


def _decode(data: bytes) -> str:
    if wide := _wide_encoding(data):
        text = data.decode(wide, errors="replace")
    else:
        text = _narrow(data.removeprefix(codecs.BOM_UTF8))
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


def _narrow(data: bytes) -> str:
    try:
        # The incremental decoder forgives a copy that ends inside a character.
        return codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace")
