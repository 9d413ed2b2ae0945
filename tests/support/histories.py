"""Generates the memos of fictional issuers, and answers for them by a naive model.

The model is told which memo replaces or prices which. The ledger has to work that out from the text.
"""

import datetime as dt
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from itertools import count
from string import ascii_uppercase

from occledger import Cash, CashInLieu, NoAnswer
from support import memos


@dataclass(eq=False)
class Memo:
    date: dt.date
    old: str
    new: str
    # None where the action is anticipated, and in follow-ups.
    effective: dt.date | None = None
    basket: str | None = None
    options: dict = field(default_factory=dict)
    replaces: "Memo | None" = None
    cites_it: bool = False
    prices: "Memo | None" = None
    price: str | None = None
    number: int | None = None

    def text(self, numbered=True):
        number = self.number if numbered else None
        cites = [self.replaces.number] if self.cites_it else []
        if self.prices:
            made = self.prices
            return memos.cash_in_lieu(
                number, self.date, self.old, made.effective, made.basket, self.price, cites=[made.number]
            )
        if self.basket is None:
            return memos.called_off(number, self.date, self.old, cites=cites)
        roots = f"{self.old}>{self.new}"
        return memos.adjustment(number, self.date, roots, self.effective, self.basket, cites=cites, **self.options)


def history(rng, issuers=3):
    """The memos of several issuers, numbered in date order."""
    tickers = (f"Z{a}{b}" for a in ascii_uppercase for b in ascii_uppercase)
    written = [memo for _ in range(issuers) for memo in Issuer(rng, tickers).memos]
    written.sort(key=lambda memo: memo.date)
    for number, memo in enumerate(written, 60001):
        memo.number = number
    return written


class Issuer:
    def __init__(self, rng, tickers, since=dt.date(2012, 1, 2), buyer=None):
        self.rng, self.tickers, self.buyer = rng, tickers, buyer
        self.ticker, self.suffixes = next(tickers), count(1)
        self.day = since + dt.timedelta(days=rng.randrange(365))
        self.adjusted, self.memos = {}, []
        ordinary = [self.split, self.dividend, self.spin_off, self.spin_off, self.further, self.rename, self.failed_bid]
        for act in [*rng.choices(ordinary, k=rng.randint(1, 5)), *rng.choices([self.merger], k=rng.randint(0, 1))]:
            self.day += dt.timedelta(days=rng.randint(100, 400))
            act()

    def before(self, least, most):
        return self.day - dt.timedelta(days=self.rng.randint(least, most))

    def announce(self, old, new, basket, **options):
        """The firm memo, perhaps after one that it updates or one that anticipates it."""
        memo = Memo(self.before(0, 8), old, new, self.day, basket, options)
        luck = self.rng.random()
        if luck < 0.3:
            other_root = f"{new[:-1]}9" if old != new and new[-1].isdigit() and luck < 0.1 else new
            planned = self.day + dt.timedelta(days=self.rng.randint(0, 6))
            memo.replaces = Memo(self.before(10, 20), old, other_root, planned, basket, dict(options))
            memo.options = {**options, "update": True}
        elif luck < 0.5:
            memo.replaces = Memo(self.before(10, 40), old, new, None, basket, dict(options))
        memo.cites_it = memo.replaces is not None and self.rng.random() < 0.5
        self.memos += [each for each in (memo.replaces, memo) if each]
        if "lieu" in basket and self.rng.random() < 0.7:
            day = self.day + dt.timedelta(days=self.rng.randint(2, 20))
            self.memos.append(Memo(day, new, new, prices=memo, price=f"{self.rng.randint(100, 9999) / 100:.2f}"))

    def split(self):
        ratio = self.rng.choice([2, 3, 7])
        options = {"kind": f"{ratio} For 1 Stock Split", "divisor": ratio, "contracts": ratio}
        self.announce(self.ticker, self.ticker, f"100 {self.ticker}", **options)

    def dividend(self):
        reduction = f"{self.rng.randint(20, 300) / 100:.2f}"
        self.announce(self.ticker, self.ticker, f"100 {self.ticker}", kind="Special Cash Dividend", reduction=reduction)

    def spin_off(self):
        root, spun = f"{self.ticker}{next(self.suffixes)}", next(self.tickers)
        self.adjusted[root] = f"100 {self.ticker} + {self.rng.randint(1, 90)} {spun}"
        self.announce(self.ticker, root, f"{self.adjusted[root]} + lieu 0.{self.rng.randint(1, 9)}5 {spun}")

    def further(self):
        if not self.adjusted:
            return self.split()
        root = self.rng.choice(sorted(self.adjusted))
        basket = f"{self.adjusted[root]} + ${self.rng.randint(50, 900)}.00"
        return self.announce(root, root, basket, kind="Further Adjustment")

    def rename(self):
        old, self.ticker, self.adjusted = self.ticker, next(self.tickers), {}
        self.announce(old, self.ticker, f"100 {self.ticker}", kind="Name/Symbol Change")

    def failed_bid(self):
        buyer = next(self.tickers)
        bid = Memo(self.before(10, 40), self.ticker, f"{buyer}1", None, f"40 {buyer}", {"kind": "Merger"})
        self.memos += [bid, Memo(self.day, self.ticker, self.ticker, replaces=bid, cites_it=self.rng.random() < 0.5)]

    def merger(self):
        buyer = self.buyer or next(self.tickers)
        self.announce(self.ticker, f"{buyer}1", f"62 {buyer} + lieu 0.5 {buyer} + $400.00", kind="Merger")


