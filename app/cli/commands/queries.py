"""Commands that find a root, and ask about it."""

from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli import text
from occledger.cli.common import NEEDS_A_PERSON, answer, opened, say, table, tell, warning_lines
from occledger.cli.options import Db, HeldOn, Json, KnownOn, On, RecordedAt, Root, example
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.ledger.queries.search import Matches

commands = typer.Typer()


class Drawing(StrEnum):
    DOT = "dot"
    MERMAID = "mermaid"
    SVG = "svg"


@commands.command(
    epilog=example("deliverable DHC1 --on 2020-01-02", "deliverable SNH --held-on 2015-12-14 --on 2016-01-04")
)
def deliverable(
    root: Root,
    on: On = None,
    held_on: HeldOn = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show what one contract delivers on a day."""
    with opened(db, as_json) as ledger:
        found = ledger.deliverable(root, on, held_on=held_on, known_on=known_on, recorded_at=recorded_at)
    answer(found, as_json, text.terms.deliverable)


@commands.command(epilog=example("timeline AIV1"))
def timeline(
    root: Root, known_on: KnownOn = None, recorded_at: RecordedAt = None, db: Db = None, as_json: Json = False
) -> None:
    """List the stages of every action in a root's chain."""
    with opened(db, as_json) as ledger:
        answer(ledger.timeline(root, known_on=known_on, recorded_at=recorded_at), as_json, text.terms.timeline)


@commands.command(epilog=example("lineage SNH", "lineage SNH --format svg > snh.svg"))
def lineage(
    root: Root,
    drawing: Annotated[Drawing | None, typer.Option("--format", help="Write a drawing instead.")] = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show a class's roots, and which became which."""
    with opened(db, as_json) as ledger:
        if drawing and as_json:
            raise BadInput("give --format or --json, not both")
        found = ledger.lineage(root, known_on=known_on, recorded_at=recorded_at)
    if drawing:
        from occledger.infra.reports.drawings import FORMATS

        say([FORMATS[drawing](found)])
        for line in warning_lines(found.warnings):
            tell(line)
    else:
        answer(found, as_json, text.terms.lineage)


@commands.command(epilog=example("search SNH", "search senior housing", "search --status needs_review"))
def search(
    query: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[QUERY]...", help="A root, option symbol, CUSIP, memo number, file name, or any words."
        ),
    ] = None,
    status: Annotated[
        str | None, typer.Option("--status", metavar="STATUS", help="read, notice, needs_review, conflict or void.")
    ] = None,
    page: Annotated[int, typer.Option("--page", metavar="N", help="The page of memos to show.")] = 1,
    page_size: Annotated[int, typer.Option("--page-size", metavar="N", help="Memos on a page.")] = 50,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Find roots and memos, or list every memo."""
    with opened(db, as_json) as ledger:
        words = " ".join(query or ())
        found = ledger.search(
            words, status=status, page=page, page_size=page_size, known_on=known_on, recorded_at=recorded_at
        )
    answer(found, as_json, _matches)
    if found.query and not (found.total or found.roots):
        raise typer.Exit(NEEDS_A_PERSON)


def _matches(found: "Matches") -> Iterator[str]:
    from occledger.domain.basket import describe_basket

    if found.roots:
        today = (
            (each.root, each.reason or describe_basket(each.deliverable) + " (assumed)" * (each.state != "memo"))
            for each in found.roots
        )
        yield from table(("Root", "Today"), today)
        yield from warning_lines(dict.fromkeys(warning for each in found.roots for warning in each.warnings))
        yield ""
    if found.memos:
        rows = (
            (f"#{memo.number}" if memo.number else memo.id, memo.date, memo.status.replace("_", " "), memo.subject)
            for memo in found.memos
        )
        header, *lines = table(("Memo", "Date", "Status", "Subject"), rows)
        excerpts = {each.memo_id: each for each in found.excerpts}
        yield header
        for memo, line in zip(found.memos, lines, strict=True):
            yield line
            if each := excerpts.get(memo.id):
                yield f"  {each.file}, line {each.line}: {each.text}" if each.line else f"  file {each.file}"
    if not found.total:
        yield "No memo matches."
    elif found.pages > 1 or not found.memos:
        yield f"Page {found.page} of {found.pages:,}; {found.total:,} memos in all."
    if found.suggestions:
        yield f"Did you mean {' or '.join(found.suggestions)}?"
