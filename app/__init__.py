"""An event-sourced ledger of OCC contract adjustments. The names listed here are the whole public API."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from occledger.domain.basket import Cash as Cash
    from occledger.domain.basket import CashInLieu as CashInLieu
    from occledger.domain.basket import Shares as Shares
    from occledger.domain.basket import Undetermined as Undetermined
    from occledger.domain.errors import BadInput as BadInput
    from occledger.domain.errors import DatabaseError as DatabaseError
    from occledger.domain.errors import LedgerError as LedgerError
    from occledger.domain.errors import RuleBroken as RuleBroken
    from occledger.domain.errors import UnknownMemo as UnknownMemo
    from occledger.infra.brokers.books import FileLayout as FileLayout
    from occledger.infra.reader.files import read as read
    from occledger.ledger import Ledger as Ledger
    from occledger.ledger.json_output import to_json as to_json
    from occledger.projections.answers.deliverables import Deliverable as Deliverable
    from occledger.projections.answers.deliverables import NoAnswer as NoAnswer

# Imported on first use, so that `occledger --help` does not wait for SQLAlchemy.
_MODULES = {
    "BadInput": "domain.errors",
    "Cash": "domain.basket",
    "CashInLieu": "domain.basket",
    "DatabaseError": "domain.errors",
    "Deliverable": "projections.answers.deliverables",
    "FileLayout": "infra.brokers.books",
    "Ledger": "ledger",
    "LedgerError": "domain.errors",
    "NoAnswer": "projections.answers.deliverables",
    "RuleBroken": "domain.errors",
    "Shares": "domain.basket",
    "Undetermined": "domain.basket",
    "UnknownMemo": "domain.errors",
    "read": "infra.reader.files",
    "to_json": "ledger.json_output",
}

if not TYPE_CHECKING:
    __all__ = sorted(_MODULES)

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
