"""A corporate action as one memo states it for one root, and the order of memos."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from occledger.domain.basket import Basket, Shares, bare_tickers, securities
from occledger.domain.events import Fact, MemoRef, TermsAnticipated, TermsStated
from occledger.domain.market.roots import Instrument, bare, standard_ticker
from occledger.domain.reading import Contract
from occledger.domain.timeline import Timeline
from occledger.projections.history.records import Outcome, Source, SourcedWarning, source_of

DAY = dt.timedelta(days=1)
STANDARD_SIZE = Decimal(100)
# OCC corrects an adjustment within days, and does not hand one root to the same class twice within weeks.
RECENT = dt.timedelta(days=45)


@dataclass(eq=False, slots=True)
class Action:
    """What one memo does to one root. It may change the terms on one day and the root on the next."""

    memo: MemoRef
    terms: list[Contract]
    # The other roots that the same memo adjusts.
    siblings: tuple[str, ...]
    anticipated: bool
    outcome: Outcome = field(init=False)
    ended_by: Source | None = None
    ended_on: dt.date | None = None
    # The reason, where a person called the action off.
    reason: str | None = None
    # The earlier memos whose terms this one changes without restating them.
    amends: tuple[MemoRef, ...] = ()
    # It was firm until it lost its day.
    postponed: bool = False
    # A later memo gave the action another root, since this one was not free: it may name other contracts.
    root_withdrawn: bool = False
    repeats: list[MemoRef] = field(default_factory=list)
    warnings: list[SourcedWarning] = field(default_factory=list)
    days: frozenset[dt.date] = field(init=False)
    # An action that is only anticipated is never past.
    last_day: dt.date = field(init=False)

    def __post_init__(self) -> None:
        self.outcome = "anticipated" if self.anticipated else "applied"
        self.days = frozenset(terms.effective for terms in self.terms if terms.effective)
        self.last_day = dt.date.max if self.anticipated else max(self.days, default=dt.date.max)

    @property
    def old_root(self) -> str:
        return self.terms[0].old_root

    @property
    def new_root(self) -> str:
        return self.terms[-1].new_root

    @property
    def is_current(self) -> bool:
        return self.outcome in ("applied", "anticipated")

    @property
    def renames(self) -> bool:
        return self.new_root != self.old_root

    @property
    def securities(self) -> set[str]:
        return set(securities(self.terms[-1].deliverable or ()))

    @property
    def retires_its_ticker(self) -> bool:
        """Whether the old root's security is gone, so that no new standard class is listed under that root."""
        ticker = standard_ticker(self.old_root, self.terms[0].instrument)
        return self.renames and ticker not in bare_tickers(self.terms[-1].deliverable)

    def is_pending_on(self, day: dt.date) -> bool:
        return self.last_day >= day

    def end(self, outcome: Outcome, memo: MemoRef) -> None:
        self.outcome, self.ended_by, self.ended_on = outcome, source_of(memo), published(memo)

    def warn(self, code: str, message: str, memo: MemoRef) -> None:
        self.warnings.append(SourcedWarning(code, message, source_of(memo)))

    def has_warning(self, code: str) -> bool:
        return any(warning.code == code for warning in self.warnings)


def published(memo: MemoRef) -> dt.date:
    return memo.date or dt.date.min


def _memo_order(fact: Fact) -> tuple[dt.date, float, str]:
    """By date, then number. Within its day, an unnumbered memo comes first, unless it is an update."""
    memo = fact.memo
    if memo.number is not None:
        return published(memo), memo.number, memo.id
    place = float("inf") if memo.update else -2 if isinstance(fact, TermsAnticipated) else -1
    return published(memo), place, memo.id


def in_memo_order(timelines: Iterable[Timeline]) -> list[tuple[str, Fact]]:
    """Returns every fact with its root, in the order in which OCC published the memos."""
    facts = ((timeline.root, fact) for timeline in timelines for fact in timeline.facts)
    return sorted(facts, key=lambda each: _memo_order(each[1]))


def action_of(facts: list[TermsStated]) -> Action:
    anticipated = any(isinstance(fact, TermsAnticipated) for fact in facts)
    terms = sorted(
        (fact.terms for fact in facts), key=lambda each: (each.effective or dt.date.max, each.new_root != each.old_root)
    )
    return Action(facts[0].memo, terms, facts[0].siblings, anticipated)


def is_standard(basket: Basket | None, root: str, instrument: Instrument) -> bool:
    match basket:
        case (Shares(symbol=symbol, quantity=quantity),):
            return quantity == STANDARD_SIZE and bare(symbol) == standard_ticker(root, instrument)
    return False


def stays_standard(terms: Contract) -> bool:
    """Whether an adjustment changes only the strikes or the number of standard contracts."""
    if terms.old_root != terms.new_root:
        return False
    if terms.deliverable is None:
        return bool(terms.strike_reduction and standard_ticker(terms.old_root, terms.instrument))
    return is_standard(terms.deliverable, terms.old_root, terms.instrument)
