"""The day on which a row was held: its own, else the file's, else the one given."""

import datetime as dt
from functools import lru_cache

from occledger.domain.errors import BadInput
from occledger.domain.reading import Problem
from occledger.infra.brokers.columns import Columns, key, word
from occledger.infra.brokers.notation import Days

_CACHE_SIZE = 20_000


class DaysHeld:
    def __init__(self, columns: Columns, days: Days, title: str | None, given: dt.date | None, name: str) -> None:
        self._header, self._days, self._given = columns.header, days, given
        self.places, self._others = columns.of("held_on", "day"), columns["other_day"]
        self._readings = lru_cache(_CACHE_SIZE)(days.readings)
        self._checked = lru_cache(_CACHE_SIZE)(self._check)
        self._is_plain = lru_cache(_CACHE_SIZE)(self._find_plain)
        # A column of days held is the user's own way to give each row its day. The rest is the broker's word.
        self._is_users = bool(columns["held_on"])
        try:
            self.of_file = self._read(title) if title else None
        except BadInput as fault:
            raise BadInput(f"{name}: {fault}") from None
        if not self.places and self.of_file is None and given is None:
            raise BadInput(f"{name} has no held-on column: give the day with --held-on, or name its --held-on-column")
        self._always_plain = (
            not self._others
            and not self.places[1:]
            and (self._is_users or (not self.places and (given is None or self.of_file in (None, given))))
        )

    def day(self, cell: str) -> dt.date:
        if word(cell):
            return self._days.read(cell) if self._is_users else self._read(cell)
        if day := self.of_file or self._given:
            return day
        raise BadInput("the day held is missing: fill it in, or give --held-on")

    def of_row(self, cells: list[str]) -> tuple[dt.date, tuple[Problem, ...]]:
        return self._checked(*[cells[place] for place in self.places])

    def others(self, cells: list[str], held_on: dt.date) -> tuple[tuple[str, dt.date], ...]:
        if self._is_users and word(cells[self.places[0]]):
            return ()
        readings = ((self._header[place], self._readings(cells[place])) for place in self._others)
        return tuple((header, day) for header, days in readings if held_on not in days for day in sorted(days))

    def is_plain(self, cells: list[str]) -> bool:
        if self._always_plain:
            return True
        return self._is_plain(*[cells[place] for place in self.places + self._others])

    def _find_plain(self, *stated: str) -> bool:
        cells = [""] * len(self._header)
        for place, cell in zip(self.places + self._others, stated, strict=False):
            cells[place] = cell
        try:
            day, warnings = self.of_row(cells)
        except BadInput:
            return False
        return (
            not warnings
            and not self.others(cells, day)
            and day == self.day(cells[self.places[0]] if self.places else "")
        )

    def _check(self, *cells: str) -> tuple[dt.date, tuple[Problem, ...]]:
        stated = [
            (self._header[place], self.day(cell)) for place, cell in zip(self.places, cells, strict=True) if word(cell)
        ]
        if len({day for _, day in stated}) > 1:
            said = " and ".join(f"{day} in {header!r}" for header, day in stated)
            said = f"the row has two days, {said}; choose with --held-on-column"
            if not (word(cells[0]) and "held" in key(stated[0][0])):
                raise BadInput(said)
            return stated[0][1], (Problem("day_differs", f"{said}. It is rolled from the first"),)
        day = stated[0][1] if stated else self.day("")
        if self._given in (None, day) or (self._is_users and stated):
            return day, ()
        said = f"the file is dated {day}, so it is rolled from that day and not from {self._given}"
        return day, (Problem("day_differs", said),)

    def _read(self, text: str) -> dt.date:
        # The day given settles whether 05/06/2021 is in May or June.
        return self._given if self._given and self._given in self._readings(text) else self._days.read(text)
