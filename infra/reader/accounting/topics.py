"""The subjects that cannot change what a contract delivers, in whatever words a clause treats them.

A standard sentence is known by its wording. A clause on one of these subjects may use any words, and the
qualifications that its subject lists, so long as it leaves the terms alone: see `verdicts._off_the_terms`.
"""

from occledger.infra.reader.accounting.standard import form
from occledger.infra.reader.accounting.words import BACKGROUND, words

_LIMITS = "only solely unless except also addition additional further otherwise"
_CHANGES = "change amend amendment modified reduce reduction increase lower raise extend extension add"
_PAID = "cash share stock unit rights right consideration payment pay pays paid proceeds money monies value"

_OF_THE_ISSUER = (
    # Its capital, and why it acts.
    form(
        r"""AUTHORIZED (COMMON )?(SHARES|STOCK|CAPITAL) | SHARES (ISSUED|OUTSTANDING|AUTHORIZED) | OUTSTANDING SHARES
        | SUM\# | PAR VALUE | OWNS?(?! [A-Z#]+ SHARES) | OWNERSHIP | STAKE | VOTING POWER | ORDINARY SHARES
        | AWARDS | (TRADING|SHARE) PRICE
        | (INTENDED|DESIGNED|MEANT|AIMS?|PURPOSE)( [A-Z]+){0,6}? TO""",
        f"{_LIMITS} {_CHANGES}",
        needs="terms",
    ),
    form(
        r"FINANC[A-Z]+ | FUNDED | DEBT | BORROWINGS | EARNINGS | ASSETS? SALE | SALE OF | BUSINESS(ES)?(?! DAYS)",
        "also addition supplemental",
        needs="terms",
    ),
    # The steps towards the action.
    form(
        r"""APPROV[A-Z]+ | VOT(E|ED|ES|ING) | MEETING | REGULATORY | ANTITRUST | CONDITIONS | AGREEMENT | LAW | RULING
        | LAWSUITS? | LITIGATION | CHARTER | CERTIFICATE OF | ARTICLES OF""",
        "also addition additional further amend amendment extend",
        needs="terms",
    ),
    form(
        r"TAXABLE | TAX (FREE|PURPOSES|BASIS) | APPRAISAL | DISSENT[A-Z]* | RECOMMEND[A-Z]*",
        _LIMITS,
        needs="terms",
        free="ASSETS",
    ),
    form(
        r"""CERTIFICATES? | TRANSMITTAL | STREET NAME | BOOK ENTRY | BOOKS | NOMINEES?
        | (SELL|SOLD)(?=.* (EX|REGULAR WAY))""",
        f"{_LIMITS} cancellation",
        needs="terms",
        free="DAY",
    ),
    form(r"MINIMUM BID | BID PRICE | DEFICIENCY | COMPLIANCE", _CHANGES, needs="terms", free="MONEY DAY"),
    form(
        r"(DE)?LIST(ED|ING) | (CEASED?|STOP(PED)?|LONGER( BE)?( A)?( PUBLICLY)?) TRAD[A-Z]+ | PRIVATE(LY)?",
        "also",
        needs="terms",
        free="DAY",
    ),
    form(
        r"(?<!NON )ELECT(S|ED|ING|IONS?)? | PRORAT[A-Z]+ | OVER ?SUBSCRIBED",
        f"{_LIMITS} {_PAID} change revoke withdrawn reduce differ different",
        needs="election",
        free="MONEY COUNT PERCENT DAY SYM ASSETS",
    ),
    form(
        r"(OVER ?)?SUBSCRI[A-Z]+ | OFFERING | ENTITLES? | TRANSFERR?ABLE | EXPIRE[DS]?",
        f"{_LIMITS} extend rights right warrants worthless lapse",
        needs="rights",
        free="MONEY COUNT EXPIRY",
    ),
)

