import datetime as dt

import pytest

from occledger.domain.basket import describe_basket
from support import specimens as s
from support.memos import SAMPLES, delivers, refusal, stages
from support.specimens import SPECIMENS, changed, memo, read, terms


@pytest.mark.parametrize("name", SPECIMENS)
def test_each_kind_is_read(name):
    text, kind, expected = SPECIMENS[name]
    reading = read(text)
    assert (reading.problems, reading.warnings) == ((), ())
    assert (reading.status, reading.kinds[0], terms(reading)) == ("read", kind, expected)


@pytest.mark.parametrize("name", [name for name, (*_, lines) in SPECIMENS.items() if "None" not in lines[0]])
def test_the_ledger_answers_with_the_terms_of_each_kind(holding, name):
    text, _, expected = SPECIMENS[name]
    ledger = holding(text)
    for contract, line in zip(read(text).contracts, expected, strict=True):
        assert delivers(ledger, contract.new_root, contract.effective) == line.partition(": ")[2]


def test_every_sample_is_read_without_remark():
    readings = [read(path.read_bytes()) for path in SAMPLES.iterdir()]
    assert {(reading.status, reading.warnings) for reading in readings} == {("read", ())}


@pytest.mark.parametrize(
    ("follow_up", "cash"), [(s.CASH_IN_LIEU, "$10.30"), (s.NET_OF_FEES, "$8.45")], ids=["gross", "net"]
)
def test_cash_in_lieu_is_owed_from_the_effective_date(holding, follow_up, cash):
    ledger = holding(s.SPIN_OFF, follow_up, s.FURTHER)
    assert delivers(ledger, "ALD1", "2024-03-11") == f"100 ALD + 37 BRCH + {cash} cash"
    assert ledger.deliverable("ALD1", "2024-03-18").stage == "settled"
    assert delivers(ledger, "ALD1", "2024-08-05") == "100 ALD + $1,860.30 cash"


def test_an_election_is_completed_by_its_determination(holding):
    ledger = holding(s.ELECTION, s.DETERMINATION)
    assert "undetermined" in delivers(ledger, "DGW1", "2024-06-11", known_on="2024-06-11")
    assert delivers(ledger, "DGW1", "2024-06-11") == "87 DGW"


def test_an_anticipated_merger_waits_for_its_final_memo(holding):
    first = changed(s.anticipated(s.MIXED_MERGER), "#70010", "#70009")
    assert refusal(holding(first), "DGW1", "2025-01-02").code == "not_effective"
    assert delivers(holding(first, s.MIXED_MERGER), "DGW1", "2025-01-02").startswith("48 DGW")


def test_expired_rights_leave_the_basket_and_the_root_is_consolidated(holding):
    ledger = holding(s.RIGHTS, s.RIGHTS_EXPIRY, s.CONSOLIDATION)
    assert delivers(ledger, "CDR1", "2024-06-28") == "100 CDR + 25 CDR.RT"
    assert delivers(ledger, "CDR1", "2024-07-01") == "100 CDR"
    assert ledger.deliverable("CDR1", "2024-07-03", held_on="2024-07-01").root == "CDR"


def test_a_cash_merger_advances_the_expiration(holding):
    assert holding(s.CASH_MERGER).deliverable("CDR", "2024-06-10").expiration == dt.date(2024, 6, 21)


@pytest.mark.parametrize("mark", ["* * * Update * * *", "***CORRECTION***"])
def test_an_update_replaces_its_original(holding, mark):
    update = changed(s.RIGHTS, "6/10/24\n", f"6/10/24\n{mark}\n").replace("70010", "70015").replace("25 ", "50 ")
    assert read(update).update
    assert delivers(holding(s.RIGHTS, update), "CDR1", "2024-06-10") == "100 CDR + 50 CDR.RT"


def test_a_notice_ends_a_delayed_settlement(holding):
    waiting = changed(s.RIGHTS, "(CDR RT)\n", "(CDR RT) (subject to delayed settlement)\n", 1)
    body = "CDR1 is no longer subject to delayed settlement, effective June 13, 2024."
    notice = memo(70016, "June 12, 2024", "Cedar Tools Inc. - Settlement Update", "Adjusted Option Symbol: CDR1", body)
    assert read(notice).status == "notice"
    assert stages(holding(waiting, notice), "CDR1")[-1] == "2024-06-13 settled"


