"""The triggers with which the database itself refuses to change or remove an event or an original."""

from sqlalchemy import Connection, text

# INSERT OR REPLACE deletes a row without firing its delete trigger.
_TAKEN = {
    "ledger_events": "position = NEW.position OR (stream = NEW.stream AND version = NEW.version)",
    "ledger_originals": "sha256 = NEW.sha256",
}
# Stored ledgers hold this text, and `absent` compares it: a change is a change of format.
_SQLITE = {
    f"{table}_no_{name}": f"CREATE TRIGGER {table}_no_{name} BEFORE {action} ON {table} {condition} "
    f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    for table, clash in _TAKEN.items()
    for name, action, condition in (
        ("update", "UPDATE", ""),
        ("delete", "DELETE", ""),
        ("replace", "INSERT", f"WHEN EXISTS (SELECT 1 FROM {table} WHERE {clash})"),
    )
}
_REFUSAL = " BEGIN RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only'; END "
# pg_trigger's bits for BEFORE, DELETE, UPDATE and TRUNCATE.
_FIRES = 2 | 8 | 16 | 32
_IN_FORCE = text(
    "SELECT 1 FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid "
    "WHERE tgrelid = to_regclass(:table) AND tgname = :name AND tgenabled IN ('O', 'A') "
    f"AND tgtype = {_FIRES} AND tgqual IS NULL AND cardinality(tgattr) = 0 AND prosrc = :refusal"
)


def absent(connection: Connection) -> list[str]:
    """The guards that are gone, switched off or rewritten."""
    if connection.dialect.name == "postgresql":
        asked = ({"table": table, "name": f"{table}_append_only", "refusal": _REFUSAL} for table in _TAKEN)
        return [each["name"] for each in asked if connection.execute(_IN_FORCE, each).first() is None]
    found = set(connection.exec_driver_sql("SELECT sql FROM sqlite_master WHERE type = 'trigger'").scalars())
    return [name for name, statement in _SQLITE.items() if statement not in found]


def install(connection: Connection) -> None:
    for name in absent(connection):
        if connection.dialect.name == "postgresql":
            table = name.removesuffix("_append_only")
            statements = [
                f"CREATE OR REPLACE FUNCTION ledger_append_only() RETURNS trigger LANGUAGE plpgsql AS $${_REFUSAL}$$",
                f"DROP TRIGGER IF EXISTS {name} ON {table}",
                f"CREATE TRIGGER {name} BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION ledger_append_only()",
            ]
        else:
            statements = [f"DROP TRIGGER IF EXISTS {name}", _SQLITE[name]]
        for statement in statements:
            connection.exec_driver_sql(statement)
