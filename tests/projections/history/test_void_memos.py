"""An answer that a void memo would have changed says so."""

import csv
import io
import os
import random

import pytest

from occledger import Ledger
from support import sql
from support.answers import LAST_DAY, asked
from support.cases import NEXT_MONTH, YESTERDAY
from support.histories import Model, history
from support.memos import SAMPLES, adjustment, ingest, refusal, warnings

SPLIT = {"kind": "2 For 1 Stock Split", "divisor": 2, "contracts": 2}


def codes(record):
    return [each.code for each in record.warnings]


def test_a_void_memo_is_named_from_the_day_on_which_it_would_have_applied(samples):
    before = samples.audit()[-1].recorded_at
    samples.void(46275, reason="sent in error")
    [warning] = samples.deliverable("SNH", "2020-06-01").warnings
    assert (warning.code, "#46275" in warning.message) == ("memo_void", True)
    assert warnings(samples, "SNH", "2019-06-01") == warnings(samples, "SNH", "2020-06-01", known_on="2019-06-01") == []
    assert "memo_void" in warnings(samples, "SNH", "2020-06-01", known_on="2020-06-01")
    assert codes(refusal(samples, "SNH", "2020-06-01", recorded_at=before)) == []
    assert "memo_void" in codes(refusal(samples, "DHC1", "2020-06-01"))
    assert "memo_void" in codes(samples.lineage("SNH"))
    assert "memo_void" in codes(next(row for row in samples.master("2020-06-01") if row.root == "SNH"))
    held, expired = samples.roll([("SNH200619C00010000", 1), ("SNH191220C00010000", 1)], held_on="2019-12-02")
    assert ("memo_void" in codes(held), "memo_void" in codes(expired)) == (True, False)
    assert samples.verify().ok


def test_the_sql_views_warn_as_the_master_does(ledger, db, cli):
    ingest(
        ledger,
        adjustment(60001, "2024-03-01", "ABC", "2024-03-04", "100 ABC", **SPLIT),
        adjustment(60002, YESTERDAY, "ABC>ABC1", NEXT_MONTH, "50 ABC"),
        adjustment(60003, YESTERDAY, "ABC>ABC1", NEXT_MONTH, "55 ABC", update=True),
        adjustment(60004, "2024-05-01", "GHI>JKL1", None, "30 JKL", kind="Merger"),
        adjustment(60005, "2024-05-20", "GHI>JKL1", "2024-05-21", "30 JKL", kind="Merger"),
    )
    for memo in (60003, 60005):
        ledger.void(memo, reason="sent in error")
    for view, command in (("occ_terms", ["master", "--history"]), ("occ_upcoming", ["upcoming"])):
        rows = csv.DictReader(io.StringIO(cli(*command, "--csv", "--db", db).out))
        printed = sorted((row["root"], row["warnings"]) for row in rows)
        assert sorted(map(tuple, sql.execute(db, f"SELECT root, warnings FROM {view}"))) == printed
        assert sum("memo_void" in said for _, said in printed) >= 2


def test_a_void_memo_that_changed_nothing_gives_no_warning(holding):
    first = adjustment(60001, "2024-03-01", "ABC>ABC1", "2024-03-08", "50 ABC")
    ledger = holding(first, adjustment(60002, "2024-03-04", "ABC>ABC1", "2024-03-08", "55 ABC", update=True))
    notice = "#60003\n\nDate: March 5, 2024\n\nSubject: Example Issuer Inc. - Trading Halt\nOption Symbol: ABC\n\nText."
    ingest(ledger, notice)
    for memo in (60001, 60003):
        ledger.void(memo, reason="of no interest")
    assert warnings(ledger, "ABC", "2024-06-03") == warnings(ledger, "ABC1", "2024-06-03") == []


def test_a_held_memo_with_terms_still_warns_once_it_is_void(ledger):
    ingest(ledger, adjustment(60001, "2024-06-03", "MNO>MNO1", "2024-06-04", "25 MNO", formula="0.52 (MNO)"))
    ledger.void(60001, reason="it contradicts itself")
    assert codes(refusal(ledger, "MNO1", "2024-06-04")) == ["memo_void"]


def test_ingesting_a_void_memo_again_says_that_it_is_void(samples, db, cli, tmp_path):
    samples.void(46275, reason="sent in error")
    [same] = SAMPLES.glob("46275*")
    (other := tmp_path / "saved again.txt").write_bytes(same.read_bytes() + b"\n")
    for file in (same, other):
        assert "the memo is void" in cli("ingest", file, "--db", db).err
        [outcome] = samples.ingest(file).files
        assert (outcome.outcome, [each.code for each in outcome.problems]) == ("duplicate", ["memo_void"])


@pytest.mark.parametrize("seed", range(int(os.environ.get("OCCLEDGER_TEST_SEEDS", "6"))))
def test_every_answer_whose_terms_a_void_changes_carries_the_warning(seed, new_db):
    rng = random.Random(seed)
    model = Model(history(rng, issuers=1))

    def answers():
        found = {}
        for root in model.roots():
            for day in model.days(root):
                for held in (None, day):
                    said = asked(ledger.deliverable, root, LAST_DAY if held else day, held_on=held)
                    said = said.get("error", said)
                    terms = [said.get(name) for name in ("code", "root", "basis", "deliverable", "effective")]
                    found[root, day, held] = terms, "memo_void" in [each["code"] for each in said["warnings"]]
                symbol = f"{root}351221C00100000"
                [row] = ledger.roll([(symbol, 1)], held_on=day, on=LAST_DAY)
                found[symbol, day] = (row.new_symbol, row.new_quantity, row.deliverable), "memo_void" in codes(row)
        return found

    with Ledger(new_db(), actor="ana") as ledger:
        ingest(ledger, *(memo.text() for memo in model.written))
        before = answers()
        for memo in rng.sample(model.written, min(3, len(model.written))):
            void = ledger.void(memo.number, reason="sent in error")
            assert [key for key, (terms, warns) in answers().items() if terms != before[key][0] and not warns] == []
            ledger.undo(void.events[0].position, reason="it was right")
