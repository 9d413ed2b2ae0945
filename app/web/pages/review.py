"""The review queue: findings, and memos to upload."""

from collections import Counter
from itertools import groupby

from fastapi import APIRouter, Request, Response

from occledger.ledger.arguments import root_of, today
from occledger.projections.findings.order import by_memo, subject_of
from occledger.web.exchange import Actor, Author, TheLedger
from occledger.web.forms import Posted
from occledger.web.memory import TheCachedLists, TheUploads
from occledger.web.pages.rendering import address, go_to, paged, render

router = APIRouter()

_FILES_LISTED = 500
_TO_CORRECT = ("memo_held", "memo_conflict", "stray_copy")
_OUTCOMES = ("refused", "needs_review", "recorded", "duplicate")


@router.get("/review")
def review(
    request: Request,
    lists: TheCachedLists,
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
    every = lists.findings(export.content if export else None)
    listed = [each for each in every if bool(each.acknowledgement) == acknowledged and name in (None, *each.roots)]
    findings, just_done = paged(by_memo(each for each in listed if code in ("", each.code)), page), done.split()
    return render(
        request,
        "review",
        findings=findings,
        groups=[list(group) for _, group in groupby(findings.items, subject_of)],
        on=today(),
        inbox=request.app.state.inbox,
        codes=Counter(each.code for each in listed),
        acknowledged=acknowledged,
        export=export,
        comparison=lists.comparison(export.content) if export else None,
        done=[each for each in every if each.id in just_done and each.acknowledgement],
    )


@router.get("/review/next")
def next_in_queue(lists: TheCachedLists, after: str = "") -> Response:
    """The form of the most urgent memo that waits to be corrected, other than the one just done; else the queue."""
    waiting = (each.memo_id for each in lists.findings() if each.code in _TO_CORRECT and not each.acknowledgement)
    memo_id = next((each for each in waiting if each != after), None)
    return go_to(f"/memos/{memo_id}/correct" if memo_id else "/review")


@router.get("/review/missing")
def missing(
    request: Request, lists: TheCachedLists, uploads: TheUploads, actor: Actor, index: str, page: int = 1
) -> Response:
    export = uploads.fetch(actor, index)
    comparison = lists.comparison(export.content)
    return render(request, "missing", export=export, comparison=comparison, memos=paged(comparison.memos, page))


@router.post("/review/index")
def compare_with_index(lists: TheCachedLists, uploads: TheUploads, actor: Actor, form: Posted) -> Response:
    export = form.chosen()[0]
    # A file that is refused is not kept.
    lists.findings(export.content)
    return go_to(address("/review", index=uploads.keep(actor, export)))


@router.post("/findings/{finding}/acknowledge")
def acknowledge(
    request: Request,
    ledger: TheLedger,
    lists: TheCachedLists,
    uploads: TheUploads,
    author: Author,
    finding: str,
    form: Posted,
    index: str = "",
) -> Response:
    """The parameters of its address are those of the list to return to."""
    export = uploads.fetch(author, index).content if index else None
    reason, root = form.get("reason") or "", form.get("root")
    found = lists.acknowledge(lambda: ledger.acknowledge(finding, reason=reason, root=root, index=export, actor=author))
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
    report = ledger.ingest_files(((each.name, each.content) for each in form.chosen()), actor=author)
    files = sorted(report.files, key=lambda x: _OUTCOMES.index(x.outcome))
    counts = Counter(each.outcome for each in files)
    return render(request, "ingested", files=files[:_FILES_LISTED], counts=counts)


@router.post("/roots/{root}/cancel")
def cancel(ledger: TheLedger, author: Author, root: str, form: Posted) -> Response:
    reason = form.get("reason") or ""
    ledger.cancel(root, reason=reason, memo=form.get("memo"), known_on=form.get("known_on"), actor=author)
    return go_to(f"/roots/{root_of(root)}")
