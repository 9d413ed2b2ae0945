"""Nothing but SQLite opens a ledger's files: closing one would drop the locks that keep the ledger whole."""

import ast
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import occledger
from occledger import Ledger
from occledger.domain.errors import DatabaseError
from support.memos import SAMPLES

ROOT = Path(__file__).parents[3]
SUFFIXES = ("", "-wal", "-shm", "-journal")
# A process does not see its own locks, so another must try for them.
IS_LOCKED = """
import fcntl, sys
for name in sys.argv[1:]:
    try:
        fcntl.lockf(open(name, "r+b"), fcntl.LOCK_EX | fcntl.LOCK_NB)
        sys.exit(1)
    except (BlockingIOError, PermissionError):
        pass
"""


def holds_its_locks():
    return subprocess.run([sys.executable, "-S", "-c", IS_LOCKED, "ledger.sqlite", "ledger.sqlite-shm"]).returncode == 0


@pytest.fixture
def in_use(tmp_path, monkeypatch):
    """An open ledger in the current folder, among memos, and with other names for its files."""
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "memos"))
    with Ledger("ledger.sqlite", actor="ana") as ledger:
        ledger.ingest("46275-snh.txt")
        for suffix in SUFFIXES:
            Path(f"soft{suffix}.csv.zip").symlink_to(f"ledger.sqlite{suffix}")
        for suffix in SUFFIXES[:3]:
            os.link(f"ledger.sqlite{suffix}", f"hard{suffix}.txt")
        (tmp_path / "linked").symlink_to(tmp_path / "memos")
        yield ledger


def test_the_probe_notices_a_dropped_lock(in_use):
    assert holds_its_locks()
    Path("hard.txt").read_bytes()
    assert not holds_its_locks()


@pytest.mark.parametrize("given", [lambda: ".", lambda: sorted(Path().iterdir())], ids=["folder", "glob"])
def test_an_ingest_passes_over_the_ledger_and_keeps_its_locks(in_use, given):
    count = len(list(SAMPLES.iterdir()))
    report = in_use.ingest(given())
    assert (len(report.files), report.refused) == (count, 0)
    assert len(list(occledger.read(given()))) == count
    assert holds_its_locks()


def test_counting_files_for_the_progress_bar_keeps_the_locks(in_use):
    from occledger.infra.documents.files import count_files

    assert count_files([Path()]) == len(list(SAMPLES.iterdir()))
    assert count_files([Path("soft.csv.zip")]) == 1
    assert holds_its_locks()


@pytest.mark.parametrize(
    "command",
    [
        "ingest {}",
        "read {}",
        "positions {} --held-on 2019-12-31",
        "positions book.csv --held-on 2019-12-31 --csv --out {}",
        "master --csv --out {}",
        "upcoming --csv --out {}",
        "audit --csv --out {}",
        "evidence DHC1 --out {}",
        "export {}",
        "restore {}",
        "restore book.csv --checkpoint {}",
        "verify --checkpoint {}",
        "correct 46275 {} --reason typo",
        "correct 46275 --template {}",
        "review --index {}",
    ],
)
def test_no_command_takes_a_ledgers_file_under_any_name(in_use, cli, monkeypatch, command):
    monkeypatch.setenv("OCCLEDGER_DB", "ledger.sqlite")
    Path("book.csv").write_text("symbol,quantity\nSNH200221C00007500,3\n")
    for name in ("ledger.sqlite", "hard-shm.txt", "soft-wal.csv.zip", "../linked/ledger.sqlite-journal"):
        ran = cli(*command.format(name).split())
        assert ran.code == 2, name
        assert "the ledger's own file" in ran.out + ran.err, name
    assert not Path("ledger.sqlite-journal").exists()
    assert holds_its_locks()


def test_one_ledger_does_not_open_the_files_of_another(in_use, ledger):
    assert ledger.ingest(".").refused == 0
    assert holds_its_locks()


def test_a_ledger_named_by_a_link_protects_the_files_beside_its_target(tmp_path):
    (tmp_path / "link.db").symlink_to(tmp_path / "real.sqlite")
    with Ledger(tmp_path / "link.db") as ledger:
        ledger.ingest(SAMPLES / "46275-snh.txt")
        assert ledger.ingest(tmp_path).files == ()


def test_an_ingest_that_refuses_every_file_creates_no_ledger(db, cli, tmp_path):
    (tmp_path / "lunch.txt").write_text("Lunch is at noon.")
    for given in ("missing", "lunch.txt"):
        assert cli("ingest", tmp_path / given, "--db", db).code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["lunch.txt"]
    with Ledger(db) as ledger:
        with pytest.raises(DatabaseError, match="there is no ledger"):
            ledger.checkpoint()
        report = ledger.ingest([tmp_path / "missing", *[SAMPLES / "46275-snh.txt"] * 2])
    assert [each.outcome for each in report.files] == ["refused", "recorded", "duplicate"]


# Calls that open a file, if they are given its name.
OPENERS = {
    *("open", "fdopen", "FileIO", "touch", "read_bytes", "read_text", "write_bytes", "write_text"),
    *("copy", "copy2", "copyfile", "copytree", "move", "ZipFile", "is_zipfile", "GzipFile", "TarFile"),
    *("load_workbook", "Workbook", "Document", "PdfDocument", "FileResponse", "FileHandler"),
    *("FileText", "FileTextWrite", "FileBinaryRead", "FileBinaryWrite"),
}
# By custom, these names hold bytes or a file that is already open.
OPEN_ALREADY = {"file", "out", "data"}
NO_USERS_FILE = (
    "archive.open(",
    "self.database.open(",
    "read_text(",
    "gzip.GzipFile('', 'wb', 4, file",
    "gzip.GzipFile(fileobj=",
    "(package_files(",
    # Our own class, which takes a sheet's title.
    "Workbook('Positions', ",
    "Workbook(title, ",
)


# The second tries a ledger's rights on Windows only, where a lock belongs to its own handle.
MAY_OPEN = ("user_files.py", "sqlite_files.py")


def files_opened(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            name, call = ast.unparse(node.func).rpartition(".")[2], ast.unparse(node)
            first = ast.unparse(node.args[0]) if node.args else ""
            wraps = (
                name != "open" and name.startswith(("load_", *"DGPTWZ")) and (first in OPEN_ALREADY or "IO(" in first)
            )
            is_a_value = name == "copy" and not call.startswith("shutil.")
            if name in OPENERS and not (wraps or is_a_value or call.startswith(NO_USERS_FILE)):
                yield call


@pytest.mark.parametrize(
    "source", ["open(file)", "Path(x).open('rb')", "x.read_text()", "zipfile.ZipFile(path)", "shutil.copy(a, b)"]
)
def test_the_search_notices_a_file_that_is_opened(source):
    assert list(files_opened(source)) == [source]


def test_only_user_files_opens_a_file_by_name():
    sources = [Path(top, name) for part in ("app", "infra") for top, _, names in os.walk(ROOT / part) for name in names]
    found = [
        f"{path.relative_to(ROOT)}: {call}"
        for path in sources
        if path.suffix == ".py" and path.name not in MAY_OPEN
        for call in files_opened(path.read_text(encoding="utf-8"))
    ]
    assert not found, "use infra.files.user_files.open_input or infra.files.outputs.new_file"
