"""Clauses in no standard wording, which only retell what the memo is already known to say.

No list holds every way to describe a merger. So where the memo's point is known (it has a checked table or a routine
title, or calls an action off), a clause is passed unless it shows a sign of something else. A sign that the reading
itself explains is none: "additional shares" is news in a merger, and no news in a split.
"""

import re
from functools import cache

from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting import words
from occledger.infra.reader.accounting.facts import Facts
from occledger.infra.reader.accounting.topics import HARMLESS

_FEW = r"( [A-Z#]+){0,4}?"
_LEFT_AS_IT_IS = r"""(
    VARY | FLUCTUATE | CHANGED? | AFFECT(ED)? | ALTER(ED)? | IMPACT(ED)? | SURRENDER(ED)? | TRANSFERR?(ED|ABLE)?
    | TRADED? | LISTED | REGISTERED | CERTIFICATED | TAXABLE | REQUIRED? | NEED(ED)? | OBLIGATED | RESTRICTED
    | PREVENT(ED)?
)"""
_STILL_DELAYED = rf"(CASH (PORTION|COMPONENT|IN LIEU){_FEW} )?(REMAINS?|STILL|CONTINUES? TO BE) DELAYED"
_REGULAR_DIVIDEND = r"REGULAR( [A-Z]+){0,2} DIVIDENDS?( OF MONEY)?"
# By what must be true of the reading (see `Facts.holds`), the words that then say nothing new.
_EXPLAINED = {
    "": rf"""
        (NOT|CANNOT|NO LONGER)( BE| BEEN| [A-Z]+LY| OTHERWISE)* {_LEFT_AS_IT_IS}
            (?! [A-Z]* ?(OPTIONS|CONTRACTS|SERIES|FLEX))
        | NEED NOT | NO (NEW|ADDITIONAL|FURTHER) (SERIES|STRIKES|ACTION){_FEW}( ADDED)? | OTHERWISE( BE)? ENTITLED
        | (STRIKES|SERIES)( THAT ARE)? ADDED | (CERTIFICATE|ARTICLES) OF AMENDMENT | AS AMENDED | ONLY IDIOM\#
        | CLOSING( TRANSACTIONS)? ONLY | ONLY( [A-Z]+)? (HOLDERS|SHAREHOLDERS|STOCKHOLDERS|CLOSING) | EXCLUDING INTEREST
        | (ADJUSTMENT|DIVISOR)( [A-Z]+)? (ABOVE|BELOW) | (NET ASSET|MARKET|PAR) VALUE
    """,
    "terms": rf"""
        NO FURTHER (PAYMENTS?|DISTRIBUTIONS?) | {_REGULAR_DIVIDEND}(.* NOT{_FEW} ADJUST[A-Z]*)? | RATHER THAN COUNT
        | ANY (FURTHER|LATER|ADDITIONAL) ADJUSTMENTS? | HAD (RAISED|INCREASED)
        | (WAIVED|BEAR|ABSORB) (ITS|THE|ANY) FEES?
        | TERMINATED (AN|ITS|A) (EARLIER|PRIOR|PREVIOUS) [A-Z]+( WITH ANOTHER)?
        | ANY (LATER|FURTHER|ADDITIONAL) (DISTRIBUTION|PAYMENT)S? | UNTIL THEN(?!.* (STAY|REMAIN))
    """,
    "adjusted_before": r"""
        (A FURTHER|ANOTHER|A SECOND)(?=( RATIO\#| REVERSE| STOCK| SPECIAL| CASH)* (SPLIT|DIVIDEND|DISTRIBUTION))
        | FURTHER(?= ADJUSTED AS)
    """,
    "depositary": r"CHANG[A-Z]+ (ITS|THE) (ADS |ADR )RATIO",
    "more_shares": r"(ADDITIONAL|EXTRA)( [A-Z#]+){0,3}? (SHARES?|UNITS?|ADSS?)",
    "merger": rf"""
        (LESS|SUBJECT TO|NET OF)( ANY| APPLICABLE| REQUIRED)+ (TAX )?WITHHOLDINGS?( TAX(ES)?)?
        | (SHARES?|STOCK){_FEW} CANCELL?ED(?= AND) | CANCELL?ED AND(?= (CONVERTED|EXCHANGED))
    """,
    "fraction": r"(AFTER|NET OF|LESS)( [A-Z]+){0,2} (FEES|EXPENSES|COMMISSIONS)( AND [A-Z]+)?",
    "whole_shares": r"IN ITS PLACE | ROUND(ED|ING)? UP",
    "delay": _STILL_DELAYED,
    "settled": r"(LIFT|END|REMOVE)[A-Z]* THE DELAY",
    "liquidation": r"TERMINAT[A-Z]+(?= (UNDER|PURSUANT|ITS|THE FUND|THE TRUST))",
    "rights_gone": rf"RIGHTS{_FEW} (VOID|WORTHLESS|LAPSED?|DROPPED|REMOVED|CANCELL?ED)",
    "symbol_change": r"CHANG[A-Z]+ ITS( [A-Z]+){0,3} (NAME|SYMBOL|TICKER) | (NEW|OLD|TRADING|TICKER) SYMBOL",
    "routine": rf"""
        {_STILL_DELAYED} | (OBLIGATIONS?|SETTLEMENT|DELIVERY){_FEW}{_FEW} DELAYED(?= UNTIL)
        | NOT TO (GO BY|RELY|USE|ASSUME).* | KEEP(?= IDIOM\# EXERCISE) | WHAT THE (STOCK|SHARES) (IS|ARE) WORTH
        | NO LONGER( BE)? (ACCEPT|ELIGIBLE)[A-Z]* | NO (EXERCISE )?(NOTICE|INSTRUCTION)S? | NOT{_FEW} AUTOMATIC[A-Z]*
        | (MAY|COULD|MIGHT) (DIFFER|INCLUDE|REQUIRE|INVOLVE|RESULT IN)(?!.* (WILL|SHALL) ).*
        | CASH (PORTION|COMPONENT|IN LIEU)(?=.* UNKNOWN\#) | (?<=INCLUDES COUNT )(RIGHTS|WARRANTS)
    """,
    "offer": rf"""
        NOT{_FEW} (CONTRACT )?ADJUST[A-Z]* | (RECOMMEND[A-Z]*|CONDITION[A-Z]+) (AGAINST|ON|THAT)(?!.* WILL ).*
        | ^IF (?!.*\b(WILL|SHALL|HAS|HAVE|NOW)\b).* WOULD .*
    """,
    "pricing": r"NO (SALE|TRADE|CLOSING PRICE)S?",
    "consolidates": r"MOVED | BECOMES? FUNGIBLE | (NOT )?(PART OF|INCLUDED IN) (THE|THIS) CONSOLIDATION",
    "limits": r"LIMITS?(?!.* (DELIVER|CALLS FOR)).* (LAPSES?|REVERTS?|EXPIRES?|ENDS?)",
}
# "only": ordinary description is full of such signs. They count only on a contract, the action or what it pays.
_MILD = pattern(r"""\b(
    NOT | NO | NOR | NEITHER | CANNOT | WITHOUT | NO LONGER | EXCEPT | EXCLU[A-Z]+ | UNLESS | ONLY | SOLELY | OTHERWISE
    | ALSO | ADDITION[A-Z]* | FURTHER | AMEND[A-Z]* | REDUC[A-Z]+ | INCREAS[A-Z]+ | RAIS[A-Z]+ | CHANG[A-Z]+
    | REMOV[A-Z]+ | NOBODY
)\b""")
# "options will deliver": what a contract delivers is for the table to say, and so are exceptions to it
_SETS_TERMS = pattern(rf"""\b(
    (OPTIONS?|CONTRACTS?|ROOT|SERIES|FUTURES){_FEW} (WILL|SHALL|NOW){_FEW} (DELIVER|CALL FOR|COVER|REPRESENT|CEASE)
    | (DELIVERABLES?|MULTIPLIERS?){_FEW} (WILL|SHALL|NOW) | (BE|IS|ARE)( NOT)? INCLUDED | DELIVERED IN CASH
    | ADJUST[A-Z]*\b.* (WHEN|IF|ONCE|CONTINGENT|CONDITION[A-Z]*|SUBJECT TO|SEPARATELY|APPLIES|APPLY)
    | (FLEX|WEEKLY|QUARTERLY|LEAPS?|LONG|SHORT){_FEW} (WILL|SHALL)( BE)? ADJUSTED | (WILL|DID|DOES) NOT DO
)(?![A-Z])""")
# "will be adjusted"
_ADJUSTS = pattern(r"\b((BE|BEEN|WILL) (RE)?ADJUST(ED)?)\b")
# "smaller": an amount is not what it was
_MORE_OR_LESS = pattern(r"\b(SMALLER|LARGER|BIGGER|HIGHER|SHRINKS?|GROWS?|KEEPS|KEPT|RETAIN(S|ED))\b")
# "THE ?": an unknown word that names a thing, and so does not say what happens
_UNKNOWN_NOUN = pattern(r"(?<=\bTHE )\? | (?<=\bITS )\? | (?<=\bANY )\? | (?<=\bA )\? | (?<=\bAN )\?")
# "RIGHTS EXPIRE": what they cost, buy and trade as is the issuer's affair
_RIGHTS = pattern(r"\b(RIGHTS?|WARRANTS?)\b(?=.* (PURCHASE|BUY|SUBSCRI|EXERCIS|PRICE|TRADE|EXPIRE))")
# "HAD RAISED ITS BID FROM MONEY": an amount that is not this action's
_OTHER_AMOUNT = pattern(r"REGULAR( [A-Z]+){0,2} DIVIDENDS? OF MONEY | \bHAD .* FROM MONEY")
# "WILL PAY": the day of payment, which is not the day of the adjustment
_PAYS = pattern(r"\b(PAYABLE | WILL PAY)\b")
# "OPTIONS": the clause is about the contracts themselves, and not merely about a delivery or a settlement
_OWN_TERMS = pattern(r"\b(ROOT|OPTIONS?|CONTRACTS?|FUTURES|DELIVERABLES?|STRIKES?|MULTIPLIERS?|(RE)?ADJUST[A-Z]*)\b")
# "will be issued": someone is to get something, or the action is to happen
_HAPPENS = pattern(rf"""
    {words.OWED.pattern}
    | \b(ISSUED? | DISTRIBUTED? | CONVERTED | COMBINED | PROCEED | OCCUR | HAPPEN | AHEAD | EFFECTIVE)\b
""")
# "cash settlement": by what must be true of the reading, the things that a clause may say change hands
_DELIVERED = pattern(r"""\b(
    (?P<only_cash>CASH SETTL[A-Z]+ | (?<!SHARES WILL BE )SETTL[A-Z]+ IN CASH)
    | (?P<cash>CASH|MONIES|DOLLARS?|CENTS?|PROCEEDS) | (?P<rights>RIGHTS|WARRANTS?)
)\b""")
# "fractional shares": what holders get for these is no term unless a contract is left with one
_FRACTIONS = pattern(r"\bFRACTION")
# Words that describe an action or a procedure. Any other, in the place of a verb, may be the news.
_DESCRIBES = (
    words.NEUTRAL
    | HARMLESS
    | words.words("""
    accomplish accrue accrued adjust adjustment adviser advisor aggregated allocate appoint ascertain attributable
    automatic base borne cancelable cause charge compose comprise compute conclude constitute contemplate correspond
    create date deem depend derive designate differ direct discontinue effective employ equal equivalent establish
    evidence exceed exist face feature formed grant impossible include incur invite known last launch lift load maintain
    market match name obligate occasion organize outlined override participate permitted post prove rank reach
    realize recorded regarded release rename reported reside resolve restate result retain rise sale selected set
    simplify specify state summarize supervise take term transmit undertake unaffected unexercised update view warn
    work written deliverable strike multiplier divisor component lieu fraction fractional portion obligation position
    settlement assignment exerciser assignee put expiration warrants rights right symbol ticker
    certain identical flex instruction positive side judgment opinion
    again already always because being currently directly earlier even generally here how however just long many most
    much normally often once only overnight promptly several shortly some soon still such together typically unless
    usually various very what whatever whenever whereby why yet no not nor but though although
""")
)


