"""Reads many files on all cores.

The workers are plain child processes. `multiprocessing` would either fork a caller that has threads, or run the
caller's main script again; and a worker that PDFium brings down must cost one file, not the pool.
"""

import os
import signal
import subprocess
import sys
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from itertools import chain, islice
from typing import IO

import msgspec

from occledger.infra.documents.files import MemoFile
from occledger.infra.files.batches import in_batches
from occledger.ledger.reading import FileReading, read_file

_BATCH_FILES, _BATCH_BYTES = 64, 2 << 20
# Fewer files are read before the workers would have started.
_FEWEST_BATCHES = 3
# Enough to keep the workers busy while a batch is recorded.
_BATCHES_AHEAD, _BYTES_AHEAD = 16, 24 << 20
# One process records, and cannot keep up with more.
_MOST_WORKERS = 4

_Batch = list[MemoFile]


def read_all(files: Iterable[MemoFile]) -> Generator[tuple[MemoFile, FileReading], None, None]:
    """Each file with its reading, in order."""
    batches = in_batches(files, lambda file: len(file.data), _BATCH_FILES, _BATCH_BYTES)
    first = list(islice(batches, _FEWEST_BATCHES))
    count = min(_cores(), _MOST_WORKERS)
    if len(first) < _FEWEST_BATCHES or count < 2:
        yield from ((file, read_file(file)) for batch in chain(first, batches) for file in batch)
        return
    idle = [_Worker() for _ in range(count)]

    def read(batch: _Batch) -> list[FileReading]:
        worker = idle.pop()
        try:
            return worker.read(batch)
        finally:
            idle.append(worker)

    threads = ThreadPoolExecutor(count)
    ahead: deque[tuple[_Batch, Future[list[FileReading]]]] = deque()
    try:
        for batch in chain(first, batches):
            ahead.append((batch, threads.submit(read, batch)))
            while (
                len(ahead) > _BATCHES_AHEAD or sum(len(file.data) for each, _ in ahead for file in each) > _BYTES_AHEAD
            ):
                batch, readings = ahead.popleft()
                yield from zip(batch, readings.result(), strict=True)
        for batch, readings in ahead:
            yield from zip(batch, readings.result(), strict=True)
    finally:
        threads.shutdown(cancel_futures=True)
        for worker in idle:
            worker.stop()


class _Worker:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._can_start = True

    def read(self, batch: _Batch) -> list[FileReading]:
        if not self._is_running():
            return [read_file(file) for file in batch]
        with suppress(EOFError, OSError):
            return self._ask(batch)
        self.stop()
        if len(batch) > 1:
            return [reading for file in batch for reading in self.read([file])]
        return [read_file(MemoFile(batch[0].name, b"", "the process that was reading this file died; try it alone"))]

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError), process:
                pass

    def _ask(self, batch: _Batch) -> list[FileReading]:
        assert self._process and self._process.stdin and self._process.stdout  # noqa: PT018
        _send(self._process.stdin, batch)
        return msgspec.msgpack.decode(_receive(self._process.stdout), type=list[FileReading])

    def _is_running(self) -> bool:
        if self._process is None and self._can_start:
            try:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                )
                self._ask([])
            except (EOFError, OSError):
                self.stop()
                self._can_start = False
        return self._process is not None


def _cores() -> int:
    # An embedded or frozen Python has no interpreter to start.
    if getattr(sys, "frozen", False) or "python" not in os.path.basename(sys.executable or "").lower():  # noqa: PTH119
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _send(pipe: IO[bytes], message: object) -> None:
    encoded = msgspec.msgpack.encode(message)
    pipe.write(len(encoded).to_bytes(8) + encoded)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8))
    if not size or len(message := pipe.read(size)) != size:
        raise EOFError
    return message


def _work() -> None:
    """Serves until its input closes, so it never outlives the process that started it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        # The process that records is the one that everything waits for.
        os.nice(3)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    with suppress(EOFError, OSError):
        while True:
            batch = msgspec.msgpack.decode(_receive(sys.stdin.buffer), type=_Batch)
            _send(answers, [read_file(file) for file in batch])


if __name__ == "__main__":
    _work()
