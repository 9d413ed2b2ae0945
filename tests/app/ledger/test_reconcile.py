import json
import subprocess
import sys
import zipfile
from itertools import permutations
from pathlib import Path

import pytest

from occledger import BadInput, Ledger, to_json
from support.memos import adjustment, cash_in_lieu, delivers, ingest, warnings
from support.sql import execute
from support.statements import master, report

OURS, OTHER = "100 QAA + 6 QXX", "100 QAA + 7 QXX"
MEMO = adjustment(80001, "2021-03-01", "QAA>QAA1", "2021-03-10", OURS)
LATER = "2021-06-01"


def stated(ledger, day, basket, root="QAA1"):
    [found] = ledger.reconcile([report(day, {root: basket})])
    return found


def confirmed(ledger, on=LATER, **bounds):
    return [f"{each.source} {each.on}" for each in ledger.deliverable("QAA1", on, **bounds).confirmed_by]


def findings(ledger, **options):
    return ledger.review(codes="source_disagrees", **options)


def test_agreement_shows_from_its_day_and_obeys_the_three_times(holding):
    ledger = holding(MEMO)
    before = ledger.checkpoint().recorded_at
    ledger.reconcile([report(day, {"QAA1": OURS}) for day in ("2021-04-05", "2021-04-08")])
    assert confirmed(ledger) == ["occ 2021-04-08"]
    assert confirmed(ledger, "2021-04-07") == confirmed(ledger, known_on="2021-04-07") == ["occ 2021-04-05"]
    assert confirmed(ledger, "2021-04-01") == confirmed(ledger, known_on="2021-04-01") == []
    assert confirmed(ledger, recorded_at=before) == []
    ingest(ledger, adjustment(80002, "2021-05-03", "QAA1", "2021-05-10", OTHER))
    assert confirmed(ledger) == []


def test_a_difference_warns_everywhere_and_changes_no_terms(ledger, db):
    ingest(ledger, MEMO)
    before = ledger.checkpoint().recorded_at
    assert stated(ledger, "2021-04-05", OTHER).message == "QXX: ours 6, theirs 7 (+1); ours is by #80001"
    assert delivers(ledger, "QAA1", LATER) == OURS
    assert warnings(ledger, "QAA1", LATER) == ["source_disagrees"]
    for bound in ({"known_on": "2021-04-04"}, {"recorded_at": before}):
        assert warnings(ledger, "QAA1", LATER, **bound) == findings(ledger, **bound) == []
    [position] = ledger.roll([("QAA   211217C00010000", 1)], held_on="2021-03-02", on=LATER)
    rows = [x for x in (*ledger.master(LATER), *ledger.master(history=True)) if x.root == "QAA1"]
    assert [[x.code for x in each.warnings] for each in (position, *rows)] == [["source_disagrees"]] * 3
    [(in_view,)] = execute(db, "SELECT warnings FROM occ_terms WHERE root = 'QAA1'")
    assert in_view.startswith("source_disagrees: OCC's report of 2021-04-05")
    [finding] = findings(ledger)
    stated(ledger, "2021-04-06", OTHER)
    assert findings(ledger) == findings(ledger, root="QAA1") == [finding]
    assert ledger.verify().ok


def test_only_a_later_statement_of_the_same_source_clears_a_difference(holding):
    ledger = holding(MEMO)
    stated(ledger, "2021-04-05", OTHER)
    stated(ledger, "2021-04-01", OURS)
    ledger.reconcile([master("root,deliverable", f"QAA1,{OURS}")], on="2021-04-06")
    stated(ledger, "2021-04-07", "1 QZZ", root="QZZ1")
    assert (len(findings(ledger)), confirmed(ledger)) == (1, ["security_master 2021-04-06"])
    stated(ledger, "2021-04-08", OURS)
    assert findings(ledger) == warnings(ledger, "QAA1", "2021-04-05") == []
    assert len(findings(ledger, known_on="2021-04-07")) == 1


def test_a_file_issued_again_for_its_day_replaces_the_first(holding):
    ledger = holding(MEMO)
    ledger.reconcile([report("2021-04-05", {"QAA1": each}) for each in (OTHER, OURS)])
    assert len(findings(ledger)) == 1
    ledger.reconcile([report("2021-04-05", {"QAA1": OURS, "QZZ1": "1 QZZ"})])
    assert findings(ledger) == []


