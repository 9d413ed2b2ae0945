"""Page numbers, letterheads and footers, which may fall in the middle of a list."""

import re
from collections import Counter
from collections.abc import Iterator

from occledger.infra.documents.rewriting import Edit

PAGE_MARKS = re.compile(
    r"PAGE\s{1,3}\d{1,3}(?:\s{1,3}OF\s{1,3}\d{1,3}\b|(?=[ \t]{0,9}[\r\n\f]))"
    r"|THE\s{1,9}FOUNDATION\s{1,9}FOR\s{1,9}SECURE\s{1,9}MARKETS"
)
_LINE = re.compile(r"\S[^\r\n]*")
_LETTERHEAD = re.compile(
    r"(?:(?:THE )?OPTIONS CLEARING CORPORATION|OCC|(?:WWW\.)?THEOCC\.COM|INFO(?:RMATION)? ?MEMO|\(?CONTINUED\)?"
    r"|PAGE \d{1,3}(?: OF \d{1,3})?|[ ,-]){1,20}"
)
_NUMBERED_HEAD = re.compile(rf"(?:{_LETTERHEAD.pattern})?# ?\d{{4,6}}(?:{_LETTERHEAD.pattern})?")
_TERMS = re.compile(r"[$=%]|\d\)|^[\d. ]*$|CASH|SHARES|CHANGE|LESS")
_EDGE = 3


def running_heads(upper: str) -> Iterator[Edit]:
    """The lines to drop at the top and the foot of pages, which form feeds separate."""
    pages, start = [], 0
    for page in upper.rstrip().split("\f"):
        pages.append(list(_LINE.finditer(upper, start, start + len(page))))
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
            elif len(words) > 150 or _TERMS.search(words):
                dropped = False
            elif number > 1 and (words in first_lines or _NUMBERED_HEAD.fullmatch(words)):
                dropped = not words.endswith(":") and not words.startswith(("OPTION SYMBOL", "FUTURES SYMBOL"))
            else:
                footer = on_pages[words] == len(pages) > 1 and len(words) > 15 and not re.search("[:#]", words)
                dropped = footer or (outermost and bool(_LETTERHEAD.fullmatch(words)))
            if dropped:
                yield (*line.span(), "")
