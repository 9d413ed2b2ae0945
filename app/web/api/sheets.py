"""Routes that answer for many roots at once, as JSON or as a spreadsheet."""

from contextlib import closing
from pathlib import PurePath
from typing import Annotated

from fastapi import Depends, Query, Response

from occledger.infra.brokers.books import FileLayout
from occledger.infra.reports.records import MASTER, UPCOMING
from occledger.projections.answers.master import RootTerms, UpcomingChange
from occledger.projections.answers.positions import Position
from occledger.web.api.description import api
from occledger.web.api.parameters import SHEETS, Excel, Format, HeldOn, Known, Name, On, as_sheet
from occledger.web.exchange import TheLedger
from occledger.web.forms import OneFile


@api.route("POST", "/positions", "Roll a file of positions", takes=bytes, gives=list[Position], files=SHEETS)
def positions(
    ledger: TheLedger,
    file: OneFile,
    known: Known,
    layout: Annotated[FileLayout, Depends()],
    held_on: HeldOn = None,
    on: On = None,
    name: Name = None,
    format: Format = "json",
    excel: Excel = False,
    net: Annotated[bool, Query(description="Sum the rows of each account and new symbol.")] = False,
) -> Response:
    """It changes nothing. The header `X-Occledger-Unresolved` counts the rows that need a person.

    `X-Occledger-Layout` names the layout, and `X-Occledger-Passed-Over` counts the rows that hold no position.
    """
    called = name or file.name or "positions"
    response, summary = as_sheet(
        lambda out: ledger.write_positions(
            file.content, out, format, held_on=held_on, on=on, name=called, layout=layout, net=net, **known
        ),
        f"{PurePath(called).stem}-rolled",
        format,
        excel,
    )
    response.headers["X-Occledger-Unresolved"] = str(summary.unresolved)
    response.headers["X-Occledger-Layout"] = summary.layout
    response.headers["X-Occledger-Passed-Over"] = ", ".join(f"{what}={n}" for what, n in summary.passed_over.items())
    return response


@api.route("GET", "/master", "Every root's terms on a day, or through time", gives=list[RootTerms], files=SHEETS)
def master(
    ledger: TheLedger, known: Known, on: On = None, history: bool = False, format: Format = "json", excel: Excel = False
) -> Response:
    with closing(ledger.iter_master(on, history=history, **known)) as rows:
        return as_sheet(lambda out: MASTER.write(out, format, rows), "master", format, excel)[0]


@api.route("GET", "/upcoming", "Announced and anticipated changes", gives=list[UpcomingChange], files=SHEETS)
def upcoming(ledger: TheLedger, known: Known, on: On = None, format: Format = "json", excel: Excel = False) -> Response:
    changes = ledger.upcoming(on, **known)
    return as_sheet(lambda out: UPCOMING.write(out, format, changes), "upcoming", format, excel)[0]
