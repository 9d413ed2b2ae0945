"""What Windows does differently, simulated."""

import codecs
import errno
import io
import os
import sqlite3
import sys
from pathlib import Path, PureWindowsPath

import pytest
import typer.core

from occledger import BadInput, DatabaseError, Ledger
from occledger.cli import main, parsing
from occledger.infra.files import system
from occledger.infra.files.outputs import portable_name
from occledger.infra.files.system import os_user
from occledger.infra.sheets import excel_csv
from occledger.infra.store.database import sqlite_files
from occledger.infra.store.database.address import Address
from occledger.ledger.arguments import actor_of
from support.memos import SAMPLES

MEMO = SAMPLES / "46275-snh.txt"


@pytest.fixture
def here(tmp_path, monkeypatch):
    """The current folder, with a ledger of one memo."""
    monkeypatch.chdir(tmp_path)
    with Ledger(actor="Zoë") as ledger:
        ledger.ingest(MEMO)
    return tmp_path


@pytest.fixture
def redirected(monkeypatch):
    """Runs the program as Windows starts it, with its output sent to a file."""

    class WindowsOs:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    def run(*words):
        out = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
        with monkeypatch.context() as patch:
            patch.setattr(typer.core, "os", WindowsOs())
            patch.setattr(parsing, "_IS_WINDOWS", True)
            patch.setattr("occledger.cli.gc", type("Gc", (), {"set_threshold": id, "freeze": tuple}))
            patch.delenv("PYTHONIOENCODING", raising=False)
            patch.setattr(sys, "argv", ["occledger", *words])
            patch.setattr(sys, "stdout", out)
            patch.setattr(sys, "stderr", out)
            with pytest.raises(SystemExit) as ended:
                main()
        return ended.value.code, out.buffer.getvalue().decode()

    return run


def test_redirected_text_is_utf_8(here, redirected):
    assert "SNH → DHC1" in redirected("lineage", "DHC1")[1]


def test_no_variable_home_or_wildcard_is_expanded_in_a_value(here, redirected, monkeypatch):
    monkeypatch.setenv("cash", "gone")
    assert redirected("ingest", str(MEMO), "--db", "~pa$cash%cash%.db")[0] == 0
    assert redirected("void", "46275", "--reason", "*", "--actor", "~", "--db", "~pa$cash%cash%.db")[0] == 0
    with Ledger(here / "~pa$cash%cash%.db") as ledger:
        [voided] = ledger.audit(kind="memo_voided")
    assert (voided.actor, voided.reason) == ("~", "*")


def test_a_ledger_may_be_named_from_the_home_folder():
    assert Address.parse("~/ledger.db").path == Path.home() / "ledger.db"


def test_wildcards_name_files_where_the_shell_does_not_expand_them(here, redirected):
    (here / "memos [2015]").mkdir()
    for name in ("37964-snh.txt", "44625-fmc.txt"):
        (here / "memos [2015]" / name).write_bytes((SAMPLES / name).read_bytes())
    assert "2 recorded" in redirected("ingest", "memos [2015]/*.txt")[1]
    code, said = redirected("ingest", "*.pdf")
    assert code == 2
    assert "*.pdf" in said
    assert "'*'" in redirected("deliverable", "*")[1]


def test_the_system_and_not_the_environment_names_the_user(monkeypatch):
    monkeypatch.setitem(sys.modules, "pwd", None)
    for variable in ("LOGNAME", "USER", "USERNAME"):
        monkeypatch.setenv(variable, "someone else")
    monkeypatch.setattr(os, "getlogin", lambda: "ana")
    assert os_user() == "ana"


def test_without_a_login_name_the_actor_is_asked_for(monkeypatch):
    monkeypatch.setitem(sys.modules, "pwd", None)
    for variable in ("LOGNAME", "USER", "LNAME", "USERNAME"):
        monkeypatch.delenv(variable, raising=False)
    with pytest.raises(BadInput, match="name the actor"):
        actor_of(None)


@pytest.mark.parametrize("denied", [os.O_CREAT, os.O_RDWR], ids=["folder", "file"])
def test_a_ledger_that_an_access_list_makes_read_only_answers_and_refuses_changes(here, monkeypatch, denied):
    def guarded(path, flags, *more, real=os.open, **options):
        if flags & denied and Path(path).parent == here:
            raise PermissionError(errno.EACCES, "Access is denied")
        return real(path, flags, *more, **options)

    monkeypatch.setattr(sqlite_files, "_IS_WINDOWS", True)
    monkeypatch.setattr(os, "open", guarded)
    with Ledger(actor="ana") as ledger:
        assert ledger.deliverable("DHC1", "2020-01-02").root == "DHC1"
        assert [each.name for each in here.iterdir()] == ["occledger.db"]
        with pytest.raises(DatabaseError, match="read-only"):
            ledger.void(46275, reason="wrong")


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (r"\\server\ops$\a b.db", "file:////server/ops%24/a%20b.db"),
        (r"C:\Ops\50%#1.db", "file:///C:/Ops/50%25%231.db"),
    ],
)
def test_a_path_is_given_to_sqlite_without_a_host(path, uri):
    assert sqlite_files.uri_of(PureWindowsPath(path)) == uri


def test_sqlite_opens_a_unc_path(here):
    # Two leading slashes also name a file on this system.
    share = PureWindowsPath(f"/{here}/occledger.db")
    assert share.drive.startswith("\\\\")
    connection = sqlite3.connect(f"{sqlite_files.uri_of(share)}?mode=rw", uri=True)
    assert connection.execute("SELECT count(*) FROM ledger_originals").fetchone() == (1,)
    connection.close()


@pytest.mark.parametrize("name", ["NUL", "con.csv", "12:30.csv", "occledger.db-wal.", "what?.csv"])
def test_a_name_that_windows_would_take_for_something_else_is_refused(here, cli, monkeypatch, name):
    monkeypatch.setattr(system, "_IS_WINDOWS", True)
    for words in (("audit", "--csv", "-o", name), ("export", name), ("ingest", MEMO, "--db", name)):
        ran = cli(*words)
        assert (ran.code, "Windows cannot keep" in ran.err) == (2, True)
    assert not (here / name).exists()


def test_a_download_is_never_named_as_a_device():
    assert [portable_name(name) for name in ("AUX.pdf", "CONN.pdf")] == ["_AUX.pdf", "CONN.pdf"]


def test_a_csv_file_is_marked_for_excel_and_a_pipe_is_not(here, cli):
    printed = cli("audit", "--csv").out
    assert printed.startswith("position,")
    assert cli("audit", "-o", "trail.CSV").code == 0
    assert (here / "trail.CSV").read_text("utf-8") == "\ufeff" + printed


@pytest.mark.parametrize(
    ("content", "mark"),
    [(b"", b""), (b"a,b\r\n" * 9, b""), ("\ufeffé".encode(), b""), ("0123456789abcdef→".encode(), codecs.BOM_UTF8)],
)
def test_only_text_beyond_ascii_is_marked_and_only_once(monkeypatch, content, mark):
    monkeypatch.setattr(excel_csv, "_CHUNK", 4)
    file = io.BytesIO(content)
    excel_csv.mark_for_excel(file)
    assert file.getvalue() == mark + content
