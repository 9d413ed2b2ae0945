"""Answers laid out for the terminal."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["terms", "trail", "valuation"]

if TYPE_CHECKING:
    from occledger.cli.text import terms, trail, valuation
else:
    # Imported on first use, so that `occledger --help` does not wait for the ledger.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(name)
        return import_module(f"{__name__}.{name}")
