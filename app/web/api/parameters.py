"""The parameters that several routes take."""

from collections.abc import Callable
from typing import Annotated, Any, BinaryIO, Literal, TypeVar

from fastapi import Depends, Path, Query, Response

from occledger.domain.errors import BadInput
from occledger.web.exchange import Bounds, spooled
from occledger.web.forms import OneFile
from occledger.web.memory import Upload

_T = TypeVar("_T")


def day_query(meaning: str) -> Any:
    return Query(description=f"{meaning} As YYYY-MM-DD, MM/DD/YYYY or Nov 3, 2016.", examples=["2020-01-02"])


def time_query(meaning: str) -> Any:
    return Query(description=f"{meaning} As ISO 8601; without a zone, UTC.")


Root = Annotated[str, Path(description="A root, or an option symbol.", examples=["DHC1"])]
Memo = Annotated[str, Path(description="A memo's number, or the id of one that has none.", examples=["46275"])]
On = Annotated[str | None, day_query("The day asked about; else today.")]
HeldOn = Annotated[str | None, day_query("Follow the contracts held at the close of this day.")]
DryRun = Annotated[bool, Query(description="Answer as usual, and record nothing.")]
Format = Literal["json", "csv", "xlsx"]
Excel = Annotated[bool, Query(description="Start CSV that is not all ASCII with the byte-order mark that Excel needs.")]
Name = Annotated[
    str | None, Query(description="The name of the file that is sent; else a form's own.", min_length=1, max_length=255)
]
SHEETS = ("csv", "xlsx")


async def _bounds(
    known_on: Annotated[str | None, day_query("Use only memos published up to and on this day.")] = None,
    recorded_at: Annotated[str | None, time_query("Use only what the ledger had recorded by then.")] = None,
) -> Bounds:
    return {"known_on": known_on, "recorded_at": recorded_at}


def named(files: list[Upload], name: str | None) -> list[Upload]:
    if name and len(files) > 1:
        raise BadInput(f"name is for one file, and {len(files)} were sent")
    return [Upload(name or file.name or "upload", file.content) for file in files]


def as_sheet(write: Callable[[BinaryIO], _T], stem: str, format: Format, excel: bool) -> tuple[Response, _T]:
    """CSV and xlsx come as a file to save, and JSON as a plain answer."""
    return spooled(write, format, None if format == "json" else f"{stem}.{format}", for_excel=excel)


async def _body(file: OneFile) -> bytes:
    return file.content


Known = Annotated[Bounds, Depends(_bounds)]
Body = Annotated[bytes, Depends(_body)]
