"""A year of OCC's daily reports, in CPU time: `python -m benchmarks.statements`, from the top of the checkout."""

import datetime as dt
import random
import statistics
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import islice, product
from pathlib import Path
from shutil import copyfile
from sqlite3 import connect
from string import ascii_uppercase

from occledger import Ledger
from occledger.domain.market_days import next_business_day
from occledger.infra.statements.sources import read_statements

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.memos import adjustment
from support.statements import report

DAYS, ROOTS = 250, 260


def main() -> None:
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
    for place in range(DAYS + 1):
        day = next_business_day(day)
        files.append(report(day, dict(stated[place : place + ROOTS])))
    year = files[:DAYS]
    with tempfile.TemporaryDirectory() as folder:
        plain, checked = Path(folder, "plain.db"), Path(folder, "checked.db")
        with Ledger(plain, actor="bench") as ledger:
            ledger.ingest_files(memos)
        copyfile(plain, checked)
        parsing = statistics.median(_cpu(lambda: [read_statements(x, None) for _, x in year]) for _ in range(3))
        with Ledger(checked, actor="bench") as ledger:
            results = Counter[str]()
            recording = _cpu(lambda: results.update(each.result for each in ledger.reconcile(year)))
        print(f"{DAYS} reports of {2 * ROOTS} rows: {dict(results)}")
        print(f"parsing {parsing:.2f} s; parsing, comparing and recording {recording:.2f} s")
        print(f"ratio {recording / parsing:.1f}, target 10: {'met' if recording <= 10 * parsing else 'missed'}")
        growth = (checked.stat().st_size - plain.stat().st_size) / 1e6
        with closing(connect(checked)) as connection:
            [(events,)] = connection.execute(
                "SELECT sum(length(state)) FROM ledger_events WHERE topic LIKE 'statement%'"
            )
        print(f"growth {growth:.1f} MB: originals {sum(len(x) for _, x in year) / 1e6:.1f}, events {events / 1e6:.1f}")
        with Ledger(plain) as before, Ledger(checked, actor="bench") as after:
            # They take turns, so that a slow spell weighs on both alike.
            rounds = [[_cpu(partial(_ask, x, list(baskets), day)) for x in (before, after)] for _ in range(15)]
            without, with_them = (1e6 * statistics.median(each) / len(baskets) for each in zip(*rounds, strict=True))
            print(f"a deliverable: {without:.0f} µs without the reports, {with_them:.0f} µs with them")
            print(f"one more day: {_cpu(lambda: after.reconcile(files[DAYS:])):.2f} s")


def _ask(ledger: Ledger, roots: list[str], day: dt.date) -> None:
    for root in roots:
        ledger.deliverable(root, day)


def _cpu(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


if __name__ == "__main__":
    main()