def test_a_memo_its_void_and_an_undo_change_agreement_at_once(holding):
    ledger = holding(MEMO)
    stated(ledger, "2021-04-05", OTHER)
    ingest(ledger, adjustment(80002, "2021-03-22", "QAA1", "2021-03-29", OTHER))
    assert (findings(ledger), confirmed(ledger)) == ([], ["occ 2021-04-05"])
    void = ledger.void(80002, reason="sent in error")
    assert (len(findings(ledger)), confirmed(ledger)) == (1, [])
    ledger.undo(void.events[0].position, reason="it was right")
    assert (findings(ledger), confirmed(ledger)) == ([], ["occ 2021-04-05"])


def test_the_order_of_arrival_does_not_matter(new_db):
    days = {"2021-04-05": OURS, "2021-04-06": OTHER, "2021-04-07": OTHER}
    said = []
    for order in list(permutations([None, *days]))[::3]:
        with Ledger(new_db(), actor="ana") as ledger:
            for day in order:
                stated(ledger, day, days[day]) if day else ingest(ledger, MEMO)
            said.append(to_json([findings(ledger), *(ledger.deliverable("QAA1", day) for day in days)]))
            assert ledger.verify().ok
    assert said == [said[0]] * 8


def test_a_lag_of_one_business_day_is_no_difference(holding):
    # The 2nd was Good Friday.
    ledger = holding(MEMO, adjustment(80002, "2021-03-22", "QAA1", "2021-04-05", OTHER))
    assert "lags" in stated(ledger, "2021-04-05", OURS).message
    assert findings(ledger) == confirmed(ledger) == []
    assert stated(ledger, "2021-04-05", "1 QAA").result == stated(ledger, "2021-04-06", OURS).result == "differs"


@pytest.mark.parametrize("published", ["2021-04-01", "2021-04-06"])
def test_a_source_may_lag_behind_a_roots_first_adjustment(holding, published):
    ledger = holding(adjustment(80001, published, "QAA", "2021-04-06", "$356", kind="Cash Settlement"))
    assert "lags" in stated(ledger, "2021-04-06", "100 QAA", "QAA").message
    assert stated(ledger, "2021-04-07", "100 QAA", "QAA").result == "differs"


def test_on_the_effective_date_no_source_can_have_cash_that_is_priced_later(holding):
    basket = "6 QAA + lieu 0.25 QAA"
    ledger = holding(
        adjustment(80001, "2021-03-01", "QAA>QAA1", "2021-03-10", basket),
        cash_in_lieu(80002, "2021-03-15", "QAA1", "2021-03-10", basket, "40.00", cites=[80001]),
    )
    results = [stated(ledger, day, "6 QAA").result for day in ("2021-03-10", "2021-03-15", "2021-03-16")]
    assert results == ["cannot_compare", "cannot_compare", "differs"]


def test_a_figure_for_an_unpriced_fraction_points_to_a_missing_memo(holding):
    basket = "6 QAA + lieu 0.25 QAA"
    ledger = holding(adjustment(80001, "2021-03-01", "QAA>QAA1", "2021-03-10", basket))
    stated(ledger, "2021-03-12", "6 QAA")
    found = stated(ledger, "2021-03-17", "6 QAA + $10")
    assert "a memo is missing: the likely figure for cash in lieu of 0.25 QAA is $10.00" in found.message
    assert len(findings(ledger)) == 1
    ingest(ledger, cash_in_lieu(80002, "2021-03-15", "QAA1", "2021-03-10", basket, "40.00", cites=[80001]))
    assert (findings(ledger), confirmed(ledger)) == ([], ["occ 2021-03-17"])
    # No source could show the price before its memo.
    assert [stated(ledger, day, "6 QAA").result for day in ("2021-03-15", "2021-03-16")] == [
        "cannot_compare",
        "differs",
    ]


def test_a_root_that_is_only_assumed_standard_can_differ_too(holding):
    ledger = holding(MEMO)
    assert "assumed standard" in stated(ledger, "2021-02-01", OTHER, root="QAA").message
    assert warnings(ledger, "QAA", "2021-02-02") == ["source_disagrees"]


