"""The clauses in which a memo changes terms that an earlier memo gave.

A clause matches to its last word, so one that is denied, conditional or qualified matches nothing. The patterns see a
sentence in which a company is its ticker (or NAME#, if it has none) and a cited memo is MEMO#.
"""

import re
from functools import cached_property
from itertools import count

from occledger.domain.memos.amendments import OF_AN_ACTION
from occledger.domain.reading import Amended
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.vocabulary import DATE, MONEY, NUMBER, ROOT, SECURITY, TICKER, WEEKDAY

ABANDONED = "abandoned"


def _day(name: str) -> str:
    return rf"{WEEKDAY}?(?P<{name}>{DATE})"


def _money(name: str) -> str:
    return rf"(?P<{name}>{MONEY})"


def _shares(quantity: str, symbol: str) -> str:
    return rf"(?P<{quantity}>{NUMBER}) (\(NEW\) |NEW )?(?P<{symbol}>{TICKER}) {_KIND}"


# Time
_DAY = _day("effective")
_HOUR = r"\d\d?(:\d\d)? [AP]\.M\.( (EASTERN|CENTRAL|NEW YORK( CITY)?|CHICAGO) TIME| [EC]T)?"
_OPENING = r"((AT|BEFORE|PRIOR TO|WITH) THE (MARKET )?(OPEN|OPENING)( OF (BUSINESS|TRADING))? )"
_FROM = rf"((EFFECTIVE|STARTING|BEGINNING|COMMENCING)( {_OPENING}?ON)? | {_OPENING}?ON | FROM | AS OF) {_DAY}"
_WHEN = rf"(,? {_FROM} | [ ]{_DAY} | [ ]ON THAT (DATE|DAY))"
_THEN = r"(ON THAT (DATE|DAY) | FROM (THEN|THAT DATE|THAT DAY)( ON)?)"
_FIRST = rf"(({_FROM}|{_THEN}),? )?"
_LAST = rf"(,? {_FROM})?"
_LATELY = r"( TODAY| YESTERDAY| THIS (MORNING|AFTERNOON))?"
_IS = r"(IS|ARE|WILL BE|HAS BEEN|HAVE BEEN)( NOW)?"

# Parties and contracts
_ISSUER = rf"((?!IT\b)(?P<issuer>{TICKER}) | THE (COMPANY|ISSUER|FUND|TRUST))"
_BOARD = r"(BOARD( OF (DIRECTORS|TRUSTEES))? | TRUSTEES | DIRECTORS)"
_AGENT = rf"THE ((EXCHANGE|TRANSFER|PAYING|DISTRIBUTION) AGENT | DEPOSIT[AO]RY)( (FOR|OF) {_ISSUER})?"
_PARTY = rf"((ITS|THE) {_BOARD}( OF {_ISSUER})? | {_AGENT} | {_ISSUER} | IT)"
_EXCHANGE = r"(THE )?(NYSE|NASDAQ|(LISTING )?EXCHANGE)"
_OTHER = rf"({TICKER} | NAME\#)"
_ROOT = rf"(ADJUSTED )?(?!(NEW|AND|THE|ALL)\b)(?P<root>{ROOT})"
_OPTIONS = rf"((ALL |THE )?{_ROOT} (OPTIONS|CONTRACTS) | THE OPTIONS)"
_CONTRACT = rf"(EACH|EVERY) ({_ROOT} )?(OPTION )?CONTRACT"
_PER_CONTRACT = rf"[ ]PER ({_ROOT} )?CONTRACT"
_DELIVERABLE = rf"THE ({_ROOT} DELIVERABLE | DELIVERABLE( (OF|FOR) {_OPTIONS})?)"
_DELIVERS = r"(WILL (NOW )?(DELIVER|CALL FOR|BE FOR) | (NOW )?(DELIVERS|CALLS FOR) | IS (NOW )?FOR)"
_NEW_DELIVERABLE = rf"({_DELIVERABLE} | THE NEW( {_ROOT})? DELIVERABLE( PER CONTRACT)?)"
_LEAVES = rf"({_CONTRACT} {_DELIVERS} | {_NEW_DELIVERABLE} (IS( NOW)?|WILL( NOW)? BE|BECOMES))"
_KIND = r"((CLASS [A-C] )?(COMMON |ORDINARY |AMERICAN DEPOSIT[AO]RY )?(SHARES|UNITS|ADSS))"
_PER_SHARE = rf"(PER|FOR EACH|A) (WHOLE )?((?P<symbol>{TICKER}) )?(COMMON )?(SHARE|UNIT|ADS)"
_KEPT = _shares("kept_quantity", "kept_symbol")
_FRACTION = rf"(?P<quantity>HALF|QUARTER|{NUMBER}) (FRACTIONAL )?((?P<symbol>{TICKER}) )?SHARES?"
_WORKING = rf"( \(({_money('price')} X (?P<quantity>{NUMBER}) | (?P<quantity>{NUMBER}) X {_money('price')})\))?"
_THE_CASH = rf"""THE (NET )?CASH( AMOUNT| COMPONENT| PORTION)?( THAT ACCOMPANIES THE {_KEPT})?
    [ ](IN|OF|FOR) ({_CONTRACT}|{_DELIVERABLE})"""
