"""From tables of terms to contracts: one for each root and each day on which its terms or name change."""

import datetime as dt
from dataclasses import dataclass
from decimal import Decimal

from msgspec import UNSET
from msgspec.structs import replace

from occledger.domain.basket import Basket, Shares, is_determined, securities
from occledger.domain.reading import Contract, Kind, Span
from occledger.infra.reader.assembly.scope import table_steps
from occledger.infra.reader.assembly.tables import Table
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.deliverables import Listing
from occledger.infra.reader.grammar.formulas import read_formulas
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.grammar.rounding import read_rounding
from occledger.infra.reader.grammar.strike_terms import StrikeChange
from occledger.infra.reader.grammar.symbols import Step, roots_in
from occledger.infra.reader.grammar.values import Entry, Figure
from occledger.infra.reader.prose.delays import Delay, read_delays
from occledger.infra.reader.segments.labels import Field
from occledger.infra.reader.tokens import number, stem, unflexed

_ONE = Decimal(1)
_MOST_CONTRACTS = 500


@dataclass(slots=True)
class _Draft:
    table: Table
    step: Step
    listing: Listing
    strike: StrikeChange | None
    # Strikes and positions change once, however many days the memo names.
    first: bool

    @property
    def changes_strikes(self) -> bool:
        return self.step.instrument == "option" and self.strike is not None and self.strike.adjusts


def build_contracts(copy: Copy, heading: Heading, tables: list[Table], kinds: list[Kind]) -> list[Contract]:
    drafts: list[_Draft] = []
    for table in tables:
        for fault in table.faults:
            copy.hold(*fault)
        if not table.faults:
            _check_complete(copy, table, kinds)
        if table.listings and len(drafts) <= _MOST_CONTRACTS:
            _check_entries(copy, table)
            drafts += _drafts(copy, table, table_steps(copy, heading, table, tables, kinds))
    if len(drafts) > _MOST_CONTRACTS:
        copy.hold("terms_unread", f"the text sets more than {_MOST_CONTRACTS} contracts, which no single memo does")
        return []
    return _finish(copy, heading, drafts)


def _check_complete(copy: Copy, table: Table, kinds: list[Kind]) -> None:
    where = (table.start, min(table.end, table.start + 90))
    if Field.DELIVERABLE not in table.seen:
        copy.hold("deliverable_cut", f"the terms at {copy.quote(table.start, table.end)} have no deliverable", where)
        return
    if not securities(table.parts) and Kind.CASH_IN_LIEU not in kinds:
        return
    if table.end == len(copy.text) and not copy.ends_after(table.start):
        for name, stated in (("multiplier", table.multipliers), ("strike prices", table.strikes)):
            if not stated and (name == "multiplier" or Field.CUSIP not in table.seen):
                copy.hold("terms_cut", f"the copy ends before it states the {name}", where)
        if not table.contracts and any(change.divisor not in (None, 1) for change in table.strikes):
            copy.hold("terms_cut", "the copy ends before it states the contract multiplier", where)


def _check_entries(copy: Copy, table: Table) -> None:
    """A security with a CUSIP or an allocation, but no place in the list, is an item lost."""
    symbols = securities(table.parts)
    if not is_determined(table.parts):
        return
    for name, entries in (("a CUSIP", table.cusips), ("an allocation", table.allocations)):
        for entry in entries:
            if entry.symbol and entry.symbol != "CASH" and not any(_same(entry.symbol, s) for s in symbols):
                copy.hold("deliverable_cut", f"{entry.symbol} has {name}, but is not in the deliverable", entry.at)


def _same(one: str, other: str) -> bool:
    return one.replace(".", "") == other.replace(".", "")


