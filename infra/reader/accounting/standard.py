"""The kinds of sentence that change nothing beyond what the reading says.

Each kind has a key phrase, and the further words that it may use. A denial or a change is harmless only inside the key
phrase or among those words. `needs` names what must be true of the reading (see `Facts.holds`), and `free` the values
that cannot be a term in a sentence of that kind. Every other figure, day and symbol must agree with the reading.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting.words import BACKGROUND, NEUTRAL, words


class Form(NamedTuple):
    key: re.Pattern[str]
    words: frozenset[str]
    needs: str
    free: frozenset[str]
    # No other word may stand in the clause, whatever it speaks of.
    closed: bool


def form(key: str, listed: str = "", *, needs: str = "", free: str = "", closed: bool = False) -> Form:
    # A pattern that opens with a space is found several times faster than one that opens with `\b`. So a key is sought
    # in an outline with a space before it, and `^` is the place after that space.
    spaced = pattern(rf" ({key.replace('^', '(?<=^ )')})(?![A-Z#])")
    return Form(spaced, words(listed), needs, frozenset(free.split()), closed)


def forms_in(outline: str, forms: Iterable[Form]) -> tuple[Form, ...]:
    """Those whose key phrase the outline has."""
    spaced = f" {outline}"
    return tuple(form for form in forms if form.key.search(spaced))


def outside_keys(outline: str, forms: Iterable[Form]) -> list[str]:
    """The words that are in none of their key phrases."""
    spaced = f" {outline}"
    letters = list(spaced)
    for form in forms:
        for found in form.key.finditer(spaced):
            letters[found.start() : found.end()] = " " * len(found[0])
    return "".join(letters).split()


def _gap(most: int) -> str:
    """A few words, which stay outside the key phrase and so must be harmless themselves."""
    return rf"(?=( [A-Z#]+){{0,{most}}}?"


_FIGURES = "MONEY COUNT PERCENT RATIO#"
_ANY = f"{_FIGURES} DAY SYM ROOT"
_ACTION = (
    "merger split reverse stock share distribution dividend special cash spinoff transaction rights offering event"
)
_BASKET = "share stock unit cash lieu fraction fractional rights warrants preferred series new whole component portion"
_SETTLING = """settle settlement exercise assign assigned assignment deliver delivery
    deliverable obligation put call exerciser assignee"""
_PENDING = """
    until once when determine determination final exact amount number rate ratio distribution price priced net known
    confirm available merger consideration non electing election form receive shareholder count counted proceeds
    liquidation dividend trade value dollar equivalent total payment less fee fees withholding tax
"""
_PROCEDURE = f"""
    {_SETTLING} share stock holder writer position broker firm customer side party opposite counterparty instruction
    notice notify tell inform contact report advice identify refer submit send sent accept process procedure effect
    make made making arrange arrangement able unable inability possible not no cannot if when until once since after
    continue remain still normal usual regular customary way manner fashion method designate new determine require
    responsible responsibility immediately direct between thereafter begin beginning start commence effective subject
    eligible eligibility again because fact specific officer represent writing written separate account need use
    involving transaction opportunity allow but also only accomplish complete margin determination moneyness earlier
    system daily
"""
_HOLDERS = f"""
    {_PROCEDURE} wish want intend seek order obtain participate tender offer elect election electing non deadline
    expiration expire rights subscribe subscription sufficient early enough advance valid timely observe condition terms
    comply case sole person purchase buy consideration merger dividend special form distributed receive proxy statement
    prospectus adjustment aggregate consummated guarantee guaranteed guaranty period unless
