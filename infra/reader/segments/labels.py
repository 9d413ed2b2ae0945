"""The labels of OCC's table of terms, and the headings and stock phrases that end a value."""

import re
from enum import Enum
from functools import lru_cache
from typing import NamedTuple

from occledger.domain.market.roots import Instrument
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.vocabulary import CASH_IN_LIEU, CHANGES_TO, DELAYED_SETTLEMENT, INSTRUMENTS


class Field(Enum):
    SUBJECT = "subject"
    DATE = "effective date"
    SYMBOL = "symbol"
    NEW_SYMBOL = "new symbol"
    UNDERLYING = "underlying security"
    DIVISOR = "strike divisor"
    PRICES = "strike prices"
    CONTRACTS = "contract multiplier"
    MULTIPLIER = "multiplier"
    DELIVERABLE = "deliverable"
    ALLOCATION = "settlement allocation"
    CUSIP = "CUSIP"
    OTHER = "remark"

    # Enum's own hash is written in Python, and fields are looked up all the time.
    __hash__ = object.__hash__


class Label(NamedTuple):
    field: Field
    start: int
    end: int
    # Where the next label starts.
    limit: int
    instrument: Instrument | None


_CLASS = r"(ADJUSTED ?)?((FLEX|MINI|STANDARD|WEEKLY|LEAPS?) )?(OPTIONS? ? | (SECURITY )?FUTURES? ?)"
_PLURAL = r"(S|\(S\))?"
_WORDING = {
    Field.SUBJECT: r"SUBJECT",
    Field.OTHER: r"""
        (RECORD | PAYABLE | PAYMENT | MAIL | (NEW |EXISTING )?(EXPIRATION|MATURITY) | ELECTION) DATES?
        | EXISTING (EXPIRATION|MATURITY) | (DELAYED )?SETTLEMENT | PRICING | POSITION LIMITS?
        | (EQUITY|STOCK|TRADING|TICKER|RIGHTS?) SYMBOL | APPLICABLE CONTRACT MONTHS
    """,
    Field.DATE: r"((CONSOLIDATION |ANTICIPATED )?EFFECTIVE ? | EX-(DISTRIBUTION |DIVIDEND )? ? | \bEX )?DATES?",
    Field.NEW_SYMBOL: rf"NEW ?({_CLASS}|ADJUSTED |FLEX )?SYMBOL{_PLURAL}",
    Field.SYMBOL: rf"({_CLASS}|ADJUSTED |FLEX )(ROOT )?SYMBOL{_PLURAL}",
    Field.UNDERLYING: r"(NEW )?UNDERLYING( SECURITY| SECURITIES)?( SYMBOLS?)?",
    Field.DIVISOR: r"(STRIKE|SETTLEMENT)( PRICE)? DIVISOR",
    Field.PRICES: rf"((OPTIONS? )?STRIKE( ?/ ?SETTLEMENT)? | (FUTURES )?SETTLEMENT) PRICE{_PLURAL} | STRIKES",
    Field.CONTRACTS: r"CONTRACTS? MULTIPLIER | (NUMBER|NO\.) OF CONTRACTS",
    Field.MULTIPLIER: r"(NEW )?(PREMIUM |STRIKE/PREMIUM )?MULTIPLIER",
    Field.DELIVERABLE: r"(NEW ?|ADJUSTED )?DELIVERABLES?([ /]{0,2}(PER ?)?CONTRACT)?",
    Field.ALLOCATION: r"(SETTLEMENT )?ALLOCATIONS?",
    Field.CUSIP: rf"(NEW )?CUSIP{_PLURAL}( NUMBERS?| #)?( \(NEW\))?",
}
# "New Deliverable Per Contract:"
_BEFORE_COLON = pattern("(" + "|".join(f"(?P<{field.name}>{words})" for field, words in _WORDING.items()) + ") ?:$")
# Read backwards from a colon, the words that any label is made of. Few such runs exist, so each is matched only once.
_WORDS = {form for word in re.findall("[A-Z]{2,}", " ".join(_WORDING.values())) for form in (word, word.rstrip("S"))}
# ":ETAD EVITCEFFE"
_BACKWARDS = pattern(f"([ :/()#.-]|{'|'.join(word[::-1] for word in sorted(_WORDS, key=len, reverse=True))}|S)*.?")
# "Deliverable Per Contract 100": OCC itself often leaves the colon off this one.
_BARE_DELIVERABLE = pattern(r"DELIVERABLE PER CONTRACT(?! ?: | [ ](IS|WILL|WAS|OF|FOR|BECAME|REMAINS)\b)")
# "ABC changes to 2"
_ROOT_FOLLOWS = pattern(rf"({CHANGES_TO}[ ] | NEW/)\d?$")
_LONGEST = 48

