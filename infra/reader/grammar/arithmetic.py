"""Work out the sums that a memo prints, such as "$0.95 - (12 shares x $0.05)"."""

from decimal import Decimal

from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.tokens import number
from occledger.infra.reader.vocabulary import NUMBER

# "0.05", "x", or a minus that is no hyphen
_TOKEN = pattern(rf"{NUMBER}%? | [()+/] | (?<![A-Z])(X|TIMES|PLUS|LESS|MINUS)(?![A-Z]) | (?<![A-Z])- | -(?![A-Z])")
_OPERATORS = {"TIMES": "X", "PLUS": "+", "LESS": "-", "MINUS": "-"}
HALF_CENT = Decimal("0.005")


def evaluate(expression: str) -> Decimal | None:
    """The value, or `None` where this is no sum. Words between the figures only name them."""
    tokens = [_OPERATORS.get(token, token) for token in _TOKEN.findall(expression[:400])]
    tokens.reverse()
    try:
        value = _sum(tokens)
    except (IndexError, ArithmeticError):
        return None
    return None if tokens else value


def comes_to(value: Decimal, amount: Decimal) -> bool:
    """Equal but for rounding to the cent."""
    return abs(value - amount) <= HALF_CENT


def _sum(tokens: list[str]) -> Decimal:
    value = _product(tokens)
    while tokens and tokens[-1] in ("+", "-"):
        value = value + _product(tokens) if tokens.pop() == "+" else value - _product(tokens)
    return value


def _product(tokens: list[str]) -> Decimal:
    value = _figure(tokens)
    while tokens and tokens[-1] in ("X", "/"):
        value = value * _figure(tokens) if tokens.pop() == "X" else value / _figure(tokens)
    return value


def _figure(tokens: list[str]) -> Decimal:
    token = tokens.pop()
    if token == "(" and tokens.count("(") < 20:
        value = _sum(tokens)
        if tokens.pop() != ")":
            raise ArithmeticError
        return value
    return number(token[:-1]) / 100 if token.endswith("%") else number(token)
