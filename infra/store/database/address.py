"""Where a ledger is: a SQLite file or a PostgreSQL URL."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from occledger.domain.errors import BadInput
from occledger.infra.files.system import refuse_reserved_name

DEFAULT = "occledger.db"

_URL = re.compile(r"([A-Za-z][A-Za-z0-9]+)(?:\+\w+)?://(.*)", re.DOTALL)
# The last @ ends the password, which may itself hold one.
_SECRETS = re.compile(r"://[^:/]*:(.*)@|password=([^& ]*)", re.DOTALL | re.IGNORECASE)


@dataclass(frozen=True, repr=False)
class Address:
    path: Path | None = None
    url: str | None = None

    @classmethod
    def parse(cls, target: str | os.PathLike[str] | None) -> "Address":
        given = os.fspath(target) if target is not None else os.environ.get("OCCLEDGER_DB") or DEFAULT
        if not given.strip() or "\0" in given:
            raise BadInput("the database is not named: give a file path or a postgresql:// URL")
        match = _URL.fullmatch(given.strip())
        if match is None:
            if re.match(r"postgres(ql)?:/|.*\b(password|dbname)=", given):
                raise BadInput("a PostgreSQL ledger is named by a URL such as postgresql://user@host/database")
            refuse_reserved_name(Path(given))
            return cls(path=_from_home(Path(given)).absolute())
        scheme, rest = match[1].lower(), match[2]
        if scheme in ("postgresql", "postgres"):
            return cls(url=f"postgresql://{rest}")
        if scheme == "sqlite" and rest.startswith("/") and len(rest) > 1:
            refuse_reserved_name(Path(rest[1:]))
            return cls(path=Path(rest[1:]).absolute())
        raise BadInput(f"{scheme}:// does not name a ledger: give a file path or a postgresql:// URL")

    def __str__(self) -> str:
        return str(self.path) if self.url is None else _SECRETS.sub(_starred, self.url)

    def without_secrets(self, message: str) -> str:
        """A driver's message may quote the URL, or the piece of a password that it took for a host or port."""
        for match in _SECRETS.finditer(self.url or ""):
            secret = match[1] or match[2] or ""
            for piece in (secret, unquote(secret), *re.split(r"[@/:?#&]", secret)):
                if piece:
                    message = re.sub(rf"(?<![A-Za-z0-9]){re.escape(piece)}(?![A-Za-z0-9])", "***", message)
        return message


def _from_home(path: Path) -> Path:
    """`~/ledger.db` is in the home folder, but `~ledger.db` is a file's name, and no user's."""
    if len(path.parts) == 1 and path.name != "~":
        return path
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path.expanduser raises where there is no such user


def _starred(match: re.Match[str]) -> str:
    start, end = match.span(1 if match[1] is not None else 2)
    return f"{match.string[match.start() : start]}***{match.string[end : match.end()]}"
