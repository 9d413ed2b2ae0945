"""The trail, memos, explanations and changes, laid out for a reviewer."""

import textwrap
from collections.abc import Iterable, Iterator

from occledger.cli.common import counted, labelled, one_line, table, warning_lines
from occledger.cli.text import terms
from occledger.infra.files.batches import chunks
from occledger.ledger.acts.corrections import Receipt
from occledger.ledger.acts.reread import RereadReport
from occledger.ledger.acts.undo import UndoReceipt
from occledger.ledger.queries.evidence import EvidencePack
from occledger.projections.audit.differences import Difference, Side
from occledger.projections.audit.explanations import ExplainedValue, Explanation
from occledger.projections.audit.memo_record import Correction, MemoRecord, SignOff
from occledger.projections.audit.trail import AuditRecord, moment_in_words

_HEADER = ("No.", "Recorded (UTC)", "Actor", "OS/DB user", "Event", "Memo", "What happened")
# Columns are as wide as their page needs, so that a whole ledger is never held at once.
_PAGE = 5000
_VALUE_WIDTH = 40
_EVENTS_LISTED = 30


def audit(records: Iterable[AuditRecord]) -> Iterator[str]:
    pages = chunks((row for each in records for row in _audit_rows(each)), _PAGE)
    first = next(pages, None)
    yield from table(_HEADER, first) if first else ["No event matches."]
    for page in pages:
        yield ""
        yield from table(_HEADER, page)


def memo_record(memo: MemoRecord) -> Iterator[str]:
    yield f"{_memo(memo.id)}: {memo.status.replace('_', ' ')}" + (", corrected" if memo.correction else "")
    yield from labelled("Digest", [memo.digest])
    for copy in memo.copies:
        received = f"{copy.name}, recorded {moment_in_words(copy.recorded_at)} by {copy.actor}"
        if len(memo.copies) > 1:
            received += f" ({copy.status.replace('_', ' ')}{'; quoted below' * (copy.sha256 == memo.original)})"
        yield from labelled("Original", [received, f"SHA-256 {copy.sha256}"])
    yield from _history(memo.correction, memo.signoffs)
    if void := memo.void:
        yield from labelled("Voided", [f"{moment_in_words(void.recorded_at)} by {void.actor}: {one_line(void.reason)}"])
    if off := memo.cancellation:
        when = f"{moment_in_words(off.recorded_at)} by {off.actor}, as known on {off.known_on}"
        yield from labelled("Called off", [f"{when}: {one_line(off.reason)}"])
    yield from labelled("Passed", textwrap.wrap(", ".join(x.code for x in memo.checks if x.outcome == "passed"), 100))
    yield from labelled("Failed", (f"{each.code}: {each.message}" for each in memo.problems))
    yield from labelled("Warning", (each.message for each in (*memo.warnings, *memo.reading.warnings)))
    yield ""
    rows: list[tuple[object, ...]] = []
    for each in memo.values:
        quoted = f'"{each.quote}"' if each.quote and each.name != "subject" else None
        rows += _value_rows(each.name, each.value, "(corrected)" if each.corrected else quoted)
    yield from table(("Term", "Value", "Words of the memo"), rows)


def explanation(found: Explanation) -> Iterator[str]:
    yield f"{found.root} on {found.on}"
    rows: list[tuple[object, ...]] = []
    for each in found.values:
        rows += _value_rows(each.name, each.value, each.source, _ground(each))
        rows += [("", "", addend.source, _ground(addend)) for addend in each.inputs]
    yield from table(("Term", "Value", "Memo", "Ground"), rows)
    yield ""
    for memo in found.memos:
        yield f"{terms.source(memo.source)}, recorded {moment_in_words(memo.recorded_at)} by {memo.actor}"
        yield from _history(memo.correction, memo.signoffs)
    yield from terms.confirmations(found.answer)
    yield from warning_lines(found.answer.warnings)


def difference(found: Difference) -> Iterator[str]:
    yield f"{found.root} on {found.on}"
    yield from labelled("Before", [_snapshot(found.before)])
    yield from labelled("After", [_snapshot(found.after)])
    yield from labelled("Changes", [*map(str, found.changes)] or ["none"])
    yield from warning_lines(each for each in found.after.warnings if each in found.before.warnings)
    if found.events:
        yield ""
        yield from audit(found.events)


def receipt(verb: str, done: Receipt) -> Iterator[str]:
    yield _proposed(done, _memo(done.memo_id)) or f"{verb} {_memo(done.memo_id)}"
    yield from labelled("Changes", map(str, done.changes))
    yield from labelled("Overridden", (each.message for each in done.overridden))
    yield from _recorded(done)


