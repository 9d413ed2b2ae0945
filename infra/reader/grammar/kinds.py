"""The issuer and the kinds of action, from a memo's subject."""

from functools import lru_cache

from occledger.domain.reading import Kind
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.vocabulary import CASH_IN_LIEU_OR_HYPHENATED, DELAYED_SETTLEMENT, EQUITY, RIGHTS_OR_WARRANTS

_WORDING = {
    Kind.FLEX_CONSOLIDATION: r"FLEX (POSITION |SERIES |OPTIONS? )?CONSOLIDATIONS?",
    Kind.BROKER_TO_BROKER: r"BROKER[ -]{1,3}TO[ -]{1,3}BROKER( SETTLEMENT)?",
    Kind.OTHER_NOTICE: r"""
        EXPIRATION PRIC(ING|ES) | TRADING HALTS? | EX[ -]BY[ -]EX | POSITION LIMITS? | (TENDER|EXCHANGE|PURCHASE) OFFER
        | EXERCISE (CONSIDERATIONS?|RESTRICTIONS?) | NO (CONTRACT )?ADJUSTMENT | CASH SETTLEMENT (PRICES|VALUES?)
    """,
    Kind.CASH_IN_LIEU: rf"{CASH_IN_LIEU_OR_HYPHENATED}( SETTLEMENT)?",
    Kind.DETERMINATION: r"""
        DETERMINATION OF (THE )?(FINAL )?(NON-ELECTING )?(CASH |MERGER |SETTLEMENT )?[A-Z]{4,20}
        | (DELIVERABLE|CONSIDERATION|AMOUNT) DETERMIN(ATION|ED) | SETTLEMENT ALLOCATIONS? | FINAL DELIVERABLE
    """,
    Kind.SETTLEMENT: rf"((END|REMOVAL|LIFTING|TERMINATION) OF )?{DELAYED_SETTLEMENT} | SETTLEMENT UPDATE",
    Kind.ACCELERATION: r"ACCELERAT(ION|ED)( OF)?( EXPIRATIONS?| MATURIT(Y|IES))?",
    Kind.RIGHTS_EXPIRATION: rf"{RIGHTS_OR_WARRANTS} EXPIR(ATION|Y) | EXPIRATION OF (THE )?(RIGHTS|WARRANTS)",
    Kind.RIGHTS: rf"{RIGHTS_OR_WARRANTS} (DISTRIBUTION|OFFERING|DIVIDEND|ISSUE)",
    Kind.REVERSE_SPLIT: rf"REVERSE ({EQUITY} )?SPLIT | (SHARE|STOCK|UNIT) CONSOLIDATION",
    Kind.SPLIT: r"(STOCK |SHARE |UNIT |FORWARD )?SPLIT(?![ -]OFF)",
    Kind.STOCK_DIVIDEND: rf"({EQUITY}|SCRIP) DIVIDEND | BONUS (SHARE )?ISSUE",
    Kind.CASH_DIVIDEND: r"""
        (SPECIAL )?(CASH | CAPITAL GAINS?) (DISTRIBUTION|DIVIDEND) | SPECIAL DIVIDEND | RETURN OF CAPITAL
    """,
    Kind.ELECTION: r"ELECTION( MERGER| DIVIDEND)?",
    Kind.LIQUIDATION: r"LIQUIDATION | BANKRUPTCY | REDEMPTION | SHARES? CANCELL?(ED|ATION) | CANCELL?ATION OF SHARES",
    Kind.CASH_MERGER: r"CASH SETTLEMENT | CASH MERGER",
    Kind.MERGER: r"MERGER",
    Kind.DISTRIBUTION: r"DISTRIBUTION | SPIN[ -]?OFF",
    Kind.SYMBOL_CHANGE: r"((NAME | (OPTION |UNDERLYING )?SYMBOL | CUSIP | TICKER)(,? AND |[ /,]{1,3})){1,4}CHANGES?",
    Kind.CONSOLIDATION: r"(POSITION|SYMBOL) CONSOLIDATIONS?",
    Kind.FURTHER_ADJUSTMENT: r"FURTHER (CONTRACT )?ADJUSTMENT",
    Kind.ADJUSTMENT: r"(CONTRACT )?ADJUSTMENT | RATIO CHANGE | REORGANIZATION | RECLASSIFICATION | CONVERSION",
}
# "Reverse Stock Split". Of two wordings that start at one place, the earlier in the table wins.
_KIND = pattern(r"\b(" + "|".join(f"(?P<{kind.name}>{words})" for kind, words in _WORDING.items()) + r")\b")
# " - ", which a converter may have turned into a question mark
_DASH = pattern(r" [-?]{1,2} ? | [-?] ")
# " (Election Merger) -"
_NOT_THE_NAME = pattern(r"( ?\(ELECTION MERGER\) | [ ]ANTICIPATED | [ ]MULTIPLE | [ ,-])+$")
# "Weekly Update"
_FILLER = pattern(r"MULTIPLE | WEEKLY UPDATE | EQUITY OPTIONS | [ /]")
_MERGER_TEXT = ("MERGER", "SCHEME OF ARRANGEMENT", "PLAN OF ARRANGEMENT", "BUSINESS COMBINATION")
# "the notes will mature"
_WINDING_UP = pattern(r"LIQUIDAT | BANKRUPTCY | WILL MATURE | MATURED | REDEEM | REDEMPTION")

