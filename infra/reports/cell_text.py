"""Baskets, memos and warnings, each as the text of one cell."""

from collections.abc import Iterable, Mapping

from occledger.domain.basket import describe_basket
from occledger.domain.reading import Problem
from occledger.infra.sheets.writing import cell_text
from occledger.projections.answers.adjustment_paths import AdjustmentPath
from occledger.projections.answers.positions import Position
from occledger.projections.history.records import Source


def terms_cells(of: AdjustmentPath | Position) -> list[object]:
    """The last cells of a rolled row, which depend on neither its strike nor its quantity."""
    deliverable = None if of.deliverable is None else describe_basket(of.deliverable)
    memos, warnings = memos_cell(of.memos), warnings_cell(of.warnings)
    return [of.status, of.multiplier, deliverable, memos, " ".join(of.inferred), warnings]


def memos_cell(sources: Iterable[Source]) -> str:
    return " ".join([source.id for source in sources])


def warnings_cell(warnings: Iterable[Problem]) -> str:
    return " | ".join([f"{warning.code}: {warning.message}" for warning in warnings])


def shares_cell(shares: Mapping[str, object]) -> str:
    """The ticker comes first, so that a short position does not start with a minus, as a formula does."""
    return " | ".join(
        f"{symbol} {'unknown' if count is None else cell_text(count)}" for symbol, count in shares.items()
    )
