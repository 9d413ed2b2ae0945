"""Ledgers that earlier releases wrote. If a test here fails, mend the code: users hold ledgers just like these."""

import gzip
import json
import uuid
from pathlib import Path

import pytest

from occledger import Ledger
from occledger.infra.store.events import codec
from support.memos import delivers, ingest, refusal, stages, warnings
from support.proof import memo_texts
from support.sql import execute

STORED = Path(__file__).parent / "stored"
FOLDERS = sorted(STORED.iterdir())
FORMS = ["sqlite", "postgresql", "export to sqlite", "export to postgresql"]


def unpacked(path):
    return gzip.decompress(path.read_bytes())


def lines(folder, kind):
    return [row for row in map(json.loads, unpacked(folder / "export.jsonl.gz").splitlines()) if row["type"] == kind]


def within(old, new):
    """Whether `new` says all that `old` does. It may have gained fields."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(key in new and within(old[key], new[key]) for key in old)
    if isinstance(old, list):
        return isinstance(new, list) and len(old) == len(new) and all(map(within, old, new))
    return old == new


@pytest.fixture(params=FORMS)
def stored(request, folder, new_db):
    """A copy of the stored ledger."""
    if request.param == "postgresql":
        # A dump names its schema, and so needs a database to itself.
        db = request.getfixturevalue("cluster").new_database(f"stored_{uuid.uuid4().hex}")
        execute(db, unpacked(folder / "postgresql.sql.gz"))
    else:
        db = new_db(request.param.split()[-1])
    if request.param == "sqlite":
        Path(db).write_bytes(unpacked(folder / "sqlite.db.gz"))
    with Ledger(db) as ledger:
        if request.param.startswith("export"):
            ledger.restore(folder / "export.jsonl.gz", folder / "checkpoint.json")
        yield ledger


def test_every_topic_is_in_some_stored_ledger():
    assert {event["topic"] for folder in FOLDERS for event in lines(folder, "event")} == codec.TOPICS.keys()


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_no_field_of_a_stored_event_is_lost_in_reading_it(folder):
    for row in lines(folder, "event"):
        _, state = codec.encode(codec.decode(row["stream"], row["version"], row["topic"], row["state"]))
        assert within(json.loads(row["state"]), json.loads(state)), f"event {row['position']}"


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_ledger_opens_whole_with_its_head_and_takes_more(stored, folder, tmp_path):
    kept = folder / "checkpoint.json"
    assert {problem.code for problem in stored.verify(kept).problems} <= {"projections_stale"}
    assert [record.hash for record in stored.audit()] == [event["hash"] for event in lines(folder, "event")]
    result = stored.verify(kept)
    assert (result.problems, result.head.hash) == ((), json.loads(kept.read_text())["hash"])
    stored.export(tmp_path / "export.jsonl.gz")
    assert all(lines(tmp_path, kind) == lines(folder, kind) for kind in ("event", "original"))
    assert ingest(stored, memo_texts(30)[-1]) == ["recorded"]
    assert stored.verify(kept).ok


@pytest.mark.parametrize("folder", [STORED / "format-1"], ids=["format-1"])
def test_the_first_stored_ledger_gives_the_answers_that_it_gave_then(stored):
    assert list(stored.lineage("SNH").chain) == ["SNH", "SNH1", "DHC1"]
    assert delivers(stored, "QAA1", "2021-03-10") == "100 QAA + 6 QXX + $30.00 cash"
    assert stored.deliverable("QAA1", "2021-03-10", known_on="2021-03-14").deliverable[2].quantity == 0.75
    assert stages(stored, "QAA1") == [
        "2021-03-01 announced",
        "2021-03-10 effective",
        "2021-03-15 cash_in_lieu_determined",
        "2021-03-15 settled",
    ]
    assert stored.original(80001).content.startswith(b"%PDF")
    assert delivers(stored, "QBB", "2021-04-05") == "$2,500.00 cash"
    assert str(stored.deliverable("QBB", "2021-04-05").expiration) == "2021-04-16"
    assert stored.original(80003).content.decode("utf-16").startswith("#80003")
    assert stages(stored, "QCC") == ["2021-05-03 anticipated", "2021-05-20 called_off"]
    assert stages(stored, "QDD") == ["2021-05-03 anticipated", "2021-05-25 called_off"]
    assert delivers(stored, "QGG1", "2021-06-15") == "100 QGG + 7 QXX"
    assert "update_without_terms" in warnings(stored, "QHH1", "2021-06-15")

    [received, *_] = stored.audit(memo=80008)
    assert refusal(stored, "QEE1", "2021-06-10").code == "unknown_root"
    assert delivers(stored, "QEE1", "2021-06-10", recorded_at=received.recorded_at) == "100 QEE + 9 QXX"
    assert delivers(stored, "QFF1", "2021-06-10") == "100 QFF + 9 QXX"
    assert refusal(stored, "QFF1", "2021-06-10", recorded_at=received.recorded_at).warnings[0].code == "memo_held"
    findings = stored.review(include_acknowledged=True)
    assert "correction_unsigned" not in {finding.code for finding in findings}
    assert [finding.memo for finding in findings if finding.acknowledgement] == [47936]
