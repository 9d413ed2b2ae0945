"""What a desk keeps between requests. It is lost at a restart, and no record depends on it."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Request

from occledger.arguments import today
from occledger.ledger import Ledger
from occledger.projections.findings import Finding
from occledger.projections.master import UpcomingChange
from occledger.web.access import Denied
from occledger.web.guard import MAX_REQUEST_BYTES

_T = TypeVar("_T")

_UPLOADS_KEPT = 100


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes


class Uploads:
    """The latest files that are not recorded, so that paging or a download needs no second upload."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, str], Upload] = {}
        self._lock = threading.Lock()

    def keep(self, actor: str, upload: Upload) -> str:
        ticket = secrets.token_hex(12)
        with self._lock:
            kept = self._kept
            kept[actor, ticket] = upload
            while len(kept) > _UPLOADS_KEPT or sum(len(each.content) for each in kept.values()) > MAX_REQUEST_BYTES:
                del kept[next(iter(kept))]
        return ticket

    def fetch(self, actor: str, ticket: str) -> Upload:
        if upload := self._kept.get((actor, ticket)):
            return upload
        raise Denied(404, "upload_gone", "the desk does not hold that file for you any longer: upload it again")


class Surveys:
    """Answers that take a pass over the whole ledger. Each stands until the next event, by any writer, or midnight."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._kept: dict[str, tuple[object, Any]] = {}
        self._lock = threading.Lock()

    def findings(self, index: Upload | None = None) -> list[Finding]:
        """Acknowledged ones too."""
        content = index.content if index else None
        name = "findings with an index" if index else "findings"
        return self._current(name, lambda: self._ledger.review(index=content, include_acknowledged=True), content)

    def upcoming(self) -> list[UpcomingChange]:
        return self._current("upcoming", self._ledger.upcoming)

    def _current(self, name: str, survey: Callable[[], _T], given: object = None) -> _T:
        with self._lock:
            # The head is read first: an event that lands during the survey then makes it stale, as it should.
            state = self._ledger.checkpoint(), today(), given
            if name not in self._kept or self._kept[name][0] != state:
                self._kept.pop(name, None)
                self._kept[name] = state, survey()
            answer: _T = self._kept[name][1]
            return answer


async def _surveys(request: Request) -> Surveys:
    surveys: Surveys = request.app.state.surveys
    return surveys


async def _uploads(request: Request) -> Uploads:
    uploads: Uploads = request.app.state.uploads
    return uploads


TheSurveys = Annotated[Surveys, Depends(_surveys)]
TheUploads = Annotated[Uploads, Depends(_uploads)]
