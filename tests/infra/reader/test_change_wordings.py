"""The ways to say that an action is abandoned, postponed or moved, and the nearby words that must hold the memo."""

import datetime as dt
import re
from pathlib import Path

import pytest

from occledger.domain.reading import Status
from occledger.infra.reader.memo import read_memo
from occledger.infra.reader.prose import change_clauses

ISSUER = "Tarn Valley Foods, Inc. (TVF)"
SPLIT = "the reverse split described in OCC Information Memo #81190"
# The change, a sentence that states it, and that sentence negated.
WORDINGS = [
    (change, f"{ISSUER} {said} {rest}", f"{ISSUER} {denied} {rest}")
    for change, said, denied, rest in [
        ("abandoned", "no longer intends", "still intends", f"to proceed with {SPLIT}"),
        ("abandoned", "no longer plans to", "no longer plans not to", f"carry out {SPLIT}"),
        ("abandoned", "will no longer", "will no longer refuse to", f"go ahead with {SPLIT}"),
        ("abandoned", "has elected not", "has not elected", f"to pursue {SPLIT}"),
        ("abandoned", "has decided", "has not decided", f"against proceeding with {SPLIT}"),
        ("abandoned", "has dropped", "has not dropped", f"its plans for {SPLIT}"),
        ("abandoned", "has", "has never", f"scrapped {SPLIT}"),
        ("postponed", "has", "has not", f"put off {SPLIT} until further notice"),
        ("postponed", "has decided", "has decided not", f"to postpone {SPLIT}"),
        ("moved", "has", "has not", f"pushed back {SPLIT} to May 27, 2025"),
        ("moved", "has decided", "has decided not", f"to put off {SPLIT} until May 27, 2025"),
    ]
]


def read(body, title="Reverse Split"):
    top = f"#81201\nDate: May 8, 2025\nSubject: Tarn Valley Foods, Inc. - {title}\nOption Symbol: TVF"
    return read_memo(f"{top}\n{body}.\nDisclaimer\nA fictional memo.\n")


def is_held(reading):
    return reading.status is Status.NEEDS_REVIEW and not reading.amended


@pytest.mark.parametrize(("change", "said", "denied"), WORDINGS)
def test_a_wording_is_read_and_its_negation_is_held(change, said, denied):
    reading = read(said)
    assert (reading.status, reading.called_off) == (Status.NOTICE, change == "abandoned")
    day = dt.date(2025, 5, 27) if change == "moved" else None
    expected = [] if change == "abandoned" else [("TVF", change, day)]
    assert [(each.root, each.change, each.effective) for each in reading.amended] == expected
    assert is_held(read(denied))


@pytest.mark.parametrize(
    "doubt",
    [
        "If {}, OCC will say so",
        "{} if the vote fails",
        "{}, unless holders approve it",
        "{} on its present terms",
        "It is not true that {}",
        "OCC expects that {}",
        "{}. This is subject to approval",
    ],
)
def test_a_wording_that_is_conditional_or_qualified_is_held(doubt):
    assert [said for _, said, _ in WORDINGS if not is_held(read(doubt.format(said)))] == []


@pytest.mark.parametrize(
    "body",
    [
        f"{ISSUER} no longer intends to postpone {SPLIT}",
        f"{ISSUER} no longer intends to proceed with {SPLIT} on May 20, 2025",
        f"{ISSUER} may put off {SPLIT}",
        f"{ISSUER} has put off the vote on {SPLIT}",
        f"{ISSUER} has dropped its plans to cancel {SPLIT}",
        f"Other Works Inc. (XYZ) has scrapped {SPLIT}",
        # One party to a merger may be held to it by the other.
        f"{ISSUER} no longer intends to proceed with the merger",
    ],
)
def test_words_that_only_resemble_a_change_are_held(body):
    assert is_held(read(body, "Merger" if "merger" in body else "Reverse Split"))


@pytest.mark.parametrize(
    ("news", "suits"),
    [
        ("Scrapped", {"abandoned"}),
        ("Dropped", {"abandoned"}),
        ("Put Off", {"postponed", "moved"}),
        ("Pushed Back", {"postponed", "moved"}),
        ("Reinstated", set()),
        ("Back On", set()),
        ("to Proceed", set()),
        ("Remains Scheduled", set()),
        ("Status Update", {"abandoned", "postponed", "moved"}),
    ],
)
def test_the_title_must_tell_of_the_same_change_as_the_text(news, suits):
    assert {change for change, said, _ in WORDINGS if not is_held(read(said, f"Reverse Split {news}"))} == suits


def test_every_clause_that_states_a_change_matches_the_example_above_it():
    source = Path(change_clauses.__file__).read_text("utf-8")
    examples = re.findall(r'# "(.+)".*\n    _states\(', source)
    stating = [clause for clause in change_clauses.CLAUSES if clause.states]
    assert [text for text, each in zip(examples, stating, strict=True) if not each.pattern.match(text.upper())] == []
