"""The security master, on any day or through time, and what changed in it since a cursor."""

from contextlib import closing

from fastapi import APIRouter, Request, Response

from occledger.domain.basket import bare_tickers
from occledger.domain.market.roots import bare
from occledger.ledger.arguments import day_or_today
from occledger.projections.answers.master import RootTerms
from occledger.web.display.rendering import paged, render
from occledger.web.exchange import TheLedger
from occledger.web.forms import Known

router = APIRouter()


@router.get("/master")
def master(
    request: Request, ledger: TheLedger, known: Known, on: str = "", q: str = "", history: bool = False, page: int = 1
) -> Response:
    day, sought = None if history else day_or_today(on.strip() or None), bare(q.strip())
    with closing(ledger.iter_master(day, history=history, **known)) as every:
        rows = [each for each in every if not sought or _bears_on(each, sought)]
    return render(request, "master", rows=paged(rows, page), on=day, history=history)


@router.get("/changes")
def changes(request: Request, ledger: TheLedger, after: str = "", page: int = 1) -> Response:
    found = ledger.changes(after.strip() or None)
    return render(request, "changes", after=after.strip(), changes=paged(found.changes, page), cursor=found.cursor)


def _bears_on(row: RootTerms, sought: str) -> bool:
    return sought in row.root or sought in bare_tickers(row.deliverable)
