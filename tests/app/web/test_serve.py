import re
import subprocess
import sys

import httpx
import pytest


@pytest.mark.parametrize("command", ["serve --port 0 --actor ana --read-only", "demo --serve"])
def test_the_printed_address_opens_the_desk_until_it_is_stopped(sample_db, tmp_path, monkeypatch, command):
    monkeypatch.setenv("OCCLEDGER_DB", str(sample_db))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with subprocess.Popen([sys.executable, "-m", "occledger", *command.split()], stdout=subprocess.PIPE) as server:
        try:
            address = server.stdout.readline().decode().strip()
            assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{32,}", address)
            home = httpx.get(
                address, headers={"Accept": "text/html"}, follow_redirects=True, trust_env=False, timeout=60
            )
            assert "SIVB1" in home.text
            assert ("Read-only" in home.text) == ("--read-only" in command)
        finally:
            server.terminate()
    assert server.returncode == 0
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--actor-header X-User", "set OCCLEDGER_PROXY_SECRET"),
        ("--actor-header X-User --actor ana", "not both"),
        ("--allow-host https://desk.example/", "not a bare host name"),
        ("--host desk.example", "beyond loopback"),
    ],
)
def test_an_unsafe_desk_is_refused_before_it_listens(sample_db, cli, monkeypatch, options, cause):
    monkeypatch.delenv("OCCLEDGER_PROXY_SECRET", raising=False)
    monkeypatch.setattr("occledger.web.server.listen", lambda *_: pytest.fail("it went on to listen"))
    ran = cli("serve", "--db", sample_db, *options.split())
    assert (ran.code, ran.out) == (2, "")
    assert cause in ran.err


def test_a_port_in_use_is_named(shown, sample_db, cli):
    port = shown.base_url.port
    assert f"port {port} is in use" in cli("serve", "--db", sample_db, "--port", port).err


@pytest.mark.parametrize("options", ["--read-only", "--inbox no-such-folder", "--inbox . --read-only"])
def test_a_desk_that_is_read_only_or_refused_creates_no_ledger(tmp_path, cli, options):
    assert cli("serve", "--db", tmp_path / "none.db", "--port", 0, *options.split()).code == 2
    assert list(tmp_path.iterdir()) == []
