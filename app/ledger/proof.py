"""Proof that nothing was altered, and the whole ledger moved with that proof intact.

These take the database as it is. Opening the store may rebuild the read tables, and so remove what there was to find.
"""

import os
from collections.abc import Iterable
from pathlib import Path

from occledger.domain.errors import BadInput, RuleBroken
from occledger.infra.store.database.transactions import Damaged, Database
from occledger.infra.store.events import log, originals
from occledger.infra.store.proof import checkpoints, exports, verification
from occledger.infra.store.proof.chain import Checkpoint, Flaw
from occledger.infra.store.proof.exports import Transfer
from occledger.infra.store.proof.verification import Verification

Checkpoints = Checkpoint | Iterable[Checkpoint] | str | os.PathLike[str]


def verify(database: Database, checkpoint: Checkpoints | None) -> Verification:
    earlier = _checkpoints(checkpoint)
    try:
        database.find()
        with database.reading() as connection:
            return verification.verify(connection, database.address, earlier)
    except Damaged as error:
        return Verification(False, (Flaw("unreadable", str(error)),))


def export(database: Database, path: str | os.PathLike[str]) -> Transfer:
    target = _path(path)
    with database.reading_log() as connection:
        return exports.write(connection, target)


def restore(database: Database, path: str | os.PathLike[str], checkpoint: Checkpoints | None) -> Transfer:
    earlier = _checkpoints(checkpoint)
    with exports.opened(_path(path)) as lines:
        database.find(create=True)
        with database.creating() as connection:
            database.known_format(connection)
            if log.head(connection) or originals.exist(connection):
                raise RuleBroken(f"{database.address} is not empty: restore into a new ledger")
            return exports.load(connection, lines, earlier)


def _checkpoints(given: Checkpoints | None) -> list[Checkpoint]:
    if given is None:
        return []
    if isinstance(given, str | os.PathLike):
        return checkpoints.read(_path(given))
    found = list(given) if isinstance(given, Iterable) else [given]
    if not all(isinstance(each, Checkpoint) for each in found):
        raise BadInput("a checkpoint is what `Ledger.checkpoint` returns, or the path of a file that holds one")
    return found


def _path(given: str | os.PathLike[str]) -> Path:
    if not os.fspath(given).strip() or "\0" in os.fspath(given):
        raise BadInput("the file is not named")
    return Path(given)
