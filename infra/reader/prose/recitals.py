"""The earlier adjustments that a memo recalls before it comes to its own."""

from occledger.domain.basket import Basket
from occledger.domain.market.roots import standard_ticker
from occledger.domain.reading import Contract, Recital, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy, Unread
from occledger.infra.reader.grammar.deliverables import read_list
from occledger.infra.reader.tokens import A_ROOT, is_named, parse_date, sentence_end, unflexed
from occledger.infra.reader.vocabulary import DATE

# "were further adjusted on June 3, 2024"
_RECALLED = pattern(rf"""
    (WERE|WAS|BEEN) (?P<again>(FURTHER | LAST | MOST RECENTLY | AGAIN) )?
    (PREVIOUSLY |ORIGINALLY |FIRST |INITIALLY )?ADJUSTED (ON|EFFECTIVE) (?P<day>{DATE})
""")
# "and on July 1, 2024"
_LATER = pattern(rf"(, | \bAND | \bAGAIN | \bADJUSTED | \bSUBSEQUENTLY)( ON| EFFECTIVE)? (?P<day>{DATE})")
# "The new deliverable became "
_BECAME = pattern(r"(NEW |ADJUSTED )?DELIVERABLES? (THEN )?BECAME:? ")
# " (see "
_LIST_END = pattern(r" ?(\.( |$) | \(SEE ) | (?<=\.) ")
# "ABC1"
_ADJUSTED_ROOT = pattern(r"\d?[A-Z]{2,}\d[A-Z]?")


def read_recitals(copy: Copy, start: int, contracts: list[Contract]) -> list[Recital]:
    text, end = copy.text, len(copy.text)
    recalls = contracts and ("ADJUSTED ON" in text or "ADJUSTED EFFECTIVE" in text)
    found = list(_RECALLED.finditer(text, start))[:20] if recalls else []
    recitals: dict[tuple[str, object], Recital] = {}
    for index, recalled in enumerate(found):
        stop = sentence_end(text, recalled.end(), min(end, recalled.end() + 400))
        limit = found[index + 1].start() if index + 1 < len(found) else end
        dates = [recalled, *_LATER.finditer(text, recalled.end(), min(stop, limit))]
        opening = max(start, recalled.start() - 220)
        subject = text[opening : recalled.start()].rpartition("). ")[2]
        basket, basket_at = _basket(copy, recalled.end(), min(limit, stop + 120))
        for contract in _recalled(subject, contracts):
            for mention in dates:
                day = parse_date(mention["day"])
                if day is None or (contract.effective and day >= contract.effective and not contract.follow_up):
                    continue
                last = mention is dates[-1]
                spans = {"effective": copy.span(*mention.span("day"))}
                recitals[contract.old_root, day] = Recital(
                    instrument=contract.instrument,
                    root=contract.old_root,
                    effective=day,
                    deliverable=basket if last else None,
                    further=bool(recalled["again"]) or mention is not recalled,
                    spans=spans | ({"deliverable": copy.span(*basket_at)} if last and basket else {}),
                )
    return list(recitals.values())


def _recalled(subject: str, contracts: list[Contract]) -> list[Contract]:
    """The contracts that a sentence speaks of. None, where that could be one of several classes."""
    adjusted = [c for c in contracts if c.follow_up or not standard_ticker(c.old_root, c.instrument)]
    words = set(A_ROOT.findall(subject))
    named = [c for c in adjusted if not unflexed(c.old_root).isalpha() and is_named(c.old_root, words)]
    if named:
        return named + [c for c in adjusted if c.instrument == "future" and "FUTURES" in subject and c not in named]
    if any(_ADJUSTED_ROOT.fullmatch(word) for word in words):
        return []
    if len({unflexed(c.old_root) for c in adjusted if c.instrument == "option"}) > 1:
        return []
    return [c for c in adjusted if ("FUTURES" if c.instrument == "future" else "OPTION") in subject]


def _basket(copy: Copy, start: int, latest: int) -> tuple[Basket | None, Span]:
    became = _BECAME.search(copy.text, start, latest)
    if not became:
        return None, (0, 0)

    def follows(position: int) -> bool:
        return bool(_LIST_END.match(copy.text, position))

    # History is no term of this memo: a fault in it loses the basket, and holds nothing.
    held = len(copy.problems)
    try:
        listing, position = read_list(copy, became.end(), len(copy.text), follows)
    except Unread:
        listing, position = None, 0
    sound = len(copy.problems) == held
    del copy.problems[held:]
    if listing and sound and follows(position):
        return tuple(listing.parts), (became.end(), position)
    return None, (0, 0)
