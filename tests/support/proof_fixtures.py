import pytest

from occledger import Ledger
from support.memos import ingest
from support.postgres import Cluster, find_binaries
from support.proof import memo_texts


@pytest.fixture(scope="session")
def exported(tmp_path_factory):
    """An export of four memos, recorded one by one. The last is in UTF-16, so that its text is stored apart."""
    folder = tmp_path_factory.mktemp("exported")
    *texts, last = memo_texts(4)
    with Ledger(folder / "source.db", actor="Zoë") as ledger:
        assert ingest(ledger, *texts) == ["recorded"] * 3
        assert ledger.ingest_bytes("last.txt", last.encode("utf-16")).recorded == 1
        ledger.export(folder / "ledger.jsonl")
    return folder / "ledger.jsonl"


@pytest.fixture
def filled(ledger, exported):
    """Eight events: each memo at an odd position, and its terms after it."""
    assert ledger.restore(exported).events == 8
    return ledger


@pytest.fixture(scope="session")
def cluster():
    """A server that these tests may stop, starve and give roles to."""
    if not (binaries := find_binaries()):
        pytest.skip("no PostgreSQL: install its initdb")
    with Cluster(binaries, wal_megabytes=1) as own:
        yield own
