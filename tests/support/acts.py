"""Acts chosen at random, for seeded runs on seeded histories."""

import json
from contextlib import suppress

from msgspec.structs import replace

from occledger import Ledger, LedgerError
from occledger.domain.events import MemoReread
from support.answers import LAST_DAY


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
