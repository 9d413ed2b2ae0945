"""Account for a whole memo. A sentence that is left unread, and could bear on a contract, holds it."""

import re
from collections.abc import Iterator
from itertools import islice

from occledger.domain.basket import Shares
from occledger.domain.reading import Kind, Reading, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.accounting import recalled, words
from occledger.infra.reader.accounting.clauses import FINITE, clauses
from occledger.infra.reader.accounting.facts import Facts
from occledger.infra.reader.accounting.rows import understood_rows
from occledger.infra.reader.accounting.sentences import (
    FORMULA,
    PRICED_ROOTS,
    ROWS,
    STRIKE_TABLE,
    SUM,
    outside,
    sentences,
)
from occledger.infra.reader.accounting.standard import KNOWN
from occledger.infra.reader.accounting.verdicts import Outline, Verdict, judge, outline_of
from occledger.infra.reader.assembly.tables import Table
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.grammar.kinds import NOTICE_KINDS, split_title
from occledger.infra.reader.segments.labels import Field
from occledger.infra.reader.tokens import A_BRACKETED_TICKER, A_NUMBER, A_WORD, number

# "Acme Inc. (ABC)": an issuer's ticker
_TICKER = pattern(r"""
    \(((NYSE|NASDAQ): ?)?"?(?!(OCC|NSCC|DTCC?|SEC|CFTC|CBOE|NYSE|FINRA|ETF|ETN|ADS|ADR|CVR|NEW|FLEX|OTC|CT|ET)\b)
    (?P<root>[A-Z]{1,5})(\.(?P<share_class>[A-Z]))?"?\)
""")
# "Inc.": what ends an issuer's name
_ISSUER = pattern(
    r"\b(INC|CORP|CORPORATION|COMPANY|CO|LTD|LIMITED|PLC|TRUST|FUND|ETF|ETN|GROUP|HOLDINGS|BANCORP|S\.A|N\.V|L\.P)\b"
)
# "2ABC1"
_ADJUSTED_ROOT = pattern(r"(?<![A-Z0-9&/-])\d?[A-Z]{2,5}\d[A-Z]?(?![A-Z0-9-])")
# "ABC options", in its own letter case
_CLASS = pattern(r"\b(?!FLEX|OCC|ETF|OTC|LEAPS|CBOE|NYSE)[A-Z]{1,5}(?= (option|contract|call|put)s\b)")
# "split": a corporate action, or what it does to a contract
_CORPORATE = pattern(r"\b(SPLIT|MERGER|SPIN-?OFF|DIVIDEND|DISTRIBUTION|DELIVERABLE|STRIKES?|ADJUST[A-Z]*|IN LIEU)\b")
# "Postponed": a title's news about the action
_TITLE_NEWS = pattern(
    rf"{words.ENDINGS.pattern} | \b(NOT | ON HOLD | DEFERRED | DELAYED(?! SETTLEMENT) | SUSPENDED)\b | \$"
)
# "Cancellation of Shares": such words, where they name a kind of action
_TITLE_KIND = pattern(
    r"SHARES? CANCELL?[A-Z]+ | CANCELL?ATION OF SHARES | (SPIN|SPLIT)[ -]OFF | TERMINATION OF (DELAYED|BROKER)"
)
# "sign off": such words, where they end nothing
_MAIL_TALK = pattern(r"\b(IF YOU | (SIGN(ED)?|CUT|SPIN|DAYS?|AM|BE)[ -]OFF)\b")
_MOST_MARKS = 20


def account(copy: Copy, heading: Heading, tables: list[Table], reading: Reading) -> None:
    text = copy.text
    title = text[slice(*heading.title_at)]
    if not reading.contracts and not _concerns_a_class(copy, heading, reading):
        return
    facts = Facts(reading, text, title)
    cut = [(heading.start, heading.end)]
    for table in tables:
        if reading.contracts or _only_recalls(text, table, facts):
            cut += understood_rows(text, table, facts.symbols)
            if not reading.contracts:
                recalled.note_table(copy, reading, table)
    facts.understood = " ".join(text[start:end] for start, end in (*cut[1:], *copy.understood))
    cut += _sums(text, heading.end, cut, facts)
    if reading.contracts and " STRIKE" in text:
        cut += (found.span() for found in STRIKE_TABLE.finditer(text, heading.end))
    above = text[: heading.start]
    if "@" in above or "SUBJECT:" in above:
        cut += _covering_mail(copy, heading.start)

    values = [row.value for table in tables for row in table.rows if reading.contracts and row.field is not Field.DATE]
    verdicts = [*_title(copy, heading, facts), *_prose(copy, list(outside(cut, 0, len(text))), values, facts)]
    # A notice that amends something, or is titled as an action, may have its point in any sentence.
    amends = (reading.update and heading.flags) or not NOTICE_KINDS.issuperset(reading.kinds)
    wary = amends and not reading.contracts and not reading.called_off
    small_print = text.rfind("DISCLAIMER") % (len(text) + 1)
    unread, asides = [], []
    for verdict, at in verdicts:
        in_body = heading.end <= at[0] < small_print
        if verdict is Verdict.UNREAD or (verdict is Verdict.ASIDE and wary and in_body):
            unread.append(at)
        elif verdict is Verdict.ASIDE and in_body:
            asides.append(at)
    for at in unread[:_MOST_MARKS]:
        copy.hold("sentence_unread", f"this may bear on a contract, and is not understood: {copy.quote(*at)}", at)
    for at in asides[:_MOST_MARKS]:
        copy.warn("remark_unread", f"this was not read, but shows no sign of a change: {copy.quote(*at)}", at)


