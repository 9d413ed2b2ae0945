"""Copies SQLite's write-ahead log into the ledger, and only while nobody can write.

SQLite 3.7.0 to 3.51.2 is reported to lose commits, rarely, when one connection copies the log while another starts it
afresh. SQLite's automatic checkpoint runs after the write lock is released, so it is switched off. The one that runs
when the last connection closes has the whole file to itself.
"""

import sqlite3
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

# About the size at which SQLite itself would checkpoint.
LIMIT_BYTES = 4 << 20


def configure(connection: sqlite3.Connection) -> None:
    connection.execute("PRAGMA wal_autocheckpoint = 0")
    # A log that starts afresh is cut back, so its size says whether a checkpoint is due.
    connection.execute(f"PRAGMA journal_size_limit = {LIMIT_BYTES}")


def checkpoint_if_due(path: Path, connect: Callable[[], sqlite3.Connection]) -> None:
    """Follows a commit, which is safe in the log whatever happens here. What is left undone falls to the next write."""
    with suppress(OSError, sqlite3.Error):
        if Path(f"{path.resolve()}-wal").stat().st_size <= LIMIT_BYTES:
            return
        # A connection cannot checkpoint inside its own transaction. The modes that take the write lock themselves
        # carry on without it when it is busy.
        with closing(connect()) as holder, closing(connect()) as copier:
            holder.execute("PRAGMA busy_timeout = 0")
            holder.execute("BEGIN IMMEDIATE")
            copier.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
