"""One item of a deliverable. An item is understood to its last word, or not at all."""

import re
from collections.abc import Callable
from decimal import Decimal

from msgspec.structs import replace

from occledger.domain.basket import Cash, CashInLieu, Component, Shares, Undetermined
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.grammar.arithmetic import comes_to, evaluate
from occledger.infra.reader.segments.labels import REMARK, SECTION
from occledger.infra.reader.tokens import A_BRACKETED_TICKER, A_NUMBER, is_ticker_here, number, sentence_end, ticker
from occledger.infra.reader.vocabulary import (
    ABOUT,
    APPROXIMATELY,
    ASIDE,
    BRACKETED_TICKER,
    CASH_IN_LIEU,
    CASH_IN_LIEU_OR_HYPHENATED,
    DATE,
    DEDUCTION,
    DELAYED_SETTLEMENT,
    ITEM_NUMBER,
    MARKED_NEW,
    MONEY,
    NUMBER,
    RIGHTS_OR_WARRANTS,
    SECURITY,
    SECURITY_KIND,
    TICKER,
    TO_BE_DETERMINED,
    WARRANT_TICKER,
    WORD_END,
)

# Whether an item may end at a position.
Boundary = Callable[[int], bool]

_NEVER_IN_A_KIND = r"(AND|OR|PLUS|LESS|WITH|FOR|OF|TO|PER|IN|ON|IF|THE|NO|NOT|CASH|FRACTIONAL|EACH|WILL|IS|ARE)\b"
_SHARES_OF = r"(COMMON )?SHARES? OF"
# " Class A Common Shares"
_A_KIND = pattern(SECURITY_KIND)
# " Growth Income Shares": an issuer may call its security anything.
_OTHER_KIND = pattern(rf"( (?!{_NEVER_IN_A_KIND})[A-Z][A-Z-]{{1,15}}){{1,5}}? {SECURITY}{WORD_END}{SECURITY_KIND}")
# "Warrants"
_A_NOUN = pattern(rf"\b{SECURITY}\b")
# "Warrants"
_A_RIGHT = pattern(RIGHTS_OR_WARRANTS)
# "Preferred Shares"
_NOT_COMMON = pattern(rf"{RIGHTS_OR_WARRANTS} | CVR | PREFER")
# ", each to purchase "
_PURPOSE = pattern(r",? (EACH )?(TO (PURCHASE|SUBSCRIBE|ACQUIRE|BUY) | EXERCISABLE | EXPIRING) ")
# "Approximately 100 (New) shares of "
_QUANTITY = pattern(rf"{ABOUT}?(?P<quantity>{NUMBER}) (\(NEW\) ?)?({_SHARES_OF} {MARKED_NEW}?)?")
# "ABC Common Shares"
_BARE_TICKER = pattern(rf"(?P<symbol>{TICKER})(?= )")
# "100 Acme"
_LEADING_FIGURE = pattern(r"[\d,.]+ ")
# "Acme Shares and 5 Beta": signs that more than a name stands before a ticker
_NOT_A_NAME = pattern(rf"""
    [$:=;] | ^\? | \d\? | ^\d+/\d | ^(?!-\dX )[-.%/(] | \d\.\d+[ ]  # stray marks and figures
    | (?<![(\w])\d\d?\)[ ] | [A-Z]\)[^()]{{0,80}}(\d|SHARES?\b) | (COMMON|ORDINARY|DEPOSITARY) ?SHARES?\d  # a new item
    | \bSTOCK,? (AND|OR|PLUS|\d) | \b(SHARES|UNITS|RIGHTS|WARRANTS),? (AND|OR|PLUS|OF|FOR|ON|PER|\d)
    | \b(AND|OR|PLUS|LESS|WITH|EACH) {APPROXIMATELY}?\.?\d[\d.,]*[ ] | \bIN LIEU\b
    | ^(X|TIMES|OF|OR|TO|AND|FOR|CASH|FRACTIONAL|MILLION)\b(?! [A-Z]+ ?\(| ([A-Z]+,? ){{1,2}}INC)  # no count of shares
    | \b(TO (PURCHASE|RECEIVE|ACQUIRE|BUY|SUBSCRIBE) | REPRESENTING | EQUAL TO | EQUIVALENT | WORTH OF | VALUE OF
        | PROCEEDS | CONVERTIBLE INTO | EXERCISABLE | ENTITL)  # the security is only referred to
""")
_ABBREVIATED = {"ADS": "SHARES", "ADR": "RECEIPTS", "CVR": "RIGHTS", "ETF": "FUND", "ETN": "NOTES", "REIT": "TRUST"}
# "Cash in lieu of approximately 0.25 fractional "
_IN_LIEU = pattern(rf"""
    (THE )?{CASH_IN_LIEU_OR_HYPHENATED} (AMOUNT )?(OF |FOR )?(AN? |THE )?{ABOUT}?(?P<quantity>{NUMBER})
    ( (FR?ACTIONAL | OF AN? | OF ONE | OF | \(NEW\) | NEW(?= [A-Z]+ [A-Z]) | POST-SPLIT | {_SHARES_OF})(?= )){{0,5}}[ ]
""")
# "ABC fractional"
_ONLY_TICKER = pattern(rf"""
    ((?!{SECURITY}\b(?! {SECURITY}| COMMON) | COMMON\b)(?P<symbol>{WARRANT_TICKER} | {TICKER}) | {BRACKETED_TICKER})
    ( FRACTIONAL)?
""")
# ", resulting from the June 3, 2024 stock split"
_ORIGIN = pattern(rf"""
    ,? \(?(APPLICABLE (IN|TO) | RESULTING FROM | FROM | DUE TO | RELATED TO) THE( {DATE})?( [A-Z-]{{3,12}}){{0,3}}
        [ ](DIVIDEND|SPLIT|MERGER|DISTRIBUTION|ADJUSTMENT|SPIN-OFF)\)?
    | [ ]\(((SPECIAL|CASH|MERGER) ){{1,2}}(DIVIDEND|DISTRIBUTION|CONSIDERATION)\)
""")
# "C$", "EUR"
_FOREIGN_MONEY = pattern(r"\b(CAD|CANADIAN|EUR|EUROS?|GBP|AUD|CHF|JPY|BRL|HKD)\b | (?<!U)[A-Z]\$")
_FOR_A_FRACTION = rf"IN LIEU( AMOUNT)?( OF ({NUMBER} )?FRACTIONAL( {TICKER})??{SECURITY_KIND}(?<=S))?(?! OF)"
# "$1,250.00 Cash ($12.50 x 100)"
_CASH = pattern(rf"""
    (?P<named>CASH (OF |IN THE AMOUNT OF |AMOUNT OF )?)?{ABOUT}?(?P<amount>{MONEY})( \(?USD\)?)?
    ( ?(?P<before>\((?=\$|\d)[^()]{{0,200}}\)))?  # the working, before the word "cash"
    (?P<cash>( NET| IN| TOTAL| U\.?S\.?)? CASH
        ( \(USD\) | ( MERGER)? CONSIDERATION | [ ](DIVIDEND | DISTRIBUTION)
        | [ ]\(CASH {_FOR_A_FRACTION}\) | [ ]{_FOR_A_FRACTION} | (?! IN LIEU))
    )?( PER CONTRACT)?
    ( ?(?P<after>(?=\(({APPROXIMATELY}|US)?[($\d.])(?!\(\d\) ){ASIDE} | \[[^\[\]]{{1,200}}\]))?  # or after it
""")
# "100 x the final merger consideration": the first words of an item that has no figure yet
_UNDETERMINED = pattern(rf"""
    {NUMBER} (X | TIMES | MULTIPLIED BY) (\(?THE|AN?|FINAL|NET|CASH|NON-ELECTING|PER)[ ]
    | THE (NEW )?DELIVERABLES? (FOR|OF) [A-Z0-9/, ]{{1,80}} (WILL BE|IS|ARE) BASED (UP)?ON[ ]
    | (BASED ON )?(THE )?(NON-? ?ELECTING |MERGER ){{1,2}}CONSIDERATION
    | (CASH (IN AN AMOUNT )?EQUAL TO )?(THE |ANY )?((NET|CASH|US|\(?USD\)?|U\.S\.|UNITED STATES|DOLLAR) ){{0,5}}
        (PROCEEDS|EQUIVALENT|VALUE),? (OF|FROM|IF ANY)
    | ANY CASH (DISTRIBUTED|PAID|RECEIVED)
    | {CASH_IN_LIEU} OF (ANY )?FRACTIONAL [A-Z ]{{0,30}}(SHARES|UNITS|ADSS), IF ANY
    | (AN? )?(CASH | AMOUNT OF CASH | CASH AMOUNT),? \(?(IN AN AMOUNT |AMOUNT )?{TO_BE_DETERMINED}
    | AN? (ADDITIONAL )?AMOUNT OF [A-Z ]{{1,40}}(SHARES|STOCK|UNITS),? (OR )?CASH,? OR (A )?COMBINATION[ ]
    | A NUMBER OF [^$]{{1,120}}(EQUAL TO | (?!TBD){TO_BE_DETERMINED} | BASED ON) | {TO_BE_DETERMINED}
""")
# ", less "
_LESS = pattern(r",? (?P<open>\()?(LESS | MINUS | NET OF | SUBJECT TO(?= (ANY |APPLICABLE ){0,2}(WITHH|TAX|FEE))) ")
# " (subject to delayed settlement)"
_DELAYED = pattern(rf",? \(?SUBJECT TO {DELAYED_SETTLEMENT}\)? | [ ]\(DELAYED( SETTLEMENT)?\)")
# " (see note below)"
_HARMLESS = pattern(rf"""
    [ ]\((SEE (NOTE|BELOW|ABOVE|OCC|DELAYED|PRICING)[A-Z0-9#, ]{{0,50}} | NEW | UNCHANGED | NO CHANGE
        | EACH (ADS |ADR )?REPRESENT[A-Z0-9. -]{{0,80}} | IF ANY | IF APPLICABLE | ROUNDED( UP| DOWN)?
        | PAID BY [A-Z ]{{1,30}} | AMOUNT (?!TBD){TO_BE_DETERMINED} | EXPIR(ING|ES?) (ON )?{DATE})\)
    | , IF (ANY|APPLICABLE)\b | ,? (NO )?PAR VALUE( {MONEY}( PER SHARE)?)?
""")
# ", subject to proration"
_ESTIMATE = pattern(r",? \(?SUBJECT TO (PRORATION|ADJUSTMENT|CHANGE)\)? | [ ]\((APPROXIMATE(LY)? | ESTIMATED)\)")
# "fees"
_DEDUCTION = pattern(DEDUCTION)
# ", less any fees)"
_UNSTATED_DEDUCTION = pattern(rf",? LESS (?P<less>[A-Z ,]{{0,40}}{DEDUCTION}[A-Z ,]{{0,60}})\)$")
# "fees plus $5.00 Cash"
_NO_DEDUCTION = pattern(rf"\bPLUS\b(?! ANY) | = | {MONEY} CASH | \d [^$]{{1,80}}\({TICKER}\)")
# ", and 2) "
_WORDS_END = pattern(rf"""
    (,|,? AND|;)? ({ITEM_NUMBER} | \d\.[ ] | {SECTION} | {REMARK} | {TICKER}( \(NEW\))?:[ ]
    | SETTLEMENT (?!FEE) | \(SUBJECT TO DELAYED | \(SEE[ ] | UNCHANGED | NO CHANGE)
""")
# "25 Acme (ABC)", or an amount
_IN_FIGURES = pattern(r"\$ ?\d | (?<![\d.,])(?!100 X )[\d.,]*\d [^()]{1,80}\([A-Z.]{1,6}\)")
# "shares and cash, valued at approximately $150.00 ($1.50 x 100)": the worth is known, but not the form
_VALUED_AT = pattern(rf"""
    (SHARES AND CASH | CASH AND (SHARES|STOCK) | BOTH),? (VALUED AT | WORTH) {APPROXIMATELY}?{MONEY}
    ( \({MONEY} X 100\))?
""")
# "plus $5.00 in cash"
_ANOTHER_ITEM = pattern(rf"""
    (PLUS|AND) {APPROXIMATELY}?({MONEY} (IN )?CASH | {NUMBER} (?!X )) | {CASH_IN_LIEU} OF {APPROXIMATELY}?\.?\d
""")


