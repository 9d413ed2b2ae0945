"""A sentence as its clauses: each an outline of words, with its figures, days and symbols set apart."""

import datetime as dt
import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting.standard import KNOWN
from occledger.infra.reader.accounting.words import base
from occledger.infra.reader.tokens import A_WORD, number, parse_date, ticker
from occledger.infra.reader.vocabulary import DATE, MONEY, NUMBER, WEEKDAY

_UNITS = (
    "ZERO|ONE|TWO|THREE|FOUR|FIVE|SIX|SEVEN|EIGHT|NINE|TEN|ELEVEN|TWELVE|THIRTEEN|FOURTEEN|FIFTEEN|SIXTEEN|SEVENTEEN"
    "|EIGHTEEN|NINETEEN"
)
_TENS = "TWENTY|THIRTY|FORTY|FIFTY|SIXTY|SEVENTY|EIGHTY|NINETY"
_SPELLED = {word: value for value, word in enumerate(_UNITS.split("|"))} | {
    word: 10 * value for value, word in enumerate(_TENS.split("|"), 2)
}
_NOT_A_VALUE = {"DAY": "DAYS", "MONEY": "MONIES", "COUNT": "COUNTS", "ROOT": "ROOTS", "PERCENT": "PART", "SYM": "NAME#"}
_NUMERAL = rf"({_UNITS}|{_TENS}|HUNDRED|THOUSAND)\b"
_FIGURE = rf"({NUMBER} | {_NUMERAL}([ -]{_NUMERAL}){{0,5}}( \(\d+\))?)"
_RATIO = rf"{_FIGURE}([ -]FOR[ -]|:){_FIGURE}"
_MONTH = "(JANUARY|FEBRUARY|MARCH|APRIL|MAY|JUNE|JULY|AUGUST|SEPTEMBER|OCTOBER|NOVEMBER|DECEMBER)"
# "$12.50": one value, or one word
_TOKEN = pattern(rf"""(?<![A-Z0-9])(?=[A-Z0-9$.(#;])(
    (?P<day>{WEEKDAY}?(?P<date>{DATE}))
    | (?P<memo>((OCC )?INFO(RMATION)? ?)?MEMO(S|RANDUM)?:? ?(\# ?|NO\. ?|NUMBER )?\d{{5,6}} | \# ?\d{{5,6}})
    | (?P<when>\d\d?(:\d\d)? ?[AP]\.?M\b\.? | \d\d?:\d\d | (MID-?|{_MONTH},? )?(19|20)\d\d(?![\d.,]\d| [A-Z]* ?SHARES))
    | (?P<loose_day>{_MONTH} \d\d?(ST|ND|RD|TH)?\b)
    | (?P<rule>(RULES?|SECTIONS?|ARTICLE|CHAPTER|FORM|INTERPRETATION) ([IVX]+\b|\.?\d+[A-Z]?(\.\d+)?(\([A-Z]\))?)
        (,? (AND |OR )?\d+A?\b){{0,4}}
        | (1-)?\d{{3}}-\d{{3}}-\d{{4}} | 1-8\d\d-[A-Z]+ | [A-Z0-9._]{{1,40}}@[A-Z.]{{1,40}} | (WWW\.|HTTP)[^ ]{{1,200}}
        | \d\d?-[KQ]\b | [SF]-\d\b | T ?\+ ?\d | \d\d?(ST|ND|RD|TH)\b | (?=[A-Z0-9]{{0,4}}\d\d)[0-9A-Z]{{8}}\d\b
        | \(?\d\)(?= |$))
    | (?P<sum>({MONEY}|{NUMBER}) [MB]ILLION | (BETWEEN|FROM|THAN|OF) {_RATIO} (AND|TO|N?OR)( [A-Z]+){{0,3}} {_RATIO})
    | (?P<period>{_FIGURE}[ -]((BUSINESS|TRADING|CALENDAR)[ -])?(DAY|MINUTE|HOUR|MONTH|YEAR)S?\b)
    | (?P<ratio>(?P<new>{_FIGURE})([ -]FOR[ -]|:)(?P<old>{_FIGURE}))
    | (?P<money>{MONEY}) | (?P<percent>{_FIGURE})( ?%| PERCENT) | (?P<spent>{_FIGURE}) (?P<coin>DOLLAR|CENT)S?\b
    | (?P<root>\d?[A-Z]{{1,6}}\d{{1,2}}[A-Z]?\b | \d[A-Z]{{2,6}}\b) | (?P<count>{_FIGURE})
    | (?P<word>[A-Z]+(\#|\.[A-Z]{{1,2}}\b(?!\.)(?<=[A-Z]{{2}}\.[A-Z])|'[ST]\b)? | \d+)
)""")
# "Acme Steel Holdings, Inc.", in its own letter case
_COMPANY = pattern(r"""
    \b(?!The |On |Each |If |All )([A-Z][A-Za-z&'-]{1,20},? ){1,5}
    (Inc|Corp|Corporation|Ltd|Limited|LLC|L\.?P|PLC|plc|Company|Holdings|Group|Bancorp|N\.[AV]|S\.A)\b\.?
""")
# Each has a word that would otherwise pass for a sign of a change, or for a part of a contract.
_IDIOMS = {
    "OCC": r"OPTIONS CLEARING( CORPORATION| NAME\#)?",
    "EXCHANGE": r"EX CHANGES?",
    "MONEYNESS": r"(IN|OUT OF|AT) THE MONIES",
    "SPINOFF": r"SP[IU]NS? OFF",
    "SPLIT": r"SPLIT ADJUSTED",
    "ALSO": r"AS WELL(?! AS)",
    # Whoever is told, the news is in the rest of the clause.
    "NOTE": r"""
        (CLEARING )?(MEMBERS|HOLDERS|FIRMS|CUSTOMERS|INVESTORS)
        [ ](SHOULD (ALSO )?(NOTE|BE AWARE) | ARE (ALSO )?(ADVISED|REMINDED|INFORMED)) THAT
    """,
    "UNKNOWN#": r"""
        NOT (YET )?(BEEN |BE )?(YET )?(ANNOUNCED|DETERMINED|KNOWN|FINALIZED|CONFIRMED)
        | NOT YET (BEEN )?(SET|PRICED|AVAILABLE) | YET TO BE [A-Z]+ | UNKNOWN | UNDETERMINED | TBD
    """,
    "WHEN#": r"""
        (FIRST|SECOND|THIRD|FOURTH|LATTER) (HALF|QUARTER) | NO LATER THAN | UNLESS (FURTHER |OTHERWISE )?EXTENDED
        | UNTIL FURTHER NOTICE | CUT OFF | NEW YORK( CITY)? | (EASTERN|CENTRAL) TIME | LATER (THIS|THAT|IN THE) YEAR
    """,
    "IDIOM#": r"""
        (THE )?RIGHT TO | (TAKES?|TOOK|TAKEN) PLACE | WITHOUT INTEREST | IF ANY | NO PAR | (WHETHER )?OR NOT
        | (FURTHER|ADDITIONAL) (DIRECTION|INFORMATION|PARTICULARS|DETAILS|DESCRIBED|INSTRUCTIONS?|GUIDANCE|QUESTIONS)
        | AT THE (OPTION|ELECTION) OF | ALSO(?= ON DAY| KNOWN) | THIRD PART(Y|IES) | ^ADDITIONALLY | (SHORT|LONG) TERM
        | (?<!BE )(?<!ARE )(?<!IS )(PREVIOUSLY )?ADJUSTED(?= (ROOT|SYM|NAME\#|OPTIONS?|SYMBOL|CLASS(ES)?)(?![A-Z]))
        | NEED NOT (PAY|DO|TAKE|SURRENDER|ACT) | (NEED )?TAKE NO ACTION | HOWEVER (FAR|DEEP|MUCH) | ^IN ADDITION(?! TO)
        | NO (FURTHER )?([A-Z]+ )?(ACTION|VOTE|APPROVALS?) (IS|ARE|WAS|WERE|WILL BE) (REQUIRED|NEEDED|NECESSARY)
        | (NOT (REQUIRE|NEED)|NOT (BE )?REQUIRED|WITHOUT)( [A-Z]+){0,3}? (ACTION|VOTE|APPROVAL)
        | (NOT?|NOR) (LESS|MORE|FEWER|GREATER) THAN | NOT (TENDERED|REDEEMED)(?= (WAS|WERE|WILL|BECAME|OTHER|IN))
        | (APPRAISAL|DISSENTERS?) RIGHTS | WOULD OTHERWISE | TAKE PART
        | FULLY PAID | (STOCK|OPTIONS) (EXCHANGE|MARKET)
    """,
}
_ANY_IDIOM = "|".join(f"(?P<i{n}>{one})" for n, one in enumerate(_IDIOMS.values()))
# "spun off"
_IDIOM = pattern(rf"\b(?=[A-Z])({_ANY_IDIOM})(?![A-Z])")
_FINITE = r"(WILL|SHALL|MUST|IS|ARE|WAS|WERE|HAS|HAVE)"
# "Each Warrant": what is exercised may be a security of the issuer's
_SUBSCRIBES = pattern(r"\b(RIGHTS|WARRANTS?|(EACH|COUNT) RIGHT|APPRAISAL)\b")
# "options"
_OF_OPTIONS = pattern(
    r"\b(ROOT|OPTION|CONTRACT|FUTURES|SERIES|CALL|PUT|WRITER|ASSIGN|SETTL|DELIVER|EXERCISES|EXERCISER)"
)
# "exercised"
_EXERCISE = pattern(r"\bEXERCIS[A-Z]+")
_CONTRAST = r"(BUT | WHILE | WHEREUPON | AFTER WHICH | ALTHOUGH)"
_OWN_SUBJECT = rf"(?=(?!{_FINITE} )((?!THAT |WHICH |WHO )[A-Z0-9/'-]+ ){{1,7}}{_FINITE} )"
# ", and the cash will be": a second clause, with a subject of its own
_JOINT = pattern(rf"""
    ;[ ] | , (AND|{_CONTRAST}) {_OWN_SUBJECT} | [ ](AND(?= (EACH|EVERY|ITS|THEY|IT) )|{_CONTRAST}) {_OWN_SUBJECT}
""")
# "will"
FINITE = pattern(rf"\b{_FINITE}\b")


