"""Tells which files in a folder are new or changed, once they are whole. It reads no more than their two ends."""

import os
import signal
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from occledger.domain.errors import FileRefused
from occledger.infra.files.user_files import is_ledger_file, open_input

# The seconds for which a file must stay as it is: any file, one that looks cut off, and one that a program has open.
QUIET, QUIET_IF_CUT_OFF, QUIET_IF_OPEN = 3.0, 10.0, 120.0

# What browsers and copying programs call a file, or Safari a folder, until it is whole.
_PARTIAL = (".crdownload", ".part", ".partial", ".download", ".opdownload", ".filepart", ".tmp", ".temp", ".swp", "~")

# A file's size, and when its content and its permissions last changed.
_State = tuple[int, int, int]


class FolderWatch:
    def __init__(self, folder: Path, passes_over: Callable[[str], bool]) -> None:
        self._folder, self._passes_over = folder, passes_over
        self._done: dict[str, _State] = {}
        # With the time at which each was first seen in that state. Another machine's clock may have dated the file.
        self._waiting: dict[str, tuple[_State, float]] = {}

    def ready(self, now: float) -> list[Path]:
        """The files to take. Each comes again until `done` hears of it. Raises `OSError` if the folder is gone."""
        found = dict(self._listing(os.fspath(self._folder)))
        self._done = {name: state for name, state in self._done.items() if found.get(name) == state}
        earlier, self._waiting = self._waiting, {}
        for name, state in found.items():
            if name in self._done:
                continue
            if is_ledger_file(name):
                self._done[name] = state
            else:
                self._waiting[name] = earlier[name] if name in earlier and earlier[name][0] == state else (state, now)
        return [Path(name) for name, (_, since) in sorted(self._waiting.items()) if _is_whole(name, now - since)]

    def done(self, path: Path) -> None:
        self._done[os.fspath(path)] = self._waiting.pop(os.fspath(path))[0]

    def is_done(self, path: Path) -> bool:
        """Whether it was taken, and is still there as it was then."""
        return os.fspath(path) in self._done

    def _listing(self, folder: str) -> Iterator[tuple[str, _State]]:
        with os.scandir(folder) as listing:
            entries = {entry.name: entry for entry in listing}
        for name, entry in entries.items():
            # Firefox keeps an empty file under the final name, beside the one that it is writing.
            if self._passes_over(name) or name.lower().endswith(_PARTIAL) or f"{name}.part" in entries:
                continue
            path = os.fspath(Path(folder, name))
            try:
                if entry.is_dir(follow_symlinks=False):
                    yield from self._listing(path)
                elif stat.S_ISREG((status := entry.stat()).st_mode):
                    yield path, (status.st_size, status.st_mtime_ns, status.st_ctime_ns)
            except FileNotFoundError:
                continue
            except OSError:
                # Whoever opens it learns why it cannot be read, and says so.
                yield path, (0, 0, 0)


def _is_whole(path: str, quiet_for: float) -> bool:
    if not QUIET <= quiet_for < QUIET_IF_OPEN:
        return quiet_for >= QUIET
    try:
        with open_input(path) as file:
            if _has_a_writer(file.fileno()):
                return False
            start = file.read(5)
            file.seek(max(0, file.seek(0, os.SEEK_END) - 1024))
            is_cut_off = not start or (start == b"%PDF-" and b"%%EOF" not in file.read())
    except (OSError, FileRefused):
        # Windows lets no one read a file that is being copied.
        is_cut_off = True
    return not is_cut_off or quiet_for >= QUIET_IF_CUT_OFF


def _has_a_writer(descriptor: int) -> bool:
    """Linux refuses a read lease on a file that is open for writing. Elsewhere, only time tells."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            # If a writer comes during the lease, the usual signal would end this process. This one is ignored.
            fcntl.fcntl(descriptor, fcntl.F_SETSIG, signal.SIGURG)
            try:
                fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except BlockingIOError:
                return True
            fcntl.fcntl(descriptor, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    return False
