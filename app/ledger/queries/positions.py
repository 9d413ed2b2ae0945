"""Positions, carried through every adjustment between two days."""

import datetime as dt
import io
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import IO

from occledger.domain.errors import BadInput, FileRefused
from occledger.infra.brokers.books import FileLayout, opened_book
from occledger.infra.brokers.notation import Quantities
from occledger.infra.brokers.rolled import Rolling
from occledger.infra.files.user_files import open_input
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import File, day_of
from occledger.projections.answers.adjustment_paths import Planner
from occledger.projections.answers.positions import Holding, Position, position_of
from occledger.projections.history.records import Terms

_TERMS_KEPT = 10_000
_QUANTITIES = Quantities("point")


def roll(
    snapshot: Snapshot, holdings: Iterable[Sequence[object]], held_on: dt.date | None, on: dt.date
) -> list[Position]:
    planner = _planner(snapshot, on)
    return [position_of(planner, _holding(line, each, held_on)) for line, each in enumerate(holdings, 1)]


@contextmanager
def rolling(
    snapshot: Snapshot,
    file: File,
    name: str | None,
    layout: FileLayout | None,
    held_on: dt.date | None,
    on: dt.date,
    net: bool = False,
) -> Iterator[Rolling]:
    name = name or (os.fspath(file) if isinstance(file, str | os.PathLike) else "the file")
    with seekable(file, name) as content, opened_book(content, name, held_on, layout or FileLayout()) as book:
        yield Rolling(book, _planner(snapshot, on), net)


def _planner(snapshot: Snapshot, on: dt.date) -> Planner:
    asked: set[str] = set()

    def lookup(root: str) -> Terms | None:
        asked.add(root)
        if len(asked) > _TERMS_KEPT:
            asked.clear()
            snapshot.forget()
        return snapshot.terms(root)

    return Planner(lookup, snapshot.memos_naming, on)


def _holding(line: int, given: Sequence[object], held_on: dt.date | None) -> Holding:
    if isinstance(given, str) or not isinstance(given, Sequence) or len(given) not in (2, 3):
        raise BadInput(f"holding {line}: expected (symbol, quantity) or (symbol, quantity, held_on)")
    holding = Holding(line, str(given[0]).strip())
    day = given[2] if len(given) == 3 and given[2] not in (None, "") and given[2] == given[2] else held_on
    try:
        holding.quantity = _QUANTITIES.read(str(given[1]))
        if not isinstance(day, dt.date | str):
            raise BadInput("the day held is missing" if day is None else f"the day held, {day!r}, is not a date")
        holding.held_on = day_of(day, "the day held")
    except BadInput as fault:
        holding.fault = str(fault)
    return holding


@contextmanager
def seekable(file: File, name: str) -> Iterator[IO[bytes]]:
    """A stream of the caller's is read from where it stands, and left open."""
    with ExitStack() as stack:
        try:
            if isinstance(file, str | os.PathLike):
                content: IO[bytes] = stack.enter_context(open_input(file))
            else:
                content = io.BytesIO(file) if isinstance(file, bytes) else file
            if not content.seekable() or content.tell():
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(content, copy)
                copy.seek(0)
                content = copy
        except (OSError, ValueError) as error:
            raise FileRefused(f"{name} cannot be read: {getattr(error, 'strerror', None) or error}") from None
        yield content
