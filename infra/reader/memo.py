"""Read one memo. What is not understood, or contradicts itself, holds the memo for review."""

import datetime as dt
import re

from msgspec.structs import replace

from occledger.domain.errors import FileRefused
from occledger.domain.reading import Contract, Kind, Reading, Span, Status
from occledger.infra.reader import background, notices
from occledger.infra.reader.agreement import check_heading, check_ratio
from occledger.infra.reader.cash_in_lieu import read_priced_fractions
from occledger.infra.reader.checks import check_reading
from occledger.infra.reader.contracts import build_contracts
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.endings import read_accelerations, read_settlements
from occledger.infra.reader.heading import Heading, find_opening, read_heading
from occledger.infra.reader.kinds import FOLLOW_UP_KINDS, NOTICE_KINDS, refined, split_title, title_kinds
from occledger.infra.reader.labels import Field, find_labels
from occledger.infra.reader.numbering import cited_memos, drop_page_headers, own_number
from occledger.infra.reader.prose_terms import prose_contracts
from occledger.infra.reader.recitals import read_recitals
from occledger.infra.reader.strike_table import check_strike_table
from occledger.infra.reader.tables import Table, read_tables
from occledger.infra.reader.tokens import date_at, parse_date

# Stored with each reading. Raise it whenever the same text may read differently.
READER_VERSION = 1

_VOCABULARY = re.compile(r"\bOCC\b|CLEARING|(?:OPTION|FUTURE)S? ?SYMBOL|DELIVERABLE|CONTRACT ADJUSTMENT|\bFLEX\b")
_ANTICIPATED = re.compile(r"ANTICIPATED(?! ACCELERATION)")
_UPDATE = re.compile(r"(?<!WEEKLY )\b(?:UPDATED?|CORRECTION|CORRECTED|RE-?POST(?:ED)?|REVISED|REVISION)\b")
_STRUCK_OUT = re.compile(r"~~|<(?:s|del|strike)>")


def read_memo(text: str) -> Reading:
    """What the memo says, with spans into `text`. Raises `FileRefused` only for text that is plainly no memo."""
    copy = Copy(text)
    opening = find_opening(copy)
    number = own_number(copy, *(opening.span() if opening else (0, 0)))
    if not (opening and number) and not _VOCABULARY.search(copy.text):
        raise FileRefused("this is not an OCC memo: it has neither a memo's heading nor its words")
    if number and opening:
        drop_page_headers(copy, number[0], opening.end())
    if ("~~" in text or "<" in text) and (struck := _STRUCK_OUT.search(text)):
        copy.hold_at(
            "one_memo", "the text has struck-out words, which may be terms that no longer apply", struck.span()
        )
    labels = find_labels(copy.text)
    heading = read_heading(copy, opening, labels)
    kinds = title_kinds(copy.text[slice(*heading.title_at)], heading.flags)
    tables = read_tables(copy, [label for label in labels if label.start >= heading.end], heading.roots())
    tables = _operative(tables, kinds)
    contracts = build_contracts(copy, heading, tables, kinds) if tables else prose_contracts(copy, heading, kinds)

    reading = Reading(status=Status.NEEDS_REVIEW, number=number[0] if number else None, date=heading.date)
    reading = _with_terms(copy, heading, kinds, tables, contracts, reading)
    reading = _with_facts(copy, heading, tables, reading)
    if number:
        reading.spans["number"] = number[1]
    if contracts and not copy.ends_after(heading.end):
        end = len(copy.text)
        copy.warn(
            "copy_cut", "the copy stops before the memo's end, so later remarks are unread", (max(0, end - 40), end)
        )
    problems = (*copy.problems, *check_reading(reading))
    status = Status.NEEDS_REVIEW if problems else Status.READ if contracts else Status.NOTICE
    return replace(reading, status=status, problems=problems, warnings=tuple(copy.warnings))


def _operative(tables: list[Table], kinds: list[Kind]) -> list[Table]:
    """The tables that set terms. A notice may list a product's multiplier, or recall a deliverable."""
    tables = [table for table in tables if table.sets_terms]
    if all(kind in NOTICE_KINDS for kind in kinds):
        changes = any(
            Field.DIVISOR in table.seen
            or (any(step.new not in (None, step.old) for step in table.steps)
            and Kind.FLEX_CONSOLIDATION not in kinds)
            or (Field.DELIVERABLE in table.seen and (table.day or not {*kinds} - {Kind.SETTLEMENT, Kind.ACCELERATION}))
            for table in tables
        )
        return tables if changes else []
    return tables


