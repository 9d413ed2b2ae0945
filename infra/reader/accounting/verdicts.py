"""Whether one clause is accounted for, and if not, whether it could bear on a contract."""

import datetime as dt
from decimal import Decimal
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from occledger.domain.basket import CENT
from occledger.domain.market.days import LONG_WEEKEND
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting import words
from occledger.infra.reader.accounting.clauses import Clause, Value
from occledger.infra.reader.accounting.facts import Facts
from occledger.infra.reader.accounting.restatements import free_values, only_retells
from occledger.infra.reader.accounting.standard import FORMS, KNOWN, Form, forms_in, outside_keys
from occledger.infra.reader.accounting.topics import HARMLESS, TOPICS

# "effective on ": before the day on which the action itself takes effect
_TAKES_EFFECT = pattern(r"""
    (EFFECTIVE | EFFECT | EX (DISTRIBUTION |DIVIDEND )?DATE | ADJUSTED)( (?!DAY|RECORD|PAY|AND )[A-Z#]+){0,9} $
""")
# " as the ex date"
_AS_EX_DATE = pattern(r" AS THE EX\b")
# " new SYM shares": what a count is of, where it could be a term
_COUNTED = pattern(r"""
    ( [A-Z#]+){0,3}? (SYM|ROOT|NAME\#|SHARES?|UNITS?|ADSS?|RIGHTS?|WARRANTS?
    | CONTRACTS?|OPTIONS?|EACH|EVERY|NEW|OLD)(?![A-Z])
""")
# "COUNT right for every COUNT": a ratio in words
_FOR_EVERY = pattern(
    r"COUNT( [A-Z#]+){0,8}? (FOR|PER|INTO) (EVERY |EACH )?COUNT | (EVERY|EACH) COUNT( [A-Z#]+){1,12}? COUNT"
)
# "will receive": the clause says what is owned or traded, so another security in it is news
_OWNED = pattern(
    r"RECEIV | CONVERT | DISTRIBUT | EXCHANGED | TRADE | SYMBOL | TICKER | BECOME | SYM( [A-Z]+){0,2} SHARES"
)
# "DAY": a value in an outline
_SLOT = pattern(r"\b(DAY|MONEY|COUNT|PERCENT|RATIO\#|ROOT|SYM)(?![A-Z])")
# "warrants": what holders may receive, by what the reading must then show
_RECEIVED = pattern(r"\b((?P<cash>CASH) | (?P<rights>RIGHTS|WARRANTS?))\b")
# "has": what is so now, or is to come
_PRESENT = pattern(r"\b(WILL|SHALL|HAS|HAVE|IS|ARE|NOW|LONGER)\b")
# "? stock": an unknown word says which securities are meant
_UNKNOWN_ASSET = pattern(r"\? (SHARES?|STOCK|UNITS?)\b | \b(SHARES?|STOCK|UNITS?) OF (THE )?\?")
# "under the letters ": before a new ticker
_KNOWN_AS = pattern(r"\b(UNDER( THE( [A-Z]+){1,2})? | (?<!SUCH )AS) $")
# "the contract is now"
_IS_NOW = pattern(r"\b(CONTRACT|DELIVERABLE)S?( [A-Z]+){0,2} (IS|ARE) NOW\b(?! (ELIGIBLE|SUBJECT|SETTL|EXERCIS))")
# "will receive only Acme shares"
_MORE_OR_LESS = pattern(r"""
    \b(WILL|MUST) ((ALSO|ONLY) (RECEIVE|GET|DELIVER|HAND) | (RECEIVE|GET|DELIVER) ONLY)( [A-Z#]+){0,3} (SHARES|STOCK)\b
""")
# "rounded to the nearest "
_ROUNDED = pattern(r"ROUNDED TO (THE [A-Z]+ )?(COUNT )?$")
# "will own": a percentage is of the company, or of its price
_STAKE = pattern(r"\b(OWNS?|OWNED|OWNERSHIP|STAKE|PREMIUM|OUTSTANDING|FAVOR)\b")
# A standard sentence with one of these needs says what the terms are, so where it is untrue it contradicts them.
_OF_THE_TERMS = frozenset(
    {"reduces", "divides", "same_strikes", "same_root", "new_root", "unadjusted", "accelerates"}
    | {"only_cash", "no_shares", "whole_shares", "fraction"}
)
_NEVER_DELIVERED = (" CLASSES", " PARTIES", " MEMBERS", " COMPANIES", " SIDES")
# OCC does not adjust for a dividend worth less than this on one contract.
_LEAST_ADJUSTED = Decimal("12.50")


