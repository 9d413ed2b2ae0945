"""The list of all memos, with as little of each as it takes to find one and to put them in order."""

from collections.abc import Iterator

from sqlalchemy import select

from occledger.infra.store.database.schema import memos
from occledger.infra.store.read_tables.snapshot import Snapshot

# Date (ISO, or empty), number (or 0), id, status and subject. Cards sort oldest first.
Card = tuple[str, int, str, str, str]

_CARDS = select(memos.c.date, memos.c.number, memos.c.id, memos.c.status, memos.c.subject)


def cards(known: Snapshot) -> Iterator[Card]:
    if known.through is not None:
        for memo in known.all_summaries():
            yield str(memo.date or ""), memo.number or 0, memo.id, memo.status, memo.subject or ""
        return
    last_day = str(known.known_on or "9999")
    for date, number, memo_id, status, subject in known.connection.execute(_CARDS).all():
        if (date or "") <= last_day:
            yield date or "", number or 0, memo_id, status, subject or ""
