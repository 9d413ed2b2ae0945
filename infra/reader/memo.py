"""Read one memo. What is not understood, or contradicts itself, holds the memo for review."""

import dataclasses
from contextlib import suppress

from msgspec import UNSET
from msgspec.structs import replace

from occledger.domain.basket import Shares
from occledger.domain.errors import FileRefused
from occledger.domain.memos.consistency import check_reading
from occledger.domain.reading import Contract, Kind, Reading, Status
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting.account import account, concerned_roots
from occledger.infra.reader.assembly.contracts import build_contracts
from occledger.infra.reader.assembly.details import with_details
from occledger.infra.reader.assembly.tables import Table, read_tables
from occledger.infra.reader.checks.agreement import check_heading, check_instruments, check_recited_shares
from occledger.infra.reader.checks.ratios import check_ratio
from occledger.infra.reader.checks.strike_table import check_strike_table
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import Heading, find_opening, read_heading
from occledger.infra.reader.grammar.kinds import FOLLOW_UP_KINDS, NOTICE_KINDS, refined, title_kinds
from occledger.infra.reader.prose.adjustments import keeps_root_and_strikes, prose_contracts, with_earlier_expiry
from occledger.infra.reader.prose.cash_for_a_day import with_second_day
from occledger.infra.reader.prose.cash_in_lieu import read_priced_fractions
from occledger.infra.reader.prose.changes import Change, read_change
from occledger.infra.reader.prose.elections import understand_election
from occledger.infra.reader.prose.notices import called_off, check_notice
from occledger.infra.reader.prose.recitals import read_recitals
from occledger.infra.reader.prose.settlements import read_accelerations, read_settlements
from occledger.infra.reader.segments.labels import Field, find_labels
from occledger.infra.reader.segments.numbering import drop_page_headers, marked_numbers, own_number
from occledger.infra.reader.segments.repair import repair
from occledger.infra.reader.segments.wrapped_labels import rejoin_labels

# Stored with each reading. Raise it whenever the same text may read differently.
READER_VERSION = 2

# "Option Symbol"
_MEMO_WORDS = pattern(r"\bOCC\b | CLEARING | (OPTION|FUTURE)S? ?SYMBOL | DELIVERABLE | CONTRACT ADJUSTMENT | \bFLEX\b")
# "Anticipated Adjustment"
_ANTICIPATED = pattern(r"ANTICIPATED(?! ACCELERATION)")
# "<del>"
_STRUCK_OUT = pattern(r"~~ | <(s|del|strike)>")
_PAID_OUT = {Kind.CASH_MERGER, Kind.ELECTION, Kind.LIQUIDATION}


def read_memo(text: str) -> Reading:
    """What the memo says, with spans into `text`. Raises `FileRefused` only for text that is plainly no memo."""
    reading = _read(Copy(text))
    if reading.status is Status.NEEDS_REVIEW and repair(copy := Copy(text)):
        with suppress(FileRefused):
            if (repaired := _read(copy)).status is Status.READ:
                return repaired
    return reading


def _read(copy: Copy) -> Reading:
    text = copy.original
    rejoin_labels(copy)
    opening = find_opening(copy)
    number = own_number(copy, *(opening.span() if opening else (0, 0)))
    if not (opening and number) and not _MEMO_WORDS.search(copy.text):
        raise FileRefused("this is not an OCC memo: it has neither a memo's heading nor its words")
    if number and opening:
        drop_page_headers(copy, number[0], opening.end())
    if ("~~" in text or "<" in text) and (struck := _STRUCK_OUT.search(text)):
        copy.hold_at("one_memo", "the text has struck-out words, which may no longer apply", struck.span())

    labels = find_labels(copy.text)
    heading = read_heading(copy, opening, labels)
    kinds = title_kinds(copy.text[slice(*heading.title_at)], heading.flags)
    printed = read_tables(copy, [label for label in labels if label.start >= heading.end], heading.roots())
    tables = _operative(printed, kinds, bool(heading.steps))
    change = None if printed or copy.problems else read_change(copy, heading, kinds)
    reading = _changed(copy, heading, kinds, change) if change else _terms(copy, heading, kinds, tables)
    if number:
        reading = replace(reading, number=number[0], spans=reading.spans | {"number": number[1]})
    reading = with_details(copy, heading, tables, reading)

    if reading.contracts and not copy.ends_after(heading.end):
        ending = max(0, len(copy.text) - 40), len(copy.text)
        copy.warn("copy_cut", "the copy stops before the memo's end, so later remarks are unread", ending)
    # Where a table was not read, no sentence can be compared with it.
    if not (copy.problems and (tables or reading.contracts)):
        # The title of a change has been held against its text.
        untitled = dataclasses.replace(heading, title_at=(heading.title_at[0],) * 2) if change else heading
        account(copy, untitled, printed, reading)
    else:
        copy.warn("prose_unchecked", "the terms are in doubt, so no sentence was checked against them; read them all")
    problems = (*copy.problems, *check_reading(reading))
    if problems and not reading.contracts:
        reading = _with_concerned_roots(copy, heading, reading)
    status = Status.NEEDS_REVIEW if problems else Status.READ if reading.contracts else Status.NOTICE
    return replace(reading, status=status, problems=problems, warnings=tuple(copy.warnings))


