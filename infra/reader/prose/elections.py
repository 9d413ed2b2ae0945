"""A dividend paid in cash or stock, as each holder elects. Contracts get what a holder who makes no election gets."""

from occledger.domain.basket import Undetermined
from occledger.domain.reading import Contract
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.tokens import stem
from occledger.infra.reader.vocabulary import ROOT

_HOLDERS = r"(SHAREHOLDERS|STOCKHOLDERS|HOLDERS)"
_NON_ELECTING = rf"""(
    NON-? ?ELECTING {_HOLDERS} | {_HOLDERS} WHO (FAIL(ED)? TO|DO NOT|DID NOT) MAKE (AN|A VALID) ELECTION
)"""
_FORM = r"(CASH|(COMMON )?(STOCK|SHARES))( \((CASH|SHARE|STOCK) ELECTION\))?"
_FORMS = rf"{_FORM},? (OR )?{_FORM}(,? OR (A )?COMBINATION OF (BOTH|THE TWO|(BOTH )?{_FORM} AND {_FORM}))?"
_DIVIDEND = r"THE (SPECIAL )?(DIVIDEND|DISTRIBUTION)"
# ". Shareholders may elect to receive the dividend in cash or stock."
_SENTENCE = pattern(rf"""
    (?<=\. )((?P<root>{ROOT}) )?(
    {_HOLDERS} (HAVE THE RIGHT TO|MAY|CAN) (ELECT|CHOOSE) TO RECEIVE {_DIVIDEND} IN {_FORMS}
        (,? (BOTH |EACH )?SUBJECT TO PRORATION( IF EITHER( OPTION| ELECTION)? IS OVERSUBSCRIBED)?)?
    | THE DELIVERABLE (FOR|OF) (?P<adjusted>{ROOT})( OPTIONS)? WILL (REFLECT|INCLUDE) THE (ADDITIONAL )?AMOUNT OF
        [ ]{_FORMS} (DISTRIBUTED|PAID) TO {_NON_ELECTING}
    | CALL (OPTION )?HOLDERS WHO DO NOT (WISH|WANT) TO RECEIVE {_DIVIDEND} IN THE FORM (DISTRIBUTED|PAID) TO
        [ ]{_NON_ELECTING} MUST EXERCISE( THEIR OPTIONS)?( IN SUFFICIENT TIME)? (IN ADVANCE OF|BEFORE|PRIOR TO)
        [ ]THE (CONTRACT )?ADJUSTMENT( TO OBSERVE ALL CONDITIONS OF THE ELECTION)?
    )(?=\.( |$))
""")


def understand_election(copy: Copy, start: int, contracts: list[Contract]) -> None:
    """These sentences say again what the undetermined item of each deliverable says."""
    if not all(map(_awaits_an_election, contracts)):
        return
    roots = {name for each in contracts for name in (each.old_root, each.new_root, stem(each.old_root))}
    for found in _SENTENCE.finditer(copy.text, start):
        if {found["root"], found["adjusted"]} - {None} <= roots:
            copy.understand(*found.span())


def _awaits_an_election(contract: Contract) -> bool:
    parts = contract.deliverable or ()
    return any(isinstance(part, Undetermined) and "ELECTING" in part.description.upper() for part in parts)
