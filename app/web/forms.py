"""What a page sends: the fields of an address, or those of a form with its files."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Request

from occledger.domain.errors import BadInput
from occledger.web.exchange import Bounds
from occledger.web.memory import Upload

# A correction has some fifty fields for each contract.
_MOST_FIELDS = 20_000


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
    async with request.form(max_fields=_MOST_FIELDS) as sent:
        items = sent.multi_items()
        return Form(
            {name: value for name, value in items if isinstance(value, str)},
            [Upload(x.filename, await x.read()) for _, x in items if not isinstance(x, str) and x.filename],
        )


def bounds_in(request: Request) -> Bounds:
    # A form sends the fields that were left empty too.
    known_on, recorded_at = (request.query_params.get(name, "").strip() or None for name in ("known_on", "recorded_at"))
    return {"known_on": known_on, "recorded_at": recorded_at}


Posted = Annotated[Form, Depends(_form)]
Known = Annotated[Bounds, Depends(bounds_in)]