_OF_THE_MARKET = (
    # What the exchanges list, and what firms do in their own offices.
    form(
        r"""EXCHANGES?(?=.* (LIST|ADD|INTRODUC|RESTRICT|TRADING|OPEN)) | ORDERS | (CLOSING|OPENING) (TRANSACTIONS|ONLY)
        | SYSTEMS | RECORDS | QUESTIONS | (COMMITTEE|PANEL)(?=.* DETERMIN)""",
        "only also add additional symbol transaction",
    ),
    form(r"MEMOS", needs="pricing", free="DAY"),
    form(r"NEW LISTINGS? | CYCLE", needs="notice", free="SYM DAY COUNT"),
    form(
        r"""(SHOULD|MUST|MAY|URGED TO|ENCOURAGED TO|ADVISED TO)( ALSO)?
            [ ](CONSULT|CONTACT|REVIEW|ADVISE|INFORM|NOTIFY|ENSURE|CONSIDER|EXERCISE|SUBMIT)
        | (WISH|WISHES|WISHING|WANT) TO | LIABLE | LIABILITY | RISKS? | DEADLINES? | INSTRUCTIONS?""",
        f"{_LIMITS} contrary rights warrants offering",
    ),
    form(r"MONEYNESS | MARGIN[A-Z]* | POSITIONS(?=.* (TO|INTO) ROOT)", needs="terms"),
    # How contracts trade, are exercised and settle.
    form(
        r"""TRAD(E|ES|ED|ING) | HALT(S|ED)? | (DE)?LIST(ED|ING) | QUOT[A-Z]+ | EXERCIS[A-Z]+ | ASSIGN[A-Z]+
        | SETTL[A-Z]+ | EXPIR[A-Z]+ | MEMBERS? | NSCC | DTCC? | DEPOSITORY TRUST | MARGIN[A-Z]* | FIL(ED|INGS?)
        | REPORTS? | LIMITS?
        | BORROW[A-Z]*""",
        f"{_LIMITS} contrary place",
        needs="notice",
        free="DAY PENNY",
    ),
    form(r"NOT EXERCISED(?=.* EXPIRE) | UNEXERCISED(?=.* EXPIRE)", "worthless", needs="notice"),
    form(
        r"PRICES? | VALUES? | ESTIMAT[A-Z]+ | FORMULA | NAV | PROCEEDS(?= MAY) | TRAD(E|ES|ED|ING)",
        f"{_LIMITS} differ different contrary lower receive proceeds",
        needs="pricing",
        free="MONEY COUNT DAY SYM",
    ),
    form(
        r"FLEX | FUNGIBLE | CONSOLIDAT[A-Z]+",
        "only also move become consolidation symbol",
        needs="consolidates",
        free="LISTED",
    ),
    # An offer is made to the holders, and leaves the shares as they are.
    form(
        r"""OFFER(S|ED|ING|OR)? | TENDER(S|ED|ING)? | PURCHASE[DR]? | AUCTION | PRORAT[A-Z]+ | PRO RATA | BID(DER)?
        | OVER ?SUBSCRIBED | ^PRICE | ACCEPTED | MAY EXCHANGE""",
        f"{_LIMITS} {_CHANGES} {_PAID} terminate withdraw withdrawn withdrawal later offering",
        needs="offer",
        free="MONEY COUNT PERCENT RATIO# DAY SYM",
    ),
)

TOPICS = (*_OF_THE_ISSUER, *_OF_THE_MARKET)

# What may be done to a contract, a share or an action without changing it. Any other verb is in doubt.
HARMLESS = BACKGROUND | words("""
    able accept access account acknowledge act address advise affect aggregate agree allow announce appear apply
    arrange ask asked assess assign assume attach attend available aware bear believe borrow broker calculate
    certificate challenging check choose chose close compare comply conduct consult contact contain cover credit
    decide deliver deposit detail did difficult direct discuss dismissed effect elect eligible enable encourage ensure
    estimate evaluate examine execute exercisable exercise expire explain facilitate find fix fixed follow found
    founded fully fund furnish generally govern guarantee halt handle hard headquartered identify impose incorporate
    indicate ineligible inform instruct interpret involve know lend liable likely limit locate mention monitor
    necessary negotiate notify observe open operate oversubscribed perfect permit place placed possible prepare
    present prevent process prorated protect provide publicly qualify quote read recognize refer register reinstate
    relate relevant rely remind request require reserve responsible restrict resume return revoke ruling send sent
    serve settle show stop stopped submit subscribe suspend taxable tell tender told transferable transferred treat
    unavailable understand valid verify want wish withdraw
""")
