"""Every request here goes to the test's own server on loopback. Other hosts are only the values of headers."""

import re

import pytest

from occledger.infra.documents.files import MAX_FILE_BYTES
from occledger.web import guard
from occledger.web.access import SECRET_HEADER, Access, Proxy, Token
from occledger.web.pages import memos as memo_pages
from occledger.web.pages import review as review_pages
from support.pages import CONTRADICTORY, Page

SECRET = "0123456789abcdef"
VOID = "/memos/46275/void"
WHY = {"reason": "Withdrawn"}


@pytest.mark.parametrize("path", ["/", "/openapi.json", "/static/desk.css", "/api/checkpoint", "/nothing"])
def test_every_request_needs_the_token(shown, path):
    for headers in ({}, {"Authorization": "Bearer wrong"}, {"Authorization": f"Basic {shown.token}"}):
        response = shown.stranger("GET", path, headers=headers)
        assert (response.status_code, response.headers["www-authenticate"]) == (401, "Bearer")
    assert shown.stranger("GET", path, params={"token": "é"}).status_code == 401
    assert shown.get(path).status_code != 401


def test_the_token_leaves_the_address_for_a_cookie(shown):
    page = {"Accept": "text/html"}
    first = shown.stranger("GET", f"/roots/DHC1?token={shown.token}&on=2020-01-02", headers=page)
    assert (first.status_code, first.headers["location"]) == (303, "/roots/DHC1?on=2020-01-02")
    cookie, *attributes = first.headers["set-cookie"].split("; ")
    assert {"HttpOnly", "SameSite=Lax"} <= set(attributes)
    assert shown.stranger("GET", "/", headers={"Cookie": cookie}).status_code == 200
    doubled = shown.stranger("GET", f"//other.example/?token={shown.token}", headers=page)
    assert doubled.headers["location"] == "/other.example/"
    assert shown.token not in shown.stranger("GET", f"/roots/DHC1?token={shown.token}").text


@pytest.mark.parametrize(
    ("host", "status"),
    [("localhost:9", 200), ("[::1]:9", 200), ("other.example", 400), ("127.0.0.1.other.example", 400), ("a@b", 400)],
)
def test_only_the_desks_own_host_names_are_answered(shown, host, status):
    assert shown.get("/", headers={"Host": host}).status_code == status


