"""The check against outside statements."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from textwrap import wrap
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import BAD_USAGE, NEEDS_A_PERSON, labelled, opened, say, tell
from occledger.cli.destinations import destination, format_of
from occledger.cli.options import Actor, Csv, Db, DryRun, Json, Output, example
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.projections.answers.reconciliation import Comparison

commands = typer.Typer()

_MISSING_SHOWN = 40


@commands.command(
    epilog=example("reconcile ess-20260102.txt", "reconcile master.xlsx --on 2026-01-02 --out results.csv")
)
def reconcile(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="OCC's daily report, a broker's response, or a master.")
    ],
    on: Annotated[str | None, typer.Option("--on", metavar="DATE", help="The day of a file that gives none.")] = None,
    output: Output = None,
    as_csv: Csv = False,
    dry_run: DryRun = False,
    actor: Actor = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Compare the ledger with outside statements, and record them. Exits 1 if any root differs."""
    from occledger.infra.reports.records import RECONCILIATION

    refusals: list[BadInput] = []
    with opened(db, as_json, actor) as ledger:
        chosen = format_of(as_json, as_csv, output)
        if chosen == "table":
            found = ledger.reconcile(files, on=on, dry_run=dry_run, on_refusal=refusals.append)
            say(_in_words(found))
        else:
            with destination(output) as out:
                found = ledger.reconcile(files, on=on, dry_run=dry_run, on_refusal=refusals.append)
                RECONCILIATION.write(out, chosen, found)
    for refusal in refusals:
        tell(f"refused: {refusal}")
    if dry_run:
        tell("A dry run: nothing was recorded.")
    if refusals or any(each.result == "differs" for each in found):
        raise typer.Exit(BAD_USAGE if refusals else NEEDS_A_PERSON)


def _in_words(found: list["Comparison"]) -> Iterator[str]:
    from occledger.domain.basket import describe_basket
    from occledger.domain.statements import source_name

    for (file, source, on), same in groupby(found, key=lambda each: (each.file, each.source, each.on)):
        rows = list(same)
        count = Counter(each.result for each in rows)
        yield (
            f"{file}, {source_name(source)} of {on}: {count['agrees']} agree, {count['differs']} differ, "
            f"{count['cannot_compare']} cannot be compared, {count['not_in_ledger']} not in the ledger"
        )
        if rows[0].one_page:
            yield "This file is one page of a longer response."
        for each in rows:
            if each.result == "differs":
                yield f"{each.root} differs: {each.message}"
                yield from labelled("Ours", [describe_basket(each.ours)])
                yield from labelled("Theirs", [describe_basket(each.theirs)])
        yield from (f"{x.root} cannot be compared: {x.message}" for x in rows if x.result == "cannot_compare")
        yield from (f"warning: {each.root}: {warning.message}" for each in rows for warning in each.warnings)
        if missing := [each.root for each in rows if each.result == "not_in_ledger"]:
            more = f" and {len(missing) - _MISSING_SHOWN} more; --csv lists all" * (len(missing) > _MISSING_SHOWN)
            yield from wrap(f"Not in the ledger: {', '.join(missing[:_MISSING_SHOWN])}{more}", 100)
