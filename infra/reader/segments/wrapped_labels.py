"""Rejoin a label that wraps: in two columns, the first line of its value stands between its halves."""

import re
from collections.abc import Iterator

from occledger.infra.documents.patterns import pattern
from occledger.infra.documents.rewriting import Edit
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.vocabulary import APPROXIMATELY, CASH_IN_LIEU, CHANGES_TO, LONG_DATE, NUMBER, ROOT, TICKER

_SHORT = rf"({NUMBER} | NO CHANGE | UNCHANGED | DOUBLED | TRIPLED)"
_RENAMED = rf"([\d/]{{6,10}} - )?{ROOT} {CHANGES_TO} {ROOT}( \([^():]{{0,60}}\)?)?"
_ITEM = rf"""
    ({ROOT}:? |[\d-]{{6,10}} )?(1\) |\$|\d|THE DELIVERABLE |{APPROXIMATELY}|{CASH_IN_LIEU} )[^:]{{0,200}}?
    | {ROOT}:? | [\d-]{{6,10}}
"""
# Second half, first half, and the value that may stand between them.
_HALVES = (
    ("PER CONTRACT", "NEW DELIVERABLE|DELIVERABLE", _ITEM),
    ("CONTRACT:", "NEW DELIVERABLE PER|DELIVERABLE PER", _ITEM),
    ("MULTIPLIER:", "(?<!PER )CONTRACTS?", NUMBER),
    ("MULTIPLIER:", "NEW", r"\d{2,4}( \([^:]{0,120})?"),
    ("CONTRACTS:", "NUMBER OF", _SHORT),
    ("ALLOCATION:", "SETTLEMENT", rf"{TICKER}: ({NUMBER}%|TBD)"),
    ("SECURITY:", "UNDERLYING", _RENAMED),
    ("DIVISOR:", "STRIKE", NUMBER),
    ("PRICES:", "STRIKE|SETTLEMENT", _SHORT),
    ("DATE:", "EFFECTIVE", LONG_DATE),
    ("SYMBOL:", "OPTION|FUTURES", _RENAMED),
    ("SYMBOLS:", "OPTION|FUTURES", _RENAMED),
)
# "Strike 2", before "Divisor:"
_WRAPS = [(f" {second}", first, pattern(rf"(?P<half>{first}) ({value})$")) for second, first, value in _HALVES]
_WHOLE = (
    *("DELIVERABLE", "DELIVERABLE PER", "NUMBER OF", "EFFECTIVE", "OPTION", "FUTURES", "NEW", "STRIKE", "SETTLEMENT"),
    *("CONTRACT", "CONTRACTS", "UNDERLYING"),
)
# Where the copy keeps its lines, they show the halves, whatever the value.
_SHOWN_BY_LINES = {" SYMBOL:", " SYMBOLS:", " PRICES:", " CONTRACTS:", " PER CONTRACT"}
# "New 100 ABC Deliverable Common Shares Per Contract"
_IN_THREE_LINES = pattern(rf"""
    NEW ({ROOT}: | ([\d$]|{CASH_IN_LIEU} |THE DELIVERABLE )[^:]{{1,120}})[ ]
    (?P<half>DELIVERABLE )(?=[^:]{{0,120}}PER CONTRACT)
""")


def rejoin_labels(copy: Copy) -> None:
    # The rest of such a label is found without its first word.
    copy.edit([edit for found in _IN_THREE_LINES.finditer(copy.text) for edit in _without_new(found)])
    copy.edit(sorted(edit for each in _WRAPS for edit in _rejoin(copy, *each)))


def _without_new(found: re.Match[str]) -> list[Edit]:
    return [(found.start(), found.start() + len("NEW"), "DELIVERABLE"), (*found.span("half"), "")]


def _on_the_line_above(copy: Copy, half: str, earliest: int, start: int) -> re.Match[str] | None:
    for found in re.finditer(rf"(?P<half>{half}) (?=[^:]+$)", copy.text[earliest:start]):
        first, last = copy.span(earliest + found.start(), start + 2)
        above, *lines = copy.original[max(0, first - 1) : last].strip(" ").splitlines()
        if not above and sum(bool(line.strip()) for line in lines) == 2 and len(lines[-1].strip()) == 1:
            return pattern(f"(?P<half>{found['half']})").match(copy.text, earliest + found.start())
    return None


def _rejoin(copy: Copy, second: str, first: str, wrap: re.Pattern[str]) -> Iterator[Edit]:
    upper, start, end = copy.text, 0, 0
    while (start := upper.find(second, end)) > 0:
        earliest, end = max(end, start - 240), start + len(second)
        if upper.endswith(_WHOLE, 0, start):
            continue
        found = wrap.search(upper, earliest, start)
        if not found and second in _SHOWN_BY_LINES:
            found = _on_the_line_above(copy, first, earliest, start)
        if not found:
            continue
        colon = upper.startswith(":", end)
        if colon or second.endswith(":") or found["half"].startswith("NEW"):
            yield (*found.span("half"), f"{found['half']}{second.rstrip(':')}:")
            yield start, end + colon, ""
