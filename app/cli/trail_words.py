"""The trail, memos, explanations and changes, laid out for a reviewer."""

from collections.abc import Iterable, Iterator

from occledger.cli import words
from occledger.cli.common import labelled, table, warning_lines
from occledger.infra.store.log import chunks
from occledger.ledger.corrections import Receipt, RereadReport
from occledger.projections.differences import Difference, Side
from occledger.projections.dossier import Correction, Dossier, SignOff
from occledger.projections.explanations import ExplainedValue, Explanation
from occledger.projections.trail import AuditRecord, moment_in_words

_HEADER = ("No.", "Recorded (UTC)", "Actor", "Event", "Memo", "What happened")
# Columns are as wide as their page needs, so that a whole ledger is never held at once.
_PAGE = 5000


def audit(records: Iterable[AuditRecord]) -> Iterator[str]:
    pages = chunks(map(_audit_row, records), _PAGE)
    first = next(pages, None)
    yield from table(_HEADER, first) if first else ["No event matches."]
    for page in pages:
        yield ""
        yield from table(_HEADER, page)


def dossier(memo: Dossier) -> Iterator[str]:
    yield f"{_memo(memo.id)}: {memo.status.replace('_', ' ')}" + (", corrected" if memo.correction else "")
    yield from labelled("Digest", [memo.digest])
    for copy in memo.copies:
        received = f"{copy.name}, recorded {moment_in_words(copy.recorded_at)} by {copy.actor}"
        yield from labelled("Original", [received, f"SHA-256 {copy.sha256}"])
    yield from _history(memo.correction, memo.signoffs)
    if void := memo.void:
        yield from labelled("Voided", [f"{moment_in_words(void.recorded_at)} by {void.actor}: {_flat(void.reason)}"])
    yield from labelled("Passed", [", ".join(each.code for each in memo.checks if each.outcome == "passed") or "none"])
    yield from labelled("Failed", (f"{each.code}: {each.message}" for each in memo.problems))
    yield from labelled("Warning", (each.message for each in memo.reading.warnings))
    yield ""
    for each in memo.values:
        quoted = f'  "{each.quote}"' if each.quote not in (None, each.value) else ""
        yield f"{each.name} = {each.value}" + ("  (corrected)" if each.corrected else quoted)


def explanation(found: Explanation) -> Iterator[str]:
    yield f"{found.root} on {found.on}"
    rows = []
    for each in found.values:
        rows.append((each.name, each.value, each.source, _ground(each)))
        rows += [("", "", addend.source, _ground(addend)) for addend in each.inputs]
    yield from table(("Term", "Value", "Memo", "Ground"), rows)
    for memo in found.memos:
        yield ""
        yield f"{words.source(memo.source)}, recorded {moment_in_words(memo.recorded_at)} by {memo.actor}"
        yield from _history(memo.correction, memo.signoffs)
    yield from warning_lines(found.answer.warnings)


def difference(found: Difference) -> Iterator[str]:
    yield f"{found.root} on {found.on}"
    yield from labelled("Before", [_knowledge(found.before)])
    yield from labelled("After", [_knowledge(found.after)])
    yield from labelled("Changes", [*map(str, found.changes)] or ["none"])
    if found.events:
        yield ""
        yield from audit(found.events)


def receipt(verb: str, done: Receipt) -> Iterator[str]:
    yield f"{verb} {_memo(done.memo_id)}"
    yield from labelled("Changes", map(str, done.changes))
    yield from labelled("Overridden", (each.message for each in done.overridden))
    yield from labelled("Recorded", (f"{each.position}: {each.summary}" for each in done.events))


def rereadings(report: RereadReport) -> Iterator[str]:
    for each in report.differences:
        yield f"{_memo(each.memo_id)}, {each.name}" + (" (its correction stands either way)" if each.corrected else "")
        yield from (f"  {change}" for change in each.changes or [f"no new reading: {each.failure}"])
    applied = sum(each.applied for each in report.differences)
    yield f"{report.copies} copies read again, {len(report.differences)} differ, {applied} applied"


def _audit_row(each: AuditRecord) -> tuple[object, ...]:
    said = f"{each.summary}; reason: {_flat(each.reason)}" if each.reason else each.summary
    return each.position, moment_in_words(each.recorded_at), each.actor, each.event, each.memo_id, said


def _history(correction: Correction | None, signoffs: Iterable[SignOff]) -> Iterator[str]:
    if correction:
        made = f"{moment_in_words(correction.recorded_at)} by {correction.actor}: {_flat(correction.reason)}"
        yield from labelled("Corrected", [made, *map(str, correction.changes)])
        why = _flat(correction.override_reason or "")
        yield from labelled("Overridden", (f"{each.message} ({why})" for each in correction.overridden))
    for each in signoffs:
        remarks = (f": {_flat(each.note)}" if each.note else "") + " (lapsed)" * each.lapsed
        yield from labelled("Signed off", [f"{moment_in_words(each.recorded_at)} by {each.actor}{remarks}"])


def _ground(value: ExplainedValue) -> str:
    if value.correction:
        return f"corrected by {value.correction.actor}: {_flat(value.correction.reason)}"
    if value.quote:
        return f'"{value.quote}"' + (f" ({value.note})" if value.note else "")
    return f"{value.basis}: {value.note}" if value.note else "read from the memo as a whole"


def _knowledge(side: Side) -> str:
    published = f"memos published by {side.known_on}" if side.known_on else "every memo"
    return f"{published}, as recorded {'by ' + moment_in_words(side.recorded_at) if side.recorded_at else 'now'}"


def _memo(memo_id: str) -> str:
    return f"#{memo_id}" if memo_id.isdigit() else f"memo {memo_id}"


def _flat(text: str) -> str:
    return " ".join(text.split())
