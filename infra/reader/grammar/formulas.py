"""Pricing formulas: "AB1 = AB + 0.25 (CD) + 1.10"."""

from decimal import Decimal

from occledger.domain.reading import Formula, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import A_ROOT, number, ticker
from occledger.infra.reader.vocabulary import (
    BRACKETED_TICKER,
    CASH_IN_LIEU_OR_HYPHENATED,
    NUMBER,
    ROOT,
    TICKER,
    WARRANT_TICKER,
)

_TIMES = r" ?(X )?"
# "AB1/2AB1 ", before the equals sign
_LEFT = pattern(rf"(?<![A-Z0-9.]){ROOT}( ?/ ?{ROOT}){{0,10}} ?$")
# "0.25 (CD)"
_TERM = pattern(rf"""
    [ ]?((?P<lieu>(THE )?{CASH_IN_LIEU_OR_HYPHENATED})
    | ((?P<factor>{NUMBER}){_TIMES})?{BRACKETED_TICKER}  # 0.25 (CD)
    | \((?P<inner>{NUMBER}){_TIMES}(?P<enclosed>{TICKER})\)  # (0.25 CD)
    | (?P<ticker_first>{TICKER})( X[ ] | [ ]?\()(?P<factor_last>{NUMBER})(?! ?[A-Z]+\))\)?  # CD x 0.25
    | (\(?(?P<times>{NUMBER})\)?{_TIMES})?(?P<bare>{WARRANT_TICKER} | {TICKER})  # 0.25 CD
    | \$? ?(?P<cash>{NUMBER}))
""")
# "$1.10"
_CASH = pattern(rf" ?\$? ?(?P<cash>{NUMBER})")
# " - 0.05"
_OPERATOR = pattern(r" ?(\+ | -(?= ?[$\d.(]))")
# " / 2": arithmetic that a formula cannot hold
_GOES_ON = pattern(r" ?([/=] | \((?![A-Z]+ [A-Z]) | X [\d($])")
# " [(0.5"
_FIGURES = pattern(r" ?[(\[]+ ?[\d.]")
# "0.25 ($40.00)"
_WORKED_EXAMPLE = pattern(rf" ?({NUMBER} ?\( ?\$?\d | \(? ?\$?{NUMBER}\)? ?[+=])")


def read_formulas(copy: Copy, start: int, known: set[str], symbols: set[str]) -> dict[str, list[tuple[Formula, Span]]]:
    """The formulas for each of the `known` roots. `symbols` are the securities that the memo delivers."""
    text = copy.text
    formulas: dict[str, list[tuple[Formula, Span]]] = {}
    equals = start
    for _ in range(200):
        if not (equals := text.find("=", equals) + 1):
            break
        left = _LEFT.search(text, max(0, equals - 60), equals - 1)
        if not left or _is_example(text, equals):
            continue
        roots = [root for root in A_ROOT.findall(left[0]) if root in known]
        if not roots and "AS FOLLOWS" in text[max(0, left.start() - 14) : left.start()]:
            copy.hold("formula", f"the pricing formula is for {left[0].strip()}, which is given no terms", left.span())
        elif roots and (read := _formula(copy, left.start(), equals, symbols)):
            for root in roots:
                formulas.setdefault(root, []).append(read)
    return formulas


def _is_example(text: str, position: int) -> bool:
    before = text[max(0, position - 220) : position].rpartition("=")[0].rpartition("=")[2]
    return bool(_WORKED_EXAMPLE.match(text, position)) and ("EXAMPLE" in before or "CLOSES AT" in before or not before)


def _formula(copy: Copy, start: int, position: int, symbols: set[str]) -> tuple[Formula, Span] | None:
    text = copy.text
    shares: dict[str, Decimal] = {}
    cash, partial, sign, end = None, False, "+", position
    for _ in range(40):
        symbol, figure, stop = _term(copy, position, symbols, first=end == position)
        cut = len(text) - stop < 10 and not copy.ends_after(stop)
        # A term at the very end of a copy may have lost digits, and the formula further terms.
        if figure is None or (cut and text[stop - 1] != ")") or (sign == "-" and (symbol or cash is None)):
            partial = True
            break
        if symbol:
            shares[symbol] = shares.get(symbol, 0) + figure
        else:
            cash = (cash or 0) + (figure if sign == "+" else -figure)
        end, partial = stop, cut
        if not (operator := _OPERATOR.match(text, stop)):
            break
        sign, position = operator[0].strip(), operator.end()
    unread = not shares and cash is None and _FIGURES.match(text, end) and len(text) - end > 60
    if unread or (not partial and _GOES_ON.match(text, end)):
        copy.hold("formula", f"the pricing formula is not understood: {copy.quote(start, end + 30)}", (start, end))
        return None
    if not shares and cash is None:
        return None
    return Formula(copy.words(start, end), shares, cash, partial), (start, end)


def _term(copy: Copy, position: int, symbols: set[str], first: bool) -> tuple[str | None, Decimal | None, int]:
    """A security and its factor, or an amount of cash. No figure, where the formula goes on in words."""
    text = copy.text
    term = _TERM.match(text, position)
    if not term or term["lieu"]:
        return None, None, position
    # "For example" is no term, even where the memo delivers FOR.
    is_word = term["bare"] and len(term["bare"]) > 1 and copy.words(*term.span("bare")).istitle()
    if term["bare"] and (is_word or ticker(term["bare"]) not in symbols) and not _OPERATOR.match(text, term.end()):
        # The word after the last figure starts the next sentence.
        if cash := _CASH.match(text, position):
            return None, number(cash["cash"]), cash.end()
        if not first or term["bare"] in ("THE", "CASH"):
            return None, None, position
    if term["cash"]:
        return None, number(term["cash"]), term.end()
    factor = number(term["factor"] or term["inner"] or term["times"] or term["factor_last"] or "1")
    return ticker(term["bracketed"] or term["enclosed"] or term["ticker_first"] or term["bare"]), factor, term.end()
