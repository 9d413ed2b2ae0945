"""One file for each layout of positions. Any `Layout` defined in this folder is found."""

import importlib
import pkgutil
from functools import cache
from itertools import islice

from occledger.infra.brokers.layout import Layout, Source, filled
from occledger.infra.sheets.reading import Sheet

_TOP_ROWS = 40


def identified(sheet: Sheet, name: str) -> tuple[Layout, Source]:
    start = next(sheet.text(), "").lstrip()
    if start.startswith(("<", "OFXHEADER")):
        source = Source(sheet, name, markup=start)
        if layout := _first(source):
            return layout, source
    rows = (filled([cell.strip() for cell in cells]) for _, cells in sheet.rows())
    source = Source(sheet, name, list(islice(filter(None, rows), _TOP_ROWS)))
    return _first(source) or Layout(), source


def _first(source: Source) -> Layout | None:
    return next((layout for layout in _layouts() if layout.identify(source)), None)


@cache
def _layouts() -> list[Layout]:
    modules = [importlib.import_module(f"{__name__}.{each.name}") for each in pkgutil.iter_modules(__path__)]
    return [kind() for module in modules for kind in Layout.__subclasses__() if kind.__module__ == module.__name__]
