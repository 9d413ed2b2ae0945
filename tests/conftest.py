import json
import os
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import count

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from occledger import Ledger
from occledger.cli import app
from support.memos import SAMPLES, ingest
from support.postgres import Cluster, find_binaries, scratch_schema

pytest_plugins = ["support.position_fixtures", "support.proof_fixtures", "support.trail_fixtures"]

settings.register_profile("seeded", derandomize=True, database=None, deadline=None)
settings.load_profile("seeded")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"in CI a skip fails: {report.longrepr}"
    return report


@pytest.fixture(autouse=True)
def _no_users_ledger(monkeypatch):
    monkeypatch.delenv("OCCLEDGER_DB", raising=False)


@pytest.fixture(scope="session")
def postgres():
    """The URL of a PostgreSQL database."""
    if url := os.environ.get("OCCLEDGER_TEST_POSTGRES"):
        yield url
    elif binaries := find_binaries():
        with Cluster(binaries) as cluster:
            yield cluster.url
    else:
        pytest.skip("no PostgreSQL: install its initdb, or set OCCLEDGER_TEST_POSTGRES")


@pytest.fixture
def new_db(request, tmp_path):
    """Makes the address of an empty "sqlite" or "postgresql" database."""
    numbers = count()
    with ExitStack() as stack:

        def make(kind="sqlite"):
            if kind == "sqlite":
                return str(tmp_path / f"ledger{next(numbers)}.db")
            return stack.enter_context(scratch_schema(request.getfixturevalue("postgres")))

        yield make


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, new_db):
    """Runs a test on each kind of database."""
    return new_db(request.param)


@pytest.fixture
def ledger(db):
    with Ledger(db, actor="ana") as ledger:
        yield ledger


@pytest.fixture
def holding(new_db):
    """Makes a SQLite ledger of some memos. It takes them last first, since order must not matter."""
    with ExitStack() as stack:

        def make(*texts):
            ledger = stack.enter_context(Ledger(new_db(), actor="ana"))
            assert ingest(ledger, *reversed(texts)) == ["recorded"] * len(texts)
            return ledger

        yield make


@pytest.fixture
def samples(ledger):
    """A ledger that holds the demo's samples."""
    assert ledger.ingest(SAMPLES).recorded == len(list(SAMPLES.iterdir()))
    return ledger


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli():
    """Runs the command line. An exception that would be a traceback fails the test."""

    def run(*arguments):
        result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
        return Ran(result.exit_code, result.stdout, result.stderr)

    return run
