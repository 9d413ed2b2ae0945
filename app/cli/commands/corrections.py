"""Commands with which people change or approve what the ledger holds."""

import sys
from typing import Annotated

import typer

from occledger.cli import text
from occledger.cli.common import NEEDS_A_PERSON, answer, opened
from occledger.cli.destinations import hand_over
from occledger.cli.options import Actor, Db, DryRun, Json, KnownOn, Memo, Note, RecordedAt, Root, example, reason_for
from occledger.cli.progress import progress_bar
from occledger.domain.errors import BadInput, FileRefused

commands = typer.Typer()

OptionalReason = Annotated[
    str | None, typer.Option("--reason", metavar="TEXT", help="Why. It is required to record the change.")
]


@commands.command(
    epilog=example("correct 46275 --template fix.json", 'correct 46275 fix.json --reason "CUSIP was mistyped"')
)
def correct(
    memo: Memo,
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="The edited template, or - for standard input.")
    ] = None,
    template: Annotated[
        str | None,
        typer.Option("--template", metavar="FILE", help="Write the reading to a new file to edit, or - to print it."),
    ] = None,
    reason: OptionalReason = None,
    override: Annotated[
        str | None, typer.Option("--override", metavar="TEXT", help="Why the reading is right though it fails checks.")
    ] = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Replace a memo's reading, or release a held memo."""
    with opened(db, as_json, actor) as ledger:
        if template is not None and file is None:
            hand_over(ledger.correction_template(memo).encode(), template, as_json)
        elif file is not None and template is None:
            receipt = ledger.correct(
                memo, _read(file), reason=reason_for(reason, dry_run), override=override, dry_run=dry_run
            )
            answer(receipt, as_json, lambda done: text.trail.receipt("Would correct" if dry_run else "Corrected", done))
        else:
            raise BadInput("first write a file with --template FILE; edit it; then give FILE and --reason")


@commands.command(epilog=example('void 46275 --reason "OCC withdrew this memo"'))
def void(
    memo: Memo,
    reason: OptionalReason = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Withdraw a memo. Its original and its history stay."""
    with opened(db, as_json, actor) as ledger:
        receipt = ledger.void(memo, reason=reason_for(reason, dry_run), dry_run=dry_run)
    answer(receipt, as_json, lambda done: text.trail.receipt("Would void" if dry_run else "Voided", done))


@commands.command(epilog=example("undo 57 --dry-run", 'undo 57 --reason "I ingested the wrong folder"'))
def undo(
    position: Annotated[int, typer.Argument(metavar="POSITION", help="The number in `audit` of any event of the act.")],
    reason: OptionalReason = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Reverse an ingest, or any other act of a person."""
    with opened(db, as_json, actor) as ledger:
        receipt = ledger.undo(position, reason=reason_for(reason, dry_run), dry_run=dry_run)
    answer(receipt, as_json, text.trail.undone)


@commands.command(epilog=example('cancel BPFH --reason "The merger was terminated" --known-on 2021-05-04'))
def cancel(
    root: Root,
    reason: OptionalReason = None,
    memo: Annotated[
        str | None, typer.Option("--memo", metavar="MEMO", help="Which action, where several are anticipated.")
    ] = None,
    known_on: Annotated[
        str | None, typer.Option("--known-on", metavar="DATE", help="The day the news was public. [default: today]")
    ] = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Call off an anticipated action."""
    with opened(db, as_json, actor) as ledger:
        receipt = ledger.cancel(root, reason=reason_for(reason, dry_run), memo=memo, known_on=known_on, dry_run=dry_run)
    verb = "Would cancel" if dry_run else "Cancelled"
    answer(receipt, as_json, lambda done: text.trail.receipt(f"{verb} the action anticipated by", done))


@commands.command(epilog=example("reread", 'reread 46275 --apply --reason "Upgraded occledger"'))
def reread(
    memos: Annotated[list[str] | None, typer.Argument(metavar="[MEMO]...", help="[default: every memo]")] = None,
    apply: Annotated[bool, typer.Option("--apply", help="Record the new readings.")] = False,
    reason: OptionalReason = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Read the originals again, and show what differs."""
    with opened(db, as_json, actor) as ledger, progress_bar("Reading again") as progress:
        report = ledger.reread(
            memos or None, apply=apply, reason=reason, known_on=known_on, recorded_at=recorded_at, progress=progress
        )
    answer(report, as_json, text.trail.rereadings)
    if not all(each.applied for each in report.differences):
        raise typer.Exit(NEEDS_A_PERSON)


@commands.command(epilog=example("signoff 46275 --actor ben"))
def signoff(
    memo: Memo,
    digest: Annotated[
        str | None, typer.Option("--digest", metavar="SHA256", help="Approve only the reading that `show` named so.")
    ] = None,
    note: Note = None,
    dry_run: DryRun = False,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Record a reviewer's approval of a memo's reading."""
    with opened(db, as_json, actor) as ledger:
        receipt = ledger.signoff(memo, digest=digest, note=note, dry_run=dry_run)
    answer(receipt, as_json, lambda done: text.trail.receipt("Would sign off" if dry_run else "Signed off", done))


def _read(file: str) -> bytes:
    from occledger.infra.files.user_files import open_input
    from occledger.infra.reader.correction_file import MAX_BYTES

    try:
        if file == "-":
            return sys.stdin.buffer.read(MAX_BYTES + 1)
        with open_input(file) as source:
            return source.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FileRefused(f"cannot read {file}: {getattr(error, 'strerror', None) or error}") from None
