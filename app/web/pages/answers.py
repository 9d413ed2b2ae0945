"""The pages that only read: search, a root, upcoming changes and the audit trail."""

from contextlib import suppress

from fastapi import APIRouter, Request, Response

from occledger.domain.errors import BadInput
from occledger.domain.market.days import understood
from occledger.infra.reports import drawings
from occledger.ledger import time_of_head
from occledger.ledger.arguments import root_of, today
from occledger.ledger.queries.trail import EVENT_KINDS
from occledger.projections.answers.deliverables import NoAnswer
from occledger.web.display.rendering import PAGE_SIZE, address, paged, render
from occledger.web.display.stages import STAGES, tracks_of
from occledger.web.exchange import TheLedger
from occledger.web.forms import Known

router = APIRouter()


@router.get("/search")
def search(request: Request, ledger: TheLedger, known: Known, q: str = "", status: str = "", page: int = 1) -> Response:
    found = ledger.search(q, status=status or None, page=page, page_size=PAGE_SIZE, **known)
    return render(request, "search", found=found)


@router.get("/upcoming")
def upcoming(request: Request, ledger: TheLedger, page: int = 1) -> Response:
    return render(request, "upcoming", changes=paged(ledger.upcoming(), page))


@router.get("/roots/{root}")
def root(request: Request, ledger: TheLedger, known: Known, root: str, on: str = "", held_on: str = "") -> Response:
    name, day = root_of(root), str(understood(on) or on.strip() or today())
    present = time_of_head(ledger)
    explanation, no_answer, lineage, timeline, trail, drawing = None, None, None, [], [], None
    with suppress(NoAnswer):
        trail = ledger.audit(name, limit=PAGE_SIZE + 1, **known)
    with suppress(NoAnswer):
        lineage, timeline = ledger.lineage(name, **known), ledger.timeline(name, **known)
        drawing = drawings.svg(
            lineage,
            lambda each: address(f"/roots/{each}", on=on, **known),
            lambda each: address(f"/memos/{each}", **known),
        )
    try:
        explanation = ledger.explain(name, day, held_on=held_on.strip() or None, **known)
    except (NoAnswer, BadInput) as error:
        no_answer = error
    roots = dict.fromkeys([name, explanation.answer.root if explanation else name])
    findings = {finding.id: finding for each in roots for finding in ledger.review(root=each, **known)}
    return render(
        request,
        "root",
        400 if isinstance(no_answer, BadInput) else 200 if explanation or trail or findings else 404,
        root=name,
        on=day,
        held_on=understood(held_on) or held_on.strip(),
        present=present,
        explanation=explanation,
        no_answer=no_answer,
        lineage=lineage,
        drawing=drawing,
        timeline=timeline,
        stages=STAGES,
        tracks=tracks_of(timeline),
        findings=list(findings.values()),
        trail=trail[:PAGE_SIZE],
        more=len(trail) > PAGE_SIZE,
    )


@router.get("/audit")
def audit(request: Request, ledger: TheLedger, known: Known, after: int | None = None) -> Response:
    names = ("root", "memo", "actor", "kind", "since", "until")
    filters = {name: request.query_params.get(name, "").strip() or None for name in names}
    head, whole = ledger.checkpoint(), not any((*filters.values(), *known.values()))
    if after is None:
        after = max(0, head.position - PAGE_SIZE) if whole else 0
    found = ledger.audit(after=after, limit=PAGE_SIZE + 1, **filters, **known)
    return render(
        request,
        "audit",
        trail=found[:PAGE_SIZE],
        more=len(found) > PAGE_SIZE,
        after=after,
        # Only the whole trail has no holes in its positions, to step back by.
        earlier=max(0, after - PAGE_SIZE) if whole else None,
        filters=filters,
        kinds=EVENT_KINDS,
    )


@router.get("/verify")
def verify(request: Request, ledger: TheLedger) -> Response:
    return render(request, "verify", result=ledger.verify())
