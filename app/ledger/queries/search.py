"""Finds roots and memos by whatever a person has to hand."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import get_args

from msgspec import Struct

from occledger.domain.basket import Basket
from occledger.domain.errors import BadInput
from occledger.domain.events import MemoReceived
from occledger.domain.market.roots import bare
from occledger.domain.memos.memo import Memo, MemoStatus
from occledger.domain.reading import Problem
from occledger.infra.store.read_tables import tables, words
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.ledger.arguments import memo_id_of, root_of, today
from occledger.ledger.queries.no_answers import suggestions
from occledger.projections.answers.deliverables import NoAnswer, deliverable_on
from occledger.projections.history.memo_summary import MemoSummary, search_terms

_LONGEST_QUERY = 200
_LARGEST_PAGE = 1000
_MOST_ROOTS = 12
_EXCERPT_WORDS, _LONGEST_EXCERPT = 30, 300
# A merged memo lives on under the id of the one that it joined.
_STATUSES = tuple(status for status in get_args(MemoStatus) if status not in ("merged", "undone"))


class RootMatch(Struct, frozen=True):
    """A root as it stands today. `state` is the deliverable's basis, or the code that says why it has none."""

    root: str
    state: str
    deliverable: Basket | None
    reason: str | None
    warnings: tuple[Problem, ...]


class Excerpt(Struct, frozen=True):
    """Where a memo has the words, if not in its subject: on a line of this file's text, or else in the file's name."""

    memo_id: str
    file: str
    line: int | None
    text: str | None


class Matches(Struct, frozen=True):
    """One page of memos, of `total` in all, and the first few roots that the query or those memos name."""

    query: str
    roots: tuple[RootMatch, ...]
    memos: tuple[MemoSummary, ...]
    total: int
    page: int
    pages: int
    excerpts: tuple[Excerpt, ...] = ()
    # The roots that the query may be a slip for.
    suggestions: tuple[str, ...] = ()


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
    named, sought = _named(snapshot, query, root), words.words_in(query)
    in_text = _in_text(snapshot, sought)

    def in_subject(subject: str) -> bool:
        # Most subjects are ruled out before they are split into words.
        may_match = sought and (not subject.isascii() or sought[0] in subject.lower().replace("'", ""))
        return bool(may_match) and _has_all(sought, subject)

    ranked = (
        (memo_id in named, in_subject(subject), date, number, memo_id)
        for date, number, memo_id, state, subject in snapshot.headings()
        if state in statuses
    )
    found = sorted(
        (
            (is_named, is_named or is_in_subject, date, number, memo_id)
            for is_named, is_in_subject, date, number, memo_id in ranked
            if not query or is_named or is_in_subject or memo_id in in_text
        ),
        reverse=True,
    )
    shown = {each[-1]: each[1] for each in found[(page - 1) * page_size : page * page_size]}
    summaries = snapshot.summaries(shown)
    memos = tuple(summaries[memo_id] for memo_id in shown)
    about = tuple(memo for memo in memos if shown[memo.id])
    roots = tuple(islice(_roots(snapshot, root, about), _MOST_ROOTS)) if query else ()
    by_text = {memo_id: in_text[memo_id] for memo_id, is_about in shown.items() if query and not is_about}
    return Matches(
        query,
        roots,
        memos,
        len(found),
        page,
        max(1, -(-len(found) // page_size)),
        tuple(_excerpts(snapshot, by_text, sought)),
        suggestions(root, snapshot.terms) if root and not (found and found[0][0]) else (),
    )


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


def _has_all(sought: Sequence[str], text: str) -> bool:
    return bool(sought) and _count(sought, text) == len(sought)


def _count(sought: Sequence[str], text: str) -> int:
    found = f" {' '.join(words.words_in(text))} "
    return sum((f" {word}" if words.matches_by_start(word) else f" {word} ") in found for word in sought)


def _in_text(snapshot: Snapshot, sought: Sequence[str]) -> dict[str, set[str]]:
    """The memos with a copy whose text and file name hold all the words, and those copies."""
    found = words.holding(snapshot.connection, sought) if sought else {}
    # The index also holds copies that arrived later, and those whose ingest was undone.
    doubtful = found.keys() & words.with_several_copies(snapshot.connection) if found else set()
    if snapshot.through is None:
        doubtful = {memo.id for memo in snapshot.summaries(doubtful).values() if memo.version != memo.originals}
    for memo in snapshot.memos(doubtful).values():
        if not _copies_among(memo, found[memo.id]):
            del found[memo.id]
    return found


def _copies_among(memo: Memo, starts: set[str]) -> list[MemoReceived]:
    return [copy for copy in memo.copies if copy.original.startswith(tuple(starts))]


def _excerpts(snapshot: Snapshot, found: dict[str, set[str]], sought: Sequence[str]) -> Iterator[Excerpt]:
    for memo in snapshot.memos(found).values():
        for copy in _copies_among(memo, found[memo.id])[:1]:
            lines = words.texts_of(snapshot.connection, [copy.original])[copy.original].split("\n")
            counts = [_count(sought, each) for each in (copy.name, *lines)]
            if best := counts.index(max(counts)):
                yield Excerpt(memo.id, copy.name, best, _around(sought, lines[best - 1].split()))
            else:
                yield Excerpt(memo.id, copy.name, None, None)


def _around(sought: Sequence[str], line: list[str]) -> str:
    start = max(0, next((at for at, word in enumerate(line) if _count(sought, word)), 0) - _EXCERPT_WORDS // 2)
    return " ".join(line[start : start + _EXCERPT_WORDS])[:_LONGEST_EXCERPT]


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
