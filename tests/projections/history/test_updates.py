"""Which memo stands, where several speak of one root."""

import datetime as dt

from support.memos import adjustment, called_off, delivers, ingest, refusal, stages, warnings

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


FURTHER = {"kind": "Further Adjustment"}
BIDS = (
    adjustment(60001, "2021-03-01", "ABC>XYZ1", None, "40 XYZ", kind="Merger"),
    adjustment(60002, "2021-03-09", "ABC>DEF1", None, "50 DEF", kind="Merger"),
)


def anticipated(ledger, root):
    return [edge.memo for edge in ledger.lineage(root).anticipated]


def test_an_update_of_one_bid_leaves_the_other(holding):
    raised = adjustment(60003, "2021-04-01", "ABC>XYZ2", None, "45 XYZ", kind="Merger", update=True)
    assert anticipated(holding(*BIDS, raised), "ABC") == [60002, 60003]


def test_a_cancellation_that_could_mean_either_bid_ends_neither(holding):
    assert anticipated(holding(*BIDS, called_off(60003, "2021-04-01", "ABC", cites=[60001])), "ABC") == [60002]
    ledger = holding(*BIDS, called_off(60003, "2021-04-01", "ABC"))
    assert anticipated(ledger, "ABC") == [60002, 60001]
    assert "perhaps_called_off" in warnings(ledger, "ABC", "2021-04-01")


def test_a_cancellation_spares_an_adjustment_that_it_cites_as_history(holding):
    ledger = holding(
        BIDS[0],
        adjustment(60002, "2021-03-02", "ABC", "2021-03-15", "100 ABC", **DIVIDEND),
        called_off(60003, "2021-04-01", "ABC", cites=[60002]),
    )
    assert (effective_days(ledger, "ABC"), anticipated(ledger, "ABC")) == (["2021-03-15"], [])


def test_an_update_of_an_anticipated_further_adjustment_leaves_a_firm_one(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC1", None, "100 ABC + 4 DEF", **FURTHER),
        adjustment(60002, "2021-03-02", "ABC1", "2021-03-15", "100 ABC + 10 XYZ + $50.00", **FURTHER),
        adjustment(60003, "2021-03-10", "ABC1", None, "100 ABC + 4 DEF + $50.00", update=True, **FURTHER),
    )
    assert delivers(ledger, "ABC1", "2021-03-15") == "100 ABC + 10 XYZ + $50.00 cash"
    assert warnings(ledger, "ABC1", "2021-03-15") == ["anticipated"]


def test_an_update_that_postpones_a_split_after_its_day_does_not_split_twice(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC", "2021-03-15", "100 ABC", **SPLIT),
        adjustment(60002, "2021-03-16", "ABC", "2021-03-22", "100 ABC", update=True, **SPLIT),
    )
    assert effective_days(ledger, "ABC") == ["2021-03-22"]


def test_an_update_that_comes_late_is_known_by_its_new_root(holding):
    first = adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + 10 XYZ")
    ledger = holding(first, adjustment(60002, "2021-03-16", "ABC>ABC1", "2021-03-22", "100 ABC + 10 XYZ", update=True))
    assert (effective_days(ledger, "ABC"), warnings(ledger, "ABC1", "2021-03-22")) == (["2021-03-22"], [])
    ledger = holding(first, adjustment(60002, "2021-03-16", "ABC>ABC1", None, "100 ABC + 10 XYZ", update=True))
    assert refusal(ledger, "ABC1", "2021-03-22").code == "not_effective"


def test_one_merger_announced_twice_under_two_roots_takes_place_once(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>XYZ1", "2021-03-15", "40 XYZ", kind="Merger"),
        adjustment(60002, "2021-03-10", "ABC>XYZ2", "2021-03-17", "40 XYZ", kind="Merger"),
    )
    assert ledger.lineage("ABC").chain == ("ABC", "XYZ2")
    assert warnings(ledger, "XYZ2", "2021-03-17") == ["conflicting_terms"]
    assert [warning.code for warning in ledger.lineage("ABC").warnings] == ["conflicting_terms"]


