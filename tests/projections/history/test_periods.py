"""A root is a name for a period, not an identity."""

import pytest

from occledger import BadInput
from support.memos import adjustment, delivers, refusal, warnings

RENAME = {"kind": "Name/Symbol Change"}


def test_a_root_handed_out_twice_has_two_lives(holding):
    ledger = holding(
        adjustment(60001, "2016-09-02", "ABC>ABC1", "2016-09-08", "100 ABC + 10 XYZ"),
        adjustment(60002, "2019-06-01", "ABC>ABC1", "2019-06-08", "100 ABC + 20 DEF"),
    )
    assert delivers(ledger, "ABC1", "2019-06-07") == "100 ABC + 10 XYZ"
    assert delivers(ledger, "ABC1", "2019-06-08") == "100 ABC + 20 DEF"
    assert refusal(ledger, "ABC", "2019-06-08", held_on="2016-09-07").code == "gap"


def test_a_ticker_that_passes_to_another_company_joins_no_chains(holding):
    ledger = holding(
        adjustment(60001, "2022-01-20", "MMM>NNN", "2022-01-31", "100 NNN", **RENAME),
        adjustment(60002, "2022-06-01", "ABC>MMM", "2022-06-09", "100 MMM", **RENAME),
    )
    assert refusal(ledger, "MMM", "2022-03-01").code == "retired"
    assert ledger.lineage("ABC").chain == ("ABC", "MMM")
    assert ledger.lineage("NNN").chain == ("MMM", "NNN")
    assert ledger.deliverable("MMM", "2022-07-01", held_on="2022-01-28").root == "NNN"


def test_a_root_that_a_later_memo_adjusts_again_was_relisted(holding):
    merger = adjustment(60001, "2019-06-07", "ABC>XYZ1", "2019-06-10", "14 XYZ", kind="Merger")
    ledger = holding(merger, adjustment(60002, "2022-06-01", "ABC>ABC1", "2022-06-09", "100 ABC + 5 DEF"))
    assert ledger.deliverable("ABC", "2021-01-04").basis == "assumed_standard"
    assert refusal(ledger, "ABC", "2021-01-04", known_on="2021-01-04").code == "retired"


def test_a_retired_root_names_its_latest_successor(holding):
    ledger = holding(
        adjustment(60001, "2020-01-20", "ABC>DEF", "2020-01-31", "100 DEF", **RENAME),
        adjustment(60002, "2022-06-01", "DEF>GHI", "2022-06-09", "100 GHI", **RENAME),
    )
    assert str(refusal(ledger, "ABC", "2023-01-03")).endswith("became DEF on 2020-01-31 (#60001), and later GHI")


def test_roots_that_shift_on_one_day_do_so_together(holding):
    ledger = holding(
        adjustment(60001, "2020-01-20", "ABC>ABC1", "2020-01-31", "100 ABC + 10 XYZ"),
        adjustment(60002, "2020-06-01", "ABC>ABC1", "2020-06-09", "100 ABC + 5 DEF"),
        adjustment(60003, "2020-06-01", "ABC1>ABC2", "2020-06-09", "100 ABC + 10 XYZ + 5 DEF"),
    )
    assert ledger.deliverable("ABC", "2020-06-09", held_on="2020-06-08").root == "ABC1"
    assert ledger.deliverable("ABC", "2020-06-09", held_on="2020-01-30").root == "ABC2"
    assert delivers(ledger, "ABC1", "2020-06-09") == "100 ABC + 5 DEF"


def test_a_root_may_be_created_and_adjusted_on_one_day(holding):
    ledger = holding(
        adjustment(60001, "2020-06-01", "ABC>ABC1", "2020-06-09", "100 ABC + 5 DEF"),
        adjustment(60002, "2020-06-08", "ABC1>XYZ1", "2020-06-09", "30 XYZ + 5 DEF", kind="Merger"),
    )
    assert ledger.deliverable("ABC", "2020-06-09", held_on="2020-06-08").root == "XYZ1"


def test_an_adjusted_root_is_never_assumed_standard(holding):
    ledger = holding(
        adjustment(60001, "2020-06-01", "ABC1", "2020-06-09", "50 ABC + $20.00", kind="Further Adjustment")
    )
    assert refusal(ledger, "ABC1", "2020-06-08").code == "gap"
    assert delivers(ledger, "ABC1", "2020-06-09", held_on="2020-06-08") == "50 ABC + $20.00 cash"


def test_a_root_from_before_2010_is_not_taken_for_a_ticker(holding):
    ledger = holding(adjustment(12001, "2000-10-25", "QAB>QAC", "2000-10-26", "35 XYZ", kind="Merger"))
    assert refusal(ledger, "QAB", "2000-10-25").code == "gap"


