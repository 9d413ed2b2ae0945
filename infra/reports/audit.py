"""The audit trail as a file, of any length."""

from collections.abc import Iterable
from typing import IO

from msgspec.structs import asdict

from occledger.infra.sheets.writing import FileFormat, write_json, write_table
from occledger.projections.audit.trail import AuditRecord, moment_in_words

_COLUMNS = AuditRecord.__struct_fields__


def write_audit(out: IO[bytes], records: Iterable[AuditRecord], format: FileFormat) -> None:
    if format == "json":
        write_json(out, records)
    else:
        write_table(out, format, "Audit", _COLUMNS, map(_cells, records))


def _cells(record: AuditRecord) -> list[object]:
    # A spreadsheet's own times keep neither the zone nor the microseconds.
    texts = {"recorded_at": moment_in_words(record.recorded_at), "changes": "; ".join(map(str, record.changes))}
    return list((asdict(record) | texts).values())
