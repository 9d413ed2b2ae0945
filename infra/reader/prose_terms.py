"""The two adjustments that OCC states without a table: cancelled shares, and one root consolidated into another."""

import re

from occledger.domain.basket import Basket
from occledger.domain.reading import Contract, Kind
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.deliverables import read_list
from occledger.infra.reader.heading import Heading
from occledger.infra.reader.tokens import DATE, FUTURES_ROOT, ROOT, WEEKDAY, date_at, unflexed

_NOTHING_LEFT = re.compile(
    rf"EFFECTIVE,? {WEEKDAY}(?P<day>{DATE}),? (?:ALL )?(?:EXISTING )?(?P<roots>[A-Z0-9/, ]{{1,60}})"
    r" (?:OPTIONS|FUTURES) (?:ARE|WERE|WILL BE|HAVE BEEN) ADJUSTED TO NO LONGER CALL FOR (?:THE )?DELIVERY OF"
    r" .{1,160}? UPON EXERCISE"
)
_CANCELLED = re.compile(
    r"(?:SHARES|UNITS|STOCK|ADSS|INTERESTS) (?:WERE|WAS|HAVE BEEN|WILL BE|ARE) (?:CANCELL?ED|EXTINGUISHED)"
)
_FULL_STRIKE = re.compile(r"FULL (?:AGGREGATE|EXTENDED) STRIKE")
_CONSOLIDATED = re.compile(
    rf"WILL CONSOLIDATE ALL (?:ADJUSTED )?(?P<old>{ROOT}) (?:OPTIONS?|FUTURES)(?: POSITIONS| SERIES)?"
    rf" (?:IN)?TO (?:THE )?(?:STANDARD )?(?:OPTION SYMBOL )?(?P<new>{ROOT})"
)
_WHEN = re.compile(rf"WILL BE EFFECTIVE [A-Z ]{{0,45}}?{WEEKDAY}(?P<day>{DATE})")


def prose_contracts(copy: Copy, heading: Heading, kinds: list[Kind]) -> list[Contract]:
    if Kind.CONSOLIDATION in kinds:
        return _consolidations(copy, heading)
    return _cancellations(copy, heading) if "NO LONGER CALL" in copy.text else []


def _cancellations(copy: Copy, heading: Heading) -> list[Contract]:
    text = copy.text
    found = _NOTHING_LEFT.search(text)
    # Only a payment of the whole strike shows that nothing else is left in the basket.
    if not found or not _CANCELLED.search(text) or not _FULL_STRIKE.search(text, found.end()):
        return []
    named = set(re.split(r"[/, ]+", found["roots"]))
    return [
        Contract(
            instrument=step.instrument,
            old_root=step.old,
            new_root=step.old,
            effective=date_at(copy, found, "day"),
            deliverable=(),
            spans={
                "from": copy.span(*step.old_at),
                "to": copy.span(*step.old_at),
                "effective": copy.span(*found.span("day")),
                "deliverable": copy.span(*found.span()),
            },
        )
        for step in heading.steps
        if {step.old, unflexed(step.old)} & named
    ]


def _consolidations(copy: Copy, heading: Heading) -> list[Contract]:
    contracts = []
    for found in list(_CONSOLIDATED.finditer(copy.text))[:50]:
        when = _WHEN.search(copy.text, found.end(), found.end() + 400)
        if (
            not when
            or not copy.ends_after(found.end())
            or not re.search(rf"\b{found['new']}\b", copy.text[: found.start()])
        ):
            return []
        contracts.append(
            Contract(
                instrument="future" if FUTURES_ROOT.fullmatch(found["old"]) else "option",
                old_root=found["old"],
                new_root=found["new"],
                effective=date_at(copy, when, "day"),
                deliverable=_present_basket(copy, found["old"]),
                spans={
                    "from": copy.span(*found.span("old")),
                    "to": copy.span(*found.span("new")),
                    "effective": copy.span(*when.span("day")),
                },
            )
        )
    return contracts


def _present_basket(copy: Copy, root: str) -> Basket | None:
    found = re.search(rf"DELIVERABLE (?:FOR|OF) (?:THE )?{root} (?:OPTIONS |FUTURES )?(?:IS NOW|IS|BECAME) ", copy.text)
    if not found:
        return None
    try:
        listing, end = read_list(copy, found.end(), len(copy.text), lambda at: copy.text.startswith(". ", at))
        if not copy.text.startswith(". ", end):
            raise Unread(end)
    except Unread as unread:
        where = unread.position, unread.position + 60
        copy.hold("deliverable_unread", f"the deliverable is not understood at {copy.quote(*where)}", where)
        return None
    return tuple(listing.parts)
