"""The desk's script, styles and icon."""

from pathlib import Path, PurePath

from starlette.responses import Response
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

# Windows takes types from its registry, where .js is often text/plain, and a browser then refuses to run the script.
_MEDIA_TYPES = {".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8", ".svg": "image/svg+xml"}


class DeskFiles(StaticFiles):
    def __init__(self) -> None:
        # Some installs, such as a strict editable one, link each file.
        super().__init__(directory=Path(__file__).parent.resolve() / "static", follow_symlink=True)

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        if response.status_code == 200:
            response.headers["Content-Type"] = _MEDIA_TYPES.get(PurePath(path).suffix, "application/octet-stream")
        return response
