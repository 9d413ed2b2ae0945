"""Puts symbols on the watch list, and takes them off."""

import os
from collections.abc import Iterable, Mapping
from pathlib import PurePath
from typing import TYPE_CHECKING

from msgspec import Struct

from occledger.domain.errors import BadInput, FileRefused
from occledger.domain.events import WATCH_STREAM, WatchAdded, WatchRemoved
from occledger.ledger.arguments import root_of, today
from occledger.ledger.queries.watched import listed, watch_list

if TYPE_CHECKING:
    from occledger.infra.store.journal import Journal

# A path, or a name with its bytes.
PositionsFile = str | os.PathLike[str] | tuple[str, bytes]


class WatchReceipt(Struct, frozen=True, kw_only=True):
    added: tuple[str, ...] = ()
    already_watched: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    # The rows of a positions file whose symbol could not be read. What they hold is not watched.
    unread: tuple[str, ...] = ()
    # The position of its first event, which `undo` takes. None if it recorded nothing.
    position: int | None = None
    dry_run: bool = False


def symbols_of(given: str | Iterable[str]) -> list[str]:
    return list(dict.fromkeys(map(root_of, [given] if isinstance(given, str) else given)))


def wanted(roots: str | Iterable[str], files: Iterable[PositionsFile]) -> tuple[dict[str, str | None], tuple[str, ...]]:
    """The symbols, each with the name of the file that it came from, and the rows that could not be read."""
    from occledger.infra.brokers.books import FileLayout, roots_in
    from occledger.ledger.queries.positions import seekable

    symbols: dict[str, str | None] = dict.fromkeys(symbols_of(roots))
    unread: list[str] = []
    for file in [files] if isinstance(files, str | os.PathLike) else files:
        path, content = file if isinstance(file, tuple) else (os.fspath(file), file)
        name = PurePath(path).name.encode(errors="replace").decode()
        with seekable(content, path) as opened:
            found, problems = roots_in(opened, path, FileLayout())
        if not found:
            why = f": {problems[0].message}" if problems else ""
            raise FileRefused(f"{path} holds no option or stock that could be read{why}")
        symbols = dict.fromkeys(found, name) | symbols
        unread += (f"{name}, {problem.message}" for problem in problems)
    if not symbols:
        raise BadInput("name a root, a ticker or a positions file to watch")
    return symbols, tuple(unread)


def add(journal: "Journal", symbols: Mapping[str, str | None], unread: Iterable[str]) -> WatchReceipt:
    already = listed(journal.snapshot())
    new = tuple(symbol for symbol in symbols if symbol not in already)
    for symbol in new:
        journal.record(WATCH_STREAM + symbol, WatchAdded(symbol, symbols[symbol]))
    return WatchReceipt(
        added=new,
        already_watched=tuple(symbol for symbol in symbols if symbol in already),
        unread=tuple(unread),
        position=None if journal.dry_run else journal.act,
        dry_run=journal.dry_run,
    )


def remove(journal: "Journal", symbols: list[str]) -> WatchReceipt:
    if not symbols:
        raise BadInput("name a root or a ticker to stop watching")
    on_the_list = listed(journal.snapshot())
    for symbol in symbols:
        if symbol not in on_the_list:
            through = [each.root for each in watch_list(journal.snapshot(), today()) if symbol in each.covers]
            covered = f"; it is watched through {', '.join(through)}" if through else ""
            raise BadInput(f"{symbol} is not on the watch list{covered}")
        journal.record(WATCH_STREAM + symbol, WatchRemoved(symbol))
    position = None if journal.dry_run else journal.act
    return WatchReceipt(removed=tuple(symbols), position=position, dry_run=journal.dry_run)
