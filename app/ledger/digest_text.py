"""The morning's digest as plain text, for a terminal, a mail or a chat."""

from collections.abc import Iterable, Iterator, Sequence
from textwrap import shorten

from occledger.ledger.queries.today import Today
from occledger.projections.answers.digest import Arrival, DayChange
from occledger.projections.findings.finding import Finding

# What takes effect is always given in full. The other lists can run to thousands.
_LISTED = 15


def title(today: Today) -> str:
    counts = f"{len(today.effective)} effective today, {len(today.upcoming)} upcoming"
    if today.open_findings is not None:
        counts += f", {today.open_findings} for review"
    if today.proposals:
        counts += f", {len(today.proposals)} for approval"
    return f"occledger, {today.on:%A} {today.on}{', watched roots only' * today.watched_only}: {counts}"


def lines(today: Today) -> Iterator[str]:
    soon = [each for each in today.upcoming if each.when == "next_business_day"]
    later = [each for each in today.upcoming if each.when == "this_week"]
    yield from _section("Effective today", map(_change, today.effective))
    yield from _section(
        f"Next business day, {today.next_business_day:%A} {today.next_business_day}", map(_change, soon)
    )
    yield from _section(f"This week, through {today.through}", map(_change, later))
    if today.anticipated:
        rest = _rest(today.anticipated, len(today.anticipated), "upcoming")
        yield from _section("Anticipated, for any day", [*map(_change, today.anticipated[:_LISTED]), *rest])
    rest = ["and more: see `occledger audit`"] if today.more_arrived or len(today.arrived) > _LISTED else []
    yield from _section(f"Arrived since {today.arrived_since}", [*map(_arrival, today.arrived[:_LISTED]), *rest])
    if today.proposals:
        waiting = [_one_line(f"Proposal {x.id} by {x.author}: {x.summary}") for x in today.proposals[:_LISTED]]
        yield from _section("Waiting for approval", waiting + _rest(today.proposals, len(today.proposals), "proposals"))
    if today.open_findings is not None:
        rest = _rest(today.needs_attention, today.open_findings, "review")
        yield from _section("Needs a person", [*map(_finding, today.needs_attention[:_LISTED]), *rest])


def _section(heading: str, entries: Iterable[str]) -> Iterator[str]:
    yield ""
    yield heading
    yield from (f"  {line}" for entry in list(entries) or ["Nothing."] for line in entry.split("\n"))


def _rest(items: Sequence[object], total: int, command: str) -> list[str]:
    left = total - min(len(items), _LISTED)
    return [f"and {left:,} more: see `occledger {command}`"] if left else []


def _change(change: DayChange) -> str:
    roots = change.root if change.new_root in (None, change.root) else f"{change.root} → {change.new_root}"
    heading = _heading(change, roots, change.issuer, change.effective, change.status == "anticipated" and "anticipated")
    warnings = (f"warning: {each.message}" for each in change.warnings)
    return "\n  ".join([heading, *map(_one_line, (change.summary, *warnings))])


def _arrival(arrival: Arrival) -> str:
    roots = shorten(" ".join(arrival.roots), 40, placeholder=" ...")
    return _heading(arrival, roots, arrival.issuer, arrival.status.replace("_", " "), arrival.file)


def _finding(finding: Finding) -> str:
    heading = _heading(finding, finding.root, finding.issuer, finding.effective and f"effective {finding.effective}")
    return f"{heading}\n  {shorten(finding.message, 300, placeholder=' ...')}"


def _heading(item: DayChange | Arrival | Finding, roots: str | None, *more: object) -> str:
    parts = (roots, item.watched and "(watched)", item.memo and f"#{item.memo}", *more)
    return "  ".join(_one_line(str(part)) for part in parts if part) or "The ledger"


def _one_line(text: str) -> str:
    return " ".join(text.split())