def test_roots_that_the_ledger_lacks_make_one_finding(holding):
    ledger = holding(MEMO)
    found = ledger.reconcile([report("2021-04-05", {"QAA1": OURS} | {f"QZ{n}": "1 QZ" for n in range(70)})])
    assert sum(each.result == "not_in_ledger" for each in found) == 70
    [finding] = ledger.review(codes="roots_not_in_ledger")
    assert "70 of the 71 roots" in finding.message


def test_the_same_file_twice_changes_nothing_and_undo_reverses_it(ledger):
    ingest(ledger, MEMO)
    file = report("2021-04-05", {"QAA1": OTHER})
    first = ledger.reconcile([file, file])
    head = ledger.checkpoint()
    assert (ledger.reconcile([file]), ledger.checkpoint()) == (first[:1], head)
    undone = ledger.undo(head.position, reason="the wrong file")
    assert (undone.act.kind, undone.memos, findings(ledger)) == ("statement", (), [])
    assert len(findings(ledger, recorded_at=head.recorded_at)) == 1
    ledger.reconcile([file])
    assert len(findings(ledger)) == 1
    assert [each.event for each in ledger.audit("QAA1")][-3:] == ["statement_recorded", "undone", "statement_recorded"]
    assert ledger.verify().ok


def test_a_restore_and_a_rebuild_bring_statements_back_without_parsing(holding, db, tmp_path, monkeypatch):
    ledger = holding(MEMO)
    stated(ledger, "2021-04-05", OURS)
    ledger.export(tmp_path / "export.jsonl")
    monkeypatch.delattr("occledger.infra.statements.sources.read_statements")
    with Ledger(db) as restored:
        assert restored.restore(tmp_path / "export.jsonl").originals == 2
        restored.rebuild()
        assert (confirmed(restored), restored.verify().ok) == (["occ 2021-04-05"], True)


def test_the_evidence_pack_holds_the_statements_that_it_cites(holding, tmp_path):
    ledger = holding(MEMO)
    ledger.reconcile([report(f"2021-04-0{day}", {"QAA1": OURS}) for day in range(5, 10)])
    ledger.evidence("QAA1", tmp_path / "pack.zip", on="2021-04-07")
    with zipfile.ZipFile(tmp_path / "pack.zip") as pack:
        pack.extractall(tmp_path)
    assert sorted(each.name[-6:-4] for each in tmp_path.glob("originals/*ess-*")) == ["05", "07", "09"]
    assert "report of 2021-04-07" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert subprocess.run([sys.executable, tmp_path / "check.py"], capture_output=True).returncode == 0


def test_a_dry_run_or_a_refusal_creates_no_ledger(new_db):
    good = report("2021-04-05", {"QAA1": OURS})
    with Ledger(db := new_db(), actor="ana") as ledger:
        assert [each.result for each in ledger.reconcile([good], dry_run=True)] == ["not_in_ledger"]
        with pytest.raises(BadInput, match="empty"):
            ledger.reconcile([good, ("other.txt", b"")])
    assert not Path(db).exists()


def test_the_command_exits_1_on_a_difference_and_2_on_a_refusal(cli, new_db, tmp_path):
    with Ledger(db := new_db(), actor="ana") as ledger:
        ingest(ledger, MEMO)
    for name, day, basket in (("same", "2021-04-05", OURS), ("other", "2021-04-06", OTHER)):
        (tmp_path / name).write_bytes(report(day, {"QAA1": basket})[1])
    ran = cli("reconcile", tmp_path / "same", db, "--db", db, "--json")
    assert (ran.code, "ledger's own file" in ran.err) == (2, True)
    assert {"root", "on", "source", "result", "ours", "theirs", "message"} <= json.loads(ran.out)[0].keys()
    assert cli("deliverable", "QAA1", "--db", db, "--json").json["confirmed_by"] == [
        {"source": "occ", "on": "2021-04-05"}
    ]
    assert "OCC's report of 2021-04-05" in cli("explain", "QAA1", "--db", db).out
    assert [cli("reconcile", tmp_path / name, "--db", db).code for name in ("same", "other")] == [0, 1]
