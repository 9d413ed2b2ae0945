"""The work that is measured. Each function checks its result, and returns seconds."""

import csv
import random
import statistics
from pathlib import Path
from time import perf_counter

from benchmarks.archive import Archive
from occledger import Ledger, NoAnswer
from support.histories import in_the_models_terms

HELD_ON, ROLLED_TO = "2018-06-01", "2019-06-03"


def ingest(archive: str, form: str, db: str) -> float:
    folder = Path(archive) / form
    start = perf_counter()
    with Ledger(db, actor="bench") as ledger:
        report = ledger.ingest(folder)
    seconds = perf_counter() - start
    assert report.recorded == len(list(folder.iterdir())), [each for each in report.files if each.problems][:3]
    return seconds


def check_answers(archive: str, db: str) -> float:
    start = perf_counter()
    with Ledger(db) as ledger:
        for root, day, expected in Archive(Path(archive)).questions():
            found = in_the_models_terms(ledger, root, day)
            assert found == (expected if isinstance(expected, str) else (expected[0], {*expected[1]})), (root, day)
    return perf_counter() - start


def rebuild(db: str) -> float:
    with Ledger(db) as ledger:
        start = perf_counter()
        ledger.rebuild()
        return perf_counter() - start


def verify(db: str) -> float:
    with Ledger(db) as ledger:
        start = perf_counter()
        assert ledger.verify().ok
        return perf_counter() - start


def query(archive: str, db: str) -> float:
    """The median over roots that are each asked about once, by a process that has read nothing before."""
    days = {root: day for root, day, _ in Archive(Path(archive)).questions()}
    times = []
    with Ledger(db) as ledger:
        for root, day in days.items():
            start = perf_counter()
            try:
                ledger.deliverable(root, day)
            except NoAnswer:
                continue
            times.append(perf_counter() - start)
    return statistics.median(times)


def add_one(archive: str, db: str) -> float:
    times = []
    with Ledger(db, actor="bench") as ledger:
        for path in sorted(Archive(Path(archive)).late.iterdir()):
            start = perf_counter()
            assert ledger.ingest(path).recorded == 1
            times.append(perf_counter() - start)
    return statistics.median(times)


def write_book(archive: str, book: str, rows: str, db: str) -> float:
    """Roots that traded on the day held. The ledger has half of them, as many of a firm's are never adjusted."""
    rng, start = random.Random(1), perf_counter()
    with Ledger(db) as ledger:
        roots = sorted({root for root, _, _ in Archive(Path(archive)).questions() if _traded(ledger, root)})
    roots += [f"{root[:4]}Y" for root in roots]
    expirations = [f"{year}{month:02}15" for year in (19, 20, 21) for month in range(1, 13)]
    with Path(book).open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Account", "Symbol", "Quantity", "Cost"])
        for _ in range(int(rows)):
            series = f"{rng.choice(expirations)}{rng.choice('CP')}{rng.randrange(1, 120) * 2500:08}"
            quantity, cost = rng.choice((-1, 1)) * rng.randint(1, 200), f"{rng.uniform(0.05, 30):.2f}"
            writer.writerow([f"U{rng.randrange(10**6):07}", f"{rng.choice(roots):6}{series}", quantity, cost])
    return perf_counter() - start


def _traded(ledger: Ledger, root: str) -> bool:
    try:
        ledger.deliverable(root, HELD_ON)
    except NoAnswer:
        return False
    return True


def roll_positions(book: str, out: str, db: str) -> float:
    start = perf_counter()
    with Ledger(db) as ledger, Path(out).open("wb") as file:
        ledger.write_positions(book, file, "csv", held_on=HELD_ON, on=ROLLED_TO)
    seconds = perf_counter() - start
    with Path(book).open("rb") as before, Path(out).open("rb") as after:
        assert sum(1 for _ in before) == sum(1 for _ in after)
    return seconds
