import pytest

from occledger import BadInput, NoAnswer
from occledger.domain.basket import describe_basket


@pytest.mark.parametrize("on", ["2015-12-14", "2020-11-10", "2024-06-03"])
def test_the_master_of_a_day_holds_every_root_that_has_a_deliverable(each, on):
    def terms(root):
        try:
            found = each.deliverable(root, on)
        except NoAnswer as silence:
            return ("gap", None, None) if silence.code == "gap" else None
        return found.basis, found.multiplier, found.deliverable

    roots = sorted({row.root for row in each.master(history=True)})
    expected = [(root, *found) for root in roots if (found := terms(root))]
    assert [(row.root, row.basis, row.multiplier, row.deliverable) for row in each.master(on)] == expected


def test_a_range_ends_on_the_day_that_the_next_begins(cases):
    rows = [row for row in cases.master(history=True) if row.root == "VMIN"]
    assert [(str(row.valid_from), str(row.valid_to), describe_basket(row.deliverable)) for row in rows] == [
        ("None", "2017-04-12", "100 VMIN"),
        ("2017-04-12", "2017-04-13", "100 VMIN + $992.02 cash"),
        ("2017-04-13", "None", "100 VMIN"),
    ]


def test_a_bounded_master_uses_no_later_memo(each):
    rows = each.master(history=True, known_on="2015-04-10")
    assert [row.root for row in rows] == ["CX", "CX", "CX2"]


def test_a_master_is_of_a_day_or_of_history(cases):
    with pytest.raises(BadInput, match="not for both"):
        cases.master("2020-01-02", history=True)


def test_a_change_is_upcoming_from_its_memo_until_it_takes_effect(each):
    def stages(on):
        return [(change.stage, change.memo) for change in each.upcoming(on, known_on=on) if change.root == "QLMB"]

    days = ("2024-04-14", "2024-04-15", "2024-05-31", "2024-06-03")
    assert [*map(stages, days)] == [[], [("anticipated", 90001)], [("announced", 90002)], []]