def _with_terms(
    copy: Copy, heading: Heading, kinds: list[Kind], tables: list[Table], contracts: list[Contract], reading: Reading
) -> Reading:
    off = notices.called_off(copy, heading)
    anticipated = (
        heading.doubtful
        or any(table.day and not table.day.value for table in tables)
        or bool(_ANTICIPATED.search(copy.text, *heading.title_at))
    )
    if contracts:
        check_heading(copy, heading, contracts)
        check_ratio(copy, heading, kinds, contracts)
        check_strike_table(copy, contracts)
        if off:
            copy.hold("terms_unread", f"the memo gives terms, but also says {copy.quote(*off)}", off)
    elif not tables:
        notices.check_notice(copy, heading, kinds, bool(off))
    elif not copy.problems:
        copy.hold("no_terms", "the memo has a table of terms, but no contract was read from it")
    if not anticipated and _follows_up(kinds, contracts):
        contracts = [replace(contract, follow_up=True) for contract in contracts]
    first_table = tables[0].start if tables else len(copy.text)
    recitals = read_recitals(
        copy, heading.end, first_table if first_table > heading.end + 80 else len(copy.text), contracts
    )
    current = {step.new or step.old: step.instrument for step in heading.steps}
    if contracts:
        left = {contract.old_root for contract in contracts if contract.old_root != contract.new_root}
        current = {c.new_root: c.instrument for c in contracts if c.new_root not in left or c.old_root != c.new_root}
    options, futures = ([root for root in current if current[root] == kind] for kind in ("option", "future"))
    if contracts or tables or set(kinds) - NOTICE_KINDS:
        named = refined(kinds, copy.text[heading.end :])
    else:
        named = tuple(kinds) or (Kind.OTHER_NOTICE,)
    return replace(
        reading,
        kinds=named,
        anticipated=anticipated and bool(contracts or copy.problems),
        called_off=bool(off) and not contracts,
        contracts=tuple(contracts),
        recitals=tuple(recitals),
        cash_in_lieu=tuple(read_priced_fractions(copy, heading.end, contracts, recitals)),
        settlements=() if anticipated else tuple(read_settlements(copy, heading.end, list(current), contracts)),
        accelerations=tuple(read_accelerations(copy, heading.end, options, futures)),
        spans={"called_off": copy.span(*off)} if off else {},
    )


def _follows_up(kinds: list[Kind], contracts: list[Contract]) -> bool:
    """The memo only completes an adjustment: no root, strike or position changes."""
    for contract in contracts:
        changed = (
            contract.strike_reduction or (contract.strike_divisor or 1) != 1 or (contract.contract_multiplier or 1) != 1
        )
        if changed or contract.old_root != contract.new_root:
            return False
    undated = all(contract.effective is None for contract in contracts)
    anew = set(kinds) - FOLLOW_UP_KINDS - NOTICE_KINDS - {Kind.CASH_MERGER, Kind.ELECTION, Kind.LIQUIDATION}
    return bool(FOLLOW_UP_KINDS.intersection(kinds)) and (undated or not anew)


def _with_facts(copy: Copy, heading: Heading, tables: list[Table], reading: Reading) -> Reading:
    text, (start, end) = copy.text, heading.title_at
    places: dict[str, Span | None] = {"date": heading.date_at, "effective": heading.effective_at}
    title = text[start:end]
    name_end = split_title(title)[0]
    name_start = len("ADJUSTED ") if title.startswith("ADJUSTED ") else 0
    if heading.date_at:
        places["subject"] = (start, start + len(text[start : heading.end].rstrip())) if heading.end > start else None
        places["kinds"] = (start, start + len(title.rstrip())) if title else None
        places["issuer"] = (start + name_start, start + name_end) if name_end > name_start else None
    places["ratio"] = background.find_ratio(text, start) if reading.contracts else None
    days: dict[str, dt.date | None] = {}
    for name, patterns in (("record_date", background.RECORD_DATE), ("payable_date", background.PAYABLE_DATE)):
        if found := background.find_date(patterns, text, heading.end):
            days[name], places[name] = parse_date(found[1]), found.span(1)
    flex = Kind.FLEX_CONSOLIDATION in reading.kinds
    effective = heading.effective
    if flex and not effective and (found := notices.flex_day(copy, start)):
        effective, places["effective"] = date_at(copy, found, 1), found.span(1)
    if update := _UPDATE.search(text, start + name_end, heading.end):
        places["update"] = update.span()

    roots = heading.roots()
    for step in (step for table in tables for step in table.steps):
        roots = (
            {step.old: step.old_at, step.new or step.old: step.new_at} | roots
            if step.old not in roots or (step.new or step.old) not in roots
            else roots
        )
    roots = heading.roots() | roots
    if not reading.contracts:
        roots |= {root: at for root, at in notices.mentioned_roots(copy, start, flex).items() if root not in roots}
    spans = reading.spans | {name: copy.span(*at) for name, at in places.items() if at}
    located = {root: copy.span(*at) for root, at in roots.items()}
    for contract in reading.contracts:
        located.setdefault(contract.old_root, contract.spans["from"])
        located.setdefault(contract.new_root, contract.spans["to"])
    cites = cited_memos(copy, start, reading.number)
    spans |= {f"roots.{index}": at for index, at in enumerate(located.values())}
    spans |= {f"cites.{index}": at for index, at in enumerate(cites.values())}
    words = {name: copy.words(*at) for name in ("subject", "issuer", "ratio") if (at := places.get(name))}
    return replace(
        reading,
        subject=words.get("subject"),
        issuer=words.get("issuer"),
        ratio=words.get("ratio"),
        update=bool(update),
        effective=effective,
        record_date=days.get("record_date"),
        payable_date=days.get("payable_date"),
        roots=tuple(located),
        cites=tuple(cites),
        spans=spans,
    )
