"""The Timeline aggregate: what the memos say about one root."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.events import (
    ActionCalledOff,
    ActionCancelled,
    ActUndone,
    AdjustmentRecited,
    Body,
    CashInLieuDetermined,
    DeliverySettled,
    ExpirationAccelerated,
    Fact,
    FactsWithdrawn,
    MemoHeld,
    MemoRef,
    ProposalCleared,
    ProposalNoted,
    TermsAmended,
    TermsAnnounced,
    TermsAnticipated,
    TermsBecameEffective,
    TermsDetermined,
    TermsStated,
    UpdateNoted,
    not_undone,
)
from occledger.domain.market.roots import unadjusted_root
from occledger.domain.memos.memo import HELD, Memo, without_spans
from occledger.domain.memos.notices import UncheckedNotice, cited
from occledger.domain.reading import Contract, Kind, Reading


class UnsignedCorrection(Struct, frozen=True):
    """`earlier` is what the memo would say of a root, had it stayed as it was last approved or read."""

    memo: MemoRef
    authors: tuple[str, ...]
    earlier: tuple[Fact, ...]
    # The correction may have changed the memo's date, so this is the earlier of the two.
    known: dt.date | None


class Timeline(Struct, frozen=True):
    root: str
    version: int = 0
    facts: tuple[Fact, ...] = ()
    cancellations: tuple[ActionCancelled, ...] = ()
    # Every root that a fact has ever tied to this one. A withdrawn tie still counts for the times before that.
    related: frozenset[str] = frozenset()
    # Each cancel and undo, with its version.
    decisions: tuple[tuple[int, Body], ...] = ()
    # The ids of the memos whose facts were ever withdrawn, and what those of them that are void would say here.
    withdrawn: frozenset[str] = frozenset()
    void_facts: tuple[Fact, ...] = ()
    unsigned: tuple[UnsignedCorrection, ...] = ()
    proposals: tuple[ProposalNoted, ...] = ()
    # The notices in doubt that name the root, or cite a memo on it. Its stream holds nothing of them.
    notices: tuple[UncheckedNotice, ...] = ()

    def restate(self, memo_id: str, facts: list[Fact]) -> list[Body]:
        """The events that make `facts` all that the memo says here."""
        said = [fact for fact in self.facts if fact.memo.id == memo_id]
        if said == facts:
            return []
        return [FactsWithdrawn(said[0].memo), *facts] if said else [*facts]

    def replay(self, bodies: Iterable[Body]) -> "Timeline":
        version, facts, decisions = self.version, [*self.facts], [*self.decisions]
        related, withdrawn, proposals = {*self.related}, {*self.withdrawn}, self.proposals
        for body in bodies:
            version += 1
            if isinstance(body, Fact):
                facts.append(body)
                related.update(ties(body))
            elif isinstance(body, FactsWithdrawn):
                facts = [fact for fact in facts if fact.memo.id != body.memo.id]
                withdrawn.add(body.memo.id)
            elif isinstance(body, ActionCancelled | ActUndone):
                decisions.append((version, body))
            elif isinstance(body, ProposalNoted):
                proposals += (body,)
            elif isinstance(body, ProposalCleared):
                proposals = tuple(each for each in proposals if each.proposal != body.proposal)
        cancellations = tuple(body for _, body in not_undone(decisions) if isinstance(body, ActionCancelled))
        related.discard(self.root)
        return Timeline(
            self.root,
            version,
            tuple(facts),
            cancellations,
            frozenset(related),
            tuple(decisions),
            frozenset(withdrawn),
            proposals=proposals,
        )

    def known_on(self, day: dt.date) -> "Timeline":
        def is_known(date: dt.date | None) -> bool:
            # A memo without a date may be of any age, so its warning stays.
            return date is None or date <= day

        def known(facts: tuple[Fact, ...]) -> tuple[Fact, ...]:
            return tuple(fact for fact in facts if is_known(fact.memo.date))

        return replace(
            self,
            facts=known(self.facts),
            void_facts=known(self.void_facts),
            unsigned=tuple(replace(x, earlier=known(x.earlier)) for x in self.unsigned if is_known(x.known)),
            proposals=tuple(each for each in self.proposals if is_known(each.known)),
            cancellations=tuple(each for each in self.cancellations if is_known(each.known)),
            notices=tuple(each for each in self.notices if is_known(each.date)),
        )


def ties(body: Body) -> tuple[str, ...]:
    """The roots whose history depends on this event, besides that of its stream."""
    if isinstance(body, TermsStated):
        return (body.terms.new_root, *body.siblings)
    if isinstance(body, TermsAmended) and body.amendment.new_root:
        return (body.amendment.new_root,)
    if isinstance(body, AdjustmentRecited):
        return (unadjusted_root(body.recital.root, body.recital.instrument),)
    return ()


def facts_of(memo: Memo) -> dict[str, list[Fact]]:
    """What the memo, as it stands, says about each root."""
    status = memo.status
    facts: dict[str, list[Fact]] = defaultdict(list)
    if status in ("void", "merged", "undone"):
        return facts
    reading = memo.reading
    if status in HELD:
        earliest = min((each.date for each in memo.readings() if each.date), default=None)
        held = MemoHeld(MemoRef(memo.id, memo.number, earliest), conflict=status == "conflict")
        return {root: [held] for root in memo.named_roots()}
    cites = cited(reading)
    ref = MemoRef(memo.id, memo.number, reading.date, reading.kinds, reading.update, cites, bool(memo.correction))
    for root, fact in _facts(ref, without_spans(reading)):
        facts[root].append(fact)
    if reading.update and not facts and Kind.FLEX_CONSOLIDATION not in reading.kinds:
        return {root: [UpdateNoted(ref)] for root in reading.roots}
    return facts


def void_facts_of(memo: Memo) -> dict[str, list[Fact]]:
    """What a void memo would say. Of a held one in which no terms were found, a person has ruled that it has none."""
    if memo.status != "void":
        return {}
    memo = replace(memo, void=None)
    if memo.status in HELD and not any(each.contracts for each in memo.readings()):
        return {}
    # Correcting the terms away first must not hide what the void takes.
    return (facts_of(memo.as_last_approved()) if memo.authors else {}) | facts_of(memo)


def unsigned_correction(memo: Memo, root: str) -> UnsignedCorrection | None:
    if not memo.authors or memo.void:
        return None
    earlier, date = memo.as_last_approved(), memo.reading.date
    known = min(date, earlier.reading.date) if date and earlier.reading.date else None
    ref = MemoRef(memo.id, memo.number, date, corrected=True)
    return UnsignedCorrection(ref, memo.authors, tuple(facts_of(earlier).get(root, ())), known)


def _facts(memo: MemoRef, reading: Reading) -> Iterator[tuple[str, Fact]]:
    if reading.called_off:
        yield from ((root, ActionCalledOff(memo)) for root in reading.named_roots())
        return
    recited: set[str] = set()
    for recital in sorted(reading.recitals, key=lambda each: each.effective):
        further = recital.further or recital.root in recited
        recited.add(recital.root)
        yield recital.root, AdjustmentRecited(memo, replace(recital, further=further))
    adjustments = [contract for contract in reading.contracts if not contract.follow_up]
    for contract in adjustments:
        siblings = tuple(sorted({other.old_root for other in adjustments} - {contract.old_root}))
        yield contract.old_root, _stage(reading, contract)(memo, contract, siblings)
    completed = {contract.old_root: contract for contract in reading.contracts if contract.follow_up}
    for root in dict.fromkeys(fraction.root for fraction in reading.cash_in_lieu):
        fractions = tuple(fraction for fraction in reading.cash_in_lieu if fraction.root == root)
        yield root, CashInLieuDetermined(memo, fractions, completed.pop(root, None))
    yield from ((root, TermsDetermined(memo, contract)) for root, contract in completed.items())
    yield from ((each.root, TermsAmended(memo, each)) for each in reading.amended)
    yield from ((settlement.root, DeliverySettled(memo, settlement)) for settlement in reading.settlements)
    if not reading.anticipated:
        yield from ((each.root, ExpirationAccelerated(memo, each)) for each in reading.accelerations)


def _stage(reading: Reading, contract: Contract) -> type[TermsStated]:
    if reading.anticipated or contract.effective is None:
        return TermsAnticipated
    return TermsBecameEffective if reading.date and contract.effective < reading.date else TermsAnnounced
