"""Undo the worst that converters do: words run together where a line ended, and headings moved among the labels.

These repairs guess, so they are tried only on a memo that would be held, and count only if it then passes every check.
"""

import re
from collections.abc import Iterator
from functools import lru_cache

from occledger.infra.documents.rewriting import Edit
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import A_ROOT

_VOCABULARY = frozenset(
    re.findall(
        r"\w+",
        """ACCELERATION ADJUSTED ADJUSTMENT ALL ALLOCATION AMERICAN AND ANTICIPATED ANY APPLICABLE APPROXIMATELY ARE
        BACKGROUND BASED BE BECAME BECOMES BY CALL CASH CHANGE CHANGES CLASS COMMON CONSIDERATION CONSOLIDATE
        CONSOLIDATION CONTRACT CONTRACTS CORRECTION CUSIP CUSIPS DATE DELAYED DELIVERABLE DELIVERY DEPOSITARY
        DETERMINED DISCLAIMER DISTRIBUTION DIVIDEND DIVISOR EFFECTIVE EQUAL EQUALS EX EXERCISE EXISTING EXPIRATIONS
        FEES FOR FRACTIONAL FUTURES IF IN INTO IS LESS LIEU LONGER MERGER MULTIPLIER NEAREST NEW NO NOT NOTE NOW
        NUMBER OF OLD ON ONCE OPTION OPTIONS ORDINARY PENNY PER PREFERRED PRICE PRICES PRICING PURSUANT
        REDUCED REMAINS REVERSE RIGHTS ROUNDED ROUNDING SECURITY SERIES SETTLEMENT SHARE SHAREHOLDERS SHARES SPLIT STOCK
        STRIKE STRIKES SUBJECT SYMBOL SYMBOLS TERMS THE THESE TO UNCHANGED UNDERLYING UNITS UNTIL UPDATE UPON
        WARRANTS WHICH WILL WITHHOLDINGS YIELDS""",
    )
)
_LETTERS = re.compile(r"(?<![A-Za-z])[A-Za-z]{2,40}(?![A-Za-z])")
_SAME_CASE = re.compile(r"CUSIP[sS]?|[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_LONGEST_TICKER = 6
_SEAM = re.compile(r"\)(?=[A-Za-z\d$])|[\d%](?=[A-Z][a-z])|\d(?=[a-z]{4})|[a-z][.,](?=[A-Z][a-z]|\()|[a-z](?=\([A-Z])")
_TWO_ROOTS = re.compile(r"(?:CHANGES TO|REMAINS|BECOMES) ([A-Z0-9]{2,18})(?= (?:CHANGES TO|REMAINS|BECOMES) )")
_ROOT_THEN_DAY = re.compile(r"(?:REMAINS|REMAINED) ([A-Z0-9]{2,10})(?=/\d\d?/\d\d)")
_HEADING_AMONG_LABELS = re.compile(r"(?<=: )(?:PRICING |DELAYED SETTLEMENT ){1,2}(?!THE |UNTIL |OCC )")
_BARE_LABEL = re.compile(
    r"(?<=: )(?:(?:NEW |CONTRACTS? )?MULTIPLIER|STRIKE DIVISOR)(?= (?:NEW|STRIKE|CONTRACT|DELIVERABLE))"
    r"|(?:STRIKE DIVISOR|(?:NEW|CONTRACTS?) MULTIPLIER)(?= \d)|EFFECTIVE DATE(?= [A-Z]{3,9} \d\d?, \d{4} OPTION)"
)


def mend(copy: Copy) -> bool:
    """Whether there was anything to mend."""
    before = copy.text
    for repair in (_parted_words, _seams, _parted_roots, _labels):
        copy.edit(sorted(repair(copy)))
    return copy.text != before


def _parted_words(copy: Copy) -> Iterator[Edit]:
    text = copy.cased
    for found in _LETTERS.finditer(text):
        words = _words(found[0])
        position = found.start()
        for word in words[:-1]:
            position += len(word)
            yield position, position, " "
        following = text[found.end() : found.end() + 1]
        if words and not words[-1].isupper() and (following.isdigit() or following == "$"):
            yield found.end(), found.end(), " "


@lru_cache(maxsize=4096)
def _words(letters: str) -> tuple[str, ...]:
    """The format's words and the tickers that make up a run of letters. Empty for any other, such as "ProShares"."""
    words: list[str] = []
    for piece in _SAME_CASE.findall(letters):
        if piece.isupper() and len(piece) <= _LONGEST_TICKER:
            words.append(piece)
        elif parts := _segments(piece):
            words += parts
        else:
            return ()
    return tuple(words)


def _segments(piece: str) -> list[str]:
    best: dict[int, list[str]] = {0: []}
    for end in range(2, len(piece) + 1):
        for start in list(best):
            if piece[start:end].upper() in _VOCABULARY:
                best[end] = [*best[start], piece[start:end]]
                break
    return best.get(len(piece), [])


def _seams(copy: Copy) -> Iterator[Edit]:
    return ((found.end(), found.end(), " ") for found in _SEAM.finditer(copy.cased))


def _parted_roots(copy: Copy) -> Iterator[Edit]:
    """In "AB changes to AB12AB changes to 2AB1", the heading's roots show where the first line ended."""
    known = set(A_ROOT.findall(copy.text[:600].rpartition(" ")[0]))
    for found in _TWO_ROOTS.finditer(copy.text):
        run = found[1]
        cuts = [cut for cut in range(1, len(run)) if run[:cut] in known and run[cut:] in known]
        if len(cuts) == 1:
            yield found.start(1) + cuts[0], found.start(1) + cuts[0], " "
    for found in _ROOT_THEN_DAY.finditer(copy.text):
        for cut in (len(found[1]) - 2, len(found[1]) - 1):
            if found[1][cut:].isdigit() and copy.text.endswith(f" {found[1][:cut]} ", 0, found.start()):
                yield found.start(1) + cut, found.start(1) + cut, " "


def _labels(copy: Copy) -> Iterator[Edit]:
    yield from ((*found.span(), "") for found in _HEADING_AMONG_LABELS.finditer(copy.text))
    yield from ((found.end(), found.end(), ":") for found in _BARE_LABEL.finditer(copy.text))
