"""The cells of a security master: amounts, days, and a basket in words."""

import datetime as dt
import re
import unicodedata
from decimal import Decimal

from occledger.domain.errors import BadInput
from occledger.infra.brokers.notation import Days, unwrapped
from occledger.infra.sheets.cells import Number
from occledger.infra.statements.baskets import NotUnderstood, Parts, number, shown

_DOLLARS = re.compile(r"^(?:US)?\$ ?|^USD ?| ?(?:USD|\$)$")
_NOTATIONS = {
    ".": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[, '’][0-9]{3})+)(?:\.[0-9]+)?|\.[0-9]+"),
    ",": re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:[. '’][0-9]{3})+)(?:,[0-9]+)?"),
}
_FIGURE = r"(?:[0-9]{1,3}(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]+)?"
_BETWEEN = re.compile(r"\s*(?:[+;&|]|,(?![0-9]{3}\b)|\band\b|\bplus\b)\s*", re.IGNORECASE)
# "100 ABC", "100 shares of ABC", "100 ABC common shares"
_SHARES = re.compile(
    rf"({_FIGURE}) (?i:(?:shares?|shs?) (?:of )?)?([A-Z][A-Z0-9./-]*)(?i: (?:common )?(?:shares?|shs?))?"
)
# "$12.50", "$12.50 cash in lieu", "cash $12.50", "12.50 USD"
_CASH = re.compile(
    rf"(?:cash |USD |(?:cash )?\$ ?)({_FIGURE})(?: (?:in )?cash(?: in lieu(?: of shares)?)?| USD)?"
    rf"|({_FIGURE}) (?:USD|cash)",
    re.IGNORECASE,
)
# "cash in lieu of 0.25 ABC"
_UNPRICED = re.compile(rf"cash in lieu(?: of (?:about )?{_FIGURE} \S+)?", re.IGNORECASE)


class Cells:
    """Reads the figures and days of one sheet. What can be read in two ways is settled by the others, or not read."""

    def __init__(self, figures: list[str], days: list[str], separator: str | None) -> None:
        readings = [_readings(cell) for cell in figures if not isinstance(cell, Number)]
        marks = {mark for each in readings if len(each) == 1 for mark in each}
        # Where commas part the cells, they are no decimal mark.
        self._mark = marks.pop() if len(marks) == 1 else "." if not marks and separator == "," else None
        self._days = Days(None, days)

    @staticmethod
    def text(cell: str) -> str:
        return " ".join(unicodedata.normalize("NFKC", unwrapped(cell)).split())

    def number(self, cell: str) -> Decimal:
        if isinstance(cell, Number):
            return number(cell)
        readings = _readings(cell)
        if not readings:
            return number(self.text(cell))
        if len(set(readings.values())) == 1:
            return number(next(iter(readings.values())))
        if self._mark is None:
            raise NotUnderstood(f"{shown(cell)} may be {' or '.join(readings.values())}")
        return number(readings[self._mark])

    def day(self, cell: str) -> dt.date:
        try:
            return self._days.read(cell)
        except BadInput:
            raise BadInput(f"{shown(cell)} is not a date, or can be read in two ways: write it as YYYY-MM-DD") from None


def _readings(cell: str) -> dict[str, str]:
    """The figure by each decimal mark with which it can be read."""
    text = _DOLLARS.sub("", Cells.text(cell))
    return {
        mark: re.sub(f"[^0-9{mark}]", "", text).replace(",", ".")
        for mark, notation in _NOTATIONS.items()
        if notation.fullmatch(text)
    }


def add_words(parts: Parts, words: str) -> None:
    for item in _BETWEEN.split(words.replace(" (delayed)", "")):
        if cash := _CASH.fullmatch(item):
            parts.add_cash((cash[1] or cash[2]).replace(",", ""))
        elif shares := _SHARES.fullmatch(item):
            parts.add_shares(shares[2], shares[1].replace(",", ""))
        elif _UNPRICED.fullmatch(item):
            parts.add_cash(None)
        else:
            raise NotUnderstood(f"the words {shown(item)} are not understood")
