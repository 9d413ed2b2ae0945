"""Roots: the symbols of classes of contracts."""

import re
from typing import Literal

from occledger.domain.errors import BadInput

Instrument = Literal["option", "future"]

ROOT = re.compile(r"[0-9]?[A-Z][A-Z0-9]{0,8}")
TICKER = re.compile(r"[A-Z][A-Z0-9]{0,8}(?:\.[A-Z]{1,4}){0,2}")
_CLASS_MARKS = str.maketrans("", "", "./- ")
_UNADJUSTED = {
    # A leading digit marks a FLEX root.
    "option": re.compile(r"[0-9]?([A-Z]+)"),
    # Series 1 is the standard future; weeklies count the week, and name the weekday.
    "future": re.compile(r"([A-Z]+)(?:1[A-Z]|[2-5][MTWHF])"),
}
_FUTURES_ROOT = re.compile(r"[A-Z]+[0-9]{1,2}[A-Z]")
_LOOK_ALIKE = {"I": "1L", "L": "1I", "1": "IL", "O": "0", "0": "O", "S": "5", "5": "S", "Z": "2", "2": "Z", "8": "B"}


def bare(ticker: str) -> str:
    """A ticker as roots spell it: LGF.A, LGF/A and LGF-A are all LGFA."""
    return ticker.upper().translate(_CLASS_MARKS)


def parse_root(text: str) -> str:
    root = bare(text.strip())
    if not text.strip().isascii() or not ROOT.fullmatch(root):
        raise BadInput(f"{text[:40]!r} is not a root: expected letters and digits, such as SNH, SNH1 or 2FMC1")
    return root


def standard_ticker(root: str, instrument: Instrument) -> str | None:
    """The ticker that a root spells, if it has the form of an unadjusted root. An inference, never a term."""
    match = _UNADJUSTED[instrument].fullmatch(root)
    return match[1] if match else None


def unadjusted_root(root: str, instrument: Instrument) -> str:
    """The standard root that an adjusted one resembles: SNH for SNH1, SNH1D for SNH2D. A hint, never lineage."""
    if instrument == "option":
        return root.rstrip("0123456789")
    return root if standard_ticker(root, instrument) else re.sub(r"[0-9](?=[A-Z]$)", "1", root)


def instrument_of(root: str) -> Instrument:
    """What a root's form says: only a future has a letter after its digit, as in YOKU1D."""
    return "future" if _FUTURES_ROOT.fullmatch(root) else "option"


def lookalikes(root: str) -> list[str]:
    """What may have been meant: one character misread (DHC1 for DHCI), two swapped, or one typed twice."""
    found = [root[:at] + other + root[at + 1 :] for at, each in enumerate(root) for other in _LOOK_ALIKE.get(each, "")]
    for at in range(len(root) - 1):
        first, second = root[at], root[at + 1]
        found.append(root[:at] + second + (first if first != second else "") + root[at + 2 :])
    return [name for name in dict.fromkeys(found) if ROOT.fullmatch(name)]
