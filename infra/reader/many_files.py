"""Reads many files on all cores."""

from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future
from contextlib import closing, suppress
from itertools import chain, islice

from msgspec import msgpack

from occledger.infra import workers
from occledger.infra.documents.files import MemoFile
from occledger.infra.files.batches import in_batches
from occledger.infra.reader.files import FileReading, read_file
from occledger.infra.workers import Worker, WorkerDied, Workers

_BATCH_FILES, _BATCH_BYTES = 64, 2 << 20
# Fewer files are read before the workers would have started.
_FEWEST_BATCHES = 3
# Enough to keep the workers busy while a batch is recorded.
_BATCHES_AHEAD, _BYTES_AHEAD = 16, 24 << 20

_Batch = list[MemoFile]


def read_all(files: Iterable[MemoFile]) -> Generator[tuple[MemoFile, FileReading], None, None]:
    """Each file with its reading, in order."""
    batches = in_batches(files, lambda file: len(file.data), _BATCH_FILES, _BATCH_BYTES)
    first = list(islice(batches, _FEWEST_BATCHES))
    if len(first) < _FEWEST_BATCHES or workers.cores() < 2:
        yield from ((file, read_file(file)) for batch in chain(first, batches) for file in batch)
        return
    with closing(Workers(_serve)) as pool, workers.fewer_collections():
        ahead: deque[tuple[_Batch, Future[list[FileReading]]]] = deque()
        for batch in chain(first, batches):
            ahead.append((batch, pool.submit(_read, batch)))
            while len(ahead) > _BATCHES_AHEAD or sum(len(x.data) for some, _ in ahead for x in some) > _BYTES_AHEAD:
                oldest, readings = ahead.popleft()
                yield from zip(oldest, readings.result(), strict=True)
        for batch, readings in ahead:
            yield from zip(batch, readings.result(), strict=True)


def _read(worker: Worker, batch: _Batch) -> list[FileReading]:
    if not worker.is_running():
        return [read_file(file) for file in batch]
    with suppress(WorkerDied):
        return msgpack.decode(worker.ask(msgpack.encode(batch)), type=list[FileReading])
    if len(batch) > 1:
        return [reading for file in batch for reading in _read(worker, [file])]
    return [read_file(MemoFile(batch[0].name, b"", "the process that was reading this file died; try it alone"))]


def _serve(message: bytes) -> bytes:
    return msgpack.encode([read_file(file) for file in msgpack.decode(message, type=_Batch)])
