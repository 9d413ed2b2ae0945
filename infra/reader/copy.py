"""One copy of a memo while it is read: its plain text, and what has been found wrong with it."""

from occledger.domain.reading import Problem, Span
from occledger.infra.documents.clean_up import flatten
from occledger.infra.documents.pages import HouseStyle
from occledger.infra.documents.patterns import pattern
from occledger.infra.documents.rewriting import Edit

_ENDINGS = ("DISCLAIMER", "ALL CLEARING MEMBERS ARE REQUESTED", "QUESTIONS REGARDING THIS MEMO")
_MOST_PROBLEMS = 50
_LETTERHEAD = r"""(
    (THE )?OPTIONS CLEARING CORPORATION | OCC | (WWW\.)?THEOCC\.COM | INFO(RMATION)? ?MEMO | \(?CONTINUED\)?
    | PAGE \d{1,3}( OF \d{1,3})? | [ ,-]
){1,20}"""
_SENTENCE_START = "(THE|THIS|IF|ONCE|FOR|SUBJECT|BASED|SEE|PLEASE|ALL|AN?|AS|IN|IT|OCC)"
_OCC_STYLE = HouseStyle(
    # "The Foundation for Secure Markets"
    slogan=pattern(r"THE\s{1,9}FOUNDATION\s{1,9}FOR\s{1,9}SECURE\s{1,9}MARKETS"),
    # "OCC Information Memo, Page 2"
    letterhead=pattern(_LETTERHEAD),
    # "Information Memo #12345 (continued)"
    numbered_head=pattern(rf"({_LETTERHEAD})?# ?\d{{4,6}}({_LETTERHEAD})?"),
    # "\n* The amount is an estimate."
    footnote=pattern(rf"(?i)\n ?\\?\* ?(?={_SENTENCE_START} [^*\n]{{0,400}}(\n|$))"),
    # "2) $5.00 Cash"
    content=pattern(r"[$=%] | \d\) | ^[\d. ]*$ | CASH | SHARES | CHANGE | LESS"),
    # "Postponed to June 5"
    subject_matter=pattern(r"""
        ADJUST | DELIVER | STRIKE | SETTLE | CONTRACT | SYMBOL | MULTIPL | DIVI[SD] | EXPIR | MATUR | EXERCIS | CUSIP
        | SPLIT | MERGER | DISTRIBUTION | EFFECTIVE | FRACTION | ALLOCAT | PRIC | CANCEL | WITHDRAW | CORRECT | UPDATE
        | POSTPON | DELAY | SUPERSED | PREFERRED | COMMON | DEPOSIT[AO]RY | APPROX | PENDING | DISREGARD | IGNORE
        | \b(SHARE|UNIT|RIGHT|WARRANT|FEE|TERM|RATIO|ROOT|CLASS|SERIE)S?\b
        | \b(TAX|VOID|DRAFT|OFF|HOLD|SUBJECT|PER|PLUS|TB[AD])\b
        | \b(JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[A-Z]{0,6}\.? \d | \d/\d | \b\d?[A-Z]{1,6}\d[A-Z]?\b
    """),
    labels=("OPTION SYMBOL", "FUTURES SYMBOL"),
)


class Copy:
    """`text` is one upper-case line, so that no rule depends on letter case or line breaks. Positions refer to it."""

    def __init__(self, original: str) -> None:
        self.original = original
        self.problems: list[Problem] = []
        self.warnings: list[Problem] = []
        self.understood: list[Span] = []
        self._flat = flatten(original, _OCC_STYLE)
        self._refresh()

    def edit(self, edits: list[Edit]) -> None:
        if edits:
            self._flat.edit(edits)
            self._refresh()

    def _refresh(self) -> None:
        self.cased = self._flat.text
        self.text = self.cased.upper().rstrip()
        self._ending = max(self.text.rfind(words) for words in _ENDINGS)

    def ends_after(self, position: int) -> bool:
        """OCC's closing words come later, so nothing was cut off."""
        return self._ending >= position

    def words(self, start: int, end: int) -> str:
        """A stretch in its own letter case."""
        return self.cased[start:end].strip()

    def quote(self, start: int, end: int) -> str:
        words = self.words(start, min(end, start + 90))
        return f'"{words}..."' if end > start + 90 else f'"{words}"'

    def span(self, start: int, end: int) -> Span:
        first, last = self._flat.span(start, end)
        return min(first, len(self.original)), min(last, len(self.original))

    def understand(self, start: int, end: int) -> None:
        """A prose rule has put these words into the reading. The rest of their sentence must still be harmless."""
        self.understood.append((start, end))

    def hold(self, code: str, message: str, where: Span | None = None) -> None:
        self._note(self.problems, code, message, where and self.span(*where))

    def hold_at(self, code: str, message: str, span: Span | None) -> None:
        """As `hold`, for a span that is already in the original's terms."""
        self._note(self.problems, code, message, span)

    def warn(self, code: str, message: str, where: Span | None = None) -> None:
        self._note(self.warnings, code, message, where and self.span(*where))

    def _note(self, notes: list[Problem], code: str, message: str, span: Span | None) -> None:
        if len(notes) < _MOST_PROBLEMS and all(note.message != message for note in notes):
            notes.append(Problem(code, message, span))


class Unread(Exception):
    """The text at a position is not in a form that the reader knows."""

    def __init__(self, position: int) -> None:
        self.position = position
