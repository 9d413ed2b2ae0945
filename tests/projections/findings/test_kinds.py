"""What holds for every kind of finding."""

import datetime as dt
import re
from pathlib import Path

import pytest

from occledger import Ledger
from occledger.projections.findings.finding import CODES
from support.findings import CASES, LATER, listed


def now():
    return dt.datetime.now(dt.UTC)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.code)
def test_a_finding_stands_from_its_cause_until_its_remedy_and_the_past_keeps_it(ledger, case):
    before = now()
    (found,) = case.build(ledger).review(LATER)
    assert (found.code, found.root, found.memo, found.id) == (case.code, case.root, case.memo, case.id)
    assert ledger.review(LATER, recorded_at=before) == []

    eve = dt.date.fromisoformat(case.known) - dt.timedelta(days=1)
    assert ledger.review(LATER, known_on=case.known) == [found]
    assert ledger.review(LATER, known_on=eve, codes=case.code) == []

    assert ledger.review(LATER, root=found.roots[-1]) == [found]

    while_open = now()
    seen = ledger.acknowledge(found.id, reason="Seen", actor="cy")
    ledger.rebuild()
    assert ledger.review(LATER) == []
    assert ledger.review(LATER, include_acknowledged=True) == [seen]

    case.clear(ledger)
    assert listed(ledger, include_acknowledged=True) == []
    assert ledger.review(LATER, recorded_at=while_open) == [found]


@pytest.mark.parametrize("case", [case for case in CASES if len(case.texts) > 1], ids=lambda case: case.code)
def test_an_id_does_not_depend_on_the_order_of_ingestion(new_db, case):
    with Ledger(new_db(), actor="ana") as ledger:
        assert [each.id for each in case.build(ledger, reversed).review(LATER)] == [case.id]


def test_every_kind_has_a_case_and_a_line_in_the_manual():
    # These come from an index, a clock or a statement rather than from memos, and are tested with those.
    others = {"listed_memo_missing", "index_capped", "time_order", "source_disagrees", "roots_not_in_ledger"}
    assert {case.code for case in CASES} | others == set(CODES)
    manual = (Path(__file__).parents[3] / "docs" / "review.md").read_text()
    assert re.findall(r"(?m)^\| `([a-z_]+)` \|", manual) == list(CODES)
