"""What a page or a client sends: the fields of an address, a form with its files, or a file as the body."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request
from starlette.exceptions import HTTPException

from occledger.domain.errors import BadInput
from occledger.domain.market.days import understood
from occledger.web.access import Denied
from occledger.web.exchange import Bounds
from occledger.web.memory import Upload

# A correction has some fifty fields for each contract.
_MOST_FIELDS = 20_000
_MOST_FILES = 1000
_DAY_FIELDS = ("on", "held_on", "known_on", "recorded_at", "since", "until", "from_known_on", "from_recorded_at")

MULTIPART = "multipart/form-data"


@dataclass(frozen=True)
class Form:
    fields: dict[str, str]
    files: list[Upload]

    def get(self, name: str) -> str | None:
        return self.fields.get(name, "").strip() or None

    def chosen(self) -> list[Upload]:
        if not self.files:
            raise BadInput("no file was chosen")
        return self.files


async def _form(request: Request) -> Form:
    # A browser that is answered while it is still sending shows a broken connection, and not the answer.
    await request.body()
    try:
        async with request.form(max_fields=_MOST_FIELDS, max_files=_MOST_FILES) as sent:
            items = sent.multi_items()
            return Form(
                {name: value for name, value in items if isinstance(value, str)},
                [
                    Upload(each.filename or "upload", await each.read())
                    for _, each in items
                    # A browser sends a nameless, empty file where none was chosen.
                    if not isinstance(each, str) and (each.filename or each.size)
                ],
            )
    except HTTPException as error:
        if "Too many files" not in error.detail:
            raise
        said = f"an upload may hold {_MOST_FILES:,} files, so none of these was taken"
        raise Denied(413, "too_large", f"{said}: put them in one zip archive, or send fewer at a time") from None
    except ValueError:
        raise BadInput("the request is not the multipart form that its Content-Type says") from None


async def _files(request: Request) -> list[Upload]:
    """The files in a multipart form, as `curl -F` sends them; else the body itself, which has no name."""
    if request.headers.get("content-type", "").partition(";")[0].strip().lower() != MULTIPART:
        return [Upload("", await request.body())]
    form = await _form(request)
    if not form.files:
        raise BadInput("the form holds no file: with curl, put @ before the file's name, as in -F file=@memo.pdf")
    for name in form.fields:
        # A `known_on` that was passed over would give a wrong answer that looks right.
        raise BadInput(f"the form's field {name[:40]!r} is not a file: parameters go in the address")
    return form.files


async def _file(request: Request) -> Upload:
    files = await _files(request)
    if len(files) > 1:
        raise BadInput(f"this route takes one file, and {len(files)} were sent")
    return files[0]


def bounds_in(request: Request) -> Bounds:
    # A form sends the fields that were left empty too.
    known_on, recorded_at = (request.query_params.get(name, "").strip() or None for name in ("known_on", "recorded_at"))
    return {"known_on": known_on, "recorded_at": recorded_at}


def days_typed(request: Request) -> dict[str, str]:
    """The days in an address that are not written as YYYY-MM-DD, by parameter. A page says how it took them."""
    return {name: typed for name, typed in request.query_params.items() if name in _DAY_FIELDS and understood(typed)}


Posted = Annotated[Form, Depends(_form)]
Files = Annotated[list[Upload], Depends(_files)]
OneFile = Annotated[Upload, Depends(_file)]
Known = Annotated[Bounds, Depends(bounds_in)]
