"""Routes that speak msgspec's JSON, as the command line does, and the OpenAPI document that describes them."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from importlib.metadata import version
from typing import Any, ParamSpec, TypeVar, get_type_hints

import msgspec
from fastapi import APIRouter, Depends, Request, Response
from fastapi.openapi.utils import get_openapi
from msgspec import Struct

from occledger.domain.errors import BadInput
from occledger.domain.reading import Problem
from occledger.projections.history.records import Change
from occledger.web.access import SECRET_HEADER, Access, Proxy
from occledger.web.exchange import BYTES, MEDIA_TYPES
from occledger.web.forms import MULTIPART

_P = ParamSpec("_P")
_T = TypeVar("_T")
_A = TypeVar("_A", bound="Act")

_BINARY = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _BINARY}, "required": ["file"], "additionalProperties": False}
_ERRORS = {
    "400": "A bad parameter, a refused file, or a Host that this server does not answer to.",
    "401": "The token, or the proxy's secret, is missing or wrong.",
    "403": "The account's role does not allow it, the server is read-only, or another site sent it.",
    "404": "The ledger has no answer, or no such memo.",
    "409": "The state of the ledger does not allow the change.",
    "413": "The request is too large.",
    "503": "The database is out of reach, or damaged.",
}
# Generated clients name their classes after the schemas, so a schema keeps its name when its class is renamed or moved.
# Where two classes share a name, msgspec adds their modules.
_RELEASED_NAMES = {
    "MemoProvenance": "Witness",
    "MemoRecord": "Dossier",
    "occledger.projections.audit.memo_record.Cancellation": "occledger.projections.dossier.Cancellation",
    "occledger.web.api.acts.Cancellation": "occledger.web.api.Cancellation",
}


class Error(Struct):
    """`warnings` and `upcoming` come with a query that has no answer."""

    code: str
    message: str
    warnings: tuple[Problem, ...] = ()
    upcoming: tuple[Change, ...] = ()


class Failure(Struct):
    error: Error


class Act(Struct, forbid_unknown_fields=True, kw_only=True):
    """The body of a request that records events."""

    dry_run: bool = False


@dataclass(frozen=True)
class _Operation:
    # The type of its JSON, and the other kinds of file that it may return.
    gives: Any
    files: tuple[str, ...]
    # The type of the request's JSON, or `bytes` for a file.
    takes: Any


class Api:
    def __init__(self) -> None:
        self.router = APIRouter(prefix="/api", dependencies=[Depends(self._check_parameters)])
        self._operations: dict[str, _Operation] = {}

    def route(
        self, method: str, path: str, summary: str, *, gives: Any = None, files: tuple[str, ...] = (), takes: Any = None
    ) -> Callable[[Callable[_P, _T]], Callable[_P, Response]]:
        """The function's return type describes the answer. One that returns a `Response` has `gives` and `files`."""

        def register(function: Callable[_P, _T]) -> Callable[_P, Response]:
            @wraps(function)
            def respond(*arguments: _P.args, **named: _P.kwargs) -> Response:
                answer = function(*arguments, **named)
                return answer if isinstance(answer, Response) else json_response(answer)

            name, returned = function.__name__, get_type_hints(function)["return"]
            self._operations[name] = _Operation(gives if returned is Response else returned, files, takes)
            self.router.add_api_route(
                path, respond, methods=[method], summary=summary, operation_id=name, response_model=None
            )
            return respond

        return register

    def document(self, access: Access) -> dict[str, Any]:
        said = "The command line's queries and changes, with the same JSON. Quantities and money are decimal strings."
        document = get_openapi(
            title="occledger", version=version("occledger"), description=said, routes=self.router.routes
        )
        used = (kind for each in self._operations.values() for kind in (each.gives, each.takes))
        types = list(dict.fromkeys((Failure, *(kind for kind in used if kind not in (None, bytes)))))
        found, components = _schemas(types)
        contents: dict[Any, dict[str, Any]] = {
            None: {},
            bytes: {BYTES: {"schema": _BINARY}, MULTIPART: {"schema": _FORM}},
        }
        contents |= {kind: {MEDIA_TYPES["json"]: {"schema": each}} for kind, each in zip(types, found, strict=True)}
        for path in document["paths"].values():
            for method, described in path.items():
                operation = self._operations[described["operationId"]]
                files: dict[str, Any] = {MEDIA_TYPES.get(kind, kind): {} for kind in operation.files}
                content = contents[operation.gives] | files
                described["responses"] = {"200": {"description": "The answer.", "content": content}} | {
                    status: {"description": meaning, "content": contents[Failure]}
                    for status, meaning in _ERRORS.items()
                    if method == "post" or status not in ("409", "413")
                }
                if operation.takes:
                    described["requestBody"] = {"required": True, "content": contents[operation.takes]}
        scheme = {"type": "http", "scheme": "bearer"}
        if isinstance(access.identity, Proxy):
            scheme = {"type": "apiKey", "in": "header", "name": SECRET_HEADER}
        document["components"] = {"schemas": components, "securitySchemes": {"access": scheme}}
        return {**document, "security": [{"access": []}]}

    async def _check_parameters(self, request: Request) -> None:
        """A misspelt `known_on` must not be passed over: the answer would look right, and use later memos."""
        name = request.scope["endpoint"].__name__
        operations = (each for path in request.app.openapi()["paths"].values() for each in path.values())
        described = next(each for each in operations if each["operationId"] == name).get("parameters", ())
        taken = {each["name"]: each["schema"] for each in described if each["in"] == "query"}
        for given in request.query_params:
            if given not in taken and given != "token":
                raise BadInput(f"there is no parameter {given[:40]!r}; this route takes {', '.join(taken) or 'none'}")
            if len(request.query_params.getlist(given)) > 1 and taken.get(given, {}).get("type") != "array":
                raise BadInput(f"{given} is given more than once")


api = Api()


def _schemas(types: list[Any]) -> Any:
    """The schema of each type, and the components to which they refer, under their released names."""
    text = msgspec.json.encode(msgspec.json.schema_components(types, ref_template="#/components/schemas/{name}"))
    for name, released in _RELEASED_NAMES.items():
        for form in ('"{}"', '"#/components/schemas/{}"'):
            text = text.replace(form.format(name).encode(), form.format(released).encode())
    return msgspec.json.decode(text)


def json_response(answer: object, status: int = 200) -> Response:
    return Response(msgspec.json.encode(answer), status, media_type=MEDIA_TYPES["json"])


def decoded_act(body: bytes, kind: type[_A], dry_run: bool) -> _A:
    """It is a dry run if either the address or the body says so."""
    sent = decoded(body, kind)
    sent.dry_run |= dry_run
    return sent


def decoded(body: bytes, kind: type[_T]) -> _T:
    try:
        return msgspec.json.decode(body, type=kind)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise BadInput(f"the request's JSON: {str(error)[:300]}") from None
