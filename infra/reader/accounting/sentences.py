"""Cuts what lies outside a memo's heading and table rows into sentences, sums and lists."""

from collections.abc import Iterator

from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import skip
from occledger.infra.reader.vocabulary import MONEY, NUMBER, ROOT

_OPENER = r"(THE|THIS|THESE|ONLY|OCC|EACH|IF|AS A|IT|THEY|ALL|ON|CASH|HOLDERS|SHAREHOLDERS|UNDER|PURSUANT)"
_LABEL = r"""(
    PURCHASER | OFFEROR | SECURITY TO BE PURCHASED | QUANTITY | SUBSCRIPTION (PRICE|AGENT) | PRICE | DEPOSIT[AO]RY
    | EXPIRATION(?<!EXISTING EXPIRATION) | GUARANT(Y|EE) PERIOD | DISTRIBUTION RATIO | RECORD DATE | PAYABLE DATE
    | NOTES? | SUB-CATEGORY | CATEGORY
)"""
_LAST = r"""["')\]]?(?= |$)"""
# Every branch opens with a plain character, so that `re` can skip all others.
# "shares. ": a full stop, a colon that introduces something, or the start of a label or a section
_END = pattern(rf"""
    \.(?<!\bINC\.)(?<!\bCORP\.)(?<!\bLTD\.)(?<!\bCO\.)(?<!\bNO\.)(?<![ .(][A-Z]\.){_LAST} | !{_LAST} | \?(?<! \?){_LAST}
    | \.(?= {_OPENER} )(?<!E\.G\.)(?<!I\.E\.)(?<![AP]\.M\.) | :(?<=FOLLOWS:) | :(?<=BELOW:) | :(?<=OFFER:)
    | \)(?<=\d{{5}}\))(?= (ADDITIONALLY|{_OPENER})\b(?<!ON))
    | [ ](?={_LABEL}: | DISCLAIMER\b | CONTRACT ADJUSTMENT([ ?-]{{1,3}}(OPTIONS|FUTURES))? ?$)
        (?<!\bA )(?<!THE )(?<!\bNO )
""")
# "Inc. Trading": a point that ends a sentence only where a paragraph ends too
_ABBREVIATION = pattern(r"\.(?<=[CPD]\.) (?!COMMON|CLASS|OPTIONS|\()")
# "Delayed Settlement ": the title of a section, which a sentence or the next title follows
_TITLE = pattern(r"""(
    (OPTIONS? |FUTURES )?CONTRACT ADJUSTMENTS?([ :?(-]{1,4}(OPTION|FUTURE)S?\)?(?= ?$| NOTE))? | DISCLAIMER | BACKGROUND
    | PRICING | DELAYED SETTLEMENT | SETTLEMENT(?=:|[ ](THE|OCC)[ ]|[ ]?$)
    | ACCELERATION OF (EXPIRATION|MATURITIE)S? | SPECIAL RISKS
    | (IMPORTANT )?EXERCISE CONSIDERATIONS? | NO EXERCISE RESTRICTIONS
    | BROKER.TO.BROKER SETTLEMENT(?= PURSUANT| THE| OCC)
    | RIGHTS EXPIRATION(?= THE) | THE MERGER: (INDIVIDUAL SHARE ELECTIONS|AGGREGATE TERMS) | (PLEASE )?NOTES? ?\d?[:-]
    | (SUB-)?CATEGORY:[A-Z /]{0,40}$ | BUSINESS SENSITIVE | \#\d{4,6} | OR,
)(?![A-Z])(?! (IS|WAS|WILL|HAS|OF|FOR|DESCRIBED|SET)\b)[ :.-]*""")
# "Old Strike New Strike 90.00 30.00", which is checked against the divisor
STRIKE_TABLE = pattern(r"(OLD|CURRENT) (NEW )?STRIKES?( ?(OLD|NEW|STRIKES?|PRICES?|\$?[\d.,]+)(?![A-Z]))+")
_SYMBOL = r"[A-Z]{1,6}(\.[A-Z]{1,3}| (WS|RT|WT)\b)?(?![A-Z0-9])"
_TERM = rf"""(\(?\$?{NUMBER}\)?( ?(X )?\( ?(\$?{NUMBER}|{_SYMBOL}) ?\)| X {_SYMBOL}| {_SYMBOL}(?= ?[+=]))?
    | \(?{_SYMBOL}\)?( \({NUMBER}\))?)"""
# " = 0.25 (CD) + 1.10": the right of a pricing formula, and of its worked example
FORMULA = pattern(rf"( ?[=+-] ?({_TERM}( X {NUMBER})? | \({NUMBER} {_SYMBOL}\))){{1,40}}")
# "AB1/2AB1 "
PRICED_ROOTS = pattern(rf"(?<![A-Z0-9.$]){ROOT}( ?/ ?{ROOT}){{0,10}} ?$")
_OPERAND = rf"(\$?{NUMBER} | \([^=:]{{0,60}}?\)+)"
# "0.25 x $40.00 = $10.00 per AB1 Contract"
SUM = pattern(rf"""
    (?<![\d.$,]){_OPERAND}(( [A-Z]{{1,10}}){{0,3}}? ?[X+=-] ?{_OPERAND}){{0,12}}( [A-Z]{{1,10}}){{0,2}} ?= ?
    (?P<result>{MONEY})(?! ?[X+=-] ?[$\d(])
    (( CASH)? PER (ADJUSTED )?([A-Z0-9/, ]{{0,40}}?CONTRACT | {ROOT}))?
""")
_NO_CELL = r"(WILL|SHALL|MUST|IS|ARE|WAS|WERE|HAS|HAVE|NOT|NO|NOW|BECOMES?|DELIVERS?|EACH|INSTEAD)\b"
# "Acme Inc. 2ABC ABC P 6/21/2024 40": cells without a verb, down to the last figure
ROWS = pattern(rf"((?!{_NO_CELL})[^ ]+ ){{0,40}}?(?!{_NO_CELL})[^ ]*\d\)?(?= |$) ?")


def sentences(copy: Copy, start: int, end: int) -> Iterator[Span]:
    text = copy.text
    stops = {end, *(found.end() for found in _END.finditer(text, start, end))}
    for found in _ABBREVIATION.finditer(text, start, end):
        if copy.original[slice(*copy.span(found.start(), found.end() + 1))].count("\n") > 1:
            stops.add(found.end())
    for stop in sorted(stops):
        start = skip(text, start, stop, " .,;:-*)]?")
        while title := _TITLE.match(text, start, stop):
            start = title.end()
        if start < stop:
            yield start, stop - (text[stop - 1] == " ")
        start = stop


def outside(spans: list[Span], start: int, end: int) -> Iterator[Span]:
    """The stretches between `start` and `end` that none of the spans covers."""
    for first, last in sorted(spans):
        if min(first, end) > start:
            yield start, min(first, end)
        start = max(start, last)
    if start < end:
        yield start, end
