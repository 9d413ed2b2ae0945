"""Pricing formulas: "AB1 = AB + 0.25 (CD) + 1.10"."""

import re
from decimal import Decimal

from occledger.domain.reading import Formula, Span
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import A_ROOT, BRACKETED_TICKER, NUMBER, ROOT, TICKER, number, ticker

_LEFT = re.compile(rf"(?<![A-Z0-9$.]){ROOT}(?: ?/ ?{ROOT}){{0,10}} ?$")
_TERM = re.compile(
    rf" ?(?:(?P<lieu>(?:THE )?CASH[ -]IN[ -]LIEU)|(?:(?P<factor>{NUMBER}) ?(?:X )?)?{BRACKETED_TICKER}"
    rf"|\((?P<inner>{NUMBER}) ?(?:X )?(?P<enclosed>{TICKER})\)"
    rf"|(?:(?P<times>{NUMBER}) ?(?:X )?)?(?P<bare>{TICKER})|\$? ?(?P<cash>{NUMBER}))"
)
_CASH = re.compile(rf" ?\$? ?(?P<cash>{NUMBER})")
_PLUS = re.compile(r" ?\+")
_GOES_ON = re.compile(r" ?(?:[/=(]|- ?[$\d.(]|X [\d($])")
_WORKED_EXAMPLE = re.compile(rf" ?(?:{NUMBER} ?\( ?\$?\d|\(? ?\$?{NUMBER}\)? ?[+=])")


def read_formulas(copy: Copy, start: int, known: set[str], symbols: set[str]) -> dict[str, list[tuple[Formula, Span]]]:
    """The formulas for each of the `known` roots. `symbols` are the securities that the memo delivers."""
    text = copy.text
    formulas: dict[str, list[tuple[Formula, Span]]] = {}
    equals = start
    for _ in range(200):
        if not (equals := text.find("=", equals) + 1):
            break
        left = _LEFT.search(text, max(0, equals - 60), equals - 1)
        roots = [root for root in A_ROOT.findall(left[0]) if root in known] if left else []
        if not left or not roots:
            if (
                left
                and "AS FOLLOWS" in text[max(0, left.start() - 14) : left.start()]
                and not _is_example(text, equals)
            ):
                message = f"the pricing formula is for {left[0].strip()}, which is given no terms"
                copy.hold("formula", message, left.span())
            continue
        if _is_example(text, equals):
            continue
        if read := _formula(copy, left.start(), equals, symbols):
            for root in roots:
                formulas.setdefault(root, []).append(read)
    return formulas


def _is_example(text: str, position: int) -> bool:
    before = text[max(0, position - 220) : position].rpartition("=")[0].rpartition("=")[2]
    return bool(_WORKED_EXAMPLE.match(text, position)) and ("EXAMPLE" in before or "CLOSES AT" in before or not before)


def _formula(copy: Copy, start: int, position: int, symbols: set[str]) -> tuple[Formula, Span] | None:
    text = copy.text
    terms: list[tuple[str | None, Decimal]] = []
    partial = False
    while len(terms) < 40:
        term = _TERM.match(text, position)
        if term and term["times"] and ticker(term["bare"]) not in symbols:
            # The word after the last figure starts the next sentence.
            term = _CASH.match(text, position)
        if not term or term.groupdict().get("lieu"):
            partial = True
            break
        groups = term.groupdict()
        symbol = None if groups["cash"] else ticker(term[3] or term["enclosed"] or term["bare"])
        if symbol and term["bare"] and symbol not in symbols and not text.startswith((" +", "+"), term.end()):
            partial = len(text) - term.end() < 12 or text[term.end() + 1 : term.end() + 2].islower()
        figure = groups["cash"] or term["factor"] or term["inner"] or term["times"] or "1"
        position = term.end()
        if len(text) - position < 10 and not copy.ends_after(position):
            # The copy ends here: the term may have lost digits, and the formula further terms.
            partial = True
            if not term[0].endswith(")"):
                break
        terms.append((symbol, number(figure)))
        if not (plus := _PLUS.match(text, position)):
            break
        position = plus.end()
    if (
        not partial
        and _GOES_ON.match(text, position)
        and not re.match(r" ?\([A-Z]+ [A-Z]+", text[position : position + 30])
    ):
        copy.hold(
            "formula", f"the pricing formula is not understood: {copy.quote(start, position + 30)}", (start, position)
        )
        return None
    if not terms:
        return None
    shares: dict[str, Decimal] = {}
    for symbol, factor in terms:
        if symbol:
            shares[symbol] = shares.get(symbol, 0) + factor
    amounts = [factor for symbol, factor in terms if not symbol]
    cash = sum(amounts[1:], amounts[0]) if amounts else None
    return Formula(copy.words(start, position).rstrip(" +"), shares, cash, partial), (start, position)
