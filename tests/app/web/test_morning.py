import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from occledger.domain.market.market_days import next_business_day
from occledger.ledger.arguments import today
from support.memos import adjustment, ingest
from support.pages import CONTRADICTORY, Page
from support.receivers import webhook


class Served:
    """`occledger serve`, as a person starts it."""

    def __init__(self, server):
        self.url, _, self.token = server.stdout.readline().decode().strip().partition("/?token=")


@pytest.fixture
def new_desk(tmp_path):
    (tmp_path / "inbox").mkdir()
    options = ["--port", "0", "--actor", "ana", "--inbox", tmp_path / "inbox", "--db", tmp_path / "new.db"]
    with subprocess.Popen([sys.executable, "-m", "occledger", "serve", *options], stdout=subprocess.PIPE) as server:
        try:
            yield Served(server)
        finally:
            server.terminate()
    assert server.returncode == 0


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def mistyped(number, root, published, effective):
    formula = f"{root} + 0.52 (KID)"
    return adjustment(number, published, f"{root}>{root}1", effective, f"100 {root} + 25 KID", formula=formula)


def test_the_whole_morning_from_the_inbox_to_the_digest(new_desk, visit, cli, tmp_path, monkeypatch):
    page = visit(new_desk, viewport={"width": 375, "height": 700})
    expect(page.locator("#start")).to_contain_text(str(tmp_path / "inbox"))
    page.get_by_label("positions file").set_input_files(
        {"name": "book.csv", "mimeType": "text/csv", "buffer": b"symbol,quantity\nXYZ   301220C00010000,5\n"}
    )
    press(page, "Watch")
    expect(page.locator("#watched")).to_contain_text("1 symbol watched")

    now, tomorrow = today(), next_business_day(today())
    saved = {
        "split.txt": adjustment(70000, now, "ABC>ABC1", now, "100 ABC + $5", issuer="Alpha Inc."),
        "ours.txt": mistyped(70001, "XYZ", now, tomorrow),
        "old.txt": mistyped(10000, "AAA", "1999-02-01", "1999-03-01"),
        "older.txt": mistyped(9000, "BBB", "1998-02-02", "1998-03-02"),
        "photo.txt": "\x00\x01\x02" * 50,
    }
    for name, text in saved.items():
        (tmp_path / "inbox" / name).write_text(text)
    deadline = time.monotonic() + 60
    while (page.locator("#arrived li").count(), page.locator("#refused").count()) != (4, 1):
        assert time.monotonic() < deadline
        page.wait_for_timeout(300)
        page.reload()
    page.reload()
    expect(page.locator("#refused")).to_contain_text("photo.txt")
    expect(page.locator("#effective")).to_contain_text("ABC → ABC1 Alpha Inc.", use_inner_text=True)
    expect(page.locator("#next-day")).to_contain_text("XYZ Example Corp. #70001 Watched Held", use_inner_text=True)
    assert page.locator("html").evaluate("page => page.scrollWidth") == 375

    page.get_by_role("link", name="3 open findings").click()
    expect(page.get_by_role("button", name="Upload memos")).to_be_in_viewport()
    first = page.locator(".group").first
    expect(first).to_contain_text(f"{tomorrow} ours.txt", use_inner_text=True)
    first.get_by_role("link", name="correct it").click()
    page.get_by_role("group", name="Shares").nth(1).get_by_label("Quantity").fill("52")
    page.get_by_label("Reason").fill("OCC confirmed 52 shares")
    press(page, "Save and next")
    expect(page.get_by_role("heading", level=1)).to_contain_text("Correct memo #10000")

    page.get_by_role("link", name="Review", exact=True).click()
    for box in page.get_by_role("checkbox", name="Memo held").all():
        box.check()
    page.get_by_label("Why the ticked").fill("Expired long ago")
    press(page, "Acknowledge the ticked")
    expect(page.get_by_role("status")).to_have_text("Acknowledged by ana: 2 findings")

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with webhook() as (address, posts):
        assert cli("today", "--db", tmp_path / "new.db", "--notify", f"json://{address}/").code == 0
    digest = posts[0]["message"]
    assert digest.index("ABC → ABC1") < digest.index("XYZ → XYZ1  (watched)") < digest.index("100 XYZ + 52 KID")
    assert "no one has approved" in digest
    assert "is held" not in digest


def test_no_client_chooses_where_the_digest_goes(shown):
    with webhook() as (address, posts):
        assert shown.get("/api/today", params={"notify": f"json://{address}/"}).status_code == 400
        shown.get("/", params={"notify": f"json://{address}/"})
    assert posts == []


def test_a_client_cannot_have_the_desk_read_a_file_of_its_own(desk, tmp_path):
    (book := tmp_path / "book.csv").write_text("symbol,quantity\nABC,1\n")
    assert desk.post("/api/watch/add", json={"roots": [str(book)]}).status_code == 400
    assert desk.post("/api/watch/positions", content=book.read_bytes()).json()["added"] == ["ABC"]
    assert desk.post("/api/watch/remove", json={"roots": ["abc"]}).json()["removed"] == ["ABC"]
    assert desk.get("/api/watch").json() == []


def test_several_findings_are_acknowledged_in_one_act_or_not_at_all(desk):
    before = [each.id for each in desk.ledger.review()]
    refused = desk.post("/api/findings/acknowledge", json={"ids": [before[0], "gone"], "reason": "Seen"})
    assert (refused.status_code, len(desk.ledger.review())) == (400, len(before))
    desk.post("/api/findings/acknowledge", json={"ids": before[:3], "reason": "Seen"})
    assert [each.id for each in desk.ledger.review()] == before[3:]
    desk.ledger.undo(desk.ledger.checkpoint().position, reason="Too quick")
    assert [each.id for each in desk.ledger.review()] == before


def test_the_queue_shows_each_memo_once_with_all_its_findings(shown):
    findings = shown.ledger.review()
    groups = [tag for tag, _ in Page(shown.get("/review")).elements if tag == "article"]
    assert len(groups) == len({each.memo_id or each.memo for each in findings}) < len(findings)


def test_a_memo_without_a_number_is_known_in_the_queue_by_its_file(desk):
    ingest(desk.ledger, CONTRADICTORY.removeprefix("#91001"))
    [finding] = desk.ledger.review(codes="memo_held")
    text = Page(desk.get("/review")).text
    assert ("memo.txt" in text, finding.memo_id in text, finding.id in text) == (True, False, False)
