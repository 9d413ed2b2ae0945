"""Which root becomes which, and when: "AB/2AB", "AB changes to AB1", "3/1/21 - AB remains AB"."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from occledger.domain.market.roots import Instrument, instrument_of
from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.tokens import A_DATE, A_ROOT, date_at, skip, stem
from occledger.infra.reader.vocabulary import ASIDE, DATE, DAY, INSTRUMENTS, NOT_YET_KNOWN, ROOT


class Step(NamedTuple):
    instrument: Instrument
    old: str
    # None where the root is only named.
    new: str | None
    day: dt.date | None
    old_at: Span
    new_at: Span
    day_at: Span | None = None


_ONE = rf"(?!(TBD | TBA | TO BE | NO CHANGE | N/A | NONE | SEE BELOW)\b){ROOT}"
_ROOTS = rf"{_ONE}(( ?[/,&] ? | ,? AND ){ROOT}){{0,99}}"
_CHANGES = r"((WILL )?CHANGE[SD]? (IN)?TO | (WILL )?BECOMES? | BECAME | WILL BE CHANGED TO | CONSOLIDATES (IN)?TO | ->)"
_REMAINS = r"(WILL )?REMAIN(S|ED)?"
_STAYS = rf"({_REMAINS} (UNCHANGED | THE SAME) | (WILL|DOES) NOT CHANGE | (IS |- )?UNCHANGED)"
# Before 2010 a class had several roots, each for some of its series.
_SERIES = r"\(((\d{4}|JAN(UARY)?|LEAPS?|WRAP|FLEX|MINI|STANDARD|WEEKLY|ADJUSTED|OPTIONS?) ?){1,4}\)"
# "(to be assigned)"
UNASSIGNED = pattern(rf"\(?({NOT_YET_KNOWN} | TO BE ASSIGNED)\)?")
# "3/1/21 - AB/2AB changes to "
_ENTRY = pattern(rf"""
    ((EFFECTIVE |ON )?(?P<day>{DATE}) ?[-:,?]? ?)?(?P<old>{_ROOTS})
    (( {_SERIES})? ((?P<stays>{_STAYS}) | (?P<verb>{_CHANGES} | {_REMAINS}( AS)? | TO(?= \d?[A-Z]{{1,6}}\d)) ))?
""")
# "AS", the ticker, after the words "remains as"
_AS = pattern(r"AS\b")
# "AB1"
_ONE_ROOT = pattern(_ONE)
# "/2AB1 options": the root before this is the subject of a sentence.
_PROSE = pattern(rf"((/|,? AND |, ){ROOT}){{0,9}} ({INSTRUMENTS}(?! SYMBOL| CONTRACT ADJ) | WILL | WAS | HAS | IS)\b")
# ", and "
_SEPARATOR = pattern(r" ?[/&] ? | ,? AND[ ] | , ?")
# ", effective June 3, 2024"
_DAY_AFTER = pattern(rf",? (EFFECTIVE( ON)? | ON) {DAY}")
# " (any words)"
_ASIDE = pattern(rf" ?{ASIDE}")
# " (effective at the open June 3, 2024)"
_DAY_ASIDE = pattern(rf" ?\((EFFECTIVE |ON |AS OF |(AT|BEFORE) THE OPEN(ING)? (OF BUSINESS )?){{0,3}}{DAY}\)")
# " (with the adjusted deliverable"
_HARMLESS_ASIDE = pattern(rf"""
    [ ]?({_SERIES}
    | \((WITH (THE |AN )?(ADJUSTED|NEW) DELIVERABLE | FLEX | SEE[ ] | NO CHANGE | UNCHANGED | WEEKLY | NEW\)))
