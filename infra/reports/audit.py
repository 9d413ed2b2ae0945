"""The audit trail as a file, of any length."""

import codecs
from collections.abc import Iterable
from typing import IO, Literal, TextIO, cast

from msgspec.structs import asdict

from occledger.infra.sheets.writing import write_csv, write_json
from occledger.projections.audit.trail import AuditRecord, moment_in_words

_COLUMNS = AuditRecord.__struct_fields__


def write_audit(out: IO[bytes], records: Iterable[AuditRecord], format: Literal["csv", "xlsx", "json"]) -> None:
    if format == "json":
        write_json(out, records)
    elif format == "csv":
        write_csv(cast(TextIO, codecs.getwriter("utf-8")(out)), _COLUMNS, map(_cells, records))
    else:
        from occledger.infra.sheets.workbook_writing import write_xlsx

        write_xlsx(out, "Audit", _COLUMNS, map(_cells, records))


def _cells(record: AuditRecord) -> list[object]:
    # A spreadsheet's own times keep neither the zone nor the microseconds.
    texts = {"recorded_at": moment_in_words(record.recorded_at), "changes": "; ".join(map(str, record.changes))}
    return list((asdict(record) | texts).values())
