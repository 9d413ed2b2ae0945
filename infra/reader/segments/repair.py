"""Undo the worst that converters do: words run together where a line ended, and headings moved among the labels.

These repairs guess, so they are tried only on a memo that would be held, and count only if it then passes every check.
"""

from collections.abc import Iterator
from functools import lru_cache

from occledger.infra.documents.patterns import pattern
from occledger.infra.documents.rewriting import Edit
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import A_ROOT
from occledger.infra.reader.vocabulary import CHANGES_TO, DELAYED_SETTLEMENT

_VOCABULARY = frozenset(
    """ACCELERATION ADJUSTED ADJUSTMENT ALL ALLOCATION AMERICAN AND ANTICIPATED ANY APPLICABLE APPROXIMATELY ARE
        BACKGROUND BASED BE BECAME BECOMES BY CALL CASH CHANGE CHANGES CLASS COMMON CONSIDERATION CONSOLIDATE
        CONSOLIDATION CONTRACT CONTRACTS CORRECTION CUSIP CUSIPS DATE DELAYED DELIVERABLE DELIVERY DEPOSITARY
        DETERMINED DISCLAIMER DISTRIBUTION DIVIDEND DIVISOR EFFECTIVE EQUAL EQUALS EX EXERCISE EXISTING EXPIRATIONS
        FEES FOR FRACTIONAL FUTURES IF IN INTO IS LESS LIEU LONGER MERGER MULTIPLIER NEAREST NEW NO NOT NOTE NOW
        NUMBER OF OLD ON ONCE OPTION OPTIONS ORDINARY PENNY PER PREFERRED PRICE PRICES PRICING PURSUANT
        REDUCED REMAINS REVERSE RIGHTS ROUNDED ROUNDING SECURITY SERIES SETTLEMENT SHARE SHAREHOLDERS SHARES SPLIT STOCK
        STRIKE STRIKES SUBJECT SYMBOL SYMBOLS TERMS THE THESE TO UNCHANGED UNDERLYING UNITS UNTIL UPDATE UPON
        WARRANTS WHICH WILL WITHHOLDINGS YIELDS""".split()  # noqa: SIM905
)
# "CommonShares"
_LETTERS = pattern(r"(?<![A-Za-z])[A-Za-z]{2,40}(?![A-Za-z])")
# "Common", "ABC"
_SAME_CASE = pattern(r"CUSIP[sS]? | [A-Z]+(?![a-z]) | [A-Z]?[a-z]+")
_LONGEST_TICKER = 6
# "(ABC)Common": the character after which a space was lost
_LOST_SPACE = pattern(r"""
    \)(?=[A-Za-z\d$]) | [\d%](?=[A-Z][a-z]) | \d(?=[a-z]{4}) | [a-z][.,](?=[A-Z][a-z]|\() | [a-z](?=\([A-Z])
""")
# "changes to AB12AB changes to 2AB1"
_TWO_ROOTS = pattern(rf"{CHANGES_TO} (?P<run>[A-Z0-9]{{2,18}})(?= {CHANGES_TO} )")
# "remains AB3/1/21"
_ROOT_THEN_DAY = pattern(r"(REMAINS|REMAINED) (?P<run>[A-Z0-9]{2,10})(?=/\d\d?/\d\d)")
# "CUSIP: Pricing 100"
_HEADING_AMONG_LABELS = pattern(
    rf"(?<=: )(PRICING |{DELAYED_SETTLEMENT} |DISCLAIMER |BACKGROUND ){{1,4}}(?!THE |THIS |UNTIL |OCC )"
)
# "Strike Divisor 2", without its colon
_BARE_LABEL = pattern(r"""
    (?<=: )((NEW |CONTRACTS? )?MULTIPLIER | STRIKE DIVISOR)(?= (NEW|STRIKE|CONTRACT|DELIVERABLE))
    | (STRIKE DIVISOR | (NEW|CONTRACTS?) MULTIPLIER)(?= \d) | EFFECTIVE DATE(?= [A-Z]{3,9} \d\d?, \d{4} OPTION)
""")


def repair(copy: Copy) -> bool:
    """Whether there was anything to repair."""
    before = copy.text
    for edits in (_parted_words, _lost_spaces, _parted_roots, _labels):
        copy.edit(sorted(edits(copy)))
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


def _lost_spaces(copy: Copy) -> Iterator[Edit]:
    return ((found.end(), found.end(), " ") for found in _LOST_SPACE.finditer(copy.cased))


def _parted_roots(copy: Copy) -> Iterator[Edit]:
    """In "AB changes to AB12AB changes to 2AB1", the heading's roots show where the first line ended."""
    known = set(A_ROOT.findall(copy.text[:600].rpartition(" ")[0]))
    for found in _TWO_ROOTS.finditer(copy.text):
        run = found["run"]
        cuts = [cut for cut in range(1, len(run)) if run[:cut] in known and run[cut:] in known]
        if len(cuts) == 1:
            yield found.start("run") + cuts[0], found.start("run") + cuts[0], " "
    for found in _ROOT_THEN_DAY.finditer(copy.text):
        for cut in (len(found["run"]) - 2, len(found["run"]) - 1):
            if found["run"][cut:].isdigit() and copy.text.endswith(f" {found['run'][:cut]} ", 0, found.start()):
                yield found.start("run") + cut, found.start("run") + cut, " "


def _labels(copy: Copy) -> Iterator[Edit]:
    yield from ((*found.span(), "") for found in _HEADING_AMONG_LABELS.finditer(copy.text))
    yield from ((found.end(), found.end(), ":") for found in _BARE_LABEL.finditer(copy.text))
