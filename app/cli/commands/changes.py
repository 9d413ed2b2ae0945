"""The command that keeps another system's copy of the security master up to date."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import Db, Json, answer, example, labelled, opened

if TYPE_CHECKING:
    from occledger.projections.answers.changes import MasterChanges
    from occledger.projections.answers.master import RootTerms

commands = typer.Typer()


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
        answer(ledger.changes(after), as_json, _in_words)


def _in_words(found: "MasterChanges") -> Iterator[str]:
    for change in found.changes:
        yield f"{change.root}  {', '.join(map(str, change.memos))}".rstrip()
        for label, rows, other in (("Before", change.before, change.after), ("After", change.after, change.before)):
            lines = [line for row in rows if row not in other for line in _row(row)]
            yield from labelled(label, lines if rows else ["not in the master"])
    if not found.changes:
        yield "No root changed."
    yield f"Next cursor: {found.cursor}"


def _row(row: "RootTerms") -> Iterator[str]:
    from occledger.domain.basket import describe_basket

    days = " ".join(f"{word} {day}" for word, day in (("from", row.valid_from), ("until", row.valid_to)) if day)
    basket = describe_basket(row.deliverable) + " (assumed)" * (row.basis == "assumed_standard")
    multiplier = f"multiplier {'unknown' if row.multiplier is None else row.multiplier}"
    yield f"{days or 'on every day'}: {basket}; {multiplier}" + f"; expires by {row.expiration}" * bool(row.expiration)
    yield from (f"  warning: {warning.message}" for warning in row.warnings)