_RIGHTS_KIND = r"(SUBSCRIPTION |TRANSFERABLE )?(RIGHTS|WARRANTS)"
_RIGHTS = rf"""THE ((?P<quantity>{NUMBER}) )?(
    ((?P<issuer>{TICKER}) )?{_RIGHTS_KIND} \((?P<symbol>{TICKER})\)
    | ((?P<symbol>[A-Z]{{1,5}}(R|W|\.RT|\.WS)) )?{_RIGHTS_KIND}
)"""

# The action, and the memo that gave it
_RATIO = r"\d{1,4}[ -]FOR[ -]\d{1,4}"
_IN_THE_MEMO = r"[ ](PREVIOUSLY )?(ANNOUNCED|DESCRIBED|COVERED|ANTICIPATED|GIVEN|STATED|SET (OUT|FORTH)) IN MEMO\#"
_ACTION = rf"""(THE|ITS) ((PREVIOUSLY ANNOUNCED|PROPOSED|PLANNED|PENDING) )?({_RATIO} )?
    (?P<action>(REVERSE )?(STOCK |SHARE )?SPLIT | MERGER | DISTRIBUTION | SPIN-?OFF | (SPECIAL )?(CASH )?DIVIDEND)
    ( OF {_OTHER} {_KIND} TO (HOLDERS|SHAREHOLDERS) OF {_ISSUER} | [ ]OF {_ISSUER})?( (WITH|INTO) {_OTHER})?
    ({_IN_THE_MEMO} | ,? (PREVIOUSLY |ORIGINALLY )?(SCHEDULED|ANNOUNCED) FOR {_day("earlier_day")},?)?"""
