"""Writes from clocks that are wrong."""

import datetime as dt
import io
import threading
import time
import zipfile
from contextlib import contextmanager

import msgspec
import pytest

from occledger import Ledger
from occledger.infra.store import journal
from occledger.infra.store.database.address import Address
from occledger.infra.store.database.transactions import Database
from occledger.infra.store.events import clock
from occledger.ledger import time_of_head
from support import sql
from support.memos import SAMPLES

TICK, DAY, YEAR = dt.timedelta.resolution, dt.timedelta(days=1), dt.timedelta(days=365)
FILES = sorted(SAMPLES.iterdir())


def now():
    return dt.datetime.now(dt.UTC)


@contextmanager
def clock_at(moment):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clock, "now", lambda connection: moment)
        yield


def write_at(ledger, *moments):
    """One memo at each time. Returns the head after each."""
    heads = []
    for file, moment in zip(FILES[: len(moments)], moments, strict=True):
        with clock_at(moment):
            ledger.ingest(file)
        heads.append(ledger.checkpoint().position)
    return heads


def head_at(ledger, moment):
    positions = [each.position for each in ledger.audit(recorded_at=moment)]
    assert positions == list(range(1, len(positions) + 1))
    return len(positions)


def clock_findings(ledger, **options):
    return ledger.review(codes="time_order", **options)


def test_a_write_after_a_clock_that_was_ahead_shows_its_own_time(ledger):
    write_at(ledger, now() + YEAR)
    before = now()
    ledger.ingest(FILES[1])
    assert before <= ledger.audit()[-1].recorded_at <= now()


def test_later_writes_count_from_their_own_times_after_a_clock_that_was_ahead(ledger):
    start = now() - 10 * DAY
    heads = write_at(ledger, start, start + YEAR, start + 2 * DAY, start + 4 * DAY)
    asked = [start - TICK, start, start + DAY, start + 2 * DAY, start + 3 * DAY, start + 4 * DAY, now()]
    expected = [0, heads[0], heads[0], heads[2], heads[2], heads[3], heads[3]]
    assert [head_at(ledger, each) for each in asked] == expected
    with clock_at(start + 2 * YEAR):
        assert [head_at(ledger, each) for each in asked] == expected


@pytest.mark.parametrize("before", [1, 2])
def test_a_clock_that_was_behind_pulls_nothing_into_last_year(ledger, before):
    start = now() - 10 * DAY
    *_, last, wrong, after = write_at(ledger, *[start - DAY, start][-before:], start - YEAR, start + 2 * DAY)
    asked = [start - YEAR, start - 2 * DAY, start, start + DAY, start + 2 * DAY]
    assert [head_at(ledger, each) for each in asked] == [0, 0, last, wrong, after]


@pytest.mark.parametrize("error", [YEAR, -YEAR])
def test_the_present_holds_a_last_write_from_a_wrong_clock(ledger, error):
    start = now() - DAY
    first, last = write_at(ledger, start, start + error)
    assert [head_at(ledger, each) for each in (start, now(), "now", time_of_head(ledger))] == [first, last, last, last]
    assert ledger.master(recorded_at=now()) == ledger.master()


def test_stamps_that_an_earlier_release_dragged_forward_count_as_one_wrong_clock(ledger):
    start = now() - 10 * DAY
    ahead = start + YEAR
    heads = write_at(ledger, ahead, ahead + TICK, ahead + 2 * TICK, start, start + DAY)
    assert ledger.verify().ok
    assert head_at(ledger, start) == heads[3]
    with clock_at(start + 2 * YEAR):
        assert head_at(ledger, start) == heads[3]


def test_a_clock_that_has_not_ticked_gives_each_write_its_own_stamp(ledger):
    start = now() - DAY
    heads = write_at(ledger, start, start, start)
    assert [head_at(ledger, start + n * TICK) for n in range(3)] == heads
    assert clock_findings(ledger) == []


