"""Page numbers, letterheads and footers, which may fall in the middle of a list."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from occledger.infra.documents.patterns import pattern
from occledger.infra.documents.rewriting import Edit

# "Page 2 of 3", or "Page 2" at the end of a line
PAGE_NUMBER = pattern(r"PAGE\s{1,3}\d{1,3}(\s{1,3}OF\s{1,3}\d{1,3}\b | (?=[ \t]{0,9}[\r\n\f]))")
# "a line, without its indent"
LINE = pattern(r"\S[^\r\n]*")
_EDGE = 3


class HouseStyle(NamedTuple):
    """What one publisher prints around its text."""

    slogan: re.Pattern[str]
    letterhead: re.Pattern[str]
    numbered_head: re.Pattern[str]
    footnote: re.Pattern[str]
    # A line with this is kept wherever it stands.
    content: re.Pattern[str]
    # A line that starts with one of these is kept even if the first page has it too.
    labels: tuple[str, ...]


def running_heads(upper: str, style: HouseStyle) -> Iterator[Edit]:
    """The lines to drop at the top and the foot of pages, which form feeds separate."""
    pages, start = [], 0
    for page in upper.rstrip().split("\f"):
        pages.append(list(LINE.finditer(upper, start, start + len(page))))
        start += len(page) + 1
    first_lines = {line[0].strip() for line in pages[0][: 2 * _EDGE]}
    # Word processors write the footer before the body, others after it.
    edges = [lines if len(lines) <= 2 * _EDGE else lines[:_EDGE] + lines[-_EDGE:] for lines in pages]
    on_pages = Counter(words for lines in edges for words in {line[0].strip() for line in lines})
    for number, lines in enumerate(edges, 1):
        for line in lines:
            words = line[0].strip()
            outermost = line is lines[0] or line is lines[-1]
            if words.strip("- ") in (str(number), f"{number} OF {len(pages)}", f"{number}/{len(pages)}"):
                dropped = outermost
            elif len(words) > 150 or style.content.search(words):
                dropped = False
            elif number > 1 and (words in first_lines or style.numbered_head.fullmatch(words)):
                dropped = not words.endswith(":") and not words.startswith(style.labels)
            else:
                footer = on_pages[words] == len(pages) > 1 and len(words) > 15 and ":" not in words and "#" not in words
                dropped = footer or (outermost and bool(style.letterhead.fullmatch(words)))
            if dropped:
                yield (*line.span(), "")
