"""The memo's own number, and the numbers of the memos that it cites."""

import re

from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy

_NUMBER = r"(# ?|NO\. ?|NUMBER )?\d{5,6}(?!\d)"
_DATED = r"(,? DATED [A-Z]{3,9} \d\d?, \d{4})"
_OWN_NUMBER = r"(?P<number>\d{4,6})(?!\d|[.,]\d)"
_LETTERHEAD = r"((OCC )?INFO(RMATION)? ?MEMO:? ?)"
# "Memos #12345, dated June 3, 2024, and #12346"
_CITATION = pattern(rf"MEMO(S|RANDUM|RANDA)?:? ?{_NUMBER}({_DATED}?(,? AND |, ?| ?[/&;] ?){_NUMBER}){{0,30}}")
# "12345"
_DIGITS = pattern(r"\d{5,6}")
# "#12345"
_MARK = pattern(rf"# ?{_OWN_NUMBER}")
# "Memo No. 12345"
_ABOVE = pattern(rf"(# | OCC ID: | MEMO( NO\.| NUMBER)?:?) ?{_OWN_NUMBER}")


def own_number(copy: Copy, heading_start: int, heading_end: int) -> tuple[int, Span] | None:
    """The number just above the heading, else one on a line of its own, where a converter moved it."""
    text = copy.text
    start = max(0, heading_start - 200)
    # The subject of a mail may name another memo.
    start = max(start, text.rfind("SUBJECT:", start, heading_start))
    above = list(_ABOVE.finditer(text, start, heading_end or 200))
    for found in reversed(above):
        if heading_end and not text[found.end() : heading_start].strip():
            own = (
                _alone(copy, found)
                or not text.startswith("SUBJECT:", start)
                or not text.endswith("MEMO ", 0, found.start())
            )
        else:
            cited_here = "SEE " in text[max(0, found.start() - 30) : found.start()]
            own = not cited_here and (_alone(copy, found) or not text.startswith("SUBJECT:", start))
        if own:
            return int(found["number"]), copy.span(*found.span("number"))
    cited = {at[0] for _, at in _citations(text, 0)}
    moved = {
        found["number"]: found
        for found in _MARK.finditer(text, heading_end)
        if found.start("number") not in cited
        and (_alone(copy, found) or text.endswith("ADJUSTMENT ", 0, found.start()))
    }
    if len(moved) != 1:
        return None
    digits, found = moved.popitem()
    return int(digits), copy.span(*found.span("number"))


def _alone(copy: Copy, found: re.Match[str]) -> bool:
    start, end = copy.span(*found.span())
    before, after = copy.original[max(0, start - 40) : start], copy.original[end : end + 40]
    return not (before.split("\n")[-1] + after.split("\n")[0]).strip(" \t\r\f*#\\>\xa0")


def drop_page_headers(copy: Copy, number: int, heading_end: int) -> None:
    """Each later page may repeat the number, even in the middle of a list."""
    if copy.text.find(str(number), heading_end) >= 0:
        header = pattern(rf"{_LETTERHEAD}?# ?{number}(?!\d)( \(CONT(INUED|'D)?\.?\))? ?")
        copy.edit([(*found.span(), "") for found in header.finditer(copy.text, heading_end)])


def cited_memos(copy: Copy, start: int, own: int | None) -> dict[int, Span]:
    cited: dict[int, Span] = {}
    for number, at in _citations(copy.text, start):
        if number != own and number not in cited:
            cited[number] = copy.span(*at)
    return cited


def marked_numbers(copy: Copy, start: int) -> dict[int, Span]:
    """Every "#12345", which may be a memo's number though nothing calls it one."""
    return {int(found["number"]): copy.span(*found.span("number")) for found in _MARK.finditer(copy.text, start)}


def _citations(text: str, start: int) -> list[tuple[int, Span]]:
    return [
        (int(digits[0]), digits.span())
        for citation in _CITATION.finditer(text, start)
        for digits in _DIGITS.finditer(text, *citation.span())
    ]
