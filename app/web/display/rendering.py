"""Templates, and the words and addresses that they use."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from importlib.metadata import version
from typing import Any, Generic, TypeVar
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse

from occledger.domain.acts.people import includes
from occledger.domain.basket import Cash, describe, describe_basket, plain
from occledger.domain.errors import BadInput, LedgerError
from occledger.domain.market.days import in_words, understood
from occledger.projections.audit.trail import moment_in_words
from occledger.projections.findings.order import subject_of
from occledger.web.access import Access
from occledger.web.display.highlights import anchor, pieces
from occledger.web.exchange import status_of
from occledger.web.forms import bounds_in, days_typed
from occledger.web.sign_in import SignIn

_T = TypeVar("_T")

# More than any list has, and few enough for a database to count to.
_MOST_PAGES = 10**7
PAGE_SIZE = 50

# OCC's subjects end with the symbols and the date, which a list has columns for.
_SYMBOLS = re.compile(r"\s(?:Adjusted )?(?:(?:Flex )?Options?|Futures?) (?:Root )?Symbols?:", re.IGNORECASE)
_COMMAND = re.compile(r"`(\w+) ?([^`]*)`")
# A finding's next step names commands. On a page, each is a link to the place that does the same.
_PLACES = {
    "show": ("the memo viewer", "/memos/{}"),
    "correct": ("correct it", "/memos/{}/correct"),
    "void": ("void it", "/memos/{}#void"),
    "cancel": ("call it off", "/roots/{}#upcoming"),
    "signoff": ("sign it off", "/memos/{}#signoff"),
}


@dataclass(frozen=True)
class Page(Generic[_T]):
    items: Sequence[_T]
    total: int
    page: int
    pages: int


def paged(items: Sequence[_T], page: int) -> Page[_T]:
    return page_of(lambda start, end: (items[start:end], len(items)), page)


def page_of(fetch: Callable[[int, int], tuple[Sequence[_T], int]], page: int) -> Page[_T]:
    """`fetch` gives the items between two places, and the length of the list.

    A page past the end is the last: a list shrinks while people work through it.
    """
    if page < 1:
        raise BadInput("page: the first page is 1")
    page = min(page, _MOST_PAGES)
    items, total = fetch((page - 1) * PAGE_SIZE, page * PAGE_SIZE)
    pages = max(1, -(-total // PAGE_SIZE))
    return Page(items, total, page, pages) if page <= pages else page_of(fetch, pages)


def address(path: str, /, **parameters: object) -> str:
    query = urlencode({name: value for name, value in parameters.items() if value not in (None, "")}, safe=":")
    return f"{path}?{query}" if query else path


def go_to(place: str) -> RedirectResponse:
    return RedirectResponse(place, 303)


def error_page(request: Request, error: LedgerError, status: int) -> HTMLResponse:
    if status == 401 and isinstance(request.app.state.access.identity, SignIn):
        place = address(quote(request.scope["path"]), **request.query_params) if request.method == "GET" else "/"
        return render(request, "sign_in", status, next=place, name="")
    return render(request, "error", status, error=error, status=status)


def render(
    request: Request, template: str, status: int = 200, /, *, refusal: LedgerError | None = None, **context: Any
) -> HTMLResponse:
    """A page that shows why its form was refused has the status of that `refusal`."""
    access: Access = request.app.state.access
    bounds = bounds_in(request)
    query = {name: value for name, value in request.query_params.items() if name != "token"}
    role = getattr(request.state, "role", None)
    # A view of the past is no place to change the present.
    is_live = not access.read_only and not any(bounds.values())
    page = _TEMPLATES.get_template(f"{template}.html").render(
        actor=getattr(request.state, "actor", None),
        read_only=access.read_only,
        role=role,
        four_eyes=getattr(request.state, "four_eyes", False),
        signs_in=isinstance(access.identity, SignIn),
        may_change=is_live and (role is None or includes(role, "maker")),
        may_approve=is_live and (role is None or includes(role, "checker")),
        bounds=bounds,
        days_typed=days_typed(request),
        query=query,
        now=dt.datetime.now(dt.UTC),
        # `link` stays within this page's bounds of time, and `here` changes some parameters of this page.
        link=partial(address, **bounds),
        here=lambda **changes: address("", **query | changes) or "?",
        refusal=refusal,
        **context,
    )
    return HTMLResponse(page.encode(errors="replace"), status_of(refusal) if refusal else status)


def _sentence(text: object) -> str:
    words = str(text)
    # A message may begin with the name of a file or a parameter, which must stay as it is spelt.
    return words[:1].upper() + words[1:] if re.match(r"[a-z]+,?(?: |$)", words) else words


def _figure(number: Decimal | int) -> str:
    return f"{Decimal(plain(Decimal(number))):,f}"


def _step_parts(step: str) -> list[tuple[str, str | None]]:
    parts: list[tuple[str, str | None]] = []
    *chunks, last = _COMMAND.split(step)
    for before, command, memo in zip(chunks[::3], chunks[1::3], chunks[2::3], strict=True):
        words, place = _PLACES[command] if memo and command in _PLACES else (f"{command} {memo}".strip(), "")
        parts += [(before, None), ("upload" if command == "ingest" else words, place.format(memo) or None)]
    return [*parts, (last, None)]


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("occledger.web"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals |= {"address": address, "release": version("occledger"), "one_day": dt.timedelta(days=1)}
_TEMPLATES.filters |= {
    "anchor": anchor,
    "basket": describe_basket,
    "component": describe,
    "day_understood": lambda typed: (day := understood(typed)) and in_words(day),
    "dollars": lambda amount: describe(Cash(amount)).removesuffix(" cash"),
    "figure": _figure,
    "headline": lambda subject: _SYMBOLS.split(subject)[0],
    "kind": lambda part: part.__struct_config__.tag,
    "moment": moment_in_words,
    "pieces": pieces,
    "sentence": _sentence,
    "spaced": lambda code: _sentence(code.replace("_", " ")),
    "step_parts": _step_parts,
    "subject": subject_of,
}
