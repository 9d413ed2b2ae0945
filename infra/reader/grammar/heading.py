"""The heading: number, date, subject, and the roots and effective date that it announces."""

import datetime as dt
import re
from bisect import bisect_left
from dataclasses import dataclass, field

from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.grammar.symbols import UNASSIGNED, Step, read_steps, renamed, roots_in
from occledger.infra.reader.segments.labels import Field, Label
from occledger.infra.reader.tokens import date_at, skip
from occledger.infra.reader.vocabulary import DATE, DAY, LONG_DATE, REISSUED, TO_BE_DETERMINED, WEEKDAY

_ADDRESSES = r"((TO|FROM): ?[^:@]{0,60}?){0,2}"
_MEMO_NUMBER = r"(# ?\d{4,6} )"
_FLAG = rf"((SETTLEMENT|SECOND|FINAL|2ND) UPDATED? | {REISSUED} | REMINDER | EFFECTIVE IMMEDIATELY)\b"
# "Date: June 3, 2024 Subject: "
OPENING = pattern(rf"""
    DATE ?: ?({DAY} ?{_MEMO_NUMBER}?{_ADDRESSES}(SUBJECT|RE) ?: ?
    | SUBJECT: {_MEMO_NUMBER}?(ALL CLEARING MEMBERS )?(?P<stacked>{LONG_DATE}) ?)  # both labels, then both values
""")
# "Fwd:"
FORWARDED = pattern(r"(FWD?|RE) ?:")
# "Date: June 3, 2024", but not with a time of day, as in a mail
_LONE_DATE = pattern(rf"DATE ?: ?{WEEKDAY}?(?P<day>{LONG_DATE})(?!,? (AT )?\d\d?:)")
# " - Second Update"
_FLAGS = pattern(rf"([ (-]{{0,3}}{_FLAG}\)?){{1,4}}")
# "ABC/2ABC Existing Expiration"
_CLASS_LISTED = pattern(r"[A-Z0-9/ ]+ EXISTING EXPIRATION")
# "6/3/24 ???"
_HEADING_DATE = pattern(rf" ?{WEEKDAY}?(?P<day>{DATE})?(?P<unknown> ?\(?\?+\)? | [ ]?{TO_BE_DETERMINED})?")
# "Option Symbol ABC1", without its colon
_BARE_SYMBOL = pattern(r"(ADJUSTED )?(OPTION|FUTURES) SYMBOLS? (?=\d[A-Z] | [A-Z]{1,6}\d)")
# " On June 3, 2024": the first words of a body
_BODY = pattern(rf"""
    [ ](ON {DATE} | THE OPTIONS CLEARING | OCC (IS|HAS|WILL) | PURSUANT TO | EFFECTIVE {DATE} | THE FOLLOWING
    | (HAS|HAVE|WERE|WILL) )
""")
# "\nAcme has set a date for it": an empty line, or a line of prose
_PARAGRAPH_END = pattern(r"\n([ \t\r]*\n | (?=([^\n]{0,60}? [a-z]{2,}\b){3}))")
# "Circular 12\nJune 3, 2024\n"
_DATE_LINE = pattern(rf"([^\n]{{0,80}}\n){{0,2}}?([A-Z ]{{0,40}} )?(?P<day>{LONG_DATE})[ \r]*\n")
_TITLE_LENGTH = 260
_HEADING_FIELDS = (Field.SYMBOL, Field.NEW_SYMBOL, Field.DATE)


@dataclass(slots=True)
class Heading:
    date: dt.date | None = None
    date_at: Span | None = None
    start: int = 0
    # The subject up to its first label: the issuer and the kind of action.
    title_at: Span = (0, 0)
    end: int = 0
    flags: str = ""
    steps: list[Step] = field(default_factory=list)
    # New roots that cannot be paired with old ones.
    loose: list[Step] = field(default_factory=list)
    unassigned: Span | None = None
    effective: dt.date | None = None
    effective_at: Span | None = None
    pending: bool = False

    def roots(self) -> dict[str, Span]:
        return roots_in((*self.steps, *self.loose))


def find_opening(copy: Copy) -> re.Match[str] | None:
    """The memo's own date and subject lines, below those of any mail that carried it."""
    text = copy.text
    last = None
    for found in OPENING.finditer(text):
        between = text[last.end() : found.start()] if last else ""
        if "DELIVERABLE" in between or "DISCLAIMER" in between:
            copy.hold("one_memo", "the text holds a second memo: save each in a file of its own", found.span())
            break
        last = found
    if not last or FORWARDED.match(text, last.end()):
        return None
    _, numbered, above = text[max(0, last.start() - 150) : last.start()].rpartition("#")
    return None if "@" in above and not numbered and "SUBJECT:" not in above else last