class Model:
    def __init__(self, written):
        self.written = written
        replaced = [memo.replaces for memo in written]
        self.moves = sorted((m for m in written if m.effective and m not in replaced), key=lambda m: m.effective)

    def roots(self):
        return sorted({root for memo in self.written for root in (memo.old, memo.new)})

    def days(self, root):
        near = [day for memo in self.written if root in (memo.old, memo.new) for day in (memo.date, memo.effective)]
        return sorted({day + dt.timedelta(days=step) for day in near if day for step in (-1, 0)})

    def answer(self, root, day):
        """An error code, or the basis and the basket's parts."""
        past = [move for move in self.moves if move.effective <= day and root in (move.old, move.new)]
        if not past:
            born = any(memo.new == root != memo.old for memo in self.written)
            return "not_effective" if born else ("assumed_standard", {f"100 {root}"})
        if past[-1].new == root:
            return "memo", self.basket(past[-1])
        return ("assumed_standard", {f"100 {root}"}) if f" {root}" in past[-1].basket else "retired"

    def root_after(self, root, held_on, on):
        for move in self.moves:
            if held_on < move.effective <= on and move.old == root:
                root = move.new
        return root

    def edges(self):
        return {(move.old, move.new, move.effective, move.number) for move in self.moves if move.old != move.new}

    def basket(self, move):
        parts = set(move.basket.split(" + "))
        for memo in self.written:
            if memo.prices is move:
                fraction = next(part for part in parts if part.startswith("lieu"))
                cash = {part for part in parts if part.startswith("$")}
                amount = (Decimal(fraction.split()[1]) * Decimal(memo.price)).quantize(Decimal("0.01"), ROUND_HALF_UP)
                parts = parts - cash - {fraction} | {f"${amount + sum(Decimal(part[1:]) for part in cash)}"}
        return parts


def in_the_models_terms(ledger, root, day):
    try:
        answer = ledger.deliverable(root, day)
    except NoAnswer as silence:
        return silence.code
    return answer.basis, {
        f"${part.amount}"
        if isinstance(part, Cash)
        else "lieu " * isinstance(part, CashInLieu) + f"{part.quantity} {part.symbol}"
        for part in answer.deliverable
    }
