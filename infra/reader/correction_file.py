"""The JSON file in which a person corrects a reading."""

import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from typing import Any, NamedTuple

import msgspec
from msgspec.structs import replace

from occledger.domain.acts.corrections import basis_of, require_well_formed
from occledger.domain.errors import BadInput
from occledger.domain.market.days import parse_day
from occledger.domain.market.roots import Instrument, instrument_of
from occledger.domain.memos.memo import Memo
from occledger.domain.reading import Amended, Kind, Reading, Status

MAX_BYTES = 1 << 20

_HELP = [
    "Make this say what the memo says, then: occledger correct MEMO FILE --reason TEXT",
    'Numbers are text with a decimal point ("0.7758"), dates are YYYY-MM-DD, and null is what the memo does not state.',
    'status is "read", or "notice" for a memo without contracts. roots lists any roots that nothing below names.',
    "A contract is one root from one day. follow_up marks terms that complete an earlier adjustment.",
    'instrument is "option" or "future". An empty deliverable, [], means that the shares were cancelled.',
    'strike_rounding is the increment to which strikes are rounded ("0.125" for eighths), or null for cents.',
    f"kinds: {', '.join(Kind)}",
    "amendments change terms that an earlier memo gave, in a notice. Give only the fields that the memo states.",
    f"change: {', '.join(Amended)}",
    "_examples shows the shape of each item. Keys that start with _ are no part of the reading.",
]
_EXAMPLES = {
    "deliverable": [
        {"type": "shares", "symbol": "ABC", "quantity": "100", "cusip": None, "allocation": None, "delayed": False},
        {"type": "cash", "amount": "12.50", "less": None},
        {"type": "cash_in_lieu", "symbol": "ABC", "quantity": "0.25", "approximate": False},
        {"type": "undetermined", "description": "100 times the final payment"},
    ],
    "formula": {"shares": {"ABC": "1.0025"}, "cash": "0.125"},
    "recitals": [{"instrument": "option", "root": "ABC1", "effective": "2024-06-03", "deliverable": None}],
    "cash_in_lieu": [{"root": "ABC1", "symbol": "ABC", "quantity": "0.25", "price": "40.00", "amount": "10.00"}],
    "settlements": [{"root": "ABC1", "exercised_from": "2024-06-03", "exercised_through": "2024-06-12"}],
    "accelerations": [{"root": "ABC1", "expiration": "2024-06-21"}],
    "amendments": [{"root": "ABC1", "change": "removed", "effective": "2024-06-21", "symbol": "ABCR"}],
}
# A formula's `text` follows from its figures, which are what the ledger prices with.
_THE_READERS = ("spans", "span", "problems", "warnings", "text")
_SYMBOLS = ("from", "to", "root", "roots", "symbol", "cusip", "new_root", "earlier_root", "new_symbol", "kept_symbol")
_FIGURES = frozenset(
    {"multiplier", "strike_divisor", "strike_reduction", "strike_rounding", "contract_multiplier"}
    | {"quantity", "amount", "price", "allocation", "cash", "shares", "total", "earlier_quantity", "kept_quantity"}
)
_DAYS = (
    "date",
    "earlier_day",
    "effective",
    "record_date",
    "payable_date",
    "expiration",
    "exercised_from",
    "exercised_through",
)
_STEP = re.compile(r"\[([0-9]+)\]|\.(\w+)")
_NO_FIGURE = 'is not a number written as "1234.50"'
_NO_DAY = "is not a day written as YYYY-MM-DD, 11/03/2016 or Nov 3, 2016"
_MEANINGS = {
    "Object contains unknown field ": "can have no field named {}",
    "Object missing required field ": "lacks its {}",
    "Invalid decimal": _NO_FIGURE,
    "Expected decimal": _NO_FIGURE,
    "Invalid RFC3339": _NO_DAY,
    "Expected date": _NO_DAY,
    "Expected bool": "is not true or false, without quotes",
    "Expected int": "is not a memo number",
    "Invalid enum value": "is not one of those that _help lists",
    "Invalid value": "is not one of the types in _examples",
}


class Edited(NamedTuple):
    """`memo_id` and `based_on` say what the template was written from."""

    reading: Reading
    memo_id: str | None
    based_on: str | None


def template(memo: Memo) -> str:
    reading = memo.reading
    is_notice = reading.status is Status.NOTICE or ((reading.called_off or reading.amended) and not reading.contracts)
    body = _tidied(json.loads(msgspec.json.encode(reading)))
    in_terms = replace(reading, roots=()).named_roots()
    body |= {"status": "notice" if is_notice else "read", "roots": [x for x in reading.roots if x not in in_terms]}
    if not is_notice and not reading.contracts:
        instruments = dict.fromkeys(map(instrument_of, reading.roots or ("",)))
        body["contracts"] = [_blank_contract(reading, instrument) for instrument in instruments]
    body.setdefault("amendments", [])
    for contract in body["contracts"]:
        contract.setdefault("strike_rounding", None)
        if memo.status == "needs_review" and contract["deliverable"] is None:
            contract["deliverable"] = [{"type": "shares", "symbol": "", "quantity": ""}]
    heading: dict[str, object] = {"_memo": memo.id, "_based_on": basis_of(memo), "_help": _HELP}
    if held := [problem.message for problem in memo.conflicts or reading.problems]:
        heading["_held_because"] = held
    # Escapes keep the file ASCII, which survives an editor that saves in a code page.
    return json.dumps(heading | body | {"_examples": _EXAMPLES}, indent=2) + "\n"


