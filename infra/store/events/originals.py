"""Each memo's bytes as they arrived, and the text that was read from them."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, select

from occledger.domain.errors import DatabaseError
from occledger.infra.store.database.schema import insert, lookup, originals, rows

_ONE = select(originals).where(originals.c.sha256 == bindparam("sha256"))


class Original(NamedTuple):
    sha256: str
    content: bytes
    # None where the text is the content itself, in UTF-8.
    extracted: str | None

    @classmethod
    def of(cls, content: bytes, text: str) -> "Original":
        return cls(hashlib.sha256(content).hexdigest(), content, None if text.encode() == content else text)

    @property
    def text(self) -> str:
        return self.content.decode(errors="replace") if self.extracted is None else self.extracted

    @property
    def text_sha256(self) -> str:
        return self.sha256 if self.extracted is None else hashlib.sha256(self.extracted.encode()).hexdigest()


def present(connection: Connection, hashes: Iterable[str]) -> set[str]:
    return {
        found for (found,) in lookup(connection, "SELECT sha256 FROM ledger_originals WHERE sha256 IN ({})", hashes)
    }


def keep(connection: Connection, new: Iterable[Original]) -> None:
    insert(connection, originals, [tuple(each) for each in new])


def every(connection: Connection) -> Iterator[Original]:
    # Few at once: a scanned memo runs to megabytes.
    return map(Original._make, rows(connection, originals, ordered=True, at_once=8))


def fetch(connection: Connection, sha256: str) -> Original:
    row = connection.execute(_ONE, {"sha256": sha256}).first()
    if row is None:
        raise DatabaseError(f"the original {sha256} is missing from the ledger; run `occledger verify`")
    return Original(*row)


def exist(connection: Connection) -> bool:
    return connection.execute(select(originals.c.sha256).limit(1)).first() is not None
