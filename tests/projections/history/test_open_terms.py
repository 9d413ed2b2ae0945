"""An estimate, and a basket of cash without its early expiration, warn in every answer."""

from support.findings import merger, priced
from support.memos import adjustment, warnings

ESTIMATED = "33 ABC + lieu ~0.3333 ABC"
SPLIT = adjustment(60001, "2021-09-07", "ABC>ABC1", "2021-09-08", ESTIMATED, kind="Reverse Split")


def test_an_estimated_quantity_warns_and_marks_its_formula(holding):
    ledger = holding(merger(basket="~40 XYZ"))
    answer = ledger.deliverable("XYZ1", "2021-03-15")
    assert ([each.code for each in answer.warnings], answer.formula.approximate) == (["estimate"], True)
    records = (
        ledger.price("XYZ1", "2021-03-15", {"XYZ": "10"}),
        ledger.exercise("XYZ1  210618C00010000", "2021-03-15"),
        *ledger.roll([("ABC210618C00010000", 1)], held_on="2021-03-02", on="2021-03-16"),
        *ledger.master("2021-03-15"),
    )
    assert [answer.warnings[0] in record.warnings for record in records] == [True] * 4


def test_an_estimate_warns_only_until_the_amount_is_determined(holding):
    ledger = holding(SPLIT, priced())
    assert warnings(ledger, "ABC1", "2021-09-08", known_on="2021-09-08") == ["estimate"]
    answer = ledger.deliverable("ABC1", "2021-09-08")
    assert (answer.warnings, answer.formula.approximate is True) == ((), False)


def test_options_on_cash_alone_warn_until_a_memo_gives_their_expiration(holding):
    def warned(basket, **options):
        return warnings(holding(merger(basket=basket, roots="ABC", **options)), "ABC", "2021-03-15")

    assert warned("$2200") == warned("lieu 0.5 XYZ") == ["expiration_unknown"]
    assert warned("$2200", expiration="2021-04-16") == warned("5 XYZ + $2200") == []
