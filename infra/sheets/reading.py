"""Rows of text from a CSV file or a workbook. The content decides the form, never the file's name."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import IO

from occledger.domain.errors import BadInput, FileRefused
from occledger.infra.sheets.encodings import encoding_of

Row = tuple[int, list[str]]

_BLOCK = 1 << 16
# Where two fit equally well, the earlier is the less likely to occur within a cell.
_SEPARATORS = "\t;|,"
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t ]*[\r\n]*', re.IGNORECASE)
_FOREIGN_FORMS = (
    ((b"\xd0\xcf\x11\xe0",), "an old .xls workbook, or one with a password: save it as xlsx or CSV"),
    ((b"%PDF-", b"{\\rtf"), "a document, not a table: export the table as CSV or xlsx"),
    ((b"\x89PNG", b"\xff\xd8\xff", b"GIF8"), "an image, not a table"),
    ((b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ"), "an archive: unpack it first"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_ENDINGS = "\x1a\0"


@dataclass(frozen=True, slots=True)
class Sheet:
    """A CSV file, or one sheet of a workbook. Each call of `rows` starts again, and ends the pass before it."""

    rows: Callable[[], Iterator[Row]]
    title: str | None = None
    separator: str | None = None
    # The code page taken for a file that is not Unicode, and that does not say.
    guessed_encoding: str | None = None
    # A text file in blocks, for one that is not a table. A workbook has none.
    text: Callable[[], Iterator[str]] = lambda: iter(())


@contextmanager
def sheets(file: IO[bytes], name: str, encoding: str | None = None) -> Iterator[list[Sheet]]:
    """Streams from a seekable file. Rows come as they are, blank ones too."""
    start = file.read(8)
    file.seek(0)
    for marks, form in _FOREIGN_FORMS:
        if start.startswith(marks):
            raise FileRefused(f"{name} is {form}")
    if start.startswith(b"PK\x03\x04"):
        from occledger.infra.sheets.workbooks import worksheets

        with worksheets(file, name) as found:
            yield [Sheet(read, title) for title, read in found]
        return
    encoding, guessed = encoding_of(file, encoding)
    file.seek(0)
    sample = codecs.getincrementaldecoder(encoding)("replace").decode(file.read(_BLOCK)).rstrip(_ENDINGS)
    if len(_CONTROL.findall(sample)) > len(sample) // 50:
        raise FileRefused(f"{name} is neither CSV nor an xlsx workbook")
    separator = _separator(sample.lstrip("\ufeff"))
    rows, text = partial(_csv_rows, file, name, encoding, separator), partial(_text, file, name, encoding)
    yield [Sheet(rows, None, separator, encoding if guessed else None, text)]


def _text(file: IO[bytes], name: str, encoding: str) -> Iterator[str]:
    file.seek(0)
    try:
        for block in codecs.iterdecode(iter(partial(file.read, _BLOCK), b""), encoding):
            yield block.replace("\ufeff", "")
    except UnicodeError:
        raise BadInput(f"{name}: the text is not {encoding}") from None


def _separator(sample: str) -> str:
    lines = list(islice(io.StringIO(sample, newline=""), 200))
    if lines and (declared := _DECLARED_SEPARATOR.fullmatch(lines[0])):
        return declared[1]

    def fit(separator: str) -> tuple[int, int]:
        widths = Counter(len(cells) for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True))
        return max(((count, width) for width, count in widths.items() if width > 1), default=(0, 0))

    def splits(separator: str) -> tuple[int, int]:
        rows = [cells for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(cells) > 1]
        return len(rows), sum(map(len, rows))

    best = max(_SEPARATORS, key=fit)
    if best == ",":
        # A statement's sections differ in width, so the commas in its numbers may fit better than its separator.
        rows, cells = splits(",")
        best = next((each for each in "\t;" if splits(each)[0] > rows and splits(each)[1] > 2 * cells), best)
    return best if fit(best)[0] else ","


def _csv_rows(file: IO[bytes], name: str, encoding: str, separator: str) -> Iterator[Row]:
    lines = _Lines(file, encoding)
    # Strict, since a quote that is never closed would swallow the rows after it.
    reader = csv.reader(chain.from_iterable(lines), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    while True:
        try:
            for cells in reader:
                yield line, cells
                line = reader.line_num + 1
            return
        except UnicodeError:
            raise BadInput(f"{name}: the text at or after line {line} is not {encoding}") from None
        except csv.Error:
            text = lines.numbered(line) if reader.line_num == line else '"'
            if text.count('"') % 2:
                raise BadInput(f"{name}, line {line}: a quotation mark opens a cell, and none closes it") from None
            if len(text) > csv.field_size_limit():
                raise BadInput(f"{name}, line {line}: a cell is over {csv.field_size_limit():,} characters") from None
            yield line, next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            line += 1


class _Lines:
    """Blocks of lines. The last is kept, so that a line with text after a closing quote can be read again."""

    def __init__(self, file: IO[bytes], encoding: str) -> None:
        self._file, self._encoding = file, encoding
        self._block: list[str] = []
        self._before = 0

    def __iter__(self) -> Iterator[list[str]]:
        self._file.seek(0)
        decoder = codecs.getincrementaldecoder(self._encoding)()
        rest = ""
        while True:
            data = self._file.read(_BLOCK + len(rest))
            # Files that were joined have a byte-order mark in the middle.
            text = rest + decoder.decode(data, final=not data).replace("\ufeff", "")
            block = io.StringIO(text if data else text.rstrip(_ENDINGS), newline="").readlines()
            rest = block.pop() if data and block else ""
            if block:
                self._before, self._block = self._before + len(self._block), block
                if not self._before and _DECLARED_SEPARATOR.fullmatch(block[0]):
                    block[0] = "\n"
                yield block
            if not data:
                return

    def numbered(self, line: int) -> str:
        return self._block[line - self._before - 1]
