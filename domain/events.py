"""What the ledger records. These are stored for ever: add fields with defaults, and never change one."""

import datetime as dt
from collections.abc import Iterable
from typing import Literal

from msgspec import Struct

from occledger.domain.reading import (
    Acceleration,
    Amendment,
    Contract,
    Kind,
    PricedFraction,
    Problem,
    Reading,
    Recital,
    Settlement,
)
from occledger.domain.statements import Statement

Established = Literal["asserted", "proxy", "password", "token"]


class Stamp(Struct, frozen=True):
    """When and by whom. `established` is how the actor was known; the two users are what the machines reported."""

    at: dt.datetime
    actor: str
    os_user: str | None = None
    db_user: str | None = None
    # The position of the first event that the same command recorded. An ingest spans many transactions.
    act: int | None = None
    established: Established = "asserted"
    # Where the actor approved a proposal, its author.
    proposer: str | None = None


class Body(Struct, frozen=True, omit_defaults=True):
    """What happened."""


class Event(Struct, frozen=True):
    originator_id: str
    originator_version: int
    stamp: Stamp
    body: Body


# The stream of a memo: memo/ID.


class MemoReceived(Body, frozen=True):
    """One copy of the memo. `original` and `text` are the SHA-256 of its bytes and of the text read from them."""

    original: str
    text: str
    name: str
    reader: int
    reading: Reading
    moved_from: str | None = None
    # The text that the reading's spans point into, where that is not the one stored with the original.
    extracted: str | None = None
    # The memo's place, from 1, in an original that holds several.
    part: int | None = None


class MemoReread(Body, frozen=True):
    """`reading`, `extracted` and `part` replace those of the copy."""

    original: str
    reader: int
    reading: Reading
    reason: str
    extracted: str | None = None
    part: int | None = None


class MemoCorrected(Body, frozen=True):
    """A person's reading, which replaces the reader's. `overridden` are the checks that it fails."""

    reading: Reading
    author: str
    reason: str
    overridden: tuple[Problem, ...] = ()
    override_reason: str | None = None
    moved_from: str | None = None
    # In a correction that moved, the others whose unapproved work it holds.
    coauthors: tuple[str, ...] = ()


class MemoVoided(Body, frozen=True):
    reason: str


class MemoSignedOff(Body, frozen=True):
    digest: str
    reviewer: str
    note: str | None = None


class MemoMerged(Body, frozen=True):
    """The copies of this memo turned out to be those of another, and moved there."""

    into: str


# The stream of a root: root/ROOT. An action joins the stream of the root that it starts from.


class MemoRef(Struct, frozen=True, omit_defaults=True):
    """As much of a memo as it takes to place its actions among those of other memos."""

    id: str
    number: int | None = None
    date: dt.date | None = None
    kinds: tuple[Kind, ...] = ()
    update: bool = False
    cites: tuple[int, ...] = ()
    corrected: bool = False


class Fact(Body, frozen=True):
    """What a memo says about a root. It holds until `FactsWithdrawn` names that memo."""

    memo: MemoRef


class TermsStated(Fact, frozen=True):
    terms: Contract
    # The other roots that the memo adjusts. An update that forgets one of them leaves its terms in doubt.
    siblings: tuple[str, ...] = ()


class TermsAnnounced(TermsStated, frozen=True):
    """Firm terms, and a day that had not passed when the memo was published."""


class TermsAnticipated(TermsStated, frozen=True):
    """Terms that depend on something else. Time alone never makes them effective."""


class TermsBecameEffective(TermsStated, frozen=True):
    """Terms that already applied when the memo was published."""


class AdjustmentRecited(Fact, frozen=True):
    recital: Recital


class TermsDetermined(Fact, frozen=True):
    """The terms of an earlier adjustment, completed."""

    terms: Contract


class CashInLieuDetermined(Fact, frozen=True):
    fractions: tuple[PricedFraction, ...]
    terms: Contract | None = None


class DeliverySettled(Fact, frozen=True):
    settlement: Settlement


class ExpirationAccelerated(Fact, frozen=True):
    acceleration: Acceleration


class TermsAmended(Fact, frozen=True):
    """A change to the terms that an earlier memo gave."""

    amendment: Amendment


class ActionCalledOff(Fact, frozen=True):
    """The memo says that the pending action will not happen."""


class UpdateNoted(Fact, frozen=True):
    """A memo marked as an update names the root, but gives it no terms."""


class MemoHeld(Fact, frozen=True):
    """A memo that names the root awaits review, and changes no terms until then."""

    conflict: bool = False


class FactsWithdrawn(Body, frozen=True):
    memo: MemoRef


class ActionCancelled(Body, frozen=True):
    """A person calls off the action that `memo` anticipated. `known` is the day on which that became public."""

    memo: MemoRef
    known: dt.date
    reason: str


