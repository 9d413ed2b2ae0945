"""Memos that state only a change, from their words to the answers."""

import json
from itertools import permutations

import pytest

from occledger import Ledger
from occledger.infra.reader.memo import read_memo
from occledger.web.display import correction_form
from support.memos import adjustment, cash_in_lieu, delivers, ingest, refusal, warnings


def notice(title, root, body, number=60002, date="March 8, 2021", heading=""):
    top = f"#{number}\n\nDate: {date}\n\nSubject: Example Corp. - {title}\nOption Symbol: {root}\n{heading}"
    return f"{top}\n{body}\n\nDisclaimer\n\nA fictional memo, for tests.\n"


def later(title, body, **given):
    return notice(title, "ABC1", body, **{"date": "March 22, 2021"} | given)


def first(basket, kind="Distribution", roots="ABC>ABC1", day="2021-03-10"):
    return adjustment(60001, "2021-03-01", roots, day, basket, kind=kind)


SPLIT = first("10 ABC", "Reverse Split")
FRACTION = first("12 ABC + lieu 0.5 ABC", "Reverse Split")
RIGHTS = first("100 ABC + 100 ABCR", "Rights Distribution")
GROSS = first("100 ABC + $300", "Special Dividend").replace("Cash", "Cash, less withholdings, if any", 1)
MOVED = "The reverse split has been rescheduled from March 10, 2021 to March 17, 2021."
POSTPONED = "Example Corp. (ABC) has postponed its reverse split until further notice. No new date has been set."
REMOVED = "The Rights (ABCR) will be removed from the ABC1 deliverable on March 24, 2021."
RENAMED = "Other Works Inc. (XYZ) will change its trading symbol to XYW effective March 24, 2021."
PRICED = "The cash in lieu price is $8.00 per share. The cash in lieu amount is $4.00 per ABC1 contract."
ADDED = "On March 24, 2021, an additional $50.00 will be added to the ABC1 deliverable, for a total of $350.00."
FIXED = "The net rate is $2.55 per share. The cash in the ABC1 deliverable has been fixed at $255.00."
CASHED = (
    "Beginning March 24, 2021, ABC1 options will be settled in cash at a value of $2.10 per share. "
    "Each ABC1 contract will deliver $21.00 cash."
)
# The first memo, the change, and what ABC1 delivers on March 11 and on March 25.
BASKETS = {
    "priced": (FRACTION, PRICED, "12 ABC + $4.00 cash", "12 ABC + $4.00 cash"),
    "rounded": (FRACTION, "Fractional shares will be rounded up to the nearest whole share.", "13 ABC", "13 ABC"),
    "fixed": (GROSS, FIXED, "100 ABC + $255.00 cash", "100 ABC + $255.00 cash"),
    "added": (first("100 ABC + $300"), ADDED, "100 ABC + $300.00 cash", "100 ABC + $350.00 cash"),
    "cashed": (SPLIT, CASHED, "10 ABC", "$21.00 cash"),
    "removed": (RIGHTS, REMOVED, "100 ABC + 100 ABCR", "100 ABC"),
    "renamed": (first("100 ABC + 5 XYZ"), RENAMED, "100 ABC + 5 XYZ", "100 ABC + 5 XYW"),
    "extended": (
        RIGHTS,
        "The Rights (ABCR) have been extended to April 9, 2021.",
        "100 ABC + 100 ABCR",
        "100 ABC + 100 ABCR",
    ),
}


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "ledger.db") as opened:
        yield opened


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("name", BASKETS)
def test_a_change_to_a_deliverable_applies_in_either_order_and_only_once_published(ledger, name, order):
    original, body, before, after = BASKETS[name]
    ingest(ledger, *[original, later("Further Information", body)][::order])
    assert (delivers(ledger, "ABC1", "2021-03-11"), delivers(ledger, "ABC1", "2021-03-25")) == (before, after)
    assert set(warnings(ledger, "ABC1", "2021-03-25")) <= {"expiration_unknown"}
    assert [each.number for each in ledger.deliverable("ABC1", "2021-03-25", known_on="2021-03-21").sources] == [60001]


@pytest.mark.parametrize("name", BASKETS)
def test_a_change_without_its_original_is_warned_of(ledger, name):
    ingest(ledger, later("Further Information", BASKETS[name][1]))
    assert [each.code for each in refusal(ledger, "ABC1", "2021-03-25").warnings] == ["unmatched_update"]
    assert "unmatched_update" in {each.code for each in ledger.review()}


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("priced", "$4.00", "$4.10"),
        ("fixed", "$255.00", "$256.00"),
        ("added", "$350.00", "$450.00"),
        ("cashed", "$21.00", "$42.00"),
        ("removed", "(ABCR)", "(ABCW)"),
        ("renamed", "(XYZ)", "(XYQ)"),
    ],
)
def test_a_change_that_does_not_fit_the_deliverable_warns_and_changes_nothing(ledger, name, right, wrong):
    ingest(ledger, BASKETS[name][0])
    before = delivers(ledger, "ABC1", "2021-03-25")
    ingest(ledger, later("Further Information", BASKETS[name][1].replace(right, wrong)))
    assert delivers(ledger, "ABC1", "2021-03-25") == before
    assert "unmatched_update" in warnings(ledger, "ABC1", "2021-03-25")


