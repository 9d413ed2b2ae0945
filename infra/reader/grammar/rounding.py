"""The increment to which a memo rounds adjusted strikes. Cents are usual; older memos round to eighths."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from occledger.domain.basket import CENT
from occledger.domain.market.symbols import is_strike_increment
from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import number, sentence_end
from occledger.infra.reader.vocabulary import NUMBER

_NAMED = {
    **dict.fromkeys(("PENNY", "CENT", "HUNDREDTH"), "0.01"),
    **dict.fromkeys(("NICKEL", "FIVE CENTS"), "0.05"),
    **dict.fromkeys(("DIME", "TEN CENTS", "TENTH"), "0.1"),
    **dict.fromkeys(("DOLLAR", "POINT"), "1"),
    "SIXTEENTH": "0.0625",
    "EIGHTH": "0.125",
    "QUARTER": "0.25",
    "HALF": "0.5",
}
_PLACES = {"ONE": 1, "TWO": 2, "THREE": 3, "FOUR": 4}
_REACH = 240

ROUNDED_TO = rf"""
    ROUND(ED|ING|S)?( OFF)?( (THE |ALL )?(ADJUSTED |NEW )?(STRIKES|STRIKE PRICES))? TO[ ]
    ((THE )?(NEAREST|CLOSEST) (WHOLE |ONE[ -])?(
        1/(?P<parts>[1-9]\d?)(TH)? | (?P<cents>\d\d?) CENTS? | \$?(?P<figure>{NUMBER})(?!/)
        | (?P<named>{"|".join(_NAMED)})
    )\b( \(\$?[\d./]{{3,6}}\))?(( OF A| OF ONE)?[ -](POINT|DOLLAR)\b)?
    | (?P<places>\d|{"|".join(_PLACES)}) DECIMAL PLACES?)"""
# "rounded to the nearest 1/8 of a point"
_ROUNDED_TO = pattern(ROUNDED_TO)
# "rounded"
_ROUNDS = pattern(r"\b(ROUND(ED|ING|S)?(?! LOT) | TRUNCATED? | TO THE NEAREST)\b")
# "exercise prices"
_STRIKES = pattern(r"\bSTRIKES?\b | EXERCISE PRICE")
# "fractional shares"
_SOMETHING_ELSE = pattern(r"FRACTIONAL ([A-Z]{1,6} )?(SHARE|UNIT|ADS) | WHOLE (SHARE|UNIT|ADS) | SETTLEMENT PRICE")
# "shares. "
_CLAUSE_START = pattern(r"[.;] | (?<=[A-Z]):")
# " for strikes above"
_QUALIFIED = pattern(
    r",? (FOR(?! EXAMPLE) | IF | WHERE | WHEN | EXCEPT | UNLESS | ABOVE | BELOW | OR | ONLY | BUT | OF | UP | DOWN)\b"
)
# "not be "
_NEGATED = pattern(r"\b(NOT|NEVER) (BE )?$")


class Rounding(NamedTuple):
    increment: Decimal
    at: Span


def read_rounding(copy: Copy, start: int) -> Rounding | None:
    """None where strikes go to the cent. Any other rounding that is not understood holds the memo."""
    text = copy.text
    stated: dict[Decimal, Span] = {}
    for position, end in _roundings_of_strikes(text, start):
        if increment := _increment(text, position):
            stated.setdefault(increment.increment, increment.at)
        else:
            message = f"the rounding of strikes is not understood: {copy.quote(position, end)}"
            copy.hold("terms_unread", message, (position, end))
    if len(stated) > 1:
        copy.hold("terms_unread", "the memo rounds strikes in more than one way", [*stated.values()][-1])
    return next((Rounding(increment, at) for increment, at in stated.items() if increment != CENT), None)


def _roundings_of_strikes(text: str, start: int) -> Iterator[Span]:
    done = start
    for word in _ROUNDS.finditer(text, start):
        if word.start() < done:
            continue
        first = max(start, word.start() - _REACH)
        for mark in _CLAUSE_START.finditer(text, first, word.start()):
            # A row of a table begins with its label.
            if mark[0] == ":":
                first = max(first, mark.start() - len("STRIKE/SETTLEMENT PRICES"))
            elif text[mark.end()] == " " and not text.endswith(("E.G", "I.E"), 0, mark.start()):
                first = mark.end()
        end = sentence_end(text, word.end(), word.end() + 70)
        done = min(end, word.end() + 40)
        # What follows a colon belongs to the next row.
        ahead = text[word.end() : end]
        ahead = ahead.partition(":")[0].rsplit(" ", 2)[0] if ":" in ahead else ahead
        strikes = [found.end() for found in _STRIKES.finditer(text, first, word.start())]
        if strikes or _STRIKES.search(ahead):
            between = text[strikes[-1] if strikes else first : word.start()]
            shared = between.startswith(("/", " AND SETTLEMENT", " PRICES AND SETTLEMENT"))
            if shared or not (_SOMETHING_ELSE.search(between) or "WHOLE SHARE" in ahead):
                yield word.start(), end


def _increment(text: str, position: int) -> Rounding | None:
    found = _ROUNDED_TO.match(text, position)
    if not found or _QUALIFIED.match(text, found.end()) or _NEGATED.search(text, max(0, position - 12), position):
        return None
    if found["parts"]:
        increment = 1 / Decimal(found["parts"])
    elif found["places"]:
        increment = Decimal(1).scaleb(-int(_PLACES.get(found["places"], found["places"])))
    elif found["cents"]:
        increment = Decimal(found["cents"]) * CENT
    else:
        increment = number(found["figure"] or _NAMED[found["named"]])
    return Rounding(increment, found.span()) if is_strike_increment(increment) else None
