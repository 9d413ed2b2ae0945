"""Finds roots and memos by whatever a person has to hand."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import get_args

from msgspec import Struct

from occledger.domain.basket import Basket
from occledger.domain.errors import BadInput
from occledger.domain.memo import Memo, MemoStatus
from occledger.domain.reading import Problem
from occledger.domain.roots import bare
from occledger.infra.store.read_tables import tables
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import memo_id_of, root_of, today
from occledger.projections.answers.deliverables import NoAnswer, deliverable_on
from occledger.projections.history.memo_summary import MemoSummary, search_terms

_LONGEST_QUERY = 200
_LARGEST_PAGE = 1000
_MOST_ROOTS = 12
# A merged memo lives on under the id of the one that it joined.
_STATUSES = tuple(status for status in get_args(MemoStatus) if status not in ("merged", "undone"))


class RootMatch(Struct, frozen=True):
    """A root as it stands today. `state` is the deliverable's basis, or the code that says why it has none."""

    root: str
    state: str
    deliverable: Basket | None
    reason: str | None
    warnings: tuple[Problem, ...]


class Matches(Struct, frozen=True):
    """One page of memos, of `total` in all, and the first few roots that the query or those memos name."""

    query: str
    roots: tuple[RootMatch, ...]
    memos: tuple[MemoSummary, ...]
    total: int
    page: int
    pages: int


def checked_query(query: str, status: str | None, page: int, page_size: int) -> str:
    query = " ".join(query.split())
    if len(query) > _LONGEST_QUERY or not query.isprintable():
        raise BadInput(f"a search is plain text, of up to {_LONGEST_QUERY} characters")
    if status is not None and status not in _STATUSES:
        raise BadInput(f"status: {status[:40]!r} is not one of {', '.join(_STATUSES)}")
    if page < 1:
        raise BadInput("page: the first page is 1")
    if not 1 <= page_size <= _LARGEST_PAGE:
        raise BadInput(f"page-size: a page holds from 1 to {_LARGEST_PAGE} memos")
    return query


def search(snapshot: Snapshot, query: str, status: str | None, page: int, page_size: int) -> Matches:
    statuses = _STATUSES if status is None else (status,)
    root = _parsed(root_of, query)
    named, in_subject = _named(snapshot, query, root), _word_test(query)
    found = sorted(
        (
            (memo_id in named, date, number, memo_id)
            for date, number, memo_id, state, subject in snapshot.headings()
            if state in statuses and (not query or memo_id in named or in_subject(subject))
        ),
        reverse=True,
    )
    ids = [each[-1] for each in found[(page - 1) * page_size : page * page_size]]
    summaries = snapshot.summaries(ids)
    memos = tuple(summaries[memo_id] for memo_id in ids)
    roots = tuple(islice(_roots(snapshot, root, memos), _MOST_ROOTS)) if query else ()
    return Matches(query, roots, memos, len(found), page, max(1, -(-len(found) // page_size)))


def _parsed(parse: Callable[[str], str], query: str) -> str | None:
    with suppress(BadInput):
        return parse(query)
    return None


def _named(snapshot: Snapshot, query: str, root: str | None) -> set[str]:
    terms = {f"cusip:{bare(query)}", *((f"root:{root}", f"security:{root}") if root else ())}
    ids = {memo_id for each in tables.mentioning(snapshot.connection, terms).values() for memo_id in each}
    if snapshot.recorded_at is not None:
        # The index also holds what later copies and corrections said.
        ids = {memo.id for memo in snapshot.memos(ids).values() if terms.intersection(_terms_of(memo))}
    return ids | ({memo_id} if (memo_id := _parsed(memo_id_of, query)) else set())


def _terms_of(memo: Memo) -> Iterator[str]:
    for body in (*memo.copies, *([memo.correction] if memo.correction else [])):
        yield from search_terms(body)


def _word_test(query: str) -> Callable[[str], bool]:
    words = re.findall(r"\w+", _folded(query))
    # Only a longer word matches by its start: a ticker would begin half of all subjects, and SNH1 is not SNH1D.
    patterns = [re.compile(rf"\b{word}" + (r"\b" if len(word) < 3 or not word.isalpha() else "")) for word in words]

    def test(subject: str) -> bool:
        text = _folded(subject)
        return bool(words) and words[0] in text and all(pattern.search(text) for pattern in patterns)

    return test


def _folded(text: str) -> str:
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
    return text.casefold().replace("'", "").replace("’", "")


def _roots(snapshot: Snapshot, asked: str | None, memos: tuple[MemoSummary, ...]) -> Iterator[RootMatch]:
    names = dict.fromkeys([*([asked] if asked else []), *(root for memo in memos for root in memo.roots)])
    for name in sorted(names, key=lambda name: not (asked and asked in name)):
        try:
            answer = deliverable_on(snapshot.terms, name, today())
        except NoAnswer as no_answer:
            if no_answer.code != "unknown_root" or no_answer.warnings:
                yield RootMatch(name, no_answer.code, None, str(no_answer), no_answer.warnings)
        else:
            yield RootMatch(name, answer.basis, answer.deliverable, None, answer.warnings)