class Value(NamedTuple):
    """`kind` is its word in the outline."""

    kind: str
    value: Decimal | dt.date | str | None


class Clause(NamedTuple):
    outline: str
    values: tuple[Value, ...]


@lru_cache(maxsize=2048)
def clauses(sentence: str, symbols: frozenset[str]) -> tuple[Clause, ...]:
    """`symbols` are those that neither letter case nor spelling would give away."""
    sentence = _COMPANY.sub(_company, sentence)
    text, found, start = sentence.upper(), [], 0
    cased = sentence != text and not sentence.islower()
    for joint in _JOINT.finditer(text):
        in_brackets = text.count("(", 0, joint.end()) > text.count(")", 0, joint.end())
        if FINITE.search(text, start, joint.start()) and not in_brackets:
            found.append(_clause(sentence[start : joint.start()], symbols, cased))
            start = joint.end()
    return (*found, _clause(sentence[start:], symbols, cased))


def _company(found: re.Match[str]) -> str:
    return found[0] if "Clearing" in found[0] else "NAME#"


def _clause(printed: str, symbols: frozenset[str], cased: bool) -> Clause:
    text, outline, values = printed.upper(), [], []
    for token in _TOKEN.finditer(text):
        kind, word = token.lastgroup, token[0]
        if kind == "word":
            word = "NOT" if word.endswith("N'T") else word.removesuffix("'S")
            capitals = not cased or printed.startswith(word, token.start())
            bracketed = text.startswith(")", token.end()) and text.endswith("(", 0, token.start())
            unusual = (cased or bracketed) and 1 < len(word) < 8 and word[-1] != "#" and base(word) not in KNOWN
            if not (capitals and (unusual or word in symbols)):
                outline.append(_NOT_A_VALUE.get(word, word))
                continue
            value = Value("SYM", ticker(word))
        elif kind in ("memo", "when", "rule", "sum", "period"):
            outline.append(f"{kind.upper()}#")
            continue
        else:
            value = _value(token)
        outline.append(value.kind)
        values.append(value)
    return Clause(_without_idioms(" ".join(outline)), tuple(values))


