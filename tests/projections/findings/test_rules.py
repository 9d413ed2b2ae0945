"""When a finding is due, and when it would be noise."""

import random

import pytest

from occledger import BadInput, Ledger
from support.findings import (
    ALLOCATED,
    BETWEEN_MEMBERS,
    BID,
    CONTRADICTORY,
    DELAYED,
    FRACTION,
    LATER,
    REVERSE_SPLIT,
    SPIN_OFF,
    correct,
    listed,
    merger,
    notice,
    only,
    priced,
    split,
)
from support.histories import Model, history
from support.memos import adjustment, called_off, ingest

DATED_BID = merger().replace("- Merger", "- Anticipated Merger")


def test_the_samples_show_what_they_lack(samples):
    found = listed(samples)
    assert [memo for code, _, memo in found if code == "cited_memo_missing"] == [47936]
    assert {
        ("cited_memo_missing", "AIV1", 47936),
        ("component_changed", "SNH1", 46275),
        ("update_without_original", "SNH", 46275),
        ("cash_in_lieu_unpriced", "DHC1", 46275),
        ("quantity_open", "FMC1", 44625),
        ("allocation_open", "SNH1", 37964),
        ("anticipated_stale", "BPFH", 48576),
    } <= {*found}
    assert ("allocation_open", "DHC1", 46275) not in found
    assert listed(samples, "2015-12-14", known_on="2015-12-14") == []


@pytest.mark.parametrize(
    ("texts", "code", "options", "eve", "due"),
    [
        ([REVERSE_SPLIT], "cash_in_lieu_unpriced", {}, "2021-09-17", "2021-09-18"),
        ([REVERSE_SPLIT], "cash_in_lieu_unpriced", {"cash_in_lieu_days": 0}, "2021-09-07", "2021-09-08"),
        ([DELAYED], "settlement_delayed", {"cash_in_lieu_days": 3}, "2021-03-17", "2021-03-18"),
        ([merger(basket="~40 XYZ")], "quantity_open", {}, "2021-03-14", "2021-03-15"),
        ([merger(basket="~40 XYZ")], "quantity_open", {"open_days": 5}, "2021-03-19", "2021-03-20"),
        ([SPIN_OFF], "allocation_open", {"open_days": 1}, "2021-03-15", "2021-03-16"),
        ([BID], "anticipated_stale", {}, "2021-04-29", "2021-04-30"),
        ([BID], "anticipated_stale", {"anticipated_days": 7}, "2021-03-07", "2021-03-08"),
        ([DATED_BID], "anticipated_stale", {}, "2021-03-15", "2021-03-16"),
        (
            [merger(), split(60002, "2022-05-02", "2022-05-16", "XYZ")],
            "component_changed",
            {},
            "2022-05-15",
            "2022-05-16",
        ),
    ],
)
def test_a_finding_falls_due_on_its_day_and_keeps_its_id(holding, texts, code, options, eve, due):
    ledger = holding(*texts)
    assert listed(ledger, eve, **options) == []
    assert only(ledger, code, due, **options) == only(ledger, code)


def test_a_late_price_was_overdue_only_by_what_was_known_then(holding):
    ledger = holding(REVERSE_SPLIT, priced(date="2021-10-15"))
    assert listed(ledger, "2021-10-01") == []
    assert listed(ledger, "2021-10-01", known_on="2021-10-01") == [("cash_in_lieu_unpriced", "ABC1", 60001)]


def test_a_fraction_carried_into_a_new_root_is_one_finding_as_old_as_the_fraction(holding):
    renamed = adjustment(60002, "2021-09-14", "ABC1>DEF1", "2021-09-16", FRACTION.replace("ABC", "DEF"))
    ledger = holding(REVERSE_SPLIT, renamed)
    (found,) = ledger.review("2021-09-18")
    assert (found.code, found.roots) == ("cash_in_lieu_unpriced", ("DEF1", "ABC1"))
    assert ledger.review("2021-09-18", root="def1") == ledger.review("2021-09-18", root="ABC1") == [found]


def test_a_root_handed_out_again_has_a_finding_for_each_life(holding):
    again = adjustment(60009, "2022-09-07", "ABC>ABC1", "2022-09-08", FRACTION, kind="Reverse Split")
    found = holding(REVERSE_SPLIT, again).review(LATER, codes="cash_in_lieu_unpriced")
    assert [each.memo for each in found] == [60001, 60009]


def test_a_stated_allocation_is_not_open(holding):
    assert listed(holding(ALLOCATED)) == []


def test_an_action_that_a_memo_or_a_person_calls_off_is_not_stale(holding):
    assert listed(holding(BID, called_off(60002, "2021-05-03", "ABC"))) == []
    ledger = holding(BID)
    ledger.cancel("ABC", reason="The vote failed", known_on="2021-06-01")
    assert listed(ledger) == []
    assert listed(ledger, known_on="2021-05-31") == [("anticipated_stale", "ABC", 60001)]


def test_an_action_before_the_basket_or_after_its_expiry_does_not_overtake_it(holding):
    assert listed(holding(split(60000, "2020-05-01", "2020-05-15", "XYZ"), merger())) == []
    assert listed(holding(merger(expiration="2021-04-16"), split(60002, "2022-05-02", "2022-05-16", "XYZ"))) == []