# These change no terms, unless the memo prints a table of them.
NOTICE_KINDS = frozenset(
    {Kind.FLEX_CONSOLIDATION, Kind.BROKER_TO_BROKER, Kind.OTHER_NOTICE, Kind.ACCELERATION, Kind.SETTLEMENT}
)
FOLLOW_UP_KINDS = frozenset({Kind.CASH_IN_LIEU, Kind.DETERMINATION, Kind.SETTLEMENT})


# Several steps ask this of the same title.
@lru_cache(maxsize=16)
def split_title(title: str) -> tuple[int, int]:
    """Where the issuer's name ends and where the action starts. A name may hold words such as "Distribution"."""
    dashes = list(_DASH.finditer(title))
    if dashes and _KIND.match(title) and _only_kinds(title[: dashes[0].start()]):
        return 0, 0
    for dash, following in zip(dashes, [*dashes[1:], None], strict=False):
        if _KIND.search(title, dash.end(), following.start() if following else len(title)):
            return _trimmed(title, dash.start()), dash.end()
    first = _KIND.search(title)
    if dashes and not (first and first.start() == 0):
        return _trimmed(title, dashes[0].start()), dashes[0].end()
    named = first and first.lastgroup not in ("ADJUSTMENT", "OTHER_NOTICE") and not title.startswith("MULTIPLE")
    return (_trimmed(title, first.start()) if first and named else 0), 0


def without_kinds(words: str) -> str:
    return _KIND.sub(" ", words)


def _only_kinds(words: str) -> bool:
    return not _FILLER.sub("", without_kinds(words))


def _trimmed(title: str, end: int) -> int:
    found = _NOT_THE_NAME.search(title, max(0, end - 40), end)
    return found.start() if found else end


def title_kinds(title: str, flags: str = "") -> list[Kind]:
    action = title[split_title(title)[1] :]
    kinds = [Kind[str(found.lastgroup)] for found in _KIND.finditer(f"{action} / {flags}")]
    if "(ELECTION MERGER)" in title:
        kinds.insert(0, Kind.ELECTION)
    return list(dict.fromkeys(kinds))


def refined(kinds: list[Kind], body: str) -> tuple[Kind, ...]:
    """OCC titles mergers "Contract Adjustment" and any all-cash ending "Cash Settlement": the body tells which."""
    merger = any(words in body for words in _MERGER_TEXT)
    named: list[Kind] = []
    for kind in kinds or [Kind.ADJUSTMENT]:
        if kind is Kind.ADJUSTMENT and merger:
            named.append(Kind.ELECTION if "NON-ELECTING" in body else Kind.MERGER)
        elif kind in (Kind.ADJUSTMENT, Kind.CASH_MERGER) and not merger and _WINDING_UP.search(body):
            named.append(Kind.LIQUIDATION)
        else:
            named.append(kind)
    if set(named) - NOTICE_KINDS - FOLLOW_UP_KINDS - {Kind.ADJUSTMENT}:
        named = [kind for kind in named if kind is not Kind.ADJUSTMENT]
    return tuple(sorted(dict.fromkeys(named), key=lambda kind: kind in NOTICE_KINDS))
