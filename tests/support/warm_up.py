"""Run once by the process that forks the workers, so that none of them has to import or compile anything."""

import tempfile
from pathlib import Path

import sqlalchemy.dialects.postgresql  # noqa: F401

from occledger import Ledger
from support import workers
from support.memos import ingest
from support.proof import memo_texts

with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
    ingest(ledger, *memo_texts(1))
    workers.verify(ledger)
