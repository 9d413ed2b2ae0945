from collections import deque
from urllib.parse import urldefrag, urljoin

import pytest

from occledger.projections.findings.order import by_memo
from occledger.web.display import rendering
from occledger.web.display.stages import STAGES, tracks_of
from support.memos import adjustment, called_off, cash_in_lieu, ingest
from support.pages import CONTRADICTORY, Page


def test_every_link_leads_somewhere(shown):
    waiting, seen = deque(["/"]), {"/"}
    while waiting:
        response = shown.get(path := waiting.popleft())
        assert response.status_code == 200, path
        # What a page with parameters links to, the same page without them does too.
        if response.headers["content-type"].startswith("text/html") and "?" not in path:
            page = Page(response)
            ids = {attributes.get("id") for _, attributes in page.elements}
            assert {link[1:] for link in page.links if link.startswith("#")} <= ids, path
            links = {urldefrag(urljoin(path, link)).url for link in page.links} - seen
            waiting += sorted(link for link in links if "?" not in link or path in ("/roots/SNH", "/audit", "/review"))
            seen |= {*waiting}
    assert {"/memos/46275", "/roots/DHC2D", "/verify", "/openapi.json"} <= seen


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/", 200, "BPFH → SIVB1"),
        ("/roots/snh?on=2015-01-02", 200, "Inferred. No memo states these terms"),
        ("/roots/FMC1", 200, "about 93 LTHM"),
        ("/roots/SNH1", 200, "Warning: #46275 changed SNH"),
        ("/roots/SIVB1", 200, "No answer for SIVB1"),
        ("/roots/ZNTH1?on=2024-06-04&known_on=2024-06-04&held_on=", 200, "cash in lieu of 0.5 ZNTH"),
        ("/roots/ZNTH1?on=2024-06-04&known_on=", 200, "62 ZNTH + $424.15 cash"),
        ("/roots/NOPE", 404, "No memo in this ledger gives terms for NOPE"),
        ("/roots/SNH?on=2019-01-02&held_on=2020-01-02", 400, "is after the day asked about"),
        ("/roots/SNH?known_on=soon", 400, "'soon' is not a date"),
        ("/memos/46275?known_on=2019-01-01", 404, "did not then hold memo #46275"),
        ("/review?page=0", 400, "the first page is 1"),
        ("/review?index=forgotten", 404, "upload it again"),
        ("/search?q=nothing+like+it", 200, "No memo matches"),
    ],
)
def test_a_page_says_what_the_ledger_knows_or_why_not(shown, path, status, words):
    assert words in Page(shown.get(path), status).text


def test_a_view_of_the_past_shows_and_links_to_nothing_later(shown):
    page = Page(shown.get("/roots/SNH?known_on=2016-01-01"))
    assert ("37964" in page.text, "46275" in page.text, "DHC1" in page.text) == (True, False, False)
    inward = [link for link in page.links if link.startswith(("/roots/", "/memos/", "/api/"))]
    assert {"known_on=2016-01-01" in link for link in inward} == {True}


def test_a_permanent_link_outlasts_a_change(desk):
    link = "/roots/DHC1" + Page(desk.get("/roots/DHC1")).link("recorded_at")
    desk.post("/memos/46275/void", data={"reason": "Withdrawn"})
    assert "No answer" in Page(desk.get("/roots/DHC1")).text
    assert "One DHC1 option delivers" in Page(desk.get(link)).text


def test_the_queue_follows_changes_made_elsewhere_and_here(desk):
    assert "91001" not in Page(desk.get("/review")).text
    ingest(desk.ledger, CONTRADICTORY)
    queue = Page(desk.get("/review?code=memo_held"))
    [action] = (each for each in queue.forms if each.startswith("/findings/"))
    assert "A reason is required" in Page(desk.post(action, data=queue.forms[action]), 400).text
    after = Page(desk.post(action, data=queue.forms[action] | {"reason": "Asked OCC"}, follow_redirects=True))
    assert "Acknowledged by ana" in after.text
    assert "0 open findings: memo held" in after.text
    assert "Asked OCC" in Page(desk.get("/review?acknowledged=true")).text