""")


def read_steps(
    copy: Copy, start: int, end: int, instrument: Instrument | None, *, heading: bool = False
) -> tuple[list[Step], int]:
    text = copy.text
    steps: list[Step] = []
    day, day_at, position = None, None, start
    while len(steps) < 400 and (entry := _ENTRY.match(text, skip(text, position, end, " ,;/"), end)):
        olds = _roots(text, *entry.span("old"), opens=not steps or bool(entry["verb"] or entry["stays"]))
        if not entry["verb"] and not entry["stays"]:
            olds = _plainly_roots(text, olds, steps)
            if not olds or entry["day"]:
                break
            steps += [Step(instrument or instrument_of(root), root, None, None, at, at) for root, at in olds]
            position = olds[-1][1][1]
            if aside := _HARMLESS_ASIDE.match(text, position, end) and _ASIDE.match(text, position, end):
                position = aside.end()
            continue
        if entry["day"]:
            day, day_at = date_at(copy, entry, "day"), entry.span("day")
        position = entry.end()
        if olds[0][0] == "AS" and text.endswith(" AS ", 0, position) and not _AS.match(text, position, end):
            position -= len("AS ")
        news, position = (olds, position) if entry["stays"] else _new_roots(text, position, end, len(olds))
        own, position = _trailer(text, position, end, heading)
        when = (date_at(copy, own, "day"), own.span("day")) if own else (day, day_at)
        for (old, old_at), (new, new_at) in zip(olds, news, strict=True):
            if "REMAIN" in (entry["verb"] or "") and old != new:
                copy.hold("heading_roots", f"the memo says that {old} remains {new}", (old_at[0], new_at[1]))
            steps.append(Step(instrument or instrument_of(old), old, new, when[0], old_at, new_at, when[1]))
    return steps, position


def _roots(text: str, start: int, end: int, *, opens: bool) -> list[tuple[str, Span]]:
    """AND joins roots, unless it `opens` a list or a clause: there it is a ticker."""
    found = A_ROOT.finditer(text, start, end)
    return [(root[0], root.span()) for root in found if root[0] != "AND" or (opens and root.start() == start)]


def _plainly_roots(text: str, roots: list[tuple[str, Span]], earlier: list[Step]) -> list[tuple[str, Span]]:
    """Prose may follow a list with nothing between, so after the first a root must look like one."""
    kept: list[tuple[str, Span]] = []
    stems = {stem(step.old) for step in earlier}
    for root, at in roots:
        slashed = bool(kept) and "/" in text[kept[-1][1][1] : at[0]]
        related = not root.isalpha() and (stem(root)[:4] in {known[:4] for known in stems} or bool(kept))
        if stems and not slashed and (not related or _PROSE.match(text, at[1])):
            break
        kept.append((root, at))
        stems.add(stem(root))
    return kept


def _new_roots(text: str, position: int, end: int, count: int) -> tuple[list[tuple[str, Span]], int]:
    roots: list[tuple[str, Span]] = []
    while len(roots) < count:
        separator = _SEPARATOR.match(text, position, end) if roots else None
        found = _ONE_ROOT.match(text, separator.end() if separator else position, end)
        if not found:
            raise Unread(position)
        roots.append((found[0], found.span()))
        position = found.end()
    return roots, position


def _trailer(text: str, position: int, end: int, heading: bool) -> tuple[re.Match[str] | None, int]:
    day = None if heading else _DAY_AFTER.match(text, position, end)
    position = day.end() if day else position
    while aside := _ASIDE.match(text, position, end):
        if dated := _DAY_ASIDE.match(text, position, end):
            day = dated
        elif not _HARMLESS_ASIDE.match(text, position, end) or A_DATE.search(aside[0]):
            break
        position = aside.end()
    return day, position


def roots_in(steps: Iterable[Step]) -> dict[str, Span]:
    """Each root, old or new, with the place where it first stands."""
    found: dict[str, Span] = {}
    for step in steps:
        found.setdefault(step.old, step.old_at)
        found.setdefault(step.new or step.old, step.new_at)
    return found


def renamed(steps: list[Step], news: list[Step]) -> list[Step] | None:
    """Pair a "New Symbol" line with the roots just above it. `None` where the two lists do not match up."""
    if any(step.new for step in news):
        return steps + news
    above = steps[-len(news) :]
    if not news or len(above) < len(news) or any(step.new for step in above):
        return None
    before = steps[: -len(news)]
    if before and before[-1].new is None and before[-1].instrument == above[0].instrument:
        return None
    return before + [old._replace(new=new.old, new_at=new.old_at) for old, new in zip(above, news, strict=True)]
