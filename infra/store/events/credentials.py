"""The hashes of passwords and tokens. They are kept beside the log, so that no export or pack holds them.

An event names a credential by an id that is derived from its row. A row that was changed or slipped in therefore lets
nobody in, and the salt keeps the id from helping anyone to guess.
"""

import hashlib
import secrets
import threading
from collections.abc import Collection, Iterator
from functools import cache
from typing import TYPE_CHECKING

from sqlalchemy import Connection, select

from occledger.domain.acts.people import normal_password
from occledger.infra.store.database import schema
from occledger.infra.store.database.schema import credentials

if TYPE_CHECKING:
    from argon2 import PasswordHasher

# Each hash takes 64 MB, and anyone who reaches the sign-in page can ask for one.
_HASHING = threading.Semaphore(2)


@cache
def hasher() -> "PasswordHasher":
    from argon2 import PasswordHasher

    return PasswordHasher()


def hash_password(password: str) -> str:
    with _HASHING:
        return hasher().hash(_encoded(password))


def is_password(password: str, stored: str | None) -> bool:
    """It takes as long without a stored hash, so that the time does not tell which names have accounts."""
    from argon2.exceptions import InvalidHashError, VerificationError

    if stored is None:
        hash_password(password)
        return False
    try:
        with _HASHING:
            return hasher().verify(stored, _encoded(password))
    except (InvalidHashError, VerificationError):
        return False


def new_token() -> str:
    return f"occ_{secrets.token_urlsafe(32)}"


def hash_token(token: str) -> str:
    """A token is 256 random bits, so a slow hash would add nothing."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def keep(connection: Connection, hashed: str) -> str:
    """Returns the id of the new credential."""
    salt = secrets.token_hex(16)
    schema.insert(connection, credentials, [(_id(salt, hashed), salt, hashed)])
    return _id(salt, hashed)


def stored(connection: Connection) -> dict[str, str]:
    """The hash of each sound row, by its id."""
    return {name: hashed for name, hashed, is_sound in rows(connection) if is_sound}


def rows(connection: Connection) -> Iterator[tuple[str, str, bool]]:
    for name, salt, hashed in connection.execute(select(credentials)).all():
        yield name, hashed, name == _id(salt, hashed)


def keep_only(connection: Connection, ids: Collection[str]) -> None:
    connection.execute(credentials.delete().where(credentials.c.id.not_in(ids)))


def _id(salt: str, hashed: str) -> str:
    return hashlib.sha256(f"{salt}\n{hashed}".encode(errors="replace")).hexdigest()[:32]


def _encoded(password: str) -> bytes:
    return normal_password(password).encode(errors="replace")
