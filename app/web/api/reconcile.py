"""The check against outside statements."""

from typing import Annotated

from fastapi import Depends, Request, Response

from occledger.infra.reports.records import RECONCILIATION
from occledger.projections.answers.reconciliation import Comparison
from occledger.web.api.description import api
from occledger.web.api.parameters import SHEETS, DryRun, Excel, Format, Name, On, as_sheet, named
from occledger.web.exchange import Actor, TheLedger, require_change
from occledger.web.forms import Files


async def _author(request: Request, actor: Actor, dry_run: DryRun = False) -> str:
    """A comparison that records nothing is a query, which any reader may make."""
    if not dry_run:
        require_change(request, "maker")
    return actor


@api.route(
    "POST", "/reconcile", "Compare and record outside statements", takes=bytes, gives=list[Comparison], files=SHEETS
)
def reconcile(
    ledger: TheLedger,
    author: Annotated[str, Depends(_author)],
    files: Files,
    on: On = None,
    name: Name = None,
    dry_run: DryRun = False,
    format: Format = "json",
    excel: Excel = False,
) -> Response:
    """`on` is the day of a file that gives none. If any file is refused, none is recorded."""
    found = ledger.reconcile(named(files, name), on=on, actor=author, dry_run=dry_run)
    return as_sheet(lambda out: RECONCILIATION.write(out, format, found), "reconciliation", format, excel)[0]