def read_item(copy: Copy, start: int, end: int, boundary: Boundary) -> tuple[Component, int]:
    text = copy.text
    if found := _IN_LIEU.match(text, start, end):
        return _cash_in_lieu(copy, found, end, boundary)
    if _UNDETERMINED.match(text, start, end):
        return _undetermined(copy, start, end)
    if (found := _CASH.match(text, start, end)) and (
        found["named"] or found["cash"] or found["after"] or boundary(found.end())
    ):
        amount, less = number(found["amount"]), None
        for side in ("before", "after"):
            if found[side]:
                less = _check_sum(copy, amount, *found.span(side)) or less
        return _qualified(copy, Cash(amount, bool(found["about"]), less=less), found.end(), end)
    if found := _QUANTITY.match(text, start, end):
        return _shares(copy, found, end, boundary)
    raise Unread(start)


def _shares(copy: Copy, found: re.Match[str], end: int, boundary: Boundary) -> tuple[Component, int]:
    def shares(symbol: str, name: str | None) -> Component:
        return Shares(symbol, number(found["quantity"]), name, approximate=bool(found["about"]))

    text = copy.text
    bare = _BARE_TICKER.match(text, found.end(), end)
    if bare and (kind := _A_KIND.match(text, bare.end(), end)) and _A_NOUN.search(kind[0]):
        part, position = _qualified(copy, shares(ticker(bare["symbol"]), None), kind.end(), end)
        # "100 AB Warrants" are not AB, and a word is a ticker only if the memo brackets it somewhere.
        if boundary(position) and not _NOT_COMMON.search(kind[0]) and f"({bare['symbol']})" in text[:20000]:
            return part, position
    return _named(copy, found.end(), end, boundary, shares)


