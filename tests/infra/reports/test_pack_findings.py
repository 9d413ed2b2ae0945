import datetime as dt
import io
import json
import zipfile

import pytest

from occledger.ledger.queries import answer_history
from support.memos import SAMPLES, adjustment, ingest


def pack(ledger, root, **options):
    ledger.evidence(root, out := io.BytesIO(), **options)
    with zipfile.ZipFile(out) as files:
        return json.loads(files.read("report.json")), files.read("report.html").decode()


def test_a_pack_lists_findings_and_missing_memos_as_they_stood(holding):
    ledger = holding((SAMPLES / "aiv1.txt").read_text(encoding="utf-8"))
    then, [cited] = ledger.checkpoint().recorded_at, ledger.review(codes="cited_memo_missing")
    ledger.acknowledge(cited.id, reason="Asked OCC for <it>")
    for bounds, is_acknowledged in (({}, True), ({"recorded_at": then}, False)):
        report, page = pack(ledger, "AIV1", **bounds)
        assert report["missing_memos"] == [47936]
        assert "The ledger lacks <b>#47936</b>" in page
        assert [bool(x["acknowledgement"]) for x in report["findings"] if x["id"] == cited.id] == [is_acknowledged]
        assert ("Asked OCC for &lt;it&gt;" in page) == is_acknowledged


def test_a_value_is_quoted_with_its_line(holding):
    text = adjustment(1001, "2024-03-01", "ABC>ABC1", "2024-03-04", "50 ABC")
    report, page = pack(holding(text), "ABC1")
    [value] = (x for x in report["chapters"][-1]["explanation"]["values"] if x["name"] == "multiplier")
    assert value["line_text"] == text.split("\n")[value["line"] - 1] == "New Multiplier: 100"
    assert f"Line {value['line']}:</span> <q>New Multiplier: <b>100</b></q>" in page


@pytest.mark.parametrize("on", ["1999-01-04", "2000-01-20", "2001-06-01", "2010-01-04"])
def test_a_long_history_loses_no_change_after_the_steps_that_it_says_it_leaves_out(holding, monkeypatch, on):
    days = [dt.date(2000, 1, 3) + dt.timedelta(60 * n) for n in range(16)]
    memos = [adjustment(1000 + n, x, "ABC1", x + dt.timedelta(7), f"100 ABC + ${n + 1}.00") for n, x in enumerate(days)]
    ledger = holding()
    ingest(ledger, *memos)
    ledger.void(1008, reason="A draft")
    ledger.undo(ledger.audit(kind="voided")[0].position, reason="It was no draft")
    whole = pack(ledger, "ABC1", on=on)[0]
    monkeypatch.setattr(answer_history, "_MOST_STEPS", 5)
    short, page = pack(ledger, "ABC1", on=on)
    assert ("This leaves out" in page) == (on > "2001")
    for order in ("published", "recorded"):
        first = 1000 + short[f"earlier_{order}"]
        assert short[f"as_{order}"] == [x for x in whole[f"as_{order}"] if x["events"][0]["memo"] >= first]
