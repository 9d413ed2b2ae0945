"""The Memo aggregate: the copies of one memo, and its current reading."""

import hashlib
from collections.abc import Iterable
from functools import cached_property, reduce
from itertools import combinations
from typing import Literal

import msgspec
from msgspec import UNSET, Struct
from msgspec.structs import replace

from occledger.domain.acts.authorship import Edit, authors_of
from occledger.domain.acts.people import same_person
from occledger.domain.errors import BadInput, RuleBroken
from occledger.domain.events import (
    ActUndone,
    Body,
    MemoCorrected,
    MemoMerged,
    MemoReceived,
    MemoReread,
    MemoSignedOff,
    MemoVoided,
    not_undone,
)
from occledger.domain.memos.identity import disagreements, fingerprint, number_of
from occledger.domain.reading import Problem, Reading, Status

MemoStatus = Literal["read", "notice", "needs_review", "conflict", "void", "merged", "undone"]
# A memo with one of these changes no terms until a person has looked at it.
HELD: tuple[MemoStatus, ...] = ("needs_review", "conflict")


class Memo(Struct, frozen=True, dict=True):
    id: str
    version: int = 0
    copies: tuple[MemoReceived, ...] = ()
    correction: MemoCorrected | None = None
    void: MemoVoided | None = None
    # Approvals of the current reading. They lapse when it changes.
    signoffs: tuple[MemoSignedOff, ...] = ()
    # The corrections since it was last approved, and the correction that was then in force.
    edits: tuple[Edit, ...] = ()
    approved: MemoCorrected | None = None
    merged_into: str | None = None
    # Every event of its stream, from which an undo works out what is left.
    history: tuple[Body, ...] = ()

    @property
    def number(self) -> int | None:
        return number_of(self.id)

    @property
    def best_copy(self) -> MemoReceived:
        return self.copies[0] if len(self.copies) == 1 else max(self.copies, key=_completeness)

    @property
    def reading(self) -> Reading:
        """A person's correction, else the fullest copy. Its terms apply only where `status` is `read`."""
        reading = self.correction.reading if self.correction else self.best_copy.reading
        return reading if reading.number == self.number else replace(reading, number=self.number)

    @property
    def status(self) -> MemoStatus:
        if not self.copies:
            return "merged" if self.merged_into else "undone"
        if self.void:
            return "void"
        if self.conflicts:
            return "conflict"
        status = self.reading.status
        return "read" if status is Status.READ else "notice" if status is Status.NOTICE else "needs_review"

    @property
    def conflicts(self) -> tuple[Problem, ...]:
        if self.correction or len(self.copies) < 2:
            return ()
        legible = sorted((copy for copy in self.copies if _is_legible(copy)), key=lambda copy: copy.original)
        pairs = combinations((copy.reading for copy in legible), 2)
        found = dict.fromkeys(point for one, other in pairs for point in disagreements(one, other))
        return tuple(Problem("conflict", f"the copies disagree on {point}") for point in found)

    @property
    def digest(self) -> str:
        """Names the exact reading that a reviewer saw."""
        return hashlib.sha256(msgspec.json.encode(self.reading, order="sorted")).hexdigest()

    def as_seen(self) -> tuple[MemoStatus, Reading] | None:
        """What a person who decides about the memo has before them."""
        return (self.status, without_spans(self.reading)) if self.copies else None

    def holds(self, original: str) -> bool:
        return any(copy.original == original for copy in self.copies)

    def readings(self) -> list[Reading]:
        return [*(copy.reading for copy in self.copies), *([self.correction.reading] if self.correction else [])]

    def readings_ever(self) -> list[Reading]:
        """Those since replaced or undone too."""
        return [body.reading for body in self.history if isinstance(body, MemoReceived | MemoReread | MemoCorrected)]

    def named_roots(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(root for reading in self.readings() for root in reading.named_roots()))

    @cached_property
    def authors(self) -> tuple[str, ...]:
        """Those who wrote any part of the reading that is still unapproved."""
        return authors_of(self.edits)

    def is_author(self, name: str) -> bool:
        return any(same_person(author, name) for author in self.authors)

    def as_last_approved(self) -> "Memo":
        return replace(self, correction=self.approved, edits=())

    def roots_if_ever_changed(self) -> set[str]:
        """The roots whose answers may say, or have said, that this memo is void or its correction unapproved."""
        if not any(isinstance(body, MemoVoided | MemoCorrected) for body in self.history):
            return set()
        return {root for reading in self.readings_ever() for root in reading.named_roots()}

    @cached_property
    def fingerprints(self) -> set[str]:
        return {found for reading in self.readings() if (found := fingerprint(reading))}

    def correct(
        self, reading: Reading, author: str, reason: str, failed: tuple[Problem, ...], override: str | None
    ) -> MemoCorrected:
        if reading.date is None:
            raise BadInput("a corrected memo needs its date")
        if reading.status not in (Status.READ, Status.NOTICE):
            raise BadInput(f"a correction's status is read or notice, not {reading.status}")
        if reading.number is None and self.number is not None:
            raise BadInput(f"the correction has no number, but the memo is #{self.number}")
        if failed and not (override and override.strip()):
            raise RuleBroken(
                "the correction fails these checks; mend it, or state a reason to override them: "
                + "; ".join(problem.message for problem in failed)
            )
        return MemoCorrected(reading, author, stated(reason), failed, override if failed else None)

    def withdraw(self, reason: str) -> MemoVoided:
        if self.void:
            raise RuleBroken(f"memo {self.id} is already void")
        return MemoVoided(stated(reason))

    def sign_off(self, reviewer: str, digest: str | None, note: str | None) -> MemoSignedOff:
        if self.status not in ("read", "notice"):
            raise RuleBroken(f"memo {self.id} has no reading to approve: its status is {self.status}")
        if self.correction and (self.is_author(reviewer) or same_person(self.correction.author, reviewer)):
            part = "" if same_person(self.correction.author, reviewer) else "part of "
            raise RuleBroken(f"{reviewer} wrote {part}this correction, so someone else must approve it")
        if digest is not None and digest != self.digest:
            raise RuleBroken(f"the reading of memo {self.id} is not the one with that digest; look at it again")
        if any(same_person(signoff.reviewer, reviewer) for signoff in self.signoffs):
            raise RuleBroken(f"{reviewer} has already approved this reading")
        return MemoSignedOff(self.digest, reviewer, note)

    def evolve(self, body: Body) -> "Memo":
        memo = replace(self, version=self.version + 1, history=(*self.history, body))
        match body:
            case ActUndone():
                left = Memo(self.id).replay(each for _, each in not_undone(enumerate(memo.history, 1)))
                return replace(left, version=memo.version, history=memo.history)
            case MemoReceived() if self.holds(body.original):
                return memo
            case MemoReceived():
                memo = replace(memo, copies=(*self.copies, body), merged_into=None)
            case MemoReread():
                memo = replace(memo, copies=tuple(_reread(copy, body) for copy in self.copies))
            case MemoCorrected():
                moved = (Edit(each, body.reading, body.reading) for each in body.coauthors)
                # An undo asks what a correction would have met without the memo's copies.
                before = self.reading if self.copies else body.reading
                edits = (*self.edits, *moved, Edit(body.author, before, body.reading))
                return replace(memo, correction=body, void=None, signoffs=(), edits=edits)
            case MemoVoided():
                return replace(memo, void=body, signoffs=())
            case MemoSignedOff() if self.is_author(body.reviewer):
                # An earlier release let an author approve, once someone else had edited the reading.
                return memo
            case MemoSignedOff():
                return replace(memo, signoffs=(*self.signoffs, body), edits=(), approved=self.correction)
            case MemoMerged():
                return Memo(self.id, memo.version, merged_into=body.into, history=memo.history)
        if self.signoffs and memo.as_seen() != self.as_seen():
            return replace(memo, signoffs=())
        return memo

    def replay(self, bodies: Iterable[Body]) -> "Memo":
        return reduce(Memo.evolve, bodies, self)