class Verdict(IntEnum):
    ACCOUNTED = 0
    # Unread, but it shows no sign of bearing on a contract.
    ASIDE = 1
    UNREAD = 2


class Outline(NamedTuple):
    """What can be told of a clause without the reading, and so is worked out once for all memos."""

    forms: tuple[Form, ...]
    # It speaks of a contract's terms, or of a contract and something that one may deliver.
    on_terms: bool
    on_contracts: bool
    on_assets: bool
    on_action: bool
    on_parties: bool
    refers_back: bool
    # A step towards the action failed.
    fails: bool
    # It says what a contract is now, which is news in a memo that gives no terms.
    restates: bool
    # It says that an exercise brings more or less, which no advice on exercising has reason to say.
    redelivers: bool


@lru_cache(maxsize=4096)
def outline_of(text: str) -> Outline:
    contracts, assets = bool(words.CONTRACTS.search(text)), bool(words.ASSETS.search(text))
    unruled = "READ#" not in text
    return Outline(
        forms_in(text, FORMS),
        bool(words.TERMS.search(text)) or (contracts and bool(words.OTHER_ASSETS.search(text))),
        contracts,
        assets,
        bool(words.ACTIONS.search(text)),
        bool(words.PARTIES.search(text)),
        bool(words.PRONOUN.search(text)),
        unruled and any(map(words.FAILED_STEP.search, {text, _marked(text, text.split(), KNOWN)})),
        unruled and bool(_IS_NOW.search(text)),
        unruled and contracts and "ELECT" not in text and bool(_MORE_OR_LESS.search(text)),
    )


def judge(clause: Clause, before: Outline | None, facts: Facts, names: frozenset[str], in_row: bool) -> Verdict:
    """`before` is the clause that a pronoun in this one stands for, and `names` the words of the issuers' names."""
    outline = outline_of(clause.outline)
    if outline.fails and not (facts.reading.called_off or facts.reading.anticipated):
        return Verdict.UNREAD
    if outline.redelivers or (outline.restates and not facts.reading.contracts):
        return Verdict.UNREAD
    applies = tuple(facts.holds(form.needs) for form in outline.forms)
    inherited = in_row, False, False
    if before and outline.refers_back:
        inherited = in_row or before.on_terms, before.on_contracts, before.on_action or before.on_assets
    verdict, strays, free, needs = _by_words(clause.outline, applies, facts.holds("action"), *inherited)
    known = verdict is not Verdict.UNREAD and strays <= names and all(map(facts.holds, needs))
    if known and (not clause.values or _agrees(clause, outline, free, facts)):
        return verdict
    topics = forms_in(clause.outline, (topic for topic in TOPICS if facts.holds(topic.needs)))
    free = free.union(*(topic.free for topic in topics))
    on_topic = topics and not inherited[0] and _off_the_terms(clause.outline, topics, inherited[1], facts)
    if on_topic and _agrees(clause, outline, free, facts):
        return Verdict.ACCOUNTED
    untrue = not any(applies) and any(form.needs in _OF_THE_TERMS for form in outline.forms)
    if untrue or in_row or not only_retells(clause.outline, facts, inherited[0] or inherited[1]):
        return Verdict.UNREAD
    free |= free_values(clause.outline, facts)
    return Verdict.ASIDE if _agrees(clause, outline, free, facts) else Verdict.UNREAD


def _off_the_terms(text: str, topics: tuple[Form, ...], of_contracts: bool, facts: Facts) -> bool:
    """Whether a clause on a harmless subject keeps to it."""
    if words.TERMS.search(text) or words.REVERSAL.search(text) or words.NEWS.search(text):
        return False
    qualified = words.SIGNS.search(text := words.HARMLESS_SIGN.sub("IDIOM#", text))
    allowed = words.NEUTRAL.union(*(topic.words for topic in topics))
    rest = outside_keys(text, topics)
    left = " ".join(word for word in rest if words.base(word) not in allowed)
    marked = _marked(text, rest, allowed)
    if _signs(rest, allowed) or (qualified and words.OWED.search(left)):
        return False
    if any(verb.search(marked) for verb in (words.UNKNOWN_VERB, words.UNKNOWN_EVENT, words.UNKNOWN_ON_CONTRACTS)):
        return False
    if of_contracts or words.CONTRACTS.search(text):
        if "MONEY" in text.split() or words.OTHER_ASSETS.search(left):
            return False
        if words.ASSETS.search(text) and (qualified or _UNKNOWN_ASSET.search(marked)):
            return False
    if not facts.holds("action"):
        return not words.is_news(left)
    return any("ASSETS" in topic.free for topic in topics) or all(map(facts.holds, _received(left)))