@pytest.mark.parametrize(
    "doubt",
    [
        "{} This is subject to approval.",
        "If the court agrees, {}",
        "It is not true that {}",
        "OCC expects that {}",
        "{} ABC1 = ABC + 0.50",
    ],
)
@pytest.mark.parametrize("body", [MOVED, POSTPONED, *(each[1] for each in BASKETS.values())])
def test_a_change_in_doubt_is_not_read(body, doubt):
    assert read_memo(later("Further Information", body)).amended
    for text in (doubt.format(body), body.replace(".", ", unless OCC decides otherwise.")):
        assert not read_memo(later("Further Information", text)).amended


@pytest.mark.parametrize(
    ("title", "body"),
    [
        ("Reverse Split", "The reverse split has not been postponed."),
        ("Reverse Split", "The reverse split may be postponed."),
        ("Reverse Split", "The dividend has been postponed."),
        ("Reverse Split", "Other Works Inc. (XYZ) has postponed its reverse split."),
        ("Reverse Split Cancelled", POSTPONED),
        ("Reverse Split", f"{MOVED} ABC options will be adjusted on March 18, 2021."),
        ("Reverse Split", f"{MOVED} {POSTPONED}"),
        ("Reverse Split", "The correct ratio is 1-for-30, not 1-for-10."),
        ("Reverse Split", "The correct ratio is 1-for-20."),
        ("Merger", "The merger was completed today. ABC options will be adjusted on March 9, 2021."),
        ("Special Dividend", "The cash in the ABC deliverable is $300.00."),
        ("Reverse Split", "The correct ratio is 1-for-20. Each ABC contract will deliver 4 ABC Common Shares."),
    ],
)
def test_a_change_that_is_denied_or_contradicted_is_held(title, body):
    assert read_memo(notice(title, "ABC", body)).status == "needs_review"


@pytest.mark.parametrize(
    ("change", "body"),
    [
        ("postponed", "The reverse split, previously scheduled for March 10, 2021, has been postponed."),
        ("moved", "The NYSE has changed the ex-date to March 17, 2021. The terms are otherwise unchanged."),
        (
            "confirmed",
            "ABC has completed the merger announced in Memo #60001. The adjustment takes effect on March 9, 2021.",
        ),
        ("new_root", "The adjusted option symbol has been changed from ABC1 to ABC2."),
        ("recounted", "The ratio has been revised to 1-for-20. The new deliverable will be 5 ABC Common Shares."),
        ("rounded_up", "ABC will round fractional shares up. The deliverable is therefore 13 ABC Common Shares."),
        ("removed", "Effective March 9, 2021, the deliverable will no longer include the ABCR Rights."),
        ("extended", "ABC has extended its rights offering. The Rights (ABCR) will now expire on April 9, 2021."),
    ],
)
def test_a_change_is_read_in_other_words(change, body):
    reading = read_memo(notice("Further Information", "ABC", body))
    assert (reading.status, [each.change for each in reading.amended]) == ("notice", [change])


def test_an_action_postponed_and_then_given_a_day_takes_effect_on_that_day(tmp_path):
    memos = SPLIT, notice("Reverse Split", "ABC", POSTPONED), notice("Reverse Split", "ABC", MOVED, 60003, "3/12/2021")
    for place, order in enumerate(permutations(memos)):
        with Ledger(tmp_path / f"{place}.db") as ledger:
            ingest(ledger, *order)
            assert refusal(ledger, "ABC1", "2021-03-16").code == "not_effective"
            assert refusal(ledger, "ABC1", "2021-03-17", known_on="2021-03-09").code == "not_effective"
            answer = ledger.deliverable("ABC1", "2021-03-17")
            assert ({each.number for each in answer.sources}, answer.warnings) == ({60001, 60002, 60003}, ())


def test_a_move_from_another_day_than_the_actions_is_warned_of(ledger):
    ingest(ledger, SPLIT, notice("Reverse Split", "ABC", MOVED.replace("March 10", "March 11")))
    assert warnings(ledger, "ABC1", "2021-03-10") == ["unmatched_update"]


def test_a_change_to_some_roots_of_an_action_warns_on_the_others(ledger):
    ingest(ledger, first("10 ABC", "Reverse Split", "ABC>ABC1, 2ABC>2ABC1"), notice("Reverse Split", "ABC", MOVED))
    assert warnings(ledger, "2ABC1", "2021-03-10") == ["sibling_changed"]


