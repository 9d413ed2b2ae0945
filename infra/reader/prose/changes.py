"""A memo that states only a change to earlier terms. Every sentence must speak of that one change, or none is read."""

import datetime as dt
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from occledger.domain.basket import cents
from occledger.domain.memos.amendments import OF_AN_ACTION, lacking
from occledger.domain.reading import Amended, Amendment, Kind, Settlement, Span
from occledger.infra.documents.patterns import pattern
from occledger.infra.reader.copy import Copy
from occledger.infra.reader.grammar.heading import Heading
from occledger.infra.reader.grammar.kinds import split_title, without_kinds
from occledger.infra.reader.prose.change_clauses import ABANDONED, CLAUSES, Clause
from occledger.infra.reader.tokens import A_WORD, number, parse_date, sentence_end, skip, stem, unflexed
from occledger.infra.reader.vocabulary import TICKER

# "Disclaimer"
_SMALL_PRINT = pattern(r"DISCLAIMER | THIS INFORMATION MEMO PROVIDES | ALL CLEARING MEMBERS ARE | FOR QUESTIONS")
_MEMO = r"(OCC )?(INFO(RMATION)? )?MEMO (# ?|NO\. )\d{4,6}"
# " (See OCC Information Memo #12345)", and words that only draw a conclusion
_FILLER = pattern(rf" ?\(SEE {_MEMO}\) | \b(THEREFORE|THUS|ACCORDINGLY|CONSEQUENTLY|AS A RESULT(?=,)),?[ ]")
# "OCC Information Memo #12345"
_CITATION = pattern(_MEMO)
# "Acme Optics, Inc. (ABC)", in its own letter case
_COMPANY = pattern(rf"""
    \b((?!(The|If|Unless|Should|When|Once|Until|Whether|Not?|Neither|Assuming|Provided)\b)[A-Z][a-z][\w&'-]*,? ){{1,5}}
    (Inc|Corp|Corporation|Company|Co|Ltd|Limited|plc|Trust|Fund)\b\.?( \((?P<ticker>{TICKER})\))?
""")
# "Postponed": what a title may say has happened. Each is the change that the text must then state.
_TITLE_NEWS = pattern(r"""
    (?P<abandoned>ABANDON[A-Z]* | CANCEL[A-Z]* | \bTERMINAT[A-Z]* | WITHDRAW[A-Z]* | RESCI[A-Z]* | CALLED OFF
        | SCRAPPED | DROPPED)
    | (?P<postponed>POSTPONE[A-Z]* | DELAYED | DEFERRED | PUT OFF | PUSHED BACK | ON HOLD | RESCHEDULED | ANTICIPATED)
    | (?P<confirmed>CONSUMMAT[A-Z]* | COMPLETED) | (?P<extended>EXTENDED | EXTENSION)
    | (?P<other>\b(NOT?|WILL|IS|ARE|HAS|MAY|IF|PROPOSED|POSSIBLE|ESTIMATED|PRELIMINARY|SUSPENDED|VOID|DRAFT)\b | [$\d])
""")
# "Revised": the words of a title that only name its topic. Any other may be news that the text does not give.
_TITLE_TOPIC = pattern(r"""\b(
    OF | THE | AND | TO | FOR | IN | ON | AN? | EX | NEW | FURTHER | ADDITIONAL | SECOND | THIRD
    | FINAL | NET | UPDATED? | REVISED | REVISION | CORRECTED | CORRECTION | CHANGED? | CLARIFICATION | INFORMATION
    | NOTICE | STATUS | TREATMENT | EFFECTIVE | DATE | TERMS | RATIO | RATE | AMOUNT | PRICE | VALUE | ADJUSTED
    | OPTIONS? | SYMBOL | ROOT | DELIVERABLE | COMPONENT | SHARES? | FRACTION(S|AL)? | ROUNDING | CASH | DIVIDEND
    | LIQUIDATING | SETTLEMENT | RIGHTS | WARRANTS | OFFERING | EXPIRATION | INDEFINITELY | AGREEMENT
)\b""")
_ACTION_KINDS = {
    "REVERSE": (Kind.REVERSE_SPLIT,),
    "SPLIT": (Kind.SPLIT, Kind.REVERSE_SPLIT),
    "MERGER": (Kind.MERGER, Kind.CASH_MERGER, Kind.ELECTION),
    "SPIN": (Kind.DISTRIBUTION,),
    "DISTRIBUTION": (Kind.DISTRIBUTION, Kind.RIGHTS, Kind.CASH_DIVIDEND, Kind.LIQUIDATION),
    "DIVIDEND": (Kind.CASH_DIVIDEND, Kind.STOCK_DIVIDEND),
}
_DAYS = ("effective", "earlier_day", "exercised_from", "expiry", "past")
_FIGURES = ("quantity", "earlier_quantity", "kept_quantity", "price", "amount", "total", "tax", "fee")
_FRACTIONS = {"HALF": "0.5", "QUARTER": "0.25"}
_LONGEST_TEXT = 3000
_HUNDRED = Decimal(100)


