import pytest
from playwright.sync_api import expect

from occledger.web.access import Access, Token
from occledger.web.sign_in import IDLE_SECONDS, LONGEST_SECONDS, SignIn
from support.editing import UNRELATED
from support.memos import delivers, ingest
from support.people import PASSWORD, cheap_hashes, team_of

OURS = {"Sec-Fetch-Site": "same-origin"}


@pytest.fixture
def team(own):
    ingest(own, UNRELATED)
    with cheap_hashes():
        yield team_of(own)


@pytest.fixture
def clock():
    return [0.0]


@pytest.fixture
def desk(team, serve, clock):
    return serve(team.ledger, Access(SignIn(team.ledger, lambda: clock[0])))


def sign_in(desk, name="ana", password=PASSWORD, **fields):
    return desk.post("/sign-in", data={"name": name, "password": password, **fields}, headers=OURS)


@pytest.mark.parametrize("end", ["idle", "too long", "signed out", "disabled", "new password"])
def test_a_sign_in_ends(desk, team, clock, end):
    assert 'action="/sign-in"' in desk.get("/review").text
    cookie = sign_in(desk).headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert desk.get("/review").status_code == 200
    if end == "idle":
        clock[0] += IDLE_SECONDS + 1
    elif end == "too long":
        while clock[0] <= LONGEST_SECONDS:
            assert desk.get("/api/policy").status_code == 200
            clock[0] += IDLE_SECONDS
    elif end == "signed out":
        desk.post("/sign-out", headers=OURS)
    elif end == "disabled":
        team.ledger.disable_user("ana", actor=team.ida)
    else:
        desk.post("/account/password", data={"current": PASSWORD, "password": "another password"}, headers=OURS)
    assert desk.stranger("GET", "/review", headers={"Cookie": cookie.partition(";")[0]}).status_code == 401


@pytest.mark.parametrize("name", ["ana", "nobody"])
def test_wrong_guesses_are_slowed_whether_or_not_the_name_has_an_account(desk, clock, name):
    assert [sign_in(desk, name, "a guess").status_code for _ in range(6)] == [401] * 5 + [429]
    assert sign_in(desk, name.upper()).status_code == 429
    assert sign_in(desk, "ben").status_code == 303
    clock[0] += 3
    assert sign_in(desk, name).status_code == (303 if name == "ana" else 401)


def test_signing_in_leads_only_to_this_desk_and_another_site_cannot_use_it(desk):
    assert sign_in(desk, next="/roots/SNH?on=2020-01-02").headers["location"] == "/roots/SNH?on=2020-01-02"
    assert {sign_in(desk, next=each).headers["location"] for each in ("//a.example", "/\\a.example")} == {"/"}
    for headers in ({}, {"Sec-Fetch-Site": "cross-site"}):
        assert desk.post("/api/memos/50102/void", json={"reason": "x"}, headers=headers).status_code == 403


def test_the_api_takes_each_person_s_token(desk, team):
    def post(name, path, **options):
        return desk.post(f"/api/{path}", headers={"Authorization": f"Bearer {team.tokens[name]}"}, **options)

    number = post("ben", "memos/50102/void", json={"reason": "withdrawn"}).json()["proposal"]
    assert post("ben", f"proposals/{number}/approve").status_code == 409
    assert post("cy", f"proposals/{number}/approve").json()["events"][0]["established"] == "token"
    assert team.ledger.show(50102).status == "void"


def test_every_kind_of_proposal_has_its_page_waiting_and_closed(desk, team):
    ledger, ida = team.ledger, team.ida
    numbers = [
        ledger.void(50102, reason="<b>withdrawn</b>", actor=ida).proposal,
        ledger.cancel("BPFH", reason="the vote failed", actor=ida).proposal,
        ledger.undo(1, reason="the wrong folder", actor=ida).proposal,
        ledger.set_four_eyes(False, actor=ida).proposal,
    ]
    paths = ["/proposals", "/memos/50102", "/audit", *(f"/proposals/{each}" for each in numbers)]
    for name in ("ida", "vic", "ben"):
        sign_in(desk, name)
        pages = [desk.get(path) for path in paths]
        assert {page.status_code for page in pages} == {200}
        assert ("/approve" in pages[0].text, "<b>withdrawn" in pages[0].text) == (name == "ben", False)
    for number in (1, 3, 4):
        assert desk.post(f"/proposals/{number}/approve", data={}, headers=OURS).status_code == 303
    assert [each.status for each in ledger.proposals(include_closed=True)] == ["approved", "lapsed", *["approved"] * 2]
    assert {desk.get(path).status_code for path in paths} == {200}
    assert ledger.verify().ok


def test_an_admin_manages_accounts_in_the_desk(desk, team):
    sign_in(desk, "ida")
    for form in ({"do": "add", "role": "viewer", "password": PASSWORD}, {"do": "role", "role": "maker"}):
        assert desk.post("/users", data={"name": "eve", **form}, headers=OURS).status_code == 303
    again = {"name": "EVE", "do": "add", "role": "admin"}
    assert "already an account" in desk.post("/users", data=again, headers=OURS).text
    assert sign_in(desk, "eve").status_code == 303
    assert "occ_" in desk.post("/account/token", headers=OURS).text
    assert [(each.role, each.tokens) for each in team.ledger.users() if each.name == "eve"] == [("maker", 1)]


def test_one_person_s_desk_changes_nothing_under_the_policy(team, serve):
    desk = serve(team.ledger, Access(Token("ben")))
    assert desk.get("/proposals").status_code == 200
    assert desk.post("/api/memos/50102/void", json={"reason": "withdrawn"}).status_code == 401


def test_two_people_propose_reject_and_approve_in_a_browser(desk, visit):
    def press(page, name):
        with page.expect_navigation():
            page.get_by_role("button", name=name, exact=True).click()

    def enter(name, path):
        page = visit(desk, path)
        page.get_by_label("Name").fill(name)
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Sign in")
        return page

    def propose(quantity):
        ana.goto("/memos/50102/correct")
        ana.get_by_role("group", name="Shares").first.get_by_label("Quantity").fill(quantity)
        ana.get_by_label("Reason").fill("OCC confirmed it")
        ana.get_by_label("Override").fill("The formula is misprinted")
        press(ana, "Propose as ana")
        expect(ana.get_by_role("status")).to_contain_text("Nothing has changed yet")
        expect(ana.get_by_role("button", name="Approve")).to_have_count(0)

    ana, ben = enter("ana", "/"), enter("ben", "/roots/DEF1")
    propose("5.5")
    ben.reload()
    expect(ben.locator("main")).to_contain_text("awaits approval")
    ben.get_by_role("link", name="Waiting for me").click()
    expect(ben.locator(".proposed li").first).to_contain_text("5.5 DEF")
    expect(ben.locator(".proposed li").first).to_contain_text("The memo says")
    ben.get_by_label("Reason").fill("A slip of the decimal point")
    press(ben, "Reject")
    ana.reload()
    expect(ana.get_by_role("status")).to_contain_text("Rejected by ben: A slip of the decimal point")
    assert delivers(desk.ledger, "DEF1", "2024-07-01") == "50 DEF"

    propose("55")
    ben.reload()
    press(ben, "Approve")
    expect(ben.get_by_role("status")).to_contain_text("Proposal 2 was approved by ben")
    assert delivers(desk.ledger, "DEF1", "2024-07-01") == "55 DEF"
    press(ben, "Sign out")
    ben.goto("/proposals")
    expect(ben.get_by_role("heading", level=1)).to_have_text("Sign in to occledger")
