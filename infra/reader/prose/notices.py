"""Memos without contracts: tell a notice from an adjustment that was not understood."""

from occledger.domain.reading import Kind, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.grammar.kinds import NOTICE_KINDS, split_title
from occledger.infra.reader.vocabulary import ACTION, CASH_IN_LIEU, ROOT, WORD_START

# "The deliverable for ABC1 will become"
_SETS_TERMS = pattern(rf"""
    ADJUSTED AS FOLLOWS | NEW ?DELIVERABLE(?! BECAME) | RECEIPT OR DELIVERY OF | NO LONGER CALL FOR | STRIKE DIVISOR
    | SYMBOLS? ([A-Z0-9/]{{1,30}} (AND [A-Z0-9]{{1,9}} )?)?WILL (ALSO )?(BE )?CHANGED? TO | WILL CONSOLIDATE ALL
    | DELIVERABLES? ([A-Z0-9/]{{1,20}} ){{0,5}}
        (WILL (NOW BE | BECOME | CHANGE | BE (CHANGED|REDUCED|INCREASED)) | IS NOW | BECOMES)
    | STRIKES?( PRICES?)? WILL BE (REDUCED|DIVIDED) | {CASH_IN_LIEU} AMOUNTS? (IS: | ARE: | IS \$)
""")
# "options will be adjusted"
_WILL_ADJUST = pattern(r"(OPTIONS|FUTURES|CONTRACTS?) (WILL|SHALL|MUST) BE (FURTHER )?ADJUSTED")
_ENDED = r"(TERMINATED | CANCELL?ED | WITHDRAWN | ABANDONED | RESCINDED | CALLED OFF)"
_ENDING = r"(TERMINATION|CANCELLATION)"
_THE_ACTION = rf"(THE|ITS|THEIR) ([A-Z0-9-]{{1,12}} ){{0,4}}{ACTION}"
# "The merger with Acme has been terminated"
_CALLED_OFF = pattern(rf"""
    {ACTION}( [A-Z0-9,.()&'-]{{1,20}}){{0,12}}? (HAS BEEN | WAS | HAVE BEEN) (MUTUALLY )?{_ENDED}
    | (HAS|HAVE) (MUTUALLY )?({_ENDED} | AGREED TO TERMINATE) {_THE_ACTION}
    | ANNOUNCED THE (MUTUAL )?{_ENDING} OF {_THE_ACTION}
""")
# "Merger - Terminated"
_CALLED_OFF_TITLE = pattern(rf"""
    {ACTION}[ -]{{1,3}}({_ENDED} | {_ENDING})(?! OF) | {_ENDING} OF ([A-Z]{{1,12}} ){{0,2}}{ACTION}
""")
# "unless": the ending is only possible, or is that of something else.
_NOT_CALLED_OFF = pattern(r"\b(IF | UNLESS | EVENT | SHARES? | STOCK (WAS|IS) | OFFER)\b")
# "options will not be adjusted"
_NOT_ADJUSTED = pattern(r"""
    (OPTIONS|FUTURES|CONTRACTS) WILL NOT BE ADJUSTED(?! TO INCLUDE) | NO (CONTRACT )?ADJUSTMENTS? WILL BE MADE
    | THERE WILL BE NO (CONTRACT )?ADJUSTMENT | ADJUSTMENT WILL NOT (OCCUR | BE MADE | TAKE PLACE)
""")
# "2ABC into ABC"
_FLEX_ROW = pattern(rf"""
    {WORD_START}(?=[1-4][A-Z])(?P<flex>{ROOT})[ ]
    ((IN)?TO (?P<into>{ROOT}) | (?P<beside>{ROOT}) (?=[CP] |CALL|PUT|\d))
""")
# "ABC1 options"
_ADJUSTED_ROOT = pattern(r"(?<![A-Z0-9&-])(?P<root>\d?[A-Z]{1,5}\d[A-Z]?) (OPTIONS?|FUTURES)\b")
# "option symbol ABC will"
_LISTED_ROOT = pattern(rf"""
    (OPTION|FUTURES) SYMBOLS?:? (WILL CHANGE TO )?(?P<root>{ROOT})(?= WILL| CHANGES| BECOME|\)|\.| EXISTING)
""")
# "Acme (ABC) has"
_ABOUT_A_CLASS = pattern(r"\((?!OCC|NSCC|DTC)[A-Z]{1,5}\)[ ] | DELIVERABLE | SYMBOL")
# "(ABC/ABC1)", "(ABC1)" or "ABC becomes ABC1"
_TITLE_ROOTS = pattern(rf"""
    \((?P<first>{ROOT})/(?P<second>{ROOT})\) | \((?P<adjusted>[A-Z]{{1,5}}\d[A-Z]?)\)
    | (?P<old>{ROOT}) BEC[AO]MES? (?P<new>{ROOT})
""")
# "is closed. "
_SENTENCE = pattern(r"[A-Z)]{2}\.( |$)")


