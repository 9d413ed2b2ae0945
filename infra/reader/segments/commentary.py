"""Tells a text that talks about memos from a memo, however damaged or cut.

A text with any of a memo's form is a memo. One without is refused only on evidence of another kind of writing, since
a lost memo costs more than a stray page in the review queue.
"""

from occledger.domain.reading import Reading, Status
from occledger.infra.documents.patterns import pattern

# "`occledger ingest`", or a fenced block: a manual's examples
_CODE = pattern(r"(?m)^ {0,3}```(?s:.*?)\n {0,3}``` | `[^`\n]{1,200}`")
# "New Deliverable Per Contract:", or a label in capitals on a line of its own
_LABEL = pattern(r"""(?im)
    \b((option|futures?)\s?symbols? | new\s?symbols? | deliverables? | per\s?contract | multiplier | divisor
        | (strike|settlement)\s?prices? | (effective|ex-?)\s?date | number\s?of\s?contracts | cusips? | allocation
    )[ \t*_]{0,4}(: | (?-i:(?<=[A-Z]))[ \t]{0,4}\r?$)
""")
# "**New "
_BEFORE_LABEL = pattern(r"(?i)^\W*(new (?!symbol)|adjusted )?")
# "#46275 Date: December 31, 2019"
_NUMBERED_HEADING = pattern(r"(?im)(^\W{0,8} | # ?)\d{4,6}\W{1,40}date\W{0,4}:")
# "For questions regarding this memo": what OCC prints at the foot
_CLOSING = pattern(r"""(?i)
    unofficial\s+summary\s+of\s+the\s+terms | questions\s+regarding\s+this\s+memo
    | clearing\s+members\s+are\s+requested\s+to
""")
# "Subject: SNH adjustment\nHi Ben,"
_LETTER = pattern(r"(?im)^subject:.*\n([\w-]+:.*\n){0,12}\s{0,8}(hi|hello|hey|dear|good\s(morning|afternoon))\b")
# "Subject:"
_SUBJECT = pattern(r"(?i)\bsubject\W{0,4}:")
# "From: ben@example.com"
_MAIL = pattern(r"""(?im)
    ^\W{0,4}(from|to|cc):[^\n]{0,100}@ | ^subject: *(re|fwd?): | ^(hi|hello|hey)\b
    | ^(thanks | thank\syou | cheers | (best\s|kind\s)?regards)[,.!]?[ \r]*$
""")
# "the latest memo". OCC nearly always writes "this memo" or "Information Memo #46275".
_MENTION = pattern(r"""(?i)
    \b(a | an | the | that | each | every | its | their | these | those | OCC['’]s)\s+(\w+\s+){0,2}?
    memo(s|randum)?\b(?!\s*(# | no\b | number | \d))
""")
# "the memo says", "according to OCC"
_REPORTED = pattern(r"""(?i)
    \b(memo(\s+#?\d{4,6})? | OCC | corporation | spokes\w+)\s+(said|says|told|wrote|explains|publishes)\b
    | \baccording\s+to\s+(the\s+ | an\s+)?(OCC | options\s+clearing)
""")
# "your account". OCC speaks of itself and of its members in the third person.
_PERSONAL = pattern(r"\b(I(?= [a-z]|['’][a-z]) | [Ww]e | [Oo]ur | [Mm]y | [Yy]ou | [Yy]our)\b")
# Fewer words around an example are a label on a pasted memo, not a manual.
_FEWEST_WORDS = 40
_SEVERAL = 3


def other_kind(text: str, reading: Reading) -> str | None:
    """What the text is, if it only talks about memos."""
    if reading.number and reading.status is not Status.NEEDS_REVIEW and (reading.contracts or "@" not in text):
        return None
    prose, examples = _CODE.subn(" ", text)
    if len(prose.split()) < _FEWEST_WORDS:
        prose, examples = text, 0
    if examples >= _SEVERAL:
        # A manual also quotes labels in its sentences and tables.
        prose = "\n".join(line for line in prose.splitlines() if not _LABEL.search(line) or _starts_with_label(line))
    if _has_memo_form(prose) or (reading.contracts and not examples):
        return None
    if reading.date and _SUBJECT.search(prose):
        # A notice has no more form than a date and a subject, and a mail has those too.
        is_letter = len(_SUBJECT.findall(prose)) == 1 and _LETTER.search(prose)
        return "a mail about a memo" if is_letter else None
    if _MAIL.search(prose):
        return "a mail about a memo"
    if examples >= _SEVERAL:
        return "a manual or a page of notes"
    signs = len(_MENTION.findall(prose)) + len(_PERSONAL.findall(prose)) + 2 * len(_REPORTED.findall(prose))
    if signs >= (_SEVERAL if _LABEL.search(prose) else 2):
        return "an article or a note about memos"
    return None


def _starts_with_label(line: str) -> bool:
    return bool(_LABEL.match(_BEFORE_LABEL.sub("", line)))


def _has_memo_form(prose: str) -> bool:
    labels = {"".join(filter(str.isalpha, label.lower())) for label in _LABEL.findall(prose)}
    # One label may be a sentence's own words, but not under a subject line.
    enough = 1 if _SUBJECT.search(prose) and not _MAIL.search(prose) else 2
    return len(labels) >= enough or bool(_NUMBERED_HEADING.search(prose) or _CLOSING.search(prose))
