"""The cases that define the product, on the shipped samples of their memos."""

from decimal import Decimal

import pytest

from occledger import NoAnswer
from occledger.domain.basket import describe_basket
from support.memos import delivers, refusal, stages


@pytest.mark.parametrize("root", ["SNH", "snh1", "DHC1"])
def test_a_chain_holds_the_roots_born_from_one_class_but_edges_only_what_memos_say(samples, root):
    lineage = samples.lineage(root)
    assert lineage.chain == ("SNH", "SNH1", "DHC1")
    assert [(edge.old_root, edge.new_root, edge.memo) for edge in lineage.edges] == [
        ("SNH", "SNH1", 37964),
        ("SNH", "DHC1", 46275),
    ]


def test_futures_and_flex_roots_have_chains_of_their_own(samples):
    assert samples.lineage("SNH1D").chain == ("SNH1D", "SNH2D", "DHC2D")
    assert samples.lineage("2FMC1").chain == ("2FMC", "2FMC1")


def test_a_root_has_terms_from_its_effective_date(samples):
    answer = samples.deliverable("SNH1", "2015-12-15")
    assert describe_basket(answer.deliverable) == "100 SNH + 1 RMR + cash in lieu of 0.11 RMR (delayed)"
    assert [part.allocation for part in answer.deliverable[:2]] == [None, None]
    assert (answer.basis, answer.stage, answer.warnings) == ("memo", "effective", ())
    assert refusal(samples, "SNH1", "2015-12-14").code == "not_effective"


def test_a_standard_root_is_relisted_while_its_ticker_lives_on(samples):
    answer = samples.deliverable("SNH", "2019-12-31")
    assert (describe_basket(answer.deliverable), answer.basis) == ("100 SNH", "assumed_standard")
    assert answer.inferred == ("multiplier", "deliverable")
    assert [change.new_root for change in answer.upcoming] == ["DHC1"]
    retired = refusal(samples, "SNH", "2020-06-01")
    assert retired.code == "retired"
    assert "DHC1" in str(retired)


def test_held_contracts_move_along_edges_only(samples):
    assert samples.deliverable("SNH", "2016-01-04", held_on="2015-12-14").root == "SNH1"
    assert samples.deliverable("SNH", "2020-01-02", held_on="2015-12-14").root == "SNH1"
    assert samples.deliverable("SNH", "2016-01-04", held_on="2015-12-15").root == "SNH"
    assert samples.deliverable("SNH", "2020-01-02", held_on="2019-12-31").root == "DHC1"


def test_allocations_and_cusips_are_kept(samples):
    dhc, fve, fraction = samples.deliverable("DHC1", "2020-01-02").deliverable
    assert (dhc.quantity, dhc.allocation, dhc.cusip) == (100, 95, "25525P107")
    assert (fve.quantity, fve.allocation, fve.cusip) == (6, 5, "33832D205")
    assert fraction.quantity == Decimal("0.7758")


def test_a_memo_is_unknown_before_its_date(samples):
    assert refusal(samples, "DHC1", "2020-01-02", known_on="2019-12-30").code == "unknown_root"
    assert samples.deliverable("SNH1", "2020-01-02", known_on="2019-12-30").warnings == ()
    with pytest.raises(NoAnswer):
        samples.lineage("DHC1", known_on="2019-12-30")


def test_a_basket_is_flagged_when_its_component_has_an_action_of_its_own(samples):
    answer = samples.deliverable("SNH1", "2020-01-02")
    assert describe_basket(answer.deliverable).startswith("100 SNH + 1 RMR")
    assert [warning.message for warning in answer.warnings] == [
        "#46275 changed SNH on 2020-01-02, and no memo here covers SNH1"
    ]
    assert samples.deliverable("SNH1", "2020-01-01").warnings == ()


def test_approximate_and_delayed_parts_show_as_such(samples):
    expected = "100 FMC + about 93 LTHM (delayed) + cash in lieu of about 0.04664 LTHM (delayed)"
    assert delivers(samples, "2FMC1", "2019-03-04") == expected


def test_a_follow_up_answers_without_its_originals_as_far_as_it_reaches(samples):
    assert delivers(samples, "AIV1", "2020-12-08") == delivers(samples, "AIV1", "2020-12-01") == "98 AIV + $77.45 cash"
    assert refusal(samples, "AIV1", "2020-11-15").code == "gap"
    assert refusal(samples, "AIV1", "2020-11-02").code == "not_effective"
    assert stages(samples, "AIV1") == [
        "2020-11-03 effective",
        "2020-12-01 effective",
        "2020-12-08 cash_in_lieu_determined",
        "2020-12-08 settled",
    ]
    assert [entry.recited for entry in samples.timeline("AIV1")] == [True, True, False, False]


def test_anticipated_terms_never_take_effect_by_time_alone(samples):
    silence = refusal(samples, "SIVB1", "2022-01-03")
    assert silence.code == "not_effective"
    expected = "2 SIVB + cash in lieu of 0.28 SIVB (delayed) + $210.00 cash"
    assert describe_basket(silence.upcoming[0].deliverable).startswith(expected)
    assert expected in str(silence)
    assert [warning.code for warning in samples.deliverable("BPFH", "2022-01-03").warnings] == ["anticipated"]
    lineage = samples.lineage("SIVB1")
    assert (lineage.chain, lineage.edges, lineage.anticipated[0].new_root) == (("BPFH",), (), "SIVB1")


def test_an_action_passes_through_all_five_stages(samples):
    assert stages(samples, "QLMB") == [
        "2024-04-15 anticipated",
        "2024-05-31 announced",
        "2024-06-03 effective",
        "2024-06-12 cash_in_lieu_determined",
        "2024-06-12 settled",
    ]
    assert samples.deliverable("ZNTH1", "2024-06-11").stage == "effective"
    assert samples.deliverable("ZNTH1", "2024-06-12").stage == "settled"


def test_cash_in_lieu_is_owed_back_to_the_effective_date_but_was_not_known_then(samples):
    assert delivers(samples, "ZNTH1", "2024-06-04") == "62 ZNTH + $424.15 cash"
    assert "cash in lieu of 0.5 ZNTH" in delivers(samples, "ZNTH1", "2024-06-04", known_on="2024-06-04")
