"""Which words of a table are understood. The grammar passes over asides and tails, so each value is looked at again."""

from collections.abc import Iterator

from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting import words
from occledger.infra.reader.accounting.sentences import outside
from occledger.infra.reader.assembly.tables import Row, Table
from occledger.infra.reader.segments.labels import Field

_SAME = "no not change unchanged adjustment adjusted remain same n"
_EXAMPLE = f"{_SAME} example premium strike price dollar extension yield equal value multiplier calculate purpose point"
_SYMBOLS = f"{_SAME} become became consolidate effective deliverable new flex leap leaps weekly mini wrap jan trading"
_WORDS = {
    Field.MULTIPLIER: words.words(_EXAMPLE),
    Field.DIVISOR: words.words(f"{_EXAMPLE} divide become table"),
    Field.CONTRACTS: words.words(f"""
        {_EXAMPLE} double triple quadruple quintuple multiply multiplied increase factor times fold number position held
        become one two three four five six seven eight nine ten twofold threefold fourfold fivefold new old holder
    """),
    Field.PRICES: words.words(f"""
        {_EXAMPLE} previous settlement exercise reduce decrease subtract divide round nearest penny cent decimal
        place two
        four share table attached symbol ex start deliverable include cash component distribution amount one only eighth
        up down become
    """),
    Field.SYMBOL: words.words(_SYMBOLS),
    Field.NEW_SYMBOL: words.words(_SYMBOLS),
    Field.UNDERLYING: words.words(f"{_SYMBOLS} share stock"),
}
# "premium": a word, but no part of a root
_WORD = pattern(r"(?<![A-Z0-9])[A-Z]+(?![A-Z0-9]|\.? ?\d\d?, \d{4})")
# " (": where the words that the grammar passes over may start
_ASIDE = pattern(r"\( | \.[ ] | FOR EXAMPLE")
# "instead": what the free words of an item, such as a deduction or a description, have no reason to say
_NOT_IN_AN_ITEM = pattern(r"""
    \b(INSTEAD | EXCEPT | FLEX | STRIKES? | REPLACED | IN PLACE OF | NO LONGER | WILL NOT | THEREAFTER | ONLY
    | BUT)\b | ;
""")
# " The board has": an item without a full stop has taken in the next sentence
_RUNS_ON = pattern(r"""
    [ ](?<!THAT )(?<!WHICH )(?<!AS )(?<!\) )(?<!: )(THE|THESE|EACH|OCC|HOLDERS|STRIKES|OPEN|IT|[A-Z]+\d?(?= OPTIONS))
    ( (?!THAT|WHICH|WHO)[A-Z]+){0,2} (WILL|SHALL|HAS|HAVE)\b(?! BE BASED| RECEIVE)
""")
# ", and 2) ", or the roots or the day that head a list
_GLUE = pattern(r"""
    ([ ,;.:/()+-] | \d | (AND|PLUS|FOR|ON|EFFECTIVE|ADJUSTED|OPTIONS|FUTURES|[A-H])\b | [A-Z]{3,9}(?= \d\d?, )
    | [A-Z]{1,6}(\d[A-Z]?\b|(?= ?[:/)-]| ?$| 1\))))*+
""")


def understood_rows(text: str, table: Table, symbols: frozenset[str]) -> Iterator[Span]:
    for row in table.rows:
        yield row.label
        if row.field is Field.DELIVERABLE:
            yield from _items(text, table, row)
        elif row.field is Field.DATE:
            # A condition in place of a day is prose.
            if table.day and table.day.value:
                yield row.value
        elif row.field in _WORDS:
            yield row.value[0], _plain_end(text, row, symbols)
        else:
            yield row.value


def _plain_end(text: str, row: Row, symbols: frozenset[str]) -> int:
    start, end = row.value
    aside = start if row.field is Field.UNDERLYING else (found := _ASIDE.search(text, start, end)) and found.start()
    if aside is None:
        return end
    for word in _WORD.finditer(text, aside, end):
        if (base := words.base(word[0])) in words.NEUTRAL or base in _WORDS[row.field] or word[0] in symbols:
            continue
        if word[0].endswith("DAY") or (row.field is Field.UNDERLYING and not _ASIDE.search(text, start, word.start())):
            continue
        return max(aside, *(text.rfind(mark, start, word.start()) for mark in (" (", ". ")))
    return end


def _items(text: str, table: Table, row: Row) -> Iterator[Span]:
    places = [place for listing in table.listings for place in listing.places]
    for start, end in places:
        stray = _NOT_IN_AN_ITEM.search(text, max(start, text.find(")", start, end)), end)
        stray = stray or _RUNS_ON.search(text, start, end)
        yield start, stray.start() if stray else end
    for start, end in outside(places, *row.value):
        if _GLUE.fullmatch(text, start, end) or (start == row.value[0] and "BASED ON" in text[start:end]):
            yield start, end
