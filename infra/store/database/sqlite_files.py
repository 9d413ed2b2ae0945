"""What this user may do with a SQLite file, and how to name it to SQLite, on each system."""

import errno
import os
import uuid
from contextlib import suppress
from pathlib import Path, PurePath
from urllib.parse import quote_from_bytes

_IS_WINDOWS = os.name == "nt"
_REFUSALS = (errno.EACCES, errno.EPERM, errno.EROFS)


def uri_of(path: PurePath) -> str:
    r"""SQLite takes no host in a URI, so the server of `\\server\share` stays in the path."""
    name = path.as_posix()
    return f"file://{'' if name.startswith('/') else '/'}{quote_from_bytes(os.fsencode(name), safe='/:')}"


def may_read(file: Path) -> bool:
    return _may_open(file, os.O_RDONLY, os.R_OK)


def may_write(file: Path) -> bool:
    """SQLite writes to the file, and makes its side files in the same folder."""
    return _may_open(file, os.O_RDWR, os.W_OK) and _may_create_in(file.parent)


def _may_open(file: Path, flags: int, right: int) -> bool:
    if not _IS_WINDOWS:
        # Closing any descriptor of the file would drop the locks that this process holds on it.
        return os.access(file, right)
    # On Windows `os.access` ignores access control lists, and a lock belongs to its own handle.
    try:
        os.close(os.open(file, flags))
    except PermissionError:
        return False
    return True


def _may_create_in(folder: Path) -> bool:
    # Where Windows refuses, `tempfile` goes on trying other names.
    trial = folder / f".occledger-{uuid.uuid4().hex}.partial"
    try:
        os.close(os.open(trial, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_TEMPORARY", 0), 0o600))
    except OSError as error:
        # A full disk is no lack of rights, and SQLite will name it.
        return error.errno not in _REFUSALS
    with suppress(OSError):
        trial.unlink()
    return True
