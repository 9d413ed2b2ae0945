"""Page numbers, letterheads and footers, which may fall in the middle of a list."""

import re
from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from occledger.infra.documents.patterns import pattern
from occledger.infra.documents.rewriting import Edit

# "Page 2 of 3", or "Page 2" at the end of a line
PAGE_NUMBER = pattern(r"PAGE\s{1,3}\d{1,3}(\s{1,3}OF\s{1,3}\d{1,3}\b | (?=[ \t]{0,9}[\r\n\f]))")
# "a line, without its indent"
LINE = pattern(r"\S[^\r\n]*")
# "12/21/26, 4:02 PM"
_PRINTED_AT = pattern(r"\b\d{1,4}[/.-]\d\d?[/.-]\d{1,4},? (AT )?\d\d?:\d\d(:\d\d)?( ?[AP]M)?")
# "HTTPS://EXAMPLE.COM/MEMO"
_ADDRESS = pattern(r"\b(HTTPS?|FILE)://\S+ | \bABOUT:BLANK")
# "2/3"
_COUNTER = pattern(r"(?<!\S)(PAGE |P\. ?)?\d{1,3}( ?/ ?| OF )\d{1,3}(?!\S) | \bPAGE \d{1,3}\b | [ ][|-] \d{1,3}$")
# " 2/": far quicker to look for
_COUNTER_HINT = pattern(r"\d( ?/ | [ ]OF | $ | [ ][|-])")
# "BUSINESS SENSITIVE": what firms stamp on every page
_MARKING = pattern(r"""
    \b(CONFIDENTIAL | SENSITIVE | PROPRIETARY | INTERNAL | (UN)?CLASSIFIED | CLASSIFICATION | RESTRICTED USE | COPYRIGHT
    | ALL RIGHTS RESERVED | (PRINTED|DOWNLOADED|RETRIEVED|GENERATED) (ON|BY|FROM|FOR) | UNCONTROLLED
    | (DO NOT|NOT FOR) (FORWARD|COPY|(RE)?DISTRIBUT(E|ION)))\b
""")
# "IT WILL NOT": a statement, where a footer has only names
_STATEMENT = pattern(r"""
    \b(IS|ARE|WAS|WERE|BE|BEEN|HAS|HAVE|WILL|SHALL|MAY|MUST|NOT?|ONLY|UNTIL|UNLESS|(?!LIMITED|UNITED)[A-Z]{3,}ED)\b
    | (\S+ ){2}(?!INC|LLC|LTD|CORP|CO\.)\S+[.!]$
""")
# "IS CONFIDENTIAL, BUT": a marking, and then something else
_SECOND_CLAUSE = pattern(r"\b(BUT|WILL|SHALL|WAS|BEEN|NO LONGER|UNTIL|UNLESS|(?!INTENDED|PRIVILEGED)[A-Z]{3,}ED)\b")
_EDGE = 3
_LONGEST = 150
_SHORTEST_PAGE = 8


@dataclass(frozen=True, eq=False)
class HouseStyle:
    """What one publisher prints around its text."""

    slogan: re.Pattern[str]
    letterhead: re.Pattern[str]
    numbered_head: re.Pattern[str]
    footnote: re.Pattern[str]
    # A line with this is kept wherever it stands.
    content: re.Pattern[str]
    # A word of the publisher's business. A line with one is no firm's footer.
    subject_matter: re.Pattern[str]
    # A line that starts with one of these is kept even if the first page has it too.
    labels: tuple[str, ...]


def running_heads(upper: str, style: HouseStyle) -> Iterator[Edit]:
    """The lines to drop at the top and the foot of pages, in order. A line that could bear on the matter stays."""
    pages, start = [], 0
    for page in upper.rstrip().split("\f"):
        pages.append(list(LINE.finditer(upper, start, start + len(page))))
        start += len(page) + 1
    # Word processors write the footer before the body, others after it.
    edges = [lines if len(lines) <= 2 * _EDGE else lines[:_EDGE] + lines[-_EDGE:] for lines in pages]
    every = [line for lines in pages for line in lines]
    dropped = [*_repeated(every, style)]
    if "://" in upper or "ABOUT:" in upper:
        # Without page breaks, one page's footer and the next one's header stand together.
        around = [every[max(0, at - 1) : at + 2] for at, line in enumerate(every) if _ADDRESS.search(line[0])]
        dropped += (line for lines in (*edges, *around) for line in _printed_by_browser(lines, style))
    if len(pages) > 1:
        dropped += _at_edges(edges, {line[0].strip() for line in pages[0][: 2 * _EDGE]}, style)
    return ((*span, "") for span in sorted({line.span() for line in dropped}))