def only_retells(text: str, facts: Facts, of_contracts: bool) -> bool:
    """`text` is a clause's outline, whose figures the caller checks. With `of_contracts`, its pronoun means those."""
    if not any(map(facts.holds, ("terms", "routine", "called_off"))) or "READ#" in text:
        return False
    of_contracts = of_contracts or bool(words.TERMS.search(text) or words.CONTRACTS.search(text))
    text = words.HARMLESS_SIGN.sub("IDIOM#", text)
    for need in filter(facts.holds, _EXPLAINED):
        text = _explained_by(need).sub("IDIOM#", text)
    if any(news.search(text) for news in (words.REVERSAL, words.NEWS, _SETS_TERMS, _MORE_OR_LESS)):
        return False
    if _ADJUSTS.search(text) and (not facts.holds("terms") or ("STRIKE" in text and facts.holds("same_strikes"))):
        return False
    matters = of_contracts or any(each.search(text) for each in (words.ACTIONS, words.OTHER_ASSETS, _HAPPENS))
    if words.SIGNS.search(text if matters else _MILD.sub("IDIOM#", text)):
        return False
    marked = " ".join(word if _describes(word) else "?" for word in text.split())
    verbs = _UNKNOWN_NOUN.sub("IDIOM#", marked)
    if words.UNKNOWN_VERB.search(verbs) or words.UNKNOWN_ON_CONTRACTS.search(verbs):
        return False
    if of_contracts and "?" in marked and (words.OTHER_ASSETS.search(text) or words.UNKNOWN_EVENT.search(verbs)):
        return False
    if not facts.holds("terms"):
        return not words.is_news(text.replace("MEMO#", ""))
    if _FRACTIONS.search(text) and not facts.holds("fraction"):
        return not of_contracts or "LIEU" in text
    return all(facts.holds(str(found.lastgroup)) for found in _DELIVERED.finditer(text))