class ProposalNoted(Body, frozen=True):
    """A proposal that concerns the root is waiting. `known` is the day from which a query may know of it."""

    proposal: int
    kind: str
    author: str
    memo: str
    known: dt.date | None = None


class ProposalCleared(Body, frozen=True):
    proposal: int
    memo: str


# The stream of a finding: finding/ID.


class FindingAcknowledged(Body, frozen=True):
    code: str
    message: str
    reason: str
    root: str | None = None
    memo: str | None = None


# The stream of a watched root or ticker: watch/SYMBOL.


class WatchAdded(Body, frozen=True):
    """`file` is the name of the positions file that held it."""

    symbol: str
    file: str | None = None


class WatchRemoved(Body, frozen=True):
    symbol: str


# The stream of an outside statement: statement/DAY/SHA256.


class StatementRecorded(Body, frozen=True):
    """What a file says of one day. `original` and `text` are as in `MemoReceived`."""

    original: str
    text: str
    name: str
    statement: Statement


# Any stream.

ActKind = Literal[
    "ingest",
    "statement",
    "reread",
    "correction",
    "void",
    "sign-off",
    "merge",
    "cancel",
    "acknowledgement",
    "watch",
    "unwatch",
    "undo",
]


class ActUndone(Body, frozen=True):
    """The events of this stream with these `versions` no longer count. `act` is the position at which their act began.

    `memo`, `root` and `known` repeat what those events concerned, so that a trail shows their undoing beside them.
    """

    act: int
    kind: ActKind
    versions: tuple[int, ...]
    reason: str
    memo: str | None = None
    root: str | None = None
    known: dt.date | None = None


# The stream of accounts and the policy.

Role = Literal["viewer", "maker", "checker", "admin"]


class AccountAdded(Body, frozen=True):
    name: str
    role: Role


class AccountChanged(Body, frozen=True):
    name: str
    role: Role
    disabled: bool


class CredentialIssued(Body, frozen=True):
    """`credential` is an id, and no secret. `restores_access` marks one that was issued while no admin had any."""

    name: str
    kind: Literal["password", "token"]
    credential: str
    restores_access: bool = False


class TokensRevoked(Body, frozen=True):
    name: str


class PolicyChanged(Body, frozen=True):
    four_eyes: bool


# The stream of a proposal: proposal/NUMBER.

ProposalKind = Literal["correction", "void", "cancel", "undo", "reread", "policy"]
ProposalOutcome = Literal["approved", "rejected", "withdrawn", "lapsed"]


class ProposalMade(Body, frozen=True):
    """It holds the very events that an approval appends, and the `changes` that the checker is shown."""

    proposal: int
    kind: ProposalKind
    reason: str | None
    # The name of each value, and what it is before and after.
    changes: tuple[tuple[str, str | None, str | None], ...]
    memo: str | None = None
    # By the id of each memo concerned: its state when this was proposed, and the roots that are warned.
    based_on: dict[str, str] = {}
    roots: dict[str, tuple[str, ...]] = {}
    correction: MemoCorrected | None = None
    void: MemoVoided | None = None
    readings: tuple[MemoReread, ...] = ()
    # The other memos that a file turns out to hold when it is read again.
    further: tuple[MemoReceived, ...] = ()
    # By root, and by stream.
    cancellations: dict[str, ActionCancelled] = {}
    undoing: dict[str, ActUndone] = {}


class ProposalClosed(Body, frozen=True):
    proposal: int
    outcome: ProposalOutcome
    author: str
    memo: str | None = None
    reason: str | None = None


def undone_by(stream: Iterable[tuple[int, Body]]) -> dict[int, int]:
    """Each version that is undone, and the version that undid it. An undo that is itself undone undoes nothing."""
    undone: dict[int, int] = {}
    for version, body in reversed(list(stream)):
        if isinstance(body, ActUndone) and version not in undone:
            undone.update(dict.fromkeys(body.versions, version))
    return undone


def not_undone(stream: Iterable[tuple[int, Body]]) -> list[tuple[int, Body]]:
    """The versions and bodies of a stream as it would be, had the acts that are undone never been."""
    events = list(stream)
    undone = undone_by(events)
    return [(version, body) for version, body in events if version not in undone and not isinstance(body, ActUndone)]


MEMO_STREAM = "memo/"
ROOT_STREAM = "root/"
FINDING_STREAM = "finding/"
STATEMENT_STREAM = "statement/"
WATCH_STREAM = "watch/"
PROPOSAL_STREAM = "proposal/"
# Accounts and the policy govern every root. A release that knows neither reads this stream when it opens the ledger,
# and so refuses the ledger rather than write past the policy.
PEOPLE_STREAM = ROOT_STREAM + "*"
