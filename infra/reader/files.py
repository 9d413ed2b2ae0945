"""Reads users' files, without a ledger."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.errors import FileRefused
from occledger.domain.memos.identity import disagreements, fingerprint, memo_id
from occledger.domain.reading import Problem, Reading, Status
from occledger.infra.documents.files import MemoFile, memo_files
from occledger.infra.documents.text import ExtractedText, documents
from occledger.infra.files.user_files import AnyPath
from occledger.infra.reader.bundles import has_heading, separate_memos
from occledger.infra.reader.memo import read_memo
from occledger.infra.reader.segments.commentary import other_kind


class FileReading(Struct, frozen=True):
    """A file and what it says. A refused file has the status `refused`, and the reason as its problem."""

    file: str
    reading: Reading
    text: str = ""
    # The memo's place, from 1, in a file that holds several.
    part: int | None = None
    # The file's further memos, and then what it holds that is refused. `read` gives each in turn instead.
    others: tuple["FileReading", ...] = ()

    def each(self) -> "list[FileReading]":
        return [replace(self, others=()), *self.others] if self.others else [self]

    def memos(self) -> "list[FileReading]":
        return [each for each in self.each() if each.reading.status is not Status.REFUSED]


def read(paths: AnyPath | Iterable[AnyPath]) -> Iterator[FileReading]:
    """Reads files, folders and zip archives, and stores nothing. A file with several memos comes once for each."""
    return (each for file in memo_files(paths_of(paths)) for each in read_file(file).each())


def paths_of(paths: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def read_file(file: MemoFile) -> FileReading:
    found = [_refused(file.name, file.refusal)] if file.refusal is not None else _readings(file.name, file.data)
    if len(found) == 1:
        return found[0]
    memos = _distinct([each for each in found if each.reading.status is not Status.REFUSED])
    if len(memos) > 1:
        memos = [replace(each, part=place) for place, each in enumerate(memos, 1)]
    first, *others = *memos, *(each for each in found if each.reading.status is Status.REFUSED)
    return replace(first, others=tuple(others))


def _readings(name: str, data: bytes) -> list[FileReading]:
    found = documents(data)
    # A covering note is no memo, but a memo may be pasted under one.
    wanted = [each for each in found if not each.is_mail_body or has_heading(each.text)] if len(found) > 1 else found
    readings = [reading for each in wanted for reading in _memos_in(name, each)]
    if all(each.reading.status is Status.REFUSED for each in readings):
        bodies = [reading for each in found if each not in wanted for reading in _memos_in(name, each)]
        readings += [each for each in bodies if each.reading.contracts or each.reading.number] or bodies[: not readings]
    return readings


def _memos_in(name: str, document: ExtractedText) -> Iterator[FileReading]:
    within = f"the attachment {document.attachment}: " if document.attachment else ""
    if document.refusal:
        yield _refused(name, within + document.refusal)
        return
    for text in separate_memos(document.text):
        try:
            reading = read_text(text)
            if kind := other_kind(text, reading):
                raise FileRefused(f"this is not an OCC memo: it reads as {kind}, and has no memo's heading or terms")
            yield FileReading(name, reading, text)
        except FileRefused as refusal:
            yield _refused(name, within + str(refusal))


def _distinct(memos: list[FileReading]) -> list[FileReading]:
    """A file is one copy of each of its memos. Where it gives one twice, and differently, that copy is held."""
    kept: dict[str, FileReading] = {}
    numbered = {fingerprint(each.reading): each.reading.number for each in memos if each.reading.number}
    for each in memos:
        same = None if each.reading.number or not fingerprint(each.reading) else numbered.get(fingerprint(each.reading))
        key = str(same or memo_id(each.reading, each.text))
        first = kept.setdefault(key, each)
        if first is each:
            continue
        points = disagreements(first.reading, each.reading)
        differs = fingerprint(first.reading) != fingerprint(each.reading)
        if points or differs or each.reading.status is Status.NEEDS_REVIEW:
            how = f"they disagree on {points[0]}" if points else "they may differ"
            twice = Problem("one_memo", f"the file has this memo twice, and {how}")
            problems = (*first.reading.problems, *(replace(x, span=None) for x in each.reading.problems), twice)
            held = replace(first.reading, status=Status.NEEDS_REVIEW, problems=problems)
            kept[key] = FileReading(first.file, held, f"{first.text}\n\f{each.text}")
        elif (bool(each.reading.number), len(each.text)) > (bool(first.reading.number), len(first.text)):
            kept[key] = each
    return list(kept.values())


def _refused(name: str, reason: str) -> FileReading:
    return FileReading(name, Reading(status=Status.REFUSED, problems=(Problem(FileRefused.code, reason),)))


def read_text(text: str) -> Reading:
    try:
        return read_memo(text)
    except FileRefused:
        raise
    except Exception as error:
        # A fault in the reader must neither lose this memo nor stop the others.
        said = f"the reader failed on this text ({type(error).__name__}: {error})"
        return Reading(status=Status.NEEDS_REVIEW, problems=(Problem("reader_failed", said),))
