"""A tour of the samples, in a scratch ledger."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from occledger.cli import text
from occledger.cli.commands.serve import LOOPBACK, Port, run
from occledger.cli.common import opened, say, tell
from occledger.cli.options import example

commands = typer.Typer()

SAMPLES = Path(__file__).parents[2] / "samples"


@commands.command(epilog=example("demo", "demo --serve"))
def demo(
    serve: Annotated[bool, typer.Option("--serve", help="Open the review desk on the samples instead.")] = False,
    port: Port = 0,
) -> None:
    """Ingest the sample memos into a scratch ledger, and query it."""
    with TemporaryDirectory(prefix="occledger-demo-") as folder, opened(str(Path(folder, "demo.db"))) as ledger:
        report = ledger.ingest(SAMPLES, actor="demo")
        ingested = f"Ingested {report.recorded} sample memos into a scratch ledger. They are not OCC's own text."
        if serve:
            from occledger.web.access import Access, Token

            tell(ingested)
            run(ledger, Access(Token("demo")), LOOPBACK, port)
            return
        say([ingested])
        say(["", "$ occledger lineage SNH", *text.terms.lineage(ledger.lineage("SNH"))])
        say(["", "$ occledger deliverable DHC1 --on 2020-01-02"])
        say(text.terms.deliverable(ledger.deliverable("DHC1", "2020-01-02")))
        say(["", "$ occledger timeline QLMB", *text.terms.timeline(ledger.timeline("QLMB"))])
        for known_on in ("2024-06-04", "2024-06-12"):
            say(["", f"$ occledger deliverable ZNTH1 --on 2024-06-04 --known-on {known_on}"])
            say(text.terms.deliverable(ledger.deliverable("ZNTH1", "2024-06-04", known_on=known_on)))