def _named(
    copy: Copy, start: int, end: int, boundary: Boundary, make: Callable[[str, str], Component]
) -> tuple[Component, int]:
    """Read "Name (TICKER) Common Shares". A name may have brackets of its own: the ticker's are the last."""
    text = copy.text
    for bracket in A_BRACKETED_TICKER.finditer(text, start, min(end, start + 170)):
        name = text[start : bracket.start()].strip()
        if _NOT_A_NAME.search(name) or name.count("(") != name.count(")"):
            break
        kind = _A_KIND.match(text, bracket.end(), end)
        if not name or not kind or not _is_ticker(copy, bracket, name):
            continue
        part = make(ticker(bracket["bracketed"]), copy.words(start, bracket.start()))
        if not _A_NOUN.search(kind[0]) and not boundary(kind.end()):
            kind = _OTHER_KIND.match(text, kind.end(), end) or kind
        position = kind.end()
        if _PURPOSE.match(text, position, end) and _A_RIGHT.search(text, start, position):
            position = _purpose_end(text, position, end)
        part, position = _qualified(copy, part, position, end)
        if boundary(position):
            _check_leading_figure(copy, name, start)
            return part, position
        if _A_NOUN.search(kind[0]):
            raise Unread(position)
    raise Unread(start)


def _purpose_end(text: str, start: int, end: int) -> int:
    """What a right or warrant buys is no part of the basket."""
    stop = _words_end(text, start, end, 200)
    if _ANOTHER_ITEM.search(text, start, stop) or "CASH" in text[start:stop]:
        raise Unread(start)
    return stop