class Change(NamedTuple):
    """`kinds` are those of the action that the text names, where the title names none."""

    at: Span
    kinds: tuple[Kind, ...]
    called_off: bool = False
    amendments: tuple[Amendment, ...] = ()
    settlements: tuple[Settlement, ...] = ()


class _Unclear(Exception):
    """The text says more than one change, or contradicts itself."""


def read_change(copy: Copy, heading: Heading, kinds: list[Kind]) -> Change | None:
    ending = _SMALL_PRINT.search(copy.text, heading.end, heading.end + _LONGEST_TEXT)
    one_class = len({(unflexed(step.old), step.new and unflexed(step.new)) for step in heading.steps}) == 1
    if not ending or not one_class or heading.loose or heading.unassigned:
        return None
    try:
        sentences = list(_sentences(copy.text, heading.end, ending.start()))
        change = _Statement(copy, heading, kinds, sentences).change()
    except _Unclear:
        return None
    for sentence in sentences:
        copy.understand(*sentence)
    return change


def _sentences(text: str, start: int, end: int) -> Iterator[Span]:
    while (start := skip(text, start, end, " .*")) < end:
        stop = sentence_end(text, start, end)
        yield start, stop
        start = stop


def _require(condition: object) -> None:
    if not condition:
        raise _Unclear


