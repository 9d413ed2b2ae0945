"""CSV that Excel opens correctly."""

import codecs
import os
from typing import IO

_CHUNK = 1 << 20


def mark_for_excel(file: IO[bytes]) -> None:
    """Puts a byte-order mark before a finished CSV file, unless it is all ASCII.

    Without the mark, Excel reads UTF-8 as a code page. With it, plain CSV readers misread the first header.
    """
    mark = codecs.BOM_UTF8
    file.seek(0)
    if file.read(len(mark)) == mark:
        return
    file.seek(0)
    if all(chunk.isascii() for chunk in iter(lambda: file.read(_CHUNK), b"")):
        return
    for start in reversed(range(0, file.seek(0, os.SEEK_END), _CHUNK)):
        file.seek(start)
        chunk = file.read(_CHUNK)
        file.seek(start + len(mark))
        file.write(chunk)
    file.seek(0)
    file.write(mark)