def _drafts(copy: Copy, table: Table, steps: list[Step]) -> list[_Draft]:
    where = (table.start, table.start + 20)
    days = sorted({day for day in (*(one.day for one in table.listings), *(s.day for s in table.strikes)) if day})
    undated = [change for change in table.strikes if not change.day]
    if len({(change.divisor or 1, change.reduction) for change in undated if change.adjusts}) > 1 or (
        len({change.divisor for change in undated if not change.reduction}) > 1
    ):
        copy.hold("terms_unread", "the strike divisor and the strike prices disagree", undated[-1].at)
    drafts: list[_Draft] = []
    for chain in _chains(_on_each_day(copy, steps, days)):
        names = {root for step in chain for root in (step.old, step.new)}
        rescaled = any(change.adjusts for change in undated) or (table.contracts and table.contracts.value != 1)
        if rescaled and len(chain) > 1 and table.day and table.day.value != chain[0].day:
            copy.hold("dates", f"it is unclear on which day the strikes of {chain[0].old} change", table.day.at)
        for index, step in enumerate(chain):
            listing = _listing_for(table.listings, step, names)
            if listing is None:
                copy.hold("root_without_terms", f"no one deliverable is given for {step.old}", step.old_at)
                continue
            dated = [change for change in table.strikes if change.day and change.day == step.day]
            strike = dated[0] if dated else max(undated, key=lambda change: change.adjusts, default=None)
            if strike and index and not dated:
                strike = strike._replace(divisor=_ONE, reduction=None)
            drafts.append(_Draft(table, step, listing, strike, not index))
    for listing in table.listings:
        _check_sharing(copy, listing, [draft.step for draft in drafts if draft.listing is listing and draft.first])
        if steps and all(draft.listing is not listing for draft in drafts):
            copy.hold("deliverable_unread", "one of the deliverables belongs to no root or day", where)
    return drafts


def _on_each_day(copy: Copy, steps: list[Step], days: list[dt.date]) -> list[Step]:
    """Where the deliverable or the strikes have days of their own, each root has terms for each of them."""
    if not days or set(days) <= {step.day for step in steps}:
        return steps
    if any(step.old != step.new or step.day != days[0] for step in steps):
        copy.hold("dates", "the days of the deliverable or the strikes are not those of the roots", steps[0].old_at)
        return steps
    return [step._replace(day=day) for step in steps for day in days]


def _chains(steps: list[Step]) -> list[list[Step]]:
    """The steps of each class of contracts, in order."""
    chains: list[list[Step]] = []
    latest: dict[str | None, list[Step]] = {}
    for step in sorted(steps, key=lambda step: step.day or dt.date.min):
        chain = latest.get(step.old)
        if chain and chain[-1].day != step.day and chain[-1].new == step.old:
            chain.append(step)
        else:
            chains.append(chain := [step])
        latest[step.new] = chain
    return chains


def _listing_for(listings: list[Listing], step: Step, names: set[str | None]) -> Listing | None:
    if listings[0].roots:
        # A FLEX root delivers what its standard class does.
        for wanted in ({step.new}, names, {unflexed(name) for name in names if name}):
            if found := [listing for listing in listings if wanted.intersection(listing.roots)]:
                return found[0] if len(found) == 1 else None
        return None
    if listings[0].day:
        days = [listing.day for listing in listings if listing.day and step.day and listing.day <= step.day]
        found = [listing for listing in listings if days and listing.day == max(days)]
        return found[0] if len(found) == 1 else None
    return listings[0]


def _check_sharing(copy: Copy, listing: Listing, steps: list[Step]) -> None:
    classes = sorted({unflexed(step.old) for step in steps if step.instrument == "option"})
    if not listing.roots and len({stem(root) for root in classes}) < len(classes):
        message = f"{' and '.join(classes)} are different classes, but only one deliverable is given"
        copy.hold("root_without_terms", message, listing.places[0])


