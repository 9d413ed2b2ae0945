"""Cuts a text that holds several memos, one after another, into one text for each."""

import re
from itertools import pairwise

from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import FORWARDED, OPENING

# "#12345 "
_NUMBER_ABOVE = pattern(r"# ?(?P<number>\d{4,6}) ?$")
# "For questions regarding this memo"
_CLOSING = pattern(r"QUESTIONS REGARDING THIS MEMO | ALL CLEARING MEMBERS ARE REQUESTED | \bDISCLAIMER\b")
# As much as a letterhead takes, above a memo's number.
_LETTERHEAD_LENGTH = 250


def has_heading(text: str) -> bool:
    return bool(_openings(Copy(text)))


def separate_memos(text: str) -> list[str]:
    """Together they are the whole text. Where it is unclear that a memo has ended, the text stays in one piece."""
    if text.lower().count("subject:") < 2:
        return [text]
    copy, cuts = Copy(text), [0]
    for (last, last_number), (opening, number) in pairwise(_openings(copy)):
        start = copy.span(at := number.start() if number else opening.start(), at + 1)[0]
        page = text.rfind("\f", max(copy.span(*last.span())[1], start - _LETTERHEAD_LENGTH), start)
        closed = _CLOSING.search(copy.text, last.end(), opening.start())
        if closed or (page >= 0 and number and last_number and number["number"] != last_number["number"]):
            is_last_page = page >= 0 and _CLOSING.search(text[page:start].upper())
            cuts.append(page + 1 if page >= 0 and not is_last_page else start)
    return [text[start:end] for start, end in pairwise([*cuts, len(text)])]


def _openings(copy: Copy) -> list[tuple[re.Match[str], re.Match[str] | None]]:
    """Each heading that is not a mail's, with the number above it."""
    return [
        (found, _NUMBER_ABOVE.search(copy.text, max(0, found.start() - 10), found.start()))
        for found in OPENING.finditer(copy.text)
        if not FORWARDED.match(copy.text, found.end())
    ]
