"""Runs one function over many tasks, on all cores.

The workers are plain child processes. `multiprocessing` would either fork a caller that has threads, or run the
caller's main script again; and a worker that PDFium brings down must cost one file, not the pool.
"""

import gc
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import IO, TypeVar

# One process reads and writes the database, and cannot keep up with more.
_MOST_WORKERS = 4
# A batch's objects nearly all live until it ends, so frequent collections of garbage would find nothing.
_OBJECTS_TO_A_COLLECTION = 50_000

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")
# A function at the top of its module, which each worker imports.
Serve = Callable[[bytes], bytes]


class WorkerDied(Exception):
    """It was killed, or its function raised an error."""


class Worker:
    def __init__(self, serve: Serve) -> None:
        self._serve = serve
        self._process: subprocess.Popen[bytes] | None = None
        self._can_start = True

    def is_running(self) -> bool:
        """Starts the process if need be."""
        if self._process is None and self._can_start:
            try:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__, self._serve.__module__, self._serve.__name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
                )
                assert self._process.stdout
                _receive(self._process.stdout)
            except (EOFError, OSError):
                self.stop()
                self._can_start = False
        return self._process is not None

    def ask(self, message: bytes) -> bytes:
        assert self._process and self._process.stdin and self._process.stdout  # noqa: PT018
        try:
            _send(self._process.stdin, message)
            return _receive(self._process.stdout)
        except (EOFError, OSError):
            self.stop()
            raise WorkerDied from None

    def abandon(self) -> None:
        """From any thread. A task that is under way ends in `WorkerDied`."""
        self._can_start = False
        if process := self._process:
            process.kill()

    def stop(self) -> None:
        if process := self._process:
            self._process = None
            process.kill()
            with suppress(OSError), process:
                pass


class Workers:
    """Each starts with its first task, and all end with `close`."""

    def __init__(self, serve: Serve) -> None:
        self._all = [Worker(serve) for _ in range(min(cores(), _MOST_WORKERS))]
        self._idle = [*self._all]
        self._threads = ThreadPoolExecutor(len(self._idle))

    def submit(self, run: Callable[[Worker, _Task], _Result], task: _Task) -> Future[_Result]:
        """`run` is called on a thread, with a worker to itself."""
        return self._threads.submit(self._lend, run, task)

    def abandon(self) -> None:
        """So that `close` need not wait for long tasks whose results nobody wants."""
        for worker in self._all:
            worker.abandon()

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        for worker in self._all:
            worker.stop()

    def _lend(self, run: Callable[[Worker, _Task], _Result], task: _Task) -> _Result:
        worker = self._idle.pop()
        try:
            return run(worker, task)
        finally:
            self._idle.append(worker)


@contextmanager
def fewer_collections() -> Iterator[None]:
    """For bulk work. Where two threads overlap, the one that raised the threshold puts it back."""
    before = gc.get_threshold()[0]
    if not 0 < before < _OBJECTS_TO_A_COLLECTION:
        yield
        return
    gc.set_threshold(_OBJECTS_TO_A_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(before)


def cores() -> int:
    # An embedded or frozen Python has no interpreter to start.
    if getattr(sys, "frozen", False) or "python" not in os.path.basename(sys.executable or "").lower():  # noqa: PTH119
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _send(pipe: IO[bytes], message: bytes) -> None:
    pipe.write(len(message).to_bytes(8) + message)
    pipe.flush()


def _receive(pipe: IO[bytes]) -> bytes:
    size = int.from_bytes(pipe.read(8))
    if not size or len(message := pipe.read(size)) != size:
        raise EOFError
    return message


def _work(module: str, function: str) -> None:
    """Serves until its input closes, so it never outlives the process that started it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        # The process that has the database is the one that everything waits for.
        os.nice(3)
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.set_threshold(_OBJECTS_TO_A_COLLECTION)
    serve: Serve = getattr(import_module(module), function)
    gc.freeze()
    with suppress(EOFError, OSError):
        _send(answers, b"ready")
        while True:
            _send(answers, serve(_receive(sys.stdin.buffer)))


if __name__ == "__main__":
    _work(*sys.argv[1:])
