"""For each kind of finding: memos that give cause for it, and what a person does to clear it."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from support.memos import adjustment, called_off, cash_in_lieu, ingest

LATER = "2023-01-02"
SPLIT = {"kind": "2 For 1 Stock Split", "divisor": 2, "contracts": 2}
DIVIDEND = {"kind": "Special Cash Dividend", "reduction": "1.50"}
BETWEEN_MEMBERS = "Exercises will settle directly between members."
FRACTION = "33 ABC + lieu 0.3333 ABC"


def merger(number=60001, date="2021-03-01", basket="40 XYZ", roots="ABC>XYZ1", effective="2021-03-15", **options):
    return adjustment(number, date, roots, effective, basket, kind="Merger", **options)


def split(number, date, effective, root="ABC", **options):
    return adjustment(number, date, root, effective, f"100 {root}", **SPLIT, **options)


def priced(number=60005, date="2021-09-15", adjusted="2021-09-08", basket=FRACTION, **options):
    return cash_in_lieu(number, date, "ABC1", adjusted, basket, "2.60", **options)


def remarking(text, remark):
    return text.replace("Disclaimer", f"{remark}\n\nDisclaimer")


def notice(number, date, subject, root, body, update=False):
    mark = "* * * Update * * *\n" if update else ""
    heading = f"#{number}\n\nDate: {date}\n\nSubject: Example Corp. - {subject}\nOption Symbol: {root}\n{mark}"
    return f"{heading}\n{body}\n\nDisclaimer\n\nA fictional memo, for tests.\n"


def correct(ledger, memo, edit=lambda reading: None, **options):
    reading = json.loads(ledger.correction_template(memo))
    edit(reading)
    return ledger.correct(memo, json.dumps(reading), reason="Checked against the PDF", **options)


def ingesting(*texts):
    return lambda ledger: ingest(ledger, *texts)


def voiding(memo):
    return lambda ledger: ledger.void(memo, reason="Sent in error")


def listed(ledger, on=LATER, **options):
    return [(each.code, each.root, each.memo) for each in ledger.review(on, **options)]


def only(ledger, code, on=LATER, **options):
    (found,) = (each for each in ledger.review(on, **options) if each.code == code)
    return found


REVERSE_SPLIT = adjustment(60001, "2021-09-07", "ABC>ABC1", "2021-09-08", FRACTION, kind="Reverse Split")
CONTRADICTORY = merger(formula="0.45 (XYZ)")
BID = merger(effective=None)
SPIN_OFF = adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + 10 XYZ")
ALLOCATED = SPIN_OFF.replace("\nPricing", "Settlement Allocation: ABC: 90%\nXYZ: 10%\n\nPricing")
DELAYED = remarking(merger(), "OCC will delay settlement of the XYZ component of the XYZ1 deliverable.")
RESUMED = notice(
    60002,
    "April 5, 2021",
    "Settlement Update",
    "XYZ1",
    "OCC will no longer delay settlement of XYZ1 exercises during the period of March 15, 2021 through April 5, 2021.",
)


@dataclass(frozen=True)
class Case:
    code: str
    root: str
    memo: int
    # Acknowledgements are stored under this, so no release may change it.
    id: str
    # The day of the memo that gives cause for the finding.
    known: str
    texts: list[str]
    clear: Callable
    prepare: Callable = lambda ledger: None

    def build(self, ledger, order=list):
        ingest(ledger, *order(self.texts))
        self.prepare(ledger)
        return ledger


def _state_the_cash(ledger):
    def edit(reading):
        basket = [{"type": "shares", "symbol": "ABC", "quantity": "33"}, {"type": "cash", "amount": "0.80"}]
        terms = {"instrument": "option", "from": "ABC1", "to": "ABC1", "multiplier": "100", "follow_up": True}
        reading.update(status="read", contracts=[terms | {"deliverable": basket}])

    correct(ledger, 60005, edit, override="The agent's fee came off")
    ledger.signoff(60005, actor="ben")


def _drop_the_terms(ledger):
    only_a_price = {"status": "notice", "contracts": [], "recitals": [], "settlements": []}
    correct(ledger, 60005, lambda reading: reading.update(only_a_price), override="It only gives a price")
    ledger.signoff(60005, actor="ben")


def _approve_as_it_stands(ledger):
    correct(ledger, 60001)
    ledger.signoff(60001, actor="ben")


CASES = [
    Case("memo_held", "ABC", 60001, "f209ffb7a22f", "2021-03-01", [CONTRADICTORY], ingesting(merger())),
    Case(
        "memo_conflict", "ABC", 60001, "df9bcb6f7ddc", "2021-03-01",
        [merger(), merger(basket="45 XYZ")],
        _approve_as_it_stands,
    ),
    Case(
        "stray_copy", "ABC", 60001, "e87f392c51bd", "2021-03-01",
        [merger(), merger(basket="45 XYZ", formula="0.5 (XYZ)")],
        _approve_as_it_stands,
    ),
    Case(
        "correction_unsigned", "ABC", 60001, "7c58bb48eaec", "2021-03-01",
        [merger(), merger(None)],
        lambda ledger: ledger.signoff(60001, actor="ben"),
        prepare=lambda ledger: correct(ledger, 60001, lambda reading: reading.update(issuer="Example Corporation")),
    ),
    Case(
        "conflicting_terms", "ABC", 60002, "6d9a9faab909", "2021-03-02",
        [merger(), merger(60002, "2021-03-02", "45 XYZ")],
        voiding(60001),
    ),
    Case(
        "possible_repeat", "ABC", 60002, "ab88a6af7335", "2021-03-02",
        [split(60001, "2021-03-01", "2021-03-15"), split(60002, "2021-03-02", "2021-03-18")],
        voiding(60001),
    ),
    Case(
        "unmatched_update", "ABC", 60003, "9064caba0e25", "2021-03-10",
        [
            split(60001, "2021-03-01", "2021-03-25"),
            adjustment(60003, "2021-03-10", "ABC", "2021-03-17", "100 ABC", update=True, **DIVIDEND),
        ],
        ingesting(adjustment(60002, "2021-03-02", "ABC", "2021-03-15", "100 ABC", **DIVIDEND)),
    ),
    Case(
        "update_without_terms", "ABC", 60002, "5aea67f16be3", "2021-03-05",
        [merger(), notice(60002, "March 5, 2021", "Broker-To-Broker Settlement", "ABC", BETWEEN_MEMBERS, True)],
        voiding(60002),
    ),
    Case(
        "notice_unchecked", "ABC", 60002, "6a7f7b4f3856", "2021-03-05",
        [merger(), notice(60002, "March 5, 2021", "Advisory", "ABC", "This is for the information of members.")],
        lambda ledger: ledger.signoff(60002, actor="ben"),
    ),
    Case(
        "perhaps_called_off", "ABC", 60002, "8f64794bad90", "2021-03-19",
        [merger(), called_off(60002, "2021-03-19", "ABC")],
        lambda ledger: correct(ledger, 60002, lambda reading: reading.update(cites=[60001]))
        and ledger.signoff(60002, actor="ben"),
    ),
    Case(
        "sibling_changed", "2ABC", 60002, "bc8730e05045", "2021-03-10",
        [merger(roots="ABC>XYZ1,2ABC>2XYZ1"), merger(60002, "2021-03-10", "41 XYZ", update=True)],
        ingesting(merger(60003, "2021-03-11", "41 XYZ", "2ABC>2XYZ1", update=True)),
    ),
    Case(
        "overtaken", "ABC", 60001, "bf0bed5bff81", "2021-03-05",
        [
            split(60001, "2021-03-01", "2021-03-25"),
            adjustment(60002, "2021-03-05", "ABC>DEF", "2021-03-08", "100 DEF", kind="Symbol Change"),
        ],
        ingesting(split(60003, "2021-03-12", "2021-03-25", "DEF")),
    ),
    Case(
        "component_changed", "XYZ1", 60002, "d9f2333d3023", "2022-05-02",
        [merger(), split(60002, "2022-05-02", "2022-05-16", "XYZ")],
        ingesting(adjustment(60003, "2022-05-02", "XYZ1", "2022-05-16", "80 XYZ", kind="Further Adjustment")),
    ),
    Case(
        "cited_memo_missing", "ABC1", 60001, "5a833db1e1fd", "2021-09-15",
        [priced(cites=[60001, 23707, 23988])],
        ingesting(REVERSE_SPLIT),
    ),
    Case(
        "update_without_original", "ABC", 60002, "1a1f3c60bb82", "2021-03-10",
        [merger(60002, "2021-03-10", "41 XYZ", update=True)],
        ingesting(merger()),
    ),
    Case(
        "final_memo_missing", "ABC", 60005, "226d872c4817", "2021-09-15",
        [adjustment(60000, "2021-09-01", "ABC>ABC1", None, FRACTION, kind="Reverse Split"), priced()],
        ingesting(REVERSE_SPLIT),
    ),
    Case("missing_memo", "ABC1", 60005, "a5cd44dbcc1f", "2021-09-15", [priced()], ingesting(REVERSE_SPLIT)),
    Case(
        "expiration_unknown", "ABC", 60001, "2af043f270a6", "2021-03-01",
        [merger(basket="$2200", roots="ABC")],
        ingesting(merger(60002, "2021-03-10", "$2200", "ABC", update=True, expiration="2021-04-16")),
    ),
    Case("cash_in_lieu_unpriced", "ABC1", 60001, "bd98cace482d", "2021-09-07", [REVERSE_SPLIT], ingesting(priced())),
    Case(
        "quantity_open", "XYZ1", 60001, "23ddfcb3def7", "2021-03-01",
        [merger(basket="~40 XYZ")],
        ingesting(merger(60002, "2021-03-19", "41 XYZ", update=True)),
    ),
    Case("settlement_delayed", "XYZ1", 60001, "1f1285ceffac", "2021-03-01", [DELAYED], ingesting(RESUMED)),
    Case(
        "allocation_open", "ABC1", 60001, "96ba09975ab0", "2021-03-01",
        [SPIN_OFF],
        ingesting(ALLOCATED.replace("#60001", "#60002").replace("03/15/21", "03/15/21\n* * * Update * * *")),
    ),
    Case(
        "anticipated_stale", "ABC", 60001, "8c5038a241ed", "2021-03-01",
        [BID],
        ingesting(merger(60002, "2021-06-01", effective="2021-06-02")),
    ),
    Case(
        "recital_differs", "ABC", 60005, "b599bf871bfb", "2021-09-15",
        [
            adjustment(60001, "2021-09-07", "ABC>ABC1", "2021-09-08", "33 ABC + $0.87", kind="Reverse Split"),
            priced(adjusted="2021-06-01"),
        ],
        voiding(60005),
    ),
    Case(
        "deliverable_restated", "ABC1", 60005, "aa3dcf03b59b", "2021-09-15",
        [REVERSE_SPLIT, priced().replace("Multiplier: 100", "Multiplier: 33").partition("Pricing")[0] + "Disclaimer"],
        lambda ledger: voiding(60005)(ledger) and ingest(ledger, priced(60006, "2021-09-16")),
    ),
    Case(
        "deliverable_not_restated", "ABC1", 60005, "a840aa3f5b65", "2021-09-15",
        [REVERSE_SPLIT, priced(basket="33 ABC + lieu 0.3 ABC")],
        _state_the_cash,
        prepare=_drop_the_terms,
    ),
]  # fmt: skip