def _finish(copy: Copy, heading: Heading, drafts: list[_Draft]) -> list[Contract]:
    roots = set(roots_in(draft.step for draft in drafts))
    symbols = set(securities(tuple(part for draft in drafts for part in draft.listing.parts)))
    formulas = read_formulas(copy, heading.end, roots, symbols) if drafts else {}
    delays = read_delays(copy.text, heading.end)
    rounding = read_rounding(copy, heading.end) if any(draft.changes_strikes for draft in drafts) else None
    # The last day's basket is the one that a formula prices.
    last = {draft.step.new: draft for draft in drafts}
    baskets: dict[int, tuple[Basket, dict[str, Span]]] = {}
    contracts = []
    for draft in drafts:
        table, step, new = draft.table, draft.step, draft.step.new or draft.step.old
        sharing = [other.step.new for other in drafts if other.listing is draft.listing]
        if id(draft.listing) not in baskets:
            others = roots - {*sharing} - symbols
            own = [delay for delay in delays if table.start <= delay.at[0] < table.end] or delays
            own = [delay for delay in own if new in delay.roots or not delay.roots & others]
            baskets[id(draft.listing)] = _basket(copy, draft, own)
        basket, spans = baskets[id(draft.listing)]
        priced = formulas.get(new) or next((formulas[root] for root in sharing if root in formulas), [])
        priced = [one for one in priced if table.start <= one[1][0] < table.end] or priced
        if last[step.new].listing is not draft.listing:
            priced = []
        strike, multiplier = draft.strike, _multiplier_for(copy, table, step)
        rounded = rounding if draft.changes_strikes else None
        places = {
            "from": step.old_at,
            "to": step.new_at,
            "effective": step.day_at,
            "multiplier": multiplier and multiplier.at,
            "strike_reduction" if strike and strike.reduction else "strike_divisor": strike and strike.at,
            "strike_rounding": rounded and rounded.at,
            "contract_multiplier": table.contracts and table.contracts.at,
            "formula": priced[0][1] if priced else None,
        }
        contracts.append(
            Contract(
                instrument=step.instrument,
                old_root=step.old,
                new_root=new,
                effective=step.day,
                multiplier=multiplier.value if multiplier else None,
                strike_divisor=strike.divisor if strike else None,
                strike_reduction=strike.reduction if strike else None,
                strike_rounding=rounded.increment if rounded else UNSET,
                contract_multiplier=(table.contracts.value if draft.first else _ONE) if table.contracts else None,
                deliverable=basket,
                formula=priced[0][0] if priced else None,
                spans={name: copy.span(*at) for name, at in places.items() if at} | spans,
            )
        )
    return contracts


def _multiplier_for(copy: Copy, table: Table, step: Step) -> Figure | None:
    if not table.multipliers or "" in table.multipliers:
        return table.multipliers.get("")
    roots = (step.new or step.old, step.old)
    for root in (*roots, *map(unflexed, roots)):
        if root in table.multipliers:
            return table.multipliers[root]
    copy.hold("root_without_terms", f"no multiplier is given for {step.old}", step.old_at)
    return None


def _basket(copy: Copy, draft: _Draft, delays: list[Delay]) -> tuple[Basket, dict[str, Span]]:
    table, listing = draft.table, draft.listing
    held = [part.symbol for part in listing.parts if isinstance(part, Shares)]
    allocations = table.allocations
    if len(table.listings) > 1 and sorted(entry.symbol or "" for entry in allocations) != sorted(held):
        allocations = []
    places = {"deliverable": (listing.places[0][0], listing.places[-1][1])}
    parts = []
    for index, part in enumerate(listing.parts):
        key = f"deliverable.{index}"
        places[key] = listing.places[index]
        if isinstance(part, Shares):
            if (cusip := _entry_for(table.cusips, part.symbol, held)) and cusip.value:
                part, places[f"{key}.cusip"] = replace(part, cusip=cusip.value), cusip.at
            if (share := _entry_for(allocations, part.symbol, held)) and share.value:
                part, places[f"{key}.allocation"] = replace(part, allocation=number(share.value)), share.at
        for delay in delays:
            if delay.covers(part):
                part, places[f"{key}.delayed"] = replace(part, delayed=True), delay.at
                break
        parts.append(part)
    return tuple(parts), {name: copy.span(*at) for name, at in places.items()}


def _entry_for(entries: list[Entry], symbol: str, held: list[str]) -> Entry | None:
    found = [entry for entry in entries if (_same(entry.symbol, symbol) if entry.symbol else len(held) == 1)]
    return found[0] if len({entry.value for entry in found}) == 1 else None
