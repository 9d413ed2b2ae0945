"""Commands that show who did what, and where an answer comes from."""

import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli.common import Actor, Db, Json, KnownOn, On, RecordedAt, Root, answer, example, opened, say
from occledger.cli.queries import HeldOn
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.projections.trail import AuditRecord

commands = typer.Typer()

Memo = Annotated[str, typer.Argument(metavar="MEMO", help="A memo's number, or the id of one that has none.")]


@commands.command(epilog=example("audit DHC1", "audit --kind corrected,voided --since 2024-01-01 --csv > changes.csv"))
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
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
) -> None:
    """List events: what changed, when, by whom and why."""
    from contextlib import closing
    from itertools import chain, islice

    from occledger.cli import trail_words

    with opened(db, as_json) as ledger:
        if as_json and as_csv:
            raise BadInput("choose --json or --csv, not both")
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
            if as_json:
                _print_json_list(records)
            elif as_csv:
                _print_csv(records)
            else:
                say(trail_words.audit(records))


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
    """Show a memo's reading, checks and history, or return its original."""
    from occledger.cli import trail_words

    with opened(db, as_json) as ledger:
        if original is None:
            if copy is not None:
                raise BadInput("--copy goes with --original")
            answer(ledger.show(memo, known_on=known_on, recorded_at=recorded_at), as_json, trail_words.dossier)
        else:
            file = ledger.original(memo, copy, known_on=known_on, recorded_at=recorded_at)
            hand_over(file.content, original, as_json, {"name": file.name, "sha256": file.sha256})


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
    """Show the memo and the words behind each value of a deliverable."""
    from occledger.cli import trail_words

    with opened(db, as_json) as ledger:
        found = ledger.explain(root, on, held_on=held_on, known_on=known_on, recorded_at=recorded_at)
    answer(found, as_json, trail_words.explanation)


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
    """Show what changed in an answer between two dates of knowledge."""
    from occledger.cli import trail_words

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
    answer(found, as_json, trail_words.difference)


@commands.command(epilog=example("evidence DHC1 --on 2020-01-02 --out dhc1.zip"))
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
    """Write one zip for an examiner: report, events, originals and manifest."""
    from occledger.arguments import root_of

    with opened(db, as_json, actor) as ledger:
        out = f"{root_of(root)}-evidence.zip" if out is None else out
        pack = ledger.evidence(root, out, on=on, known_on=known_on, recorded_at=recorded_at)
    lines = [f"Wrote {out}: {pack.events} events, {pack.originals} originals", f"Head: {pack.head.hash}"]
    answer(pack, as_json, lambda _: [*lines, f"Manifest: {pack.manifest}"])


def hand_over(content: bytes, file: str, as_json: bool, about: dict[str, str]) -> None:
    """Writes to a new file, or to standard output for `-`."""
    from occledger.infra.outputs import new_file

    if file != "-":
        with new_file(file) as out:
            out.write(content)
        answer({"file": file.encode(errors="replace").decode(), **about}, as_json, lambda _: [f"Wrote {file}"])
    elif as_json:
        raise BadInput("with --json, name a file to write")
    else:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()


def _print_json_list(records: Iterable["AuditRecord"]) -> None:
    import msgspec

    write = sys.stdout.buffer.write
    write(b"[")
    for place, record in enumerate(records):
        write((b",\n" if place else b"\n") + msgspec.json.encode(record))
    write(b"\n]\n")
    sys.stdout.buffer.flush()


def _print_csv(records: Iterable["AuditRecord"]) -> None:
    import io

    from msgspec.structs import astuple

    from occledger.infra.sheets.writing import write_csv
    from occledger.projections.trail import AuditRecord, moment_in_words

    rows = ((each.position, moment_in_words(each.recorded_at), *astuple(each)[2:]) for each in records)
    out = io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8", newline="")
    try:
        write_csv(out, AuditRecord.__struct_fields__, rows)
    finally:
        out.detach()
