"""A firm's book of positions, most of which no memo has ever adjusted."""

import csv
import random
from itertools import product
from pathlib import Path
from string import ascii_uppercase
from time import perf_counter

from benchmarks.archive import Archive
from occledger import Ledger

HELD_ON, ROLLED_TO = "2018-06-01", "2019-06-03"
# The share of the rows that has each status. The other 17% are on roots that the ledger can follow.
SHARES = {"unknown_root": 0.70, "not_an_option": 0.10, "unknown": 0.02, "bad_row": 0.01}
UNKNOWN_ROOTS = 6000


def write(archive: str, book: str, rows: str, db: str) -> float:
    rng, start = random.Random(1), perf_counter()
    named = sorted({root for root, _, _ in Archive(Path(archive)).questions()})
    with Ledger(db) as ledger:
        tried = ledger.roll([(f"{root:6}211215C00050000", 1) for root in named], held_on=HELD_ON, on=ROLLED_TO)
    statuses = {root: position.status for root, position in zip(named, tried, strict=True)}
    # The archive's tickers all have five letters.
    others = rng.sample(["".join(letters) for letters in product(ascii_uppercase, repeat=4)], UNKNOWN_ROOTS)
    roots = {
        "followed": [root for root in named if statuses[root] in ("adjusted", "unchanged")],
        "unknown": [root for root in named if statuses[root] == "unknown"],
    }
    stocks = others + [root for root in roots["followed"] if root.isalpha()]
    expirations = [f"{year}{month:02}15" for year in (19, 20, 21) for month in range(1, 13)]
    with Path(book).open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Account", "Symbol", "Quantity", "Cost"])
        for kind in rng.choices([*SHARES, "followed"], [*SHARES.values(), 1 - sum(SHARES.values())], k=int(rows)):
            series = f"{rng.choice(expirations)}{rng.choice('CP')}{rng.randrange(1, 120) * 2500:08}"
            symbol = f"{rng.choice(roots.get(kind, others)):6}{series}"
            quantity = str(rng.choice((-1, 1)) * rng.randint(1, 200))
            if kind == "not_an_option":
                symbol, quantity = rng.choice(stocks), str(rng.randint(1, 5000))
            elif kind == "bad_row":
                no_such_month = f"{symbol[:8]}13{symbol[10:]}"
                symbol, quantity = rng.choice([(no_such_month, quantity), (symbol, "ten"), (symbol, f"{quantity}.5")])
            writer.writerow([f"U{rng.randrange(10**6):07}", symbol, quantity, f"{rng.uniform(0.05, 30):.2f}"])
    return perf_counter() - start


def roll(book: str, out: str, db: str) -> float:
    start = perf_counter()
    with Ledger(db) as ledger, Path(out).open("wb") as file:
        summary = ledger.write_positions(book, file, "csv", held_on=HELD_ON, on=ROLLED_TO)
    seconds = perf_counter() - start
    with Path(book).open("rb") as before, Path(out).open("rb") as after:
        assert sum(1 for _ in before) == sum(1 for _ in after)
    found: dict[str, float] = {status: rows / summary.rows for status, rows in summary.statuses.items()}
    assert all(abs(found.get(status, 0) / share - 1) < 0.25 for status, share in SHARES.items()), found
    return seconds
