"""The JSON file in which a person corrects a reading."""

import hashlib
import json
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from occledger.domain.corrections import require_well_formed
from occledger.domain.errors import BadInput
from occledger.domain.memo import Memo, without_spans
from occledger.domain.reading import Kind, Reading, Status

MAX_BYTES = 1 << 20

_HELP = [
    "Make this say what the memo says, then: occledger correct MEMO FILE --reason TEXT",
    'Numbers are text with a decimal point ("0.7758"), dates are YYYY-MM-DD, and null is what the memo does not state.',
    'status is "read", or "notice" for a memo without contracts. roots lists any roots that nothing below names.',
    "A contract is one root from one day. follow_up marks terms that complete an earlier adjustment.",
    f"kinds: {', '.join(Kind)}",
    "_examples shows the shape of each item. Keys that start with _ are no part of the reading.",
]
_EXAMPLES = {
    "deliverable": [
        {"type": "shares", "symbol": "ABC", "quantity": "100", "cusip": None, "allocation": None, "delayed": False},
        {"type": "cash", "amount": "12.50", "less": None},
        {"type": "cash_in_lieu", "symbol": "ABC", "quantity": "0.25", "approximate": False},
        {"type": "undetermined", "description": "100 times the final payment"},
    ],
    "formula": {"text": "ABC1 = 1.0025 (ABC) + 0.125", "shares": {"ABC": "1.0025"}, "cash": "0.125"},
    "recitals": [{"instrument": "option", "root": "ABC1", "effective": "2024-06-03", "deliverable": None}],
    "cash_in_lieu": [{"root": "ABC1", "symbol": "ABC", "quantity": "0.25", "price": "40.00", "amount": "10.00"}],
    "settlements": [{"root": "ABC1", "exercised_from": "2024-06-03", "exercised_through": "2024-06-12"}],
    "accelerations": [{"root": "ABC1", "expiration": "2024-06-21"}],
}
_NOTES = ("_help", "_held_because", "_examples")
_THE_READERS = ("spans", "span", "problems", "warnings")
_SYMBOLS = ("from", "to", "root", "roots", "symbol", "cusip")
_FIGURES = frozenset(
    {"multiplier", "strike_divisor", "strike_reduction", "contract_multiplier"}
    | {"quantity", "amount", "price", "allocation", "cash", "shares"}
)


class Edited(NamedTuple):
    """`memo_id` and `based_on` say what the template was written from."""

    reading: Reading
    memo_id: str | None
    based_on: str | None


def basis_of(memo: Memo) -> str:
    return hashlib.sha256(msgspec.json.encode(without_spans(memo.reading), order="sorted")).hexdigest()[:16]


def template(memo: Memo) -> str:
    reading = memo.reading
    is_notice = reading.status is Status.NOTICE or (reading.called_off and not reading.contracts)
    body = _tidied(json.loads(msgspec.json.encode(reading)))
    in_terms = replace(reading, roots=()).named_roots()
    body |= {"status": "notice" if is_notice else "read", "roots": [x for x in reading.roots if x not in in_terms]}
    if not is_notice and not reading.contracts:
        body["contracts"] = [_blank_contract(reading)]
    for contract in body["contracts"]:
        if memo.status == "needs_review" and contract["deliverable"] is None:
            contract["deliverable"] = [{"type": "shares", "symbol": "", "quantity": ""}]
    held = [problem.message for problem in memo.conflicts or reading.problems]
    heading = {"_memo": memo.id, "_based_on": basis_of(memo), "_help": _HELP} | (
        {"_held_because": held} if held else {}
    )
    return json.dumps(heading | body | {"_examples": _EXAMPLES}, indent=2) + "\n"


def parse(correction: str | bytes | Reading) -> Edited:
    """The reading without spans or problems, which are the reader's. Raises `BadInput` unless it is well formed."""
    body = _loaded(msgspec.json.encode(correction) if isinstance(correction, Reading) else correction)
    memo_id, based_on = body.pop("_memo", None), body.pop("_based_on", None)
    try:
        reading = msgspec.convert(_tidied({name: body[name] for name in body if name not in _NOTES}), Reading)
    except msgspec.ValidationError as error:
        said = str(error).replace("Object contains unknown field", "there is no field named").replace("`", "")
        hint = ' (write numbers as "1234.50")' if "decimal" in said else " (write YYYY-MM-DD)" * ("date" in said[:32])
        raise BadInput(f"the correction is malformed: {said[:300]}{hint}") from None
    except (RecursionError, UnicodeError):
        raise BadInput("the correction is malformed: it is not the JSON of a reading") from None
    require_well_formed(reading)
    reading = replace(reading, roots=reading.named_roots(), cites=tuple(dict.fromkeys(reading.cites)))
    return Edited(reading, None if memo_id is None else str(memo_id), None if based_on is None else str(based_on))


def _blank_contract(reading: Reading) -> dict[str, Any]:
    old, new = (*reading.roots, "", "")[:2]
    return {
        "instrument": "option",
        "from": old,
        # Of more than two roots, only the memo says which becomes which.
        "to": (new or old) if len(reading.roots) <= 2 else "",
        "effective": reading.effective and str(reading.effective),
        **dict.fromkeys(("multiplier", "strike_divisor", "strike_reduction", "contract_multiplier")),
        "deliverable": None,
        "formula": None,
        "follow_up": False,
    }


def _loaded(data: str | bytes) -> dict[str, Any]:
    if len(data) > MAX_BYTES:
        raise BadInput("the correction is larger than 1 MB, which no reading is")
    text = (_decoded(data) if isinstance(data, bytes) else data).strip("\ufeff\x1a\0 \t\r\n")
    if not text:
        raise BadInput("the correction is empty")
    try:
        body = json.loads(text, parse_float=str, parse_constant=str, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        hint = "; use straight quotes" if text[error.pos : error.pos + 1] in ("“", "”") else ""
        raise BadInput(f"the correction is not JSON: {place}: {error.msg}{hint}") from None
    except BadInput:
        raise
    except (RecursionError, ValueError):
        body = None
    if not isinstance(body, dict):
        raise BadInput("the correction is not a reading: start from the template that `occledger correct` writes")
    return body


def _decoded(data: bytes) -> str:
    encoding = json.detect_encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise BadInput(f"line {line} of the correction is not {encoding.upper()} text: save it as UTF-8") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for name, value in pairs:
        if name in found:
            raise BadInput(f"the correction gives {name[:40]!r} twice in one object")
        found[name] = value
    return found


def _tidied(value: Any, name: str = "") -> Any:
    if isinstance(value, dict) and name == "shares":
        return _without_repeats([(key.strip().upper(), _tidied(each, name)) for key, each in value.items()])
    if isinstance(value, dict):
        return {key: _tidied(each, key) for key, each in value.items() if key not in _THE_READERS}
    if isinstance(value, list):
        return [_tidied(each, name) for each in value]
    if not isinstance(value, str):
        return value
    value = value.strip()
    if name in _FIGURES:
        return _without_exponent(value)
    return value.upper() if name in _SYMBOLS and value.isascii() else value


def _without_exponent(figure: str) -> str:
    try:
        number = Decimal(figure)
    except ArithmeticError:
        return figure
    return f"{number:f}" if number.is_finite() and abs(number.adjusted()) < 30 else figure
