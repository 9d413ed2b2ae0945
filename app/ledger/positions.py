"""Positions, carried through every adjustment between two days."""

import datetime as dt
import io
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import IO, TYPE_CHECKING

from occledger.domain.errors import BadInput, FileRefused
from occledger.infra.files.user_files import open_input
from occledger.ledger.arguments import Day, Moment, day_of, day_or_today, optional_day
from occledger.ledger.base import LedgerBase

if TYPE_CHECKING:
    from occledger.infra.brokers.books import FileLayout
    from occledger.infra.brokers.rolled import Format, PositionsSummary, Rolling
    from occledger.projections.answers.adjustment_paths import Planner
    from occledger.projections.answers.positions import Holding, Position
    from occledger.projections.history.records import Terms

File = str | os.PathLike[str] | bytes | IO[bytes]

_TERMS_KEPT = 10_000


class Positions(LedgerBase):
    def positions(
        self,
        file: File,
        *,
        held_on: Day | None = None,
        on: Day | None = None,
        name: str | None = None,
        layout: "FileLayout | None" = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list["Position"]:
        """A record for each row of a CSV file or a workbook, bad rows too. `name` stands for the file in errors.

        `held_on` serves the rows that give no day of their own.
        """
        with self._rolling(file, held_on, on, name, layout, known_on, recorded_at) as rolling:
            return list(rolling)

    def write_positions(
        self,
        file: File,
        out: IO[bytes],
        format: "Format" = "csv",
        *,
        held_on: Day | None = None,
        on: Day | None = None,
        name: str | None = None,
        layout: "FileLayout | None" = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> "PositionsSummary":
        """Streams what `positions` returns, as `csv`, `xlsx`, `json` or a `table`, however long the file is."""
        from occledger.infra.reports.positions import PRINTERS

        if format not in PRINTERS:
            raise BadInput(f"format: expected one of {', '.join(PRINTERS)}")
        with self._rolling(file, held_on, on, name, layout, known_on, recorded_at) as rolling:
            PRINTERS[format](rolling).write(out)
            return rolling.summary()

    def roll(
        self,
        holdings: Iterable[Sequence[object]],
        *,
        held_on: Day | None = None,
        on: Day | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> list["Position"]:
        """`positions`, for holdings given as `(symbol, quantity)` or `(symbol, quantity, held_on)`."""
        from occledger.projections.answers.positions import position_of

        held, day = _days(held_on, on)
        with self._planner(day, known_on, recorded_at) as planner:
            return [position_of(planner, _holding(line, each, held)) for line, each in enumerate(holdings, 1)]

    @contextmanager
    def _rolling(
        self,
        file: File,
        held_on: Day | None,
        on: Day | None,
        name: str | None,
        layout: "FileLayout | None",
        known_on: Day | None,
        recorded_at: Moment | None,
    ) -> Iterator["Rolling"]:
        from occledger.infra.brokers.books import FileLayout, opened_book
        from occledger.infra.brokers.rolled import Rolling

        held, day = _days(held_on, on)
        name = name or (os.fspath(file) if isinstance(file, str | os.PathLike) else "the file")
        with (
            self._planner(day, known_on, recorded_at) as planner,
            _seekable(file, name) as content,
            opened_book(content, name, held, layout or FileLayout()) as book,
        ):
            yield Rolling(book, planner)

    @contextmanager
    def _planner(self, on: dt.date, known_on: Day | None, recorded_at: Moment | None) -> Iterator["Planner"]:
        from occledger.projections.answers.adjustment_paths import Planner

        with self._snapshot(known_on, recorded_at) as known:
            asked: set[str] = set()

            def lookup(root: str) -> "Terms | None":
                asked.add(root)
                if len(asked) > _TERMS_KEPT:
                    asked.clear()
                    known.forget()
                return known.terms(root)

            yield Planner(lookup, known.memos_naming, on)


def _days(held_on: Day | None, on: Day | None) -> tuple[dt.date | None, dt.date]:
    held, day = optional_day(held_on, "held-on"), day_or_today(on)
    if held is not None and held > day:
        raise BadInput(f"the day held, {held}, is after the day asked about, {day}")
    return held, day


def _holding(line: int, given: Sequence[object], held_on: dt.date | None) -> "Holding":
    from occledger.infra.sheets.notation import Quantities
    from occledger.projections.answers.positions import Holding

    if isinstance(given, str) or not isinstance(given, Sequence) or len(given) not in (2, 3):
        raise BadInput(f"holding {line}: expected (symbol, quantity) or (symbol, quantity, held_on)")
    holding = Holding(line, str(given[0]).strip())
    day = given[2] if len(given) == 3 and given[2] not in (None, "") and given[2] == given[2] else held_on
    try:
        holding.quantity = Quantities("point").read(str(given[1]))
        if not isinstance(day, dt.date | str):
            raise BadInput("the day held is missing" if day is None else f"the day held, {day!r}, is not a date")
        holding.held_on = day_of(day, "the day held")
    except BadInput as fault:
        holding.fault = str(fault)
    return holding


@contextmanager
def _seekable(file: File, name: str) -> Iterator[IO[bytes]]:
    """A stream of the caller's is read from where it stands, and left open."""
    with ExitStack() as stack:
        try:
            if isinstance(file, str | os.PathLike):
                content: IO[bytes] = stack.enter_context(open_input(file))
            else:
                content = io.BytesIO(file) if isinstance(file, bytes) else file
            if not content.seekable() or content.tell():
                import shutil
                import tempfile

                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(content, copy)
                copy.seek(0)
                content = copy
        except (OSError, ValueError) as error:
            raise FileRefused(f"{name} cannot be read: {getattr(error, 'strerror', None) or error}") from None
        yield content
