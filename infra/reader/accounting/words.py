"""What a clause speaks of, its signs of a change, and the words that are harmless by themselves.

The patterns match a clause's outline, in which DAY, MONEY, COUNT, PERCENT, RATIO#, ROOT (an adjusted root), SYM (any
other symbol), NAME#, MEMO# (a citation) and READ# (words that a rule understood) stand for the clause's own values.
"""

from functools import lru_cache

from occledger.infra.documents.patterns import pattern


@lru_cache(maxsize=8192)
def base(word: str) -> str:
    """What the forms of a word share, so that a list needs only one of them."""
    for ending in ("LY", "S", "ING", "ED", "E"):
        if word.endswith(ending) and len(word) - len(ending) > 3 and not word.endswith("SS"):
            word = word.removesuffix(ending)
    return word


def words(listed: str) -> frozenset[str]:
    return frozenset(map(base, listed.upper().split()))


# These may stand in any standard sentence. None of them moves, adds, denies or replaces anything.
NEUTRAL = words("""
    day money count percent ratio# root sym name# memo# read# when# period# rule# sum#
    a an the this that these those such its it their they them his her each every all any both either other same
    of to in on at by for from with as and or per under upon into through during between within about regarding
    is are was were be been being has have had will shall would must should may can do does which who whose whom
    there here above below following follows described stated indicated shown noted note notes set out forth see please
    accordingly therefore thus so result consequently pursuant accordance respect respectively connection regard
    occ nscc dtc dtcc national securities security clearing corporation member informed advised information memo
    option futures contract class existing outstanding current present standard listed equity underlying company
    business market open opening close before prior time today date basis applicable appropriate approximately
    common ordinary american depositary depository voting subordinate ads adss adr adrs etf etn fund trust inc corp ltd
    co plc law laws rule rules article section e g i s x b c u us now then idiom# unknown# activity given
    days used active having concerned relevant behalf own purpose response question general usual customary
    particular specific accordingly hereby herein thereof whether shareholder stockholder holder series case
""")
# What an issuer and its holders do, and what memos say about it.
BACKGROUND = words("""
    share stock unit holder shareholder stockholder unitholder owner investor board director trustee issuer party
    parties firm sponsor manager management court regulator regulatory authority agent transfer exchange nyse nasdaq
    arca cboe amex bats otc sec fda ceo llc lp nv sa ag reit spac usd nav tsx lse finra fdic irs ftc doj cfius et ct
    announce declare approve approval authorize adopt ratify ratified agree agreement propose proposal vote meet met
    meeting consider concerning hold held call called schedule expect anticipate intend plan said say says describe
    disclose report file filing publish confirm recommend support favor back sign enter seek sought obtain satisfy
    satisfied clear cleared clearance condition conditional subject customary review receive receipt convert entitle
    represent own owned owns wholly subsidiary affiliate parent merge merger acquire acquisition buy bought purchase
    sell sold combine combination transaction deal arrangement scheme offer split reverse forward consolidation
    distribute distribution dividend spin spinoff separate separation special regular quarterly annual extraordinary
    capital gain gains short long term total net gross pay pays paid payable payment record mail ex ratio rate amount
    value price consideration cash proceeds become became becoming effective effect take takes took taken occur
    occurred complete completion consummate consummation subsequently immediately after ahead followed until when once
    if where while since because due trade trading list listing delist begin began beginning start commence continue
    cease last first next new old pre post way issue issued issuance whole one make makes made go goes went use used
    using event action terms give gives gave get gets hand carry carried out up part form reflect based determine final
    preferred series liquidate liquidation closure wind mature maturity redeem redemption bankruptcy chapter
    reorganization independent public tax free statement proxy prospectus registration structure finance fund
    survive surviving remain stay unchanged unanimously automatically formally previously initial well than more
    surrender need help designed meant aim bring regain maintain compliance minimum bid requirement
""")

