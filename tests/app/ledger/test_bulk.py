"""Enough files to start the workers."""

import os
import random
import sys

import psutil
import pytest

from occledger import Ledger
from occledger.infra.documents.files import MemoFile
from occledger.infra.reader import many_files as readers
from occledger.infra.reader.files import read_file
from support import sql
from support.histories import history
from support.memos import SAMPLES
from support.pdfs import memo_pdf


@pytest.fixture
def files(monkeypatch):
    monkeypatch.setattr("occledger.infra.workers.cores", lambda: 2)
    monkeypatch.setattr(readers, "_BATCH_FILES", 4)
    monkeypatch.setattr(readers, "_BATCHES_AHEAD", 3)
    texts = [*(memo.text() for memo in history(random.Random(3), 6)), *(path.read_text() for path in SAMPLES.iterdir())]
    contents = [*(text.encode() for text in texts), memo_pdf(texts[0]), texts[1][:300].encode("utf-16"), b"\0\1\2" * 99]
    return [MemoFile(f"{place:03}.txt", content) for place, content in enumerate(contents)]


def workers():
    return [child for child in psutil.Process().children() if "occledger.infra.workers" in child.cmdline()]


def test_workers_read_as_this_process_does_and_then_end(files):
    readings = readers.read_all(files)
    first = next(readings)
    assert workers()
    assert [first, *readings] == [(file, read_file(file)) for file in files]
    assert not workers()


def test_a_worker_that_dies_loses_no_file(files):
    readings = readers.read_all(files)
    first = next(readings)
    workers()[0].kill()
    assert [first, *readings] == [(file, read_file(file)) for file in files]


def test_files_are_read_here_where_no_worker_can_start(files, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", os.fspath(tmp_path / "python"))
    assert list(readers.read_all(files)) == [(file, read_file(file)) for file in files]


def test_a_second_ingest_reads_only_what_is_new_and_reports_in_order(files, db, tmp_path, monkeypatch):
    folder = tmp_path / "memos"
    folder.mkdir()
    for file in files[:20:2]:
        (folder / file.name).write_bytes(file.data)
    with Ledger(db) as ledger:
        first = ledger.ingest(folder).files
        for file in files[1:8:2]:
            (folder / file.name).write_bytes(file.data)
        read = []
        monkeypatch.setattr(readers, "read_file", lambda file: read.append(file.data) or read_file(file))
        second = ledger.ingest(folder).files
    assert read == [file.data for file in files[1:8:2]]
    assert [each.file for each in second] == sorted(map(str, folder.iterdir()))
    assert [(each.file, each.memo) for each in second if each.outcome == "duplicate"] == [
        (each.file, each.memo) for each in first
    ]
    assert len(sql.read_tables(db)["ledger_memos"]) == 14
