"""The desk's pages, fetched from a real server just after the ledger has changed."""

import statistics
import threading
from collections import defaultdict
from itertools import count
from pathlib import Path
from time import perf_counter

import httpx

from benchmarks.archive import Archive
from occledger import Ledger
from occledger.web.access import Access, Token
from occledger.web.server import listen, server_for
from support.memos import adjustment

TURNS = 5


def after_a_write(archive: str, db: str) -> dict[str, float]:
    """Each fetch follows a new memo, recorded by another writer. The first turn loads the templates, and is dropped."""
    roots = (root for root, _, answer in Archive(Path(archive)).questions() if isinstance(answer, list))
    token, numbers = Token("bench"), count(200_001)
    times = defaultdict[str, list[float]](list)
    with Ledger(db) as served, Ledger(db, actor="bench") as writer, listen("127.0.0.1", 0) as listener:
        server = server_for(served, Access(token))
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        url, headers = f"http://127.0.0.1:{listener.getsockname()[1]}", {"Authorization": f"Bearer {token.value}"}
        try:
            with httpx.Client(base_url=url, headers=headers, trust_env=False, timeout=120) as client:
                for _ in range(1 + TURNS):
                    paths = {"root": f"/roots/{next(roots)}", "home": "/", "today": "/api/today", "queue": "/review"}
                    for page, path in paths.items():
                        _write(writer, next(numbers))
                        start = perf_counter()
                        client.get(path).raise_for_status()
                        times[page].append(perf_counter() - start)
        finally:
            server.should_exit = True
            thread.join()
    return {page: statistics.median(each[1:]) for page, each in times.items()}


def _write(ledger: Ledger, number: int) -> None:
    ticker = "W" + "".join(chr(ord("A") + int(digit)) for digit in str(number)[-3:])
    memo = adjustment(number, "2023-12-01", f"{ticker}>{ticker}1", "2023-12-11", f"50 {ticker}")
    assert ledger.ingest_files([(f"{number}.txt", memo.encode())]).recorded == 1
