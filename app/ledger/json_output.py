"""Answers and errors as JSON: the same on the command line and over HTTP."""

from typing import Any

import msgspec

from occledger.domain.errors import LedgerError


def to_json(answer: object) -> Any:
    """An answer as dicts, lists and strings. Quantities become decimal strings, and dates ISO."""
    return msgspec.json.decode(msgspec.json.encode(answer))


def error_json(error: LedgerError) -> dict[str, Any]:
    details = {name: getattr(error, name) for name in ("warnings", "upcoming") if hasattr(error, name)}
    if suggestions := getattr(error, "suggestions", ()):
        details["suggestions"] = suggestions
    return {"error": {"code": error.code, "message": str(error).encode(errors="replace").decode(), **to_json(details)}}
