import shutil
import threading
from contextlib import ExitStack, contextmanager

import httpx
import pytest

from occledger import Ledger
from occledger.web.access import Access, Token
from occledger.web.server import listen, server_for
from support.memos import SAMPLES

QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


class Desk(httpx.Client):
    """A client of a real server on loopback. It sends the token, where the desk has one."""

    def __init__(self, port, ledger, access):
        self.ledger, self.token = ledger, getattr(access.identity, "value", None)
        self.url = f"http://127.0.0.1:{port}"
        headers = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        super().__init__(base_url=self.url, headers=headers, trust_env=False, timeout=60)

    def stranger(self, method, path, **options):
        """A request without the token or any cookie."""
        return httpx.request(method, self.url + path, trust_env=False, **options)


@contextmanager
def running(ledger, access):
    server = server_for(ledger, access)
    with listen("127.0.0.1", 0) as listener, Desk(listener.getsockname()[1], ledger, access) as client:
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        try:
            yield client
        finally:
            server.should_exit = True
            thread.join()


@pytest.fixture(scope="session")
def sample_db(tmp_path_factory):
    path = tmp_path_factory.mktemp("desk") / "samples.db"
    with Ledger(path, actor="ana") as ledger:
        ledger.ingest(SAMPLES)
    return path


@pytest.fixture(scope="session")
def shown(sample_db):
    """One read-only desk on the samples, for the tests that change nothing."""
    with Ledger(sample_db) as ledger, running(ledger, Access(Token("ana"), read_only=True)) as client:
        yield client


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda ledger, access: stack.enter_context(running(ledger, access))


@pytest.fixture
def own(new_db):
    """A ledger of the samples that a test may change. Only a desk's actor may show in what the desk records."""
    with Ledger(new_db(), actor="loader") as ledger:
        ledger.ingest(SAMPLES)
        yield ledger


@pytest.fixture
def desk(own, serve):
    return serve(own, Access(Token("ana")))


@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("no Chromium on PATH: install your system's chromium package")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=QUIET) as launched:
        yield launched


@pytest.fixture
def visit(browser):
    """Opens a desk as a person does. A script error, a missing file or a request elsewhere fails the test."""
    faults = []

    with ExitStack() as stack:

        def open_desk(desk, path="/", **options):
            page = stack.enter_context(browser.new_context(base_url=desk.url, **options)).new_page()
            page.on("pageerror", faults.append)
            page.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
            page.on("request", lambda request: request.url.startswith(desk.url + "/") or faults.append(request.url))
            page.on("response", lambda got: "/static/" in got.url and got.status >= 400 and faults.append(got.url))
            page.goto(f"{path}{'&' if '?' in path else '?'}token={desk.token}")
            return page

        yield open_desk
    assert faults == []
