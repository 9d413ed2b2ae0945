"""The ledger, output and exit codes that the commands share. Imports stay light here, so that `--help` is quick."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

import typer

from occledger.domain.errors import BadInput, DatabaseError, LedgerError

if TYPE_CHECKING:
    from occledger.domain.reading import Problem
    from occledger.ledger import Ledger

NEEDS_A_PERSON = 1
BAD_USAGE = 2

_T = TypeVar("_T")

# Text from a memo or a file name must not steer the terminal.
_CONTROLS = dict.fromkeys((*range(9), *range(11, 32), *range(127, 160)), "\ufffd")


@contextmanager
def opened(db: str | None, as_json: bool = False, actor: str | None = None) -> Iterator["Ledger"]:
    """The ledger for one command. Its errors become a message and an exit code."""
    from occledger.ledger import Ledger

    try:
        with Ledger(db, actor=actor) as ledger:
            yield ledger
    except LedgerError as error:
        from occledger.ledger.json_output import error_json

        is_bad_usage = isinstance(error, BadInput | DatabaseError)
        if as_json:
            print_json(error_json(error))
        tell(f"{'error' if is_bad_usage else error.code}: {error}")
        if hint := getattr(error, "hint", None):
            tell(f"hint: {hint}")
        if not as_json:
            for line in warning_lines(getattr(error, "warnings", ())):
                tell(line)
        raise typer.Exit(BAD_USAGE if is_bad_usage else NEEDS_A_PERSON) from None


def answer(value: _T, as_json: bool, in_words: Callable[[_T], Iterable[str]]) -> None:
    if as_json:
        print_json(value)
    else:
        say(in_words(value))


def print_json(value: object) -> None:
    import msgspec

    sys.stdout.flush()
    sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(value)) + b"\n")
    sys.stdout.buffer.flush()


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(line.translate(_CONTROLS))


def tell(message: str) -> None:
    """Progress and messages go to standard error."""
    print(message.translate(_CONTROLS), file=sys.stderr)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    cells = [list(header), *(["" if cell is None else " ".join(str(cell).split("\n")) for cell in row] for row in rows)]
    widths = [max(len(row[column]) for row in cells) for column in range(len(header))]
    for row in cells:
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def labelled(label: str, lines: Iterable[str]) -> Iterator[str]:
    for place, line in enumerate(lines):
        yield f"  {'' if place else label:<12} {line}"


def one_line(text: str) -> str:
    return " ".join(text.split())


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def warning_lines(warnings: Iterable["Problem"]) -> Iterator[str]:
    return (f"warning: {warning.message}" for warning in warnings)
