import pytest

from occledger import Ledger
from support.editing import HELD, MERGER, PRICED, SPIN_OFF, UNRELATED
from support.memos import ingest


@pytest.fixture(scope="session")
def desk_export(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    with Ledger(folder / "desk.db", actor="ana") as ledger:
        assert ingest(ledger, SPIN_OFF, PRICED, UNRELATED, MERGER, HELD) == ["recorded"] * 4 + ["needs_review"]
        ledger.export(folder / "desk.jsonl")
    return folder / "desk.jsonl"


@pytest.fixture
def desk(ledger, desk_export):
    """Memos 50100 to 50104, recorded one by one, on each kind of database."""
    ledger.restore(desk_export)
    return ledger


@pytest.fixture
def small(tmp_path, desk_export, monkeypatch):
    """The same as the default ledger of the working folder, for rules that no database bears on."""
    monkeypatch.chdir(tmp_path)
    with Ledger(tmp_path / "occledger.db", actor="ana") as ledger:
        ledger.restore(desk_export)
        yield ledger
