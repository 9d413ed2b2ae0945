"""A memo beside its reading, and what people do to it: correct, sign off and void."""

import json
from collections.abc import Callable

from fastapi import APIRouter, Request, Response

from occledger.domain.errors import BadInput, LedgerError, RuleBroken
from occledger.ledger import Ledger
from occledger.ledger.acts.corrections import Receipt
from occledger.projections.audit.memo_record import MemoRecord, MemoValue
from occledger.web.display import correction_form
from occledger.web.display.rendering import PAGE_SIZE, go_to, render
from occledger.web.exchange import Author, Bounds, Checker, TheLedger
from occledger.web.forms import Form, Known, Posted

router = APIRouter(prefix="/memos/{memo}")

_NOW: Bounds = {"known_on": None, "recorded_at": None}


@router.get("")
def show(request: Request, ledger: TheLedger, known: Known, memo: str) -> Response:
    return _memo_page(request, ledger, memo, known, Form({}, []))


@router.post("/signoff")
def signoff(request: Request, ledger: TheLedger, author: Checker, memo: str, form: Posted) -> Response:
    # Without a digest, the ledger would approve a reading that the reviewer may not have seen.
    digest, note = form.get("digest") or "", form.get("note")
    return _change(request, ledger, memo, form, lambda: ledger.signoff(memo, digest=digest, note=note, actor=author))


@router.post("/void")
def void(request: Request, ledger: TheLedger, author: Author, memo: str, form: Posted) -> Response:
    reason = form.get("reason") or ""
    return _change(request, ledger, memo, form, lambda: ledger.void(memo, reason=reason, actor=author))


@router.get("/correct")
def open_correction(request: Request, ledger: TheLedger, _: Author, memo: str) -> Response:
    template = json.loads(ledger.correction_template(memo))
    form = Form({"based_on": template["_based_on"]}, [])
    return _correction_page(request, ledger.show(memo), correction_form.filled(template), form)


@router.post("/correct")
def correct(request: Request, ledger: TheLedger, author: Author, memo: str, form: Posted) -> Response:
    record, entry, order = ledger.show(memo), correction_form.submitted(form.fields), form.get("do") or "check"
    if order not in ("check", "record", "next"):
        return _correction_page(request, record, entry, form, focus=correction_form.edit(entry, order))
    try:
        edited = json.dumps({**correction_form.reading_of(entry), "_based_on": form.get("based_on") or ""})
        if order == "check":
            # The stand-in override brings the failed checks back as a list, and not as a refusal.
            preview = ledger.correct(memo, edited, reason="a check", override="a check", dry_run=True, actor=author)
            return _correction_page(request, record, entry, form, preview=preview)
        reason, override = form.get("reason") or "", form.get("override")
        receipt = ledger.correct(memo, edited, reason=reason, override=override, actor=author)
        return go_to(f"/review/next?after={receipt.memo_id}") if order == "next" else _after(receipt)
    except (BadInput, RuleBroken) as refusal:
        return _correction_page(request, record, entry, form, refusal=refusal)


def _after(receipt: Receipt) -> Response:
    return go_to(f"/proposals/{receipt.proposal}" if receipt.proposal else f"/memos/{receipt.memo_id}")


def _change(request: Request, ledger: Ledger, memo: str, form: Form, change: Callable[[], Receipt]) -> Response:
    try:
        return _after(change())
    except (BadInput, RuleBroken) as refusal:
        return _memo_page(request, ledger, memo, _NOW, form, refusal)


def _memo_page(
    request: Request, ledger: Ledger, memo: str, known: Bounds, form: Form, refusal: LedgerError | None = None
) -> Response:
    record = ledger.show(memo, **known)
    parts: dict[str, list[tuple[str, MemoValue]]] = {}
    for value in record.values:
        scope, _, name = value.name.rpartition(": ")
        parts.setdefault(scope, []).append((name, value))
    trail = ledger.audit(memo=record.id, limit=PAGE_SIZE + 1, **known)
    waiting = [each for each in ledger.proposals(recorded_at=known["recorded_at"]) if each.memo_id == record.id]
    context = {
        "proposals": () if known["known_on"] else waiting,
        "parts": parts,
        "trail": trail[:PAGE_SIZE],
        "more": len(trail) > PAGE_SIZE,
    }
    return render(request, "memo", memo=record, typed=form.fields, refusal=refusal, **context)


def _correction_page(
    request: Request,
    record: MemoRecord,
    entry: correction_form.Entry,
    form: Form,
    *,
    focus: str | None = None,
    preview: Receipt | None = None,
    refusal: LedgerError | None = None,
) -> Response:
    faults = correction_form.faults_of(entry)
    if refusal and form.get("do") in ("record", "next") and not form.get("reason"):
        faults["reason"] = "A reason is required"
    context = {"entry": entry, "focus": focus, "preview": preview, "faults": faults}
    return render(request, "correct", memo=record, typed=form.fields, refusal=refusal, **context)
