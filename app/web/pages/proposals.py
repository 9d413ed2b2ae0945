"""What waits for a second person, beside the memo's words, and the decision on it."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response

from occledger.domain.acts.people import same_person
from occledger.domain.errors import BadInput, LedgerError, RuleBroken, UnknownMemo, UnknownProposal
from occledger.ledger import Ledger
from occledger.projections.audit.memo_record import MemoRecord
from occledger.projections.audit.proposals import Proposal
from occledger.web.display.rendering import address, go_to, paged, render
from occledger.web.exchange import Actor, Author, Checker, TheLedger
from occledger.web.forms import Posted

router = APIRouter(prefix="/proposals")

_CLOSED_LISTED = 20


@router.get("")
def waiting(request: Request, ledger: TheLedger, actor: Actor, page: int = 1, done: int = 0) -> Response:
    every = ledger.proposals(include_closed=True)
    still = [each for each in every if each.status == "waiting"]
    others = paged([each for each in still if not same_person(each.author, actor)], page)
    return render(
        request,
        "proposals",
        others=others,
        memos={each.id: _memo_of(ledger, each) for each in others.items},
        own=[each for each in still if same_person(each.author, actor)],
        closed=[each for each in reversed(every) if each.status != "waiting"][:_CLOSED_LISTED],
        done=next((each for each in every if each.id == done and each.status != "waiting"), None),
    )


@router.get("/{proposal}")
def show(request: Request, ledger: TheLedger, actor: Actor, proposal: int) -> Response:
    return _page(request, ledger, actor, proposal, None)


@router.post("/{proposal}/approve")
def approve(request: Request, ledger: TheLedger, checker: Checker, proposal: int, form: Posted) -> Response:
    try:
        ledger.approve(proposal, note=form.get("reason"), actor=checker)
    except (BadInput, RuleBroken) as refusal:
        return _page(request, ledger, checker, proposal, refusal)
    return go_to(address("/proposals", done=proposal))


@router.post("/{proposal}/reject")
def reject(request: Request, ledger: TheLedger, checker: Checker, proposal: int, form: Posted) -> Response:
    try:
        ledger.reject(proposal, reason=form.get("reason") or "", actor=checker)
    except (BadInput, RuleBroken) as refusal:
        return _page(request, ledger, checker, proposal, refusal)
    return go_to(address("/proposals", done=proposal))


@router.post("/{proposal}/withdraw")
def withdraw(ledger: TheLedger, author: Author, proposal: int, form: Posted) -> Response:
    ledger.withdraw(proposal, reason=form.get("reason"), actor=author)
    return go_to(address("/proposals", done=proposal))


def _page(request: Request, ledger: Ledger, actor: str, number: int, refusal: LedgerError | None) -> Response:
    found = next((each for each in ledger.proposals(include_closed=True) if each.id == number), None)
    if found is None:
        raise UnknownProposal(f"there is no proposal {number}")
    memo, is_own = _memo_of(ledger, found), same_person(found.author, actor)
    return render(request, "proposal", proposal=found, refusal=refusal, memo=memo, is_own=is_own)


def _memo_of(ledger: Ledger, proposal: Proposal) -> MemoRecord | None:
    # Its ingest may have been undone.
    with suppress(UnknownMemo):
        return ledger.show(proposal.memo_id) if proposal.memo_id else None
    return None
