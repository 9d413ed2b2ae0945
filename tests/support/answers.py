"""All that a ledger says, as plain values to compare."""

from occledger import NoAnswer, to_json
from occledger.ledger.json_output import error_json

LAST_DAY = "2026-01-01"


def asked(query, *arguments, **options):
    try:
        return to_json(query(*arguments, **options))
    except NoAnswer as silence:
        return error_json(silence)


def all_it_says(ledger, model, **bounds):
    """Answers, findings, the master and each memo's standing, without the number of its events."""
    memos = ledger.search(page_size=200, **bounds).memos
    said = {
        "master": ledger.master(history=True, **bounds),
        "upcoming": ledger.upcoming(LAST_DAY, **bounds),
        "findings": [each.id for each in ledger.review(LAST_DAY, **bounds)],
        "memos": {memo.id: to_json(memo) | {"version": None} for memo in memos},
    }
    for root in model.roots():
        days = model.days(root)
        said[root] = [
            asked(ledger.lineage, root, **bounds),
            asked(ledger.timeline, root, **bounds),
            asked(ledger.deliverable, root, days[-1], **bounds),
            asked(ledger.deliverable, root, LAST_DAY, held_on=days[0], **bounds),
        ]
    return said
