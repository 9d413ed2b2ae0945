"""Prints a Markdown table of every figure, its baseline and its target."""

import argparse
import os
import platform
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from pathlib import Path
from typing import NamedTuple

from benchmarks.archive import Archive, generate
from benchmarks.measure import Figure, commands, job, middle
from support.postgres import Cluster, find_binaries, scratch_schema

MEGABYTES = 300
FOLDER = Path("build/bench")


class Line(NamedTuple):
    work: str
    figure: Figure
    baseline: Figure
    target: float | None = None

    def __str__(self) -> str:
        ratio, megabytes = self.figure.seconds / self.baseline.seconds, self.figure.megabytes
        missed = (self.target and ratio > self.target) or megabytes > MEGABYTES
        cells = (self.work, _time(self.figure), _time(self.baseline), f"{ratio:.2f}", self.target or "")
        verdict = "missed" if missed else "met" if self.target else ""
        return f"| {' | '.join(map(str, cells))} | {verdict} | {f'{megabytes:.0f}' if megabytes else ''} |"


class Run:
    """All the work on one size of archive."""

    def __init__(self, size: int, scratch: Path, postgresql: str | None, repeats: int) -> None:
        self.size, self.scratch, self.postgresql, self.repeats = size, scratch, postgresql, repeats
        self.archive: Archive = generate(FOLDER / str(size), size)
        self.ledger = scratch / "ledger.db"
        # What is compared between sizes, for each memo or each call.
        self.scaling: dict[str, Figure] = {}
        self._names = count()

    def lines(self) -> Iterator[Line]:
        folder = self.archive.folder
        for path in (*self.archive.texts.iterdir(), *self.archive.pdfs.iterdir()):
            # Whichever job ran first would otherwise pay for the disk.
            path.read_bytes()
        from_pdfs = self._new_file()
        ingest = job("jobs.ingest", folder, "pdf", from_pdfs)
        yield Line("ingest PDFs", ingest, job("baselines.extract_pdfs", folder), 1.25)
        job("jobs.check_answers", folder, from_pdfs)
        from_pdfs.unlink()

        ingest = job("jobs.ingest", folder, "text", self.ledger)
        raw = middle([job("baselines.store_files", folder, self._new_file()) for _ in range(self.repeats)])
        yield Line("ingest text", ingest, raw, 10)
        replay = middle([job("baselines.replay_events", self.ledger, self._new_file()) for _ in range(self.repeats)])
        lookup = self._repeated("baselines.look_up", folder, self.ledger)
        yield from self._on_a_full_ledger("", str(self.ledger), ingest, replay, lookup)
        if self.postgresql:
            with scratch_schema(self.postgresql) as url:
                on_postgresql = job("jobs.ingest", folder, "text", url)
                yield Line("ingest text, PostgreSQL against SQLite", on_postgresql, ingest, 2)
                yield from self._on_a_full_ledger(", PostgreSQL", url, on_postgresql, replay, lookup)

    def positions(self, rows: int) -> Line:
        book, out = self.scratch / "book.csv", self.scratch / "rolled.csv"
        job("jobs.write_book", self.archive.folder, book, rows, self.ledger)
        rolled = self._repeated("jobs.roll_positions", book, out, self.ledger)
        return Line(f"`positions`, {rows:,} rows", rolled, self._repeated("baselines.copy_csv", book, out), 5)

    def processes(self) -> Iterator[Line]:
        command = str(Path(sys.executable).with_name("occledger"))
        root, day = next((root, day) for root, day, answer in self.archive.questions() if not isinstance(answer, str))
        asking = [command, "deliverable", root, "--on", day, "--db", str(self.ledger)]
        query, usage, bare = commands(asking, [command, "--help"], [sys.executable, "-c", "import sqlalchemy"])
        yield Line("`occledger deliverable`", query, bare, 1.6)
        yield Line("`occledger --help`", usage, bare, 0.6)

    def _on_a_full_ledger(self, on: str, db: str, ingest: Figure, replay: Figure, lookup: Figure) -> Iterator[Line]:
        folder = self.archive.folder
        job("jobs.check_answers", folder, db)
        query = self._repeated("jobs.query", folder, db)
        yield Line(f"a deliverable{on}", query, lookup, None if on else 10)
        yield Line(f"`rebuild`{on}", self._repeated("jobs.rebuild", db), replay, None if on else 3)
        yield Line(f"`verify`{on}", self._repeated("jobs.verify", db), replay, None if on else 3)
        self.scaling[f"a deliverable{on}"] = query
        self.scaling[f"one more memo{on}"] = job("jobs.add_one", folder, db)
        self.scaling[f"ingest, for each memo{on}"] = Figure(ingest.seconds / self.size, ingest.megabytes)

    def _repeated(self, name: str, *arguments: object) -> Figure:
        return middle([job(name, *arguments) for _ in range(self.repeats)])

    def _new_file(self) -> Path:
        return self.scratch / f"{next(self._names)}.db"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[5000, 50_000], help="memos in each archive")
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows in the file of positions")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each short job; the median counts")
    options = parser.parse_args()
    print(f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
    FOLDER.mkdir(parents=True, exist_ok=True)
    with ExitStack() as stack:
        url = os.environ.get("OCCLEDGER_TEST_POSTGRES")
        if not url and (binaries := find_binaries()):
            url = stack.enter_context(Cluster(binaries, durable=True)).url
        if not url:
            print("PostgreSQL is left out: install its initdb, or set OCCLEDGER_TEST_POSTGRES")
        runs = []
        for size in options.sizes:
            scratch = Path(tempfile.mkdtemp(dir=FOLDER))
            stack.callback(shutil.rmtree, scratch)
            runs.append(Run(size, scratch, url, options.repeats))
            _print_table(f"{size:,} memos", runs[-1].lines())
        first, last = runs[0], runs[-1]
        _print_table("the larger ledger", iter([last.positions(options.rows), *last.processes()]))
        growth = (Line(work, figure, first.scaling[work], 1.3) for work, figure in last.scaling.items())
        _print_table(f"{last.size:,} against {first.size:,}", growth)


def _print_table(title: str, lines: Iterator[Line]) -> None:
    print(f"\n| {title} | time | baseline | ratio | target | | peak MB |\n|{' --- |' * 7}")
    for line in lines:
        print(line, flush=True)


def _time(figure: Figure) -> str:
    seconds = figure.seconds
    return (
        f"{seconds:.3g} s"
        if seconds >= 1
        else f"{seconds * 1e3:.3g} ms"
        if seconds >= 1e-3
        else f"{seconds * 1e6:.3g} µs"
    )


if __name__ == "__main__":
    main()
