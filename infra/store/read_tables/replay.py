"""Every row of the read tables, from the first event and, for search, the stored texts."""

from collections.abc import Iterator
from functools import partial

from sqlalchemy import Connection, Table

from occledger.domain.events import MEMO_STREAM, PEOPLE_STREAM, ROOT_STREAM
from occledger.domain.memos.memo import Memo
from occledger.domain.timeline import ties
from occledger.infra.files.batches import chunks
from occledger.infra.store.database import schema
from occledger.infra.store.database.address import Address
from occledger.infra.store.events import log
from occledger.infra.store.events.log_readers import LogReaders
from occledger.infra.store.read_tables import projector, review_queue, statements, tables, timelines
from occledger.infra.store.read_tables.projector import Row
from occledger.infra.store.read_tables.timelines import Index, StatedOf
from occledger.infra.workers import fewer_collections
from occledger.projections.history.memo_summary import NOTICE_TERMS

Batch = tuple[Table, list[Row]]

# Memos, or groups of roots.
_AT_ONCE = 150


def rebuild(connection: Connection, address: Address | None = None) -> dict[str, int]:
    """Returns the number of rows replayed into each table. With the ledger's address, other cores share the work."""
    schema.reset_read_tables(connection)
    written = dict.fromkeys((table.name for table in schema.READ_TABLES), 0)
    with fewer_collections():
        with LogReaders(connection, address) as readers:
            for replay in (memos_and_mentions, roots):
                for table, rows in replay(readers):
                    schema.insert(connection, table, rows, replace=True)
                    written[table.name] += len(rows)
        review_queue.fill(connection)
    # Last, because PostgreSQL keeps readers out of a redefined view until the commit.
    schema.install_guards_and_views(connection)
    return written


def memos_and_mentions(readers: LogReaders) -> Iterator[Batch]:
    """All but the review queue."""
    set_back = readers.start(_set_back_rows)
    streams = chunks(log.names_under(readers.connection, MEMO_STREAM), _AT_ONCE)
    for memos, mentions in readers.each(partial(_memo_rows, some) for some in streams):
        yield schema.memos, memos
        yield schema.mentions, mentions
    yield schema.mentions, [*set_back(), *statements.replayed(readers.connection)]


def roots(readers: LogReaders) -> Iterator[Batch]:
    """The stored mentions must be up to date. Workers cannot see them before the commit, and are handed their part."""
    connection, links = readers.connection, {}
    streams = chunks(log.names_under(connection, ROOT_STREAM), _AT_ONCE)
    for some in readers.each(partial(_links, some) for some in streams):
        links.update(some)
    notices, stated = tables.mentions_under(connection, NOTICE_TERMS), statements.Statements(connection)
    batches = (set[str]().union(*groups) for groups in chunks(timelines.groups_in(links), _AT_ONCE))
    for rows in readers.each(partial(_root_rows, each, notices, dict(stated.about(each))) for each in batches):
        yield schema.roots, rows


def _set_back_rows(connection: Connection) -> list[Row]:
    return projector.set_back_rows(log.scan(connection))


def _memo_rows(streams: list[str], connection: Connection) -> tuple[list[Row], list[Row]]:
    memos, events = [], []
    for name, records in log.in_streams(connection, streams).items():
        own = [each.event() for each in records]
        memos.append(projector.memo_row(Memo(name.removeprefix(MEMO_STREAM)).replay(each.body for each in own)))
        events += own
    return memos, projector.mention_rows(connection, events)


def _links(streams: list[str], connection: Connection) -> dict[str, set[str]]:
    return {
        name.removeprefix(ROOT_STREAM): {other for record in records for other in ties(record.event().body)}
        for name, records in log.in_streams(connection, streams).items()
        if name != PEOPLE_STREAM
    }


def _root_rows(names: set[str], notices: Index, stated: StatedOf, connection: Connection) -> list[Row]:
    return projector.root_rows(timelines.fold_groups(timelines.load(connection, sorted(names), index=notices), stated))
