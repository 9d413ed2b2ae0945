"""Commands that list what needs a person, and record that a person has seen it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import NEEDS_A_PERSON, answer, one_line, opened, say, table, tell
from occledger.cli.options import Actor, Db, DryRun, Json, KnownOn, On, RecordedAt, example, reason_for
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.projections.findings.comparison import IndexComparison
    from occledger.projections.findings.finding import Finding

commands = typer.Typer()

Index = Annotated[
    list[Path] | None,
    typer.Option(
        "--index", metavar="FILE", readable=False, help="An export of OCC's memo search, or its saved feed. Repeatable."
    ),
]


@commands.command(epilog=example("review", "review SNH1 --on 2020-01-31", "review --index memo_export.csv"))
def review(
    root: Annotated[str | None, typer.Argument(metavar="[ROOT]", help="Only the findings on this root.")] = None,
    on: On = None,
    index: Index = None,
    missing: Annotated[
        bool, typer.Option("--missing", help="Instead of findings, list every memo of the index that the ledger lacks.")
    ] = False,
    codes: Annotated[
        list[str] | None, typer.Option("--code", metavar="CODE", help="Only findings of this kind. Repeatable.")
    ] = None,
    include_acknowledged: Annotated[bool, typer.Option("--all", help="List acknowledged findings too.")] = False,
    cash_in_lieu_days: Annotated[
        int, typer.Option(metavar="N", help="Days for which cash in lieu may stay unpriced, or settlement delayed.")
    ] = 10,
    open_days: Annotated[
        int, typer.Option(metavar="N", help="Days for which a quantity or an allocation may stay open.")
    ] = 0,
    anticipated_days: Annotated[
        int, typer.Option(metavar="N", help="Days for which an action without a date may stay anticipated.")
    ] = 60,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """List what needs a person, and what to do about it."""
    from occledger.infra.memo_index.export import read_index

    with opened(db, as_json) as ledger:
        if missing and (not index or root or codes):
            raise BadInput("--missing lists all that an --index has and the ledger lacks, and takes no root or --code")
        # Once, since a pipe cannot be read again.
        listed = read_index(index, dated=known_on is not None) if index else None
        comparison = ledger.compare_index(listed, on, known_on=known_on, recorded_at=recorded_at) if listed else None
        if comparison and missing:
            answer(comparison, as_json, _missing_in_words)
            raise typer.Exit(NEEDS_A_PERSON if comparison.missing else 0)
        findings = ledger.review(
            on,
            index=listed,
            root=root,
            codes=codes,
            include_acknowledged=include_acknowledged,
            known_on=known_on,
            recorded_at=recorded_at,
            cash_in_lieu_days=cash_in_lieu_days,
            open_days=open_days,
            anticipated_days=anticipated_days,
        )
    answer(findings, as_json, lambda _: _list_in_words(findings, bool(comparison and comparison.missing)))
    if comparison:
        counts = f"Index: {comparison}." + " Add --missing to list them." * bool(comparison.missing)
        # Standard output stays one JSON list.
        tell(counts) if as_json else say([counts])
    if any(finding.acknowledgement is None for finding in findings):
        raise typer.Exit(NEEDS_A_PERSON)


@commands.command(epilog=example('acknowledge d9d3540e8a92 --reason "We held no SNH1 by then" --actor ana'))
def acknowledge(
    ids: Annotated[list[str], typer.Argument(metavar="ID...", help="The ids that `review` gives the findings.")],
    reason: Annotated[
        str | None,
        typer.Option(
            "--reason", metavar="TEXT", help="Why nothing more needs doing. It is required to record the change."
        ),
    ] = None,
    index: Index = None,
    dry_run: DryRun = False,
    actor: Actor = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Accept findings, so that `review` no longer lists them."""
    with opened(db, as_json, actor) as ledger:
        found = ledger.acknowledge_all(ids, reason=reason_for(reason, dry_run), index=index, dry_run=dry_run)
    in_words = _would_acknowledge if dry_run else _in_words
    answer(found[0] if len(ids) == 1 else found, as_json, lambda _: (line for each in found for line in in_words(each)))


def _would_acknowledge(finding: "Finding") -> Iterator[str]:
    yield f"Would acknowledge {finding.id}  {finding.code}"
    yield f"  {one_line(finding.message)}"


def _missing_in_words(comparison: "IndexComparison") -> Iterator[str]:
    if comparison.memos:
        rows = ((f"#{x.number}", x.posted, "yes" if x.tracked else "no", x.title) for x in comparison.memos)
        yield from table(("Memo", "Posted", "Tracked", "Title"), rows)
    yield f"Index: {comparison}."
    if comparison.capped:
        yield "warning: the export is at OCC's cap, so more may be missing than it lists"


def _list_in_words(findings: list["Finding"], lacks_memos: bool) -> Iterator[str]:
    for finding in findings:
        yield from _in_words(finding)
        yield ""
    by_code = Counter(finding.code for finding in findings if finding.acknowledgement is None)
    left = by_code.total()
    seen = len(findings) - left
    total = f"{left or 'No'} open finding{'' if left == 1 else 's'}" + (f", {seen} acknowledged" if seen else "")
    yield f"{total}, but the ledger lacks memos that the index lists" if lacks_memos and not left else total
    if len(by_code) > 1:
        yield from (f"  {count:>{len(str(left))}} {code}" for code, count in by_code.items())


def _in_words(finding: "Finding") -> Iterator[str]:
    memo = finding.memo_id if finding.memo is None else f"#{finding.memo}"
    watched = "(watched)" if finding.watched else None
    yield "  ".join(part for part in (finding.id, finding.code, finding.root, memo, watched) if part)
    if finding.code in ("memo_held", "memo_conflict"):
        day = f"effective {finding.effective}" if finding.effective else "effective day not read"
        yield "  " + one_line("; ".join(filter(None, (finding.issuer, day, ", ".join(finding.files)))))
    yield f"  {one_line(finding.message)}"
    if seen := finding.acknowledgement:
        yield f"  Acknowledged by {seen.actor} at {seen.recorded_at:%Y-%m-%dT%H:%M:%SZ}: {one_line(seen.reason)}"
    else:
        yield f"  Next: {finding.next_step}"
