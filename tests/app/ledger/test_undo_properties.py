"""Seeded runs of acts on seeded histories."""

import os
import random

import pytest

from occledger import RuleBroken
from support.acts import done, empty, some_act
from support.answers import all_it_says
from support.histories import Model, history

SEEDS = range(int(os.environ.get("OCCLEDGER_TEST_SEEDS", "4")))


@pytest.mark.parametrize(("seed", "kind"), [*((seed, "sqlite") for seed in SEEDS), (100, "postgresql")])
def test_any_act_followed_by_its_undo_leaves_the_answers_findings_and_master_as_before(seed, kind, new_db):
    rng = random.Random(seed)
    model = Model(history(rng, issuers=1))
    with empty(new_db(kind)) as ledger:
        before = all_it_says(ledger, model)
        for _ in range(14):
            if not (events := done(ledger, some_act(rng, ledger, model))):
                continue
            after = all_it_says(ledger, model)
            undo = ledger.undo(rng.choice(events), reason="a mistake")
            assert all_it_says(ledger, model) == before
            if rng.random() < 0.7:
                ledger.undo(rng.choice(undo.events).position, reason="no mistake")
                assert all_it_says(ledger, model) == after
                before = after
        assert ledger.verify().ok
        assert all_it_says(ledger, model, recorded_at="now") == before


@pytest.mark.parametrize("seed", SEEDS)
def test_an_earlier_act_is_undone_as_if_it_had_never_been_or_else_refused(seed, new_db):
    rng = random.Random(seed)
    model = Model(history(rng, issuers=1))
    with empty(new_db()) as ledger:
        acts = {}
        for _ in range(10):
            if events := done(ledger, act := some_act(rng, ledger, model)):
                acts[events] = act
        while acts:
            events = rng.choice(list(acts))
            try:
                ledger.undo(events[0], reason="a mistake")
            except RuleBroken as refusal:
                names_a_later_act = int(str(refusal).split()[-2]) > events[-1]
                if events == list(acts)[-1] or not names_a_later_act:
                    raise
                continue
            del acts[events]
            with empty(new_db()) as without:
                for act in acts.values():
                    done(without, act)
                assert all_it_says(ledger, model) == all_it_says(without, model)
        assert ledger.verify().ok
