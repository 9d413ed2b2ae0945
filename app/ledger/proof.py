"""Proof that nothing was altered, and the whole ledger moved with that proof intact."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from occledger.domain.errors import BadInput, RuleBroken
from occledger.infra.store.database.transactions import Damaged
from occledger.infra.store.events import log, originals
from occledger.ledger.base import LedgerBase

if TYPE_CHECKING:
    from occledger.infra.store.proof.chain import Checkpoint
    from occledger.infra.store.proof.exports import Transfer
    from occledger.infra.store.proof.verification import Verification

    Checkpoints = Checkpoint | Iterable[Checkpoint] | str | os.PathLike[str]


class Proof(LedgerBase):
    # None of these goes through `_open`, which may rebuild the read tables and so remove what there was to find.

    def verify(self, checkpoint: "Checkpoints | None" = None) -> "Verification":
        """Checks the chain, the originals, the guards and the projections. It changes nothing.

        `checkpoint` is one or more earlier checkpoints, or a file of them. Damage is reported, not raised.
        """
        from occledger.infra.store.proof.chain import Flaw
        from occledger.infra.store.proof.verification import Verification, verify

        checkpoints = _checkpoints(checkpoint)
        try:
            self._database.find()
            with self._database.reading() as connection:
                return verify(connection, checkpoints)
        except Damaged as error:
            return Verification(False, (Flaw("unreadable", str(error)),))

    def checkpoint(self) -> "Checkpoint":
        """The head of the chain, to keep where those who can change the ledger cannot reach it."""
        from occledger.infra.store.proof.chain import checkpoint_of

        self._database.find()
        with self._database.reading() as connection:
            self._database.known_format(connection)
            return checkpoint_of(log.head(connection))

    def export(self, path: str | os.PathLike[str]) -> "Transfer":
        """Writes every event and original to a new file, compressed if its name ends in `.gz`."""
        from occledger.infra.store.proof import exports

        target = _path(path)
        self._database.find()
        with self._database.reading() as connection:
            self._database.known_format(connection)
            return exports.write(connection, target)

    def restore(self, path: str | os.PathLike[str], checkpoint: "Checkpoints | None" = None) -> "Transfer":
        """Fills a new or empty ledger from an export: with all of it, checked, or with nothing."""
        from occledger.infra.store.proof import exports

        checkpoints = _checkpoints(checkpoint)
        with exports.opened(_path(path)) as lines:
            self._database.find(create=True)
            with self._database.creating() as connection:
                self._database.known_format(connection)
                if log.head(connection) or originals.exist(connection):
                    raise RuleBroken(f"{self._database.address} is not empty: restore into a new ledger")
                return exports.load(connection, lines, checkpoints)


def _checkpoints(given: "Checkpoints | None") -> "list[Checkpoint]":
    from occledger.infra.store.proof import checkpoints
    from occledger.infra.store.proof.chain import Checkpoint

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
