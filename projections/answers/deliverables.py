"""What a root delivers on a day, with the warnings that apply, or why the ledger cannot say."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal

from msgspec import Struct

from occledger.domain.basket import Basket, CashInLieu, Undetermined, describe, describe_basket, securities, shares_in
from occledger.domain.errors import LedgerError
from occledger.domain.market.roots import Instrument, bare
from occledger.domain.reading import Formula, Problem
from occledger.projections.history.actions import DAY
from occledger.projections.history.records import (
    Basis,
    Change,
    Confirmation,
    Period,
    Source,
    SourcedWarning,
    Stage,
    Terms,
    Transition,
)

Lookup = Callable[[str], Terms | None]

# A memo is published up to some weeks before the adjustment that it makes.
_NOTICE = dt.timedelta(days=60)
_END_OF_DAY = 1_000_000


class Deliverable(Struct, frozen=True, kw_only=True):
    """What one contract delivers on a day."""

    root: str
    on: dt.date
    instrument: Instrument | None
    basis: Basis
    # The last stage that the adjustment had reached by that day. A standard contract has none.
    stage: Stage | None
    multiplier: Decimal | None
    deliverable: Basket
    formula: Formula | None
    # The first day of these terms, and the day on which every series expires, where a memo gives them.
    effective: dt.date | None
    expiration: dt.date | None
    # The values above that the ledger inferred, and that no memo states.
    inferred: tuple[str, ...]
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    # Changes that had been announced or anticipated by that day, and had not taken effect.
    upcoming: tuple[Change, ...]
    # Each outside source that agrees, with its latest statement by that day.
    confirmed_by: tuple[Confirmation, ...] = ()

    @property
    def pending(self) -> tuple[str, ...]:
        """What OCC has still to determine or settle, in words."""
        return tuple(_pending(self.deliverable))


class NoAnswer(LedgerError, LookupError):
    """The ledger does not know. `code` is `unknown_root`, `not_effective`, `retired` or `gap`.

    `suggestions` are the roots in the ledger that an unknown one may be a slip for. `hint` names the bound of time
    that is in the way. It is no part of the message or the JSON, which never depend on anything later than the bound.
    """

    # What was asked, where it was about one root.
    root: str | None = None
    on: dt.date | None = None
    suggestions: tuple[str, ...] = ()
    hint: str | None = None

    def __init__(
        self, code: str, message: str, warnings: tuple[Problem, ...] = (), upcoming: tuple[Change, ...] = ()
    ) -> None:
        super().__init__(message)
        self.code, self.warnings, self.upcoming = code, warnings, upcoming

    def about(self, root: str, on: dt.date | None = None) -> "NoAnswer":
        self.root, self.on = root, on
        return self

    def suggesting(self, roots: tuple[str, ...]) -> "NoAnswer":
        self.args, self.suggestions = (f"{self}; did you mean {' or '.join(roots)}?",), roots
        return self

    def hinting(self, hint: str) -> "NoAnswer":
        self.hint = hint
        self.add_note(hint)
        return self


def unknown_root(root: str, terms: Terms | None, on: dt.date | None = None) -> NoAnswer:
    warnings = problems_of(terms.warnings + terms.dated_on(on or dt.date.min, on or dt.date.max)) if terms else ()
    return NoAnswer("unknown_root", f"no memo in this ledger gives terms for {root}", warnings).about(root, on)


def deliverable_on(lookup: Lookup, root: str, on: dt.date) -> Deliverable:
    """The terms of what traded under `root` on that day."""
    terms = lookup(root)
    period = terms.period_on(on) if terms else None
    if terms is None or period is None:
        raise unknown_root(root, terms, on)
    warnings = problems_of(terms.warnings + period.warnings + terms.dated_on(on))
    if period.basis != "memo" and period.basis != "assumed_standard":
        raise _no_answer(lookup, terms, period, on, warnings)
    assert period.deliverable is not None
    upcoming = upcoming_on(terms, on)
    warnings += problems_of(anticipations(upcoming))
    if period.expiration and period.expiration < on:
        warnings += (Problem("expired", f"every series of {terms.root} had expired by {period.expiration}"),)
    warnings += problems_of(component_warnings(lookup, terms.root, period, on))
    return Deliverable(
        root=root,
        on=on,
        instrument=terms.instrument,
        basis=period.basis,
        stage=next((stage for day, stage in reversed(period.stages) if day <= on), None),
        multiplier=period.multiplier,
        deliverable=period.deliverable,
        formula=period.formula,
        effective=period.start if period.basis == "memo" else None,
        expiration=period.expiration,
        inferred=period.inferred,
        sources=period.sources,
        warnings=warnings,
        upcoming=upcoming,
        confirmed_by=terms.confirmed_on(on),
    )


def transitions_between(lookup: Lookup, root: str, held_on: dt.date, on: dt.date) -> Iterator[tuple[Terms, Transition]]:
    """Yields each transition of contracts held from the close of `held_on` to `on`, with their root's terms.

    Contracts follow their own changes of root: those that became SNH1 are untouched by what later happens to SNH.
    """
    cursor = (held_on, _END_OF_DAY)
    terms = lookup(root)
    while terms:
        here, terms = terms, None
        for transition in here.transitions:
            if (transition.date, transition.sequence) > cursor and transition.date <= on:
                yield here, transition
                if transition.change and transition.change.new_root != here.root:
                    cursor, terms = (transition.date, transition.sequence), lookup(transition.change.new_root)
                    break


def problems_of(warnings: Iterable[SourcedWarning]) -> tuple[Problem, ...]:
    return tuple([Problem(warning.code, warning.message) for warning in warnings])


def component_warnings(lookup: Lookup, root: str, period: Period, on: dt.date) -> Iterator[SourcedWarning]:
    """Warns where a security in the basket had an action of its own, and no memo here adjusts the basket for it."""
    if period.start is None:
        return
    for symbol in securities(period.deliverable or ()):
        terms = lookup(bare(symbol)) if bare(symbol) != root else None
        if terms is None:
            continue
        # One memo may change the terms on one day and the root on the next.
        seen = {*period.sources}
        for transition in terms.transitions:
            if transition.kind not in ("adjusted", "recited") or transition.date > on or transition.source in seen:
                continue
            if transition.change:
                seen.add(transition.source)
            if transition.date > period.start:
                said = f"{transition.source} changed {symbol} on {transition.date}, and no memo here covers {root}"
                yield SourcedWarning("component_changed", said, transition.source)
        for warning in terms.warnings:
            day = warning.source.date
            if warning.code in ("memo_held", "memo_conflict") and (day is None or period.start - _NOTICE <= day <= on):
                yield SourcedWarning(
                    "component_memo_held", f"{warning.message}, and {root} delivers {symbol}", warning.source
                )


def upcoming_on(terms: Terms, on: dt.date) -> tuple[Change, ...]:
    changes = [each.change for each in terms.transitions if each.change and each.date > on]
    return tuple([each for each in (*changes, *terms.anticipated) if each.source.date and each.source.date <= on])


def anticipations(changes: Iterable[Change]) -> Iterator[SourcedWarning]:
    """Yields a warning for each of these changes that is only anticipated."""
    for change in changes:
        if change.stage is Stage.ANTICIPATED:
            does = "deliver" if change.old_root == change.new_root else f"become {change.new_root}, delivering"
            what = f"{change.old_root} will {does} {describe_basket(change.deliverable)}"
            said = f"{change.source} anticipates that {what}; no memo here says whether that took place"
            yield SourcedWarning("anticipated", said, change.source)


def _no_answer(lookup: Lookup, terms: Terms, period: Period, on: dt.date, warnings: tuple[Problem, ...]) -> NoAnswer:
    code, message, upcoming = period.basis, period.reason or "", upcoming_on(terms, on)
    awaited = [change for change in terms.anticipated if change.new_root == terms.root != change.old_root]
    if code == "retired":
        message = f"{terms.root} is retired: {message}{_latest_name(lookup, terms, period, on)}"
    elif code == "not_effective":
        upcoming += tuple(change for change in awaited if change not in upcoming)
        message += "".join(f"; anticipated: {describe_basket(change.deliverable)}" for change in awaited)
    return NoAnswer(code, message, warnings, upcoming).about(terms.root, on)


def _latest_name(lookup: Lookup, terms: Terms, period: Period, on: dt.date) -> str:
    assert period.start
    names = []
    for _, transition in transitions_between(lookup, terms.root, period.start - DAY, on):
        if transition.kind == "reused":
            break
        if transition.change and transition.change.new_root != transition.change.old_root:
            names.append(transition.change.new_root)
    return f", and later {names[-1]}" if len(names) > 1 else ""


def _pending(basket: Basket) -> Iterator[str]:
    for part in basket:
        states = [
            state
            for state, applies in (
                ("not yet priced", isinstance(part, CashInLieu)),
                ("not yet determined", isinstance(part, Undetermined)),
                ("amount not final", part.approximate or part.less is not None),
                ("settlement delayed", part.delayed),
            )
            if applies
        ]
        if states:
            yield f"{describe(part)}: {', '.join(states)}"
    shares = shares_in(basket)
    if len(shares) > 1 and any(part.allocation is None for part in shares):
        yield "settlement allocation: unknown"
