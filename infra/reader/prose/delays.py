"""Which components of a deliverable OCC will not settle yet."""

from typing import NamedTuple

from occledger.domain.basket import Component, Shares, Undetermined
from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.tokens import A_ROOT, around, sentence_end, ticker
from occledger.infra.reader.vocabulary import DELAYED_SETTLEMENT, RIGHTS_OR_WARRANTS, TICKER, WARRANT_TICKER, WORD_START

# "OCC will delay settlement of "
_ACTIVE = pattern(r"WILL ?(CONTINUE TO |ALSO )?DELAY ?(THE )?SETTLEMENT ?(OF|FOR|IN|ON) ?")
# "will be subject to delayed settlement"
_PASSIVE = pattern(rf"""
    (WILL (CONTINUE TO )?(BE|REMAIN) | IS | ARE | REMAINS?) SUBJECT TO {DELAYED_SETTLEMENT} | WILL BE DELAYED
""")
# "if the merger closes"
_IF = pattern(r"\bIF\b")
# "in lieu of fractional ABC shares"
_FRACTION = pattern(rf"IN LIEU OF ([A-Z0-9.()]{{1,12}} ){{0,6}}?(SHARES? | UNITS? | ADSS? | {RIGHTS_OR_WARRANTS})\b")
# "the cash portion"
_PART = pattern(r"COMPONENTS? | PORTIONS? | \b(CASH|SHARES|UNITS|ADSS|RIGHTS|WARRANTS)\b")
# "OXY WS"
_WORD = pattern(rf"{WORD_START}({WARRANT_TICKER} | [A-Z]{{1,6}} [A-C]\b | {TICKER})")
# "of the ABC1 deliverable"
_OF_THE_ROOT = pattern(r"OF (THE )?[A-Z0-9./]+ DELIVERABLE")
# "the stock component"
_ALL_SECURITIES = pattern(r"ALL COMPONENTS | (THE|AND) (STOCK|SHARE|EQUITY) (AND|COMPONENT|PORTION)")


class Delay(NamedTuple):
    """A sentence that delays something."""

    at: Span
    # The roots that it speaks of, among other words.
    roots: set[str]
    # The words that name the components. None where the whole deliverable waits.
    components: str | None

    def covers(self, part: Component) -> bool:
        if self.components is None:
            return True
        if not isinstance(part, Shares):
            return "CASH" in self.components or isinstance(part, Undetermined)
        if part.symbol in map(ticker, _WORD.findall(self.components)) or _ALL_SECURITIES.search(self.components):
            return True
        name = (part.name or "").upper()
        return any(kind in name and kind in self.components for kind in ("RIGHT", "WARRANT"))


def read_delays(text: str, start: int) -> list[Delay]:
    delays = []
    for found in _ACTIVE.finditer(text, start):
        end = sentence_end(text, found.end(), found.end() + 300)
        until = text.find(" UNTIL", found.end(), end)
        # A sentence that is cut short may have gone on to name less than the whole deliverable.
        if until > 0 or end < len(text) or _PART.search(text, found.end(), end):
            end = until if until > 0 else end
            delays.append(_delay(text[found.end() : end], (found.start(), end)))
    for found in around(_PASSIVE, " DELAYED", text, start, 32):
        earliest = max(0, found.start() - 200)
        opening = max(earliest, *(text.rfind(mark, earliest, found.start()) + 2 for mark in (". ", ": ")))
        words = text[opening : found.start()]
        if "SETTLEMENT" in words + found[0] and not _IF.search(words):
            delays.append(_delay(words, (opening, found.end())))
    return delays[:50]


def _delay(words: str, at: Span) -> Delay:
    roots = set(A_ROOT.findall(words.rpartition(" OF THE ")[2]))
    words = _FRACTION.sub("", words)
    end = max((part.end() for part in _PART.finditer(words)), default=0)
    return Delay(at, roots, _OF_THE_ROOT.sub("", words[:end]) if end else None)
