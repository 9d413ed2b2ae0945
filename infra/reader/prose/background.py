"""Facts about the corporate action itself: its ratio, record date and payable date."""

import re

from occledger.domain.reading import Span
from occledger.infra.reader.tokens import DATE, MONEY, NUMBER, WEEKDAY, sentence_end

_IS = rf"(?: (?:IS|WAS|WILL BE|OF)(?: ON)?|:) {WEEKDAY}({DATE})"
RECORD_DATE = (re.compile(rf"RECORD DATE{_IS}"), re.compile(rf"OF RECORD (?:ON|AS OF) {WEEKDAY}({DATE})"))
PAYABLE_DATE = (re.compile(rf"PAY(?:ABLE|MENT) DATE{_IS}"), re.compile(rf"MAIL DATE{_IS}"))

# Each is looked for only where its key word stands.
_IN_FIGURES = (
    ("FOR", re.compile(rf"(?<![\d.])({NUMBER}[ -]FOR[ -]{NUMBER}) (?:REVERSE|STOCK|SHARE|UNIT|ADS|FORWARD|SPLIT)")),
    ("% ", re.compile(rf"(?<![\d.])({NUMBER}%) (?:STOCK|SHARE|UNIT|ADS) DIVIDEND")),
)
_IN_WORDS = re.compile(r"RATIO(?: IS|:) |RIGHT TO RECEIVE ")
_PER_SHARE = re.compile(rf"DIVIDEND OF ((?:APPROXIMATELY )?{MONEY} PER [A-Z. ]{{0,30}}?(?:SHARE|UNIT|ADS))")


def find_ratio(text: str, start: int) -> Span | None:
    words = _IN_WORDS.search(text, start)
    if not words or "SPLIT" in text[start : start + 260]:
        for key, pattern in _IN_FIGURES:
            if key in text and (found := pattern.search(text, start, start + 1200)):
                return found.span(1)
    if words:
        end = sentence_end(text, words.end(), words.end() + 240)
        label = text.find(" RECORD DATE", words.end(), end)
        return words.end(), label if label > 0 else end
    found = _PER_SHARE.search(text, start)
    return found.span(1) if found else None


def find_date(patterns: tuple[re.Pattern[str], ...], text: str, start: int) -> re.Match[str] | None:
    return next((found for pattern in patterns if (found := pattern.search(text, start))), None)
