"""Which components of a deliverable OCC will not settle yet."""

import re

from occledger.domain.basket import Component, Shares, Undetermined
from occledger.domain.reading import Span
from occledger.infra.reader.tokens import A_ROOT, TICKER, sentence_end, ticker

_ACTIVE = re.compile(r"WILL (?:CONTINUE TO |ALSO )?DELAY (?:THE )?SETTLEMENT (?:OF|FOR|IN|ON) ")
_PASSIVE = re.compile(r"(?:WILL (?:CONTINUE TO )?(?:BE|REMAIN)|IS|ARE|REMAINS?) SUBJECT TO DELAYED SETTLEMENT")
_PART = re.compile(r"COMPONENTS?|PORTIONS?|CASH (?:IN LIEU )?AMOUNT")
_WORD = re.compile(rf"(?<![A-Z0-9])(?:[A-Z]{{1,6}} (?:WS|WT|RT|[A-C])\b|{TICKER})")


def delay_statements(text: str, start: int) -> list[Span]:
    """The words that name what is delayed, in each sentence that delays something."""
    statements = []
    for found in _ACTIVE.finditer(text, start):
        end = sentence_end(text, found.end(), found.end() + 300)
        until = text.find(" UNTIL", found.end(), end)
        # A sentence that is cut short may have gone on to name less than the whole deliverable.
        if until > 0 or end < len(text) or _PART.search(text, found.end(), end):
            statements.append((found.end(), until if until > 0 else end))
    if "SUBJECT TO DELAYED" in text:
        for found in _PASSIVE.finditer(text, start):
            opening = max(text.rfind(mark, max(0, found.start() - 200), found.start()) for mark in (". ", ": "))
            statements.append((max(opening + 2, found.start() - 200, 0), found.start()))
    return statements[:50]


def delayed_by(text: str, statement: Span, part: Component, root: str, others: set[str]) -> bool:
    """`others` are the memo's roots that have another basket."""
    words = text[statement[0] : statement[1]]
    named = set(A_ROOT.findall(words.rpartition(" OF THE ")[2]))
    if root not in named and named & others:
        return False
    pieces = list(_PART.finditer(words))
    if not pieces:
        return True
    words = words[: pieces[-1].end()]
    if isinstance(part, Shares):
        listed = re.sub(
            r"(?:IN LIEU )?OF (?:THE |ANY )?(?:FRACTIONAL )?[A-Z0-9./]+ (?:DELIVERABLE|SHARE)|^THE ", "", words
        )
        return "ALL COMPONENTS" in words or part.symbol in {ticker(word) for word in _WORD.findall(listed)}
    return "CASH" in words or isinstance(part, Undetermined)