_ADJUSTMENT = rf"THE (ANTICIPATED )?(CONTRACT )?ADJUSTMENT({_IN_THE_MEMO})?"
_EITHER = rf"({_ACTION}|{_ADJUSTMENT})"
_ITS_DAY = rf"THE (EFFECTIVE DATE|EX-DATE|EX-DISTRIBUTION DATE)( (OF|FOR) {_EITHER})?"
_ENDED = r"(ABANDONED|CANCELL?ED|TERMINATED|WITHDRAWN|RESCINDED|CALLED OFF|SCRAPPED)"
_PUT_OFF = r"(POSTPONED|DELAYED|DEFERRED|PUT OFF|PUSHED BACK)"
_DECIDED = r"(HAS|HAVE) (DECIDED|ELECTED|RESOLVED)"
_PUTS_OFF = rf"((HAS|HAVE) {_PUT_OFF} | {_DECIDED} TO (POSTPONE|DELAY|DEFER|PUT OFF|PUSH BACK))"
_PROCEED = r"((PROCEED|GO AHEAD|GO FORWARD|MOVE FORWARD) WITH | PURSUE | CARRY OUT)"
# One party's change of mind does not end a merger, since the other may hold it to their agreement.
_GIVES_UP = rf"""(?!.*\bMERGER\b)(
    (WILL NO LONGER | NO LONGER (INTENDS?|PLANS?) TO | {_DECIDED} NOT TO) {_PROCEED}
    | {_DECIDED} AGAINST (PROCEEDING|GOING AHEAD) WITH | (HAS|HAVE) (DROPPED|{_ENDED}) (ITS |THEIR )?PLANS? FOR
)"""
_MOVED = rf"(MOVED|RESCHEDULED|CHANGED|BROUGHT FORWARD|{_PUT_OFF})"
_CORRECTED = r"(CHANGED|CORRECTED|REVISED|AMENDED)"
_TO_A_DAY = rf"( FROM {_day('earlier_day')})? (TO|UNTIL) {_DAY}"
_NO_DAY = r"""
    ( INDEFINITELY| UNTIL FURTHER NOTICE| TO A DATE TO BE (DETERMINED|ANNOUNCED))?
    (,? PENDING (AN? )?(REGULATORY|SHAREHOLDER|COURT|EXCHANGE) (REVIEW|APPROVAL|VOTE))?"""
_OTHER_TERMS = r"(TERMS|DELIVERABLE|STRIKES|STRIKE PRICES|MULTIPLIER)"
_NO_COMPONENT = rf"(OPTION SYMBOL( {_ROOT})?|STRIKES|STRIKE PRICES|MULTIPLIER)"
_STAYS = r"""(
    (IS|ARE|REMAINS?|WILL REMAIN) (UNCHANGED|THE SAME|AS (FIRST|ORIGINALLY|PREVIOUSLY) ANNOUNCED)
    | (IS|ARE) (NOT AFFECTED|UNAFFECTED) | STAYS? (THE SAME|AS (IT IS|THEY ARE)) | (WILL|DOES|DO) NOT CHANGE | STANDS?
)"""

# What may stand before a clause, and between two
_OPENER = rf"""(
    OCC (HAS BEEN|WAS) (INFORMED|ADVISED|NOTIFIED) THAT,?[ ] | OCC HAS DETERMINED THAT,?[ ]
    | (ON {_day("past")},? )?{_PARTY} (HAS )?(ANNOUNCED|DISCLOSED|CONFIRMED|CLARIFIED|STATED|ADVISED|REPORTED){_LATELY}
        [ ]THAT,?[ ]
    | PURSUANT TO (OCC )?(BY-LAWS?,? ARTICLE [IVX]+, SECTION \d+A? | RULE \d+),[ ]
){{0,3}}"""
_JOINT = r"(,? AND |; |, SO |$)"


class Clause:
    """`states` is the change that the clause makes, and `suits` the changes that it may stand beside."""

    def __init__(self, states: str | None, suits: frozenset[str], source: str) -> None:
        self.states, self.suits, self._source = states, suits, source

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """A value may be named more than once, so each name gets a number."""
        numbers = count()
        source = f"{_OPENER}({self._source}){_JOINT}"
        return pattern(re.sub(r"\(\?P<(\w+)>", lambda found: f"(?P<{found[1]}__{next(numbers)}>", source))


def _states(change: str, source: str) -> Clause:
    return Clause(change, frozenset({change}), source)


def _beside(changes: set[Amended | str] | frozenset[Amended], source: str) -> Clause:
    return Clause(None, frozenset(changes), source)


_OF_A_BASKET = frozenset(Amended) - OF_AN_ACTION
_NEW_DAY: set[Amended | str] = {Amended.MOVED, Amended.CONFIRMED}