def _with_concerned_roots(copy: Copy, heading: Heading, reading: Reading) -> Reading:
    """Answers carry a held memo's warning only for the roots that it names, and those of the memos that it cites."""
    named = {root: at for root, at in concerned_roots(copy, heading).items() if not (heading.steps and root.isalpha())}
    more = {root: copy.span(*at) for root, at in named.items() if root not in reading.roots}
    spans = {f"roots.{index}": at for index, at in enumerate(more.values(), len(reading.roots))}
    known = {reading.number, *reading.cites}
    cited = {number: at for number, at in marked_numbers(copy, heading.end).items() if number not in known}
    spans |= {f"cites.{index}": at for index, at in enumerate(cited.values(), len(reading.cites))}
    return replace(reading, roots=(*reading.roots, *more), cites=(*reading.cites, *cited), spans=reading.spans | spans)


def _operative(tables: list[Table], kinds: list[Kind], of_a_class: bool) -> list[Table]:
    """The tables that set terms. A notice may list a product's multiplier, or recall a deliverable."""
    tables = [table for table in tables if table.sets_terms]
    if not NOTICE_KINDS.issuperset(kinds):
        return tables
    recalls = bool(set(kinds) - {Kind.SETTLEMENT, Kind.ACCELERATION}) or (bool(kinds) and not of_a_class)
    for table in tables:
        renames = Kind.FLEX_CONSOLIDATION not in kinds and any(s.new not in (None, s.old) for s in table.steps)
        delivers = Field.DELIVERABLE in table.seen and (Field.DATE in table.seen or not recalls)
        if renames or delivers or Field.DIVISOR in table.seen:
            return tables
    return []


def _changed(copy: Copy, heading: Heading, kinds: list[Kind], change: Change) -> Reading:
    return Reading(
        status=Status.NEEDS_REVIEW,
        date=heading.date,
        kinds=_notice_kinds(heading, [*change.kinds, *kinds]),
        called_off=change.called_off,
        settlements=change.settlements,
        amendments=change.amendments or UNSET,
        spans={"called_off": copy.span(*change.at)} if change.called_off else {},
    )


def _terms(copy: Copy, heading: Heading, kinds: list[Kind], tables: list[Table]) -> Reading:
    contracts = build_contracts(copy, heading, tables, kinds) if tables else prose_contracts(copy, heading, kinds)
    off = called_off(copy, heading)
    pending = heading.pending or any(table.day and not table.day.value for table in tables)
    anticipated = pending or bool(_ANTICIPATED.search(copy.text, *heading.title_at))
    if contracts:
        check_heading(copy, heading, contracts)
        check_instruments(copy, contracts)
        if tables:
            contracts = with_second_day(copy, heading.end, with_earlier_expiry(copy, heading, kinds, contracts))
        check_ratio(copy, heading.title_at, kinds, contracts)
        check_strike_table(copy, contracts)
        if off:
            copy.hold("terms_unread", f"the memo gives terms, but also says {copy.quote(*off)}", off)
        understand_election(copy, heading.end, contracts)
    elif not tables:
        check_notice(copy, heading, kinds, bool(off))
    elif not copy.problems:
        copy.hold("no_terms", "the memo has a table of terms, but no contract was read from it")

    current = {step.new or step.old: step.instrument for step in heading.steps} if not contracts else {}
    for contract in sorted(contracts, key=lambda contract: contract.old_root != contract.new_root):
        current.pop(contract.old_root, None)
        current[contract.new_root] = contract.instrument
    settlements = [] if anticipated else read_settlements(copy, heading.end, list(current), contracts)
    if not anticipated and _follows_up(kinds, contracts, bool(settlements)):
        contracts = [replace(contract, follow_up=True) for contract in contracts]
        if any(isinstance(part, Shares) for part in contracts[0].deliverable or ()):
            kinds = [Kind.DETERMINATION if kind is Kind.CASH_MERGER else kind for kind in kinds]
    recitals = read_recitals(copy, heading.end, contracts)
    if kinds == [Kind.CASH_IN_LIEU]:
        check_recited_shares(copy, contracts, recitals)
    informs = not contracts and not tables and not copy.problems and not off
    return Reading(
        status=Status.NEEDS_REVIEW,
        date=heading.date,
        kinds=_notice_kinds(heading, kinds) if informs else refined(kinds, copy.text[heading.end :]),
        anticipated=anticipated and bool(contracts or copy.problems),
        called_off=bool(off) and not contracts,
        contracts=tuple(contracts),
        recitals=tuple(recitals),
        cash_in_lieu=tuple(read_priced_fractions(copy, heading.end, contracts, recitals)),
        settlements=tuple(settlements),
        accelerations=tuple(read_accelerations(copy, heading.end, current)),
        spans={"called_off": copy.span(*off)} if off else {},
    )


def _notice_kinds(heading: Heading, kinds: list[Kind]) -> tuple[Kind, ...]:
    return tuple(kind for kind in kinds if kind in NOTICE_KINDS or heading.steps) or (Kind.OTHER_NOTICE,)


def _follows_up(kinds: list[Kind], contracts: list[Contract], settled: bool) -> bool:
    """The memo only completes an adjustment: no root, strike or position changes."""
    if not contracts or not all(map(keeps_root_and_strikes, contracts)):
        return False
    if all(contract.effective is None for contract in contracts):
        return settled or bool(FOLLOW_UP_KINDS.intersection(kinds))
    return bool(FOLLOW_UP_KINDS.intersection(kinds)) and not set(kinds) - FOLLOW_UP_KINDS - NOTICE_KINDS - _PAID_OUT