def _is_ticker(copy: Copy, bracket: re.Match[str], name: str) -> bool:
    symbol = bracket["bracketed"]
    long_form = _ABBREVIATED.get(symbol.removesuffix("S")) or _ABBREVIATED.get(symbol)
    if long_form and name.endswith((long_form, long_form[:-1])):
        return False
    if symbol in ("NEW", "OLD", "TBD", "TBA"):
        return symbol in ("NEW", "OLD") and copy.words(*bracket.span()).isupper() and is_ticker_here(copy, symbol)
    # "(Brasil)" is part of a name, unless the whole copy has lost its capitals.
    return copy.words(*bracket.span("bracketed")).isupper() or "OCC" not in copy.original[:20000]


def _check_leading_figure(copy: Copy, name: str, start: int) -> None:
    """In "2 100 Acme", a stray page number would pass for the quantity. A real name recurs without one before it."""
    if _LEADING_FIGURE.match(name) and not re.search(
        rf"(?:[A-Z.,]|SUBJECT:) {re.escape(name[:12])}", copy.text[:20000]
    ):
        raise Unread(start)


def _cash_in_lieu(copy: Copy, found: re.Match[str], end: int, boundary: Boundary) -> tuple[Component, int]:
    def fraction(symbol: str, _name: str = "") -> Component:
        return CashInLieu(symbol, number(found["quantity"]), bool(found["about"]))

    text = copy.text
    if (only := _ONLY_TICKER.match(text, found.end(), end)) and (kind := _A_KIND.match(text, only.end(), end)):
        part, position = _qualified(copy, fraction(ticker(only["symbol"] or only["bracketed"])), kind.end(), end)
        if boundary(position):
            return part, position
    # "Cash in lieu of 0.5 fractional shares": the list settles whose.
    if (kind := _A_KIND.match(text, found.end() - 1, end)) and _A_NOUN.search(kind[0]):
        part, position = _qualified(copy, fraction(""), kind.end(), end)
        if boundary(position):
            return part, position
    return _named(copy, found.end(), end, boundary, fraction)


