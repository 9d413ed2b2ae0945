"""Find the memos in files, folders and zip archives."""

import io
import lzma
import os
import stat
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from occledger.infra.files.user_files import is_ledger_file, open_input

MEGABYTE = 1024 * 1024
MAX_FILE_BYTES = 20 * MEGABYTE
MAX_PAGES = 300
MAX_TEXT_CHARACTERS = 2_000_000
MAX_ARCHIVE_FILES = 200_000
MAX_ARCHIVE_BYTES = 20 * 1024 * MEGABYTE
MAX_ARCHIVE_RATIO = 200
MAX_ARCHIVE_DEPTH = 3

WORD_BODY = "word/document.xml"

_ZIP_MARKS = (b"PK\x03\x04", b"PK\x05\x06")
_LITTER = {"__macosx", "thumbs.db", "desktop.ini", "$recycle.bin"}
_SIDE_FILES = {".json", ".csv", ".tsv", ".xlsx", ".xls", ".log", ".ini", ".lnk", ".url", ".db", ".db-wal", ".db-shm"}
_OFFICE_PARTS = {"[Content_Types].xml", "META-INF/manifest.xml"}
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError, RuntimeError, OverflowError)
TOO_LARGE = f"the file is larger than {MAX_FILE_BYTES // MEGABYTE} MB, which no memo is"
TOO_LONG = f"the text is longer than {MAX_TEXT_CHARACTERS:,} characters, which no memo is"


@dataclass(frozen=True, slots=True)
class MemoFile:
    name: str
    data: bytes
    refusal: str | None = None


@dataclass(slots=True)
class _Allowance:
    """What one archive may still yield, with the archives inside it."""

    files: int
    size: int


def memo_files(paths: Iterable[Path]) -> Iterator[MemoFile]:
    """Each file in turn. One that cannot be read comes with its refusal, and does not stop the others."""
    for found in _walk(paths):
        if isinstance(found, MemoFile):
            yield found
        else:
            yield from _open(found)


def unpack(name: str, data: bytes) -> Iterator[MemoFile]:
    """An upload, or the files in it if it is an archive."""
    if data.startswith(_ZIP_MARKS):
        yield from _members(name, io.BytesIO(data), _allowance(len(data)), 1)
    else:
        yield _whole(name, data)


def count_files(paths: Iterable[Path]) -> int:
    """For a progress bar: archives are known by their suffix, and one inside another counts as one file."""
    return sum(_count(found) if isinstance(found, Path) else 1 for found in _walk(paths))


def _count(path: Path) -> int:
    if path.suffix.lower() != ".zip" or not path.is_file():
        return 1
    try:
        with open_input(path) as file, zipfile.ZipFile(file) as archive:
            return len(_listed(archive)) or 1
    except DAMAGE:
        return 1


def _walk(paths: Iterable[Path]) -> Iterator[Path | MemoFile]:
    named = list(paths)
    # A shell's `*` brings the ledger's files along with the memos. Named alone, they are refused when opened.
    for path in [path for path in named if not is_ledger_file(path)] or named:
        if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises where permission is lacking
            yield from _folder(path)
        else:
            yield path


def _folder(top: Path) -> Iterator[Path | MemoFile]:
    seen: set[Path] = set()
    waiting = [top]
    while waiting:
        folder = waiting.pop()
        try:
            if (real := folder.resolve()) in seen:
                continue
            seen.add(real)
            with os.scandir(folder) as listing:
                entries = sorted((entry.name, entry.is_dir()) for entry in listing if not is_litter(entry.name))
        except OSError as error:
            yield _refused(str(folder), f"the folder cannot be read: {error.strerror}")
            continue
        for name, is_folder in entries:
            if not is_folder and not is_side_file(name) and not is_ledger_file(path := folder / name):
                # A pipe in a folder would wait for ever.
                yield path if path.is_file() else _refused(str(path), "this is not a regular file")
        waiting.extend(folder / name for name, is_folder in reversed(entries) if is_folder)