"""

_SMALL_PRINT = (
    form(
        r"UNOFFICIAL SUMMARY | NO RESPONSIBILITY | INDEPENDENTLY ASCERTAIN | FICTIONAL | NO REAL [A-Z]+ | NOT OCC TEXT",
        """provide terms corporate event affect prepare convenience participant accept accuracy completeness summary
        particularly relevant investment decision investor evaluate concerning written test software issuer number""",
    ),
    form(
        r"""DETERMINATION TO ADJUST | ADJUSTMENT (PANEL|DECISIONS?) | CASE BY CASE
        | SUBJECT TO CHANGE AS IDIOM\# BECOMES AVAILABLE""",
        """nature adjustment made panel committee comprised consists representative exchange trade affected based
        available if material change terms corporate event occasioning""",
        closed=True,
    ),
    form(
        r"""QUESTIONS | BRANCH OFFICES | CHECK THE TERMS | DEMONSTRATION ONLY | PASS THIS (NOTICE|MEMO)
        | FOLLOWS AN EARLIER MEMO | ^FOR INFORMATION SEE MEMO\# | ^(SEE|REFER TO|PLEASE (SEE|REFER TO)) MEMO\#""",
        """call email contact investor services education team canada requested immediately advise correspondent
        office keep account yourself addressed industry department help desk details""",
    ),
    form(
        r"(AND )?(IS )?NOT INTENDED TO BE USED | SOLELY FOR THE PURPOSE",
        """settlement allocation total strike price amount provided interface purpose transaction customer account
        statement""",
        closed=True,
    ),
    form(
        r"(WILL|TO) (ISSUE|PUBLISH|DESCRIBE|ANNOUNCE|PROVIDE)"
        + _gap(6)
        + r" (MEMO|UPDATE|NOTICE)\b) | MEMO WILL (FOLLOW|BE)",
        """further separate subsequent later another new issued published when once if known available determine
        adjustment become eligible merger follow offer update notice details final terms amount""",
    ),
    form(
        r"(SEPARATE|ANOTHER) (INFORMATION )?MEMO | MEMO OF (ITS|THEIR) OWN",
        "address cover discuss",
        free="ROOT SYM",
        closed=True,
    ),
    # The footer of a mail in which the memo came.
    form(
        r"""RECEIVED (THIS( [A-Z]+){0,2}|IT) IN ERROR | NOT THE INTENDED RECIPIENT | UNAUTHORI[SZ]ED
        | (?<=IS )NOT AN? (OFFER|SOLICITATION|RECOMMENDATION)(?= TO BUY| OR)""",
        "if you notify sender delete disclosure use copying distribution prohibited strictly buy sell solicitation",
        closed=True,
    ),
    form(r"READ\#", closed=True),
)

