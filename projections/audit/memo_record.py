"""All that the ledger holds on one memo: its reading, the words behind it, and who did what to it."""

import datetime as dt
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from msgspec import Struct

from occledger.domain.basket import shares_in
from occledger.domain.events import ActionCancelled, Event, MemoCorrected, MemoReceived, MemoSignedOff, MemoVoided
from occledger.domain.memos.memo import Memo, MemoStatus
from occledger.domain.reading import Problem, Reading, Span, Status
from occledger.projections.audit.fields import ValueChange, changes_between, current_fields, quoted_copy, values_of

# The other checks need the memo's text, which a person's reading is not parsed from.
_ON_ANY_READING = frozenset(
    {"memo_date", "no_terms", "dates", "root_form", "quantity", "duplicate"}
    | {"formula", "cusip", "allocation", "cash_in_lieu_arithmetic"}
)
_ON_ANY_MEMO = frozenset({"memo_date", "one_memo", "no_terms", "dates", "root_form"})
# These test figures that a memo may or may not print, and a reading does not keep whether it did.
_WHERE_PRINTED = frozenset({"instruments", "recital", "cash_arithmetic", "multiplier_example", "ratio", "strike_table"})


class Copy(Struct, frozen=True):
    """A file that holds the memo, and what the reader made of it."""

    sha256: str
    name: str
    status: Status
    reader: int
    recorded_at: dt.datetime
    actor: str
    problems: tuple[Problem, ...]
    # 1 for the first to reach the ledger, whatever the clocks said.
    arrival: int = 1


class Correction(Struct, frozen=True):
    """`changes` are against the reader's reading."""

    actor: str
    recorded_at: dt.datetime
    reason: str
    changes: tuple[ValueChange, ...]
    overridden: tuple[Problem, ...]
    override_reason: str | None


class Voiding(Struct, frozen=True):
    actor: str
    recorded_at: dt.datetime
    reason: str


class Cancellation(Struct, frozen=True):
    """A person called off the action that the memo anticipates."""

    actor: str
    recorded_at: dt.datetime
    reason: str
    known_on: dt.date


class SignOff(Struct, frozen=True):
    actor: str
    recorded_at: dt.datetime
    digest: str
    note: str | None
    lapsed: bool


class Check(Struct, frozen=True):
    """`nothing_found` is weaker than `passed`: the memo may have given the check nothing to test."""

    code: str
    rule: str
    outcome: Literal["passed", "nothing_found", "failed", "overridden", "not_applicable"]
    problems: tuple[Problem, ...] = ()


class MemoValue(Struct, frozen=True):
    """A value of the current reading. One that a person set has no span and no quote."""

    name: str
    value: str
    span: Span | None
    quote: str | None
    corrected: bool


class MemoRecord(Struct, frozen=True, kw_only=True):
    id: str
    number: int | None
    status: MemoStatus
    reading: Reading
    # Names this exact reading in a sign-off.
    digest: str
    # Every span here indexes `text`, which was read from the copy whose SHA-256 is `original`.
    original: str
    text: str
    values: tuple[MemoValue, ...]
    # Why the memo is held, or what its copies disagree on.
    problems: tuple[Problem, ...]
    checks: tuple[Check, ...]
    copies: tuple[Copy, ...]
    correction: Correction | None
    void: Voiding | None
    cancellation: Cancellation | None
    signoffs: tuple[SignOff, ...]
    # What people have left open. The reader's own warnings are in `reading`.
    warnings: tuple[Problem, ...] = ()


def memo_record(memo: Memo, events: Sequence[Event], text: str, rules: Mapping[str, str]) -> MemoRecord:
    """`events` are those of the memo, of any that moved into it, and its cancellations. `text` is its quoted copy's."""
    return MemoRecord(
        id=memo.id,
        number=memo.number,
        status=memo.status,
        reading=memo.reading,
        digest=memo.digest,
        original=quoted_copy(memo).original,
        text=text,
        values=tuple(
            MemoValue(field.name, field.value, field.span, quote(text, field.span), corrected)
            for field, corrected in current_fields(memo)
        ),
        problems=memo.conflicts or memo.reading.problems,
        checks=tuple(_checks(memo, rules)),
        copies=tuple(_copies(memo, events)),
        correction=_correction(memo, events),
        warnings=(Problem("correction_unsigned", "no second person has approved this correction"),)
        if memo.authors and not memo.void
        else (),
        void=_voiding(memo, events),
        cancellation=next(_cancellations(events), None),
        signoffs=tuple(_signoffs(memo, events)),
    )