def test_an_abandoned_action_does_not_happen(ledger):
    ingest(ledger, SPLIT, notice("Reverse Split", "ABC", "Example Corp. will not go ahead with the reverse split."))
    assert refusal(ledger, "ABC1", "2021-03-10").code == "not_effective"


def test_only_a_closing_makes_an_anticipated_merger_firm(ledger):
    ingest(ledger, first("40 XYZ", "Merger", "ABC>XYZ1", None))
    ingest(ledger, notice("Merger", "ABC", "The merger has been moved to March 17, 2021."))
    assert refusal(ledger, "XYZ1", "2021-03-18").code == "not_effective"
    closed = "The merger was completed today. ABC options will be adjusted as described in Memo #60001 on 3/18/2021."
    ingest(ledger, notice("Merger", "ABC", closed, 60003, "March 17, 2021"))
    assert delivers(ledger, "XYZ1", "2021-03-18") == "40 XYZ"


def test_a_corrected_root_and_ratio_replace_the_first(ledger):
    root = notice("Reverse Split", "ABC", "The new option symbol will be ABC2, not ABC1.")
    ingest(ledger, SPLIT, root, notice("Reverse Split", "ABC", "The correct ratio is 1-for-20, not 1-for-10.", 60003))
    answer = ledger.deliverable("ABC2", "2021-03-10")
    assert delivers(ledger, "ABC2", "2021-03-10") == "5 ABC"
    assert answer.formula is None or answer.formula.shares["ABC"] * 100 == 5
    assert refusal(ledger, "ABC1", "2021-03-10").code == "unknown_root"


@pytest.mark.parametrize("priced_on", ["2021-03-15", "2021-03-29"])
def test_cash_in_lieu_is_owed_on_both_sides_of_a_change(ledger, priced_on):
    basket = "100 ABC + 5 XYZ + lieu 0.5 XYZ"
    priced = cash_in_lieu(60005, priced_on, "ABC1", "2021-03-10", basket, "8.00", cites=[60001])
    ingest(ledger, first(basket), later("Symbol Change", RENAMED), priced)
    assert delivers(ledger, "ABC1", "2021-03-11") == "100 ABC + 5 XYZ + $4.00 cash"
    assert delivers(ledger, "ABC1", "2021-03-30") == "100 ABC + 5 XYW + $4.00 cash"


def test_an_explanation_quotes_the_change_and_the_terms_that_it_left(ledger):
    ingest(ledger, first("100 ABC + 5 XYZ"), later("Symbol Change", RENAMED))
    values = {each.name: each for each in ledger.explain("ABC1", "2021-03-25").values}
    assert (values["ABC shares"].basis, values["ABC shares"].source.number) == ("quoted", 60001)
    assert values["XYW shares"].basis == "computed"
    assert values["XYW shares"].inputs[0].quote == values["amendment"].quote == RENAMED.rstrip(".")


def test_the_correction_file_and_the_form_keep_an_amendment(ledger):
    ingest(ledger, RIGHTS, later("Rights Expiration", REMOVED))
    edited = correction_form.reading_of(correction_form.filled(json.loads(ledger.correction_template(60002))))
    edited["amendments"][0]["effective"] = "2021-03-26"
    ledger.correct(60002, json.dumps(edited), reason="the day is misprinted")
    assert delivers(ledger, "ABC1", "2021-03-25") == "100 ABC + 100 ABCR"
    assert delivers(ledger, "ABC1", "2021-03-26") == "100 ABC"


def test_a_funds_cash_stays_for_a_day_and_then_lowers_the_strikes():
    note = "On March 11, 2021, all strikes will be reduced by {} and the cash will be removed from the deliverable."
    memo = first("100 ABC + $30", "Cash Distribution", "ABC").replace("Pricing", f"Note: {note}\n\nPricing")
    reading = read_memo(memo.format("0.30"))
    assert reading.status == "read"
    assert [(len(each.deliverable), str(each.strike_reduction)) for each in reading.contracts] == [
        (2, "None"),
        (1, "0.30"),
    ]
    assert read_memo(memo.format("0.35")).status == "needs_review"


def test_a_dividend_by_election_is_undetermined():
    item = "An amount of ABC Shares, cash, or a combination of both, worth $80.00, as paid to non-electing holders"
    choice = "Disclaimer\n\nABC will pay a dividend. Holders may choose to receive the dividend in cash or stock."
    memo = first("100 ABC + $80", "Special Dividend").replace("$80.00 Cash", item).replace("Disclaimer", choice)
    reading = read_memo(memo)
    assert (reading.status, reading.contracts[0].deliverable[1].description) == ("read", item)
