"""Sends a message through Apprise. Its URLs hold passwords and tokens, so no error or log line may repeat one."""

import logging
import os
import re
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from occledger.domain.errors import BadInput

_FROM_ENVIRONMENT = re.compile(r"env:([A-Za-z_][A-Za-z0-9_]{0,99})")
# These write the URL, or its path, into their records.
_LOGGERS = ("apprise", "urllib3.connectionpool", "urllib3.connection", "urllib3.poolmanager", "urllib3.util.retry")
_STATUS = re.compile(r"\berror=([1-5][0-9]{2})\b")
_sending = threading.Lock()


class NotSent(BadInput):
    code = "not_sent"


def send(urls: Sequence[str], title: str, body: str) -> None:
    """Tries every URL, and then raises `NotSent` if any failed. `env:NAME` stands for that variable's value."""
    try:
        import apprise
    except ImportError:
        raise NotSent("sending needs Apprise: install it with `pip install 'occledger[notify]'`") from None
    failures = []
    for place, url in enumerate(urls, 1):
        with _sending, _withheld_logs() as logged:
            cause = _failure(apprise, url.strip(), title, body, logged)
        if cause:
            failures.append(f"URL {place}: {cause}" if len(urls) > 1 else cause)
    if failures:
        raise NotSent(f"the digest was not sent: {'; '.join(failures)}")


def _failure(apprise: Any, url: str, title: str, body: str, logged: list[str]) -> str | None:
    if (variable := _FROM_ENVIRONMENT.fullmatch(url)) and not (url := os.environ.get(variable[1], "").strip()):
        return f"the environment variable {variable[1]} is not set"
    # An exception's text or traceback could hold the URL.
    with suppress(Exception):
        # In this thread, so that every record is logged before the loggers are released.
        services = apprise.Apprise(asset=apprise.AppriseAsset(async_mode=False))
        if not services.add(url):
            return "Apprise does not know that form of URL; a mail's begins mailto://, and a webhook's json://"
        if services.notify(title=title, body=body, body_format=apprise.NotifyFormat.TEXT):
            return None
    if status := _STATUS.search(" ".join(logged)):
        return f"the service answered with status {status[1]}"
    return "the service could not be reached, or refused the message; check the URL's host, port and credentials"


@contextmanager
def _withheld_logs() -> Iterator[list[str]]:
    logged: list[str] = []

    def withhold(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING:
            with suppress(TypeError, ValueError):
                logged.append(record.getMessage())
        return False

    loggers = [logging.getLogger(name) for name in _LOGGERS]
    for logger in loggers:
        logger.addFilter(withhold)
    try:
        yield logged
    finally:
        for logger in loggers:
            logger.removeFilter(withhold)
