from playwright.sync_api import expect

from support.memos import adjustment


def test_an_act_is_undone_from_the_trail_after_a_preview(desk, visit):
    position = desk.ledger.void(46275, reason="Sent in error").events[0].position
    page = visit(desk, "/audit")
    page.get_by_role("link", name=f"Undo event {position}", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text(f"Undo the void at position {position}")
    assert desk.ledger.show(46275).status == "void"
    page.get_by_label("Why it must be undone").fill("The wrong memo")
    with page.expect_navigation():
        page.get_by_role("button", name="Undo as ana").click()
    expect(page.locator("#trail")).to_contain_text(f"The void at position {position} is undone")
    assert desk.ledger.show(46275).status == "read"
    assert "already undone" in desk.get(f"/audit/{position}/undo").text


def test_a_read_only_desk_offers_no_undo(shown):
    assert "/undo" not in shown.get("/audit").text
    assert shown.post("/api/audit/1/undo", json={"reason": "why"}).status_code == 403


def test_an_upload_of_several_files_is_one_act(desk):
    texts = [adjustment(60001 + n, "2024-07-01", f"P{x}>P{x}1", "2024-07-02", f"10 P{x}") for n, x in enumerate("AB")]
    files = [("file", ("memo.txt", text.encode())) for text in texts]
    for route in ("/api/ingest", "/ingest"):
        assert desk.post(route, files=files).status_code == 200
        done = desk.post(f"/api/audit/{desk.ledger.checkpoint().position}/undo", json={"reason": "why"}).json()
        assert done["memos"] == ["60001", "60002"]


def test_each_route_that_changes_the_ledger_takes_a_dry_run(desk):
    head, why = desk.ledger.checkpoint(), {"reason": "why"}
    bodies = {
        "/memos/46275/void": why,
        "/memos/46275/signoff": {},
        "/roots/BPFH/cancel": why,
        f"/findings/{desk.ledger.review()[0].id}/acknowledge": why,
        "/audit/1/undo": why,
    }
    for route, body in bodies.items():
        assert desk.post(f"/api{route}", json=body | {"dry_run": True}).status_code == 200
        assert desk.post(f"/api{route}?dry_run=true", json=body).status_code == 200
    memo = adjustment(60001, "2024-07-01", "PA>PA1", "2024-07-02", "10 PA")
    assert desk.post("/api/ingest?dry_run=true", content=memo).json()["recorded"] == 1
    assert desk.ledger.checkpoint() == head
