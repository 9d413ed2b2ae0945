"""The morning's digest, and the watch list."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import NEEDS_A_PERSON, answer, opened, table, tell
from occledger.cli.options import Actor, Db, DryRun, Json, KnownOn, On, RecordedAt, example
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.ledger.acts.watch import WatchReceipt
    from occledger.projections.answers.watched import Watch

commands = typer.Typer()
watch = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
commands.add_typer(
    watch, name="watch", help="Keep the list of what you hold, which comes first.", epilog=example("watch add SNH AIV1")
)

# BRK.B and BRK/B are tickers, and a mistyped book.csv must not pass for one.
_FILE_NAME = re.compile(r".*(?:\.(?:csv|tsv|txt|xlsx?|xml|json|[oq]fx|dat|pdf|zip)|[/\\].{3,}|[/\\])", re.IGNORECASE)


@commands.command(
    epilog=example("today", "today --watched --notify env:DIGEST_URL"),
    # The usual complaint about an extra argument would print it, and it may be a URL with its secret.
    context_settings={"allow_extra_args": True},
)
def today(
    context: typer.Context,
    on: On = None,
    watched: Annotated[bool, typer.Option("--watched", help="Only what affects watched roots.")] = False,
    notify: Annotated[
        list[str] | None,
        typer.Option(
            "--notify", metavar="URL", help="Send it to this Apprise URL; env:NAME reads one from $NAME. Repeatable."
        ),
    ] = None,
    limit: Annotated[int | None, typer.Option(metavar="N", help="List at most so many findings.")] = 50,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show what is due, what arrived and what needs a person."""
    from occledger.ledger import digest_text

    with opened(db, as_json) as ledger:
        if context.args:
            raise BadInput("today takes no arguments: give a day with --on, and each URL with its own --notify")
        digest = ledger.today(
            on, watched=watched, notify=notify or (), limit=limit, known_on=known_on, recorded_at=recorded_at
        )
    answer(digest, as_json, lambda each: [digest_text.title(each), *digest_text.lines(each)])
    if notify:
        tell("The digest was sent.")


@watch.command(epilog=example("watch add SNH AIV1 BRK.B", "watch add positions.csv"))
def add(
    given: Annotated[
        list[str], typer.Argument(metavar="ROOT_OR_FILE...", help="Roots, tickers, option symbols or positions files.")
    ],
    dry_run: DryRun = False,
    actor: Actor = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Watch roots, tickers, or all that a positions file holds."""
    files = [each for each in given if _is_file(each)]
    with opened(db, as_json, actor) as ledger:
        receipt = ledger.watch_add([each for each in given if each not in files], files=files, dry_run=dry_run)
    answer(receipt, as_json, _receipt_in_words)
    if receipt.unread:
        raise typer.Exit(NEEDS_A_PERSON)


@watch.command("list", epilog=example("watch list"))
def list_watched(
    known_on: KnownOn = None, recorded_at: RecordedAt = None, db: Db = None, as_json: Json = False
) -> None:
    """List what is watched, and the roots that each symbol covers."""
    with opened(db, as_json) as ledger:
        found = ledger.watch_list(known_on=known_on, recorded_at=recorded_at)
    answer(found, as_json, _list_in_words)


@watch.command(epilog=example("watch remove SNH"))
def remove(
    roots: Annotated[list[str], typer.Argument(metavar="ROOT...", help="Symbols as `watch list` gives them.")],
    dry_run: DryRun = False,
    actor: Actor = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Stop watching roots or tickers."""
    with opened(db, as_json, actor) as ledger:
        receipt = ledger.watch_remove(roots, dry_run=dry_run)
    answer(receipt, as_json, _receipt_in_words)


def _is_file(given: str) -> bool:
    try:
        return bool(_FILE_NAME.fullmatch(given)) or Path(given).is_file()
    except OSError:
        return False


def _receipt_in_words(receipt: "WatchReceipt") -> Iterator[str]:
    for words, symbols in (
        ("Would watch" if receipt.dry_run else "Now watching", receipt.added),
        ("Already watching", receipt.already_watched),
        ("Would stop watching" if receipt.dry_run else "No longer watching", receipt.removed),
    ):
        if symbols:
            yield f"{words} {', '.join(symbols)}"
    yield from (f"warning: not watched: {row}" for row in receipt.unread)


def _list_in_words(found: list["Watch"]) -> Iterator[str]:
    rows = [(each.root, each.actor, each.file, " ".join(each.covers)) for each in found]
    yield from table(("Symbol", "Added by", "File", "Also covers"), rows) if rows else ["Nothing is watched."]
