"""Commands that ask about a root."""

from typing import Annotated

import typer

from occledger.cli.common import Db, Json, KnownOn, On, RecordedAt, Root, answer, example, opened

commands = typer.Typer()

HeldOn = Annotated[
    str | None, typer.Option("--held-on", metavar="DATE", help="Follow the contracts held under ROOT on this day.")
]


@commands.command(
    epilog=example("deliverable DHC1 --on 2020-01-02", "deliverable SNH --held-on 2015-12-14 --on 2016-01-04")
)
def deliverable(
    root: Root,
    on: On = None,
    held_on: HeldOn = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show what one contract delivers on a day."""
    from occledger.cli import words

    with opened(db, as_json) as ledger:
        found = ledger.deliverable(root, on, held_on=held_on, known_on=known_on, recorded_at=recorded_at)
    answer(found, as_json, words.deliverable)


@commands.command(epilog=example("timeline AIV1"))
def timeline(
    root: Root, known_on: KnownOn = None, recorded_at: RecordedAt = None, db: Db = None, as_json: Json = False
) -> None:
    """List the stages of every action in a root's chain."""
    from occledger.cli import words

    with opened(db, as_json) as ledger:
        answer(ledger.timeline(root, known_on=known_on, recorded_at=recorded_at), as_json, words.timeline)


@commands.command(epilog=example("lineage SNH"))
def lineage(
    root: Root, known_on: KnownOn = None, recorded_at: RecordedAt = None, db: Db = None, as_json: Json = False
) -> None:
    """Show the roots born from one class, and which became which."""
    from occledger.cli import words

    with opened(db, as_json) as ledger:
        answer(ledger.lineage(root, known_on=known_on, recorded_at=recorded_at), as_json, words.lineage)
