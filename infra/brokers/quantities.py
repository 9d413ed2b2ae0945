"""A row's signed quantity, and its cost. A side, or a second quantity, must agree with it."""

from decimal import Decimal

from occledger.domain.basket import cents
from occledger.domain.errors import BadInput
from occledger.infra.brokers.columns import SHORT_FLAGS, SIDES, Columns, word
from occledger.infra.brokers.notation import Quantities

_IGNORE = "if that column says nothing of the position, name it in --ignore-columns"
STANDARD_SIZE = Decimal(100)


class Counts:
    def __init__(self, columns: Columns, sample: list[list[str]], quantities: Quantities) -> None:
        self._header, self._quantities = columns.header, quantities
        self._net, self._long, self._short = columns["quantity"], columns["long"], columns["short"]
        self._sides = [(place, SIDES) for place in columns["side"]]
        self._sides += [(place, SHORT_FLAGS) for place in columns["short_flag"]]
        # In a column that marks only the shorts, an empty cell is a long.
        self._marks_longs = [
            place for place in columns["side"] if {SIDES.get(word(cells[place])) for cells in sample} - {None} != {-1}
        ]
        self._kinds, self._unclear, self._others = columns["kind"], columns["unclear_side"], columns["other_quantity"]
        self._costs = columns["cost"], columns["cost_per_contract"], columns["cost_per_share"]
        self.places = columns.of("quantity", "long", "short")
        self.is_plain = not columns.of("long", "short", "side", "short_flag", "kind", "unclear_side", "other_quantity")
        # Where a file has no negative quantity, only its side tells a short position from a long one.
        self._signed = any("-" in cells[place][:1] or "(" in cells[place] for cells in sample for place in self._net)

    def is_stated(self, cells: list[str]) -> bool:
        return any(word(cells[place]) not in ("", "-") for place in self.places)

    def quantity(self, cells: list[str], is_option: bool) -> Decimal:
        if self.is_plain:
            return self._quantities.read(cells[self._net[0]])
        quantity = self._stated(cells)
        sides = {self._side(cells, place, words, is_option) for place, words in self._sides}
        sides |= {SIDES[said] for place in self._kinds if (said := word(cells[place])) in ("long", "short")}
        if quantity and 1 in sides and (quantity < 0 or -1 in sides):
            raise BadInput(f"the row says long, and also short (its quantity is {quantity})")
        if quantity > 0 and -1 in sides:
            quantity = -quantity
        if is_option:
            self._check(cells, quantity)
        return quantity

    def cost(self, cells: list[str], quantity: Decimal, size: Decimal | None) -> Decimal | None:
        """The total, signed as the position is: brokers differ on the sign of a writer's cost."""
        for places, units in zip(self._costs, (1, quantity, size and quantity * size), strict=True):
            for place in places:
                if units is not None and (amount := self._quantities.amount(cells[place])) is not None:
                    total = abs(cents(amount * units))
                    return -total if quantity < 0 else total
        return None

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
            raise BadInput(f"the quantity is {stated}, and long less short is {net}; {_IGNORE}")
        return net

    def _side(self, cells: list[str], place: int, words: dict[str, int], is_option: bool) -> int | None:
        said = word(cells[place])
        if said in words or not is_option:
            return words.get(said)
        if said:
            raise BadInput(f"{cells[place][:40]!r} in {self._header[place]!r} is neither long nor short; {_IGNORE}")
        if place in self._marks_longs and not self._signed and not self._long and self._stated(cells) > 0:
            raise BadInput(f"{self._header[place]!r} is empty, so the row may be long or short; {_IGNORE}")
        return None

    def _check(self, cells: list[str], quantity: Decimal) -> None:
        for place in self._unclear:
            if quantity > 0 and ((said := word(cells[place])) == "cr" or SIDES.get(said) == -1):
                raise BadInput(
                    f"{cells[place]!r} in {self._header[place]!r} may mean short: head it 'Side', or {_IGNORE}"
                )
        for place in self._others:
            other = self._quantities.amount(cells[place])
            # It may count the shares under the contracts.
            agrees = other is None or abs(other) in (abs(quantity), abs(quantity) * STANDARD_SIZE)
            if other is not None and (not agrees or other < 0 < quantity):
                both = f"the quantity is {quantity}, and {self._header[place]!r} has {other}"
                raise BadInput(f"{both}; choose with --quantity-column")