_ON_THE_TERMS = (
    form(
        r"""(BE|ARE) (FURTHER )?ADJUSTED(?=$ | [ ](AS (FOLLOWS|DESCRIBED|SHOWN|SET|INDICATED|STATED) | IN ACCORDANCE
            | PURSUANT | TO REFLECT | ON DAY | ACCORDINGLY))
        | TERMS (OF|FOR)(?=.* AS FOLLOWS$)""",
        f"{_ACTION} reflect name symbol change total",
        needs="terms",
    ),
    form(
        r"ADJUSTED IN (A|THE) (SIMILAR |SAME )?MANNER",
        "flex weekly active similar effective adjustment series exist standardized",
        needs="terms",
        free="ROOT",
    ),
    form(
        r"(PREMIUMS?|STRIKES?)(?=.* (EXTENDED|MULTIPLIED|MULTIPLIER))",
        "premium strike price amount dollar continue remain extended multiplied multiplier calculate using",
        needs="terms",
    ),
    form(
        r"NON ORDINARY | NOT (AN )?ORDINARY",
        f"{_ACTION} determine considered deemed because exceed threshold amount adjustment adjusted policy warrant",
        needs="terms",
        free="THRESHOLD",
        closed=True,
    ),
    # Nothing is valued by it.
    form(
        r"^THE (SETTLEMENT )?ALLOCATIONS?",
        "subject change update later revised determine estimate based price available provide publish",
        closed=True,
    ),
    form(r"NO SHARES WILL BE DELIVERED", _SETTLING, needs="only_cash", closed=True),
    form(
        r"STRIKES THAT ARE ACTIVE | STRIKES ADDED AFTER | USING THE STRIKE DIVISOR",
        "strikes reflect publication adjusted ex",
        needs="terms",
    ),
    form(
        r"STRIKES?( PRICES?)? (WILL BE|ARE) DIVIDED BY",
        "adjusted new divisor",
        needs="divides",
    ),
    # The rounding itself is read, or holds the memo, with the terms.
    form(
        r"STRIKES?(?=.* ROUNDED) | ROUNDED TO THE (NEAREST|CLOSEST)( COUNT)*",
        """adjusted new price rounded nearest penny cent nickel dime quarter half hundredth tenth whole eighth
        sixteenth point dollar decimal place""",
        needs="terms",
        free="ROUNDING",
    ),
    form(
        r"STRIKES?( PRICES?)? WILL BE REDUCED BY | REDUCING ALL STRIKE PRICES BY",
        """effective rounded nearest penny cent operationally adjustment calling delivery share distribution dividend
        addressed""",
        needs="reduces",
    ),
    form(
        r"""NO LONGER INCLUDE THE CASH | INCLUD(E|ING) (A )?CASH COMPONENT""",
        f"{_ACTION} effective deliverable component adjusted reflect total amount only",
        needs="cash_for_a_day",
    ),
    form(
        r"""(STRIKE PRICES AND )?ALL OTHER ([A-Z]+ )?TERMS( [A-Z]+){0,4}? (NOT CHANGE|UNCHANGED|THE SAME)""",
        "remain",
        needs="same_strikes",
    ),
    form(
        r"""(STRIKES?|STRIKE PRICES?)( WILL| ARE| DO)? (NOT CHANGE|NOT BE ADJUSTED
        | (REMAINS? )?UNCHANGED|NOT AFFECTED)""",
        "multiplier",
        needs="same_strikes",
    ),
    form(
        r"SYMBOLS?" + _gap(5) + r" (NOT|UNCHANGED|SAME)\b)(?!.* NOT .* NOT )(?!.* CHANGE TO)",
        "not change unchanged remain affected allowing convenient listing new strikes symbol trading",
        needs="same_root",
        closed=True,
    ),
    form(
        r"SYMBOLS?( SYM| ROOT| AND)* WILL (ALSO )?(BE )?CHANGED? TO | MUST USE | WILL BECOME IDIOM\# SYMBOL",
        "input new symbol commencing beginning effective trading",
        needs="new_root",
        closed=True,
    ),
    form(
        r"""(UNDERLYING|ROOT) PRICES? | VALUATION WOULD APPLY ONLY
        | PRICE WOULD NOT BE EQUIVALENT TO THE DAILY SETTLEMENT""",
        f"""{_BASKET} {_PENDING} calculated deliverable expressed term active resulting month include cost monies
        carrying
        charges adjustment factors formula use used""",
    ),
    form(
        r"(FOR )?(EXAMPLE|INSTANCE)(?=.* CLOS) | CLOS(ES AT|ING PRICES? OF)",
        "if close price calculated give example instance",
        free="COUNT MONEY",
    ),
    form(
        r"REMAINS? (PERMANENTLY )?FIXED( AS PART OF THE OPTION DELIVERABLE)? | (DOES|WILL) NOT VARY WITH PRICE CHANGES",
        "once determined cash lieu fractional share portion deliverable amount included also",
        closed=True,
    ),
    form(
        r"(SETTLE|SETTLED|SETTLES) (THROUGH|AT|VIA) (THE )?(NSCC|NATIONAL)",
        f"{_SETTLING} share stock unit rights warrants component portion continue normal regular way effective resume",
        free="DAY",
    ),
    form(r"SETTLED BY OCC", "cash amount portion component lieu deliverable", needs="cash"),
    form(
        r"""CASH SETTLEMENT SYSTEM | DIFFERENCE BETWEEN THE (EXTENDED|AGGREGATE) STRIKE
        | FULL (AGGREGATE|EXTENDED) STRIKE""",
        f"{_SETTLING} {_PENDING} cash accomplished pay paid strike third second first next after",
        needs="only_cash",
    ),
    form(r"PAY THIS AMOUNT", _SETTLING, needs="only_cash"),
    form(
        r"DELAY (THE )?SETTLEMENT | (BE|IS|ARE|REMAINS?) SUBJECT TO DELAYED SETTLEMENT | WILL BE DELAYED",
        f"{_SETTLING} {_BASKET} {_PENDING} continue also may",
        needs="delay",
        free="WHEN",
        closed=True,
    ),
    form(
        r"(WAS|WERE|BEEN) (SUBJECT TO DELAYED SETTLEMENT|DELAYED)",
        f"{_SETTLING} {_BASKET} {_PENDING} only since pending",
        free="PAST",
        closed=True,
    ),
    form(
        r"(UPON|AFTER) (THE )?DETERMINATION | ONCE" + _gap(12) + r" DETERMINED)",
        f"{_SETTLING} {_BASKET} {_PENDING} require",
        needs="delay",
        closed=True,
    ),
    form(
        r"""NO LONGER (BE )?(SUBJECT TO DELAYED SETTLEMENT|DELAYED|DELAY) | NOW THAT | DURING THE PERIOD
        | DELAYED SETTLEMENT (WILL BE|HAS BEEN|IS) (LIFTED|REMOVED|ENDED) | RELEASED FOR SETTLEMENT
        | NOW REQUIRE""",
        f"{_SETTLING} {_BASKET} {_PENDING} require effective eligible period",
        needs="settled",
        free="PAST",
        closed=True,
    ),
    form(
        r"""(USED|USE) TO DETERMINE | (LIEU|CASH)( AMOUNTS?)?(?=.* (IS|ARE)( AS FOLLOWS)?$) | (HAS|HAVE) A PRICE
        | (BEEN|IS|WAS) DETERMINED | (IS|ARE) AS FOLLOWS$ | (GROSS|NET|FINAL)( [A-Z]+)? (RATE|AMOUNT) | IT IS$""",
        f"""{_BASKET} {_PENDING} {_ACTION} post pre resulting included deliverable adjusted reflect settlement
        allocation after""",
        needs="follow_up",
    ),
    form(r"MONEY ADJUSTED (TO REFLECT|FOR) (A|THE) RATIO\#", "split", needs="follow_up", free="MONEY RATIO#"),
    form(
        r"""(WERE|WAS|BEEN) (FURTHER |LAST |PREVIOUSLY |ORIGINALLY |FIRST
        [ ]|INITIALLY |AGAIN |MOST RECENTLY )*ADJUSTED(?! TO NO LONGER)""",
        f"""{_ACTION} symbol again subsequently effective reflect election elected holder when liquidation name
        change due""",
        needs="recalls",
        free="PAST SYM RATIO#",
        closed=True,
    ),
    form(
        r"DELIVERABLES? ((THEN )?BECAME|INCLUDED|CONSISTED) | (WERE|WAS) ADJUSTED ON DAY TO (INCLUDE|DELIVER|CALL FOR)",
        f"""{_BASKET} {_PENDING} {_ACTION} post pre resulting accrues terms delivery cancellation brl eur gbp cad
        plus cost subscription""",
        needs="recalls",
        free=f"{_FIGURES} SYM PAST",
    ),
    form(
        r"ADJUSTED TO NO LONGER CALL FOR (THE |THEIR |ITS )?DELIVERY",
        """effective further deliverable which symbol share rights warrants subscription purchase exercise expired
        lapsed""",
        needs="terms",
        free="SYM EXPIRY",
        closed=True,
    ),
    form(r"DELIVERABLE (FOR|OF)" + _gap(4) + r" (IS|WILL BE) )", _BASKET, needs="terms", closed=True),
    form(r"FLEX SERIES", "some certain move consolidate", needs="consolidates", free="LISTED", closed=True),
    form(
        r"""WILL CONSOLIDATE | CONSOLIDATIONS? WILL | THAT WILL BE EFFECTIVE""",
        "certain flex series thereafter eliminating trading symbol effective position after processing start",
        needs="consolidates",
        free="PAST LISTED",
        closed=True,
    ),
    form(
        r"""CALL FOR CASH ?ONLY DELIVERY WILL BE SUBJECT TO AN ACCELERATION""",
        "stock deliverable adjusted expiration series",
        closed=True,
    ),
    form(
        r"(ADVANCED|ACCELERATED) (TO|ON) | NEW (EXPIRATION|MATURITY) DATE | EXISTING (EXPIRATION|MATURITY)",
        "series expiration expire maturity after later month flex symbol",
        needs="accelerates",
        free="LISTED",
        closed=True,
    ),
    form(r"EXPIRATION DATES OCCURRING BEFORE", "flex remain unchanged", closed=True),
    form(
        r"THRESHOLDS? | REMAIN EXERCISABLE | AMERICAN STYLE | EUROPEAN STYLE(?=.* ONLY) | SETTLE IN PERIOD\#",
        """exercise exercisable exception ex expiring expiration series account type utilize holder continue since only
        processing normal fashion including automatic""",
        free="PENNY",
    ),
    form(
        r"""(DAYS|OPENING) (AFTER|FOLLOWING) | (ANTICIPATED|EXPECTED) (TO OCCUR|FOR|IN|ON)
        | TO BE (DETERMINED|ANNOUNCED)
        | UNKNOWN\# | (UPON|PENDING|CONTINGENT) | ON OR (ABOUT|AROUND)""",
        f"""{_ACTION} effective effect first next adjustment consummated consummation completed completion deal action
        middle end early late year mid anticipated expected occur arrangement scheme acquisition approval if new
        combination liquidation offer adjusted only""",
        needs="anticipated",
        free="DAY",
    ),
    form(
        r"(BEEN|WAS|IS) (POSTPONED|DELAYED)",
        f"{_ACTION} previously scheduled become effective",
        needs="anticipated",
        free="DAY",
    ),
    form(
        r"""(THIS|THE) (MEMO|UPDATE|CORRECTION)( [A-Z]+){0,3}? (UPDAT|CORRECT|REPLAC|SUPERSED|REVIS|REFLECT)[A-Z]*
        | (BEEN|IS|WAS) (UPDATED|CORRECTED|REVISED)""",
        f"""{_ACTION} {_BASKET} correct update reflect supersede replace final ratio rate amount effective cusip symbol
        deliverable allocation settlement terms bold""",
        needs="reissue",
        closed=True,
    ),
    form(
        r"NON ELECTING | FAIL(ED)? TO MAKE (AN|A VALID) ELECTION",
        f"""{_HOLDERS} {_BASKET} based accrue treated converted combination depending deemed proration register
        preference""",
        needs="election",
        free=f"{_FIGURES} SYM",
    ),
)

