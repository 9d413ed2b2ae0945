"""What the child processes of the crash and concurrency tests do."""

import itertools
import multiprocessing
import os
import resource
import signal
from contextlib import contextmanager
from functools import cache
from multiprocessing import forkserver
from pathlib import Path

import pytest
from sqlalchemy import Engine, event

from occledger import DatabaseError, Ledger, LedgerError, NoAnswer
from occledger.infra.files.batches import chunks
from support.proof import FIRST, is_answered

processes = multiprocessing.get_context("forkserver")


@cache
def _start_server():
    """The children are forked from a clean process that has done their imports, and so start at once."""
    processes.set_forkserver_preload(["support.warm_up"])
    # Python 3.11 does not give the server our own search path.
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(Path(__file__).parents[1]), prepend=os.pathsep)
        forkserver.ensure_running()


@contextmanager
def running(work, *arguments):
    """The child, and an iterator of what it reports until it ends."""
    _start_server()
    ours, theirs = processes.Pipe(duplex=False)
    child = processes.Process(target=work, args=(theirs, *arguments))
    child.start()
    theirs.close()
    try:
        yield child, _reports(ours)
        child.join(120)
    finally:
        child.kill()
        child.join()
        ours.close()


def _reports(pipe):
    while True:
        assert pipe.poll(120), "the child hangs"
        try:
            yield pipe.recv()
        except EOFError:
            return


def _doom(die_at, file_limit=None):
    """Kills this process after so many statements, or lets none of its files grow beyond so many bytes."""
    if die_at is not None:
        steps = itertools.count()
        for step in ("after_cursor_execute", "commit"):
            event.listen(Engine, step, lambda *_: next(steps) == die_at and os.kill(os.getpid(), signal.SIGKILL))
    if file_limit is not None:
        resource.setrlimit(resource.RLIMIT_FSIZE, (file_limit, file_limit))


def call(pipe, db, method, arguments, die_at=None, file_limit=None):
    """Reports the error that stops a method of the ledger, if any."""
    _doom(die_at, file_limit)
    with Ledger(db) as ledger:
        try:
            getattr(ledger, method)(*arguments)
        except LedgerError as error:
            pipe.send(str(error))


def ingest(pipe, db, paths, die_at=None, file_limit=None, start=None):
    """Reports each acknowledged memo, three to a transaction, and then the error that stopped it, if any."""
    _doom(die_at, file_limit)
    if start:
        start.wait(120)
    with Ledger(db) as ledger:
        try:
            for some in chunks(paths, 3):
                ledger.ingest(some, progress=lambda file: pipe.send((file.memo - FIRST, file.outcome)))
        except DatabaseError as error:
            pipe.send((None, str(error)))


def repeat(pipe, db, job, start, stop):
    """Once the ledger exists, does a job over and over, and reports each result."""
    start.wait(120)
    with Ledger(db) as ledger:
        while True:
            is_last = stop.wait(0.1)
            try:
                pipe.send(job(ledger))
            except DatabaseError as error:
                if "there is no ledger" not in str(error):
                    raise
            if is_last:
                return


def rebuild(ledger):
    return ledger.rebuild().memos


def verify(ledger):
    return ledger.verify().problems


def ask(ledger):
    """True or False for a right or wrong answer, and None for none yet."""
    try:
        return is_answered(ledger, 0)
    except NoAnswer:
        return None
