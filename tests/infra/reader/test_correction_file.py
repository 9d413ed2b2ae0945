import json
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from occledger import BadInput, Ledger, RuleBroken
from occledger.domain.memos.memo import without_spans
from occledger.infra.reader.correction_file import parse
from support.editing import edited, shares
from support.memos import SAMPLES, adjustment, ingest


@pytest.fixture(scope="module")
def file(tmp_path_factory, desk_export):
    with Ledger(tmp_path_factory.mktemp("file") / "desk.db") as ledger:
        ledger.restore(desk_export)
        return edited(ledger, 50102, shares(55), issuer="Société Générale").replace("\\u00e9", "é")


def test_an_untouched_template_is_the_reading_itself(new_db):
    with Ledger(new_db()) as ledger:
        ledger.ingest(SAMPLES)
        for memo in [ledger.show(each.memo_id) for each in ledger.audit(kind="received")]:
            ledger.void(memo.id, reason="so that the same reading is a change")
            ledger.correct(memo.id, ledger.correction_template(memo.id), reason="as it was")
            after, before = ledger.show(memo.id), without_spans(memo.reading)
            assert (after.correction.changes, after.reading.contracts) == ((), before.contracts)
            assert after.values == memo.values


def test_a_file_is_the_same_however_it_was_saved_or_typed(file):
    for saved in (
        *(file.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        file.replace("\n", "\r\n"),
        file.replace('"0.55"', "0.55").replace('"55"', "55"),
        file.replace('"DEF"', '" def "').replace('"option"', '"Option"'),
        file.replace("é", "e\u0301"),
        file.replace('"number": 50102', '"number": "#50102"'),
        file.replace('"from"', '"_note": "checked twice", "from"'),
    ):
        assert parse(saved) == parse(file)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('"55"', '"1,055"', r'contracts\[0\].deliverable\[0\].quantity is "1,055", which is not a number'),
        ('"55"', '"-55"', "not a positive number"),
        ('"55"', "NaN", "not a positive number"),
        ('"55"', '"1e400"', "below a trillion"),
        ('"55"', '""', r"blanks: contracts\[0\].deliverable\[0\].quantity"),
        ('"55"', '"55", "quantity": "56"', "'quantity' twice"),
        ('"55"', '"55",', r"not JSON: line \d+.* comma"),
        ('"55"', "“55”", "straight quotes"),
        ('"2024-04-01"', '"13/01/2024"', 'date is "13/01/2024", which is not a day written as YYYY-MM-DD'),
        ('"multiplier"', '"multipler"', r"contracts\[0\] can have no field named multipler"),
        ('"instrument": "option",', "", r"contracts\[0\] lacks its instrument"),
        ('"option"', '"swap"', "not one of those that _help lists"),
        ('"update": false', '"update": "no"', "not true or false"),
        ('"DEF1"', '"DEF 1!"', "not a root"),
        ('"status": "read"', '"status": "notice"', "a notice has no contracts"),
        ("Société", "\\u0000", "plain text"),
        ("Société", "\\ud800", "malformed"),
    ],
)
def test_a_malformed_file_is_refused_with_the_place_and_the_cause(file, old, new, said):
    with pytest.raises(BadInput, match=said):
        parse(file.replace(old, new, 1))


def test_what_is_no_reading_is_refused(file):
    with pytest.raises(BadInput, match="save it as UTF-8"):
        parse(file.encode("cp1252"))
    for data in (b"", b"[]", b"%PDF-1.4\xff", b"[" * 100_000, b" " * 2_000_000):
        with pytest.raises(BadInput):
            parse(data)


def test_the_template_of_an_unread_memo_has_blanks_and_says_why(ledger):
    text = adjustment(50007, "2024-03-01", "ABC>ABC1", "2024-03-04", "50 ABC")
    assert ingest(ledger, text.replace("1) 50 Example", "1) Some Example")) == ["needs_review"]
    template = ledger.correction_template(50007)
    assert "Some Example" in json.loads(template)["_held_because"][0]
    with pytest.raises(BadInput, match="blanks"):
        ledger.correct(50007, template, reason="unedited", override="no reason fills a blank")
    assert ledger.correct(50007, edited(ledger, 50007, shares(50, "ABC")), reason="from the PDF").status == "read"


def places(value):
    for key in list(value) if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        if key not in ("_help", "_examples"):
            yield value, key
            yield from places(value[key])


ODD = [None, True, 0, -1, 10**30, "", "0", "1e11", "1e-15", "X", "1973-01-01", "2099-12-31", [], [[]], {}, {"a": 1}]


@settings(max_examples=100, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([50100, 50101]), st.integers(0, 10_000), st.sampled_from(ODD))
def test_any_value_in_any_place_is_refused_or_leaves_a_ledger_that_answers(small, memo, place, value):
    body = json.loads(small.correction_template(memo))
    found = [(holder, key) for holder, key in places(body) if key != "number"]
    holder, key = found[place % len(found)]
    holder[key] = value
    with suppress(BadInput, RuleBroken):
        receipt = small.correct(memo, json.dumps(body), reason="odd", override="on purpose")
        assert small.show(memo).digest == receipt.digest
        assert small.verify().ok
