"""Spreads a pass over a large ledger across the cores."""

import pickle
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, suppress
from functools import cache, partial
from typing import Self, TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import DBAPIError

from occledger.infra import workers
from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import Database
from occledger.infra.store.events import log

# Fewer events are replayed before the workers would have repaid their start.
_FEWEST_EVENTS = 20_000
_TASKS_AHEAD = 6

_T = TypeVar("_T")
Task = Callable[[Connection], _T]


class LogReaders:
    """Runs tasks that only read. A worker takes its own snapshot, and uses it only if its log ends where ours does.

    What a worker cannot do is done here, on our connection, so an error is raised as usual.
    """

    def __init__(self, connection: Connection, address: Address | None = None) -> None:
        self.connection, self._address, self._head = connection, address, None
        if address:
            # A log that is too damaged to have a last event is left to this process.
            with suppress(DBAPIError), connection.begin_nested():
                self._head = log.head(connection)
        is_large = self._head and isinstance(self._head.position, int) and self._head.position >= _FEWEST_EVENTS
        self._pool = workers.Workers(_serve) if is_large and workers.cores() > 1 else None
        self._has_failed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.abandon()
            self._pool.close()

    def start(self, task: Task[_T]) -> Callable[[], _T]:
        """Returns a function that waits for the result. Without workers, the task runs only when that is called."""
        if not self._pool:
            return partial(task, self.connection)
        answer = self._pool.submit(self._ask, pickle.dumps((self._address, self._head, task)))
        return lambda: pickle.loads(found) if (found := answer.result()) else task(self.connection)

    def each(self, tasks: Iterable[Task[_T]]) -> Iterator[_T]:
        """The results in order, of which few are held at a time."""
        started: deque[Callable[[], _T]] = deque()
        for task in tasks:
            started.append(self.start(task))
            if len(started) > _TASKS_AHEAD:
                yield started.popleft()()
        while started:
            yield started.popleft()()

    def _ask(self, worker: workers.Worker, message: bytes) -> bytes | None:
        if not self._has_failed and worker.is_running():
            with suppress(workers.WorkerDied):
                return worker.ask(message)
        self._has_failed = True
        return None


def _serve(message: bytes) -> bytes:
    address, head, task = pickle.loads(message)
    with closing(_database(address)) as database, database.reading_log() as connection:
        if log.head(connection) != head:
            raise LookupError("the ledger has been written to since the pass began")
        return pickle.dumps(task(connection))


_database = cache(Database)