def _signs(rest: list[str], allowed: frozenset[str]) -> str:
    """The signs of a change that nothing vouches for. A neutral word may be part of one, as in "on hold"."""
    kept = (word if (base := words.base(word)) in words.NEUTRAL or base not in allowed else "-" for word in rest)
    return " ".join(found[0] for found in words.SIGNS.finditer(" ".join(kept)))


def _received(left: str) -> tuple[str, ...]:
    return tuple(str(found.lastgroup) for found in _RECEIVED.finditer(left))


def _marked(text: str, rest: list[str], allowed: frozenset[str]) -> str:
    """The clause with "?" for each word that is not known to be harmless."""
    unknown = {word for word in rest if words.base(word) not in allowed and words.base(word) not in HARMLESS}
    return " ".join("?" if word in unknown else word for word in text.split())


@lru_cache(maxsize=4096)
def _by_words(
    text: str, applies: tuple[bool, ...], action_read: bool, of_terms: bool, of_contracts: bool, of_action: bool
) -> tuple[Verdict, frozenset[str], frozenset[str], tuple[str, ...]]:
    """The verdict on the words alone, the words that must be names, the free values, and what must hold."""
    outline = outline_of(text)
    forms = [form for form, true in zip(outline.forms, applies, strict=True) if true]
    allowed = words.NEUTRAL.union(*(form.words for form in forms))
    free = frozenset().union(*(form.free for form in forms))
    rest = outside_keys(text, forms)
    left = " ".join(word for word in rest if words.base(word) not in allowed)
    nothing: frozenset[str] = frozenset()
    unread = Verdict.UNREAD, nothing, free, ()
    contracts = outline.on_contracts or of_contracts
    if (
        outline.on_terms
        or of_terms
        or (contracts and outline.on_assets and action_read)
        or any(form.closed for form in forms)
    ):
        # A form about the issuer does not vouch for a clause about a contract.
        fitting = any(form.words for form in forms) or "READ#" in text
        return (Verdict.ACCOUNTED, frozenset(left.split()), free, ()) if fitting else unread
    subject = contracts or outline.on_assets or outline.on_action or of_action
    news = not action_read and words.is_news(left)
    marked = _marked(text, rest, allowed)
    signs = _signs(rest, allowed)
    if words.ENDINGS.search(signs) or (words.NEWS.search(text) and (signs or "?" in marked)):
        return unread
    # How a deal came about cannot change the terms that the memo goes on to give.
    if signs and (subject or (outline.on_parties and (not action_read or _PRESENT.search(text)))):
        return unread
    if (news and (subject or outline.on_parties)) or (words.UNKNOWN_VERB.search(marked) and (action_read or not forms)):
        return unread
    needs = () if "ASSETS" in free or not action_read else _received(left)
    if contracts and not any(form.words for form in forms):
        return unread
    if contracts and action_read:
        strays = frozenset(word for word in left.split() if words.base(word) not in words.BACKGROUND)
        return Verdict.ACCOUNTED, strays, free, needs
    if forms:
        return Verdict.ACCOUNTED, nothing, free, needs
    if not action_read:
        return unread if subject or outline.on_parties else (Verdict.ASIDE, nothing, free, ())
    return Verdict.ACCOUNTED if subject or outline.on_parties else Verdict.ASIDE, nothing, free, needs


