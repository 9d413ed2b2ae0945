"""The numbers that a word processor or a browser puts before the items of a list."""

_ROMAN = (("x", 10), ("ix", 9), ("v", 5), ("iv", 4), ("i", 1))
_LARGEST_IN_LETTERS = 26


def item_number(count: int, style: str) -> str:
    """`style` is how the first item would be numbered: "1", "a", "A", "i" or "I"."""
    if style not in ("a", "A", "i", "I") or not 0 < count <= _LARGEST_IN_LETTERS:
        return str(count)
    letters = chr(ord("a") + count - 1) if style in "aA" else _roman(count)
    return letters.upper() if style.isupper() else letters


def _roman(count: int) -> str:
    return next((letters + _roman(count - value) for letters, value in _ROMAN if value <= count), "")