def concerned_roots(copy: Copy, heading: Heading) -> dict[str, Span]:
    """The roots that a memo names only in its prose, or by an issuer's ticker."""
    text, start, roots = copy.text, heading.title_at[0], dict[str, Span]()
    for found in islice(_TICKER.finditer(text, start), 50):
        named = _ISSUER.search(text, max(0, found.start() - 60), found.start()) or _CORPORATE.search(text)
        if named and copy.words(*found.span("root")).isupper():
            roots.setdefault(found["root"] + (found["share_class"] or ""), found.span("root"))
    for found in islice(_CLASS.finditer(copy.cased, start), 50):
        if words.base(found[0]) not in KNOWN:
            roots.setdefault(found[0], found.span())
    for found in islice(_ADJUSTED_ROOT.finditer(text, start), 50):
        roots.setdefault(found[0], found.span())
    return roots


def _concerns_a_class(copy: Copy, heading: Heading, reading: Reading) -> bool:
    """A notice on OCC's own business names no root, no issuer, and no memo on a corporate action."""
    if reading.roots or reading.called_off or (reading.issuer and _ISSUER.search(reading.issuer.upper())):
        return True
    body = copy.text[heading.title_at[0] :].partition("DISCLAIMER")[0]
    if reading.cites and (_CORPORATE.search(body) or words.ENDINGS.search(body) or reading.update):
        return True
    return bool(
        (_CORPORATE.search(body) or _ISSUER.search(body.replace("CLEARING CORP", "")))
        and concerned_roots(copy, heading)
    )


def _covering_mail(copy: Copy, end: int) -> Iterator[Span]:
    """It is not OCC's text, and is passed over, but for a sentence that ends what the memo does not."""
    position = 0
    for start, stop in sentences(copy, 0, end):
        endings = (found[0] for found in words.ENDINGS.finditer(copy.text, start, stop))
        if not _MAIL_TALK.search(copy.text, start, stop) and any(copy.text.find(word, end) < 0 for word in endings):
            yield position, start
            position = stop
    yield position, end


def _only_recalls(text: str, table: Table, facts: Facts) -> bool:
    """A notice may list its classes, and recall what they deliver. It may not give a new deliverable or day."""
    if facts.holds("pricing") or facts.holds("consolidates"):
        return True
    if any(change.adjusts for change in table.strikes) or Field.DATE in table.seen:
        return False
    return not any(text.startswith("NEW", row.label[0]) for row in table.rows)


def _sums(text: str, start: int, cut: list[Span], facts: Facts) -> list[Span]:
    """The pricing formulas, which have a check of their own, and the sums that end in a figure of the terms."""
    found: list[Span] = []
    sums: list[re.Match[str]] = []
    for first, last in outside(cut, start, len(text)):
        position = first
        while len(found) + len(sums) < 200 and (equals := text.find("=", position, last)) >= 0:
            position = equals + 1
            left = PRICED_ROOTS.search(text, max(first, equals - 60), equals)
            if left and facts.knows(left[0].split("/")[0].strip()) and (right := FORMULA.match(text, equals, last)):
                found.append((left.start(), position := right.end()))
            elif worked := SUM.search(text, max(first, equals - 120), min(last, equals + 200)):
                sums.append(worked)
                position = first = max(position, worked.end())
    for worked in reversed(sums):
        if facts.is_cash(number(worked["result"])) or facts.holds("pricing"):
            facts.worked.update(map(number, A_NUMBER.findall(text, worked.start(), worked.end("result"))))
            found.append(worked.span())
    return found


