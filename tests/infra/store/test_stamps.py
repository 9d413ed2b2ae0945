import hashlib
import json

from occledger import Ledger
from support import sql
from support.memos import SAMPLES


def stamps(db):
    return [
        json.loads(state)["stamp"] for (state,) in sql.execute(db, "SELECT state FROM ledger_events ORDER BY position")
    ]


def test_each_event_is_linked_to_the_one_before(samples, db):
    previous = "0" * 64
    rows = sql.execute(db, "SELECT position, stream, version, topic, state, hash FROM ledger_events ORDER BY position")
    for *fields, stored in rows:
        previous = hashlib.sha256("\n".join(map(str, [previous, *fields])).encode()).hexdigest()
        assert stored == previous
    assert [row[0] for row in rows] == list(range(1, len(rows) + 1))


def test_the_actor_is_the_one_named_else_the_login_name(db, monkeypatch):
    monkeypatch.setenv("LOGNAME", "bo")
    with Ledger(db) as ledger:
        ledger.ingest(SAMPLES / "aiv1.txt")
        ledger.ingest(SAMPLES / "44625-fmc.txt", actor="cy")
    first, *_, last = stamps(db)
    assert (first["actor"], last["actor"]) == ("bo", "cy")
    assert first["os_user"] == last["os_user"] != "bo"
    assert bool(first["db_user"]) == sql.is_postgresql(db)


def test_the_environment_cannot_redirect_the_event_store(db, monkeypatch):
    monkeypatch.setenv("PERSISTENCE_MODULE", "eventsourcing.sqlite")
    monkeypatch.setenv("IS_SNAPSHOTTING_ENABLED", "y")
    with Ledger(db) as ledger:
        ledger.ingest(SAMPLES / "aiv1.txt")
    assert stamps(db)


def test_two_open_ledgers_keep_their_events_apart(db, new_db):
    other_db = new_db()
    with Ledger(db) as one, Ledger(other_db) as other:
        one.ingest(SAMPLES / "37964-snh.txt")
        other.ingest(SAMPLES / "44625-fmc.txt")
    assert [sql.execute(each, "SELECT id FROM ledger_memos") for each in (db, other_db)] == [[("37964",)], [("44625",)]]