CLAUSES = (
    # "ABC will not proceed with its reverse split"
    _states(
        ABANDONED,
        rf"""{_PARTY} ((HAS|HAVE) {_ENDED} | (WILL NOT|HAS DECIDED NOT TO) (PROCEED|GO AHEAD|GO FORWARD) WITH) {_ACTION}
        | {_PARTY} {_GIVES_UP} {_ACTION}
        | {_PARTY} {_DECIDED} TO (ABANDON|CANCEL|TERMINATE|WITHDRAW|RESCIND|CALL OFF) {_ACTION}
        | {_ACTION} ((HAS BEEN|WAS) {_ENDED} | WILL NOT (PROCEED|GO AHEAD|TAKE PLACE|OCCUR))""",
    ),
    _beside(
        {ABANDONED},
        rf"""{_OPTIONS} (WILL NOT BE ADJUSTED | (WILL )?(KEEP|RETAIN|CONTINUE TO TRADE (UNDER|ON|WITH))
            [ ]THEIR (PRESENT|CURRENT|EXISTING) TERMS)
        | (NO (CONTRACT )?ADJUSTMENT WILL BE MADE | THERE WILL BE NO (CONTRACT )?ADJUSTMENT)( TO {_OPTIONS})?
        | {_ADJUSTMENT} (WILL NOT (OCCUR|TAKE PLACE|BE MADE) | {_IS} {_ENDED})
        | THE (ADJUSTED )?(OPTION )?SYMBOL {ROOT} WILL NOT BE (INTRODUCED|USED|LISTED)""",
    ),
    # "The merger has been postponed until further notice"
    _states(
        Amended.POSTPONED,
        rf"""({_EITHER}|{_ITS_DAY}) (IS|HAS BEEN|WAS) (ALSO )?({_PUT_OFF}|(PUT )?ON HOLD)( AS WELL)?{_NO_DAY}
        | {_PARTY} {_PUTS_OFF} {_ACTION}{_NO_DAY}""",
    ),
    _beside(
        {Amended.POSTPONED, Amended.MOVED},
        rf"""{_EITHER} WILL NOT (BE EFFECTIVE|BECOME EFFECTIVE|TAKE EFFECT|OCCUR|TAKE PLACE) ON {_day("earlier_day")}
        (,? AS (PREVIOUSLY|ORIGINALLY) (ANNOUNCED|SCHEDULED))?""",
    ),
    _beside(
        {Amended.POSTPONED},
        r"""(OCC WILL (ISSUE|PUBLISH) (AN?|ANOTHER) (FURTHER |NEW )?(INFORMATION )?MEMO
            | (A FURTHER|A NEW|ANOTHER) (INFORMATION )?MEMO WILL (FOLLOW|BE ISSUED|BE PUBLISHED))
        [ ](WHEN|ONCE|IF) (THE (EXCHANGE|COMPANY) (SETS|ANNOUNCES) )?(A NEW|ANOTHER) (EFFECTIVE |EX-)?DATE
        ( (IS|HAS BEEN) (KNOWN|SET|ANNOUNCED|DETERMINED))?
        | (A NEW (EFFECTIVE |EX-)?DATE HAS NOT( YET)? | NO NEW (EFFECTIVE |EX-)?DATE HAS) BEEN (SET|ANNOUNCED)""",
    ),
    # "ABC has moved its split from June 3, 2024 to June 10, 2024"
    _states(
        Amended.MOVED,
        rf"""(({_PARTY}|{_EXCHANGE}) ((HAS|HAVE) {_MOVED} | {_PUTS_OFF}) ({_ACTION}|{_ITS_DAY})
            | ({_EITHER}|{_ITS_DAY}) (IS|HAS( BEEN)?|WAS) {_MOVED}){_TO_A_DAY}
        | {_ACTION} WILL NOW (BE EFFECTIVE|BECOME EFFECTIVE|TAKE EFFECT|TAKE PLACE|OCCUR){_WHEN}
        | THE NEW (EFFECTIVE DATE|EX-DATE) (IS|WILL BE) {_DAY}""",
    ),
    # "The merger was consummated after the close today"
    _states(
        Amended.CONFIRMED,
        rf"""({_ACTION} ((WAS|HAS BEEN) (APPROVED AND (SUBSEQUENTLY )?)?(CONSUMMATED|COMPLETED) | (HAS )?CLOSED)
            | {_ISSUER} (HAS )?(CONSUMMATED|COMPLETED|CLOSED) {_ACTION})
        ( (AFTER THE CLOSE|BEFORE THE OPEN(ING)?))?({_LATELY} | [ ]ON {_day("past")})""",
    ),
    _beside(
        {*_NEW_DAY, Amended.NEW_ROOT, Amended.RECOUNTED},
        rf"""({_OPTIONS} WILL (NOW )?BE ADJUSTED
            | {_ADJUSTMENT} (WILL (NOW )?(TAKE EFFECT|(BE|BECOME) EFFECTIVE|BE MADE) | BECOMES EFFECTIVE|TAKES EFFECT))
        (,? (ON THE TERMS|AS)({_IN_THE_MEMO}| (GIVEN|STATED|DESCRIBED) THERE),?)?{_WHEN}""",
    ),
    _beside(
        {Amended.NEW_ROOT, Amended.RECOUNTED},
        rf"THE (EFFECTIVE DATE|EX-DATE) ((IS STILL|REMAINS) {_DAY} | {_STAYS})",
    ),
    _beside(
        OF_AN_ACTION,
        rf"""(IN (EVERY OTHER RESPECT|ALL OTHER RESPECTS),? THE | ALL OTHER | THE OTHER) TERMS
        ({_IN_THE_MEMO}| (IN|OF) MEMO\#| OF {_ADJUSTMENT})? {_STAYS}
        | THE TERMS (ARE|REMAIN) OTHERWISE (UNCHANGED|THE SAME)""",
    ),
    _beside({*_NEW_DAY, Amended.NEW_ROOT}, rf"THE {_OTHER_TERMS}( AND (THE )?{_OTHER_TERMS})? {_STAYS}"),
    # "ABC options will take the symbol ABC2 instead of ABC1"
    _states(
        Amended.NEW_ROOT,
        rf"""((WHEN {_OPTIONS} ARE ADJUSTED {_FROM}, THEY | {_OPTIONS})
            [ ]WILL (TAKE THE SYMBOL|TRADE (AS|UNDER THE SYMBOL)|BECOME|CHANGE TO)
        | THE (NEW|ADJUSTED) (OPTION )?SYMBOL (WILL BE|IS))
        [ ](?P<new_root>{ROOT}),? (INSTEAD OF|RATHER THAN|(AND )?NOT) (?P<earlier_root>{ROOT})
        | THE (NEW|ADJUSTED) (OPTION )?SYMBOL {_IS} {_CORRECTED} FROM (?P<earlier_root>{ROOT}) TO (?P<new_root>{ROOT})
        """,
    ),
    _beside(
        {Amended.NEW_ROOT},
        rf"""THE (NEW|ADJUSTED) (OPTION )?SYMBOL( (?P<earlier_root>{ROOT}))?({_IN_THE_MEMO})?
        [ ](IS (NOT AVAILABLE|UNAVAILABLE|ALREADY IN USE|INCORRECT) | WAS INCORRECT)""",
    ),
    # "The correct ratio is 1-for-25"
    _states(
        Amended.RECOUNTED,
        rf"""THE (CORRECT(ED)?|REVISED) RATIO( OF {_ACTION})? IS (?P<ratio>{_RATIO})
        (,? (NOT|RATHER THAN|INSTEAD OF) (?P<earlier_ratio>{_RATIO}))?
        | (THE RATIO( OF {_ACTION})? | {_ACTION} RATIO) {_IS} {_CORRECTED}( FROM (?P<earlier_ratio>{_RATIO}))?
            [ ]TO (?P<ratio>{_RATIO})""",
    ),
    _beside(
        {Amended.RECOUNTED},
        rf"""MEMO\# (INCORRECTLY )?(GAVE|STATED|LISTED|REPORTED) THE RATIO
            ( OF (THE (?P<issuer>{TICKER}) REVERSE (STOCK )?SPLIT|{_ACTION}))? AS (?P<earlier_ratio>{_RATIO})
        | {_LEAVES} {_shares("quantity", "symbol")}
            (,? (RATHER THAN|INSTEAD OF|NOT) (?P<earlier_quantity>{NUMBER}))?""",
    ),
    # "The exchange agent is paying for fractions at $40.00 per whole share"
    _states(
        Amended.PRICED,
        rf"""{_PARTY} (IS PAYING|WILL PAY|HAS PAID|PAID) (FOR|CASH IN LIEU OF) (FRACTIONS|FRACTIONAL SHARES)
            [ ]AT (A PRICE OF )?{_money("price")} {_PER_SHARE}
        | A PRICE OF {_money("price")} {_PER_SHARE} (WILL BE|WAS) USED TO DETERMINE THE CASH IN LIEU( AMOUNT)?
        | (THE )?CASH IN LIEU( AMOUNT)?( (OF|FOR) (THE )?{_FRACTION})? (IS|{_IS} (SET|FIXED|DETERMINED) AT)
            [ ]{_money("amount")}{_PER_CONTRACT},? (BASED ON|AT|USING) A PRICE OF {_money("price")} {_PER_SHARE}
        | THE CASH IN LIEU (PRICE|RATE) (IS|HAS BEEN (SET|FIXED|DETERMINED) AT) {_money("price")} {_PER_SHARE}""",
    ),
    _beside(
        {Amended.PRICED},
        rf"""THE ({_FRACTION} | FRACTION | CASH IN LIEU( AMOUNT)?)( IN {_DELIVERABLE})?
            [ ](IS( WORTH)?|COMES TO|AMOUNTS TO) {_money("amount")}{_PER_CONTRACT}{_WORKING}
            (, WHICH WILL BE (DELIVERED|PAID) (TOGETHER |ALONG )?WITH THE {_KEPT})?
        | {_LEAVES} {_KEPT},? (AND|PLUS) {_money("total")}( IN)? CASH""",
    ),
    _beside(
        {Amended.PRICED, Amended.CASH_FIXED, Amended.ROUNDED_UP},
        rf"""(?P<settled>(CASH )?(OBLIGATIONS|SETTLEMENTS|EXERCISES) (THAT (HAVE BEEN|WERE) )?DELAYED
        ( SINCE {_day("exercised_from")})? WILL NOW (BE SETTLED|SETTLE))""",
    ),
    # "Fractional shares will be rounded up to the next whole share"
    _states(
        Amended.ROUNDED_UP,
        rf"""((FRACTIONS|FRACTIONAL SHARES)( (ARISING|RESULTING) FROM {_ACTION})? ({_IS}|WERE) ROUNDED UP
            | {_PARTY} (WILL ROUND|HAS ROUNDED|IS ROUNDING) (UP (FRACTIONS|FRACTIONAL SHARES)
                | (FRACTIONS|FRACTIONAL SHARES) UP))
        ( TO THE (NEXT|NEAREST) WHOLE SHARE)?( (AND ARE NOT|RATHER THAN|INSTEAD OF BEING) PAID IN CASH)?""",
    ),
    _beside(
        {Amended.ROUNDED_UP},
        rf"""(THERE WILL BE NO CASH IN LIEU | NO CASH IN LIEU WILL BE PAID)( FOR {_OPTIONS})?
        | {_FIRST}(?P<alone>{_LEAVES}) {_KEPT}{_LAST}""",
    ),
    # "The cash in each ABC1 contract is now fixed at $168.00"
    _states(
        Amended.CASH_FIXED,
        rf"""{_THE_CASH} {_IS} (FIXED|SET|DETERMINED) (AT|TO BE) {_money("amount")}({_PER_CONTRACT})?
        | THE (FINAL )?NET ((DIVIDEND|DISTRIBUTION)( RATE| AMOUNT)?|RATE|AMOUNT) IS {_money("price")} {_PER_SHARE}""",
    ),
    _beside(
        {Amended.CASH_FIXED},
        rf"""THE (SPECIAL )?(CASH )?(DIVIDEND|DISTRIBUTION) (IS|WAS) SUBJECT TO
            ( (AND )?((A )?(?P<tax>{NUMBER})% WITHHOLDING( TAX)? | A FEE OF {_money("fee")} {_PER_SHARE})){{1,2}}
            , FOR A NET (RATE|AMOUNT) OF {_money("price")}( {_PER_SHARE})?
        | {_THE_CASH} IS( NOW)? {_money("amount")}({_PER_CONTRACT})?""",
    ),
    # "A further $75.00 will be added to the cash in each ABC1 contract, bringing it to $475.00"
    _states(
        Amended.CASH_ADDED,
        rf"""{_FIRST}(A FURTHER |AN ADDITIONAL |ANOTHER )?{_money("amount")}( CASH)? WILL BE ADDED TO
        [ ](THE CASH( HELD)? IN )?({_CONTRACT}|{_DELIVERABLE})
        , (BRINGING (IT|THE CASH|THE TOTAL) TO|FOR A TOTAL OF) {_money("total")}""",
    ),
    _beside(
        {Amended.CASH_ADDED},
        rf"""{_PARTY} (HAS|HAVE) (AUTHORIZED|DECLARED|ANNOUNCED|APPROVED) (AN?|ANOTHER)
            ( (SECOND|THIRD|FOURTH|FURTHER|ADDITIONAL|SPECIAL|LIQUIDATING|CASH)){{0,3}} (DISTRIBUTION|DIVIDEND),?
            [ ]OF {_money("price")} {_PER_SHARE}(,? WITH AN EX-DATE OF {_DAY})?
        | THE EX-DATE (IS|WILL BE) {_DAY} | THE SHARE COMPONENT( AND THE OPTION SYMBOL)? {_STAYS}""",
    ),
    # "ABC1 options will settle in cash, using a value of $6.25 per share"
    _states(
        Amended.CASH_SETTLED,
        rf"""{_FIRST}{_OPTIONS} WILL ((SETTLE|BE SETTLED) IN CASH|BE CASH.SETTLED)
            ( (IN PLACE OF|INSTEAD OF|RATHER THAN) (?P<symbol>{TICKER}) {_KIND})?
            (,? ((USING|AT) A (VALUE|PRICE) OF|AT) {_money("price")} {_PER_SHARE})?{_LAST}
        | {_FIRST}(AN EXERCISE|EXERCISES) OF {_ROOT}( OPTIONS)? WILL BE SETTLED (BY|WITH) (A )?(CASH )?PAYMENT
            [ ]OF {_money("amount")}{_PER_CONTRACT}""",
    ),
    _beside(
        {Amended.CASH_SETTLED},
        rf"""OCC HAS (FIXED|SET|DETERMINED) A (CASH )?SETTLEMENT (VALUE|PRICE) OF {_money("price")} {_PER_SHARE}
        | {_LEAVES} {_money("amount")}( IN)? CASH({_PER_CONTRACT})?{_WORKING}
        | NO SHARES WILL (CHANGE HANDS|BE DELIVERED) | THE TRANSFER BOOKS (ARE|HAVE BEEN) CLOSED
        | (SHARES OF {_ISSUER}|{_ISSUER} SHARES) (NO LONGER TRADE( ON ANY (MARKET|EXCHANGE))? | HAVE BEEN DELISTED)
        | {_ROOT} EXERCISE( AND |/)ASSIGNMENT ACTIVITY HAS BEEN SUBJECT TO BROKER.TO.BROKER SETTLEMENT
            [ ]SINCE {_day("past")}""",
    ),
    # "Effective June 3, 2024, the Rights will be removed from the deliverable"
    _states(
        Amended.REMOVED,
        rf"""{_FIRST}({_RIGHTS} (ARE|WILL BE) (REMOVED|DROPPED|DELETED) FROM {_DELIVERABLE}
            | ({_DELIVERABLE}|{_OPTIONS}) WILL NO LONGER (INCLUDE|CALL FOR( THE)? DELIVERY OF) {_RIGHTS})
        ( WITHOUT COMPENSATION)?{_LAST}(, LEAVING (?P<alone>ONLY )?(THE )?{_KEPT})?""",
    ),
    _beside(
        {Amended.REMOVED},
        rf"""{_RIGHTS}( (THAT WERE )?ADDED TO {_DELIVERABLE}( BY MEMO\#)?| IN {_DELIVERABLE})?
            [ ](EXPIRED?|WILL EXPIRE|HAVE EXPIRED)( AT {_HOUR})?({_LATELY}| ON {_day("expiry")})
        | {_FIRST}(?P<alone>{_LEAVES}) (ONLY )?{_KEPT}""",
    ),
    # "The expiration of the Rights (ABCR) has been extended to June 28, 2024"
    _states(
        Amended.EXTENDED,
        rf"""(THE EXPIRATION( DATE)? OF {_RIGHTS} HAS BEEN EXTENDED | {_RIGHTS} HAVE BEEN EXTENDED
            | {_PARTY} HAS EXTENDED THE EXPIRATION( DATE)? OF {_RIGHTS})
        ( FROM {_day("earlier_day")})? (TO|UNTIL) ({_HOUR},? ON )?{_DAY}
        | {_RIGHTS} WILL NOW EXPIRE( AT {_HOUR},?)? ON {_DAY}""",
    ),
    _beside(
        {Amended.EXTENDED},
        rf"""{_RIGHTS} (WILL )?(REMAIN|STAY) (PART OF|IN) {_DELIVERABLE}( UNTIL (THEY EXPIRE|THEN|THAT DATE))?
        | {_PARTY} HAS EXTENDED (ITS|THE) RIGHTS OFFERING""",
    ),
    # "ABC will trade as XYZ from June 3, 2024"
    _states(
        Amended.RENAMED,
        rf"""{_FIRST}(?P<symbol>{TICKER})(, (WHOSE {SECURITY} (FORM|ARE) PART|A COMPONENT) OF {_DELIVERABLE},)?
            ( (IS RENAMING ITSELF|WILL CHANGE ITS NAME TO|IS CHANGING ITS NAME TO) NAME\# AND)?
            [ ](WILL TRADE (AS|UNDER THE( NEW)? (SYMBOL|TICKER))
                | (WILL CHANGE |(?<=AND ))ITS (TRADING |TICKER )?(SYMBOL|TICKER) TO)
            [ ]"?(?P<new_symbol>{TICKER})"?{_LAST}""",
    ),
    _beside(
        {Amended.RENAMED},
        rf"""{_FIRST}THE {_shares("quantity", "symbol")} IN ({_CONTRACT}|{_DELIVERABLE})
        [ ]WILL (BE DELIVERED AS|BECOME|BE REPLACED BY) {_shares("quantity", "new_symbol")}""",
    ),
    # "ABC options were adjusted on June 3, 2024"
    _beside(_OF_A_BASKET, rf"(ADJUSTED )?{_OPTIONS} WERE ADJUSTED ON {_day('past')}"),
    _beside(_OF_A_BASKET, rf"THE {_NO_COMPONENT}(,? (AND )?(THE )?{_NO_COMPONENT}){{0,2}} {_STAYS}"),
)
