"""The files of an evidence pack."""

import datetime as dt
import hashlib
import zipfile
from collections.abc import Iterable, Mapping
from importlib.metadata import version
from importlib.resources import files as package_files
from typing import BinaryIO

import jinja2
import msgspec
from msgspec import Struct

from occledger.domain.basket import describe_basket, plain
from occledger.domain.events import MemoReceived, StatementRecorded
from occledger.infra.files.outputs import portable_name
from occledger.infra.store.events.log import Record
from occledger.infra.store.events.originals import Original
from occledger.infra.store.proof.chain import Checkpoint
from occledger.projections.answers.lineage import Lineage
from occledger.projections.audit.differences import AnswerState, Side
from occledger.projections.audit.explanations import Explanation
from occledger.projections.audit.memo_record import MemoRecord
from occledger.projections.audit.trail import AuditRecord, moment_in_words
from occledger.projections.findings.finding import Finding
from occledger.projections.history.records import Entry

MANIFEST = "SHA256SUMS"


class ExplainedPeriod(Struct, frozen=True):
    """The days on which a root had one set of terms; or none, for the `reason` given."""

    first: dt.date | None
    last: dt.date | None
    explanation: Explanation | None
    reason: str | None


class Report(Struct, frozen=True, kw_only=True):
    root: str
    on: dt.date
    known_on: dt.date | None
    recorded_at: dt.datetime | None
    prepared_at: dt.datetime
    prepared_by: str
    head: Checkpoint
    standing: Side
    # Each change in the answer for `on`: by the day of publication, and by the time of recording.
    as_published: tuple[AnswerState, ...]
    as_recorded: tuple[AnswerState, ...]
    # How many earlier days of publication, and earlier writes, those two leave out of a very long history.
    earlier_published: int
    earlier_recorded: int
    # Open and acknowledged, with what is overdue judged on `reviewed_on`.
    findings: tuple[Finding, ...]
    reviewed_on: dt.date
    # The numbers of the memos that bear on the root, and that the ledger lacks.
    missing_memos: tuple[int, ...]
    chapters: tuple[ExplainedPeriod, ...]
    lineage: Lineage | None
    timeline: tuple[Entry, ...]
    memos: tuple[MemoRecord, ...]
    trail: tuple[AuditRecord, ...]


def evidence_files(
    report: Report,
    links: Iterable[tuple[Record, str]],
    copies: Iterable[tuple[str, MemoReceived | StatementRecorded, Original]],
) -> dict[str, bytes]:
    """`links` pairs each event with the hash before it, and `copies` each original with its memo's id."""
    originals: dict[str, bytes] = {}
    paths: dict[str, str] = {}
    for memo_id, copy, original in copies:
        stem = f"{memo_id}_{copy.original[:12]}"
        if copy.original not in paths:
            paths[copy.original] = f"originals/{stem}_{portable_name(copy.name)}"
            originals[paths[copy.original]] = original.content
            if original.extracted is not None:
                originals[f"texts/{stem}.txt"] = original.extracted.encode()
        if isinstance(copy, MemoReceived) and copy.extracted is not None:
            originals[f"texts/{stem}_quoted.txt"] = copy.extracted.encode()
    events = ({"type": "event", **record._asdict(), "previous": previous} for record, previous in links)
    return {
        "report.html": _page(report, paths).encode(),
        "report.json": msgspec.json.format(msgspec.json.encode(report)) + b"\n",
        "events.jsonl": b"".join(msgspec.json.encode(event) + b"\n" for event in events),
        "head.json": msgspec.json.encode(report.head) + b"\n",
        "check.py": _template("check.py.txt").encode(),
        **originals,
    }


def write_zip(out: BinaryIO, files: Mapping[str, bytes], at: dt.datetime) -> str:
    """Adds the manifest, and returns its SHA-256."""
    manifest = "".join(f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in files.items()).encode()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in (*files.items(), (MANIFEST, manifest)):
            entry = zipfile.ZipInfo(name, at.timetuple()[:6])
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return hashlib.sha256(manifest).hexdigest()


def _template(name: str) -> str:
    return (package_files("occledger") / "templates" / name).read_text(encoding="utf-8")


def _page(report: Report, paths: Mapping[str, str]) -> str:
    # The page is rendered once, so optimising its template would cost more than it saves.
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True, optimized=False
    )
    environment.filters |= {
        "basket": describe_basket,
        "plain": plain,
        "moment": moment_in_words,
    }
    page = environment.from_string(_template("evidence.html"))
    return page.render(report=report, paths=paths, release=version("occledger"))
