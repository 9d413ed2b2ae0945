"""Which memo stands, where several speak of one root."""

import datetime as dt

from support.memos import adjustment, called_off, delivers, refusal, stages, warnings

SPLIT = {"kind": "2 For 1 Stock Split", "divisor": 2, "contracts": 2}
DIVIDEND = {"kind": "Special Cash Dividend", "reduction": "1.50"}


def effective_days(ledger, root):
    return [str(entry.date) for entry in ledger.timeline(root) if entry.stage == "effective"]


def test_an_update_may_name_another_root_and_date_without_citing_its_original(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + 10 XYZ"),
        adjustment(60002, "2021-03-10", "ABC>DEF1", "2021-03-17", "100 DEF + 11 XYZ", update=True),
    )
    assert delivers(ledger, "ABC", "2021-03-16") == "100 ABC"
    assert delivers(ledger, "DEF1", "2021-03-17") == "100 DEF + 11 XYZ"
    assert "#60002 superseded" in str(refusal(ledger, "ABC1", "2021-03-17"))
    assert ledger.lineage("ABC").chain == ("ABC", "DEF1")
    assert [entry.outcome for entry in ledger.timeline("ABC")] == ["superseded", "applied", "applied"]
    assert delivers(ledger, "ABC1", "2021-03-17", known_on="2021-03-09") == "100 ABC + 10 XYZ"


def test_an_update_after_the_effective_date_corrects_it_from_that_date(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + ~10 XYZ"),
        adjustment(60002, "2021-03-19", "ABC>ABC1", "2021-03-15", "100 ABC + 11 XYZ", update=True),
    )
    assert delivers(ledger, "ABC1", "2021-03-15") == "100 ABC + 11 XYZ"
    assert warnings(ledger, "ABC1", "2021-03-15") == []


def test_an_update_does_not_undo_an_action_that_is_long_past(holding):
    ledger = holding(
        adjustment(60001, "2019-03-01", "ABC", "2019-03-15", "100 ABC", **SPLIT),
        adjustment(60002, "2021-03-10", "ABC", "2021-03-17", "100 ABC", update=True, cites=[60001], **SPLIT),
    )
    assert effective_days(ledger, "ABC") == ["2019-03-15", "2021-03-17"]


def test_an_update_replaces_only_the_pending_action_of_its_kind(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC", "2021-03-25", "100 ABC", **SPLIT),
        adjustment(60002, "2021-03-02", "ABC", "2021-03-15", "100 ABC", **DIVIDEND),
        adjustment(60003, "2021-03-10", "ABC", "2021-03-17", "100 ABC", update=True, **DIVIDEND),
    )
    assert effective_days(ledger, "ABC") == ["2021-03-17", "2021-03-25"]


def test_an_update_of_another_kind_leaves_the_pending_action_and_says_so(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC", "2021-03-25", "100 ABC", **SPLIT),
        adjustment(60003, "2021-03-10", "ABC", "2021-03-17", "100 ABC", update=True, **DIVIDEND),
    )
    assert effective_days(ledger, "ABC") == ["2021-03-17", "2021-03-25"]
    assert warnings(ledger, "ABC", "2021-03-17") == ["unmatched_update"]


def test_an_update_may_put_a_firm_action_back_in_doubt(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + 10 XYZ"),
        adjustment(60002, "2021-03-10", "ABC>ABC1", None, "100 ABC + 10 XYZ", update=True),
    )
    assert refusal(ledger, "ABC1", "2022-01-03").code == "not_effective"


def test_the_same_split_under_two_numbers_applies_once(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC", "2021-03-15", "100 ABC", **SPLIT),
        adjustment(60002, "2021-03-02", "ABC", "2021-03-15", "100 ABC", **SPLIT),
    )
    assert effective_days(ledger, "ABC") == ["2021-03-15"]
    assert [source.number for source in ledger.deliverable("ABC", "2021-03-15").sources] == [60001, 60002]


def test_different_terms_for_one_day_without_an_update_carry_a_warning(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + 10 XYZ"),
        adjustment(60002, "2021-03-02", "ABC>ABC1", "2021-03-15", "100 ABC + 12 XYZ"),
    )
    assert delivers(ledger, "ABC1", "2021-03-15") == "100 ABC + 12 XYZ"
    assert warnings(ledger, "ABC1", "2021-03-15") == ["conflicting_terms"]


def test_a_dividend_and_a_split_on_one_day_both_apply(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC", "2021-03-15", "100 ABC", **DIVIDEND),
        adjustment(60002, "2021-03-02", "ABC", "2021-03-15", "100 ABC", **SPLIT),
    )
    held = ledger.deliverable("ABC", "2021-03-15", held_on="2021-03-12")
    assert [source.number for source in held.sources] == [60001, 60002]


def test_the_same_adjustment_days_apart_carries_a_warning(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC", "2021-03-15", "100 ABC", **SPLIT),
        adjustment(60002, "2021-03-02", "ABC", "2021-03-18", "100 ABC", **SPLIT),
    )
    assert warnings(ledger, "ABC", "2021-03-18", held_on="2021-03-01") == ["possible_repeat"]


def test_a_dividend_does_not_fulfil_an_anticipated_merger(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>XYZ1", None, "40 XYZ", kind="Merger"),
        adjustment(60002, "2021-04-01", "ABC", "2021-04-15", "100 ABC", **DIVIDEND),
    )
    assert warnings(ledger, "ABC", "2021-05-03") == ["anticipated"]


def test_a_closed_merger_ends_every_bid(holding):
    bids = (
        adjustment(60001, "2021-03-01", "ABC>XYZ1", None, "40 XYZ", kind="Merger"),
        adjustment(60002, "2021-03-09", "ABC>DEF1", None, "50 DEF", kind="Merger"),
    )
    assert warnings(holding(*bids), "ABC", "2021-04-01") == ["anticipated", "anticipated"]
    ledger = holding(*bids, adjustment(60003, "2021-06-01", "ABC>DEF2", "2021-06-02", "55 DEF", kind="Merger"))
    assert ledger.lineage("ABC").anticipated == ()


def test_an_anticipated_action_can_be_called_off(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>XYZ1", None, "40 XYZ", kind="Merger"),
        called_off(60002, "2021-05-03", "ABC"),
    )
    assert stages(ledger, "ABC") == ["2021-03-01 anticipated", "2021-05-03 called_off"]
    assert warnings(ledger, "ABC", "2021-06-01") == []
    assert warnings(ledger, "ABC", "2021-06-01", known_on="2021-05-02") == ["anticipated"]
    assert "called off" in str(refusal(ledger, "XYZ1", "2021-06-01"))


def test_a_root_that_an_update_forgets_is_flagged(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>ABC1,2ABC>2ABC1", "2021-03-15", "100 ABC + 10 XYZ"),
        adjustment(60002, "2021-03-10", "ABC>ABC1", "2021-03-15", "100 ABC + 11 XYZ", update=True),
    )
    assert "sibling_changed" in warnings(ledger, "2ABC1", "2021-03-15")


def test_an_announced_action_is_not_effective_before_its_day(holding):
    soon = dt.datetime.now(dt.UTC).date() + dt.timedelta(days=30)
    ledger = holding(adjustment(60001, soon - dt.timedelta(days=40), "ABC>ABC1", soon, "100 ABC + 10 XYZ"))
    assert [entry.stage for entry in ledger.timeline("ABC")] == ["announced"]
    assert refusal(ledger, "ABC1", None).code == "not_effective"
    assert ledger.deliverable("ABC1", soon).stage == "effective"