def test_one_spin_off_does_not_fulfil_another(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC>ABC1", None, "100 ABC + 10 XYZ"),
        adjustment(60002, "2021-04-01", "ABC>ABC2", "2021-04-15", "100 ABC + 5 DEF"),
    )
    assert anticipated(ledger, "ABC") == [60001]
    assert warnings(ledger, "ABC", "2021-05-03", held_on="2021-04-01") == ["anticipated"]


def test_an_ending_in_cash_fulfils_the_anticipated_one_whatever_its_title(holding):
    ledger = holding(
        adjustment(60001, "2021-03-01", "ABC", None, "~$2200", kind="Liquidation"),
        adjustment(60002, "2021-04-01", "ABC", "2021-04-01", "$2210", kind="Cash Settlement", expiration="2021-04-16"),
    )
    assert warnings(ledger, "ABC", "2021-04-01") == []


def test_a_change_of_strikes_comes_before_any_other_adjustment_of_its_day(holding):
    dividend = adjustment(60002, "2021-03-02", "ABC", "2021-03-15", "100 ABC", **DIVIDEND)
    cash = adjustment(60001, "2021-03-01", "ABC", "2021-03-15", "$2200", kind="Cash Settlement")
    assert delivers(holding(cash, dividend), "ABC", "2021-03-15") == "$2,200.00 cash"
    ledger = holding(adjustment(60001, "2021-03-01", "ABC>ABC1", "2021-03-15", "100 ABC + 10 XYZ"), dividend)
    held = ledger.deliverable("ABC", "2021-03-15", held_on="2021-03-12")
    assert (held.root, [source.number for source in held.sources]) == ("ABC1", [60002, 60001])


def test_a_pending_action_is_updated_under_the_new_name_of_its_root(holding):
    rename = adjustment(60005, "2021-03-10", "ABC>DEF", "2021-03-12", "100 DEF", kind="Symbol Change")
    ledger = holding(
        BIDS[0], rename, adjustment(60009, "2021-06-01", "DEF>XYZ1", "2021-06-02", "40 XYZ", kind="Merger")
    )
    assert warnings(ledger, "XYZ1", "2021-06-02") == []

    split = adjustment(60001, "2021-03-01", "ABC", "2021-03-25", "100 ABC", **SPLIT)
    ledger = holding(split, rename, adjustment(60009, "2021-03-12", "DEF", "2021-03-25", "100 DEF", **SPLIT))
    assert refusal(ledger, "ABC", "2021-03-25").code == "retired"
    assert warnings(ledger, "ABC", "2021-03-25", held_on="2021-03-01") == []

    ledger = holding(split, rename)
    assert refusal(ledger, "ABC", "2021-03-25").code == "retired"
    assert warnings(ledger, "DEF", "2021-03-25") == ["overtaken"]


def test_terms_written_before_an_earlier_adjustment_was_known_are_flagged(holding):
    spin_off = adjustment(60001, "2021-03-01", "ABC1", "2021-03-25", "50 ABC + 5 XYZ", **FURTHER)
    dividend = adjustment(60002, "2021-03-05", "ABC1", "2021-03-15", "50 ABC + $75.00", **FURTHER)
    assert warnings(holding(spin_off, dividend), "ABC1", "2021-03-25") == ["overtaken"]
    update = adjustment(60003, "2021-03-08", "ABC1", "2021-03-25", "50 ABC + 5 XYZ + $75.00", update=True, **FURTHER)
    assert warnings(holding(spin_off, dividend, update), "ABC1", "2021-03-25") == []


def test_a_held_memo_puts_in_doubt_the_root_that_it_may_replace(holding):
    ledger = holding(adjustment(60001, "2021-03-01", "ABC>XYZ1", "2021-03-15", "40 XYZ", kind="Merger"))
    faulty = adjustment(60002, "2021-03-10", "ABC>XYZ2", "2021-03-15", "45 XYZ", update=True, formula="0.4 (XYZ)")
    assert ingest(ledger, faulty) == ["needs_review"]
    assert warnings(ledger, "XYZ1", "2021-03-15") == ["memo_held"]
    assert warnings(ledger, "XYZ1", "2021-03-15", known_on="2021-03-09") == []
