"""When two copies are one memo. The ids made here are stored, so their recipe never changes."""

import hashlib
import re
from collections.abc import Iterator
from decimal import Decimal

from occledger.domain.basket import Basket, plain, shares_in, substance
from occledger.domain.memos.amendments import amendment_in_words
from occledger.domain.reading import Contract, Reading, Status
from occledger.domain.wording import adjustment_in_words

_NOT_A_WORD = re.compile(r"[^a-z0-9]+")


def memo_id(reading: Reading, text: str) -> str:
    """The memo's number; else its date and a hash of its terms; else, where they are uncertain, a hash of its words."""
    if reading.number is not None:
        return str(reading.number)
    return fingerprint(reading) or f"{reading.date or 'undated'}-{_short_hash(_NOT_A_WORD.sub('', text.lower()))}"


def number_of(memo_id: str | None) -> int | None:
    return int(memo_id) if memo_id and memo_id.isdigit() else None


def fingerprint(reading: Reading) -> str | None:
    """The same for a memo and its unnumbered duplicate. A held reading has none."""
    if reading.date is None or reading.status not in (Status.READ, Status.NOTICE):
        return None
    if reading.contracts:
        parts = sorted(effect(contract) for contract in reading.contracts)
    else:
        parts = [_NOT_A_WORD.sub("", (reading.subject or "").lower()), *sorted(reading.named_roots())]
    return f"{reading.date}-{_short_hash('|'.join([*parts, str(reading.anticipated), str(reading.called_off)]))}"


def effect(contract: Contract) -> str:
    """What a contract's terms do to a holding, whatever their wording."""
    numbers = (
        contract.strike_divisor or Decimal(1),
        contract.strike_reduction or Decimal(0),
        contract.contract_multiplier or Decimal(1),
    )
    basket = ("?",) if contract.deliverable is None else substance(contract.deliverable)
    return " ".join([contract.old_root, contract.new_root, str(contract.effective), *map(plain, numbers), *basket])


def disagreements(one: Reading, other: Reading) -> list[str]:
    """Where two readings of a memo contradict each other. What one of them leaves out is no contradiction."""
    ours, theirs = dict(_fields(one)), dict(_fields(other))
    found = [
        f"{name}: {_shown(name, ours[name], one)} or {_shown(name, theirs[name], other)}"
        for name in ours
        if theirs.get(name, ours[name]) != ours[name]
    ]
    roots, other_roots = ({contract.old_root for contract in reading.contracts} for reading in (one, other))
    if roots - other_roots and other_roots - roots:
        found.append(f"roots: {', '.join(sorted(roots))} or {', '.join(sorted(other_roots))}")
    return found


def _fields(reading: Reading) -> Iterator[tuple[str, str]]:
    yield "date", str(reading.date)
    for root in dict.fromkeys(contract.old_root for contract in reading.contracts):
        contracts = [contract for contract in reading.contracts if contract.old_root == root]
        yield "anticipated", str(reading.anticipated)
        yield f"terms of {root}", "; ".join(sorted(effect(contract) for contract in contracts))
        for contract in contracts:
            if contract.multiplier is not None:
                yield f"multiplier of {contract.new_root}", plain(contract.multiplier)
            if contract.strike_increment:
                yield f"rounding of the strikes of {contract.new_root}", plain(contract.strike_increment)
            yield from _annotations(contract.new_root, contract.deliverable or ())
    for amendment in reading.amended:
        yield f"amendment of {amendment.root}", amendment_in_words(amendment)
    for acceleration in reading.accelerations:
        yield f"expiration of {acceleration.root}", str(acceleration.expiration)


def _shown(name: str, value: str, reading: Reading) -> str:
    terms = [contract for contract in reading.contracts if name == f"terms of {contract.old_root}"]
    return f"[{'; then '.join(map(adjustment_in_words, terms))}]" if terms else value


def _annotations(root: str, basket: Basket) -> Iterator[tuple[str, str]]:
    for part in shares_in(basket):
        if part.cusip:
            yield f"CUSIP of {part.symbol} in {root}", part.cusip
        if part.allocation is not None:
            yield f"allocation of {part.symbol} in {root}", plain(part.allocation)


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:12]
