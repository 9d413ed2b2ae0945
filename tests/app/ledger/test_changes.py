import datetime as dt
import json
import os
import random
from contextlib import suppress

import msgspec
import pytest

from occledger import BadInput, RuleBroken, to_json
from occledger.domain.events import MemoReceived
from occledger.domain.reading import Reading
from occledger.infra.reader.memo import read_memo
from occledger.infra.store.read_tables import timelines
from occledger.ledger.queries import changes
from support.acts import done, empty, some_act
from support.cases import held, split
from support.findings import notice
from support.histories import Memo, Model, history
from support.memos import adjustment, cash_in_lieu, ingest
from support.statements import report

SEEDS = range(int(os.environ.get("OCCLEDGER_TEST_SEEDS", "4")))
SPIN_OFF = adjustment(82001, "2021-02-01", "ABC>ABC1", "2021-02-10", "100 ABC + 20 XYZ + lieu 0.5 XYZ")
PRICED = cash_in_lieu(82002, "2021-02-15", "ABC1", "2021-02-10", "100 ABC + 20 XYZ + lieu 0.5 XYZ", "10.00")


class Consumer:
    """Another system's copy of the master, kept by applying the changes."""

    def __init__(self, ledger):
        self.ledger, self.rows, self.cursor = ledger, {}, None
        self.catch_up()

    def catch_up(self):
        """Returns the memos of each root that changed."""
        found = to_json(self.ledger.changes(self.cursor))
        for change in found["changes"]:
            assert change["before"] == self.rows.get(change["root"], []) != change["after"]
            self.rows[change["root"]] = change["after"]
        self.cursor = found["cursor"]
        copy = [row for root in sorted(self.rows) for row in self.rows[root]]
        assert copy == to_json(self.ledger.master(history=True))
        return {change["root"]: [memo["number"] for memo in change["memos"]] for change in found["changes"]}


def advisory(number, day, root, cites):
    return notice(number, f"{day:%B %d, %Y}", "Advisory", root, f"For information (See OCC Information Memo #{cites}).")


def with_actions_of_components(rng, written):
    """Adds memos on securities that other roots deliver. Some contradict themselves, and are held."""
    baskets = [(memo, part.split()[-1]) for memo in written if memo.effective for part in memo.basket.split(" + ")]
    delivered = [(memo, ticker) for memo, ticker in baskets if ticker.isalpha()]
    for number, (memo, ticker) in enumerate(rng.choices(delivered, k=5) if delivered else (), 65001):
        day = memo.effective.replace(year=memo.effective.year + 1, day=1)
        options = {"formula": f"{ticker} + 0.9 (NEW)"} if rng.random() < 0.4 else {}
        written.append(Memo(day, ticker, f"{ticker}7", day, f"100 {ticker} + 5 NEW", options, number=number))
    return written


@pytest.mark.parametrize(("seed", "kind"), [*((seed, "sqlite") for seed in SEEDS), (100, "postgresql")])
def test_a_consumer_who_applies_the_changes_always_equals_the_master(seed, kind, new_db):
    rng = random.Random(seed)
    model = Model(with_actions_of_components(rng, history(rng, issuers=2)))
    with empty(new_db(kind)) as ledger:
        eager, lazy, changed = Consumer(ledger), Consumer(ledger), set()
        for step in range(30):
            if rng.random() < 0.25 and (head := ledger.checkpoint().position):
                with suppress(RuleBroken):
                    ledger.undo(rng.randint(max(1, head - 20), head), reason="a mistake")
            elif rng.random() < 0.15:
                about = rng.choice(model.written)
                ingest(ledger, advisory(66001 + step, about.date, rng.choice([about.old, "OTHER"]), about.number))
            else:
                done(ledger, some_act(rng, ledger, model))
            changed.update(eager.catch_up())
            if rng.random() < 0.2:
                lazy.catch_up()
        lazy.catch_up()
        assert changed


def test_late_corrected_void_and_undone_memos_each_show_as_a_change(holding):
    ledger = holding(PRICED)
    consumer = Consumer(ledger)
    assert consumer.catch_up() == {}
    ingest(ledger, SPIN_OFF)
    assert consumer.catch_up() == {"ABC": [82001], "ABC1": [82001]}
    edited = json.loads(ledger.correction_template(82002)) | {"date": "2021-02-16"}
    ledger.correct(82002, json.dumps(edited), reason="misread")
    assert consumer.catch_up()["ABC1"] == [82002]
    void = ledger.void(82002, reason="withdrawn")
    assert consumer.catch_up()["ABC1"] == [82002]
    ledger.undo(void.events[0].position, reason="a mistake")
    assert consumer.catch_up()["ABC1"] == [82002]


def test_a_root_that_leaves_the_master_has_no_rows_after(holding):
    ledger = holding(SPIN_OFF)
    consumer = Consumer(ledger)
    ledger.undo(1, reason="the wrong file")
    assert consumer.catch_up() == {"ABC": [82001], "ABC1": [82001]}
    assert consumer.rows == {"ABC": [], "ABC1": []}


DIVIDEND = adjustment(82004, "2021-02-01", "2XYZ", "2021-02-10", "100 XYZ", kind="Cash Dividend", reduction="1.00")