_ON_THE_ISSUER = (
    form(
        r"""VOT(E|ED|ES|ING)(?! SHARE) | MEET(S|ING)? | APPROV(ED|AL|ALS) | CLEARANCE | SUBSIDIARY
        | AGREED TO (BE )?ACQUIRED?
        | (MERGER|COMBINATION|AGREEMENT) WITH""",
        "transaction merger proposal",
        free="DAY SYM",
    ),
    form(
        r"""ANNOUNCED | DECLARED | CONSUMMATED | COMPLETED | CLOSED | (BECOMES?|BECAME|BE|IS) EFFECTIVE | TAKES? EFFECT
        | CONVERTED INTO | EXCHANGED FOR | RECEIVES? | DISTRIBUTED? | PAYS? | PAID | RATIO
        | EX (DISTRIBUTION |DIVIDEND )?DATE""",
        needs="action",
    ),
    form(
        r"""(RECORD|PAYABLE|PAYMENT|MAIL|DISTRIBUTION) DATE | OF RECORD | (PAYABLE|PAID|DISTRIBUTED)(?=.* ON .*DAY)
        | DUE BILLS?""",
        needs="action",
        free="DAY",
    ),
    form(
        r"""TAX (TREATMENT|ADVIS[EO]RS?|CONSEQUENCES) | NO VIEW | (TRANSFER|EXCHANGE) AGENT
        | (PROXY|REGISTRATION) STATEMENT"""
    ),
    form(r"PAR VALUE", "not change", free="PAR"),
    form(r"ADDITIONAL (SYM |COMMON )*SHARES?", needs="divides"),
    form(r"TRADING(?=.* HALTED)", "halted", needs="terms"),
    form(r"WHEN (ISSUED|DISTRIBUTED) | REGULAR WAY", "symbol ticker", needs="terms", free="DAY SYM"),
    form(
        r"""DELIST[A-Z]* | LAST (DAYS OF TRADING|TRADING DAYS) | (ARE|IS|BE) LISTED | (BEGIN|BEGAN) TRADING
        | (SUSPENDED|REMOVED) FROM (TRAD|LIST)[A-Z]+""",
        "rights",
        free="DAY",
    ),
    form(
        r"""(CHANGE[DS]?|CHANGING|TAKES?) (ITS|THE|THEIR) (CORPORATE )?NAME(?! (AND )?(TRADING |TICKER )?SYMBOL)
        | NAME CHANGE | CHANGE (OF|IN) NAME""",
        "cusip",
        free="DAY",
    ),
    form(
        r"""CHANGE[DS]? (ITS|THE|THEIR) (NAME |AND |TRADING |TICKER |CUSIP )*SYMBOL | (SYMBOL|CUSIP|UNDERLYING) CHANGES?
        | (TRADE|TRADING|LISTED)(?=.* UNDER THE (NEW )?(TRADING |TICKER )?SYMBOL)""",
        "name cusip symbol ticker",
        needs="terms",
    ),
    form(
        r"""RATIO CHANGE | CHANGE (IN |TO |OF )?(THE|ITS) (ADS |ADR )?RATIO
        | (ADS|ADR|SHARE) (WILL )?REPRESENT(S|ING)?""",
        "change",
        needs="depositary",
        free="COUNT",
    ),
    form(
        r"""(CASH (WILL BE|IS|WAS) PAID|(PAID|RECEIVE|PAY) CASH|CASH) IN LIEU OF (ANY )?FRACTION(AL|S)?
        | NO FRACTIONAL (SYM |NEW )?[A-Z]+ (WILL BE|ARE|WERE) (ISSUED|DISTRIBUTED)
        | FRACTIONAL (SYM |NEW )?[A-Z]+ (WILL NOT BE|ARE NOT|WERE NOT) (ISSUED|DISTRIBUTED)""",
        "share unit stock paid receive subscription rights warrants less fee fees plus converted",
        needs="terms",
    ),
    form(r"FRACTION(AL|S)?(?=.* (SOLD|SELL|CASH)) | RECEIVE CASH INSTEAD$", "instead aggregated", needs="fraction"),
    form(
        r"ROUNDED (UP|DOWN|TO)",
        "fraction fractional share nearest next whole number rights instead",
        needs="whole_shares",
    ),
    form(r"(ISSUER|COMPANY|NAME\#) WILL (BEAR|PAY|ABSORB)(?=.* FEES?\b)", "fee fees cancellation", free="MONEY"),
    form(r"DEFERRED(?= THE EX( [A-Z]+)? DATE (TO|UNTIL) DAY$)", needs="terms"),
    form(r"CHANGE(?=.* (EFFECT|EQUIVALENT).* SPLIT)", needs="terms"),
    form(r"(TICKER|TRADING) SYMBOL(?=.* NOT CHANGE$)", "stock share not change", needs="same_ticker", closed=True),
    form(r"(HELD IN TREASURY|TREASURY SHARES)", "cancelled without no payment consideration", needs="terms"),
    form(r"KEEP THEIR", needs="terms"),
    form(r"RENAMED", needs="new_root"),
    form(r"(SUPPLEMENTAL|EXTRA) (CASH )?(DIVIDEND|DISTRIBUTION)(?= OF MONEY)", needs="cash"),
    form(
        r"(LESS|BEFORE|NET OF|SUBJECT TO)" + _gap(5) + r" (FEES?|WITHHOLDINGS?|TAX(ES)?)\b) | FEES?",
        "fee fees withholding tax taxes cancellation issuance delivery less old issued share dividend",
        needs="fees",
    ),
    form(
        r"(SHARES|STOCK|UNITS|ADSS) (WERE|WAS|HAVE BEEN|WILL BE|ARE) (CANCELL?ED|EXTINGUISHED) | BANKRUPTCY COURT",
        "amended",
        needs="no_shares",
    ),
    form(r"CANCELL?ED (AND (AUTOMATICALLY )?(CONVERTED|EXCHANGED)|IN EXCHANGE FOR) | PLUS", needs="terms"),
    form(
        r"NON ?TRANSFERR?ABLE | CONTINGENT (VALUE|PAYMENT|CASH|RIGHTS?) | CVRS?",
        "right rights cvr cvrs value cash payment milestone also additional because",
        needs="action",
        free="COUNT MONEY DAY ASSETS",
    ),
    form(
        r"""NOT BE (ADJUSTED (TO INCLUDE|FOR|TO REFLECT)|INCLUDED IN|PART OF)
            (?=.*(CVR|CONTINGENT|NON ?TRANSFER|(REGULAR|ORDINARY|QUARTERLY) (CASH )?DIVIDEND))
        | (CVRS?|CONTINGENT VALUE RIGHTS?)( ARE NON TRANSFERR?ABLE THEY)? WILL NOT BE (INCLUDED IN|PART OF)""",
        """deliverable non transferable contingent value right rights cvr cvrs because since regular quarterly cash
        dividend""",
        free="ASSETS",
        closed=True,
    ),
    form(
        r"(IN ADDITION TO (THE|ITS) )?((REGULAR|ORDINARY)( QUARTERLY)? | QUARTERLY) (CASH )?DIVIDEND",
        needs="terms",
        free="MONEY DAY",
    ),
    form(
        r"(REGULAR|ORDINARY|QUARTERLY) (CASH )?DIVIDEND( [A-Z]+){0,8} (FOR WHICH NO ADJUSTMENT|WHICH IS NOT ADJUSTED)",
        f"{_ACTION} made",
        needs="terms",
        closed=True,
    ),
    form(
        r"""ELECT(S|ED|IONS?)? | PRORAT[A-Z]+""",
        "no not fail only cash stock share consideration oversubscribed option",
        needs="election",
        free=f"{_FIGURES} DAY SYM ASSETS",
    ),
    form(
        r"""NO ELECTION | NOT (BE )?SUBJECT TO (PRORATION|(ANY |A )?FINANCING) | NO (SHAREHOLDER )?VOTE
        | NOT (BE )?TAXABLE"""
    ),
    form(
        r"(EARLIER|RIVAL|COMPETING|UNSOLICITED|PREVIOUS) (OFFER|BID|BIDDER|PROPOSAL)",
        "rejected withdrew withdrawn raised",
        needs="terms",
        free="MONEY SYM",
    ),
    form(
        r"""ENTITLES? (THE|ITS|A) HOLDER | ENTITLES? HOLDERS | SUBSCRIPTION (PRICE|AGENT|PERIOD) | ^PRICE | ^EXPIRATION
        | GUARANT[A-Z]+ PERIOD | OVER ?SUBSCRI[A-Z]+ | (EXERCISABLE|EXERCISED) (FOR|AT|UNTIL)""",
        "rights warrants purchase buy share whole price additional none exercise until subscription",
        needs="rights",
        free=f"{_FIGURES} DAY SYM",
    ),
    form(r"EXPIRED?S?", "rights warrants", needs="rights", free="EXPIRY"),
    form(
        r"""REMAIN (A )?(PART OF|IN)(?=.* UNTIL) | REMOVED? (THEM |THE RIGHTS )?FROM(?!.*DAY)
        | NO (FURTHER )?(CONTRACT )?ADJUSTMENTS? WILL BE MADE TO COMPENSATE""",
        """rights warrants component deliverable until when once after expire expired expiration declared worthless
        moneyness value lapse further adjust remove""",
        needs="rights_lapse",
        closed=True,
    ),
)