def _open(path: Path) -> Iterator[MemoFile]:
    name = str(path)
    try:
        with open_input(path) as file:
            status = os.fstat(file.fileno())
            start = file.read(4)
            if stat.S_ISREG(status.st_mode) and start in _ZIP_MARKS:
                yield from _members(name, file, _allowance(status.st_size), 1)
            elif status.st_size > MAX_FILE_BYTES:
                yield _refused(name, TOO_LARGE)
            else:
                yield from unpack(name, start + file.read(status.st_size or MAX_FILE_BYTES))
    except FileNotFoundError:
        yield _refused(name, "there is no such file or folder")
    except (OSError, ValueError) as error:
        yield _refused(name, f"the file cannot be read: {getattr(error, 'strerror', None) or error}")


def is_word_file(data: bytes) -> bool:
    return data.startswith(_ZIP_MARKS) and WORD_BODY.encode() in data


def _allowance(packed: int) -> _Allowance:
    return _Allowance(MAX_ARCHIVE_FILES, min(MAX_ARCHIVE_BYTES, max(MAX_FILE_BYTES, packed * MAX_ARCHIVE_RATIO)))


def _members(name: str, file: IO[bytes], allowance: _Allowance, depth: int) -> Iterator[MemoFile]:
    try:
        archive = zipfile.ZipFile(file)
    except DAMAGE as error:
        yield _refused(name, f"the zip archive is damaged: {error}")
        return
    with archive:
        if WORD_BODY in archive.namelist():
            file.seek(0)
            yield _whole(name, file.read(MAX_FILE_BYTES + 1))
            return
        members = _listed(archive)
        if refusal := _admit(archive, members, allowance, depth):
            yield _refused(name, refusal)
            return
        for member in members:
            found = extract_member(f"{name}/{member.filename}", archive, member)
            if found.data.startswith(_ZIP_MARKS):
                yield from _members(found.name, io.BytesIO(found.data), allowance, depth + 1)
            else:
                yield found


def _admit(archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], allowance: _Allowance, depth: int) -> str | None:
    size = sum(member.file_size for member in members if member.file_size <= MAX_FILE_BYTES)
    if _OFFICE_PARTS.intersection(archive.namelist()):
        return "this is an OpenDocument file, a spreadsheet or a presentation: save the memo as PDF, .docx or text"
    if depth > MAX_ARCHIVE_DEPTH:
        return f"archives are nested more than {MAX_ARCHIVE_DEPTH} deep"
    if not members:
        return "the zip archive holds no memo files"
    if len(members) > allowance.files:
        return f"the zip archive holds more than {MAX_ARCHIVE_FILES:,} files"
    if size > allowance.size:
        return (
            f"the zip archive expands to more than {MAX_ARCHIVE_RATIO} times its size, "
            f"or to more than {MAX_ARCHIVE_BYTES // (1024 * MEGABYTE)} GB"
        )
    allowance.files -= len(members)
    allowance.size -= size
    return None


def extract_member(name: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> MemoFile:
    if member.flag_bits & 1:
        return _refused(name, "the file is encrypted in its zip archive")
    if member.file_size > MAX_FILE_BYTES:
        return _refused(name, TOO_LARGE)
    # zipfile bounds its output for these two methods only.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return _refused(name, "the file is packed by a method other than deflate: unpack the archive first")
    try:
        with archive.open(member) as file:
            return MemoFile(_printable(name), file.read(member.file_size + 1))
    except DAMAGE as error:
        return _refused(name, f"the file is damaged in its zip archive: {error}")


def _listed(archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    wanted = (
        member
        for member in archive.infolist()
        if not member.filename.endswith("/")
        and not is_side_file(member.filename)
        and not any(is_litter(part) for part in PurePosixPath(member.filename).parts if part != "..")
    )
    return sorted(wanted, key=lambda member: member.filename)


def is_litter(name: str) -> bool:
    return name.startswith((".", "~$")) or name.lower() in _LITTER


def is_side_file(name: str) -> bool:
    return name[name.rfind(".") :].lower() in _SIDE_FILES


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode().replace("\0", "?")


def _whole(name: str, data: bytes) -> MemoFile:
    return _refused(name, TOO_LARGE) if len(data) > MAX_FILE_BYTES else MemoFile(_printable(name), data)


def _refused(name: str, reason: str) -> MemoFile:
    return MemoFile(_printable(name), b"", reason)
