"""The `occledger` command. Each subcommand is a thin call to `Ledger`."""

import gc
import io
import os
import sys
from importlib import import_module
from typing import Annotated, Any

import typer

from occledger.cli.parsing import Commands

# The files in `commands/`.
_AREAS = "demo intake today queries positions master trail corrections review reconcile proposals people proof serve"
_JOBS = {
    "Getting started": "demo serve",
    "Loading memos": "ingest read",
    "The morning": "today upcoming watch review acknowledge reconcile",
    "Looking up a contract": "deliverable lineage timeline search",
    "Positions": "positions price exercise",
    "Feeding other systems": "master changes",
    "Answering an examiner": "explain diff show audit evidence",
    "Putting things right": "correct signoff void cancel undo reread",
    "Accounts and approvals": "user policy proposals approve reject withdraw",
    "Looking after the ledger": "verify checkpoint export restore rebuild",
}


class _CommandsByJob(Commands):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        widest = max(map(len, self.commands))
        room = formatter.width - widest - 4
        for job, names in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl(
                    [(name.ljust(widest), self.commands[name].get_short_help_str(room)) for name in names.split()]
                )


app = typer.Typer(
    name="occledger",
    cls=_CommandsByJob,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for area in _AREAS.split():
    app.add_typer(import_module(f"occledger.cli.commands.{area}").commands)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"occledger {version('occledger')}")
        raise typer.Exit


@app.callback()
def _occledger(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """A ledger of OCC contract adjustments: what an option or stock future delivered on any day, and how we know.

    Exit codes: 0, done; 1, no answer, or something needs a person; 2, bad usage, a refused file, or no database.
    """


def _set_encodings() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows gives a file or a pipe the local code page, which has no arrows.
            keeps_its_own = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            # A console that cannot show an arrow should still show the answer.
            stream.reconfigure(encoding=None if keeps_its_own else "utf-8", errors="replace")


def main() -> None:
    _set_encodings()
    # Imports and replays make many objects and few cycles: searching them often, and again on exit, is time lost.
    gc.set_threshold(50_000)
    try:
        app()
    finally:
        gc.freeze()
