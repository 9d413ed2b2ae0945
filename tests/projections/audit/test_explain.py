import pytest

from occledger import BadInput, NoAnswer
from support.editing import DAY, changes, edited, now, shares
from support.memos import adjustment, cash_in_lieu


def values(ledger, root, on, **bounds):
    return {each.name: each for each in ledger.explain(root, on, **bounds).values}


def test_every_quotation_is_the_text_at_its_span_in_the_memo_that_it_names(samples):
    days = {"SNH1": "2016-01-04", "FMC1": "2019-03-04", "DHC1": "2020-01-02", "AIV1": "2020-12-08", "ZNTH1": None}
    for root, day in days.items():
        found = samples.explain(root, day)
        assert found.answer == samples.deliverable(root, day)
        texts = {source.id: samples.show(source.id).text for source in found.answer.sources}
        # A fraction waits for its price whether or not the memo says so.
        for value in (each for each in found.values if each.quote or not each.name.startswith("settlement of")):
            assert value.basis == "quoted"
            assert texts[value.source.id][slice(*value.span)].split() == value.quote.split()
    assert values(samples, "AIV1", "2020-12-08")["cash"].quote.startswith("$77.45 Cash")
    assert values(samples, "DHC1", "2020-01-02")["effective"].quote == "January 2, 2020"


def test_a_value_is_credited_to_the_memo_that_was_then_known(desk):
    assert values(desk, "ABC1", DAY)["cash"].source.number == 50101
    early = values(desk, "ABC1", DAY, known_on=DAY)
    assert "cash" not in early
    assert {each.source.number for each in early.values()} == {50100}


def test_a_corrected_value_names_its_author_and_quotes_no_words(desk):
    before = now(desk)
    desk.correct(50102, edited(desk, 50102, shares(55)), reason="misprint", actor="ben")
    found = values(desk, "DEF1", "2024-04-02")
    value = found["DEF shares"]
    assert (value.value, value.basis, value.quote, value.correction.actor) == ("55 DEF", "corrected", None, "ben")
    assert found["effective"].quote == "April 2, 2024"
    assert values(desk, "DEF1", "2024-04-02", recorded_at=before)["DEF shares"].basis == "quoted"


def test_assumed_terms_are_inferred_and_have_no_source(small):
    assert {(each.basis, each.source) for each in small.explain("ABC", "2024-01-02").values} == {("inferred", None)}


def test_a_strike_change_is_explained_and_a_root_that_was_reused_quotes_its_own_day(holding):
    ledger = holding(
        adjustment(50001, "2020-01-02", "ABC", "2020-01-03", "100 ABC", divisor=2, contracts=2, kind="Split"),
        adjustment(50002, "2022-01-03", "ABC", "2022-01-04", "100 ABC", divisor=3, contracts=3, kind="Split"),
    )
    divisors = (values(ledger, "ABC", day)["strike divisor"] for day in ("2021-01-04", "2022-01-04"))
    assert [(each.quote, each.source.number) for each in divisors] == [("2", 50001), ("3", 50002)]


def test_cash_that_no_memo_prints_is_shown_as_a_sum_of_what_they_do(holding):
    basket = "62 XYZ + lieu 0.5 XYZ + $400.00"
    ledger = holding(
        adjustment(50001, "2024-03-01", "ABC>XYZ1", DAY, basket),
        cash_in_lieu(50002, "2024-03-12", "XYZ1", DAY, basket, "40"),
    )
    ledger.correct(
        50002, edited(ledger, 50002, status="notice", contracts=[]), reason="the memo only prices the fraction"
    )
    cash = values(ledger, "XYZ1", DAY)["cash"]
    assert (cash.value, cash.basis, cash.quote) == ("$420.00 cash", "computed", None)
    assert [each.value for each in cash.inputs] == ["$400.00 cash", "0.5 XYZ x $40 = $20.00"]


def test_diff_shows_what_a_later_memo_changed_and_the_events_behind_it(desk):
    found = desk.diff("ABC1", DAY, from_known_on=DAY)
    assert {"XYZ fraction: cash in lieu of 0.5 XYZ → (none)", "cash: (none) → $20.00 cash"} <= set(changes(found))
    assert {each.memo for each in found.events} == {50101}
    same = desk.diff("ABC1", DAY, from_known_on="2024-03-01", known_on="2024-03-11")
    assert same.changes == same.events == ()


def test_a_correction_shows_between_times_of_recording_and_not_between_days_of_publication(desk):
    before = now(desk)
    desk.correct(50102, edited(desk, 50102, shares(55)), reason="misprint")
    assert "DEF shares: 50 DEF → 55 DEF" in changes(desk.diff("DEF1", "2024-04-02", from_recorded_at=before))
    assert desk.diff("DEF1", "2024-04-02", from_known_on="2024-04-01").changes == ()


def test_having_no_answer_is_one_side_of_a_diff(small):
    found = small.diff("ABC1", DAY, from_known_on="2024-02-01")
    assert (found.before.answer, found.before.error.code, found.after.answer.root) == (None, "unknown_root", "ABC1")
    with pytest.raises(NoAnswer):
        small.diff("ZZZ", from_known_on=DAY)
    with pytest.raises(BadInput, match="what to compare"):
        small.diff("ABC1")
    with pytest.raises(BadInput, match="after the later"):
        small.diff("ABC1", from_known_on="2024-04-01", known_on=DAY)


def test_the_commands_print_the_words_and_fail_as_deliverable_does(small, cli):
    assert '"March 4, 2024"' in cli("explain", "abc1", "--on", DAY).out
    assert "cash: (none) → $20.00 cash" in cli("diff", "ABC1", "--on", DAY, "--from", DAY).out
    assert "the formula gives 52 MNO" in cli("show", 50104).out
    ran = cli("explain", "ABC1", "--on", "2024-03-01", "--json")
    assert (ran.code, ran.json["error"]["code"]) == (1, "not_effective")
