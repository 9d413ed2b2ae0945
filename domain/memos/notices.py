"""Which notices are known to change no terms. Any other is in doubt until a person has read it.

This goes by the title, and not by the reader's phrases for the text, so that one mistake cannot pass both.
"""

import datetime as dt
import re
from decimal import Decimal

from msgspec import Struct

from occledger.domain.basket import Basket, Cash, Shares, plain, total_cash
from occledger.domain.memos.memo import Memo
from occledger.domain.reading import POLICY_MEMOS, Kind, Reading, Status

# These concern how contracts trade, are exercised or are priced at expiration, and never what they deliver.
_ROUTINE = re.compile(
    r"""\b(
        BROKER\W+TO\W+BROKER(\W+SETTLEMENT)?
        | FLEX\W+((POSITION|SERIES|OPTIONS?)\W+)?CONSOLIDATIONS?
        | TRADING\W+(HALTS?|RESUMES|RESUMPTION)
        | ((REMOVAL\W+FROM|REINSTATEMENT\W+(OF|TO))\W+)?EX\W+BY\W+EX(\W+PROCESSING)?
        | (EXPIRATION\W+)?PRICING\W+CONSID\w* | EXPIRATION\W+(PRICING|PRICES|SUMMARY)
        | EXERCISE\W+(CONSIDERATIONS?|RESTRICTIONS?)
        | CLOSING\W+(TRANSACTIONS\W+)?ONLY(\W+(TRADING|RESTRICTIONS?))? | NEW\W+(PRODUCT\W+)?LISTINGS?
        | POSITION\W+(AND\W+EXERCISE\W+)?LIMITS?
        | ((PARTIAL|SELF|CASH|DUTCH\W+AUCTION)\W+)*(TENDER|EXCHANGE|PURCHASE)\W+OFFERS?(\W+(EXTENDED|EXTENSION))?
    )\b""",
    re.VERBOSE,
)
_FILLER = re.compile(
    r"""\(SEE\b[^()]*\) | \b(
        MULTIPLE | WEEKLY | UPDATED? | NEW\W+INFORMATION | EQUITY | ADJUSTED | OPTIONS? | FUTURES | AND
        | EFFECTIVE\W+IMMEDIATELY | ACCELERATION\W+OF\W+EXPIRATIONS(\W+[A-Z]+\W+\d{4}\W+EXPIRATION)?
    )\b""",
    re.VERBOSE,
)
_AFTER_THE_TITLE = re.compile(r"\b((OPTIONS?|FUTURES?) SYMBOLS?|(EFFECTIVE )?DATE) ?:")
_NO_ACTION = frozenset({Kind.FLEX_CONSOLIDATION, Kind.BROKER_TO_BROKER, Kind.OTHER_NOTICE, Kind.ACCELERATION})
_WORD = re.compile(r"[A-Z0-9]+")
# The code of a reading's remark that a notice repeats one item of a deliverable.
RECALLED = "deliverable_recalled"


class UncheckedNotice(Struct, frozen=True):
    """A memo in which no terms were found, and that no one has approved."""

    id: str
    number: int | None
    date: dt.date | None
    roots: tuple[str, ...]
    cites: tuple[int, ...]
    # Its title names a corporate action, or a change of settlement.
    names_an_action: bool
    # The items that it says the roots still deliver. That is all that is in doubt in a routine notice.
    recalled: tuple[str, ...] = ()

    def contradicts(self, root: str, baskets: list[Basket]) -> bool:
        """Whether it recalls an item of this root that none of these deliverables has."""
        items = {recalled_cash(root, total_cash(basket)) for basket in baskets}
        for part in (part for basket in baskets for part in basket):
            if isinstance(part, Shares):
                items.add(recalled_shares(root, part.quantity, part.symbol))
            elif isinstance(part, Cash):
                items.add(recalled_cash(root, part.amount))
        return any(said.startswith(_recalled(root, "")) and said not in items for said in self.recalled)


def recalled_shares(root: str, quantity: Decimal, symbol: str) -> str:
    return _recalled(root, f"{plain(quantity)} {symbol}")


def recalled_cash(root: str, amount: Decimal) -> str:
    return _recalled(root, f"${amount:.2f}")


def _recalled(root: str, item: str) -> str:
    """Stored readings have these words, and are compared by them."""
    return f"the notice says that {root} delivers {item}"


def unchecked_notice(memo: Memo) -> UncheckedNotice | None:
    if memo.status not in ("notice", "needs_review") or memo.correction or memo.signoffs:
        return None
    if not may_change_terms(reading := memo.reading):
        return None
    if reading.status is Status.NEEDS_REVIEW:
        # The roots that it names have a warning already.
        return UncheckedNotice(memo.id, memo.number, reading.date, (), cited(reading), False)
    if _is_routine(reading):
        return UncheckedNotice(memo.id, memo.number, reading.date, (), (), False, _recalled_in(reading))
    roots, action = reading.named_roots(), not _NO_ACTION.issuperset(reading.kinds)
    return UncheckedNotice(memo.id, memo.number, reading.date, roots, cited(reading), action, _recalled_in(reading))


def ever_in_doubt(memo: Memo) -> list[Reading]:
    """The readings, past and present, for which answers may warn of this memo."""
    return [reading for reading in memo.readings_ever() if may_change_terms(reading)]


def cited(reading: Reading) -> tuple[int, ...]:
    return tuple(number for number in reading.cites if number not in POLICY_MEMOS and number != reading.number)


def may_change_terms(reading: Reading) -> bool:
    """Whether the ledger took nothing from this memo, and it may yet bear on terms that carry no warning of it."""
    if reading.status is Status.NEEDS_REVIEW:
        return bool(cited(reading)) and not reading.contracts
    return reading.status is Status.NOTICE and (bool(_recalled_in(reading)) or not _is_routine(reading))


def _recalled_in(reading: Reading) -> tuple[str, ...]:
    return tuple(remark.message for remark in reading.warnings if remark.code == RECALLED)


def _is_routine(reading: Reading) -> bool:
    """The ledger took what the notice had to say, or its kind is known to be harmless."""
    applied = reading.called_off or reading.cash_in_lieu or reading.settlements or reading.accelerations
    return bool(applied or reading.amended) or (_NO_ACTION.issuperset(reading.kinds) and has_routine_title(reading))


def has_routine_title(reading: Reading) -> bool:
    """Every part of it must be routine: "Tender Offer/Revised Consideration" is not."""
    title = _AFTER_THE_TITLE.split((reading.subject or "").upper())[0]
    if reading.issuer and not _ROUTINE.search(reading.issuer.upper()):
        title = title.replace(reading.issuer.upper(), " ", 1)
    rest, routine = _ROUTINE.subn(" ", title)
    return bool(routine) and set(_WORD.findall(_FILLER.sub(" ", rest))) <= set(reading.roots)
