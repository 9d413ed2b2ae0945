"""Prints a Markdown table of every figure, its baseline and its target. Exits 1 if a job fails or gives a fault."""

import argparse
import compileall
import os
import platform
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import count
from pathlib import Path

import occledger
from benchmarks.archive import FIRST_NUMBER, generate
from benchmarks.measure import Figure, commands, figures, job, outcome, repeated
from benchmarks.table import HEADER, Line
from support.postgres import Cluster, find_binaries, scratch_schema

# The slowest parts come last, so that a run that is cut short has most of its rows.
PARTS = ("pages", "processes", "positions", "replay", "evidence", "statements", "postgresql", "pdfs")
PAGES = {"home": "the home page", "today": "`today`", "queue": "the queue"}
GROWTH = 1.3


class Run:
    """The targets are for the larger archive. The smaller one is there to show how a cost grows."""

    def __init__(self, options: argparse.Namespace, scratch: Path) -> None:
        self.sizes, self.rows, self.repeats = options.sizes, options.rows, options.repeats
        self.archives = [generate(options.folder / str(size), size) for size in self.sizes]
        self.scratch, self._names = scratch, count()
        self.ledgers = [self._new_file() for _ in self.sizes]
        self.folder, self.ledger = self.archives[-1].folder, self.ledgers[-1]
        self.against = f"against {self.sizes[0]:,} memos"
        self._on_sqlite: Figure | None = None

    def sqlite(self) -> Iterator[Line]:
        """Fills the ledgers that the other parts use."""
        ingests = self._ingest_texts(self.ledgers)
        self._on_sqlite = ingests[-1]
        raw = repeated(lambda: job("baselines.store_files", self.folder, self._new_file()), self.repeats)
        yield Line("ingest text", ingests[-1], raw, 12)
        yield from self._on_full_ledgers("", self.ledgers, ingests, "baselines.look_up", 10)

    def pages(self) -> Iterator[Line]:
        small, large = (figures("pages.after_a_write", *each) for each in self._with_folders(self.ledgers))
        for page, name in PAGES.items():
            yield Line(f"{name} after a write, against a root's page", large.get(page), large.get("root"), 3)
            yield Line(f"{name} after a write, {self.against}", large.get(page), small.get(page), GROWTH)

    def processes(self) -> Iterator[Line]:
        command, db = str(Path(sys.executable).with_name("occledger")), ("--db", self.ledger)
        root, day = next((root, day) for root, day, found in self.archives[-1].questions() if isinstance(found, list))
        times = commands(
            lambda turn: {
                "audit": [command, "audit", root, *db],
                "show": [command, "show", str(FIRST_NUMBER + self.sizes[-1] // 2), *db],
                "evidence": [command, "evidence", root, "--on", day, "-o", f"{self.scratch / str(turn)}.zip", *db],
                "deliverable": [command, "deliverable", root, "--on", day, *db],
                "--help": [command, "--help"],
                "import": [sys.executable, "-c", "import sqlalchemy"],
            },
            3 * self.repeats,
        )
        for name, target in {"audit": 2, "show": 2, "evidence": 2, "deliverable": 1.6, "--help": 0.6}.items():
            yield Line(f"`occledger {name}`, as a process", times.get(name), times.get("import"), target)

    def positions(self) -> Iterator[Line]:
        book, out = self.scratch / "book.csv", self.scratch / "rolled.csv"
        job("book.write", self.folder, book, self.rows, self.ledger)
        rolled, copied = self._job("book.roll", book, out, self.ledger), self._job("baselines.copy_csv", book, out)
        yield Line(f"`positions`, {self.rows:,} rows", rolled, copied, 6)

    def replay(self) -> Iterator[Line]:
        plain = job("baselines.replay_events", self.ledger, self._new_file(), self.repeats)
        for work in ("rebuild", "verify"):
            yield Line(f"`{work}`", self._job(f"jobs.{work}", self.ledger), plain, 3)

    def evidence(self) -> Iterator[Line]:
        times = figures("jobs.evidence", self.ledger)
        yield Line("`evidence`, 200 memos on a root against 20", times.get("200"), times.get("20"), 10)

    def statements(self) -> Iterator[Line]:
        times = figures("statements.year")
        yield Line("`reconcile`, a year of daily reports", times.get("recording"), times.get("parsing"), 10)

    def postgresql(self) -> Iterator[Line]:
        with ExitStack() as stack:
            if not (url := os.environ.get("OCCLEDGER_TEST_POSTGRES")):
                if not (binaries := find_binaries()):
                    print("PostgreSQL is left out: install initdb, or set OCCLEDGER_TEST_POSTGRES", file=sys.stderr)
                    return
                url = stack.enter_context(Cluster(binaries, durable=True)).url
            ledgers = [stack.enter_context(scratch_schema(url)) for _ in self.sizes]
            ingests = self._ingest_texts(ledgers)
            yield Line("ingest text on PostgreSQL, against SQLite", ingests[-1], self._on_sqlite, 2)
            yield from self._on_full_ledgers(" on PostgreSQL", ledgers, ingests, "baselines.look_up_on_postgresql", 4)

    def pdfs(self) -> Iterator[Line]:
        ingest = _ingest(self.folder, "pdf", self._new_file())
        yield Line("ingest PDFs", ingest, job("baselines.extract_pdfs", self.folder), 1)

    def _ingest_texts(self, ledgers: list[str]) -> list[Figure | None]:
        return [_ingest(folder, "text", db) for folder, db in self._with_folders(ledgers)]

    def _on_full_ledgers(
        self, on: str, ledgers: list[str], ingests: list[Figure | None], lookup: str, target: float
    ) -> Iterator[Line]:
        small, large = (self._job("jobs.query", *each) for each in self._with_folders(ledgers))
        yield Line(f"a deliverable{on}", large, self._job(lookup, self.folder, ledgers[-1]), target)
        yield Line(f"a deliverable{on}, {self.against}", large, small, GROWTH)
        small, large = (job("jobs.add_one", *each) for each in self._with_folders(ledgers))
        yield Line(f"one more memo{on}, {self.against}", large, small, GROWTH)
        small, large = (x and Figure(x.seconds / n, x.megabytes) for x, n in zip(ingests, self.sizes, strict=True))
        yield Line(f"ingest{on} for each memo, {self.against}", large, small, GROWTH)

    def _with_folders(self, ledgers: list[str]) -> Iterator[tuple[Path, str]]:
        return zip((archive.folder for archive in self.archives), ledgers, strict=True)

    def _job(self, name: str, *arguments: object) -> Figure | None:
        return repeated(lambda: job(name, *arguments), self.repeats)

    def _new_file(self) -> str:
        return str(self.scratch / f"{next(self._names)}.db")


def main() -> int:
    options = _options()
    if options.write_only:
        for size in options.sizes:
            print(generate(options.folder / str(size), size).folder, flush=True)
        return 0
    options.folder.mkdir(parents=True, exist_ok=True)
    # As pip does on installing. Where Python may not keep bytecode, each process would otherwise compile the package.
    compileall.compile_dir(Path(occledger.__file__).parent, quiet=1)
    failed, start = False, time.perf_counter()
    with tempfile.TemporaryDirectory(dir=options.folder) as scratch:
        run = Run(options, Path(scratch))
        machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
        print(f"{run.sizes[-1]:,} memos, with Python {platform.python_version()} on {machine}\n\n{HEADER}", flush=True)
        for part in ("sqlite", *(each for each in PARTS if each not in options.skip)):
            try:
                for line in getattr(run, part)():
                    print(line, flush=True)
                    failed |= not (line.figure and line.baseline) or bool(line.figure.fault)
            except Exception as error:
                print(f"{part} failed: {error!r}", file=sys.stderr)
                failed = True
    print(f"\nThe run took {(time.perf_counter() - start) / 60:.1f} minutes.")
    return int(failed)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--sizes", type=int, nargs=2, default=[5000, 50_000], help="memos in the smaller and the larger archive")
    add("--rows", type=int, default=1_000_000, help="rows in the file of positions")
    add("--repeats", type=int, default=3, help="runs of each short job; the median counts")
    add("--folder", type=Path, default=Path("build/bench"), help="where the archives are kept between runs")
    add("--write-only", action="store_true", help="write the archives, and measure nothing")
    add("--skip", nargs="+", choices=PARTS, default=[], help="parts to leave out")
    return parser.parse_args()


def _ingest(folder: Path, form: str, db: str) -> Figure | None:
    for path in (folder / form).iterdir():
        # The ingest would otherwise pay for the disk, and its baseline would not.
        path.read_bytes()
    report, megabytes = outcome("jobs.ingest", folder, form, db)
    if report is None or (differing := outcome("jobs.answers_that_differ", folder, db)[0]) is None:
        return None
    fault = f"{report['held']:,} memos held for review, {differing:,} answers unlike the model's"
    return Figure(report["seconds"], megabytes, fault if report["held"] or differing else "")


if __name__ == "__main__":
    sys.exit(main())