def stated(reason: str) -> str:
    if not reason.strip():
        raise BadInput("a reason is required")
    if not all(character.isprintable() or character.isspace() for character in reason):
        raise BadInput("a reason is plain text, without control characters")
    return reason.strip()


def without_spans(reading: Reading) -> Reading:
    """The reading apart from where one copy happens to print it."""
    return replace(
        reading,
        spans={},
        contracts=tuple(replace(contract, spans={}) for contract in reading.contracts),
        recitals=tuple(replace(recital, spans={}) for recital in reading.recitals),
        cash_in_lieu=tuple(replace(fraction, span=None) for fraction in reading.cash_in_lieu),
        settlements=tuple(replace(settlement, span=None) for settlement in reading.settlements),
        accelerations=tuple(replace(acceleration, span=None) for acceleration in reading.accelerations),
        amendments=tuple(replace(amendment, span=None) for amendment in reading.amended) or UNSET,
        problems=tuple(replace(problem, span=None) for problem in reading.problems),
        warnings=tuple(replace(warning, span=None) for warning in reading.warnings),
    )


def _reread(copy: MemoReceived, reread: MemoReread) -> MemoReceived:
    if copy.original != reread.original:
        return copy
    return replace(copy, reading=reread.reading, reader=reread.reader, extracted=reread.extracted, part=reread.part)


def _is_legible(copy: MemoReceived) -> bool:
    return copy.reading.status in (Status.READ, Status.NOTICE)


def _completeness(copy: MemoReceived) -> tuple[object, ...]:
    reading = copy.reading
    # A copy cut off before its terms can pass for a notice, so a held copy outranks one.
    rank = {Status.READ: 2, Status.NEEDS_REVIEW: 1}.get(reading.status, 0)
    facts = len(reading.recitals) + len(reading.cash_in_lieu) + len(reading.settlements) + len(reading.accelerations)
    facts += len(reading.amended)
    spans = len(reading.spans) + sum(len(contract.spans) for contract in reading.contracts)
    return rank, len(reading.contracts), facts, -len(reading.warnings), spans, copy.original
