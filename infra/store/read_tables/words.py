"""The words of each copy's text and file name, for search.

A copy's distinct words fill a few rows of the table of mentions. The rows are keyed by the time of recording, so an
ingest only appends them, and a search is one pass over them that never touches an original.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import Connection, case, func, or_, select

from occledger.domain.events import MEMO_STREAM, Event, MemoReceived
from occledger.infra.files.batches import chunks
from occledger.infra.store.database.schema import lookup, mentions

_PREFIX, _AFTER_PREFIX = "words:", "words;"
# A row is "words:", the time, the start of the original's hash, and words with a space on either side.
_HASH_AT, _HASH_LENGTH = len(_PREFIX) + len("YYMMDDhhmmss"), 12
# A longer key would take a page of its own in SQLite.
_ROW = re.compile(r" .{1,800}(?= )")
_LONGEST_WORD = 40
_TEXTS_AT_ONCE = 100
_LETTERS = bytes(
    each if each > 127 or chr(each) == "." else ord(chr(each).lower()) if chr(each).isalnum() else 32
    for each in range(256)
)
# Only a decimal point stays, so that 0.7758 is one word.
_FULL_STOP = re.compile(rb"\.(?:(?![0-9])|(?<![0-9]\.))")
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_TEXTS = "SELECT sha256, text, CASE WHEN text IS NULL THEN content END FROM ledger_originals WHERE sha256 IN ({})"


def words_in(text: str) -> list[str]:
    """Each word once, without case, accents or apostrophes. A word holds only letters, digits and decimal points."""
    if not text.isascii():
        text = _NOT_ASCII.sub(_plain, unicodedata.normalize("NFKD", text))
    found = _FULL_STOP.sub(b" ", text.encode().translate(_LETTERS, b"'")).decode().split()
    return [word[:_LONGEST_WORD] for word in dict.fromkeys(found)]


def matches_by_start(word: str) -> bool:
    """Only a longer word does: a ticker would begin half of all words, and SNH1 is not SNH1D."""
    return len(word) > 2 and word.isalpha()


def rows(connection: Connection, events: Iterable[Event]) -> Iterator[tuple[str, str]]:
    copies = ((event, event.body) for event in events if isinstance(event.body, MemoReceived))
    for some in chunks(copies, _TEXTS_AT_ONCE):
        texts = texts_of(connection, [copy.original for _, copy in some])
        for event, copy in some:
            key = f"{_PREFIX}{event.stamp.at:%y%m%d%H%M%S}{copy.original[:_HASH_LENGTH]}"
            for part in _ROW.findall(f" {' '.join(words_in(f'{copy.name} {texts[copy.original]}'))} "):
                yield f"{key}{part} ", event.originator_id.removeprefix(MEMO_STREAM)


def texts_of(connection: Connection, hashes: Sequence[str]) -> dict[str, str]:
    """The texts, without the cost of the PDFs that they were read from. One that is lost or damaged is empty."""
    found = dict.fromkeys(hashes, "")
    for sha256, text, content in lookup(connection, _TEXTS, hashes):
        if isinstance(text, str) or isinstance(content, bytes):
            found[sha256] = text if isinstance(text, str) else content.decode(errors="replace")
    return found


def holding(connection: Connection, words: Sequence[str]) -> dict[str, set[str]]:
    """By memo, the start of the hash of each copy that has all these words, of the copies that it has ever held."""
    term = mentions.c.term
    sought = [f" {word}" if matches_by_start(word) else f" {word} " for word in words]
    place = func.instr if connection.dialect.name == "sqlite" else func.strpos
    tests = [place(term, each) > 0 for each in sought]
    copy = func.substr(term, _HASH_AT + 1, _HASH_LENGTH).label("copy")
    flags = (case((test, 1), else_=0) for test in tests)
    query = select(mentions.c.memo, copy, *flags).where(term > _PREFIX, term < _AFTER_PREFIX, or_(*tests))
    seen: dict[tuple[str, str], set[int]] = defaultdict(set)
    for memo_id, original, *has in connection.execute(query).all():
        seen[memo_id, original].update(index for index, flag in enumerate(has) if flag)
    found: dict[str, set[str]] = defaultdict(set)
    for (memo_id, original), indexes in seen.items():
        if len(indexes) == len(words):
            found[memo_id].add(original)
    return dict(found)


def with_several_copies(connection: Connection) -> set[str]:
    """The memos that have ever held more than one copy."""
    query = select(mentions.c.memo).where(mentions.c.term > "file:", mentions.c.term < "file;")
    return set(connection.execute(query.group_by(mentions.c.memo).having(func.count() > 1)).scalars())


def _plain(match: re.Match[str]) -> str:
    letter = match[0]
    return "" if letter in "’\xad" or unicodedata.combining(letter) else letter.casefold() if letter.isalnum() else " "