def quote(text: str, span: Span | None) -> str | None:
    return " ".join(text[span[0] : span[1]].split()) or None if span else None


def _copies(memo: Memo, events: Sequence[Event]) -> Iterator[Copy]:
    # From last to first, so that a copy that moved keeps the stamp of its first arrival.
    stamps = {each.body.original: each.stamp for each in reversed(events) if isinstance(each.body, MemoReceived)}
    arrived = list(dict.fromkeys(each.body.original for each in events if isinstance(each.body, MemoReceived)))
    for copy in memo.copies:
        stamp, reading = stamps[copy.original], copy.reading
        arrival = arrived.index(copy.original) + 1
        yield Copy(
            copy.original, copy.name, reading.status, copy.reader, stamp.at, stamp.actor, reading.problems, arrival
        )


def _correction(memo: Memo, events: Sequence[Event]) -> Correction | None:
    made = memo.correction
    if made is None:
        return None
    at = [each.stamp.at for each in events if isinstance(each.body, MemoCorrected) and not each.body.moved_from][-1]
    changes = changes_between(values_of(quoted_copy(memo).reading), values_of(memo.reading))
    return Correction(made.author, at, made.reason, changes, made.overridden, made.override_reason)


def _voiding(memo: Memo, events: Sequence[Event]) -> Voiding | None:
    if memo.void is None:
        return None
    stamp = [each.stamp for each in events if isinstance(each.body, MemoVoided)][-1]
    return Voiding(stamp.proposer or stamp.actor, stamp.at, memo.void.reason)


def _cancellations(events: Sequence[Event]) -> Iterator[Cancellation]:
    for each in events:
        if isinstance(each.body, ActionCancelled):
            yield Cancellation(
                each.stamp.proposer or each.stamp.actor, each.stamp.at, each.body.reason, each.body.known
            )


def _signoffs(memo: Memo, events: Sequence[Event]) -> Iterator[SignOff]:
    given = [(each.stamp.at, each.body) for each in events if isinstance(each.body, MemoSignedOff)]
    for place, (at, body) in enumerate(given):
        yield SignOff(body.reviewer, at, body.digest, body.note, lapsed=place < len(given) - len(memo.signoffs))


def _checks(memo: Memo, rules: Mapping[str, str]) -> Iterator[Check]:
    reading = memo.reading
    found = memo.correction.overridden if memo.correction else (*memo.conflicts, *reading.problems)
    shares = [part for each in reading.contracts for part in shares_in(each.deliverable or ())]
    applies = {
        "formula": any(each.formula for each in reading.contracts),
        "cusip": any(part.cusip for part in shares),
        "allocation": any(part.allocation is not None for part in shares),
        "cash_in_lieu_arithmetic": bool(reading.cash_in_lieu),
        # The first reader did not account for sentences, so its readings passed no such check.
        "sentence_unread": bool(reading.roots) and any(copy.reader > 1 for copy in memo.copies),
    }
    for code in dict.fromkeys((*rules, *(problem.code for problem in found))):
        rule = rules.get(code, code.replace("_", " ").capitalize() + ".")
        if problems := tuple(problem for problem in found if problem.code == code):
            yield Check(code, rule, "overridden" if memo.correction else "failed", problems)
        elif not applies.get(code, bool(reading.contracts) or code in _ON_ANY_MEMO) or (
            memo.correction and code not in _ON_ANY_READING
        ):
            yield Check(code, rule, "not_applicable")
        else:
            # What a held memo says was read only in part, so it has passed nothing.
            yield Check(code, rule, "nothing_found" if code in _WHERE_PRINTED or reading.problems else "passed")
