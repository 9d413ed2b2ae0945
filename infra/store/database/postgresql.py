"""Connections to PostgreSQL that keep nothing in the session, which a pooler may change after each transaction."""

import os
import re
from functools import partial
from typing import TYPE_CHECKING, Any

from sqlalchemy import Engine, create_engine

if TYPE_CHECKING:
    import psycopg

_CONNECT_SECONDS = 10
# "-csearch_path=a", "-c search_path=a,\ b" or "--search-path=a"
_SEARCH_PATH = re.compile(r"(?<!\S)(?:-c\s*|--)search[_-]path=((?:\\.|[^\s\\])*)", re.IGNORECASE)


def engine(url: str) -> Engine:
    creator = partial(connect, url)
    return create_engine("postgresql+psycopg://", creator=creator, pool_pre_ping=True, use_native_hstore=False)


def connect(url: str) -> "psycopg.Connection[Any]":
    import psycopg

    given: dict[str, Any] = {} if "connect_timeout=" in url else {"connect_timeout": _CONNECT_SECONDS}
    if _SEARCH_PATH.search(options := _options(url)):
        given["options"] = _SEARCH_PATH.sub("", options).strip()
    # Transactions begin where `Database` says, and in the mode that it says.
    return psycopg.connect(url, autocommit=True, client_encoding="utf8", prepare_threshold=None, **given)


def choosing_schema(url: str) -> str:
    """SQL that sets the URL's search path for one transaction. PgBouncer refuses it at start-up, or drops it unseen."""
    paths = _SEARCH_PATH.findall(_options(url))
    if not paths:
        return ""
    # In hexadecimal, a name needs no quoting.
    path = re.sub(r"\\(.)", r"\1", paths[-1]).encode(errors="replace").hex()
    return f"SELECT set_config('search_path', convert_from(decode('{path}', 'hex'), 'UTF8'), true); "


def _options(url: str) -> str:
    from psycopg import Error
    from psycopg.conninfo import conninfo_to_dict

    try:
        return str(conninfo_to_dict(url).get("options", os.environ.get("PGOPTIONS", "")))
    except (Error, UnicodeError):
        # Connecting will say what is wrong with the URL.
        return ""
