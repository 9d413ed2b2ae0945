"""Memos whose right answers are known, and the means to change a ledger behind its back."""

import re
from pathlib import Path
from string import ascii_uppercase

from occledger.infra.store.events.log import GENESIS, link
from support.memos import adjustment, delivers
from support.sql import execute, is_postgresql

FIRST = 70000
DAY = "2021-03-10"


def root(n):
    return f"Q{ascii_uppercase[n // 26]}{ascii_uppercase[n % 26]}"


def memo_texts(count):
    return [
        adjustment(FIRST + n, "2021-03-01", f"{root(n)}>{root(n)}1", DAY, f"100 {root(n)} + {n + 1} XYZ")
        for n in range(count)
    ]


def write_memos(folder, texts):
    folder.mkdir(exist_ok=True)
    paths = [folder / f"{FIRST + n}.txt" for n in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, encoding="utf-8")
    return paths


def is_answered(ledger, n):
    return delivers(ledger, f"{root(n)}1", DAY) == f"100 {root(n)} + {n + 1} XYZ"


def code_blocks(page, language):
    text = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def tamper(db, *statements):
    """Lifts the guards for the statements and puts them back, as a careful administrator would."""
    if is_postgresql(db):
        lift = [f"ALTER TABLE {table} DISABLE TRIGGER USER" for table in ("ledger_events", "ledger_originals")]
        back = [statement.replace("DISABLE", "ENABLE") for statement in lift]
    else:
        triggers = execute(db, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        lift, back = [f"DROP TRIGGER {name}" for name, _ in triggers], [sql for _, sql in triggers]
    execute(db, *lift, *statements, *back)


def recompute_chain(db):
    previous, updates = GENESIS, []
    for row in execute(db, "SELECT position, stream, version, topic, state FROM ledger_events ORDER BY position"):
        previous = link(previous, *row)
        updates.append(f"UPDATE ledger_events SET hash = '{previous}' WHERE position = {row[0]}")
    tamper(db, *updates)


def contents(db):
    tables = ("meta", "events", "originals", "roots", "memos", "mentions")
    return {table: sorted(execute(db, f"SELECT * FROM ledger_{table}"), key=repr) for table in tables}


def codes(result):
    return {problem.code for problem in result.problems}
