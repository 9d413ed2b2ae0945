"""The security master and the changes to come, as files."""

from collections.abc import Iterable
from typing import IO

import msgspec

from occledger.domain.basket import Basket, describe_basket
from occledger.infra.reports.cell_text import memos_cell, warnings_cell
from occledger.infra.sheets.writing import FileFormat, write_json, write_table
from occledger.projections.answers.master import RootTerms, UpcomingChange

_TERMS = ("root", "instrument", "valid_from", "valid_to", "basis", "multiplier", "expiration")
_CHANGE = (
    "root",
    "new_root",
    "instrument",
    "stage",
    "effective",
    "multiplier",
    "strike_divisor",
    "strike_reduction",
    "contract_multiplier",
    "memo",
    "memo_id",
    "published",
)
_BASKET = ("deliverable", "components")


def write_master(out: IO[bytes], format: FileFormat, master: Iterable[RootTerms]) -> None:
    if format == "json":
        write_json(out, master)
        return
    rows = (
        (
            *(getattr(each, name) for name in _TERMS),
            *_basket_cells(each.deliverable),
            " ".join(each.inferred),
            memos_cell(each.sources),
            warnings_cell(each.warnings),
        )
        for each in master
    )
    write_table(out, format, "Master", (*_TERMS, *_BASKET, "inferred", "memos", "warnings"), rows)


def write_upcoming(out: IO[bytes], format: FileFormat, changes: Iterable[UpcomingChange]) -> None:
    if format == "json":
        write_json(out, changes)
        return
    rows = (
        (
            *(getattr(each, name) for name in _CHANGE),
            *_basket_cells(each.deliverable),
            warnings_cell(each.warnings),
            each.strike_rounding,
        )
        for each in changes
    )
    write_table(out, format, "Upcoming", (*_CHANGE, *_BASKET, "warnings", "strike_rounding"), rows)


def _basket_cells(basket: Basket | None) -> tuple[str | None, str | None]:
    return (None, None) if basket is None else (describe_basket(basket), msgspec.json.encode(basket).decode())
