"""What the titles and footers of a general table say about its rows: their side, or a day."""

from bisect import bisect_right

from occledger.domain.errors import BadInput
from occledger.infra.brokers.columns import side_in_words
from occledger.infra.brokers.notation import days_in

_MOST_DAYS = 20


class Titles:
    """It is filled in as the file is read, and may be read again."""

    def __init__(self) -> None:
        self._lines: list[int] = []
        # Each title from the first that says "short", with the side that it gives.
        self._sides: list[tuple[str, int | None]] = []
        # Each title that has a day, and the last day in it.
        self.days: dict[str, str] = {}

    @property
    def has_shorts(self) -> bool:
        return bool(self._lines)

    def add(self, line: int, cells: list[str]) -> None:
        text = " ".join(filter(None, map(str.strip, cells)))
        if len(self.days) < _MOST_DAYS and (days := days_in(text)):
            self.days[text[:60]] = days[-1]
        side = side_in_words(text)
        if len(cells) > 1 and any(map(str.strip, cells[:-1])):
            return
        if line > self._lines[-1] if self._lines else side == -1:
            self._lines.append(line)
            self._sides.append((text[:60], side))

    def is_short(self, line: int) -> bool:
        """Whether a row with a quantity above zero stands under a title such as "Written options"."""
        count = bisect_right(self._lines, line)
        for place in reversed(range(count)):
            title, side = self._sides[place]
            if side == -1 and place < count - 1:
                last = self._sides[count - 1][0]
                raise BadInput(f"the row is under {title!r} and then {last!r}, so it may be short: add a Side column")
            if side:
                return side == -1
        return False