def test_a_later_memo_determines_the_allocation(holding):
    first = changed(s.SPIN_OFF, "80%", "TBD").replace("20%", "TBD")
    later = changed(s.SPIN_OFF, "- Distribution", "- Determination of Settlement Allocation").replace("70001", "70003")
    ledger = holding(first, later.replace("March 1, 2024", "March 8, 2024"))
    assert ledger.deliverable("ALD1", "2024-03-11").deliverable[0].allocation == 80
    assert read(first).contracts[0].deliverable[0].allocation is None


def test_a_memo_on_several_classes_advances_the_expiration_of_each():
    body = "\n".join(
        f"Option Symbol: {roots}\nExisting Expiration: All months\nNew expiration date: {day}"
        for roots, day in (("CDR/2CDR", "6-21-2024"), ("ELM1", "7-19-2024"))
    )
    reading = read(memo(70017, "June 12, 2024", "Acceleration of Expirations - June 2024 Expiration", "", body))
    assert reading.status == "notice"
    assert [(one.root, one.expiration.month) for one in reading.accelerations] == [("CDR", 6), ("2CDR", 6), ("ELM1", 7)]


@pytest.mark.parametrize(
    ("subject", "heading", "body", "roots"),
    [
        ("Cedar Tools Inc. - Tender Offer", "Option Symbol: CDR", "A bid of $61.25 is open.", ("CDR",)),
        ("Cedar Tools Inc. - Broker-To-Broker Settlement", "Option Symbol: CDR", "Members settle directly.", ("CDR",)),
        ("CDR1 Options - Expiration Pricing Consideration", "", "CDR1 = 0.25 (CDR) serves for Friday.", ("CDR1",)),
        ("Multiple Flex Position Consolidations", "", "Cedar 2CDR CDR P 6/21/2024 40", ("2CDR", "CDR")),
        ("Cedar Tools Inc. - Cash Distribution", "Option Symbol: CDR", "CDR options will not be adjusted.", ("CDR",)),
        ("Holiday Processing Schedule", "", "OCC is closed on Thursday.", ()),
    ],
)
def test_other_memos_are_notices_on_the_roots_they_name(holding, subject, heading, body, roots):
    text = memo(70018, "June 12, 2024", subject, heading, body)
    assert (read(text).status, read(text).roots) == ("notice", roots)
    ledger = holding(text)
    for root in roots:
        assert 70018 in [record.memo for record in ledger.audit(root)]


def test_a_terminated_merger_is_called_off():
    body = "The merger agreement has been terminated."
    reading = read(memo(70019, "June 5, 2024", "Cedar Tools Inc. - Anticipated Adjustment", "Option Symbol: CDR", body))
    assert (reading.status, reading.called_off) == ("notice", True)


def test_each_value_has_its_span_in_the_text():
    text = s.SPIN_OFF.replace("Alder Mills Inc. (", "**Alder**  Mills Inc. (").replace("\n", "\r\n")
    reading = read(text)
    quoted = {name: text[slice(*span)] for name, span in (reading.spans | reading.contracts[0].spans).items()}
    expected = {
        "number": "70001",
        "issuer": "Alder Mills Inc.",
        "ratio": "0.3725 BRCH for each ALD share",
        "record_date": "March 4, 2024",
        "payable_date": "March 8, 2024",
        "to": "ALD1",
        "effective": "March 11, 2024",
        "formula": "ALD1 = ALD + 0.3725 (BRCH)",
        "deliverable.1": "37 Birch Paper Corp. (BRCH) Class A Common Shares",
        "deliverable.1.cusip": reading.contracts[0].deliverable[1].cusip,
        "deliverable.1.allocation": "20",
        "deliverable.2.delayed": "will delay settlement of the cash portion of the ALD1 deliverable",
    }
    assert {name: quoted[name] for name in expected} == expected


def test_a_follow_up_keeps_what_it_cites_recalls_and_prices():
    reading = read(s.CASH_IN_LIEU)
    (recital,), (priced,), (settlement,) = reading.recitals, reading.cash_in_lieu, reading.settlements
    assert reading.cites == (70001,)
    assert describe_basket(recital.deliverable) == "100 ALD + 37 BRCH + cash in lieu of 0.25 BRCH (delayed)"
    assert (priced.symbol, str(priced.price), str(priced.amount)) == ("BRCH", "41.20", "10.30")
    assert (settlement.exercised_from.day, settlement.exercised_through.day) == (11, 18)
