"""The adjustments that OCC states without a table: cancelled shares, expired rights, and a consolidation of roots."""

import re

from occledger.domain.basket import Basket, substance
from occledger.domain.market.roots import instrument_of
from occledger.domain.reading import Contract, Kind, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.grammar.deliverables import read_list
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.grammar.symbols import Step
from occledger.infra.reader.tokens import date_at, is_named
from occledger.infra.reader.vocabulary import DATE, DAY, INSTRUMENTS, NO_LONGER_DELIVERS, ROOT

# "deliverable for ABC1 options is now: "
_PRESENT = pattern(rf"""
    DELIVERABLE (FOR|OF) (THE )?(ADJUSTED )?(?P<roots>[A-Z0-9/]{{1,60}}) ({INSTRUMENTS} )?
    (IS NOW | IS | BECAME | WILL (NOW )?BE):?[ ]
""")
# "Effective June 3, 2024, ABC options are adjusted to no longer call for delivery of shares upon exercise"
_NOTHING_LEFT = pattern(rf"""
    EFFECTIVE,? {DAY},? (ALL )?(EXISTING )?(?P<roots>[A-Z0-9/, ]{{1,60}}) {INSTRUMENTS}[ ]
    (ARE | WERE | WILL BE | HAVE BEEN) ADJUSTED {NO_LONGER_DELIVERS} OF .{{1,160}}? UPON EXERCISE
""")
# "shares were cancelled"
_CANCELLED = pattern(r"(SHARES|UNITS|STOCK|ADSS|INTERESTS) (WERE|WAS|HAVE BEEN|WILL BE|ARE) (CANCELL?ED|EXTINGUISHED)")
# "the full aggregate strike"
_FULL_STRIKE = pattern(r"FULL (AGGREGATE|EXTENDED) STRIKE")
# "will consolidate all ABC1 options into ABC"
_CONSOLIDATED = pattern(rf"""
    WILL CONSOLIDATE ALL (ADJUSTED )?(?P<old>{ROOT}) (OPTIONS?|FUTURES)( POSITIONS| SERIES)?
    [ ](IN)?TO (THE )?(STANDARD )?(OPTION SYMBOL )?(?P<new>{ROOT})
""")
# "On June 3, 2024, ABC1 was adjusted to no longer call for delivery"
_LAPSED = pattern(rf"(ON|EFFECTIVE),? {DAY},? ((?!{DATE}).){{1,200}}? {NO_LONGER_DELIVERS}")
# "will be effective at the open on June 3, 2024"
_WHEN = pattern(rf"WILL BE EFFECTIVE [A-Z ]{{0,45}}?{DAY}")


def prose_contracts(copy: Copy, heading: Heading, kinds: list[Kind]) -> list[Contract]:
    if Kind.CONSOLIDATION in kinds:
        return _consolidations(copy, heading)
    if "NO LONGER CALL" not in copy.text:
        return []
    return _expiries(copy, heading) if Kind.RIGHTS_EXPIRATION in kinds else _cancellations(copy, heading)


def with_earlier_expiry(copy: Copy, heading: Heading, kinds: list[Kind], contracts: list[Contract]) -> list[Contract]:
    """Rights may leave the deliverable a day before the consolidation that the table gives."""
    if Kind.RIGHTS_EXPIRATION not in kinds or any(each.old_root == each.new_root for each in contracts):
        return contracts
    later = {each.old_root: each for each in contracts}

    def leads_to_the_table(expiry: Contract) -> bool:
        table = later.get(expiry.old_root)
        if not (table and table.effective and expiry.effective and expiry.effective < table.effective):
            return False
        return substance(expiry.deliverable or ()) == substance(table.deliverable or ())

    expiries = _expiries(copy, heading)
    return [*expiries, *contracts] if all(map(leads_to_the_table, expiries)) else contracts


def keeps_root_and_strikes(contract: Contract) -> bool:
    """No root, strike or position changes, but at most the deliverable."""
    scaled = {contract.strike_divisor, contract.contract_multiplier} - {None, 1}
    return contract.old_root == contract.new_root and not scaled and not contract.strike_reduction


def _expiries(copy: Copy, heading: Heading) -> list[Contract]:
    lapsed = _LAPSED.search(copy.text, heading.end, heading.end + 5000)
    if not lapsed or not copy.ends_after(lapsed.end()):
        return []
    contracts = []
    for step in heading.steps[:50]:
        basket, spans = _present_basket(copy, step.old, lapsed.end())
        if basket:
            contracts.append(_contract(copy, _unrenamed(step), lapsed, basket, spans))
    return contracts


def _cancellations(copy: Copy, heading: Heading) -> list[Contract]:
    text = copy.text
    found = _NOTHING_LEFT.search(text)
    # Only a payment of the whole strike shows that nothing else is left in the basket.
    if not found or not _CANCELLED.search(text) or not _FULL_STRIKE.search(text, found.end()):
        return []
    named = set(found["roots"].replace("/", " ").replace(",", " ").split())
    spans = {"deliverable": copy.span(*found.span())}
    return [_contract(copy, _unrenamed(step), found, (), spans) for step in heading.steps if is_named(step.old, named)]


def _consolidations(copy: Copy, heading: Heading) -> list[Contract]:
    contracts = []
    for found in list(_CONSOLIDATED.finditer(copy.text))[:50]:
        when = _WHEN.search(copy.text, found.end(), found.end() + 400)
        if (
            not when
            or not (copy.ends_after(found.end()) or "MUST USE" in copy.text[when.end() : when.end() + 600])
            or not re.search(rf"\b{found['new']}\b", copy.text[: found.start()])
        ):
            return []
        step = Step(instrument_of(found["old"]), found["old"], found["new"], None, found.span("old"), found.span("new"))
        contracts.append(_contract(copy, step, when, *_present_basket(copy, step.old, heading.end)))
    return contracts


def _unrenamed(step: Step) -> Step:
    return step._replace(new=step.old, new_at=step.old_at)


def _contract(copy: Copy, step: Step, dated: re.Match[str], basket: Basket | None, spans: dict[str, Span]) -> Contract:
    places = {"from": step.old_at, "to": step.new_at, "effective": dated.span("day")}
    return Contract(
        instrument=step.instrument,
        old_root=step.old,
        new_root=step.new or step.old,
        effective=date_at(copy, dated, "day"),
        deliverable=basket,
        spans={name: copy.span(*at) for name, at in places.items()} | spans,
    )


def _present_basket(copy: Copy, root: str, start: int) -> tuple[Basket | None, dict[str, Span]]:
    stated = _PRESENT.finditer(copy.text, start, start + 10000)
    found = next((one for one in stated if is_named(root, one["roots"].split("/"))), None)
    if not found:
        return None, {}
    try:
        listing, end = read_list(copy, found.end(), len(copy.text), lambda at: copy.text.startswith(". ", at))
        if not copy.text.startswith(". ", end):
            raise Unread(end)
    except Unread as unread:
        where = unread.position, unread.position + 60
        copy.hold("deliverable_unread", f"the deliverable is not understood at {copy.quote(*where)}", where)
        return None, {}
    spans = {f"deliverable.{index}": copy.span(*at) for index, at in enumerate(listing.places)}
    return tuple(listing.parts), {"deliverable": copy.span(found.end(), end), **spans}
