import pytest

from occledger import Ledger
from support.cases import MEMOS
from support.memos import ingest
from support.postgres import scratch_schema


def filled(db):
    with Ledger(db, actor="ana") as ledger:
        outcomes = ingest(ledger, *MEMOS)
    assert [text[:6] for text, outcome in zip(MEMOS, outcomes, strict=True) if outcome != "recorded"] == ["#80007"]
    return db


@pytest.fixture(scope="session")
def sqlite_db(tmp_path_factory):
    """The memos of `support.cases`. Tests only read it."""
    return filled(str(tmp_path_factory.mktemp("positions") / "ledger.db"))


@pytest.fixture(scope="session")
def postgresql_db(postgres):
    with scratch_schema(postgres) as url:
        yield filled(url)


@pytest.fixture(params=["sqlite_db", "postgresql_db"])
def each_db(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def each(each_db):
    with Ledger(each_db) as ledger:
        yield ledger


@pytest.fixture
def cases(sqlite_db):
    """For rules that the kind of database cannot touch."""
    with Ledger(sqlite_db) as ledger:
        yield ledger
