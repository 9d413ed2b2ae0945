"""Commands that take memos in."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli import text
from occledger.cli.common import BAD_USAGE, NEEDS_A_PERSON, answer, opened, print_json, say, tell
from occledger.cli.options import Actor, Db, DryRun, Json, example
from occledger.cli.progress import progress_bar
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.ledger.acts.intake import FileOutcome

commands = typer.Typer()

Paths = Annotated[
    list[Path],
    typer.Argument(
        metavar="PATH...", readable=False, help="Memos as PDF, Word, HTML, mail or text, and folders or zips of them."
    ),
]


@commands.command(epilog=example("read 46275.pdf"))
def read(paths: Paths, as_json: Json = False) -> None:
    """Show what memos say, without storing them."""
    from occledger.infra.files.user_files import protect
    from occledger.infra.reader import files
    from occledger.infra.store.database.address import Address
    from occledger.ledger.json_output import to_json

    with suppress(BadInput):
        # This command uses no ledger, but passes over the same files as `ingest` would.
        address = Address.parse(None)
        protect(address.path, address)
    entries, statuses = [], set()
    for each in files.read(paths):
        statuses.add(str(each.reading.status))
        if as_json:
            entries.append({"file": each.file, **to_json(each.reading)})
        else:
            say(text.terms.reading(each))
    if as_json:
        print_json(entries)
    _finish(found=bool(statuses), refused="refused" in statuses, held="needs_review" in statuses)


@commands.command(epilog=example("ingest memos/ 2021.zip --actor ana"))
def ingest(paths: Paths, dry_run: DryRun = False, db: Db = None, actor: Actor = None, as_json: Json = False) -> None:
    """Record memos. The same memo may be given any number of times."""
    with opened(db, as_json, actor) as ledger, _progress(paths) as advance:
        report = ledger.ingest(paths, progress=advance, dry_run=dry_run)
    if as_json:
        print_json(report)
    else:
        held = f"{report.needs_review} held for review"
        say([f"{report.recorded} recorded, {report.duplicates} duplicates, {held}, {report.refused} refused"])
        say(["This was a dry run: the ledger is as it was."] if dry_run else [])
    _finish(found=bool(report.files), refused=report.refused > 0, held=report.needs_review > 0)


@commands.command(epilog=example("rebuild"))
def rebuild(db: Db = None, as_json: Json = False) -> None:
    """Remake the read tables from the events."""
    with opened(db, as_json) as ledger:
        report = ledger.rebuild()
    in_words = f"Rebuilt {report.roots} roots and {report.memos} memos from {report.events} events"
    answer(report, as_json, lambda _: [in_words])


def _finish(*, found: bool, refused: bool, held: bool) -> None:
    if not found:
        tell("error: there are no memo files there")
    if refused or held or not found:
        raise typer.Exit(BAD_USAGE if refused or not found else NEEDS_A_PERSON)


def _tell_trouble(outcome: "FileOutcome") -> None:
    if outcome.outcome in ("refused", "needs_review"):
        what = "refused" if outcome.outcome == "refused" else f"held for review as memo {outcome.memo_id}"
        tell(f"{outcome.file}: {what}: {'; '.join(problem.message for problem in outcome.problems)}")
    elif outcome.problems:
        tell(f"{outcome.file}: a copy of memo {outcome.memo_id}: {outcome.problems[0].message}")


@contextmanager
def _progress(paths: list[Path]) -> Iterator[Callable[["FileOutcome"], None]]:
    from occledger.infra.documents.files import count_files

    with progress_bar("Ingesting") as show:
        files, total = set(), count_files(paths) if show else 0

        def advance(outcome: "FileOutcome") -> None:
            _tell_trouble(outcome)
            if show:
                files.add(outcome.file)
                show(len(files), total)

        yield advance