class _Statement:
    """The clauses of a memo, and the values that they give. A value that is given twice must be the same."""

    def __init__(self, copy: Copy, heading: Heading, kinds: list[Kind], sentences: list[Span]) -> None:
        self.copy, self.heading, self.kinds = copy, heading, kinds
        start, end = heading.title_at
        name_end, action_start = split_title(copy.text[start:end])
        self.issuer = copy.text[start : start + name_end].removeprefix("ADJUSTED ").strip(" .")
        self.title = copy.text[start + action_start : end]
        self.tickers = {stem(heading.steps[0].old)}
        self.values: dict[str, Any] = {}
        self.actions: set[str] = set()
        self.clauses = [(ways, at) for at in sentences for ways in self._clauses(self._outline(*at))]

    def _outline(self, start: int, end: int) -> str:
        def issuers_ticker(found: re.Match[str]) -> str:
            # Its rights and warrants have tickers of their own.
            if found[1] and not re.match(" (SUBSCRIPTION|TRANSFERABLE|RIGHTS|WARRANTS)", words[found.end() :].upper()):
                self.tickers.add(found[1])
            return found[1] or stem(self.heading.steps[0].old)

        words = self.copy.words(start, end)
        if self.issuer:
            words = re.sub(rf"\b(?i:{re.escape(self.issuer)})\b\.?(?: \(([A-Z.]{{1,9}})\))?", issuers_ticker, words)
        words = _COMPANY.sub(lambda found: found["ticker"] or "NAME#", words).upper()
        return _CITATION.sub("MEMO#", _FILLER.sub("", words))

    def _clauses(self, outline: str) -> Iterator[dict[Clause, re.Match[str]]]:
        """The ways to read each clause. The same words may suit several changes."""
        position = 0
        while position < len(outline):
            matches = {clause: found for clause in CLAUSES if (found := clause.pattern.match(outline, position))}
            _require(matches)
            position = max(found.end() for found in matches.values())
            yield {clause: found for clause, found in matches.items() if found.end() == position}

    def _note(self, name: str, words: str) -> None:
        value: object = words
        if name in _DAYS:
            _require(value := parse_date(words))
        elif name in _FIGURES:
            value = number(_FRACTIONS.get(words, words))
        elif name.endswith("symbol"):
            # In capitals, any short word would pass for a ticker.
            _require(re.search(rf"\b{re.escape(words)}\b", self.copy.cased) and not self.copy.cased.isupper())
            value = words.replace("/", ".").replace("-", ".")
        if name == "issuer":
            _require(words in self.tickers)
        elif name == "root":
            _require(words in {unflexed(root) for root in self.heading.roots()} | self.tickers)
        elif name == "action":
            self.actions.add(next(word for word in _ACTION_KINDS if word in words))
        elif name == "past":
            _require(isinstance(value, dt.date) and self.heading.date and value <= self.heading.date)
        elif name in ("alone", "settled"):
            self.values[name] = True
        else:
            _require(self.values.setdefault(name, value) == value)

    def change(self) -> Change:
        stated = {clause.states for ways, _ in self.clauses for clause in ways if clause.states}
        _require(len(stated) == 1)
        (change,) = stated
        for ways, _ in self.clauses:
            suiting = [found for clause, found in ways.items() if change in clause.suits]
            _require(suiting)
            for name, words in suiting[0].groupdict().items():
                if words:
                    self._note(name.partition("__")[0], words)
        self._check_title(change)
        at = self.clauses[0][1][0], self.clauses[-1][1][1]
        if change == Amended.CONFIRMED:
            # The merger that closed may be a rival bid, unless the memo names the anticipating memo or its root.
            _require(_CITATION.search(self.copy.text, at[0], at[1]) or self.heading.steps[0].new)
        kinds = self._kinds() if change == ABANDONED or change in OF_AN_ACTION else ()
        if change == ABANDONED:
            return Change(at, kinds, called_off=True)
        self._check_days(Amended(change))
        self._check_figures(Amended(change))
        span = self.copy.span(*at)
        amendments = tuple(self._amendments(Amended(change), span))
        _require(not any(map(lacking, amendments)))
        first = self.values.get("exercised_from")
        settled = [Settlement(root=each.root, exercised_from=first, span=span) for each in amendments]
        return Change(at, kinds, False, amendments, tuple(settled) if "settled" in self.values else ())

    def _check_title(self, change: str) -> None:
        for found in _TITLE_NEWS.finditer(self.title):
            anticipated = found[0] == "ANTICIPATED" and change == ABANDONED
            _require(found.lastgroup == change or anticipated or (found.lastgroup, change) == ("postponed", "moved"))
        rest = _TITLE_TOPIC.sub(" ", _TITLE_NEWS.sub(" ", without_kinds(self.title)))
        # A title may repeat the text, but not one that can say "will not proceed": it might leave out the "not".
        denies = change in (ABANDONED, Amended.POSTPONED, Amended.MOVED)
        text = "" if denies else " ".join(self.copy.text[slice(*at)] for _, at in self.clauses)
        _require(set(A_WORD.findall(rest)) <= {*A_WORD.findall(text), *self.tickers})

    def _kinds(self) -> tuple[Kind, ...]:
        """The title and the text must speak of one action."""
        titled = {kind for kind in self.kinds if any(kind in each for each in _ACTION_KINDS.values())}
        possible = [set(_ACTION_KINDS[word]) for word in self.actions]
        if not possible:
            return ()
        common = set.intersection(*possible, *([titled] if titled else []))
        _require(common)
        return () if titled else tuple(kind for kind in Kind if kind in common)

    def _check_days(self, change: Amended) -> None:
        heading, values = self.heading, self.values
        _require(change is Amended.POSTPONED or not heading.pending)
        if heading.effective and change is Amended.POSTPONED:
            _require(values.setdefault("earlier_day", heading.effective) == heading.effective)
        elif heading.effective and change not in (Amended.PRICED, Amended.CASH_FIXED):
            _require(values.get("effective", heading.effective) == heading.effective)
        _require(all(step.day in (None, values.get("effective")) for step in heading.steps))
        if "expiry" in values:
            _require(values["expiry"] <= values.get("effective", dt.date.min))

    def _check_figures(self, change: Amended) -> None:
        values = self.values
        if change is Amended.RECOUNTED:
            # A ratio gives the quantity only where the contract was for 100 shares, which a second figure must show.
            _require(values.keys() & {"quantity", "earlier_ratio"} and unflexed(self.heading.steps[0].old).isalpha())
            for ratio, quantity in (("ratio", "quantity"), ("earlier_ratio", "earlier_quantity")):
                if ratio in values:
                    new, old = map(int, re.findall(r"\d+", values[ratio]))
                    # Any other split changes strikes, or leaves a fraction.
                    _require(0 < new < old and values.setdefault(quantity, _HUNDRED * new / old) * old == 100 * new)
                    _require(not values[quantity] % 1)
            values.setdefault("symbol", stem(self.heading.steps[0].old))
        elif change is Amended.RENAMED:
            # A standard root would change with its ticker.
            _require(not unflexed(self.heading.steps[0].old).isalpha())
        elif change is Amended.REMOVED:
            _require(values.get("symbol") not in (*self.tickers, values.get("kept_symbol")))
        elif change is Amended.CASH_FIXED and ("tax" in values or "fee" in values):
            _require(values.get("tax", 0) < _HUNDRED)
            gross = (values["price"] + values.get("fee", 0)) / (1 - values.get("tax", Decimal(0)) / _HUNDRED)
            # The ledger holds the gross amount against the earlier memo's, so the deductions must add up.
            values["total"] = cents(gross * values.get("kept_quantity", _HUNDRED))

    def _amendments(self, change: Amended, span: Span) -> Iterator[Amendment]:
        values = {name: value for name, value in self.values.items() if name in Amendment.__struct_fields__}
        for step in self.heading.steps:
            flex = step.old.removesuffix(unflexed(step.old))
            roots = {name: flex + values[name] for name in ("new_root", "earlier_root") if name in values}
            if step.new not in (None, step.old):
                _require(change in OF_AN_ACTION and roots.setdefault("new_root", step.new) == step.new)
            yield Amendment(root=step.old, change=change, span=span, **values | roots)