def _title(copy: Copy, heading: Heading, facts: Facts) -> Iterator[tuple[Verdict, Span]]:
    start, end = heading.title_at
    start += split_title(facts.title)[1]
    action = _TITLE_KIND.sub("", copy.text[start:end])
    explained = facts.reading.called_off or facts.reading.anticipated
    if FINITE.search(action):
        yield from _prose(copy, [(start, end)], [], facts)
    elif not explained and _TITLE_NEWS.search(action.replace("$", "") if facts.reading.contracts else action):
        yield Verdict.UNREAD, (start, end)


def _prose(copy: Copy, stretches: list[Span], values: list[Span], facts: Facts) -> Iterator[tuple[Verdict, Span]]:
    """Words within one of a table's `values` speak of the terms, whatever they say."""
    reading, text = facts.reading, copy.text
    names = {part.name for part in (*facts.parts, *facts.recited) if isinstance(part, Shares) and part.name}
    names.update(_names_before_tickers(copy), [reading.issuer or ""])
    spelled = {name.upper().rstrip(".") for name in names if " " in name}
    in_names = A_WORD.findall(" ".join(names).upper())
    name_words = frozenset(word for word in in_names if not words.SIGNS.match(word) and not words.ASSETS.match(word))
    ambiguous = frozenset(symbol for symbol in facts.symbols if len(symbol) < 2 or words.base(symbol) in KNOWN)
    lists = not reading.contracts and (not reading.issuer or Kind.FLEX_CONSOLIDATION in reading.kinds)
    before: Outline | None = None
    for stretch in stretches:
        rows = [(first, last) for first, last in values if first <= stretch[1] and last > stretch[0]]
        for start, end in sentences(copy, *stretch):
            if lists:
                start, end = _past_rows(copy, start, end)
            printed = _printed(copy, start, end, spelled)
            if end == len(text) and printed[-1:].isalpha() and not copy.ends_after(0):
                # The copy may stop in the middle of a word.
                printed = printed.rpartition(" ")[0]
            caseless = printed.isupper() or printed.islower()
            verdict, in_row = Verdict.ACCOUNTED, any(first <= start < last for first, last in rows)
            for clause in clauses(printed, facts.symbols - ambiguous if caseless else ambiguous):
                if clause.outline:
                    verdict = max(verdict, judge(clause, before, facts, name_words, in_row))
                    before = outline_of(clause.outline)
                    if clause.values and not reading.contracts and verdict is not Verdict.UNREAD:
                        recalled.note_clause(copy, reading, clause, (start, end))
            yield verdict, (start, end)


def _names_before_tickers(copy: Copy) -> Iterator[str]:
    for found in islice(A_BRACKETED_TICKER.finditer(copy.text), 30):
        name: list[str] = []
        for word in reversed(copy.cased[max(0, found.start() - 60) : found.start()].split()[1:]):
            if not word.istitle() or (word.endswith((".", ":")) and name):
                break
            name.insert(0, word)
        if "Clearing" not in name:
            yield " ".join(name)


def _past_rows(copy: Copy, start: int, end: int) -> Span:
    """A notice on many classes lists them in rows, which have figures and names, but no running text."""
    opening = copy.text.find(": ", start, end)
    if opening > 0 and FINITE.search(copy.text, start, opening) and not FINITE.search(copy.text, opening, end - 100):
        rest = _past_rows(copy, opening + 2, end)[0]
        if rest > opening + 2 and not words.SIGNS.search(copy.text, rest, end):
            return start, opening
    position = start
    while (row := ROWS.match(copy.text, position, end)) and not _runs_on(copy.cased[position : row.end()]):
        position = row.end()
    return position, end


def _runs_on(cells: str) -> bool:
    plain_words = sum(word.islower() and len(word) > 2 for word in cells.split())
    return plain_words > 1 or bool(words.ENDINGS.search(cells.upper()))


def _printed(copy: Copy, start: int, end: int, names: set[str]) -> str:
    """The sentence in its own letter case, with a mark for each name and for each stretch that a rule understood."""
    marks = [
        (max(first, start), min(last, end), "READ#") for first, last in copy.understood if first < end and last > start
    ]
    for name in names:
        position = start
        while (position := copy.text.find(name, position, end)) >= 0:
            marks.append((position, position := position + len(name), "NAME#"))
    if not marks:
        return copy.cased[start:end]
    printed = ""
    for first, last, mark in sorted(marks, key=lambda mark: (mark[0], -mark[1])):
        if first >= start:
            printed += f"{copy.cased[start:first]} {mark.lower() if copy.cased.islower() else mark} "
        start = max(start, last)
    return printed + copy.cased[start:end]
