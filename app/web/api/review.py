"""Routes that list what needs a person, and accept several findings at once."""

from typing import Annotated, Any

from fastapi import Depends, Query, Response

from occledger.projections.findings.comparison import IndexComparison
from occledger.projections.findings.finding import Finding
from occledger.web.api.description import Act, api, decoded_act, json_response
from occledger.web.api.parameters import Body, DryRun, Known, On
from occledger.web.exchange import Author, TheLedger
from occledger.web.forms import Files


async def _review_options(
    code: Annotated[list[str], Query(default_factory=list, description="Only findings of this kind. Repeatable.")],
    on: On = None,
    root: str | None = None,
    include_acknowledged: bool = False,
    cash_in_lieu_days: int | None = None,
    open_days: int | None = None,
    anticipated_days: int | None = None,
) -> dict[str, Any]:
    days = {"cash_in_lieu_days": cash_in_lieu_days, "open_days": open_days, "anticipated_days": anticipated_days}
    given = {name: value for name, value in days.items() if value is not None}
    return {"on": on, "root": root, "codes": code or None, "include_acknowledged": include_acknowledged, **given}


ReviewOptions = Annotated[dict[str, Any], Depends(_review_options)]


@api.route("GET", "/review", "What needs a person")
def review(ledger: TheLedger, options: ReviewOptions, known: Known) -> list[Finding]:
    return ledger.review(**options, **known)


@api.route("POST", "/review", "What needs a person, given an index of OCC's memos", takes=bytes, gives=list[Finding])
def review_with_index(ledger: TheLedger, index: Files, options: ReviewOptions, known: Known) -> Response:
    """The index is an export of OCC's memo search, or a saved copy of its feed.

    The headers `X-Occledger-Listed`, `-Present`, `-Missing` and `-Missing-Not-Tracked` count its memos.
    """
    files = [file.content for file in index]
    response = json_response(ledger.review(index=files, **options, **known))
    comparison = ledger.compare_index(files, options["on"], **known)
    for count in ("listed", "present", "missing", "missing_not_tracked"):
        response.headers[f"X-Occledger-{count.title().replace('_', '-')}"] = str(getattr(comparison, count))
    return response


@api.route("POST", "/review/missing", "Every memo that an index lists and the ledger lacks", takes=bytes)
def compare_index(ledger: TheLedger, index: Files, known: Known, on: On = None) -> IndexComparison:
    return ledger.compare_index([file.content for file in index], on, **known)


class SeveralFindings(Act):
    ids: list[str]
    reason: str


@api.route("POST", "/findings/acknowledge", "Accept several findings: all of them, or none", takes=SeveralFindings)
def acknowledge_all(ledger: TheLedger, author: Author, body: Body, dry_run: DryRun = False) -> list[Finding]:
    sent = decoded_act(body, SeveralFindings, dry_run)
    return ledger.acknowledge_all(sent.ids, reason=sent.reason, dry_run=sent.dry_run, actor=author)