@lru_cache(maxsize=2048)
def _without_idioms(outline: str) -> str:
    names = list(_IDIOMS)
    if _SUBSCRIBES.search(outline) and not _OF_OPTIONS.search(outline):
        outline = _EXERCISE.sub("SUBSCRIPTION", outline)
    return _IDIOM.sub(lambda found: names[int(str(found.lastgroup)[1:])], outline)


def _value(token: re.Match[str]) -> Value:
    match token.lastgroup:
        case "day":
            return Value("DAY", parse_date(token["date"]))
        case "loose_day":
            return Value("DAY", token[0])
        case "root":
            return Value("ROOT", token[0])
        case "ratio":
            return Value("RATIO#", _figure(token["new"]) / (_figure(token["old"]) or 1))
        case "coin":
            return Value("MONEY", _figure(token["spent"]) / (100 if token["coin"] == "CENT" else 1))
        case kind:
            return Value(str(kind).upper(), _figure(token[str(kind)]))


def _figure(text: str) -> Decimal:
    if not text[0].isalpha() or "$" in text:
        return number(text)
    total = 0
    for word in A_WORD.findall(text):
        total = total + _SPELLED[word] if word in _SPELLED else (total or 1) * (100 if word == "HUNDRED" else 1000)
    return Decimal(total)
