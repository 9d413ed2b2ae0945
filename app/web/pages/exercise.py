"""Asks what an exercise pays and brings."""

from functools import partial

from fastapi import APIRouter, Request, Response

from occledger.domain.basket import securities
from occledger.domain.errors import BadInput
from occledger.ledger.arguments import contracts_of, today
from occledger.projections.answers.deliverables import NoAnswer
from occledger.web.display.rendering import render
from occledger.web.exchange import TheLedger
from occledger.web.forms import Form, Known

router = APIRouter()


@router.get("/exercise")
def exercise(request: Request, ledger: TheLedger, known: Known) -> Response:
    form = Form(dict(request.query_params), [])
    on, found, refusal = form.get("on") or str(today()), None, None
    tickers: tuple[str, ...] = ()
    if symbol := form.get("symbol"):
        try:
            contracts = contracts_of(form.get("contracts") or 1)
            ask = partial(
                ledger.exercise,
                symbol,
                on,
                contracts,
                held_on=form.get("held_on"),
                premium=form.get("premium"),
                **known,
            )
            # Only the answer says which securities need a price.
            found = ask()
            tickers = securities(found.deliverable)
            if prices := {each: price for each in tickers if (price := form.get(f"price.{each}"))}:
                found = ask(prices)
        except (BadInput, NoAnswer) as error:
            found, refusal = None, error
    return render(request, "exercise", on=on, found=found, refusal=refusal, tickers=tickers)