def test_time_that_runs_backwards_is_a_finding_and_no_damage(ledger, db, new_db, tmp_path, cli):
    start = now() - 10 * DAY
    first, *_ = write_at(ledger, start, start - YEAR, start + DAY)
    (found,) = clock_findings(ledger)
    assert f"event {first + 1} is dated" in found.message
    assert clock_findings(ledger, recorded_at=start) == []
    result = ledger.verify()
    assert (result.ok, [(each.code, each.position) for each in result.warnings]) == (True, [("time_order", first + 1)])
    ran = cli("verify", "--db", db)
    assert (ran.code, "a clock is or was wrong" in ran.out) == (0, True)
    ledger.export(tmp_path / "all.jsonl")
    with Ledger(new_db()) as restored:
        restored.restore(tmp_path / "all.jsonl")
        assert clock_findings(restored) == [found]
    ledger.acknowledge(found.id, reason="The clock was reset")
    assert clock_findings(ledger) == []


def test_a_last_stamp_in_the_future_is_a_finding_that_one_acknowledgement_closes(ledger):
    (head,) = write_at(ledger, now() + YEAR)
    (found,) = clock_findings(ledger)
    assert "in the future" in found.message
    assert [each.position for each in ledger.verify().warnings] == [head]
    ledger.acknowledge(found.id, reason="The clock was reset")
    assert clock_findings(ledger) == []
    assert [each.id for each in clock_findings(ledger, include_acknowledged=True)] == [found.id]


def test_verify_notices_a_wrong_clock_hidden_from_the_read_tables(ledger, db):
    write_at(ledger, now(), now() - YEAR)
    sql.execute(db, f"DELETE FROM ledger_mentions WHERE term = '{clock.SET_BACK}'")
    assert [each.code for each in ledger.verify().problems] == ["projection_missing"]


def test_a_period_of_the_trail_goes_by_the_stamps_shown(ledger):
    start = now() - 10 * DAY
    write_at(ledger, start, start + YEAR, start + DAY, start - YEAR, start + 2 * DAY)
    for since, until in [(start, start + 2 * DAY), (start + YEAR, start + YEAR), (start - YEAR, start)]:
        expected = [each for each in ledger.audit() if since <= each.recorded_at <= until]
        assert ledger.audit(since=since, until=until) == expected != []


def test_the_first_copy_and_the_evidence_go_by_position(ledger):
    text = (SAMPLES / "44625-fmc.txt").read_bytes()
    ledger.ingest_bytes("first.txt", text, actor="bo")
    with clock_at(now() - YEAR):
        ledger.ingest_bytes("second.txt", text + b"\n", actor="cy")
    assert [each.actor for each in ledger.explain("FMC1", "2019-06-03").memos] == ["bo"]
    out = io.BytesIO()
    pack = ledger.evidence("FMC1", out)
    assert (pack.head, pack.events) == (ledger.checkpoint(), len(ledger.audit("FMC1")))
    assert msgspec.json.decode(zipfile.ZipFile(out).read("report.json"))["standing"]["answer"]


def test_postgresql_dates_a_write_by_its_own_clock_once_the_lock_is_taken(new_db, monkeypatch):
    db = new_db("postgresql")
    with Ledger(db) as ledger:
        ledger.ingest(FILES[0])
    # This machine's clock is out of reach.
    monkeypatch.setattr(clock, "dt", type("dt", (), {"UTC": dt.UTC}))
    database, stamps = Database(Address.parse(db)), []

    def write():
        with journal.transaction(database, "bo") as opened:
            stamps.append(opened.stamp.at)

    writer = threading.Thread(target=write)
    with database.writing() as connection:
        writer.start()
        while writer.is_alive() and not sql.execute(db, "SELECT 1 FROM pg_locks WHERE NOT granted"):
            time.sleep(0.01)
        released = clock.now(connection)
    writer.join()
    database.close()
    assert stamps[0] > released
