"""Tells by its content which source a file is from, and reads it."""

import datetime as dt
import io
import json
from decimal import Decimal
from typing import Any

from occledger.domain.errors import BadInput
from occledger.domain.statements import Statement
from occledger.infra.sheets.encodings import encoding_of
from occledger.infra.statements import alpaca, massive, occ, own_master, schwab, security_master, tastytrade
from occledger.infra.statements.baskets import NotUnderstood, shown

_RESPONSES = (schwab, alpaca, tastytrade, own_master, massive)
_UNKNOWN = (
    "its format is unknown: expected OCC's special settlements report, a response of Schwab, TD Ameritrade, Alpaca, "
    "Massive or tastytrade, or a security master with columns such as root, symbol and quantity"
)


def read_statements(content: bytes, on: dt.date | None) -> list[Statement]:
    """One for each day that the file describes. `on` serves a file that gives none."""
    encoding, _ = encoding_of(io.BytesIO(content))
    text = content.decode(encoding, errors="replace").strip("\ufeff\x1a\0 \t\r\n")
    if not text:
        raise BadInput("it is empty")
    if text.startswith(("{", "[")):
        statements = [_response(text, on)]
    elif occ.identifies(text):
        statements = [occ.read(text)]
    elif not (statements := security_master.read(content, on)):
        raise BadInput(_UNKNOWN)
    if not all(each.baskets for each in statements):
        raise BadInput("it lists no contracts")
    return statements


def _response(text: str, on: dt.date | None) -> Statement:
    try:
        value = json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=_without_repeats)
    except BadInput:
        raise
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise BadInput(f"its JSON is cut short or damaged: {error}") from None
    # People also save the list of results alone.
    is_alpaca = isinstance(value, list) and value and isinstance(value[0], dict) and alpaca.identifies(value[0])
    response = value if isinstance(value, dict) else {"option_contracts" if is_alpaca else "results": value}
    try:
        for source in _RESPONSES:
            if source.identifies(response):
                statement: Statement = source.read(response, on)
                return statement
    except NotUnderstood as cause:
        raise BadInput(f"{_UNKNOWN} ({cause})") from None
    raise BadInput("it lists no contracts" if response.get("results") == [] else _UNKNOWN)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if found.setdefault(name, value) != value:
            raise BadInput(f"its JSON gives {shown(name)} two values")
    return found
