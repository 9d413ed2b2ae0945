"""Gather labels and their values into tables of terms: one for options, one for futures, or one for each root."""

from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from occledger.domain.basket import Basket
from occledger.domain.market.roots import Instrument
from occledger.domain.reading import Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.grammar import values
from occledger.infra.reader.grammar.deliverables import Listing, read_listings
from occledger.infra.reader.grammar.strike_terms import StrikeChange, read_strike_changes
from occledger.infra.reader.grammar.symbols import UNASSIGNED, Step, read_steps, renamed, roots_in
from occledger.infra.reader.segments.labels import A_REMARK, A_SECTION, Field, Label
from occledger.infra.reader.tokens import skip
from occledger.infra.reader.vocabulary import MARKED_NEW, ROOT, TICKER, UNCHANGED

# "Contract Adjustment - Futures"
_TITLE = pattern(r"""
    ((?P<before>OPTION|FUTURE)S? )?CONTRACT ADJUSTMENTS?([ :?(-]{1,4}(?P<after>OPTION|FUTURE)S?\)?)?[ :]{0,2}$
""")
# "No Change"
_UNCHANGED = pattern(UNCHANGED)
# Where all labels come before their values, a value ends where the next one starts.
_VALUE_STARTS = {
    # " AB changes to AB1"
    Field.SYMBOL: pattern(rf"(?<= ){ROOT}(/{ROOT}){{0,20}} (CHANGES? TO | REMAINS? | BECOMES?) "),
    # " 1) 100 Acme"
    Field.DELIVERABLE: pattern(r"(?<= )(1\) |\$\d|100 )"),
    # " 100"
    Field.MULTIPLIER: pattern(r"(?<= )(?<!, )\d{3}(?= |$)"),
    # " 1.5 "
    Field.DIVISOR: pattern(r"(?<= )\d+(\.\d+)? "),
    # " Doubled"
    Field.CONTRACTS: pattern(rf"(?<= )(\d+(\.\d+)?[ ] | {UNCHANGED} | DOUBLED | TRIPLED)"),
    Field.PRICES: _UNCHANGED,
    # "ABC: 000360206"
    Field.CUSIP: pattern(rf"{MARKED_NEW}?({TICKER}( \(NEW\))?: )?{MARKED_NEW}?([0-9A-Z]\d[0-9A-Z]{{6}}\d\b|TBD|N/A)"),
    # "ABC: 95%"
    Field.ALLOCATION: pattern(rf"{TICKER}: (\d | TBD | TO BE)"),
}
# ". The ABC component "
_SETTLES = pattern(r"\.? (OCC | THE [A-Z0-9]+ (COMPONENT|DELIVERABLE)) ")
# "Strike Reduction:"
_STRAY_LABEL = pattern(r":((?<=PRICES:)|(?<=DIVISOR:)|(?<=REDUCTION:)|(?<=STRIKE ADJUSTMENT:)|(?<=PER CONTRACT:))")
# "95%", or part of a CUSIP
_DETAIL = pattern(r"\d{5} | %")
_SETS_TERMS = (Field.DELIVERABLE, Field.DIVISOR, Field.PRICES, Field.CONTRACTS, Field.MULTIPLIER)
_MOST_LABELS = 600


class Row(NamedTuple):
    """A label, and as much of what follows it as the grammar took for its value."""

    field: Field
    label: Span
    value: Span


@dataclass(slots=True)
class Table:
    start: int
    end: int
    instrument: Instrument | None = None
    seen: set[Field] = field(default_factory=set)
    day: values.Day | None = None
    steps: list[Step] = field(default_factory=list)
    strikes: list[StrikeChange] = field(default_factory=list)
    contracts: values.Figure | None = None
    # By root, or under "" for all of them.
    multipliers: dict[str, values.Figure] = field(default_factory=dict)
    listings: list[Listing] = field(default_factory=list)
    allocations: list[values.Entry] = field(default_factory=list)
    cusips: list[values.Entry] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    # Each is a problem only if the table turns out to set terms.
    faults: list[tuple[str, str, Span]] = field(default_factory=list)

    @property
    def parts(self) -> Basket:
        return tuple(part for listing in self.listings for part in listing.parts)

    @property
    def sets_terms(self) -> bool:
        return any(kind in self.seen for kind in _SETS_TERMS) or any(step.new for step in self.steps)


