"""The log, as the `eventsourcing` library sees it."""

from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractContextManager
from typing import Any
from uuid import UUID

from eventsourcing.domain import DomainEventProtocol
from eventsourcing.persistence import (
    ApplicationRecorder,
    IntegrityError,
    JSONTranscoder,
    Mapper,
    Notification,
    StoredEvent,
    Subscription,
)
from sqlalchemy import Connection, exc, select

from occledger.domain.events import Event
from occledger.infra.store.database.schema import events
from occledger.infra.store.events import codec, log

Transaction = Callable[[], AbstractContextManager[Connection]]


class EventMapper(Mapper[str]):
    def __init__(self) -> None:
        super().__init__(JSONTranscoder())

    def to_stored_event(self, domain_event: DomainEventProtocol[str]) -> StoredEvent:
        assert isinstance(domain_event, Event)
        return StoredEvent(domain_event.originator_id, domain_event.originator_version, *codec.encode(domain_event))

    def to_domain_event(self, stored_event: StoredEvent) -> Event:
        stream = str(stored_event.originator_id)
        return codec.decode(stream, stored_event.originator_version, stored_event.topic, stored_event.state)


class Recorder(ApplicationRecorder):
    """Works in the transactions that it is lent, so that events and read tables can commit together."""

    def __init__(self, reading: Transaction, writing: Transaction) -> None:
        self._reading, self._writing = reading, writing
        self._fetched: dict[str, list[log.Record]] = {}

    def prefetch(self, streams: Collection[str]) -> None:
        """Loads in one query the streams that are about to be selected, once each, under the lock."""
        with self._reading() as connection:
            self._fetched.update(log.in_streams(connection, [name for name in streams if name not in self._fetched]))

    def found_empty(self, stream: str) -> bool:
        return self._fetched.get(stream) == []

    def insert_events(self, stored_events: Sequence[StoredEvent], **kwargs: Any) -> Sequence[int]:
        self._fetched.clear()
        entries = [(str(e.originator_id), e.originator_version, e.topic, e.state.decode()) for e in stored_events]
        with self._writing() as connection:
            try:
                return [record.position for record in log.append(connection, entries)]
            except exc.IntegrityError as error:
                raise IntegrityError(str(error.orig)) from error

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        stream = str(originator_id)
        records = self._fetched.pop(stream, None)
        if records is None:
            with self._reading() as connection:
                records = log.in_streams(connection, [stream])[stream]
        return [
            StoredEvent(stream, record.version, record.topic, record.state.encode())
            for record in (reversed(records) if desc else records)
            if (gt is None or record.version > gt) and (lte is None or record.version <= lte)
        ][:limit]

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        query = select(events).order_by(events.c.position).limit(limit)
        if start is not None:
            query = query.where(events.c.position >= start + (not inclusive_of_start))
        if stop is not None:
            query = query.where(events.c.position <= stop)
        if topics:
            query = query.where(events.c.topic.in_(topics))
        with self._reading() as connection:
            rows = connection.execute(query).all()
        return [Notification(row.stream, row.version, row.topic, row.state.encode(), row.position) for row in rows]

    def max_notification_id(self) -> int | None:
        with self._reading() as connection:
            last = log.head(connection)
        return last.position if last else None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription[ApplicationRecorder]:
        raise NotImplementedError("projections commit with their events, so nothing subscribes to the log")
