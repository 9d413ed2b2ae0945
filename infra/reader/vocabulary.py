"""The parts that the reader's patterns share, written for `pattern()` and for text in upper case.

Every part is bounded, so matching takes linear time. Where one idea has a narrow and a wide spelling, they stand side
by side: the wide one would let the patterns that use the narrow one read more memos, so it needs evidence first.
"""

# Figures: "1,250.50", "US $12.50"
NUMBER = r"((([1-9]\d{0,2}(,\d{3}){1,3} | \d{1,10})(\.\d{1,14})? | \.\d{1,14})(?![.,]?\d))"
MONEY = rf"((US ?|USD ?)?\$ ?{NUMBER})"
APPROXIMATELY = r"(APPROXIMATELY )"
ABOUT = rf"(?P<about>{APPROXIMATELY}|APPROX\.? |ABOUT |AN ESTIMATED |~ ?)"

# Days: "Monday, June 3, 2024", "6/3/24"
WEEKDAY = r"((MON|TUES|WEDNES|THURS|FRI|SATUR|SUN)DAY,? )"
_MONTH = r"""(
    JAN(UARY)? | FEB(RUARY)? | MAR(CH)? | APR(IL)? | MAY | JUNE? | JULY? | AUG(UST)? | SEP(T(EMBER)?)?
    | OCT(OBER)? | NOV(EMBER)? | DEC(EMBER)?
)"""
LONG_DATE = rf"{_MONTH}\.? ?\d\d?(ST|ND|RD|TH)?( ?[,.] ?|[ ])\d{{4}}(?!\d)"
_SHORT_DATE = r"(?<![\d/])(\d\d?/\d\d?/(\d{4}|\d\d) | \d\d?- ?\d\d?- ?(\d{4}|\d\d) | \d{4}-\d\d-\d\d)(?!\d)"
DATE = rf"({LONG_DATE} | {_SHORT_DATE})"
DAY = rf"{WEEKDAY}?(?P<day>{DATE})"

# Symbols: "2ABC1", "BRK.B", "OXY WS", "(NYSE: BRK B)"
WORD_START = r"(?<![A-Z0-9])"
WORD_END = r"(?![A-Z0-9])"
ROOT = rf"\d?[A-Z]{{1,6}}(\d{{1,2}}[A-Z]?)?{WORD_END}"
TICKER = rf"[A-Z]{{1,6}}([./-][A-Z]{{1,3}}([./][A-Z])?)?{WORD_END}"
WARRANT_TICKER = r"[A-Z]{1,6} (WS|WT|RT)\b"
_CLASS_OR_KIND = r"(PR ?[A-Z] | WS[. ]?[A-Z]? | RT | WT | WI | UN | [A-Z])"
BRACKETED_TICKER = rf"\( ?((NYSE|NASDAQ): ?)?\"?(?P<bracketed>[A-Z]{{1,6}}([./ -]{_CLASS_OR_KIND})?)\"? ?\)"
MARKED_NEW = r"(\(NEW\) )"
CHANGES_TO = r"(CHANGES TO | REMAINS | BECOMES)"

# Words in brackets, and the number of an item in a list: "(see (a) below)", "2) "
ASIDE = r"\(([^()] | \([^()]{0,100}\)){0,400}\)"
ITEM_NUMBER = r"\(?\d\d?\)[ ]"

# What is not known yet, and what stays as it was
TO_BE_DETERMINED = r"(TBD\b | TO BE DETERMINED)"
NOT_YET_KNOWN = rf"({TO_BE_DETERMINED} | TBA\b | TO BE ANNOUNCED | \?\?+)"
UNCHANGED = r"(NO (CHANGES?|ADJUSTMENT) | (WILL )?(REMAINS? )?(UNCHANGED|(THE )?SAME) | NOT (BE )?ADJUSTED)\b"

# Cash, and what is taken from it
CASH_IN_LIEU = "CASH IN LIEU"
CASH_IN_LIEU_OR_HYPHENATED = CASH_IN_LIEU.replace(" ", "[ -]")
FEE = r"( (FEES?|TAX(ES)?)\b | WITHHOLDING)"
DEDUCTION = r"(FEE | TAX | WITHHOLDING | COST | EXPENSE | CHARGE | COMMISSION | DEDUCTION)"
DELAYED_SETTLEMENT = "DELAYED SETTLEMENT"

# Contracts and securities
INSTRUMENTS = r"(OPTIONS|FUTURES)"
EQUITY = r"(STOCK|SHARE|UNIT|ADS)"
RIGHTS_OR_WARRANTS = r"(RIGHTS?|WARRANTS?)"
SECURITY = r"(SHARES?|STOCK|UNITS?|ADSS?|ADRS?|GDRS?|RECEIPTS?|RIGHTS?|WARRANTS?|CVRS?|ETFS?|ETNS?|NOTES|INTERESTS?)"
_SECURITY_ADJECTIVE = r"""(
    (CLASS|SERIES) "?[A-Z0-9]{1,2}(-\d)?"? | \(?NEW\)? | COMMON | ORDINARY | PREFERRED | PREFERENCE
    | AMERICAN | GLOBAL | DEPOSIT[AO]RY | SPONSORED | REGISTERED | YORK | N\.?Y\.? | REGISTRY
    | (NON-? ?)?VOTING | SUBORDINATED? | LIMITED | PARTNER(SHIP)? | LIABILITY COMPANY | L\.?P\.?
    | \d{1,2}(\.\d{1,3})?% | CAPITAL | TRUST | FUND | TRACKING | EXCHANGEABLE | CONVERTIBLE | CUMULATIVE | PERPETUAL
    | REDEEMABLE | MANDATORY | VARIABLE | RESTRICTED | SPECIAL | PAIRED | STAPLED | (NON-? ?)?TRANSFERR?ABLE
    | SUBSCRIPTION | PURCHASE | CONTINGENT VALUE | EXCHANGE[ -]TRADED | WHEN[ -]ISSUED | POST-SPLIT
    | (OF )?BENEFICIAL | REPRESENTING(?= LIMITED) | OF(?= COMMON| CLASS) | LIBERTY [A-Z]{3,9}( ONE)?(?= COMMON)
    | \("?(ADS|ADR|CVR|ETF|ETN)S?"?\) | \(WHEN[ -]ISSUED\)
)"""
# " Class A Common Shares", or nothing
SECURITY_KIND = rf"( ({_SECURITY_ADJECTIVE}|{SECURITY}){WORD_END}){{0,10}}"

# Corporate actions, and memos about them
ACTION = r"""(
    MERGER | ACQUISITION | ARRANGEMENT | (MERGER|PURCHASE|COMBINATION) AGREEMENT | TRANSACTION | COMBINATION
    | SPLIT | DISTRIBUTION | DIVIDEND | SPIN-OFF | ADJUSTMENT | SYMBOL CHANGE | OFFERING
)"""
NO_LONGER_DELIVERS = r"TO NO LONGER CALL FOR (THE )?DELIVERY"
REISSUED = r"(UPDATED? | CORRECTION | CORRECTED | RE-?POST(ED)? | REVISED | REVISION)"