def read_tables(copy: Copy, labels: list[Label], roots: Collection[str]) -> list[Table]:
    text = copy.text
    if len(labels) > _MOST_LABELS:
        copy.hold("terms_unread", f"the text has more than {_MOST_LABELS} labels, which no single memo has")
        return []
    tables: list[Table] = []
    stack: list[Label] = []
    for label in labels:
        stack.append(label)
        if label.limit < len(text) and not text[label.end : label.limit].strip():
            continue
        above = text[max(0, stack[0].start - 40) : stack[0].start]
        title = _TITLE.search(above) if "ADJUSTMENT" in above else None
        if not tables or title or tables[-1].seen == {Field.OTHER} or _starts_anew(text, tables[-1], stack):
            if tables:
                tables[-1].end = stack[0].start
            tables.append(Table(stack[0].start, len(text)))
        if title and (named := title["before"] or title["after"]):
            tables[-1].instrument = "option" if named == "OPTION" else "future"
        _read_stack(copy, tables[-1], stack, roots)
        stack = []
    for table in tables:
        _check_stray_labels(copy, table, labels)
    return tables


def _check_stray_labels(copy: Copy, table: Table, labels: list[Label]) -> None:
    """Half a label, or one in other words, may stand in text that is passed over, and its value be a term."""
    for stray in _STRAY_LABEL.finditer(copy.text, table.start, table.end):
        if all(label.end != stray.end() for label in labels):
            where = max(0, stray.start() - 20), stray.end() + 30
            table.faults.append(("terms_unread", f"the label in {copy.quote(*where)} is not understood", stray.span()))
            return


def _starts_anew(text: str, table: Table, stack: list[Label]) -> bool:
    first = stack[0]
    if first.field in (Field.SYMBOL, Field.DATE) and Field.DELIVERABLE in table.seen:
        # Nothing but a new table names roots after the deliverable, unless this one has named none yet.
        return first.field in table.seen or (Field.DATE in table.seen and Field.MULTIPLIER not in table.seen)
    repeatable = (Field.OTHER, Field.SYMBOL, Field.NEW_SYMBOL, Field.CUSIP, Field.UNDERLYING)
    repeated = [label for label in stack if label.field in table.seen and label.field not in repeatable]
    # One table may serve options and futures, and say of each that its prices stay.
    if [label.field for label in repeated] == [Field.PRICES] and not any(change.adjusts for change in table.strikes):
        return not _UNCHANGED.match(text, skip(text, first.end, first.limit))
    return bool(repeated)


def _read_stack(copy: Copy, table: Table, stack: list[Label], roots: Collection[str]) -> None:
    """Read one label's value, or those of several labels that a converter printed before their values."""
    text, end = copy.text, stack[-1].limit
    table.seen.update(label.field for label in stack)
    position = stack[-1].end
    for label, following in zip(stack, [*stack[1:], None], strict=True):
        start = position = skip(text, position, end, " .")
        try:
            position = _read_value(copy, table, label, following, (position, end), roots)
            if label.field not in (Field.OTHER, Field.SUBJECT):
                table.rows.append(Row(label.field, (label.start, label.end), (start, position)))
            if following:
                position = _past_remark(text, position, end, following)
            elif not _closes(text, position, end):
                raise Unread(position)
        except Unread as unread:
            _fault(copy, table, label, (start, skip(text, unread.position, end), end), following)
            return
        if label.field not in (Field.CUSIP, Field.ALLOCATION, Field.OTHER) and _may_go_on(copy, label, position):
            code = "deliverable_cut" if label.field is Field.DELIVERABLE else "terms_cut"
            message = f"the copy ends in or just after the {label.field.value}, which may be cut off"
            table.faults.append((code, message, (start, position)))


def _past_remark(text: str, position: int, end: int, following: Label) -> int:
    """A note between two values ends with the sentence before the second."""
    next_value = _VALUE_STARTS.get(following.field)
    if next_value and A_REMARK.match(text, skip(text, position, end, " ."), end):
        for found in next_value.finditer(text, position, min(end, position + 1500)):
            if text.endswith(". ", 0, found.start()):
                return found.start()
    return position


def _closes(text: str, position: int, end: int) -> bool:
    position = skip(text, position, end, " .,;")
    return bool(position >= end or A_SECTION.match(text, position, end) or A_REMARK.match(text, position, end))


def _may_go_on(copy: Copy, label: Label, position: int) -> bool:
    text = copy.text
    rest = skip(text, position, len(text), " .,;")
    if label.field is Field.MULTIPLIER and "(" in text[label.end : position]:
        return bool(text[label.end : position].partition("(")[0].strip(" 0123456789.,")) and rest == len(text)
    if label.field is Field.DELIVERABLE and A_REMARK.match(text, rest):
        return label.limit == len(text) and not copy.ends_after(rest) and "SETTLEMENT" not in text[rest : rest + 1500]
    return rest == len(text)


