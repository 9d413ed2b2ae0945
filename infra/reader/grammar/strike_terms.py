"""What happens to strikes, or to a future's settlement price, where a memo says it in words."""

import datetime as dt
from decimal import Decimal
from typing import NamedTuple

from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.grammar.arithmetic import comes_to
from occledger.infra.reader.grammar.rounding import ROUNDED_TO
from occledger.infra.reader.segments.labels import NEXT_SECTION
from occledger.infra.reader.tokens import date_at, number, skip
from occledger.infra.reader.vocabulary import ASIDE, DATE, NUMBER, UNCHANGED

_SUBJECT = rf"""((
    ALL | THE | EACH | PREVIOUS | PRIOR | DAY['?]?S? | EXISTING | OUTSTANDING | FUTURES | OPTION | STRIKES?
    | SETTLEMENT | EXERCISE | PRICES? | WILL | SHALL | BE | ARE | ADJUSTED | BY | ON | OF | FOR | FROM | {DATE},?
    | [A-Z]{{1,6}}\d[A-Z]? | (?!NO)[A-Z]{{1,5}}(?= STRIKE| SETTLEMENT)  # a root
) ){{0,14}}"""
_CHANGE = rf"""
    ((?P<reduced>(REDUC|DECREAS)(ED?|ING)( THEM| EACH)? BY | SUBTRACTING) | DIVID(ED?|ING)( THEM| EACH)? BY)
    [ ]\$?(?P<figure>{NUMBER})(?! ?%|/| CENTS| PERCENT| FOR\b| \d/)
"""
# "6/3/24 - All strike prices will be reduced by 1.50"
_STATEMENT = pattern(rf"((?P<day>{DATE}) ?[-:] ?)?{_SUBJECT}({UNCHANGED} | NOT CHANGE\b | {_CHANGE})")
# "divided by 2"
_A_CHANGE = pattern(_CHANGE)
# " per share and rounded to the nearest penny."
_ROUNDING = pattern(rf"""
    ( PER SHARE)?(,?( AND)? ({ROUNDED_TO} | ROUND(ED|ING) TO [A-Z0-9]{{1,5}} DECIMAL PLACES))?
    \.?( ?{ASIDE})?
""")
# "For example"
_ILLUSTRATION = pattern(r"FOR EXAMPLE | E\.G\. | EXAMPLE: | SEE (THE )?(TABLE|BELOW|ATTACHED)")
# "a strike of 10.00 will be reduced to 8.50"
_EXAMPLE = pattern(rf"STRIKE OF \$?(?P<old>{NUMBER}) (WILL BE|IS) REDUCED TO \$?(?P<new>{NUMBER})")


class StrikeChange(NamedTuple):
    divisor: Decimal | None
    reduction: Decimal | None
    day: dt.date | None
    at: Span

    @property
    def adjusts(self) -> bool:
        return bool(self.reduction) or self.divisor not in (None, 1)


def read_strike_changes(copy: Copy, start: int, end: int, stacked: bool) -> tuple[list[StrikeChange], int]:
    text = copy.text
    changes: list[StrikeChange] = []
    position = start
    while len(changes) < 10 and (found := _STATEMENT.match(text, skip(text, position, end, " .;"), end)):
        if changes and not (found["day"] and changes[-1].day):
            break
        figure = number(found["figure"]) if found["figure"] else Decimal(1)
        divisor, reduction = (None, figure) if found["reduced"] else (figure, None)
        at = found.span("figure") if found["figure"] else found.span()
        changes.append(StrikeChange(divisor, reduction, date_at(copy, found, "day"), at))
        rounding = _ROUNDING.match(text, found.end(), end)
        position = rounding.end() if rounding else found.end()
        if not stacked and _ILLUSTRATION.match(text, skip(text, position, end, " .,"), end):
            section = NEXT_SECTION.search(text, position, min(end, position + 600))
            position = section.start() if section else min(end, position + 600)
        _check_remainder(copy, changes[-1], figure, found.end(), position)
    if not changes:
        raise Unread(start)
    return changes, position


def _check_remainder(copy: Copy, change: StrikeChange, figure: Decimal, start: int, end: int) -> None:
    for other in _A_CHANGE.finditer(copy.text, start, end):
        if number(other["figure"]) != figure:
            raise Unread(other.start())
    for example in _EXAMPLE.finditer(copy.text, start, end):
        if change.reduction and not comes_to(number(example["old"]) - change.reduction, number(example["new"])):
            message = f"strikes fall by {change.reduction}, but the example says {copy.quote(*example.span())}"
            copy.hold("strike_table", message, example.span())
