"""The work that is measured. Each function checks its result."""

import datetime as dt
import io
import statistics
from collections import defaultdict
from pathlib import Path
from time import perf_counter
from zipfile import ZipFile

from benchmarks.archive import Archive
from occledger import Ledger, NoAnswer
from support.histories import in_the_models_terms
from support.memos import adjustment


def ingest(archive: str, form: str, db: str) -> dict[str, float]:
    folder = Path(archive) / form
    start = perf_counter()
    with Ledger(db, actor="bench") as ledger:
        report = ledger.ingest(folder)
    seconds = perf_counter() - start
    assert report.recorded + report.needs_review == len(list(folder.iterdir()))
    return {"seconds": seconds, "held": report.needs_review}


def answers_that_differ(archive: str, db: str) -> int:
    with Ledger(db) as ledger:
        return sum(
            in_the_models_terms(ledger, root, day) != (model if isinstance(model, str) else (model[0], {*model[1]}))
            for root, day, model in Archive(Path(archive)).questions()
        )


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
            report = ledger.ingest(path)
            times.append(perf_counter() - start)
            assert report.recorded + report.needs_review == 1
    return statistics.median(times)


def evidence(db: str) -> dict[str, float]:
    """Adds a root that 20 memos adjust, a fortnight apart, and one that 200 do. Their packs take turns."""
    roots, times = {20: "FEW", 200: "MANY"}, defaultdict[str, list[float]](list)
    with Ledger(db, actor="bench") as ledger:
        for size, root in roots.items():
            memos = []
            for place in range(size):
                day, number = dt.date(2012, 1, 3) + dt.timedelta(weeks=2 * place), 300_000 + 10 * size + place
                basket = f"100 {root} + ${place + 1}.25"
                memo = adjustment(number, str(day), root, str(day + dt.timedelta(days=7)), basket)
                memos.append((f"{number}.txt", memo.encode()))
            assert ledger.ingest_files(memos).recorded == size
        for size, root in [*roots.items()] * 5:
            start = perf_counter()
            ledger.evidence(root, pack := io.BytesIO())
            times[str(size)].append(perf_counter() - start)
            assert len(ZipFile(pack).namelist()) > size
    return {size: statistics.median(each) for size, each in times.items()}
