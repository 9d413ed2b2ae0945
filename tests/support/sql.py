"""SQL straight to a test's database, behind the ledger's back."""

import re
import sqlite3
from contextlib import closing

import psycopg


def is_postgresql(db):
    return str(db).startswith("postgres")


def execute(db, *statements):
    """Runs and commits the statements, and returns the rows of the last."""
    with closing(psycopg.connect(db) if is_postgresql(db) else sqlite3.connect(db)) as connection:
        for statement in statements:
            cursor = connection.execute(statement)
        rows = cursor.fetchall() if cursor.description else None
        connection.commit()
    return rows


def read_tables(db):
    """The rows of searchable words are keyed by the time of recording, which no two ledgers share: it is left out."""
    rows = {
        table: execute(db, f"SELECT * FROM {table}") for table in ("ledger_roots", "ledger_memos", "ledger_mentions")
    }
    rows["ledger_mentions"] = [
        (re.sub(r"^words:\d{12}", "words:", term), memo) for term, memo in rows["ledger_mentions"]
    ]
    return {table: sorted(found) for table, found in rows.items()}
