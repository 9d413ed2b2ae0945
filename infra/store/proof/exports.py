"""A whole ledger as one file of JSON Lines: a header, the events, the originals, and a line that ends it."""

import codecs
import gzip
import io
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import msgspec
from msgspec import Struct
from msgspec.structs import astuple
from sqlalchemy import Connection

from occledger.domain.errors import FileRefused, LedgerError, RuleBroken
from occledger.infra.files.batches import in_batches
from occledger.infra.files.outputs import new_file
from occledger.infra.files.user_files import open_input, refuse_ledger_file
from occledger.infra.store.database import schema
from occledger.infra.store.events import log, originals
from occledger.infra.store.events.log import Record
from occledger.infra.store.events.originals import Original
from occledger.infra.store.proof.chain import Chain, Checkpoint, Flaw
from occledger.infra.store.read_tables import replay

_BATCH_ROWS = 1000
_BATCH_BYTES = 8 << 20


class Transfer(Struct, frozen=True):
    """What an export or a restore moved."""

    events: int
    originals: int
    head: Checkpoint


class _Header(Struct, tag="occledger_export"):
    format: int


class _Event(Struct, tag="event"):
    position: int
    stream: str
    version: int
    topic: str
    # The very text that was hashed, and so a string and not an object.
    state: str
    hash: str


class _Original(Struct, tag="original"):
    sha256: str
    content: bytes
    text: str | None


class _End(Struct, tag="end"):
    events: int
    originals: int
    hash: str


Line = _Event | _Original | _End

_encode = msgspec.json.Encoder().encode
_decode = msgspec.json.Decoder(Line).decode


def write(connection: Connection, path: Path) -> Transfer:
    """The file appears complete or not at all. A ledger that could not be restored is not exported."""
    chain = Chain()

    def sound(flaws: Iterable[Flaw]) -> None:
        for flaw in flaws:
            raise RuleBroken(
                f"nothing was exported: {flaw.message.encode(errors='replace').decode()}; run `occledger verify`"
            )

    with _new_export(path) as file:
        file.write(_encode(_Header(schema.FORMAT_VERSION)) + b"\n")
        for record in log.every(connection):
            sound(chain.event(record))
            file.write(_encode(_Event(*record)) + b"\n")
        for original in originals.every(connection):
            sound(chain.original(original))
            file.write(_encode(_Original(*original)) + b"\n")
        sound(chain.end_of_originals())
        file.write(_encode(_End(chain.events, chain.originals, chain.head.hash)) + b"\n")
    return Transfer(chain.events, chain.originals, chain.head)


@contextmanager
def opened(path: Path) -> Iterator[Iterator[Line]]:
    """The lines after the header. A file that is no export is refused before any ledger is touched."""
    with ExitStack() as stack:
        refuse_ledger_file(path)
        with _refusing(path):
            file: Any = stack.enter_context(open_input(path))
            if file.peek(2).startswith(b"\x1f\x8b"):
                file = stack.enter_context(gzip.GzipFile(fileobj=file))
            text = stack.enter_context(io.TextIOWrapper(file, encoding_of(file.peek(4))))
            # A file of something else may have no line ends.
            start = enumerate(iter(lambda: text.readline(1000), ""), 1)
            number, first = next(((number, line) for number, line in start if line.strip()), (0, ""))
            try:
                version = msgspec.json.decode(first, type=_Header).format
            except msgspec.DecodeError:
                raise FileRefused(f"{path} is not a file that `occledger export` wrote") from None
        if not 1 <= version <= schema.FORMAT_VERSION:
            known = f"this release knows formats up to {schema.FORMAT_VERSION}"
            raise FileRefused(f"{path} is in format {version}, and {known}: upgrade occledger")
        yield _lines(path, text, number + 1)


def load(connection: Connection, lines: Iterable[Line], checkpoints: Sequence[Checkpoint]) -> Transfer:
    """Fills an empty ledger. The caller's transaction undoes it all if this raises."""
    chain = Chain(checkpoints)
    end = None
    for batch in in_batches(lines, lambda line: len(getattr(line, "content", b"")), _BATCH_ROWS, _BATCH_BYTES):
        records, contents = [], []
        for line in batch:
            if end or (isinstance(line, _Event) and chain.originals):
                raise FileRefused("nothing was restored: the lines of the export are out of order")
            if isinstance(line, _Event):
                records.append(Record(*astuple(line)))
                _refuse(chain.event(records[-1]))
            elif isinstance(line, _Original):
                contents.append(Original(*astuple(line)))
                _refuse(chain.original(contents[-1]))
            else:
                end = line
        schema.insert(connection, schema.events, records)
        originals.keep(connection, contents)
    if end is None:
        raise FileRefused("nothing was restored: the export is cut short, for its last line is missing")
    _refuse(chain.end_of_events())
    _refuse(chain.end_of_originals())
    if end != _End(chain.events, chain.originals, chain.head.hash):
        found = f"{chain.events} events and {chain.originals} originals"
        raise FileRefused(f"nothing was restored: the export's last line does not agree with its {found}")
    try:
        replay.rebuild(connection)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise FileRefused(f"nothing was restored: the export's events make no history ({error!r})") from None
    return Transfer(chain.events, chain.originals, chain.head)


def encoding_of(start: bytes) -> str:
    """JSON is UTF-8, but Windows editors mark it, and PowerShell's `>` writes UTF-16."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return "utf-16-be" if start[:1] == b"\0" else "utf-16-le" if start[1:2] == b"\0" else "utf-8-sig"


def _refuse(flaws: Iterable[Flaw]) -> None:
    for flaw in flaws:
        raise FileRefused(f"nothing was restored: in the export, {flaw.message}")


def _lines(path: Path, text: Iterable[str], start: int) -> Iterator[Line]:
    with _refusing(path):
        for number, line in enumerate(text, start):
            if not line.isspace():
                try:
                    yield _decode(line)
                except msgspec.DecodeError as error:
                    raise FileRefused(f"nothing was restored: line {number} of {path} is damaged ({error})") from None


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    try:
        yield
    except LedgerError:
        raise
    except UnicodeError:
        cause = "it is not text in UTF-8 or UTF-16"
        raise FileRefused(f"{path} is not a file that `occledger export` wrote, or was saved again: {cause}") from None
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise FileRefused(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None


@contextmanager
def _new_export(path: Path) -> Iterator[BinaryIO | gzip.GzipFile]:
    with new_file(path) as file:
        if path.suffix.lower() == ".gz":
            # Without a name or a time in it, one ledger always gives one file.
            with gzip.GzipFile("", "wb", 4, file, mtime=0) as packed:
                yield packed
        else:
            yield file
