"""What a desk keeps between requests. It is lost at a restart, and no record depends on it."""

import secrets
import threading
from typing import Annotated, NamedTuple

from fastapi import Depends, Request

from occledger.web.access import Denied
from occledger.web.guard import MAX_REQUEST_BYTES

_UPLOADS_KEPT = 100


class Upload(NamedTuple):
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


async def _uploads(request: Request) -> Uploads:
    uploads: Uploads = request.app.state.uploads
    return uploads


TheUploads = Annotated[Uploads, Depends(_uploads)]
