"""What a review reports. Acknowledgements are stored under the ids made here, so their recipe never changes."""

import datetime as dt
import hashlib
import re
from collections.abc import Iterable

from msgspec import Struct
from msgspec.structs import replace

from occledger.projections.history.records import Source

# Memo numbers, days, amounts and symbols: what a message is about, whatever its wording.
_IDENTIFIER = re.compile(r"\b(?:[\w.-]*\d[\w.-]*|[A-Z]+)\b")

_READ_BOTH = "Read the memos. If the ledger has them wrong, `correct` or `void` one; else acknowledge this."
_FETCH = "Get {memo} from OCC and `ingest` it."
# In the order of urgency: terms that may be wrong, then missing memos, then what OCC has left open.
_NEXT_STEPS = {
    "memo_conflict": "Compare the copies with OCC's own, and `correct {id}` with the right terms.",
    "memo_held": "Read it with `show {id}`. Then `ingest` a better copy, `correct {id}`, or `void {id}`.",
    "stray_copy": "Compare that copy with the reading in `show {id}`. If the copy is right, `correct {id}`.",
    "correction_unsigned": "Have someone other than its author check it with `show {id}`, then `signoff {id}`.",
    "source_disagrees": "Look for a later memo on {root} and `ingest` it. If the source is wrong, have it mended, or "
    "acknowledge this.",
    "conflicting_terms": _READ_BOTH,
    "possible_repeat": "Read both memos. If they make one adjustment, `void` the one that is wrong.",
    "unmatched_update": _READ_BOTH,
    "update_without_terms": "Read it with `show {id}`. If it changes the terms, `correct {id}` to state them.",
    "notice_unchecked": "Read it with `show {id}`. If it changes the terms, `correct {id}`; if not, `signoff {id}`.",
    "perhaps_called_off": "Read it with `show {id}`. If it calls that action off, `correct {id}` to cite its memo.",
    "sibling_changed": "Look for OCC's memo on {root} and `ingest` it; if there is none, ask OCC which terms apply.",
    "overtaken": "Look for OCC's update of that action and `ingest` it; if there is none, ask OCC which terms apply.",
    "deliverable_restated": _READ_BOTH,
    "recital_differs": _READ_BOTH,
    "component_changed": "Look for OCC's further adjustment of {root} and `ingest` it. If {root} had no open "
    "interest by then, acknowledge this.",
    "time_order": "Look at those events with `audit`, set right the clock that was wrong, and acknowledge this.",
    "cited_memo_missing": _FETCH,
    "listed_memo_missing": _FETCH,
    "update_without_original": "Search OCC's memos for the one that {memo} updates, and `ingest` it.",
    "final_memo_missing": "Search OCC's memos for the final terms of {root}, and `ingest` that memo.",
    "missing_memo": "Search OCC's memos on {root} for the one that is missing, and `ingest` it.",
    "roots_not_in_ledger": "Search OCC's memos for the roots that you hold, and `ingest` them.",
    "index_capped": "Export shorter ranges of dates, each with fewer rows, and review against each.",
    "deliverable_not_restated": "Work out the deliverable from `show {id}`, and `correct {id}` to state it.",
    "expiration_unknown": "Look for the memo in which OCC accelerates the expirations of {root}, and `ingest` it.",
    "cash_in_lieu_unpriced": "Look for OCC's cash in lieu memo on {root}, and `ingest` it.",
    "quantity_open": "Look for the memo in which OCC determines the deliverable of {root}, and `ingest` it.",
    "settlement_delayed": "Look for the memo in which OCC ends the delay on {root}, and `ingest` it.",
    "allocation_open": "Look for the memo that gives the allocation of {root}, and `ingest` it. No value depends "
    "on it.",
    "anticipated_stale": "If the action took place, `ingest` the memo with its final terms. If it fell through, "
    "`cancel {root}`.",
}
CODES = tuple(_NEXT_STEPS)
URGENCY = {code: place for place, code in enumerate(CODES)}
HELD_MEMO_CODES = ("memo_held", "memo_conflict")


class Acknowledgement(Struct, frozen=True):
    actor: str
    recorded_at: dt.datetime
    reason: str


class Finding(Struct, frozen=True, kw_only=True):
    """Something that needs a person."""

    id: str
    code: str
    root: str | None
    # The memo that it is about. One that the ledger lacks has a number, and no `memo_id`.
    memo: int | None
    memo_id: str | None
    message: str
    next_step: str
    # Every root that it affects, and the memos in the ledger that give cause for it.
    roots: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()
    acknowledgement: Acknowledgement | None = None
    # Whether any of its roots is watched.
    watched: bool = False
    # These describe the memo that it is about, where the ledger has it.
    issuer: str | None = None
    effective: dt.date | None = None
    files: tuple[str, ...] = ()


def finding(
    code: str,
    key: tuple[object, ...],
    message: str,
    about: Source | int | None,
    roots: Iterable[str] = (),
    sources: Iterable[Source] = (),
) -> Finding:
    """`key` is what makes it this problem and no other. `about` is a memo here, or the number of a missing one."""
    roots = tuple(dict.fromkeys(roots))
    root = roots[0] if roots else None
    number, memo_id = (about.number, about.id) if isinstance(about, Source) else (about, None)
    name = about if isinstance(about, Source) else f"#{about}"
    return Finding(
        id=hashlib.sha256("\n".join(map(str, (code, *key))).encode()).hexdigest()[:12],
        code=code,
        root=root,
        memo=number,
        memo_id=memo_id,
        message=message,
        next_step=_NEXT_STEPS.get(code, _READ_BOTH).format(memo=name, id=memo_id, root=root),
        roots=roots,
        sources=tuple(dict.fromkeys((about, *sources) if isinstance(about, Source) else sources)),
    )


def identifiers_in(message: str) -> list[str]:
    return sorted(set(_IDENTIFIER.findall(message)))


def worklist(findings: Iterable[Finding]) -> list[Finding]:
    """Each problem once, however many roots show it, and the most urgent first."""
    merged: dict[str, Finding] = {}
    for each in findings:
        if (first := merged.setdefault(each.id, each)) is not each:
            roots, sources = dict.fromkeys(first.roots + each.roots), dict.fromkeys(first.sources + each.sources)
            merged[each.id] = replace(first, roots=tuple(roots), sources=tuple(sources))
    return sorted(
        merged.values(), key=lambda each: (URGENCY.get(each.code, 0), each.root or "", each.memo or 0, each.id)
    )