def _at_edges(edges: list[list[re.Match[str]]], first_lines: set[str], style: HouseStyle) -> Iterator[re.Match[str]]:
    on_pages = Counter(words for lines in edges for words in {_uncounted(line[0]) for line in lines})
    for number, lines in enumerate(edges, 1):
        for line in lines:
            words = line[0].strip()
            outermost = line is lines[0] or line is lines[-1]
            if words.strip("- ") in (str(number), f"{number} OF {len(edges)}", f"{number}/{len(edges)}"):
                dropped = outermost
            elif len(words) > _LONGEST or style.content.search(words):
                dropped = False
            elif number > 1 and (words in first_lines or style.numbered_head.fullmatch(words)):
                # The first page keeps the line, so nothing is lost.
                dropped = not words.endswith(":") and not words.startswith(style.labels)
            else:
                repeats = on_pages[_uncounted(words)] >= max(2, len(edges) // 2)
                is_letterhead = outermost and bool(style.letterhead.fullmatch(words))
                dropped = is_letterhead or (repeats and _is_furniture(words, style))
            if dropped:
                yield line


def _repeated(lines: list[re.Match[str]], style: HouseStyle) -> Iterator[re.Match[str]]:
    """Where a copy has lost its page breaks, a footer is a line that recurs a page apart, between unlike lines."""
    words = [_uncounted(line[0]) if line[0][-1].isdigit() else line[0].rstrip() for line in lines]
    recurring = {each for each, count in Counter(words).items() if count > 1 and _is_furniture(each, style)}
    if not recurring:
        return
    others = [place for place, each in enumerate(words) if each not in recurring]
    places = defaultdict(list)
    for place, each in enumerate(words):
        if each in recurring:
            places[each].append(place)
    for each, found in places.items():
        following = [bisect(others, place) for place in found]
        before = [words[others[at - 1]] for at in following if at]
        after = [words[others[at]] for at in following if at < len(others)]
        unlike = len(set(before)) == len(before) and len(set(after)) == len(after)
        counts_pages = len({lines[place][0].rstrip() for place in found}) == len(found)
        pages_apart = all(b - a >= _SHORTEST_PAGE for a, b in pairwise(found))
        if counts_pages or _MARKING.search(each) or (unlike and pages_apart):
            yield from (lines[place] for place in found)


def _printed_by_browser(lines: list[re.Match[str]], style: HouseStyle) -> Iterator[re.Match[str]]:
    """A browser prints the time, the page's title, its address and a count, in two lines."""
    marks = (_PRINTED_AT, _ADDRESS, _COUNTER)
    if all(any(mark.search(line[0]) for line in lines) for mark in marks):
        for line in lines:
            title = _uncounted(_ADDRESS.sub("", _PRINTED_AT.sub("", line[0])))
            is_printed = _PRINTED_AT.search(line[0]) or _ADDRESS.search(line[0]) or not title
            is_name = not _STATEMENT.search(title) and not style.content.search(title or "-")
            # A title is often the subject, which the text still has.
            if is_printed and (is_name or _has_elsewhere(line.string, title)):
                yield line


def _has_elsewhere(upper: str, title: str) -> bool:
    having = (line[0] for line in LINE.finditer(upper) if title in line[0])
    return any(not _PRINTED_AT.search(line) and not _ADDRESS.search(line) for line in having)


def _uncounted(line: str) -> str:
    words = line.strip()
    return (_COUNTER.sub("", words) if _COUNTER_HINT.search(words) else words).strip(" |-")


def _is_furniture(line: str, style: HouseStyle) -> bool:
    return len(line) <= _LONGEST and _reads_as_furniture(line, style)


# A publisher prints the same lines on every document.
@lru_cache(maxsize=2048)
def _reads_as_furniture(line: str, style: HouseStyle) -> bool:
    if line.endswith(":") or style.content.search(line):
        return False
    words = _uncounted(line)
    if ":" in words:
        words = _ADDRESS.sub("WEB ADDRESS", _PRINTED_AT.sub("", words)).strip() or "A TIME"
    rest, markings = _MARKING.subn("", words)
    if style.subject_matter.search(rest):
        return False
    if markings:
        return not _SECOND_CLAUSE.search(rest)
    return " " in words and words[0].isalpha() and not {":", "#", "("} & set(words) and not _STATEMENT.search(words)
