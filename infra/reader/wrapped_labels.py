"""Rejoin a label that wraps: in two columns, the first line of its value stands between its halves."""

import re
from collections.abc import Iterator

from occledger.infra.reader.rewriting import Edit
from occledger.infra.reader.tokens import LONG_DATE, NUMBER, ROOT, TICKER

_SHORT = rf"(?:{NUMBER}|NO CHANGE|UNCHANGED|DOUBLED|TRIPLED)"
_RENAMED = rf"(?:[\d/]{{6,10}} - )?{ROOT} (?:CHANGES TO|REMAINS|BECOMES) {ROOT}(?: \([^():]{{0,60}}\)?)?"
_ITEM = (
    rf"(?:{ROOT}:? |[\d-]{{6,10}} )?(?:1\) |\$|\d|THE DELIVERABLE |APPROXIMATELY )[^:]{{0,200}}?"
    rf"|{ROOT}:?|[\d-]{{6,10}}"
)
# Second half, first half, and the value that may stand between them.
_HALVES = (
    ("PER CONTRACT", "NEW DELIVERABLE|DELIVERABLE", _ITEM),
    ("CONTRACT:", "NEW DELIVERABLE PER|DELIVERABLE PER", _ITEM),
    ("MULTIPLIER:", "(?<!PER )CONTRACTS?", NUMBER),
    ("MULTIPLIER:", "NEW", r"\d{2,4}(?: \([^:]{0,120})?"),
    ("CONTRACTS:", "NUMBER OF", _SHORT),
    ("ALLOCATION:", "SETTLEMENT", rf"{TICKER}: (?:{NUMBER}%|TBD)"),
    ("SECURITY:", "UNDERLYING", _RENAMED),
    ("DIVISOR:", "STRIKE", NUMBER),
    ("PRICES:", "STRIKE|SETTLEMENT", _SHORT),
    ("DATE:", "EFFECTIVE", LONG_DATE),
    ("SYMBOL:", "OPTION|FUTURES", _RENAMED),
    ("SYMBOLS:", "OPTION|FUTURES", _RENAMED),
)
_WRAPS = [(f" {second}", re.compile(rf"({first}) (?:{value})$")) for second, first, value in _HALVES]
_WHOLE = ("DELIVERABLE", "DELIVERABLE PER", "NUMBER OF", "EFFECTIVE", "OPTION", "FUTURES", "NEW", "STRIKE", "CONTRACT")


def rejoined_labels(upper: str) -> list[Edit]:
    return sorted(edit for second, pattern in _WRAPS for edit in _rejoin(upper, second, pattern))


def _rejoin(upper: str, second: str, pattern: re.Pattern[str]) -> Iterator[Edit]:
    start = end = 0
    while (start := upper.find(second, end)) > 0:
        earliest, end = max(end, start - 240), start + len(second)
        if upper.endswith(_WHOLE, 0, start) or not (found := pattern.search(upper, earliest, start)):
            continue
        colon = upper.startswith(":", end)
        if colon or second.endswith(":") or found[1].startswith("NEW"):
            yield (*found.span(1), f"{found[1]}{second.rstrip(':')}:")
            yield start, end + colon, ""
