"""The list of items that a contract delivers, or several lists, each headed by its roots or its day."""

import datetime as dt
import re
from collections.abc import Collection
from dataclasses import dataclass, field

from msgspec.structs import replace

from occledger.domain.basket import CashInLieu, Component, Shares, Undetermined
from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.grammar.items import Boundary, read_item
from occledger.infra.reader.segments.labels import A_REMARK, A_SECTION, NEXT_SECTION
from occledger.infra.reader.tokens import A_ROOT, date_at, skip
from occledger.infra.reader.vocabulary import (
    APPROXIMATELY,
    CASH_IN_LIEU,
    DATE,
    INSTRUMENTS,
    ITEM_NUMBER,
    MARKED_NEW,
    ROOT,
)

_MARKER = r"(\(?(?P<figure>\d\d?)\) ? | (?P<dotted>\d)\.[ ] | \(?(?P<letter>[A-H])\) )"
_PUNCTUATION = r"[ ,;.]{0,3}"
_ITEM_START = rf"(\(?1\) |1\. |\$|{APPROXIMATELY}|CASH |\d[\d,.]{{0,12}} )"
_ROOTS = rf"{ROOT}(( ?[/,] ?| AND ){ROOT}){{0,30}}"
# "1) "
_FIRST = pattern(_MARKER)
# ", and 2) "
_NEXT = pattern(rf"{_PUNCTUATION}((?P<joined>AND|PLUS|\+) )?(- )?{_MARKER}?")
# "For ABC1/2ABC1 options: 1) "
_KEY = pattern(rf"""
    {_PUNCTUATION}(FOR |EFFECTIVE |ON )?(ADJUSTED )?
    \(?((?P<day>{DATE}) | (?P<roots>{_ROOTS}))( {INSTRUMENTS})?\)? ?[:-]? ?(?={_ITEM_START})
""")
# ", $5.00 Cash": a converter may drop a list's numbers.
_UNNUMBERED = pattern(rf",? (- )?(?={CASH_IN_LIEU} OF[ ] | {APPROXIMATELY}?(\$[\d,.]+ CASH | \d+ {MARKED_NEW}?[A-Z]))")
# "The deliverable for ABC1 is based on the non-electing consideration: 1) ", where an election's outcome is known
_PREAMBLE = pattern(rf"""
    THE DELIVERABLES? FOR [A-Z0-9/, ]{{1,80}} BASED ON THE [A-Z0-9 -]{{1,120}}(\([A-Z0-9 -]{{1,80}}\)[.:,]? | [.:,]) ?
    ((WHICH IS | AS FOLLOWS | I\.E\. | NAMELY)[:,]? )?(?={_ITEM_START})
""")
# "below. 3) $5.00"
_STRAY_ITEM = pattern(rf"(?<= ){ITEM_NUMBER}(\$ | APPROXIMATELY | CASH | \d)")
# "will also include"
_ADDITION = pattern(r"""
    (ALSO|ADDITIONALLY) (BE )?(INCLUDE|DELIVER|CALL|CONSIST|REQUIRE) | WILL BE (ADDED | INCLUDED IN THE)
    | IN ADDITION\b[^.]{0,150}(\d|DELIVER)
""")
# "will not be included"
_LEFT_OUT = pattern(r"NOT BE (ADJUSTED|INCLUDED)")
# "25 Acme (ABC)", an amount, or an item's number
_FIGURES = pattern(r"\$ | \d\)[ ] | \d [^.]{1,80}\([A-Z]{1,5}\)")
_MOST_ITEMS = 40


@dataclass(slots=True)
class Listing:
    parts: list[Component]
    places: list[Span]
    roots: list[str] = field(default_factory=list)
    day: dt.date | None = None