def test_consolidated_contracts_join_those_of_the_standard_root(holding):
    ledger = holding(
        adjustment(60001, "2012-09-01", "ABC>ABC2", "2012-09-10", "100 ABC + 100 ABCR", kind="Rights Distribution"),
        adjustment(60002, "2012-10-09", "ABC2>ABC", "2012-10-10", "100 ABC", kind="Position Consolidation"),
    )
    for held_on in ("2012-09-07", "2012-09-20"):
        assert ledger.deliverable("ABC", "2012-10-10", held_on=held_on).root == "ABC"
    assert refusal(ledger, "ABC2", "2012-10-10").code == "retired"


def test_a_cash_merger_ends_with_its_accelerated_expiration(holding):
    merger = adjustment(
        60001, "2021-03-08", "ABC", "2021-03-08", "$2200", kind="Cash Settlement", expiration="2021-03-19"
    )
    ledger = holding(merger)
    answer = ledger.deliverable("ABC", "2021-03-19")
    assert (str(answer.expiration), answer.warnings) == ("2021-03-19", ())
    assert warnings(ledger, "ABC", "2021-03-20") == ["expired"]

    ledger = holding(merger, adjustment(60002, "2024-06-01", "ABC>ABC1", "2024-06-10", "100 ABC + 5 DEF"))
    assert delivers(ledger, "ABC", "2024-06-03") == "100 ABC"
    assert refusal(ledger, "ABC", "2024-06-10", held_on="2021-03-05").code == "gap"


def test_contracts_cannot_be_held_before_they_exist_or_followed_backwards(samples):
    assert refusal(samples, "SNH1", "2016-01-04", held_on="2015-12-01").code == "not_effective"
    with pytest.raises(BadInput, match="after the day asked about"):
        samples.deliverable("SNH", "2015-01-02", held_on="2016-01-04")


def test_a_company_that_takes_a_ticker_does_not_take_its_contracts(holding):
    rename = adjustment(60009, "2021-03-01", "DEF>ABC", "2021-03-02", "100 ABC", **RENAME)
    split = adjustment(60001, "2015-03-01", "ABC", "2015-03-16", "100 ABC", kind="Stock Split", divisor=2, contracts=2)
    ledger = holding(split, rename)
    assert refusal(ledger, "ABC", "2021-03-02", held_on="2015-03-16").code == "gap"

    ledger = holding(adjustment(60008, "2021-03-01", "ABC>ABC1", "2021-03-02", "152 ABC", kind="Merger"), rename)
    assert ledger.lineage("ABC1").chain == ("ABC", "ABC1")
    assert ledger.lineage("DEF").chain == ("DEF", "ABC")


def test_an_anticipated_action_shows_that_its_root_was_listed_again(holding):
    bid = adjustment(60009, "2024-06-03", "ABC>DEF1", None, "50 DEF", kind="Merger")
    for roots, basket in (("ABC>XYZ1", "14 XYZ"), ("ABC", "$2200")):
        ledger = holding(adjustment(60001, "2019-06-07", roots, "2019-06-10", basket, kind="Merger"), bid)
        assert delivers(ledger, "ABC", "2024-06-03") == "100 ABC"
        assert [entry.memo for entry in ledger.timeline("DEF1")] == [60009]


def test_a_root_that_takes_in_another_existed_before(holding):
    ledger = holding(
        adjustment(60002, "2012-10-09", "ABC2>ABC1", "2012-10-10", "50 ABC", kind="Position Consolidation")
    )
    assert refusal(ledger, "ABC1", "2012-10-09").code == "gap"


def test_a_root_handed_out_again_may_be_adjusted_on_its_first_day(holding):
    ledger = holding(
        adjustment(50001, "2015-06-01", "ABC>ABC1", "2015-06-09", "100 ABC + 10 GHI"),
        adjustment(60001, "2020-06-01", "ABC>ABC1", "2020-06-09", "100 ABC + 5 DEF"),
        adjustment(60002, "2020-06-08", "ABC1", "2020-06-09", "100 ABC + 5 DEF + $9.00", kind="Further Adjustment"),
    )
    held = ledger.deliverable("ABC", "2020-06-09", held_on="2020-06-08")
    assert [source.number for source in held.sources] == [60001, 60002]
    assert refusal(ledger, "ABC1", "2020-06-09", held_on="2016-01-04").code == "gap"


def test_an_action_that_takes_two_days_changes_a_component_once(holding):
    ledger = holding(
        adjustment(60001, "2021-10-22", "XYZ", "2021-10-22", "10 XYZ", kind="Reverse Split")
        .replace("XYZ remains XYZ", "10/22/21 - XYZ remains XYZ\n10/25/21 - XYZ changes to XYZ1")
        .replace("Option Symbol: XYZ\n", "Option Symbol: 10/22/21 - XYZ remains XYZ\n10/25/21 - XYZ becomes XYZ1\n")
        .replace("XYZ = ", "XYZ1 = "),
        adjustment(60002, "2021-10-22", "ABC1", "2021-10-22", "100 ABC + 1 XYZ", kind="Further Adjustment"),
    )
    assert delivers(ledger, "XYZ1", "2021-10-25") == "10 XYZ"
    assert warnings(ledger, "ABC1", "2021-10-25") == []