def test_a_further_adjustment_covers_only_the_action_of_its_own_days(holding):
    ledger = holding(
        merger(),
        split(60002, "2021-05-03", "2021-05-17", "XYZ"),
        split(60003, "2022-05-02", "2022-05-16", "XYZ"),
        adjustment(60004, "2022-05-02", "XYZ1", "2022-05-18", "160 XYZ", kind="Further Adjustment"),
    )
    assert listed(ledger) == [("component_changed", "XYZ1", 60002)]


def test_a_held_memo_is_one_finding_however_many_baskets_it_touches(holding):
    ledger = holding(merger(60000, roots="DEF>ABC2", basket="40 ABC"))
    ingest(ledger, CONTRADICTORY)
    assert listed(ledger) == [("memo_held", "ABC", 60001)]


def test_a_missing_memo_is_one_finding_however_many_cite_it(holding):
    ledger = holding(merger(cites=[59000]), split(60002, "2020-05-01", "2020-05-15", "DEF", cites=[59000]))
    (found,) = ledger.review(LATER)
    assert (found.memo, found.memo_id, found.roots) == (59000, None, ("DEF", "ABC", "XYZ1"))
    assert [source.number for source in found.sources] == [60002, 60001]


def test_what_a_notice_of_many_roots_cites_is_pinned_on_none_of_them(holding):
    body = f"{BETWEEN_MEMBERS} (See OCC Information Memo #59000)"
    (found,) = holding(notice(60002, "March 5, 2021", "Broker-To-Broker Settlement", "ABC/DEF", body)).review(LATER)
    assert (found.memo, found.root, found.roots) == (59000, None, ("ABC", "DEF"))
    assert "a notice: Example Corp. - Broker-To-Broker Settlement" in found.message


def test_a_cited_memo_that_is_held_or_void_is_not_missing(holding):
    ledger = holding(split(60002, "2021-05-03", "2021-05-17", "DEF", cites=[60001]))
    ingest(ledger, CONTRADICTORY)
    assert listed(ledger) == [("memo_held", "ABC", 60001)]
    ledger.void(60001, reason="Not OCC's")
    assert listed(ledger) == []


def test_one_citation_accounts_for_one_of_two_recalled_adjustments(holding):
    ledger = holding(priced(adjusted=("2021-08-02", "2021-09-08"), cites=[60001]))
    assert listed(ledger) == [("cited_memo_missing", "ABC1", 60001), ("missing_memo", "ABC1", 60005)]
    assert "2021-08-02" in only(ledger, "missing_memo").message


def test_an_adjustment_of_an_adjusted_root_shows_that_its_first_memo_is_missing(holding):
    ledger = holding(adjustment(60002, "2022-05-02", "XYZ1", "2022-05-16", "80 XYZ", kind="Further Adjustment"))
    assert listed(ledger) == [("missing_memo", "XYZ1", 60002)]
    ingest(ledger, merger())
    assert listed(ledger) == []


def test_an_update_that_cites_its_missing_original_is_one_finding(holding):
    ledger = holding(merger(60002, "2021-03-10", update=True, cites=[60001]))
    assert listed(ledger) == [("cited_memo_missing", "ABC", 60001)]


def test_an_action_long_past_is_not_the_original_of_an_update(holding):
    ledger = holding(split(60001, "2020-12-01", "2020-12-15"), split(60002, "2021-03-10", "2021-03-17", update=True))
    assert listed(ledger) == [("update_without_original", "ABC", 60002)]


def test_an_update_of_an_anticipated_action_or_of_a_price_has_its_original(holding):
    assert listed(holding(BID, merger(60002, "2021-09-01", effective="2021-09-02", update=True))) == []
    assert listed(holding(REVERSE_SPLIT, priced(), priced(60006, "2021-09-16", update=True))) == []


def test_an_unsigned_correction_names_the_checks_that_it_overrides(holding):
    ledger = holding(merger())

    def other_shares(reading):
        reading["contracts"][0]["deliverable"][0]["quantity"] = "41"

    correct(ledger, 60001, other_shares, override="OCC confirmed 41")
    assert "overrides these checks: the formula" in only(ledger, "correction_unsigned").message


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"open_days": -1}, "open-days"),
        ({"cash_in_lieu_days": "ten"}, "cash-in-lieu-days"),
        ({"codes": "held"}, "memo_held"),
    ],
)
def test_a_bad_option_is_named(holding, options, cause):
    with pytest.raises(BadInput, match=cause):
        holding(BID).review(**options)


@pytest.mark.parametrize("seed", range(2))
def test_findings_depend_on_the_memos_known_and_not_on_their_order_or_the_root_asked_about(new_db, seed):
    rng = random.Random(seed)
    written = [memo for memo in history(rng, issuers=4) if rng.random() < 0.7]
    day = written[len(written) // 2].date
    with Ledger(new_db()) as whole, Ledger(new_db()) as ledger:
        ingest(whole, *(memo.text() for memo in rng.sample(written, len(written))))
        ingest(ledger, *(memo.text() for memo in written if memo.date <= day))
        assert whole.review(LATER, known_on=day) == ledger.review(LATER) != []
        ingest(ledger, *(memo.text() for memo in written if memo.date > day))
        found = ledger.review(LATER)
        assert whole.review(LATER) == found
        for root in Model(written).roots():
            assert ledger.review(LATER, root=root) == [each for each in found if root in each.roots]