# "strike": what a contract's terms are made of
TERMS = pattern(r"""\b(
    DELIVERABLES? | STRIKES? | MULTIPLIERS? | DIVISORS? | (RE)?ADJUST[A-Z]* | COMPONENTS? | BASKETS? | LIEU | READ\#
    | (EXERCISE|SETTLEMENT) (PRICES?|VALUES?|AMOUNTS?) | (OPTION|FUTURES|ROOT) SYMBOLS? | ROOTS | ALLOCATIONS?
    | PREMIUM (EXTENSIONS?|MULTIPLE) | CALLS? FOR(?! DAY| A VOTE) | (PER|EACH|EVERY) ((SYM|ROOT) )?(CONTRACT|OPTION|LOT)
    | (TERMS|TABLE|FIGURES?|AMOUNTS?|ITEMS?|QUANTITY|CASH|DATE)( [A-Z]+)? (ABOVE|BELOW) | ABOVE (TERMS|TABLE)
    | (EVERYTHING|THE) (ABOVE (IS|WILL|DOES)|FOREGOING)
    | UNIT OF TRAD[A-Z]+ | (OPTIONS?|CONTRACTS?)( WILL)? NOW (DELIVER|COVER)S?
    | (CONTRACT|OPTION) (SIZE|TERMS)
)(?![A-Z])""")
# "these contracts"
CONTRACTS = pattern(r"""\b(
    ROOT | OPTIONS? | CONTRACTS? | FUTURES | FLEX | LEAPS? | SERIES(?! [A-Z]\b| SYM) | POSITIONS? | PUTS | CALLS
    | (PUT|CALL) (HOLDER|WRITER|EXERCISER|ASSIGNEE|BUYER|SELLER)S? | (A|EACH|EVERY) (PUT|CALL) | WRITERS?
    | EXERCIS[A-Z]+
    | ASSIGN[A-Z]+ | SETTL[A-Z]+ | DELIVER[A-Z]* | OPEN INTEREST | EXPIRATIONS | EXPIRIES | LONGS | SHORTS
)\b""")
_OTHER_ASSETS = r"""
    CASH | MONIES | DOLLARS? | CENTS? | FUNDS | PROCEEDS | RIGHTS? | WARRANTS? | CVRS? | FRACTION[A-Z]* | PREFERRED
    | BONDS?
    | DEBENTURES? | PAYMENTS? | PAYOUTS? | CONSIDERATION(?!S) | ENTITLEMENTS? | FEES? | WITHH[A-Z]+ | TICKERS?
    | SYMBOLS? | MONEY
"""
_ASSETS = rf"({_OTHER_ASSETS} | SHARES? | STOCK | UNITS? | ADSS? | ADRS? | RATIO\#?)"
# "cash": what a contract may deliver
ASSETS = pattern(rf"\b{_ASSETS}(?![A-Z])")
# "warrants": what a notice on procedure has no reason to mention
OTHER_ASSETS = pattern(rf"\b({_OTHER_ASSETS})\b")
_ACTIONS = r"""(
    MERGERS? | SPLITS? | DISTRIBUTIONS? | DIVIDENDS? | SPINOFF | SEPARATION | DEAL | TRANSACTIONS? | ACQUISITION
    | TAKEOVER | BUYOUT | COMBINATION | ARRANGEMENT | CONSOLIDATION | LIQUIDATION | REDEMPTION | REORGANI[SZ]ATION
    | CONVERSION | OFFERING | (CORPORATE|THE|THIS|THAT) (ACTION|EVENT)(?! OF| THAT) | PLANS? | PROPOSAL | EX DATE
    | EFFECTIVE DATE | TIMETABLE | MEMO\#
)"""
# "the deal"
ACTIONS = pattern(rf"\b{_ACTIONS}(?![A-Z])")
# "holders": the issuer, its owners, or a time to come
PARTIES = pattern(r"""\b(
    SYM | NAME\# | DAY | [A-Z]*HOLDERS? | OWNERS? | INVESTORS? | ISSUER | BOARD | MANAGEMENT | TRUSTEES | PARTIES
    | IT | TERMS
    | (MON|TUES|WEDNES|THURS|FRI)DAY | TOMORROW | WEEKS? | ANNOUNCEMENT | COMPANY (HAS|HAD|IS|WILL)(?! SAID)
)(?![A-Z])""")
_ENDINGS = r"""
    CANCEL[A-Z]* | TERMINAT[A-Z]+ | ABANDON[A-Z]* | RESCI[A-Z]+ | POSTPON[A-Z]+ | SUPERSED[A-Z]+ | VOID[A-Z]* | OFF
    | DISREGARD[A-Z]* | IGNORE[A-Z]* | RETRACT[A-Z]* | REVOK[A-Z]+ | WITHDRAWN | RESCHEDUL[A-Z]+ | SHELVED | SCRAPPED
    | ERRO[RN][A-Z]* | INCORRECT[A-Z]* | MIS(TAKE|STATE|PRINT)[A-Z]* | WRONG[A-Z]* | WORTHLESS | REVERSED
    | INDEFINITE[A-Z]* | DEFEAT[A-Z]* | (FELL|FALLEN) THROUGH
"""
# "postponed": a sign that holds a memo, whatever its clause speaks of
ENDINGS = pattern(rf"\b({_ENDINGS})\b")
# "instead": a denial, an exception, an addition or a change
SIGNS = pattern(rf"""\b(
    {_ENDINGS} | NOT | NO | NEVER | NEITHER | NOR | NONE | NOTHING | CANNOT | WITHOUT | UNABLE | FAIL[A-Z]*
    | INSTEAD | RATHER | EXCEPT | EXCLU[A-Z]+ | EXEMPT | UNLESS | ONLY | ALONE | SOLELY | PLACE | REPLAC[A-Z]+
    | SUBSTITUT[A-Z]+ | NOTWITHSTANDING | CONTRARY | DIFFER[A-Z]* | OTHERWISE | ALSO | ADDITION[A-Z]* | ADD(S|ED|ING)?
    | FURTHER | EXTRA | SUPPLEMENT[A-Z]* | ANOTHER | TOO | A SECOND(?! STEP)
    | ON (HOLD|TOP) | CHANG[A-Z]+ | REVIS[A-Z]+
    | CORRECT[A-Z]* | AMEND[A-Z]* | MODIF[A-Z]+ | ALTER(S|ED)? | DELAY[A-Z]* | DEFER[A-Z]* | MOVE[DS]? | EXTEN[DS][A-Z]*
    | WITHDR[A-Z]+ | REDUC[A-Z]+ | INCREAS[A-Z]+ | DECREAS[A-Z]+ | LOWER[A-Z]* | RAIS[A-Z]+ | CUT | REMOV[A-Z]+
    | DROP[A-Z]* | ROUND(S|ED|ING)? | DEDUCT[A-Z]* | WITHH[A-Z]+ | FEES? | LAPS[A-Z]+ | EXTINGUISH[A-Z]* | REJECT[A-Z]*
    | BLOCK(S|ED) | ENJOIN[A-Z]* | DOUBL[A-Z]+ | TRIPL[A-Z]+ | HAL(F|VE[DS]?) | TWICE | THIRDS? | FEWER | LATER | SOONER
    | NOBODY | BOUGHT OUT | TAKEN OVER | NO LONGER | PROVISIONAL | RENAM[A-Z]+ | ACCELERAT[A-Z]+ | ADVANCED
    | (BROUGHT|PUSHED|PUT|SET) (FORWARD|BACK) | RECONSIDER[A-Z]* | ESCROW
)\b""")
# "consummated": news, in a memo that gives no terms
OUTCOMES = pattern(r"""\b(
    CONSUMMATED | COMPLETED | CONVERTED | EXCHANGED | REDEEMED | ACQUIRED | MERGED | FIXED | EXPIRED | PAID | PAYS?
    | BEC[AO]MES? | SUCCESSOR | ACQUIRER | EFFECT(?! DELIVERY| SETTLEMENT| TIMELY) | WORTH
)\b""")
_HELPING = r"(WILL|SHALL|IS|ARE|WAS|WERE|HAS|HAVE|HAD|BE|BEEN|NOW|THEN|THEREFORE|(?<!PROCEEDS )TO)"
_HELD = r"(ROOT|OPTIONS?|CONTRACTS?|FUTURES|SERIES|POSITIONS?|INTEREST|PUTS|CALLS)"
_DENIED = r"(NOT|NO LONGER|NO|NEVER|CANNOT|UNABLE|FAIL[A-Z]*|WITHOUT)"
# "not affect": a denial or removal that no contract depends on, or a case that is only supposed
HARMLESS_SIGN = pattern(rf"""\b(
    {_DENIED}( (BE|BEEN|TO|A|AN|ANY|[A-Z]+LY|YET|FURTHER|CLOSING))* (
        CHANGED? | AFFECT(?! [A-Z]* ?(OPTIONS|CONTRACTS|SERIES|FLEX)) | ALTER(ED)?
        | TRAD(E|ED|ING)(?! EX| ON( A)? (SPLIT|POST)) | LISTED | QUOTED | TAXABLE
        | REQUIRED? | AVAILABLE | ELIGIBLE | ACCEPT(ED)? | POSSIBLE | EXERCISED? | RESUMED? | RESTRICT[A-Z]* | REFLECT
        | SUBJECT TO (PRORATION|FINANCING) | CONDITION[A-Z]+ | RECOMMENDATION | REPRESENTATION | ASSURANCE | GUARANTEE
        | NEW SERIES | PRICE | VALUE | MARKET | VOTE | TENDER(ED)? | PRORATED | NEED TO | EXECUTED | PRIOR
        | SUBSCRIPTION | DICTATE | FILED? | BEGUN TRADING)
    | REMOV[A-Z]+(?=( [A-Z#]+){{0,2}} FROM( [A-Z]+){{0,4}} (LISTING|INDEX|SYSTEM|QUOTATION)\b) | SOME OR NONE
    | TIL CANCELL?ED | (?<=ORDERS WILL BE )CANCELL?ED | CHANGE(?= AFFECTS ONLY THE (METHOD|MANNER|WAY))
    | (?<=SHARES ARE )NOT AFFECTED | (?<=SHARES WILL )NOT BE AFFECTED | NO LONGER OWN
    | (WHO|IF (THEY|IT|A MEMBER))( DO| DOES| DID| IS| ARE)? {_DENIED}
)(?![A-Z])""")
_CHANGED = r"(CHANG|AMEND|MODIF|REDUC|INCREAS|LOWER|RAIS)"
# "raised the ratio": the action, or the life of a contract, is changed, whatever else the clause treats
REVERSAL = pattern(rf"""\b(
    ({_ACTIONS}|RATIO|CONSIDERATION|AMOUNT)( {_HELPING})+ {_CHANGED}[A-Z]*ED
    | {_CHANGED}[A-Z]* (THE|ITS) ([A-Z]+ )?({_ACTIONS}|RATIO|CONSIDERATION|TERMS)
    | {_HELD} (WILL|SHALL) (EXPIRE|MATURE) | (OLD|FORMER|ORIGINAL|DIFFERENT) (TERMS|BASIS|NAME) | PROVIDE FOR
)(?![A-Z])""")
_STEP = r"(APPROVALS? | QUORUM | CLEARANCE | FINANCING | THE (VOTE|CLOSING))"
# "approval was not": a step fails, without which the action does not take place
FAILED_STEP = pattern(rf"""\b(
    {_STEP}( {_HELPING}| DID)* ({_DENIED}|STILL) | {_STEP}( {_HELPING})+ \? | {_DENIED}( [A-Z]+){{0,2}} {_STEP}
    | VOTED( THE [A-Z]+| IT)? (DOWN|AGAINST) | (STOP|PREVENT|HALT|SUSPEND|PAUS)[A-Z]* THE {_ACTIONS}
    | {_ACTIONS}( {_HELPING})+ (STOPPED|HALTED|SUSPENDED|PAUSED)
)(?![A-Z])""")
# "receive": what someone is owed
OWED = pattern(r"\b(RECEIV(E|ES)|GETS?|PAID|PORTION|OWE[DS]?)\b")
# "a week later": a time that is counted from the memo, as news is, or the memo's own word for all that it says
NEWS = pattern(r"""\b(
    (HAS|HAVE) SINCE | (HAS|HAVE) YET | UNTIL THEN | AFTER ALL | FROM NOW | TOMORROW | YESTERDAY | TONIGHT
    | (THIS|THE|NEXT|SAME) (MORNING|EVENING) | NEXT (WEEK|MONTH|YEAR)
    | (WEEKS?|MONTHS?|DAYS|PERIOD\#) (LATER|SOONER|EARLIER)
    | (?<!THE )(?<!FOR )(MON|TUES|WEDNES|THURS|FRI)DAY | (WAS|WERE) TO | EVERYTHING | (DESCRIBED|SHOWN|SAID) HERE
    | THAN SHOWN
)(?![A-Z])""")
# "will ?": an unknown word says what happens
UNKNOWN_EVENT = pattern(r"\b(WILL|SHALL|HAS|HAVE|NOW)( (BE|BEEN|ALSO|NOW|THEN))* \?")
# "contracts will be ?": an unknown word says what is done to the contracts
UNKNOWN_ON_CONTRACTS = pattern(rf"""
    \b{_HELD} ({_HELPING} |ALSO |NOT |NO LONGER )+\? | \b({_HELPING}) \? (THE |THESE |ALL |OPEN |SYM |\? )*{_HELD}\b
    | \b(THESE|THE|SYM|ROOT|OPEN) {_HELD} \?
""")
# "? the split": an unknown word, written "?", says what is done to the action or to what is delivered
UNKNOWN_VERB = pattern(rf"""
    \? ((WITH|FROM|ON|OF|UP|OUT) )?(THE|ITS|THEIR|THIS|THAT(?! THE)|THESE|THOSE) ([A-Z#]+ ){{0,3}}?
        ({_ACTIONS}|{_ASSETS})(?![A-Z])
        (?<!STOCK)(?! HOLDERS| PRICE)
    | \b({_ACTIONS} | {_ASSETS}) ({_HELPING} )+\? | \b([A-Z]*HOLDERS|IT|THEY|THIS|THAT) (WILL|SHALL) ({_HELPING} )*\?
    | ^(IT|THIS|THAT) ({_HELPING} )+\? | \? (OF )?IT$ | ^(THE|THIS|THAT) ([A-Z#]+ ){{0,2}}{_ACTIONS} \?
""")
# "They will": the subject is that of the sentence before
PRONOUN = pattern(r"""
    ^([A-Z]+ ){0,3}?(IT(?! IS (UNKNOWN|ANTICIPATED|EXPECTED|THE SOLE|NOT POSSIBLE)| SHOULD BE| DESCRIBES| SUMMARI[SZ]ES)
    | THEY | THEM)\b
    | ^(THIS|THAT|THESE|THOSE|EACH|BOTH|ALL)( ONE)? (WILL|IS|ARE|WAS|HAS|HAVE|NOW)\b
""")


def is_news(outline: str) -> bool:
    """In a memo that gives no terms, so is any word of an action, its outcome or what it pays."""
    return any(kind.search(outline) for kind in (ACTIONS, OTHER_ASSETS, OUTCOMES))
