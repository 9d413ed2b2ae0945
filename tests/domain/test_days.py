import datetime as dt

import pytest

from occledger import BadInput
from occledger.ledger.arguments import day_of, moment_of
from support.memos import SAMPLES

DAY = dt.date(2016, 11, 3)


@pytest.mark.parametrize(
    "typed",
    [
        *("2016-11-03", "20161103", "2016/11/3", "11/03/2016", "11/3/16", "11-03-2016", " Nov\xa03, 2016 "),
        *("november 3rd 2016", "Nov. 3,2016", "3 Nov 2016", "03-NOV-16", "Thursday, November 3, 2016"),
    ],
)
def test_a_day_is_read_as_people_type_it_with_the_month_first(typed):
    assert day_of(typed, "on") == moment_of(typed, "since").date() == DAY
    assert moment_of(f"{typed} 9:30", "since") == dt.datetime(2016, 11, 3, 9, 30, tzinfo=dt.UTC)


@pytest.mark.parametrize(
    ("typed", "said"),
    [
        ("13/03/2016", "the month comes before the day"),
        ("Feb 30, 2016", "out of range"),
        ("Friday, Nov 3, 2016", "is a Thursday"),
        *((each, "YYYY-MM-DD") for each in ("03.11.2016", "11-03-16", "Nov 2016", "11/03", "Mud 3, 2016", "")),
    ],
)
def test_a_day_in_doubt_is_refused(typed, said):
    with pytest.raises(BadInput, match=f"^on: .*{said}"):
        day_of(typed, "on")


@pytest.mark.parametrize("words", [["--on", "01/02/2020"], ["--on=1/2/20"], ["--on", "Jan", "2,", "2020"]])
def test_a_command_shows_the_day_understood_beside_its_json(cli, new_db, words):
    cli("ingest", SAMPLES / "46275-snh.txt", "--db", db := new_db())
    ran = cli("deliverable", *words, "DHC1", "--db", db, "--json")
    assert ran.json["on"] == "2020-01-02"
    assert "is taken as Thursday, January 2, 2020" in ran.err
