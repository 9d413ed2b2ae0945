"""Changes that people make. Each is an event with an actor and a reason, and leaves the earlier answers in reach."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import TYPE_CHECKING

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.corrections import oversights
from occledger.domain.errors import BadInput, FileRefused, RuleBroken
from occledger.domain.events import MEMO_STREAM, ActionCancelled, MemoCorrected, MemoReceived, MemoReread, TermsStated
from occledger.domain.memo import Memo, MemoStatus, stated
from occledger.domain.reading import Contract, Problem, Reading
from occledger.domain.timeline import facts_of
from occledger.infra.store.events import log
from occledger.infra.store.read_tables import trails
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import Day, Moment, day_or_today, memo_id_of, root_of, today
from occledger.ledger.base import LedgerBase
from occledger.projections.answers.deliverables import unknown_root
from occledger.projections.audit.fields import (
    ValueChange,
    changes_between,
    changes_made,
    formula_in_words,
    values_of,
    verdict_of,
)
from occledger.projections.audit.trail import AuditRecord
from occledger.projections.history.memo_summary import summarise
from occledger.projections.history.records import Source

if TYPE_CHECKING:
    from occledger.infra.reader.correction_file import Edited
    from occledger.infra.store.journal import Journal

_DIGEST = re.compile(r"[0-9a-f]{12,64}")


class Receipt(Struct, frozen=True, kw_only=True):
    """The memo as it stands after a change, and the events that were appended. A new number gives it a new id.

    A dry run has no `events`, and says in `would_record` what they would be.
    """

    memo: int | None
    memo_id: str
    status: MemoStatus
    digest: str
    changes: tuple[ValueChange, ...] = ()
    overridden: tuple[Problem, ...] = ()
    events: tuple[AuditRecord, ...] = ()
    would_record: tuple[str, ...] = ()
    dry_run: bool = False


class Rereading(Struct, frozen=True):
    """A copy that today's reader reads differently. Where `corrected`, a person's reading stands either way."""

    memo: int | None
    memo_id: str
    original: str
    name: str
    changes: tuple[ValueChange, ...]
    corrected: bool
    applied: bool = False
    # Why today's reader has no reading of the copy. The stored one then stays.
    failure: str | None = None


class RereadReport(Struct, frozen=True):
    reader: int
    copies: int
    differences: tuple[Rereading, ...]


class Corrections(LedgerBase):
    def correction_template(self, memo: int | str) -> str:
        """The standing reading as JSON for a person to edit, with blanks where the reader found no terms."""
        from occledger.infra.reader.correction_file import template

        memo_id = memo_id_of(memo)
        with self._snapshot() as known:
            return template(trails.find_memo(known, memo_id))

    def correct(
        self,
        memo: int | str,
        correction: str | bytes | Reading,
        *,
        reason: str,
        actor: str | None = None,
        override: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Replaces the memo's reading with the edited template, which releases a held or void memo too.

        Raises `BadInput` if it is malformed, and `RuleBroken` if it fails a check and `override` gives no reason.
        """
        from occledger.infra.reader.checks.consistency import check_reading
        from occledger.infra.reader.correction_file import parse

        memo_id, edited = memo_id_of(memo), parse(correction)
        override = stated(override) if override and override.strip() else None
        with self._journal(actor, dry_run=dry_run) as journal:
            before = _memo_in(journal, memo_id)
            _require_current(journal, before, edited)
            reading = replace(edited.reading, contracts=tuple(_worded(x, before) for x in edited.reading.contracts))
            changed = values_of(before.reading) != values_of(reading)
            failed = (*check_reading(reading), *oversights(before, reading, changed), *_taken(journal, before, reading))
            failed = tuple(dict.fromkeys(replace(problem, span=None) for problem in failed))
            event = before.correct(reading, journal.stamp.actor, reason, failed, override)
            if not changed and before.status in ("read", "notice") and not summarise(before).stray_copies:
                raise RuleBroken(f"the correction changes nothing in memo {before.id}; `signoff` approves a reading")
            after = journal.change(before.id, event)
            return replace(_receipt(journal, after), changes=changes_made(before, event), overridden=failed)

    def void(self, memo: int | str, *, reason: str, actor: str | None = None, dry_run: bool = False) -> Receipt:
        """Withdraws all that the memo says. Its originals stay, and `undo` or `correct` brings it back."""
        memo_id = memo_id_of(memo)
        with self._journal(actor, dry_run=dry_run) as journal:
            found = _memo_in(journal, memo_id)
            return _receipt(journal, journal.change(found.id, found.withdraw(reason)))

    def signoff(
        self,
        memo: int | str,
        *,
        actor: str | None = None,
        digest: str | None = None,
        note: str | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Approves the standing reading; with `digest`, or its start, only if it is still the one that `show` gave."""
        memo_id = memo_id_of(memo)
        note = stated(note) if note and note.strip() else None
        seen = None if digest is None else digest.strip().lower()
        if seen is not None and not _DIGEST.fullmatch(seen):
            raise BadInput("digest: give the digest that `show` prints, or at least its first 12 characters")
        with self._journal(actor, dry_run=dry_run) as journal:
            found = _memo_in(journal, memo_id)
            approval = found.sign_off(journal.stamp.actor, None if found.digest.startswith(seen or "") else seen, note)
            return _receipt(journal, journal.change(found.id, approval))

    def cancel(
        self,
        root: str,
        *,
        reason: str,
        actor: str | None = None,
        memo: int | str | None = None,
        known_on: Day | None = None,
        dry_run: bool = False,
    ) -> Receipt:
        """Calls off an anticipated action, for every root that its memo would adjust.

        `memo` picks one of several actions. `known_on` is the day on which the news was public; else today.
        """
        name, day, reason = root_of(root), day_or_today(known_on, "known-on"), stated(reason)
        memo_id = None if memo is None else memo_id_of(memo)
        if day > today():
            raise BadInput(f"known-on: {day} has not come yet")
        with self._journal(actor, dry_run=dry_run) as journal:
            known = Snapshot(journal.connection, None, None)
            source = _anticipating(known, name, memo_id and _memo_in(journal, memo_id).id)
            if source.date and day < source.date:
                raise BadInput(f"known-on: {day} is before {source} anticipated the action, on {source.date}")
            found = journal.memo(source.id)
            for each, facts in sorted(facts_of(found).items()):
                terms = known.terms(each)
                if terms and any(x.old_root == each and x.source.id == source.id for x in terms.anticipated):
                    ref = next(fact.memo for fact in facts if isinstance(fact, TermsStated))
                    journal.note(each, ActionCancelled(ref, day, reason))
            return _receipt(journal, found)

    def reread(
        self,
        memos: int | str | Iterable[int | str] | None = None,
        *,
        apply: bool = False,
        reason: str | None = None,
        actor: str | None = None,
        known_on: Day | None = None,
        recorded_at: Moment | None = None,
    ) -> RereadReport:
        """Where today's reader differs from the stored readings of these memos, or of all. Only `apply` records it."""
        from occledger.infra.reader.memo import READER_VERSION

        if apply and (known_on is not None or recorded_at is not None):
            raise BadInput("new readings are applied to the ledger as it stands, without a bound of time")
        reason, actor = (stated(reason or ""), self._actor_for(actor)) if apply else ("", actor)
        named = [memos] if isinstance(memos, int | str) else memos
        given = None if named is None else [memo_id_of(each) for each in named]
        with self._snapshot(known_on, recorded_at) as known:
            if given is None:
                ids = [summary.id for summary in known.all_summaries()]
            else:
                ids = list(dict.fromkeys(trails.find_memo(known, each).id for each in given))
        seen: set[str] = set()
        differences: list[Rereading] = []
        act = None
        for chunk in log.chunks(ids, 250):
            # Reading comes first, outside the lock.
            with self._snapshot(known_on, recorded_at) as known:
                found = list(_read_again(known, chunk, seen))
            if apply and found:
                with self._journal(actor, act=act) as journal:
                    differences += _apply(journal, found, READER_VERSION, reason)
                act = journal.act
            else:
                differences += (difference for difference, _, _ in found)
        return RereadReport(READER_VERSION, len(seen), tuple(differences))


def _memo_in(journal: "Journal", memo_id: str) -> Memo:
    memo = journal.memo(memo_id)
    while memo.merged_into:
        memo = journal.memo(memo.merged_into)
    if not memo.copies:
        raise trails.unknown_memo(memo_id)
    return memo


def recorded(journal: "Journal") -> tuple[tuple[AuditRecord, ...], tuple[str, ...]]:
    """The events that the act appends; or, in a dry run, whose events get no place in the trail, their summaries."""
    head = log.head(journal.connection)
    journal.flush()
    records = log.scan(journal.connection, head.position if head else 0)
    events = tuple(trails.Logged(record, record.event()).line(journal.connection) for record in records)
    return ((), tuple(each.summary for each in events)) if journal.dry_run else (events, ())


def _receipt(journal: "Journal", memo: Memo) -> Receipt:
    events, would_record = recorded(journal)
    return Receipt(
        memo=memo.number,
        memo_id=memo.id,
        status=memo.status,
        digest=memo.digest,
        events=events,
        would_record=would_record,
        dry_run=journal.dry_run,
    )


def _require_current(journal: "Journal", memo: Memo, edited: "Edited") -> None:
    from occledger.infra.reader.correction_file import basis_of

    if edited.memo_id is not None and _memo_in(journal, memo_id_of(edited.memo_id)).id != memo.id:
        raise BadInput(f"this file corrects memo {edited.memo_id}, not memo {memo.id}")
    if edited.based_on in (None, basis_of(memo)):
        return
    # A second edit of one's own file is fine, as long as it undoes nothing else that has happened since.
    events = [each.event for each in trails.memo_history(Snapshot(journal.connection, None, None), memo.id)]
    own = {x.stamp for x in events if isinstance(x.body, MemoCorrected) and x.body.author == journal.stamp.actor}
    states: dict[str, Memo] = {}
    is_current, basis = False, None
    for event in events:
        stream = event.originator_id
        state = states[stream] = states.get(stream, Memo(stream.removeprefix(MEMO_STREAM))).evolve(event.body)
        earlier, basis = basis, basis_of(state) if state.copies else basis
        is_current = basis == edited.based_on or (is_current and (basis == earlier or event.stamp in own))
    if not is_current:
        raise RuleBroken(f"memo {memo.id} has changed since this template was written; `show` it, and write a new one")


def _worded(contract: Contract, memo: Memo) -> Contract:
    """A formula keeps the memo's words only while its figures are the memo's."""
    if (formula := contract.formula) is None:
        return contract
    earlier = (each for reading in memo.readings() for each in reading.contracts if each.new_root == contract.new_root)
    printed = (each.formula for each in earlier if each.formula and replace(each.formula, text=formula.text) == formula)
    formula_text = f"{contract.new_root} = {formula_in_words(formula)}"
    return replace(contract, formula=next(printed, replace(formula, text=formula_text)))


def _taken(journal: "Journal", memo: Memo, reading: Reading) -> Iterator[Problem]:
    if reading.number not in (None, memo.number) and journal.memo(str(reading.number)).copies:
        said = f"memo #{reading.number} is already in the ledger, and this reading would replace its own"
        yield Problem("number_taken", said)


def _anticipating(known: Snapshot, root: str, memo_id: str | None) -> Source:
    terms = known.terms(root)
    if terms is None:
        raise unknown_root(root, None)
    sources = list(dict.fromkeys(x.source for x in terms.anticipated if memo_id in (None, x.source.id)))
    if not sources:
        who = f"memo {memo_id} anticipates no action" if memo_id else "no action is anticipated"
        raise RuleBroken(f"{who} on {root}; firm terms are withdrawn with `void`")
    if len(sources) > 1:
        raise RuleBroken(f"{' and '.join(map(str, sources))} each anticipate an action on {root}: name the memo")
    return sources[0]


_Found = tuple[Rereading, MemoReceived, Reading | None]


def _read_again(known: Snapshot, ids: list[str], seen: set[str]) -> Iterator[_Found]:
    from occledger.ledger.reading import read_text

    for memo in known.memos(ids).values():
        for copy in memo.copies:
            if copy.original in seen:
                continue
            seen.add(copy.original)
            difference = Rereading(memo.number, memo.id, copy.original, copy.name, (), bool(memo.correction))
            try:
                reading = read_text(trails.checked_original(known, copy).text)
            except FileRefused as refusal:
                yield replace(difference, failure=str(refusal)), copy, None
                continue
            if not (changes := changes_between(verdict_of(copy.reading), verdict_of(reading))):
                continue
            if crashes := [each.message for each in reading.problems if each.code == "reader_failed"]:
                yield replace(difference, failure=crashes[0]), copy, None
            else:
                yield replace(difference, changes=changes), copy, reading


def _apply(journal: "Journal", found: list[_Found], reader: int, reason: str) -> Iterator[Rereading]:
    for memo_id, group in groupby(found, key=lambda each: each[0].memo_id):
        memo, copies = _memo_in(journal, memo_id), list(group)
        # Another writer may have been first, since the copies were read.
        stored = {copy.original: copy.reading for copy in memo.copies}
        events = {
            copy.original: MemoReread(copy.original, reader, reading, reason)
            for _, copy, reading in copies
            if reading and stored.get(copy.original) == copy.reading
        }
        if events:
            journal.change(memo.id, *events.values())
        yield from (replace(difference, applied=difference.original in events) for difference, _, _ in copies)
