"""Where a command that makes a table or a file writes it, and in which format."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import IO, TYPE_CHECKING

from occledger.cli.common import answer
from occledger.domain.errors import BadInput

if TYPE_CHECKING:
    from occledger.infra.brokers.rolled import Format

_BY_SUFFIX: dict[str, "Format"] = {".csv": "csv", ".xlsx": "xlsx", ".json": "json"}
_IN_MEMORY = 8 << 20


def format_of(as_json: bool, as_csv: bool, output: str | None) -> "Format":
    if as_json and as_csv:
        raise BadInput("choose --json or --csv, not both")
    asked: Format | None = "json" if as_json else "csv" if as_csv else None
    if output is None:
        return asked or "table"
    named = _BY_SUFFIX.get(PurePath(output).suffix.lower())
    if asked and named and asked != named:
        raise BadInput(f"--{asked} does not go with a file named {output}")
    if chosen := asked or named:
        return chosen
    raise BadInput(f"out: end {output!r} in .csv, .xlsx or .json, or add --csv or --json")


@contextmanager
def destination(output: str | None) -> Iterator[IO[bytes]]:
    """All or nothing: half a book, cut short by a fault in its file, would pass for a whole one down a pipe."""
    if output is not None:
        from occledger.infra.files.outputs import new_file
        from occledger.infra.sheets.excel_csv import mark_for_excel

        with new_file(output) as file:
            yield file
            if PurePath(output).suffix.lower() == ".csv":
                mark_for_excel(file)
        return
    import shutil
    import tempfile

    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as held:
        try:
            yield held
        except OSError as error:
            raise BadInput(f"cannot hold the output in a temporary file ({error.strerror}): use --out") from None
        held.seek(0)
        sys.stdout.flush()
        shutil.copyfileobj(held, sys.stdout.buffer, 1 << 20)
        sys.stdout.buffer.flush()


def hand_over(content: bytes, file: str, as_json: bool, **about: str) -> None:
    """Writes to a new file, or to standard output for `-`."""
    from occledger.infra.files.outputs import new_file

    if file != "-":
        with new_file(file) as out:
            out.write(content)
        say_written(file, as_json, **about)
    elif as_json:
        raise BadInput("with --json, name a file to write")
    else:
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()


def say_written(file: str, as_json: bool, **about: str) -> None:
    answer({"file": file.encode(errors="replace").decode(), **about}, as_json, lambda _: [f"Wrote {file}"])