def _agrees(clause: Clause, outline: Outline, free: frozenset[str], facts: Facts) -> bool:
    text = clause.outline
    slots = list(_SLOT.finditer(text))
    if len(slots) != len(clause.values):
        # "day" and "money" are also plain words.
        slots = []
    doubted: list[Value] = []
    for index, value in enumerate(clause.values):
        before, after = (text[: slots[index].start()], text[slots[index].end() :]) if slots else ("", text)
        if not _explained(value, (before, after), outline, free, facts):
            doubted.append(value)
    figures = [value.value for value in doubted if isinstance(value.value, Decimal)]
    if not doubted or len(figures) < len(doubted):
        return not doubted
    if all(value.kind == "MONEY" for value in doubted):
        return len(figures) > 1 and not words.SIGNS.search(text) and "TAX" not in text and facts.add_up(figures)
    counts = [value.value for value in clause.values if value.kind == "COUNT" and isinstance(value.value, Decimal)]
    if len(counts) == 2 and all(counts) and set(figures) <= set(counts) and _FOR_EVERY.search(text):
        rate = counts[0] / counts[1]
        return any(map(facts.is_quantity, (rate, 1 / rate, *([1 + rate] if "DIVIDEND" in text else ()))))
    return False


def _explained(slot: Value, around: tuple[str, str], outline: Outline, free: frozenset[str], facts: Facts) -> bool:
    kind, value = slot
    before, after = around
    on_contracts = outline.on_terms or outline.on_contracts
    if kind == "DAY":
        return _day_explained(value, around, on_contracts, free, facts)
    if kind == "SYM" and not facts.reading.contracts and _KNOWN_AS.search(before):
        return facts.knows(str(value))
    if kind in free or ("ROUNDING" in free and _ROUNDED.search(before)):
        return True
    if isinstance(value, str):
        listed = "LISTED" in free and not facts.reading.contracts
        only_mentioned = kind == "SYM" and not on_contracts and not _OWNED.search(before + after)
        return listed or only_mentioned or facts.knows(value)
    assert isinstance(value, Decimal)
    if "THRESHOLD" in free and value == _LEAST_ADJUSTED:
        return True
    if not facts.reading.contracts and facts.holds("action"):
        return not on_contracts
    if not on_contracts and (facts.unrecited or facts.undetermined) and facts.holds("action"):
        return True
    match kind:
        case "MONEY":
            penny = "PENNY" in free and value == CENT
            par = "PAR" in free and "PAR" in before[-16:] + after[:5]
            return penny or par or facts.is_amount(value)
        case "PERCENT":
            matters = on_contracts or outline.on_assets or outline.on_action or "TAX" in before + after
            if not matters or "VOT" in after or (not on_contracts and _STAKE.search(before + after)):
                return True
            return facts.is_quantity(1 + value / 100) or facts.is_quantity(value / 100) or facts.nets_out()
        case "COUNT" if value % 1 == 0 and after.startswith(_NEVER_DELIVERED):
            return True
        case "COUNT" if value % 1 == 0 and not on_contracts and not _COUNTED.match(after) and not outline.on_assets:
            return True
    return facts.is_quantity(value) or (kind == "COUNT" and value % 1 != 0 and facts.is_amount(value))


def _day_explained(
    day: object, around: tuple[str, str], on_contracts: bool, free: frozenset[str], facts: Facts
) -> bool:
    reading, (before, after) = facts.reading, around
    if isinstance(day, str):
        printed = {f"{one:%B} {one.day}".upper() for one in facts.days if one}
        return day in printed or "DAY" in free or (not on_contracts and "WILL" not in before + after)
    if day in facts.days or (reading.anticipated and not on_contracts):
        return True
    if not isinstance(day, dt.date) or not reading.date:
        return False
    past, first = day <= reading.date, min((one.effective for one in reading.contracts if one.effective), default=None)
    if first and (_TAKES_EFFECT.search(before) or _AS_EX_DATE.match(after)) and "PAST" not in free:
        # An action that takes effect after the close reaches the contracts on the next business day.
        eve = dt.timedelta(0) < first - day <= LONG_WEEKEND and any(w in before + after for w in ("CLOSE", "WHEN#"))
        return eve or (past and not on_contracts and "WILL" not in before and " EX " not in f" {before}{after}")
    if "DAY" in free or (past and ("PAST" in free or not on_contracts)):
        return True
    if "EXPIRY" in free:
        # Rights that leave the deliverable expire just before they do.
        gone = "NO LONGER CALL" in facts.text
        return "EXPIR" in before and (not first or past or day > first or (gone and first - day <= LONG_WEEKEND))
    return ("LISTED" in free and not reading.contracts) or (
        not on_contracts and day in (reading.record_date, reading.payable_date)
    )
