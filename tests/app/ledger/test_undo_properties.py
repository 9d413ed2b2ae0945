"""Seeded runs of acts on seeded histories."""

import json
import os
import random
from contextlib import suppress

import pytest
from msgspec.structs import replace

from occledger import Ledger, LedgerError, RuleBroken
from occledger.domain.events import MemoReread
from support.answers import LAST_DAY, all_it_says
from support.histories import Model, history

SEEDS = range(int(os.environ.get("OCCLEDGER_TEST_SEEDS", "4")))


def some_act(rng, ledger, model):
    """A function that does one act, chosen from what this ledger holds, to any ledger."""
    memos = ledger.search(page_size=200).memos
    kinds = ["ingest"] * 3 + ["void", "correct", "renumber", "signoff", "cancel", "acknowledge", "reread"] * bool(memos)
    kind, memo = rng.choice(kinds), rng.choice(memos).id if memos else None
    if kind == "ingest":
        texts = [
            each.text(rng.random() < 0.6) + "\n" * rng.randrange(10**3) for each in rng.choices(model.written, k=3)
        ]
        return lambda to: to.ingest_files([("memo.txt", text.encode()) for text in texts])
    if kind in ("correct", "renumber"):
        numbers = [70001, *(each.number for each in model.written)]
        edit = {"number": rng.choice(numbers)} if kind == "renumber" else {"date": str(rng.choice(model.written).date)}
        return lambda to: to.correct(
            memo, json.dumps(json.loads(to.correction_template(memo)) | edit), reason="why", override="so"
        )
    if kind == "cancel":
        root = rng.choice([each.root for each in ledger.upcoming(LAST_DAY)] or ["NONE"])
        return lambda to: to.cancel(root, reason="why", known_on=LAST_DAY)
    if kind == "acknowledge":
        finding = rng.choice([each.id for each in ledger.review(LAST_DAY)] or ["none"])
        return lambda to: to.acknowledge(finding, reason="why", actor="cy")
    if kind == "reread":
        return lambda to: misread(to, memo)
    reviewer = rng.choice(["ben", "cy"])
    return lambda to: to.void(memo, reason="why") if kind == "void" else to.signoff(memo, actor=reviewer)


def misread(ledger, memo):
    """Today's reader agrees with itself, so this records what another might have read."""
    with ledger._journal() as journal:
        copy = journal.memo(memo).best_copy
        journal.change(memo, MemoReread(copy.original, copy.reader, replace(copy.reading, issuer="Other"), "why"))


def done(ledger, act):
    """The positions of the act's events: none, if it is refused."""
    before = ledger.checkpoint().position
    with suppress(LedgerError):
        act(ledger)
    return range(before + 1, ledger.checkpoint().position + 1)


def empty(db):
    ledger = Ledger(db, actor="ana")
    ledger.ingest([])
    return ledger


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
