"""The encoding of a text file."""

import codecs
import re
from typing import IO

from occledger.domain.errors import BadInput

_BLOCK = 1 << 20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Western text has accents here and there. Whole words of high bytes are another script.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}")
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "cp949", "gb18030", "cp950"]
# Where a Mac has its accented small letters, Windows has punctuation and capitals that never stand inside a word,
# and the reverse. Three bytes are small letters in both, and show nothing: š, œ and ž are a Mac's ö, ú and û.
_MAC_LETTER = re.compile(rb"[A-Za-z][\x87-\x90\x98\x99\x9b\x9d\x9f](?=[a-z])")
_WINDOWS_LETTER = re.compile(rb"[A-Za-z][\xdf-\xf6\xf8-\xff]")
_EITHER_LETTER = re.compile(rb"[A-Za-z][\x9a\x9c\x9e]")


def encoding_of(file: IO[bytes], named: str | None = None) -> tuple[str, bool]:
    """The encoding, and whether it is a guess. A byte-order mark outranks the one that the user names."""
    start = file.read(2000)
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding, False
    if named is not None:
        try:
            b"a,b\n".decode(named, errors="replace")
        except (LookupError, ValueError):
            raise BadInput(f"{named[:40]!r} is not an encoding such as utf-8, cp1252 or shift_jis") from None
        return named, False
    even, odd = start[::2], start[1::2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.5 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding, False
    if _decodes(file, "utf-8"):
        return "utf-8", False
    return next(each for each in (*_likely(file), "cp1252", "latin-1") if _decodes(file, each)), True


def _likely(file: IO[bytes]) -> list[str]:
    file.seek(0)
    sample = b""
    while len(sample) < 20_000 and (block := file.read(_BLOCK)):
        if not block.isascii():
            sample += b"\n".join(line for line in (block + file.readline(_BLOCK)).splitlines() if not line.isascii())
    if _OTHER_SCRIPT.search(sample):
        from charset_normalizer import from_bytes

        return [match.encoding for match in from_bytes(sample, cp_isolation=_OTHER_CODE_PAGES)]
    mac, windows = len(_MAC_LETTER.findall(sample)), len(_WINDOWS_LETTER.findall(sample))
    if mac == windows and _EITHER_LETTER.search(sample):
        # Only a Mac ends its lines with a carriage return alone.
        file.seek(0)
        start = file.read(_BLOCK)
        mac += b"\r" in start and b"\n" not in start
    return ["mac-roman"] if mac > windows else []


def _decodes(file: IO[bytes], encoding: str) -> bool:
    file.seek(0)
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while block := file.read(_BLOCK):
            decoder.decode(block)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True
