"""Files of checkpoints: one JSON object, or many that were appended over time."""

import json
import re
from pathlib import Path

import msgspec

from occledger.domain.errors import FileRefused
from occledger.infra.files.user_files import open_input
from occledger.infra.store.proof.chain import Checkpoint
from occledger.infra.store.proof.exports import encoding_of

_MOST_BYTES = 16 << 20
# People note down why a checkpoint was taken, and each append by a Windows program may bring a byte-order mark.
_BETWEEN = re.compile(r"(?:[\s\ufeff\x1a]|(?:#|//).*)*+")


def read(path: Path) -> list[Checkpoint]:
    try:
        with open_input(path) as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FileRefused(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    try:
        if len(data) > _MOST_BYTES:
            raise ValueError("it is far too large")
        # Only a note can hold anything but ASCII, so the code page does not matter.
        return _parse(re.sub(r"\r\n?", "\n", data.decode(encoding_of(data), errors="replace")))
    except ValueError as error:
        raise FileRefused(f"{path} is not what `occledger checkpoint` prints: {error}") from None


def _parse(text: str) -> list[Checkpoint]:
    found: list[Checkpoint] = []
    decoder, end = json.JSONDecoder(), 0
    while (between := _BETWEEN.match(text, end)) and (start := between.end()) < len(text):
        try:
            value, end = decoder.raw_decode(text, start)
            # A store of checkpoints may hand them back as a list, and with its numbers as text.
            values = value if isinstance(value, list) else [value]
            found += (msgspec.convert(each, Checkpoint, strict=False) for each in values)
        except json.JSONDecodeError as error:
            raise ValueError(f"line {error.lineno} is not JSON ({error.msg})") from None
        except (RecursionError, msgspec.ValidationError) as error:
            line = text.count("\n", 0, start) + 1
            raise ValueError(f"line {line} is no checkpoint ({error})") from None
    if not found:
        raise ValueError("it holds no checkpoint")
    return found
