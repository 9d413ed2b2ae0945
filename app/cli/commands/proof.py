"""Commands that prove a ledger unaltered, and move it whole."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import NEEDS_A_PERSON, answer, opened, say
from occledger.cli.options import Db, Json, example

if TYPE_CHECKING:
    from occledger.infra.store.proof.exports import Transfer
    from occledger.infra.store.proof.verification import Verification

commands = typer.Typer()

CheckpointFile = Annotated[
    str | None,
    typer.Option("--checkpoint", metavar="FILE", help="What `checkpoint` printed earlier, once or many times."),
]


@commands.command(epilog=example("verify", "verify --checkpoint checkpoints.jsonl"))
def verify(checkpoint: CheckpointFile = None, db: Db = None, as_json: Json = False) -> None:
    """Check that nothing was altered. Names the first bad record."""
    with opened(db, as_json) as ledger:
        result = ledger.verify(checkpoint)
    answer(result, as_json, _report)
    if not result.ok:
        raise typer.Exit(NEEDS_A_PERSON)


@commands.command(epilog=example("checkpoint >> checkpoints.jsonl"))
def checkpoint(db: Db = None, as_json: Json = False) -> None:
    """Print the ledger's last hash, to keep elsewhere.

    It is one line of JSON, with or without --json.
    """
    import msgspec

    with opened(db, as_json) as ledger:
        say([msgspec.json.encode(ledger.checkpoint()).decode()])


@commands.command(epilog=example("export ledger.jsonl.gz"))
def export(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A new file. A name in .gz is compressed.")],
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Write the whole ledger to one file."""
    with opened(db, as_json) as ledger:
        answer(ledger.export(file), as_json, lambda moved: _moved("Exported", moved))


@commands.command(epilog=example("restore ledger.jsonl.gz --db postgresql://owner@host/ledger"))
def restore(
    file: Annotated[str, typer.Argument(metavar="FILE", help="What `export` wrote.")],
    checkpoint: CheckpointFile = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Fill a new ledger from an export."""
    with opened(db, as_json) as ledger:
        answer(ledger.restore(file, checkpoint), as_json, lambda moved: _moved("Restored", moved))


def _report(result: "Verification") -> Iterator[str]:
    if result.head is None:
        yield "FAILED" if result.first_bad is None else f"FAILED: the first bad record is event {result.first_bad}"
        yield from (f"  {problem.code}: {problem.message}" for problem in result.problems)
    else:
        yield f"OK: {result.events} events, {result.originals} originals and the read tables are intact"
        yield f"Last hash: {result.head.hash}"
        if result.checkpoints:
            yield f"Checkpoints matched: {result.checkpoints}"
        else:
            yield "No checkpoint was given, so a cut tail or a recomputed chain could pass."
    yield from (f"Warning: a clock is or was wrong: {warning.message}" for warning in result.warnings)


def _moved(verb: str, moved: "Transfer") -> Iterator[str]:
    yield f"{verb} {moved.events} events and {moved.originals} originals"
    yield f"Last hash: {moved.head.hash}"
