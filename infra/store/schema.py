"""The tables. Events and originals are the ledger; the read tables are disposable."""

from sqlalchemy import (
    BigInteger,
    Column,
    Connection,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
    select,
    text,
)

from occledger.projections.views import VIEW_VERSION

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

_disposable = MetaData()
roots = Table(
    "ledger_roots",
    _disposable,
    Column("root", _KEY, primary_key=True),
    Column("related", Text, nullable=False),
    Column("terms", Text, nullable=False),
    Column("lives", Text, nullable=False),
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


def create_ledger(connection: Connection) -> None:
    _permanent.create_all(connection, checkfirst=False)
    guards = _postgresql_guards() if connection.dialect.name == "postgresql" else _sqlite_guards()
    for guard in guards:
        connection.exec_driver_sql(guard)
    connection.execute(_SET_META, {"name": "format", "value": str(FORMAT_VERSION)})
    reset_read_tables(connection)


def read_meta(connection: Connection) -> dict[str, str]:
    return {row.name: row.value for row in connection.execute(select(meta))}


def reset_read_tables(connection: Connection) -> None:
    """Leaves the read tables empty, and in the shape that this release gives them."""
    if read_meta(connection).get("views") != str(VIEW_VERSION):
        cascade = " CASCADE" if connection.dialect.name == "postgresql" else ""
        for table in READ_TABLES:
            connection.exec_driver_sql(f"DROP TABLE IF EXISTS {table.name}{cascade}")
        connection.execute(_SET_META, {"name": "views", "value": str(VIEW_VERSION)})
    _disposable.create_all(connection)
    # Not TRUNCATE: readers that are under way must go on seeing the old rows.
    for table in READ_TABLES:
        connection.execute(table.delete())


def _sqlite_guards() -> list[str]:
    # INSERT OR REPLACE deletes a row without firing its delete trigger.
    taken = {
        events.name: "position = NEW.position OR (stream = NEW.stream AND version = NEW.version)",
        originals.name: "sha256 = NEW.sha256",
    }
    return [
        f"CREATE TRIGGER {table}_no_{name} BEFORE {action} ON {table} {condition} "
        f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
        for table, clash in taken.items()
        for name, action, condition in (
            ("update", "UPDATE", ""),
            ("delete", "DELETE", ""),
            ("replace", "INSERT", f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {clash})"),
        )
    ]


def _postgresql_guards() -> list[str]:
    refuse = (
        "CREATE OR REPLACE FUNCTION ledger_append_only() RETURNS trigger LANGUAGE plpgsql AS "
        "$$ BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END $$"
    )
    triggers = [
        f"CREATE TRIGGER {table}_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        "FOR EACH STATEMENT EXECUTE FUNCTION ledger_append_only()"
        for table in (events.name, originals.name)
    ]
    return [refuse, *triggers]