def _fault(copy: Copy, table: Table, label: Label, places: tuple[int, int, int], following: Label | None) -> None:
    start, position, end = places
    where = (min(position, max(start, end - 1)), min(end, position + 90))
    cut = end == len(copy.text) and not copy.ends_after(start)
    if label.field in (Field.CUSIP, Field.ALLOCATION) and (not following or following.field is Field.CUSIP):
        # Neither changes what is delivered. Prose may follow the last of them.
        if not cut and (position == start or _DETAIL.search(copy.text[position : min(end, position + 30)])):
            copy.warn("detail_unread", f"the {label.field.value} was not read: {copy.quote(position, end)}", where)
        if label.field is Field.ALLOCATION and cut:
            table.allocations = []
    elif label.field is Field.SYMBOL and UNASSIGNED.match(copy.text, position):
        table.faults.append(("root_unassigned", "OCC has not yet assigned the new root", where))
    elif position >= end:
        table.faults.append(("terms_cut", f"the {label.field.value} has no value", (label.start, label.end)))
    else:
        code = "deliverable_unread" if label.field is Field.DELIVERABLE else "terms_unread"
        table.faults.append((code, f"the {label.field.value} is not understood at {copy.quote(position, end)}", where))


def _read_value(
    copy: Copy, table: Table, label: Label, following: Label | None, region: Span, roots: Collection[str]
) -> int:
    text, (start, end) = copy.text, region
    next_value = _VALUE_STARTS.get(following.field) if following else None
    if label.instrument and label.field is not Field.SYMBOL and not (label.field is Field.PRICES and table.strikes):
        table.instrument = table.instrument or label.instrument
    match label.field:
        case Field.DATE:
            worded = following and following.field in (Field.SYMBOL, Field.DELIVERABLE, Field.MULTIPLIER)
            found = next_value.search(text, start, min(end, start + 500)) if next_value and worded else None
            table.day, position = values.read_day(copy, start, found.start() if found else end, bool(following))
        case Field.SYMBOL | Field.NEW_SYMBOL:
            position = _read_symbols(copy, table, label, following, region)
        case Field.DIVISOR:
            divisor, position = values.read_figure(copy, start, end, Decimal(1))
            table.strikes.append(StrikeChange(divisor.value, None, None, divisor.at))
        case Field.PRICES:
            changes, position = read_strike_changes(copy, start, end, bool(following))
            table.strikes += changes
        case Field.CONTRACTS:
            table.contracts, position = values.read_contracts(copy, start, end)
        case Field.MULTIPLIER:
            table.multipliers, position = values.read_multipliers(copy, start, end)
        case Field.DELIVERABLE:

            def follows(at: int) -> bool:
                at = skip(text, at, end, " .,;")
                return _closes(text, at, end) or bool(next_value and next_value.match(text, at, end))

            known = {*roots, *roots_in(table.steps)}
            table.listings, position = read_listings(copy, start, end, known, follows)
            if following and not follows(position) and not _SETTLES.match(text, position, end):
                raise Unread(position)
        case Field.ALLOCATION:
            table.allocations, position = values.read_allocations(copy, start, end, bool(following))
        case Field.CUSIP:
            cusips, position = values.read_cusips(copy, start, end)
            table.cusips += cusips
        case Field.UNDERLYING if following:
            _, position = read_steps(copy, start, end, None)
        case _ if following and following.field is not Field.OTHER:
            # A heading with a colon, such as "Pricing:", just above a label.
            position = start
        case _:
            position = end
    return position


def _read_symbols(copy: Copy, table: Table, label: Label, following: Label | None, region: Span) -> int:
    start, end = region
    if (same := _UNCHANGED.match(copy.text, start, end)) and not copy.text.startswith("NO CHANGES TO ", start):
        table.instrument = table.instrument or label.instrument
        return same.end()
    shared = following and following.field is Field.SYMBOL
    steps, position = read_steps(copy, start, end, None if shared else label.instrument)
    if following and following.field is Field.UNDERLYING and steps and steps[-1].old.isalpha():
        # The last change in the run is the next label's value: that of the stock's own ticker.
        position = steps.pop().old_at[0]
    if not steps and table.steps and copy.text[label.end : start].strip():
        # Two labels in a row, for options and for futures: the first took the roots of both.
        return position
    joined = table.steps + steps if label.field is Field.SYMBOL else renamed(table.steps, steps)
    if not steps or joined is None:
        raise Unread(start)
    table.steps = joined
    return position
