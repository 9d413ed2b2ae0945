"""Commands that show who did what, and where an answer comes from."""

import sys
from typing import Annotated

import typer

from occledger.cli import text
from occledger.cli.common import answer, opened, say
from occledger.cli.destinations import destination, format_of, hand_over, say_written
from occledger.cli.options import Actor, Csv, Db, HeldOn, Json, KnownOn, Memo, On, Output, RecordedAt, Root, example
from occledger.domain.errors import BadInput

commands = typer.Typer()


@commands.command(epilog=example("audit DHC1", "audit --kind corrected,voided --since 2024-01-01 -o changes.xlsx"))
def audit(
    root: Annotated[
        str | None, typer.Argument(metavar="[ROOT]", help="Only the events that concern this root.")
    ] = None,
    memo: Annotated[str | None, typer.Option("--memo", metavar="MEMO", help="Only those of this memo.")] = None,
    actor: Annotated[str | None, typer.Option("--actor", metavar="NAME", help="Only those of this actor.")] = None,
    kind: Annotated[
        list[str] | None, typer.Option("--kind", metavar="EVENT", help="Only these kinds, such as memo_corrected.")
    ] = None,
    since: Annotated[str | None, typer.Option("--since", metavar="TIME", help="Recorded from then (UTC).")] = None,
    until: Annotated[str | None, typer.Option("--until", metavar="TIME", help="Recorded through then (UTC).")] = None,
    after: Annotated[int | None, typer.Option("--after", metavar="POSITION", help="Start after this event.")] = None,
    limit: Annotated[
        int | None, typer.Option("--limit", metavar="N", min=0, max=sys.maxsize, help="At most so many events.")
    ] = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
    as_csv: Csv = False,
    output: Output = None,
) -> None:
    """List events: what changed, when, by whom and why."""
    from contextlib import closing
    from itertools import chain, islice

    from occledger.infra.reports.records import AUDIT

    with opened(db, as_json) as ledger:
        chosen = format_of(as_json, as_csv, output)
        found = ledger.iter_audit(
            root,
            memo=memo,
            actor=actor,
            kind=",".join(kind) if kind else None,
            since=since,
            until=until,
            known_on=known_on,
            recorded_at=recorded_at,
            after=after,
        )
        with closing(found):
            # A bad filter must fail before anything is printed.
            records = islice(chain(list(islice(found, 1)), found), limit)
            if chosen == "table":
                say(text.trail.audit(records))
            else:
                with destination(output) as out:
                    AUDIT.write(out, chosen, records)
    if output is not None:
        say_written(output, as_json)


@commands.command(epilog=example("show 46275", "show 46275 --original 46275.pdf"))
def show(
    memo: Memo,
    original: Annotated[
        str | None,
        typer.Option(
            "--original", metavar="FILE", help="Write the memo's original bytes to a new file, or - to print."
        ),
    ] = None,
    copy: Annotated[
        str | None, typer.Option("--copy", metavar="SHA256", help="With --original: which of several copies.")
    ] = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show a memo's reading and history, or save its original."""
    with opened(db, as_json) as ledger:
        if original is None:
            if copy is not None:
                raise BadInput("--copy goes with --original")
            answer(ledger.show(memo, known_on=known_on, recorded_at=recorded_at), as_json, text.trail.memo_record)
        else:
            file = ledger.original(memo, copy, known_on=known_on, recorded_at=recorded_at)
            hand_over(file.content, original, as_json, name=file.name, sha256=file.sha256)


@commands.command(epilog=example("explain DHC1 --on 2020-01-02"))
def explain(
    root: Root,
    on: On = None,
    held_on: HeldOn = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Quote the memo behind each value of a deliverable."""
    with opened(db, as_json) as ledger:
        found = ledger.explain(root, on, held_on=held_on, known_on=known_on, recorded_at=recorded_at)
    answer(found, as_json, text.trail.explanation)


@commands.command(
    epilog=example("diff ZNTH1 --on 2024-06-05 --from 2024-06-05", "diff DHC1 --from-recorded-at 2025-03-31")
)
def diff(
    root: Root,
    on: On = None,
    from_known_on: Annotated[
        str | None,
        typer.Option("--from", "--from-known-on", metavar="DATE", help="Before: the memos published by this day."),
    ] = None,
    known_on: Annotated[
        str | None, typer.Option("--to", "--known-on", metavar="DATE", help="After: likewise. [default: all]")
    ] = None,
    from_recorded_at: Annotated[
        str | None,
        typer.Option("--from-recorded-at", metavar="TIME", help="Before: what the ledger had recorded by then (UTC)."),
    ] = None,
    recorded_at: Annotated[
        str | None,
        typer.Option("--to-recorded-at", "--recorded-at", metavar="TIME", help="After: likewise. [default: now]"),
    ] = None,
    held_on: HeldOn = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show how an answer changed as more became known."""
    with opened(db, as_json) as ledger:
        found = ledger.diff(
            root,
            on,
            from_known_on=from_known_on,
            from_recorded_at=from_recorded_at,
            held_on=held_on,
            known_on=known_on,
            recorded_at=recorded_at,
        )
    answer(found, as_json, text.trail.difference)


@commands.command(epilog=example("evidence DHC1 --on 2020-01-02 -o dhc1.zip"))
def evidence(
    root: Root,
    out: Annotated[
        str | None, typer.Option("--out", "-o", metavar="FILE", help="A new file. [default: ROOT-evidence.zip]")
    ] = None,
    on: On = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    actor: Actor = None,
    as_json: Json = False,
) -> None:
    """Write one zip for an examiner. It holds a report, the events and the originals."""
    from occledger.ledger.arguments import root_of

    with opened(db, as_json, actor) as ledger:
        out = f"{root_of(root)}-evidence.zip" if out is None else out
        if out == "-":
            raise BadInput("name a file for the zip")
        pack = ledger.evidence(root, out, on=on, known_on=known_on, recorded_at=recorded_at)
    answer(pack, as_json, lambda _: text.trail.evidence(out, pack))
