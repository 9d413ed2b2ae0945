"""Commands that feed downstream systems."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import answer, labelled, opened, say, table, warning_lines
from occledger.cli.destinations import destination, format_of
from occledger.cli.options import Csv, Db, Json, KnownOn, On, Output, RecordedAt, example

if TYPE_CHECKING:
    from occledger.projections.answers.changes import MasterChanges
    from occledger.projections.answers.master import RootTerms, UpcomingChange

commands = typer.Typer()


@commands.command(epilog=example("master --on 2020-01-02", "master --history --out master.csv"))
def master(
    on: On = None,
    history: Annotated[bool, typer.Option("--history", help="Every period of every root, not one day.")] = False,
    output: Output = None,
    as_csv: Csv = False,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """List every root with its terms, on a day or through time."""
    from contextlib import closing

    from occledger.infra.reports.records import MASTER

    with opened(db, as_json) as ledger:
        chosen = format_of(as_json, as_csv, output)
        with closing(ledger.iter_master(on, history=history, known_on=known_on, recorded_at=recorded_at)) as rows:
            if chosen == "table":
                say(_master_in_words(rows))
            else:
                with destination(output) as out:
                    MASTER.write(out, chosen, rows)


@commands.command(epilog=example("upcoming", "upcoming --on 2024-05-01 --known-on 2024-05-01 --csv"))
def upcoming(
    on: On = None,
    output: Output = None,
    as_csv: Csv = False,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """List the changes that are not yet in effect."""
    from occledger.infra.reports.records import UPCOMING

    with opened(db, as_json) as ledger:
        chosen = format_of(as_json, as_csv, output)
        changes = ledger.upcoming(on, known_on=known_on, recorded_at=recorded_at)
        if chosen == "table":
            say(_upcoming_in_words(changes))
        else:
            with destination(output) as out:
                UPCOMING.write(out, chosen, changes)


@commands.command(epilog=example("changes --json > first.json", 'changes --after "$(jq -r .cursor first.json)"'))
def changes(
    after: Annotated[
        str | None, typer.Option("--after", metavar="CURSOR", help="The cursor of the last answer. [default: none]")
    ] = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """List the roots whose terms changed since a cursor."""
    with opened(db, as_json) as ledger:
        answer(ledger.changes(after), as_json, _changes_in_words)


def _master_in_words(master: Iterable["RootTerms"]) -> Iterator[str]:
    from occledger.domain.basket import describe_basket

    rows, warnings = [], {}
    for each in master:
        multiplier = "unknown" if each.multiplier is None else each.multiplier
        delivers = describe_basket(each.deliverable) + (f"; expires by {each.expiration}" if each.expiration else "")
        basis, memos = each.basis.replace("_", " "), " ".join(map(str, each.sources))
        rows.append((each.root, each.valid_from, each.valid_to, basis, multiplier, memos, delivers))
        warnings.update(dict.fromkeys(f"warning: {each.root}: {warning.message}" for warning in each.warnings))
    header = ("Root", "From", "Until", "Basis", "Multiplier", "Memos", "Delivers")
    yield from table(header, rows) if rows else ["No root has terms."]
    yield from warnings


def _upcoming_in_words(changes: list["UpcomingChange"]) -> Iterator[str]:
    from occledger.projections.answers.digest import terms_of

    rows = (
        (
            each.effective or "unknown",
            each.stage,
            each.root,
            each.new_root,
            each.memo_id if each.memo is None else f"#{each.memo}",
            "; ".join(terms_of(each)),
        )
        for each in changes
    )
    header = ("Effective", "Stage", "Root", "New root", "Memo", "Terms")
    yield from table(header, rows) if changes else ["No change is announced or anticipated."]
    yield from warning_lines(dict.fromkeys(warning for each in changes for warning in each.warnings))


def _changes_in_words(found: "MasterChanges") -> Iterator[str]:
    for change in found.changes:
        yield f"{change.root}  {', '.join(map(str, change.memos))}".rstrip()
        for label, rows, other in (("Before", change.before, change.after), ("After", change.after, change.before)):
            lines = [line for row in rows if row not in other for line in _period_in_words(row)]
            yield from labelled(label, lines if rows else ["not in the master"])
    if not found.changes:
        yield "No root changed."
    yield f"Next cursor: {found.cursor}"


def _period_in_words(row: "RootTerms") -> Iterator[str]:
    from occledger.domain.basket import describe_basket

    days = " ".join(f"{word} {day}" for word, day in (("from", row.valid_from), ("until", row.valid_to)) if day)
    basket = describe_basket(row.deliverable) + " (assumed)" * (row.basis == "assumed_standard")
    multiplier = f"multiplier {'unknown' if row.multiplier is None else row.multiplier}"
    yield f"{days or 'on every day'}: {basket}; {multiplier}" + f"; expires by {row.expiration}" * bool(row.expiration)
    yield from (f"  warning: {warning.message}" for warning in row.warnings)