def undone(done: UndoReceipt) -> Iterator[str]:
    act = done.act
    made = f"the {act.kind} by {act.actor} of {moment_in_words(act.recorded_at)}"
    events = f"event {act.first}" if act.first == act.last else f"events {act.first} to {act.last}"
    yield _proposed(done, made) or f"{'Would undo' if done.dry_run else 'Undid'} {made} ({events})"
    yield from labelled("Memos", textwrap.wrap(", ".join(map(_memo, done.memos)), 100, max_lines=10))
    yield from labelled("Note", textwrap.wrap(done.note or "", 100))
    yield from _recorded(done)


def _proposed(done: Receipt | UndoReceipt, about: str) -> str | None:
    if done.proposal is None:
        return None
    made = "Would make a proposal" if done.dry_run else f"Proposal {done.proposal} was made"
    return f"{made} about {about}. Nothing changes until another checker approves it."


def _recorded(done: Receipt | UndoReceipt) -> Iterator[str]:
    lines = [*done.would_record, *(f"{each.position}: {each.summary}" for each in done.events)]
    if len(lines) > _EVENTS_LISTED:
        lines[_EVENTS_LISTED:] = [f"and {len(lines) - _EVENTS_LISTED:,} more"]
    return labelled("Would record" if done.dry_run else "Recorded", lines)


def rereadings(report: RereadReport) -> Iterator[str]:
    for each in report.differences:
        yield f"{_memo(each.memo_id)}, {each.name}" + (" (its correction applies either way)" if each.corrected else "")
        yield from (f"  {change}" for change in each.changes or [f"no new reading: {each.failure}"])
        if each.proposal:
            yield f"  Proposal {each.proposal} was made. Nothing changes until another checker approves it."
    applied = sum(each.applied for each in report.differences)
    copies = counted(report.copies, "copy", "copies")
    yield f"{copies} read again, {len(report.differences):,} different, {applied:,} applied"


def evidence(file: str, pack: EvidencePack) -> Iterator[str]:
    yield f"Wrote {file}: {counted(pack.events, 'event')}, {counted(pack.originals, 'original')}"
    yield f"Last hash: {pack.head.hash}"
    yield f"Manifest: {pack.manifest}"


def _audit_rows(each: AuditRecord) -> Iterator[tuple[object, ...]]:
    label = "note" if each.event == "memo_signed_off" else "reason"
    said = f"{each.summary}; {label}: {one_line(each.reason)}" if each.reason else each.summary
    users = "/".join(filter(None, (each.os_user, each.db_user)))
    actor = each.actor if each.established == "asserted" else f"{each.actor} ({each.established})"
    yield each.position, moment_in_words(each.recorded_at), actor, users, each.event, each.memo_id, said
    yield from ((*[None] * (len(_HEADER) - 1), f"  {change}") for change in each.changes)


def _value_rows(name: str, value: str, *rest: object) -> Iterator[tuple[object, ...]]:
    """A long value runs on to further lines, so that it does not push every quotation off the screen."""
    first, *more = textwrap.wrap(value, _VALUE_WIDTH, break_long_words=False, break_on_hyphens=False) or [""]
    yield name, first, *rest
    yield from ((None, line, *[None] * len(rest)) for line in more)


def _history(correction: Correction | None, signoffs: Iterable[SignOff]) -> Iterator[str]:
    if correction:
        made = f"{moment_in_words(correction.recorded_at)} by {correction.actor}: {one_line(correction.reason)}"
        yield from labelled("Corrected", [made, *map(str, correction.changes)])
        why = one_line(correction.override_reason or "")
        yield from labelled("Overridden", (f"{each.message} ({why})" for each in correction.overridden))
    for each in signoffs:
        remarks = (f": {one_line(each.note)}" if each.note else "") + " (lapsed)" * each.lapsed
        yield from labelled("Signed off", [f"{moment_in_words(each.recorded_at)} by {each.actor}{remarks}"])


def _ground(value: ExplainedValue) -> str:
    if value.correction:
        return f"corrected by {value.correction.actor}: {one_line(value.correction.reason)}"
    if value.quote:
        return f'"{value.quote}"' + (f" ({value.note})" if value.note else "")
    return f"{value.basis}: {value.note}" if value.note else "read from the memo as a whole"


def _snapshot(side: Side) -> str:
    published = f"memos published by {side.known_on}" if side.known_on else "every memo"
    return f"{published}, as recorded {'by ' + moment_in_words(side.recorded_at) if side.recorded_at else 'now'}"


def _memo(memo_id: str) -> str:
    return f"#{memo_id}" if memo_id.isdigit() else f"memo {memo_id}"
