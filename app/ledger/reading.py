"""Reads users' files, without a ledger."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from msgspec import Struct

from occledger.domain.errors import FileRefused
from occledger.domain.reading import Problem, Reading, Status
from occledger.infra.documents.files import MemoFile, memo_files
from occledger.infra.documents.text import extract_text
from occledger.infra.reader.memo import read_memo
from occledger.infra.reader.segments.commentary import other_kind

AnyPath = str | os.PathLike[str]


class FileReading(Struct, frozen=True):
    """A file and what it says. A refused file has the status `refused`, and the reason as its problem."""

    file: str
    reading: Reading
    text: str = ""


def read(paths: AnyPath | Iterable[AnyPath]) -> Iterator[FileReading]:
    """Reads files, folders and zip archives, and stores nothing."""
    return map(read_file, memo_files(paths_of(paths)))


def paths_of(paths: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]


def read_file(file: MemoFile) -> FileReading:
    try:
        if file.refusal is not None:
            raise FileRefused(file.refusal)
        text = extract_text(file.data)
        reading = read_text(text)
        if kind := other_kind(text, reading):
            raise FileRefused(f"this is not an OCC memo: it reads as {kind}, and has no memo's heading or terms")
        return FileReading(file.name, reading, text)
    except FileRefused as refusal:
        return FileReading(file.name, Reading(status=Status.REFUSED, problems=(Problem(refusal.code, str(refusal)),)))


def read_text(text: str) -> Reading:
    try:
        return read_memo(text)
    except FileRefused:
        raise
    except Exception as error:
        # A fault in the reader must neither lose this memo nor stop the others.
        said = f"the reader failed on this text ({type(error).__name__}: {error})"
        return Reading(status=Status.NEEDS_REVIEW, problems=(Problem("reader_failed", said),))
