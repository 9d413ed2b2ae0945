"""Signing in and out, one's own password and tokens, and an admin's accounts and policy."""

import re

from fastapi import APIRouter, Request, Response

from occledger.domain.acts.people import ROLES
from occledger.domain.errors import BadInput, LedgerError, NotIdentified, RuleBroken
from occledger.ledger import Ledger
from occledger.ledger.acts.accounts import IssuedToken
from occledger.web import sign_in
from occledger.web.access import Denied, cookie_name
from occledger.web.display.rendering import go_to, render
from occledger.web.exchange import AccountHolder, Admin, TheLedger
from occledger.web.forms import Posted
from occledger.web.sign_in import SignIn

router = APIRouter()

# Two slashes, or a backslash, would name another site.
_OWN_PAGE = re.compile(r"/(?![/\\])[!-~]*")


@router.get(sign_in.PATH)
def sign_in_form(request: Request) -> Response:
    _desk(request)
    return render(request, "sign_in", next="/", name="")


@router.post(sign_in.PATH)
def begin(request: Request, form: Posted) -> Response:
    desk, name, place = _desk(request), form.get("name") or "", form.get("next") or "/"
    try:
        actor = desk.check(name, form.fields.get("password", ""))
    except (NotIdentified, Denied) as refusal:
        return render(request, "sign_in", next=place, name=name, refusal=refusal)
    desk.end(request)
    response = go_to(place if _OWN_PAGE.fullmatch(place) else "/")
    is_encrypted = request.headers.get("origin", "").startswith("https:")
    response.set_cookie(cookie_name(request), desk.begin(actor), httponly=True, samesite="lax", secure=is_encrypted)
    return response


@router.post("/sign-out")
def end(request: Request) -> Response:
    _desk(request).end(request)
    response = go_to(sign_in.PATH)
    response.delete_cookie(cookie_name(request))
    return response


@router.get("/account")
def account(request: Request, ledger: TheLedger) -> Response:
    return _page(request, ledger)


@router.post("/account/password")
def change_password(request: Request, ledger: TheLedger, actor: AccountHolder, form: Posted) -> Response:
    try:
        _desk(request).check(actor, form.fields.get("current", ""))
        ledger.set_password(actor, form.fields.get("password", ""), actor=actor)
    except NotIdentified:
        return _page(request, ledger, BadInput("the current password is wrong"))
    except (BadInput, RuleBroken) as refusal:
        return _page(request, ledger, refusal)
    return go_to(sign_in.PATH)


@router.post("/account/token")
def issue_token(request: Request, ledger: TheLedger, actor: AccountHolder) -> Response:
    return _page(request, ledger, issued=ledger.issue_token(actor, actor=actor))


@router.post("/account/revoke")
def revoke_tokens(ledger: TheLedger, actor: AccountHolder) -> Response:
    ledger.revoke_tokens(actor, actor=actor)
    return go_to("/account")


@router.post("/users")
def manage(request: Request, ledger: TheLedger, admin: Admin, form: Posted) -> Response:
    name, role, password = form.get("name") or "", form.get("role") or "", form.fields.get("password", "")
    try:
        match form.get("do"):
            case "add":
                ledger.add_user(name, role, password=password or None, actor=admin)
            case "role":
                ledger.set_role(name, role, actor=admin)
            case "password":
                ledger.set_password(name, password, actor=admin)
            case "disable":
                ledger.disable_user(name, actor=admin)
            case "enable":
                ledger.enable_user(name, actor=admin)
            case _:
                raise BadInput("the form does not say what to do")
    except (BadInput, RuleBroken) as refusal:
        return _page(request, ledger, refusal)
    return go_to("/account")


@router.post("/policy")
def set_policy(ledger: TheLedger, admin: Admin, form: Posted) -> Response:
    if form.get("four_eyes") not in ("on", "off"):
        raise BadInput("four_eyes: expected on or off")
    policy = ledger.set_four_eyes(form.get("four_eyes") == "on", reason=form.get("reason"), actor=admin)
    return go_to(f"/proposals/{policy.proposal}" if policy.proposal else "/account")


def _page(
    request: Request, ledger: Ledger, refusal: LedgerError | None = None, issued: IssuedToken | None = None
) -> Response:
    users = ledger.users() if request.state.role == "admin" else []
    return render(request, "account", users=users, roles=ROLES, refusal=refusal, issued=issued)


def _desk(request: Request) -> SignIn:
    identity = request.app.state.access.identity
    if not isinstance(identity, SignIn):
        raise Denied(404, "not_found", "this desk was started without --sign-in")
    return identity
