"""Run once by the process that forks the workers, so that none of them has to import or compile anything."""

import tempfile
from pathlib import Path

import sqlalchemy.dialects.postgresql  # noqa: F401
from proof import workers
from proof.material import memo_texts

from occledger import Ledger
from support.memos import ingest

with tempfile.TemporaryDirectory() as folder, Ledger(Path(folder, "ledger.db")) as ledger:
    ingest(ledger, *memo_texts(1))
    workers.verify(ledger)
