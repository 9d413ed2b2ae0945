"""An event-sourced ledger of OCC contract adjustments. The names listed here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from occledger.documents import read as read
    from occledger.domain.basket import Cash as Cash
    from occledger.domain.basket import CashInLieu as CashInLieu
    from occledger.domain.basket import Shares as Shares
    from occledger.domain.basket import Undetermined as Undetermined
    from occledger.domain.errors import BadInput as BadInput
    from occledger.domain.errors import DatabaseError as DatabaseError
    from occledger.domain.errors import LedgerError as LedgerError
    from occledger.domain.errors import RuleBroken as RuleBroken
    from occledger.domain.errors import UnknownMemo as UnknownMemo
    from occledger.infra.sheets.books import FileLayout as FileLayout
    from occledger.ledger import Ledger as Ledger
    from occledger.projections.deliverables import Deliverable as Deliverable
    from occledger.projections.deliverables import NoAnswer as NoAnswer
    from occledger.records import to_json as to_json

# Imported on first use, so that `occledger --help` does not wait for SQLAlchemy.
_HOMES = {
    "BadInput": "domain.errors",
    "Cash": "domain.basket",
    "CashInLieu": "domain.basket",
    "DatabaseError": "domain.errors",
    "Deliverable": "projections.deliverables",
    "FileLayout": "infra.sheets.books",
    "Ledger": "ledger",
    "LedgerError": "domain.errors",
    "NoAnswer": "projections.deliverables",
    "RuleBroken": "domain.errors",
    "Shares": "domain.basket",
    "Undetermined": "domain.basket",
    "UnknownMemo": "domain.errors",
    "read": "documents",
    "to_json": "records",
}

if not TYPE_CHECKING:
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
