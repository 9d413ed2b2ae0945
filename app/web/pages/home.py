"""The home page: the morning's digest, and the watch list."""

import re

from fastapi import APIRouter, Request, Response

from occledger.domain.errors import BadInput, LedgerError
from occledger.ledger import Ledger, has_memos
from occledger.ledger.acts.watch import WatchReceipt
from occledger.ledger.arguments import today
from occledger.web.display.rendering import go_to, render
from occledger.web.exchange import Author, TheLedger
from occledger.web.forms import Form, Posted

router = APIRouter()

_SHOWN = 8
_FINDINGS_SHOWN = 5


@router.get("/")
def home(request: Request, ledger: TheLedger, on: str = "") -> Response:
    return _home(request, ledger, on.strip() or None, Form({}, []))


@router.post("/watch")
def watch(request: Request, ledger: TheLedger, author: Author, form: Posted) -> Response:
    symbols = re.findall(r"[^\s,;]+(?: +[0-9]{6}[CPcp][0-9.]+)?", form.get("symbols") or "")
    try:
        if form.get("do") == "remove":
            receipt = ledger.watch_remove(symbols, actor=author)
        else:
            receipt = ledger.watch_add(symbols, files=form.files, actor=author)
    except BadInput as refusal:
        return _home(request, ledger, None, form, refusal=refusal)
    return _home(request, ledger, None, Form({}, []), receipt) if receipt.unread else go_to("/#watched")


@router.get("/watch")
def watch_list() -> Response:
    """Where a browser returns to after a refused form."""
    return go_to("/#watched")


def _home(
    request: Request,
    ledger: Ledger,
    on: str | None,
    form: Form,
    receipt: WatchReceipt | None = None,
    refusal: LedgerError | None = None,
) -> Response:
    digest = ledger.today(on, limit=_FINDINGS_SHOWN)
    return render(
        request,
        "home",
        today=digest,
        is_today=digest.on == today(),
        is_empty=not has_memos(ledger),
        watching=ledger.watch_list(),
        inbox=request.app.state.inbox,
        shown=_SHOWN,
        typed=form.fields,
        receipt=receipt,
        refusal=refusal,
    )