def parse(correction: str | bytes | Reading) -> Edited:
    """The reading without spans or problems, which are the reader's. Raises `BadInput` unless it is well formed."""
    body = _loaded(msgspec.json.encode(correction) if isinstance(correction, Reading) else correction)
    memo_id, based_on = body.pop("_memo", None), body.pop("_based_on", None)
    try:
        body = _tidied(body)
        if blanks := list(_blanks(body, "")):
            more = f", and {len(blanks) - 8} more" if len(blanks) > 8 else ""
            said = f"the correction has blanks: {', '.join(blanks[:8])}{more}"
            raise BadInput(f"{said}; fill them in from the memo, or write null where it says nothing")
        reading = msgspec.convert(_as_stored(body), Reading)
    except msgspec.ValidationError as error:
        raise BadInput(f"the correction is malformed: {_in_words(error, body)}") from None
    except (RecursionError, UnicodeError):
        raise BadInput("the correction is malformed: it is not the JSON of a reading") from None
    require_well_formed(reading)
    reading = replace(reading, roots=reading.named_roots(), cites=tuple(dict.fromkeys(reading.cites)))
    return Edited(reading, None if memo_id is None else str(memo_id), None if based_on is None else str(based_on))


def _blanks(value: Any, path: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield from (found for key, each in value.items() for found in _blanks(each, f"{path}.{key[:30]}".lstrip(".")))
    elif isinstance(value, list):
        yield from (found for index, each in enumerate(value) for found in _blanks(each, f"{path}[{index}]"))
    elif value == "":
        yield path


def _as_stored(body: dict[str, Any]) -> dict[str, Any]:
    if body.get("amendments") in (None, []):
        body.pop("amendments", None)
    contracts = body.get("contracts")
    for contract in contracts if isinstance(contracts, list) else ():
        if isinstance(contract, dict) and isinstance(contract.get("formula"), dict):
            contract["formula"]["text"] = "to be worded"
            # An answer's formula has this mark, which follows from the basket.
            contract["formula"].pop("approximate", None)
        if isinstance(contract, dict) and contract.get("strike_rounding") in (None, "0.01"):
            contract.pop("strike_rounding", None)
    return body


def _in_words(error: msgspec.ValidationError, body: Any) -> str:
    said, _, path = str(error).replace("`", "").partition(" - at $")
    place, value = path.lstrip(".") or "the reading", body
    for index, key in _STEP.findall(path):
        value = value[int(index)] if index else value.get(key)
    found = "" if isinstance(value, dict | list) else f" is {json.dumps(value)[:40]}, which"
    for opening, words in _MEANINGS.items():
        if said.startswith(opening):
            return f"{place}{found if '{}' not in words else ''} {words.format(said.removeprefix(opening)[:40])}"
    return f"{place}: {said[:200]}"


def _blank_contract(reading: Reading, instrument: Instrument) -> dict[str, Any]:
    roots = [root for root in reading.roots if instrument_of(root) == instrument]
    old, new = (*roots, "", "")[:2]
    return {
        "instrument": instrument,
        "from": old,
        # Of more than two roots, only the memo says which becomes which.
        "to": (new or old) if len(roots) <= 2 else "",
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
        raise BadInput(f"the correction is not JSON: {place}: {_slip(text, error)}") from None
    except BadInput:
        raise
    except (RecursionError, ValueError):
        body = None
    if not isinstance(body, dict):
        raise BadInput("the correction is not a reading: start from the template that `occledger correct` writes")
    return body


def _slip(text: str, error: json.JSONDecodeError) -> str:
    """The commonest slips of editing JSON by hand, in plain words."""
    before, found = text[: error.pos].rstrip()[-1:], text[error.pos : error.pos + 1]
    if found in ("“", "”", "'"):
        return 'use straight quotes, "like these"'
    if before == "," and found in ("}", "]"):
        return f"remove the comma before this {found}"
    if found in ("/", "#"):
        return 'JSON has no comments; write a remark as "_note": "..."'
    return error.msg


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
        return {key: _tidied(each, key) for key, each in value.items() if key not in _THE_READERS and key[:1] != "_"}
    if isinstance(value, list):
        return [_tidied(each, name) for each in value]
    if not isinstance(value, str):
        return value
    value = unicodedata.normalize("NFC", value.strip())
    if name in ("status", "kinds", "instrument", "type", "change"):
        return value.lower()
    if name in ("number", "cites") and (number := re.fullmatch(r"#?([0-9]{1,12})", value)):
        return int(number[1])
    if name in _DAYS:
        # What is no day is refused later, with its place.
        with suppress(BadInput):
            return parse_day(value).isoformat()
    if name in _FIGURES:
        return _without_exponent(value)
    return value.upper() if name in _SYMBOLS and value.isascii() else value


def _without_exponent(figure: str) -> str:
    try:
        number = Decimal(figure)
    except ArithmeticError:
        return figure
    return f"{number:f}" if number.is_finite() and abs(number.adjusted()) < 30 else figure
