"""The results of a reconciliation, as a file."""

from collections.abc import Iterable
from typing import IO

from occledger.domain.basket import describe_basket
from occledger.infra.reports.cell_text import memos_cell, warnings_cell
from occledger.infra.sheets.writing import FileFormat, write_json, write_table
from occledger.projections.answers.reconciliation import Comparison

_HEADER = ("root", "on", "source", "result", "ours", "theirs", "message", "memos", "file", "warnings")


def write_comparisons(out: IO[bytes], format: FileFormat, comparisons: Iterable[Comparison]) -> None:
    if format == "json":
        write_json(out, comparisons)
        return
    rows = (
        (
            *(x.root, x.on, x.source, x.result, describe_basket(x.ours), describe_basket(x.theirs)),
            *(x.message, memos_cell(x.memos), x.file, warnings_cell(x.warnings)),
        )
        for x in comparisons
    )
    write_table(out, format, "Reconciliation", _HEADER, rows)
