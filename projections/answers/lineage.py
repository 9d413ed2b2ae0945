"""The chain, edges and timeline of a root, gathered from the views of its group."""

import datetime as dt
from collections.abc import Mapping

from msgspec import Struct

from occledger.domain.reading import Problem
from occledger.projections.answers.deliverables import problems_of, unknown_root
from occledger.projections.history.records import Edge, Entry, Life, RootView, Stage

_ORDER = {
    stage: place
    for place, stage in enumerate(
        (
            Stage.ANTICIPATED,
            Stage.ANNOUNCED,
            Stage.CALLED_OFF,
            Stage.EFFECTIVE,
            Stage.DETERMINED,
            Stage.CASH_IN_LIEU_DETERMINED,
            Stage.SETTLED,
            Stage.ACCELERATED,
        )
    )
}


class Lineage(Struct, frozen=True):
    """`chain` is the roots born from one class, in date order. `edges` say which contracts became which."""

    root: str
    chain: tuple[str, ...]
    edges: tuple[Edge, ...]
    # Edges that would exist, were an anticipated action to take place.
    anticipated: tuple[Edge, ...]
    warnings: tuple[Problem, ...]


def lineage_of(root: str, group: Mapping[str, RootView]) -> Lineage:
    lives = _kin(root, group)
    edges = sorted((edge for _, life in lives for edge in life.edges), key=_edge_order)
    anticipated = sorted((edge for _, life in lives for edge in life.anticipated), key=_edge_order)
    arrived = {edge.new_root for edge in edges}
    # Where the start of two roots is unknown, the one that the other became is the later.
    born = sorted(lives, key=lambda each: (each[1].born or dt.date.min, each[0] in arrived, each[0]))
    chain = tuple(dict.fromkeys(name for name, life in born if not life.unborn))
    cautions = [caution for name, _ in born for caution in group[name].terms.cautions]
    moved = {(edge.old_root, edge.memo_id) for edge in edges}
    for name, _ in born:
        steps = group[name].terms.steps
        cautions += [each.caution for each in group[name].terms.void if each.steps]
        cautions += [caution for step in steps if (name, step.source.id) in moved for caution in step.cautions]
    return Lineage(root, chain, tuple(edges), tuple(anticipated), tuple(dict.fromkeys(problems_of(cautions))))


def timeline_of(root: str, group: Mapping[str, RootView], today: dt.date) -> list[Entry]:
    """Oldest first. An announced adjustment is effective only once its day has come."""
    entries = [entry for _, life in _kin(root, group) for entry in life.entries]
    return sorted(
        (entry for entry in entries if entry.stage is not Stage.EFFECTIVE or entry.date <= today),
        key=lambda entry: (entry.date, _ORDER[entry.stage], entry.memo or 0, entry.memo_id, entry.root, entry.note),
    )


def _kin(root: str, group: Mapping[str, RootView]) -> list[tuple[str, Life]]:
    view = group.get(root)
    if view is None or not view.lives:
        raise unknown_root(root, view.terms if view else None)
    families = {life.family for life in view.lives}
    return [(name, life) for name, each in group.items() for life in each.lives if life.family in families]


def _edge_order(edge: Edge) -> tuple[dt.date, str, str]:
    return edge.effective or dt.date.max, edge.old_root, edge.new_root
