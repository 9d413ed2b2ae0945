"""The tables. Events and originals are the ledger; the read tables are disposable."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    bindparam,
    inspect,
    select,
    text,
)

from occledger.infra.files.batches import chunks
from occledger.infra.store.database import guards
from occledger.infra.store.database.sql_views import create_views
from occledger.projections.history.records import VIEW_VERSION

FORMAT_VERSION = 1

# Keys compare byte by byte, so that both databases order them alike.
_KEY = Text().with_variant(Text(collation="C"), "postgresql")

_permanent = MetaData()
meta = Table(
    "ledger_meta",
    _permanent,
    Column("name", _KEY, primary_key=True),
    Column("value", Text, nullable=False),
)
events = Table(
    "ledger_events",
    _permanent,
    Column("position", BigInteger().with_variant(Integer, "sqlite"), primary_key=True, autoincrement=False),
    Column("stream", _KEY, nullable=False),
    Column("version", BigInteger, nullable=False),
    Column("topic", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("hash", Text, nullable=False),
    UniqueConstraint("stream", "version"),
)
originals = Table(
    "ledger_originals",
    _permanent,
    Column("sha256", _KEY, primary_key=True),
    Column("content", LargeBinary, nullable=False),
    # Null where the text is the content itself, in UTF-8.
    Column("text", Text),
)

# Apart from the ledger: no export holds it, and a ledger of an earlier release gains it with its next rebuild.
credentials = Table(
    "ledger_credentials",
    MetaData(),
    Column("id", _KEY, primary_key=True),
    Column("salt", Text, nullable=False),
    Column("hash", Text, nullable=False),
)

_disposable = MetaData()
roots = Table(
    "ledger_roots",
    _disposable,
    Column("root", _KEY, primary_key=True),
    Column("related", Text, nullable=False),
    Column("terms", Text, nullable=False),
    Column("listings", Text, nullable=False),
)
memos = Table(
    "ledger_memos",
    _disposable,
    Column("id", _KEY, primary_key=True),
    Column("number", BigInteger),
    Column("date", _KEY),
    Column("status", Text, nullable=False),
    Column("subject", Text),
    Column("summary", Text, nullable=False),
    Index("ledger_memos_by_date", "date", "id"),
)
mentions = Table(
    "ledger_mentions",
    _disposable,
    Column("term", _KEY, primary_key=True),
    Column("memo", _KEY, primary_key=True),
    sqlite_with_rowid=False,
)
READ_TABLES = (roots, memos, mentions)

_SET_META = text(
    "INSERT INTO ledger_meta (name, value) VALUES (:name, :value) "
    "ON CONFLICT (name) DO UPDATE SET value = excluded.value"
)
_OWNS = text("SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = to_regclass('ledger_events')")


def create_ledger(connection: Connection) -> None:
    _permanent.create_all(connection, checkfirst=False)
    connection.execute(_SET_META, {"name": "format", "value": str(FORMAT_VERSION)})
    reset_read_tables(connection)
    install_guards_and_views(connection)


def read_meta(connection: Connection) -> dict[str, str]:
    return {row.name: row.value for row in connection.execute(select(meta))}


def is_owner(connection: Connection) -> bool:
    """Whether this user may define tables, views and triggers. An append-only role may not."""
    return connection.dialect.name != "postgresql" or bool(connection.execute(_OWNS).scalar())


def reset_read_tables(connection: Connection) -> None:
    """Leaves the read tables empty, and in the shape that this release gives them."""
    if is_owner(connection):
        for table in READ_TABLES:
            _reshape(connection, table)
    if read_meta(connection).get("views") != str(VIEW_VERSION):
        connection.execute(_SET_META, {"name": "views", "value": str(VIEW_VERSION)})
    # Not TRUNCATE: readers that are under way must go on seeing the old rows.
    with _without_zeroing(connection):
        for table in READ_TABLES:
            connection.execute(table.delete())


@contextmanager
def _without_zeroing(connection: Connection) -> Iterator[None]:
    """Some builds of SQLite overwrite each freed page, which would double what a rebuild writes."""
    zeroes = connection.dialect.name == "sqlite" and connection.exec_driver_sql("PRAGMA secure_delete").scalar() == 1
    if zeroes:
        connection.exec_driver_sql("PRAGMA secure_delete = FAST")
    try:
        yield
    finally:
        if zeroes:
            connection.exec_driver_sql("PRAGMA secure_delete = ON")


def install_guards_and_views(connection: Connection) -> None:
    if is_owner(connection):
        credentials.create(connection, checkfirst=True)
        guards.install(connection)
        create_views(connection)


def within_bounds(key: Column[str]) -> ColumnElement[bool]:
    """Given `bounds_of` a prefix, the keys that start with it. LIKE could not use the index."""
    return (key >= bindparam("first")) & (key < bindparam("before"))


def bounds_of(prefix: str) -> dict[str, str]:
    return {"first": prefix, "before": prefix[:-1] + chr(ord(prefix[-1]) + 1)}


def rows(
    connection: Connection, table: Table, *, ordered: bool = False, at_once: int = 500
) -> Iterator[tuple[Any, ...]]:
    """Every row, however odd its key or its values, holding few at a time."""
    query = f"SELECT {', '.join(table.columns.keys())} FROM {table.name}"
    if ordered:
        query += f" ORDER BY {', '.join(column.name for column in table.primary_key)}"
    with connection.execute(text(query), execution_options={"yield_per": at_once}) as result:
        for some in result.partitions(at_once):
            yield from map(tuple, some)


def lookup(connection: Connection, query: str, keys: Iterable[str]) -> list[Any]:
    """The rows of a query that has `IN ({})` for the keys. SQLAlchemy would take longer to list them than to fetch."""
    found: list[Any] = []
    for some in chunks(keys):
        marks = ", ".join([_mark(connection)] * len(some))
        found += connection.exec_driver_sql(query.format(marks), tuple(some)).all()
    return found


def delete(connection: Connection, table: Table, keys: Sequence[tuple[Any, ...]]) -> None:
    if keys:
        matching = " AND ".join(f"{column.name} = {_mark(connection)}" for column in table.primary_key)
        connection.exec_driver_sql(f"DELETE FROM {table.name} WHERE {matching}", list(keys))


def insert(connection: Connection, table: Table, values: Sequence[tuple[Any, ...]], *, replace: bool = False) -> None:
    """Rows in the order of the columns. They go straight to the driver, which is twice as fast as binding by name."""
    if values:
        connection.exec_driver_sql(_insertion(table, _mark(connection), replace), list(values))


def _mark(connection: Connection) -> str:
    return "?" if connection.dialect.paramstyle == "qmark" else "%s"


@cache
def _insertion(table: Table, mark: str, replace: bool) -> str:
    names, keys = table.columns.keys(), [column.name for column in table.primary_key]
    statement = f"INSERT INTO {table.name} ({', '.join(names)}) VALUES ({', '.join([mark] * len(names))})"
    if not replace:
        return statement
    changes = ", ".join(f"{name} = excluded.{name}" for name in names if name not in keys)
    return f"{statement} ON CONFLICT ({', '.join(keys)}) DO {f'UPDATE SET {changes}' if changes else 'NOTHING'}"


def _reshape(connection: Connection, table: Table) -> None:
    """A table is dropped only if it must be, for its grants and the views on it go with it."""
    found = inspect(connection)
    if found.has_table(table.name):
        columns = [(each["name"], isinstance(each["type"], Integer)) for each in found.get_columns(table.name)]
        shape = columns, found.get_pk_constraint(table.name)["constrained_columns"]
        wanted = [(each.name, isinstance(each.type, Integer)) for each in table.columns]
        if shape == (wanted, [each.name for each in table.primary_key]):
            for index in table.indexes:
                index.create(connection, checkfirst=True)
            return
        cascade = " CASCADE" if connection.dialect.name == "postgresql" else ""
        connection.exec_driver_sql(f"DROP TABLE {table.name}{cascade}")
    table.create(connection)
