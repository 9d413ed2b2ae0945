"""Walks every route that the desk has, with every role and with none. A new one is walked without being listed."""

import re

import pytest

from occledger.domain.acts.people import ROLES
from occledger.web.access import SECRET_HEADER, Access, Proxy
from occledger.web.sign_in import SignIn
from occledger.web.site import create_site
from support.people import cheap_hashes, team_of

PUBLIC = {"GET /sign-in", "POST /sign-in"}
# Any other GET is a viewer's, and any other POST a maker's.
NEEDED = {
    "viewer": r"POST (/api)?/(positions|review(/index|/missing)?|verify|reconcile/preview|account/\w+|sign-out)",
    "maker": r"GET /(memos/{memo}/correct|audit/{position}/undo)",
    "checker": r"POST (/api)?/(proposals/{\w+}/(approve|reject)|memos/{memo}/signoff)",
    "admin": r"\w+ (/api)?/users|POST (/api)?/policy",
}
SAMPLE = {"root": "DHC1", "memo": "46275", "symbol": "DHC1200117C00010000", "path": "desk.css"}
SECRET = "s" * 32


def routes_in(router, prefix=""):
    for route in router.routes:
        if inner := getattr(route, "original_router", None):
            yield from routes_in(inner, prefix)
        elif methods := getattr(route, "methods", None):
            yield from (f"{method} {prefix}{route.path}" for method in sorted(methods - {"HEAD"}))
        else:
            assert route.path == "/static"


def role_needed(route):
    listed = (role for role, pattern in NEEDED.items() if re.fullmatch(pattern, route))
    return next(listed, "viewer" if route.startswith("GET ") else "maker")


def ask(desk, route, headers):
    method, path = route.split()
    path = re.sub(r"{(\w+)}", lambda name: SAMPLE.get(name[1], "999"), path)
    return desk.request(method, path, headers=headers, json={} if method == "POST" else None)


@pytest.fixture
def team(own):
    with cheap_hashes():
        yield team_of(own)


@pytest.mark.parametrize("way", ["sign-in", "proxy"])
def test_every_route_admits_the_roles_that_it_should_and_no_other(team, serve, way):
    ledger = team.ledger
    access = Access(SignIn(ledger) if way == "sign-in" else Proxy("X-User", SECRET))
    desk, routes = serve(ledger, access), [*routes_in(create_site(ledger, access).app)]
    assert {"GET /", "GET /api/proposals", "POST /memos/{memo}/void", "GET /openapi.json"} <= {*routes}
    # Revoking tokens comes last, as the walk uses them.
    routes = sorted({*routes} - PUBLIC, key=lambda route: ("revoke" in route, route))

    def headers(name):
        if way == "proxy":
            return {SECRET_HEADER: SECRET, "X-User": name}
        return {"Authorization": f"Bearer {team.tokens.get(name, 'occ_wrong')}"}

    ledger.disable_user("cy", actor=team.ida)
    head = ledger.checkpoint()
    strangers = ({}, headers("nobody"), headers("cy"))
    admitted = [x for x in routes for each in strangers if ask(desk, x, each).status_code not in (401, 403)]
    assert (admitted, ledger.checkpoint()) == ([], head)

    wrong = []
    for role, name in zip(ROLES, ("vic", "ana", "ben", "ida"), strict=True):
        for route in routes:
            status = ask(desk, route, headers(name)).status_code
            is_allowed = ROLES.index(role) >= ROLES.index(role_needed(route))
            if (status in (401, 403) or status >= 500) if is_allowed else status != 403:
                wrong.append((role, route, status))
    assert wrong == []


def test_a_name_from_the_proxy_is_recorded_as_such_and_cannot_make_the_first_account(own, serve):
    desk, headers = serve(own, Access(Proxy("X-User", SECRET))), {SECRET_HEADER: SECRET, "X-User": "eve"}
    voided = desk.post("/api/memos/46275/void", json={"reason": "withdrawn"}, headers=headers).json()
    assert voided["events"][0]["established"] == "proxy"
    form = {"do": "add", "name": "eve", "role": "admin"}
    assert desk.post("/users", data=form, headers=headers | {"Sec-Fetch-Site": "same-origin"}).status_code == 403
    assert own.users() == []
