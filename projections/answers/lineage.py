"""The chain, edges and timeline of a root, gathered from the views of its group."""

import datetime as dt
from collections.abc import Mapping

from msgspec import Struct
from msgspec.structs import replace

from occledger.domain.reading import Problem
from occledger.projections.answers.deliverables import problems_of, unknown_root
from occledger.projections.history.records import Edge, Entry, RootListing, RootView, Stage

# The order of a timeline's entries within one day.
_ORDER = (
    Stage.ANTICIPATED,
    Stage.ANNOUNCED,
    Stage.CALLED_OFF,
    Stage.EFFECTIVE,
    Stage.DETERMINED,
    Stage.CASH_IN_LIEU_DETERMINED,
    Stage.SETTLED,
    Stage.ACCELERATED,
)


class Lineage(Struct, frozen=True):
    """`chain` lists the roots of one option class, in date order. `edges` say which contracts became which."""

    root: str
    chain: tuple[str, ...]
    edges: tuple[Edge, ...]
    # Edges that would exist, were an anticipated action to take place.
    anticipated: tuple[Edge, ...]
    warnings: tuple[Problem, ...]


def lineage_of(root: str, group: Mapping[str, RootView]) -> Lineage:
    listings = _listings_of_class(root, group)
    edges = sorted((edge for _, listing in listings for edge in listing.edges), key=_edge_order)
    anticipated = sorted((edge for _, listing in listings for edge in listing.anticipated), key=_edge_order)
    arrived = {edge.new_root for edge in edges}
    # Where the start of two roots is unknown, the one that the other became is the later.
    oldest_first = sorted(listings, key=lambda each: (each[1].listed_on or dt.date.min, each[0] in arrived, each[0]))
    chain = tuple(dict.fromkeys(name for name, listing in oldest_first if not listing.never_listed))
    warnings = [warning for name, _ in oldest_first for warning in group[name].terms.warnings]
    renamed = {(edge.old_root, edge.memo_id) for edge in edges}
    for name, _ in oldest_first:
        terms = group[name].terms
        warnings += [each.warning for each in terms.dated_warnings if each.transition_days]
        renames = [each for each in terms.transitions if (name, each.source.id) in renamed]
        warnings += [warning for each in renames for warning in each.warnings]
    return Lineage(root, chain, tuple(edges), tuple(anticipated), tuple(dict.fromkeys(problems_of(warnings))))


def timeline_of(root: str, group: Mapping[str, RootView], today: dt.date) -> list[Entry]:
    """Oldest first. An announced adjustment is effective only once its day has come."""
    entries = [entry for _, listing in _listings_of_class(root, group) for entry in listing.entries]
    return sorted(
        (_warned(entry, group) for entry in entries if entry.stage is not Stage.EFFECTIVE or entry.date <= today),
        key=lambda each: (each.date, _ORDER.index(each.stage), each.memo or 0, each.memo_id, each.root, each.note),
    )


def _warned(entry: Entry, group: Mapping[str, RootView]) -> Entry:
    """With the warnings about its memo, and those on the terms that it puts into effect."""
    terms = [group[root].terms for root in (entry.root, entry.old_root) if root in group]
    found = [x.warning for each in terms for x in each.dated_warnings if x.warning.source.id == entry.memo_id]
    if entry.stage is Stage.EFFECTIVE and terms:
        found += terms[0].dated_on(entry.date)
    return replace(entry, warnings=problems_of(dict.fromkeys(found))) if found else entry


def _listings_of_class(root: str, group: Mapping[str, RootView]) -> list[tuple[str, RootListing]]:
    view = group.get(root)
    if view is None or not view.listings:
        raise unknown_root(root, view.terms if view else None)
    classes = {listing.option_class for listing in view.listings}
    return [
        (name, listing) for name, each in group.items() for listing in each.listings if listing.option_class in classes
    ]


def _edge_order(edge: Edge) -> tuple[dt.date, str, str]:
    return edge.effective or dt.date.max, edge.old_root, edge.new_root
