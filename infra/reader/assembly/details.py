"""What a memo says besides its terms: subject, issuer, ratio, dates, the roots that it names, the memos it cites."""

import datetime as dt
from itertools import chain

from msgspec.structs import replace

from occledger.domain.reading import Kind, Reading, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.assembly.tables import Table
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.grammar.kinds import split_title
from occledger.infra.reader.grammar.symbols import roots_in
from occledger.infra.reader.prose import background, notices
from occledger.infra.reader.segments.numbering import cited_memos
from occledger.infra.reader.tokens import date_at, parse_date
from occledger.infra.reader.vocabulary import DAY, REISSUED

# "Correction"
_UPDATE = pattern(rf"(?<!WEEKLY )\b{REISSUED}\b")
# "Effective Date: June 3, 2024"
_FLEX_DAY = pattern(rf"(EFFECTIVE( DATE)?:? | OPENING OF BUSINESS ON) {DAY}")


def with_details(copy: Copy, heading: Heading, tables: list[Table], reading: Reading) -> Reading:
    text, (start, end) = copy.text, heading.title_at
    places: dict[str, Span | None] = {"date": heading.date_at, "effective": heading.effective_at}
    title = text[start:end].rstrip()
    name_start, name_end = len("ADJUSTED ") if title.startswith("ADJUSTED ") else 0, split_title(title)[0]
    if title and start > 0:
        places["subject"] = start, start + len(text[start : heading.end].rstrip())
        places["kinds"] = start, start + len(title)
        places["issuer"] = (start + name_start, start + name_end) if name_end > name_start else None
    if reading.contracts and not reading.contracts[0].follow_up:
        places["ratio"] = background.find_ratio(text, start)
    days: dict[str, dt.date | None] = {"effective": heading.effective}
    for name, patterns in (("record_date", background.RECORD_DATE), ("payable_date", background.PAYABLE_DATE)):
        if found := background.find_date(patterns, text, heading.end):
            days[name], places[name] = parse_date(found["day"]), found.span("day")
    flex = Kind.FLEX_CONSOLIDATION in reading.kinds
    if flex and not heading.effective and (found := _FLEX_DAY.search(text, start)):
        days["effective"], places["effective"] = date_at(copy, found, "day"), found.span("day")
    if update := _UPDATE.search(text, start + name_end, heading.end):
        places["update"] = update.span()
    roots, cites = _roots(copy, heading, tables, reading), cited_memos(copy, start, reading.number)
    words = {name: copy.words(*at) for name in ("subject", "issuer", "ratio") if (at := places.get(name))}
    return replace(
        reading,
        **words,
        **days,
        update=bool(update),
        roots=tuple(roots),
        cites=tuple(cites),
        spans={
            **reading.spans,
            **{name: copy.span(*at) for name, at in places.items() if at},
            **{f"roots.{index}": at for index, at in enumerate(roots.values())},
            **{f"cites.{index}": at for index, at in enumerate(cites.values())},
        },
    )


def _roots(copy: Copy, heading: Heading, tables: list[Table], reading: Reading) -> dict[str, Span]:
    named = roots_in(chain(heading.steps, heading.loose, *(table.steps for table in tables)))
    if not reading.contracts:
        flex = Kind.FLEX_CONSOLIDATION in reading.kinds
        for root, at in notices.mentioned_roots(copy, heading.title_at, flex).items():
            named.setdefault(root, at)
    roots = {root: copy.span(*at) for root, at in named.items()}
    for contract in reading.contracts:
        roots.setdefault(contract.old_root, contract.spans["from"])
        roots.setdefault(contract.new_root, contract.spans["to"])
    return roots
