"""Which notices are known to change no terms. Any other is in doubt until a person has read it.

This goes by the title, and not by the reader's phrases for the text, so that one mistake cannot pass both.
"""

import datetime as dt
import re

from msgspec import Struct

from occledger.domain.events import MemoCorrected, MemoReceived, MemoReread
from occledger.domain.memo import Memo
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


class UncheckedNotice(Struct, frozen=True):
    """A memo in which no terms were found, that is not of a routine kind, and that no one has approved."""

    id: str
    number: int | None
    date: dt.date | None
    roots: tuple[str, ...]
    cites: tuple[int, ...]
    # Its title names a corporate action, or a change of settlement.
    names_an_action: bool


def unchecked_notice(memo: Memo) -> UncheckedNotice | None:
    if memo.status != "notice" or memo.correction or memo.signoffs or not may_change_terms(memo.reading):
        return None
    reading = memo.reading
    names_an_action = not _NO_ACTION.issuperset(reading.kinds)
    return UncheckedNotice(memo.id, memo.number, reading.date, reading.named_roots(), cited(reading), names_an_action)


def ever_in_doubt(memo: Memo) -> list[Reading]:
    """The readings, past and present, for which answers may warn of this memo."""
    said = (body for body in memo.history if isinstance(body, MemoReceived | MemoReread | MemoCorrected))
    return [body.reading for body in said if may_change_terms(body.reading)]


def cited(reading: Reading) -> tuple[int, ...]:
    return tuple(number for number in reading.cites if number not in POLICY_MEMOS and number != reading.number)


def may_change_terms(reading: Reading) -> bool:
    """Whether this is a notice from which the ledger took nothing, and whose kind is not known to be harmless."""
    applied = reading.called_off or reading.cash_in_lieu or reading.settlements or reading.accelerations
    if reading.status is not Status.NOTICE or applied or reading.amended:
        return False
    return not (_NO_ACTION.issuperset(reading.kinds) and _has_routine_title(reading))


def _has_routine_title(reading: Reading) -> bool:
    """Every part of it must be routine: "Tender Offer/Revised Consideration" is not."""
    title = _AFTER_THE_TITLE.split((reading.subject or "").upper())[0]
    if reading.issuer and not _ROUTINE.search(reading.issuer.upper()):
        title = title.replace(reading.issuer.upper(), " ", 1)
    rest, routine = _ROUTINE.subn(" ", title)
    return bool(routine) and set(_WORD.findall(_FILLER.sub(" ", rest))) <= set(reading.roots)
