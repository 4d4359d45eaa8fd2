"""The OpenAPI document, for routes that read their own bodies and answer problem documents."""

import inspect
import json
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, get_args

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute
from pydantic import BaseModel
from pydantic.warnings import UnsupportedFieldAttributeWarning

from consortia.gateway.http.problems import MEDIA_TYPE, ProblemDetails
from consortia.model.schema.operation.webhook import Message, MessageType

Schema = dict[str, Any]

_MEANINGS = {
    400: "The form cannot be read.",
    401: "The key or token is missing or not valid.",
    403: "The key or token may not do this, or a gateway without keys was called from another site.",
    404: "There is no such thing, or it is another tenant's.",
    409: "The thing's present state forbids this.",
    412: "`If-Match` names a version that is no longer the latest.",
    413: "The input is past a limit on size.",
    422: "The input has faults, and `errors` lists them.",
    429: "The tenant is over its rate limit, or its queue is full; `Retry-After` says when to try again.",
    503: "A service is full or cannot be reached; `Retry-After` says when to try again.",
    504: "A service did not answer in time.",
}
_TEXT = {"type": "string"}
_BYTES = _TEXT | {"format": "binary"}
# Without a type: some tools take this for the schema of the whole stream, and others for that of an event.
_MEDIA = {"text/event-stream": {"description": "Server-sent events, each with JSON as its data."}}
ANY_FILE = "application/octet-stream"
"""Listed first for a download, since generated clients know no other type of file."""
_SIGNATURE_HEADERS = {
    "webhook-id": "The same at every attempt, for dropping repeats.",
    "webhook-timestamp": "Of this attempt, in seconds since 1970.",
    "webhook-signature": "One `v1,SIGNATURE` for each secret in force, separated by spaces.",
}
_BODY = "x-body"
_bodies: list[Any] = []


def describe(
    *,
    body: Any = None,
    example: object = None,
    examples: Mapping[str, object] | None = None,
    answer: Any = None,
    status: int = 200,
    also: Mapping[int, str] | None = None,
    empty: Mapping[int, str] | None = None,
    media: Sequence[str] = (),
    body_media: Sequence[str] = (),
    errors: Iterable[int] = (),
) -> dict[str, Any]:
    """The arguments for a route's decorator.

    `body` and `answer` are document types. `also` gives other statuses that carry the same answer, and
    `empty` those that carry none. `media` gives the types of an answer that is not JSON, `body_media`
    further types of the body, and `errors` the refusals beyond those that any route has.
    """
    responses: dict[int, Schema] = {code: {"description": _MEANINGS[code]} for code in errors}
    responses |= {code: {"description": meaning, "model": answer} for code, meaning in (also or {}).items()}
    responses |= {code: {"description": meaning} for code, meaning in (empty or {}).items()}
    extra: Schema = {}
    if media:
        responses[status] = {
            "content": {
                kind: {"schema": _BYTES if ANY_FILE in media else _MEDIA.get(kind, _TEXT)} for kind in media
            }
        }
    if body is not None:
        named = {"example": example} if example is not None else examples or {}
        content = {"examples": {name: {"value": value} for name, value in named.items()}} if named else {}
        extra = {
            "requestBody": {
                "required": True,
                "content": {kind: dict(content) for kind in ("application/json", *body_media)},
            },
            _BODY: len(_bodies),
        }
        _bodies.append(body)
    return {"response_model": answer, "status_code": status, "responses": responses, "openapi_extra": extra}