def test_the_home_page_counts_the_findings_just_after_a_write(desk):
    before = len(desk.ledger.review())
    assert f"{before} open findings" in Page(desk.get("/")).text
    ingest(desk.ledger, CONTRADICTORY)
    assert f"{before + 1} open findings" in Page(desk.get("/")).text


def test_an_index_adds_the_memos_that_the_ledger_lacks(desk):
    index = "Number,Post Date,Title\n46300,01/09/2020,Adjusted Example - Cash in Lieu Adjusted Option Symbol: DHC1\n"
    queue = Page(desk.post("/review/index", files={"index": ("export.csv", index)}, follow_redirects=True))
    listed = Page(desk.get("/review" + queue.link("code=listed_memo_missing")))
    assert "#46300" in listed.text
    [action] = (each for each in listed.forms if each.startswith("/findings/"))
    desk.post(action, data=listed.forms[action] | {"reason": "Not ours"})
    assert [(each.memo, each.root) for each in desk.ledger.audit(actor="ana")] == [(46300, "DHC1")]
    assert desk.post("/review/index", files={"index": ("lunch.csv", "soup\n")}).status_code == 400


def test_an_anticipated_action_is_called_off_from_its_root(desk):
    form = Page(desk.get("/roots/BPFH")).forms["/roots/BPFH/cancel"]
    desk.post("/roots/BPFH/cancel", data=form | {"reason": "Terminated"})
    assert desk.ledger.upcoming() == []
    assert "The action was called off" in Page(desk.get("/memos/48576")).text


def test_a_refused_book_is_kept_while_its_columns_are_named(shown):
    book = {"file": ("book.csv", "what,how many\nSNH200221C00007500,7\n")}
    refused = Page(shown.post("/positions", files=book, data={"held_on": "2019-12-31", "on": "2020-01-02"}), 400)
    form = refused.forms["/positions"] | {"symbol_column": "what", "quantity_column": "how many"}
    rolled = Page(shown.post("/positions", data=form))
    assert "Adjusted DHC1 200221C00007500 7" in rolled.text
    assert "DHC1  200221C00007500,7" in shown.get(rolled.link("format=csv")).text


def test_paging_meets_each_finding_once(shown, monkeypatch):
    monkeypatch.setattr(rendering, "PAGE_SIZE", 4)
    met, link = [], ""
    while link is not None:
        page = Page(shown.get("/review" + link))
        met += [each["id"] for tag, each in page.elements if tag == "li"]
        link = next((each["href"] for _, each in page.elements if each.get("rel") == "next"), None)
    assert len(met) > 8
    assert met == [f"finding-{each.id}" for each in by_memo(shown.ledger.review())]


def drawn(ledger, root):
    return [
        " ".join(str(track.at(stage)[-1].memo) if track.at(stage) else "-" for stage in STAGES)
        for track in tracks_of(ledger.timeline(root))
    ]


def test_one_action_is_drawn_as_one_track(shown):
    assert drawn(shown.ledger, "QLMB") == ["90001 90002 90002 90003 90003"]


def test_a_further_adjustment_does_not_borrow_the_stages_of_the_first(holding):
    ledger = holding(
        adjustment(1001, "2024-01-02", "ABC>ABC1", "2024-01-03", "100 ABC + lieu 0.5 XYZ"),
        cash_in_lieu(1002, "2024-01-10", "ABC1", "2024-01-03", "100 ABC + lieu 0.5 XYZ", "10.00"),
        adjustment(1003, "2024-06-03", "ABC1", "2024-06-04", "10 ABC + $5.00", kind="Reverse Split"),
    )
    assert drawn(ledger, "ABC1") == ["- 1001 1001 1002 1002", "- 1003 1003 - -"]


def test_an_action_that_was_called_off_is_not_drawn_as_the_start_of_the_next(holding):
    ledger = holding(
        adjustment(1001, "2024-01-02", "ABC>XYZ1", None, "50 XYZ", kind="Merger"),
        called_off(1002, "2024-02-01", "ABC", cites=[1001]),
        adjustment(1003, "2024-06-03", "ABC>XYZ1", "2024-06-04", "60 XYZ", kind="Merger"),
    )
    assert drawn(ledger, "ABC") == ["1001 - - - -", "- 1003 1003 - -"]
