"""A year of OCC's daily reports, in CPU time."""

import datetime as dt
import random
import statistics
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from itertools import islice, product
from pathlib import Path
from string import ascii_uppercase

from occledger import Ledger
from occledger.domain.market.market_days import next_business_day
from occledger.infra.statements.sources import read_statements
from support.memos import adjustment
from support.statements import report

DAYS, ROOTS = 250, 260


def year() -> dict[str, float]:
    chance = random.Random(1)
    tickers = ["Q" + "".join(each) for each in islice(product(ascii_uppercase, repeat=2), ROOTS + DAYS + 1)]
    baskets = {f"{x}1": f"{chance.randint(2, 99)} {x} + ${chance.randint(1, 9999) / 100}" for x in tickers}
    memos = [
        (f"{number}.txt", adjustment(number, "2023-12-01", f"{root[:-1]}>{root}", "2023-12-11", basket).encode())
        for number, (root, basket) in enumerate(baskets.items(), 70_000)
    ]
    # Each day one root leaves the report and one joins it, and one in a hundred differs from the ledger.
    stated = [(root, "1 QQQQ + $1" if place % 100 == 0 else x) for place, (root, x) in enumerate(baskets.items())]
    day, files = dt.date(2024, 1, 1), []
    for place in range(DAYS):
        day = next_business_day(day)
        files.append(report(day, dict(stated[place : place + ROOTS])))
    with tempfile.TemporaryDirectory() as folder:
        db = Path(folder, "ledger.db")
        with Ledger(db, actor="bench") as ledger:
            ledger.ingest_files(memos)
        parsing = statistics.median(_cpu(lambda: [read_statements(x, None) for _, x in files]) for _ in range(3))
        with Ledger(db, actor="bench") as ledger:
            results = Counter[str]()
            recording = _cpu(lambda: results.update(each.result for each in ledger.reconcile(files)))
        assert results.total() == DAYS * ROOTS, results
        assert results["agrees"] > results["differs"] > 0, results
    return {"parsing": parsing, "recording": recording}


def _cpu(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start
