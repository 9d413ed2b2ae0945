"""Files of checkpoints: one JSON object, or many that were appended over time."""

import json
from pathlib import Path

import msgspec

from occledger.domain.errors import FileRefused
from occledger.infra.store.chain import Checkpoint
from occledger.infra.store.exports import encoding_of

_MOST_BYTES = 16 << 20
# Each append by a Windows program may bring a byte-order mark of its own.
_BETWEEN = " \t\r\n\ufeff\xa0\x1a"


def read(path: Path) -> list[Checkpoint]:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise FileRefused(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    found, place, decoder = [], 0, json.JSONDecoder()
    try:
        if len(data) > _MOST_BYTES:
            raise ValueError("it is far too large")
        text = data.decode(encoding_of(data)).rstrip(_BETWEEN)
        while place < len(text):
            if text[place] in _BETWEEN:
                place += 1
            else:
                value, place = decoder.raw_decode(text, place)
                found.append(msgspec.convert(value, Checkpoint))
        if not found:
            raise ValueError("it is empty")
    except (ValueError, RecursionError, msgspec.ValidationError) as error:
        raise FileRefused(f"{path} is not what `occledger checkpoint` prints: {error}") from None
    return found
