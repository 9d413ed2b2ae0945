import datetime as dt
from concurrent.futures import ThreadPoolExecutor

import pytest

from occledger import BadInput, Ledger, RuleBroken
from support.findings import BID, LATER, REVERSE_SPLIT, correct, listed, merger, only, priced, split
from support.memos import ingest


def test_an_acknowledgement_is_an_event_with_its_actor_time_and_reason(ledger):
    ingest(ledger, BID)
    (found,) = ledger.review(LATER)
    before = dt.datetime.now(dt.UTC)
    done = ledger.acknowledge(f" {found.id.upper()} ", reason="The vote is in May", actor="ben")
    assert (done.acknowledgement.actor, done.acknowledgement.reason) == ("ben", "The vote is in May")
    assert ledger.review(LATER) == ledger.review(LATER, known_on="2021-03-01") == []
    assert ledger.review(LATER, include_acknowledged=True) == [done]
    assert ledger.review(LATER, recorded_at=before) == [found]
    record = list(ledger.audit("ABC"))[-1]
    assert (record.actor, record.memo, record.recorded_at) == ("ben", 60001, done.acknowledgement.recorded_at)
    assert ledger.verify().ok


def test_of_two_people_who_acknowledge_at_once_one_is_told_of_the_other(ledger, db):
    ingest(ledger, BID)
    (found,) = ledger.review(LATER)

    def acknowledge(actor):
        with Ledger(db, actor=actor) as own:
            try:
                return own.acknowledge(found.id, reason="Seen").acknowledgement.actor
            except RuleBroken as refusal:
                return str(refusal)

    with ThreadPoolExecutor() as pool:
        first, second = sorted(pool.map(acknowledge, ["ben", "cy"]), key=len)
    assert second == f"{first} has already acknowledged finding {found.id}: Seen"


def test_a_new_cause_is_a_new_finding(holding):
    ledger = holding(merger(), split(60002, "2021-05-03", "2021-05-17", "XYZ"))
    ledger.acknowledge(only(ledger, "component_changed").id, reason="No open interest", root="XYZ1")
    ingest(ledger, split(60003, "2022-05-02", "2022-05-16", "XYZ"))
    assert listed(ledger) == [("component_changed", "XYZ1", 60003)]


def test_an_acknowledgement_silences_no_warning(holding):
    ledger = holding(BID)
    ledger.acknowledge(only(ledger, "anticipated_stale").id, reason="Seen")
    assert [warning.code for warning in ledger.deliverable("ABC", LATER).warnings] == ["anticipated"]


def test_a_correction_is_acknowledged_by_a_second_person_and_for_that_reading_only(holding):
    ledger = holding(merger())
    correct(ledger, 60001, lambda reading: reading.update(issuer="Example One"))
    found = only(ledger, "correction_unsigned")
    with pytest.raises(RuleBroken, match="someone else"):
        ledger.acknowledge(found.id, reason="Mine", actor=" ANA")
    ledger.acknowledge(found.id, reason="Only the name", actor="ben")
    correct(ledger, 60001, lambda reading: reading.update(issuer="Example Two"))
    assert only(ledger, "correction_unsigned").id != found.id


def test_nothing_is_recorded_without_a_reason_or_for_a_finding_that_is_gone(holding):
    ledger = holding(REVERSE_SPLIT)
    (found,) = ledger.review(LATER)
    with pytest.raises(BadInput, match="reason"):
        ledger.acknowledge(found.id, reason=" ")
    ingest(ledger, priced())
    head = ledger.checkpoint()
    for finding_id in (found.id, "", "60009-000000"):
        with pytest.raises(BadInput, match="there is no finding"):
            ledger.acknowledge(finding_id, reason="Seen")
    assert ledger.checkpoint() == head


def test_the_command_exits_1_until_every_finding_is_acknowledged(new_db, cli):
    with Ledger(db := new_db()) as ledger:
        ingest(ledger, BID)
    ran = cli("review", "--db", db, "--json")
    (found,) = ran.json
    assert (ran.code, found["code"], found["root"], found["memo"]) == (1, "anticipated_stale", "ABC", 60001)
    assert f"{found['message']}\n  Next: {found['next_step']}\n\n1 open finding\n" in cli("review", "--db", db).out
    for narrower in (["DEF"], ["--on", "2021-03-02"], ["--code", "memo_held"], ["--recorded-at", "2021-01-01"]):
        assert cli("review", "--db", db, *narrower).out == "No open findings\n"
    assert cli("acknowledge", found["id"], "--db", db).code == 2
    assert cli("acknowledge", found["id"], "--db", db, "--reason", "Vote\nin May", "--actor", "ben").code == 0
    ran = cli("review", "--db", db, "--all")
    assert (ran.code, ran.out.splitlines()[-1]) == (0, "No open findings, 1 acknowledged")
    assert "Acknowledged by ben" in ran.out


def test_neither_command_creates_a_ledger(cli, tmp_path):
    db = tmp_path / "none.db"
    assert cli("review", "--db", db).code == cli("acknowledge", "a", "--reason", "b", "--db", db).code == 2
    assert not db.exists()