@pytest.mark.parametrize("news", [split(82003, "2021-06-01", "XYZ", "2021-06-10", 2), held(82003, "2021-06-01", "XYZ")])
@pytest.mark.parametrize(
    ("memo", "root", "edit"),
    [
        (SPIN_OFF, "ABC1", lambda reading: {}),
        (PRICED, "ABC1", lambda reading: {"contracts": [], "cash_in_lieu": []}),
        (DIVIDEND, "2XYZ", lambda reading: {"contracts": [reading["contracts"][0] | {"deliverable": None}]}),
    ],
    ids=["stated", "recited", "assumed"],
)
def test_a_memo_on_a_component_changes_the_root_that_delivers_it(new_db, memo, root, edit, news):
    reading = to_json(read_memo(memo))
    copy = MemoReceived("0" * 64, "0" * 64, "memo.txt", 1, msgspec.convert(reading | edit(reading), Reading))
    with empty(new_db()) as ledger:
        with ledger._journal() as journal:
            journal.change(str(reading["number"]), copy)
        consumer = Consumer(ledger)
        ingest(ledger, news)
        assert consumer.catch_up()[root] == [82003]


def test_a_notice_changes_the_roots_of_the_memo_that_it_cites(holding):
    consumer = Consumer(ledger := holding(SPIN_OFF))
    ingest(ledger, advisory(82005, dt.date(2021, 2, 12), "OTHER", 82001))
    assert consumer.catch_up()["ABC1"] == [82005]
    ledger.signoff(82005, actor="ben")
    assert consumer.catch_up()["ABC1"] == [82005]


def test_a_waiting_proposal_and_its_outcome_each_change_the_roots(holding):
    ledger = holding(SPIN_OFF, PRICED)
    consumer = Consumer(ledger)
    for name in ("ana", "ben"):
        ledger.add_user(name, "admin", password=f"a long password of {name}")
    ana, ben = (ledger.sign_in(name, f"a long password of {name}") for name in ("ana", "ben"))
    ledger.set_four_eyes(True, actor=ana)
    assert consumer.catch_up() == {}
    for decide in (lambda id: ledger.reject(id, reason="no", actor=ben), lambda id: ledger.approve(id, actor=ben)):
        ledger.void(82002, reason="withdrawn", actor=ana)
        assert consumer.catch_up()["ABC1"] == [82002]
        decide(ledger.proposals()[0].id)
        assert consumer.catch_up()["ABC1"] == [82002]


def test_a_statement_that_disagrees_changes_the_root_until_it_is_undone(holding):
    consumer = Consumer(ledger := holding(SPIN_OFF, PRICED))
    ledger.reconcile([report("2021-03-01", {"ABC1": "100 ABC + 21 XYZ + $5.00"})])
    assert consumer.catch_up() == {"ABC1": []}
    assert [each["code"] for each in consumer.rows["ABC1"][-1]["warnings"]] == ["source_disagrees"]
    ledger.undo(ledger.checkpoint().position, reason="the wrong file")
    assert consumer.catch_up() == {"ABC1": []}


def test_roots_that_no_later_event_can_reach_are_not_folded(holding, monkeypatch):
    others = [split(82010 + place, "2021-03-01", root, "2021-03-10", 2) for place, root in enumerate(["QA", "QB"])]
    ledger = holding(SPIN_OFF, *others)
    cursor, folded, fold = ledger.changes().cursor, set(), timelines.fold_groups
    ingest(ledger, PRICED)
    ledger.watch_add("QA")
    ledger.reconcile([report("2021-03-01", {"ABC1": "100 ABC", "QZZ1": "5 QZZ"})])
    monkeypatch.setattr(timelines, "fold_groups", lambda roots, *more: folded.update(roots) or fold(roots, *more))
    assert [change.root for change in ledger.changes(cursor).changes] == ["ABC1"]
    assert "ABC1" in folded <= {"ABC", "ABC1", "XYZ"}


def test_a_cursor_of_another_ledger_or_of_other_rules_is_refused(holding, monkeypatch):
    ledger, longer = holding(SPIN_OFF), holding(SPIN_OFF, PRICED)
    cursor = ledger.changes().cursor
    for asked, foreign in ((longer, cursor), (ledger, longer.changes().cursor)):
        with pytest.raises(BadInput, match="another ledger") as refusal:
            asked.changes(foreign)
        assert refusal.value.code == "stale_cursor"
    for text in ("", "3", cursor[:-1], "9" * 30 + cursor):
        with pytest.raises(BadInput, match="not a cursor"):
            ledger.changes(text)
    monkeypatch.setattr(changes, "VIEW_VERSION", changes.VIEW_VERSION + 1)
    with pytest.raises(BadInput, match="another release"):
        ledger.changes(cursor)


def test_a_cursor_outlives_a_rebuild_and_a_restore(holding, new_db, tmp_path, cli):
    ledger = holding(SPIN_OFF)
    cursor = ledger.changes().cursor
    ingest(ledger, PRICED)
    ledger.rebuild()
    ledger.export(tmp_path / "all.jsonl")
    cli("restore", tmp_path / "all.jsonl", "--db", db := new_db())
    assert cli("changes", "--after", cursor, "--db", db, "--json").json == to_json(ledger.changes(cursor))
    said = " ".join(cli("changes", "--after", cursor, "--db", db).out.split())
    assert "After from 2021-02-10: 100 ABC + 20 XYZ + $5.00 cash" in said
