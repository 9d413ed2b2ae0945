"""The end of a delayed settlement, and accelerated expirations."""

from occledger.domain.market.roots import Instrument
from occledger.domain.reading import Acceleration, Contract, Settlement
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import A_ROOT, date_at, is_named, sentence_end
from occledger.infra.reader.vocabulary import DATE, DAY, DELAYED_SETTLEMENT, ROOT

# "no longer subject to delayed settlement"
_RELEASED = pattern(rf"""
    NO LONGER (BE )?(SUBJECT TO {DELAYED_SETTLEMENT} | DELAYED | DELAY (THE )?SETTLEMENT)
    | NOW THAT [^.]{{0,160}} (DETERMINED|CONFIRMED|KNOWN|AVAILABLE|ELIGIBLE)
    | WILL REQUIRE [^.]{{0,100}} DURING THE PERIOD | {DELAYED_SETTLEMENT} (WILL BE|HAS BEEN|IS) (LIFTED|REMOVED|ENDED)
""")
# "once the price is known"
_NOT_YET = pattern(r"\b(ONCE|WHEN|UNTIL|IF|UPON)\b")
# "from June 3, 2024 through June 12, 2024"
_WINDOW = pattern(rf"(PERIOD (OF |FROM )?|FROM |BETWEEN )(?P<first>{DATE}),? (THROUGH|THRU|TO|AND) (?P<last>{DATE})")
# "effective June 13, 2024"
_FROM = pattern(rf"EFFECTIVE,? (ON )?{DAY}")
# "advanced to June 21, 2024"
_ADVANCED = pattern(rf"((ADVANCED|ACCELERATED) (TO|ON) | NEW (EXPIRATION|MATURITY) DATE:) {DAY}")
# "Option Symbol: ABC Existing Expiration: All months New Expiration Date: "
_LISTED = pattern(rf"""
    OPTION SYMBOLS?: (?P<roots>{ROOT}( ?/ ?{ROOT}){{0,20}}) EXISTING EXPIRATIONS?: ALL MONTHS NEW EXPIRATION DATE: $
""")


def read_settlements(copy: Copy, start: int, roots: list[str], contracts: list[Contract]) -> list[Settlement]:
    text = copy.text
    if not any(words in text for words in ("NO LONGER", "NOW THAT", "THE PERIOD", "LIFTED", "REMOVED", " ENDED")):
        return []
    found = _RELEASED.search(text, start)
    if not found:
        return []
    opening = max(text.rfind(". ", start, found.start()) + 2, found.start() - 200, start)
    end = sentence_end(text, found.end(), found.end() + 400)
    if _NOT_YET.search(text[opening : found.start()]) and not found[0].startswith("NOW"):
        return []
    window = _WINDOW.search(text, opening, end) or _WINDOW.search(text, end, end + 400)
    day = _FROM.search(text, found.end(), end) or _FROM.search(text, opening, found.start())
    last = {contract.new_root: contract for contract in contracts}
    waiting = {root for root, contract in last.items() if any(part.delayed for part in contract.deliverable or ())}
    if not contracts and ("WILL CONTINUE TO" in text or "REMAIN SUBJECT" in text or "REMAINS SUBJECT" in text):
        return []
    return [
        Settlement(
            root=root,
            effective=date_at(copy, day, "day") if day else None,
            exercised_from=date_at(copy, window, "first") if window else None,
            exercised_through=date_at(copy, window, "last") if window else None,
            span=copy.span(found.start(), end),
        )
        for root in roots
        if root not in waiting
    ]


def read_accelerations(copy: Copy, start: int, roots: dict[str, Instrument]) -> list[Acceleration]:
    text = copy.text
    if "ADVANCED" not in text and "ACCELERATED" not in text and "NEW EXPIRATION" not in text:
        return []
    accelerations: dict[str, Acceleration] = {}
    for found in list(_ADVANCED.finditer(text, start))[:50]:
        if (expiration := date_at(copy, found, "day")) is None:
            continue
        before = text[max(start, found.start() - 170) : found.start("day")]
        # A memo on several classes names each above its new expiration.
        listed = None if roots else _LISTED.search(before)
        for root in A_ROOT.findall(listed["roots"]) if listed else _accelerated(before.rpartition(". ALL ")[2], roots):
            stated = Acceleration(root=root, expiration=expiration, span=copy.span(*found.span("day")))
            if (known := accelerations.setdefault(root, stated).expiration) != expiration:
                message = f"the new expiration of {root} is given as {known} and as {expiration}"
                copy.hold("dates", message, found.span("day"))
    return list(accelerations.values())


def _accelerated(sentence: str, roots: dict[str, Instrument]) -> list[str]:
    """Options expire and futures mature. Among several classes, a sentence that names some means only those."""
    instrument = "future" if "MATURIT" in sentence[-120:] or "option" not in roots.values() else "option"
    alike = [root for root in roots if roots[root] == instrument]
    words = set(A_ROOT.findall(sentence))
    named = [root for root in alike if is_named(root, words)]
    return named if named and instrument == "option" else alike
