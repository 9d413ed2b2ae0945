"""The stored queue, against the pass over the whole ledger."""

import datetime as dt
import random
from collections import Counter
from contextlib import suppress

import pytest
from msgspec.structs import replace

from occledger import Ledger, LedgerError
from occledger.infra.store.read_tables import review_queue
from occledger.ledger.acts import intake
from occledger.ledger.queries.review import Selection, queue
from occledger.projections.findings.order import by_memo, rank
from support import sql
from support.histories import Model, history
from support.memos import ingest
from support.statements import report


def held(text):
    return text.replace("Disclaimer", "Strike prices will be altered as set out elsewhere.\n\nDisclaimer", 1)


def assert_equals_the_full_pass(ledger, rng, day, root):
    every = ledger.review(day, include_acknowledged=True)
    assert ledger.upcoming(day) == ledger.upcoming(day, known_on="2999-01-01")
    with ledger._snapshot() as snapshot:
        replayed = [row for rows in review_queue.replay(snapshot.connection) for row in rows]
        assert sorted(review_queue.stored_rows(snapshot.connection)) == sorted(replayed)
        codes = [each.code for each in rng.sample(every, min(2, len(every)))]
        narrowed = {"acknowledged": True}, {"root": root}, {"watched_only": True}, {"codes": codes}, {"by_memo": True}
        for wanted, limit in ((Selection(), 1000), (Selection(), 2), (Selection(**rng.choice(narrowed), skip=1), 4)):
            listed = [x for x in every if bool(x.acknowledgement) == wanted.acknowledged]
            listed = [x for x in listed if wanted.root in (None, *x.roots) and x.watched >= wanted.watched_only]
            found = [x for x in listed if x.code in (wanted.codes or [x.code])]
            found = by_memo(found) if wanted.by_memo else found
            expected = found[wanted.skip : limit], Counter(x.code for x in listed)
            assert queue(snapshot, day, limit, wanted) == expected
    return every


def act_at_random(db, seed):
    rng = random.Random(seed)
    model = Model(history(rng))
    arriving, arrived, every = rng.sample(model.written, len(model.written)), [], []

    def arrive():
        arrived.append(arriving.pop() if arriving else rng.choice(arrived))
        text = arrived[-1].text(numbered=rng.random() < 0.85)
        ingest(ledger, held(text) if rng.random() < 0.15 else text)

    def correct():
        memo = rng.choice(arrived)
        reading = ledger.show(memo.number).reading
        ledger.correct(memo.number, replace(reading, cites=(), update=not reading.update), reason="Read again")

    acts = [
        correct,
        lambda: ledger.void(rng.choice(arrived).number, reason="Withdrawn"),
        lambda: ledger.undo(ledger.checkpoint().position, reason="A slip"),
        lambda: every and ledger.acknowledge(rng.choice(every).id, reason="Seen"),
        lambda: ledger.reconcile([report(str(day), {root: "7 QZZ", "QZZ1": "5 QZZ"})]),
        lambda: ledger.watch_add(root),
    ]
    with Ledger(db, actor="ana") as ledger:
        arrive()
        for _ in range(30):
            root = rng.choice(model.roots())
            day = rng.choice([*model.days(root), dt.date(2026, 1, 2)])
            with suppress(LedgerError):
                rng.choice([arrive, rng.choice(acts)])()
            every = assert_equals_the_full_pass(ledger, rng, day, root)
        assert every
        assert ledger.verify().problems == ()


@pytest.mark.parametrize("seed", range(4))
def test_after_any_acts_the_stored_queue_equals_the_full_pass(new_db, seed):
    act_at_random(new_db("sqlite"), seed)


def test_the_stored_queue_is_the_same_on_postgresql(new_db):
    act_at_random(new_db("postgresql"), 4)


def test_verify_finds_a_finding_missing_from_the_queue_and_rebuild_restores_it(db):
    with Ledger(db) as ledger:
        ingest(ledger, held(history(random.Random(1))[0].text()))
        sql.execute(db, "DELETE FROM ledger_mentions WHERE term >= 'queue:kind:' AND term < 'queue:kind:z'")
        assert {each.code for each in ledger.verify().problems} == {"projection_missing"}
        ledger.rebuild()
        assert ledger.verify().ok
        assert [each.code for each in ledger.today(limit=5).needs_attention] == ["memo_held"]


def test_a_bulk_load_cut_short_hides_no_finding_and_the_next_ingest_restores_the_queue(db, monkeypatch, tmp_path):
    monkeypatch.setattr(intake, "_BATCH_FILES", 2)
    rng, day = random.Random(5), dt.date(2026, 1, 2)
    model = Model(history(rng))
    texts = [held(each.text()) if place % 3 else each.text() for place, each in enumerate(model.written)]
    files = [tmp_path / f"{place}.txt" for place in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text)

    def stop_in_the_third_batch(outcome):
        if outcome.file.endswith("4.txt"):
            raise KeyboardInterrupt

    with Ledger(db, actor="ana") as ledger:
        with pytest.raises(KeyboardInterrupt):
            ledger.ingest(files, progress=stop_in_the_third_batch)
        with ledger._snapshot() as snapshot:
            assert not review_queue.is_kept(snapshot.connection)
        first, *others = ledger.review(day)
        ledger.acknowledge(first.id, reason="Seen")
        assert others
        assert list(ledger.today(day, limit=1000).needs_attention) == others
        days = [each.date for each in model.written]
        upcoming = [ledger.upcoming(each) for each in days]
        assert upcoming == [ledger.upcoming(each, known_on="2999-01-01") for each in days]
        assert any(upcoming)
        assert ledger.verify().problems == ()
        ledger.ingest(files[:1])
        assert len(assert_equals_the_full_pass(ledger, rng, day, model.roots()[0])) == 1 + len(others)


def test_a_held_memo_that_takes_effect_by_the_next_business_day_precedes_old_findings_on_watched_roots():
    friday, monday, tuesday = (dt.date(2021, 3, day) for day in (5, 8, 9))
    old = rank("cash_in_lieu_unpriced", dt.date(2019, 1, 2), True, friday)
    assert rank("memo_held", monday, False, friday) < old < rank("memo_held", tuesday, False, friday)
