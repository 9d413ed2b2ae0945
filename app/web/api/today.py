"""The morning's digest, and the watch list. No route sends the digest: a client must not choose where it goes."""

from typing import Annotated

from fastapi import Query

from occledger.ledger.acts.watch import WatchReceipt
from occledger.ledger.queries.today import Today
from occledger.projections.answers.watched import Watch
from occledger.web.api.description import Act, api, decoded_act
from occledger.web.api.parameters import Body, DryRun, Known, Name, On, named
from occledger.web.exchange import Author, TheLedger
from occledger.web.forms import OneFile


class Symbols(Act):
    """Roots, tickers or option symbols."""

    roots: list[str]


@api.route("GET", "/today", "What takes effect, what arrived, and what needs a person")
def today(
    ledger: TheLedger,
    known: Known,
    on: On = None,
    watched: Annotated[bool, Query(description="Only what affects watched roots.")] = False,
    limit: Annotated[int | None, Query(description="List at most so many findings.")] = 50,
) -> Today:
    return ledger.today(on, watched=watched, limit=limit, **known)


@api.route("GET", "/watch", "The watch list")
def watch_list(ledger: TheLedger, known: Known) -> list[Watch]:
    return ledger.watch_list(**known)


@api.route("POST", "/watch/add", "Watch roots or tickers", takes=Symbols)
def watch_add(ledger: TheLedger, author: Author, body: Body, dry_run: DryRun = False) -> WatchReceipt:
    sent = decoded_act(body, Symbols, dry_run)
    return ledger.watch_add(sent.roots, dry_run=sent.dry_run, actor=author)


@api.route("POST", "/watch/positions", "Watch all that a positions file holds", takes=bytes)
def watch_positions(
    ledger: TheLedger, author: Author, file: OneFile, name: Name = None, dry_run: DryRun = False
) -> WatchReceipt:
    return ledger.watch_add(files=named([file], name), dry_run=dry_run, actor=author)


@api.route("POST", "/watch/remove", "Stop watching roots or tickers", takes=Symbols)
def watch_remove(ledger: TheLedger, author: Author, body: Body, dry_run: DryRun = False) -> WatchReceipt:
    sent = decoded_act(body, Symbols, dry_run)
    return ledger.watch_remove(sent.roots, dry_run=sent.dry_run, actor=author)
