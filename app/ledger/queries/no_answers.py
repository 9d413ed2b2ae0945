"""Why there is no answer, where the cause lies in the question: a mistyped root, or a bound of time."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from occledger.domain.market.roots import lookalikes
from occledger.infra.store.read_tables.snapshot import Snapshot
from occledger.projections.answers.deliverables import Lookup, NoAnswer, deliverable_on


@contextmanager
def explaining(opening: AbstractContextManager[Snapshot]) -> Iterator[Snapshot]:
    """The snapshot, for a query whose `NoAnswer` is to give its cause."""
    with opening as snapshot:
        try:
            yield snapshot
        except NoAnswer as error:
            raise with_cause(error, snapshot) from None


def with_cause(error: NoAnswer, snapshot: Snapshot) -> NoAnswer:
    """It names the bound that is in the way, and gives nothing of what lies beyond it."""
    if error.root is None:
        return error
    with_suggestions(error, snapshot.terms)
    if snapshot.through is not None and _is_answered(error, Snapshot(snapshot.connection, snapshot.known_on)):
        return error.hinting("the memo that answers this was not recorded by then")
    if snapshot.known_on and _is_answered(error, Snapshot(snapshot.connection)):
        return error.hinting("the memo that answers this was not published by then")
    return error


def with_suggestions(error: NoAnswer, lookup: Lookup) -> NoAnswer:
    # With a warning, a held memo names the root, so it was not mistyped.
    if error.code != "unknown_root" or error.root is None or error.warnings:
        return error
    meant = suggestions(error.root, lookup)
    return error.suggesting(meant) if meant else error


def suggestions(root: str, lookup: Lookup) -> tuple[str, ...]:
    return tuple(name for name in lookalikes(root) if (terms := lookup(name)) and (terms.periods or terms.warnings))


def _is_answered(error: NoAnswer, later: Snapshot) -> bool:
    assert error.root
    if error.code == "unknown_root":
        terms = later.terms(error.root)
        return bool(terms and terms.periods)
    try:
        return error.on is not None and bool(deliverable_on(later.terms, error.root, error.on))
    except NoAnswer:
        return False
