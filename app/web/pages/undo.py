"""What an undo would reverse, and the form that records it."""

from fastapi import APIRouter, Request, Response

from occledger.domain.errors import BadInput, LedgerError, RuleBroken
from occledger.ledger import Ledger
from occledger.web.display.rendering import address, go_to, render
from occledger.web.exchange import Author, TheLedger
from occledger.web.forms import Posted

router = APIRouter(prefix="/audit/{position}/undo")


@router.get("")
def preview(request: Request, ledger: TheLedger, author: Author, position: int) -> Response:
    return _page(request, ledger, author, position, None)


@router.post("")
def undo(request: Request, ledger: TheLedger, author: Author, position: int, form: Posted) -> Response:
    try:
        done = ledger.undo(position, reason=form.get("reason") or "", actor=author)
    except (BadInput, RuleBroken) as refusal:
        return _page(request, ledger, author, position, refusal)
    if done.proposal:
        return go_to(f"/proposals/{done.proposal}")
    return go_to(address("/audit", after=done.events[0].position - 1))


def _page(request: Request, ledger: Ledger, author: str, position: int, refusal: LedgerError | None) -> Response:
    """An act that cannot be undone raises, and the error page says why."""
    plan = ledger.undo(position, reason="a preview", actor=author, dry_run=True)
    return render(request, "undo", plan=plan, refusal=refusal)
