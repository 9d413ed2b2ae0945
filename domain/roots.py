"""Roots: the symbols of classes of contracts."""

import re
from typing import Literal

from occledger.domain.errors import BadInput

Instrument = Literal["option", "future"]

ROOT = re.compile(r"[0-9]?[A-Z][A-Z0-9]{0,8}")
_CLASS_MARKS = str.maketrans("", "", "./- ")
_UNADJUSTED = {
    # A leading digit marks a FLEX root.
    "option": re.compile(r"[0-9]?([A-Z]+)"),
    # Series 1 is the standard future; weeklies count the week, and name the weekday.
    "future": re.compile(r"([A-Z]+)(?:1[A-Z]|[2-5][MTWHF])"),
}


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
