"""A tour of the samples, in a scratch ledger."""

from pathlib import Path
from tempfile import TemporaryDirectory

import typer

from occledger.cli.common import example, opened, say

commands = typer.Typer()

SAMPLES = Path(__file__).parent.parent / "samples"


@commands.command(epilog=example("demo"))
def demo() -> None:
    """Ingest the sample memos into a scratch ledger, and query it."""
    from occledger.cli import words

    with TemporaryDirectory(prefix="occledger-demo-") as folder, opened(str(Path(folder, "demo.db"))) as ledger:
        report = ledger.ingest(SAMPLES, actor="demo")
        say([f"Ingested {report.recorded} sample memos into a scratch ledger. They are not OCC's own text."])
        say(["", "$ occledger lineage SNH", *words.lineage(ledger.lineage("SNH"))])
        say(["", "$ occledger deliverable DHC1 --on 2020-01-02"])
        say(words.deliverable(ledger.deliverable("DHC1", "2020-01-02")))
        say(["", "$ occledger timeline QLMB", *words.timeline(ledger.timeline("QLMB"))])
        for known_on in ("2024-06-04", "2024-06-12"):
            say(["", f"$ occledger deliverable ZNTH1 --on 2024-06-04 --known-on {known_on}"])
            say(words.deliverable(ledger.deliverable("ZNTH1", "2024-06-04", known_on=known_on)))
