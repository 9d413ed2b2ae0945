"""A reading as a form. The form holds text, so that whatever was typed survives a refusal."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from occledger.domain.errors import BadInput
from occledger.domain.market.roots import instrument_of, parse_root
from occledger.domain.reading import Amended, Kind
from occledger.ledger.arguments import day_of

_NUMBER = re.compile(r"(?:[0-9]{1,15}|[1-9][0-9]{0,2}(?:,[0-9]{3}){1,4})(?:\.[0-9]{1,30})?|\.[0-9]{1,30}")


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: str = "text"
    required: bool = False
    choices: tuple[tuple[str, str], ...] = ()
    width: str = ""


@dataclass(frozen=True)
class Shape:
    """One kind of entry: its fields, and the lists of entries within it, each with the shapes that it takes."""

    tag: str
    title: str
    fields: tuple[Field, ...]
    lists: Mapping[str, tuple["Shape", ...]] = field(default_factory=dict)


@dataclass
class Entry:
    shape: Shape
    values: dict[str, str]
    lists: dict[str, list["Entry"]]
    faults: dict[str, str] = field(default_factory=dict)

    def walk(self, path: str = "") -> Iterator[tuple[str, "Entry"]]:
        yield path, self
        for name, entries in self.lists.items():
            for place, entry in enumerate(entries):
                yield from entry.walk(f"{path}{name}.{place}.")

    @property
    def is_blank(self) -> bool:
        """Whether it is a row that nothing was typed in. Such a row says nothing, and is no fault."""
        typed = [each for each in self.shape.fields if each.kind not in ("choice", "flag")]
        within = (entry for entries in self.lists.values() for entry in entries)
        is_empty = not any(self.values[each.name].strip() for each in typed)
        return bool(typed) and is_empty and all(entry.is_blank for entry in within)

    def used(self, name: str) -> list["Entry"]:
        return [each for each in self.lists[name] if not each.is_blank]


def _choice(name: str, label: str, *choices: tuple[str, str], width: str = "") -> Field:
    return Field(name, label, "choice", True, choices, width)


_ROOT = Field("root", "Root", "root", True)
_TICKER = Field("symbol", "Ticker", "code", True)
_QUANTITY = Field("quantity", "Quantity", "number", True)
_INSTRUMENT = _choice(
    "instrument", "Instrument", ("root", "As the root’s form says"), ("option", "Option"), ("future", "Future")
)
_QUALIFIERS = (
    Field("less", "Less, in words"),
    Field("approximate", "Approximate", "flag"),
    Field("delayed", "Delayed", "flag"),
)
# An empty list must never pass for cancelled shares by accident.
_BASKET = _choice(
    "basket",
    "Deliverable",
    ("listed", "The components below"),
    ("unstated", "Not stated by this memo"),
    ("nothing", "Nothing: shares cancelled"),
    width="double",
)
_COMPONENTS = (
    Shape(
        "shares",
        "Shares",
        (
            _QUANTITY,
            _TICKER,
            Field("cusip", "CUSIP", "code"),
            Field("allocation", "NSCC allocation, %", "number"),
            Field("name", "Name", width="double"),
            *_QUALIFIERS,
        ),
    ),
    Shape("cash", "Cash", (Field("amount", "Amount, $", "number", True), *_QUALIFIERS)),
    Shape("cash_in_lieu", "Cash in lieu", (Field("quantity", "Fraction", "number", True), _TICKER, *_QUALIFIERS)),
    Shape(
        "undetermined", "Undetermined", (Field("description", "Description", "text", True, (), "full"), *_QUALIFIERS)
    ),
)
_FORMULA = Shape(
    "formula",
    "Pricing formula",
    (
        Field("cash", "Cash term", "number"),
        Field("partial", "It goes on in words", "flag"),
    ),
    {"shares": (Shape("term", "Term", (Field("factor", "Factor", "number", True), _TICKER)),)},
)
_CONTRACT = Shape(
    "contract",
    "Contract",
    (
        _INSTRUMENT,
        Field("from", "Old root", "root", True),
        Field("to", "New root", "root", True),
        Field("effective", "Effective", "day"),
        Field("multiplier", "Multiplier", "number"),
        Field("strike_divisor", "Strike divisor", "number"),
        Field("strike_reduction", "Strike reduction", "number"),
        Field("strike_rounding", "Strikes rounded to, if not cents", "number"),
        Field("contract_multiplier", "Contract multiplier", "number"),
        _BASKET,
        Field("follow_up", "Completes an earlier adjustment", "flag"),
    ),
    {"deliverable": _COMPONENTS, "formula": (_FORMULA,)},
)
_RECITAL = Shape(
    "recital",
    "Earlier adjustment",
    (
        _INSTRUMENT,
        _ROOT,
        Field("effective", "Effective", "day", True),
        _BASKET,
        Field("further", "Adjusted before that too", "flag"),
    ),
    {"deliverable": _COMPONENTS},
)
_PRICED = Shape(
    "priced",
    "Priced fraction",
    (
        _ROOT,
        Field("symbol", "Ticker", "code"),
        Field("quantity", "Fraction", "number"),
        Field("price", "Price, $", "number"),
        Field("amount", "Amount, $", "number"),
    ),
)
_SETTLEMENT = Shape(
    "settlement",
    "End of delayed settlement",
    (
        _ROOT,
        Field("effective", "Delay ends", "day"),
        Field("exercised_from", "Exercises from", "day"),
        Field("exercised_through", "Exercises through", "day"),
    ),
)
_ACCELERATION = Shape("acceleration", "Accelerated expiration", (_ROOT, Field("expiration", "Expires", "day", True)))
_AMENDMENT = Shape(
    "amendment",
    "Change to earlier terms",
    (
        _ROOT,
        _choice("change", "Change", *((each.value, each.replace("_", " ").capitalize()) for each in Amended)),
        Field("effective", "Effective", "day"),
        Field("earlier_day", "Earlier day", "day"),
        Field("new_root", "New root", "root"),
        Field("earlier_root", "Earlier new root", "root"),
        Field("symbol", "Ticker", "code"),
        Field("new_symbol", "New ticker", "code"),
        Field("quantity", "Quantity", "number"),
        Field("earlier_quantity", "Earlier quantity", "number"),
        Field("price", "Per share, $", "number"),
        Field("amount", "Per contract, $", "number"),
        Field("total", "All cash afterwards, $", "number"),
        Field("kept_symbol", "Ticker kept", "code"),
        Field("kept_quantity", "Quantity kept", "number"),
        Field("alone", "One component is left", "flag"),
    ),
)
_KIND = Shape(
    "kind",
    "Kind of action",
    (_choice("kind", "Kind", *((kind.value, kind.replace("_", " ").capitalize()) for kind in Kind), width="double"),),
)
MEMO = Shape(
    "memo",
    "Memo",
    (
        Field("number", "Number", "memo"),
        Field("date", "Date", "day", True),
        _choice("status", "The memo", ("read", "Sets terms"), ("notice", "Is a notice: sets no terms"), width="double"),
        Field("subject", "Subject", width="full"),
        Field("issuer", "Issuer", width="double"),
        Field("roots", "Other roots named", "roots", width="double"),
        Field("effective", "Date in the heading", "day"),
        Field("record_date", "Record date", "day"),
        Field("payable_date", "Payable date", "day"),
        Field("ratio", "Ratio"),
        Field("cites", "Memos cited", "memos"),
        Field("anticipated", "Anticipated", "flag"),
        Field("update", "An update", "flag"),
        Field("called_off", "Called off", "flag"),
    ),
    {
        "contracts": (_CONTRACT,),
        "recitals": (_RECITAL,),
        "cash_in_lieu": (_PRICED,),
        "settlements": (_SETTLEMENT,),
        "accelerations": (_ACCELERATION,),
        "amendments": (_AMENDMENT,),
        "kinds": (_KIND,),
    },
)


def filled(template: dict[str, Any]) -> Entry:
    return _filled((MEMO,), template)


def submitted(form: Mapping[str, str]) -> Entry:
    return _submitted((MEMO,), form, "")


def edit(memo: Entry, order: str) -> str:
    """Follows `add PATH SHAPE` or `remove PATH`, as the form's buttons send them. Returns the entry to go on in."""
    for path, entry in memo.walk():
        for name, entries in entry.lists.items():
            for shape in entry.shape.lists[name]:
                if order == f"add {path}{name} {shape.tag}":
                    values = {each.name: each.choices[0][0] if each.choices else "" for each in shape.fields}
                    # OCC delays cash in lieu until it has a price.
                    values |= {"delayed": "on"} if shape.tag == "cash_in_lieu" else {}
                    entries.append(Entry(shape, values, {name: [] for name in shape.lists}))
                    return f"{path}{name}.{len(entries) - 1}."
            for place in range(len(entries)):
                if order == f"remove {path}{name}.{place}":
                    del entries[place]
                    return path
    raise BadInput(f"the form has no button {order[:60]!r}")