def build_openapi(app: FastAPI) -> Schema:
    """FastAPI's document, completed with the bodies from `describe`, the errors and the security scheme."""
    # FastAPI names and links the schemas only of what routes declare, so each body gets a route for a moment.
    placeholders = [
        _placeholder_route(f"/{_BODY}/{index}", body)
        for index, body in enumerate((*_bodies, ProblemDetails, Message))
    ]
    # FastAPI silences this warning about its own fields too, but not for models that are built on first use.
    with warnings.catch_warnings(action="ignore", category=UnsupportedFieldAttributeWarning):
        document = get_openapi(
            title=app.title,
            version=app.version,
            description=app.description,
            tags=app.openapi_tags,
            routes=[*app.routes, *placeholders],
            separate_input_output_schemas=False,
        )
    paths = document["paths"]
    *schemas, problem_schema, message = [_body_schema(paths.pop(route.path)) for route in placeholders]
    problem = {MEDIA_TYPE: {"schema": problem_schema}}
    document["webhooks"] = {kind: {"post": _webhook(kind, message)} for kind in get_args(MessageType)}
    for path, operations in paths.items():
        for operation in operations.values():
            if _BODY in operation:
                schema = schemas[operation.pop(_BODY)]
                for content in operation["requestBody"]["content"].values():
                    content["schema"] = schema
            for parameter in operation.get("parameters", ()):
                parameter["schema"] = _without_null(parameter["schema"])
            _complete_responses(path, operation, problem)
    # A thing comes before its parts, whichever modules hold their routes.
    document["paths"] = dict(sorted(paths.items(), key=lambda item: item[0].count("/")))
    components = document["components"]
    for unused in ("HTTPValidationError", "ValidationError"):
        components["schemas"].pop(unused, None)
    for schema in components["schemas"].values():
        if schema.get("additionalProperties") is False:
            _describe_defaults(schema)
    components["securitySchemes"] = {
        "key": {"type": "http", "scheme": "bearer", "description": "An API key, or an OIDC access token."}
    }
    return document


def _webhook(kind: str, message: Schema) -> Schema:
    return {
        "operationId": f"on_{kind.replace('.', '_')}",
        "tags": ["Webhooks"],
        "description": "Signed to the Standard Webhooks specification, and sent at least once.",
        "parameters": [
            {"name": name, "in": "header", "required": True, "description": meaning, "schema": _TEXT}
            for name, meaning in _SIGNATURE_HEADERS.items()
        ],
        "requestBody": {"required": True, "content": {"application/json": {"schema": message}}},
        "responses": {
            "2XX": {"description": "It is delivered."},
            "410": {"description": "The webhook is disabled."},
            "default": {"description": "It is sent again later."},
        },
    }


def _describe_defaults(schema: Schema) -> None:
    """Say the defaults of what users send in words.

    One generator makes a field with a `default` required, and another sends it although it was not given.
    """
    for field in schema.get("properties", {}).values():
        if (default := field.pop("default", None)) is not None:
            field["description"] = f"{field.get('description', '')} Default: `{json.dumps(default)}`.".strip()


def _placeholder_route(path: str, body: type[BaseModel]) -> APIRoute:
    def endpoint() -> None: ...

    parameter = inspect.Parameter("body", inspect.Parameter.KEYWORD_ONLY, annotation=body)
    endpoint.__signature__ = inspect.Signature([parameter])  # type: ignore[attr-defined]
    return APIRoute(path, endpoint, methods=["POST"])


def _body_schema(placeholder: Schema) -> Any:
    return placeholder["post"]["requestBody"]["content"]["application/json"]["schema"]


def _without_null(schema: Schema) -> Schema:
    """A parameter can be left out, but has no way to say null."""
    match schema:
        case {"anyOf": [given, {"type": "null"}], **rest}:
            return {**given, **rest}
    return schema


def _complete_responses(path: str, operation: Schema, problem: Schema) -> None:
    responses = operation["responses"]
    refusals = {int(code) for code in responses if int(code) >= 400}
    if path.startswith("/v1/"):
        operation["security"] = [{"key": []}]
        accepted = operation.get("requestBody", {}).get("content", {})
        refusals |= {401, 403, 422, 429, 503, 504} | ({404} if "{" in path else set())
        refusals |= ({413} if accepted else set()) | ({400} if "multipart/form-data" in accepted else set())
    for code in refusals:
        meaning = _MEANINGS.get(code) or responses[str(code)]["description"]
        responses[str(code)] = {"description": meaning, "content": problem}
    for response in responses.values():
        content = response.get("content", {})
        if len(content) > 1 and content.get("application/json") == {"schema": {}}:
            del content["application/json"]
    operation["responses"] = dict(sorted(responses.items()))
