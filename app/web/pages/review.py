"""The review queue: findings, and memos to upload."""

from collections import Counter
from itertools import groupby

from fastapi import APIRouter, Request, Response

from occledger.ledger import acknowledged_among, review_page
from occledger.ledger.arguments import root_of, today
from occledger.ledger.queries.review import Selection
from occledger.projections.findings.finding import Finding
from occledger.projections.findings.order import subject_of
from occledger.web.display.rendering import address, go_to, page_of, paged, render
from occledger.web.exchange import Actor, Author, TheLedger
from occledger.web.forms import Posted
from occledger.web.memory import TheUploads

router = APIRouter()

_FILES_LISTED = 500
_TO_CORRECT = ("memo_held", "memo_conflict", "stray_copy")
_OUTCOMES = ("refused", "needs_review", "recorded", "duplicate")


@router.get("/review")
def review(
    request: Request,
    ledger: TheLedger,
    uploads: TheUploads,
    actor: Actor,
    code: str = "",
    root: str = "",
    acknowledged: bool = False,
    index: str = "",
    done: str = "",
    page: int = 1,
) -> Response:
    export, name = uploads.fetch(actor, index) if index else None, root_of(root) if root.strip() else None
    content, codes = export.content if export else None, Counter[str]()

    def fetch(start: int, end: int) -> tuple[list[Finding], int]:
        nonlocal codes
        wanted = Selection(acknowledged, name, [code] if code else (), by_memo=True, skip=start)
        found, codes = review_page(ledger, wanted, end, content)
        return found, codes[code] if code else codes.total()

    findings = page_of(fetch, page)
    return render(
        request,
        "review",
        findings=findings,
        groups=[list(group) for _, group in groupby(findings.items, subject_of)],
        on=today(),
        inbox=request.app.state.inbox,
        codes=codes,
        acknowledged=acknowledged,
        export=export,
        comparison=ledger.compare_index(export.content) if export else None,
        done=acknowledged_among(ledger, done.split(), content),
    )


@router.get("/review/next")
def next_in_queue(ledger: TheLedger, after: str = "") -> Response:
    """The form of the most urgent memo that waits to be corrected, other than the one just done; else the queue."""
    limit, memo_id, is_more = 5, None, True
    while is_more and memo_id is None:
        waiting = review_page(ledger, Selection(codes=_TO_CORRECT), limit).findings
        memo_id = next((each.memo_id for each in waiting if each.memo_id != after), None)
        limit, is_more = 10 * limit, len(waiting) == limit
    return go_to(f"/memos/{memo_id}/correct" if memo_id else "/review")


@router.get("/review/missing")
def missing(
    request: Request, ledger: TheLedger, uploads: TheUploads, actor: Actor, index: str, page: int = 1
) -> Response:
    export = uploads.fetch(actor, index)
    comparison = ledger.compare_index(export.content)
    return render(request, "missing", export=export, comparison=comparison, memos=paged(comparison.memos, page))


@router.post("/review/index")
def compare_with_index(ledger: TheLedger, uploads: TheUploads, actor: Actor, form: Posted) -> Response:
    export = form.chosen()[0]
    # A file that is refused is not kept.
    ledger.compare_index(export.content)
    return go_to(address("/review", index=uploads.keep(actor, export)))


@router.post("/findings/{finding}/acknowledge")
def acknowledge(
    request: Request,
    ledger: TheLedger,
    uploads: TheUploads,
    author: Author,
    finding: str,
    form: Posted,
    index: str = "",
) -> Response:
    """The parameters of its address are those of the list to return to."""
    export = uploads.fetch(author, index).content if index else None
    reason, root = form.get("reason") or "", form.get("root")
    found = ledger.acknowledge(finding, reason=reason, root=root, index=export, actor=author)
    return _back_to_the_list(request, [found.id])


@router.post("/review/acknowledge")
def acknowledge_several(
    request: Request, ledger: TheLedger, uploads: TheUploads, author: Author, form: Posted, index: str = ""
) -> Response:
    export = uploads.fetch(author, index).content if index else None
    ticked = [name.removeprefix("finding.") for name in form.fields if name.startswith("finding.")]
    found = ledger.acknowledge_all(ticked, reason=form.get("reason") or "", index=export, actor=author)
    return _back_to_the_list(request, [each.id for each in found])


def _back_to_the_list(request: Request, done: list[str]) -> Response:
    view = {name: request.query_params.get(name) for name in ("code", "root", "index", "page")}
    return go_to(address("/review", **view, done=" ".join(done)))


@router.post("/ingest")
def ingest(request: Request, ledger: TheLedger, author: Author, form: Posted) -> Response:
    report = ledger.ingest_files(form.chosen(), actor=author)
    files = sorted(report.files, key=lambda x: _OUTCOMES.index(x.outcome))
    counts = Counter(each.outcome for each in files)
    return render(request, "ingested", files=files[:_FILES_LISTED], counts=counts)


@router.post("/roots/{root}/cancel")
def cancel(ledger: TheLedger, author: Author, root: str, form: Posted) -> Response:
    reason = form.get("reason") or ""
    ledger.cancel(root, reason=reason, memo=form.get("memo"), known_on=form.get("known_on"), actor=author)
    return go_to(f"/roots/{root_of(root)}")
