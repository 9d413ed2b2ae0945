"""Routes that find a root, and ask about it."""

from typing import Annotated, Literal

from fastapi import Path, Query, Response

from occledger.infra.reports.drawings import FORMATS
from occledger.ledger.queries.search import Matches
from occledger.projections.answers.changes import MasterChanges
from occledger.projections.answers.deliverables import Deliverable
from occledger.projections.answers.exercises import Exercise
from occledger.projections.answers.lineage import Lineage
from occledger.projections.answers.valuation import UnderlyingPrice
from occledger.projections.audit.differences import Difference
from occledger.projections.audit.explanations import Explanation
from occledger.projections.history.records import Entry
from occledger.web.api.description import api, json_response
from occledger.web.api.parameters import HeldOn, Known, On, Root, day_query, time_query
from occledger.web.exchange import MEDIA_TYPES, TheLedger

Prices = Annotated[list[str], Query(default_factory=list, description="A ticker and its price: AIV=41.28. Repeatable.")]


@api.route("GET", "/search", "Find roots and memos, or list every memo")
def search(
    ledger: TheLedger, known: Known, q: str = "", status: str | None = None, page: int = 1, page_size: int = 50
) -> Matches:
    return ledger.search(q, status=status, page=page, page_size=page_size, **known)


@api.route("GET", "/roots/{root}/deliverable", "What one contract delivers on a day")
def deliverable(ledger: TheLedger, root: Root, known: Known, on: On = None, held_on: HeldOn = None) -> Deliverable:
    return ledger.deliverable(root, on, held_on=held_on, **known)


@api.route("GET", "/roots/{root}/explain", "The memo and the words behind each value of a deliverable")
def explain(ledger: TheLedger, root: Root, known: Known, on: On = None, held_on: HeldOn = None) -> Explanation:
    return ledger.explain(root, on, held_on=held_on, **known)


@api.route("GET", "/roots/{root}/diff", "What changed in an answer between two dates of knowledge")
def diff(
    ledger: TheLedger,
    root: Root,
    known: Known,
    on: On = None,
    held_on: HeldOn = None,
    from_known_on: Annotated[str | None, day_query("Before: the memos published by this day.")] = None,
    from_recorded_at: Annotated[str | None, time_query("Before: what the ledger had recorded by then.")] = None,
) -> Difference:
    return ledger.diff(
        root, on, held_on=held_on, from_known_on=from_known_on, from_recorded_at=from_recorded_at, **known
    )


@api.route("GET", "/roots/{root}/timeline", "The stages of every action in a root's chain")
def timeline(ledger: TheLedger, root: Root, known: Known) -> list[Entry]:
    return ledger.timeline(root, **known)


@api.route(
    "GET",
    "/roots/{root}/lineage",
    "The roots born from one class, and which became which",
    gives=Lineage,
    files=(*FORMATS,),
)
def lineage(
    ledger: TheLedger, root: Root, known: Known, format: Literal["json", "dot", "mermaid", "svg"] = "json"
) -> Response:
    found = ledger.lineage(root, **known)
    if format == "json":
        return json_response(found)
    return Response(FORMATS[format](found) + "\n", media_type=MEDIA_TYPES[format])


@api.route("GET", "/roots/{root}/price", "The price of a root's underlying")
def price(ledger: TheLedger, root: Root, known: Known, price: Prices, on: On = None) -> UnderlyingPrice:
    return ledger.price(root, on, price, **known)


@api.route("GET", "/options/{symbol}/exercise", "What an exercise pays and brings")
def exercise(
    ledger: TheLedger,
    symbol: Annotated[str, Path(description="An option symbol.", examples=["DHC1200221C00007500"])],
    known: Known,
    price: Prices,
    on: On = None,
    contracts: Annotated[int, Query(description="Below zero for the writer.")] = 1,
    held_on: HeldOn = None,
    premium: Annotated[str | None, Query(description="The premium as it was quoted.", examples=["3.90"])] = None,
) -> Exercise:
    return ledger.exercise(symbol, on, contracts, price, held_on=held_on, premium=premium, **known)


@api.route("GET", "/changes", "Each root whose terms changed since a cursor, before and after")
def changes(
    ledger: TheLedger, after: Annotated[str | None, Query(description="The cursor of the last answer.")] = None
) -> MasterChanges:
    return ledger.changes(after)