def reading_of(memo: Entry) -> dict[str, Any]:
    """Raises `BadInput`, having noted each fault beside its field."""
    record: dict[str, Any] = _record(memo)
    if faults := faults_of(memo):
        raise BadInput("; ".join(faults.values()))
    return record


def faults_of(memo: Entry) -> dict[str, str]:
    """Each fault that `reading_of` noted, by the name of its field."""
    return {
        path + each.name: f"{entry.shape.title}, {each.label.lower()}: {entry.faults[each.name]}"
        for path, entry in memo.walk()
        for each in entry.shape.fields
        if each.name in entry.faults
    }


def _filled(shapes: tuple[Shape, ...], record: dict[str, Any]) -> Entry:
    shape = next(shape for shape in shapes if record.get("type", shape.tag) == shape.tag)
    if _BASKET in shape.fields:
        basket = record["deliverable"]
        record["basket"] = "listed" if basket else "unstated" if basket is None else "nothing"
    if shape is _CONTRACT:
        record["formula"] = [record["formula"]] if record["formula"] else []
    elif shape is _FORMULA:
        record["shares"] = [{"symbol": symbol, "factor": factor} for symbol, factor in record["shares"].items()]
    elif shape is MEMO:
        record["kinds"] = [{"kind": kind} for kind in record["kinds"]]
    values = {each.name: _shown(each, record.get(each.name)) for each in shape.fields}
    lists = {name: [_filled(kinds, each) for each in record.get(name) or ()] for name, kinds in shape.lists.items()}
    return Entry(shape, values, lists)


