"""The options and arguments that several commands take."""

from typing import Annotated

import typer

Db = Annotated[
    str | None,
    typer.Option("--db", metavar="PATH_OR_URL", help="The ledger. [default: $OCCLEDGER_DB, else occledger.db]"),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
Csv = Annotated[bool, typer.Option("--csv", help="Print CSV.")]
Output = Annotated[
    str | None, typer.Option("--out", "-o", metavar="FILE", help="Write a new .csv, .xlsx or .json file instead.")
]
Actor = Annotated[str | None, typer.Option("--actor", metavar="NAME", help="Who acts. [default: the login name]")]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Show what it would do, and record nothing.")]
Note = Annotated[str | None, typer.Option("--note", metavar="TEXT", help="A remark to record.")]
Root = Annotated[str, typer.Argument(metavar="ROOT", help="A root such as SNH1, or an option symbol.")]
Memo = Annotated[str, typer.Argument(metavar="MEMO", help="A memo's number, or the id of one that has none.")]
On = Annotated[str | None, typer.Option("--on", metavar="DATE", help="The day asked about. [default: today]")]
HeldOn = Annotated[
    str | None, typer.Option("--held-on", metavar="DATE", help="Follow the contracts held under ROOT on this day.")
]
KnownOn = Annotated[
    str | None, typer.Option("--known-on", metavar="DATE", help="Use only memos published up to and on this day.")
]
RecordedAt = Annotated[
    str | None,
    typer.Option("--recorded-at", metavar="TIME", help="Use only what the ledger had recorded by then (UTC)."),
]


def example(*lines: str) -> str:
    """An epilog that the help formatter leaves unwrapped."""
    return "\b\nExample:\n" + "\n".join(f"  occledger {line}" for line in lines)


def reason_for(reason: str | None, dry_run: bool) -> str:
    """A dry run needs none. The ledger refuses any other change without one."""
    return reason or ("a dry run" if dry_run else "")