_ON_PROCEDURE = (
    form(
        r"""(WISH|WISHES|WISHING|SEEKING|INTEND|INTENDS) TO | SUFFICIENT TIME | IN ORDER TO | UNCOVERED | PROTECT
        | SOLE RESPONSIBILITY | GUARANTEED DELIVERY | (OBSERVE|SUBMIT)(?=.* ELECTION)""",
        f"""{_HOLDERS} short physically maturity cover liable liability risk aware associated timing similar event
        provision wait nevertheless value normally occur expensive available buyer voluntary
        reorganization consult submission""",
    ),
    form(
        r"WRITERS? | (HOLDERS?|CUSTOMERS|INVESTORS)(?=.* (SHOULD|MUST|ADVISED|REMINDED|URGED|ENCOURAGED)\b)",
        f"{_PROCEDURE} short aware risk liable late deadline expire expiration value judgment decide whether",
    ),
    form(
        r"CASH MARKETS | SETTLEMENT(?=.* NORMALLY OCCURS)",
        f"{_PROCEDURE} physically maturity normally occur less than available expensive buyer",
    ),
    form(
        r"""(BEC[AO]ME SUBJECT TO )?BROKER TO BROKER | DIRECTLY | NO LONGER (BE )?(ACCEPT|ELIGIBLE)
        | (IN)?ELIGIB(LE|ILITY) | NSCC
        | DELIVERY ADVICE
        | (DELIVERING|RECEIVING) (CLEARING )?MEMBERS? | (MAKE|EFFECT) (DELIVERY|SETTLEMENT) | OBLIGATIONS? | MARGIN
        | SUCH SETTLEMENT | OPPOSITE SIDE | MEMBERS(?=.* (SHOULD|MUST|REQUIRED|RESPONSIBLE))""",
        f"{_PROCEDURE} delay deferred longer cease",
        needs="notice",
        free="DAY",
    ),
    form(
        r"(AGGREGATE|EXTENDED) (EXERCISE|STRIKE) (PRICE|AMOUNT)(?=.* AGAINST)",
        f"{_PROCEDURE} pay paid payment against",
        needs="notice",
    ),
    form(r"(STILL|CONTINUE TO) (BE )?SETTLED?", _PROCEDURE, needs="notice"),
    form(
        r"""DESIGNATES A NEW EXERCISE SETTLEMENT DATE SETTLEMENT METHOD AND OR SETTLEMENT VALUE
        | MAY (SUBSEQUENTLY |LATER )?(OCCASION|RESULT IN|REQUIRE|LEAD TO) CASH SETTLEMENT""",
        _PROCEDURE,
        needs="notice",
    ),
    form(
        r"""(NO|NOT( TO)? (IMPOSE|PLACE|IMPOSING|PLACING))( ANY)? (EXERCISE )?RESTRICTIONS? | RESTRICT(ED|IONS?)
        | EXERCISE (INSTRUCTIONS?|NOTICES?) | (STILL|MAY|CAN|CONTINUE TO)( BE)? EXERCISED?""",
        f"{_PROCEDURE} impose placing",
        free="DAY",
    ),
    form(
        r"""HALT(S|ED)? | (EX|EXERCISE) BY (EX|EXCEPTION) | AUTOMATIC(ALLY)? EXERCISED? | EXERCISED AUTOMATICALLY
        | MONEYNESS | TRADING(?=.* (RESUME|SUSPEN)) | RESUMED? TRADING""",
        f"""{_PROCEDURE} remove removal expire expiring expiration price trading positive regardless series amount
        unless contrary more receive deadline however far threshold""",
        needs="notice",
        free="DAY PENNY LISTED",
    ),
    form(
        r"VALUE OF THE (OPTION )?DELIVERABLES?(?=.* DECID)",
        f"{_PROCEDURE} long independent judgment decide",
        needs="notice",
    ),
    form(
        r"""(FOR|AT) (THE |THIS )?(DAY |WHEN\# )?EXPIRATION | EXPIRATION (PROCESSING|PRICING) | FORMULA
        | CLOSING PRICES?
        | LAST (SALE|TRADED?|REPORTED|AVAILABLE) | SETTLEMENT (PRICES?|VALUE SYMBOL) | BINARY OPTIONS | EXPIRING
        | (WEIGH|CONSIDER|DECIDING|DECISIONS?)(?=.* EXERCISE) | SUCH SYMBOLS | SERVES FOR | UNKNOWN\#""",
        f"""{_PROCEDURE} {_BASKET} {_PENDING} judge assigned series moneyness purpose estimate value whether
        reporting authority index
        furnished participant exchange ex symbol list left retrieve vendor many case example different themselves
        expiration processing calculate automatically based cboe decide weigh nav asset differ actual include""",
        needs="pricing",
        free=_ANY,
    ),
    form(
        r"(POSITION|EXERCISE|REPORTING) LIMITS? | LIMIT(?=.* (COUNT|CONTRACTS))",
        """share position aggregate equivalent increase reduce revert expiration until after side exchange effective
        change raised lower remain not no apply combined""",
        free="COUNT DAY",
    ),
    form(r"(FOLLOWING|AFTER|SINCE) THE( [A-Z#]+){0,2} (SPLIT|MERGER|DISTRIBUTION)", needs="limits"),
    form(r"REVERTS? | AGGREGATED? | LIMITS? | HEDGE", "position", needs="limits", free="COUNT DAY"),
    form(
        r"""(STILL|CONTINUES? TO) (CALLS? FOR|DELIVERS?|REPRESENTS?|COVERS?|BE)
        | ROOT CONTRACT (DELIVERS|CALLS FOR)(?= COUNT (NAME\# )?SYM)
        | DELIVERABLES?(?=( [A-Z#]+){0,6}? (REMAINS?|UNCHANGED)\b)
        | AS (SET OUT|DESCRIBED|STATED|ANNOUNCED) IN MEMO\#""",
        f"{_BASKET} deliverable deliver delivery remain unchanged call consist",
        needs="unadjusted",
        free="COUNT MONEY SYM ASSETS",
        closed=True,
    ),
    form(
        r"DELIVERABLES?(?=.* (IS|ARE|CONSISTS|INCLUDES)\b)",
        f"{_BASKET} {_PENDING} consist include",
        needs="pricing",
        free="COUNT MONEY SYM",
        closed=True,
    ),
    form(
        r"""(NOT|NEVER)( BE)? (FURTHER )?ADJUSTED | NO (CONTRACT )?ADJUSTMENTS?( (WILL BE|IS|ARE|IS BEING) MADE)?
        | (ADJUSTMENT|TERMS|DELIVERABLES?|CONTRACTS?|OPTIONS)( WILL| DOES| DO| IS| ARE)? (NOT (CHANGE|AFFECTED)
        | UNCHANGED|UNAFFECTED) | ADJUSTMENTS? (WILL|ARE)( GENERALLY)? NOT( BE)? MADE
        | (?<=MEMO\# )(IS|ARE|REMAINS?) UNCHANGED
        | (DOES|DO|WILL) NOT (AFFECT|CHANGE|ALTER)""",
        f"""{_ACTION} reflect tender exchange offer because since made halt terms deliverable strike price symbol
        ordinary
        adjustment provide policy determined itself name multiplier amount less than threshold minimum""",
        needs="unadjusted",
        free="THRESHOLD",
        closed=True,
    ),
    form(
        r"""(TENDER|EXCHANGE|PURCHASE|THE|AN|FOLLOWING) OFFER | OFFER(S|ING) TO | BID | TENDER(ED|ING)? | PURCHASER
        | OFFEROR | PRORAT[A-Z]+
        | ^(SECURITY TO BE PURCHASED|QUANTITY|PRICE|EXPIRATION|DEPOSIT[AO]RY|CONDITIONS?) | GUARANT[A-Z]+ PERIOD""",
        """cash right rights value merger extended extension amended increased none not only consideration withdrawn
        withdrawal withholding pay paid payment fractional lieu transaction""",
        needs="offer",
        free=f"{_FIGURES} DAY SYM",
    ),
    form(
        r"(IF|SHOULD)(?=.* MERGER) | INTENDS TO | NOT TENDERED",
        """merger converted cash consideration consummated completed follow offer share receive price
        occur adjusted when""",
        needs="offer",
        free="MONEY",
    ),
    form(
        r"""TERMINAT(E|ED|ION) | CANCELL?(ED|ATION) | WITHDRAWN | ABANDONED | RESCINDED | CALLED OFF
        | WILL NOT (OCCUR|IDIOM\#|BECOME EFFECTIVE|BE MADE|CHANGE TO)""",
        f"""{_ACTION} announced mutual agreed agreement anticipated proposed previously settlement adjustment symbol
        acquisition arrangement combination purchase plan parties board effective""",
        needs="called_off",
        free="DAY RATIO# SYM ROOT",
        closed=True,
    ),
)

FORMS = (*_SMALL_PRINT, *_ON_THE_TERMS, *_ON_THE_ISSUER, *_ON_PROCEDURE)
# Every word that some harmless sentence uses, so that a word in capitals is not taken for a symbol.
KNOWN = NEUTRAL.union(BACKGROUND, *(form.words for form in FORMS), words("by only not no wi ii iii iv uk id"))
