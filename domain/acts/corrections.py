"""What a person's reading must be before it may replace the reader's."""

import datetime as dt
import hashlib
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal

import msgspec
from msgspec import Struct
from msgspec.structs import fields, replace

from occledger.domain.errors import BadInput, RuleBroken
from occledger.domain.events import MEMO_STREAM, Event, MemoCorrected
from occledger.domain.market.roots import ROOT, TICKER
from occledger.domain.memos.copies import Memos
from occledger.domain.memos.memo import Memo, without_spans
from occledger.domain.reading import Kind, Problem, Reading, Status

_CUSIP = re.compile(r"[0-9A-Z*@#]{9}")
_FORMS = {
    **dict.fromkeys(("from", "to", "root", "roots"), (ROOT, "a root, such as SNH1")),
    "symbol": (TICKER, "a ticker, such as FVE or LGF.A"),
    "cusip": (_CUSIP, "a CUSIP of nine characters"),
}
_MAY_BE_ZERO = frozenset({"amount", "cash", "price", "allocation"})
# Within these, sums and products of terms stay exact in 28 digits, and arithmetic on days cannot overflow.
_LARGEST, _MOST_DECIMALS = Decimal("1e12"), 15
_FIRST_DAY, _LAST_DAY = dt.date(1973, 1, 1), dt.date(2099, 12, 31)
_LONGEST_TEXT = 5000


def basis_of(memo: Memo) -> str:
    """Names the state of the memo from which a template is written."""
    state = memo.status, without_spans(memo.reading)
    return hashlib.sha256(msgspec.json.encode(state, order="sorted")).hexdigest()[:16]


def require_current(memo: Memo, based_on: str, author: str, history: Sequence[Event]) -> None:
    """A second edit of one's own template is fine, as long as it undoes nothing else that has happened since."""
    if based_on == basis_of(memo):
        return
    own = {x.stamp for x in history if isinstance(x.body, MemoCorrected) and x.body.author == author}
    states: dict[str, Memo] = {}
    is_current, basis = False, None
    for event in history:
        stream = event.originator_id
        state = states[stream] = states.get(stream, Memo(stream.removeprefix(MEMO_STREAM))).evolve(event.body)
        earlier, basis = basis, basis_of(state) if state.copies else basis
        is_current = basis == based_on or (is_current and (basis == earlier or event.stamp in own))
    if not is_current:
        raise RuleBroken(f"memo {memo.id} has changed since this template was written; `show` it, and write a new one")


def require_change(memo: Memo, changed: bool, has_stray_copies: bool) -> None:
    if not changed and memo.status in ("read", "notice") and not has_stray_copies:
        raise RuleBroken(f"the correction changes nothing in memo {memo.id}; `signoff` approves a reading")


def oversights(memos: Memos, memo: Memo, reading: Reading, changed: bool) -> Iterator[Problem]:
    """Signs that an edit stopped halfway. Like the reader's checks, a stated reason overrides them."""
    if not changed:
        yield from memo.reading.problems
    # What the reader accepted in the memo's own words is not the editor's doing.
    excused = {each for copy in memo.copies if not copy.reading.problems for each in _loose_ends(copy.reading)}
    yield from (each for each in _loose_ends(reading) if each not in excused)
    if reading.number not in (None, memo.number) and memos.memo(str(reading.number)).copies:
        said = f"memo #{reading.number} is already in the ledger, and this reading would replace its own"
        yield Problem("number_taken", said)


def _loose_ends(reading: Reading) -> Iterator[Problem]:
    if not reading.contracts:
        return
    with_terms = replace(reading, roots=()).named_roots()
    for root in reading.roots:
        if root not in with_terms:
            yield Problem("root_without_terms", f'{root} is under "roots", but no contract gives it terms')
    days = sorted({each.effective for each in reading.contracts if each.effective})
    if reading.effective and days and reading.effective not in days:
        said = f'the "effective" at the top is {reading.effective}, but the contracts change on {days[0]}'
        yield Problem("heading_date", said)
    for each in reading.contracts:
        if each.deliverable is None and each.old_root != each.new_root and not _renames(reading):
            yield Problem("no_terms", f"{each.old_root} changes to {each.new_root}, but has no deliverable")


def _renames(reading: Reading) -> bool:
    return Kind.SYMBOL_CHANGE in reading.kinds or Kind.CONSOLIDATION in reading.kinds


def require_well_formed(reading: Reading) -> None:
    """No stated reason overrides these rules."""
    if faults := [*_faults("", "", reading)] or [*_contradictions(reading)]:
        more = f"; and {len(faults) - 5} more" if len(faults) > 5 else ""
        raise BadInput(f"the correction is malformed: {'; '.join(faults[:5])}{more}")


def _faults(path: str, name: str, value: object) -> Iterator[str]:
    if isinstance(value, Struct):
        for field in fields(value):
            yield from _faults(f"{path}.{field.encode_name}".lstrip("."), field.encode_name, getattr(value, field.name))
    elif isinstance(value, tuple):
        for index, each in enumerate(value):
            yield from _faults(f"{path}[{index}]", name, each)
    elif isinstance(value, dict):
        for symbol, factor in value.items():
            yield from _faults(path, "symbol", symbol)
            yield from _faults(f"{path}.{symbol[:20]}", name, factor)
    elif expected := _expected(name, value):
        yield f"{path} is {str(value)[:40]!r}, which is not {expected}"


def _expected(name: str, value: object) -> str | None:
    if isinstance(value, Decimal):
        if not value.is_finite() or value.is_signed() or (value == 0 and name not in _MAY_BE_ZERO):
            return "a positive number"
        fits = value < _LARGEST and -_MOST_DECIMALS <= int(value.as_tuple().exponent) < 12
        return None if fits else f"a number below a trillion, with up to {_MOST_DECIMALS} decimals"
    if isinstance(value, dt.date):
        return None if _FIRST_DAY <= value <= _LAST_DAY else "a day in the life of listed options"
    if isinstance(value, int) and not isinstance(value, bool):
        return None if 0 < value < 10**9 else "a memo number"
    if isinstance(value, str) and name in _FORMS:
        form, words = _FORMS[name]
        return None if form.fullmatch(value) else words
    if isinstance(value, str):
        legible = all(character.isprintable() or character.isspace() for character in value)
        return None if legible and value.strip() and len(value) <= _LONGEST_TEXT else "a short, plain text"
    return None


def _contradictions(reading: Reading) -> Iterator[str]:
    if reading.status is Status.READ and not reading.contracts:
        yield 'it has no contracts: give them, or set "status" to "notice"'
    if reading.status is Status.NOTICE and reading.contracts:
        yield 'a notice has no contracts: remove them, or set "status" to "read"'
    if reading.called_off and reading.contracts:
        yield "a memo that calls an action off has no contracts"
    for (root, day), count in Counter((each.old_root, each.effective) for each in reading.contracts).items():
        if count > 1:
            yield f"{root} has {count} sets of terms for {day or 'one day'}"
    for contract in reading.contracts:
        if contract.follow_up and contract.old_root != contract.new_root:
            yield f"a follow-up keeps its root, but {contract.old_root} changes to {contract.new_root}"
