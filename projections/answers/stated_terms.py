"""What a broker's row says of a contract, beside its symbol, checked against the ledger."""

import datetime as dt
import re
from collections.abc import Iterator
from decimal import Decimal

from occledger.domain.basket import Basket, Cash, Shares, cents, describe_basket, plain, shares_in, total_cash
from occledger.domain.market.roots import bare
from occledger.domain.market.symbols import OptionSymbol
from occledger.domain.reading import Problem
from occledger.projections.answers.adjustment_paths import Planner
from occledger.projections.answers.deliverables import Lookup, NoAnswer, deliverable_on

_NUMBER = r"[0-9]{1,9}(?:,[0-9]{3}){0,2}(?:\.[0-9]{1,9})?"
# "62 ZNTH", "100 shares", "$424.15 cash"
_PART = re.compile(
    rf"(?:US)?\$ ?(?P<cash>{_NUMBER})(?: CASH)?"
    rf"|(?P<count>{_NUMBER})(?: ?(?:SHARES|SHS|SH))?(?: OF)?(?: (?P<of>[A-Z./-]+))?"
)


def stated_terms(
    lookup: Lookup, root: str, held_on: dt.date, sizes: tuple[Decimal, ...], deliverable: str
) -> tuple[Decimal | None, tuple[Problem, ...]]:
    """The ledger's multiplier on the day held, and a warning for each size or deliverable that is not the ledger's."""
    try:
        answer = deliverable_on(lookup, root, held_on)
    except NoAnswer:
        return None, ()
    return answer.multiplier, tuple(
        Problem("terms_differ", f"the file gives {said}, and the ledger has {root} on {held_on} {ours}")
        for said, ours in _differences(answer.multiplier, answer.deliverable, sizes, deliverable)
    )


def is_adjusted_between(planner: Planner, option: OptionSymbol, one: dt.date, other: dt.date) -> bool:
    """Whether it matters on which of two days the contract was held."""
    paths = (planner.path(option.root, min(day, planner.on), option.expiration) for day in (one, other))
    return len({(path.root, path.strike_changes, path.contracts) for path in paths}) > 1


def _differences(
    multiplier: Decimal | None, basket: Basket, sizes: tuple[Decimal, ...], deliverable: str
) -> Iterator[tuple[str, str]]:
    ours = f"delivering {describe_basket(basket)}" + (f" at a multiplier of {plain(multiplier)}" if multiplier else "")
    # Some brokers give the multiplier, and some the shares delivered, under the same names.
    known = {multiplier, *(part.quantity for part in shares_in(basket))} - {None}
    yield from ((f"a contract size of {plain(size)}", ours) for size in sizes if known and size not in known)
    if basket and deliverable.strip("- ") and not _is_same(deliverable, basket):
        yield f"the deliverable as {deliverable[:80]!r}", ours


def _is_same(text: str, basket: Basket) -> bool:
    """False also for words that are not understood."""
    if text == describe_basket(basket):
        return True
    shares = {bare(part.symbol): part.quantity for part in shares_in(basket)}
    stated, cash = {}, Decimal(0)
    for words in re.split(r"[+;&]|, | AND ", text[:300].upper()):
        if not (part := _PART.fullmatch(" ".join(words.split()))):
            return False
        number = Decimal((part["cash"] or part["count"]).replace(",", ""))
        if part["cash"] or part["of"] in ("CASH", "USD"):
            cash += number
        else:
            stated[bare(part["of"] or next(iter(shares), ""))] = number
    is_whole = all(isinstance(part, Shares | Cash) for part in basket)
    return is_whole and stated == shares and cents(cash) == cents(total_cash(basket))