def test_a_cookie_changes_nothing_from_another_site(desk):
    cookie = {"Cookie": desk.stranger("GET", f"/?token={desk.token}").headers["set-cookie"].partition(";")[0]}
    for sent in (
        {},
        {"Origin": "null"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:9"},
        {"Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site", "Origin": desk.url},
    ):
        assert desk.stranger("POST", VOID, data=WHY, headers=cookie | sent).status_code == 403, sent
    assert desk.ledger.show(46275).status == "read"
    assert desk.stranger("POST", VOID, data=WHY, headers=cookie | {"Origin": desk.url}).status_code == 303
    assert desk.ledger.show(46275).void.actor == "ana"


def test_a_proxy_names_the_actor_only_with_its_secret(own, serve):
    team = serve(own, Access(Proxy("X-User", SECRET), hosts=frozenset({"desk.example"})))
    proven = [(SECRET_HEADER, SECRET), ("Host", "desk.example")]
    for headers in (
        [("X-User", "zoe")],
        [("X-User", "zoe"), (SECRET_HEADER, SECRET[::-1])],
        proven,
        [*proven, ("X-User", "")],
        [*proven, ("X-User", "ben"), ("X-User", "zoe")],
    ):
        assert team.post(f"/api{VOID}", json=WHY, headers=headers).status_code == 401, headers
    zoe = [*proven, ("X-User", "Zoë".encode())]
    assert team.post(VOID, data=WHY, headers=zoe).status_code == 403
    assert team.post(f"/api{VOID}", json=WHY, headers=zoe).status_code == 200
    assert own.show(46275).void.actor == "Zoë"


def test_an_uploaded_book_is_handed_back_to_its_owner_only(own, serve):
    team = serve(own, Access(Proxy("X-User", SECRET)))
    ana = {SECRET_HEADER: SECRET, "X-User": "ana", "Origin": team.url}
    book = {"file": ("book.csv", "symbol,quantity\nSNH200221C00007500,1\n")}
    link = Page(team.post("/positions", files=book, data={"held_on": "2019-12-31"}, headers=ana)).link("format=csv")
    assert [team.get(link, headers=ana | {"X-User": name}).status_code for name in ("ana", "ben")] == [200, 404]


def test_a_read_only_desk_refuses_every_change_and_offers_none(shown):
    described = [path for path, each in shown.get("/openapi.json").json()["paths"].items() if "post" in each]
    forms = [each.path for each in (*memo_pages.router.routes, *review_pages.router.routes) if "POST" in each.methods]
    only_read = {"/api/positions", "/api/review", "/api/review/missing", "/api/verify", "/review/index"}
    changes = {*described, *forms} - only_read
    assert len(changes) >= 12
    for path in changes:
        response = shown.post(re.sub(r"{\w+}", "46275", path), json=WHY)
        assert (response.status_code, "read_only" in response.text) == (403, True), path
    for path in ("/review", "/memos/46275", "/roots/BPFH"):
        assert set(Page(shown.get(path)).forms) <= {"", "/search", "/review/index"}


@pytest.mark.parametrize("path", ["/", "/api/roots/SNH/lineage?format=svg", "/memos/1", "/static/desk.js"])
def test_every_response_forbids_other_sources_and_frames(shown, path):
    for response in (shown.get(path), shown.stranger("GET", path)):
        policy = response.headers["content-security-policy"]
        assert set(re.findall(r" ('[^']*'|\S+:|\*)", policy)) == {"'none'", "'self'"}
        assert {"default-src 'none'", "frame-ancestors 'none'"} <= set(policy.split("; "))
        assert response.headers["x-content-type-options"] == "nosniff"


def test_uploads_have_the_readers_limits_and_one_in_all(desk, monkeypatch):
    [file] = desk.post("/api/ingest", content=b" " * (MAX_FILE_BYTES + 1)).json()["files"]
    assert (file["outcome"], "larger than" in file["problems"][0]["message"]) == ("refused", True)
    monkeypatch.setattr(guard, "MAX_REQUEST_BYTES", 100)
    assert desk.post("/ingest", files={"files": ("abc.txt", CONTRADICTORY)}).status_code == 413
    # Sent in pieces, a body declares no length.
    assert desk.post("/api/ingest", content=iter([CONTRADICTORY.encode()])).status_code == 413
    assert desk.ledger.search("91001").total == 0


def test_what_people_wrote_stays_text(own, serve):
    markup = '"><u id="planted">&amp;'
    desk = serve(own, Access(Token(markup)))
    memo = CONTRADICTORY.replace("Example Corp.", markup).replace("A fictional memo", f"</pre>{markup}")
    name = f"{markup}\r\nX-Planted: é.txt"
    desk.post("/api/ingest", params={"name": name}, content=memo)
    form = Page(desk.get("/memos/91001/correct")).forms["/memos/91001/correct"]
    form |= {"reason": markup, "override": markup, "contracts.0.deliverable.0.name": markup}
    responses = [
        desk.post("/ingest", files={"files": (markup, memo + "\n")}),
        desk.post("/memos/91001/correct", data=form | {"do": "check"}),
        desk.post("/memos/91001/correct", data=form | {"do": "record"}, follow_redirects=True),
        desk.post(
            "/positions",
            files={"file": (markup, f"symbol,quantity,x{markup}\nx{markup},1,x{markup}")},
            data={"held_on": "2020-01-02"},
        ),
        *(desk.get(path) for path in ("/", "/search", "/review", "/audit", "/roots/ABC1")),
        *(
            desk.get(path, params={key: markup})
            for path, key in [("/search", "q"), ("/audit", "actor"), ("/review", "code")]
        ),
    ]
    for page in (*map(Page, responses), Page(desk.get("/roots/SNH", params={"on": markup}), 400)):
        assert "u" not in dict(page.elements)
        assert page.text.count(markup) >= 2
    for copy in own.show(91001).copies:
        original = desk.get("/api/memos/91001/original", params={"copy": copy.sha256})
        assert "x-planted" not in original.headers
        assert re.fullmatch(
            r"""attachment; filename="[\w.-]+"; filename\*=UTF-8''[\w.%-]+""", original.headers["content-disposition"]
        )
