"""What one memo says. These records are stored in events: add fields with defaults, and never change one."""

import datetime as dt
from decimal import Decimal
from enum import StrEnum

from msgspec import UNSET, Struct, UnsetType, field

from occledger.domain.basket import Basket
from occledger.domain.market.roots import Instrument

# Start and end, in characters, in the text stored with the original.
Span = tuple[int, int]

# Standing policy on accelerated expirations: often cited, and no one's predecessor.
POLICY_MEMOS = frozenset({23707, 23988})


class Status(StrEnum):
    READ = "read"
    NOTICE = "notice"
    NEEDS_REVIEW = "needs_review"
    REFUSED = "refused"


class Kind(StrEnum):
    DISTRIBUTION = "distribution"
    SPLIT = "split"
    STOCK_DIVIDEND = "stock_dividend"
    REVERSE_SPLIT = "reverse_split"
    CASH_DIVIDEND = "cash_dividend"
    MERGER = "merger"
    CASH_MERGER = "cash_merger"
    ELECTION = "election"
    RIGHTS = "rights"
    RIGHTS_EXPIRATION = "rights_expiration"
    SYMBOL_CHANGE = "symbol_change"
    LIQUIDATION = "liquidation"
    CONSOLIDATION = "consolidation"
    FURTHER_ADJUSTMENT = "further_adjustment"
    ADJUSTMENT = "adjustment"
    CASH_IN_LIEU = "cash_in_lieu"
    DETERMINATION = "determination"
    SETTLEMENT = "settlement"
    ACCELERATION = "acceleration"
    FLEX_CONSOLIDATION = "flex_consolidation"
    BROKER_TO_BROKER = "broker_to_broker"
    OTHER_NOTICE = "other_notice"


class Problem(Struct, frozen=True, omit_defaults=True):
    """Something wrong with a memo, or a caution about an answer."""

    code: str
    message: str
    span: Span | None = None


class Formula(Struct, frozen=True, forbid_unknown_fields=True):
    """The underlying price of a root: so many of each security, plus cash."""

    text: str
    shares: dict[str, Decimal] = {}
    cash: Decimal | None = None
    # The formula goes on in words, or the copy ends in it: it says nothing of what it leaves out.
    partial: bool = False
    # In an answer, true where the basket has an estimated quantity. Unset, it is no part of a stored reading.
    approximate: bool | UnsetType = UNSET


