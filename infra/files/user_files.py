"""The one place where users' files are opened, so that a ledger's own files never are.

Closing any descriptor of a file drops every POSIX lock that the process holds on it. SQLite is not told, another
process then takes the ledger for idle, and the two corrupt it. So a ledger's files are recognised without opening them.
"""

import os
import threading
from contextlib import suppress
from io import BufferedRandom, BufferedReader
from pathlib import Path
from weakref import WeakKeyDictionary

from occledger.domain.errors import FileRefused

AnyPath = str | os.PathLike[str]

# What SQLite adds to a database's name, for the files that it keeps beside it.
COMPANIONS = ("-wal", "-shm", "-journal")

_ledgers: WeakKeyDictionary[object, str] = WeakKeyDictionary()
_lock = threading.Lock()


def protect(ledger: Path | None, user: object) -> None:
    """Keeps a SQLite ledger's files from being opened anywhere in this process, for as long as `user` lives."""
    if ledger is not None:
        with _lock:
            _ledgers[user] = os.fspath(ledger)


def is_ledger_file(path: AnyPath) -> bool:
    """Under any name or link, and whether or not the file exists yet."""
    with _lock:
        ledgers = set(_ledgers.values())
    if not ledgers or "\0" in os.fspath(path):
        return False
    target = _followed(path)
    identity, (folder, name) = _identity(target), os.path.split(os.path.normcase(target))
    for own in (ledger + suffix for ledger in map(_followed, ledgers) for suffix in ("", *COMPANIONS)):
        if identity and identity == _identity(own):
            return True
        own_folder, own_name = os.path.split(os.path.normcase(own))
        if name == own_name and _is_same_folder(folder, own_folder):
            return True
    return False


def refuse_ledger_file(path: AnyPath) -> None:
    if is_ledger_file(path):
        raise FileRefused(f"{os.fspath(path)} is the ledger's own file: name another")


def open_input(path: AnyPath) -> BufferedReader:
    """Raises `FileRefused` for a ledger's file, and otherwise what `open` raises."""
    if is_ledger_file(path):
        # Callers put the file's name before the cause, as they do for the system's errors.
        raise FileRefused("it is the ledger's own file")
    return Path(path).open("rb")


def open_output(path: AnyPath) -> BufferedRandom:
    """A new file. `outputs.new_file` builds on this, and is what a command should use."""
    refuse_ledger_file(path)
    return Path(path).open("x+b")


def create_ledger_file(path: Path) -> None:
    """Makes the empty file if there is none. No other thread may see it, and lock it, before it is closed again."""
    with _lock:
        if not path.exists():
            path.touch()


def sync_folder(folder: Path) -> None:
    """A file that was reported written must outlive a power cut. Windows and some network disks cannot do this."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY | getattr(os, "O_DIRECTORY", 0))
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _followed(path: AnyPath) -> str:
    """SQLite keeps its files beside the target of a link."""
    return os.path.realpath(path) if os.path.islink(path) else os.fspath(path)  # noqa: PTH114 - it never raises


def _identity(path: str) -> tuple[int, int] | None:
    try:
        status = os.stat(path)  # noqa: PTH116 - this runs for every file of an archive, and Path is slower
    except (OSError, ValueError):
        return None
    # Some network disks number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _is_same_folder(one: str, other: str) -> bool:
    if identity := _identity(one or "."):
        return identity == _identity(other)
    return os.path.realpath(one) == os.path.realpath(other)
