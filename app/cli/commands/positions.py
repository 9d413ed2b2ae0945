"""Commands that carry positions through adjustments, and say what they are worth."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from occledger.cli import text
from occledger.cli.common import NEEDS_A_PERSON, answer, counted, opened, print_json, tell
from occledger.cli.destinations import destination, format_of
from occledger.cli.options import Csv, Db, Json, KnownOn, On, Output, RecordedAt, Root, example

if TYPE_CHECKING:
    from occledger.infra.brokers.rolled import PositionsSummary

commands = typer.Typer()

Prices = Annotated[
    list[str] | None, typer.Option("--price", metavar="X=P", help="The price of a security in the basket; repeatable.")
]


class DecimalMark(StrEnum):
    POINT = "point"
    COMMA = "comma"


class DateOrder(StrEnum):
    MDY = "mdy"
    DMY = "dmy"


class StrikeUnit(StrEnum):
    DOLLARS = "dollars"
    THOUSANDTHS = "thousandths"


@commands.command(
    epilog=example(
        "positions book.csv --held-on 2015-12-14 --on 2016-01-04",
        "positions book.xlsx --held-on 2015-12-14 --out rolled.xlsx",
    )
)
def positions(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A broker's file, or any table; - for input.")],
    held_on: Annotated[
        str | None,
        typer.Option("--held-on", metavar="DATE", help="The day at whose close they were held, unless the file says."),
    ] = None,
    on: On = None,
    net: Annotated[bool, typer.Option("--net", help="Sum the rows of each account and new symbol.")] = False,
    output: Output = None,
    as_csv: Csv = False,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The sheet of a workbook.")] = None,
    symbol_column: Annotated[str | None, typer.Option(metavar="HEADER", help="The column of symbols.")] = None,
    quantity_column: Annotated[str | None, typer.Option(metavar="HEADER", help="The column of quantities.")] = None,
    held_on_column: Annotated[str | None, typer.Option(metavar="HEADER", help="The column of days held.")] = None,
    decimal: Annotated[DecimalMark | None, typer.Option(help="The decimal mark, where 1.000 is ambiguous.")] = None,
    date_order: Annotated[DateOrder | None, typer.Option(help="The order, where 01/02/2020 is ambiguous.")] = None,
    encoding: Annotated[str | None, typer.Option(metavar="NAME", help="The code page, if not Unicode.")] = None,
    strikes: Annotated[StrikeUnit | None, typer.Option(help="The unit, where a strike of 7500 is ambiguous.")] = None,
    ignore_columns: Annotated[
        str | None, typer.Option(metavar="HEADERS", help="Columns not to read, with commas between.")
    ] = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Roll a file of positions from one day to another."""
    from occledger.infra.brokers.books import FileLayout

    with opened(db, as_json) as ledger:
        chosen = format_of(as_json, as_csv, output)
        layout = FileLayout(
            sheet=sheet,
            symbol_column=symbol_column,
            quantity_column=quantity_column,
            held_on_column=held_on_column,
            decimal=decimal.value if decimal else None,
            date_order=date_order.value if date_order else None,
            encoding=encoding,
            strikes=strikes.value if strikes else None,
            ignore_columns=ignore_columns,
        )
        with destination(output) as out:
            summary = ledger.write_positions(
                sys.stdin.buffer if file == "-" else file,
                out,
                chosen,
                held_on=held_on,
                on=on,
                name="standard input" if file == "-" else file,
                layout=layout,
                net=net,
                known_on=known_on,
                recorded_at=recorded_at,
            )
    if as_json and output is not None:
        print_json(summary)
    for line in _summary(summary, with_problems=chosen != "table"):
        tell(line)
    if summary.unresolved:
        raise typer.Exit(NEEDS_A_PERSON)


@commands.command(epilog=example("price AIV1 --on 2020-12-08 --price AIV=41.28"))
def price(
    root: Root,
    on: On = None,
    prices: Prices = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Work out a root's underlying price from its components."""
    with opened(db, as_json) as ledger:
        found = ledger.price(root, on, prices, known_on=known_on, recorded_at=recorded_at)
    answer(found, as_json, text.valuation.price)


@commands.command(
    epilog=example(
        "exercise .AIV1201218C40 --on 2020-12-08 --contracts 10 --price AIV=41.28",
        "exercise .QLMB240920P40 --held-on 2024-05-31 --on 2024-07-01 --contracts -2 --premium 3.00",
    )
)
def exercise(
    symbol: Annotated[str, typer.Argument(metavar="SYMBOL", help="An option symbol, as it traded on that day.")],
    on: On = None,
    held_on: Annotated[
        str | None,
        typer.Option("--held-on", metavar="DATE", help="The symbol, contracts and premium are those of this day."),
    ] = None,
    contracts: Annotated[int, typer.Option("--contracts", metavar="N", help="How many; below zero if written.")] = 1,
    premium: Annotated[
        str | None, typer.Option("--premium", metavar="P", help="The premium paid or received, as it was quoted.")
    ] = None,
    prices: Prices = None,
    known_on: KnownOn = None,
    recorded_at: RecordedAt = None,
    db: Db = None,
    as_json: Json = False,
) -> None:
    """Show what an exercise pays and brings, and what it is worth."""
    with opened(db, as_json) as ledger:
        found = ledger.exercise(
            symbol, on, contracts, prices, held_on=held_on, premium=premium, known_on=known_on, recorded_at=recorded_at
        )
    answer(found, as_json, text.valuation.exercise)


def _summary(summary: "PositionsSummary", with_problems: bool) -> Iterator[str]:
    from occledger.infra.brokers.layout import GENERAL_TABLE

    if with_problems:
        yield from (problem.message for problem in summary.problems)
        if more := summary.unresolved - len(summary.problems):
            yield f"and {more:,} more, each marked in its row"
    if summary.guessed_encoding:
        yield f"The file is not Unicode, and was read as {summary.guessed_encoding}; --encoding names another."
    passed = ", ".join(f"{what} {rows:,}" for what, rows in summary.passed_over.items())
    # A plain table of which every row was read needs no word.
    if passed or summary.layout != GENERAL_TABLE:
        yield f"Layout: {summary.layout}{passed and '. Passed over: '}{passed}"
    counts = ", ".join(f"{rows:,} {status.replace('_', ' ')}" for status, rows in summary.statuses.items())
    warned = f"; {summary.warned:,} with warnings" if summary.warned else ""
    netted = "" if summary.netted_to is None else f"; netted to {summary.netted_to:,}"
    yield f"{counted(summary.rows, 'row')}{counts and ': '}{counts}{warned}{netted}"