def read_listings(
    copy: Copy, start: int, end: int, roots: Collection[str], follows: Boundary
) -> tuple[list[Listing], int]:
    text = copy.text

    def key_at(position: int) -> re.Match[str] | None:
        key = _KEY.match(text, position, end)
        return key if key and (key["day"] or all(root in roots for root in _key_roots(key))) else None

    if not key_at(start):
        listing, position = read_list(copy, start, end, follows)
        return [listing], position
    listings: list[Listing] = []
    position = start
    while len(listings) < _MOST_ITEMS and (key := key_at(position)):
        listing, position = read_list(copy, key.end(), end, lambda at: follows(at) or bool(key_at(at)))
        listing.roots, listing.day = _key_roots(key), date_at(copy, key, "day")
        listings.append(listing)
    return listings, position


def _key_roots(key: re.Match[str]) -> list[str]:
    return [root for root in A_ROOT.findall(key["roots"] or "") if root != "AND"]


def read_list(copy: Copy, start: int, end: int, follows: Boundary) -> tuple[Listing, int]:
    """One basket. `follows` says whether what stands at a position may come after the list."""
    text = copy.text
    position = skip(text, start, end, " :")
    if text.startswith("- ", position):
        position += 2
    if preamble := _PREAMBLE.match(text, position, end):
        position = preamble.end()
    first = _FIRST.match(text, position, end)
    if first and _rank(first) != 1:
        raise Unread(position)

    def next_item(at: int) -> re.Match[str] | None:
        found = _NEXT.match(text, at, end)
        if found and (_rank(found) > 1 or (found["joined"] and not _rank(found))):
            return found
        unnumbered = None if first or follows(at) else _UNNUMBERED.match(text, at, end)
        return unnumbered and _NEXT.match(text, at, unnumbered.end())

    listing, rank = Listing([], []), 1
    position = first.end() if first else position
    while len(listing.parts) < _MOST_ITEMS:
        part, stop = read_item(copy, position, end, lambda at: bool(next_item(at)) or follows(at))
        listing.parts.append(part)
        listing.places.append((position, stop))
        following = next_item(stop) or _after_remark(copy, stop, end)
        if not following:
            _name_fractions(listing)
            return listing, _past_explanation(text, stop, end) if isinstance(part, Undetermined) else stop
        # OCC sometimes prints a number twice. A number left out is an item lost.
        if _rank(following) > max(rank, len(listing.parts)) + 1:
            message = f"the deliverable goes from item {rank} to item {_rank(following)}"
            copy.hold("deliverable_cut", message, following.span())
        rank, position = _rank(following) or rank, following.end()
    raise Unread(position)


def _past_explanation(text: str, position: int, end: int) -> int:
    """What cannot be put in figures yet may be explained in further sentences, so long as they have none either."""
    if not text.startswith(". ", position) or A_SECTION.match(text, position + 2) or A_REMARK.match(text, position + 2):
        return position
    section = NEXT_SECTION.search(text, position, min(end, position + 1000))
    if not section or _FIGURES.search(text, position, section.start()):
        return position
    return section.start()


def _rank(marker: re.Match[str]) -> int:
    return ord(marker["letter"]) - ord("@") if marker["letter"] else int(marker["figure"] or marker["dotted"] or 0)


def _after_remark(copy: Copy, position: int, end: int) -> re.Match[str] | None:
    """A note may stand between two items. One that adds to the deliverable is not a mere note."""
    text = copy.text
    position = skip(text, position, end, " ,;.")
    if not A_REMARK.match(text, position, end):
        return None
    end = min(end, position + 1500)
    if section := NEXT_SECTION.search(text, position, end):
        end = section.start()
    if (added := _ADDITION.search(text, position, end)) and not _LEFT_OUT.search(text, added.end(), end):
        raise Unread(position)
    stray = _STRAY_ITEM.search(text, position, end)
    if stray and (stray[0].lstrip("(").startswith("1)") or not text.endswith((". ", ") "), 0, stray.start())):
        raise Unread(stray.start())
    return _NEXT.match(text, stray.start(), end) if stray else None


def _name_fractions(listing: Listing) -> None:
    symbols = {part.symbol for part in listing.parts if isinstance(part, Shares)}
    for index, part in enumerate(listing.parts):
        if isinstance(part, CashInLieu) and not part.symbol:
            if len(symbols) != 1:
                raise Unread(listing.places[index][0])
            listing.parts[index] = replace(part, symbol=next(iter(symbols)))
