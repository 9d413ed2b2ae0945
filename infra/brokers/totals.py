"""Rows that sum other rows of the same contract, in a table that has no column to say so."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal

from occledger.infra.brokers.columns import TOTALS, key, word
from occledger.infra.files.batches import chunks

# What stands for the account, the lot or the day of purchase, in a row that sums several.
_SEVERAL = TOTALS | {"various", "multiple", "all", "allaccounts", "alllots", "combined", "consolidated"}


def _marked_places(every: Iterable[list[str]]) -> set[int]:
    places = set()
    for batch in chunks(every):
        for place, column in enumerate(zip(*batch, strict=True)):
            if any(word(cell) in _SEVERAL for cell in set(column) if not cell[-1:].isdigit()):
                places.add(place)
    return places


class Totals:
    """A column is taken to mark totals only where the file has a marked row that the others add up to."""

    def __init__(
        self,
        header: Sequence[str],
        sample: Sequence[list[str]],
        every: Callable[[], Iterable[list[str]]],
        contract: Callable[[list[str]], Hashable],
        quantity: Callable[[list[str]], Decimal | None],
        account: int | None,
        has_more: bool,
    ) -> None:
        self._contract, self._account = contract, account
        self._words = [_SEVERAL | {""} if key(name).startswith(("lot", "taxlot")) else _SEVERAL for name in header]
        self.places = [place for place in range(len(header)) if self._adds_up(place, lambda: sample, quantity)]
        if has_more:
            later = sorted(_marked_places(every()) - set(self.places))
            self.places += [place for place in later if self._adds_up(place, every, quantity)]
        # A marked row with no parts under it is a position.
        parts = (cells for cells in (every() if self.places else ()) if not self._marked(cells))
        self._with_parts = {self._group(cells, place) for cells in parts for place in self.places}

    def is_total(self, cells: list[str]) -> bool:
        return any(self._group(cells, place) in self._with_parts for place in self._marked(cells))

    def _marked(self, cells: list[str]) -> list[int]:
        return [place for place in self.places if word(cells[place]) in self._words[place]]

    def _group(self, cells: list[str], place: int) -> int:
        account = "" if self._account is None or self._account == place else cells[self._account]
        return hash((place, account, self._contract(cells)))

    def _adds_up(
        self, place: int, rows: Callable[[], Iterable[list[str]]], quantity: Callable[[list[str]], Decimal | None]
    ) -> bool:
        words = self._words[place]
        totals = {self._group(cells, place): quantity(cells) for cells in rows() if word(cells[place]) in words}
        sums: dict[int, Decimal] = defaultdict(Decimal)
        for cells in rows() if totals else ():
            if word(cells[place]) not in words:
                sums[self._group(cells, place)] += quantity(cells) or 0
        agree = [sums[group] == total for group, total in totals.items() if total and group in sums]
        # An empty cell may be only a lot with no number.
        return any(agree) and (all(agree) or "" not in words)
