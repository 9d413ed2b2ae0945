"""Ingests what is saved in a folder, for as long as the desk is open."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from occledger.domain.acts.people import how_established
from occledger.domain.acts.permissions import require_role, role_held
from occledger.domain.errors import BadInput, LedgerError, NotIdentified
from occledger.infra.documents.files import is_litter, is_side_file
from occledger.infra.files.folder_watch import FolderWatch
from occledger.ledger import Ledger, own_actor, people_of

_log = logging.getLogger(__name__)

_SECONDS_BETWEEN_LOOKS = 0.5
# However many files the folder holds, listing it takes no more than this share of the time.
_SHARE_OF_TIME = 0.05
# Each of a few files is an act of its own, so that one can be undone. An archive's worth goes faster in batches.
_FEW, _BATCH = 25, 1000


class Inbox:
    """It never moves, changes or deletes a file."""

    def __init__(self, ledger: Ledger, folder: Path, actor: str | None) -> None:
        if not os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir raises where permission is lacking
            raise BadInput(f"--inbox: {folder} is not a folder")
        self.folder = folder.absolute()
        # Why nothing can be taken in at present.
        self.trouble: str | None = None
        self._ledger, self._actor = ledger, actor
        self._watch = FolderWatch(self.folder, lambda name: is_litter(name) or is_side_file(name))
        self._refused: dict[Path, list[tuple[str, str]]] = {}
        self._stopping = threading.Event()
        self._pause = _SECONDS_BETWEEN_LOOKS

    def require_allowed(self) -> None:
        """Someone who starts the desk and walks away must learn at once that no file could be taken in."""
        actor, people = own_actor(self._ledger, self._actor), people_of(self._ledger)
        if people.four_eyes and how_established(actor) == "asserted":
            raise NotIdentified("--inbox: under the four-eyes policy, set OCCLEDGER_USER_TOKEN to a maker's token")
        require_role(actor, role_held(people, actor), "maker")

    def refusals(self) -> list[tuple[str, str]]:
        """The name of each file that is there and was not taken, and why."""
        return [each for found in list(self._refused.values()) for each in found]

    def look(self, now: float) -> None:
        """`now` is in seconds, from any start."""
        try:
            started, ready = time.monotonic(), self._watch.ready(now)
            self._pause = max(_SECONDS_BETWEEN_LOOKS, (time.monotonic() - started) / _SHARE_OF_TIME)
            self._refused = {path: found for path, found in self._refused.items() if self._watch.is_done(path)}
            size = 1 if len(ready) <= _FEW else _BATCH
            for first in range(0, len(ready), size):
                self._take(ready[first : first + size])
        except OSError as error:
            self.trouble = f"the folder cannot be read: {error.strerror}"
        except LedgerError as error:
            # The ledger is at fault and not the file, which waits for the next look.
            self.trouble = str(error)
        else:
            self.trouble = None

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._run, name="inbox", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            thread.join()

    def _run(self) -> None:
        while not self._stopping.is_set():
            self.look(time.monotonic())
            self._stopping.wait(self._pause * (10 if self.trouble else 1))

    def _take(self, paths: list[Path]) -> None:
        if self._stopping.is_set():
            return
        try:
            report = self._ledger.ingest(paths, actor=self._actor, keep_undone=True)
            refused = [
                (each.file, "; ".join(problem.message for problem in each.problems))
                for each in report.files
                if each.outcome == "refused" or any(problem.code == "ingest_undone" for problem in each.problems)
            ]
        except LedgerError:
            raise
        except Exception as error:
            if len(paths) > 1:
                for path in paths:
                    self._take([path])
                return
            _log.exception("the inbox failed on %r", paths[0].name)
            refused = [(str(paths[0]), f"occledger failed on this file ({type(error).__name__})")]
        taken = set(paths)
        for name, why in refused:
            # A file in an archive is named by the archive's path and its own.
            path = next((each for each in (Path(name), *Path(name).parents) if each in taken), paths[0])
            self._refused.setdefault(path, []).append((name.removeprefix(f"{self.folder}{os.sep}"), why))
        for path in paths:
            self._watch.done(path)