# What may follow a value without being part of it.
SECTION = rf"""
    (THE )?PRICING\b | (?<!TO ){DELAYED_SETTLEMENT}\b | BACKGROUND\b | DISCLAIMER\b  # headings
    | ACCELERATION OF (EXPIRATION|MATURIT) | (IMPORTANT )?EXERCISE CONSIDERATIONS?\b | SPECIAL RISKS\b
    | ((OPTIONS?|FUTURES?) )?CONTRACT ADJUSTMENTS?\b | (OLD|CURRENT) (NEW )?STRIKE
    | FOR QUESTIONS REGARDING\b | THE DETERMINATION TO ADJUST\b | THE SETTLEMENT ALLOCATION\b  # stock sentences
    | SETTLEMENT (IN|OF|FOR|THE|OCC)[ ] | OCC WILL DELAY\b | THE UNDERLYING PRICE\b | UNTIL THE {CASH_IN_LIEU}\b
    | TERMS OF THE\b | PURSUANT TO (OCC|RULE|ARTICLE)\b | ALL CLEARING MEMBERS ARE\b | THIS INFORMATION MEMO PROVIDES\b
    | (THE )?(ADJUSTED )?[A-Z0-9/]{{1,30}} (OPTIONS?|FUTURES|DELIVERABLES?|EXERCISES?)\b[A-Z ,/]{{0,50}}
        [ ]SUBJECT TO {DELAYED_SETTLEMENT}
"""
REMARK = rf"""
    (?!NOTE\d: (1\) |\d{{1,4}} ))  # NOTE1 is a root
    \(?(PLEASE )?NOTES?( ?\d?[:-]| THAT\b) | N\.B\. | OPERATIONALLY\b | THESE STRIKES\b
    | ONCE (THE [A-Z -]{{1,50}} (IS|ARE|HAS BEEN) )?DETERMINED\b | \(?SEE [A-Z ]{{0,30}}BELOW\b
    | CASH WILL BE PAID IN LIEU\b | (NO )?FRACTIONAL ([A-Z]{{1,6}} )?SHARES WILL\b
    | (THE |ADJUSTED )?[A-Z0-9/]{{1,30}} ({INSTRUMENTS} | (OPTION )?DELIVERABLE) WILL NOT BE (FURTHER )?ADJUSTED
    | THE (OPTION|FUTURES) SYMBOLS? [A-Z0-9/, ]{{0,40}}WILL (NOT CHANGE | REMAIN UNCHANGED)
    | (STRIKE PRICES AND )?ALL OTHER (OPTION|FUTURES|CONTRACT) TERMS WILL (NOT CHANGE | REMAIN)
    | \[?(ANY|ALL) (FLEX|WEEKLY|ACTIVE) [^:]{{0,160}} ADJUSTED IN (A|THE) (SIMILAR |SAME )?MANNER
    | THE CASH (IN LIEU OF FRACTIONAL SHARES? )?PORTION OF THE (OPTION |FUTURES )?DELIVERABLE (WILL )?REMAIN
"""
# "Delayed Settlement"
A_SECTION = pattern(rf"{SECTION} | SETTLEMENT\b(?! FEE)")
# "Please note that"
A_REMARK = pattern(REMARK)
# "Common Shares Pricing"
NEXT_SECTION = pattern(rf"(?<= )({SECTION})")


def find_labels(text: str) -> list[Label]:
    found: list[tuple[int, int, Field]] = []
    for bare in _BARE_DELIVERABLE.finditer(text):
        start = bare.start() - 4 if text.endswith("NEW ", 0, bare.start()) else bare.start()
        found.append((start, bare.end(), Field.DELIVERABLE))
    bare_ends = {end for _, end, _ in found}
    colon = previous = 0
    while colon := text.find(":", colon) + 1:
        run = _BACKWARDS.match(text[max(previous, colon - _LONGEST) : colon][::-1])
        label = _label(run[0][::-1]) if run else None
        # In "Per Contract Multiplier:", the word "Contract" belongs to the deliverable.
        if label and (rest := colon - label[0] + len("CONTRACT")) in bare_ends:
            label = _label(text[rest:colon])
        # In "NEW remains NEW Deliverable:", the word is a root.
        if (
            label
            and text.startswith("NEW ", at := colon - label[0])
            and _ROOT_FOLLOWS.search(text, max(0, at - 14), at)
        ):
            label = _label(text[at + len("NEW ") : colon]) if label[1] is not Field.NEW_SYMBOL else label
        if label and not text.endswith(("UPDATE:", "UPDATES:"), 0, colon):
            found.append((colon - label[0], colon, label[1]))
        previous = colon
    found.sort(key=lambda label: label[0])
    limits = [start for start, _, _ in found[1:]] + [len(text)]
    return [
        Label(field, start, end, max(end, limit), _instrument(text[start:end]))
        for (start, end, field), limit in zip(found, limits, strict=False)
    ]


@lru_cache(maxsize=4096)
def _label(words: str) -> tuple[int, Field] | None:
    """The length and the field of the label that these words end in."""
    found = _BEFORE_COLON.search(words)
    return (len(found[0]), Field[str(found.lastgroup)]) if found else None


def _instrument(wording: str) -> Instrument | None:
    if "FUTURE" in wording or wording.startswith(("SETTLEMENT PRICE", "SETTLEMENT DIVISOR")):
        return "future"
    return "option" if "OPTION" in wording or "FLEX" in wording else None