def _shown(each: Field, value: Any) -> str:
    if each.kind == "flag":
        return "on" if value else ""
    if value in (None, ""):
        return ""
    if each.kind == "number":
        return f"{Decimal(value):f}"
    return " ".join(map(str, value)) if isinstance(value, list) else " ".join(str(value).splitlines())


def _submitted(shapes: tuple[Shape, ...], form: Mapping[str, str], path: str) -> Entry:
    shape = next((shape for shape in shapes if shape.tag == form.get(f"{path}shape")), None)
    if shape is None:
        raise BadInput("this is not the correction form: open it again")
    lists: dict[str, list[Entry]] = {name: [] for name in shape.lists}
    for name, entries in lists.items():
        while f"{path}{name}.{len(entries)}.shape" in form:
            entries.append(_submitted(shape.lists[name], form, f"{path}{name}.{len(entries)}."))
    return Entry(shape, {each.name: form.get(path + each.name, "") for each in shape.fields}, lists)


def _record(entry: Entry) -> Any:
    shape = entry.shape
    record: dict[str, Any] = {name: [_record(each) for each in entry.used(name)] for name in entry.lists}
    for each in shape.fields:
        try:
            record[each.name] = _value(each, entry.values[each.name].strip())
        except BadInput as error:
            record[each.name], entry.faults[each.name] = None, str(error)
    if _BASKET in shape.fields:
        basket = record.pop("basket")
        if (basket == "listed") != bool(record["deliverable"]):
            unfilled = "add a component below, or choose “Not stated by this memo”"
            entry.faults["basket"] = unfilled if basket == "listed" else "components are listed below"
        record["deliverable"] = None if basket == "unstated" else record["deliverable"]
    if record.get("instrument") == "root":
        record["instrument"] = instrument_of(record.get("from") or record.get("root") or "")
    if shape in _COMPONENTS:
        record["type"] = shape.tag
    elif shape is _CONTRACT:
        record["formula"] = next(iter(record["formula"]), None)
    elif shape is _FORMULA:
        tickers = [term["symbol"] for term in record["shares"]]
        for place, term in enumerate(entry.used("shares")):
            if tickers[place] in tickers[:place]:
                term.faults.setdefault("symbol", "it has a term already")
        record["shares"] = {term["symbol"]: term["factor"] for term in record["shares"]}
    return record["kind"] if shape is _KIND else record


def _value(each: Field, text: str) -> object:
    if each.required and not text:
        raise BadInput("required")
    if each.choices and text not in dict(each.choices):
        raise BadInput("choose one from the list")
    if each.kind == "flag":
        return bool(text)
    if each.kind in ("roots", "memos"):
        return [_PARSERS[each.kind[:-1]](word) for word in re.findall(r"[^\s,;]+", text)]
    return _PARSERS.get(each.kind, str)(text) if text else None


def _number(text: str) -> str:
    digits = text.removeprefix("$").removesuffix("%").strip()
    if not _NUMBER.fullmatch(digits):
        raise BadInput(f"{text[:40]!r} is not a number such as 1,250.75")
    return digits.replace(",", "")


def _memo_number(text: str) -> int:
    if not re.fullmatch(r"#?[0-9]{1,9}", text):
        raise BadInput(f"{text[:40]!r} is not a memo number")
    return int(text.removeprefix("#"))


def _day(text: str) -> str:
    try:
        return day_of(text, "date").isoformat()
    except BadInput as error:
        raise BadInput(str(error).removeprefix("date: ")) from None


_PARSERS: dict[str, Callable[[str], object]] = {
    "root": parse_root,
    "code": str.upper,
    "number": _number,
    "memo": _memo_number,
    "day": _day,
}
