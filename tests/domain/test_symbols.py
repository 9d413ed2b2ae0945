import datetime as dt
from decimal import Decimal

import pytest
from hypothesis import given, strategies

from occledger import BadInput
from occledger.domain.market.symbols import OptionSymbol, parse_symbol


@pytest.mark.parametrize(
    ("text", "root", "expiration", "right", "strike"),
    [
        ("O:SDS1220204C00003000", "SDS1", "2022-02-04", "call", "3.00"),
        (".BABA2251017C145", "BABA2", "2025-10-17", "call", "145.00"),
        ("2FMC1 190315C00087500", "2FMC1", "2019-03-15", "call", "87.50"),
        ("SNH   160115P00015000", "SNH", "2016-01-15", "put", "15.00"),
        ("snh1160115p00015000", "SNH1", "2016-01-15", "put", "15.00"),
        ("-SNH160115P12.5", "SNH", "2016-01-15", "put", "12.50"),
        (".LGF/A210319C.5", "LGFA", "2021-03-19", "call", "0.50"),
        ("ABC   210319C00012125", "ABC", "2021-03-19", "call", "12.125"),
    ],
)
def test_every_form_of_a_symbol_is_read(text, root, expiration, right, strike):
    option = parse_symbol(text)
    assert (option.root, str(option.expiration), option.right, str(option.strike)) == (root, expiration, right, strike)


def test_a_symbol_is_written_as_padded_osi():
    assert str(parse_symbol(".BABA2251017C145")) == "BABA2 251017C00145000"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SNH   161315C00015000", "161315, is not a date"),
        ("SNH   160115C0015000", "neither eight digits"),
        ("SNH   160115C00000000", "strike is zero"),
        ("ABCDEFG160115C00015000", "longer than 6"),
        ("SNH   160115X00015000", "C or P"),
    ],
)
def test_a_bad_symbol_is_refused_with_its_cause(text, cause):
    with pytest.raises(BadInput, match=cause):
        parse_symbol(text)


@given(
    strategies.from_regex(r"[1-4]?[A-Z]{1,4}[1-9]?", fullmatch=True),
    strategies.dates(dt.date(2000, 1, 1), dt.date(2099, 12, 31)),
    strategies.sampled_from(["call", "put"]),
    strategies.integers(1, 99_999_999),
)
def test_a_symbol_reads_back_with_or_without_its_padding(root, expiration, right, thousandths):
    option = OptionSymbol(root, expiration, right, Decimal(thousandths) / 1000)
    assert parse_symbol(str(option)) == parse_symbol(str(option).replace(" ", "")) == option


@pytest.mark.parametrize("name", ["LGF.A", "LGF/A", "lgf-a", "O:LGFA210319C00010000", ".LGF.A210319C10"])
def test_a_class_share_or_an_option_symbol_stands_for_its_root(cases, name):
    assert cases.deliverable(name, "2021-03-01", held_on="2021-02-01").root == "LGFA1"
