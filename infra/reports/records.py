"""The master, the changes to come, a reconciliation and the audit trail, as files of any length."""

from collections.abc import Callable, Iterable
from operator import attrgetter
from typing import IO, Any, NamedTuple

import msgspec

from occledger.domain.basket import describe_basket
from occledger.infra.reports.cell_text import memos_cell, warnings_cell
from occledger.infra.sheets.writing import FileFormat, write_json, write_table
from occledger.projections.audit.trail import AuditRecord, moment_in_words

# How to fill the columns that are not simply the record's field of that name.
_CELLS: dict[str, Callable[[Any], object]] = {
    "deliverable": lambda each: None if each.deliverable is None else describe_basket(each.deliverable),
    "components": lambda each: None if each.deliverable is None else msgspec.json.encode(each.deliverable).decode(),
    "ours": lambda each: describe_basket(each.ours),
    "theirs": lambda each: describe_basket(each.theirs),
    "inferred": lambda each: " ".join(each.inferred),
    "memos": lambda each: memos_cell(each.memos if hasattr(each, "memos") else each.sources),
    "warnings": lambda each: warnings_cell(each.warnings),
    # A spreadsheet's own times keep neither the zone nor the microseconds.
    "recorded_at": lambda each: moment_in_words(each.recorded_at),
    "changes": lambda each: "; ".join(map(str, each.changes)),
}


class Report(NamedTuple):
    title: str
    # In order, with spaces between. A new one goes last, since other programs read these files.
    columns: str

    def write(self, out: IO[bytes], format: FileFormat, records: Iterable[object]) -> None:
        if format == "json":
            write_json(out, records)
            return
        header = self.columns.split()
        cells = [_CELLS.get(name) or attrgetter(name) for name in header]
        write_table(out, format, self.title, header, ([cell(each) for cell in cells] for each in records))


MASTER = Report(
    "Master",
    "root instrument valid_from valid_to basis multiplier expiration deliverable components inferred memos warnings",
)
UPCOMING = Report(
    "Upcoming",
    "root new_root instrument stage effective multiplier strike_divisor strike_reduction contract_multiplier "
    "memo memo_id published deliverable components warnings strike_rounding",
)
RECONCILIATION = Report("Reconciliation", "root on source result ours theirs message memos file warnings")
AUDIT = Report("Audit", " ".join(AuditRecord.__struct_fields__))