def called_off(copy: Copy, heading: Heading) -> Span | None:
    text = copy.text
    ended = any(word in text for word in ("CANCEL", "WITHDRAWN", "ABANDONED", "RESCINDED", "CALLED OFF"))
    if not ended and text.count("TERMINAT") == text.count("DETERMINAT"):
        return None
    if found := _CALLED_OFF_TITLE.search(text, heading.title_at[0], heading.end):
        return found.span()
    for found in _CALLED_OFF.finditer(text, heading.end, heading.end + 20000):
        before = text[max(0, found.start() - 60) : found.start()].rpartition(". ")[2]
        if not _NOT_CALLED_OFF.search(before + found[0]):
            return found.span()
    return None


def check_notice(copy: Copy, heading: Heading, kinds: list[Kind], off: bool) -> None:
    """Hold a memo that looks as if it sets terms, since a notice would leave the old ones standing unremarked."""
    text = copy.text
    title = text[slice(*heading.title_at)]
    whole = copy.ends_after(heading.end)
    adjusting = [kind for kind in kinds if kind not in NOTICE_KINDS]
    informs = bool(kinds) and not adjusting
    # Memos on OCC's own systems and members speak of conversions and mergers too, but of no issuer or root.
    if not heading.roots() and heading.date and not split_title(title)[1] and not _ABOUT_A_CLASS.search(text):
        adjusting = []
    only_the_name = kinds == [Kind.SYMBOL_CHANGE] and "SYMBOL" not in title and whole
    spared = off or only_the_name or (whole and _NOT_ADJUSTED.search(text, heading.end)) or "NO ADJUSTMENT" in title
    found = _SETS_TERMS.search(text, heading.title_at[0]) or (not informs and not off and _WILL_ADJUST.search(text))
    if found and not (
        informs and found[0].startswith(("NEW", "WILL CONSOLIDATE")) and "CONTRACT ADJUSTMENT DATE" not in text
    ):
        message = f"the text seems to set terms at {copy.quote(found.start(), found.end() + 50)}, but none were read"
        copy.hold("no_terms", message, found.span())
    elif (
        not off
        and any(step.new not in (None, step.old) for step in heading.steps)
        and Kind.FLEX_CONSOLIDATION not in kinds
    ):
        copy.hold("no_terms", "the heading gives a new root, but no terms were read", heading.steps[0].old_at)
    elif adjusting and not spared:
        message = f"the subject announces {copy.quote(*heading.title_at)}, but no terms were read"
        copy.hold("no_terms", message, heading.title_at)
    elif (
        not whole and not informs and (len(text) - heading.title_at[0] < 200 or not _SENTENCE.search(text, heading.end))
    ):
        copy.hold("terms_cut", "the copy ends before it shows what the memo is about", heading.title_at)
    elif not kinds and heading.steps and not whole and not spared:
        copy.hold("terms_cut", "the copy names a root, and ends before it shows whether terms change", heading.title_at)


def mentioned_roots(copy: Copy, title_at: Span, flex: bool) -> dict[str, Span]:
    """Roots in a memo that sets no terms. Only a word that cannot be a ticker or plain English counts."""
    patterns = (_FLEX_ROW,) if flex else (_ADJUSTED_ROOT, _LISTED_ROOT)
    mentions = [found for wording in patterns for found in wording.finditer(copy.text, title_at[0])]
    roots: dict[str, Span] = {}
    for found in (*_TITLE_ROOTS.finditer(copy.text, *title_at), *mentions):
        for group, root in found.groupdict().items():
            if root and root not in ("WILL", "BELOW", "ABOVE"):
                roots.setdefault(root, found.span(group))
    return roots
