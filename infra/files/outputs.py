"""Files that the ledger writes for people. They replace nothing, and appear whole or not at all."""

import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from typing import BinaryIO

from occledger.domain.errors import BadInput
from occledger.infra.files.system import is_reserved_on_windows, refuse_reserved_name
from occledger.infra.files.user_files import COMPANIONS, open_output, refuse_ledger_file, sync_folder


@contextmanager
def new_file(name: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    path = Path(name)
    if not path.name.strip() or "\0" in str(path):
        raise BadInput("the file to write is not named")
    refuse_reserved_name(path)
    refuse_ledger_file(path)
    if os.path.lexists(path):
        raise BadInput(f"{path} exists, and occledger replaces no file: choose another name")
    # SQLite would take such a file, beside any database, for its own.
    database = Path(str(path).rpartition("-")[0])
    if path.name.lower().endswith(COMPANIONS) and (database.suffix or os.path.lexists(database)):
        raise BadInput(f"{path} could be taken for a part of a ledger: choose another name")
    partial = path.with_name(f".occledger-{uuid.uuid4().hex}.partial")
    try:
        with open_output(partial) as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.rename(path)
        sync_folder(path.parent)
    except OSError as error:
        raise BadInput(f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            partial.unlink()


def portable_name(name: str) -> str:
    """A file name that every system, and `sha256sum -c`, takes as it is."""
    path = PurePath(re.sub(r"[^A-Za-z0-9._-]+", "_", name))
    short = (path.stem[:60].strip(".") or "memo") + path.suffix[:10].rstrip(".")
    return f"_{short}" if is_reserved_on_windows(short) else short
