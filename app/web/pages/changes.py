"""Shows what changed in the security master since a cursor."""

from fastapi import APIRouter, Request, Response

from occledger.web.display.rendering import paged, render
from occledger.web.exchange import TheLedger

router = APIRouter()


@router.get("/changes")
def changes(request: Request, ledger: TheLedger, after: str = "", page: int = 1) -> Response:
    found = ledger.changes(after.strip() or None)
    return render(request, "changes", after=after.strip(), changes=paged(found.changes, page), cursor=found.cursor)
