"""What a desk keeps between requests. It is lost at a restart, and no record depends on it."""

import secrets
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Generic, TypeVar

from fastapi import Depends, Request
from msgspec.structs import replace

from occledger.domain.errors import LedgerError
from occledger.infra.store.proof.chain import Checkpoint
from occledger.ledger import Ledger
from occledger.ledger.arguments import today
from occledger.projections.answers.master import UpcomingChange
from occledger.projections.findings.comparison import IndexComparison
from occledger.projections.findings.finding import Finding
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


class _CachedList(Generic[_T]):
    """A list that takes a pass over the whole ledger. It is kept until the next event, by any writer, or midnight."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._head: Checkpoint | None = None
        self._asked: object = None
        self._items: list[_T] = []

    def at(self, head: Checkpoint, take: Callable[[], list[_T]], given: object = None) -> list[_T]:
        """`head` was read first: an event that lands during the pass then makes the list stale, as it should."""
        with self._lock:
            if (head, asked := (today(), given)) != (self._head, self._asked):
                self._head, self._items = None, []
                self._items = take()
                self._head, self._asked = head, asked
            return self._items

    def is_current(self, head: Checkpoint) -> bool:
        return (self._head, self._asked) == (head, (today(), None))

    def advance(self, before: Checkpoint, after: Checkpoint, change: Callable[[_T], _T]) -> None:
        with self._lock:
            if self._head == before:
                self._head, self._items = after, [change(each) for each in self._items]


class CachedLists:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger = ledger
        self._findings, self._with_index = _CachedList[Finding](), _CachedList[Finding]()
        self._upcoming = _CachedList[UpcomingChange]()
        self._comparison = _CachedList[IndexComparison]()
        self._preparing: threading.Thread | None = None

    def findings(self, index: bytes | None = None) -> list[Finding]:
        """Acknowledged ones too."""
        ledger, cached = self._ledger, self._findings if index is None else self._with_index
        return cached.at(ledger.checkpoint(), lambda: ledger.review(index=index, include_acknowledged=True), index)

    def comparison(self, index: bytes) -> IndexComparison:
        return self._comparison.at(self._ledger.checkpoint(), lambda: [self._ledger.compare_index(index)], index)[0]

    def upcoming(self) -> list[UpcomingChange]:
        return self._upcoming.at(self._ledger.checkpoint(), self._ledger.upcoming)

    def prepare(self) -> bool:
        """Whether the findings are at hand. If not, it sets to work on them and does not wait."""
        head = self._ledger.checkpoint()
        if self._findings.is_current(head):
            return True
        if not (self._preparing and self._preparing.is_alive()):
            self._preparing = threading.Thread(target=self._take_findings, daemon=True)
            self._preparing.start()
        return False

    def _take_findings(self) -> None:
        # The page that needs the list meets the same error, and shows it.
        with suppress(LedgerError):
            self.findings()

    def acknowledge(self, record: Callable[[], Finding]) -> Finding:
        """An acknowledgement changes nothing else, so someone who works through the queue waits for no new pass."""
        before, found, after = self._ledger.checkpoint(), record(), self._ledger.checkpoint()

        def marked(each: Finding) -> Finding:
            return replace(each, acknowledgement=found.acknowledgement) if each.id == found.id else each

        # One that is dated before the last event is itself a finding.
        is_in_order = before.recorded_at and after.recorded_at and before.recorded_at <= after.recorded_at
        if after.position == before.position + 1 and is_in_order:
            self._findings.advance(before, after, marked)
            self._with_index.advance(before, after, marked)
            self._comparison.advance(before, after, lambda comparison: comparison)
            self._upcoming.advance(before, after, lambda change: change)
        return found


async def _lists(request: Request) -> CachedLists:
    lists: CachedLists = request.app.state.lists
    return lists


async def _uploads(request: Request) -> Uploads:
    uploads: Uploads = request.app.state.uploads
    return uploads


TheCachedLists = Annotated[CachedLists, Depends(_lists)]
TheUploads = Annotated[Uploads, Depends(_uploads)]