def _undetermined(copy: Copy, start: int, end: int) -> tuple[Component, int]:
    stop = _words_end(copy.text, start, end, 500)
    if another := _ANOTHER_ITEM.search(copy.text, start, stop):
        raise Unread(another.start())
    words = copy.text[start:stop]
    # Where the outcome of an election is given in figures, it is no longer undetermined.
    if words.count(")") > words.count("(") or ("ELECTING" in words and _IN_FIGURES.search(_VALUED_AT.sub("", words))):
        raise Unread(start)
    less = _LESS.search(copy.text, start, stop)
    if less and not less["open"] and _DEDUCTION.search(copy.text, less.end(), stop):
        return Undetermined(copy.words(start, less.start()), less=copy.words(less.end(), stop)), stop
    return _qualified(copy, Undetermined(copy.words(start, stop)), stop, end)


def _qualified(copy: Copy, part: Component, position: int, end: int) -> tuple[Component, int]:
    text = copy.text
    for _ in range(4):
        if found := _DELAYED.match(text, position, end):
            part, position = replace(part, delayed=True), found.end()
        elif found := _ESTIMATE.match(text, position, end):
            part, position = replace(part, approximate=True), found.end()
        elif found := _HARMLESS.match(text, position, end) or _ORIGIN.match(text, position, end):
            position = found.end()
        elif not part.less and (found := _LESS.match(text, position, end)):
            stop = text.find(")", found.end(), end) if found["open"] else _words_end(text, found.end(), end, 250)
            words = text[found.end() : max(stop, 0)]
            if not _DEDUCTION.search(words) or _ANOTHER_ITEM.search(words) or _NO_DEDUCTION.search(words):
                raise Unread(position)
            part, position = replace(part, less=copy.words(found.end(), stop)), stop + bool(found["open"])
        else:
            break
    return part, position


def _words_end(text: str, start: int, end: int, longest: int) -> int:
    """Where free wording stops: at the next item, section or sentence."""
    stop = sentence_end(text, start, min(end, start + longest))
    position = start
    while found := _WORDS_END.search(text, position, min(end, stop + 100)):
        if found.start() >= stop:
            break
        if text.count("(", start, found.start()) <= text.count(")", start, found.start()):
            return found.start()
        position = found.start() + 1
    if stop == start + longest:
        raise Unread(start)
    return start + len(text[start:stop].rstrip(" ,;"))


def _check_sum(copy: Copy, amount: Decimal, start: int, end: int) -> str | None:
    """Check the bracket beside an amount. Returns what it says is still to come off."""
    less = _UNSTATED_DEDUCTION.search(copy.text, start, end)
    working = copy.text[start + 1 : less.start() if less else end - 1]
    *_, expression = sides = working.split("=")
    value = evaluate(sides[0])
    # A running sum: "50 x $34.00 = $1,700.00 + $12.50".
    if len(sides) == 2 and value is not None and (first := A_NUMBER.search(expression)) and number(first[0]) == value:
        value = evaluate(expression)
    unconverted = _FOREIGN_MONEY.search(working) and len(A_NUMBER.findall(working)) < 3
    if value is None or unconverted or (len(sides) > 1 and evaluate(expression) != amount):
        raise Unread(start)
    # OCC may print the amount for one share, or mean the last factor for the whole sum.
    for_one_share = sides[0].removesuffix(" X 100") if "PER " in expression or sides[0].endswith(" X 100") else ""
    for_the_contract = (evaluate(for_one_share) or 0) * Decimal(100)
    if not comes_to(value, amount) and not comes_to(for_the_contract, amount or Decimal(1)):
        message = f"the cash amount is ${amount:,f}, but {copy.quote(start, end)} comes to ${value:,.2f}"
        copy.hold("cash_arithmetic", message, (start, end))
    return copy.words(*less.span("less")) if less else None
