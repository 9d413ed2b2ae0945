"""The least that each job could cost. Each function returns seconds."""

import csv
import hashlib
import json
import sqlite3
import statistics
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from benchmarks.archive import Archive

BATCH = 250


def extract_pdfs(archive: str) -> float:
    import pypdfium2

    start = perf_counter()
    for path in sorted(Archive(Path(archive)).pdfs.iterdir()):
        with closing(pypdfium2.PdfDocument(path.read_bytes())) as document:
            for page in document:
                page.get_textpage().get_text_range()
    return perf_counter() - start


def store_files(archive: str, db: str) -> float:
    start = perf_counter()
    paths = sorted(Archive(Path(archive)).texts.iterdir())
    with closing(sqlite3.connect(db)) as connection:
        connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")
        connection.execute("CREATE TABLE files (sha256 TEXT PRIMARY KEY, content BLOB)")
        for first in range(0, len(paths), BATCH):
            contents = [path.read_bytes() for path in paths[first : first + BATCH]]
            with connection:
                rows = [(hashlib.sha256(content).hexdigest(), content) for content in contents]
                connection.executemany("INSERT INTO files VALUES (?, ?)", rows)
    return perf_counter() - start


def replay_events(ledger: str, db: str, repeats: str) -> float:
    """Copies the events into the library's own store, then times a pass over its log that decodes each."""
    from eventsourcing.application import Application
    from eventsourcing.domain import DomainEvent, datetime_now_with_tzinfo

    @dataclass(frozen=True)
    class Copied(DomainEvent):
        TOPIC = "copied"
        stamp: dict[str, Any]
        body: dict[str, Any]

    application: Any = Application(env={"PERSISTENCE_MODULE": "eventsourcing.sqlite", "SQLITE_DBNAME": db})
    with closing(sqlite3.connect(ledger)) as connection:
        rows = connection.execute("SELECT stream, version, state FROM ledger_events ORDER BY position")
        while some := rows.fetchmany(BATCH):
            now = datetime_now_with_tzinfo()
            application.events.put([Copied(uuid5(NAMESPACE_URL, r[0]), r[1], now, **json.loads(r[2])) for r in some])
    return statistics.median(_decode_log(application) for _ in range(int(repeats)))


def _decode_log(application: Any) -> float:
    start, position = perf_counter(), 1
    while page := application.recorder.select_notifications(position, 500):
        for notification in page:
            application.mapper.to_domain_event(notification)
        position = page[-1].id + 1
    return perf_counter() - start


def look_up(archive: str, ledger: str) -> float:
    with closing(sqlite3.connect(ledger)) as connection:
        return _median_lookup(archive, connection, "?")


def look_up_on_postgresql(archive: str, url: str) -> float:
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        return _median_lookup(archive, connection, "%s")


def _median_lookup(archive: str, connection: Any, placeholder: str) -> float:
    times, query = [], f"SELECT terms FROM ledger_roots WHERE root = {placeholder}"
    for root in dict.fromkeys(root for root, _, _ in Archive(Path(archive)).questions()):
        start = perf_counter()
        connection.execute(query, (root,)).fetchone()
        times.append(perf_counter() - start)
    return statistics.median(times)


def copy_csv(book: str, out: str) -> float:
    start = perf_counter()
    with Path(book).open(newline="") as source, Path(out).open("w", newline="") as target:
        csv.writer(target).writerows(csv.reader(source))
    return perf_counter() - start