def free_values(text: str, facts: Facts) -> set[str]:
    """The kinds of value that cannot be terms in this clause. The action's own day is checked regardless."""
    own_terms = _OWN_TERMS.search(text)
    if facts.holds("routine"):
        offered = facts.holds("offer") and not own_terms and not words.CONTRACTS.search(text)
        return {"DAY", *(("MONEY", "COUNT", "PERCENT") if offered else ()), *(("SYM",) * ("SYM COMPONENT" in text))}
    free = {"MONEY"} if text.count("MONEY") == 1 and _OTHER_AMOUNT.search(text) else set()
    if not facts.holds("terms") or own_terms:
        return {*free, "PAST"} if "WERE" in text.split() else free
    if facts.holds("rights") and _RIGHTS.search(text):
        free |= {"MONEY", "COUNT", "SYM"}
    dates_the_action = words.ACTIONS.search(text) or words.PRONOUN.search(text) or _HAPPENS.search(text)
    return free if dates_the_action and not _PAYS.search(text) else {*free, "DAY"}


@cache
def _explained_by(need: str) -> re.Pattern[str]:
    return pattern(rf"\b({_EXPLAINED[need]})(?![A-Z])")


def _describes(word: str) -> bool:
    # `base` leaves a short word whole, so "filed" and "uses" are tried without their last letter too.
    return words.base(word) in _DESCRIBES or (word.endswith(("ED", "S")) and word[:-1] in _DESCRIBES)