def read_heading(copy: Copy, opening: re.Match[str] | None, labels: list[Label]) -> Heading:
    text, heading = copy.text, Heading()
    if opening:
        group = "day" if opening["day"] else "stacked"
        heading.date, heading.date_at = date_at(copy, opening, group), opening.span(group)
        heading.start, start = opening.span()
    else:
        subjects = [label for label in labels if label.field is Field.SUBJECT and label.start < 3000]
        start = subjects[-1].end if subjects else 0
        above = subjects[-1].start if subjects else 0
        if (lone := _LONE_DATE.search(text, max(0, above - 200), above)) and "@" not in text[:above]:
            heading.date, heading.date_at, heading.start = date_at(copy, lone, "day"), lone.span("day"), lone.start()
        elif not subjects and (lone := _circular_date(copy)):
            heading.date, heading.date_at = date_at(copy, lone), lone.span()
            copy.hold("heading", "the text lacks OCC's date and subject lines, so it may not be OCC's", lone.span())
    start = skip(text, start, len(text))
    following = [label for label in labels if label.start >= start][:60]
    heading.end = _title_end(copy, start, following)
    heading.title_at = start, heading.end
    if bare := _BARE_SYMBOL.search(text, start, heading.end):
        heading.title_at = start, bare.start()
        limit = following[0].start if following else len(text)
        following.insert(0, Label(Field.SYMBOL, bare.start(), bare.end(), max(limit, bare.end()), None))
        heading.end = bare.start()
    try:
        _read_lines(copy, heading, following)
    except Unread as unread:
        heading.unassigned = unread.position, unread.position + 3
    return heading


def _circular_date(copy: Copy) -> re.Match[str] | None:
    """An exchange's circular has its date on a line at the top."""
    line = _DATE_LINE.match(copy.original[:300].lstrip().upper())
    return re.search(re.escape(line["day"]), copy.text[:300]) if line and "DATE" not in line[0] else None


def _title_end(copy: Copy, start: int, labels: list[Label]) -> int:
    text = copy.text
    limit = min(len(text), start + _TITLE_LENGTH)
    body = _BODY.search(text, start, limit)
    end = body.start() if body else limit
    if labels and labels[0].start <= end and labels[0].field in _HEADING_FIELDS:
        return labels[0].start
    # No label closes the subject, so its paragraph has to.
    first, last = copy.span(start, end)
    if close := _PARAGRAPH_END.search(copy.original, first, last + 100):
        end = bisect_left(range(end), close.start(), lo=start, key=lambda at: copy.span(at, at + 1)[0])
    return min(end, labels[0].start) if labels else end


def _read_lines(copy: Copy, heading: Heading, labels: list[Label]) -> None:
    text = copy.text
    for label in labels:
        _read_flags(text, heading)
        if label.field not in _HEADING_FIELDS or text[heading.end : label.start].strip(" -,;"):
            return
        if not heading.steps and _CLASS_LISTED.match(text, label.end, label.end + 200):
            # A memo on several classes has no roots in its heading: this is the first class of its body.
            return
        if label.field is Field.DATE:
            found = _HEADING_DATE.match(text, label.end, label.limit)
            if heading.effective_at or not found or not (found["day"] or found["unknown"]) or _opens_terms(text, label):
                return
            heading.pending = bool(found["unknown"])
            heading.effective = None if heading.pending else date_at(copy, found, "day")
            heading.effective_at = skip(text, label.end, label.limit), found.end()
            heading.end = found.end()
        elif heading.effective_at and heading.steps and label.field is Field.SYMBOL and _repeats(copy, heading, label):
            # The table of terms follows at once, and the date was its first line.
            heading.end = max(above.start for above in labels if above.end <= heading.effective_at[0])
            return
        elif unassigned := UNASSIGNED.match(text, skip(text, label.end, label.limit), label.limit):
            heading.unassigned, heading.end = unassigned.span(), unassigned.end()
        else:
            steps, heading.end = read_steps(copy, label.end, label.limit, label.instrument, heading=True)
            if label.field is Field.SYMBOL:
                heading.steps += steps
            elif paired := renamed(heading.steps, steps):
                heading.steps = paired
            else:
                heading.loose += steps
    _read_flags(text, heading)


def _opens_terms(text: str, label: Label) -> bool:
    above = text[: label.start]
    return above.endswith("CONTRACT ADJUSTMENT ") and not above.endswith("- CONTRACT ADJUSTMENT ")


def _repeats(copy: Copy, heading: Heading, label: Label) -> bool:
    steps, _ = read_steps(copy, label.end, label.limit, label.instrument, heading=True)
    return any(step.old in heading.roots() for step in steps[:1])


def _read_flags(text: str, heading: Heading) -> None:
    if flags := _FLAGS.match(text, heading.end):
        heading.flags += flags[0]
        heading.end = flags.end()
