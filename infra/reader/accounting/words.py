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
    days used active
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
    | UNIT OF TRAD[A-Z]+ | (CONTRACT|OPTION) (SIZE|TERMS)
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
    SYM | NAME\# | DAY | [A-Z]*HOLDERS? | OWNERS? | INVESTORS? | ISSUER | BOARD | TRUSTEES | PARTIES | IT | TERMS
    | (MON|TUES|WEDNES|THURS|FRI)DAY | TOMORROW | WEEKS? | ANNOUNCEMENT | COMPANY (HAS|HAD|IS|WILL)(?! SAID)
)(?![A-Z])""")
_ENDINGS = r"""
    CANCEL[A-Z]* | TERMINAT[A-Z]+ | ABANDON[A-Z]* | RESCI[A-Z]+ | POSTPON[A-Z]+ | SUPERSED[A-Z]+ | VOID[A-Z]* | OFF
    | DISREGARD[A-Z]* | IGNORE[A-Z]* | RETRACT[A-Z]* | REVOK[A-Z]+ | WITHDRAWN | RESCHEDUL[A-Z]+ | SHELVED | SCRAPPED
    | ERRO[RN][A-Z]* | INCORRECT[A-Z]* | MIS(TAKE|STATE|PRINT)[A-Z]* | WRONG[A-Z]* | WORTHLESS | REVERSED
    | INDEFINITE[A-Z]*
"""
# "postponed": a sign that holds a memo, whatever its clause speaks of
ENDINGS = pattern(rf"\b({_ENDINGS})\b")
# "instead": a denial, an exception, an addition or a change
SIGNS = pattern(rf"""\b(
    {_ENDINGS} | NOT | NO | NEVER | NEITHER | NOR | NONE | NOTHING | CANNOT | WITHOUT | UNABLE | FAIL[A-Z]*
    | INSTEAD | RATHER | EXCEPT | EXCLU[A-Z]+ | EXEMPT | UNLESS | ONLY | ALONE | SOLELY | PLACE | REPLAC[A-Z]+
    | SUBSTITUT[A-Z]+ | NOTWITHSTANDING | CONTRARY | DIFFER[A-Z]* | OTHERWISE | ALSO | ADDITION[A-Z]* | ADD(S|ED|ING)?
    | FURTHER | EXTRA | SUPPLEMENT[A-Z]* | ANOTHER | TOO | AS WELL(?! AS) | ON (HOLD|TOP) | CHANG[A-Z]+ | REVIS[A-Z]+
    | CORRECT[A-Z]* | AMEND[A-Z]* | MODIF[A-Z]+ | ALTER(S|ED)? | DELAY[A-Z]* | DEFER[A-Z]* | MOVE[DS]? | EXTEN[DS][A-Z]*
    | WITHDR[A-Z]+ | REDUC[A-Z]+ | INCREAS[A-Z]+ | DECREAS[A-Z]+ | LOWER[A-Z]* | RAIS[A-Z]+ | CUT | REMOV[A-Z]+
    | DROP[A-Z]* | ROUND(S|ED|ING)? | DEDUCT[A-Z]* | WITHH[A-Z]+ | FEES? | LAPS[A-Z]+ | EXTINGUISH[A-Z]* | REJECT[A-Z]*
    | BLOCK(S|ED) | ENJOIN[A-Z]* | DOUBL[A-Z]+ | TRIPL[A-Z]+ | HAL(F|VE[DS]?) | TWICE | THIRDS? | FEWER | LATER | SOONER
    | PROVISIONAL | RENAM[A-Z]+ | ACCELERAT[A-Z]+ | ADVANCED | (BROUGHT|PUSHED|PUT|SET) (FORWARD|BACK)
)\b""")
# "consummated": news, in a memo that gives no terms
OUTCOMES = pattern(r"""\b(
    CONSUMMATED | COMPLETED | CONVERTED | EXCHANGED | REDEEMED | ACQUIRED | MERGED | FIXED | EXPIRED | PAID | PAYS?
    | BECOMES? | EFFECT(?! DELIVERY| SETTLEMENT| TIMELY) | WORTH
)\b""")
_HELPING = r"(WILL|SHALL|IS|ARE|WAS|WERE|HAS|HAVE|HAD|BE|BEEN|NOW|THEN|THEREFORE|TO)"
# "? the split": an unknown word, written "?", says what is done to the action or to what is delivered
UNKNOWN_VERB = pattern(rf"""
    \? ((WITH|FROM|ON|OF|UP|OUT) )?(THE|ITS|THEIR|THIS|THAT|THESE|THOSE) ([A-Z#]+ ){{0,3}}?
        ({_ACTIONS}|{_ASSETS})(?![A-Z])
        (?<!STOCK)(?! HOLDERS| PRICE)
    | \b({_ACTIONS} | {_ASSETS}) ({_HELPING} )+\? | \b([A-Z]*HOLDERS|IT|THEY|THIS|THAT) (WILL|SHALL) ({_HELPING} )*\?
    | ^(IT|THIS|THAT) ({_HELPING} )+\? | \? (OF )?IT$ | ^(THE|THIS|THAT) ([A-Z#]+ ){{0,2}}{_ACTIONS} \?
""")
# "They will": the subject is that of the sentence before
PRONOUN = pattern(r"""
    ^([A-Z]+ ){0,3}?(IT(?! IS (UNKNOWN|ANTICIPATED|EXPECTED|THE SOLE|NOT POSSIBLE)| SHOULD BE) | THEY | THEM)\b
    | ^(THIS|THAT|THESE|THOSE|EACH|BOTH|ALL)( ONE)? (WILL|IS|ARE|WAS|HAS|HAVE|NOW)\b
""")