class Contract(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """The terms that a memo sets for one root from one day. `None` is what the memo does not state."""

    instrument: Instrument
    old_root: str = field(name="from")
    new_root: str = field(name="to")
    effective: dt.date | None = None
    multiplier: Decimal | None = None
    strike_divisor: Decimal | None = None
    strike_reduction: Decimal | None = None
    # The increment to which adjusted strikes are rounded, if not the cent. Unset, it is no part of a digest.
    strike_rounding: Decimal | UnsetType = UNSET
    contract_multiplier: Decimal | None = None
    deliverable: Basket | None = None
    formula: Formula | None = None
    # A follow-up completes an adjustment that was already made, back to its effective date. It makes no new one.
    follow_up: bool = False
    # Keys are the JSON names above, and `deliverable.N`, `deliverable.N.cusip`, `.allocation` and `.delayed`.
    spans: dict[str, Span] = {}

    @property
    def strike_increment(self) -> Decimal | None:
        return None if self.strike_rounding is UNSET else self.strike_rounding


class Recital(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """An earlier adjustment that a memo recalls. `root` is the name that the contracts bear in this memo."""

    instrument: Instrument
    root: str
    effective: dt.date
    deliverable: Basket | None = None
    # The memo says that the contracts had been adjusted before this day too.
    further: bool = False
    spans: dict[str, Span] = {}


class PricedFraction(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Cash in lieu, determined: `amount` is quantity times price, before any fee."""

    root: str
    symbol: str | None = None
    quantity: Decimal | None = None
    price: Decimal | None = None
    amount: Decimal | None = None
    span: Span | None = None


class Settlement(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """OCC delays no component of a root any longer. The window is that of the exercises that had waited."""

    root: str
    # The day on which the delay ends, where that is not the memo's own date.
    effective: dt.date | None = None
    exercised_from: dt.date | None = None
    exercised_through: dt.date | None = None
    span: Span | None = None


class Acceleration(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Every series of a root that would expire after `expiration` expires on that day instead."""

    root: str
    expiration: dt.date
    span: Span | None = None


class Amended(StrEnum):
    POSTPONED = "postponed"
    MOVED = "moved"
    CONFIRMED = "confirmed"
    NEW_ROOT = "new_root"
    RECOUNTED = "recounted"
    PRICED = "priced"
    ROUNDED_UP = "rounded_up"
    CASH_FIXED = "cash_fixed"
    CASH_ADDED = "cash_added"
    CASH_SETTLED = "cash_settled"
    REMOVED = "removed"
    RENAMED = "renamed"
    EXTENDED = "extended"


class Amendment(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One change to terms that an earlier memo gave. What the memo repeats of those terms is kept as a check."""

    root: str
    change: Amended
    # For rights that are extended, their new last day.
    effective: dt.date | None = None
    earlier_day: dt.date | None = None
    new_root: str | None = None
    earlier_root: str | None = None
    # The component that changes.
    symbol: str | None = None
    new_symbol: str | None = None
    quantity: Decimal | None = None
    earlier_quantity: Decimal | None = None
    # Dollars for one share, and for one contract. `total` is the cash after an addition, or before deductions.
    price: Decimal | None = None
    amount: Decimal | None = None
    total: Decimal | None = None
    # Shares that are delivered afterwards, and whether the deliverable then has only one component.
    kept_symbol: str | None = None
    kept_quantity: Decimal | None = None
    alone: bool = False
    span: Span | None = None


class Reading(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    status: Status
    number: int | None = None
    date: dt.date | None = None
    subject: str | None = None
    issuer: str | None = None
    # The main kind comes first.
    kinds: tuple[Kind, ...] = ()
    anticipated: bool = False
    # Marked as an UPDATE, CORRECTION or REPOST.
    update: bool = False
    # The pending action on `roots` will not happen.
    called_off: bool = False
    # The effective date in the heading.
    effective: dt.date | None = None
    ratio: str | None = None
    record_date: dt.date | None = None
    payable_date: dt.date | None = None
    # Every root that the memo names, old and new, even where its terms could not be read.
    roots: tuple[str, ...] = ()
    cites: tuple[int, ...] = ()
    contracts: tuple[Contract, ...] = ()
    recitals: tuple[Recital, ...] = ()
    cash_in_lieu: tuple[PricedFraction, ...] = ()
    settlements: tuple[Settlement, ...] = ()
    accelerations: tuple[Acceleration, ...] = ()
    # Unset, it is no part of a digest.
    amendments: tuple[Amendment, ...] | UnsetType = UNSET
    # Problems hold a memo for review. Warnings do not.
    problems: tuple[Problem, ...] = ()
    warnings: tuple[Problem, ...] = ()
    # Keys are the names of the plain fields above, and `roots.N` and `cites.N`.
    spans: dict[str, Span] = {}

    @property
    def amended(self) -> tuple[Amendment, ...]:
        return () if self.amendments is UNSET else self.amendments

    def named_roots(self) -> tuple[str, ...]:
        facts: tuple[Recital | PricedFraction | Settlement | Acceleration | Amendment, ...] = (
            *self.recitals,
            *self.cash_in_lieu,
            *self.settlements,
            *self.accelerations,
            *self.amended,
        )
        in_terms = (root for contract in self.contracts for root in (contract.old_root, contract.new_root))
        given = (each.new_root for each in self.amended if each.new_root)
        return tuple(dict.fromkeys((*self.roots, *in_terms, *(fact.root for fact in facts), *given)))
