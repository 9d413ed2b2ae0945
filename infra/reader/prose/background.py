"""Facts about the corporate action itself: its ratio, record date and payable date."""

import re

from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.tokens import sentence_end
from occledger.infra.reader.vocabulary import APPROXIMATELY, DAY, EQUITY, MONEY, NUMBER

_IS = r"( (IS|WAS|WILL BE|OF)( ON)? | :)"
RECORD_DATE = (
    # "record date is June 3, 2024"
    pattern(rf"RECORD DATE{_IS} {DAY}"),
    # "holders of record on June 3, 2024"
    pattern(rf"OF RECORD (ON|AS OF) {DAY}"),
)
PAYABLE_DATE = (
    # "Payable Date: June 3, 2024"
    pattern(rf"PAY(ABLE|MENT) DATE{_IS} {DAY}"),
    # "mail date of June 3, 2024"
    pattern(rf"MAIL DATE{_IS} {DAY}"),
)
# "3-for-2 stock split"
_SPLIT = pattern(rf"(?<![\d.])(?P<ratio>{NUMBER}[ -]FOR[ -]{NUMBER}) (REVERSE | {EQUITY} | FORWARD | SPLIT)")
# "5% stock dividend"
_DIVIDEND = pattern(rf"(?<![\d.])(?P<ratio>{NUMBER}%) {EQUITY} DIVIDEND")
# "the right to receive "
_IN_WORDS = pattern(r"RATIO( IS|:)[ ] | RIGHT TO RECEIVE ")
# "dividend of $1.50 per common share"
_PER_SHARE = pattern(rf"DIVIDEND OF (?P<ratio>{APPROXIMATELY}?{MONEY} PER [A-Z. ]{{0,30}}?(SHARE|UNIT|ADS))")


def find_ratio(text: str, start: int) -> Span | None:
    words = _IN_WORDS.search(text, start)
    if not words or "SPLIT" in text[start : start + 260]:
        for key, wording in (("FOR", _SPLIT), ("% ", _DIVIDEND)):
            if key in text and (found := wording.search(text, start, start + 1200)):
                return found.span("ratio")
    if words:
        end = sentence_end(text, words.end(), words.end() + 240)
        label = text.find(" RECORD DATE", words.end(), end)
        return words.end(), label if label > 0 else end
    found = _PER_SHARE.search(text, start)
    return found.span("ratio") if found else None


def find_date(patterns: tuple[re.Pattern[str], ...], text: str, start: int) -> re.Match[str] | None:
    return next((found for wording in patterns if (found := wording.search(text, start))), None)
