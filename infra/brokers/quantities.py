"""A row's signed quantity, and its cost. A side, or a second quantity, must agree with it."""

import re
from collections.abc import Iterator
from decimal import Decimal

from occledger.domain.basket import cents
from occledger.domain.errors import BadInput
from occledger.domain.reading import Problem
from occledger.infra.brokers.columns import (
    IGNORE,
    LONG_FLAGS,
    SHORT_FLAGS,
    SIDES,
    Columns,
    Role,
    key,
    side_in_words,
    unread,
    word,
)
from occledger.infra.brokers.notation import Quantities

STANDARD_SIZE = Decimal(100)
_COSTS: tuple[Role, ...] = ("cost", "cost_per_contract", "cost_per_share")
# "Short 5 puts", "Written ABC call", but not "Short-term hedge"
_SAYS_SHORT = re.compile(r"\s*(?:short|written|sold) (?!term|dated)", re.I)


class Counts:
    def __init__(self, columns: Columns, sample: list[list[str]], quantities: Quantities) -> None:
        self._header, self._quantities = columns.header, quantities
        self._net, self._long, self._short = columns["quantity"], columns["long"], columns["short"]
        self._sides = [(place, SIDES) for place in columns["side"]]
        self._sides += [(place, SHORT_FLAGS) for place in columns["short_flag"]]
        self._sides += [(place, LONG_FLAGS) for place in columns["long_flag"]]
        self._is_chosen = columns.quantity_is_chosen
        # In a column that marks only the shorts, an empty cell is a long.
        self._marks_longs = [
            place
            for place in columns["side"]
            if {SIDES.get(word(cells[place])) for cells in sample} - {None} != {-1}
            or key(self._header[place]) in ("side", "longshort")
        ]
        self._kinds, self._unclear, self._others = columns["kind"], columns["unclear_side"], columns["other_quantity"]
        self._costs = [(place, role) for role in _COSTS for place in columns[role]]
        self.places = columns.of("quantity", "long", "short")
        # Where a file has no negative quantity, only its side tells a short position from a long one.
        shorts = [cells for cells in sample for place in self._net if "-" in cells[place][:1] or "(" in cells[place]]
        self._signed = bool(shorts)
        # A column beside which the sign is given, so that its words need not be known.
        self._beside_signs = {place for place, _ in self._sides if any(word(cells[place]) for cells in shorts)}
        # In a file with no signs and no side, a value below zero or a description may be all that shows a writer.
        is_bare = not (self._signed or self._sides or self._short)
        hints = columns.of("value", "description") if is_bare else []
        self._statuses, self._values = columns["status"], columns["value"]
        self._hints = [place for place in hints if any(self._hints_short(cells, place) for cells in sample)]
        checked = columns.of("long", "short", "kind", "unclear_side", "other_quantity", "status")
        self.is_plain = not (self._sides or self._hints or checked)

    def is_stated(self, cells: list[str]) -> bool:
        return any(word(cells[place]) not in ("", "-") for place in self.places)

    def quantity(
        self, cells: list[str], is_option: bool, is_short: bool = False
    ) -> tuple[Decimal, tuple[Problem, ...]]:
        """With the warnings that its other cells give cause for. `is_short`: a title above the row says so."""
        if self.is_plain and not is_short:
            return self._quantities.read(cells[self._net[0]]), ()
        quantity = self._stated(cells)
        sides = {self._side(cells, place, words, is_option) for place, words in self._sides}
        sides |= {side_in_words(cells[place]) for place in self._kinds}
        if is_short:
            sides.add(-1)
        if quantity and 1 in sides and (quantity < 0 or -1 in sides):
            raise BadInput(f"the row says long, and also short (its quantity is {quantity})")
        if quantity > 0 and -1 in sides:
            quantity = -quantity
        return quantity, tuple(self._checked(cells, quantity)) if is_option else ()

    def cost(self, cells: list[str], quantity: Decimal, size: Decimal | None) -> Decimal | None:
        """The total, signed as the position is: brokers differ on the sign of a writer's cost."""
        for place, role in self._costs:
            amount = self._quantities.amount(cells[place])
            if amount is not None and role != "cost":
                units = quantity if role == "cost_per_contract" else size and quantity * size
                amount = None if units is None else amount * units
            if amount is not None:
                total = abs(cents(amount))
                return -total if quantity < 0 else total
        return None

    def unread_cost(self, cells: list[str]) -> tuple[Problem, ...]:
        stated = (place for place, _ in self._costs if word(cells[place]) not in ("", "-"))
        return tuple(
            unread(f"{cells[place][:40]!r} in {self._header[place]!r} is not an amount, so the cost basis is unknown")
            for place in stated
            if self._quantities.amount(cells[place]) is None
        )

    def _stated(self, cells: list[str]) -> Decimal:
        read = self._quantities.read
        if not self._long and not self._short:
            return read(cells[self._net[0]])
        longs, shorts = (
            [read(cells[place]) for place in places if word(cells[place]) not in ("", "-")]
            for places in (self._long, self._short)
        )
        if not longs and not shorts:
            return read(cells[self._net[0]] if self._net else "")
        if len(set(longs)) > 1 or len(set(map(abs, shorts))) > 1 or min(longs, default=0) < 0:
            raise BadInput("the long and short columns contradict themselves")
        net = sum(longs[:1], Decimal(0)) - sum(map(abs, shorts[:1]))
        if self._net and word(cells[self._net[0]]) and (stated := read(cells[self._net[0]])) not in (net, abs(net)):
            if self._is_chosen and (net >= 0 or stated <= 0):
                return stated
            raise BadInput(f"the quantity is {stated}, and long less short is {net}; {IGNORE}")
        return net

    def _side(self, cells: list[str], place: int, words: dict[str, int], is_option: bool) -> int | None:
        said = word(cells[place])
        if said in words or not is_option or place in self._beside_signs:
            return words.get(said)
        if said:
            raise BadInput(f"{cells[place][:40]!r} in {self._header[place]!r} is neither long nor short; {IGNORE}")
        if place in self._marks_longs and not self._signed and not self._long and self._stated(cells) > 0:
            raise BadInput(f"{self._header[place]!r} is empty, so the row may be long or short; {IGNORE}")
        return None

    def _hints_short(self, cells: list[str], place: int) -> bool:
        if place in self._values:
            return (self._quantities.amount(cells[place]) or 0) < 0
        return bool(_SAYS_SHORT.match(cells[place]))

    def _checked(self, cells: list[str], quantity: Decimal) -> Iterator[Problem]:
        for place, words in self._sides:
            if quantity > 0 and (said := word(cells[place])) and said not in words:
                yield unread(f"{cells[place][:40]!r} in {self._header[place]!r} is neither long nor short")
        for place in self._statuses:
            if quantity and word(cells[place]) == "closed":
                raise BadInput(f"{self._header[place]!r} says that the position is closed: remove the row, or {IGNORE}")
        for place in self._hints:
            if quantity > 0 and self._hints_short(cells, place):
                said = f"{cells[place][:40]!r} in {self._header[place]!r} may mean short"
                raise BadInput(f"{said}: give the quantity its sign, or {IGNORE}")
        for place in self._unclear:
            if quantity > 0 and ((said := word(cells[place])) in ("c", "cr", "credit") or SIDES.get(said) == -1):
                raise BadInput(
                    f"{cells[place]!r} in {self._header[place]!r} may mean short: name the column 'Side', or {IGNORE}"
                )
        # A second quantity may count the shares under the contracts.
        shares = quantity * STANDARD_SIZE
        for place in self._others:
            other = self._quantities.amount(cells[place])
            if other is None or other in (quantity, shares, abs(quantity), abs(shares)):
                continue
            both = f"the quantity is {quantity}, and {self._header[place]!r} has {other}; choose with --quantity-column"
            # That column has the sign which this one lacks, or the contracts where this one has their shares.
            if -other in (quantity, shares) or abs(other) * STANDARD_SIZE == abs(quantity):
                raise BadInput(both)
            yield Problem("quantity_differs", both)
