"""Seeded histories, against a naive model and against each other."""

import random

import pytest

from occledger import Ledger, NoAnswer, to_json
from occledger.ledger.json_output import error_json
from support import sql
from support.histories import Model, history, in_the_models_terms
from support.memos import ingest

SEEDS = range(12)
FEW_SEEDS = range(4)


@pytest.fixture
def ledger_of(new_db, tmp_path):
    opened = []

    def make(texts, kind="sqlite", one_by_one=False):
        ledger = Ledger(new_db(kind), actor="ana")
        opened.append(ledger)
        if one_by_one:
            assert set(ingest(ledger, *texts)) <= {"recorded", "duplicate"}
            return ledger
        folder = tmp_path / f"memos{len(opened)}"
        folder.mkdir()
        for place, text in enumerate(texts):
            (folder / f"{place:04}.txt").write_text(text)
        report = ledger.ingest(folder)
        assert report.needs_review == report.refused == 0, report
        return ledger

    yield make
    for ledger in opened:
        ledger.close()


def asked(query, *arguments, **options):
    try:
        return to_json(query(*arguments, **options))
    except NoAnswer as silence:
        return error_json(silence)


def every_answer(ledger, model, **bounds):
    answers = {}
    for root in model.roots():
        answers[root] = asked(ledger.lineage, root, **bounds), asked(ledger.timeline, root, **bounds)
        days = model.days(root)
        for day in days:
            answers[root, day] = asked(ledger.deliverable, root, day, **bounds)
        answers[root, "held"] = asked(ledger.deliverable, root, days[-1], held_on=days[1], **bounds)
    return answers


def shuffled(rng, items):
    return rng.sample(items, len(items))


@pytest.mark.parametrize("seed", range(30))
def test_the_ledger_agrees_with_the_naive_model(seed, ledger_of):
    rng = random.Random(seed)
    model = Model(history(rng))
    ledger = ledger_of([memo.text() for memo in shuffled(rng, model.written)])
    for root in model.roots():
        days = model.days(root)
        for day in days:
            expected = model.answer(root, day)
            assert in_the_models_terms(ledger, root, day) == expected, (root, day)
            if not isinstance(expected, str):
                held = ledger.deliverable(root, "2026-01-01", held_on=day)
                assert held.root == model.root_after(root, day, held.on)
    edges = {edge for root in model.roots() for edge in ledger.lineage(root).edges}
    assert {(edge.old_root, edge.new_root, edge.effective, edge.memo) for edge in edges} == model.edges()


@pytest.mark.parametrize("seed", SEEDS)
def test_order_repeats_and_unnumbered_twins_change_no_answer(seed, ledger_of):
    rng = random.Random(seed)
    model = Model(history(rng))
    # Some memos never arrive, so that follow-ups and updates lack their originals.
    arrived = [memo for memo in model.written if rng.random() < 0.8]
    texts = [memo.text() for memo in arrived]
    again = [*rng.choices(texts, k=3), *(memo.text(numbered=False) for memo in rng.choices(arrived, k=4))]
    in_disorder = ledger_of(shuffled(rng, texts + again), one_by_one=True)
    assert every_answer(in_disorder, model) == every_answer(ledger_of(texts), model)


@pytest.mark.parametrize("seed", FEW_SEEDS)
def test_a_rebuild_equals_the_incremental_result(seed, db):
    rng = random.Random(seed)
    texts = [memo.text(numbered) for memo in history(rng) for numbered in (True, False) if rng.random() < 0.7]
    with Ledger(db) as ledger:
        ingest(ledger, *shuffled(rng, texts))
        incremental = sql.read_tables(db)
        sql.execute(db, "DELETE FROM ledger_roots", "DELETE FROM ledger_memos", "DELETE FROM ledger_mentions")
        ledger.rebuild()
    assert all(incremental.values())
    assert sql.read_tables(db) == incremental


@pytest.mark.parametrize("seed", SEEDS)
def test_known_on_equals_a_ledger_of_only_the_earlier_memos(seed, ledger_of):
    rng = random.Random(seed)
    model = Model(history(rng, issuers=2))
    day = rng.choice(model.written).date
    whole = ledger_of([memo.text() for memo in shuffled(rng, model.written)])
    earlier = ledger_of([memo.text() for memo in model.written if memo.date <= day])
    assert every_answer(whole, model, known_on=day) == every_answer(earlier, model)


@pytest.mark.parametrize("seed", SEEDS)
def test_recorded_at_equals_the_ledger_as_it_then_was(seed, ledger_of):
    rng = random.Random(seed)
    model = Model(history(rng, issuers=2))
    texts = shuffled(rng, [memo.text(numbered) for memo in model.written for numbered in (True, False)])
    cut = rng.randrange(1, len(texts))
    ledger = ledger_of(texts[:cut])
    then, moment = every_answer(ledger, model), ledger.audit()[-1].recorded_at
    ingest(ledger, *texts[cut:])
    assert every_answer(ledger, model, recorded_at=moment) == then


@pytest.mark.parametrize("seed", FEW_SEEDS)
def test_both_databases_agree(seed, ledger_of):
    rng = random.Random(seed)
    model = Model(history(rng))
    texts = [memo.text() for memo in model.written]
    on_postgresql = ledger_of(shuffled(rng, texts), "postgresql", one_by_one=True)
    on_sqlite = ledger_of(texts)
    assert every_answer(on_postgresql, model) == every_answer(on_sqlite, model)
    day = rng.choice(model.written).date
    assert every_answer(on_postgresql, model, known_on=day) == every_answer(on_sqlite, model, known_on=day)
