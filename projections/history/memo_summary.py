"""A memo in brief, and the terms under which it can be found."""

import datetime as dt
from collections.abc import Iterator

from msgspec import Struct

from occledger.domain.basket import bare_tickers, shares_in
from occledger.domain.events import Body, MemoCorrected, MemoReceived, MemoReread
from occledger.domain.market.roots import standard_ticker
from occledger.domain.memos.identity import disagreements, fingerprint
from occledger.domain.memos.memo import HELD, Memo, MemoStatus
from occledger.domain.memos.notices import cited, may_change_terms
from occledger.domain.reading import Kind, Problem, Reading, Status

NOTICE_TERMS = "notice:"
# Each is followed by a day: one on which something takes effect, or that of a memo that anticipates an action.
EFFECTIVE_TERM, ANTICIPATED_TERM = "effective:", "anticipated:"


class MemoSummary(Struct, frozen=True, kw_only=True):
    id: str
    status: MemoStatus
    number: int | None = None
    date: dt.date | None = None
    subject: str | None = None
    issuer: str | None = None
    kinds: tuple[Kind, ...] = ()
    anticipated: bool = False
    update: bool = False
    effective: dt.date | None = None
    roots: tuple[str, ...] = ()
    cites: tuple[int, ...] = ()
    # Why the memo is held, or what its copies disagree on.
    problems: tuple[Problem, ...] = ()
    # Copies whose reading was passed over, and that say something else.
    stray_copies: tuple[str, ...] = ()
    originals: int = 0
    # The names under which its copies arrived.
    files: tuple[str, ...] = ()
    corrected_by: str | None = None
    signed_by: tuple[str, ...] = ()
    merged_into: str | None = None
    # The number of events in the memo's stream.
    version: int = 0


def summarise(memo: Memo) -> MemoSummary:
    status = memo.status
    if not memo.copies:
        return MemoSummary(id=memo.id, status=status, merged_into=memo.merged_into, version=memo.version)
    reading, is_held = memo.reading, status in HELD
    return MemoSummary(
        id=memo.id,
        status=status,
        number=memo.number,
        date=reading.date,
        subject=reading.subject,
        issuer=reading.issuer,
        kinds=reading.kinds,
        anticipated=reading.anticipated,
        update=reading.update,
        effective=reading.effective or _first_day(memo.readings() if is_held else [reading]),
        roots=memo.named_roots() if is_held else reading.named_roots(),
        cites=reading.cites,
        problems=memo.conflicts or reading.problems,
        stray_copies=_stray_copies(memo) if status == "read" and not memo.correction else (),
        originals=len(memo.copies),
        files=tuple(sorted({copy.name for copy in memo.copies})),
        corrected_by=memo.correction.author if memo.correction else None,
        signed_by=tuple(signoff.reviewer for signoff in memo.signoffs),
        version=memo.version,
    )


def search_terms(body: Body) -> Iterator[str]:
    """Yields the keys under which a memo is indexed. They accrue, so that earlier readings can still be found."""
    if not isinstance(body, MemoReceived | MemoReread | MemoCorrected):
        return
    reading = body.reading
    if isinstance(body, MemoReceived):
        yield original_term(body.original)
    yield from (f"root:{root}" for root in reading.named_roots())
    if may_change_terms(reading):
        yield from map(notice_term, reading.named_roots())
        yield from map(notice_term, cited(reading))
    days = (
        *_days_in(reading),
        *(x.effective for x in reading.recitals),
        *(x.expiration for x in reading.accelerations),
    )
    yield from (f"{EFFECTIVE_TERM}{day}" for day in days)
    if reading.anticipated:
        yield f"{ANTICIPATED_TERM}{reading.date or dt.date.min}"
    if same_content := fingerprint(reading):
        yield f"twin:{same_content}"
    baskets = [each.deliverable for each in reading.contracts] + [each.deliverable for each in reading.recitals]
    yield from (f"security:{ticker}" for ticker in bare_tickers(*baskets))
    for contract in reading.contracts:
        basket = contract.deliverable or ()
        yield from (f"cusip:{part.cusip}" for part in shares_in(basket) if part.cusip)
        # Where a memo gives no basket, the standard one may be assumed.
        if not basket and (ticker := standard_ticker(contract.old_root, contract.instrument)):
            yield f"security:{ticker}"


def notice_term(about: str | int) -> str:
    """Finds the notices that are not routine, by a root that they name or a memo that they cite."""
    return f"{NOTICE_TERMS}{about}"


def original_term(sha256: str) -> str:
    return f"file:{sha256[:24]}"


def _days_in(reading: Reading) -> Iterator[dt.date]:
    return filter(None, (reading.effective, *(contract.effective for contract in reading.contracts)))


def _first_day(readings: list[Reading]) -> dt.date | None:
    return min((day for reading in readings for day in _days_in(reading)), default=None)


def _stray_copies(memo: Memo) -> tuple[str, ...]:
    held = (copy for copy in memo.copies if copy.reading.status is Status.NEEDS_REVIEW)
    return tuple(sorted(copy.original for copy in held if disagreements(copy.reading, memo.reading)))
